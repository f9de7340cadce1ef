"""Draws the summary, interval, growth and heat map plots with matplotlib, with ratios on a log scale.

Shapes or text repeat what the colours show, for readers who cannot tell colours apart. Lengths are in points.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from arena.core.errors import InputError, nearest
from arena.publish import digits, marks, selection, tables
from arena.publish.canvas import IMAGE_FORMATS, INK, MUTED, PAD, Canvas, measure, styled
from arena.publish.scale import Scale
from arena.publish.text import safe
from arena.results.records import Leaderboard, Results, Row

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's palette, whose colours stay distinct for colour-blind readers.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_SHAPES = "osDvPXp"
_LINE = 15.0  # the height of a row, which leaves a gap between lines of 9-point text
_DECADES_PAST_LEADER = 1.3  # a factor of 20; a longer axis shows more players, but shrinks the intervals
_RATIO_AXIS = "ratio (log scale; lower is better)"


def named_plot(results: Results, name: str, image_format: str) -> bytes:
    """The plot called `summary` or `KIND:DIVISION`, at the largest size where it shows only one."""
    if image_format not in IMAGE_FORMATS:
        raise InputError(f"The path for the plot {name!r} must end in .svg, .pdf or .png.")
    if name == "summary":
        return summary(results, image_format)
    kind, _, division = name.partition(":")
    kinds = {"intervals": intervals, "heat-map": heat_map, "growth": growth}
    if kind not in kinds:
        raise InputError(f"There is no plot {name!r}.{nearest(kind, ['summary', *kinds])}")
    known = list(dict.fromkeys(board.division for board in results.leaderboards))
    if not division and len(known) != 1:
        raise InputError(f"Name the plot's division, as in {kind}:DIVISION.{safe(nearest('', known))}")
    return kinds[kind](results, results.leaderboard(division or known[0]), image_format)


def summary(results: Results, image_format: str) -> bytes:
    """Each division's best ratio against its floor."""
    boards = tables.largest(results)
    sizes = {board.n for board in boards}
    title = "Best ratio of each division"
    if len(sizes) == 1:
        title += f", n = {digits.size(boards[0].n)}"
    lines = [
        (board.division + f", n = {digits.size(board.n)}" * (len(sizes) > 1), tables.best(board), board)
        for board in boards
    ]
    with styled():
        return _dots(results, title, lines, tables.incomplete_notes(boards), image_format)


def intervals(results: Results, board: Leaderboard, image_format: str) -> bytes:
    """Each player's interval against the floor."""
    table = tables.leaderboard_table(board)
    lines = [(row.player, row, board) for row in board.rows]
    with styled():
        return _dots(results, table.title, lines, table.notes, image_format)


def _dots(
    results: Results,
    title: str,
    lines: Sequence[tuple[str, Row | None, Leaderboard]],
    notes: Sequence[str],
    image_format: str,
) -> bytes:
    canvas = Canvas(image_format)
    _heading(canvas, title, notes)
    names = [canvas.label(name) for name, _, _ in lines]
    ratios = [str(tables.ratio_cell(row)) if row else "none ranked" for _, row, _ in lines]
    rows = [row for _, row, _ in lines if row and marks.has_figures(row)]
    ends = [end for row in rows for end in (row.ratio_low, row.ratio, row.ratio_high)]
    ends += [board.floor for _, _, board in lines]
    # The scale covers every first-ranked row, but not ratios so large that the intervals would be invisible.
    # The margin keeps the dots at either end clear of the frame.
    leaders = [row.ratio for row in rows if row.rank == 1]
    core = Scale.of([*leaders, *(board.floor for _, _, board in lines)], decades=math.inf)
    scale = Scale.of(ends, decades=core.high - core.low + _DECADES_PAST_LEADER, margin=0.06)
    left, right = (max(map(measure, texts), default=0) + 2 * PAD for texts in (names, ratios))
    top, count = canvas.y, max(len(lines), 1)
    axes = canvas.axes(left, right, _LINE * count)
    for at, (_, row, _) in enumerate(lines):
        y = top + _LINE * (at + 0.5)
        canvas.text(left - PAD, y, names[at], ha="right")
        canvas.text(canvas.width - PAD, y, ratios[at], ha="right")
        if row:
            _interval(axes, scale, row, at)
    floors = {at: scale.place(board.floor) for at, (_, _, board) in enumerate(lines) if board.floor}
    axes.vlines(list(floors.values()), [at - 0.5 for at in floors], [at + 0.5 for at in floors], _COLOURS[1])
    axes.barh(range(0, count, 2), scale.high - scale.low, 1, scale.low, color="#f3f5f7", zorder=0)
    ticks = scale.ticks()
    axes.set_xticks(list(ticks), list(ticks.values()))
    axes.set(xlim=(scale.low, scale.high), ylim=(count - 0.5, -0.5), yticks=[], xlabel=_RATIO_AXIS)
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x")
    canvas.y += 38  # room for the tick labels and the axis title
    key = "Filled dot: exact. Open dot: sampled, with its 95% interval. Arrow: off the scale."
    used = {mark for _, row, board in lines if row for mark in marks.used_by(row, board)}
    used = used - {marks.SHARED, marks.UNRANKED, marks.OPEN_ENDED} | {marks.SAMPLED, marks.PROVEN}
    return canvas.save(results, key + " Upright line: the floor." * bool(floors), used)


