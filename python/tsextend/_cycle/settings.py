"""Checks the arguments of `cycle_test`."""

import math
from typing import NamedTuple

import numpy as np

from .._base.messages import shown, warn
from .._base.types import Arguments
from .._engine.draws import Draws, as_draws
from .._input.arguments.samples import Samples
from .._input.arguments.series import require_length
from .._input.times.periods import as_periods
from .._input.values.scalars import as_flag, as_integer, as_real
from . import DEFAULT_SIMS
from .statistic import CycleMaximum, Search
from .workload import warn_of_long_test

# A result keeps this many draws, of which 100 lie beyond the critical value at the 1% level.
KEPT_DRAWS = 10**4

# docs/input.md states these limits.
_MOST_HARMONICS = 20
_MOST_TREND = 20

# The start of an enumeration is not a fair sample, so up to 80 MB of it is kept and then thinned.
_MOST_KEPT_ARRANGEMENTS = 10**7

# An error that is estimated from fewer values is too uncertain to serve as a weight.
_FEWEST_FOR_AN_ERROR = 20
_VALUES_READ = 200  # The check of the errors reads only these, so that it stays cheap.


class Settings(NamedTuple):
    """The checked arguments, which together with the values decide a test."""

    statistic: CycleMaximum
    draws: Draws
    periods: list[float]  # These are as given, since 1 / (1 / period) may round differently.

    def without_notes(self) -> "Settings":
        """Return the settings that leave out the checks of the assumptions."""
        search = self.statistic.search._replace(has_notes=False)
        return self._replace(statistic=self.statistic._replace(search=search))


def as_settings(
    samples: Samples, given: Arguments, workers: int | None, default_sims: int = DEFAULT_SIMS
) -> Settings:
    """Check the arguments against each other and the samples."""
    require_length(samples.series, 2)
    if given.periods is not None and given.period_range is not None:
        raise ValueError(
            "periods and period_range both say which periods to try; pass one, not both"
        )
    clock = samples.clock
    periods = [] if given.periods is None else as_periods(given.periods, "periods", clock).tolist()
    oversample = as_real(given.oversample, "oversample", positive=True)
    ranks = as_flag(given.ranks, "ranks")
    draws = as_draws(given, kept=0, workers=workers, least=0)
    harmonics, trend = as_harmonics_and_trend(given)
    search = Search(
        frequencies=[1 / period for period in periods],
        period_range=_period_range(given.period_range, samples),
        oversample=oversample,
        harmonics=harmonics,
        trend=trend,
        ranks=ranks,
        is_red=_is_red(given.noise, ranks),
        is_tested=draws.sims > 0,
        shares_times=samples.covariates.times.ndim == 1,
    )
    _warn_of_errors_from_replicates(samples)
    statistic = CycleMaximum(samples.covariates, search)
    if search.is_tested:
        warn_of_long_test(samples, statistic, draws, default_sims)
    if not samples.series.batch_shape:
        is_enumerated = not search.is_red and _may_be_enumerated(samples, draws.sims)
        draws = draws._replace(kept=_MOST_KEPT_ARRANGEMENTS if is_enumerated else KEPT_DRAWS)
    return Settings(statistic, draws, periods)


def as_harmonics_and_trend(given: Arguments) -> tuple[int, int]:
    """Return the number of a cycle's harmonics, and the degree of its baseline."""
    return (
        as_integer(given.harmonics, "harmonics", 1, _MOST_HARMONICS),
        as_integer(given.trend, "trend", 0, _MOST_TREND),
    )


def _warn_of_errors_from_replicates(samples: Samples) -> None:
    """Warn if the first series' errors are the standard deviations of its own few replicates."""
    data, times, errors = samples.series.data, samples.covariates.times, samples.covariates.errors
    if errors is None or not isinstance(data, np.ndarray) or data.size == 0:
        return
    x, times, errors = (
        each[(0,) * (each.ndim - 1)][:_VALUES_READ] for each in (data, times, errors)
    )
    if len(set(errors.tolist())) not in range(3, len(errors) // 2 + 1):
        return
    ratios = []
    for error in set(errors[errors > 0].tolist()):
        own = (errors == error) & np.isfinite(x)
        if 1 < own.sum() < _FEWEST_FOR_AN_ERROR and np.ptp(times[own]) == 0:
            ratios.append(np.std(x[own], ddof=1, dtype=float) / error)
    if len(ratios) > 3 and np.ptp(ratios) < 0.05 * np.mean(ratios):
        warn(
            "errors seems to hold the standard deviation of each time's own few replicates, which "
            "gives great weight to those that agree by chance, and so makes p-values far too "
            f"small; leave errors out, or estimate each from {_FEWEST_FOR_AN_ERROR} values or more"
        )


def _period_range(value: object, samples: Samples) -> tuple[float, float] | None:
    if value is None:
        return None
    ends = as_periods(value, "period_range", samples.clock)
    if len(ends) != 2:
        raise ValueError(
            f"period_range must be two periods (shortest, longest), not {shown(value)}; to try "
            "just some periods, pass them as periods="
        )
    if ends[0] > ends[1]:
        raise ValueError(f"period_range={shown(value)} is reversed; pass (shortest, longest)")
    return float(ends[0]), float(ends[1])


def _is_red(noise: object, ranks: bool) -> bool:
    if not isinstance(noise, str) or noise not in ("white", "red"):
        raise ValueError(f"noise must be 'white' or 'red', not {shown(noise)}")
    if noise == "red" and ranks:
        raise ValueError(
            "noise='red' cannot be combined with ranks, because the noise model is fitted to the "
            "values of every permutation and does not describe their ranks; leave ranks out"
        )
    return noise == "red"


def _may_be_enumerated(samples: Samples, sims: int) -> bool:
    observed = ~np.isnan(samples.series.data)
    sizes = [np.count_nonzero(observed)]
    if (groups := samples.covariates.groups) is not None:
        sizes = np.unique(groups[observed], return_counts=True)[1].tolist()
    return sum(math.lgamma(size + 1) for size in sizes) < math.log(sims + 1) + 1e-9
