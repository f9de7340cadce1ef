"""Turns what users have into a `Distribution`, or says why it cannot be one.

Tables and measurements become `Finite`. A scipy distribution becomes `Finite` if its values are few enough to
list, and otherwise `Lattice` or `Continuous`. Ink must not be negative, and must have a finite mean.
"""

from __future__ import annotations

import math
import sys
from array import array
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from arena.core.errors import InputError, nearest
from arena.distributions.agreement import check_agreement
from arena.distributions.base import Array, Distribution
from arena.distributions.continuous import Continuous
from arena.distributions.finite import Finite
from arena.distributions.lattice import Lattice
from arena.distributions.lives import Lives
from arena.distributions.measured import Fitted, Measured
from arena.distributions.scipy_adapter import ScipyAdapter, adapt_scipy, parameter_names, quiet
from arena.distributions.tail import FAR

_MOST_ATOMS = 100_001  # a discrete distribution is listed up to this many values, as from 0 to 100,000


def as_distribution(given: object) -> Distribution:
    """Accept a scipy.stats distribution, a {value: chance} table, or measurements, censored or not."""
    if isinstance(given, Mapping):
        return _from_pairs(given.items())
    if isinstance(given, Distribution):
        return given
    # Nobody can hold a scipy distribution without having imported scipy.
    if (stats := sys.modules.get("scipy.stats")) and not isinstance(given, list | tuple | np.ndarray):
        if isinstance(given, stats.CensoredData):
            return _from_censored(given)
        if source := adapt_scipy(given):
            return _from_scipy(source)
    if isinstance(given, type):
        raise InputError(f"{given.__name__} is a class. Call it with its parameters to get a distribution.")
    if hasattr(given, "__array__") or (isinstance(given, Sequence) and not isinstance(given, str | bytes)):
        return _from_measurements(given)
    raise InputError(
        "A distribution is a scipy.stats one, a {value: chance} table or a list of measurements, "
        f"not {given!r:.60}."
    )


def from_entry(entry: Mapping[str, Any]) -> Distribution:
    """The distribution that a tournament file declares: the reverse of `Distribution.entry`."""
    if not isinstance(entry, Mapping) or not ("name" in entry or "values" in entry):
        raise InputError(
            'Declare a distribution as { name = "expon", scale = 2 } or as '
            f"{{ values = [1, 2], chances = [0.5, 0.5] }}, not as {entry!r:.60}."
        )
    if "name" not in entry:
        _check_keys("A table", entry, ["values", "chances"])
        values, chances = entry["values"], entry.get("chances")
        if not isinstance(values, list | tuple) or not isinstance(chances, list | tuple | None):
            raise InputError("The values and the chances of a table must be lists of numbers.")
        if chances is None:
            return _from_measurements(values)
        if len(values) != len(chances):
            raise InputError(
                f"A table needs one chance for each value, not {len(chances)} for {len(values)}."
            )
        return _from_pairs(zip(values, chances, strict=True))

    from scipy import stats

    name, parameters = str(entry["name"]), {key: entry[key] for key in entry if key != "name"}
    families = {
        k: v for k, v in vars(stats).items() if isinstance(v, stats.rv_continuous | stats.rv_discrete)
    }
    if name not in families:
        raise InputError(f"scipy.stats has no distribution named {name!r}.{nearest(name, families)}")
    shapes, optional = parameter_names(families[name])
    _check_keys(name, parameters, shapes + optional)
    if missing := [shape for shape in shapes if shape not in parameters]:
        raise InputError(f"{name} needs a value for {' and '.join(missing)}.")
    for key, value in parameters.items():
        if isinstance(value, bool) or not isinstance(value, Real | list | tuple):
            raise InputError(f"The parameter {key} of {name} must be a number, not {value!r:.60}.")
    try:
        with quiet():
            frozen = families[name](**parameters)
    except (TypeError, ValueError, ArithmeticError) as error:
        raise InputError(f"{name} has invalid parameters: {error}") from None
    return as_distribution(frozen)


def from_lives(lives: Lives, fitted: Mapping[str, Any] | None = None) -> Measured | Fitted:
    """The estimate from a life test: the distribution that `fitted_entry` gave for it, or else its own."""
    if fitted is None:
        return Measured.from_lives(lives)
    try:
        member = from_entry(fitted)
    except InputError as error:
        raise InputError(f"The fit cannot be used, so set `fit` to another family. {error}") from None
    assert isinstance(member, Continuous)
    return Fitted(member._scipy, lives)


def _check_keys(owner: str, given: Iterable[str], known: list[str]) -> None:
    for key in given:
        if key not in known:
            raise InputError(f"{owner} has no parameter {key!r}.{nearest(str(key), known)}")


def _amount(given: Any, what: str) -> float:
    if not isinstance(given, float | int | Real | Decimal):
        raise InputError(f"Each {what} must be a number, not {given!r:.60}.")
    try:
        number = float(given)
    except (OverflowError, ValueError):
        number = math.inf
    if not math.isfinite(number):
        raise InputError(f"Each {what} must be finite, not {number}.")
    if number < 0:
        raise InputError(f"No {what} can be negative, but one is {number:g}.")
    return number + 0.0


