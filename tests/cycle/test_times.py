"""Times and periods in every form, and bad arguments."""

import datetime
import io
from unittest import mock

import astropy.units as u
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from astropy.time import Time, TimeDelta
from least_squares import assert_same_cycles
from numpy.testing import assert_allclose

import tsextend as ts
from tsextend._input.times import reader

HOURS = np.array([7, 9, 14, 14, 20, 27, 31, 38, 45, 50, 58, 61])
X = 3 + np.cos(2 * np.pi * (HOURS - 18) / 24)
DURATIONS = pd.to_timedelta(HOURS, "h")
DATES = pd.Timestamp("2021-03-04") + DURATIONS
ZONED = DATES.tz_localize("America/New_York")
FORMS = {
    "index": DATES,
    "series": pd.Series(DATES),
    "minutes": DATES.to_numpy().astype("M8[m]"),
    "objects": list(DATES.to_pydatetime()),
    "text": list(DATES.astype(str)),
    "periods": DATES.to_period("h"),
    "zoned": ZONED,
    "zoned objects": list(ZONED),
    "zoned text": list(ZONED.astype(str)),
    "polars": pl.Series(ZONED),
    "arrow": pa.array(ZONED),
    "xarray": xr.DataArray(DATES.to_numpy()),
    "cftime": xr.date_range("2021-03-04", periods=62, freq="h", calendar="noleap")[HOURS],
    "astropy": Time(DATES.to_numpy()),
    "durations": DURATIONS,
    "timedeltas": list(DURATIONS.to_pytimedelta()),
    "quantity": HOURS * u.hour,
    "astropy durations": TimeDelta(HOURS * u.hour),
}


@pytest.mark.parametrize("form", FORMS)
def test_dates_and_durations_give_days_from_midnight(form):
    result = ts.cycle_test(X, FORMS[form], periods="24h", sims=0)
    assert_allclose([result.period, result.peak_time, result.amplitude], [1, 0.75, 1])
    assert_allclose(result.predict(FORMS[form][3:]), X[3:])
    assert "period = 1 (24 hours)" in str(result)


@pytest.mark.parametrize(
    "period",
    [
        "1.5d",
        "1 day 12 hours",
        "2160min",
        datetime.timedelta(1.5),
        np.timedelta64(36, "h"),
        36 * u.hour,
    ],
    ids=str,
)
def test_forms_of_a_period(period):
    assert ts.cycle_test(X, DATES, periods=period, sims=0).period == pytest.approx(1.5)
    grid = ts.cycle_test(X, DATES, period_range=("12h", period), sims=0).frequencies
    assert_allclose(grid[[0, -1]], [1 / 1.5, 2])


def test_a_change_of_clocks_counts_elapsed_time():
    dates = pd.date_range("2021-03-26", periods=40, freq="3h", tz="Europe/Paris")
    x = np.cos(2 * np.pi * (3 * np.arange(40) - 6) / 24)
    result = ts.cycle_test(pd.Series(x, dates), periods="1d", sims=0)
    assert_allclose([result.statistic, result.peak_time], [1, 0.25])
    assert "2021-03-26 06:00:00, UTC+1" in str(result)


def test_dates_beyond_the_years_of_time_zones():
    def report(start):
        dates = np.datetime64(start, "s") + np.arange(200) * np.timedelta64(2, "h")
        times = pd.DatetimeIndex(dates).tz_localize("UTC")
        return str(ts.cycle_test(np.cos(np.arange(200) / 2), times, periods="1d", sims=0))

    assert "9999-12-20 00:00:00, UTC+0" in report("9999-12-20")
    for start in ("12000-01-01", "-0500-01-01"):
        with pytest.raises(ValueError, match="only within the years 1 to 9999"):
            report(start)


def test_each_series_has_its_own_midnight():
    dates = np.array([DATES, DATES + pd.Timedelta(days=3)])
    result = ts.cycle_test([X, X], dates, period_range=("20h", "30h"), sims=0)
    assert_allclose(result.peak_time, 1.75, rtol=1e-6)


def test_times_come_from_the_labels():
    hours, x = np.delete(HOURS, 2), np.delete(X, 2).round(2)
    expected = ts.cycle_test([x], hours, sims=0)
    text = f"gene,{','.join(map(str, hours))}\na,{','.join(map(str, x))}"
    table = pd.read_csv(io.StringIO(text), index_col=0)
    assert_same_cycles(ts.cycle_test(table, sims=0), expected)
    assert_same_cycles(ts.cycle_test(pl.from_pandas(table), sims=0), expected)
    cube = xr.DataArray(x[:, None], {"t": hours, "place": [1]})
    assert_same_cycles(
        ts.cycle_test(cube, axis="t", errors=cube.T * 0 + 2, sims=0),
        ts.cycle_test([x], hours, errors=2, sims=0),
    )


