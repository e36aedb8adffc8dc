"""Even labels stay quiet, and others get one warning with a fix that works when pasted."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from calls import FUNCTIONS, ON_A_GRID, VALUES, pasted, the_warning
from numpy.testing import assert_allclose, assert_array_equal

import tsextend as ts

N = 400
STEPS = np.arange(N)


def dates(freq, start="2019-01-01", periods=N, **options):
    """As they come from a file, without a declared frequency."""
    return pd.DatetimeIndex(pd.date_range(start, periods=periods, freq=freq, **options), freq=None)


def decimal_years(days, length=None):
    return days.year + (days.day_of_year - 1) / (length or 365 + days.is_leap_year)


def jitter(size):
    return np.random.default_rng(1).uniform(-size, size, N)


def cftime(freq, calendar):
    return xr.date_range("2001", periods=N, freq=freq, calendar=calendar, use_cftime=True)


EVEN = {
    "integers": pd.Index(3 * STEPS + 7),
    "small integers": pd.Index(STEPS, dtype="uint16"),
    "nullable": pd.Index(STEPS, dtype="Int64"),
    "tenths": pd.Index(np.cumsum(np.full(N, 0.1))),
    "single precision": pd.Index((STEPS / 24 + 5e4).astype("f4")),
    "Julian dates": pd.Index(2459000.5 + STEPS / 48),
    "rounded thirtieths": pd.Index((STEPS / 30).round(2)),
    "rounded milliseconds": pd.Index((STEPS * 100 / 3).round().astype(int)),
    "numbers as text": pd.Index((2 * STEPS).astype(str)),
    "tenths as text": pd.Index([f"{step / 10:g}" for step in STEPS]),
    "categories": pd.CategoricalIndex(STEPS),
    "days": dates("D"),
    "weeks": dates("W"),
    "date objects": pd.Index(dates("D").date),
    "dates as text": dates("h").astype(str),
    "zoned text": dates("D", tz="Europe/Berlin").astype(str),
    "Arrow dates": dates("D").astype("timestamp[s][pyarrow]"),
    "durations": pd.to_timedelta(STEPS, "min"),
    "a logger's clock": dates("10s") + pd.to_timedelta(jitter(0.03), "s"),
    "months": dates("MS"),
    "month ends": dates(pd.offsets.MonthEnd()),
    "mid-months": dates("MS") + (dates("MS", "2019-02") - dates("MS")) / 2,
    "last business days": dates(pd.offsets.BMonthEnd()),
    "months as text": dates("MS").strftime("%Y-%m"),
    "months as 201901": dates("MS").strftime("%Y%m").astype(int),
    "days as 20190101": dates("D").strftime("%Y%m%d").astype(int),
    "months in days": pd.Index((dates("MS") - dates("MS")[0]).days),
    "months in Unix time": pd.Index(dates("MS", unit="s").asi8),
    "quarters": dates(pd.offsets.QuarterEnd()),
    "years": dates("YS", "1800"),
    "monthly periods": pd.period_range("2019", periods=N, freq="M"),
    "every other day": pd.period_range("2019", periods=N, freq="2D"),
    "midnights in a zone": dates("D", tz="America/New_York"),
    "six-hourly by the clock": dates("6h").tz_localize("Europe/Berlin"),
    "hours in a zone": dates("h", "2019-10-20", tz="Europe/London"),
    "midnights in UTC": dates("D", tz="Europe/Berlin").tz_convert(None),
    "months in UTC": dates("MS", tz="Europe/London").tz_convert(None),
    "decimal years": pd.Index(1990 + STEPS / 12),
    "decimal years to 2 places": pd.Index((1990 + (STEPS + 0.5) / 12).round(2)),
    "decimal years to 3 places": pd.Index((1990 + STEPS / 12).round(3)),
    "true decimal months": pd.Index(np.round(decimal_years(dates("MS")), 4)),
    "true decimal weeks": pd.Index(np.round(decimal_years(dates("W")), 3)),
    "true decimal days": pd.Index(np.round(decimal_years(dates("D", "2020-06")), 4)),
    "no leap years": cftime("MS", "noleap"),
    "360 days": cftime("D", "360_day"),
}
ALSO_QUIET = {
    "business days": pd.bdate_range("2019", periods=N),
    "with holidays": pd.bdate_range("2019", periods=N, freq="C", holidays=["2019-07-04"]),
    "business hours": pd.date_range("2019", periods=N, freq="bh"),
    "local spring": dates("h", "2021-03-20", tz="Europe/Paris").tz_localize(None),
    "local autumn": dates("15min", "2021-11-05", tz="America/Chicago").tz_localize(None),
    "days of 1/365.25": pd.Index(decimal_years(dates("D", "2020-06"), 365.25)),
    "names": pd.Index([f"ZT{step**2}" for step in STEPS]),
    "names that begin as numbers": pd.Index(["1", *(f"g{step}" for step in STEPS[1:])]),
    "years and months": pd.MultiIndex.from_arrays([STEPS // 12, STEPS % 12]),
    "flags": pd.Index(STEPS % 3 == 0),
    "intervals": pd.interval_range(0, N),
}
SERIES = ts.rGARMA(2, N, ar=0.5, rng=1)

# Each makes the argument and its axis from two series.
CONTAINERS = {
    "Series": lambda rows, index: (pd.Series(rows[0], index), 0),
    "columns": lambda rows, index: (pd.DataFrame(rows.T, index), 0),
    "rows": lambda rows, index: (pd.DataFrame(rows, columns=index), 1),
    "xarray": lambda rows, index: (xr.DataArray(rows.T, {"the t": index}, ("the t", "id")), 0),
}


def residuals(x, axis):
    return np.atleast_2d(np.moveaxis(ts.ARMA_residuals(x, ar=0.5, axis=axis), axis, -1))[0]


@pytest.mark.parametrize("name", EVEN | ALSO_QUIET)
def test_regular_labels_are_quiet(name):
    for container in CONTAINERS.values():
        x, axis = container(SERIES, (EVEN | ALSO_QUIET)[name])
        assert_allclose(residuals(x, axis), residuals(SERIES, 1), rtol=1e-12)
    for length in (1, 2, 3, 5, 30):
        residuals(pd.Series(SERIES[0], (EVEN | ALSO_QUIET)[name]).iloc[list(range(length))], 0)


GAPPED = np.delete(STEPS, [40, 100, 101, 102, 250])
FAULTS = {
    "gaps": (GAPPED, "uneven.* at position 40,"),
    "disorder": (np.r_[0:7, 8, 7, 9:N], "out of order.* at position 8\\."),
    "reversal": (STEPS[::-1].copy(), "out of order.* at position 1\\."),
    "repeats": (np.r_[0:8, 7:N], "repeated.* at positions 7 and 8"),
    "everything": (np.r_[GAPPED[200:], GAPPED[:210]], "out of order"),
}


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("name", EVEN)
def test_the_mend_gives_the_series_with_its_gaps(name, container):
    # Grouping is slow in xarray, so only a few kinds of labels try every fault there.
    is_thorough = container != "xarray" or name in ("days", "tenths", "integers", "months")
    for fault in FAULTS if is_thorough else ["gaps"]:
        places, complaint = FAULTS[fault]
        x, axis = CONTAINERS[container](SERIES[:, places], EVEN[name][places])
        with pytest.warns(RuntimeWarning, match=complaint):
            residuals(x, axis)
        by_position, message = the_warning(residuals, x, axis)
        assert_allclose(by_position, residuals(SERIES[:, places], 1), rtol=1e-12)
        expected = residuals(np.where(np.isin(STEPS, places), SERIES, np.nan), 1)
        assert_allclose(residuals(pasted(message, x), axis), expected, 1e-12, err_msg=message)


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize(
    "index",
    [
        pd.Index(np.r_[0:200, 200:700:2.5]),
        pd.Index(np.sort(np.random.default_rng(1).uniform(5e4, 6e4, N))),
        pd.Index(STEPS + jitter(0.2)),
        pd.Index(np.r_[0:200, 200 + 1.015 * STEPS[:200]]),
        dates("h") + pd.to_timedelta(jitter(20), "min"),
        dates("D") + pd.to_timedelta(jitter(5), "h"),
        pd.to_timedelta(STEPS + jitter(0.3), "s"),
        dates("B"),
        dates("SMS"),
        dates("h", "2021-03-01", N + 1).delete(50),
        pd.Index([*range(N - 1), np.nan]),
        pd.DatetimeIndex([pd.NaT, *dates("D")[1:]]),
    ],
    ids=lambda index: str(index.dtype),
)
def test_the_mend_of_irregular_times_is_even_and_keeps_the_values(index, container):
    x, axis = CONTAINERS[container](SERIES + 10, index)
    fixed = pasted(the_warning(residuals, x, axis)[1], x)
    assert N / 2 < np.isfinite(residuals(fixed, axis)).sum() <= fixed.shape[axis] < 3 * N
    assert np.nanmean(fixed) == pytest.approx(np.mean(np.asarray(x)), abs=0.05)


@pytest.mark.parametrize("labels", [[0, 1, 10**18], [-(2**63), 0, 5], [0, 1e-300, 1e300]])
def test_extreme_labels_are_no_error(labels):
    assert "uneven" in the_warning(ts.dGARMA, pd.Series([1, 2, 3], labels))[1]


@pytest.mark.parametrize("name", ON_A_GRID)
def test_every_function_warns_once_and_keeps_its_result(name):
    result, message = the_warning(FUNCTIONS[name], pd.Series(VALUES, [0, 1, 2, 4, 5, 6]))
    assert_array_equal(result, FUNCTIONS[name](VALUES))
    assert "2 is followed by 4 at position 3" in message


def test_the_density_of_three_days_in_march():
    x = pd.Series([1, 2, 3], pd.to_datetime(["2021-03-01", "2021-03-02", "2021-03-12"]))
    by_position, message = the_warning(ts.dGARMA, x, ar=0.9, log=True)
    assert "a step of 10 days among steps of 1 day" in message
    assert "`x.asfreq('D')`" in message
    densities = by_position, ts.dGARMA(pasted(message, x), ar=0.9, log=True)
    assert densities == pytest.approx((-5.007, -5.626), abs=5e-4)


def test_a_cycle_of_four_weeks_without_its_weekends():
    days = pd.date_range("2021-01-04", periods=28 * 8 + 1)
    x = pd.Series(np.sin(2 * np.pi * np.arange(len(days)) / 28), days)[days.day_of_week < 5]
    by_position, message = the_warning(ts.spectrum_test, x, 99)
    assert (round(by_position.period), "days)" in str(by_position)) == (20, False)
    assert "(28.125 days)" in str(ts.spectrum_test(pasted(message, x), 99))
    assert "'B'" in message
    assert "(20.125 business days)" in str(ts.spectrum_test(x.asfreq("B"), 99))


def test_replicates_in_a_header_are_repeats():
    x = pd.DataFrame(SERIES[:, :6], columns=["18", "18.1", "20", "20.1", "22", "22.1"])
    _, message = the_warning(ts.dGARMA, x)
    assert "repeated: 18 is at positions 0 and 1" in message
    assert_allclose(pasted(message, x), SERIES[:, :6].reshape(2, 3, 2).mean(axis=2))


def test_other_frames_are_mended_through_pandas():
    frame = pd.DataFrame(SERIES.T, dates("D")).iloc[GAPPED]
    wide = pl.DataFrame(SERIES[:, GAPPED], GAPPED.astype(str).tolist(), orient="row")
    for x, axis in ((dd.from_pandas(frame, 3), 0), (wide, 1), (wide.lazy(), 1)):
        for test in (ts.spectrum_test, ts.distributed.spectrum_test):
            _, message = the_warning(test, x, 9, axis=axis)
            assert pasted(message, x).shape[axis] == N


def test_dates_under_another_name_than_their_dimension():
    x = xr.DataArray(SERIES[0, GAPPED], {"time": ("visit", dates("D")[GAPPED])}, "visit")
    assert len(residuals(pasted(the_warning(residuals, x, 0)[1], x), 0)) == N


@pytest.mark.parametrize(
    ("name", "duration"),
    [
        ("days", "20 days"),
        ("weeks", "140 days"),
        ("dates as text", "20 hours"),
        ("durations", "20 minutes"),
        ("midnights in a zone", "20 days"),
        ("month ends", "20 months"),
        ("monthly periods", "20 months"),
        ("every other day", "40 days"),
        ("quarters", "5 years"),
        ("years", "20 years"),
        ("no leap years", "20 months"),
    ],
)
def test_the_report_gives_the_period_as_a_duration(name, duration):
    x = pd.DataFrame(np.sin(2 * np.pi * STEPS / 20) + 0.1 * SERIES, columns=EVEN[name])
    assert f"period = 5 ({duration})" in str(ts.spectrum_test(x.iloc[0], 9, fs=4))
    assert str(ts.spectrum_test(x, 9)).count(f" 20 ({duration})") == 2


@pytest.mark.parametrize("labels", [EVEN["decimal years"], pd.DatetimeIndex([pd.NaT] * N)])
def test_other_labels_give_no_duration(labels):
    x = pd.Series(np.sin(2 * np.pi * STEPS / 20), labels)
    assert "period = 20\n" in str(ts.spectrum_test(x, 9))
