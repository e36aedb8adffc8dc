"""Refined p-values against counts, enumerations and ordinary draws."""

import math

import numpy as np
import pytest
import tails
from tails import THREE_VALUES, assert_estimates

import tsextend as ts


def refined(test, x, **options):
    return lambda seed: test(x, sims=20, refine=True, rng=seed, workers=1, **options)


def mean_miss(test, x, pvalue, seeds, **options):
    run = refined(test, x, **options)
    results = [run(seed) for seed in range(seeds)]
    assert all(result.refined for result in results)
    return math.log(np.mean([result.pvalue for result in results]) / pvalue)


def test_three_values_at_one_frequency():
    assert tails.at_a_quarter(THREE_VALUES) == pytest.approx(-23.94539, abs=1e-5)
    assert_estimates(refined(ts.spectrum_test, THREE_VALUES, band=(0.25, 0.25)), -23.94539)
    assert_estimates(refined(ts.cycle_test, THREE_VALUES, periods=4), -23.94539)


def test_a_nyquist_term_beside_the_rest():
    x, log_p = tails.alternating(60, 27)
    assert log_p == pytest.approx(-21.98921, abs=1e-5)
    assert_estimates(refined(ts.spectrum_test, x), log_p)


def test_the_nyquist_term_is_found_among_hundreds():
    x, log_p = tails.alternating(600, 205)
    assert abs(mean_miss(ts.spectrum_test, x, math.exp(log_p), 4)) < 0.25


def test_gaps():
    x, log_p = tails.alternating(60, 28, gaps=4)
    assert_estimates(refined(ts.spectrum_test, x, band=(0.5, 0.5)), log_p)


def test_groups():
    x, options, log_p = tails.paired(80, 2)
    assert log_p < math.log(1e-20)
    assert_estimates(refined(ts.cycle_test, x, **options), log_p)


def test_a_series_in_its_most_extreme_order():
    x, log_p = tails.sorted_wave(23)
    assert_estimates(refined(ts.spectrum_test, x), log_p)


def test_spikes():
    x, options, log_p = tails.spike_train(13, 7)
    assert_estimates(refined(ts.spectrum_test, x, **options), log_p)


def test_a_few_of_many_frequencies_suit_the_values():
    rng = np.random.default_rng(3)
    times = np.sort(rng.uniform(0, 10, 10))
    x = np.cos(2.3 * times) + 0.1 * rng.standard_normal(10)
    exact = ts.cycle_test(x, times, sims=4e6)
    assert exact.exact
    assert exact.pvalue < 2e-4
    assert_estimates(refined(ts.cycle_test, x, times=times), math.log(exact.pvalue))


RNG = np.random.default_rng(8)
TIMES = np.sort(RNG.uniform(0, 9, 9))
SHORT = np.cos(2.2 * TIMES) + 0.2 * RNG.standard_normal(9)
ERRORS = np.exp(RNG.standard_normal(9) / 2)
EVEN = np.cos(2 * np.pi * 2 * np.arange(9) / 9) + 0.2 * RNG.standard_normal(9)
TWO = np.arange(9) % 2
ENUMERATED = {
    "real": (ts.spectrum_test, EVEN, {}),
    "complex": (ts.spectrum_test, EVEN + 1j * np.roll(EVEN, 1), {"band": (0, 0.4)}),
    "known noise": (ts.spectrum_test, EVEN, {"ar": 0.3, "ma": 0.2}),
    "gaps": (ts.spectrum_test, np.r_[EVEN, np.nan, np.nan], {"band": (0.1, 0.3)}),
    "outlier": (ts.spectrum_test, np.r_[1e9, EVEN[1:]], {}),
    "harmonics": (ts.cycle_test, SHORT, {"harmonics": 2}),
    "trend": (ts.cycle_test, SHORT + TIMES, {"trend": 2}),
    "trend in groups": (ts.cycle_test, SHORT + TWO * TIMES, {"trend": 1, "groups": TWO}),
    "ranks": (ts.cycle_test, SHORT, {"ranks": True}),
    "errors": (ts.cycle_test, SHORT, {"errors": ERRORS}),
    "errors in groups": (ts.cycle_test, SHORT, {"errors": ERRORS, "groups": TWO, "harmonics": 2}),
    "errors and a trend": (
        ts.cycle_test,
        SHORT,
        {"errors": ERRORS, "trend": 1, "periods": [2.9, 4]},
    ),
    "errors far apart": (ts.cycle_test, SHORT, {"errors": np.r_[ERRORS[:8], 2000], "periods": 2.9}),
    "replicates": (ts.cycle_test, SHORT, {"times": np.round(TIMES), "periods": [2, 3]}),
}


@pytest.mark.parametrize(("test", "x", "options"), ENUMERATED.values(), ids=ENUMERATED)
def test_every_option_against_an_enumeration(test, x, options):
    options = {"times": TIMES, **options} if test is ts.cycle_test else options
    exact = test(x, sims=4e5, **options)
    assert exact.exact
    assert abs(mean_miss(test, x, exact.pvalue, 12, **options)) < 0.12


WAVE = 1.5 * np.cos(2 * np.pi * 7 * np.arange(30) / 30) + RNG.standard_normal(30)
FITTED = {
    "AR(1) with gaps": (ts.spectrum_test, np.r_[WAVE[:9], np.nan, WAVE[10:]], {"fit_ar": 1}),
    "AR(2)": (
        ts.spectrum_test,
        np.r_[WAVE, np.cos(np.arange(30) * 14 * np.pi / 30) + RNG.normal(size=30)],
        {"fit_ar": 2, "band": (0.1, 0.3)},
    ),
    "red": (
        ts.cycle_test,
        WAVE + 3.2 * np.sin(np.arange(30) / 4),
        {"noise": "red", "periods": [4.3, 9]},
    ),
}


@pytest.mark.parametrize(("test", "x", "options"), FITTED.values(), ids=FITTED)
def test_a_fitted_model_against_ordinary_draws(test, x, options):
    counted = test(x, sims=2e6, stop_after=400, rng=1, **options)
    assert counted.pvalue_se < 0.06 * counted.pvalue < 0.003
    assert abs(mean_miss(test, x, counted.pvalue, 8, **options)) < 0.2


def test_against_a_hundred_million_ordinary_draws():
    x = 1.55 * np.cos(2 * np.pi * 5 * np.arange(24) / 24) + np.random.default_rng(2).normal(size=24)
    counted = ts.spectrum_test(x[None], 1e8, band=(0, 0.49), rng=1)
    assert 300 < counted.pvalue[0] * 1e8 < 3000
    assert_estimates(refined(ts.spectrum_test, x, band=(0, 0.49)), math.log(counted.pvalue[0]))
