import numpy as np
import pytest
import reference
import streams
from numpy.testing import assert_allclose, assert_array_equal
from reference import assert_rate
from scipy import signal
from statsmodels.regression.linear_model import burg

import tsextend as ts


def plain_burg(x, order):
    x = x - x.mean()
    forward, backward, phi = x[1:], x[:-1], np.zeros(0)
    for _ in range(order):
        partial = 2 * (forward @ backward) / (forward @ forward + backward @ backward)
        phi = np.append(phi - partial * phi[::-1], partial)
        forward, backward = (forward - partial * backward)[1:], (backward - partial * forward)[:-1]
    return phi


def cholesky_factor(x, **model):
    seen = ~np.isnan(x)
    return np.linalg.cholesky(reference.covariance(len(x), **model)[np.ix_(seen, seen)])


def fitted_residuals(x, order):
    """Returns them in time, with the factor that colours them again."""
    y = x - np.nanmean(x)
    pairs = y[1:] * y[:-1], y[1:] ** 2 + y[:-1] ** 2
    phi = [2 * np.nansum(pairs[0]) / np.nansum(pairs[1])] if order == 1 else plain_burg(x, order)
    factor = cholesky_factor(x, ar=phi)
    y[~np.isnan(x)] = np.linalg.solve(factor, y[~np.isnan(x)])
    return y - np.nanmean(y), factor


def test_a_known_model_tests_the_residuals_about_the_best_mean(rng):
    x = ts.rGARMA(1, 40, mean=50, errorvar=9, ar=0.6, ma=0.4, rng=rng)[0]
    x[[3, 20, 21]] = np.nan
    seen = ~np.isnan(x)
    factor = cholesky_factor(x, ar=[0.6], ma=[0.4])
    values, ones = np.linalg.solve(factor, np.c_[x[seen], np.ones(37)]).T
    residuals = x.copy()
    residuals[seen] = values - ones * (ones @ values) / (ones @ ones)
    result, expected = (
        ts.spectrum_test(x, 999, ar=0.6, ma=0.4, rng=1),
        ts.spectrum_test(residuals, 999, rng=1),
    )
    assert (result.statistic, result.pvalue) == (pytest.approx(expected.statistic), expected.pvalue)
    assert (list(result.ar), list(result.ma)) == ([0.6], [0.4])
    assert "known ARMA(1,1) noise (ar = 0.6, ma = 0.4)" in str(result)


@pytest.mark.parametrize(("order", "gaps"), [(1, []), (1, [0, 7, 8, 30]), (2, []), (4, [])])
def test_every_draw_is_coloured_refitted_and_whitened(order, gaps, rng, core):
    x = ts.rGARMA(1, 50, mean=3, ar=0.6, rng=rng)[0]
    x[gaps] = np.nan
    seen = ~np.isnan(x)
    result = ts.spectrum_test(x, 20, fit_ar=order, rng=1)
    residuals, factor = fitted_residuals(x, order)
    assert result.statistic == pytest.approx(reference.intensity(residuals).max())
    draws = reference.permuted(residuals, streams.permutations(1, seen.sum(), 20))
    draws[:, seen] = draws[:, seen] @ factor.T
    expected = [reference.intensity(fitted_residuals(draw, order)[0]).max() for draw in draws]
    assert_allclose(result.null_distribution, expected, rtol=1e-5)


@pytest.mark.parametrize("order", [1, 2, 9])
def test_the_coefficients_are_burgs(order):
    x = ts.datasets.sunspots()
    result = ts.spectrum_test([x, x[::-1]], 9, fit_ar=order)
    assert_allclose(result.ar, [burg(x, order)[0]] * 2, rtol=1e-10)
    assert_array_equal(result.to_frame()[f"ar{order}"], result.ar[:, -1])


@pytest.mark.parametrize(
    ("model", "options", "gaps"),
    [
        ({"ar": [-0.7]}, {"fit_ar": 1}, 0),
        ({"ar": [0.9]}, {"fit_ar": 1}, 0),
        ({"ar": [0.7]}, {"fit_ar": 1, "stop_after": 20, "band": (0.05, 0.3)}, 0.2),
        ({"ar": [0.8, -0.2]}, {"fit_ar": 2}, 0),
        ({"ar": [0.7], "ma": [0.4]}, {"ar": 0.7, "ma": 0.4}, 0),
        ({"ar": [0.7], "ma": [0.4]}, {"ar": 0.7, "ma": 0.4}, 0.2),
    ],
    ids=str,
)
@pytest.mark.parametrize("freedom", [4, 1e6], ids=["heavy", "normal"])
def test_red_noise_is_rejected_at_about_the_nominal_rate(model, options, gaps, freedom, rng):
    errors = rng.standard_t(freedom, (100, 80, 200))
    x = signal.lfilter([1, *model.get("ma", [])], [1, *np.negative(model["ar"])], errors)[
        ..., -100:
    ]
    x[rng.random(x.shape) < gaps] = np.nan
    pvalues = np.array([ts.spectrum_test(part, 199, rng=rng, **options).pvalue for part in x])
    assert 0.04 <= np.mean(pvalues <= 0.05) <= 0.065


def test_every_other_value_missing_still_allows_a_fit(rng):
    x = ts.rGARMA(2000, 200, ar=0.8, rng=rng)
    x[:, 1::2] = np.nan
    result = ts.spectrum_test(x, 1999, fit_ar=1, stop_after=100, rng=1)
    assert np.median(result.ar) == pytest.approx(0.8, abs=0.03)
    assert_rate(result.pvalue <= 0.05, 0.05)


def test_a_sine_in_red_noise_is_found(rng):
    phases = rng.uniform(0, 2 * np.pi, (1000, 1))
    x = ts.rGARMA(1000, 200, ar=0.7, rng=rng) + 0.8 * np.sin(0.4 * np.pi * np.arange(200) + phases)
    result = ts.spectrum_test(x, 499, fit_ar=1, rng=1)
    assert np.mean((result.pvalue <= 0.05) & (result.frequency == 0.2)) >= 0.95


def test_the_plain_report_points_to_fit_ar_for_red_noise():
    x = ts.rGARMA(1, 200, ar=0.8, rng=1)[0]
    assert "fit_ar" in str(ts.spectrum_test(x, 999, rng=1))
    fitted = str(ts.spectrum_test(x, 999, fit_ar=1, rng=1))
    assert "null hypothesis: fitted AR(1) noise" in fitted
    assert "note" not in fitted


def test_a_known_model_takes_complex_series(rng):
    x = ts.rGARMA(3000, 40, ar=0.8, rng=rng) + 1j * ts.rGARMA(3000, 40, ar=0.8, rng=rng)
    assert_rate(ts.spectrum_test(x, 1999, ar=0.8, stop_after=100, rng=1).pvalue <= 0.05, 0.05)


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (np.arange(20), {"fit_ar": 1, "ar": 0.5}, "not both"),
        (np.arange(20), {"fit_ar": 9}, "too high"),
        (np.arange(20) * 1j, {"fit_ar": 1}, "complex"),
        ([*range(20), None], {"fit_ar": 2}, "missing at position 20"),
        (np.arange(20), {"ar": 1.1}, "not stationary"),
    ],
)
def test_impossible_noise_models_are_refused(x, options, message):
    with pytest.raises(ValueError, match=message):
        ts.spectrum_test(x, **options)
