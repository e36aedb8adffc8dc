"""The search for several cycles."""

import pickle

import least_squares
import numpy as np
import pandas as pd
import pytest
from calls import the_warning
from least_squares import assert_same_fields, baseline_columns, cycle_columns, red_noise
from numpy.testing import assert_allclose, assert_array_equal
from reference import assert_rate
from scipy import optimize
from statsmodels.datasets import co2

import tsextend as ts

QUICK = {"sims": 199, "rng": 1, "progress": False}


def waves(rng, times, cycles, rows=()):
    """Sine waves of these periods and amplitudes, at random phases."""
    phases = 2 * np.pi * rng.random((len(cycles), *rows, 1))
    return sum(
        a * np.cos(2 * np.pi * times / p + h)
        for (p, a), h in zip(cycles.items(), phases, strict=True)
    )


@pytest.fixture
def times(rng):
    return np.sort(rng.uniform(0, 100, 80))


@pytest.mark.parametrize("names", ["", "errors", "trend groups", "exog errors groups", "harmonics"])
def test_estimates_and_errors_are_those_of_nonlinear_least_squares(names, times, rng, core):
    every = {
        "errors": rng.uniform(0.5, 1, 80),
        "trend": 1,
        "groups": np.arange(80) % 2,
        "harmonics": 2,
    }
    every["exog"] = np.cos(2 * np.pi * times / 17) + rng.standard_normal(80)
    options = {name: every[name] for name in names.split()}
    x = waves(rng, times, {7.3: 20, 17: 6, 11: 3}) + rng.normal(0, options.get("errors", 1), 80)
    found = ts.find_cycles(x, times, **options, **QUICK)
    assert found.count == 3
    harmonics, white = (
        options.get("harmonics", 1),
        least_squares.whitener(times, options.get("errors")),
    )
    base = baseline_columns(
        times, options.get("trend", 0), options.get("groups"), options.get("exog")
    )

    def columns(periods):
        return np.hstack([*(cycle_columns(times - 50, 1 / p, harmonics) for p in periods), base])

    start = np.linalg.lstsq(columns([7.3, 17, 11]), x, rcond=None)[0]
    best = optimize.least_squares(
        lambda each: white @ (columns(each[:3]) @ each[3:] - x),
        np.r_[7.3, 17, 11, start],
        jac="3-point",
        xtol=1e-14,
        ftol=1e-14,
    )
    covariance = np.linalg.inv(best.jac.T @ best.jac) * 2 * best.cost / (80 - len(best.x))
    assert_allclose(found.period[:3], best.x[:3], rtol=1e-7)
    assert_allclose(found.period_se[:3], np.diag(covariance)[:3] ** 0.5, rtol=1e-4)
    assert_allclose(found.fitted, columns(best.x[:3]) @ best.x[3:], atol=1e-4)
    assert_allclose(
        found.predict(times, groups=options.get("groups"), exog=options.get("exog")),
        x - found.residuals,
    )
    for j in range(3):

        def shape(each, j=j):
            amplitude, peak = least_squares.wave_shape(
                each[3:][2 * harmonics * j :][: 2 * harmonics], each[j]
            )
            return np.r_[
                amplitude, 50 + peak + each[j] * round((found.peak_time[j] - 50 - peak) / each[j])
            ]

        assert_allclose([found.amplitude[j], found.peak_time[j]], shape(best.x), rtol=1e-5)
        gradient = least_squares.jacobian(shape, best.x)
        errors = np.diag(gradient @ covariance @ gradient.T) ** 0.5
        assert found.amplitude_se[j] == pytest.approx(errors[0], rel=1e-3)
        if harmonics == 1 or j == 0:  # The error of a weak cycle's peak is widened.
            assert found.peak_time_se[j] == pytest.approx(errors[1], rel=1e-3)


@pytest.mark.parametrize("options", [{}, {"noise": "red"}, {"harmonics": 2, "trend": 1}], ids=str)
def test_the_first_step_is_the_cycle_test(options, times, rng):
    x = waves(rng, times, {7.3: 0.9}, (30,)) + rng.standard_normal((30, 80))
    found, test = (
        ts.find_cycles(x, times, max_cycles=1, **options, **QUICK),
        ts.cycle_test(x, times, **options, **QUICK),
    )
    assert_array_equal(found.count, test.pvalue <= 0.01)
    assert 0 < found.count.sum() < 30
    assert_array_equal(np.fmin(found.pvalue[:, 0], found.next_pvalue), test.pvalue)
    for field in ("period", "amplitude", "peak_time", "period_se", "amplitude_se", "peak_time_se"):
        assert_allclose(
            getattr(found, field)[found.count > 0, 0],
            getattr(test, field)[found.count > 0],
            rtol=1e-3,
        )


