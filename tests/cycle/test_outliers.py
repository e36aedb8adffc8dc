"""One faulty value in autocorrelated noise can give a false cycle, so reports must name it."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

import tsextend as ts

SMOOTH = [1.6, -0.64]
TESTS = {
    "cycle_test": partial(ts.cycle_test, noise="red"),
    "find_cycles": partial(ts.find_cycles, noise="red", alpha=0.05),
    "fit_ar": partial(ts.spectrum_test, fit_ar=1),
    "known model": partial(ts.spectrum_test, ar=SMOOTH),
}


@pytest.fixture(params=TESTS)
def report(request):
    return lambda x: str(TESTS[request.param](x, sims=99, rng=1))


@pytest.mark.parametrize("position", [0, 1, 60, 120, 298, 299])
def test_a_gross_outlier_is_named_by_its_position_among_the_gaps(position, report):
    x = ts.rGARMA(1, 300, ar=SMOOTH, rng=1)[0] + 3 * np.cos(np.arange(300) / 3)
    x[50:60] = np.nan
    assert "outlier" not in report(x)
    x[position] -= 8 * np.nanstd(x)
    assert f"jump at position {position};" in report(x)


def test_a_gross_outlier_under_red_noise_is_named():
    x = ts.rGARMA(1, 300, ar=0.8, rng=1)[0] + 3 * np.cos(np.arange(300) / 3)
    faulty = np.append(x[:-1], -40)
    for search in (ts.cycle_test, ts.find_cycles):
        assert "outlier" not in str(search(x, noise="red", sims=99, rng=1))
        report = str(search(faulty, noise="red", sims=99, rng=1))
        assert "a gross outlier or a sudden jump at position 299;" in report


def test_a_spike_within_the_range_of_smooth_noise_is_an_outlier(report):
    x = ts.rGARMA(1, 300, ar=SMOOTH, rng=2)[0]
    lowest = np.argmin(x[5:-5]) + 5
    x[lowest] = x.mean()
    assert f"jump at position {lowest};" in report(x)


def test_the_position_is_that_in_unsorted_input(rng):
    times = rng.permutation(200)
    x = ts.rGARMA(1, 200, ar=0.8, rng=rng)[0, times]
    x[17] += 30
    assert "at position 17;" in str(ts.cycle_test(x, times, noise="red", sims=0))


@pytest.mark.parametrize("name", ["cycle_test", "find_cycles", "fit_ar"])
def test_a_batch_is_told_if_outliers_give_it_false_cycles(name, rng):
    x = ts.rGARMA(150, 100, ar=0.9, rng=rng)
    assert "outlier" not in str(TESTS[name](x, sims=99, rng=1))
    x[np.arange(150), rng.integers(100, size=150)] += 20 * x.std()
    assert "150 of 150 series have a gross outlier" in str(TESTS[name](x, sims=99, rng=1))


@pytest.mark.parametrize("name", ["cycle_test", "find_cycles", "fit_ar"])
def test_a_small_table_names_the_series_whose_cycle_an_outlier_hides(name):
    x = pd.DataFrame(ts.datasets.sunspots()[:300].reshape(3, 100), ["early", "middle", "late"])
    x.loc["middle", 40] += 9000
    assert "such as series middle at position 40;" in str(TESTS[name](x, sims=99, rng=1))


def test_a_large_batch_needs_outliers_in_many_of_its_discoveries(rng):
    x = ts.rGARMA(300, 400, ar=0.9, rng=rng)
    x[:30, 200] += 20 * x.std()
    test = partial(ts.spectrum_test, sims=9999, stop_after=10, fit_ar=1, rng=1)
    assert "significant series have a gross outlier" in str(test(x))
    x[30:] += 3 * np.cos(np.arange(400) * np.pi / 4)
    assert "outlier" not in str(test(x))


def test_the_remedy_suits_a_model_that_allows_no_gaps():
    x = ts.rGARMA(1, 100, ar=0.8, rng=1)[0]
    x[30] = 40
    assert "to NaN" in str(ts.spectrum_test(x, 99, fit_ar=1, rng=1))
    assert "interpolate" in str(ts.spectrum_test(x, 99, fit_ar=2, rng=1))


@pytest.mark.parametrize("test", [ts.cycle_test, ts.spectrum_test])
def test_exchangeable_values_may_hold_an_outlier_without_a_note(test, rng):
    assert "outlier" not in str(test(np.r_[rng.normal(size=99), 50], sims=99, rng=1))


@pytest.mark.parametrize("length", [12, 20, 40])
def test_short_normal_series_get_no_note(length, report):
    assert not any("outlier" in report(x) for x in ts.rGARMA(60, length, ar=SMOOTH, rng=3))
