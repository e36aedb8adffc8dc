"""Units, as astropy and pint attach them. The core sees only numbers, all in the unit of x."""

import sys
from collections.abc import Iterator
from typing import Any

from .._base.libraries import is_a
from .._base.messages import warn
from .arrays import Array, as_array, is_scalar_array
from .containers import XARRAYS, columns

# The unit of a table or a list whose series have different ones.
MIXED = object()


def measured(value: Any, name: str, *, allow_complex: bool = False) -> tuple[Array, Any]:
    """Return the numbers in `value` and their unit, which may be None or MIXED."""
    unit = unit_of(value)
    if unit is MIXED and isinstance(value, list | tuple):
        quantities = [item for item in value if unit_of(item) is not None]
        if all(map(is_scalar_array, quantities)):
            unit = unit_of(quantities[0])
            value = in_unit(value, name, unit, "its first value")
    return as_array(value, name, allow_complex=allow_complex), unit


def unit_of(value: Any) -> Any:
    """Return the unit of a quantity, or of those in a list or a table."""
    if type(value) in (float, int):
        return None
    if "astropy.units" not in sys.modules and "pint" not in sys.modules:
        return None
    units = _units_in(value, 0)
    first = next(units, None)
    return first if all(_same(unit, first) for unit in units) else MIXED


def in_unit(value: Any, name: str, unit: Any, owner: str = "x", *, squared: bool = False) -> Any:
    """Return `value` with any quantities in it as numbers of `unit`, or of its square."""
    given = unit_of(value)
    if given is None:
        return value
    if unit is None:
        if not is_plain_number(given):
            warn(
                f"{name} has a unit{'' if given is MIXED else f' ({given})'} and {owner} has none, "
                f"so its numbers are used as they are; give {owner} its unit too, or pass {name} "
                "as plain numbers",
                UserWarning,
            )
        return as_array(value, name)
    if unit is MIXED:
        raise ValueError(
            f"{name} has a unit, but the series in {owner} differ in theirs; convert them to one"
        )
    if isinstance(value, list | tuple):
        return [in_unit(item, name, unit, owner, squared=squared) for item in value]
    if given is MIXED:
        raise ValueError(f"the columns of {name} differ in their units; convert them to one")
    numbers = as_array(value, name)
    try:
        if not squared:
            return _converted(numbers, given, unit)
        # A variance is of differences, which the zero of a temperature scale does not move.
        root, unit = given**0.5, _of_differences(unit)
        return numbers * (_converted(1.0, root, unit) - _converted(0.0, root, unit)) ** 2
    except (TypeError, ValueError, AttributeError) as error:
        wanted = f"the square of {unit}" if squared else unit
        raise ValueError(
            f"{name} is in {str(given) or 'no unit'}, which cannot be converted to {wanted}, as "
            f"{owner} needs; give it in that unit, or as plain numbers"
        ) from error


def check_errors_unit(errors: Any, unit: Any) -> None:
    """Refuse standard errors whose unit does not suit values in this unit."""
    given = unit_of(errors)
    is_logarithmic = is_a(given, "astropy.FunctionUnitBase")
    if not (is_logarithmic and _same(_of_differences(given), _of_differences(unit))):
        in_unit(errors, "errors", _of_differences(unit))


def _of_differences(unit: Any) -> Any:
    """Return the unit of a difference of two values, which is mag for values in ABmag."""
    return unit.function_unit if is_a(unit, "astropy.FunctionUnitBase") else unit


def is_plain_number(unit: Any) -> bool:
    """Say whether a unit is 1, and not a length or a percentage, say."""
    return unit is not MIXED and str(unit) in ("", "dimensionless")


def in_seconds(unit: Any) -> float | None:
    """Return the size of a unit of time, or None if it is another unit."""
    try:
        return float(_converted(1.0, unit, "s"))
    except (TypeError, ValueError):
        return None


def _units_in(value: Any, depth: int) -> Iterator[Any]:
    if is_a(value, *XARRAYS):
        value = value.data
    if is_a(value, "pint.PlainQuantity"):
        yield value.units
    elif is_a(value, "astropy.Quantity", "astropy.BaseColumn", "astropy.NDData"):
        if value.unit is not None:
            yield value.unit
    elif is_a(value, "astropy.Table"):
        yield from _units_in(columns(value), depth + 1)
    elif isinstance(value, list | tuple) and depth < 32 and set(map(type, value)) - {float, int}:
        for item in value:
            yield from _units_in(item, depth + 1)


def _same(one: Any, other: Any) -> bool:
    return is_a(one, "pint.PlainUnit") == is_a(other, "pint.PlainUnit") and bool(one == other)


def _converted(numbers: Any, source: Any, target: Any) -> Any:
    if not isinstance(target, str) and _same(source, target):
        return numbers
    if is_a(source, "pint.PlainUnit"):
        return type(1 * source)(numbers * 1.0, source).m_as(target)
    units = sys.modules["astropy.units"]
    # A cycle is a count, so that cycles a day and 1/day are one unit.
    return source.to(target, numbers * 1.0, [*units.temperature(), (units.cycle, None)])
