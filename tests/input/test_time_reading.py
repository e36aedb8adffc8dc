"""Every function reads the same times from the same labels, or says why it cannot."""

import io
import pickle
import re

import astropy.units as u
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from astropy.table import MaskedColumn
from astropy.time import Time
from astropy.timeseries import BinnedTimeSeries, TimeSeries
from calls import pasted, the_warning
from least_squares import assert_same_cycles
from numpy.testing import assert_allclose, assert_array_equal

import tsextend as ts

HOURS = np.array([7, 9, 13, 14, 20, 27, 31, 38, 45, 50, 58, 61])
X = 3 + np.cos(2 * np.pi * (HOURS - 18) / 24)
DATES = pd.Timestamp("2021-03-04") + pd.to_timedelta(HOURS, "h")


def fit(x, times=None, periods="24h", **options):
    return ts.cycle_test(x, times, periods=periods, sims=0, **options)


def refusal(x, *arguments, **options):
    with pytest.raises(ValueError, match=r"time") as caught:
        fit(x, *arguments, **options)
    return str(caught.value)


MONTHS = np.arange("1680-01", "2025-01", dtype="M8[M]")
YEARLY = np.cos(
    2 * np.pi * (MONTHS.astype("M8[D]") - np.datetime64("1680-01-01")).astype(int) / 365.25
)


@pytest.mark.parametrize(
    "times",
    [
        *(MONTHS.astype(f"M8[{unit}]") for unit in ("M", "D", "s", "us", "ns", "10ns")),
        MONTHS.astype(">M8[ns]"),
        pd.DatetimeIndex(MONTHS.astype("M8[ns]")).tz_localize("UTC"),
        pd.DatetimeIndex(MONTHS.astype("M8[ns]")).to_period("M"),
        pl.Series(MONTHS.astype("M8[ns]")),
        list(MONTHS.astype("M8[ns]")),
        list(MONTHS.astype("M8[ns]").astype(str)),
        Time(MONTHS.astype("M8[s]").astype(str), scale="tt"),
        Time(2440587.5 + MONTHS.astype("M8[D]").astype(int), format="jd", scale="tt")[400:],
    ],
    ids=lambda times: f"{type(times).__name__} {getattr(times, 'dtype', '')}",
)
def test_centuries_of_dates_do_not_wrap_around(times):
    x = YEARLY[-len(times) :]
    result = fit(x, times, "1y")
    assert result.amplitude == pytest.approx(1)
    assert_allclose(result.predict(times[-5:]), x[-5:], atol=1e-8)


def test_dates_in_different_units_are_joined_without_wrapping():
    old = np.arange("1400-01", "1401-01", dtype="M8[M]").astype("M8[s]")
    new = np.arange("2000-01", "2001-01", dtype="M8[M]").astype("M8[ns]") + np.timedelta64(1, "ns")
    days = np.r_[old.astype("M8[D]"), new.astype("M8[D]")].astype(int)
    x = np.cos(2 * np.pi * days / 365.25)
    assert fit(x, [*old, *new], "1y").statistic == pytest.approx(1)
    assert_allclose(fit(x[:12], old, "1y").predict(new), x[12:], atol=1e-8)
    table = fit(x.reshape(2, 12).T, pl.DataFrame([old.astype("M8[ms]"), new]), "1y", axis=0)
    assert_allclose(table.statistic, 1)


def header(times):
    return ",".join(map(str, times)) + "\n" + ",".join(str(np.cos(t)) for t in range(len(times)))


def from_csv(times):
    return pd.read_csv(io.StringIO(header(times)))


TRIPLES = np.repeat([0, 4, 8, 12, 16, 20], 3)
FROM_EXCEL = [time if i % 3 == 0 else f"{time}.{i % 3}" for i, time in enumerate(TRIPLES.tolist())]
REPLICATED = {
    "underscores": (from_csv([f"{t}_{i % 3 + 1}" for i, t in enumerate(TRIPLES)]), TRIPLES),
    "ten": (from_csv(np.repeat(TRIPLES[::3], 10)), np.repeat(TRIPLES[::3], 10)),
    "twelve": (from_csv(np.repeat(range(6), 12)), np.repeat(range(6), 12)),
    "blocks": (from_csv(np.tile(TRIPLES[::3], 3)), np.tile(TRIPLES[::3], 3)),
    "dropped": (from_csv(TRIPLES).drop(columns=["4.1", "12"]), np.delete(TRIPLES, [4, 9])),
    "excel": (from_csv(TRIPLES).set_axis(pd.Index(FROM_EXCEL, object), axis=1), TRIPLES),
    "halves": (from_csv(TRIPLES / 8).rename(columns=str), TRIPLES / 8),
}


