"""Defines the result of `cycle_test`."""

import dataclasses
import datetime
from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

import numpy as np

from .._base.calendars import year_length
from .._base.labels import Labels
from .._base.libraries import is_a
from .._base.messages import warn
from .._base.types import BoolOrArray, Data, FloatOrArray, Floats, IntOrArray
from .base import details_of
from .permutation_test import FIRST_COLUMNS, LAST_COLUMNS, PermutationTest

# The core gives these fields under the same names.
_ERRORS = ("period_se", "amplitude_se", "peak_time_se")
_OF_NOISE = ("timescale", "white_share")
ESTIMATES = ("frequency", "amplitude", "peak_time", "baseline", *_ERRORS, *_OF_NOISE)

# Each score is a normal deviate that tests one assumption on the residuals; see CycleChecks in the
# core. These are the scores that question the noise, and those that look for an omitted term.
_NOISE_SCORES = ("autocorrelation", "red_noise", "timescales", "replicate", "spread", "groups")
SCORES = (*_NOISE_SCORES, "trend", "harmonics", "multiple")

# Julian dates and dates such as 202001 are larger than this, and few forecasts reach so far.
_FEWEST_DAYS_IN_A_CODE = 20_000


class Curve(NamedTuple):
    """The observed values of one series, and what was fitted to them."""

    times: Floats
    values: Floats
    baselines: Floats  # the fitted baseline at each value
    centre: Floats  # one time, at which the phase is 0
    coefficients: Floats  # of a cosine and a sine for each harmonic
    nodes: Floats  # times from the centre, one for each term of the polynomial
    levels: Floats  # the mean baseline there

    def cycle(self, frequency: FloatOrArray, times: Floats) -> Floats:
        """Return the cycle alone."""
        unit = np.exp(2j * np.pi * (frequency * (times - self.centre[0]) % 1))
        terms = self.coefficients[::2] - 1j * self.coefficients[1::2]
        return np.asarray(np.polynomial.polynomial.polyval(unit, [0, *terms]).real)

    def baseline(self, times: Floats) -> Floats:
        """Return the weighted mean of the groups' polynomials."""
        if len(self.nodes) == 1:
            return np.full(np.shape(times), self.levels[0])
        fitted = np.polynomial.Chebyshev.fit(self.nodes, self.levels, len(self.nodes) - 1)
        return np.asarray(fitted(times - self.centre[0]))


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
    time_kind: Literal["numbers", "dates", "durations"]
    origin: np.datetime64 | None  # of dates that all series share
    utc_offset: float | None  # in seconds, at the origin, if the dates have a time zone
    calendar: str | None  # of cftime dates
    time_scale: str | None  # of astropy dates
    date_digits: str | None  # the format of dates that were written as numbers
    failure_reason: IntOrArray | None  # a FailureReason, or None before format 4
    similar_labels: tuple[str, str] | None  # two groups that differ only in spaces or case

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
    degrees: FloatOrArray = (
        np.nan
    )  # the residual degrees of freedom, with replicates counted as one value
    noise_components: FloatOrArray = np.nan  # of the red noise: 0 if it is white, and else 1 or 2
    lattice_step: FloatOrArray = np.nan  # the step of a regular grid that holds all the times, or 0
    groups: FloatOrArray = np.nan  # the number of groups
    smallest_group: FloatOrArray = np.nan  # the number of values in it
    variance_inflation: FloatOrArray = (
        np.nan
    )  # of the cycle's coefficients, over that at ideal times
    scores: Mapping[str, FloatOrArray] = MappingProxyType({})  # one for each name in SCORES

    short_design: Sequence[tuple[float, float]] = ()  # each value's group and time, or else empty

    curve: dict[str, Floats] | None = None  # the fields of a Curve, for one testable series


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class CycleTest(PermutationTest[CycleDetails]):
    """The result of `cycle_test`. It is immutable, can be pickled, and prints as a report.

    Fields are scalars for one series. For many they are arrays, shaped as the other axes of ``x``.
    Times are in the unit of ``times``. For dates and durations that is days, and time 0 is the
    local midnight at or before the first date.

    Attributes
    ----------
    statistic : float
        The largest power, from 0 to 1, or NaN if the series cannot be tested. Under red noise it
        comes from the likelihood ratio, on the same scale.
    pvalue, pvalue_se, qvalue, sims, exact, refined, nobs
        As in `SpectrumTest`. With ``sims=0`` the first three are NaN.
    period, frequency : float
        The best one. Within a range it is polished between the trial frequencies. With harmonics,
        one whose first harmonic does the fitting is preferred, and among aliases the longest, if
        that fits about as well.
    amplitude : float
        Half the range of the fitted cycle.
    peak_time : float
        The time of its maximum: from 0 up to `period` if ``periods`` were given, and else the one
        nearest the weighted mean time.
    baseline : float
        The weighted mean of the fitted baseline over the observed times (the MESOR).
    period_se, amplitude_se, peak_time_se : float
        Standard errors under the noise model, which allow for variation between groups where the
        data show it. The first is NaN if ``periods`` were given. The others are infinite if the
        times hide a part of the cycle.
    timescale : float
        The time in which the autocorrelation of red noise falls by a factor of e, or more
        generally the integral of that autocorrelation. It is NaN unless ``noise="red"``.
    white_share : float
        The fraction of the noise's variance that is independent measurement noise. It is NaN unless
        ``noise="red"``. Both are fitted together with the cycle if that is clear, and otherwise
        without it.
    frequencies, power : numpy.ndarray or None
        For one series, the trial frequencies and the power at each.
    null_distribution : numpy.ndarray or None
        For one series, the statistics of the first 10,000 permutations, or as many evenly spaced
        quantiles of a longer enumeration. Those far from the observed statistic are good to single
        precision.
    """

    statistic: FloatOrArray
    pvalue: FloatOrArray
    pvalue_se: FloatOrArray
    qvalue: FloatOrArray
    period: FloatOrArray
    frequency: FloatOrArray
    amplitude: FloatOrArray
    peak_time: FloatOrArray
    baseline: FloatOrArray
    period_se: FloatOrArray
    amplitude_se: FloatOrArray
    peak_time_se: FloatOrArray
    timescale: FloatOrArray
    white_share: FloatOrArray
    sims: IntOrArray
    exact: BoolOrArray
    refined: BoolOrArray
    nobs: IntOrArray
    frequencies: Floats | None
    power: Floats | None
    null_distribution: Floats | None
    _details: CycleDetails

    _DETAILS = CycleDetails
    _COLUMNS = (*FIRST_COLUMNS, "period", *ESTIMATES, *LAST_COLUMNS)

    @staticmethod
    def _upgraded(fields: dict[str, Any], version: int) -> dict[str, Any]:
        zeros = np.zeros(np.shape(fields["statistic"]))[()]
        if version < 5:
            # Red noise had one component and no measurement noise. White noise has NaN.
            fields["white_share"] = 0 * fields["timescale"]
            fields["_noise_components"] = zeros + fields["_is_red"]
        if version < 4:
            unknown = (
                "_calendar",
                "_time_scale",
                "_date_digits",
                "_failure_reason",
                "_similar_labels",
            )
            fields |= dict.fromkeys(unknown) | {"_short_design": []}
            fields |= dict.fromkeys(
                ("_multiple", "_lattice_step", "_groups", "_smallest_group"), zeros
            )
            fields["_degrees"] = zeros + np.nan
            # Of the checks, these formats have only an autocorrelation, which a trend may raise.
            correlation = fields["_autocorrelation"] * (not fields["_is_red"])
            score = (correlation > 0.3) * correlation * np.sqrt(fields["nobs"])
            fields["_scores"] = dict.fromkeys(SCORES, zeros + np.nan) | {"autocorrelation": score}
        fields["_scores"].setdefault("timescales", zeros + np.nan)
        return fields

    def predict(self, times: Data | datetime.date | datetime.timedelta) -> FloatOrArray:
        """Return the fitted baseline and cycle of one series.

        Parameters
        ----------
        times : array_like
            Of the kind that was tested, or numbers in the unit of the result.

        Returns
        -------
        float or numpy.ndarray
            In the shape of `times`. With groups, the baseline is the weighted mean of theirs. It is
            NaN if the series cannot be tested.

        Examples
        --------
        >>> result = ts.cycle_test([3, 1, -1, 1, 3, 1, -1, 1], periods=4, sims=0)
        >>> result.predict([8, 10]).round(6)
        array([ 3., -1.])
        """
        details = details_of(self)
        if np.ndim(self.statistic):
            raise ValueError(
                "predict needs the fit, which a batch does not keep; test that series alone"
            )
        numbers = _in_unit_of_result(times, details)
        if np.isinf(numbers).any():
            raise ValueError("times must be finite, with NaN for a missing one")
        if details.curve is None:
            return np.full(numbers.shape, np.nan)[()]
        curve = Curve(**details.curve)
        return (curve.baseline(numbers) + curve.cycle(self.frequency, numbers))[()]


