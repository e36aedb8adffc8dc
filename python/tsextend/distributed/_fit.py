"""Fits ARMA models on Dask."""

import math
from functools import partial

from .._base.types import Arguments, Array, ProgressCallback
from .._dask.lazy import read_lazy_series
from .._dask.rows import run_on_rows
from .._dask.scheduler import task_workers
from .._dask.signatures import signature_of
from .._fit import fit as local
from .._fit.settings import FitOptions, as_options
from .._input.arguments.series import on_a_grid, read_series
from .._results.arma_fit import ARMAFit
from .._simd import core


@signature_of(local.ARMA_fit)
def ARMA_fit(given: Arguments) -> ARMAFit:
    """Run `tsextend.ARMA_fit` on the active Dask client, or on Dask's default scheduler.

    Parameters
    ----------
    x : array_like or dask.array.Array
        One series or many, in any chunks. A batch is never gathered on the client.
    p, q, mean, starts, criterion, name, axis, rng, progress
        As for `tsextend.ARMA_fit`.
    workers : int, optional
        The threads within one task; one by default.

    Returns
    -------
    ARMAFit
        For one seed, equal bit for bit to the local result.

    Examples
    --------
    >>> paths = ts.distributed.rGARMA(200, 48, ar=0.5, rng=1, chunks=50)
    >>> ts.distributed.ARMA_fit(paths, 1).ar.shape
    (200, 1)
    """
    series = on_a_grid(read_lazy_series(given.x, given.axis) or read_series(given.x, given.axis))
    options = as_options(series, given, task_workers(given.workers))
    work = math.prod(series.batch_shape) * options.work(series.length)
    found = run_on_rows(
        "ARMA_fit", series, lambda *_: partial(_fit_block, options), work, given.progress
    )
    return local.summarise(series, options, found, given.name)


def _fit_block(options: FitOptions, data: Array, check: ProgressCallback) -> dict[str, Array]:
    return core.fit_arma(data, options, check)