@pytest.mark.parametrize(("x", "times"), REPLICATED.values(), ids=REPLICATED)
def test_numbered_replicates_are_not_taken_for_times(x, times):
    message = refusal(x, periods=24)
    assert "pass times=" in message
    assert_array_equal(pasted(message, x), times)
    _, message = the_warning(ts.dGARMA, x)
    assert pasted(message, x).shape == (1, 6)


@pytest.mark.parametrize(
    "times",
    [
        [0, 0.1, 0.2, 0.5, 1, 2, 4, 8],
        [0, 0.5, 1, 1.5, 2, 3, 4],
        [0, 0.25, 0.5, 1.25, 2, 3.1],
        np.delete(np.arange(40) / 10, [7, 22]),
    ],
)
def test_decimal_times_are_not_taken_for_replicates(times):
    x = from_csv([f"{time:g}" for time in times])
    assert_same_cycles(fit(x, periods=3), fit(x.to_numpy(), times, 3))


def test_a_numbered_header_that_is_passed_as_times_is_pointed_out():
    x = from_csv(TRIPLES)
    assert "repeated header" in the_warning(fit, x, x.columns, 24)[1]
    assert "'0_1'" in refusal(x, REPLICATED["underscores"][0].columns, 24)


@pytest.mark.parametrize("name", ["time", "Time", "MJD", "year"])
def test_an_index_that_is_named_as_time_is_pointed_out(name):
    frame = pd.DataFrame(
        np.cos(np.arange(72).reshape(12, 6)), pd.Index(2 * np.arange(12), name=name)
    )
    for call in (lambda x, **axis: fit(x, periods=5, **axis), ts.dGARMA):
        assert "pass axis=0" in the_warning(call, frame)[1]
        call(frame, axis=0)
        call(frame.T)


@pytest.mark.parametrize(
    ("coordinates", "period"),
    [
        ({"time": ("obs", HOURS)}, 24),
        ({"time": ("obs", HOURS), "obs": np.arange(12)}, 24),
        ({"when": ("obs", DATES), "obs": np.arange(12)}, "24h"),
        ({"age": ("obs", HOURS)}, 24),
        ({"hours": ("obs", HOURS, {"axis": "T"})}, 24),
        ({"time": (("site", "obs"), [HOURS, HOURS + 24])}, 24),
        ({"time": (("obs", "site"), np.array([DATES, DATES]).T)}, "24h"),
    ],
)
def test_xarray_times_under_another_name_than_their_dimension(coordinates, period):
    x = xr.DataArray([X, X], coordinates, ("site", "obs"))
    for each in (x, x.T, x.chunk()):
        assert_allclose(fit(each, periods=period, axis="obs").statistic, [1, 1])
        assert "uneven" in the_warning(ts.dGARMA, each, axis="obs")[1]
    assert_allclose(ts.distributed.cycle_test(x.chunk(), periods=period, sims=0).statistic, 1)
    assert_allclose(fit([x[0], x[1, :9]], periods=period).statistic, [1, 1])


def test_a_dimension_that_is_named_as_a_time_keeps_its_own_labels():
    x = xr.DataArray(X, {"hour": HOURS, "date": ("hour", DATES.normalize())}, "hour")
    assert fit(x, periods=24).statistic == pytest.approx(1)


@pytest.mark.parametrize(
    ("calendar", "year"), [("360_day", 360), ("noleap", 365), ("all_leap", 366)]
)
def test_a_calendar_has_its_own_year_and_dates(calendar, year):
    dates = xr.date_range("1850-02-01", periods=1800, freq="MS", calendar=calendar)
    days = np.array([(date - dates[0]).days for date in dates])
    x = xr.DataArray(np.cos(2 * np.pi * (days - 29) / year), {"time": dates})
    result = pickle.loads(pickle.dumps(fit(x, periods="1y")))
    assert_allclose([result.amplitude, result.period], [1, year])
    assert f"midnight (1850-02-01 00:00:00, {calendar} calendar)" in str(result)
    assert {360: "1850-02-30", 365: "1850-03-02", 366: "1850-03-01"}[year] in str(result)
    assert_allclose(result.predict(dates[-3:]), x[-3:])
    with pytest.raises(TypeError, match=calendar):
        result.predict(DATES)


def test_lists_of_series_in_another_order_are_pointed_out():
    long = pd.DataFrame(
        {"id": np.repeat(["a", "b"], 12), "time": [*HOURS, *HOURS + 1], "x": [*X, *X]}
    )
    lists = long.groupby("id").agg(list)
    assert "another order" in the_warning(fit, lists.x, lists.time[::-1], 24)[1]
    assert "another order" in the_warning(fit, lists.x, lists.time, 24, errors=lists.x[::-1])[1]
    rows = [part for _, part in long.groupby("id")]
    times = [part.time[::-1] for part in rows]
    assert "another order" in the_warning(fit, [part.x for part in rows], times, 24)[1]


