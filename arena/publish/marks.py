"""How a ratio and its qualifications are written. The marks are ASCII, so every format can share them."""

import math
from collections.abc import Iterable

from arena.publish import digits
from arena.publish.excerpt import left_out
from arena.results.records import Leaderboard, Pairing, Row

SAMPLED = "~"
PROVEN = "*"
FOUND = "+"
REFUTED = "refuted"
OVER = "over"
OPTIMAL = "optimal"
UNSETTLED = "!"
CAPPED = "?"
SHARED = "="
UNRANKED = "-"
AT_LEAST = "at least"
OPEN_ENDED = "or more"
INCOMPLETE = "incomplete"

_VAGUE = 10  # a pairing that was left with a few games can have an estimate this many times its lower bound

# Each line fits a terminal of 80 columns after its mark.
LEGEND = {
    SAMPLED: "estimated from sampled games; a figure without it is calculated",
    FOUND: "only the worst case found, so the true ratio is at least this",
    UNSETTLED: "unsettled: its search ran out of games, so a longer one may find worse",
    PROVEN: "worst case proven against these adversaries",
    OVER: "searches stop at a ratio of 1,000 n, so these rows share the last rank",
    OPTIMAL: "its guarantee is within 1% of the floor",
    REFUTED: "the whole interval lies above the declared guarantee",
    AT_LEAST: "the player scored too little for an estimate, so this is a 95% bound",
    digits.INFINITY: "the player provably scores nothing",
    OPEN_ENDED: "the true worst case may be higher by any amount",
    CAPPED: "sampling hit its limit of games before it reached the precision asked for",
    SHARED: "shared rank: these rows cannot be told apart",
    UNRANKED: "unranked; the status (error, timeout or unfair) stands in place of the ratio",
    INCOMPLETE: "an adversary broke, so the ratios may be too low",
}
READING = "Lower ratios are better. No player can beat the floor."


def legend(used: Iterable[str]) -> list[tuple[str, str]]:
    """The marks in use with their meanings, and always the one whose absence means something."""
    wanted = {SAMPLED, *used}
    return [(mark, meaning) for mark, meaning in LEGEND.items() if mark in wanted]


def is_exact(record: Row | Pairing) -> bool:
    """Whether the ratio was calculated. A file without `method` shows it by a one-point interval."""
    if record.ratio is None:
        return False
    if record.method is None:
        return record.ratio_low == record.ratio_high == record.ratio
    return record.method == "exact"


def has_figures(record: Row | Pairing) -> bool:
    """Whether there is a ratio, or at least a bound on it, that may be shown."""
    return record.status == "ok" and (record.ratio is not None or record.ratio_low is not None)


def only_bounded(record: Row | Pairing) -> bool:
    """Whether all that is known is a lower bound."""
    if isinstance(record, Pairing) and record.ratio and record.ratio_low:
        return record.ratio > _VAGUE * record.ratio_low
    return has_figures(record) and not record.unbounded and (record.ratio is None or bool(_over(record)))


def _over(record: Row | Pairing) -> float | None:
    return record.over if isinstance(record, Row) else None


def is_over(record: Row | Pairing) -> bool:
    """Whether the ratio is shown to be finite but above the point at which searches stop."""
    limit = _over(record)
    return bool(limit and only_bounded(record) and (record.ratio_low or 0.0) >= limit)


def magnitude(record: Row | Pairing) -> float | None:
    """The number by which a record is sorted and drawn."""
    if not has_figures(record):
        return None
    if is_over(record):
        return _over(record)
    return record.ratio_low if only_bounded(record) else record.ratio


def ratio(record: Row | Pairing, over: float = 1.0) -> str:
    """The ratio divided by `over`, or the status of a record that has none."""
    value = magnitude(record)
    if value is None:
        return "unknown" if record.status == "ok" else record.status
    if is_over(record):
        return f"{OVER} {math.floor(value / over):,}"
    if only_bounded(record):
        return f"{AT_LEAST} {digits.lower(value / over)}"
    if record.unbounded or is_exact(record):
        return digits.exact(value / over)
    return SAMPLED + digits.estimate(value / over, _width(record) / over)


def interval(record: Row | Pairing) -> str:
    """The 95% interval, rounded outwards."""
    if not has_figures(record):
        return ""
    if record.ratio_low is None or is_over(record):
        return ""
    if record.unbounded or is_exact(record):
        found = isinstance(record, Row) and record.worst_case != "proven" and not record.unbounded
        return f"{digits.exact(record.ratio_low)} {OPEN_ENDED}" if found else "exact"
    if record.ratio_high is None or record.ratio_high == math.inf or _over(record):
        return f"{digits.lower(record.ratio_low)} {OPEN_ENDED}"
    width = _width(record)
    return f"{digits.lower(record.ratio_low, width)} to {digits.upper(record.ratio_high, width)}"


def chance(row: Row) -> str:
    """The chance of winning, in per cent."""
    if only_bounded(row) and row.ratio_low:
        return f"at most {digits.upper(min(100 / row.ratio_low, 100))}%"
    if row.chance is None or not has_figures(row):
        return ""
    if row.unbounded or is_exact(row):
        return f"{digits.exact(100 * row.chance)}%"
    width = 100 / row.ratio_low - 100 / row.ratio_high if row.ratio_low and row.ratio_high else math.inf
    return f"{SAMPLED}{digits.estimate(100 * row.chance, width)}%"


def flags(row: Row) -> str:
    """The marks that follow a row's ratio."""
    if not has_figures(row):
        return ""
    certainty = PROVEN if row.worst_case == "proven" else "" if only_bounded(row) or row.unbounded else FOUND
    return certainty + UNSETTLED * (row.settled is False) + CAPPED * bool(row.capped)


def peers(row: Row, board: Leaderboard) -> int:
    """How many other rows share this one's rank."""
    if row.rank is None:
        return 0
    return sum(other.rank == row.rank for other in (*board.rows, *left_out(board))) - 1


def rank(row: Row, board: Leaderboard) -> str:
    """The rank, marked if it is shared."""
    return UNRANKED if row.rank is None else f"{row.rank}{SHARED * bool(peers(row, board))}"


def used_by_figure(record: Row | Pairing) -> set[str]:
    """The keys of `LEGEND` that apply to a ratio and its interval."""
    shown = has_figures(record)
    applies = {
        SAMPLED: shown and not is_exact(record) and not record.unbounded,
        AT_LEAST: only_bounded(record) and not is_over(record),
        OVER: is_over(record),
        digits.INFINITY: shown and record.unbounded,
        OPEN_ENDED: interval(record).endswith(OPEN_ENDED),
    }
    return {mark for mark, holds in applies.items() if holds}


def used_by(row: Row, board: Leaderboard) -> set[str]:
    """The keys of `LEGEND` that apply to a row."""
    applies = {
        REFUTED: row.refuted,
        SHARED: peers(row, board) > 0,
        UNRANKED: row.rank is None,
        INCOMPLETE: bool(board.incomplete),
    }
    return {mark for mark, holds in applies.items() if holds} | used_by_figure(row) | set(flags(row))


def _width(record: Row | Pairing) -> float:
    if record.ratio_low is None or record.ratio_high is None:
        return math.inf
    return record.ratio_high - record.ratio_low
