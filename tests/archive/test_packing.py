import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arena import IID, BitSequence, Independent, Ordered, Shuffled
from arena.archive.packing import pack, unpack

N = 1365
LEAVES = st.floats(allow_nan=False) | st.integers() | st.text(max_size=5) | st.none()
VALUES = st.recursive(LEAVES, lambda inner: st.lists(inner) | st.dictionaries(st.text(max_size=3), inner))


@settings(derandomize=True, deadline=None)
@given(st.dictionaries(st.text(max_size=3), VALUES, max_size=3))
def test_every_digit_sign_and_type_comes_back(keys):
    assert json.dumps(unpack(pack(keys))) == json.dumps(keys)


@pytest.mark.parametrize(
    ("law", "most"),
    [
        (Shuffled(np.repeat([0.0, 1e-100, 0.3, 1e100], [1000, 300, 64, 1])), 400),
        (Ordered(100 + np.arange(N, 0, -1) / N), 700),
        (Ordered(1.01 ** np.arange(N)), 9_000),
        (Ordered(np.random.default_rng(0).random(N)), 15_000),
        (IID({0.0: 0.9, 1.5: 0.1}, N), 300),
        (Independent({0.0: 0.5, float(at): 0.5} for at in range(1, N + 1)), 1_500),
        (BitSequence([0, 1] * (N // 2) + [1], N), 200),
    ],
    ids=lambda value: getattr(value, "kind", None),
)
def test_a_long_law_takes_few_bytes(law, most):
    text = pack(law.entry())
    assert unpack(text) == law.entry()
    assert len(text) <= most