@pytest.mark.parametrize(
    ("form", "step", "words"),
    [
        ("%Y%m", "MS", "12 months"),
        ("%Y%m%d", "D", "12 days"),
        ("%Y%j", "D", "12 days"),
        ("%Y%m%d%H", "h", "12 hours"),
        ("%Y%m%d%H%M", "min", "12 minutes"),
    ],
)
@pytest.mark.parametrize("dtype", [int, float, str])
def test_dates_that_are_written_as_numbers_are_dates_everywhere(form, step, words, dtype):
    dates = pd.date_range("2020-11-01", periods=120, freq=step)
    x = pd.Series(np.cos(2 * np.pi * np.arange(120) / 12), dates.strftime(form).astype(dtype))
    assert f"12 ({words})" in str(ts.spectrum_test(x, 9))
    period = (dates[-12] - dates[0]) / 9
    expected = fit(x.to_numpy(), dates, period)
    for result in (fit(x, periods=period), fit(x.to_numpy(), list(x.index), period)):
        assert_same_cycles(result, expected)
        assert_allclose(result.predict(x.index[:2]), expected.predict(dates[:2]))


def test_a_bare_period_with_dates_that_are_written_as_numbers():
    months = pd.date_range("2020", periods=60, freq="MS")
    x = np.cos(2 * np.pi * (months - months[0]).days / 365.2425)
    result, message = the_warning(fit, x, months.strftime("%Y%m").astype(int), 12)
    assert "taken to be in months" in message
    assert result.amplitude == pytest.approx(1)


@pytest.mark.parametrize("start", [180_000, 1_700_000_000, 1_924_992_000, 20_210_100])
def test_other_large_numbers_stay_numbers(start):
    assert fit(X, start + 10 * HOURS, 240).statistic == pytest.approx(1)


@pytest.mark.parametrize(
    "labels", [pd.date_range("2020", periods=11), np.arange(2001, 2012)], ids=["dates", "years"]
)
@pytest.mark.parametrize("dtype", [str, object])
def test_a_total_among_the_times_is_pointed_out(labels, dtype):
    x = pd.Series(X, [*pd.Index(labels).astype(dtype), "Total"])
    for message in (the_warning(ts.spectrum_test, x, 9)[1], refusal(x)):
        assert "'Total'" in message
        assert len(pasted(message, x)) == 11


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y %H:%M", "%d-%b-%Y", "%Y/%m/%d"])
def test_dates_in_other_formats_get_advice_on_parsing(form):
    days = pd.date_range("2020", periods=90)
    x = pd.Series(np.cos(np.arange(90)), days.strftime(form))
    ts.dGARMA(x)
    gapped = x.iloc[np.r_[0:40, 50:90]]
    fixed = pasted(the_warning(ts.dGARMA, gapped)[1], gapped)
    assert_array_equal(fixed.index, days)
    assert_array_equal(pasted(refusal(x), x), days)
    assert re.search(r"pd\.to_datetime\(times", refusal(x.to_numpy(), x.index))


def test_the_same_instants_on_another_scale_give_the_same_values():
    times = Time("2021-03-04", scale="tdb") + HOURS * u.min
    result = fit(X, times, "24min")
    for scale in ("tdb", "utc", "tai"):
        assert_allclose(result.predict(getattr(times, scale)), X, rtol=1e-8)
    assert ", TDB)" in str(result)


def test_a_frame_of_times_keeps_its_zone():
    zoned = DATES.tz_localize("Asia/Tokyo")
    times, x = pd.DataFrame({"a": zoned, "b": zoned}), np.array([X, X]).T
    for table in (times, pl.from_pandas(times), pl.from_pandas(times).lazy(), pa.table(times)):
        assert_allclose(fit(x, table, axis=0).peak_time, [0.75, 0.75])


def test_an_astropy_time_series_has_time_down_its_rows():
    one = TimeSeries(time=Time(DATES), data={"flux": X * u.Jy})
    assert fit(one).peak_time == pytest.approx(0.75)
    assert "series flux" in str(fit(one))
    two = TimeSeries(time=Time(DATES), data={"g": X, "r": 2 * X})
    for result in (fit(two), fit(two, axis=0)):
        assert_allclose(result.to_frame().amplitude[["g", "r"]], [1, 2])
    assert np.isfinite(ts.dGARMA(pasted(the_warning(ts.dGARMA, one)[1], one)))
    data = {"flux": np.cos(np.arange(12) * np.pi / 2)}
    binned = BinnedTimeSeries(time_bin_start="2021-03-04", time_bin_size=1 * u.h, data=data)
    assert "4 (4 hours)" in str(ts.spectrum_test(binned, 9))
    assert fit(binned, periods="4h").peak_time * 24 == pytest.approx(0.5)


