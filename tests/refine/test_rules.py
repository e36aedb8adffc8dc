"""Which series are refined, what is reported, and that a seed decides it."""

import math

import numpy as np
import pytest
import tails
from calls import the_warning
from least_squares import assert_same_cycles
from numpy.testing import assert_allclose, assert_array_equal
from reference import assert_same_test
from scipy import stats

import tsextend as ts

both_tests = pytest.mark.parametrize("test", [ts.spectrum_test, ts.cycle_test])


def mixed(rng, count=12, length=25):
    """From noise to strong cycles, with one series that cannot be tested."""
    wave = np.cos(2 * np.pi * 4 * np.arange(length) / length)
    x = np.linspace(0, 3, count)[:, None] * wave + rng.standard_normal((count, length))
    x[-1, 3] = np.nan
    return x


def long_wave(length, amplitude):
    noise = np.random.default_rng(1).standard_normal(length)
    return amplitude * np.cos(2 * np.pi * 7 * np.arange(length) / length) + noise


@both_tests
@pytest.mark.parametrize("stop_after", [None, 5, 100])
def test_series_that_ran_through_with_few_exceedances_are_refined(test, stop_after, rng):
    x = mixed(rng, 30)
    plain, result = (
        test(x, sims=999, stop_after=stop_after, refine=on, rng=1) for on in (False, True)
    )
    assert not plain.refined.any()
    assert_array_equal(result.refined, (plain.sims == 999) & (plain.pvalue < 0.0255))
    assert 5 < result.refined.sum() < 28
    for field in ("statistic", "sims", "exact", "period"):
        assert_array_equal(getattr(result, field), getattr(plain, field))
    for field in ("pvalue", "pvalue_se"):
        assert_array_equal(getattr(result, field) != getattr(plain, field), result.refined)
    assert_allclose(result.qvalue, stats.false_discovery_control(result.pvalue), rtol=1e-12)


def test_the_twenty_fifth_exceedance_ends_refining():
    x = np.r_[1.0, np.zeros(19)]  # all arrangements tie
    few, enough = (ts.spectrum_test(x, sims, refine=True) for sims in (24, 25))
    assert (few.refined, few.pvalue, enough.refined, enough.pvalue) == (True, 1, False, 1)


def test_what_was_enumerated_or_not_tested_is_not_refined():
    x = np.cos(2 * np.pi * np.arange(7) / 7)
    assert ts.cycle_test(x, periods=7, refine=True).refined is False
    assert ts.cycle_test(np.tile(x, 5), sims=0, refine=True).refined is False
    result, _ = the_warning(ts.spectrum_test, np.ones(30), refine=True)
    assert (result.refined, math.isnan(result.pvalue)) == (False, True)


@both_tests
def test_refine_is_a_flag(test):
    with pytest.raises(TypeError, match="refine"):
        test(np.arange(30), refine="yes")


@pytest.mark.parametrize("workers", [1, 3])
def test_a_row_equals_a_call_on_it_alone(workers, rng):
    x, options = mixed(rng), {"sims": 99, "refine": True, "rng": 4}
    spectra = ts.spectrum_test(x, workers=workers, **options)
    cycles = ts.cycle_test(x, trend=1, workers=workers, **options)
    for row in (0, 8, 11):
        alone = ts.spectrum_test(x[row], workers=4 - workers, **options)
        assert_same_test(spectra, alone, row, skip=["qvalue"])
        assert_same_cycles(
            cycles, ts.cycle_test(x[row], trend=1, workers=4 - workers, **options), row
        )
    assert spectra.refined[[8, 11]].all()


def estimates_of_each_kind():
    x, options = mixed(np.random.default_rng(1), 3), {"sims": 99, "refine": True, "rng": 4}
    results = [
        ts.spectrum_test(x, **options),
        ts.spectrum_test([tails.alternating(40, 18)[0]], **options),
        ts.spectrum_test(x[1:2], fit_ar=1, band=(0.1, 0.2), **options),
        ts.cycle_test(x, trend=1, **options),
        ts.cycle_test(x, errors=1 + np.arange(25) % 3, periods=[5, 6.25], **options),
    ]
    return np.concatenate([result.pvalue for result in results])


@pytest.fixture(scope="module")
def at_the_usual_level():
    return estimates_of_each_kind()


