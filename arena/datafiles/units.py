"""Recognises a row of units under a header, by its brackets or by a list of the usual units."""

import re

from .cells import GridRow, fold, is_missing, is_value
from .durations import SECONDS

_OTHERS = (
    "y yr yrs year years mo month months stunden heures horas "
    "cycle cycles kcycles cyc rev revs km mi miles mm cm ml l g kg n kn pa kpa mpa psi ksi bar "
    "v kv mv volt volts a ma ah mah wh kwh hz rpm k °c °f degc μs μm % pcs pieces units"
)
_USUAL = {*SECONDS, *_OTHERS.split()}
_BRACKETED = re.compile(r"\((.*)\)|\[(.*)\]|in (\S+)")


def unit_name(cell: str) -> str:
    found = _BRACKETED.fullmatch(cell)
    name = "".join(found.groups("")).strip() if found else cell
    return "" if is_missing(name) else name


def is_units(row: GridRow, *, under_header: bool) -> bool:
    """Whether the row has no value, and most of its words are units.

    A header such as "id, hours" has half, so half is enough only if the row above is known to be the header.
    """
    words = [cell for cell in row.cells if unit_name(cell)]
    known = sum(map(_is_unit, words))
    return bool(known) and 2 * known + under_header > len(words) and not any(map(is_value, words))


def _is_unit(cell: str) -> bool:
    name = unit_name(cell)
    return fold(name).rstrip(".") in _USUAL or (name != cell and any(map(str.isalpha, name)))
