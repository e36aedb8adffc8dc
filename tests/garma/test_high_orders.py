"""Densities and residuals at orders where the Toeplitz recursion takes over from the filter."""

import mpmath
import numpy as np
import precise
import pytest
import reference
from numpy.testing import assert_allclose, assert_array_equal
from precise import with_roots
from scipy import linalg, stats

import tsextend as ts


def decaying(order, size):
    return size * np.random.default_rng(order).standard_normal(order) * 0.98 ** np.arange(order)


def seasonal(lag, coefficient):
    return np.r_[np.zeros(lag - 1), coefficient]


MODELS = {
    "MA(200)": {"ma": decaying(200, 0.1)},
    "not invertible": {"ma": decaying(61, 1.5)},
    "longer than the series": {"ma": decaying(700, 0.1)},
    "AR(150)": {"ar": decaying(150, 0.05)},
    "ARMA(33, 70)": {"ar": decaying(33, 0.05), "ma": decaying(70, 0.3)},
    "ARMA(70, 33)": {"ar": decaying(70, 0.08), "ma": decaying(33, 0.3)},
    "one term at lag 52": {"ma": seasonal(52, 0.6)},
    "seasonal ARMA": {"ar": seasonal(24, 0.7), "ma": np.r_[-0.4, seasonal(23, -0.5), 0.2]},
}
DELICATE = {
    "a moving sum": {"ma": np.ones(24)},
    "a seasonal difference, twice": {"ma": np.r_[seasonal(12, -2), seasonal(12, 1)]},
    "persistent": {"ar": seasonal(20, 1 - 2**-20), "ma": [0.5]},
    "a common factor": {"ar": seasonal(16, 0.9999), "ma": seasonal(16, -0.9999)},
    "a smooth peak": {"ar": -with_roots(*[0.75] * 10), "ma": seasonal(20, 0.25)},
    "a deep trough": {"ma": with_roots(*[0.875] * 6, *[-0.5] * 10)},
}


@pytest.mark.parametrize("name", MODELS)
def test_complete_series_match_dense_algebra(name, core):
    model = {**MODELS[name], "errorvar": 2.5}
    x = ts.rGARMA(19, 300, mean=3, **model, rng=1)
    factor = np.linalg.cholesky(reference.covariance(300, **model))
    residuals = linalg.solve_triangular(factor, (x - 3).T, lower=True).T
    logs = stats.norm.logpdf(residuals).sum(axis=1) - np.log(factor.diagonal()).sum()
    for rows in (0, slice(None)):
        assert_allclose(ts.ARMA_residuals(x[rows], mean=3, **model), residuals[rows], atol=1e-10)
        assert_allclose(ts.dGARMA(x[rows], mean=3, **model, log=True), logs[rows], rtol=1e-12)


@pytest.mark.parametrize("inner_gap", [False, True])
def test_ragged_rows_and_conditions_match_dense_algebra(inner_gap, rng):
    model = MODELS["ARMA(33, 70)"]
    x, t = ts.rGARMA(5, 290, **model, rng=rng), np.arange(290)
    x[(t < rng.integers(40, size=(5, 1))) | (t > rng.integers(100, 290, size=(5, 1)))] = np.nan
    x[2, 80] = np.nan if inner_gap else x[2, 80]
    cond = (t < 60) & ~np.isnan(x)
    expected = [reference.log_density(*row, **model) for row in zip(x, cond, strict=True)]
    assert_allclose(ts.dGARMA(x, cond, **model, log=True), expected, rtol=1e-12)
    residuals = ts.ARMA_residuals(x, **model)
    assert_array_equal(np.isnan(residuals), np.isnan(x))
    seen = ~np.isnan(x[0])
    assert_allclose(residuals[0, seen], ts.ARMA_residuals(x[0, seen], **model))


@pytest.mark.parametrize("name", DELICATE)
def test_delicate_models_match_150_digits(name, core):
    model = DELICATE[name]
    (x,) = ts.rGARMA(1, 200, **model, rng=1)
    with mpmath.workdps(150):
        expected = np.array(precise.whitener(200, **model)[0](x), float)
    # This is how far the data's own rounding can move a residual.
    response = ts.ARMA_residuals(np.eye(200), **model)
    rounding = np.abs(x).max() * 2**-52 * np.abs(response).sum(axis=0).max()
    assert_allclose(ts.ARMA_residuals(x, **model), expected, rtol=0, atol=1e-11 + 30 * rounding)


def test_workers_do_not_change_a_bit(rng):
    x = rng.standard_normal((70, 400))
    one, five = (ts.dGARMA(x, **MODELS["MA(200)"], log=True, workers=n) for n in (1, 5))
    assert_array_equal(one, five)


def test_bad_input_is_refused_as_at_low_orders(rng):
    x, model = rng.standard_normal(300), MODELS["MA(200)"]
    with pytest.raises(ValueError, match="stationary"):
        ts.dGARMA(x, ar=seasonal(200, 1.01), log=True)
    with pytest.raises(ValueError, match="infinit"):
        ts.dGARMA(np.r_[x, np.inf], **model, log=True)
    with pytest.warns(RuntimeWarning, match="-9999"):
        ts.dGARMA(np.r_[x, -9999, x], **model, log=True)
    with pytest.warns(RuntimeWarning, match="no free value"):
        assert ts.dGARMA(x * np.nan, **model) == 1
