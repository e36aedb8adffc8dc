"""Holds the phrases that the reports and plots of all functions on cycles share."""

import math

import numpy as np

from .._base.calendars import year_length
from .._base.durations import DAY, in_words
from .._base.messages import counted
from .._base.types import FloatOrArray, IntOrArray
from .._results.cycle_details import CycleDetails
from .._results.time_frame import TimeFrame
from .precision import with_error

# These are the 97.5% points of Student's t, from one degree of freedom up.
_STUDENT = (12.7, 4.3, 3.2, 2.8, 2.6, 2.4, 2.4)

# Above this score for differences between the groups' cycles, standard errors are cluster-robust.
_WIDENING_SCORE = 2

# These are the finding and the advice of a note that tests and comparisons share.
CLOCKS_CHANGE = "the clocks change during the record, as for summer time"
ON_CLOCK_TIMES = (
    "times count the hours that have passed, so a rhythm that follows the clock seems to shift; "
    "to work in clock times, remove the time zone with tz_localize(None)"
)


def as_duration(frame: TimeFrame, days: FloatOrArray, error: FloatOrArray = math.nan) -> str:
    """Return a length of time in words and in brackets, or "" if the times are plain numbers."""
    if frame.kind == "numbers":
        return ""
    # The words show the digits up to the second one of the error, and at most five.
    ratio = abs(float(days) / float(error)) if error > 0 else math.inf
    digits = 5 if ratio > 1e4 else 2 + math.floor(math.log10(max(ratio, 1)) + 0.5)
    words = in_words((DAY, "second"), float(days), year_length(frame.calendar), min(digits, 5))
    return f" ({words})"


def period_with_error(frame: TimeFrame, period: FloatOrArray, error: FloatOrArray) -> str:
    """Return a period with its standard error, and in words if the times have a unit."""
    return with_error(period, error) + as_duration(frame, period, error)


def as_date(frame: TimeFrame, time: FloatOrArray, error: FloatOrArray = math.nan) -> str:
    """Return a time as a date, or "" unless all series count from one date.

    The seconds, and then the time of day, are left out if the standard error is far larger.
    """
    days = float(time)
    if not isinstance(frame.origin, np.datetime64) or not abs(days) < 1e8:
        return ""
    seconds, unwanted = round(days * DAY + (frame.utc_offset or 0)), 0
    if error >= 1:
        unwanted = len(" 00:00:00")
    elif error * DAY >= 60:
        seconds, unwanted = seconds + 30, len(":00")
    date = frame.origin.astype("M8[s]") + np.timedelta64(seconds, "s")
    if frame.calendar is None:
        text, remark = str(date).replace("T", " "), time_zone(frame)
    elif (own := frame.in_calendar(date.astype(np.int64).item())) is not None:
        text, remark = str(own), f", {frame.calendar} calendar"
    else:
        return ""
    return text[: len(text) - unwanted] + remark


def as_time(frame: TimeFrame, time: FloatOrArray, error: FloatOrArray) -> str:
    """Return a time in brackets, as a date or as a duration in words, or "" for a plain number."""
    if frame.kind == "durations" and 0 < time < math.inf:
        return as_duration(frame, time, error)
    date = as_date(frame, time, error)
    return f" ({date})" * bool(date)


def time_zone(frame: TimeFrame) -> str:
    """Return a comma and the time zone or time scale of dates, or "" if they have neither."""
    zone = "" if frame.utc_offset is None else f", UTC{frame.utc_offset / 3600:+g}"
    return zone + ("" if frame.scale in (None, "utc") else f", {str(frame.scale).upper()}")


def is_one_day(frame: TimeFrame, period: float | None) -> bool:
    """Say whether a time within this period is a time of day."""
    return frame.kind == "dates" and period == 1


def as_time_of_day(days: float) -> str:
    """Return the time on a clock."""
    return "{:02}:{:02}".format(*divmod(round(days * 1440) % 1440, 60))


def as_phase(frame: TimeFrame, period: float, time: float, error: float) -> str:
    """Return a time within a period in words and in brackets, or "" for plain numbers."""
    if is_one_day(frame, period) and math.isfinite(time):
        return f" ({as_time_of_day(time)})"
    return as_duration(frame, time, error)


