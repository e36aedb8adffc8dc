"""Reads periods, which are numbers if the times are numbers, and otherwise durations."""

import datetime
import re
from typing import Any

import numpy as np

from ..._base.calendars import year_length
from ..._base.durations import DAY
from ..._base.libraries import is_a
from ..._base.messages import shown, warn
from ..._base.types import Floats
from ..containers.quantities import unit_of
from .reader import read_literally
from .times import Clock

_SECONDS = {
    name: seconds
    for names, seconds in {
        "ns nanosecond": 1e-9,
        "us \N{MICRO SIGN}s microsecond": 1e-6,
        "ms millisecond": 1e-3,
        "s sec second": 1,
        "m min minute": 60,
        "h hr hour": 3600,
        "d day": DAY,
        "w wk week": 7 * DAY,
    }.items()
    for name in names.split()
}
_YEAR_NAMES = ("y", "yr", "year")
_PART = r"\s*((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([^\W\d_]+)\s*"


def as_periods(value: Any, name: str, clock: Clock) -> Floats:
    """Return one period or several, in days unless the times are numbers."""
    is_mixed = isinstance(value, list | tuple) and set(map(type, value)) - {int, float}
    is_text = getattr(getattr(value, "dtype", None), "kind", "") in ("U", "T", "O")
    items = list(value) if is_mixed else np.ravel(value).tolist() if is_text else [value]
    parts = [_read(item, name, clock) for item in items]
    if any(part.ndim > (0 if is_mixed else 1) for part in parts):
        raise ValueError(f"{name} must be one period or a flat sequence, not {shown(value)}")
    periods = np.hstack([np.empty(0), *parts]).astype(float)
    if periods.size == 0 or not np.all((periods > 1e-290) & (periods < 1e290)):
        raise ValueError(f"{name} must be positive and finite, not {shown(value)}")
    if clock.digits and any(_is_bare(item, name) for item in items):
        unit = "days" if clock.bare_unit == 1 else "months"
        warn(
            f"the times are read as dates in the format {clock.digits!r}, so {name}={shown(value)} "
            f"is taken to be in {unit}, and results are in days; give a unit, as in '7d' or '1y'",
            UserWarning,
        )
    return periods


def _is_bare(item: object, name: str) -> bool:
    return not isinstance(item, str) and read_literally(item, name).kind == "numbers"


def _read(item: object, name: str, clock: Clock) -> Floats:
    if isinstance(item, bool | np.bool_ | datetime.date | np.datetime64):
        raise TypeError(f"{name} must be lengths of time, not {shown(item)}")
    if is_a(item, "pandas.BaseOffset"):
        raise TypeError(f"{name} cannot be a pandas offset; write it as '24h', '1month' or '1y'")
    kind = clock.kind
    if isinstance(item, str):
        days, given = np.array(_from_text(item, name, year_length(clock.calendar))), "durations"
    elif (times := read_literally(item, name)).kind == "dates":
        raise TypeError(f"{name} must be lengths of time, and not dates")
    else:
        days, given = np.asarray(times.numbers(), float), times.kind
    if given == "numbers" and clock.bare_unit:
        return np.asarray(days * clock.bare_unit)
    if given == "numbers" and kind != "numbers" and days.size:
        raise TypeError(
            f"the times are {kind}, so {name} must be durations and not the bare {shown(item)}; "
            "give a unit, as in '24h', '365.25d' or a timedelta"
        )
    if given != "numbers" and kind == "numbers":
        said = (
            str(item)
            if unit_of(item) is not None or is_a(item, "pandas.Timedelta")
            else shown(item)
        )
        raise TypeError(
            f"the times are plain numbers, so {name} must be numbers in the same unit, and not "
            f"{said}; to give periods as durations, pass the times as dates or durations"
        )
    return days


def _from_text(text: str, name: str, days_in_a_year: float) -> float:
    known = _SECONDS | dict.fromkeys(_YEAR_NAMES, days_in_a_year * DAY)
    known["month"] = days_in_a_year * DAY / 12
    parts = re.findall(_PART, text) if re.fullmatch(f"(?:{_PART})+", text[:100]) else []
    # pandas writes M and MS for a month, which has no fixed length.
    units = [unit if unit in ("M", "MS") else unit.lower() for _, unit in parts]
    sizes = [known.get(unit) or known.get(unit.removesuffix("s"), 0) for unit in units]
    if not parts or not all(sizes):
        raise ValueError(
            f"{name} holds {shown(text)}, which is not a duration; write it as '24h', '90min' or "
            "'1.5d', in ns, us, ms, s, min, h, d, w, month or y, or pass a number if the times are "
            "numbers"
        )
    return sum(float(count) * size for (count, _), size in zip(parts, sizes, strict=True)) / DAY