@pytest.mark.parametrize("unit", ["BJD - 2457000, days", "BJD - 2454833", "BJD - 2457000"])
def test_the_times_of_kepler_and_tess_are_days(unit):
    times = MaskedColumn(1400 + HOURS / 24, unit=u.Unit(unit, parse_strict="silent"))
    for period in (1, "24h", 1 * u.day):
        assert fit(X, times, period).peak_time == pytest.approx(0.75)


def test_magnitudes_take_errors_in_mag():
    expected = fit(X + np.cos(HOURS), HOURS, 24, errors=X)
    for unit, of_errors in ((u.ABmag, u.mag), (u.STmag, u.mmag), (u.ABmag, u.ABmag)):
        assert_same_cycles(
            fit((X + np.cos(HOURS)) * unit, HOURS, 24, errors=X * of_errors), expected
        )
    assert ts.dGARMA(X * u.ABmag, errorvar=4 * u.mag**2) == ts.dGARMA(X, errorvar=4)


def test_list_columns_are_lists_of_series():
    rows = {"x": [list(X), list(X[:9])], "t": [list(DATES), list(DATES[:9])]}
    expected = fit(rows["x"], rows["t"])
    for table in (pl.DataFrame(rows), pa.table(rows)):
        assert_same_cycles(fit(table["x"], table["t"]), expected)


def test_stacked_series_are_pointed_out():
    days = pd.date_range("2020", periods=30)
    values = ts.rGARMA(3, 30, rng=1).T
    for wide in (
        pd.DataFrame(values, days, list("abc")),
        pd.DataFrame(values, days),
        pd.DataFrame(values, columns=list("abc")),
    ):
        for long in (wide.stack(), wide.unstack()):
            fixed = pasted(the_warning(ts.ARMA_fit, long, 1)[1], long)
            assert_array_equal(fixed, wide)
    for columns in (pd.Index([0, 8, 16], name="hour"), ["Jan", "Feb", "Mar"]):
        ts.ARMA_fit(pd.DataFrame(values, days, columns).stack(), 1)


@pytest.mark.parametrize(
    "labels",
    [
        pd.Index(["a", "b"], name=0),
        pd.CategoricalIndex(["a", "b"]),
        pd.CategoricalIndex([3, 4]),
        pd.Index([3, 4], "Int64"),
        pd.Index([3, 4], "int64[pyarrow]"),
        pd.Index(["a", "b"], "string[pyarrow]"),
        pd.Index(["a", "b"], pd.ArrowDtype(pa.string())),
    ],
    ids=lambda labels: str(labels.dtype),
)
@pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")
def test_a_result_goes_into_netcdf_with_any_labels(labels, tmp_path):
    fit(pd.DataFrame([X, X], labels), HOURS, 24).to_xarray().to_netcdf(tmp_path / "a.nc")
    assert list(xr.load_dataset(tmp_path / "a.nc")["series"]) == list(labels)


def test_a_batch_says_how_to_get_one_of_its_series():
    for result in (fit([X, X], HOURS, 24), ts.spectrum_test([X, X], 9), ts.ARMA_fit([X, X], 1)):
        with pytest.raises(TypeError, match="that series alone"):
            result[0]
        with pytest.raises(TypeError, match="not iterable"):
            list(result)


MONTHLY, DAILY = (pd.date_range("2015", periods=72, freq=step) for step in ("MS", "D"))


@pytest.mark.parametrize(
    "codes",
    [
        MONTHLY.strftime("%Y.%m").astype(float),
        MONTHLY.strftime("%y%m").astype(int),
        DAILY.strftime("%y%m%d").astype(int),
        DAILY.strftime("%d%m%Y").astype(int),
        pd.date_range("2015-01-05", periods=72, freq="7D").strftime("%G%V").astype(int),
        pd.Index(10 * (2000 + np.arange(72) // 4) + np.arange(72) % 4 + 1),
    ],
    ids=lambda codes: str(codes[0]),
)
def test_ambiguous_codes_for_dates_are_pointed_out(codes):
    x = pd.Series(np.cos(np.arange(72)), codes)
    assert "pd.to_datetime" in the_warning(fit, x, periods=7.3)[1]
    ts.dGARMA(x)
    assert "some missing" in the_warning(ts.dGARMA, x.drop(codes[5]))[1]


def test_a_code_for_a_date_is_not_silently_predicted_as_days():
    result = fit(np.cos(np.arange(72)), MONTHLY, "12 months")
    assert result.period == 365.25
    assert "far beyond" in the_warning(result.predict, 202101)[1]
    result.predict([0, 30_000])


def test_a_column_of_times_is_not_silently_one_more_series():
    frame = pd.DataFrame({"time": HOURS, "x": X})
    message = the_warning(fit, frame, periods=24, axis=0)[1]
    assert fit(pasted(message, frame), periods=24, axis=0).statistic == pytest.approx([1])
