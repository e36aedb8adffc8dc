"""The period, amplitude, peak time and baseline, and their standard errors."""

import least_squares
import numpy as np
import pytest
from numpy.testing import assert_allclose
from reference import assert_rate
from scipy.optimize import curve_fit

import tsextend as ts


def cosine(times, amplitude, peak, period=24):
    return amplitude * np.cos(2 * np.pi * (times - peak) / period)


@pytest.mark.parametrize("is_searched", [False, True])
def test_estimates_and_errors_are_those_of_nonlinear_least_squares(is_searched, rng, core):
    times, errors = rng.uniform(100, 300, 60), rng.uniform(0.3, 1, 60)
    x = 5 + 0.02 * times + cosine(times, 2, 7) + errors * rng.standard_normal(60)
    search = {"period_range": (15, 40)} if is_searched else {"periods": [12, 24]}
    result = ts.cycle_test(x, times, **search, errors=errors, trend=1, sims=0)
    middle = np.average(times, weights=errors**-2)

    def model(t, level, slope, *wave):
        return level + slope * (t - middle) + cosine(t, *wave)

    start = [9, 0, 2, 199, 24] if is_searched else [9, 0, 2, 7]
    best, covariance = curve_fit(model, times, x, start, errors, xtol=1e-14, ftol=1e-14)
    found = [result.amplitude, result.peak_time, result.period][: len(start) - 2]
    assert_allclose([result.baseline, *found], np.delete(best, 1), rtol=1e-6)
    errors = [result.amplitude_se, result.peak_time_se, result.period_se]
    assert_allclose(errors, [*np.sqrt(covariance.diagonal()[2:]), np.nan][:3], rtol=1e-4)
    assert_allclose(result.predict([0, 150, 400]), model(np.array([0, 150, 400]), *best), rtol=1e-5)


def test_a_shape_of_several_harmonics_is_recovered(rng):
    def shape(t):
        return cosine(t, 1, 3, 10) + cosine(t, 0.7, 1, 5) + cosine(t, 0.4, 0, 10 / 3)

    times, fine = rng.uniform(0, 100, 80), np.linspace(0, 10, 10**6)
    result = ts.cycle_test(4 + shape(times), times, periods=10, harmonics=3, sims=0)
    assert result.amplitude == pytest.approx(np.ptp(shape(fine)) / 2, rel=1e-9)
    assert result.peak_time == pytest.approx(fine[shape(fine).argmax()], abs=1e-5)
    assert_allclose(result.predict(fine[::9999]), 4 + shape(fine[::9999]), atol=1e-12)


@pytest.mark.parametrize("search", [{"period_range": (5, 40)}, {"periods": [10, 20, 30]}], ids=str)
@pytest.mark.parametrize("noise", [0, 0.3])
def test_harmonics_do_not_report_a_multiple_of_the_period(search, noise, rng):
    times = rng.uniform(0, 300, 90)
    x = cosine(times, 1, 0, 10) + noise * rng.standard_normal((50, 90))
    assert_allclose(ts.cycle_test(x, times, **search, harmonics=3, sims=0).period, 10, rtol=0.01)
    two_humps = x + cosine(times, 0.6, 0, 20)
    assert_allclose(
        ts.cycle_test(two_humps, times, **search, harmonics=3, sims=0).period, 20, rtol=0.01
    )


def test_polishing_keeps_clear_of_the_nyquist_frequency(rng):
    x = rng.standard_normal((2000, 20)) + (-1) ** np.arange(20)
    result = ts.cycle_test(x, sims=0)
    assert result.amplitude.max() < 6
    assert result.period.min() >= 2
    assert np.median(result.period) < 2.1


def test_groups_share_the_cycle_and_average_their_baselines(rng):
    times, groups = rng.uniform(0, 48, 40), np.repeat(["a", "b"], [30, 10])
    own = np.where(groups == "a", 1 + 0.1 * times, 9 - 0.2 * times)
    result = ts.cycle_test(
        own + cosine(times, 2, 20), times, periods=24, groups=groups, trend=1, sims=0
    )
    assert_allclose([result.amplitude, result.peak_time, result.baseline], [2, 20, own.mean()])
    assert result.predict(100) == pytest.approx(0.75 * 11 - 0.25 * 11 + cosine(100, 2, 20))


@pytest.mark.parametrize("options", [{}, {"harmonics": 2, "trend": 1}, {"noise": "red"}], ids=str)
def test_two_standard_errors_cover_the_truth(options, rng):
    times = np.sort(rng.uniform(0, 300, 200))
    noise = least_squares.red_noise(rng, times, 3 if "noise" in options else 1e-9, 1000)
    result = ts.cycle_test(
        cosine(times, 4, 5) + noise, times, period_range=(15, 40), **options, sims=0
    )
    assert_rate(np.abs(result.period - 24) < 2 * result.period_se, 0.95)
    assert_rate(np.abs(result.amplitude - 4) < 2 * result.amplitude_se, 0.95)
    assert_rate(np.abs((result.peak_time - 5 + 12) % 24 - 12) < 2 * result.peak_time_se, 0.95)


@pytest.mark.parametrize("options", [{}, {"harmonics": 2, "trend": 1}, {"noise": "red"}], ids=str)
def test_standard_errors_are_the_spread_of_the_estimates(options, rng):
    times = np.sort(rng.uniform(0, 300, 200))
    noise = least_squares.red_noise(rng, times, 3 if "noise" in options else 1e-9, 4000)
    result = ts.cycle_test(
        cosine(times, 4, 5) + noise, times, period_range=(15, 40), **options, sims=0
    )
    misses = [result.period - 24, result.amplitude - 4, (result.peak_time - 5 + 12) % 24 - 12]
    errors = [result.period_se, result.amplitude_se, result.peak_time_se]
    # Sampling moves each ratio by 1 / sqrt(2 x 4000), or 1.1%, and the tolerance is 5%.
    ratios = np.sqrt(np.mean(np.square(errors), axis=1) / np.mean(np.square(misses), axis=1))
    assert_allclose(ratios, 1, atol=0.05)
