"""Defines the result of `ARMA_fit`."""

import dataclasses
from typing import Any, NamedTuple, TypedDict

import numpy as np

from .._base.labels import Labels
from .._base.types import BoolOrArray, FloatOrArray, Floats, IntOrArray
from .base import ResultForEachSeries

CRITERIA = ("aic", "aicc", "bic")  # in the core's order


class ModelKeywords(TypedDict):
    """A fitted model, as the keyword arguments of the functions that take one."""

    mean: FloatOrArray
    errorvar: FloatOrArray
    ar: Floats
    ma: Floats


class FitDetails(NamedTuple):
    """What was fitted, and how."""

    name: str | None
    labels: Labels | None
    length: int
    ar_orders: tuple[int, ...]  # those that were offered
    ma_orders: tuple[int, ...]
    criterion: str
    has_known_mean: bool
    ar_from_one: FloatOrArray  # the least distance of an inverse AR root from 1
    ar_from_circle: FloatOrArray  # the least distance of one from the unit circle
    ma_from_circle: FloatOrArray  # the same for the inverse MA roots
    ar_from_ma: FloatOrArray  # the least distance between an inverse AR and an inverse MA root
    has_set_aside: (
        BoolOrArray  # whether orders with a lower criterion were rejected for their roots
    )
    stride: IntOrArray  # the greatest common divisor of the distances between observed values
    adjacent_pairs: IntOrArray  # of observed values
    failure_reason: IntOrArray | None  # why a series was not fitted, or None before format 4
    residuals: Floats | None  # of one series, standardised


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class ARMAFit(ResultForEachSeries[FitDetails]):
    """The result of `ARMA_fit`. It is immutable, can be pickled, and prints as a report.

    Fields are scalars for one series. For many they are arrays, shaped as the other axes of ``x``.

    Attributes
    ----------
    ar, ma : numpy.ndarray
        The coefficients along the last axis, padded with zeros to the largest order on offer. The
        AR part is stationary, and the MA part is invertible or has roots on the unit circle.
    mean, errorvar : float
        The mean of the series, and the variance of its errors.
    ar_se, ma_se, mean_se : numpy.ndarray or float
        Standard errors, from the observed information. They are NaN for what was not estimated,
        and for the coefficients of a fit whose likelihood is flat in some direction.
    loglik : float
        The log likelihood, or NaN if the series cannot be fitted.
    aic, aicc, bic : float
        They count p + q + 1 parameters, one more for an estimated mean, and `nobs` values.
    p, q : int
        The orders. For a series that cannot be fitted they are the lowest on offer.
    nobs : int
        The number of observed values.
    converged : bool
        Whether the search ended at a maximum, rather than at its limit of steps or of precision.
    """

    ar: Floats
    ma: Floats
    mean: FloatOrArray
    errorvar: FloatOrArray
    ar_se: Floats
    ma_se: Floats
    mean_se: FloatOrArray
    loglik: FloatOrArray
    aic: FloatOrArray
    aicc: FloatOrArray
    bic: FloatOrArray
    p: IntOrArray
    q: IntOrArray
    nobs: IntOrArray
    converged: BoolOrArray
    _details: FitDetails

    _DETAILS = FitDetails
    _COLUMNS = ("p", "q", "mean", "mean_se", "errorvar", "loglik", *CRITERIA, "nobs", "converged")
    _BY_LAG = ("ar", "ma", "ar_se", "ma_se")

    @staticmethod
    def _upgraded(fields: dict[str, Any], version: int) -> dict[str, Any]:
        if version < 4:
            ones = np.ones(np.shape(fields["loglik"]), int)[()]
            fields |= {"_has_set_aside": ones == 0, "_stride": ones, "_failure_reason": None}
            fields["_adjacent_pairs"] = fields["nobs"] - 1
        return fields

    @property
    def model(self) -> ModelKeywords:
        """The keywords ``mean``, ``errorvar``, ``ar`` and ``ma``.

        They serve `dGARMA`, `pGARMA`, `rGARMA`, `ARMA_predict` and `ARMA_residuals`. `ARMA_acf`,
        `ARMA_var` and `spectrum_test` take only ``ar=fit.ar`` and ``ma=fit.ma``.

        Examples
        --------
        >>> fit = ts.ARMA_fit(ts.datasets.garma_series(), 1, 1)
        >>> np.allclose(ts.dGARMA(ts.datasets.garma_series(), log=True, **fit.model), fit.loglik)
        True
        """
        return {"mean": self.mean, "errorvar": self.errorvar, "ar": self.ar, "ma": self.ma}
