"""The lane FFT, the permutations and the single-precision screen, at every SIMD level."""

import math

import numpy as np
import pytest
import reference
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import tsextend as ts
from tsextend._input.scalars import as_key
from tsextend._input.series import as_series
from tsextend._spectrum.run import count
from tsextend._spectrum.settings import as_settings

KEY = as_key(1)
LONG_LENGTHS = [309, 1000, 1009, 2 * 1019, 4093, 4096, 37 * 41, 101 * 103, 10_007, 65_537, 100_003]

KINDS = {
    "normal": lambda rng, m: rng.standard_normal(m),
    "cauchy": lambda rng, m: rng.standard_cauchy(m),
    "binary": lambda rng, m: rng.permutation(np.arange(m) % 3 == 0).astype(float),
    "counts": lambda rng, m: np.r_[0.0, 1, rng.poisson(0.3, m - 2)],
    "spike": lambda rng, m: np.r_[1e6, rng.standard_normal(m - 1)],
    "complex": lambda rng, m: rng.integers(3, size=m) + 1j * rng.integers(3, size=m),
    "gappy": lambda rng, m: np.where(np.arange(m) % 5 == 3, np.nan, rng.standard_normal(m)),
}


HARD_KINDS = {
    **{kind: KINDS[kind] for kind in ("normal", "cauchy", "binary", "spike", "gappy")},
    "sparse": lambda rng, m: np.r_[1.0, rng.random(m - 1) < 0.03],
    "nearly a walk": lambda rng, m: ts.rGARMA(1, m, ar=0.9999, rng=rng)[0],
    "alternating": lambda rng, m: ts.rGARMA(1, m, ar=-0.999, rng=rng)[0],
    "rounded red": lambda rng, m: np.round(ts.rGARMA(1, m, ar=0.95, rng=rng)[0]),
}


def settings_for(x, sims, **options):
    defaults = {**ts.spectrum_test.__kwdefaults__, "rng": 1, **options}
    return as_settings(as_series(x, -1, allow_complex=True), sims, **defaults)


def counts_with_and_without_the_screen(x, sims, fit_ar=0):
    settings = settings_for(x, sims, fit_ar=fit_ar)
    return count(x, settings), count(x, settings._replace(screen=False))


def assert_within_margin(core, x, sims, **options):
    """Returns the margins, since an infinite one would pass without being of use."""
    screened, margin, double = core.screen_draws(x, settings_for(x, sims, **options))
    assert np.all((np.abs(screened - double) <= margin) | np.isinf(margin)), (len(x), options)
    return margin


