"""Defines the result of `cycle_test`."""

import dataclasses
from typing import Any

import numpy as np

from .._base.types import BoolOrArray, FloatOrArray, Floats, IntOrArray
from .base import details_of
from .cycle_details import SCORES, CycleDetails
from .fitted_cycles import FittedCycles
from .permutation_test import FIRST_COLUMNS, LAST_COLUMNS, PermutationTest
from .time_frame import TimeFrame

# The core gives these fields under the same names.
_ERRORS = ("period_se", "amplitude_se", "peak_time_se")
_OF_NOISE = ("timescale", "white_share")
ESTIMATES = ("frequency", "amplitude", "peak_time", "baseline", *_ERRORS, *_OF_NOISE)


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class CycleTest(PermutationTest[CycleDetails], FittedCycles):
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
        The best period and its inverse. In a range, it is refined between the trial frequencies.
        Among periods that fit about equally well, the test prefers one with a strong first
        harmonic, and the longest of any aliases.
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
    fitted, residuals : numpy.ndarray or None
        For one series, the whole fitted model at each value, and the value less that. They are in
        the order of ``x``, with NaN at its gaps.
    origin : numpy.datetime64 or None
        If the times are dates, the date of time 0. It is in UTC if they have a time zone, and is a
        cftime date if they are.

    Examples
    --------
    >>> result = ts.cycle_test(ts.datasets.sunspots(), np.arange(1700, 2009), sims=999, rng=1)
    >>> round(result.period, 1), round(result.amplitude), round(result.peak_time)
    (11.0, 30, 1849)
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
        if version < 6:
            of_times = (
                "time_kind",
                "origin",
                "utc_offset",
                "calendar",
                "time_scale",
                "date_digits",
            )
            fields["_time_frame"] = TimeFrame._make(fields[f"_{name}"] for name in of_times)
            fields |= dict.fromkeys(("_length", "_group_labels", "_regressor_names"))
            fields["_regressors"] = 0
        return fields

    @property
    def origin(self) -> Any:
        """The date of time 0 for each series, or None unless the times are dates.

        Examples
        --------
        >>> times = np.datetime64("2024-03-01T09") + np.arange(24) * np.timedelta64(4, "h")
        >>> x = np.cos(np.arange(24.0)) + np.arange(24) % 3
        >>> print(ts.cycle_test(x, times, sims=0).origin)
        2024-03-01T00:00:00
        """
        return self._details.time_frame.origins(self._shape())

    def _test_details(self) -> CycleDetails:
        return details_of(self)

    def _frequencies(self) -> list[float]:
        return [float(self.frequency)]

    def _columns(self) -> dict[str, Any]:
        return super()._columns() | self._details.time_frame.own_origins(self._shape())
