"""Checks the arguments of `find_cycles`, runs its search and makes its result."""

import math
from typing import Any, NamedTuple

import numpy as np

from .._base.types import Arguments, Array, ProgressCallback
from .._input.arguments.samples import Samples
from .._input.values.scalars import MAX_COUNT, as_integer, as_level
from .._results.cycle_set import OF_CYCLES, CycleSet, CycleSetDetails, Step
from .._results.permutation_test import critical_value
from .._simd import core
from . import SIMS_OF_A_STEP
from .settings import Settings, as_settings
from .summary import cycle_details, periods_of, warn_of_untestable

# docs/input.md states this limit.
_MOST_CYCLES = 1000

# A step stops early as `cycle_test` does by default, but never while it could still be significant.
_LEAST_STOP_AFTER = 1000

_FOR_NOTES = ("relation", "related_cycle", "multiple", "rival", "groups_score")


class CycleSearch(NamedTuple):
    """The checked arguments of a search. The core reads `max_cycles` and `alpha` by name."""

    settings: Settings  # of each step's test
    max_cycles: int
    alpha: float

    def run(self, data: Array, on_progress: ProgressCallback | None) -> dict[str, Any]:
        """Return the fields of SearchOutputs in cpp/cycle/find_cycles.hpp, by name."""
        (covariates, search), draws = self.settings.statistic, self.settings.draws
        shaped = covariates.shaped(data.shape)
        return core.find_cycles(data, shaped, search, self, draws, data.ndim == 1, on_progress)

    def for_rows(self, first: int, count: int) -> "CycleSearch":
        """Return the search of some series of the batch."""
        statistic = self.settings.statistic.for_rows(first, count)
        return self._replace(settings=self.settings._replace(statistic=statistic))

    def summarise(self, samples: Samples, found: dict[str, Any], name: object) -> CycleSet:
        """Make the result, and warn of untestable series."""
        series, settings = samples.series, self.settings
        warn_of_untestable(samples, settings, found)
        found = found | {"period": periods_of(found["frequency"], settings)}
        each, by_cycle = series.per_series, series.per_lag
        details = CycleSetDetails(
            last_test=cycle_details(samples, settings, found, name).completed(),
            alpha=self.alpha,
            end=each(found["end"]),
            may_be_red_noise=each(found["may_be_red_noise"]),
            **{field: by_cycle(found[field]) for field in _FOR_NOTES},
            frequencies=found.get("frequencies"),
            steps=self._steps(found),
        )
        return CycleSet(
            count=each(found["count"]),
            nobs=each(found["observed"].astype(np.int64)),
            **{field: by_cycle(found[field]) for field in OF_CYCLES},
            next_pvalue=each(found["next_pvalue"]),
            _details=details,
        )

    def _steps(self, found: dict[str, Any]) -> list[Step]:
        pvalues = [*found["pvalue"][0, : found["count"][0]], found["next_pvalue"][0]]
        steps = []
        for step, pvalue in zip(found.get("steps", ()), pvalues, strict=False):
            null = step["null_distribution"]
            level = critical_value(
                null,
                self.alpha,
                step["statistic"],
                pvalue,
                exact=step["exact"],
                holds_all=len(null) == step["draws"],
            )
            steps.append(Step(step["power"], level))
        return steps


def as_search(samples: Samples, given: Arguments, workers: int | None) -> CycleSearch:
    """Check the arguments against each other and the samples."""
    max_cycles = as_integer(given.max_cycles, "max_cycles", 1, _MOST_CYCLES)
    alpha = as_level(given.alpha, "alpha")
    sims = as_integer(given.sims, "sims", 0, MAX_COUNT)
    if 1 / (sims + 1) > alpha:
        needed = math.ceil(min(1 / alpha, 1e18) * (1 - 1e-15)) - 1
        raise ValueError(
            f"sims={sims:,} allows no p-value under 1/{sims + 1:,}, so no cycle could reach "
            f"alpha={alpha:g}; pass sims={needed:,} or more, or a larger alpha"
        )
    stop_after = max(_LEAST_STOP_AFTER, min(math.floor(alpha * (sims + 1)) + 2, MAX_COUNT))
    of_test = Arguments(**vars(given), periods=None, ranks=False, stop_after=stop_after)
    return CycleSearch(as_settings(samples, of_test, workers, SIMS_OF_A_STEP), max_cycles, alpha)
