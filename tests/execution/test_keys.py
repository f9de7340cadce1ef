import datetime

import numpy as np
import pytest

from arena.execution.keys import digest


def test_values_that_a_plugin_can_tell_apart_have_different_keys():
    day = datetime.date(2020, 4, 4)
    values = [1, 1.0, True, "1", [1], None, day, day.isoformat(), {"a": 1, "b": 2}, {"b": 2, "a": 1}]
    assert len(set(map(digest, values))) == len(values)


def test_a_value_whose_repr_is_cut_short_is_refused():
    with pytest.raises(TypeError, match="ndarray"):
        digest(np.arange(10_000))
