"""The comparison of cycles between conditions whose values are independent."""

import itertools
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
import streams
from calls import the_warning
from comparisons import Regression, assert_estimates
from least_squares import assert_same_fields, cycle_columns, red_noise
from numpy.testing import assert_allclose, assert_array_equal
from reference import assert_rate

import tsextend as ts

HOURS = np.arange(0, 24, 4)


def design(*replicates):
    hours = np.concatenate([np.repeat(HOURS, count) for count in replicates])
    return hours, np.repeat(np.arange(len(replicates)), 6 * np.array(replicates))


def wave(hours, peak=22, amplitude=2):
    return amplitude * np.cos(2 * np.pi * (hours - peak) / 24)


def compare(x, hours, conditions, **options):
    return ts.compare_cycles(
        x, hours, conditions=conditions, **({"period": 24, "sims": 199, "rng": 1} | options)
    )


@pytest.mark.parametrize("replicates", [(3, 3), (2, 4), (2, 3, 2)], ids=str)
@pytest.mark.parametrize(
    "names", ["", "uneven", "harmonics trend", "exog", "uneven exog trend harmonics"]
)
def test_estimates_the_statistic_and_every_draw_follow_the_definition(replicates, names, rng, core):
    hours, conditions = design(*replicates)
    if "uneven" in names:
        hours = hours + np.linspace(0, 40, len(hours))
    exog = np.c_[wave(hours, 3) + rng.normal(conditions), rng.standard_normal(len(hours))]
    options = {
        name: value
        for name, value in {"harmonics": 2, "trend": 1, "exog": exog}.items()
        if name in names
    }
    x = rng.normal(wave(hours, 22 + 0.2 * conditions, 30) + 5 * conditions, 1 + conditions / 2)
    result = compare(x, hours, conditions, **options, sims=1200, stop_after=None)
    model = Regression(hours, conditions, **options)
    assert result.statistic == pytest.approx(model.statistic(x), rel=1e-8)
    maps = model.maps.reshape(-1, len(x))
    assert_estimates(result, maps @ x, maps * model.variances(x) @ maps.T)
    orders = streams.permutations(1, len(x), 1200)
    orders = np.take_along_axis(orders, np.argsort(conditions[orders], kind="stable"), 1)
    draws = model.statistic(model.shared_residuals(x)[orders])
    assert result.pvalue == (np.sum(draws >= result.statistic) + 1) / 1201


def test_a_balanced_design_gives_the_partial_r_squared(rng):
    hours, conditions = design(3, 3)
    x = rng.normal(wave(hours), 1 + conditions)
    shared = np.c_[cycle_columns(hours, 1 / 24), conditions, 1 - conditions]
    before, after = (
        np.linalg.lstsq(each, x, rcond=None)[1][0]
        for each in (shared, np.c_[shared, shared[:, :2] * conditions[:, None]])
    )
    assert compare(x, hours, conditions).statistic == pytest.approx(1 - after / before)


def test_a_small_design_tries_every_distinct_arrangement(rng):
    hours, conditions = np.array([0, 0, 8, 8, 16, 0, 6, 12, 18]), np.repeat([0, 1], [5, 4])
    x = rng.standard_normal(9)
    result, model = compare(x, hours, conditions, sims=720), Regression(hours, conditions)
    orders = [
        a + b for a in itertools.permutations(range(5)) for b in itertools.permutations(range(5, 9))
    ]
    draws = model.statistic(model.shared_residuals(x)[np.array(orders)])
    assert (result.exact, result.sims) == (True, 720)
    assert result.pvalue == pytest.approx(np.mean(draws >= result.statistic - 1e-9))


@pytest.mark.parametrize(
    ("replicates", "options"),
    [
        ((3, 3), {}),
        ((2, 2), {}),
        ((1, 1), {}),
        ((1, 4), {}),
        ((2, 2, 3), {"harmonics": 2, "trend": 1}),
    ],
    ids=str,
)
def test_a_row_of_a_table_equals_a_call_alone(replicates, options, rng, core):
    hours, conditions = design(*replicates)
    x = rng.standard_normal((150, len(hours))) * np.exp(rng.normal(0, 2, (150, 1)) * conditions)
    x[:40] = rng.poisson(0.7, (40, len(hours))) + np.eye(40, len(hours), 1)
    x[40:50] += wave(hours, 9 * conditions, 3)
    x[50, conditions == 0] = 0
    x[51, 0] = np.nan
    result = compare(x, hours, conditions, **options, sims=1500, stop_after=400, workers=2)
    for row in range(0, 150):
        assert_same_fields(
            result, compare(x[row], hours, conditions, **options, sims=1500, stop_after=400), row
        )


