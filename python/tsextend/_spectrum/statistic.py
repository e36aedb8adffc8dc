"""Presents the largest intensity in a band to the permutation engine, as its statistic."""

from typing import NamedTuple

from .._base.types import Array, ProgressCallback
from .._engine.draws import Counts, Draws
from .._input.arguments.models import Model, Models
from .._results.spectrum_test import highest_index
from .._simd import core


class FourierMaximum(NamedTuple):
    """The largest intensity in a band, under a noise model. The core reads these fields by name."""

    band: tuple[int, int]  # Fourier indices, ends included
    known_noise: Model | Models | None
    fitted_order: int | None

    def run(self, data: Array, draws: Draws, on_progress: ProgressCallback | None) -> Counts:
        """Run the permutations. The first range of one series also gives its intensities."""
        gives_them = data.ndim == 1 and draws.begin == 0
        frequencies = highest_index(len(data), data.dtype.kind == "c") + 1 if gives_them else 0
        return core.spectrum_test(data, self, draws, frequencies, on_progress)

    def for_rows(self, first: int, count: int) -> "FourierMaximum":
        """Return the statistic of some of the series."""
        if not isinstance(self.known_noise, Models):
            return self
        return self._replace(known_noise=self.known_noise.rows(first, count))

    def work_per_draw(self, data: Array) -> float:
        """Return roughly the nanoseconds that one permutation of one series takes."""
        length: int = data.shape[-1]
        # The transforms of a long series no longer fit in the caches. Beyond 2^20 values they are
        # also done in double precision.
        per_value = 0.5 if length < 2**13 else 2 if length <= 2**20 else 20
        return length * (per_value + (self.fitted_order or 0))
