"""Continues evenly spaced time labels into the future."""

import sys
from typing import Any

import numpy as np

from ..._base.libraries import is_a
from .labels import declares_its_step, read_labels
from .spacing import is_even
from .step import step_of


def as_timeline(labels: Any, count: int) -> Any:
    """Return the last few labels as an index of dates, durations or numbers, or None for others."""
    if not is_a(labels, "pandas.Index") or len(labels) == 0:
        return None
    if declares_its_step(labels):
        return labels[-count:].copy(deep=True)
    times = read_labels(labels).times
    if times is None or not is_even(times):
        return None
    if times.are_periods:
        return times.index[-count:].copy(deep=True)
    if is_a(labels, "pandas.DatetimeIndex") or times.clock.calendar is not None:
        return labels[-count:].copy(deep=True)
    if times.kind == "dates" and times.clock.zone is not None:
        dates = sys.modules["pandas"].DatetimeIndex(times.as_numpy()[-count:], name=labels.name)
        return dates.tz_localize("UTC").tz_convert(times.clock.zone)
    values = times.values if times.kind == "numbers" else times.as_numpy()
    return sys.modules["pandas"].Index(values[-count:], name=labels.name, copy=True)


def frequency_of(dates: Any) -> Any:
    """Return the pandas offset of a DatetimeIndex, or None if pandas cannot find one."""
    return dates.freq or type(dates)(dates, freq="infer", copy=True).freq


def continued(timeline: Any, steps: int) -> Any:
    """Return the labels after those of `as_timeline`, or None if their step is unknown."""
    pandas, ahead = sys.modules["pandas"], np.arange(1, steps + 1)
    if is_a(timeline, "pandas.PeriodIndex"):
        stride = np.diff(timeline.asi8[-2:]).sum() // timeline.freq.n or 1
        return timeline[[-1] * steps] + ahead * stride
    if is_a(timeline, "pandas.DatetimeIndex"):
        return _later_dates(timeline, steps)
    if len(timeline) < 2 and not is_a(timeline, "pandas.RangeIndex"):
        return None
    if timeline.dtype.kind == "O":
        return _later_in_calendar(timeline, steps)
    if is_a(timeline, "pandas.RangeIndex"):
        step = timeline.step
    elif timeline.dtype.kind == "f":
        step = (timeline[-1] - timeline[0]) / (len(timeline) - 1)
    else:
        step = timeline[-1] - timeline[-2]
    return pandas.Index(timeline[-1] + step * ahead, name=timeline.name)


def _later_dates(dates: Any, steps: int) -> Any:
    pandas, last = sys.modules["pandas"], dates[-1]
    offset = frequency_of(dates)
    if offset is None:
        step = step_of(dates) if len(dates) > 1 else None
        if step is None:
            return None
        if step[1] == "month" and not dates.is_month_end.all():
            # A date such as the 30th must come back after February.
            day, months = int(dates.day.max()), round(step[0]) * np.arange(1, steps + 1)
            later = [last + pandas.DateOffset(months=int(count), day=day) for count in months]
            return pandas.DatetimeIndex(later, name=dates.name)
        is_monthly = step[1] == "month"
        offset = (
            pandas.offsets.MonthEnd(round(step[0]))
            if is_monthly
            else pandas.Timedelta(seconds=step[0])
        )
    try:
        return pandas.date_range(
            last, periods=steps + 1, freq=offset, name=dates.name, unit=dates.unit
        )[1:]
    except (OverflowError, ValueError) as error:
        raise ValueError(
            f"pandas cannot label {steps:,} steps after {last}; forecast fewer, or fit the values "
            "without their dates"
        ) from error


def _later_in_calendar(dates: Any, steps: int) -> Any:
    """Continue cftime dates."""
    import xarray

    offset = xarray.infer_freq(xarray.CFTimeIndex(dates)) if len(dates) > 2 else None
    if offset is None:
        return None
    return xarray.date_range(
        dates[-1], periods=steps + 1, freq=offset, calendar=dates[-1].calendar, use_cftime=True
    )[1:]
