"""Runs the test, and turns the core's counts into a result."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._input.arrays import Array, Floats
from .._input.scalars import as_flag
from .._input.series import Series, as_series
from .._messages import warn, which_series
from .._progress import Progress
from .._simd import core
from .result import SpectrumTest
from .settings import Settings, as_settings, highest_index

Counts: TypeAlias = dict[str, Array]

_MOST_KEPT_DRAWS = 10**7


def spectrum_test(
    x: ArrayLike,
    sims: float = 10**6,
    progress: bool = True,
    *,
    fs: float = 1.0,
    band: tuple[float, float] | None = None,
    stop_after: float | None = None,
    ar: ArrayLike = (),
    ma: ArrayLike = (),
    fit_ar: int = 0,
    name: str | None = None,
    axis: int | str = -1,
    rng: Any = None,
    workers: int | None = None,
) -> SpectrumTest:
    """Test series for a periodic signal, by the permutation-spectrum test.

    The statistic is the largest centred, scaled intensity. It is compared with the same statistic
    of random permutations of the observed values.

    Parameters
    ----------
    x : array_like
        One series or many, real or complex. Gaps stay in place while the values are permuted.
    sims : int
        The number of permutations. If there are no more arrangements than this, all are tried and
        the p-value is exact.
    progress : bool
        Whether to draw a bar on stderr once the work has lasted half a second.
    fs : float
        The number of samples in a unit of time. It may be a quantity, such as ``12 / u.day``.
    band : (float, float), optional
        The lowest and highest frequency to search, ends included, in the units of `fs`.
    stop_after : int, optional
        Stop a series once this many permutations reach its statistic. Small p-values keep their
        precision, and the rest cost little.
    ar, ma : array_like
        A known model of the noise, whose residuals are tested. It needs no mean or variance.
    fit_ar : int
        The order of an AR model of the noise to fit to each series, and again to every draw. The
        test is then approximate. An order above 1 needs series without gaps.
    name : str, optional
        What the report and the plot call the data. By default, a pandas Series' name.
    axis : int or str
        The axis of `x` along which time runs. For xarray it may be a dimension's name.
    rng : seed, optional
        Whatever `numpy.random.default_rng` takes. With one seed, a series gets the same result
        alone as in any batch.
    workers : int, optional
        The most threads to use; -1 means all cores. By default ``OMP_NUM_THREADS``, or all cores.

    Returns
    -------
    SpectrumTest
        Series that are constant or have too few values give NaN, with one warning.

    References
    ----------
    B. O'Neill, arXiv:2109.05798.

    Examples
    --------
    >>> result = ts.spectrum_test(ts.datasets.sunspots(), sims=9999, rng=1)
    >>> round(result.period, 2), result.pvalue
    (11.04, 0.0001)
    """
    series = as_series(x, axis, allow_complex=True)
    with Progress("spectrum_test", as_flag(progress, "progress")) as report:
        settings = as_settings(
            series,
            sims,
            fs=fs,
            band=band,
            stop_after=stop_after,
            ar=ar,
            ma=ma,
            fit_ar=fit_ar,
            name=name,
            rng=rng,
            workers=workers,
        )
        counts = count(series.data, settings, report)
    series.check_fill_values(settings.workers)
    return summarise(series, settings, counts)


def count(data: Array, settings: Settings, report: Callable[[float], None] | None = None) -> Counts:
    """Run the settings' range of permutations. One series alone also keeps its draws."""
    if data.ndim > 1:
        return core.spectrum_test(data, settings, 0, 0, report)
    # Every range could work the intensities out, but one copy is enough.
    frequencies = highest_index(len(data), data.dtype.kind == "c") + 1 if settings.begin == 0 else 0
    return core.spectrum_test(data, settings, frequencies, _MOST_KEPT_DRAWS, report)


def summarise(series: Series, settings: Settings, counts: Counts) -> SpectrumTest:
    """Make the result from the counts over all permutations, and warn of untestable series."""
    untestable = np.isnan(counts["statistic"])
    if untestable.any():
        least = 2 * settings.fit_ar + 3 if settings.fit_ar else 2
        warn(
            f"cannot test {which_series(untestable.reshape(series.batch_shape))}: constant, or "
            f"with under {least} observed values; the result there is NaN"
        )

    draws, exceedances, exact = counts["draws"], counts["exceedances"], counts["exact"]
    stopped = (exceedances == settings.stop_after) & (settings.stop_after > 0)
    # A fixed number of random draws is joined by the observed arrangement itself.
    joined = ~(exact | stopped)
    pvalue = (exceedances + joined) / (draws + joined)
    pvalue[untestable] = np.nan
    frequency = np.where(untestable, np.nan, counts["peak"] * settings.fs / series.length)

    shape, one = series.batch_shape, not series.batch_shape
    ar, ma = (np.broadcast_to(part, (*shape, len(part))) for part in settings.noise[:2])
    each = series.per_series
    return SpectrumTest(
        statistic=each(counts["statistic"]),
        pvalue=each(pvalue),
        pvalue_se=each(np.sqrt(~exact * pvalue * (1 - pvalue) / np.maximum(draws, 1))),
        qvalue=each(_benjamini_hochberg(pvalue)),
        frequency=each(frequency),
        period=each(1 / frequency),
        sims=each(draws),
        exact=each(exact),
        nobs=each(counts["observed"]),
        ar=counts["fitted"].reshape(*shape, -1) if settings.fit_ar else ar,
        ma=ma,
        null_distribution=counts["null_distribution"] if one else None,
        _intensity=counts["intensity"] if one else None,
        _autocorrelation=each(counts["autocorrelation"]),
        _length=series.length,
        _is_complex=series.data.dtype.kind == "c",
        _fs=settings.fs,
        _band=settings.band,
        _stop_after=settings.stop_after,
        _fit_ar=settings.fit_ar,
        _name=settings.name,
        _labels=series.labels(),
        _step=settings.step,
        _correlated_noise=each(counts["correlated_noise"]),
    )


def _benjamini_hochberg(pvalue: Floats) -> Floats:
    tested = np.count_nonzero(~np.isnan(pvalue))
    order = np.argsort(pvalue)[:tested][::-1]
    qvalue = np.full_like(pvalue, np.nan)
    qvalue[order] = np.minimum.accumulate(pvalue[order] * (tested / np.arange(tested, 0, -1)))
    return qvalue