def _in_unit_of_result(value: object, details: CycleDetails) -> Floats:
    """Read times as the tested ones were read, and count them from the same origin."""
    from .._input.times.compact_dates import as_dates
    from .._input.times.reader import read_literally

    if is_a(value, "astropy.Time") and details.time_scale is not None:
        value = getattr(value, details.time_scale)
    times = as_dates(read_literally(value), details.date_digits)
    if times.kind not in ("numbers", details.time_kind):
        raise TypeError(
            f"the tested times were {details.time_kind}, but these are {times.kind}; pass "
            f"{details.time_kind} to predict"
        )
    if times.kind == "dates" and (times.clock.zone is None) != (details.utc_offset is None):
        raise TypeError("times and the tested dates must both have a time zone, or both have none")
    calendars = {year_length(each) for each in (times.clock.calendar, details.calendar)}
    if times.kind == "dates" and details.calendar is not None and len(calendars) > 1:
        raise TypeError(
            f"the tested dates were in the calendar {details.calendar!r}, but these are not; pass "
            "dates in that calendar"
        )
    numbers = np.asarray(times.numbers(details.origin), float)
    is_bare = times.kind == "numbers" and details.time_kind == "dates" and numbers.size > 0
    if is_bare and np.all(numbers > max(10 * details.span, _FEWEST_DAYS_IN_A_CODE)):
        warn(
            "the tested times were dates, so plain numbers are days since the first midnight, but "
            f"{numbers.flat[0]:.12g} lies far beyond the data; if it stands for a date, pass "
            "that date",
            UserWarning,
        )
    return numbers
