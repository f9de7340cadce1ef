"""Publishes stored results in any format. It renders and checks every file before it writes the first."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from arena.core.errors import InputError, nearest
from arena.results.records import Results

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

    Returns:
        The report's text, or for html the path of the front page.
    """
    # Imported here to keep `import arena` quick.
    from arena.publish import output, selection
    from arena.results.file import load_results

    format = _format(format, out, readme)
    source = None if isinstance(results, Results) else Path(results)
    chosen = selection.select(
        results if isinstance(results, Results) else load_results(results),
        [divisions] if isinstance(divisions, str) else list(divisions),
        list(sizes) if isinstance(sizes, Iterable) else [sizes],
    )
    chosen = chosen if code else selection.without_code(chosen)
    if previous is not None and (summary or format == "json"):
        raise InputError("Movement is not part of a summary or of JSON. Use `arena compare` for that.")
    earlier = previous if previous is None or isinstance(previous, Results) else load_results(previous)
    files = {Path(path): _plot(chosen, Path(path), plot) for path, plot in (plots or {}).items()}
    stale: set[Path] = set()
    if format == "html":
        from arena.publish.pages import site

        folder = _site_folder(out, source, summary)
        stale = output.earlier_site(folder)
        files |= output.site_files(folder, site(chosen, earlier))
        text = str(folder / "index.html")
    else:
        body = _render(chosen, format, summary, earlier)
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


def _format(format: str | None, out: _Path | None, readme: _Path | None) -> str:
    if format is None:
        suffix = Path(readme or out or "").suffix.lower()
        format = _SUFFIXES.get(suffix, "table" if readme is None else "markdown")
    if format not in _FORMATS:
        raise InputError(f"There is no format {format!r}.{nearest(str(format), _FORMATS)}")
    if readme is not None and format not in ("markdown", "rst"):
        raise InputError(f"A README's block is markdown or rst, not {format}. Leave the format out.")
    return format


def _render(results: Results, format: str, summary: bool, previous: Results | None) -> str:
    from arena.publish import latex, markup, selection, spreadsheet, tables, terminal
    from arena.results.file import results_json

    if format == "table":
        return (terminal.summary(results) if summary else terminal.leaderboards(results, previous)) + "\n"
    if format == "csv":
        return spreadsheet.spreadsheet(results, summary=summary, previous=previous)
    if format == "json":
        return results_json(selection.winners(results) if summary else results)
    writer = {"markdown": markup.markdown, "rst": markup.rst, "latex": latex.latex}[format]
    return writer(tables.document(results, summary=summary, previous=previous))


def _plot(results: Results, path: Path, plot: str) -> bytes:
    from arena.publish.plots import named_plot

    return named_plot(results, plot, path.suffix.lower().removeprefix("."))


def _site_folder(out: _Path | None, source: Path | None, summary: bool) -> Path:
    if summary:
        raise InputError("The site's front page is its summary. Leave the summary option out.")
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
