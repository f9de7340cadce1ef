import pytest
from interval_coverage import CASES, RULES, coverage


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("case", CASES)
def test_intervals_hold_the_true_ratio(case, rule):
    assert coverage(case, RULES[rule], seeds=300) >= 0.93
