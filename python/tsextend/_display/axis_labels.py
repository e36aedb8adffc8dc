"""Gives the axes of plots the names, dates and units of the data."""

import textwrap
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes

from .._base.calendars import year_length
from .._base.durations import DAY, Step, in_words, unit_for
from .._base.libraries import is_a
from .._base.types import Array
from .._results.captions import Captions
from .._results.time_frame import TimeFrame
from .canvas import PLAIN_TEXT
from .cycle_wording import as_date, is_one_day, time_zone
from .ticks import date_ticks, drawable_dates, number_ticks

# The panels of a default figure have room for about this many characters.
_LABEL_WIDTH = 40


def value_label(captions: Captions, text: str | None = None, remark: str = "") -> str:
    """Return the name of an axis in the unit of the values: `text`, or else their own name."""
    unit = "" if captions.value_unit is None else f" ({captions.value_unit})"
    return wrapped(f"{text or captions.value or 'Value'}{unit}") + remark


def wrapped(label: str) -> str:
    """Break a label into lines that fit beside a panel."""
    return textwrap.fill(label, _LABEL_WIDTH, break_long_words=False, break_on_hyphens=False)


def label_values(
    panel: Axes, captions: Captions, text: str | None = None, remark: str = ""
) -> None:
    """Name the vertical axis as `value_label` does."""
    panel.set_ylabel(value_label(captions, text, remark), **PLAIN_TEXT)


def time_label(captions: Captions) -> str:
    """Return the name of the times, with their unit if it is known."""
    return (captions.time or "Time") + f" ({captions.time_unit})" * bool(captions.time_unit)


def label_times(panel: Axes, frame: TimeFrame, captions: Captions) -> None:
    """Label an axis of the times of a cycle result, with dates where they were dates."""
    if frame.kind == "numbers":
        number_ticks(panel)
        panel.set_xlabel(time_label(captions), **PLAIN_TEXT)
    elif frame.kind == "durations":
        label_durations(panel, frame, captions, captions.time or "Time", np.ptp(panel.get_xlim()))
    elif (origin := _date_number(panel, frame)) is not None:
        date_ticks(panel, origin)
        zone = time_zone(frame).removeprefix(", ")
        panel.set_xlabel((captions.time or "Date") + f" ({zone})" * bool(zone), **PLAIN_TEXT)
    else:
        scale, unit = _unit(frame, np.ptp(panel.get_xlim()))
        start = as_date(frame, 0).replace(" 00:00:00", "") or "the first midnight"
        number_ticks(panel, scale)
        panel.set_xlabel(f"{unit.capitalize()} since {start}")


def label_durations(
    panel: Axes,
    frame: TimeFrame,
    captions: Captions,
    text: str,
    typical: float,
    period: float | None = None,
) -> None:
    """Label an axis of lengths of time, in a unit that suits the length `typical`.

    With `period`, the lengths count from time 0 and wrap round at that period.
    """
    scale, unit = 1.0, captions.time_unit
    if frame.kind != "numbers":
        scale, unit = _unit(frame, typical)
    elif unit is None and (captions.time or "t").lower() not in ("t", "time", "times"):
        unit = f"units of {captions.time}"
    number_ticks(panel, scale, period=period)
    if period is not None and frame.kind == "dates":
        unit = f"{unit} after {as_date(frame, 0, 1) or 'the first midnight'}"
    panel.set_xlabel(wrapped(text + f" ({unit})" * bool(unit)), **PLAIN_TEXT)


def label_phases(
    panel: Axes, frame: TimeFrame, captions: Captions, period: float, text: str | None = None
) -> None:
    """Label an axis of times within one period, which for a daily cycle are times of day."""
    if is_one_day(frame, period):
        number_ticks(panel, 24, period=period, is_clock=True)
        clock = f"time of day{time_zone(frame)}"
        panel.set_xlabel(f"{text} ({clock})" if text else clock[0].upper() + clock[1:])
    else:
        label_durations(
            panel, frame, captions, text or "Time within the period", period / 2, period
        )


