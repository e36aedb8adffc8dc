"""Finds the time from one value to the next, from evenly spaced labels."""

from typing import Any

import numpy as np

from ..._base.durations import DAY, MONTH, Step
from ..._base.libraries import is_a
from .compact_dates import form_of_size
from .labels import read_labels

_PERIODS: dict[str, Step] = {
    "A": (12, "month"),
    "Y": (12, "month"),
    "Q": (3, "month"),
    "M": (1, "month"),
    "W": (7 * DAY, "second"),
    "B": (1, "business day"),
}
# The labels are known to be even, so a few of them show the step.
_LABELS_READ = 50


def step_of(labels: Any) -> Step | None:
    """Return the step of even labels, if they are dates or durations."""
    first = str(labels[0]).removesuffix(".0")
    # Only all of the labels together show whether numbers such as 202001 are dates.
    may_be_compact = first.isdecimal() and form_of_size(float(first)) is not None
    if getattr(getattr(labels, "dtype", None), "kind", "O") in "fiu" and not may_be_compact:
        return None
    offset: Any = labels.freq if is_a(labels, "pandas.DatetimeIndex") else None
    if is_a(offset, "pandas.BusinessDay"):
        return float(offset.n), "business day"
    if is_a(offset, "pandas.Tick", "pandas.Day"):
        return offset.nanos / 1e9, "second"
    times = read_labels(labels if may_be_compact else labels[:_LABELS_READ]).times
    if times is None or times.kind == "numbers" or times.missing is not None or len(labels) < 2:
        return None
    steps = np.diff(times.values)
    if times.are_periods:
        offset = times.index.freq
        unit = _PERIODS.get(offset.rule_code[0]) or (offset.nanos / offset.n / 1e9, "second")
        return float(steps[0] * unit[0]), unit[1]
    for each in (steps, np.diff(times.in_local_time().values)):
        if each.min() == each.max():
            return float(each[0] * times.tick), "second"
    days = float(steps.mean() * times.tick / DAY)
    if days > 27 and steps.max() * times.tick - steps.min() * times.tick > 0.4 * DAY:
        return float(round(days / MONTH)), "month"
    ends = (None if may_be_compact else read_labels(labels[:: len(labels) - 1]).times) or times
    seconds = (float(ends.values[-1]) - float(ends.values[0])) * ends.tick / (len(labels) - 1)
    return seconds, "second"
