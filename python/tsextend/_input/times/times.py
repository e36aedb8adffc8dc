"""Defines the one form in which all functions hold times, and the arithmetic on them.

A tick is the unit in which dates are counted: a second, millisecond, microsecond or nanosecond.
Dates are held as whole ticks since 1970. A difference of two 64-bit counts of nanoseconds overflows
beyond 292 years, so differences are taken in whole seconds and the fractions are added afterwards.
"""

import datetime
import re
import sys
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from ..._base.durations import DAY
from ..._base.types import Array

Kind: TypeAlias = Literal["numbers", "dates", "durations"]

# These are NumPy's units in which dates are kept, with their lengths in seconds.
TICKS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}

# Python's time zones know only the years 1 to 9999, while NumPy and pandas hold dates beyond them.
RANGE_OF_ZONES = np.datetime64("0001-01-04", "s"), np.datetime64("9999-12-28", "s")

_NOT_A_TIME = np.iinfo(np.int64).min


class Clock(NamedTuple):
    """How some times are counted: their kind, and any time zone, calendar or time scale."""

    kind: Kind
    zone: datetime.tzinfo | None = None  # with a zone, the ticks count universal time
    calendar: str | None = None  # of cftime dates, whose ticks agree with NumPy's on 2000-01-01
    scale: str | None = None  # of astropy dates, such as "tdb"
    digits: str | None = None  # the format, such as "%Y%m", of dates that were written as numbers
    # The days that a period of 1 stands for, if these dates or durations were given as numbers.
    bare_unit: float | None = None


_NUMBERS = Clock("numbers")


class Times(NamedTuple):
    """Times in an array of any shape."""

    clock: Clock
    values: Array  # ticks, or plain numbers, or the ordinals of pandas periods
    missing: Array | None = None  # a mask, if any time is missing
    tick: float = 0.0  # in seconds, or 0 for plain numbers and ordinals
    index: Any = None  # the same times in an array or a pandas index, for use in messages
    parse: str = ""  # code that makes a pandas index of times from the given labels, `{}`

    @property
    def kind(self) -> Kind:
        """Whether these are numbers, dates or durations."""
        return self.clock.kind

    @property
    def are_periods(self) -> bool:
        """Whether the values are the ordinals of calendar periods, such as months."""
        return self.kind == "dates" and not self.tick

    def subset(self, places: Array) -> "Times":
        """Return the times at these positions, none of which may be missing."""
        index = None if self.index is None else self.index[places]
        return self._replace(values=self.values[places], index=index, missing=None)

    def reshaped(self, shape: tuple[int, ...]) -> "Times":
        """Return flat times in another shape."""
        if shape == self.values.shape:
            return self
        missing = None if self.missing is None else self.missing.reshape(shape)
        return self._replace(values=self.values.reshape(shape), missing=missing, index=None)

    def label(self, place: int) -> str:
        """Return one time as a message shows it."""
        text = str(self.index[place])
        if self.kind == "numbers":
            return text.removesuffix(".0")
        return re.sub(r"(?<=\d)T", " ", text).removesuffix(" 00:00:00")

    def in_local_time(self) -> "Times":
        """Return dates that have a time zone as a local clock shows them."""
        if getattr(self.index, "tz", None) is None:
            return self
        return self._replace(values=self.index.tz_localize(None).asi8)

    def as_numpy(self) -> Array:
        """Return dates or durations in a NumPy unit of time, with NaT for the missing ones."""
        if self.are_periods:
            second = sys.modules["pandas"].offsets.Second()
            return np.asarray(self.index.asfreq(second, how="start").asi8.view("M8[s]"))
        unit = next(unit for unit, tick in TICKS.items() if tick == self.tick)
        return self.values.view(f"{'M' if self.kind == 'dates' else 'm'}8[{unit}]")

    def first_midnight(self, axis: int = -1) -> Array:
        """Return the local midnight at or before the first date along an axis, which is kept."""
        seconds = self._seconds_and_fraction()[0].view("M8[s]")
        first = np.fmin.reduce(seconds, axis=axis, keepdims=True)
        if self.clock.zone is None:
            return np.asarray(first.astype("M8[D]").astype("M8[s]"))
        starts = [_local_midnight(each, self.clock.zone) for each in first.flat]
        return np.array(starts, "M8[s]").reshape(first.shape)

    def numbers(self, origin: Array | np.datetime64 | None = None) -> Array:
        """Return numbers as they are, durations in days, and dates in days since an origin.

        The origin is by default the first midnight along the last axis. Missing times are NaN.
        """
        if self.kind == "numbers":
            return self.values
        if self.values.size == 0:
            return np.empty(self.values.shape)
        ticks_in_a_day = round(DAY / (self.tick or 1))
        if self.kind == "durations":
            ticks = self.values
        else:
            start = np.asarray(self.first_midnight() if origin is None else origin, "M8[s]")
            seconds, fraction = self._seconds_and_fraction()
            elapsed = seconds.astype(float) - start.view(np.int64)
            ticks = elapsed * (ticks_in_a_day / DAY) + fraction
        days: Array = ticks / float(ticks_in_a_day)
        return days if self.missing is None else np.where(self.missing, np.nan, days)

    def _seconds_and_fraction(self) -> tuple[Array, Array | int]:
        if self.tick in (0, 1):
            return self.as_numpy().view(np.int64), 0
        seconds, fraction = np.divmod(self.values, round(1 / self.tick))
        if self.missing is not None:
            seconds = np.where(self.missing, _NOT_A_TIME, seconds)
        return np.asarray(seconds), fraction


