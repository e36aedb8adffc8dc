"""Holds the phrases that the reports and plots of all functions on cycles share."""

import math

import numpy as np

from .._base.calendars import year_length
from .._base.durations import DAY, in_words
from .._base.messages import counted
from .._base.types import FloatOrArray, IntOrArray
from .._results.cycle_details import CycleDetails
from .._results.time_frame import TimeFrame

# These are the 97.5% points of Student's t, from one degree of freedom up.
_STUDENT = (12.7, 4.3, 3.2, 2.8, 2.6, 2.4, 2.4)

# Above this score for differences between the groups' cycles, standard errors are cluster-robust.
_WIDENING_SCORE = 2


def with_error(estimate: FloatOrArray, its_error: FloatOrArray) -> str:
    """Return one estimate with the digits that its standard error supports."""
    value, error = float(estimate), float(its_error)
    if error == math.inf:
        return f"{value:.6g} \N{PLUS-MINUS SIGN} inf"
    if not (error > 0 and math.isfinite(value)):
        return f"{value:.6g}"
    places = 1 - int(f"{error:.1e}".partition("e")[2])  # of the error's second digit
    if abs(value) > 1e14 * error:
        return f"{value:.12g}"
    value = round(value, places) + 0.0  # Adding 0 removes the sign of a negative zero.
    if -4 <= places <= 8:
        texts = (f"{round(each, places):.{max(places, 0)}f}" for each in (value, error))
        return " \N{PLUS-MINUS SIGN} ".join(texts)
    digits = places + (math.floor(math.log10(abs(value))) if value else -places)
    return f"{value:.{max(digits, 0)}e} \N{PLUS-MINUS SIGN} {error:.1e}"


def as_duration(frame: TimeFrame, days: FloatOrArray) -> str:
    """Return a length of time in words and in brackets, or "" if the times are plain numbers."""
    if frame.kind == "numbers":
        return ""
    return f" ({in_words((DAY, 'second'), float(days), year_length(frame.calendar))})"


def as_date(frame: TimeFrame, time: FloatOrArray) -> str:
    """Return a time as a date in brackets, or "" unless all series count from one date."""
    days = float(time)
    if not isinstance(frame.origin, np.datetime64) or not abs(days) < 1e8:
        return ""
    date = frame.origin + np.timedelta64(round(days * DAY + (frame.utc_offset or 0)), "s")
    if frame.calendar is not None:
        own = frame.in_calendar(date.astype(np.int64).item())
        return "" if own is None else f" ({own}, {frame.calendar} calendar)"
    zone = "" if frame.utc_offset is None else f", UTC{frame.utc_offset / 3600:+g}"
    scale = "" if frame.scale in (None, "utc") else f", {str(frame.scale).upper()}"
    return f" ({str(date).replace('T', ' ')}{zone}{scale})"


def with_unit(frame: TimeFrame, text: str) -> str:
    """Return the name of an axis of time."""
    return text if frame.kind == "numbers" else f"{text} (days)"


def time_lines(frame: TimeFrame) -> list[str]:
    """Say how dates or durations are counted."""
    start = f", from the first midnight{as_date(frame, 0)}" * (frame.kind == "dates")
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
        first = ", ".join(f"{period:.6g}" for period in details.periods[:6])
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
