"""Fits ARMA models on Dask."""

import math
from functools import partial

import numpy as np

from .._base.progress import Progress
from .._base.types import Arguments, Array, ProgressCallback
from .._dask.blocks import (
    fill_values_of_block,
    numbered_from,
    read_block,
    row_blocks,
    task_count,
    warn_of_block_fill_values,
)
from .._dask.lazy import read_lazy_series
from .._dask.scheduler import Task, compute, task_workers
from .._dask.signatures import signature_of
from .._fit import fit as local
from .._fit.settings import FitOptions, as_options
from .._input.arguments.series import on_a_grid, read_series
from .._input.values.scalars import as_flag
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
    with Progress("ARMA_fit", as_flag(given.progress, "progress")) as on_progress:
        if rows := math.prod(series.batch_shape):
            blocks, firsts = row_blocks(series.data, task_count(rows * options.work(series.length)))
            tasks: list[Task] = [
                (number, partial(_fit_block, first, options)) for number, first in enumerate(firsts)
            ]
            parts = compute("ARMA_fit", blocks, tasks, on_progress)
        else:
            parts = [_fit_block(0, options, np.empty((0, series.length)), on_progress)]
    found = {field: np.concatenate([part[field] for part in parts]) for field in parts[0]}
    warn_of_block_fill_values(series, found["fill_values"])
    return local.summarise(series, options, found, given.name)


def _fit_block(
    first: int, options: FitOptions, block: object, check: ProgressCallback
) -> dict[str, Array]:
    with numbered_from(first):
        data = read_block(block, "x", first)
        return {
            **core.fit_arma(data, options, check),
            "fill_values": fill_values_of_block(data, first),
        }
