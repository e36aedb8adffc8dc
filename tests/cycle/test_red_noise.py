"""The test against red noise: its fit, its size, its power and its notes.

The C++ tests compare its filter and whole draws with dense algebra.
"""

import pickle

import least_squares
import numpy as np
import pytest
from least_squares import red_noise
from numpy.testing import assert_allclose
from red_noise import Case, gathered, results_of
from reference import DATA, assert_rate
from scipy import optimize

import tsextend as ts


def run(x, times=None, **options):
    return ts.cycle_test(x, times, noise="red", **{"sims": 0, "rng": 1} | options)


@pytest.mark.parametrize("names", ["", "errors", "trend groups"])
def test_the_fit_is_dense_restricted_maximum_likelihood(names, rng, core):
    times = np.sort(rng.uniform(0, 80, 90)).round()
    every = {"errors": np.exp(rng.normal(0, 0.5, 90)), "trend": 1, "groups": times > 30}
    options = {name: every[name] for name in names.split()}
    errors = options.get("errors", np.ones(90))
    x = red_noise(rng, times, 5, 1)[0] + errors * rng.normal(0, 0.5, 90) + 3 * np.cos(times)
    result = run(x, times + 2_459_000, periods=2 * np.pi, **options)
    base = least_squares.baseline_columns(times, options.get("trend", 0), options.get("groups"))
    columns = np.c_[base, least_squares.cycle_columns(times, 0.5 / np.pi)]

    def whitener(timescale, share):
        return least_squares.red_whitener(times, timescale, share, errors, options.get("groups"))

    def deviance(point):
        return least_squares.restricted_deviance(x, columns, whitener(*point))

    fitted = result.timescale, result.white_share
    best = optimize.minimize(deviance, (5, 0.2), bounds=[(0.1, 300), (1e-3, 0.99)])
    assert deviance(fitted) == pytest.approx(best.fun, abs=0.01)
    white = whitener(*fitted)
    cosine, sine = np.linalg.lstsq(white @ columns, white @ x, rcond=None)[0][-2:]
    assert result.amplitude == pytest.approx(np.hypot(cosine, sine), rel=1e-7)


@pytest.mark.parametrize(
    "case",
    [
        Case("clustered", 100, 5, 0.5),
        Case("random", 100, 5, 0.5, "errors"),
        Case("random", 60, 5, 0.5, "heavy tails"),
        Case("repeated", 60, 5, 0.5, "trend"),
        Case("repeated", 90, 5, 0),
        Case("even", 200, 3, 0, "AR(2)"),
        Case("even", 100, 3, 0, "very smooth"),
    ],
    ids=str,
)
def test_a_twentieth_is_rejected_without_a_cycle(case):
    results = results_of(case, 200, 99)
    assert_rate(gathered(results, "pvalue") <= 0.05, 0.05)
    assert sum("does not fit" in str(each) for each in results) <= 1


def test_two_clear_cycles_in_24_values_are_found():
    results = results_of(Case("even", 24, 0, 0, "", 2, 12), 200, 99)
    assert np.mean(gathered(results, "pvalue") <= 0.05) > 0.7


def test_a_strong_long_cycle_is_not_taken_for_the_noise(rng):
    # The best noise without the cycle is then far from the best with it, as for a giant planet.
    times = np.sort(rng.choice(rng.uniform(0, 7000, 120), 400) + rng.uniform(0, 2, 400))
    x = 2.5 * np.sin(times / 190) + red_noise(rng, times, 3, 10) + rng.normal(0, 0.3, (10, 400))
    result = run(x, times, period_range=(20, 5000), sims=199)
    assert_allclose(result.period, 380 * np.pi, rtol=0.05)
    assert np.all(result.pvalue <= 0.01)


@pytest.mark.parametrize(("size", "white"), [(40, 0.5), (300, 0.5), (300, 1)])
def test_estimates_recover_the_truth(size, white):
    results = results_of(Case("random", size, 5, white, "", 3, 13), 150, 0)
    assert np.median(gathered(results, "timescale")) == pytest.approx(5, rel=0.25)
    share = np.median(gathered(results, "white_share"))
    assert share == pytest.approx(white**2 / (1 + white**2), abs=0.04)
    for name, truth in ("period", 13), ("amplitude", 3):
        errors = abs(gathered(results, name) - truth)
        assert 0.9 < np.mean(errors < 2 * gathered(results, f"{name}_se")) < 0.975


def counts_in_smooth_noise():
    x = ts.rGARMA(60, 100, ar=[1.5, -0.56], rng=2)
    return np.rint(200 * run(x, sims=199).pvalue)


@pytest.fixture(scope="module")
def at_the_usual_level():
    return counts_in_smooth_noise()


def test_another_simd_level_moves_only_a_few_draws(at_the_usual_level, core):
    # Rounding affects where the fit of the noise stops, and so it shifts all draws a little.
    moved = np.abs(counts_in_smooth_noise() - at_the_usual_level)
    assert moved.max() <= 3
    assert np.count_nonzero(moved) <= 3


def test_one_more_measurement_does_not_make_a_cycle():
    x, times = ts.rGARMA(1, 200, ar=0.8, rng=1)[0], np.arange(200.0)
    for time in (99.001, 99):
        assert 0.08 < run(np.r_[x, x[99] + 0.5], np.r_[times, time], sims=2000).pvalue < 0.3


def test_copies_of_a_value_count_once(rng):
    times = np.sort(rng.uniform(0, 50, 50))
    x, errors = red_noise(rng, times, 3, 1)[0], rng.uniform(1, 2, 50)
    times[1], x[1] = times[0], x[0] + 0.5  # This one is a true replicate.
    order = np.r_[:50, :20, 49]
    once = run(x, times, errors=errors, sims=99, period_range=(2, 50))
    twice = run(x[order], times[order], errors=errors[order], sims=99, period_range=(2, 50))
    assert (twice.statistic, twice.pvalue, twice.nobs) == (once.statistic, once.pvalue, 71)
    assert twice.plot().axes


def test_counts_that_tie_by_chance_are_not_copies(rng):
    x = rng.poisson(0.3, (20, 120))
    result = run(x, np.arange(120) // 4, periods=10)
    assert np.mean(result.baseline) == pytest.approx(x.mean(), abs=0.01)


def test_noise_on_many_timescales_is_noted():
    for result in results_of(Case("random", 600, 3, 0, "1/f"), 25, 0):
        assert "several timescales" in str(result)


def test_the_curve_peaks_at_the_statistic_and_the_reported_period(rng):
    times = np.sort(rng.uniform(0, 100, 150))
    result = run(red_noise(rng, times, 3, 1)[0] + np.sin(times), times)
    assert result.power.max() == result.statistic
    assert result.frequencies[result.power.argmax()] == pytest.approx(result.frequency, abs=0.002)
    assert f"white share {'< 0.001' if result.white_share < 0.001 else '= '}" in str(result)


def test_white_share_is_nan_for_the_white_null_and_0_in_older_formats():
    assert np.isnan(ts.cycle_test([1, 3, 2, 5, 4, 1], sims=0).white_share)
    red, white = pickle.loads((DATA / "format_4_red_null.pickle").read_bytes())
    assert red.white_share == 0
    assert white.to_frame()["white_share"].isna().all()
    assert f"timescale of the noise = {red.timescale:.3g}, white" in str(red)
