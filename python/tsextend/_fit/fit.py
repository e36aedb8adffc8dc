"""Fits ARMA(p, q) models by maximising the exact Gaussian likelihood L, which `dGARMA` gives.

The likelihood often has several local optima, so the core searches from several starting points.
With k parameters and n observed values, it chooses among orders by one of

    AIC = 2 k - 2 log L,   AICc = AIC + 2 k (k + 1) / (n - k - 1),   BIC = k log n - 2 log L.

docs/methods.md describes the search. This module calls it, and makes a result of its arrays.
"""

from typing import Literal

import numpy as np

from .._base.failures import failure_warning
from .._base.messages import warn
from .._base.progress import Progress
from .._base.types import Arguments, Array, Data, Seed
from .._input.arguments.models import Model
from .._input.arguments.series import Series, as_series
from .._input.values.scalars import as_flag, as_name, as_workers
from .._results.arma_fit import CRITERIA, ARMAFit, FitDetails
from .._simd import core
from .settings import FitOptions, as_options

# The columns of the core's "margins" are these fields of FitDetails.
_MARGINS = ("ar_from_one", "ar_from_circle", "ma_from_circle", "ar_from_ma")


def ARMA_fit(
    x: Data,
    p: int | range,
    q: int | range = 0,
    *,
    mean: float | None = None,
    starts: int | None = None,
    criterion: Literal["aicc", "aic", "bic"] = "aicc",
    name: str | None = None,
    axis: int | str = -1,
    rng: Seed = 0,
    workers: int | None = None,
    progress: bool = True,
) -> ARMAFit:
    """Fit a stationary ARMA model to each series, by exact Gaussian maximum likelihood.

    Parameters
    ----------
    x : array_like
        One series or many. Missing values are integrated out.
    p, q : int or range
        The AR and MA orders, or those to choose from for each series. Their sum is at most 40.
    mean : float, optional
        The mean, if it is known. By default it is estimated.
    starts : int, optional
        The number of starting points. These likelihoods often have several maxima, so by default
        the search starts from the fits of all lower orders, with roots added where the residuals
        suggest them. 1 is the quick fit, and a large number makes a long search.
    criterion : {"aicc", "aic", "bic"}
        What chooses among the orders. AIC and AICc pass over a model whose roots nearly cancel or
        lie at the unit circle, unless BIC would choose it too.
    name : str, optional
        What the report and the plot call the data. By default, a pandas Series' name.
    axis : int or str
        The axis of `x` along which time runs. For xarray it may be a dimension's name.
    rng : seed, optional
        For the random starts. The default makes equal calls agree, and a series gets the same
        result alone as in any batch.
    workers : int, optional
        The most threads to use; -1 means all cores. By default ``OMP_NUM_THREADS``, or all cores.
    progress : bool
        Whether to draw a bar on stderr once the work has lasted half a second.

    Returns
    -------
    ARMAFit
        A series gives NaN, with one warning, if it is constant or has under p + q + 4 values (one
        fewer with a known mean).

    Examples
    --------
    >>> sunspots = ts.datasets.sunspots()
    >>> fit = ts.ARMA_fit(sunspots, 2)
    >>> fit.ar.round(2), round(fit.loglik, 2)
    (array([ 1.39, -0.69]), -1307.32)
    >>> ts.ARMA_fit(sunspots, range(13)).p
    9
    """
    given = Arguments(**locals())
    series = as_series(x, axis)
    with Progress("ARMA_fit", as_flag(progress, "progress")) as on_progress:
        options = as_options(series, given, as_workers(workers))
        found = core.fit_arma(series.data, options, on_progress)
    series.check_fill_values(options.workers)
    return summarise(series, options, found, name)


def summarise(
    series: Series, options: FitOptions, found: dict[str, Array], name: object
) -> ARMAFit:
    """Make the result from the core's arrays, and warn of the series that were not fitted."""
    shape, each = series.batch_shape, series.per_series
    unfitted = np.isnan(found["loglik"])
    if unfitted.any():
        least = options.least_values
        warn(
            failure_warning(
                "fit", found["failure_reason"].reshape(shape), f"under {least} observed values"
            )
            + (series.axis_hint(at_least=least) if series.length < least else "")
        )

    residuals = None
    if not shape and not unfitted[0]:
        model = Model(*(found[field][0].tolist() for field in Model._fields))
        residuals = core.residuals(model, series.data, options.workers)[0][0]
    details = FitDetails(
        name=series.name if name is None else as_name(name),
        labels=series.labels(),
        length=series.length,
        ar_orders=tuple(options.ar_orders),
        ma_orders=tuple(options.ma_orders),
        criterion=CRITERIA[options.criterion],
        has_known_mean=options.mean is not None,
        **{field: each(found["margins"][:, i]) for i, field in enumerate(_MARGINS)},
        **{field: each(found[field]) for field in ("has_set_aside", "stride", "adjacent_pairs")},
        failure_reason=each(found["failure_reason"]),
        residuals=residuals,
    )
    scalars = ("mean", "errorvar", "mean_se", "loglik", "p", "q", "nobs", "converged")
    fields = {field: each(found[field]) for field in scalars}
    fields |= {field: each(found["criteria"][:, i]) for i, field in enumerate(CRITERIA)}
    fields |= {field: series.per_lag(found[field]) for field in ("ar", "ma", "ar_se", "ma_se")}
    return ARMAFit(**fields, _details=details)
