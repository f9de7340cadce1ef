"""Warns of a column that looks like a count or a status, and that no key uses.

Ignoring either changes every figure. A column is suspect by its name, or by cells such as "censored" or
nothing but 0 and 1.
"""

import re

from .cells import fold, is_missing, whole_number
from .column import Filled, is_index, spell
from .durations import SECONDS
from .filters import FEW, listed
from .options import Options
from .table import DataTable

_COUNT_NAME = re.compile(
    r"n|#|num|number|weights?|units|parts|pieces|pcs|items|failures|suspensions|anzahl|nombre|cantidad"
    r"|(?:n|no\.?|num|number|#) (?:of |in )?\w.*|.*\b(?:counts?|cnt|qty|quantity|freq|frequency)\b.*"
)
_STATUS_NAME = re.compile(
    r".*\b(?:status|state|cens\w*|events?|fail|failed|failure|suspen\w*|surviv\w*|running|observed|delta"
    r"|indicator|outcome|dead|broken?|runout|zustand)\b.*"
)
_STILL_RUNNING = re.compile(
    r"(?:right.?)?cens\w*|susp\w*\.?|(?:still )?(?:running|working|alive)|surviv\w*|run.?out"
    r"|removed|withdrawn|in service|(?:not |un|no )fail\w*|intact|\+"
)
_FAILED = {"f", "fail", "failed", "failure", "dead", "broken"}
_FLAGS = [{"0", "1"}, {"1", "2"}, {"true", "false"}, {"yes", "no"}, {"y", "n"}, {"f", "s"}, {"f", "c"}]


def unused_warnings(table: DataTable, filled: Filled, used: set[int], options: Options) -> list[str]:
    warnings = []
    for column in sorted(filled.keys() - used):
        name, distinct = fold(table.label(column)), {c for c in set(filled[column]) if not is_missing(c)}
        if not distinct or (len(filled[column]) > 2 and is_index(table, filled, column)):
            continue
        gaps = len(filled[column]) < len(table.body)
        key = table.label(column) if table.label(column).isidentifier() else str(column + 1)
        # In a table of two nameless columns, the second may be either.
        counted = bool(_COUNT_NAME.fullmatch(name)) or (not name and len(filled) == 2 and column > min(used))
        counted = counted and not options.count and _are_counts(distinct)
        if (
            not options.censored
            and len(distinct) <= FEW
            and _is_status(name, distinct, gaps=gaps, counted=counted)
        ):
            warnings.append(
                f"Column {spell(table, column)} looks like a status: it holds {listed(distinct)}. "
                "It was not used. If some parts had not failed, say which with `censored`, as in "
                f"censored = {{ {key} = VALUE }}."
            )
        elif len({SECONDS.get(fold(cell)) for cell in distinct} - {None}) > 1 and "unit" in name:
            warnings.append(
                f"Column {spell(table, column)} holds several units, {listed(distinct)}, and was not used. "
                'Write each life with its unit in one cell, as in "90 min".'
            )
        elif counted:
            warnings.append(
                f"Column {spell(table, column)} looks like a count, and was not used. "
                "If a row stands for that many parts, set `count` to it."
            )
    return warnings


def _are_counts(distinct: set[str]) -> bool:
    counts = set(map(whole_number, distinct))
    return counts != {1} and all(count is not None and count >= 0 for count in counts)


def _is_status(name: str, distinct: set[str], *, gaps: bool, counted: bool) -> bool:
    cells = {fold(cell) if (whole := whole_number(cell)) is None else f"{whole:g}" for cell in distinct}
    if any(map(_STILL_RUNNING.fullmatch, cells)):
        return True
    varies = len(cells) > 1 or gaps
    if counted and name:
        return False
    if _STATUS_NAME.fullmatch(name):
        return varies or not cells & {*_FAILED, "0", "1"}
    # A named column of 1 and 2 is more often a batch or a rig.
    return (varies and bool(cells & _FAILED)) or (cells in _FLAGS and not (name and cells == {"1", "2"}))
