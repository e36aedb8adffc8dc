"""Describes which permutations to run, and what the engine needs from a statistic.

A draw is one permutation of a series. Draws are numbered, and each depends only on the seed, its
number and the number of values, so any range of them can be run by itself.
"""

import math
from typing import NamedTuple, Protocol, TypeAlias

from .._base.durations import in_words
from .._base.messages import warn
from .._base.types import Arguments, Array, ProgressCallback
from .._input.values.scalars import MAX_COUNT, Key, as_flag, as_integer, as_key

# The core returns arrays with an element for each series. Every test has "statistic", "total",
# "exact", "draws", "exceedances", "estimate" and "estimate_error", and each statistic adds its own.
# A series that is tested alone also has a "null_distribution".
Counts: TypeAlias = dict[str, Array]

# A test gets a warning if it may take one core ten minutes, which few callers would expect of a
# default. The warning suggests a number of permutations that takes at most two minutes.
_LONG_SECONDS = 600
_ADVISED_SECONDS = 120


class Draws(NamedTuple):
    """A range of one test's permutations. The core reads these fields by name."""

    key: Key
    sims: int
    stop_after: int | None
    begin: int
    end: int
    kept: int  # the most draws of the whole test that the null distribution holds
    refine: bool
    workers: int | None


class Statistic(Protocol):
    """A statistic with its settings, which can be sent to other processes."""

    def run(self, data: Array, draws: Draws, on_progress: ProgressCallback | None) -> Counts:
        """Run the permutations, reporting the share that is done."""

    def for_rows(self, first: int, count: int) -> "Statistic":
        """Return the statistic for some series of the batch, with only what belongs to them."""

    def work_per_draw(self, data: Array) -> float:
        """Return roughly the nanoseconds that one permutation of one series takes."""


def as_draws(given: Arguments, *, kept: int, workers: int | None, least: int = 1) -> Draws:
    """Return all the permutations of a test."""
    count = as_integer(given.sims, "sims", least, MAX_COUNT)
    stop = given.stop_after
    stop = None if stop is None else as_integer(stop, "stop_after", 1, MAX_COUNT)
    refine = as_flag(getattr(given, "refine", False), "refine")
    return Draws(as_key(given.rng), count, stop, 0, count, kept, refine, workers)


def warn_if_long(nanoseconds_per_draw: float, draws: Draws, default_sims: int) -> None:
    """Warn if the default number of permutations could take very long for one series."""
    seconds = 1e-9 * nanoseconds_per_draw * draws.sims
    if draws.sims != default_sims or seconds < _LONG_SECONDS:
        return
    fewer = 10 ** max(2, math.floor(math.log10(draws.sims * _ADVISED_SECONDS / seconds))) - 1
    warn(
        f"if a series has a clear cycle, all {draws.sims:,} permutations will run, which takes "
        f"about {roughly(seconds)} of one core; sims={fewer} takes about "
        f"{roughly(seconds * fewer / draws.sims)}, and gives p-values down to {1 / (fewer + 1):g}",
        UserWarning,
    )


def roughly(seconds: float) -> str:
    """Return a time in words, rounded to one digit because it is only a forecast."""
    number, _, unit = in_words((seconds, "second")).partition(" ")
    return f"{float(f'{float(number):.1g}'):g} {unit}"
