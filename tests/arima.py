"""ARIMA models by their definition, with dense matrices."""

import numpy as np
from scipy.linalg import toeplitz
from scipy.signal import lfilter


def spread(coefficients, lag):
    polynomial = np.zeros(lag * len(coefficients) + 1)
    polynomial[::lag] = [1, *coefficients]
    return polynomial


def polynomials(ar=(), ma=(), seasonal_ar=(), seasonal_ma=(), d=0, D=0, season=1):
    differencing = np.ones(1)
    for lag in [1] * d + [season] * D:
        differencing = np.convolve(differencing, spread([-1], lag))
    return (
        np.convolve(spread(-np.array(ar), 1), spread(-np.array(seasonal_ar), season)),
        np.convolve(spread(ma, 1), spread(seasonal_ma, season)),
        differencing,
    )


def simulated(rng, shape, **model):
    ar, ma, differencing = polynomials(**model)
    stationary = lfilter(ma, ar, rng.standard_normal((*shape[:-1], shape[-1] + 300)))[..., 300:]
    return lfilter([1], differencing, stationary)


class Dense:
    """The density of the differences, with the gaps integrated out. `changes` replace fields."""

    def __init__(self, fit, x, exog=None, **changes):
        own = vars(fit) | changes
        names = ("ar", "ma", "seasonal_ar", "seasonal_ma", "d", "D", "season")
        ar, ma, differencing = polynomials(**{name: own[name] for name in names if name in own})
        m, k, gaps = len(x), len(differencing) - 1, np.isnan(x)
        regression = own["mean"] + own.get("drift", 0) * np.arange(m)
        regression = regression + (0 if exog is None else exog @ own["exog_coef"])
        psi = lfilter(ma, ar, np.eye(1, 20_000)[0])
        gamma = own["errorvar"] * toeplitz(
            [psi[lag:] @ psi[: len(psi) - lag] for lag in range(m - k)]
        )
        difference = lfilter(differencing, [1], np.eye(m), axis=0)[k:]
        precision = difference.T @ np.linalg.solve(gamma, difference)
        errors, inner = np.where(gaps, 0, x - regression), precision[np.ix_(gaps, gaps)]
        errors[gaps] = -np.linalg.solve(inner, precision[gaps] @ errors)
        self.mean, self.covariance = errors + regression, np.linalg.inv(inner)
        self.variance = np.zeros(m)
        self.variance[gaps] = np.diag(self.covariance)
        differences = difference @ errors
        log_dets = np.linalg.slogdet(gamma)[1] + np.linalg.slogdet(inner)[1]
        squares = differences @ np.linalg.solve(gamma, differences)
        self.loglik = -((m - k - gaps.sum()) * np.log(2 * np.pi) + log_dets + squares) / 2