def of_numbers(numbers: Array, parse: str = "") -> Times:
    """Return plain numbers as times."""
    is_whole = numbers.dtype.kind != "f"
    values = numbers
    if numbers.ndim == 1:  # A table of times may be large, so it is not copied.
        fits = is_whole and (numbers.dtype != np.uint64 or numbers.max(initial=0) < 2**63)
        values = numbers.astype(np.int64 if fits else float, copy=False)
    missing = None if is_whole or np.isfinite(values).all() else ~np.isfinite(values)
    return Times(_NUMBERS, values, missing, index=numbers, parse=parse)


def of_numpy(array: Array, parse: str = "", **clock: Any) -> Times:
    """Return an array of datetime64 or timedelta64 as times, with these fields of their Clock."""
    letter = array.dtype.kind
    unit, count = np.datetime_data(array.dtype)
    if unit in ("ps", "fs", "as") and letter == "m":
        return of_days(array / np.timedelta64(1, "ns") / (DAY * 1e9))
    if unit not in TICKS or count != 1 or not array.dtype.isnative:
        unit = unit if unit in TICKS else "ns" if unit in ("ps", "fs", "as") else "s"
        array = array.astype(f"{letter}8[{unit}]")
    absent = np.isnat(array)
    kind: Kind = "dates" if letter == "M" else "durations"
    missing = absent if absent.any() else None
    return Times(Clock(kind, **clock), array.view(np.int64), missing, TICKS[unit], array, parse)


def of_days(days: Array, bare_unit: float | None = None) -> Times:
    """Return numbers of days as durations."""
    return of_numbers(days)._replace(clock=Clock("durations", bare_unit=bare_unit), tick=DAY)


def in_one_unit(items: Sequence[object], letter: str) -> Array:
    """Return dates ("M") or durations ("m") as one array, in a unit that holds them all.

    NumPy by itself would take the finest unit among them, in which a distant date wraps around.
    """
    seconds = np.array(items, f"{letter}8[s]")
    reach = np.abs(seconds.view(np.int64)[~np.isnat(seconds)]).max(initial=0)
    for unit in ("ns", "us"):
        if reach < 9e18 * TICKS[unit]:
            fine = np.array(items, f"{letter}8[{unit}]")
            return seconds if np.array_equal(fine, seconds, equal_nan=True) else fine
    return seconds


def in_universal_time(date: datetime.datetime) -> np.datetime64:
    """Return a date with a time zone as NumPy holds it."""
    return np.datetime64(date.astimezone(datetime.timezone.utc).replace(tzinfo=None))


def _local_midnight(date: np.datetime64, zone: datetime.tzinfo) -> np.datetime64:
    if np.isnat(date):
        return date
    if not RANGE_OF_ZONES[0] <= date <= RANGE_OF_ZONES[1]:
        raise ValueError(
            f"the dates start at {date}, but time zones are known only within the years 1 to "
            "9999; check the unit in which the dates were read, or remove their time zone"
        )
    universal: datetime.datetime = date.astype(datetime.datetime)
    local = universal.replace(tzinfo=datetime.timezone.utc).astimezone(zone)
    midnight = datetime.datetime(local.year, local.month, local.day)
    # A zone of pytz keeps one offset unless it is asked in its own way.
    localize = getattr(zone, "localize", lambda naive: naive.replace(tzinfo=zone))
    return in_universal_time(localize(midnight))
