"""The players' recorded parameters as values, and as columns for a table."""

from __future__ import annotations

import ast
import re
from collections.abc import Mapping

Value = bool | int | float | str

# The columns that records and CSV reports have of their own. A parameter of such a name gets a prefix.
_TAKEN = re.compile(
    r"division|n|rank|player|adversary|status|message|fault|law|method|games|score|chance|guarantee|capped"
    r"|(ratio|ratio_low|ratio_high|ratio_text)(_\d+)?|interval_text|marks|worst_adversary|worst_case|refuted"
    r"|over|over_floor|floor|floor_adversary|incomplete|tournament|seed|version|partial|cost|keep"
    r"|change|previous_rank|previous_ratio|settled|found_by|parameter_.*"
)
_NUMPY_SCALAR = re.compile(r"np\.(?:float\d+|u?int\d+|str_)\((.*)\)|np\.(True|False)_")
_LONGEST_NUMBER = 100  # characters; longer text is not worth parsing


def value_of(written: str) -> Value:
    """The number, truth value or string that Python wrote so. Anything else stays as it was written."""
    scalar = _NUMPY_SCALAR.fullmatch(written)
    text = (scalar[1] or scalar[2]) if scalar else written
    if text in ("inf", "-inf"):
        return float(text)
    try:
        value = ast.literal_eval(text) if len(text or "") <= _LONGEST_NUMBER else None
    except (ValueError, SyntaxError, TypeError):
        return written
    return value if isinstance(value, Value) else written


def parameter_columns(
    players: Mapping[str, Mapping[str, str]],
) -> tuple[list[str], dict[str, dict[str, Value]]]:
    """The name of a column for each parameter that any player has, and each player's values under them."""
    values = {
        player: {
            "parameter_" * bool(_TAKEN.fullmatch(key)) + key: value_of(written)
            for key, written in parameters.items()
        }
        for player, parameters in players.items()
    }
    return sorted({name for own in values.values() for name in own}), values
