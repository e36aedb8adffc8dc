"""The report's notes, and the pictures."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from least_squares import red_noise
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import tsextend as ts


def notes(x, times, **options):
    result = ts.cycle_test(x, times, sims=999, rng=1, **options)
    return "\n".join(re.findall("note: .*", str(result)))


@pytest.fixture(params=[(), (20,)], ids=["one", "many"])
def noise(request, rng):
    return 0.2 * rng.standard_normal((*request.param, 80))


@pytest.fixture
def times(rng):
    return np.sort(rng.uniform(0, 100, 80))


def test_a_clear_cycle_needs_no_note(noise, times):
    assert notes(np.sin(times) + noise, times) == ""


def test_a_period_beyond_the_range_is_noted(noise, times):
    assert "end of the range" in notes(np.sin(times) + noise, times, period_range=(6.35, 9))


def test_an_alias_of_nightly_visits_is_noted(noise, times):
    nights = np.round(times)
    advice = notes(np.sin(2 * np.pi * 1.3 * nights) + noise, nights, period_range=(0.6, 5))
    assert "an alias" in advice


def test_half_a_cycle_leaves_the_amplitude_in_doubt(noise, times):
    assert "poorly determined" in notes(np.sin(times / 100) + noise, times, periods=700)


def test_a_trend_and_red_noise_are_noted(noise, times, rng):
    assert "trend=1" in notes(times / 50 + noise, times)
    assert "trend=2" in notes((times / 50) ** 2 + noise, times, trend=1)
    red = red_noise(rng, times, 8, noise.size // 80).reshape(noise.shape)
    assert "noise='red'" in notes(red, times)
    assert "noise='red'" in notes(red + 20 * np.sin(times), times)
    assert "noise='red'" not in notes(red + 3 * np.sin(times), times, noise="red")


def test_the_report_states_the_range(times):
    report = str(ts.cycle_test(np.sin(times), times, sims=0))
    assert f"to {np.ptp(times):.6g}, at" in report
    assert "shorter periods" in report
    assert "shorter periods" not in str(ts.cycle_test(np.sin(times), sims=0))


def test_one_series_shows_its_fit_its_fold_and_its_levels(times):
    x = pd.Series(np.sin(times) + times / 50, times, name="$a_$")
    result = ts.cycle_test(x, trend=1, sims=999, rng=1)
    figure = result.plot()
    figure.canvas.draw()
    data, folded, power = figure.axes
    assert_allclose(data.lines[0].get_ydata(), result.predict(data.lines[0].get_xdata()))
    from_peak, level = folded.lines[0].get_data()
    assert_allclose(level, result.baseline + np.cos(from_peak), atol=1e-5)
    assert power.lines[0].get_ydata().max() == result.statistic
    assert [line.get_ydata()[0] for line in power.lines[2:]] == [
        *map(result.critical_value, (0.01, 0.05))
    ]
    assert result.plot(ax=Figure().subplots()).axes[0].get_ylabel() == "Power"


@pytest.mark.parametrize("sims", [0, 999])
@pytest.mark.parametrize("search", [{}, {"periods": 6.28}, {"periods": [3, 6.28]}], ids=str)
def test_a_batch_shows_the_peak_times_of_its_discoveries(search, sims, times, rng):
    x = rng.standard_normal((30, 80)) + 3 * np.outer(np.arange(30) < 9, np.sin(times))
    result = ts.cycle_test(x, times, **search, sims=sims, rng=1)
    figure = result.plot()
    figure.canvas.draw()
    counted = sum(bar.get_height() for bar in figure.axes[2].patches)
    assert counted == (np.sum(result.qvalue <= 0.05) if sims else 30)


def test_an_untestable_series_prints_and_predicts_nothing():
    with pytest.warns(RuntimeWarning, match="constant"):
        result = ts.cycle_test(np.ones(9))
    assert "cannot be tested" in str(result)
    assert np.isnan(result.predict(3))
    with pytest.raises(ValueError, match="nothing to plot"):
        result.plot()


def test_times_too_close_for_a_lattice_still_give_a_report():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        result = ts.cycle_test([0.0, 0.0], [0, 5e-324], periods=1, sims=0)
    assert "cannot be tested" in str(result)
