"""Writes tables in Markdown and reStructuredText, escaping any character that would be read as markup."""

import re
from collections.abc import Callable

from arena.publish.tables import Document, ReportTable
from arena.publish.text import safe

# The dot of "www." and the colon of "https:" are escaped so that GitHub makes no link of them.
_MARKDOWN_SPECIAL = re.compile(r"[\\`*_\[\]<>|~&$#@]|:(?! )|(?<=www)\.", re.IGNORECASE)
_RST_SPECIAL = re.compile(r"""[\\`*_\[\]<>|@"']|:(?! )|(?<=-)-|(?<=\.)\.""")
_RST_PLAIN_START = re.compile(r"~?\w(?!\w*[.)](\s|$))")  # cannot open a list, a comment or any other block


def markdown(report: Document) -> str:
    """GitHub's Markdown."""
    blocks = []
    for table in report.tables:
        blocks += [f"### {_markdown(table.title)}", _pipe_table(table), *map(_markdown, table.notes)]
    return _join(blocks, report, _markdown, "`")


def rst(report: Document) -> str:
    """reStructuredText without sections, so that it can be included at any depth."""
    blocks = []
    for table in report.tables:
        blocks += [_list_table(table), *map(_rst, table.notes)]
    return _join(blocks, report, _rst, "``")


def _join(blocks: list[str], report: Document, escape: Callable[[str], str], tick: str) -> str:
    source = escape(f"Tournament: {report.name} ({report.stamp}). {report.reading}")
    legend = "\n".join(f"- {tick}{mark}{tick} {meaning}" for mark, meaning in report.legend)
    if advice := report.advice:
        blocks = [*blocks, f"{escape(advice.sentence)} {tick}{advice.command}{tick}"]
    return "\n\n".join([*blocks, source, legend]) + "\n"


def _markdown(text: str) -> str:
    return _MARKDOWN_SPECIAL.sub(r"\\\g<0>", safe(text))


def _pipe_table(table: ReportTable) -> str:
    lines = [
        [_markdown(column.heading) for column in table.columns],
        ["--:" if column.kind == "number" else ":--" for column in table.columns],
        *([_markdown(str(cell)) for cell in row] for row in table.rows),
    ]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _rst(text: str) -> str:
    text = safe(text).strip()
    escaped = _RST_SPECIAL.sub(r"\\\g<0>", text)
    return escaped if not text or _RST_PLAIN_START.match(text) else "\\ " + escaped  # an empty escape


def _list_table(table: ReportTable) -> str:
    if not table.rows:
        return f"{_rst(table.title)} (no rows)"
    lines = [f".. list-table:: {_rst(table.title)}", "   :header-rows: 1", ""]
    for row in [[column.heading for column in table.columns], *table.rows]:
        lines += [f"   {' ' if at else '*'} - {_rst(str(cell))}".rstrip() for at, cell in enumerate(row)]
    return "\n".join(lines)