def common_period(details: CycleDetails) -> float | None:
    """Return the period within which the peak times of a batch can be compared, if there is one.

    That is the only period that was listed, or a nominal period within a narrow range: a day, a
    week or a year if the range holds one, and otherwise its middle.
    """
    if details.periods:
        return details.periods[0] if len(details.periods) == 1 else None
    if details.has_default_range or np.isnan(details.lowest).all():
        return None
    shortest, longest = 1 / np.nanmax(details.highest), 1 / np.nanmin(details.lowest)
    if longest > 2.001 * shortest:
        return None
    frame = details.time_frame
    usual = (24,) if frame.kind == "numbers" else (1, 7, year_length(frame.calendar))
    inside = (each for each in usual if 0.999 * shortest <= each <= 1.001 * longest)
    return next(inside, float(f"{(shortest + longest) / 2:.6g}"))


def time_lines(frame: TimeFrame) -> list[str]:
    """Say how dates or durations are counted."""
    start = f", from the first midnight{as_time(frame, 0, math.nan)}" * (frame.kind == "dates")
    return [] if frame.kind == "numbers" else [f"times are in days{start}"]


def value_or_range(values: FloatOrArray | IntOrArray, form: str) -> str:
    """Return the value that all series have, or the range of their values."""
    known = np.asarray(values)[~np.isnan(values)]
    low, high = (format(each, form) for each in (known.min(), known.max()))
    return low if low == high else f"{low}\N{EN DASH}{high}"


def series_called(name: str | None) -> str:
    """Return "series", with the name of the data if it has one."""
    return "series" if name is None else f"series {name}"


def data_line(details: CycleDetails, nobs: IntOrArray) -> str:
    """Count the series, their values and their groups."""
    groups = ""
    if details.has_groups and np.any(details.groups):
        counts = value_or_range(details.groups, ",.0f")
        groups = f", in {counts} group{'s' * (counts != '1')}"
    if not np.ndim(nobs):
        return f"data:  {series_called(details.name)} with {counted(nobs, 'value')}{groups}"
    values = f"{value_or_range(nobs, ',')} values each{groups}"
    return f"data:  {np.size(nobs):,} {series_called(details.name)} with {values}"


def null_name(details: CycleDetails) -> str:
    """Return the null hypothesis in a few words."""
    has_residuals = details.trend or details.regressors
    kind = "ranks" if details.ranks else "residuals" if has_residuals else "values"
    words = ["red noise" if details.is_red else f"exchangeable {kind}"]
    if details.has_errors:
        words.append("plus the given errors" if details.is_red else "with their errors")
    if details.has_groups:
        words.append("within groups")
    if has_residuals:
        terms = baseline_terms(details.trend, details.regressors)
        words.append(f"{'after fitting' if details.regressors else 'about'} {terms}")
    return " ".join(words)


def baseline_terms(trend: int, regressors: int) -> str:
    """Name the terms that a baseline has beyond its intercepts, or return ""."""
    of_exog = [counted(regressors, "regressor")] if regressors else []
    return " and ".join(of_exog + [f"a trend of degree {trend}"] * (trend > 0))


def search_lines(details: CycleDetails) -> list[str]:
    """Say which periods were tried, and in what unit."""
    lines = []
    if details.periods:
        first = ", ".join(
            f"{period:.6g}{as_duration(details.time_frame, period)}"
            for period in details.periods[:6]
        )
        more = f", ... ({len(details.periods):,} in all)" if len(details.periods) > 6 else ""
        lines.append(f"periods tried: {first}{more}")
    elif np.any(details.trials):
        lines.append(
            f"periods searched: {value_or_range(1 / details.highest, '.6g')} to "
            f"{value_or_range(1 / details.lowest, '.6g')}, "
            f"at {value_or_range(details.trials, ',.0f')} frequencies"
        )
        if details.has_default_range and not details.is_even:
            lines.append("uneven times can show shorter periods too, if you give a period_range")
    return lines + time_lines(details.time_frame)


def few_degrees_lines(degrees: FloatOrArray | IntOrArray) -> list[str]:
    """Return a line if two standard errors are well short of a 95% interval in the usual series."""
    usual = max(1, int(np.median(degrees))) if np.size(degrees) else math.inf
    if usual > len(_STUDENT):
        return []
    return [
        f"the standard errors have only {counted(int(usual), 'degree')} of freedom, so a 95% "
        f"interval spans at least {_STUDENT[int(usual) - 1]} of them on either side"
    ]


def robust_error_lines(groups_scores: FloatOrArray) -> list[str]:
    """Return a line if the core has widened the standard errors of any cycle of one series."""
    is_so = bool(np.any(np.greater(groups_scores, _WIDENING_SCORE)))
    return ["the standard errors are widened to allow for variation between the groups"] * is_so


def aligned_table(rows: list[list[str]]) -> list[str]:
    """Return the lines of a table, with its first column aligned left and the others right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
        for row in rows
    ]
