"""Writes the code that puts uneven series on a regular grid, in the caller's own library."""

import math
from collections.abc import Hashable
from typing import Literal, NamedTuple

import numpy as np

from ..._base.durations import DAY, MONTH
from .spacing import is_even, steps_of, usual_step
from .times import TICKS, Times

# A suggested grid has at most this many points, so that a series on it takes at most 80 MB.
_MOST_POINTS = 10**7
# These are pandas' names for steps of time, with their lengths in seconds.
_OFFSETS = (("D", DAY), ("h", 3600), ("min", 60), *TICKS.items())


class Grid(NamedTuple):
    """A regular grid for some times."""

    kind: Literal["exact", "nearest", "months"]  # how the times find their points
    step: float  # in the units of the times' values, or in months
    size: int


class SuggestedFix(NamedTuple):
    """The steps that put a series on a regular grid, in the order in which they are applied."""

    drop: bool  # whether to drop the values that have no time
    merge: bool  # whether to average the values that share a time
    sort: bool
    clean: Times  # the times after those three steps
    grid: Grid | None

    def effect(self) -> str:
        """Say what the code does."""
        averages = self.merge or (self.grid is not None and self.grid.kind == "nearest")
        parts = ["drops the values without a time"] * self.drop
        parts += ["puts the values in order"] * self.sort
        parts += ["averages those that share a step"] * averages
        parts += ["marks the gaps as missing"] * (self.grid is not None)
        return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def suggest_fix(times: Times) -> SuggestedFix:
    """Return the fix for times that are not evenly spaced."""
    places = (
        np.arange(len(times.values)) if times.missing is None else np.flatnonzero(~times.missing)
    )
    present = times.values[places]
    _, first = np.unique(present, return_index=True)
    clean = times.subset(places[first])
    with np.errstate(all="ignore"):  # The steps may differ by any factor.
        grid = None if is_even(clean) else _grid(clean)
    return SuggestedFix(
        drop=times.missing is not None,
        merge=len(first) < len(places),
        sort=bool(np.any(present[1:] < present[:-1])),
        clean=clean,
        grid=grid,
    )


def pandas_code(fix: SuggestedFix) -> str:
    """Return the methods to call on a Series or a frame with the times as its index."""
    times, grid = fix.clean, fix.grid
    if times.clock.calendar:  # pandas cannot put cftime dates on a grid.
        return f".rename_axis('time').to_xarray(){xarray_code(fix, 'time')}.to_pandas()"
    code = ".loc[lambda y: y.index.notna()]" if fix.drop else ""
    if times.parse:
        code += f".pipe(lambda y: y.set_axis({times.parse.format('y.index')}))"
    if fix.merge:
        code += ".groupby(level=0).mean()"
    elif fix.sort:
        code += ".sort_index()"
    if grid is None:
        return code
    if grid.kind == "exact" and (times.kind != "dates" or times.are_periods):
        return f"{code}.reindex({_points(times, grid)})"
    if times.kind == "numbers":
        start, step, elapsed = _line(times, grid, "t")
        return (
            f"{code}.groupby(lambda t: round({elapsed} / {step})).mean()"
            f".reindex(range({grid.size})).rename(lambda k: {start} + {step} * k)"
        )
    if grid.kind == "exact":
        return f"{code}.asfreq({_frequency(times, grid)!r})"
    if _straddles_months(times, grid):
        code += ".shift(15, freq='D')"
    return f"{code}.resample({_frequency(times, grid)!r}{_centring(times, grid)}).mean()"


def xarray_code(fix: SuggestedFix, dim: Hashable) -> str:
    """Return the methods to call on a DataArray."""
    times, grid, key = fix.clean, fix.grid, repr(dim)

    def relabel(labels: str) -> str:
        return f".assign_coords({{{key}: lambda y: {labels}}})"

    code = f".pipe(lambda y: y.isel({{{key}: y.indexes[{key}].notna()}}))" if fix.drop else ""
    if times.parse:
        code += relabel(times.parse.format(f"y.indexes[{key}]"))
    if fix.sort:
        code += f".sortby({key})"
    if fix.merge:
        code += f".groupby({key}).mean()"
    if grid is None:
        return code
    is_plain = times.clock.calendar is None and times.clock.zone is None
    if times.are_periods or (grid.kind == "exact" and is_plain):
        return f"{code}.reindex({{{key}: {_points(times, grid)}}})"
    if times.kind == "numbers":
        start, step, elapsed = _line(times, grid, f"y[{key}].astype(float)")
        return (
            f"{code}{relabel(f'({elapsed} / {step}).round()')}.groupby({key}).mean()"
            f".reindex({{{key}: range({grid.size})}}){relabel(f'{start} + {step} * y[{key}]')}"
        )
    if _straddles_months(times, grid):
        code += relabel(f"y.indexes[{key}].shift(15, 'D')")
    return f"{code}.resample({{{key}: {_frequency(times, grid)!r}}}{_centring(times, grid)}).mean()"


