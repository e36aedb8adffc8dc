"""Finds several cycles in each series, one after another; see cpp/cycle/find_cycles.hpp."""

from typing import Literal

from .._base.progress import Progress
from .._base.types import Arguments, Data, Periods, Seed
from .._input.values.scalars import as_flag, as_workers
from .._results.cycle_set import CycleSet
from . import SIMS_OF_A_STEP


def find_cycles(
    x: Data,
    times: Data | None = None,
    *,
    max_cycles: int = 5,
    alpha: float = 0.01,
    period_range: Periods | None = None,
    oversample: float = 5,
    harmonics: int = 1,
    trend: int = 0,
    errors: Data | None = None,
    groups: Data | None = None,
    exog: Data | None = None,
    noise: Literal["white", "red"] = "white",
    sims: float = SIMS_OF_A_STEP,
    name: str | None = None,
    axis: int | str = -1,
    rng: Seed = None,
    workers: int | None = None,
    progress: bool = True,
) -> CycleSet:
    """Find every clear cycle in each series, in values taken at any times.

    Each step is a `cycle_test` for one more cycle, with those already found in the baseline. After
    each step, all frequencies and coefficients are refitted together by least squares. The search
    stops at the first p-value above `alpha`. Print the result: its report says when a cycle may be
    a harmonic, an alias or red noise.

    Parameters
    ----------
    x, times : array_like
        As for `cycle_test`.
    max_cycles : int
        The most cycles that are sought in one series.
    alpha : float
        The level of each step's test. It is about the chance of reporting one cycle too many in a
        series, and is not adjusted for the number of series.
    period_range, oversample, harmonics, trend, errors, groups, exog, noise
        As for `cycle_test`. Every cycle gets the same number of harmonics. Pass ``noise="red"`` for
        a record that varies slowly, or its slow variation is reported as cycles.
    sims : int
        The most permutations in each step. It must be at least 1 / `alpha` - 1.
    name, axis, rng, workers, progress
        As for `cycle_test`.

    Returns
    -------
    CycleSet
        A series that cannot be tested has no cycles and a `next_pvalue` of NaN, with one warning.

    See Also
    --------
    cycle_test : The test that each step makes.

    Notes
    -----
    A step tries only frequencies that lie at least 1 / span from those already found, where the
    span runs from the first observed time to the last. Its baseline also holds the derivative of
    each found cycle by its frequency, so that the error in the frequency of a strong cycle does not
    appear as a second cycle.

    Examples
    --------
    >>> rng = np.random.default_rng(1)
    >>> days = rng.uniform(0, 400, 120)
    >>> x = 3 * np.sin(2 * np.pi * days / 37) + np.sin(2 * np.pi * days / 11) + rng.normal(size=120)
    >>> found = ts.find_cycles(x, days, rng=1)
    >>> found.count, found.period[:2].round()
    (2, array([37., 11.]))
    """
    given = Arguments(**locals())
    # These are loaded by the first call, so that other users do not wait for them.
    from .._input.arguments.samples import as_samples
    from .search import as_search

    samples = as_samples(given)
    with Progress("find_cycles", as_flag(progress, "progress")) as on_progress:
        search = as_search(samples, given, as_workers(workers))
        found = search.run(samples.series.data, on_progress)
    samples.series.check_fill_values(search.settings.draws.workers)
    return search.summarise(samples, found, name)
