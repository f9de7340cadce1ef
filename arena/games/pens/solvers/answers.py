"""Says in plain words whether testing pays, and what to do next."""

from __future__ import annotations

from arena.distributions.measured import Fitted, Measured, assumptions
from arena.games.pens.solvers.advice import Advice
from arena.games.pens.solvers.solution import Mix, number, worded

DRAIN = "To drain a pen is to use it up, in order to learn what it held."


def exact_answer(gain: float, untested: float, *, optimal: bool) -> str:
    """For a law that is known, so that the gain has no interval."""
    if not untested:
        return ""
    if gain > 1:
        return (
            f"Testing pays: it leaves {_life(gain * untested)} ink on average, against {_life(untested)} "
            f"with no test, which is {_times(gain)} times as much."
        )
    verdict = "Testing does not pay" if optimal else "No test that was found pays"
    return f"{verdict}: a pen that is kept with no test holds {_life(untested)} ink on average."


def next_move(mix: Mix, top: float) -> str:
    """What to do with the next pen, which holds at most `top`."""
    tests = {threshold: chance for threshold, chance in mix.items() if threshold < top}
    if not tests:
        return "Drain the next pen: use it up, in order to learn what it held. Then"
    if len(tests) == len(mix):
        return f"Test the next pen up to {worded(mix, top)}, and keep it if it passes. If it runs dry,"
    return (
        f"Draw at random how far to test the next pen: {worded(mix, top)}. {DRAIN} Keep a pen that passes a "
        "shorter test. If it runs dry,"
    )


def measured_answer(advice: Advice, distribution: Measured | Fitted) -> str:
    """For new parts like measured ones: whether testing pays, how long to test, and the life to expect."""
    mean, (gain, low, high) = distribution.mean(), advice.gain
    n, tests = advice.runs[-1][0].stop, [threshold for _, threshold in advice.runs if threshold]
    parts = distribution.lives.parts
    unproven = f"Testing does not pay, as far as {parts:,} measured part{'s' * (parts > 1)} can show."
    expect = f"untested, and expect a life of {_life(mean)}."
    if n == 1:
        return f"Testing does not pay with only one part. Use it {expect}"
    if high == 1 and not tests:
        return f"{unproven} Use any of the {n:,} new parts {expect}"
    if not tests:
        action = "Only check that a part works at all, and use the first that does."
    elif len(tests) == 1:
        action = (
            f"Test one part after another up to {number(tests[0])}, and use the first that survives. "
            f"If it comes to part {advice.runs[-1][0].start + 1:,} of the {n:,}, use that one untested."
        )
    else:
        action = (
            f"Test the first part up to {number(tests[0])}, and later ones as in the table. "
            "Use the first that survives its test."
        )
    return (
        f"{'Testing pays.' if low > 1 else unproven} {action} Expect the part that you use to have a life of "
        f"{_life(gain * mean, 4)} left, against {_life(mean)} for an untested part. That is {_times(gain)} "
        f"times as much, with a 95% interval of {_times(low)} to {_times(high)}."
    )


def measured_notes(advice: Advice, distribution: Measured | Fitted, score: float, ratio: float) -> str:
    """How the answer was reached, and what it assumes. Each line is a paragraph."""
    _, low, high = advice.single_gain
    if any(threshold for _, threshold in advice.runs):
        method = "The gain was measured on parts that the thresholds were not chosen on."
    elif high > advice.gain.high:
        method = (
            f"Judged on parts that it was not chosen on, the best test gives {_times(low)} to {_times(high)} "
            "times the life of an untested part (95% interval). That is no clear gain, but more measurements "
            "might show one."
        )
    else:
        method = "The measurements show no sign that a test would help."
    lines = [f"{method} A test up to 0 only checks that a part works.", *assumptions(distribution)]
    if score > distribution.mean() * advice.gain.estimate * 1.001:
        lines.append(
            f"If the estimated lives were exactly right, the best play would leave {_life(score)} on "
            f"average, at a ratio of {ratio:.4f}. That play is fitted to these very measurements, so do not "
            "count on it."
        )
    return "\n".join(lines)


def _life(amount: float, digits: int = 6) -> str:
    """Rounded, and with no exponent for millions of cycles."""
    return number(float(f"{amount:.{digits}g}"))


def _times(gain: float) -> str:
    """Two decimals, or as many more as keep a gain from looking like none."""
    return next((text for digits in range(2, 7) if float(text := f"{gain:.{digits}f}") != 1), "1.00")