def _interval(axes: Axes, scale: Scale, row: Row, at: int) -> None:
    value = marks.magnitude(row)
    if value is None:
        return
    low, high = row.ratio_low or value, row.ratio_high or value
    if low < high:
        axes.plot([scale.place(low), scale.place(high)], [at, at], color=_COLOURS[0], solid_capstyle="butt")
    if scale.exceeded_by(high):
        axes.plot(scale.high, at, ">", color=_COLOURS[0], markersize=5, clip_on=False)
    if row.ratio is not None and not scale.exceeded_by(value):
        face = _COLOURS[0] if marks.is_exact(row) else "white"
        axes.plot(
            scale.place(value), at, "o", color=_COLOURS[0], markerfacecolor=face, markersize=4.5, zorder=3
        )


def growth(results: Results, board: Leaderboard, image_format: str) -> bytes:
    """Ratio against n in this leaderboard's division. Its best players are named, and the rest are grey."""
    boards = sorted((b for b in results.leaderboards if b.division == board.division), key=lambda b: b.n)
    places = [math.log10(max(b.n, 1)) for b in boards]
    players = dict.fromkeys(row.player for b in [board, *reversed(boards)] for row in b.rows)
    rows = {(row.player, b.n): row for b in boards for row in b.rows if _finite(row)}
    series = [[rows.get((player, b.n)) for b in boards] for player in players]
    tracks = [(player, track) for player, track in zip(players, series, strict=True) if any(track)]
    named = [row for _, track in tracks[: len(_COLOURS)] for row in track if row]
    ends = [end for row in named for end in (row.ratio_low, row.ratio, row.ratio_high)]
    # Ratios grow with n, so this axis may span twice the usual number of decades.
    scale = Scale.of([*ends, *(b.floor for b in boards)], decades=6, margin=0.06)
    with styled():
        canvas = Canvas(image_format)
        _heading(canvas, f"{board.division}: ratio against n", tables.incomplete_notes(boards))
        axes = canvas.axes(52, 16, 210)  # the wide left margin holds the tick labels and the axis title
        handles, labels = [], []
        for at, (player, track) in enumerate(tracks):
            logs = [_log(row.ratio if row else None) for row in track]
            if at >= len(_COLOURS):
                axes.plot(places, logs, ".-", color="#c4c9cf", linewidth=0.8, markersize=3, zorder=1)
                continue
            handles += axes.plot(places, logs, marker=_SHAPES[at], color=_COLOURS[at], markersize=4.5, lw=1.2)
            labels.append(canvas.label(player))
            for place, row in zip(places, track, strict=True):
                if row and row.ratio_low and row.ratio_high and not marks.is_exact(row):
                    span = [scale.place(row.ratio_low), scale.place(row.ratio_high)]
                    axes.plot([place, place], span, color=_COLOURS[at], linewidth=1)
        if any(b.floor for b in boards):
            floors = [_log(b.floor) for b in boards]
            handles += axes.plot(places, floors, "_--", color=INK, linewidth=1, markersize=14)
            labels.append("floor")
        _label_growth(axes, scale, boards)
        canvas.y += 40 + 14 * math.ceil(len(labels) / 2)  # room for the axis title and a two-column legend
        if handles:
            axes.legend(
                handles, labels, loc="upper center", bbox_to_anchor=(0.45, -0.16), ncols=2, frameon=False
            )
        key = "Upright bars: 95% intervals. No point: failed, never scored or off the scale."
        return canvas.save(results, key + " Grey: the other players." * (len(tracks) > len(_COLOURS)), ())


