"""The period that is reported is the true one, where several fit about as well."""

import numpy as np
import pandas as pd
import pytest
from calls import the_warning

import tsextend as ts


def sines(rng, times, period, amplitude, rows=300):
    phases = rng.uniform(0, 2 * np.pi, (rows, 1))
    return amplitude * np.sin(2 * np.pi * times / period + phases) + rng.normal(
        size=(rows, len(times))
    )


def found(x, times, period, **options):
    """Return the share of series whose period lies within the main lobe of the true one."""
    result = ts.cycle_test(x, times, **options, sims=0)
    return np.mean(np.abs(result.frequency - 1 / period) * np.ptp(times) < 0.5)


@pytest.mark.parametrize("harmonics", [2, 3, 5])
@pytest.mark.parametrize(("step", "span"), [(2, 96), (1, 72), (3, 240)])
def test_an_upper_harmonic_does_not_stand_in_for_the_cycle(harmonics, step, span, rng):
    times = np.arange(0, span, step)
    assert found(sines(rng, times, 24, 4), times, 24, harmonics=harmonics) > 0.98


def test_a_short_period_is_still_found_with_harmonics(rng):
    times = np.arange(0, 96, 2)
    assert found(sines(rng, times, 5.5, 4), times, 5.5, harmonics=3) > 0.98


def test_a_few_values_do_not_halve_the_period(rng):
    times = np.arange(0, 48, 4)
    assert found(sines(rng, times, 24, 5), times, 24, harmonics=2) > 0.95


def test_outliers_do_not_choose_the_period_of_ranks(rng):
    times = np.arange(0, 144, 2)
    x = sines(rng, times, 24, 4) + 300 * (rng.random((300, 72)) < 0.03)
    assert found(x, times, 24, harmonics=3, ranks=True) > 0.95


@pytest.mark.parametrize("amplitude", [1, 5, 1e9])
@pytest.mark.parametrize("harmonics", [1, 2])
def test_of_aliases_that_tie_the_longest_period_is_taken(amplitude, harmonics, rng):
    times = 0.0204 * np.arange(300)
    x = sines(rng, times, 0.73, amplitude, 50)
    assert found(x, times, 0.73, period_range=(0.01, 2), harmonics=harmonics) == 1


def test_of_listed_aliases_the_longest_is_taken(rng):
    times = np.arange(0, 96, 4)
    for periods in ([4.8, 24], [24, 4.8]):
        assert found(sines(rng, times, 24, 3), times, 24, periods=periods) == 1


@pytest.mark.parametrize(("replicates", "minutes"), [(2, 10), (3, 5), (4, 8), (12, 0.5)])
def test_replicates_minutes_apart_do_not_hide_the_period(replicates, minutes, rng):
    visits = np.arange(0, 48, 4)
    times = np.add.outer(visits, np.arange(replicates) * minutes / 60).ravel()
    x = sines(rng, times, 24, 1.5, 200)
    assert found(x, times, 24) > found(x, visits.repeat(replicates), 24) - 0.05 > 0.85


def test_long_runs_of_close_values_still_show_their_short_periods(rng):
    times = np.add.outer(np.arange(10), np.arange(50) / 300).ravel()
    assert found(sines(rng, times, 0.03, 2, 10), times, 0.03) == 1


def test_a_sine_that_the_times_cannot_see_leaves_the_amplitude_unknown(rng):
    times = np.arange(0, 96, 6)
    x = 2 * np.cos(2 * np.pi * (times - 2) / 12) + rng.normal(0, 0.05, 16)
    result = ts.cycle_test(x, times, periods=12, sims=99)
    assert result.amplitude_se == result.peak_time_se == np.inf
    assert "cannot be determined" in str(result)


@pytest.fixture
def daily(rng):
    return pd.Series(sines(rng, np.arange(200), 5, 1, 1)[0], pd.date_range("2020", periods=200))


@pytest.mark.parametrize(
    ("period", "words"), [("24h", "of 24 hours"), ("12h", "cannot show"), ("1m", "minutes")]
)
def test_a_period_that_the_times_cannot_show_gets_a_warning(period, words, daily):
    assert words in the_warning(ts.cycle_test, daily, periods=period, sims=9)[1]


def test_listed_periods_that_are_hidden_or_aliased_get_a_note(daily):
    assert "one phase of the period 1;" in str(ts.cycle_test(daily, periods=["24h", "5d"], sims=99))
    assert "its alias of 5 fits" in str(ts.cycle_test(daily, periods="20h", sims=99))
    assert "alias" not in str(ts.cycle_test(daily, periods="5d", sims=99))
