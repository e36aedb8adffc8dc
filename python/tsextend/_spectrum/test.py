"""Runs the permutation-spectrum test (B. O'Neill, arXiv:2109.05798).

The statistic is max I[k] over the Fourier frequencies k / m in a band, where I is the intensity of
the standardised values (see intensity.py). Under the null hypothesis the values are exchangeable,
so permuting them gives the statistic's distribution. With a noise model, its whitened residuals
take the place of the values.
"""

from typing import SupportsFloat

import numpy as np
from numpy.typing import ArrayLike

from .._base.failures import failure_warning
from .._base.messages import warn
from .._base.progress import Progress
from .._base.types import Arguments, Data, Seed
from .._engine.draws import Counts
from .._engine.pvalues import common_fields
from .._input.arguments.models import with_models
from .._input.arguments.series import Series, as_series
from .._input.values.scalars import as_flag, as_workers
from .._results.spectrum_test import SpectrumDetails, SpectrumTest
from . import DEFAULT_SIMS
from .settings import Settings, as_settings


def spectrum_test(
    x: Data,
    sims: float = DEFAULT_SIMS,
    progress: bool = True,
    *,
    fs: SupportsFloat = 1.0,
    band: ArrayLike | None = None,
    stop_after: float | None = None,
    ar: ArrayLike = (),
    ma: ArrayLike = (),
    fit_ar: int = 0,
    refine: bool = False,
    name: str | None = None,
    axis: int | str = -1,
    rng: Seed = None,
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
        precision, and series with large ones then take little time.
    ar, ma : array_like
        A known model of the noise, whose residuals are tested. It needs no mean or variance.
        Leading axes hold several models, which broadcast against the other axes of `x`.
    fit_ar : int
        The order of an AR model of the noise to fit to each series, and again to every draw. The
        test is then approximate. An order above 1 needs series without gaps.
    refine : bool
        Whether to estimate small p-values, down to 1e-50, by rare-event sampling. It is done for
        each series whose statistic fewer than 25 of all `sims` random permutations reach.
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

    See Also
    --------
    cycle_test : A test for uneven times, trends, replicates and known periods.
    intensity : The spectrum that is tested.

    Notes
    -----
    The default null hypothesis is that every order of the values is equally likely. Autocorrelated
    noise breaks that without any cycle, so print the result and read its notes.

    If b of the random permutations reach the statistic, the p-value is (b + 1) / (sims + 1). If
    `stop_after` of them do so among the first L, it is stop_after / L.

    References
    ----------
    O'Neill, B. (2021). The permutation-spectrum test: identifying periodic signals using the
    maximum Fourier intensity. arXiv:2109.05798.

    Besag, J. and Clifford, P. (1991). Sequential Monte Carlo p-values. Biometrika 78(2), 301-304.

    Examples
    --------
    >>> result = ts.spectrum_test(ts.datasets.sunspots(), sims=9999, rng=1)
    >>> round(result.period, 2), result.pvalue
    (11.04, 0.0001)
    """
    given = Arguments(**locals())
    own = as_series(x, axis, allow_complex=True)
    series, noise = with_models(own, ar, ma)
    with Progress("spectrum_test", as_flag(progress, "progress")) as on_progress:
        settings = as_settings(series, noise, given, as_workers(workers))
        counts = settings.statistic.run(series.data, settings.draws, on_progress)
    own.check_fill_values(settings.draws.workers)
    return summarise(series, settings, counts)


def summarise(series: Series, settings: Settings, counts: Counts) -> SpectrumTest:
    """Make the result from the counts over all permutations, and warn of untestable series."""
    band, noise, order = settings.statistic
    untestable = np.isnan(counts["statistic"])
    if untestable.any():
        too_few = f"under {2 * order + 3 if order else 2} observed values"
        warn(failure_warning("test", counts["failure_reason"].reshape(series.batch_shape), too_few))
    frequency = np.where(untestable, np.nan, counts["peak"] * settings.fs / series.length)

    shape, one = series.batch_shape, not series.batch_shape
    parts = (np.array(part, float) for part in (noise or ((), ()))[:2])
    ar, ma = (np.broadcast_to(part, shape + part.shape[-1:]) for part in parts)
    each = series.per_series
    details = SpectrumDetails(
        name=settings.name,
        labels=series.labels(),
        length=series.length,
        is_complex=series.data.dtype.kind == "c",
        fs=settings.fs,
        step=settings.step,
        band=band,
        stop_after=settings.draws.stop_after,
        fit_ar=order,
        intensity=counts["intensity"] if one else None,
        misfit_score=each(counts["misfit_score"]),
        misfit_correlation=each(counts["misfit_correlation"]),
        outlier=each(counts["outlier"]),
        stride=each(counts["stride"]),
        failure_reason=each(counts["failure_reason"]),
    )
    return SpectrumTest(
        **common_fields(counts, settings.draws.stop_after, series),
        frequency=each(frequency),
        period=each(1 / frequency),
        ar=series.per_lag(counts["fitted"]) if order else ar,
        ma=ma,
        null_distribution=counts["null_distribution"] if one else None,
        _details=details,
    )
