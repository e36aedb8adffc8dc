"""The largest least-squares power, as a statistic for the permutation engine."""

from typing import Any, NamedTuple

import numpy as np

from .._engine.draws import Counts, Draws, Report
from .._input.arrays import Array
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


class CycleMaximum(NamedTuple):
    """Each array has one row for all series, or one for each."""

    times: Array
    errors: Array | None
    groups: Array | None
    search: Search

    def run(self, data: Array, draws: Draws, report: Report | None) -> Counts:
        """Run the permutations. The first range of one series also gives its fitted curve."""

        def like_data(values: Any) -> Any:
            if values is None:
                return None
            return (
                values.reshape(data.shape)
                if values.ndim > 1
                else np.broadcast_to(values, data.shape)
            )

        times, errors, groups = map(like_data, self[:3])
        wants_curve = data.ndim == 1 and draws.begin == 0
        return core.cycle_test(data, times, errors, groups, self.search, draws, wants_curve, report)

    def for_rows(self, first: int, count: int) -> "CycleMaximum":
        """Return the statistic for some series of the batch."""

        def own(values: Any) -> Any:
            return values if values is None or values.ndim == 1 else values[first : first + count]

        return CycleMaximum(own(self.times), own(self.errors), own(self.groups), self.search)

    def work_per_draw(self, length: int) -> float:
        """Return roughly the nanoseconds that one permutation of one series takes."""
        search = self.search
        cycles = length / 2
        if search.period_range is not None:
            shortest, longest = search.period_range
            spans = np.fmax.reduce(self.times, -1, float) - np.fmin.reduce(self.times, -1, float)
            cycles = float(np.nan_to_num(spans).mean()) * (1 / shortest - 1 / longest)
        trials = len(search.frequencies) or min(cycles * search.oversample * search.harmonics, 1e8)
        each = length / 16 if search.frequencies else min(length / 16, 2)
        is_plain = not search.is_red and (self.errors is None or search.trend == 0)
        work = trials * search.harmonics * each + (length / 2 if is_plain else 8 * length)
        return 8 + (work if self.errors is None else 4 * work)
