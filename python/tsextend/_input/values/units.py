"""Converts between the units of astropy or pint. The core sees only numbers in the unit of x."""

import sys
from typing import Any

from ..._base.libraries import is_a
from ..._base.messages import warn
from ..._base.types import Array
from ..containers.container import Container
from ..containers.quantities import MIXED, Unit, are_same_unit, unit_of
from .arrays import as_array, is_scalar_array


def measured(container: Container, name: str, *, allow_complex: bool = False) -> tuple[Array, Unit]:
    """Return the numbers in a container and their unit.

    A list of single quantities in different units is converted to the unit of the first.
    """
    unit = container.unit
    if unit is MIXED and isinstance(container.contents, list | tuple):
        quantities = [item for item in container.contents if unit_of(item) is not None]
        if all(map(is_scalar_array, quantities)):
            unit = unit_of(quantities[0])
            items = [in_unit(item, name, unit, "its first value") for item in container.contents]
            return as_array(items, name, allow_complex=allow_complex), unit
    return as_array(container, name, allow_complex=allow_complex), unit


def in_unit(
    value: object, name: str, unit: Unit, owner: str = "x", *, squared: bool = False
) -> Any:
    """Return `value` as numbers of `unit`, or of its square. A value without a unit is unchanged.

    `value` may be an opened Container. `owner` names the argument that `unit` comes from.
    """
    given = value.unit if isinstance(value, Container) else unit_of(value)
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
            f"{name} has a unit, but the series in {owner} differ in their units; convert them "
            "to one unit"
        )
    if isinstance(items := value.contents if isinstance(value, Container) else value, list | tuple):
        return [in_unit(item, name, unit, owner, squared=squared) for item in items]
    if given is MIXED:
        raise ValueError(f"the columns of {name} differ in their units; convert them to one unit")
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


def as_errors(errors: Container, unit: Unit) -> Array:
    """Return standard errors, and refuse them if their unit does not suit values in `unit`.

    They are not converted to that unit, since only their ratios affect a test.
    """
    wanted = _of_differences(unit)
    is_logarithmic = is_a(errors.unit, "astropy.FunctionUnitBase")
    if not (is_logarithmic and are_same_unit(_of_differences(errors.unit), wanted)):
        in_unit(errors, "errors", wanted)
    return measured(errors, "errors")[0]


def _of_differences(unit: Unit) -> Unit:
    """Return the unit of a difference of two values, which is mag for values in ABmag."""
    return unit.function_unit if is_a(unit, "astropy.FunctionUnitBase") else unit


def is_plain_number(unit: Unit) -> bool:
    """Say whether a unit is 1, and not a length or a percentage, say."""
    return unit is not MIXED and str(unit) in ("", "dimensionless")


def in_seconds(unit: Unit) -> float | None:
    """Return the size of a unit of time, or None if it is another unit."""
    try:
        return float(_converted(1.0, unit, "s"))
    except (TypeError, ValueError):
        return None


def _converted(numbers: Any, source: Unit, target: Unit) -> Any:
    if not isinstance(target, str) and are_same_unit(source, target):
        return numbers
    if is_a(source, "pint.PlainUnit"):
        return type(1 * source)(numbers * 1.0, source).m_as(target)
    units = sys.modules["astropy.units"]
    # A cycle is a count, so that cycles a day and 1/day are one unit.
    return source.to(target, numbers * 1.0, [*units.temperature(), (units.cycle, None)])
