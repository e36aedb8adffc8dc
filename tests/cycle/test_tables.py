"""Tables of many short series at shared times, which are fitted and permuted side by side."""

import pickle

import numpy as np
import pytest
from least_squares import assert_same_cycles, baseline_columns, cycle_columns
from numpy.testing import assert_allclose, assert_array_equal

import tsextend as ts

HOURS = 1000.5 + np.array([0, 44, 4, 4, 9, 13, 16, 21, 25, 25, 30, 33, 37, 41])


def table(rng, length=14, rows=150):
    """Waves in noise, then counts full of ties, and a few rows that need the general route."""
    x = rng.standard_normal((rows, length))
    x[:40] += np.cos(2 * np.pi * (HOURS[:length] / 24 - rng.random((40, 1))))
    x[100:] = rng.poisson(0.7, (rows - 100, length))
    x[100:, 0] += 4
    x[[0, 17, 18], [3, 5, 5]] = np.nan
    x[20] *= 1e200
    x[21] += 1e12
    return x


@pytest.mark.parametrize("trend", [0, 2])
def test_the_cosinor_of_a_table_is_that_of_least_squares(trend, rng, core):
    x = 50 + rng.standard_normal((203, 14)) + 0.3 * trend * HOURS
    result = ts.cycle_test(x, HOURS, periods=24, trend=trend, sims=0)
    base = baseline_columns(HOURS, trend)
    columns = np.c_[cycle_columns(HOURS, 1 / 24), base]
    fitted, left = np.linalg.lstsq(columns, x.T, rcond=None)[:2]
    amplitude = np.hypot(*fitted[:2])
    covariance = np.linalg.inv(columns.T @ columns)[:2, :2]

    def error(direction):
        variance = np.einsum("ik,ij,jk->k", direction, covariance, direction)
        return np.sqrt(variance * left / (14 - columns.shape[1])) / amplitude

    expected = {
        "statistic": 1 - left / np.linalg.lstsq(base, x.T, rcond=None)[1],
        "amplitude": amplitude,
        "peak_time": np.arctan2(fitted[1], fitted[0]) * 12 / np.pi % 24,
        "baseline": (base @ fitted[2:]).mean(axis=0),
        "amplitude_se": error(fitted[:2]),
        "peak_time_se": error(fitted[1::-1] * [[-1], [1]]) / amplitude * 12 / np.pi,
    }
    for field, values in expected.items():
        assert_allclose(getattr(result, field), values, rtol=1e-9, atol=1e-10, err_msg=field)


@pytest.mark.parametrize(
    "options",
    [
        {"periods": 24, "sims": 99},
        {"periods": 24, "sims": 5000, "stop_after": 300},
        {"periods": [24, 12, 17, 31], "sims": 1200},
        {"period_range": (18, 30), "harmonics": 2, "sims": 300},
        {"periods": 24, "ranks": True, "sims": 300},
        {"periods": 24, "trend": 1, "sims": 300},
    ],
    ids=str,
)
def test_a_row_of_a_table_equals_a_call_alone(options, rng, core):
    x = table(rng)
    together = ts.cycle_test(x, HOURS, **options, rng=3, workers=2)
    for row, series in enumerate(x):
        assert_same_cycles(together, ts.cycle_test(series, HOURS, **options, rng=3), row)


@pytest.mark.parametrize(
    ("length", "options"),
    [
        (14, {"sims": 99}),
        (14, {"sims": 5000, "stop_after": 300}),
        (13, {"sims": 1200, "band": (0.1, 0.3)}),
        (14, {"sims": 200, "ar": 0.4}),
        (7, {"sims": 1000}),
    ],
    ids=str,
)
def test_so_does_a_row_of_spectrum_tests(length, options, rng, core):
    x = table(rng, length)
    together = ts.spectrum_test(x, **options, rng=3, workers=2)
    alone = [ts.spectrum_test(series, **options, rng=3) for series in x]
    for field in ("statistic", "pvalue", "sims", "exact", "frequency"):
        assert_array_equal(getattr(together, field), [getattr(each, field) for each in alone])


def test_checks_that_wait_give_the_report_of_checks_that_do_not(rng):
    """Times for each series keep the checks from waiting. The caller's arrays then change."""
    times = np.arange(40.0)
    x = ts.rGARMA(200, 40, ar=0.7, rng=rng) + 2 * np.sin(2 * np.pi * times / 8)
    options = {"periods": 8, "sims": 199, "rng": 1}
    at_once = repr(ts.cycle_test(x, np.tile(times, (200, 1)), **options))
    printed, stored = (ts.cycle_test(x, times, **options) for _ in range(2))
    one = ts.cycle_test(x[0], times, **options)
    expected = ts.cycle_test(x[0], times, **options).predict([3, 50])
    x[:], times[:] = rng.standard_normal(x.shape), 0
    assert "autocorrelated" in at_once
    assert repr(printed) == repr(pickle.loads(pickle.dumps(stored))) == at_once
    assert_array_equal(one.predict([3, 50]), expected)
    assert "correlate" in repr(one)


def test_a_table_still_names_an_infinite_value_and_a_constant_row(rng):
    x = rng.standard_normal((60, 14))
    x[41] = 2
    with pytest.warns(RuntimeWarning, match="at 41.* constant"):
        assert np.isnan(ts.cycle_test(x, HOURS, periods=24, sims=0).amplitude).sum() == 1
    x[50, 3] = np.inf
    with pytest.raises(ValueError, match="position 3 of series 50"):
        ts.cycle_test(x, HOURS, periods=24, sims=0)
