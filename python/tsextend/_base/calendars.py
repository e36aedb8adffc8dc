"""Handles the calendars of climate models, under the names that the cftime library gives them."""

import datetime
from typing import Any

_DAYS_IN_A_YEAR = {"360_day": 360, "noleap": 365, "365_day": 365, "all_leap": 366, "366_day": 366}


def year_length(calendar: str | None) -> float:
    """Return the days in a year, which is the Julian year of 365.25 days in a real calendar."""
    return _DAYS_IN_A_YEAR.get(calendar or "", 365.25)


def since_2000(date: Any) -> datetime.timedelta:
    """Return the time from the start of the year 2000 to a cftime date, in its own calendar."""
    start = date.replace(year=2000, month=1, day=1, hour=0, minute=0, second=0, microsecond=0)
    elapsed: datetime.timedelta = date - start
    return elapsed


def date_in(calendar: str, seconds: float) -> Any:
    """Return the cftime date `seconds` after the start of 2000, or None without cftime."""
    try:
        import cftime
    except ImportError:
        return None
    return cftime.datetime(2000, 1, 1, calendar=calendar) + datetime.timedelta(0, seconds)
