"""Places values on a logarithmic axis and chooses its ticks. It works in logarithms to avoid overflow."""

import math
from collections.abc import Iterable

import attrs

from arena.publish import digits

_DECADES = 3  # on a wider axis, one very large ratio would squeeze all the others together


@attrs.frozen
class Scale:
    """A range of powers of ten. Places on it are logarithms, so that 1e300 overflows nothing."""

    low: float
    high: float

    @classmethod
    def of(cls, values: Iterable[float | None], *, decades: float = _DECADES, margin: float = 0.0) -> "Scale":
        """The range of the values that lie within `decades` of the smallest."""
        logs = [math.log10(value) for value in values if value is not None and 0 < value < math.inf] or [0.0]
        low = min(logs)
        # The axis spans at least 0.1 of a decade, so that it has a length even if all values are equal.
        high = max(max(log for log in logs if log <= low + decades), low + 0.1)
        return cls(low - margin * (high - low), high + margin * (high - low))

    def place(self, value: float) -> float:
        """Where `value` is drawn: at the nearer edge if it is off the scale."""
        return min(max(math.log10(value), self.low), self.high) if value > 0 else self.low

    def share(self, value: float) -> float:
        """The place of `value`, from 0 to 1."""
        return (self.place(value) - self.low) / (self.high - self.low)

    def value(self, share: float) -> float:
        """The inverse of `share`."""
        return math.pow(10, min(self.low + share * (self.high - self.low), 308))  # 1e309 overflows

    def exceeded_by(self, value: float) -> bool:
        """Whether `value` is off the top."""
        return value > 0 and math.log10(value) > self.high

    def ticks(self, most: int = 6) -> dict[float, str]:
        """At most `most` round numbers, as labels keyed by place. The finest steps that fit are used."""
        powers = range(math.floor(self.low), min(math.ceil(self.high), 307) + 1)
        fine = (1, 1.1, 1.2, 1.4, 1.6, 1.8, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 9)
        for steps in (fine, (1, 1.5, 2, 3, 4, 5, 7), (1, 2, 5), (1, 3), (1,)):
            values = [float(f"{step}e{power}") for power in powers for step in steps]
            values = [value for value in values if value and self.low <= math.log10(value) <= self.high]
            if len(values) <= most:
                break
        values = values[:: math.ceil(len(values) / most) or 1]
        return {math.log10(v): f"{v:g}" if v < 1e6 else digits.lower(v) for v in values}
