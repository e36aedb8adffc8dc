"""The spectrum test on Dask."""

from typing import SupportsFloat

from numpy.typing import ArrayLike

from .._base.progress import Progress
from .._base.types import Data, Seed
from .._dask.lazy import read_lazy_series
from .._dask.permutations import count_permutations
from .._dask.scheduler import task_workers
from .._engine.draws import DrawArguments
from .._input.arguments.models import with_models
from .._input.arguments.series import on_a_grid, read_series
from .._input.values.scalars import as_flag
from .._results.spectrum_test import SpectrumTest
from .._spectrum import DEFAULT_SIMS
from .._spectrum.settings import Arguments, as_settings
from .._spectrum.test import summarise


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
    """Run `tsextend.spectrum_test` on the active Dask client, or on Dask's default scheduler.

    Parameters
    ----------
    x : array_like or dask.array.Array
        One series or many, in any chunks. A batch is never gathered on the client.
    sims, progress, fs, band, stop_after, ar, ma, fit_ar, refine, name, axis, rng
        As for `tsextend.spectrum_test`.
    workers : int, optional
        The threads within one task; one by default.

    Returns
    -------
    SpectrumTest
        For one seed, equal bit for bit to the local result.

    Examples
    --------
    >>> noise = ts.distributed.rGARMA(200, 48, rng=1, chunks=50)
    >>> ts.distributed.spectrum_test(noise, sims=999, rng=2).pvalue.shape
    (200,)
    """
    lazy = read_lazy_series(x, axis, allow_complex=True)
    series = on_a_grid(lazy or read_series(x, axis, allow_complex=True))
    series, noise = with_models(series, ar, ma)
    draws = DrawArguments(sims, stop_after, refine, rng)
    given = Arguments(draws, fs, band, noise, fit_ar, name)
    settings = as_settings(series, given, task_workers(workers))
    with Progress("spectrum_test", as_flag(progress, "progress")) as on_progress:
        counts = count_permutations(
            "spectrum_test", series, settings.statistic, settings.draws, on_progress
        )
    return summarise(series, settings, counts)