@pytest.mark.parametrize("size", [30, 300])
@pytest.mark.parametrize("weighted", [False, True])
def test_a_later_step_is_a_test_at_the_resolvable_frequencies(size, weighted, rng, core):
    times = np.sort(rng.uniform(0, 100, size))
    errors = rng.uniform(1, 2, size) if weighted else None
    x = waves(rng, times, {13: 30}) + rng.standard_normal(size)
    found = ts.find_cycles(x, times, errors=errors, sims=999, rng=1)
    assert found.count == 1
    own, trials = cycle_columns(times, found.frequency[0]), found._details.frequencies
    derivative = times * np.sin(2 * np.pi * found.frequency[0] * (times - found.peak_time[0]))
    is_tried = np.abs(trials - found.frequency[0]) * np.ptp(times) >= 1
    test = ts.cycle_test(
        x,
        times,
        periods=1 / trials[is_tried],
        exog=np.c_[own, derivative],
        errors=errors,
        sims=999,
        rng=1,
    )
    step = found._details.steps[1]
    assert_allclose(step.power[is_tried], test.power, atol=1e-8)
    assert not step.power[~is_tried].any()
    assert found.next_pvalue == test.pvalue
    assert step.critical_value == pytest.approx(test.critical_value(0.01), rel=1e-3)


@pytest.mark.parametrize(
    ("cycles", "noise"),
    [({7.3: 30, 17: 1.5}, "white"), ({10: 2, 1 / 0.12: 2}, "white"), ({7.3: 30}, "red")],
    ids=str,
)
def test_true_cycles_are_found_and_one_more_at_the_rate_alpha(cycles, noise, times, rng):
    rows = 1500 if noise == "white" else 500
    x = waves(rng, times, cycles, (rows,)) + red_noise(
        rng, times, 5 if noise == "red" else 1e-6, rows
    )
    found = ts.find_cycles(x, times, alpha=0.1, noise=noise, sims=99, rng=1)
    assert_rate(found.count > len(cycles), 0.1)
    for period in cycles:
        own = np.arange(rows), np.nanargmin(np.abs(found.period - period), axis=1)
        assert np.all(np.abs(found.frequency[own] - 1 / period) < 0.005)
        assert 0.9 < np.mean(np.abs(found.period[own] - period) < 2 * found.period_se[own]) < 0.98


def test_the_year_and_the_half_year_in_carbon_dioxide():
    found = ts.find_cycles(
        co2.load_pandas().data.co2, trend=2, noise="red", max_cycles=2, sims=99, rng=1
    )
    assert_allclose(found.period, [365.25, 182.6], rtol=1e-3)
    assert "cycle 2 may be a harmonic of cycle 1, at 1/2" in str(found)
    assert "reached max_cycles" in str(found)
    assert np.isnan(found.next_pvalue)


def test_a_drifting_cycle_gives_resolvable_frequencies_and_a_note(times, rng):
    x = (10 + times / 10) * np.sin(2 * np.pi * times / 7) + 0.3 * rng.standard_normal(80)
    found = ts.find_cycles(x, times, **QUICK)
    assert np.diff(np.sort(found.frequency[: found.count])).min() * np.ptp(times) >= 1
    assert np.nanmax(found.amplitude) < 20
    assert "as the record can resolve" in str(found)


def test_a_harmonic_that_an_earlier_cycle_holds_is_left_out(times, rng):
    x = waves(rng, times, {6: 30, 3: 10, 18: 3}) + rng.standard_normal(80)
    x += waves(rng, times, {12: 2})
    found = ts.find_cycles(x, times, harmonics=2, **QUICK)
    assert_allclose(found.period[:3], [6, 18, 12], rtol=0.02)
    assert_allclose(found.amplitude[1:3], [3, 2], atol=0.7)
    assert found.amplitude_se[2] < 0.4


def test_why_a_search_ended_without_a_test(times, rng):
    exact = ts.find_cycles(waves(rng, times, {7.3: 3, 17: 1}), times + 2.4e6, **QUICK)
    assert exact.count == 2
    assert "the fit is exact" in str(exact)
    narrow = ts.find_cycles(
        waves(rng, times, {7.3: 3}) + rng.standard_normal(80),
        times,
        period_range=(7.1, 7.5),
        **QUICK,
    )
    assert "no other period in the range" in str(narrow)
    few = np.arange(7) ** 1.3
    short = ts.find_cycles(np.sin(few) + 1e-3 * rng.standard_normal(7), few, alpha=0.1)
    assert "too few values to test for one more" in str(short)
    assert np.isnan([exact.next_pvalue, narrow.next_pvalue, short.next_pvalue]).all()


