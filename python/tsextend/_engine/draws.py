"""Which permutations to run, and what the engine asks of a statistic."""

import math
from typing import Any, NamedTuple, Protocol, TypeAlias

from .._base.durations import in_words
from .._base.messages import warn
from .._base.types import Array, ProgressCallback
from .._input.values.scalars import MAX_COUNT, Key, as_flag, as_integer, as_key

# Arrays with an element for each series: the engine's "statistic", "total", "exact", "draws",
# "exceedances", "estimate" and "estimate_error", and the statistic's own. One series alone also has
# a "null_distribution".
Counts: TypeAlias = dict[str, Array]

# In seconds of one core: a test that deserves a warning, and the length that the warning aims at.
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


class DrawArguments(NamedTuple):
    """Those that every test takes, as they were given."""

    sims: Any
    stop_after: Any
    refine: Any
    rng: Any


def as_draws(given: DrawArguments, *, kept: int, workers: int | None, least: int = 1) -> Draws:
    """Return all the permutations of a test."""
    count = as_integer(given.sims, "sims", least, MAX_COUNT)
    stop = given.stop_after
    stop = None if stop is None else as_integer(stop, "stop_after", 1, MAX_COUNT)
    refine = as_flag(given.refine, "refine")
    return Draws(as_key(given.rng), count, stop, 0, count, kept, refine, workers)


def warn_if_long(nanoseconds_per_draw: float, draws: Draws, default_sims: int) -> None:
    """Warn if the default number of permutations could take one series very long."""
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
    """Return a time in words, with the one digit that a forecast deserves."""
    number, _, unit = in_words((seconds, "second")).partition(" ")
    return f"{float(f'{float(number):.1g}'):g} {unit}"
