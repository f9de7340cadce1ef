"""Distributions of ink: tables, measurements, scipy's, and the maximum of independent draws."""

from arena.distributions.base import Distribution
from arena.distributions.convert import as_distribution, from_entry
from arena.distributions.maximum import maximum_of

__all__ = ["Distribution", "as_distribution", "from_entry", "maximum_of"]
