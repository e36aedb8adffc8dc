"""Recognises numbers that probably spell dates, in a form that is too ambiguous to be read.

Examples are 2015.01 for a month, 150131 for a day, 201552 for a week and 20154 for a quarter. Their
last field starts again at 1 after a telltale largest value, where a true number would run on.
"""

from typing import NamedTuple

import numpy as np

from ..._base.types import Array

# For each form, these are the number at which its last field would carry, and the largest values
# that the field can reach.
_LAST_FIELDS = {
    "years and quarters": (10, (4,)),
    "years and months": (100, (12,)),
    "dates that end in the day": (100, (30, 31)),
    "years and weeks": (100, (52, 53)),
}
# Fewer numbers could show such a pattern by accident.
_FEWEST = 8
# A long array is read in full only if this many numbers at its start look like dates.
_FIRST_READ = 1000


class DateCode(NamedTuple):
    """What some numbers seem to spell."""

    fields: str
    is_consecutive: bool  # whether each is the date after the one before


def find_date_code(numbers: Array) -> DateCode | None:
    """Return what a flat array of numbers seems to spell, if that is dates."""
    if len(numbers) < _FEWEST or not 101 <= numbers[0] < 1e8:
        return None
    scale = 1 if numbers[0] % 1 == 0 else 100
    # A few numbers rule out nearly all other times at little cost.
    if any(abs(each * scale - round(each * scale, 0)) > 1e-6 for each in numbers[:4].tolist()):
        return None
    if len(numbers) > _FIRST_READ and find_date_code(numbers[:_FIRST_READ]) is None:
        return None
    scaled = numbers[np.isfinite(numbers)] * float(scale)
    if np.abs(scaled - np.round(scaled)).max() > 1e-6 or np.abs(scaled).max() > 1e10:
        return None
    whole = np.round(scaled).astype(np.int64)
    years, first_fields = whole % 10**4, np.divmod(whole // 10**4, 100)
    ends_in_year = years.min() >= 1900 and years.max() <= 2100
    if ends_in_year and all(each.min() >= 1 and each.max() <= 31 for each in first_fields):
        return DateCode("dates that end in the year", _is_daily(first_fields))
    for fields, (carry, tops) in _LAST_FIELDS.items():
        rest, last = np.divmod(whole, carry)
        is_filled = 2 * len(np.unique(last[:_FIRST_READ])) > tops[0]
        if last.min() == 1 and last.max() in tops and rest.min() < rest.max() and is_filled:
            starts_again = (last[1:] == 1) & (last[:-1] >= 0.9 * tops[0]) & (np.diff(rest) > 0)
            return DateCode(fields, bool(np.all((np.diff(whole) == 1) | starts_again)))
    return None


def _is_daily(fields: tuple[Array, Array]) -> bool:
    """Say whether one of two fields counts on by 1, and starts again only at the end of a month."""
    return any(np.all((np.diff(day) == 1) | ((day[1:] == 1) & (day[:-1] >= 28))) for day in fields)
