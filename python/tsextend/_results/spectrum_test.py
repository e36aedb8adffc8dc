"""Defines the result of `spectrum_test`."""

import dataclasses
from typing import Any, NamedTuple

import numpy as np

from .._base.durations import Step
from .._base.labels import Labels
from .._base.messages import warn
from .._base.types import BoolOrArray, FloatOrArray, Floats, IntOrArray
from .permutation_test import FIRST_COLUMNS, LAST_COLUMNS, PermutationTest


class SpectrumDetails(NamedTuple):
    """What was tested, and how."""

    name: str | None
    labels: Labels | None
    length: int
    is_complex: bool
    fs: float
    step: Step | None  # the time between two values, if it is known
    band: tuple[int, int]  # Fourier indices, ends included
    stop_after: int | None
    fit_ar: int | None
    intensity: Floats | None  # of one series as tested, from frequency 0 on
    misfit_score: FloatOrArray  # see NoiseMisfit in the core
    misfit_correlation: FloatOrArray
    stride: IntOrArray  # the greatest common divisor of the distances between observed values
    failure_reason: IntOrArray | None  # why a series was not tested, or None before format 4
    null_is_fair: bool = True
    outlier: FloatOrArray = np.nan  # the position of a gross outlier under a noise model, or NaN


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class SpectrumTest(PermutationTest[SpectrumDetails]):
    """The result of `spectrum_test`. It is immutable, can be pickled, and prints as a report.

    Fields are scalars for one series. For many they are arrays, shaped as the other axes of ``x``.

    Attributes
    ----------
    statistic : float
        The largest scaled intensity, or NaN if the series cannot be tested.
    pvalue : float
        The share of arrangements whose statistic is at least as large.
    pvalue_se : float
        Its Monte Carlo standard error; 0 if it is exact.
    qvalue : float
        The Benjamini-Hochberg adjusted p-value, over the testable series.
    frequency, period : float
        The frequency and the period of the highest peak, in the units of ``fs``.
    sims : int
        The number of permutations that were used.
    exact : bool
        Whether all arrangements were tried.
    refined : bool
        Whether the p-value and its error come from rare-event sampling. `sims` still counts the
        ordinary permutations. A p-value of 1e-50 then stands for any that is smaller.
    nobs : int
        The number of observed values.
    ar, ma : numpy.ndarray
        The noise model as given or fitted, with the coefficients along the last axis.
    null_distribution : numpy.ndarray or None
        For one series, the statistics of the permutations. Of more than ten million it holds that
        many: the first random ones, or a sample from all parts of an enumeration. Those far from
        the observed statistic are good to single precision.

    Examples
    --------
    >>> result = ts.spectrum_test([1, 7, 3, 9, 2, 8])
    >>> result.period, result.pvalue, result.exact
    (2.0, 0.1, True)
    """

    statistic: FloatOrArray
    pvalue: FloatOrArray
    pvalue_se: FloatOrArray
    qvalue: FloatOrArray
    frequency: FloatOrArray
    period: FloatOrArray
    sims: IntOrArray
    exact: BoolOrArray
    refined: BoolOrArray
    nobs: IntOrArray
    ar: Floats
    ma: Floats
    null_distribution: Floats | None
    _details: SpectrumDetails

    _DETAILS = SpectrumDetails
    _COLUMNS = (*FIRST_COLUMNS, "frequency", "period", *LAST_COLUMNS)
    _BY_LAG = ("ar", "ma")

    @staticmethod
    def _upgraded(fields: dict[str, Any], version: int) -> dict[str, Any]:
        if version < 3:
            shape = np.shape(fields["exact"])
            fields = {**fields, "refined": np.zeros(shape, bool) if shape else False}
        if version < 2:
            # Format 1 has only the start of a long enumeration.
            null = fields["null_distribution"]
            is_cut = null is not None and fields["exact"] and fields["sims"] > len(null)
            # It does not tell a cycle's correlation from noise, which long series can bear.
            is_strong = np.abs(fields["_autocorrelation"]) >= 0.3
            is_plain = not (fields["ar"].shape[-1] or fields["ma"].shape[-1])
            fields |= {
                "_step": None,
                "_stop_after": fields["_stop_after"] or None,
                "_fit_ar": fields["_fit_ar"] or None,
                "_correlated_noise": is_strong & (fields["_length"] >= 100) & is_plain,
                "_null_is_fair": not is_cut,
            }
        if version < 4:
            # These formats say only whether a series was clearly correlated.
            fields["_misfit_score"] = 3.0 * fields.pop("_correlated_noise")
            fields["_stride"] = 1
            fields |= {
                "_misfit_correlation": fields.pop("_autocorrelation"),
                "_failure_reason": None,
            }
        return fields

    def _null(self) -> Floats:
        null = super()._null()
        if not self._details.null_is_fair:
            warn(
                f"this result was stored with only the first {len(null):,} of "
                f"its {self.sims:,} arrangements, which are not a fair sample; run the test again"
            )
        return null


def highest_index(length: int, is_complex: bool) -> int:
    """Return the last Fourier index that has an intensity of its own."""
    return length - 1 if is_complex else length // 2