def test_every_simd_level_gives_the_same_estimates(at_the_usual_level, core):
    assert_allclose(estimates_of_each_kind(), at_the_usual_level, rtol=1e-12)


def test_nothing_is_reported_under_the_share_of_arrangements_that_tie():
    def least(test, x, **options):
        return min(test(x, sims=9, refine=True, rng=seed, **options).pvalue for seed in range(12))

    assert least(ts.spectrum_test, np.arange(30) % 2) == pytest.approx(
        2 / math.comb(30, 15), 1e-12, 0
    )
    # Thirteen turns, each forwards and backwards.
    wave = tails.sorted_wave(13)[0]
    found = least(ts.spectrum_test, wave, band=(0.15, 0.16))
    assert found == pytest.approx(26 / math.factorial(13), 1e-12, 0)
    times = np.repeat([0, 5, 7, 17.5], 3)
    x = np.cos(2 * np.pi * times / 24) + np.arange(12) / 1e4
    found = least(ts.cycle_test, x, times=times, periods=24)
    assert found == pytest.approx(6**4 / math.factorial(12), 1e-12, 0)


@both_tests
@pytest.mark.parametrize(("length", "amplitude"), [(101, 30), (1500, 9)])
def test_the_least_pvalue_is_reported_as_a_bound(test, length, amplitude):
    options = {"periods": length / 7} if test is ts.cycle_test else {}
    result = test(long_wave(length, amplitude), sims=99, refine=True, rng=1, **options)
    assert (result.refined, result.pvalue) == (True, 1e-50)
    assert 0 < result.pvalue_se < 1e-50
    assert "p-value < 1e-50" in str(result)
    assert "p-value < 1e-50" in result.plot().texts[0].get_text()


def test_a_pvalue_just_above_the_least_is_still_estimated():
    x, log_p = tails.alternating(170, 84)
    assert 1e-50 < math.exp(log_p) < 1e-45
    results = [ts.spectrum_test(x, 99, band=(0.5, 0.5), refine=True, rng=seed) for seed in range(4)]
    mean = np.mean([result.pvalue for result in results])
    assert abs(math.log(mean) - log_p) < 3 * 0.24 / 2


def test_chains_that_do_not_mix_give_a_large_error_and_a_warning():
    # Under a fitted model, the best arrangements of these few residuals are far apart.
    x, options = [5, -10, 5] * 6, {"sims": 99, "fit_ar": 1, "refine": True, "rng": 1}
    result, message = the_warning(ts.spectrum_test, x, **options)
    assert "did not mix" in message
    assert result.pvalue_se > 0.3 * result.pvalue
    assert "rough" in str(result)
    batch, message = the_warning(ts.spectrum_test, [np.arange(18) ** 2 % 7, x], **options)
    assert "1 of 2 series (at 1)" in message
    assert "1 of them only roughly" in str(batch)


def test_the_report_of_a_batch_suggests_refining_and_then_shows_it(rng):
    x = mixed(rng, 30, 101)
    x[0] = long_wave(101, 30)
    assert "refine=True tells them apart" in str(ts.spectrum_test(x, 999, rng=1))
    assert "refine" not in str(ts.spectrum_test(rng.standard_normal((500, 20)), 99, rng=1))
    result = ts.spectrum_test(x[:9], 999, refine=True, rng=1)
    assert f"rare-event sampling: {result.refined.sum()}\n" in str(result)
    assert "refine=True" not in str(result)
    assert " < 1e-50 " in str(result)
    assert_array_equal(result.to_frame()["refined"], result.to_xarray()["refined"])

    panel = result.plot().axes[1]
    heights = np.concatenate([dots.get_offsets()[:, 1] for dots in panel.collections])
    assert_allclose(np.sort(heights), np.sort(-np.log10(result.pvalue)))
    assert panel.get_ylim()[1] > 50
    assert "p < 1e-50" in [text.get_text() for text in panel.get_legend().get_texts()]


def test_a_critical_value_agrees_with_a_refined_pvalue():
    x = long_wave(30, 1.3)
    for seed in range(8):
        result = ts.spectrum_test(x, 99, refine=True, rng=seed)
        for alpha in np.linspace(0.01, 0.3, 30):
            assert (result.statistic > result.critical_value(alpha)) == (result.pvalue <= alpha)