def test_errors_count_by_their_ratios_in_any_unit(rng):
    errors = rng.uniform(1, 3, 12)
    x = X + rng.standard_normal(12)
    expected = ts.cycle_test(x, HOURS, errors=errors, sims=0)
    assert_same_cycles(ts.cycle_test(x * u.deg_C, HOURS, errors=errors * u.K, sims=0), expected)
    with pytest.raises(ValueError, match="cannot be converted"):
        ts.cycle_test(x * u.m, HOURS, errors=errors * u.s)


def test_what_belongs_to_a_gap_is_not_read():
    x, hole = np.r_[X, np.nan], np.r_[np.ones(12), np.nan]
    result = ts.cycle_test(
        x, np.r_[HOURS, 0] * hole, errors=np.nan_to_num(hole), groups=hole, sims=0
    )
    assert result.period == pytest.approx(24)


def header(*names):
    return pd.DataFrame([X[: len(names)]], columns=names)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"times": np.r_[HOURS[:-1], np.nan]}, "times is missing at position 11, where x has"),
        ({"times": DATES.where(HOURS != 9), "periods": "1d"}, "times is missing at position 1"),
        ({"times": np.r_[HOURS[:-1], np.inf]}, "times.* must be finite"),
        ({"times": HOURS[:5]}, r"times has shape \(5,\), but must have length 12"),
        ({"times": np.ones(12)}, "times are all equal"),
        ({"times": HOURS % 2}, "only two distinct"),
        ({"times": HOURS * u.m}, "not in one unit of time"),
        ({"times": ["ZT0"] * 12}, "neither a number nor an ISO date"),
        ({"times": [*DATES[:6], *range(6)]}, "mixes"),
        ({"errors": np.arange(12)}, "errors is 0 at position 0, but every error must be positive"),
        ({"errors": -1}, "errors is -1 .* must be positive"),
        ({"errors": [1, None] * 6}, "errors is missing at position 1"),
        ({"groups": ["a", None] * 6}, "groups is missing at position 1"),
        ({"groups": ["a", "b"]}, "groups has shape"),
        ({"period_range": (30, 20)}, "reversed"),
        ({"period_range": 24}, "two periods"),
        ({"period_range": (0, 24)}, "positive and finite"),
        ({"periods": []}, "positive and finite"),
        ({"periods": 24, "period_range": (20, 30)}, "not both"),
        ({"periods": "24h"}, "plain numbers"),
        ({"periods": 1e-15}, "too short to keep its phase"),
        ({"periods": 24, "times": DATES}, "bare 24"),
        ({"periods": "1M", "times": DATES}, "not a duration"),
        ({"period_range": (1e-9, 1)}, r"5\.5e\+10 trial frequencies.* shortest period is longer"),
        ({"harmonics": 0}, "harmonics must be at least 1"),
        ({"trend": 99}, "trend is too large"),
        ({"oversample": 0}, "oversample must be positive"),
        ({"noise": "pink"}, "'white' or 'red'"),
        ({"noise": "red", "ranks": True}, "cannot be combined with ranks"),
        ({"x": pd.Series(X).groupby(HOURS > 30)}, "agg"),
        ({"x": X * 1j}, "complex"),
        ({"x": [X, X[:7]], "times": HOURS}, "differ in length"),
        ({"x": [X, X[:7]], "times": [HOURS, HOURS]}, "length 12 in series 1, where x has 7"),
        ({"x": [X, X[:7]], "axis": 0}, "no meaning"),
        ({"x": np.ones((12, 3)), "times": HOURS}, "axis=0"),
        ({"x": header("ZT0", "ZT6", "ZT12", "ZT18", "ZT24")}, "'ZT0'.* pass times="),
        ({"x": header("0", "6", "12", "18", "18.1")}, "'18.1'.* pass times="),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_arguments_are_refused_with_their_cause(arguments, message):
    for module in (ts, ts.distributed):
        with pytest.raises((ValueError, TypeError), match=message):
            module.cycle_test(**{"x": X, **arguments})


def test_text_labels_are_parsed_once(monkeypatch):
    read_texts = mock.Mock(wraps=reader.read_texts)
    monkeypatch.setattr(reader, "read_texts", read_texts)
    labels = pd.Index([f"{hour}" for hour in range(12)], dtype=object)
    ts.cycle_test(pd.Series(X, labels), sims=0)
    assert read_texts.call_count == 1
    ts.cycle_test(X, labels, sims=0)
    assert read_texts.call_count == 2
