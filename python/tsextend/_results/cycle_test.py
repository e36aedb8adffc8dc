"""The result of `cycle_test`."""

import dataclasses
from typing import Any, NamedTuple

import numpy as np

from .._base.calendars import year_length
from .._base.labels import Labels
from .._base.libraries import is_a
from .._base.messages import warn
from .._engine.pvalues import critical_value, require_null
from .._input.arrays import Floats
from .._input.scalars import as_share
from .base import ResultForEachSeries

# The assumptions that the residuals are checked against; see CycleChecks in the core.
SCORES = (
    "autocorrelation",
    "red_noise",
    "replicate",
    "spread",
    "groups",
    "trend",
    "harmonics",
    "multiple",
)

# Julian dates and dates such as 202001 are larger than this, and few forecasts reach so far.
_FEWEST_DAYS_IN_A_CODE = 20_000


class Curve(NamedTuple):
    """The observed values of one series, and what was fitted to them."""

    times: Floats
    values: Floats
    baselines: Floats  # each value's own
    centre: Floats  # one time, at which the phase is 0
    coefficients: Floats  # of a cosine and a sine for each harmonic
    nodes: Floats  # times from the centre, one for each term of the polynomial
    levels: Floats  # the mean baseline there

    def cycle(self, frequency: float, times: Floats) -> Floats:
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
    time_kind: str  # numbers, dates or durations
    origin: np.datetime64 | None  # of dates that all series share
    utc_offset: float | None  # in seconds, at the origin, if the dates have a time zone
    calendar: str | None  # of cftime dates
    time_scale: str | None  # of astropy dates
    date_digits: str | None  # the format of dates that were written as numbers
    is_even: bool  # whether the distinct times are evenly spaced

    # For each series; see CycleFit in the core.
    lowest: Any
    highest: Any
    trials: Any
    span: Any
    rival: Any
    amplification: Any
    autocorrelation: Any
    trend_power: Any
    multiple: Any
    degrees: Any
    repeats_a_time: Any
    lattice_step: Any
    groups: Any
    smallest_group: Any
    obstacle: Any  # None before format 4
    scores: dict[str, Any]  # for each of SCORES

    similar_labels: tuple[str, str] | None  # two groups that differ only in spaces or case
    short_design: list[tuple[float, float]]  # each value's group and time, or else empty

    curve: dict[str, Floats] | None  # the fields of a Curve, for one testable series


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class CycleTest(ResultForEachSeries[CycleDetails]):
    """The result of `cycle_test`. It is immutable, can be pickled, and prints as a report.

    Fields are scalars for one series. For many they are arrays, shaped as the other axes of ``x``.
    Times are in the unit of ``times``. For dates and durations that is days, and time 0 is the
    local midnight at or before the first date.

    Attributes
    ----------
    statistic : float
        The largest power, from 0 to 1, or NaN if the series cannot be tested.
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
        The time constant of red noise under the null hypothesis, and else NaN.
    frequencies, power : numpy.ndarray or None
        For one series, the trial frequencies and the power at each.
    null_distribution : numpy.ndarray or None
        For one series, the statistics of the first 10,000 permutations, or as many evenly spaced
        quantiles of a longer enumeration. Those far from the observed statistic are good to single
        precision.
    """

    statistic: Any
    pvalue: Any
    pvalue_se: Any
    qvalue: Any
    period: Any
    frequency: Any
    amplitude: Any
    peak_time: Any
    baseline: Any
    period_se: Any
    amplitude_se: Any
    peak_time_se: Any
    timescale: Any
    sims: Any
    exact: Any
    refined: Any
    nobs: Any
    frequencies: Floats | None
    power: Floats | None
    null_distribution: Floats | None
    _details: CycleDetails

    _DETAILS = CycleDetails
    _COLUMNS = (
        "statistic",
        "pvalue",
        "pvalue_se",
        "qvalue",
        "period",
        "frequency",
        "amplitude",
        "peak_time",
        "baseline",
        "period_se",
        "amplitude_se",
        "peak_time_se",
        "timescale",
        "sims",
        "exact",
        "nobs",
        "refined",
    )

    @staticmethod
    def _upgraded(fields: dict[str, Any], version: int) -> dict[str, Any]:
        if version < 4:
            unknown = ("_calendar", "_time_scale", "_date_digits", "_obstacle", "_similar_labels")
            zeros = np.zeros(np.shape(fields["statistic"]))[()]
            fields |= dict.fromkeys(unknown) | {"_short_design": []}
            fields |= dict.fromkeys(
                ("_multiple", "_lattice_step", "_groups", "_smallest_group"), zeros
            )
            fields |= {"_repeats_a_time": zeros, "_degrees": zeros + np.nan}
            # Of the checks, these formats have only an autocorrelation, which a trend may raise.
            correlation = fields["_autocorrelation"] * (not fields["_is_red"])
            score = (correlation > 0.3) * correlation * np.sqrt(fields["nobs"])
            fields["_scores"] = dict.fromkeys(SCORES, zeros + np.nan) | {"autocorrelation": score}
        return fields

    def critical_value(self, alpha: float = 0.05) -> float:
        """Return the power that one series must exceed to be significant.

        Parameters
        ----------
        alpha : float
            The level of the test.

        Returns
        -------
        float
            An upper quantile of `null_distribution`. It is infinite if there are too few draws for
            any p-value to reach `alpha`, and NaN if there are none.

        Examples
        --------
        >>> result = ts.cycle_test(ts.datasets.sunspots(), sims=9999, rng=1)
        >>> round(result.critical_value(0.05), 2)
        0.06
        """
        level = as_share(alpha, "alpha")
        return critical_value(self, require_null(self.null_distribution), level)

    def predict(self, times: Any) -> Any:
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
        details = self._details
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


def _in_unit_of_result(value: Any, details: CycleDetails) -> Floats:
    """Read times as the tested ones were read, and count them from the same origin."""
    from .._input.compact_dates import as_dates
    from .._input.time_reader import read_literally

    if is_a(value, "astropy.Time") and details.time_scale is not None:
        value = getattr(value, details.time_scale)
    times = as_dates(read_literally(value), details.date_digits)
    if times.kind not in ("numbers", details.time_kind):
        raise TypeError(
            f"the tested times were {details.time_kind}, so pass those and not {times.kind}"
        )
    if times.kind == "dates" and (times.clock.zone is None) != (details.utc_offset is None):
        raise TypeError("times and the tested dates must both have a time zone, or both have none")
    calendars = {year_length(each) for each in (times.clock.calendar, details.calendar)}
    if times.kind == "dates" and details.calendar is not None and len(calendars) > 1:
        raise TypeError(
            f"the tested dates were in the calendar {details.calendar!r}, so pass those"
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
