"""Splits lines at spaces, and finds the empty cells of a table whose columns are lined up.

Spaces alone cannot show which cell a short row lacks. So the positions that the table's words cover are
merged into stretches. If the words in each stretch are lined up, and the stretches stand well apart, they are
the columns.
"""

import re
from bisect import bisect_right

from .cells import is_blank, is_value, longest_run
from .extent import check_extent

# A word is text in quotes, a duration such as "1h 30m", a censored "78 +", or a run of other characters.
_WORD = re.compile(
    r'"([^"]*)"(?![^ \t])|((?:\d+[dhm](?: \d+(?:[hms]|min))+\+?|\d[\d.,]* \+)(?![^ \t])|[^ \t]+)'
)
_NAME = re.compile(r"\S+(?: [(\[][^)\]]*[)\]])?")  # a word with its unit, as in "life (h)"


def split_at_spaces(lines: list[str]) -> list[list[str]]:
    """The cells of each line. A row stays short unless its position shows which cells are empty."""
    rows = [[quoted or bare for quoted, bare in _WORD.findall(line.strip())] for line in lines]
    filled = [at for at, row in enumerate(rows) if not is_blank(tuple(row))]
    run = longest_run(any(map(is_value, rows[at])) for at in filled)
    block, above = filled[run.start : run.stop], filled[max(0, run.start - 2) : run.start]
    widths = {len(rows[at]) for at in block}
    for at in above:
        if len(rows[at]) > len(names := _NAME.findall(lines[at])) == max(widths):
            rows[at] = names
    if len(widths) > 1 and (table := _lined_up([lines[at] for at in block])):
        width = len(table[0])
        # A column of one word may be part of a title or a note, unless a header names it.
        sparse = any(len(cells) - cells.count("") < 2 for cells in zip(*table, strict=True))
        if any(len(rows[at]) == width for at in above) or (width == max(widths) and not sparse):
            for at, cells in zip(block, table, strict=True):
                rows[at] = cells
    return rows


def _lined_up(lines: list[str]) -> list[list[str]] | None:
    """The lines as rows of one width, or None if they are not clearly lined up."""
    if any("\t" in line for line in lines):
        return None
    starts = _column_starts({word.span() for line in lines for word in _WORD.finditer(line)})
    check_extent(cells=len(lines) * len(starts))
    table = []
    edges: list[set[tuple[int, int, int]]] = [set() for _ in starts]
    apart = {0}  # the columns that somewhere have more than one space after the cell before
    for line in lines:
        cells = [""] * len(starts)
        for word in _WORD.finditer(line):
            start, column = word.start(), bisect_right(starts, word.start()) - 1
            if cells[column]:
                return None
            cells[column] = word[1] or word[2] or ""
            whole = re.split(r"[.,+]", word[0], maxsplit=1)[0]
            edges[column].add((start, start + len(word[0].rstrip("+")), start + len(whole)))
            if line.endswith("  ", 0, start) and cells[column - 1]:
                apart.add(column)
        table.append(cells)
    # The words of a column share their left end, their right end or the place of their decimal mark.
    aligned = all(any(len(set(edge)) == 1 for edge in zip(*column, strict=True)) for column in edges)
    return table if aligned and len(apart) == len(starts) else None


def _column_starts(spans: set[tuple[int, int]]) -> list[int]:
    starts, reach = [], 0
    for start, end in sorted(spans):
        if start >= reach:
            starts.append(start)
        reach = max(reach, end)
    return starts
