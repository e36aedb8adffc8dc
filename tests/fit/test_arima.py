"""ARIMA fits and their predictions, against dense algebra and against the truth."""

import numpy as np
import pytest
from arima import Dense, simulated
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import chi2
from statsmodels.datasets import co2
from statsmodels.stats.diagnostic import acorr_ljungbox

import tsextend as ts

AIRLINE = {"ma": [-0.4], "seasonal_ma": [-0.6], "d": 1, "D": 1, "season": 12}
MODELS = {
    "airline": AIRLINE,
    "stationary": {"ar": [0.5], "seasonal_ar": [0.4], "seasonal_ma": [0.3], "season": 4},
    "twice": {"ar": [0.5, -0.3], "d": 2},
    "drift": {"ar": [0.6], "ma": [0.4], "d": 1},
    "seasonal drift": {"ar": [0.5], "seasonal_ar": [-0.4, -0.2], "D": 1, "season": 4},
    "overlapping": {"ma": [0.3, 0.2, 0.3], "seasonal_ma": [-0.5], "D": 1, "season": 2},
}
GAPS = {"none": [], "anywhere": [0, 2, 3, 7, 14, 26, 40, 41, 42, 43, 70, 98, 99]}
ESTIMATES = ("ar", "ma", "seasonal_ar", "seasonal_ma", "exog_coef", "mean", "drift")


def fit_of(x, model, **options):
    p, q, P, Q = (len(model.get(name, ())) for name in ESTIMATES[:4])
    orders = (p, model.get("d", 0), q), (P, model.get("D", 0), Q, model.get("season", 0))
    return ts.ARIMA_fit(x, *orders, **options)


@pytest.fixture(params=[(name, gaps) for name in MODELS for gaps in GAPS], ids=" ".join)
def case(request, rng):
    """A fit, its series, and its regressors with six future rows."""
    name, gaps = request.param
    exog = rng.normal([0, 2000], [1, 3], (106, 2))
    x = simulated(rng, (100,), **MODELS[name]) + exog[:100] @ [1, -0.5]
    x[GAPS[gaps]] = np.nan
    return fit_of(x, MODELS[name], exog=exog[:100], constant="drift" in name or None), x, exog


def test_the_fit_is_the_dense_maximum_with_its_curvature(case):
    fit, x, exog = case
    assert fit.loglik == pytest.approx(Dense(fit, x, exog[:100]).loglik, abs=1e-7)
    assert fit.apply(x, exog=exog[:100]).aicc == pytest.approx(fit.aicc, abs=1e-6)
    errors = {name: np.asarray(getattr(fit, f"{name}_se")) for name in ESTIMATES}
    steps = [
        (name, 0.002 * se * unit.reshape(se.shape))
        for name, se in errors.items()
        if np.isfinite(se).all()
        for unit in np.eye(se.size)
    ]
    steps = [*steps, ("errorvar", 3e-4 * fit.errorvar)]

    def loglik(*moves):
        changes = {}
        for sign, (name, step) in moves:
            changes[name] = changes.get(name, getattr(fit, name)) + sign * step
        return Dense(fit, x, exog[:100], **changes).loglik

    hessian = np.zeros((len(steps),) * 2)
    for i, j in zip(*np.tril_indices(len(steps)), strict=True):
        corners = [a * b * loglik((a, steps[i]), (b, steps[j])) for a in (1, -1) for b in (1, -1)]
        hessian[i, j] = hessian[j, i] = -sum(corners) / 4
    gradient = np.array([loglik((1, step)) - loglik((-1, step)) for step in steps]) / 2
    assert 0 <= gradient @ np.linalg.solve(hessian, gradient) < 1e-5
    assert_allclose(0.002 * np.sqrt(np.diag(np.linalg.inv(hessian)))[:-1], 1, atol=0.01)


def test_predictions_are_those_of_dense_algebra(case):
    fit, x, exog = case
    dense = Dense(fit, np.r_[x, np.full(6, np.nan)], exog)
    assert_allclose(fit.interpolate(), [dense.mean[:100], dense.variance[:100]], atol=1e-6)
    batch = fit.apply([x, x], exog=exog[:100])
    for forecast in (each.forecast(6, exog=exog[100:], level=0.8) for each in (fit, batch)):
        assert_allclose(forecast.mean - dense.mean[100:], 0, atol=1e-6)
        assert_allclose(forecast.se**2 / dense.variance[100:], 1, atol=1e-7)
        assert_allclose(forecast.upper - forecast.lower, 2 * 1.2815515655 * forecast.se)
    for t in (42, 60):
        before = Dense(fit, np.r_[x[:t], np.nan], exog[: t + 1])
        assert fit.fitted()[t] == pytest.approx(before.mean[-1], abs=1e-6)
    paths = fit.simulate(6, 40_000, exog=exog[100:], rng=1)
    factor = np.linalg.cholesky(dense.covariance[-6:, -6:])
    whitened = np.linalg.solve(factor, (paths - dense.mean[100:]).T)
    assert_allclose(whitened.mean(axis=1), 0, atol=0.02)
    assert_allclose(np.cov(whitened), np.eye(6), atol=0.03)