@pytest.mark.parametrize(
    ("replicates", "spreads", "gaps"),
    [
        ((1, 4), (3, 1), 0),
        ((1, 4), (1, 1), 0),
        ((2, 6), (1, 4), 0),
        ((3, 6), (3, 1), 0.1),
        ((2, 3, 5), (3, 1, 0.5), 0),
    ],
    ids=str,
)
def test_the_size_holds_with_unequal_spreads_and_sizes(replicates, spreads, gaps, rng):
    hours, conditions = design(*replicates)
    x = rng.normal(wave(hours) + conditions, np.array(spreads)[conditions], (4000, len(hours)))
    x[rng.random(x.shape) < gaps] = np.nan
    result = compare(x, hours, conditions, sims=499, stop_after=40)
    assert_rate(result.pvalue <= 0.05, 0.05)
    assert np.mean(result.pvalue <= 0.01) < 0.016


def test_a_shift_across_midnight_is_found_and_measured(rng):
    hours, conditions = design(3, 3)
    result = compare(rng.normal(wave(hours, 22 + 4 * conditions), 1, (2000, 36)), hours, conditions)
    assert np.mean(result.pvalue <= 0.05) > 0.9
    assert_allclose(np.median(result.peak_time, axis=0), [22, 2], atol=0.1)
    assert_allclose(result.peak_shift.mean(axis=0), [0, 4], atol=0.1)
    assert (
        0.9 < np.mean(np.abs(result.peak_shift[:, 1] - 4) < 2 * result.peak_shift_se[:, 1]) < 0.97
    )


def test_the_reference_is_the_first_category_or_the_first_label(rng):
    hours, conditions = design(2, 2)
    x, labels = rng.normal(wave(hours, 22 + conditions)), np.array(["wt", "ko"])[conditions]
    plain = compare(x, hours, labels)
    assert plain.conditions == ("wt", "ko")
    assert compare(x, hours, 7 - conditions).conditions == (7, 6)
    for categorical in (
        pd.Categorical(labels, ["unused", "ko", "wt"]),
        pd.Series(labels, dtype="category"),
        pl.Series(labels.tolist(), dtype=pl.Enum(["ko", "wt"])),
    ):
        result = compare(x, hours, categorical)
        assert (result.conditions, result.pvalue) == (("ko", "wt"), plain.pvalue)
        assert_allclose(result.peak_shift, -plain.peak_shift)
    ragged = compare([x, x[::-1][:20]], [hours, hours[::-1][:20]], [labels, labels[::-1][:20]])
    assert_allclose(ragged.amplitude[1], compare(x[4:], hours[4:], labels[4:]).amplitude)


def test_dated_times_give_results_in_days(rng):
    hours, conditions = design(2, 2)
    x, dates = (
        rng.normal(wave(hours)),
        pd.Timestamp("2020-05-01") + pd.to_timedelta(hours + 72 * conditions, "h"),
    )
    result = compare(x, dates, conditions, period="24h")
    assert_allclose(24 * result.peak_time, compare(x, hours, conditions).peak_time)
    assert result.origin == np.datetime64("2020-05-01")


def test_series_without_noise_and_conditions_without_a_cycle(rng):
    hours, conditions = design(2, 2)
    same = compare(wave(hours) + conditions, hours, conditions)
    assert (same.statistic, same.pvalue) == (0, 1)
    assert compare(wave(hours, 22 + conditions), hours, conditions).pvalue == 1 / 200
    silent = compare(rng.normal(wave(hours), 0.3) * (conditions == 0), hours, conditions)
    assert silent.pvalue == 1 / 200
    assert np.isnan([silent.peak_time[1], silent.peak_shift[1]]).all()
    assert "no clear cycle in 1" in str(silent)


