"""Ratio against the players' parameters: lines for one parameter, and a heat map for two."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from arena.core.errors import InputError, nearest
from arena.publish import digits, marks, tables
from arena.publish.canvas import INK, PAD, Canvas, measure
from arena.publish.families import Family, Member, families_of
from arena.publish.plots import layout
from arena.publish.plots.layout import PlotOptions
from arena.publish.plots.styles import nth_style
from arena.publish.scale import Scale
from arena.publish.unsettled import longer_search
from arena.results.parameters import Value
from arena.results.records import Leaderboard, Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TIMES_BEST = 10  # the axis ends at this multiple of the best ratio, so that the optimum stays visible
_LOG_SPAN = 50  # positive values whose largest is this many times their smallest go on a log scale
_CELL_HEIGHT = 24.0


def sweep(results: Results, board: Leaderboard, options: PlotOptions, parameters: Sequence[str]) -> Canvas:
    """With no `parameters`, those that vary among the players of `board`."""
    families = families_of(results, board)
    varied = sorted({key for family in families for key in family.varied})
    where = f"{board.division} at n = {digits.size(board.n)}"
    if not varied:
        raise InputError(
            f"No two players in {where} are one function with different parameters, so there is no sweep to "
            "plot. Enter some with `sweep` in a [[player]] table."
        )
    for name in parameters:
        if name not in varied:
            raise InputError(
                f"No parameter {name!r} varies among the players in {where}.{nearest(name, varied)}"
            )
    parameters = list(dict.fromkeys(parameters)) or varied
    families = [family for family in families if {*parameters} <= {*family.varied}]
    if len(parameters) == 1:
        return _lines(results, board, options, families, parameters[0])
    if len(parameters) == 2 and [family.varied for family in families] == [sorted(parameters)]:
        return _heat_map(results, board, options, families[0], *parameters)
    raise InputError(
        f"The players in {where} vary in {', '.join(varied)}, and a heat map needs one player that varies in "
        f"just two parameters. Name one to get lines, as in sweep:{board.division}:{varied[0]}, or choose "
        "fewer players with --player."
    )


def _is_number(value: Value) -> bool:
    return not isinstance(value, bool | str) and abs(value) < math.inf


def _order(value: Value) -> tuple[bool, Value]:
    return isinstance(value, str), value


def _text(value: Value) -> str:
    """A value without the noise of arithmetic, such as the last digit of 0.30000000000000004."""
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _sorted_values(members: Iterable[Member], parameter: str) -> list[Value]:
    return sorted({member.values[parameter] for member in members}, key=_order)


def _heading(canvas: Canvas, results: Results, board: Leaderboard, options: PlotOptions, what: str) -> None:
    title = f"{board.division}, n = {digits.size(board.n)}: ratio of {what}"
    advice = longer_search(results, [board])
    options.heading(canvas, title, [*layout.notes([board]), *([str(advice)] if advice else [])])


def _lines(
    results: Results, board: Leaderboard, options: PlotOptions, families: list[Family], parameter: str
) -> Canvas:
    """One line for each family and each setting of its other parameters."""
    lines: list[tuple[str, list[Member]]] = []
    for family in families:
        others = [key for key in family.varied if key != parameter]
        groups: dict[tuple[Value, ...], list[Member]] = {}
        for member in sorted(
            family.members, key=lambda m: [_order(m.values[k]) for k in (*others, parameter)]
        ):
            groups.setdefault(tuple(member.values[key] for key in others), []).append(member)
        for values, members in groups.items():
            settings = [f"{key} = {_text(value)}" for key, value in zip(others, values, strict=True)]
            lines.append((", ".join([family.name] * (len(families) > 1 or not others) + settings), members))
    everybody = [member for _, members in lines for member in members]
    rows = [member.row for member in everybody]

    canvas = Canvas(options.image_format)
    _heading(
        canvas,
        results,
        board,
        options,
        f"{', '.join(family.name for family in families)} against {parameter}",
    )
    axes = layout.line_axes(canvas)
    places = _parameter_axis(canvas, axes, parameter, _sorted_values(everybody, parameter))
    best = min((row.ratio or 0.0 for row in rows if layout.has_point(row)), default=math.inf)
    layout.fit_ratios(axes, rows, [board.floor], _TIMES_BEST * best)
    entries = []
    for at, (label, members) in enumerate(lines):
        xs = [places[member.values[parameter]] for member in members]
        line = layout.ratio_line(axes, xs, [member.row for member in members], nth_style(at))
        line.set_label(label)
        entries.append((line, label))
    if board.floor:
        entries.append((axes.axhline(board.floor, color=INK, linestyle="--", linewidth=1), "floor"))
    layout.legend(canvas, entries)
    options.footnotes(canvas, tables.source(results), layout.LINES_KEY)
    return canvas


def _parameter_axis(canvas: Canvas, axes: Axes, parameter: str, values: list[Value]) -> dict[Value, float]:
    """Where each value goes. Values that are not all numbers are spaced evenly."""
    axes.set_xlabel(canvas.label(parameter, 300))
    if not all(map(_is_number, values)):
        room = (canvas.width - 68) / len(values)
        axes.set_xticks(range(len(values)), [canvas.label(_text(value), room) for value in values])
        axes.set_xlim(-0.5, len(values) - 0.5)
        return {value: at for at, value in enumerate(values)}
    places = {value: float(value) for value in values}
    least, most = min(places.values()), max(places.values())
    if 0 < _LOG_SPAN * least <= most:
        axes.set(xscale="log", xlabel=f"{axes.get_xlabel()} (log scale)")
        ticks = Scale(math.log10(least), math.log10(most)).ticks()
        axes.set_xticks([10**place for place in ticks], list(ticks.values()))
        axes.minorticks_off()
    return places


def _heat_map(
    results: Results, board: Leaderboard, options: PlotOptions, family: Family, across: str, up: str
) -> Canvas:
    xs, ys = (_sorted_values(family.members, parameter) for parameter in (across, up))
    # Of two members with the same parameters, the better ranked is shown.
    cells = {(xs.index(m.values[across]), ys.index(m.values[up])): m.row for m in reversed(family.members)}
    texts = {place: str(tables.ratio_cell(row)) for place, row in cells.items()}
    scale = Scale.of(map(marks.magnitude, cells.values()), decades=1)

    canvas = Canvas(options.image_format)
    x_labels, y_labels = ([canvas.label(_text(value), 70) for value in values] for values in (xs, ys))
    left = max(map(measure, y_labels)) + 5 * PAD
    canvas.width = max(
        canvas.width, left + PAD + len(xs) * (max(map(measure, [*texts.values(), *x_labels])) + PAD)
    )
    _heading(canvas, results, board, options, f"{family.name} against {across} and {up}")
    axes = canvas.axes(left, PAD, _CELL_HEIGHT * len(ys))
    shares = [[math.nan] * len(xs) for _ in ys]
    for (x, y), row in cells.items():
        if (value := marks.magnitude(row)) is not None:
            shares[y][x] = scale.share(value)
        colour = "white" if shares[y][x] > 0.5 else INK
        axes.text(x + 0.5, y + 0.5, texts[x, y], ha="center", va="center_baseline", color=colour)
    axes.pcolormesh(shares, cmap=layout.shades(), vmin=0, vmax=1, edgecolors="white", linewidth=0.5)
    axes.set_xticks([at + 0.5 for at in range(len(xs))], x_labels)
    axes.set_yticks([at + 0.5 for at in range(len(ys))], y_labels)
    axes.set(xlabel=canvas.label(across, 300), ylabel=canvas.label(up))
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    canvas.y += layout.AXIS_ROOM
    layout.colour_bar(canvas, scale, left)
    key = "Blank: not played. The darkest shade covers all higher ratios."
    options.footnotes(
        canvas, tables.source(results), key, tables.ratio_marks((row, board) for row in cells.values())
    )
    return canvas
