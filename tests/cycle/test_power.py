"""The power at each trial frequency."""

import least_squares
import numpy as np
import pytest
from astropy.timeseries import LombScargle
from numpy.testing import assert_allclose, assert_array_equal

import tsextend as ts

JULIAN = 2_459_000.5
OPTIONS = [
    "",
    "harmonics",
    "trend",
    "errors",
    "groups",
    "harmonics trend errors groups",
]


def options_of(names, rng, size):
    every = {
        "harmonics": 3,
        "trend": 2,
        "errors": np.exp(rng.standard_normal(size)),
        "groups": rng.integers(3, size=size),
    }
    return {name: every[name] for name in names.split()}


@pytest.mark.parametrize("size", [31, 270])
@pytest.mark.parametrize("names", OPTIONS)
def test_power_is_that_of_least_squares_at_julian_dates(names, size, rng, core):
    times = JULIAN + np.sort(rng.uniform(0, 40, size))
    x = least_squares.red_noise(rng, times, 1, 1)[0] + np.sin(times)
    options, order = options_of(names, rng, size), rng.permutation(size)
    mixed = {name: value[order] if np.ndim(value) else value for name, value in options.items()}
    result = ts.cycle_test(x[order], times[order], **mixed, sims=0)
    some = np.unique(np.r_[:8, rng.integers(len(result.power), size=25), len(result.power) - 1])
    expected = least_squares.power(x, times, result.frequencies[some], **options)
    assert_allclose(result.power[some], expected, rtol=0, atol=1e-9)
    assert result.statistic == result.power.max()
    listed = ts.cycle_test(x, times, periods=1 / result.frequencies[some], **options, sims=0)
    assert_allclose(listed.power, expected, rtol=0, atol=1e-9)


@pytest.mark.parametrize("harmonics", [1, 2])
@pytest.mark.parametrize("size", [40, 700])
def test_power_is_that_of_astropy(size, harmonics, rng):
    times, errors = rng.uniform(0, 100, size), rng.uniform(0.5, 2, size)
    x = rng.standard_normal(size) * errors
    result = ts.cycle_test(
        x, times, period_range=(0.3, 50), errors=errors, harmonics=harmonics, sims=0
    )
    theirs = LombScargle(times, x, errors, nterms=harmonics)
    assert_allclose(
        result.power[::7], theirs.power(result.frequencies[::7], method="chi2"), atol=1e-10
    )


def test_a_long_series_on_a_fine_grid(rng):
    times = rng.uniform(0, 1000, 20_000)
    x = rng.standard_normal(len(times)) + 0.1 * np.sin(2 * np.pi * 17.3 * times)
    result = ts.cycle_test(x, times, period_range=(0.04, 500), sims=63, rng=1)
    some = np.r_[0, result.power.argmax(), rng.integers(len(result.power), size=20), -1]
    expected = LombScargle(times, x).power(result.frequencies[some], method="slow")
    assert_allclose(result.power[some], expected, rtol=0, atol=1e-11)
    assert result.frequency == pytest.approx(17.3, abs=2e-4)
    assert result.pvalue == 1 / 64


@pytest.mark.parametrize("start", [0, JULIAN, 1.7e9])
@pytest.mark.parametrize("harmonics", [1, 3])
def test_aliased_columns_are_dropped_whatever_the_offset(start, harmonics, rng, core):
    hours = np.repeat(np.arange(0.0, 48, 4), 2)
    x, periods = rng.standard_normal(24), np.array([4, 8, 12, 16, 24, 2, 8 / 3])
    unit = 24 if start == JULIAN else 1
    options = {"periods": periods / unit, "harmonics": harmonics, "sims": 0}
    result = ts.cycle_test(x, start + hours / unit, **options)
    assert_allclose(result.power, least_squares.power(x, hours, 1 / periods, harmonics), atol=1e-7)
    assert result.power[0] == 0
    assert result.amplitude < 3