def test_lane_fft_matches_numpy_within_its_own_bound(rng, core):
    for length in [*range(2, 301), *LONG_LENGTHS]:
        noise = rng.standard_normal(length) + 1j * rng.standard_normal(length)
        wave = np.exp(2j * np.pi * (length // 3) * np.arange(length) / length)
        for x in (noise, wave):
            actual, bound = core.lane_transform(x)
            error = np.abs(actual - np.fft.fft(x)).max() / np.linalg.norm(x)
            assert error < min(bound, 1e-6 * math.sqrt(length)), length


@pytest.mark.parametrize("size", [2, 3, 5, 6])
def test_every_short_permutation_is_equally_likely(size, core):
    codes = core.permutations(KEY, size, 200_000) @ size ** np.arange(size)
    counts = np.unique(codes, return_counts=True)[1]
    assert len(counts) == math.factorial(size)
    assert stats.chisquare(counts).pvalue > 1e-3


@pytest.mark.parametrize("size", [9, 30, 129, 192, 193, 300])
def test_long_permutations_are_uniform_and_independent(size, core):
    rows = core.permutations(KEY, size, 12_800)
    assert np.all(np.sort(rows) == np.arange(size))
    places = np.bincount((rows + size * np.arange(size)).ravel())
    squares = stats.chisquare(places).statistic * (size - 1) / size
    assert stats.chi2.sf(squares, (size - 1) ** 2) > 1e-4
    reference.assert_rate(rows[:, :-1:2] < rows[:, 1::2], 0.5)
    for apart in (1, 16, 64):
        reference.assert_rate(rows[apart:] == rows[:-apart], 1 / size)


def test_permutations_past_sixteen_bits_are_unbiased(core):
    size = 100_000
    rows = core.permutations(KEY, size, 16)
    assert np.all(np.sort(rows) == np.arange(size))
    cells = np.bincount((rows * 20 // size + 20 * (np.arange(size) * 20 // size)).ravel())
    assert stats.chi2.sf(stats.chisquare(cells).statistic, 19**2) > 1e-3


@pytest.mark.parametrize("size", [30, 192, 1000])
def test_every_level_draws_the_same_permutations(size, core):
    assert_array_equal(core.permutations(KEY, size, 200), ts._core.permutations(KEY, size, 200))


@pytest.mark.parametrize("kind", KINDS)
def test_the_screen_gives_the_count_of_double_precision(kind, rng, core):
    for length in (6, 12, 17, 30, 64, 97, 200, 309, 1009):
        screened, plain = counts_with_and_without_the_screen(KINDS[kind](rng, length), 2000)
        assert screened["exceedances"] == plain["exceedances"]
        assert_allclose(screened["null_distribution"], plain["null_distribution"], rtol=3e-6)


@pytest.mark.parametrize("kind", HARD_KINDS)
def test_the_screen_stays_within_its_margin(kind, rng, core):
    for length in (13, 30, 97, 256, 1009, 6000):
        x = HARD_KINDS[kind](rng, length)
        for options in ({}, {"ar": 0.99}, {"ar": 0.5, "ma": -1}):
            assert assert_within_margin(core, x, 128, **options).max() < 0.01
        assert_within_margin(core, x + 1j * np.roll(x, 5), 64)
        for order in (1,) if kind == "gappy" else (1, 2, 5):
            margin = assert_within_margin(core, x, 128, fit_ar=order)
            assert kind != "normal" or np.median(margin) < 0.02


@pytest.mark.parametrize(
    ("kind", "length", "order"),
    [
        *((kind, 2**16 + 1, order) for kind in HARD_KINDS for order in (0, 1)),
        ("sparse", 2**20, 0),
        ("sparse", 2**20, 1),
        ("spike", 2**20, 2),
        ("binary", 2**20, 3),
        ("nearly a walk", 2**20, 1),
    ],
)
def test_the_screen_stays_within_its_margin_on_long_series(kind, length, order, rng):
    margin = assert_within_margin(ts._simd.core, HARD_KINDS[kind](rng, length), 8, fit_ar=order)
    assert kind != "sparse" or margin.max() < 0.1


def test_a_long_sparse_series_under_a_fitted_model():
    result = ts.spectrum_test(np.random.default_rng(0).random(2**20) < 0.03, 96, fit_ar=1, rng=1)
    assert result.pvalue == (65 + 1) / 97


@pytest.mark.parametrize("phi", [-0.95, 0, 0.7, 0.999])
@pytest.mark.parametrize(("order", "gaps"), [(1, 0), (1, 0.3), (2, 0), (5, 0)])
def test_the_screen_gives_the_same_count_under_a_fitted_model(phi, order, gaps, rng, core):
    for length in (24, 200):
        x = ts.rGARMA(6, length, ar=phi, rng=rng)
        x[:2] = np.round(x[:2] / x[:2].std(axis=1, keepdims=True) * 2)
        x[2] += 30 * np.sin(np.arange(length))
        x[rng.random(x.shape) < gaps] = np.nan
        screened, plain = counts_with_and_without_the_screen(x, 1500, order)
        assert_array_equal(screened["exceedances"], plain["exceedances"])


@pytest.mark.parametrize("kind", ["normal", "complex", "gappy"])
@pytest.mark.parametrize("length", [20, 75, 250])
def test_draws_are_the_statistics_of_the_permutations(kind, length, rng, core):
    x = KINDS[kind](rng, length)
    result = ts.spectrum_test(x, 300, band=(0.1, 0.7), rng=1)
    rows = reference.permuted(x, core.permutations(KEY, result.nobs, 300))
    index = np.arange(length)
    inside = (10 * index >= length) & (10 * index <= (7 if kind == "complex" else 5) * length)
    expected = reference.intensity(rows)[:, inside].max(axis=1)
    assert_allclose(result.null_distribution, expected, rtol=3e-6)
    assert result.pvalue == (np.sum(expected >= result.statistic) + 1) / 301
