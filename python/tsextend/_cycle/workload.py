"""Warns, before the work starts, of a test that will take far longer than its caller expects."""

import numpy as np

from .._base.messages import warn
from .._base.types import Array
from .._engine.draws import Draws, roughly, warn_if_long
from .._input.arguments.samples import Samples
from .statistic import CycleMaximum, Search

# A grid of trial frequencies counts as inflated if it is this many times larger than even times
# would need. It gets a warning only if the test also takes this many seconds of one core.
_INFLATION = 20
_SECONDS_IF_INFLATED = 10

# If the values multiplied by the listed periods are fewer, the default test takes only seconds.
_SHORT_LIST_WORK = 10**4


def warn_of_long_test(
    samples: Samples, statistic: CycleMaximum, draws: Draws, default_sims: int
) -> None:
    """Name the cause of a long test: a stray time, a dense default range, or a long series."""
    times, data, search = samples.covariates.times, samples.series.data, statistic.search
    if search.frequencies and len(search.frequencies) * times.shape[-1] < _SHORT_LIST_WORK:
        return
    trials, nanoseconds = statistic.work(data)
    seconds = 1e-9 * nanoseconds * draws.sims
    of_even_times = times.shape[-1] / 2 * search.oversample * search.harmonics
    # In a batch, most series stop after a few times `stop_after` permutations.
    usual_share = min(1, 5 * (draws.stop_after or draws.sims) / draws.sims)
    in_all = seconds * max(1, usual_share * data.size / samples.series.length)
    is_inflated = not search.frequencies and trials > _INFLATION * of_even_times
    if is_inflated and in_all > _SECONDS_IF_INFLATED and (cause := _cause(times, search)):
        warn(
            f"this test searches {trials:,} frequencies, which may take {roughly(in_all)} of one "
            f"core, because {cause}"
        )
    else:
        warn_if_long(nanoseconds, draws, default_sims)


def _cause(times: Array, search: Search) -> str | None:
    """Say what inflates the grid of the series with the longest span, and what to do about it."""
    rows = times.reshape(-1, times.shape[-1]).astype(float)
    number = int(np.nan_to_num(np.fmax.reduce(rows, 1) - np.fmin.reduce(rows, 1)).argmax())
    row = rows[number]
    distinct = np.unique(row[~np.isnan(row)])
    steps, span = np.diff(distinct), distinct[-1] - distinct[0]
    gap = int(steps.argmax())
    is_early = gap < len(steps) / 2
    apart = gap + 1 if is_early else len(steps) - gap
    if steps[gap] > 0.9 * span and apart <= max(1, len(distinct) // 50):
        place = int(np.nanargmin(row) if is_early else np.nanargmax(row))
        whose = f" of series {number}" if times.ndim > 1 else ""
        return (
            f"the time at position {place}{whose} lies far {'before' if is_early else 'after'} the "
            "others; if it is an error, correct it or make its value and its time missing"
        )
    if search.period_range is not None:
        return None
    return (
        f"the default range starts at twice the usual step of {np.median(steps):.3g}, while the "
        f"times span {span:.4g}; pass the period_range in which you expect a cycle"
    )
