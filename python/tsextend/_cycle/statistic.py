"""Presents the largest least-squares power to the permutation engine, as its statistic."""

from typing import Any, NamedTuple

import numpy as np

from .._base.types import Array, ProgressCallback
from .._engine.draws import Counts, Draws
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
    """The largest power over the trial frequencies.

    Each array is 1-D if all series share it, and otherwise has a row for each series.
    """

    times: Array
    errors: Array | None
    groups: Array | None
    search: Search

    def run(self, data: Array, draws: Draws, on_progress: ProgressCallback | None) -> Counts:
        """Run the permutations. The first range of one series also gives its fitted curve."""
        times = _like_data(self.times, data)
        errors, groups = (None if each is None else _like_data(each, data) for each in self[1:3])
        wants_curve = data.ndim == 1 and draws.begin == 0
        return core.cycle_test(
            data, times, errors, groups, self.search, draws, wants_curve, on_progress
        )

    def for_rows(self, first: int, count: int) -> "CycleMaximum":
        """Return the statistic for some series of the batch."""

        def own(values: Any) -> Any:
            return values if values is None or values.ndim == 1 else values[first : first + count]

        return CycleMaximum(own(self.times), own(self.errors), own(self.groups), self.search)

    def work(self, data: Array) -> tuple[int, float]:
        """Return the core's count of trial frequencies, and its nanoseconds for one permutation."""
        # The core reads the values only for their gaps, so the times can stand in for them.
        is_usable = isinstance(data, np.ndarray) and data.shape == self.times.shape
        values = data if is_usable else self.times
        return core.cycle_work(values, self.times, self.errors is not None, self.search)

    def work_per_draw(self, data: Array) -> float:
        """Return roughly the nanoseconds that one permutation of one series takes."""
        return self.work(data)[1]


def _like_data(values: Array, data: Array) -> Array:
    is_shared = values.ndim == 1 and data.ndim > 1
    return np.broadcast_to(values, data.shape) if is_shared else values.reshape(data.shape)