def test_the_model_is_that_of_the_differenced_errors(rng):
    x = simulated(rng, (90,), **MODELS["seasonal drift"]) + np.arange(90) / 2
    fit = fit_of(x, MODELS["seasonal drift"], constant=True)
    assert ts.dGARMA(x[4:] - x[:-4], log=True, **fit.model) == pytest.approx(fit.loglik)


@pytest.mark.parametrize("name", MODELS)
def test_a_long_series_is_forecast_as_if_every_value_had_been_filtered(name, rng):
    x = simulated(rng, (3000,), **MODELS[name])
    x[100] = np.nan
    fit = fit_of(x, MODELS[name])
    # A batch is filtered in full for its likelihood, while one series skips what it will forget.
    in_full = fit.apply([x, x]).forecast(9).mean[0]
    assert_allclose(fit.forecast(9).mean, in_full, rtol=1e-12, atol=1e-9)


def test_an_arma_fit_is_the_special_case(rng):
    x = np.where(rng.random((20, 80)) < 0.1, np.nan, simulated(rng, (20, 80), ar=[0.6], ma=[0.3]))
    arma, arima = ts.ARMA_fit(x, range(3), range(3)), ts.ARIMA_fit(x, (range(3), 0, range(3)))
    for field in ("ar", "ma_se", "mean", "aicc"):
        assert_array_equal(getattr(arma, field), getattr(arima, field))
    mean, variance = ts.ARMA_predict(np.c_[x, np.full((20, 4), np.nan)], **arma.model)
    assert_allclose(arma.interpolate(x), [mean[:, :80], variance[:, :80]], atol=1e-8)
    assert_allclose(arma.forecast(4).se ** 2, variance[:, 80:], atol=1e-8)


@pytest.mark.parametrize("name", ["airline", "drift"])
def test_bands_cover_under_the_true_model(name, rng):
    x = simulated(rng, (1500, 212), **MODELS[name])
    forecast = fit_of(x[:, :200], MODELS[name]).forecast(12)
    assert 0.93 < np.mean((forecast.lower < x[:, 200:]) & (x[:, 200:] < forecast.upper)) < 0.96


@pytest.mark.parametrize("lost", [0, 0.1])
@pytest.mark.parametrize(
    ("kind", "d", "D"), [("noise", 0, 0), ("walk", 1, 0), ("twice", 2, 0), ("season", 0, 1)]
)
def test_the_differences_are_usually_the_true_ones(kind, d, D, lost, rng):
    x = simulated(rng, (60, 150), d=d) + D * 4 * np.cos(np.arange(150) * np.pi / 2)
    x[rng.random(x.shape) < lost] = np.nan
    fit = ts.ARIMA_fit(x, (0, None, range(2)), (0, None, range(2)), season=4)
    assert np.mean((fit.d == d) & (fit.D == D)) > 0.75, kind


def test_the_search_finds_true_orders_and_a_drift_only_where_there_is_one(rng):
    x = simulated(rng, (60, 300), ar=[0.3, -0.5], d=1)
    for drift in (0, 0.5):
        fit = ts.ARIMA_fit(x + drift * np.arange(300))
        assert np.mean((fit.p == 2) & (fit.q == 0)) > 0.55
        assert abs(np.mean(fit.drift != 0) - bool(drift)) < 0.3


def test_weekly_carbon_dioxide_with_its_gaps_is_forecast_closely():
    x = co2.load_pandas().data.co2[:400]
    fit = ts.ARIMA_fit(x[:280], season=52)
    assert fit.D == 1
    assert fit.apply(x[:280]).loglik == pytest.approx(fit.loglik, abs=1e-6)
    assert np.nanmean(np.abs(fit.forecast(52).mean - x[280:332])) < 0.8


@pytest.mark.parametrize("ar", [(), [0.5]])
def test_the_ljung_box_check_is_that_of_statsmodels(ar, rng):
    x = simulated(rng, (120,), ar=[0.3, 0.2])
    fit = ts.ARIMA_fit(x, (len(ar), 0, 0))
    statistic = acorr_ljungbox(ts.ARMA_residuals(x, **fit.model), [10]).lb_stat.item()
    assert (
        f"Q = {statistic:.2f} at 10 lags, p-value = {chi2.sf(statistic, 10 - len(ar)):.2g}"
        in str(fit)
    )
