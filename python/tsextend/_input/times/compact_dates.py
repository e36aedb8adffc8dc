"""Reads compact dates, which are whole numbers such as 202001 (a month) or 20200131 (a day)."""

from typing import NamedTuple

import numpy as np

from ..._base.durations import DAY, MONTH
from ..._base.types import Array
from .times import Times, of_numpy


class _Form(NamedTuple):
    digits: int  # how many follow the year
    first_year: int
    chance: float  # that a number of this size is a date by accident


# Ten-digit numbers before the year 1900 are today's Unix times.
_FORMS = {
    "%Y%m": _Form(2, 1700, 0.12),
    "%Y%j": _Form(3, 1700, 0.37),
    "%Y%m%d": _Form(4, 1700, 0.037),
    "%Y%m%d%H": _Form(6, 1900, 0.009),
    "%Y%m%d%H%M": _Form(8, 1700, 0.005),
    "%Y%m%d%H%M%S": _Form(10, 1700, 0.003),
}
_LAST_YEAR = 2199
_LEAST_DATE = min(form.first_year * 10**form.digits for form in _FORMS.values())

# Numbers are read as dates only if the chance that all are dates by accident is below this.
_MOST_CHANCE = 0.002


def form_of_size(number: float) -> str | None:
    """Return the format of the dates that are as large as this number, if there is one."""
    if number < _LEAST_DATE:
        return None
    for name, form in _FORMS.items():
        if form.first_year <= number / 10**form.digits < _LAST_YEAR + 1:
            return name
    return None


def with_compact_dates(rows: list[Times]) -> list[Times]:
    """Turn numbers into dates if, in all of these rows together, they can only be dates."""
    form = _compact_form([times.values for times in rows if times.kind == "numbers"])
    return rows if form is None else [as_dates(times, form) for times in rows]


def _compact_form(arrays: list[Array]) -> str | None:
    """Return the format in which all these numbers are dates, if they must be read that way.

    Numbers that are evenly spaced as they stand, or that differ only in their last field, measure
    time correctly already, and so they stay numbers.
    """
    first = next((number for array in arrays for number in array.flat if number == number), 0)
    name = form_of_size(float(first))
    if name is None:
        return None
    numbers = np.concatenate([array.ravel() for array in arrays])
    if _dates(numbers[:100], name) is None:
        return None
    distinct = np.unique(numbers[~np.isnan(numbers)])
    if _FORMS[name].chance ** len(distinct) > _MOST_CHANCE or _dates(distinct, name) is None:
        return None
    last_field = 1000 if name == "%Y%j" else 100
    is_in_one_field = distinct[0] // last_field == distinct[-1] // last_field
    return None if is_in_one_field or np.ptp(np.diff(distinct)) == 0 else name


def as_dates(times: Times, name: str | None) -> Times:
    """Return numbers as dates in a format. Without one, or if some do not fit it, keep them."""
    dates = None if name is None or times.kind != "numbers" else _dates(times.values, name)
    if dates is None:
        return times
    parse = f"pd.to_datetime({{}}.astype(float).astype('int64').astype(str), format={name!r})"
    return of_numpy(dates, parse, digits=name, bare_unit=MONTH if name == "%Y%m" else 1.0)


def _dates(numbers: Array, name: str) -> Array | None:
    """Return the dates, with NaT for NaN, or None unless every number is a date."""
    form, present = _FORMS[name], ~np.isnan(numbers)
    years = numbers[present] / 10**form.digits
    if not np.all((years >= form.first_year) & (years < _LAST_YEAR + 1)):
        return None
    whole = numbers[present].astype(np.int64)
    year, rest = np.divmod(whole, 10**form.digits)
    start = (year - 1970).astype("M8[Y]")
    is_valid = whole == numbers[present]
    if name == "%Y%j":
        day, clock = rest, np.zeros_like(rest)
    else:
        month, rest = np.divmod(rest * 10 ** (10 - form.digits), 10**8)
        day, clock = np.divmod(rest + 10**6 * (name == "%Y%m"), 10**6)
        is_valid &= (month >= 1) & (month <= 12)
        start = start.astype("M8[M]") + (month - 1).astype("m8[M]")
    hour, minute, second = clock // 10**4, clock // 100 % 100, clock % 100
    seconds = (day - 1) * round(DAY) + 3600 * hour + 60 * minute + second
    found = start.astype("M8[s]") + seconds.astype("m8[s]")
    is_valid &= (hour < 24) & (minute < 60) & (second < 60) & (found.astype(start.dtype) == start)
    dates = np.full(numbers.shape, "NaT", "M8[s]")
    dates[present] = found
    return dates if is_valid.all() else None
