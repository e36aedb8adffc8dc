"""Runs the cycle test on Dask."""

from .._base.types import Arguments
from .._cycle import test as local
from .._cycle.settings import as_settings
from .._cycle.summary import summarise
from .._dask.lazy import read_lazy_series
from .._dask.permutations import count_permutations
from .._dask.scheduler import task_workers
from .._dask.signatures import signature_of
from .._input.arguments.samples import as_samples
from .._results.cycle_test import CycleTest


@signature_of(local.cycle_test)
def cycle_test(given: Arguments) -> CycleTest:
    """Run `tsextend.cycle_test` on the active Dask client, or on Dask's default scheduler.

    Parameters
    ----------
    x : array_like or dask.array.Array
        One series or many, in any chunks. A batch is never gathered on the client.
    times, errors, groups : array_like, optional
        As for `tsextend.cycle_test`. They are read on the client, and each task gets its own rows.
    periods, period_range, oversample, harmonics, trend, ranks, noise, sims, stop_after
        As for `tsextend.cycle_test`.
    refine, name, axis, rng, progress
        Likewise.
    workers : int, optional
        The threads within one task; one by default.

    Returns
    -------
    CycleTest
        For one seed, equal bit for bit to the local result.

    Examples
    --------
    >>> noise = ts.distributed.rGARMA(200, 24, rng=1, chunks=50)
    >>> ts.distributed.cycle_test(noise, periods=12, sims=999, rng=2).pvalue.shape
    (200,)
    """
    lazy = read_lazy_series(given.x, given.axis)
    samples = as_samples(given.x, given.times, given.errors, given.groups, given.axis, lazy)
    settings = as_settings(samples, given, task_workers(given.workers))
    statistic, draws = settings.statistic, settings.draws
    counts = count_permutations("cycle_test", samples.series, statistic, draws, given.progress)
    return summarise(samples, settings, counts, given.name)
