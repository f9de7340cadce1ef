"""Recognises durations, such as "1:30:00", "1h 30m" and "90 min", and brings a column of them to one unit.

A column that is written in a single unit keeps its numbers. Any other is converted to hours.
"""

import re
from typing import NamedTuple

_NAMES = {
    604_800: "w wk wks week weeks",
    86_400: "d day days",
    3_600: "h hr hrs hour hours std",
    60: "m min mins minute minutes",
    1: "s sec secs second seconds",
    0.001: "ms",
}
SECONDS = {name: seconds for seconds, names in _NAMES.items() for name in names.split()}

_UNIT = "|".join(sorted(SECONDS, key=len, reverse=True))
_TERM = re.compile(rf"(\d(?:[\d.,'’\s]{{0,20}}\d)?) ?({_UNIT})\.?,? ?(?:and )?", re.IGNORECASE)
# Python and pandas write "2 days, 1:30:00" and "2 days 01:30:00".
_CLOCK = re.compile(r"(?:(\d{1,9}) ?(?:days?|d),? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_ISO = re.compile(r"P(\d+D)?T((?:[\d.,]{1,20}[HMS]){1,3})")


class Duration(NamedTuple):
    """`seconds`, and then `amount` times `unit`. The amount is text until its decimal mark is known."""

    seconds: float
    amount: str
    unit: str
    form: str  # "one unit", "several units", or "two fields" for "1:30", whose unit is not stated

    def hours(self, amount: float) -> float:
        return (self.seconds + amount * SECONDS[self.unit]) / 3600


def duration(cell: str) -> Duration | None:
    if clock := _CLOCK.fullmatch(cell):
        days, hours, minutes, seconds = (float(field.replace(",", ".")) for field in clock.groups("0"))
        total = ((24 * days + hours) * 60 + minutes) * 60 + seconds
        return Duration(total, "0", "s", "several units" if clock[1] or clock[4] else "two fields")
    if iso := _ISO.fullmatch(cell):
        cell = "".join(iso.groups(""))
    elif re.fullmatch(r"\d+ ?h ?[0-5]\d", cell):  # "1h30"
        cell += "min"
    terms, at = [], 0
    while term := _TERM.match(cell, at):
        terms.append((term[1], term[2].casefold()))
        at = term.end()
    if not terms or at < len(cell) or any(unit not in SECONDS for _, unit in terms):
        return None
    sizes = [SECONDS[unit] for _, unit in terms]
    if sizes != sorted(set(sizes), reverse=True) or not all(amount.isdecimal() for amount, _ in terms[:-1]):
        return None
    whole = sum(float(amount) * SECONDS[unit] for amount, unit in terms[:-1])
    return Duration(whole, *terms[-1], "one unit" if len(terms) == 1 and not iso else "several units")


def in_one_unit(durations: list[Duration], amounts: list[float]) -> tuple[list[float], str]:
    """The durations as numbers, given their amounts as numbers, and the name of their unit."""
    if all(each.form == "one unit" for each in durations) and len({SECONDS[d.unit] for d in durations}) == 1:
        return amounts, durations[0].unit
    unit = "hours (or minutes, if 1:30 is 90 seconds)" if durations[0].form == "two fields" else "hours"
    return [each.hours(amount) for each, amount in zip(durations, amounts, strict=True)], unit