def _grid(times: Times) -> Grid:
    if times.kind == "dates" and usual_step(steps_of(times)) * times.tick > 0.95 * DAY:
        times = times.in_local_time()
    steps = steps_of(times)
    usual, span = usual_step(steps), float(steps.sum(dtype=float))
    are_whole = span < 2**62 and not np.any(times.values % 1)
    common = int(np.gcd.reduce(steps.astype(np.int64))) if are_whole else 0
    is_on_a_grid = common >= usual / 4 or np.mean(steps == common) >= 0.1
    if times.are_periods or (is_on_a_grid and span / common < _MOST_POINTS):
        return Grid("exact", common, round(span / common) + 1)

    if times.kind == "dates":
        months = steps * times.tick / (MONTH * DAY)
        whole = np.round(months)
        if whole.min() > 0 and np.abs(months - whole).max() < 5 / MONTH:
            return Grid("months", int(np.gcd.reduce(whole.astype(np.int64))), 0)

    # Steps that are nearly whole multiples of the usual one show a grid, and give its exact size.
    multiples = steps / steps[abs(steps - usual) < 0.4 * usual].mean()
    counts = np.round(multiples)
    is_near_a_grid = np.mean((counts > 0) & (abs(multiples - counts) < 0.45)) > 0.98
    step = max(span / counts.sum() if is_near_a_grid else usual, span / _MOST_POINTS)
    step = _simplest(step, 0.1 * step**2 / span if is_near_a_grid else 0.02 * step, times.tick)
    return Grid("nearest", step, round(span / step) + 1)


def _simplest(value: float, tolerance: float, tick: float) -> float:
    """Return the roundest number within the tolerance, which for dates is whole ticks."""
    top = math.floor(math.log10(value))
    units = [unit / tick for _, unit in _OFFSETS] if tick else []
    for unit in units or [10.0**power for power in range(top, top - 15, -1)]:
        rounded = round(value / unit) * unit
        if abs(rounded - value) <= tolerance or (tick and unit < 1.5):
            return round(rounded) if tick else float(f"{rounded:.15g}")
    return value


def _frequency(times: Times, grid: Grid) -> str:
    if grid.kind == "months":
        return "MS" if grid.step == 1 else f"{grid.step}MS"
    # Only a step of fixed length can have its bins moved, and to pandas a day is not one.
    return _offset(grid.step, times.tick, allow_days=grid.kind == "exact")


def _offset(ticks: float, tick: float, *, allow_days: bool) -> str:
    sizes = ((name, round(seconds / tick)) for name, seconds in _OFFSETS[0 if allow_days else 1 :])
    name, size = next((name, size) for name, size in sizes if ticks % size == 0)
    return name if ticks == size else f"{int(ticks) // size}{name}"


def _straddles_months(times: Times, grid: Grid) -> bool:
    """Say whether some dates lie just before the turn of a month and some just after it."""
    if grid.kind != "months":
        return False
    if times.clock.calendar:
        return bool(np.ptp([date.day for date in times.index]) > 20)
    dates = times.in_local_time().as_numpy()
    return bool(np.ptp(dates - dates.astype("M8[M]")) > np.timedelta64(20, "D"))


def _centring(times: Times, grid: Grid) -> str:
    """Return the arguments that put the first time in the middle of a bin, and not on its edge."""
    if grid.kind != "nearest":
        return ""
    half = _offset(grid.step // 2, times.tick, allow_days=False)
    shift = f"offset='-{half if half[0].isdigit() else f'1{half}'}'"
    return f", origin='start', {shift}" if times.kind == "dates" else f", {shift}"


def _points(times: Times, grid: Grid) -> str:
    if times.kind == "numbers":
        start, end = int(times.values[0]), int(times.values[-1]) + 1
        return f"range({start}, {end}{f', {grid.step}' if grid.step > 1 else ''})"
    first, last = times.label(0), times.label(-1)
    if times.are_periods:
        base = times.index.freq.base.freqstr if times.index.freq.n > 1 else times.index.freqstr
        every = f"[::{grid.step}]" if grid.step > 1 else ""
        dtype = "" if base == times.index.freqstr else f".asfreq({times.index.freqstr!r})"
        return f"pd.period_range('{first}', '{last}', freq={base!r}){every}{dtype}"
    function = "date_range" if times.kind == "dates" else "timedelta_range"
    return f"pd.{function}('{first}', '{last}', freq={_frequency(times, grid)!r})"


def _line(times: Times, grid: Grid, label: str) -> tuple[str, str, str]:
    """Return code for the grid's start and step, and for the time from its start to a label."""
    start = repr(times.values[0].item())
    return start, repr(grid.step), label if times.values[0] == 0 else f"({label} - {start})"
