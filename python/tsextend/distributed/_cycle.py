"""The cycle test on Dask."""

from typing import Literal

from .._base.progress import Progress
from .._base.types import Data, Periods, Seed
from .._cycle import DEFAULT_SIMS
from .._cycle.settings import Arguments, as_settings
from .._cycle.summary import summarise
from .._dask.lazy import read_lazy_series
from .._dask.permutations import count_permutations
from .._dask.scheduler import task_workers
from .._engine.draws import DrawArguments
from .._input.arguments.samples import as_samples
from .._input.values.scalars import as_flag
from .._results.cycle_test import CycleTest


def cycle_test(
    x: Data,
    times: Data | None = None,
    *,
    periods: Periods | None = None,
    period_range: Periods | None = None,
    oversample: float = 5,
    harmonics: int = 1,
    trend: int = 0,
    errors: Data | None = None,
    groups: Data | None = None,
    ranks: bool = False,
    noise: Literal["white", "red"] = "white",
    sims: float = DEFAULT_SIMS,
    stop_after: float | None = 1000,
    refine: bool = False,
    name: str | None = None,
    axis: int | str = -1,
    rng: Seed = None,
    workers: int | None = None,
    progress: bool = True,
) -> CycleTest:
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
    samples = as_samples(x, times, errors, groups, axis, read_lazy_series(x, axis))
    draws = DrawArguments(sims, stop_after, refine, rng)
    given = Arguments(periods, period_range, oversample, harmonics, trend, ranks, noise, draws)
    settings = as_settings(samples, given, task_workers(workers))
    with Progress("cycle_test", as_flag(progress, "progress")) as on_progress:
        counts = count_permutations(
            "cycle_test", samples.series, settings.statistic, settings.draws, on_progress
        )
    return summarise(samples, settings, counts, name)
