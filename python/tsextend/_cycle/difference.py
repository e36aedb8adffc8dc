"""Presents the difference between the conditions' cycles to the permutation engine."""

import math
from typing import NamedTuple

import numpy as np

from .._base.types import Array, Floats, ProgressCallback
from .._engine.draws import Counts, Draws
from .._input.arguments.samples import Covariates
from .._simd import core
from .statistic import CycleMaximum, Search

# These checks of `cycle_test` bear on a comparison.
CHECKS = ("autocorrelation", "replicate", "spread", "trend", "harmonics")

# A departure that is common enough for a note on a batch shows in this many of its series.
_MOST_CHECKED = 256


class ComparedModel(NamedTuple):
    """What is fitted to each condition. The core reads these fields by name."""

    conditions: int  # their number
    period: float
    harmonics: int
    trend: int


class CycleDifference(NamedTuple):
    """The Wald statistic for the differences between the conditions' cycles."""

    covariates: Covariates  # whose groups are the conditions
    model: ComparedModel
    batch_size: int
    first_row: int = 0  # the number in the batch of the first series that `run` receives

    def run(self, data: Array, draws: Draws, on_progress: ProgressCallback | None) -> Counts:
        """Run the permutations. The first range also checks the residuals."""
        is_first = draws.begin == 0
        shaped = self.covariates.shaped(data.shape)
        counts = core.compare_cycles(
            data, shaped, self.model, draws, is_first and data.ndim == 1, on_progress
        )
        is_checked = is_first and data.size > 0
        counts["scores"] = (
            self._scores(np.atleast_2d(data), draws)
            if is_checked
            else np.empty((0, len(CHECKS) + 1))
        )
        return counts

    def for_rows(self, first: int, count: int) -> "CycleDifference":
        """Return the statistic for some series of the batch."""
        covariates = self.covariates.for_rows(slice(first, first + count))
        return self._replace(covariates=covariates, first_row=first)

    def work_per_draw(self, data: Array) -> float:
        """Return roughly the nanoseconds that one permutation of one series takes."""
        return core.comparison_nanoseconds(data.shape[-1], self.model)

    def _scores(self, data: Array, draws: Draws) -> Floats:
        """Check each condition alone, as `cycle_test` does, in evenly spaced series of the batch.

        Return a row for each of those series, with each check's highest score and then the most
        degrees of freedom. A score is lowered by Bonferroni's bound, as the highest of several.
        """
        step = math.ceil(self.batch_size / _MOST_CHECKED)
        rows = np.arange(-self.first_row % step, math.prod(data.shape[:-1]), step)
        highest = np.full((len(rows), len(CHECKS) + 1), np.nan)
        values, own = data[np.unravel_index(rows, data.shape[:-1])], self.covariates.for_rows(rows)
        search = Search(
            frequencies=[1 / self.model.period],
            period_range=None,
            oversample=1,
            harmonics=self.model.harmonics,
            trend=self.model.trend,
            ranks=False,
            is_red=False,
            is_tested=False,
            shares_times=False,
        )
        fields = [*(f"{check}_score" for check in CHECKS), "degrees"]
        columns = [core.FOR_NOTES.index(field) for field in fields]
        alone = CycleMaximum(own._replace(groups=own.subjects, subjects=None), search)
        for condition in range(self.model.conditions if len(rows) else 0):
            of_condition = np.where(own.groups == condition, values, np.nan)
            counts = alone.run(of_condition, draws._replace(sims=0, end=0), None)
            highest = np.fmax(highest, counts["for_notes"][:, columns])
        squares = np.maximum(highest[:, :-1], 0) ** 2 - 2 * math.log(self.model.conditions)
        return np.column_stack([np.sqrt(np.maximum(squares, 0)), highest[:, -1]])
