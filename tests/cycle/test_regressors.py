"""Regressors, fitted values, predictions and origins."""

import pickle

import cftime
import least_squares
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from calls import the_warning
from least_squares import assert_same_cycles, baseline_columns, cycle_columns
from numpy.testing import assert_allclose, assert_array_equal
from reference import DATA, assert_rate

import tsextend as ts

OPTIONS = [
    "",
    "periods",
    "harmonics trend",
    "groups trend",
    "errors groups periods",
    "errors trend",
]


def problem(rng, names="", size=60):
    times = rng.uniform(0, 50, size)
    exog = np.c_[np.cos(2 * np.pi * times / 7) + rng.normal(size=size), rng.normal(100, 10, size)]
    x = 3 * np.sin(2 * np.pi * times / 7) + exog @ [2, 0.1] + rng.standard_normal(size)
    every = {"periods": 7, "harmonics": 2, "trend": 2, "errors": rng.uniform(1, 2, size)}
    every["groups"] = rng.choice(["b", "a", "c"], size)
    return x, times, exog, {name: every[name] for name in names.split()}


@pytest.mark.parametrize("names", OPTIONS)
def test_the_power_and_the_fit_are_those_of_least_squares(names, rng):
    x, times, exog, options = problem(rng, names)
    gappy = np.insert(x, 3, np.nan)
    padded = {k: np.insert(v, 3, v[0]) if np.ndim(v) else v for k, v in options.items()}
    result = ts.cycle_test(
        gappy, np.insert(times, 3, 25), exog=np.insert(exog, 3, np.nan, 0), **padded, sims=0
    )
    options.pop("periods", None)
    assert_allclose(
        result.power,
        least_squares.power(x, times, result.frequencies, **options, exog=exog),
        atol=1e-9,
    )

    white = least_squares.whitener(times, options.get("errors"))
    base = baseline_columns(times, options.get("trend", 0), options.get("groups"), exog)
    waves = cycle_columns(times, result.frequency, options.get("harmonics", 1))
    coefficients = np.linalg.lstsq(white @ np.c_[base, waves], white @ x, rcond=None)[0]
    fitted = np.c_[base, waves] @ coefficients
    assert_allclose(result.fitted, np.insert(fitted, 3, np.nan))
    assert_allclose(result.residuals, gappy - result.fitted, atol=1e-12)
    assert_allclose(result.predict(times, groups=options.get("groups"), exog=exog), fitted)
    weights = np.diag(white) ** 2
    baseline = base @ coefficients[: base.shape[1]]
    assert result.baseline == pytest.approx(np.average(baseline, weights=weights))
    at_means = result.predict(times, exog=np.average(exog, 0, weights))
    assert_allclose(result.predict(times), at_means)
    shape = least_squares.wave_shape(coefficients[base.shape[1] :], result.period)
    assert result.amplitude == pytest.approx(shape[0])


def test_the_standard_error_grows_with_the_regressors_correlation(rng):
    x, times, exog, _ = problem(rng)
    result = ts.cycle_test(x, times, periods=7, exog=exog, sims=0)
    columns = np.c_[cycle_columns(times, 1 / 7), np.ones(60), exog]
    fit, squares, *_ = np.linalg.lstsq(columns, x, rcond=None)
    along = fit[:2] / result.amplitude
    variance = squares[0] / 55 * along @ np.linalg.inv(columns.T @ columns)[:2, :2] @ along
    assert result.amplitude_se == pytest.approx(variance**0.5)


@pytest.mark.parametrize("options", [{}, {"ranks": True}, {"noise": "red"}], ids=str)
def test_the_size_holds_beside_a_regressor_that_follows_a_trial_cycle(options, rng):
    times = np.sort(rng.uniform(0, 96, 40))
    exog = np.cos(2 * np.pi * times / 24) + 0.3 * rng.standard_normal(40)
    noise = least_squares.red_noise(rng, times, 5 if "noise" in options else 1e-3, 2000)
    result = ts.cycle_test(
        5 * exog + noise, times, exog=exog, **options, sims=199, stop_after=20, rng=1
    )
    assert_rate(result.pvalue <= 0.05, 0.05)