def _label_growth(axes: Axes, scale: Scale, boards: Sequence[Leaderboard]) -> None:
    sizes = {math.log10(max(board.n, 1)): digits.size(board.n) for board in boards}
    span = max(max(sizes) - min(sizes), 0.5)
    shown: list[float] = []
    for place in reversed(sizes):
        if not shown or shown[-1] - place > span / 8:  # closer labels could overlap
            shown.append(place)
    axes.set_xticks(shown, [sizes[place] for place in shown])
    ticks = scale.ticks(8)
    axes.set_yticks(list(ticks), list(ticks.values()))
    axes.set(xlim=(min(sizes) - span / 20, max(sizes) + span / 20), xlabel="n (log scale)")
    axes.set(ylim=(scale.low, scale.high), ylabel=_RATIO_AXIS)
    axes.grid()


def heat_map(results: Results, board: Leaderboard, image_format: str) -> bytes:
    """Every pairing of a leaderboard."""
    import matplotlib

    adversaries, grid = selection.grid(results, board)
    values = [[marks.magnitude(pairing) if pairing else None for pairing in line] for line in grid]
    scale = Scale.of(value for line in values for value in line)
    cell = 13.0  # a little taller than a line of text, so that the labels do not touch
    with styled():
        canvas = Canvas(image_format)
        players = [canvas.label(row.player) for row in board.rows]
        labels = [canvas.label(name, 180) for name in adversaries]
        left = max(map(measure, players), default=0) + 2 * PAD
        width = cell * max(len(labels), 1)
        canvas.width = max(canvas.width, left + width + 2 * PAD)
        table = tables.leaderboard_table(board)
        _heading(canvas, table.title, table.notes)
        canvas.y += max(map(measure, labels), default=0) + PAD
        top = canvas.y
        for at, label in enumerate(labels):
            canvas.text(left + cell * (at + 0.5), top - 4, label, rotation=90, ha="center", va="bottom")
        axes = canvas.axes(left, canvas.width - left - width, cell * max(len(players), 1))
        colours = matplotlib.colormaps["cividis_r"]
        if players and labels:
            shares = [
                [math.nan if value is None else scale.share(value) for value in line] for line in values
            ]
            axes.pcolormesh(shares, cmap=colours, vmin=0, vmax=1, edgecolors="white", linewidth=0.5)
        for at, row in enumerate(board.rows):
            canvas.text(left - PAD, top + cell * (at + 0.5), players[at], ha="right")
            if marks.has_figures(row) and row.worst_adversary in adversaries:
                x = adversaries.index(row.worst_adversary) + 0.5
                axes.plot(x, at + 0.5, "o", color="white", markeredgecolor=INK, markersize=4.5)
        axes.set(xlim=(0, max(len(labels), 1)), ylim=(max(len(players), 1), 0))
        axes.set_axis_off()
        canvas.y += 12
        bar = canvas.axes(left, canvas.width - left - 200, 8)
        # The colour bar has 32 steps, which look nearly smooth and keep a vector file small.
        edges = [scale.low + (scale.high - scale.low) * step / 32 for step in range(33)]
        bar.pcolormesh(edges, [0, 1], [list(range(32))], cmap=colours)
        ticks = scale.ticks()
        bar.set_xticks(list(ticks), list(ticks.values()))
        bar.set(yticks=[], xlabel=_RATIO_AXIS)
        canvas.y += 38  # room for the tick labels and the axis title
        key = (
            "Dot: the player's worst adversary. Blank: no result. The darkest shade covers all higher ratios."
        )
        return canvas.save(results, key + " A player that never scored is shaded by its lower bound.", ())


def _heading(canvas: Canvas, title: str, notes: Sequence[str]) -> None:
    canvas.paragraph(title, 10, weight="bold")
    for note in notes:
        canvas.paragraph(note, color=MUTED)
    canvas.y += PAD


def _finite(row: Row) -> bool:
    return row.status == "ok" and row.ratio is not None and 0 < row.ratio < math.inf


def _log(value: float | None) -> float:
    return math.log10(value) if value and 0 < value < math.inf else math.nan
