"""Holds what the results of `cycle_test` and `find_cycles` keep for their reports and plots."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from .._base.labels import Labels
from .._base.types import FloatOrArray, Floats, IntOrArray
from .captions import NO_CAPTIONS, Captions
from .portable import storable
from .time_frame import TimeFrame

# Each score is a normal deviate that tests one assumption on the residuals; see CycleChecks in the
# core. These are the scores that question the noise, and those that look for an omitted term.
_NOISE_SCORES = ("autocorrelation", "red_noise", "timescales", "replicate", "spread", "groups")
SCORES = (*_NOISE_SCORES, "trend", "harmonics", "multiple")


@storable
class CycleDetails(NamedTuple):
    """What was tested, and how."""

    name: str | None
    labels: Labels | None
    periods: list[float]  # empty for a range
    has_default_range: bool
    harmonics: int
    trend: int
    has_errors: bool
    has_groups: bool
    ranks: bool
    is_red: bool
    sims: int
    stop_after: int | None
    time_frame: TimeFrame
    failure_reason: IntOrArray | None  # a FailureReason, or None before format 4
    similar_labels: tuple[str, str] | None  # two groups that differ only in spaces or case
    length: int | None  # of x, with its gaps; None before format 6
    group_labels: list[Hashable] | None  # for one series, in the order of their numbers
    regressors: int
    regressor_names: list[Hashable] | None
    captions: Captions = NO_CAPTIONS
    do_clocks_change: bool = False

    # Until `details_of` is first called, this function stands in for all the fields below.
    pending: Callable[[], dict[str, Any]] | None = None

    is_even: bool = False  # whether the distinct times are evenly spaced

    # The fields from here to `scores` have one value for each series; see CycleFit in the core.
    lowest: FloatOrArray = np.nan  # the lowest trial frequency
    highest: FloatOrArray = np.nan
    trials: FloatOrArray = np.nan  # the number of trial frequencies
    span: FloatOrArray = np.nan  # from the first observed time to the last
    rival: FloatOrArray = np.nan  # another frequency that fits about as well, or NaN
    autocorrelation: FloatOrArray = np.nan  # of the residuals, from one time to the next
    trend_power: FloatOrArray = np.nan  # the power that one more degree of trend would have
    multiple: FloatOrArray = np.nan  # the multiple of the period that the score "multiple" tests
    degrees: FloatOrArray = np.nan  # of freedom of the residuals, with replicates counted once
    outlier: FloatOrArray = np.nan  # the position of a gross outlier in red noise, or NaN
    noise_components: FloatOrArray = np.nan  # of the red noise: 0 if it is white, and else 1 or 2
    lattice_step: FloatOrArray = np.nan  # the step of a regular grid that holds all the times, or 0
    groups: FloatOrArray = np.nan  # the number of groups
    smallest_group: FloatOrArray = np.nan  # the number of values in it
    variance_inflation: FloatOrArray = np.nan  # of the coefficients, over that at ideal times
    scores: Mapping[str, FloatOrArray] = MappingProxyType({})  # one for each name in SCORES

    short_design: Sequence[tuple[float, float]] = ()  # each value's group and time, or else empty

    curve: dict[str, Floats] | None = None  # the fields of a Curve, for one testable series

    def completed(self) -> "CycleDetails":
        """Return the details with the fields that `pending` stands for."""
        return self if self.pending is None else self._replace(**self.pending(), pending=None)
