"""`arena report` passes its options to `arena.publish.report`, and prints the report or the paths written."""

import sys
from pathlib import Path

import click

_PATH = click.Path(path_type=Path, readable=False)


@click.command()
@click.argument("folder", metavar="DIR", type=_PATH)
@click.option(
    "--format",
    type=click.Choice(["table", "markdown", "latex", "rst", "csv", "json", "html"]),
    help="By default the suffix of --out or --readme decides, and failing that it is table.",
)
@click.option("--out", type=_PATH, help="The file to write, or the folder for html (default DIR/site).")
@click.option(
    "--division", "divisions", metavar="GLOB", multiple=True, help="Keep these divisions. Repeatable."
)
@click.option("--size", "sizes", metavar="N", type=int, multiple=True, help="Keep this size. Repeatable.")
@click.option("--summary", is_flag=True, help="One row for each division, at its largest size.")
@click.option(
    "--readme",
    type=_PATH,
    help="Refresh this file between the lines <!-- arena:start --> and <!-- arena:end -->.",
)
@click.option(
    "--plot",
    "plots",
    metavar="PLOT PATH",
    type=(str, _PATH),
    multiple=True,
    help="Save a plot as .svg, .pdf or .png. PLOT is summary, intervals:DIVISION, heat-map:DIVISION or "
    "growth:DIVISION. Repeatable.",
)
def report(
    folder: Path,
    format: str | None,
    out: Path | None,
    divisions: tuple[str, ...],
    sizes: tuple[int, ...],
    summary: bool,
    readme: Path | None,
    plots: tuple[tuple[str, Path], ...],
) -> None:
    """Publish stored results as tables, plots or a site.

    DIR is the folder that `arena run` wrote. No game is played and no plugin is loaded.
    """
    from arena.publish.report import report as publish
    from arena.publish.text import safe

    text = publish(
        folder,
        format,
        out=out,
        divisions=divisions,
        sizes=sizes,
        summary=summary,
        readme=readme,
        plots={path: plot for plot, path in plots},
    )
    written = [path for path in (text if format == "html" else out, readme) if path is not None]
    if not written:
        # A table is for this terminal, whatever it can show; the other formats are UTF-8 files.
        encoding = (sys.stdout.encoding or "utf-8") if format in (None, "table") else "utf-8"
        click.echo(text.encode(encoding, "backslashreplace"), nl=False)
    for path in [*written, *(path for _, path in plots)]:
        click.echo(f"Wrote {safe(str(path))}", err=True)
