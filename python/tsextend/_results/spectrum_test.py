"""The result of `spectrum_test`."""

import dataclasses
from typing import Any, NamedTuple

import numpy as np

from .._base.durations import Step
from .._base.labels import Labels
from .._base.messages import warn
from .._engine.pvalues import critical_value, require_null
from .._input.arrays import Floats
from .._input.scalars import as_share
from .base import ResultForEachSeries


class TestDetails(NamedTuple):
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
    autocorrelation: Any  # at lag 1
    misfit_score: Any  # see NoiseMisfit in the core
    misfit_correlation: Any
    stride: Any  # the greatest common divisor of the distances between observed values
    obstacle: Any  # why a series was not tested, or None before format 4
    null_is_fair: bool = True


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class SpectrumTest(ResultForEachSeries[TestDetails]):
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
        Of the peak, in the units of ``fs``.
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
    """

    statistic: Any
    pvalue: Any
    pvalue_se: Any
    qvalue: Any
    frequency: Any
    period: Any
    sims: Any
    exact: Any
    refined: Any
    nobs: Any
    ar: Floats
    ma: Floats
    null_distribution: Floats | None
    _details: TestDetails

    _DETAILS = TestDetails
    _COLUMNS = (
        "statistic",
        "pvalue",
        "pvalue_se",
        "qvalue",
        "frequency",
        "period",
        "sims",
        "exact",
        "nobs",
        "refined",
    )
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
            fields |= {"_misfit_correlation": fields["_autocorrelation"], "_obstacle": None}
        return fields

    def critical_value(self, alpha: float = 0.05) -> float:
        """Return the value that the statistic of one series must exceed to be significant.

        Parameters
        ----------
        alpha : float
            The level of the test.

        Returns
        -------
        float
            An upper quantile of `null_distribution`. It is infinite if there are too few draws for
            any p-value to reach `alpha`, and NaN if the series cannot be tested.

        Examples
        --------
        >>> result = ts.spectrum_test(ts.datasets.garma_series()[0], rng=1)
        >>> round(result.critical_value(0.05), 1)
        2.3
        """
        level = as_share(alpha, "alpha")
        null = require_null(self.null_distribution)
        if not self._details.null_is_fair:
            warn(
                f"this result was stored with only the first {len(null):,} of "
                f"its {self.sims:,} arrangements, which are not a fair sample; run the test again"
            )
        return critical_value(self, null, level)


def highest_index(length: int, is_complex: bool) -> int:
    """Return the last Fourier index that has an intensity of its own."""
    return length - 1 if is_complex else length // 2
