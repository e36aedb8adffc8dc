import dataclasses
import itertools

import numpy as np
import pytest
import reference
from reference import CASES, PAPER, assert_rate, assert_same_test, why
from scipy import stats

import tsextend as ts


@pytest.fixture(scope="module")
def paper_result():
    return ts.spectrum_test(ts.datasets.garma_series()[0], name="first", rng=1)


def test_the_first_series_of_the_paper(paper_result):
    assert round(paper_result.statistic, 4) == PAPER["printed"]["statistic_first_series"]
    expected = PAPER["precise"]["pvalue_first_series"]
    assert abs(paper_result.pvalue - expected) < 4 * paper_result.pvalue_se < 0.0013
    assert (paper_result.frequency, paper_result.period) == (0.1, 10)
    assert (paper_result.sims, paper_result.exact, paper_result.nobs) == (10**6, False, 30)


def test_sunspots():
    result = ts.spectrum_test(ts.datasets.sunspots(), 999, rng=1)
    assert result.statistic == pytest.approx(6.422828, abs=5e-7)
    assert result.frequency == 28 / 309


@pytest.mark.parametrize("case", CASES["exact_test"], ids=why)
def test_hard_exact_cases(case, core):
    result = ts.spectrum_test(case["x"])
    assert result.statistic == pytest.approx(case["statistic"], rel=1e-13)
    assert (result.pvalue, result.exact, result.pvalue_se) == (case["pvalue"], True, 0)


@pytest.mark.parametrize("kind", [1, 1j], ids=["real", "complex"])
@pytest.mark.parametrize(("length", "gaps"), [(2, 0), (4, 0), (7, 0), (8, 0), (3, 1), (11, 4)])
def test_enumeration_matches_brute_force(kind, length, gaps, rng, core):
    x = (
        rng.permutation(length) // 1.5 + kind * rng.integers(2, size=length) + np.eye(length)[0]
    ) / 3
    x[-1] += 5
    x[rng.choice(length - 1, gaps, replace=False)] = np.nan
    rows = reference.permuted(x, list(itertools.permutations(range(length - gaps))))
    statistics = reference.intensity(rows).max(axis=1)
    assert ts.spectrum_test(x).pvalue == np.mean(statistics >= statistics[0] - 1e-10)


def test_enumeration_starts_where_sims_covers_the_arrangements():
    x = [1, 7, 3, 9, 2, 8]
    assert [ts.spectrum_test(x, sims).exact for sims in (119, 120)] == [False, True]
    assert [ts.spectrum_test([*x, None], sims).exact for sims in (719, 720)] == [False, True]
    assert ts.spectrum_test(x, stop_after=1).sims == 120


def test_the_p_value_is_never_zero():
    result = ts.spectrum_test([1, -1] * 20, 999, rng=1)
    assert result.pvalue == 0.001
    assert "the least that sims=999 allows" in str(result)


@pytest.mark.parametrize("length", [40, 309, 1009])
def test_ties_are_never_split(length, core):
    spike = np.r_[9.1, np.full(length - 1, 0.3)]
    assert ts.spectrum_test(spike, 500, rng=1).pvalue == 1


@pytest.mark.parametrize(
    ("offset", "dtype"), [(1e3, "f8"), (1e10, "f8"), (1e11, "f8"), (-3e11, "f8"), (300, "f4")]
)
@pytest.mark.parametrize(
    ("tenths", "options"),
    [
        (np.arange(1, 7), {}),
        ([3, 1, 4, np.nan, 1, 5, 9], {}),
        ([0, 1, 2, 3, 0, 3, 1, 2, 3, 2, 1, 1], {"sims": 9999, "band": (0.25, 0.25)}),
    ],
    ids=["line", "gap", "random draws"],
)
def test_the_rounding_of_decimals_splits_no_tie(offset, dtype, tenths, options):
    x = (offset + np.divide(tenths, 10)).astype(dtype)
    expected = ts.spectrum_test(tenths, rng=1, **options).pvalue
    assert ts.spectrum_test(x, rng=1, **options).pvalue == expected


@pytest.mark.parametrize("offset", [1e12, 1e15, 2.0**52])
def test_whole_numbers_far_from_zero_are_exact(offset, rng):
    assert ts.spectrum_test(offset + np.arange(1, 7)).pvalue == pytest.approx(0.7833, abs=5e-5)
    x = rng.integers(20, size=9)
    assert ts.spectrum_test(offset + x).pvalue == ts.spectrum_test(x).pvalue


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.float64])
@pytest.mark.parametrize("frequency", [0.1, 0.3])
def test_a_band_has_its_ends_in_the_precision_that_they_were_given_in(dtype, frequency):
    x = np.sin(2 * np.pi * frequency * np.arange(20))
    for band in (dtype([0.1, 0.3]), (dtype(0.1), dtype(0.3))):
        assert ts.spectrum_test(x, 9, band=band).frequency == frequency
    fast = ts.spectrum_test(x, 9, fs=dtype(0.1), band=(0.01, 0.03))
    assert fast.statistic == pytest.approx(reference.intensity(x).max())
    assert 0.1 < ts.spectrum_test(x, 9, band=dtype([0.101, 0.299])).frequency < 0.3


