"""Turns counts of permutations into p-values and q-values.

An exceedance is a draw whose statistic is at least the observed one. With b exceedances in n draws,

    p = (b + 1) / (n + 1)   if n random draws were planned and made,
    p = b / n               if all n arrangements were tried, or if the test stopped at the b-th.

The rule for stopping is that of Besag and Clifford, "Sequential Monte Carlo p-values" (1991). The
standard error of a random p-value is sqrt(p (1 - p) / n). A refined p-value is the core's estimate
by multilevel splitting instead.

The q-values are Benjamini and Hochberg's. Of m p-values in rising order, the i-th gets the least m
p[j] / j over all j >= i.
"""

from typing import Any

import numpy as np

from .._base.messages import warn, which_series
from .._base.types import Array, BoolOrArray, FloatOrArray, Floats
from .._input.arguments.series import Series
from .draws import Counts

# The core aims at a relative error of 0.15 in a refined p-value, which grows to 0.24 at the least
# p-value. A relative error above this limit therefore means that the aim was missed.
_ROUGH_ERROR = 0.3


def common_fields(counts: Counts, stop_after: int | None, series: Series) -> dict[str, Any]:
    """Return the fields that every test's result has, and warn of rough refined p-values."""
    # For one series these are Python's numbers, whose arithmetic is ten times quicker.
    draws, exceedances, exact, statistic, estimate = (
        series.per_series(counts[name])
        for name in ("draws", "exceedances", "exact", "statistic", "estimate")
    )
    refined = estimate == estimate  # The estimate is NaN unless the p-value was refined.
    fields = {"statistic": statistic, "sims": draws, "exact": exact, "refined": refined}
    fields["nobs"] = series.per_series(counts["observed"].astype(np.int64))
    if not np.count_nonzero(counts["draws"]):  # Without draws, all these fields are NaN.
        return fields | dict.fromkeys(("pvalue", "pvalue_se", "qvalue"), estimate)

    # The observed arrangement counts as one more draw, if the number of random draws was fixed.
    is_random = exact ^ True  # This negates a bool and an array alike.
    joined = is_random & (exceedances != (stop_after or -1))
    pvalue = (exceedances + joined) / (draws + joined)
    if series.batch_shape:
        pvalue[draws == 0] = np.nan
    error = np.sqrt(is_random * pvalue * (1 - pvalue) / (draws + (draws == 0)))
    if np.count_nonzero(refined):
        its_error = series.per_series(counts["estimate_error"])
        pvalue, error = _with_refined(pvalue, error, estimate, its_error)
    if not series.batch_shape:
        one = float(pvalue)
        return fields | {"pvalue": one, "pvalue_se": float(error), "qvalue": one}
    qvalue = _benjamini_hochberg(pvalue.ravel()).reshape(series.batch_shape)
    return fields | {"pvalue": pvalue, "pvalue_se": error, "qvalue": qvalue}


def _with_refined(
    pvalue: FloatOrArray, error: FloatOrArray, estimate: FloatOrArray, its_error: FloatOrArray
) -> tuple[Floats, Floats]:
    """Return the p-values and their errors, with the estimates where there are any."""
    refined = ~np.isnan(estimate)
    # An estimate that is only an upper bound may be larger than the counted p-value.
    scale = np.where(its_error >= estimate, np.minimum(1, pvalue / estimate), 1)
    pvalues = np.where(refined, estimate * scale, pvalue)
    errors = np.where(refined, its_error * scale, error)
    rough = is_rough(refined, pvalues, errors)
    if rough.any():
        warn(
            f"the refined p-value of {which_series(rough)} is rough, because the rare-event "
            "sampler did not mix within its limit of work; check pvalue_se, and repeat the test "
            "with another rng"
        )
    return pvalues, errors


def is_rough(refined: BoolOrArray, pvalue: FloatOrArray, error: FloatOrArray) -> Array:
    """Say which refined p-values have a larger error than was aimed at."""
    return np.asarray(refined & (error > _ROUGH_ERROR * pvalue))


def _benjamini_hochberg(pvalue: Floats) -> Floats:
    tested = np.count_nonzero(~np.isnan(pvalue))
    order = np.argsort(pvalue)[:tested][::-1]
    qvalue = np.full_like(pvalue, np.nan)
    qvalue[order] = np.minimum.accumulate(pvalue[order] * (tested / np.arange(tested, 0, -1)))
    return qvalue
