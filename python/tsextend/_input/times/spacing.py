"""Decides whether times lie on a regular grid, allowing for calendars, clocks and rounding."""

import sys
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._base.durations import DAY, MONTH
from ..._base.types import Array
from .times import Times

# Steps may differ by the first fraction of a step, and the times may drift from a straight line by
# the second. Within those limits, even the fastest cycle keeps 99% of its intensity.
_JITTER = 0.02
_DRIFT = 0.1

# Between them, these zones change their clocks at the local hours that most of the world does.
_ZONES = (
    "Europe/London",
    "Europe/Berlin",
    "Europe/Athens",
    "America/New_York",
    "Australia/Sydney",
    "Pacific/Auckland",
)


class _Tolerance(NamedTuple):
    spread: float  # between the longest step and the shortest
    drift: float  # between the times that lie furthest above and below a line


def is_even(times: Times) -> bool:
    """Say whether the times rise by one step, where a step may be a month or a local day."""
    if times.missing is not None:
        return False
    if len(times.values) < 2 or _is_even_as_given(times):
        return True
    if times.kind != "dates" or times.are_periods:
        return False
    if times.clock.zone is None:
        return _spans_a_change_of_clocks(times)
    return _is_even_as_given(times.in_local_time())


def steps_of(times: Times) -> Array:
    """Return the differences, which are exact for whole numbers unless they would overflow."""
    values = times.values
    if abs(float(values[-1]) - float(values[0])) > 2.0**62:
        values = values.astype(float)
    return np.asarray(values[1:] - values[:-1])


def usual_step(steps: Array) -> float:
    """Return a median that is one of the steps."""
    middle = (len(steps) - 1) // 2
    step: float = np.partition(steps, middle)[middle].item()
    return step


def allowed_spread(times: Times, step: float) -> float:
    """Return how much steps of about this size may differ."""
    return max(tolerance.spread for tolerance in _tolerances(times, step, step, step))


def _is_even_as_given(times: Times) -> bool:
    steps = steps_of(times)
    least, most = steps.min().item(), steps.max().item()
    if least <= 0 or least == most:
        return bool(least > 0)
    step = (times.values[-1].item() - times.values[0].item()) / len(steps)
    if most - least <= _JITTER * step and (most - least) * len(steps) <= 2 * _DRIFT * step:
        return True
    if _are_decimal_years(times):
        # With days counted as 1/365.25, the step into a new year is short or long by the rest.
        new_year = (np.diff(np.floor(times.values)) > 0) & (abs(steps - step) < 0.8 / 365)
        steps = np.where(new_year, step, steps)
        least, most = steps.min().item(), steps.max().item()
    fitting = [
        each for each in _tolerances(times, step, least, most) if most - least <= each.spread
    ]
    if not fitting:
        return False
    offsets = np.cumsum(steps - steps.mean())
    return bool(offsets.max() - offsets.min() <= max(each.drift for each in fitting))


def _tolerances(times: Times, step: float, least: float, most: float) -> Iterator[_Tolerance]:
    if times.are_periods:
        yield _Tolerance(0, 0)
        return
    rounding = _rounding(times, step)
    leap_days = 1.5 / 365 if _are_decimal_years(times) else 0
    yield _Tolerance(_JITTER * step + rounding, _DRIFT * step + 2 * rounding + leap_days)

    if times.kind == "dates" and step * times.tick > 0.95 * DAY:
        hour = 3600 / times.tick  # Local midnights move by an hour in universal time.
        yield _Tolerance(2 * hour, 2.5 * hour)

    # Dates may mark a month's start, middle or last business day. Numbers may count its days,
    # hours or seconds, or be decimal years.
    days, slack = ((DAY / times.tick,), 5.0) if times.tick else ((1, 24, DAY, 1 / 365.25), 2.5)
    for day in days:
        whole = round(min(step / day, 1e9) / MONTH) * MONTH * day
        if whole and max(whole - least, most - whole) <= slack * day + rounding:
            yield _Tolerance(2 * slack * day + rounding, 2 * (slack * day + rounding))


def _are_decimal_years(times: Times) -> bool:
    values = times.values
    return values.dtype.kind == "f" and bool(1000 < values[0] < values[-1] < 3000)


def _rounding(times: Times, step: float) -> float:
    """Return the unit that the times were rounded to, or 0 if it is too coarse to be rounding."""
    sample = times.values[:: max(1, len(times.values) // 50)]
    sample = np.concatenate([times.values[:50], sample])
    if not np.any(sample % 1):
        if times.tick:
            units = [round(unit / times.tick) for unit in (1, 1e-3, 1e-6) if unit >= times.tick]
            return max(unit * (unit <= step / 20) for unit in [*units, 1] if not any(sample % unit))
        return float(step >= 20)
    largest = float(np.abs(sample).max())
    if largest > 2**53:
        return 0.0
    is_single = np.array_equal(sample.astype(np.float32), sample)
    storage = 2 * largest * (2.0**-23 if is_single else 2.0**-52)
    for unit in 10.0 ** -np.arange(1, 10):
        if np.abs(sample - np.round(sample / unit) * unit).max() <= storage < unit / 4:
            return float(unit + storage) if unit <= 0.55 * step else 0.0
    return storage if storage <= 0.55 * step else 0.0


def _spans_a_change_of_clocks(times: Times) -> bool:
    """Recognise local times without a zone that skip an hour in spring and repeat one in autumn."""
    steps = steps_of(times)
    step = usual_step(steps)
    odd = steps[steps != step] - step
    if step <= 0 or np.any(abs(odd) != round(3600 / times.tick)) or times.clock.calendar:
        return False
    if len(odd) > 2 + 2 * len(steps) * step * times.tick / (365 * DAY):
        return False
    pandas = sys.modules.get("pandas")
    if pandas is None:
        return False
    dates = pandas.DatetimeIndex(times.as_numpy())
    elapsed = (np.arange(len(dates)) * step).astype(f"m8[{dates.unit}]")
    for zone in _ZONES:
        try:
            start = dates[0].tz_localize(zone, ambiguous=True, nonexistent="shift_forward")
        except LookupError:  # This system has no database of time zones.
            continue
        if (start + pandas.TimedeltaIndex(elapsed)).tz_localize(None).equals(dates):
            return True
    return False
