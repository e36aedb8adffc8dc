"""Reads numbers, dates and durations as times, from any supported library."""

import contextlib
import datetime
import re
import sys
from typing import Any

import numpy as np

from ..._base.calendars import since_2000
from ..._base.durations import DAY
from ..._base.libraries import is_a
from ..._base.types import Array
from ..containers.container import open_container
from ..containers.quantities import MIXED, unit_of
from ..containers.unwrap import DASK_FRAMES, TABLES, columns, loaded_frame, unwrapped
from ..values.arrays import as_array
from ..values.units import in_seconds, is_plain_number, measured
from .compact_dates import with_compact_dates
from .text import kind_of_text, mixed_kinds, read_texts
from .times import (
    TICKS,
    Clock,
    Times,
    in_one_unit,
    in_universal_time,
    of_days,
    of_numbers,
    of_numpy,
)

TEMPORAL_INDEXES = ("pandas.DatetimeIndex", "pandas.TimedeltaIndex", "pandas.PeriodIndex")

# The index that holds each type that pandas infers of its objects.
INDEX_OF_TYPE = {
    **dict.fromkeys(("date", "datetime", "datetime64"), "DatetimeIndex"),
    **dict.fromkeys(("timedelta", "timedelta64"), "TimedeltaIndex"),
    "period": "PeriodIndex",
}
_JULIAN_1970 = 2440587.5


def read_times(value: object, name: str = "times") -> Times:
    """Return the times in an array of any shape. Numbers such as 20200131 are read as dates."""
    return with_compact_dates([read_literally(value, name)])[0]


def read_literally(value: object, name: str = "times") -> Times:
    """Return the times in an array of any shape, with all numbers taken as numbers."""
    if type(value) is np.ndarray and value.dtype.kind in "fiu":
        return of_numbers(value)
    if is_a(value, "pandas.Index", "pandas.Series") and (times := _from_pandas(value, name)):
        return times
    if is_a(value, "astropy.TimeBase"):
        return _from_astropy(value)
    if (unit := unit_of(value)) is not None and not is_plain_number(unit):
        return _from_quantity(value, name)
    if is_a(value, "polars.LazyFrame", *DASK_FRAMES):
        return read_literally(loaded_frame(value)[0], name)
    if is_a(value, *TABLES) and (times := _stacked(columns(value), 1, name)):
        return times
    if isinstance(value, list | tuple) and value and hasattr(value[0], "__array__"):
        if np.ndim(value[0]) == 0:  # NumPy would put dates of different units into the finest
            return _from_objects(list(value), name)
        if times := _stacked(list(value), 0, name):
            return times
    zone = _declared_zone(value)
    value = unwrapped(value, name)
    array = np.asanyarray(value)
    if array.dtype.kind not in "MmOSUT" or array.size == 0:
        return of_numbers(as_array(value, name))
    if is_a(array, "numpy.MaskedArray"):
        blank: Any = np.array("NaT", array.dtype) if array.dtype.kind in "Mm" else None
        array = np.where(np.ma.getmaskarray(array), blank, np.ma.getdata(array))
    if array.dtype.kind in "Mm":
        return of_numpy(np.asarray(array), zone=zone)
    return _from_objects(array.ravel().tolist(), name).reshaped(array.shape)


def _from_pandas(labels: Any, name: str) -> Times | None:
    """Read a Series or an index by pandas' own conversions, or return None if none applies."""
    pandas = sys.modules["pandas"]
    if isinstance(labels.dtype, np.dtype) and labels.dtype.kind in "fiu":
        return of_numbers(labels.to_numpy())
    index = pandas.Index(labels) if is_a(labels, "pandas.Series") else labels
    if is_a(index, *TEMPORAL_INDEXES):
        missing = index.isna() if index.hasnans else None
        if is_a(index, "pandas.PeriodIndex"):
            return Times(Clock("dates"), index.asi8, missing, index=index)
        clock = Clock("dates", index.tz) if hasattr(index, "tz") else Clock("durations")
        return Times(clock, index.asi8, missing, TICKS[index.unit], index)
    if is_a(index, "pandas.CategoricalIndex"):
        times = read_literally(pandas.Index(np.asarray(index)), name)
        return times._replace(parse=(times.parse or "{}").format("pd.Index(np.asarray({}))"))
    if index.dtype.kind in "fiu":
        return of_numbers(index.to_numpy(float, na_value=np.nan), "{}.astype(float)")
    if is_a(index, "pandas.MultiIndex"):
        return None
    if index.inferred_type == "string":
        return read_texts(index.to_numpy(object, na_value="").tolist(), name)
    if kind := INDEX_OF_TYPE.get(index.inferred_type):
        with contextlib.suppress(TypeError, ValueError, OverflowError):  # such as mixed zones
            return read_literally(getattr(pandas, kind)(index))._replace(parse=f"pd.{kind}({{}})")
    return None


def _stacked(parts: list[object], axis: int, name: str) -> Times | None:
    """Join rows or columns of dates or durations, each of which may declare a zone or a unit."""
    if not parts or read_literally(parts[0], name).kind == "numbers":
        return None
    each = [read_literally(part, name) for part in parts]
    if len({times.values.shape for times in each}) > 1:
        return None
    clock = _common_clock([times.clock for times in each], name)
    if clock.kind == "durations":
        return of_days(np.stack([times.numbers() for times in each], axis))
    dates = in_one_unit([times.as_numpy() for times in each], "M")
    return of_numpy(np.moveaxis(dates, 0, axis))._replace(clock=clock)


