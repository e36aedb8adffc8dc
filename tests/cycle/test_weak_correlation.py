"""A weak correlation gets a note if it gives false alarms, and gets none if it is harmless."""

import numpy as np
import pytest

import tsextend as ts

DRAWS = {"sims": 39, "stop_after": 3, "rng": 1}
SEARCH = {"period_range": (10, 1000)}


def share_noted(words, test, x, *times, **options):
    return np.mean([words in str(test(row, *times, **DRAWS, **options)) for row in x])


def false_alarms(test, x, *times, **options):
    return np.mean(test(x, *times, **DRAWS, **options).pvalue <= 0.05)


def with_a_share_of(ar, share, rng, rows, length):
    """Returns white noise, of which a small share is replaced by an autoregression."""
    coloured = ts.rGARMA(rows, length, ar=ar, rng=rng)
    white = rng.standard_normal((rows, length))
    return np.sqrt(share) * coloured / coloured.std() + np.sqrt(1 - share) * white


def replicates(rng, rows, visits, size, correlation):
    shared = rng.standard_normal((rows, visits)).repeat(size, axis=1)
    x = np.sqrt(correlation) * shared + np.sqrt(1 - correlation) * rng.standard_normal(shared.shape)
    return x, np.arange(visits).repeat(size)


def test_weak_autocorrelation_harms_a_search_but_not_a_known_period(rng):
    x = ts.rGARMA(100, 10_000, ar=0.09, rng=rng)
    assert false_alarms(ts.cycle_test, x, **SEARCH) > 0.12
    assert share_noted("correlate by", ts.cycle_test, x[:10], **SEARCH) == 1
    assert share_noted("correlate by", ts.cycle_test, x[:10], periods=24) == 0
    assert "correlate by" in str(ts.find_cycles(x[0], sims=99, rng=1, **SEARCH))


def test_a_search_ignores_an_autocorrelation_that_is_certain_but_harmless(rng):
    x = ts.rGARMA(3, 100_000, ar=0.018, rng=rng)
    assert share_noted("correlat", ts.cycle_test, x, period_range=(50, 1000)) == 0
    assert share_noted("correlat", ts.spectrum_test, x) == 0


def test_the_band_of_a_spectrum_test_decides_what_is_harmful(rng):
    x = ts.rGARMA(5, 100_000, ar=0.04, rng=rng)
    assert share_noted("lag-1 autocorrelation", ts.spectrum_test, x, band=(0, 0.1)) == 1
    assert share_noted("lag-1 autocorrelation", ts.spectrum_test, x, band=(0.01, 0.01002)) == 0


@pytest.mark.parametrize(
    ("visits", "size", "correlation", "options"),
    [(48, 30, 0.05, {"periods": 24}), (1500, 3, 0.08, {})],
    ids=["many replicates", "a wide search"],
)
def test_weakly_dependent_replicates_are_noted(visits, size, correlation, options, rng):
    x, times = replicates(rng, 100, visits, size, correlation)
    assert false_alarms(ts.cycle_test, x, times, **options) > 0.12
    assert share_noted("average the replicates", ts.cycle_test, x[:20], times, **options) >= 0.8


def test_the_same_dependence_is_harmless_among_three_replicates_at_a_known_period(rng):
    x, times = replicates(rng, 10, 3000, 3, 0.05)
    assert share_noted("replicates", ts.cycle_test, x, times, periods=24) == 0


def test_a_weak_oscillation_that_the_noise_model_leaves_is_noted(rng):
    x = with_a_share_of([1.8 * np.cos(1), -0.81], 0.04, rng, 10, 20_000)
    red = {"noise": "red", "period_range": (5, 8)}
    assert share_noted("still autocorrelated", ts.cycle_test, x[:5], **red) == 1
    assert share_noted("still have an autocorrelation", ts.spectrum_test, x, fit_ar=1) == 1


@pytest.mark.parametrize(
    ("length", "ar", "share", "options"),
    [(4000, 0.95, 0.08, {"periods": 200}), (20_000, 0.99, 0.02, {"period_range": (100, 10_000)})],
    ids=["a known period", "a search"],
)
def test_a_weak_drift_is_noted_and_red_noise_allows_for_it(length, ar, share, options, rng):
    x = with_a_share_of(ar, share, rng, 40, length)
    assert false_alarms(ts.cycle_test, x, **options) > 0.25
    assert share_noted("lasts for many steps", ts.cycle_test, x, **options) >= 0.8
    assert "have autocorrelated residuals" in str(ts.cycle_test(x, **DRAWS, **options))
    assert false_alarms(ts.cycle_test, x, noise="red", **options) <= 0.15


@pytest.mark.parametrize("options", [{}, {"fit_ar": 1}])
def test_a_spectrum_test_of_a_narrow_band_notes_a_weak_drift(options, rng):
    x = with_a_share_of(0.98, 0.025, rng, 200, 20_000)
    options = {"band": (0.001, 0.00102), **options}
    assert false_alarms(ts.spectrum_test, x, **options) > 0.25
    assert share_noted("lasts for many steps", ts.spectrum_test, x[:20], **options) >= 0.8


def test_a_weak_trend_is_not_called_a_drift(rng):
    times = np.arange(2000)
    x = 0.5 * np.cos(np.pi * times / 12) + times / 2500 + rng.standard_normal((20, 2000))
    assert share_noted("hold a trend", ts.cycle_test, x, periods=24) >= 0.8
    assert share_noted("correlate by", ts.cycle_test, x, periods=24) <= 0.1