def test_one_bad_series_spoils_no_batch(rng):
    hours, conditions = design(2, 2)
    x = rng.standard_normal((6, 24))
    x[0], x[1], x[2], x[3, 12:], x[4, :8] = 3, np.nan, conditions, np.nan, np.nan
    result, text = the_warning(compare, x, hours, conditions)
    for cause in (
        "2 have too few values",
        "1 is constant",
        "on its baseline",
        "too few distinct phases",
    ):
        assert cause in text
    assert np.isnan(np.c_[result.pvalue, result.amplitude][:5]).all()
    assert_same_fields(result, compare(x[5], hours, conditions), 5)
    assert "untestable: 5" in str(result)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"conditions": ["a"] * 24}, "only the label 'a'"),
        ({"conditions": ["a", "b"]}, r"conditions has shape \(2,\)"),
        ({"conditions": [None, *"ab" * 11, "a"]}, "conditions is missing at position 0"),
        ({"subjects": range(5)}, r"subjects has shape \(5,\)"),
        ({"exog": np.ones(23)}, r"exog has shape \(23,\)"),
        (
            {"times": np.r_[np.repeat(HOURS, 2), np.tile([0, 12, 24], 4)]},
            "'b' has too few distinct phases",
        ),
        ({"harmonics": 3}, "at least 7 distinct phases"),
        ({"conditions": [*"bababa", *"a" * 18]}, "'b' has only 3 values"),
        ({"subjects": range(24)}, "'a' has 0 subjects .* leave subjects out"),
        ({"period": [12, 24]}, "one period"),
        ({"conditions": range(24), "harmonics": 3}, "24 different labels"),
    ],
)
def test_a_design_that_cannot_be_compared_is_refused(change, message, rng):
    given = {"times": design(2, 2)[0], "conditions": np.repeat(["a", "b"], 12), "period": 24}
    with pytest.raises(ValueError, match=message):
        ts.compare_cycles(rng.standard_normal((3, 24)), **(given | change))


def test_each_note_comes_when_it_should_and_not_otherwise(rng):
    hours, conditions = design(3, 3)
    noise = rng.standard_normal((600, 36))
    assert "note:" not in str(compare(wave(hours) + noise, hours, conditions))
    text = str(
        compare(wave(hours) + noise + 1.5 * noise[:, ::-3].repeat(3, axis=1), hours, conditions)
    )
    assert "series that were checked have replicates that agree" in text
    long, halves = np.tile(np.arange(96), 2), np.repeat([0, 1], 96)
    for words, x, options in [
        ("neighbouring times are correlated", red_noise(rng, np.arange(96), 5, 2).ravel(), {}),
        ("spread of the residuals", rng.normal(0, np.exp(wave(long, 3, 1))), {}),
        ("more harmonics", rng.normal(wave(2 * long)), {}),
        ("hold a trend", rng.normal(long / 20), {}),
        ("cannot be told apart", rng.standard_normal(192), {"exog": wave(long) * halves}),
    ]:
        assert words in str(compare(wave(long) + x, long, halves, **options))
    assert "spread is hardly known" in str(
        compare(noise[0, :8], np.tile([0, 6, 12, 18], 2), np.repeat([0, 1], 4))
    )
    assert (
        np.mean(
            ["note:" in str(compare(wave(hours) + row, hours, conditions)) for row in noise[:200]]
        )
        < 0.05
    )


def test_tables_reports_and_plots(rng):
    hours, conditions = design(2, 2, 2)
    labels = np.array(["_wt", "$k", "het"])[conditions]
    x = pd.DataFrame(rng.normal(wave(hours, 22 + 3 * conditions), 0.3, (2, 36)), ["p", "q"])
    many = compare(x, hours, labels)
    assert_same_fields(pickle.loads(pickle.dumps(many)), many)
    frame = many.to_frame()
    assert_array_equal(frame["peak_shift_se_$k"], many.peak_shift_se[:, 1])
    assert "peak_shift__wt" not in frame
    assert many.to_xarray().amplitude.sel(series="q", condition="het") == frame.amplitude_het["q"]
    assert " het " in str(many).splitlines()[-1]
    many.plot().canvas.draw()

    one = pickle.loads(pickle.dumps(compare(x.loc["p"], hours, labels)))
    assert "a larger sims estimates" in str(one)
    figure = one.plot()
    figure.canvas.draw()
    panel = figure.axes[0]
    assert [text.get_text() for text in panel.get_legend().get_texts()] == ["_wt", "$k", "het"]
    peaks = [line.get_xdata()[line.get_ydata().argmax()] for line in panel.lines[1::2]]
    assert_allclose(peaks, one.peak_time, atol=0.1)
    assert_allclose(panel.lines[0].get_ydata(), x.iloc[0, :12])
