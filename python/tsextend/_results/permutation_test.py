"""Defines what the results of all permutation tests share."""

import math

import numpy as np

from .._base.types import BoolOrArray, FloatOrArray, Floats, IntOrArray
from .._input.values.scalars import as_level
from .base import Details, ResultForEachSeries

# A table of results has these columns before and after those of the test's own estimates.
FIRST_COLUMNS = ("statistic", "pvalue", "pvalue_se", "qvalue")
LAST_COLUMNS = ("sims", "exact", "nobs", "refined")


class PermutationTest(ResultForEachSeries[Details]):
    """The base of `SpectrumTest` and `CycleTest`, which declare and describe these fields."""

    statistic: FloatOrArray
    pvalue: FloatOrArray
    pvalue_se: FloatOrArray
    qvalue: FloatOrArray
    period: FloatOrArray
    sims: IntOrArray
    exact: BoolOrArray
    refined: BoolOrArray
    null_distribution: Floats | None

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
            any p-value to reach `alpha`, and NaN if there are none.

        Examples
        --------
        >>> round(ts.spectrum_test(ts.datasets.garma_series()[0], rng=1).critical_value(0.05), 1)
        2.3
        >>> round(ts.cycle_test(ts.datasets.sunspots(), sims=9999, rng=1).critical_value(0.05), 2)
        0.06
        """
        level, null = as_level(alpha, "alpha"), self._null()
        holds_all = len(null) == self.sims and not self.refined
        return critical_value(
            null,
            level,
            float(self.statistic),
            float(self.pvalue),
            exact=bool(self.exact),
            holds_all=bool(holds_all),
        )

    def _null(self) -> Floats:
        if self.null_distribution is None:
            raise ValueError(
                "critical_value needs the null distribution, which a batch does not keep; "
                "test that series alone, with the same rng"
            )
        return self.null_distribution


def critical_value(
    null: Floats, alpha: float, statistic: float, pvalue: float, *, exact: bool, holds_all: bool
) -> float:
    """Return an upper quantile of draws. `holds_all` says whether they alone gave `pvalue`."""
    # The factor keeps rounding from lowering a product that should be a whole number.
    level = alpha * (1 + 1e-12)
    if (size := len(null)) == 0:
        return math.nan
    # The rank is one more than the most exceedances that leave the p-value within the level.
    rank = math.floor(level * size) + 1 if exact else math.floor(level * (size + 1))
    if rank == 0:
        return math.inf
    place = max(0, size - rank)
    value, is_significant = float(np.partition(null, place)[place]), pvalue <= level
    if holds_all or (statistic > value) == is_significant:
        return value
    # The p-value rests on more draws than were kept, so it decides the statistic's side.
    return math.nextafter(statistic, 0) if is_significant else statistic