def test_a_step_does_not_stop_early_while_it_could_be_significant(rng):
    found = ts.find_cycles(rng.standard_normal((20, 20)), alpha=0.9, max_cycles=1, sims=2999, rng=1)
    test = ts.cycle_test(
        np.random.default_rng(2021).standard_normal((20, 20)), sims=2999, stop_after=None, rng=1
    )
    assert_array_equal(found.pvalue[:, 0], np.where(test.pvalue <= 0.9, test.pvalue, np.nan))


def test_each_note_comes_when_it_should(rng):
    even = np.arange(120.0)
    nights = np.sort(rng.choice(300, 120, replace=False)) + rng.normal(0, 0.08, 120)
    shifted = 2 * np.sin(2 * np.pi * even / 9 + 1.2 * (even % 3))
    cases = {
        "red noise would fit": (2 * red_noise(rng, even, 8, 1)[0], even, {}),
        "sampling alias of cycle 1": (
            waves(rng, nights, {7.3: 9, 1 / (1 + 1 / 7.3): 3}),
            nights,
            {"period_range": (0.6, 50)},
        ),
        "sampling alias of harmonic 2": (waves(rng, even, {3.3: 9, 1.65: 3}), even, {}),
        "may have cycle 1 as a harmonic": (waves(rng, even, {5: 9, 10: 3}), even, {}),
        "longest period of the range": (even / 20, even, {}),
        "groups' cycles differ": (shifted, even, {"groups": even % 3, "period_range": (5, 50)}),
    }
    for words, (signal, times, options) in cases.items():
        assert words in str(
            ts.find_cycles(signal + rng.normal(0, 0.5, 120), times, **options, **QUICK)
        )


def test_clean_series_rarely_get_a_note(times, rng):
    x = waves(rng, times, {7.3: 3, 31: 1.5}, (150,)) + rng.standard_normal((150, 80))
    assert np.mean(["note:" in str(ts.find_cycles(row, times, **QUICK)) for row in x]) < 0.08
    assert "note:" not in str(ts.find_cycles(x, times, **QUICK))


@pytest.mark.parametrize("noise", ["white", "red"])
def test_a_row_equals_a_call_alone_and_a_bad_one_spoils_nothing(noise, times, rng):
    x = waves(rng, times, {7.3: 3, 17: 1}, (40,)) * rng.random((40, 1)) + rng.standard_normal(
        (40, 80)
    )
    x[1, ::3], x[2], x[3] = np.nan, 1, np.nan
    found, text = the_warning(ts.find_cycles, x, times, noise=noise, workers=2, **QUICK)
    assert "2 of 40 series (at 2, 3)" in text
    assert set(found.count) >= {0, 1}
    assert np.isnan(found.next_pvalue[2:4]).all()
    for row in (0, 1, 4, 39):
        assert_same_fields(
            found, ts.find_cycles(x[row], times, noise=noise, workers=1, **QUICK), row
        )


def test_tables_reports_and_plots(times, rng):
    x = np.array(
        [waves(rng, times, each) + rng.normal(0, 0.3, 80) for each in ({7: 3, 17: 1}, {}, {9: 2})]
    )
    found = ts.find_cycles(pd.DataFrame(x, pd.Index(["$a", "b", "c"], name="star"), times), **QUICK)
    assert_same_fields(pickle.loads(pickle.dumps(found)), found)
    frame = found.to_frame()
    assert (list(frame.index), frame.index.names) == (
        [("$a", 1), ("$a", 2), ("c", 1)],
        ["star", "cycle"],
    )
    assert_allclose(frame.period, [7, 17, 9], rtol=0.01)
    assert found.to_xarray().period.sel(star="c", cycle=1) == frame.period.iloc[2]
    assert "1 with no cycle, 1 with 1 cycle, 1 with 2 cycles" in str(found)
    assert len(found.plot().axes) == 2
    with pytest.raises(ValueError, match="read-only"):
        found.period[0, 0] = 1

    one = pickle.loads(pickle.dumps(ts.find_cycles(x[0], times, name="$a", **QUICK)))
    figure = one.plot()
    figure.canvas.draw()
    levels = [panel.lines[-1].get_ydata()[0] for panel in figure.axes[2::2]]
    peaks = [panel.lines[-2].get_ydata()[0] for panel in figure.axes[2::2]]
    assert list(np.greater(peaks, levels)) == [True, True, False]
    none = ts.find_cycles(x[1], times, **QUICK)
    assert (len(none.to_frame()), len(none.plot().axes)) == (0, 3)
    assert_allclose(none.fitted, x[1].mean())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sims": 98}, "pass sims=99 or more"),
        ({"sims": 0}, "pass sims=99 or more"),
        ({"alpha": 1e-5}, "pass sims=99,999 or more"),
        ({"alpha": 5}, "between 0 and 1"),
        ({"max_cycles": 0}, "max_cycles must be at least 1"),
    ],
)
def test_bad_settings_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        ts.find_cycles(np.arange(20) % 3, **options)
