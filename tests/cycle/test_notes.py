"""Each check of the null notices clear cases, spares clean ones, and gives good advice."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from least_squares import red_noise

import tsextend as ts

ROWS = 200
EVEN = np.arange(0, 240, 2.0)
TRIPLES = np.arange(0, 96, 4.0).repeat(3)
CLUSTERS = TRIPLES + np.tile([0, 0.08, 0.16], 24)
FEW_AT_NIGHT = np.add.outer(24 * np.arange(12), [2, 8, 10, 12, 14, 16, 18, 20.0]).ravel()
NIGHT_NOISE = np.where(FEW_AT_NIGHT % 24 < 6, 3, 1)
SUBJECTS = np.arange(72) % 3
RANDOM = np.sort(np.random.default_rng(1).uniform(0, 800, 400))
ON_THE_NULL = "correlate|replicates|spread|cycles differ|harmonics|hold a trend"


def run(x, times, **options):
    return ts.cycle_test(x, times, **({"sims": 199, "stop_after": 10, "rng": 1} | options))


def notes(x, times, **options):
    return "\n".join(re.findall("note: .*", str(run(x, times, **options))))


def share_noted(pattern, x, times, **options):
    return np.mean([re.search(pattern, notes(row, times, **options)) is not None for row in x])


def false_alarms(x, times, **options):
    return np.mean(run(x, times, **options).pvalue <= 0.05)


def wave(times, shift=0):
    return np.cos(2 * np.pi * (times - 9 - shift) / 24)


def white(rng, times, rows=ROWS):
    return rng.standard_normal((rows, len(times)))


def by_visit(rng, rows=ROWS):
    return rng.standard_normal((rows, 24)).repeat(3, axis=1) + white(rng, TRIPLES, rows)


def dips(width, phase=0):
    return -1.0 * (np.abs((RANDOM / 24 - phase + 0.5) % 1 - 0.5) < width / 2)


class Case(NamedTuple):
    note: str
    times: np.ndarray
    make: object
    options: tuple = ()


AT_24 = (("periods", 24),)
CLEAR_CASES = {
    "red noise": Case("pass noise='red'", EVEN, lambda rng: red_noise(rng, EVEN, 5, ROWS)),
    "a cycle in red noise": Case(
        "pass noise='red'", EVEN, lambda rng: 5 * wave(EVEN) + red_noise(rng, EVEN, 12, ROWS)
    ),
    "red noise with ranks": Case(
        "noise='red' without ranks",
        EVEN,
        lambda rng: red_noise(rng, EVEN, 5, ROWS),
        (("ranks", True),),
    ),
    "alternating noise": Case("fit_ar=1", EVEN, lambda rng: ts.rGARMA(ROWS, 120, ar=-0.6, rng=rng)),
    "technical replicates": Case("average the replicates", TRIPLES, by_visit, AT_24),
    "replicates minutes apart": Case("average the replicates", CLUSTERS, by_visit, AT_24),
    "batches across subjects": Case(
        "over all groups", TRIPLES, by_visit, (*AT_24, ("groups", SUBJECTS))
    ),
    "noisy nights": Case(
        "pass errors", FEW_AT_NIGHT, lambda rng: NIGHT_NOISE * white(rng, FEW_AT_NIGHT), AT_24
    ),
    "noisy nights in a search": Case(
        "pass errors", FEW_AT_NIGHT, lambda rng: NIGHT_NOISE * white(rng, FEW_AT_NIGHT)
    ),
    "a daily spread in a search": Case(
        "pass errors", EVEN, lambda rng: np.exp(wave(EVEN)) * white(rng, EVEN)
    ),
    "a growing spread": Case("pass errors", EVEN, lambda rng: (1 + EVEN / 40) * white(rng, EVEN)),
    "wrong errors": Case(
        "leave them out",
        EVEN,
        lambda rng: white(rng, EVEN),
        (("errors", 1 + 3 * (np.arange(120) % 7 < 3)),),
    ),
    "opposite groups": Case(
        "cycles differ",
        TRIPLES,
        lambda rng: 2 * wave(TRIPLES, 8 * SUBJECTS) + white(rng, TRIPLES),
        (*AT_24, ("groups", SUBJECTS)),
    ),
    "opposite groups in a search": Case(
        "cycles differ",
        TRIPLES,
        lambda rng: 3 * wave(TRIPLES, 8 * SUBJECTS) + white(rng, TRIPLES),
        (("groups", SUBJECTS),),
    ),
    "a trend": Case("trend=1", EVEN, lambda rng: 5 * wave(EVEN) + EVEN / 60 + white(rng, EVEN)),
    "a sawtooth": Case("pass harmonics=3", EVEN, lambda rng: EVEN % 24 / 3 + white(rng, EVEN)),
    "an eclipsing binary": Case(
        "twice the period",
        RANDOM,
        lambda rng: 10 * dips(0.1) + 5 * dips(0.1, 0.5) + white(rng, RANDOM, 40),
        (("period_range", (10, 50)), ("sims", 0)),
    ),
}


@pytest.mark.parametrize("case", CLEAR_CASES.values(), ids=CLEAR_CASES)
def test_a_clear_case_gets_its_note(case, rng):
    x = case.make(rng)
    assert share_noted(case.note, x, case.times, **dict(case.options)) >= 0.8
    assert re.search(
        case.note.replace("twice the period", "a multiple"),
        notes(x, case.times, **dict(case.options)),
    )


@pytest.mark.parametrize("amplitude", [0, 3])
@pytest.mark.parametrize(
    ("times", "options"),
    [
        (EVEN, {}),
        (EVEN[:24], {"periods": 24}),
        (RANDOM[:100], {"trend": 2}),
        (TRIPLES, {"periods": 24}),
        (CLUSTERS, {"groups": SUBJECTS}),
        (TRIPLES, {"groups": np.arange(72) % 12, "periods": 24}),
        (FEW_AT_NIGHT, {"errors": NIGHT_NOISE}),
        (EVEN, {"ranks": True, "trend": 1}),
        (EVEN, {"harmonics": 2}),
    ],
)
def test_clean_series_get_no_note_on_their_null(times, options, amplitude, rng):
    x = amplitude * wave(times) + white(rng, times, 400) * options.get("errors", 1)
    pattern = ON_THE_NULL.replace("|harmonics", "|more harmonics")
    assert share_noted(pattern, x, times, **options) <= 0.05
    assert not re.search(pattern, notes(x, times, **options))


@pytest.mark.parametrize(
    "noise",
    [
        lambda rng, shape: rng.standard_t(3, shape),
        lambda rng, shape: rng.exponential(size=shape),
        lambda rng, shape: rng.poisson(0.2, shape),
        lambda rng, shape: rng.normal(0.3, 0.5, shape).round(),
    ],
    ids=["heavy", "skewed", "counts", "rounded"],
)
@pytest.mark.parametrize("times", [EVEN, TRIPLES, RANDOM[:60]], ids=["even", "triples", "random"])
def test_exchangeable_noise_of_any_shape_gets_no_note(noise, times, rng):
    assert share_noted(ON_THE_NULL, noise(rng, (400, len(times))), times) <= 0.05


def test_groups_may_differ_in_level_and_spread_without_a_note(rng):
    x = 2 * wave(TRIPLES) + 20 * SUBJECTS + 4.0**SUBJECTS / 4 * white(rng, TRIPLES)
    assert share_noted("cycles differ", x, TRIPLES, groups=SUBJECTS, periods=24) <= 0.05


def test_red_noise_mends_the_standard_error_of_a_period(rng):
    x = 3 * wave(EVEN / 2) + red_noise(rng, EVEN / 2, 6, 500)
    white, red = (run(x, EVEN / 2, noise=noise, sims=0) for noise in ("white", "red"))
    assert np.mean(abs(white.period - 24) < 2 * white.period_se) < 0.8
    assert np.mean(abs(red.period - 24) < 2 * red.period_se) > 0.9


def test_averaging_replicates_removes_their_false_alarms(rng):
    x = by_visit(rng, 1000)
    assert false_alarms(x, TRIPLES, periods=24) > 0.15
    assert false_alarms(x.reshape(-1, 24, 3).mean(axis=2), TRIPLES[::3], periods=24) < 0.07


def test_errors_remove_the_false_alarms_of_noisy_nights(rng):
    x = NIGHT_NOISE * white(rng, FEW_AT_NIGHT, 1000)
    assert false_alarms(x, FEW_AT_NIGHT, periods=24) > 0.12
    assert false_alarms(x, FEW_AT_NIGHT, periods=24, errors=NIGHT_NOISE) < 0.07


def test_each_group_alone_shows_the_cycle_that_their_average_hides(rng):
    x = 2 * wave(TRIPLES, 8 * SUBJECTS) + white(rng, TRIPLES)
    assert false_alarms(x, TRIPLES, periods=24, groups=SUBJECTS) < 0.05
    assert false_alarms(x[:, ::3], TRIPLES[::3], periods=24) > 0.95


@pytest.mark.parametrize(("subjects", "spread"), [(4, 0), (4, 2), (10, 0), (10, 1), (10, 2)])
def test_standard_errors_allow_for_variation_between_groups(subjects, spread, rng):
    times, groups = np.tile(EVEN[:24], subjects), np.arange(subjects).repeat(24)
    x = wave(times, rng.normal(0, spread, (1000, subjects))[:, groups]) + 0.3 * white(
        rng, times, 1000
    )
    result = run(x, times, groups=groups, periods=24, sims=0)
    assert 0.88 < np.mean(abs(result.peak_time - 9) < 2 * result.peak_time_se) < 0.98


def test_the_error_of_a_peak_time_allows_for_needless_harmonics(rng):
    result = run(2 * wave(EVEN) + white(rng, EVEN, 2000), EVEN, periods=24, harmonics=3, sims=0)
    assert 0.9 < np.mean(abs(result.peak_time - 9) < 2 * result.peak_time_se) < 0.98


def options_in(advice):
    return {
        name: eval(code)
        for name, code in re.findall(r"(harmonics|period_range)=(\d+|\(.*?\))", advice)
    }


@pytest.mark.parametrize(
    "shape", [10 * dips(0.1) + 5 * dips(0.1, 0.5), 10 * dips(0.05)], ids=["binary", "transit"]
)
def test_the_advice_on_a_multiple_gives_the_true_period(shape, rng):
    dates = pd.Timestamp("2020") + pd.to_timedelta(RANDOM, "D")
    x = shape + white(rng, RANDOM, 1)[0]
    advice = re.search("note: twice the period.*", notes(x, dates, period_range=("10d", "20d")))[0]
    assert run(x, dates, **options_in(advice)).period == pytest.approx(24, abs=0.1)


@pytest.mark.parametrize("noise", ["white", "red"])
@pytest.mark.parametrize(
    ("period", "sizes", "harmonics"), [(6, [3, 1], 2), (6, [2, 3], 2), (12, [2, 3], 5)]
)
def test_the_advised_harmonics_lie_under_the_nyquist_frequency(
    period, sizes, harmonics, noise, rng
):
    times = np.arange(144)
    x = sizes @ np.cos(2 * np.pi * np.outer([1, 2], times) / period) + 0.3 * white(rng, times, 8)
    for series in (x, x[0]):
        assert options_in(notes(series, times, noise=noise, sims=0))["harmonics"] == harmonics


def test_no_harmonic_is_advised_if_the_next_is_at_the_nyquist_frequency(rng):
    times = np.arange(144)
    x = 3 * np.cos(np.pi * times / 3) + (-1.0) ** times + 0.3 * white(rng, times, 1)[0]
    assert "more harmonics" not in notes(x, times, periods=6, harmonics=2)


def test_alternating_samples_get_the_advice_on_the_nyquist_frequency(rng):
    times = np.r_[10:70:20, 70:250:10, 250:300:20]
    x = 1.5 * (-1) ** (times // 10) + 1.5 * np.sin(times / 17) + 0.5 * white(rng, times, 50)
    advice = notes(x, times)
    assert "Nyquist" in advice
    assert "wider" not in advice
    assert np.median(run(x, times, **options_in(advice)).period) == pytest.approx(107, abs=5)


@pytest.mark.parametrize(
    ("times", "options", "count"),
    [
        (6 * np.arange(8), {"periods": 24}, 315),
        (8 * np.arange(6), {"periods": 24}, 15),
        (np.arange(6), {"period_range": (2.5, 5)}, 360),
        (6 * (np.arange(8) % 4), {"periods": 24, "groups": np.arange(8) // 4}, 72),
    ],
)
def test_a_design_that_allows_no_small_pvalue_says_so(times, options, count, rng):
    x = rng.standard_normal((500, len(times)))
    x[0] += 100 * np.cos(2 * np.pi * times / options.get("periods", 4) + 0.3)
    result = ts.cycle_test(x, times, **options, stop_after=None)
    assert f"no p-value under 1/{count}," in str(result)
    assert result.pvalue.min() == pytest.approx(1 / count)


def test_only_a_short_series_says_that_it_cannot_be_checked(rng):
    for length in (12, 24):
        report = str(run(white(rng, EVEN[:length])[0], EVEN[:length]))
        assert ("too few times to check" in report) == (length == 12)
    assert "of freedom" not in report
    report = str(run(white(rng, EVEN[:12])[0], EVEN[:12], harmonics=2, trend=2))
    assert "only 4 degrees of freedom, so a 95% interval spans at least 2.8" in report


def test_the_report_counts_the_groups_and_notes_stray_ones(rng):
    groups = np.where(SUBJECTS, "liver", "heart").astype(object)
    x = white(rng, TRIPLES)[0]
    assert "in 2 groups" in str(run(x, TRIPLES, groups=groups))
    assert "labels" not in notes(x, TRIPLES, groups=groups)
    groups[5] = "liver "
    advice = notes(x, TRIPLES, groups=groups)
    assert "'liver' and 'liver '" in advice
    assert "a group has a single value" in advice


def test_red_noise_that_does_not_fit_is_noted(rng):
    times, pattern = np.arange(400.0), "still autocorrelated"
    red = red_noise(rng, times, 20, ROWS)
    resonant = ts.rGARMA(ROWS, 400, ar=[1.2, -0.7], rng=rng)
    assert share_noted(pattern, resonant, times, noise="red", sims=0) >= 0.8
    for signal in (0, 3 * wave(times), white(rng, times) / 2):
        assert share_noted("does not fit", red + signal, times, noise="red", sims=0) <= 0.05
    x = white(rng, EVEN[:48], 500) + EVEN[:48] / 10
    assert false_alarms(x, EVEN[:48], noise="red", trend=1) < 0.08


def test_errors_from_a_few_replicates_get_a_warning(rng):
    x = white(rng, TRIPLES)
    own = x.reshape(-1, 24, 3).std(axis=2).repeat(3, axis=1)
    with pytest.warns(RuntimeWarning, match="own few replicates"):
        assert false_alarms(x, TRIPLES, periods=24, errors=own) > 0.15
    assert false_alarms(x, TRIPLES, periods=24, errors=own.mean(axis=0)) < 0.09


@pytest.mark.parametrize("search", [ts.cycle_test, ts.find_cycles])
def test_a_daily_cycle_across_a_change_of_clocks_gets_a_note(search):
    def has_note(start, hours):
        dates = pd.date_range(start, periods=400, freq="60min", tz="Europe/Berlin")
        x = np.cos(2 * np.pi * np.arange(400) / hours) + ts.rGARMA(1, 400, rng=1)[0]
        return "the clocks change" in str(search(x, dates, sims=99, rng=1))

    assert has_note("2024-03-25", 24)
    assert not has_note("2024-04-25", 24)
    assert not has_note("2024-03-25", 60)


def test_a_change_of_clocks_is_noted_even_if_the_first_and_last_dates_agree():
    dates = pd.date_range("2024-02-01", "2024-12-01", freq="300min", tz="Europe/Berlin")
    x = np.cos(2 * np.pi * 5 * np.arange(len(dates)) / 24) + ts.rGARMA(1, len(dates), rng=1)[0]
    assert "the clocks change" in str(ts.cycle_test(x, dates, periods="1d", sims=99, rng=1))
