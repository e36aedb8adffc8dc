"""The result of a test."""

import dataclasses
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from .._durations import Step
from .._input.arrays import Floats
from .._input.scalars import as_share
from .._labels import Labels, Variable, to_dataset, to_frame
from .._messages import warn
from .._stored import Stored
from .report import report

if TYPE_CHECKING:
    import pandas
    import xarray
    from matplotlib.figure import Figure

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
)


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class SpectrumTest(Stored):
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
    nobs: Any
    ar: Floats
    ma: Floats
    null_distribution: Floats | None
    _intensity: Floats | None  # as tested, from frequency 0 on
    _autocorrelation: Any  # at lag 1
    _length: int
    _is_complex: bool
    _fs: float
    _band: tuple[int, int]  # Fourier indices, ends included
    _stop_after: int
    _fit_ar: int
    _name: str | None
    _labels: Labels | None
    _step: Step | None
    _correlated_noise: Any  # whether the peak leaves a strong autocorrelation
    _null_is_fair: bool = True

    @staticmethod
    def _upgraded(fields: dict[str, Any], version: int) -> dict[str, Any]:
        if version > 1:
            return fields
        # Format 1 has only the start of a long enumeration.
        null = fields["null_distribution"]
        is_cut = null is not None and fields["exact"] and fields["sims"] > len(null)
        # It does not tell a cycle's correlation from noise, which long series can bear.
        correlated = (np.abs(fields["_autocorrelation"]) >= 0.3) & (fields["_length"] >= 100)
        return {
            **fields,
            "_labels": Labels.of_index(fields["_labels"]),
            "_step": None,
            "_correlated_noise": correlated,
            "_null_is_fair": not is_cut,
        }

    def __repr__(self) -> str:
        return report(self)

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
        if self.null_distribution is None:
            raise ValueError(
                "critical_value needs the null distribution, which a batch does not keep; "
                "test that series alone, with the same rng"
            )
        size = len(self.null_distribution)
        if size == 0:
            return math.nan
        if not self._null_is_fair:
            warn(
                f"this result was stored with only the first {size:,} of its {self.sims:,} "
                "arrangements, which are not a fair sample; run the test again"
            )
        # One more than the most exceedances that leave the p-value at or under the level.
        level *= 1 + 1e-12
        rank = math.floor(level * size) + 1 if self.exact else math.floor(level * (size + 1))
        if rank == 0:
            return math.inf
        place = max(0, size - rank)
        value = float(np.partition(self.null_distribution, place)[place])
        if size == self.sims or (self.statistic > value) == (self.pvalue <= level):
            return value
        # The p-value rests on all the permutations, so it knows on which side the statistic lies.
        return math.nextafter(self.statistic, 0) if self.pvalue <= level else float(self.statistic)

    def to_frame(self) -> "pandas.DataFrame":
        """Return a table with one row for each series, under the labels that the input had.

        Returns
        -------
        pandas.DataFrame
            A column for each field, and ``ar1``, ``ar2``, ..., ``ma1``, ... for a noise model.

        Examples
        --------
        >>> result = ts.spectrum_test(ts.datasets.garma_series(), sims=999, rng=1)
        >>> result.to_frame()[["statistic", "period"]].head(1)
           statistic  period
        0   2.157771    10.0
        """
        columns = {field: getattr(self, field) for field in _COLUMNS}
        for part, values in (("ar", self.ar), ("ma", self.ma)):
            for lag in range(values.shape[-1]):
                columns[f"{part}{lag + 1}"] = values[..., lag]
        return to_frame(columns, self._labels, np.shape(self.pvalue), self._name)

    def to_xarray(self) -> "xarray.Dataset":
        """Return the fields over the other dimensions and coordinates that the input had.

        Returns
        -------
        xarray.Dataset
            A variable for each field but the null distribution. A noise model adds ``ar`` and
            ``ma``, along ``ar_lag`` and ``ma_lag``. Unnamed axes become ``series``, or ``dim_0``,
            ``dim_1``, ... if there are several.

        Examples
        --------
        >>> result = ts.spectrum_test(ts.datasets.garma_series(), sims=999, rng=1)
        >>> dict(result.to_xarray().sizes)
        {'series': 16}
        """
        fields: dict[str, Variable] = {field: ((), getattr(self, field)) for field in _COLUMNS}
        lags = {}
        for part, values in (("ar", self.ar), ("ma", self.ma)):
            if values.shape[-1]:
                fields[part] = (f"{part}_lag",), values
                lags[f"{part}_lag"] = np.arange(1, values.shape[-1] + 1)
        return to_dataset(fields, lags, self._labels, np.shape(self.pvalue))

    def plot(self, **options: Any) -> "Figure":
        """Draw the test of one series, or a summary of many.

        Parameters
        ----------
        **options
            As for `tsextend.plot`.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which is not shown.
        """
        from .._plots import plot

        return plot(self, **options)
