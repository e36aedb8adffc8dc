"""A long, weak cycle gets a note, because it absorbs the drift that the residuals would show."""

import numpy as np
import pytest

import tsextend as ts

DRAWS = {"sims": 99, "stop_after": 6, "rng": 1}
WORDS = "from a slow drift"


def wandering(rng, rows, length, timescale):
    ar = np.exp(-1 / timescale)
    return ts.rGARMA(rows, length, ar=ar, errorvar=1 - ar**2, rng=rng)


def wave(rng, repeats, amplitude, length=600):
    cycle = amplitude * np.cos(2 * np.pi * repeats * np.arange(length) / length)
    return cycle + rng.standard_normal(length)


def check_that_false_alarms_are_told(test, x, **options):
    """Requires many false alarms whose only note is that on drift, and few without any."""
    results = (test(row, **DRAWS, **options) for row in x)
    reports = [str(result) for result in results if result.pvalue <= 0.05]
    assert sum(WORDS in report and report.count("note:") == 1 for report in reports) > len(x) / 20
    assert sum("note:" not in report for report in reports) <= len(x) / 20


def test_a_jump_that_a_trend_and_harmonics_absorb_is_told(rng):
    x = rng.standard_normal((40, 2000)) + (np.arange(2000) > rng.uniform(400, 1600, (40, 1)))
    check_that_false_alarms_are_told(ts.cycle_test, x, trend=1, harmonics=3)


def test_a_drift_that_is_slower_than_the_fitted_red_noise_is_told(rng):
    x = rng.standard_normal((100, 1500)) + wandering(rng, 100, 1500, 3)
    x += wandering(rng, 100, 1500, 250)
    check_that_false_alarms_are_told(ts.cycle_test, x, noise="red")


@pytest.mark.parametrize("test", [ts.cycle_test, ts.spectrum_test])
def test_a_drift_that_is_too_slow_for_the_check_of_the_residuals_is_told(test, rng):
    x = rng.standard_normal((40, 30_000)) + 0.1 * wandering(rng, 40, 30_000, 4000)
    check_that_false_alarms_are_told(test, x)


@pytest.mark.parametrize("test", [ts.cycle_test, ts.spectrum_test, ts.find_cycles])
@pytest.mark.parametrize(
    ("repeats", "amplitude", "is_noted"),
    [(2, 0.5, True), (4, 0.4, True), (2, 1.1, False), (4, 0.75, False), (6, 0.35, False)],
)
def test_only_a_cycle_that_is_both_long_and_weak_is_doubted(
    test, repeats, amplitude, is_noted, rng
):
    x = np.stack([wave(rng, repeats, amplitude) for _ in range(3)])
    assert (WORDS in str(test(x[0], sims=199, rng=1))) == is_noted
    assert (WORDS in str(test(x, sims=199, rng=1))) == is_noted


def test_the_note_names_the_cycle_and_its_repeats(rng):
    found = ts.find_cycles(wave(rng, 3, 0.45) + 3 * np.cos(np.arange(600)), sims=199, rng=1)
    assert f"cycle 2 repeats only {599 / found.period[1]:.1f} times" in str(found)


def test_nearly_five_repeats_are_not_rounded_up_to_enough(rng):
    result = ts.cycle_test(wave(rng, 4.975, 0.4, length=100_000), **DRAWS)
    assert 4.95 < 99_999 / result.period < 5
    assert "repeats only 4.9 times" in str(result)


def test_a_slow_drift_is_not_reported_as_a_correlation_of_zero(rng):
    # The moving average cancels the drift's autocorrelation at lag 1.
    x = ts.rGARMA(1, 200_000, ma=-0.04, rng=rng)[0] + 0.2 * wandering(rng, 1, 200_000, 100)[0]
    assert "the residuals vary slowly;" in str(ts.cycle_test(x, **DRAWS))
    assert "the series varies slowly;" in str(ts.spectrum_test(x, **DRAWS))


def test_the_advice_fits_the_null_hypothesis(rng):
    x = wave(rng, 2, 0.6)
    assert "a jump; pass noise='red'\n" in str(ts.cycle_test(x, **DRAWS))
    assert "only a longer record" in str(ts.cycle_test(x, noise="red", **DRAWS))


def test_an_expected_or_untested_cycle_is_not_doubted(rng):
    x = wave(rng, 2, 0.5)
    assert WORDS not in str(ts.cycle_test(x, periods=[300, 20], **DRAWS))
    assert WORDS not in str(ts.cycle_test(x, period_range=(250, 350), **DRAWS))
    assert WORDS not in str(ts.spectrum_test(x, band=(1 / 350, 1 / 190), **DRAWS))
    assert WORDS not in str(ts.cycle_test(x, sims=0))


@pytest.mark.parametrize(
    ("options", "advice"),
    [({}, "only the latter allows for a slow drift"), ({"fit_ar": 1}, "'red' if it drifts slowly")],
)
def test_a_spectrum_test_does_not_offer_an_autoregression_against_drift(options, advice, rng):
    x = rng.standard_normal(20_000) + 0.25 * wandering(rng, 1, 20_000, 100)[0]
    assert advice in str(ts.spectrum_test(x, **DRAWS, **options))


@pytest.mark.parametrize("test", [ts.cycle_test, ts.spectrum_test, ts.find_cycles])
def test_a_series_without_values_still_has_a_report(test):
    with pytest.warns(Warning, match="test"):
        result = test(np.full(20, np.nan), sims=199, rng=1)
    assert "cannot be" in str(result)