def _from_pairs(pairs: Iterable[tuple[Any, Any]]) -> Finite:
    chances: dict[float, float] = {}
    for given_value, given_chance in pairs:
        if chance := _amount(given_chance, "chance in a table"):
            value = _amount(given_value, "value in a table")
            chances[value] = chances.get(value, 0.0) + chance
    total = math.fsum(min(chance, 1e100) for chance in chances.values())
    if abs(total - 1) > 1.000001e-6:
        raise InputError(f"The chances in a table must add up to 1, not {total:.9g}.")
    if abs(total - 1) < 1e-15 and len(chances) > 1:
        total = 1.0  # so that a table comes back from its entry digit for digit
    values = sorted(chances)
    shares = [chances[value] / total for value in values]
    return Finite(array("d", values).tobytes(), array("d", shares).tobytes(), values[-1])


def _from_measurements(given: Any) -> Finite:
    if np.ma.is_masked(given):
        raise InputError("Some measurements are masked. Leave them out with .compressed().")
    data = np.asarray(given, dtype=None if hasattr(given, "__array__") else object)
    if data.ndim != 1 or not data.size:
        raise InputError("Measurements must be a flat list of one or more numbers.")
    if data.dtype.kind not in "iuf" or not np.all(np.isfinite(data) & (data >= 0)):
        items = data.tolist() if data.dtype.kind in "iufbOUS" else data
        data = np.array([_amount(item, "measurement") for item in items])
    values, counts = np.unique(data.astype(float), return_counts=True)
    return Measured.counted(values, counts.astype(float))


def _from_censored(given: Any) -> Measured:
    """From a `scipy.stats.CensoredData`, which has no public way to its values."""
    if len(given._left) or len(given._interval):
        raise InputError("Only right-censored measurements can be used: parts that had not failed yet.")
    values = [_amount(value, "measurement") for value in (*given._uncensored, *given._right)]
    if not values:
        raise InputError("Measurements must be a flat list of one or more numbers.")
    return Measured.from_lives(Lives.of(values, censored=np.arange(len(values)) >= len(given._uncensored)))


def _from_scipy(source: ScipyAdapter) -> Distribution:
    if source.atoms:
        return _from_pairs(zip(*source.atoms, strict=True))
    if source.low < 0:
        fix = "shift it with loc" if source.discrete else "truncate it at 0 (scipy.stats.truncate, truncnorm)"
        raise InputError(f"{source.name} can go negative, down to {source.low:g}, and ink cannot: {fix}.")
    if source.discrete and source.top - source.low < _MOST_ATOMS:
        k = np.arange(round(source.low - source.loc), round(source.top - source.loc) + 1, dtype=float)
        chances = source.ask("density", k)
        if not (np.all(chances >= 0) and abs(chances.sum() - 1) <= 1e-6):
            raise InputError(
                f"The chances of {source.name} add up to {chances.sum():.9g}. Check its parameters."
            )
        return Finite.of(source.loc + k, chances, source.name, source.entry)
    if not source.low < source.top:
        raise InputError(f"{source.name} is too narrow for doubles. Give it as {{{source.low:g}: 1}}.")
    if source.top == math.inf:
        _check_mean(source)
    distribution = Lattice(source) if source.discrete else Continuous(source)
    check_agreement(distribution)
    return distribution


def _check_mean(source: ScipyAdapter) -> None:
    """The mean is finite if the density ends up falling faster than x ** -2. scipy's `mean` is no guide."""
    start = source.low - source.loc if source.discrete else source.low
    x, logs = np.empty(0), np.empty(0)
    with quiet():
        for exponents in (np.arange(0, 16, 2), np.arange(16, 1000, 4)):
            more = start + source.scale * 2.0**exponents
            more = more[more < FAR]
            x = np.append(x, more)
            logs = np.append(logs, _log_density(source, np.round(more) if source.discrete else more))
            if logs.size > 1 and logs[-1] < -600 and logs[-1] <= logs[-2] and logs.max() > -600:
                break
        seen = np.isfinite(logs) & (logs > -650)
        powers = -np.diff(logs[seen][-4:]) / np.diff(np.log(x[seen][-4:]))
    if len(powers) == 3 and x[seen][-1] > 1e20 * source.scale and powers.max() < 2 + 1e-9:
        steady = np.ptp(powers) < 1e-3
        reason = "no finite mean" if steady else "a tail too heavy to find a finite mean in doubles"
        raise InputError(f"{source.name} has {reason}. Truncate it, or choose a lighter tail.")


def _log_density(source: ScipyAdapter, x: Array) -> Array:
    if "log_density" in source.methods:
        return source.ask("log_density", x)
    return np.log(source.ask("sf", x) / x)  # in a power tail, sf / x falls as the density does
