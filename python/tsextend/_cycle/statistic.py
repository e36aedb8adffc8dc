"""Presents the largest least-squares power to the permutation engine, as its statistic."""

from typing import NamedTuple

import numpy as np

from .._base.types import Array, ProgressCallback
from .._engine.draws import Counts, Draws
from .._input.arguments.samples import Covariates
from .._simd import core


class Search(NamedTuple):
    """What is fitted, and at which frequencies. The core reads these fields by name."""

    frequencies: list[float]  # empty for a grid
    period_range: tuple[float, float] | None
    oversample: float
    harmonics: int
    trend: int
    ranks: bool
    is_red: bool
    is_tested: bool  # whether any permutations are drawn
    shares_times: bool
    has_notes: bool = True  # whether to run the checks that only a report needs


class CycleMaximum(NamedTuple):
    """The largest power over the trial frequencies."""

    covariates: Covariates
    search: Search

    def run(self, data: Array, draws: Draws, on_progress: ProgressCallback | None) -> Counts:
        """Run the permutations. The first range of one series also gives its fitted curve."""
        covariates = self.covariates.shaped(data.shape)
        wants_curve = data.ndim == 1 and draws.begin == 0
        return core.cycle_test(data, covariates, self.search, draws, wants_curve, on_progress)

    def for_rows(self, first: int, count: int) -> "CycleMaximum":
        """Return the statistic for some series of the batch."""
        return CycleMaximum(self.covariates.for_rows(slice(first, first + count)), self.search)

    def work(self, data: Array) -> tuple[int, float]:
        """Return the core's count of trial frequencies, and its nanoseconds for one permutation."""
        # The core reads the values only for their gaps, and of the other covariates it needs only
        # their presence. So the times can stand in for all of them.
        times = self.covariates.times
        is_usable = isinstance(data, np.ndarray) and data.shape == times.shape
        return core.cycle_work(
            data if is_usable else times, self.covariates.apply(lambda _: times), self.search
        )

    def work_per_draw(self, data: Array) -> float:
        """Return roughly the nanoseconds that one permutation of one series takes."""
        return self.work(data)[1]
