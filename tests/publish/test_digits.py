from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arena import Row
from arena.publish import digits, marks


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1, "1.000"),
        (6.05174, "6.052"),
        (9.99996, "10.00"),
        (1365, "1365"),
        (123456.7, "123457"),
        (999999.9, "1.00000e6"),
        (1.23456e300, "1.235e300"),
        (1e-280, "1.000e-280"),
        (0.0, "0"),
    ],
)
def test_exact_figures(value, text):
    assert digits.exact(value) == text


@pytest.mark.parametrize(
    ("ratio", "low", "high", "texts"),
    [
        (6.0512, 5.93, 6.19, ("~6.05", "5.93 to 6.19")),
        (6.0512, 5.9399, 6.1801, ("~6.05", "5.93 to 6.19")),
        (6.0512, 6.0401, 6.0623, ("~6.051", "6.040 to 6.063")),
        (1234.0, 1.29, 56789.0, ("~1200", "1.2 to 57000")),
        (2e299, 1.957e299, 2.043e299, ("~2.000e299", "1.957e299 to 2.043e299")),
    ],
)
def test_sampled_figures_follow_their_interval(ratio, low, high, texts):
    row = Row(rank=1, player="p", method="sampled", ratio=ratio, ratio_low=low, ratio_high=high)
    assert (marks.ratio(row), marks.interval(row)) == texts


@settings(derandomize=True, deadline=None)
@given(st.lists(st.floats(1e-300, 1e300) | st.floats(1, 20), min_size=3, max_size=3).map(sorted))
def test_the_written_interval_holds_the_true_one_and_the_written_ratio(figures):
    low, ratio, high = figures
    row = Row(rank=1, player="p", method="sampled", ratio=ratio, ratio_low=low, ratio_high=high)
    start, end = map(Decimal, marks.interval(row).split(" to "))
    assert 0.9 * low <= float(start) <= low
    assert high <= float(end) <= 1.1 * high
    assert start <= Decimal(marks.ratio(row).removeprefix("~")) <= end


def test_sizes_are_never_rounded():
    sizes = [1365, 10**5, 10**12, 10**12 + 1]
    assert list(map(digits.size, sizes)) == ["1365", "100,000", "10^12", "1,000,000,000,001"]