def drawable_times(panel: Axes, labels: Any) -> Array:
    """Return evenly spaced time labels as coordinates, and give the panel ticks that suit them.

    Dates are drawn in local time, durations in days, and dates of other calendars in years.
    """
    values = _as_numpy(labels)
    if values.dtype.kind != "M":
        number_ticks(panel)
        return values
    first, last = drawable_dates()
    days = _date_numbers(values)
    if not np.all((days > first) & (days < last)):
        number_ticks(panel)
        return np.asarray(1970 + values.astype("M8[s]").astype(float) / (365.2425 * DAY))
    panel.xaxis.update_units(values)  # type: ignore[no-untyped-call]
    date_ticks(panel)
    return values


def labels_name(captions: Captions, labels: Any) -> str:
    """Return the name of an axis that `drawable_times` has drawn."""
    first = labels[0] if len(labels) else 0
    if is_a(first, "pandas.Timedelta") or isinstance(first, np.timedelta64):
        return f"{captions.time or 'Time'} (days)"
    return time_label(captions)


def frequency_label(step: Step | None, fs: float) -> str:
    """Return the name of an axis of frequencies, whose unit of time is `fs` steps."""
    return "Frequency" + ("" if step is None else f" (cycles per {_one_unit(step, fs)})")


def period_unit(step: Step | None, fs: float) -> str:
    """Return the unit of the periods that go with `frequency_label`, in brackets, or ""."""
    if step is None:
        return ""
    unit = _one_unit(step, fs)
    return f" (units of {unit})" if unit[0].isdigit() else f" ({unit}s)"


def _one_unit(step: Step, fs: float) -> str:
    words = in_words(step, fs).removeprefix("1 ")
    whole = {"60 seconds": "minute", "60 minutes": "hour", "24 hours": "day", "7 days": "week"}
    return (whole | {"12 months": "year", "3 months": "quarter"}).get(words, words)


def _unit(frame: TimeFrame, days: float) -> tuple[float, str]:
    """Return the number of units in a day, and the plural of the unit that suits a length."""
    name, seconds = unit_for((DAY, "second"), days, year_length(frame.calendar))
    return DAY / seconds, f"{name}s"


def _date_number(panel: Axes, frame: TimeFrame) -> float | None:
    """Return matplotlib's number for the local date of time 0, if it can draw the panel's dates."""
    if frame.calendar is not None or not isinstance(frame.origin, np.datetime64):
        return None
    origin = float(_date_numbers(frame.origin)) + (frame.utc_offset or 0) / DAY
    (first, last), (low, high) = drawable_dates(), sorted(panel.get_xlim())
    # matplotlib holds a date to about a microsecond, so its ticks need a far longer span.
    return (
        origin if first < origin + low and origin + high < last and high - low > 1 / DAY else None
    )


def _date_numbers(values: Any) -> Any:
    return dates.date2num(values)  # type: ignore[no-untyped-call]


def _as_numpy(labels: Any) -> Array:
    first = labels[0] if len(labels) else 0
    if is_a(labels, "pandas.PeriodIndex"):
        return np.asarray(labels.asfreq("s", "start").asi8.view("M8[s]"))
    if is_a(labels, "pandas.DatetimeIndex"):
        return np.asarray(labels.tz_localize(None))
    if is_a(first, "pandas.Period"):
        return np.array([each.asfreq("s", "start").ordinal for each in labels], "M8[s]")
    if is_a(first, "pandas.Timestamp"):
        return np.array([each.tz_localize(None).to_datetime64() for each in labels])
    if is_a(first, "cftime.datetime"):
        days = year_length(first.calendar)
        return np.array([each.year + (each.dayofyr - 1 + each.hour / 24) / days for each in labels])
    values = np.asarray(labels)
    if values.dtype.kind == "m":
        return np.asarray(values / np.timedelta64(1, "D"))
    return values if values.dtype.kind == "M" else values.astype(float)
