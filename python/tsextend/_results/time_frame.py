"""Holds what the times of a result stand for, and reads new times in the same way."""

from typing import Any, Literal, NamedTuple

import numpy as np

from .._base.calendars import date_in, year_length
from .._base.libraries import is_a
from .._base.messages import warn
from .._base.types import Array, Floats
from .portable import storable

# Julian dates and dates such as 202001 are larger than this, and few forecasts reach so far.
_FEWEST_DAYS_IN_A_CODE = 20_000


@storable
class TimeFrame(NamedTuple):
    """The kind of the times, and the date of time 0 if they are dates."""

    kind: Literal["numbers", "dates", "durations"]
    origin: np.datetime64 | Array | None  # one for all series, or one for each
    utc_offset: float | None  # in seconds, at an origin that all share, if there is a time zone
    calendar: str | None  # of cftime dates
    scale: str | None  # of astropy dates
    digits: str | None  # the format of dates that were written as numbers

    def origins(self, shape: tuple[int, ...]) -> Any:
        """Return the date of time 0 for each series of a batch, in the calendar of the times."""
        if self.origin is None:
            return None
        origin: Any = self.origin
        if self.calendar is not None:
            origin = np.frompyfunc(self.in_calendar, 1, 1)(
                np.asarray(origin, "M8[s]").view(np.int64)
            )
        return np.broadcast_to(origin, shape) if shape else origin

    def own_origins(self, shape: tuple[int, ...]) -> dict[str, Any]:
        """Return the column that a table needs if each series has its own time 0."""
        return {"origin": self.origins(shape)} if np.ndim(self.origin) else {}  # type: ignore[arg-type]

    def in_calendar(self, seconds: int) -> Any:
        """Return the cftime date for NumPy's count of seconds, or None if there is none."""
        if self.calendar is None or seconds == np.iinfo(np.int64).min:
            return None
        return date_in(self.calendar, seconds - np.datetime64("2000", "s").astype(np.int64).item())

    def read(self, value: object, span: float) -> Floats:
        """Read times as those of one series with this span were read, from the same origin."""
        from .._input.times.compact_dates import as_dates
        from .._input.times.reader import read_literally

        if is_a(value, "astropy.Time") and self.scale is not None:
            value = getattr(value, self.scale)
        times = as_dates(read_literally(value), self.digits)
        if times.kind not in ("numbers", self.kind):
            raise TypeError(
                f"the tested times were {self.kind}, but these are {times.kind}; pass "
                f"{self.kind} to predict"
            )
        if times.kind == "dates" and (times.clock.zone is None) != (self.utc_offset is None):
            raise TypeError(
                "times and the tested dates must both have a time zone, or both have none"
            )
        calendars = {year_length(each) for each in (times.clock.calendar, self.calendar)}
        if times.kind == "dates" and self.calendar is not None and len(calendars) > 1:
            raise TypeError(
                f"the tested dates were in the calendar {self.calendar!r}, but these are not; pass "
                "dates in that calendar"
            )
        numbers = np.asarray(times.numbers(self.origin), float)
        is_bare = times.kind == "numbers" and self.kind == "dates" and numbers.size > 0
        if is_bare and np.all(numbers > max(10 * span, _FEWEST_DAYS_IN_A_CODE)):
            warn(
                "the tested times were dates, so plain numbers are days since the first midnight, "
                f"but {numbers.flat[0]:.12g} lies far beyond the data; if it stands for a date, "
                "pass that date",
                UserWarning,
            )
        if np.isinf(numbers).any():
            raise ValueError("times must be finite, with NaN for a missing one")
        return numbers