def _common_clock(clocks: list[Clock], name: str) -> Clock:
    if len({(clock.kind, clock.zone is None, clock.calendar) for clock in clocks}) > 1:
        raise mixed_kinds(name)
    return clocks[0]


def _declared_zone(value: object) -> datetime.tzinfo | None:
    dtype = getattr(value, "dtype", None) or getattr(value, "type", None)
    zone = getattr(dtype, "tz", None) or getattr(dtype, "time_zone", None)
    if not isinstance(zone, str):
        return zone
    if zone[0] in "+-":
        return datetime.datetime.fromisoformat(f"2000-01-01T00:00{zone}").tzinfo
    import zoneinfo

    return zoneinfo.ZoneInfo(zone)


def _from_quantity(value: object, name: str) -> Times:
    numbers, unit = measured(open_container(value, name), name)
    # Kepler and TESS files count days in a unit that astropy does not know, "BJD - 2457000".
    if is_a(unit, "astropy.UnrecognizedUnit") and re.search(r"(?i)JD\b|\bdays?\b", unit.name):
        return of_days(numbers.astype(float), bare_unit=1.0)
    seconds = None if unit is MIXED else in_seconds(unit)
    if seconds is None:
        raise ValueError(
            f"{name} is not in one unit of time; convert it to one, or pass both the times and "
            "the periods as plain numbers"
        )
    return of_days(numbers.astype(float) * (seconds / DAY))


def _from_astropy(time: Any) -> Times:
    whole, part = (as_array(each, "times") for each in (time.jd1, time.jd2))
    if is_a(time, "astropy.TimeDelta"):
        return of_days(np.asarray(whole + part))
    # Nanoseconds reach only from 1678 to 2262.
    reach = np.fmax.reduce(np.abs(whole - _JULIAN_1970), axis=None, initial=0)
    unit = "ns" if reach < 1e5 else "us"
    seconds = np.round((whole - _JULIAN_1970) * DAY).astype("m8[s]")
    rest = np.round(part * DAY * round(1 / TICKS[unit])).astype(f"m8[{unit}]")
    return of_numpy(np.asarray(np.datetime64(0, "s") + seconds + rest), scale=time.scale)


def _from_objects(items: list[Any], name: str) -> Times:
    """Read a flat list of Python objects."""
    items = [item.decode(errors="replace") if isinstance(item, bytes) else item for item in items]
    items = [None if _is_missing(item) else item for item in items]
    present = [item for item in items if item is not None]
    if present and all(isinstance(item, str) for item in present):
        return read_texts([item or "" for item in items], name)
    if present and all(is_a(item, "astropy.Time") for item in items):
        return _from_astropy(type(items[0])(items))  # All take the first one's time scale.
    read = [None if item is None else _read_item(item, name) for item in items]
    clock = _common_clock([each[0] for each in read if each] or [Clock("numbers")], name)
    values = [None if each is None else each[1] for each in read]
    if clock.kind == "numbers":
        return of_numbers(as_array(values, name), "{}.astype(float)")
    times = of_numpy(in_one_unit(values, "M" if clock.kind == "dates" else "m"))
    if clock.calendar is not None:
        return times._replace(clock=clock, index=np.array(items))
    parse = "pd.to_datetime({}, utc=True)" if clock.zone else "pd.DatetimeIndex({})"
    return times._replace(clock=clock, parse=parse if clock.kind == "dates" else "")


def _is_missing(item: object) -> bool:
    if item is None or is_a(item, "pandas.NAType"):
        return True
    return kind_of_text(item) == "missing" if isinstance(item, str) else bool(np.all(item != item))


def _read_item(item: Any, name: str) -> tuple[Clock, Any]:
    """Return one time as a number, a datetime64 or a timedelta64, with its clock."""
    if isinstance(item, str) or is_a(item, "astropy.TimeBase"):
        times = read_texts([item], name) if isinstance(item, str) else _from_astropy(item)
        array: Array = times.values if times.kind == "numbers" else times.as_numpy()
        return times.clock, array.flat[0]
    if is_a(item, "cftime.datetime"):
        date = np.datetime64("2000-01-01") + np.timedelta64(since_2000(item))
        return Clock("dates", calendar=item.calendar), date
    if is_a(item, "pandas.Period"):
        item = item.to_timestamp()
    if isinstance(item, datetime.time):
        item = datetime.datetime.combine(datetime.date.min, item, None) - datetime.datetime.min
    zone = getattr(item, "tzinfo", None)
    if is_a(item, "pandas.Timestamp", "pandas.Timedelta"):
        item = item.to_numpy()
    elif zone is not None:
        item = in_universal_time(item)
    if isinstance(item, datetime.date | np.datetime64):
        return Clock("dates", zone), np.datetime64(item)
    if isinstance(item, datetime.timedelta | np.timedelta64):
        return Clock("durations"), np.timedelta64(item)
    return Clock("numbers"), item