@pytest.mark.parametrize("length", [17, 64, 301])
def test_a_regular_grid_gives_the_spectrum_test(length, rng):
    x = rng.standard_normal(length)
    indices = np.arange(1, (length + 1) // 2)
    theirs = ts.spectrum_test(x, 5000, band=(0, indices[-1] / length), rng=3)
    ours = ts.cycle_test(x, periods=length / indices, sims=5000, stop_after=None, rng=3)
    assert ours.statistic == pytest.approx(2 * theirs.statistic**2 / (length - 1), rel=1e-12)
    assert ours.pvalue == theirs.pvalue
    assert ours.period == pytest.approx(theirs.period)


@pytest.mark.parametrize("names", ["", "trend", "groups", "errors trend groups"])
def test_ranks_are_those_of_the_residuals(names, rng):
    times, x = np.sort(rng.uniform(0, 30, 45)), rng.normal(size=45)
    x[:4] = x[4:8]
    options = options_of(names, rng, 45)
    errors = options.pop("errors", None)
    ranks = least_squares.ranks_of_residuals(x, times, **options, errors=errors)
    result = ts.cycle_test(x, times, periods=7, ranks=True, errors=errors, **options, sims=0)
    assert_allclose(result.power, least_squares.power(ranks, times, [1 / 7], **options), atol=1e-12)
    plain = ts.cycle_test(x, times, periods=7, errors=errors, **options, sims=0)
    assert result.amplitude == plain.amplitude


def test_ranks_resist_any_outlier(rng):
    x = np.sin(np.arange(30.0)) + rng.normal(0, 0.1, 30)
    mild, wild = (np.r_[x, outlier] for outlier in (2, 1e25))
    assert_array_equal(*(ts.cycle_test(y, ranks=True, sims=0).power for y in (mild, wild)))


def test_the_grid_comes_from_all_the_times():
    times = np.array([0, 1, 3, 3, 4, 7, 9, 10, 12, 20.0])
    x = np.r_[np.nan, 1, 4, 2, 8, 5, 7, 3, 9, np.nan]
    grid = ts.cycle_test(x, times, harmonics=2, oversample=3, sims=0).frequencies
    assert_allclose(grid, np.linspace(1 / 20, 1 / 4, 25), rtol=1e-15)


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_extreme_units_change_nothing(scale, rng):
    times, x, errors = rng.uniform(0, 9, 25), rng.standard_normal(25), rng.uniform(1, 2, 25)
    plain = ts.cycle_test(x, times, errors=errors, trend=1, sims=0)
    scaled = ts.cycle_test(x * scale, times * scale, errors=errors * scale, trend=1, sims=0)
    assert_allclose(scaled.power, plain.power, atol=1e-12)
    assert scaled.amplitude / scale == pytest.approx(plain.amplitude)
    assert scaled.period_se / scale == pytest.approx(plain.period_se)


@pytest.mark.parametrize(("size", "per_value"), [(300, 0.1), (700, 4), (9000, 1)])
def test_the_transform_keeps_thirteen_digits(size, per_value, rng, core):
    """The second grid takes several chunks, and the third a transform by rows and columns."""
    times, x = np.sort(rng.random(size)), rng.standard_normal(size)
    result = ts.cycle_test(x, times, period_range=(1 / (per_value * size), 0.5), sims=0)
    some = np.r_[0, rng.integers(len(result.power), size=40), -1]
    expected = least_squares.power(x, times, result.frequencies[some])
    assert_allclose(result.power[some], expected, rtol=0, atol=1e-13)


@pytest.mark.parametrize(("oversample", "harmonics"), [(5, 1), (5, 2), (1.5, 1)])
def test_the_frequency_is_the_top_of_its_peak(oversample, harmonics, rng, core):
    times = np.sort(rng.uniform(0, 100, 60))
    for period in rng.uniform(4, 20, 8):
        x = np.sin(2 * np.pi * times / period) + 0.3 * rng.standard_normal(60)
        found = ts.cycle_test(x, times, oversample=oversample, harmonics=harmonics, sims=0)
        beside = found.frequency + np.array([-1e-5, 0, 1e-5])
        low, middle, high = least_squares.power(x, times, beside, harmonics)
        assert abs(1e-5 * (high - low) / (2 * middle - low - high) / 2) < 2e-8