def test_tied_ranks_follow_no_regressor_that_groups_share(rng):
    times = np.arange(90.0)
    # The regressor is skewed, so that a linear fit cannot remove the order that it gives to ties.
    exog = np.exp(3 * np.cos(2 * np.pi * times / 9) + rng.standard_normal(90))
    x = np.round(0.4 * rng.standard_normal((2000, 90)))
    result = ts.cycle_test(
        x, times, exog=exog, groups=times < 30, ranks=True, sims=199, stop_after=20, rng=1
    )
    assert_rate(result.pvalue <= 0.05, 0.05)


def test_ranks_resist_an_outlier_that_bends_the_regression(rng):
    times = np.arange(80.0)
    exog = np.cos(2 * np.pi * times / 9) + 0.3 * rng.standard_normal(80)
    x = rng.standard_normal((500, 80))
    x[:, 0] += 1000
    result = ts.cycle_test(
        x, times, exog=exog, groups=times < 30, ranks=True, sims=199, stop_after=20, rng=1
    )
    assert np.mean(result.pvalue <= 0.05) < 0.1


def test_dependent_columns_are_dropped(rng):
    x, times, exog, _ = problem(rng)
    more = np.c_[exog, exog.sum(axis=1), np.full(60, 0.1) + 1e-17 * times, 2.4e6 + times]
    plain, result = (
        ts.cycle_test(x, times, exog=each, trend=1, sims=99, rng=1) for each in (exog, more)
    )
    assert_same_cycles(result, plain)
    assert_allclose(result.predict(times, exog=more), plain.fitted)


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_the_unit_of_a_regressor_does_not_matter(scale, rng):
    x, times, exog, _ = problem(rng)
    result = ts.cycle_test(x, times, exog=scale * exog, sims=0)
    assert_allclose(
        result.predict(times, exog=scale * exog), ts.cycle_test(x, times, exog=exog, sims=0).fitted
    )


def test_a_regressor_that_is_the_cycle_gets_a_warning(rng):
    x, times, *_ = problem(rng)
    _, text = the_warning(ts.cycle_test, x, times, periods=7, exog=cycle_columns(times, 1 / 7))
    assert "exog already fits it" in text


def test_each_series_may_have_its_own_regressors_in_any_layout(rng):
    x, exog = rng.standard_normal((3, 30)), rng.standard_normal((3, 30, 2))
    test = {"periods": 6, "sims": 99, "rng": 1}
    expected = ts.cycle_test(x, exog=exog, **test)
    for row in range(3):
        assert_same_cycles(expected, ts.cycle_test(x[row], exog=exog[row], **test), row)
    named = xr.DataArray(exog, dims=("site", "time", "k")).transpose("k", "time", "site")
    for values, given, axis in [
        (x.T, exog, 0),
        (x.T, exog.swapaxes(0, 1), 0),
        (list(x), [pd.DataFrame(each) for each in exog], -1),
        (xr.DataArray(x, dims=("site", "time")), named, -1),
    ]:
        assert_same_cycles(ts.cycle_test(values, exog=given, axis=axis, **test), expected)
    one = ts.cycle_test(x, exog=exog[..., :1], **test)
    assert_same_cycles(ts.cycle_test(x, exog=exog[..., 0], **test), one)
    ragged = ts.cycle_test([x[0], x[1, :20]], exog=[exog[0], exog[1, :20]], **test)
    assert_same_cycles(ragged, ts.cycle_test(x[1, :20], exog=exog[1, :20], **test), 1)


def test_a_large_table_keeps_its_regressors_for_its_report(rng):
    x, exog = rng.standard_normal((200, 40)), np.cumsum(rng.standard_normal(40))
    x += 3 * exog
    result = ts.cycle_test(x, exog=exog, periods=8, sims=99, rng=1)
    assert_same_cycles(result, ts.cycle_test(x[77], exog=exog, periods=8, sims=99, rng=1), 77)
    exog[:] = 0
    assert "after fitting 1 regressor" in str(result)
    assert "autocorrelated" not in str(result)