@pytest.mark.parametrize("noise", ["standard_normal", "standard_cauchy"])
@pytest.mark.parametrize("length", [15, 200])
def test_p_values_are_uniform_without_a_signal(noise, length, rng):
    x = getattr(rng, noise)((1500, length))
    pvalues = np.array([ts.spectrum_test(row, 19, rng=rng).pvalue for row in x])
    assert stats.chisquare(np.bincount(np.rint(pvalues * 20).astype(int))[1:]).pvalue > 1e-3
    assert_rate(pvalues <= 0.05, 0.05)


@pytest.mark.parametrize("stop_after", [None, 3000])
@pytest.mark.parametrize("length", [30, 250])
def test_workers_do_not_change_a_bit(stop_after, length, rng):
    x = rng.standard_normal(length) + 3 * np.sin(np.arange(length)) / np.sqrt(length)
    first, *others = (
        ts.spectrum_test(x, 100_001, stop_after=stop_after, rng=5, workers=workers)
        for workers in (1, 2, 5)
    )
    for other in others:
        assert_same_test(other, first)


def test_early_stopping_ends_at_the_last_exceedance(paper_result):
    stopped = ts.spectrum_test(ts.datasets.garma_series()[0], stop_after=500, rng=1)
    draws = np.flatnonzero(paper_result.null_distribution >= paper_result.statistic)[499] + 1
    assert (stopped.sims, stopped.pvalue) == (draws, 500 / draws)
    assert np.array_equal(stopped.null_distribution, paper_result.null_distribution[:draws])
    assert "stopped early" in str(stopped)


def test_only_the_first_ten_million_draws_are_kept():
    result = ts.spectrum_test(np.arange(13) ** 2 % 7, 10**7 + 100, progress=False, rng=1)
    assert (result.sims, len(result.null_distribution)) == (10**7 + 100, 10**7)


@pytest.fixture(scope="module")
def long_enumeration():
    x = np.sort(np.r_[10, -10, 8, -8, np.random.default_rng(0).standard_normal(8)])
    return ts.spectrum_test(x, 4e7, progress=False)


def test_a_long_enumeration_is_sampled_from_end_to_end(long_enumeration):
    result = long_enumeration
    assert (result.exact, result.sims, len(result.null_distribution)) == (True, 39_916_800, 10**7)
    assert result.critical_value(0.05) == pytest.approx(1.9406, abs=3e-4)
    assert_rate(result.null_distribution >= result.statistic, result.pvalue)


def test_a_series_too_long_for_the_screen(rng):
    x = rng.standard_normal(2**20 + 2)
    result = ts.spectrum_test(x, 3, progress=False, rng=1)
    assert result.statistic == pytest.approx(reference.intensity(x).max(), rel=1e-12)
    assert len(set(result.null_distribution)) == 3


@pytest.mark.parametrize(("length", "sims"), [(6, 1000), (30, 199), (30, 200), (30, 10)])
def test_the_critical_value_agrees_with_the_p_value(length, sims, rng):
    for x in rng.standard_normal((100, length)):
        result = ts.spectrum_test(x, sims, rng=rng)
        for alpha in (0.05, 0.29, 0.5):
            assert (result.statistic > result.critical_value(alpha)) == (result.pvalue <= alpha)


def test_the_report_has_the_layout_of_an_r_test(paper_result):
    report = str(paper_result)
    assert "data:  real series first with 30 values\n" in report
    assert f"maximum scaled intensity = 2.1578, p-value = {paper_result.pvalue:.4f}\n" in report
    assert "frequency = 0.1 (3/30), period = 10\n" in report
    assert "alternative hypothesis" in report
    assert report.count("note") == 1  # that the paper's ARMA series is autocorrelated
    assert "least" not in report
    assert "complex series with 4 values, 1 gap" in str(ts.spectrum_test([1j, 2, None, 5]))


def test_the_result_is_immutable(paper_result):
    with pytest.raises(dataclasses.FrozenInstanceError):
        paper_result.pvalue = 0
    with pytest.raises(ValueError, match="read-only"):
        paper_result.null_distribution[0] = 0


@pytest.mark.parametrize("x", [[0.1] * 7, [0, 0], [1, None, None], [None, None], [2j] * 40])
def test_an_untestable_series_gives_nan_and_a_warning(x):
    with pytest.warns(RuntimeWarning, match="cannot test the series"):
        result = ts.spectrum_test(x)
    assert np.isnan([result.statistic, result.pvalue, result.qvalue, result.period]).all()
    assert np.isnan(result.critical_value(0.05))
    assert "cannot be tested" in str(result)


@pytest.mark.parametrize(
    ("x", "sims", "message"),
    [
        ([], 10, "empty"),
        ([1], 10, "only one value"),
        ([1, np.inf, 2], 10, "infinite value .* position 1"),
        (["1", "2"], 10, "text"),
        ([1, 2], 0, "sims must be at least 1"),
        ([1, 2], 10.5, "sims must be a whole number"),
        ([1, 2], np.nan, "sims must be a whole number"),
        ([1, 2], True, "sims must be a whole number"),
        ([1, 2], "10", "sims must be a whole number"),
        ([1, 2], 1e30, "sims is too large"),
    ],
)
def test_bad_input_is_refused(x, sims, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ts.spectrum_test(x, sims)
