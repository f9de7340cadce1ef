"""Publishes stored results in any format. It renders and checks every file before it writes the first."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from arena.core.errors import InputError, nearest
from arena.results.records import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from arena.publish.canvas import Canvas
    from arena.publish.tables import Layout

_SUFFIXES = {".md": "markdown", ".tex": "latex", ".rst": "rst", ".csv": "csv", ".json": "json"}
_FORMATS = ("table", *_SUFFIXES.values(), "html")
_COMMENTS = {"markdown": "<!-- {} -->\n\n", "rst": ".. {}\n\n", "latex": "% {}\n"}

_Path = str | os.PathLike[str]


def report(
    results: Results | _Path,
    format: str | None = None,
    *,
    out: _Path | None = None,
    divisions: str | Iterable[str] = (),
    sizes: int | Iterable[int] = (),
    summary: bool = False,
    readme: _Path | None = None,
    plots: Mapping[str, str] | Mapping[Path, str] | None = None,
    code: bool = True,
    previous: Results | _Path | None = None,
    players: str | Iterable[str] = (),
    by_size: bool = False,
    titles: bool = True,
    caption: str | None = None,
    label: str | None = None,
    others: Iterable[Results | _Path] = (),
    _width: int | None = None,
) -> str:
    """Publish results, given as an object or as a run's folder. No game is played and no plugin loaded.

    Args:
        format: table, markdown, latex, rst, csv, json or html. By default the suffix of `out` or `readme`
            decides, and failing that it is table.
        out: The file to write, or the site's folder. Only an earlier report is ever replaced.
        divisions: Names or globs; by default all.
        sizes: By default all.
        summary: Give one row for each division in place of the leaderboards.
        readme: A file whose lines between `<!-- arena:start -->` and `<!-- arena:end -->` are replaced.
        plots: Plots to save, as `{"plot.svg": "growth:random-maximum"}`.
        code: Whether the site and the JSON include the plugins' code.
        previous: An earlier run. Each leaderboard then shows how its players have moved since.
        players: Names or globs; by default all. The players keep the ranks that they have among all.
        by_size: Give each division one table of players against n, in place of the leaderboards.
        titles: Whether the plots have their titles and footnotes.
        caption: Text to start each LaTeX table's caption with.
        label: The label of a lone LaTeX table, or how the labels of several start.
        others: Runs under other rules, for the plots `cost` and `keep`. Only plots are then made.

    Returns:
        The report's text, or for html the path of the front page.
    """
    # Imported here to keep `import arena` quick.
    from arena.publish import movement, output, selection

    tabulated = any((format, out, summary, readme, previous, by_size))
    format, layout = _format(format, out, readme), _layout(summary, by_size)
    _check_options(format, layout, previous is not None, caption is not None or label is not None)
    source = None if isinstance(results, Results) else Path(results)
    whole, players = _loaded(results), _listed(players)
    chosen, *more = _chosen(whole, others, divisions, sizes, players)
    if more and (not plots or tabulated):
        raise InputError(
            "Several runs make only the plots cost and keep, as in `--plot cost cost.pdf`. For tables or a "
            "site, give one run at a time."
        )
    earlier = None if previous is None else selection.only_players(_loaded(previous), players)
    if earlier is not None:
        movement.check_same_rules(earlier, chosen)
    files = {
        Path(path): _plot(whole, [chosen, *more], name, Path(path).suffix.lower()[1:], titles).image()
        for path, name in (plots or {}).items()
    }
    chosen = chosen if code else selection.without_code(chosen)
    stale: set[Path] = set()
    if format == "html":
        from arena.publish.pages import site
        from arena.publish.plots.styles import player_styles

        folder = _site_folder(out, source)
        stale = output.earlier_site(folder)
        files |= output.site_files(folder, site(chosen, earlier, player_styles(whole), titles))
        text = str(folder / "index.html")
    else:
        body = _render(chosen, format, layout, earlier, caption, label, _width, source)
        text = _COMMENTS.get(format, "").format(output.SIGNATURE) + body
        if out is not None:
            _refuse_to_replace_results(Path(out), source, text)
            # Without a byte-order mark, Excel reads a CSV file in the local code page.
            files[Path(out)] = text.encode("utf-8-sig" if format == "csv" and not text.isascii() else "utf-8")
    for path in files:  # nothing is written unless everything can be
        output.check_replaceable(path)
    if readme is not None:
        files[Path(readme)] = output.refreshed(Path(readme), body)
    output.write(files, stale)
    return text


def plot(
    results: Results,
    name: str,
    divisions: str | Iterable[str],
    sizes: int | Iterable[int],
    players: str | Iterable[str],
    titles: bool,
    others: Iterable[Results | _Path],
) -> Figure:
    """The figure that `Results.plot` returns."""
    return _plot(results, _chosen(results, others, divisions, sizes, players), name, "png", titles).figure


def _chosen(
    results: Results,
    others: Iterable[Results | _Path],
    divisions: str | Iterable[str],
    sizes: int | Iterable[int],
    players: str | Iterable[str],
) -> list[Results]:
    """The chosen part of each run."""
    from arena.publish.selection import select

    choice = _listed(divisions), _listed(sizes), _listed(players)
    return [select(run, *choice) for run in (results, *map(_loaded, _listed(others)))]


def _loaded(results: Results | _Path) -> Results:
    from arena.results.file import load_results

    return results if isinstance(results, Results) else load_results(results)


def _listed(given: object) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _layout(summary: bool, by_size: bool) -> Layout:
    if summary and by_size:
        raise InputError("A summary and a table by size are two reports. Ask for one at a time.")
    return "summary" if summary else "by-size" if by_size else "leaderboards"


def _check_options(format: str, layout: Layout, moved: bool, captioned: bool) -> None:
    if moved and (layout != "leaderboards" or format == "json"):
        raise InputError(
            "Movement is not part of a summary, a table by size or JSON. Use `arena compare` for that."
        )
    if format == "html" and layout == "summary":
        raise InputError("The site's front page is its summary. Leave the summary option out.")
    if format in ("html", "json") and layout == "by-size":
        raise InputError(f"The {format} report already has every size. Leave the by-size option out.")
    if captioned and format != "latex":
        raise InputError(f"A caption and a label are only for LaTeX, and the format is {format}.")


def _format(format: str | None, out: _Path | None, readme: _Path | None) -> str:
    if format is None:
        suffix = Path(readme or out or "").suffix.lower()
        format = _SUFFIXES.get(suffix, "table" if readme is None else "markdown")
    if format not in _FORMATS:
        raise InputError(f"There is no format {format!r}.{nearest(str(format), _FORMATS)}")
    if readme is not None and format not in ("markdown", "rst"):
        raise InputError(f"A README's block is markdown or rst, not {format}. Leave the format out.")
    return format


def _render(
    results: Results,
    format: str,
    layout: Layout,
    previous: Results | None,
    caption: str | None,
    label: str | None,
    width: int | None,
    source: Path | None,
) -> str:
    from arena.publish import latex, markup, selection, spreadsheet, tables, terminal
    from arena.results.file import results_json

    if format == "table":
        return terminal.report(results, layout, previous, width, _stored_run(results, source)) + "\n"
    if format == "csv" and layout == "by-size":
        return spreadsheet.by_size(results)
    if format == "csv":
        return spreadsheet.spreadsheet(results, summary=layout == "summary", previous=previous)
    if format == "json":
        return results_json(selection.winners(results) if layout == "summary" else results)
    document = tables.document(results, layout, previous)
    if format == "latex":
        return latex.latex(document, caption, label)
    return markup.markdown(document) if format == "markdown" else markup.rst(document)


def _stored_run(results: Results, source: Path | None) -> tuple[str, ...]:
    """The arguments with which `arena run` plays these results' tournament from the working folder."""
    from arena.results.file import FILE_NAME, PARTIAL_NAME
    from arena.tournament.commands import path_word

    name = PARTIAL_NAME if results.partial else FILE_NAME
    if source is None:
        return (name,)
    return (path_word(source / name if source.is_dir() else source),)


def _plot(whole: Results, runs: list[Results], name: str, image_format: str, titles: bool) -> Canvas:
    from arena.publish.plots import draw
    from arena.publish.plots.layout import PlotOptions
    from arena.publish.plots.styles import player_styles

    options = PlotOptions(image_format=image_format, styles=player_styles(whole), titles=titles)
    return draw(runs[0], name, options, runs[1:])


def _site_folder(out: _Path | None, source: Path | None) -> Path:
    if out is not None:
        return Path(out)
    if source is None:
        raise InputError("The site needs a folder. Give `out`.")
    return (source if source.is_dir() else source.parent) / "site"


def _refuse_to_replace_results(out: Path, source: Path | None, text: str) -> None:
    """Refuse to overwrite a run's results. They look like a JSON report, but a report may omit records."""
    from arena.results.file import FILE_NAME, PARTIAL_NAME

    if not os.path.isfile(out):
        return
    stored = out.resolve().name.lower() in (FILE_NAME, PARTIAL_NAME) or (
        source is not None and out.samefile(source)
    )
    if stored and out.read_bytes() != text.encode():
        raise InputError(f"{out} holds a run's results, which a report never replaces. Choose another name.")
