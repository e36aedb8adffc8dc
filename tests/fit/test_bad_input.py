import numpy as np
import precise
import pytest
from calls import the_warning
from likelihood import assert_same_fit, simulated
from numpy.testing import assert_array_equal

import tsextend as ts

BOUNDARY = "boundary of stationarity"


@pytest.mark.parametrize("starts", [None, 1])
def test_unfittable_series_give_nan_and_one_warning(starts, rng):
    x = rng.standard_normal((7, 30))
    x[1], x[2], x[3, 5:], x[4], x[5, 6:] = 0.1, np.nan, np.nan, 1e200 * x[4], np.nan
    fit, text = the_warning(ts.ARMA_fit, x, 1, 1, starts=starts)
    assert "4 of 7 series (at 1, 2, 3, 4)" in text
    assert "under 6 observed" in text
    for field in ("ar", "ma", "mean", "errorvar", "ar_se", "mean_se", "loglik", "aicc"):
        assert np.isnan(getattr(fit, field)[1:5]).all()
    assert not fit.converged[1:5].any()
    assert_array_equal(fit.nobs, [30, 30, 0, 5, 30, 6, 30])
    assert_same_fit(fit, ts.ARMA_fit(x[[0, 5, 6]], 1, 1, starts=starts), row=[0, 5, 6])
    assert "fitted: 3, unfittable: 4" in str(fit)


@pytest.mark.parametrize("x", [[1], [None] * 9, [3] * 9], ids=str)
def test_one_unfittable_series_has_a_report_and_no_plot(x):
    fit, _ = the_warning(ts.ARMA_fit, x, 1)
    assert np.isnan(fit.loglik)
    assert "cannot be fitted" in str(fit)
    with pytest.raises(ValueError, match="nothing to plot"):
        fit.plot()


def test_a_short_series_chooses_among_the_orders_that_it_can_bear(rng):
    fit = ts.ARMA_fit(rng.standard_normal((50, 7)), range(6), range(6), criterion="aic")
    assert (fit.p + fit.q).max() == 3
    assert np.isfinite(fit.aicc).all()


@pytest.mark.parametrize("orders", [(1, 0), (2, 0), (1, 1), (2, 2)], ids=str)
@pytest.mark.parametrize("kind", ["walk", "twice summed", "trend", "line", "growth", "flip"])
def test_what_is_not_stationary_gets_a_model_near_the_boundary_and_a_note(kind, orders, rng):
    noise, t = rng.standard_normal(300), np.arange(300)
    x = {
        "walk": noise.cumsum(),
        "twice summed": noise.cumsum().cumsum(),
        "trend": t / 10 + noise,
        "line": t,
        "growth": 1.05**t + noise,
        "flip": (-1) ** t,
    }[kind]
    fit = ts.ARMA_fit(x, *orders)
    assert np.abs(np.roots(np.r_[1, -fit.ar])).max() > 0.93
    assert ts.dGARMA(x, log=True, **fit.model) == fit.loglik
    assert fit.loglik == pytest.approx(precise.log_density(x, **fit.model), rel=1e-7)
    assert BOUNDARY in str(fit)


def test_a_search_that_did_not_converge_says_so(rng):
    # The likelihood of a noiseless cycle rises without end towards the boundary.
    x = np.vstack([np.cos(np.arange(80)), simulated(rng, 1, 80, 2, 0)])
    fit = ts.ARMA_fit(x, 3, 1)
    assert_array_equal(fit.converged, [False, True])
    assert "in 1 of 2 series (at 0), the search did not converge" in str(fit)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"p": (1, 0, 1)}, TypeError, "ambiguous"),
        ({"q": [0, 2]}, TypeError, "ambiguous"),
        ({"p": -1}, ValueError, "p must"),
        ({"p": 1.5}, ValueError, "p must be a whole number"),
        ({"p": range(0)}, ValueError, "from 0 up"),
        ({"q": range(-1, 2)}, ValueError, "from 0 up"),
        ({"p": 21, "q": 20}, ValueError, "at most 40"),
        ({"p": range(10**30)}, ValueError, "at most 40"),
        ({"starts": 0}, ValueError, "starts"),
        ({"starts": 10**9}, ValueError, "starts"),
        ({"criterion": "hqic"}, ValueError, "'aic', 'aicc' or 'bic'"),
        ({"mean": np.nan}, ValueError, "mean"),
        ({"mean": True}, TypeError, "mean"),
        ({"x": [1, 2, np.inf, 4, 5, 6, 7]}, ValueError, "infinite"),
        ({"x": []}, ValueError, "empty"),
        ({"x": [1j] * 9}, TypeError, "complex"),
    ],
    ids=str,
)
def test_bad_arguments_are_refused(options, error, words):
    with pytest.raises(error, match=words):
        ts.ARMA_fit(**{"x": ts.datasets.sunspots(), "p": 1, **options})