@pytest.mark.parametrize(
    ("exog", "message"),
    [
        (np.zeros(9), r"shape \(9,\).*each of the 10 values"),
        (np.zeros((2, 10)), "transpose"),
        (np.c_[range(10), [1, 2, np.nan] + [0] * 7], "column 1 of exog is missing at position 2"),
        ([np.inf] + [0] * 9, "exog is infinite at position 0"),
        (np.zeros((10, 1001)), "limit is 1,000"),
    ],
)
def test_bad_regressors_are_refused(exog, message):
    with pytest.raises(ValueError, match=message):
        ts.cycle_test(np.arange(10) % 3, exog=exog)


def test_predictions_match_columns_by_name_and_refuse_what_was_not_fitted(rng):
    x, times, exog, options = problem(rng, "groups")
    table = pd.DataFrame(exog, columns=["heat", "wind"])
    result = pickle.loads(pickle.dumps(ts.cycle_test(x, times, exog=table, **options, sims=0)))
    assert_allclose(result.predict(times, exog=table[["wind", "heat"]], **options), result.fitted)
    first = result.predict(times[0], groups=options["groups"][0], exog=table.iloc[0, ::-1])
    assert first == pytest.approx(result.fitted[0])
    for keywords, message in [
        ({"groups": "d"}, "'d', which was not fitted"),
        ({"groups": ["a", "b"]}, "one label for each time"),
        ({"exog": exog[:, 0]}, "2 regressors"),
    ]:
        with pytest.raises(ValueError, match=message):
            result.predict(times, **keywords)
    with pytest.raises(ValueError, match="without exog"):
        ts.cycle_test(x, times, sims=0).predict(times, exog=exog)


def test_copied_rows_under_red_noise_have_fitted_values(rng):
    x, times, exog, _ = problem(rng)
    result = ts.cycle_test(
        np.tile(x, 2), np.tile(times, 2), exog=np.r_[exog, exog], noise="red", sims=0
    )
    assert_allclose(
        result.fitted,
        np.tile(ts.cycle_test(x, times, exog=exog, noise="red", sims=0).fitted, 2),
        rtol=1e-4,
    )


def test_only_a_single_series_has_residuals():
    assert ts.cycle_test(np.eye(2, 9), sims=0).residuals is None
    constant, _ = the_warning(ts.cycle_test, np.ones(9))
    assert_array_equal(constant.residuals, np.full(9, np.nan))
    older = pickle.loads((DATA / "format_3.pickle").read_bytes())[2]
    assert (older.fitted, older.origin) == (None, None)


@pytest.mark.parametrize("function", [ts.cycle_test, ts.find_cycles])
def test_the_origin_is_the_date_of_time_zero_for_each_series(function, rng):
    x, dates = (
        rng.standard_normal((2, 30)),
        pd.date_range("2021-03-04 05:00", periods=30, freq="7h"),
    )
    midnights = np.array(["2021-03-04", "2021-03-14"], "M8[s]")
    later = dates + pd.Timedelta("10D")
    assert function(x[0], sims=99).origin is None
    assert function(x[0], dates, sims=99).origin == midnights[0]
    assert_array_equal(function(x, dates, sims=99).origin, midnights[[0, 0]], strict=True)
    for own in (
        function(x.T, np.c_[dates, later], axis=0, sims=99),
        function([x[0], x[1, :20]], [dates, later[:20]], sims=99),
    ):
        assert_array_equal(pickle.loads(pickle.dumps(own)).origin, midnights, strict=True)
        assert_array_equal(own.to_xarray().origin, midnights)
    zoned = function(x[0], dates.tz_localize("Asia/Tokyo"), sims=99)
    assert zoned.origin == np.datetime64("2021-03-03T15:00")
    model_days = cftime.num2date(np.arange(30) + 59.5, "days since 1850-01-01", "360_day")
    origin = function(x[0], model_days, sims=99).origin
    assert (str(origin), origin.calendar) == ("1850-02-30 00:00:00", "360_day")
