"""Finds the unit that astropy or pint has attached to a value."""

import sys
from collections.abc import Iterator
from typing import Any, TypeAlias

from ..._base.libraries import is_a
from .unwrap import XARRAYS, columns

Unit: TypeAlias = Any  # an astropy unit, a pint unit, MIXED, or None for plain numbers

# This stands for the unit of a table or a list whose series have different units.
MIXED = object()

# Lists are searched only to this depth, so that a list that contains itself ends the search.
DEEPEST_NESTING = 32


def unit_of(value: object) -> Unit:
    """Return the unit of a quantity, or of those in a list or a table."""
    if type(value) in (float, int):
        return None
    if "astropy.units" not in sys.modules and "pint" not in sys.modules:
        return None
    units = _units_in(value, 0)
    first = next(units, None)
    return first if all(are_same_unit(unit, first) for unit in units) else MIXED


def _units_in(value: object, depth: int) -> Iterator[Unit]:
    if is_a(value, *XARRAYS):
        value = value.data
    if is_a(value, "pint.PlainQuantity"):
        yield value.units
    elif is_a(value, "astropy.Quantity", "astropy.BaseColumn", "astropy.NDData"):
        if value.unit is not None:
            yield value.unit
    elif is_a(value, "astropy.Table"):
        yield from _units_in(columns(value), depth + 1)
    elif isinstance(value, list | tuple) and depth < DEEPEST_NESTING:
        for item in value if set(map(type, value)) - {float, int} else ():
            yield from _units_in(item, depth + 1)


def are_same_unit(one: Unit, other: Unit) -> bool:
    """Say whether two units are equal. Units of different libraries never are."""
    return is_a(one, "pint.PlainUnit") == is_a(other, "pint.PlainUnit") and bool(one == other)
