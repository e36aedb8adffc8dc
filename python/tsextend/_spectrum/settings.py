"""The checked arguments of a test."""

import math
from typing import Any, NamedTuple

import numpy as np

from .._durations import Step
from .._input.arrays import as_array
from .._input.scalars import (
    MAX_COUNT,
    MAX_ORDER,
    Key,
    Model,
    as_integer,
    as_key,
    as_model,
    as_rate,
    as_workers,
)
from .._input.series import Series, require_spectrum
from .._input.units import MIXED, in_seconds, in_unit, unit_of
from .._messages import shown, warn

# The rounding that a few operations in double precision leave.
_USUAL_ROUNDING = 1e-12


class Settings(NamedTuple):
    """All that decides a test but the data. The core reads these fields by name."""

    sims: int
    fs: float
    band: tuple[int, int]  # Fourier indices, ends included
    stop_after: int  # 0 never stops
    noise: Model
    fit_ar: int
    name: str | None
    step: Step | None  # the time between two values, if it is known
    workers: int
    key: Key
    begin: int  # the range of permutations to run
    end: int
    screen: bool = True  # tests turn it off, to count in double precision alone


def as_settings(series: Series, sims: Any, **options: Any) -> Settings:
    """Check the keyword arguments of `spectrum_test` against each other and the series."""
    require_spectrum(series, 2)
    count = as_integer(sims, "sims", 1, MAX_COUNT)
    fs, fs_unit = as_rate(options["fs"])
    stop_after, name = options["stop_after"], options["name"]
    noise = as_model(options["ar"], options["ma"])
    settings = Settings(
        sims=count,
        fs=fs,
        band=_band_indices(options["band"], fs, fs_unit, _rounding_of(options["fs"]), series),
        stop_after=0 if stop_after is None else as_integer(stop_after, "stop_after", 1, MAX_COUNT),
        noise=noise,
        fit_ar=_fitted_order(options["fit_ar"], noise, series),
        name=series.name if name is None else str(name),
        step=series.step() or _step_of_rate(fs, fs_unit),
        workers=as_workers(options["workers"]),
        key=as_key(options["rng"]),
        begin=0,
        end=count,
    )
    # So many arrangements of up to five values tie that no p-value can reach 0.05.
    hint = series.axis_hint(at_least=8) if series.length <= 5 and not series.is_doubted else ""
    if hint:
        warn(f"series of {series.length} values are too short to show a cycle{hint}", UserWarning)
    return settings


def highest_index(length: int, is_complex: bool) -> int:
    """Return the last Fourier index that has an intensity of its own."""
    return length - 1 if is_complex else length // 2


def _step_of_rate(fs: float, unit: Any) -> Step | None:
    seconds = None if unit is None else in_seconds(unit**-1)
    return None if seconds is None else (seconds / fs, "second")


def _rounding_of(value: Any) -> float:
    """Return the relative rounding of numbers, by the coarsest type that they were given in."""
    if isinstance(value, list | tuple):
        return max(map(_rounding_of, value))
    if type(value) in (float, int):
        return _USUAL_ROUNDING
    dtype = as_array(value, "band").dtype
    return max(float(np.finfo(dtype).eps) if dtype.kind == "f" else 0, _USUAL_ROUNDING)


def _band_indices(
    band: Any, fs: float, fs_unit: Any, fs_rounding: float, series: Series
) -> tuple[int, int]:
    m = series.length
    highest = highest_index(m, series.data.dtype.kind == "c")
    if band is None:
        return 1, highest
    unit = unit_of(band)
    if (
        unit is not None
        and unit is not MIXED
        and fs_unit is not None
        and in_seconds(unit) is not None
    ):
        raise ValueError(
            f"band is frequencies, but {band} is times; for periods from a to b, pass (1/b, 1/a)"
        )
    ends = as_array(in_unit(band, "band", fs_unit, "fs"), "band")
    if ends.shape != (2,) or not 0 <= ends[0] <= ends[1]:
        raise ValueError(
            f"band must be two frequencies (low, high) with 0 <= low <= high, not {shown(band)}; "
            "for periods from a to b, pass (1/b, 1/a)"
        )
    low, high = (min(float(end) / fs * m, m + 1) for end in ends)
    # An end that is a Fourier frequency but for rounding includes it.
    slack = _rounding_of(band) + fs_rounding
    first = max(1, math.ceil(low * (1 - slack)))
    last = min(highest, math.floor(high * (1 + slack)))
    if first <= last:
        return first, last
    nearest = sorted({min(highest, max(1, j)) for j in (last, first)})
    longer = math.ceil(fs / float(ends[1])) if 1e-18 < high < 1 else MAX_COUNT
    raise ValueError(
        f"band=({ends[0]:g}, {ends[1]:g}) holds no Fourier frequency: with {m:,} values and "
        f"fs={fs:g} they run from {fs / m:g} to {highest * fs / m:g} in steps of {fs / m:g} "
        f"(nearest: {', '.join(f'{j * fs / m:g}' for j in nearest)}); widen the band, and give it "
        "in cycles per unit of time" + series.axis_hint(at_least=longer)
    )


def _fitted_order(fit_ar: Any, noise: Model, series: Series) -> int:
    order = as_integer(fit_ar, "fit_ar", 0, MAX_ORDER)
    if order == 0:
        return 0
    if noise[0] or noise[1]:
        raise ValueError(
            f"fit_ar={order} fits a noise model, and ar or ma gives a known one; pass one, not both"
        )
    if series.data.dtype.kind == "c":
        raise ValueError(
            f"fit_ar={order} needs real series, but x is complex; give a known model as ar= and "
            "ma=, or test the real and imaginary parts apart"
        )
    needed = 2 * order + 3
    if series.length < needed:
        raise ValueError(
            f"fit_ar={order} is too high an order for {series.length} values: it needs at least "
            f"{needed}; use a lower order or a longer series" + series.axis_hint(at_least=needed)
        )
    return order
