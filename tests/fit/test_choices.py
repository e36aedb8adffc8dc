"""The choice of orders, and the choice among maxima where few observed values are adjacent."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tsextend as ts


@pytest.mark.parametrize("length", [100, 300, 1000])
@pytest.mark.parametrize("model", [{}, {"ar": 0.6}, {"ma": -0.95}], ids=str)
def test_a_simple_model_is_usually_recognised(model, length):
    fit = ts.ARMA_fit(ts.rGARMA(200, length, **model, rng=7), range(4), range(4), progress=False)
    assert np.mean((fit.p == ("ar" in model)) & (fit.q == ("ma" in model))) >= 0.6


def test_the_chosen_model_forecasts_nearly_as_well_as_the_true_one():
    x = ts.rGARMA(200, 1300, ar=0.6, rng=7)
    fit = ts.ARMA_fit(x[:, :300], range(4), range(4), progress=False)
    chosen = ts.ARMA_residuals(x, fit.mean, 1, fit.ar, fit.ma)[:, 300:]
    assert np.mean(chosen**2 - ts.ARMA_residuals(x, ar=0.6)[:, 300:] ** 2) < 0.02
    assert "was set aside" in str(fit)
    assert "set aside" not in str(ts.ARMA_fit(x[:9, :300], range(4), range(4), criterion="bic"))


def thinned(step, rows=30, **model):
    x = ts.rGARMA(rows, 200 * step, **model, rng=1)
    return np.where(np.arange(200 * step) % step == 0, x, np.nan), x


@pytest.mark.parametrize("starts", [None, 1])
@pytest.mark.parametrize(
    ("step", "ar"),
    [
        (2, [0.8]),
        (4, [0.9]),
        (7, [0.95]),
        (60, [0.99]),
        (3, [-0.9]),
        (5, [1.85, -0.9]),
        (4, [1.85, -0.9]),
    ],
)
def test_a_thinned_series_reaches_its_maximum(step, ar, starts):
    x, _ = thinned(step, ar=ar)
    fit = ts.ARMA_fit(x, len(ar), mean=0, starts=starts)
    assert np.all(fit.loglik >= ts.dGARMA(x, ar=ar, log=True))
    assert_allclose(np.median(fit.ar, axis=0), ar, atol=0.03)
    assert ("opposite signs" if step % 2 == 0 else "no two observed values are adjacent") in str(
        fit
    )


@pytest.mark.parametrize("starts", [None, 1])
def test_scattered_values_reach_their_maximum(starts, rng):
    x = ts.rGARMA(30, 5000, ar=0.98, rng=1)
    x[:, np.isin(np.arange(5000), rng.integers(20, 40, 200).cumsum(), invert=True)] = np.nan
    assert np.all(ts.ARMA_fit(x, 1, starts=starts).loglik >= ts.dGARMA(x, ar=0.98, log=True))


def test_the_positive_one_of_two_equal_maxima_fills_the_gaps_well():
    x, whole = thinned(4, ar=0.9, ma=0.3)
    fit = ts.ARMA_fit(x, 1)
    assert np.sqrt(np.mean((ts.ARMA_predict(x, **fit.model)[0] - whole) ** 2)) < 1.2
    assert_allclose(ts.dGARMA(x, log=True, **fit.model), fit.loglik)


def test_ordinary_gaps_get_no_note(rng):
    x = np.where(rng.random(300) < 0.5, np.nan, ts.rGARMA(1, 300, ar=0.5, rng=1)[0])
    assert "note" not in str(ts.ARMA_fit(x, 1))
