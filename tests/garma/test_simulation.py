import numpy as np
import pytest
import reference
from numpy.testing import assert_allclose, assert_array_equal
from reference import MODEL, assert_rate
from scipy import stats

import tsextend as ts


def assert_moments(draws, mean, matrix):
    """Every mean and covariance is within five of its standard errors."""
    count, variances = len(draws), matrix.diagonal()
    assert np.all(np.abs(draws.mean(axis=0) - mean) < 5 * np.sqrt(variances / count))
    errors = np.sqrt((np.outer(variances, variances) + matrix**2) / count)
    assert np.all(np.abs((draws - mean).T @ (draws - mean) / count - matrix) < 5 * errors)


def test_draws_are_stationary_from_the_first_value(rng, core):
    special = [{"ar": [0.5], "ma": [-0.5]}, {"ma": [-2, 1]}, {"ar": np.r_[np.zeros(139), 0.8]}]
    for model in special + [reference.random_model(rng, most=6) for _ in range(8)]:
        draws = ts.rGARMA(20_000, 9, mean=5, errorvar=2, **model, rng=rng)
        assert_moments(draws, 5, reference.covariance(9, errorvar=2, **model))


def test_conditional_draws_have_the_conditional_distribution(rng, core):
    given = np.isin(np.arange(12), [0, 5, 6, 11])
    for _ in range(8):
        model, values = reference.random_model(rng), rng.normal(5, 3, 12)
        draws = ts.rGARMA(20_000, 12, np.where(given, values, np.nan), 5, 2, **model, rng=rng)
        whole = reference.covariance(12, errorvar=2, **model)
        centre, matrix = reference.conditional(whole, values - 5, given)
        assert np.all(draws[:, given] == values[given])
        assert_moments(draws[:, ~given], centre[~given] + 5, matrix[np.ix_(~given, ~given)])


def test_known_distributions():
    assert_moments(ts.rGARMA(200_000, 1, ar=0.99, rng=1), 0, np.array([[50.25]]))
    gap = ts.rGARMA(200_000, 3, [101, None, 102], mean=100, ar=0.5, rng=1)[:, [1]]
    assert_moments(gap, 101.2, np.array([[0.8]]))


def test_long_draws_have_white_residuals(core):
    residuals = ts.ARMA_residuals(ts.rGARMA(3, 50_000, **MODEL, rng=1), **MODEL)
    assert stats.kstest(residuals.ravel(), "norm").pvalue > 1e-3
    assert ts.spectrum_test(residuals, 99, rng=1).pvalue.min() > 0.01


def test_the_normal_generator_has_the_right_body_and_tails(core):
    z = ts.rGARMA(1000, 10_000, rng=1).ravel()
    edges = np.r_[-np.inf, np.linspace(-4.5, 4.5, 181), np.inf]
    counts = np.histogram(z, edges)[0]
    assert stats.chisquare(counts, len(z) * np.diff(stats.norm.cdf(edges))).pvalue > 1e-3
    for limit in (3, 4, 4.5):
        assert_rate(np.abs(z) > limit, 2 * stats.norm.sf(limit))


def test_normals_are_independent_within_and_between_rows():
    z = ts.rGARMA(20_000, 40, rng=2)
    for sample in (z, (z**2 - 1) / np.sqrt(2), ts.rGARMA(40, 20_000, rng=3).T):
        correlations = np.corrcoef(sample.T)[np.triu_indices(40, 1)] * np.sqrt(20_000)
        assert np.abs(correlations).max() < 4.8
        assert stats.kstest(correlations, "norm").pvalue > 1e-3
    assert len(np.unique(z)) == z.size


@pytest.mark.parametrize("condvals", [None, {0: 1, 70: -2}])
def test_a_row_depends_on_the_seed_and_its_number_alone(condvals, core):
    whole = ts.rGARMA(3000, 200, condvals, **MODEL, rng=7, workers=1)
    for rows, workers in [(1, 1), (9, 2), (3000, 2), (3000, 5)]:
        part = ts.rGARMA(rows, 200, condvals, **MODEL, rng=7, workers=workers)
        assert_array_equal(part, whole[:rows])


def test_every_level_draws_the_same_up_to_rounding(core):
    arguments = (([0.8], [0.4], 0.0, 1.0), [1, 2, 3, 4], 0, 11, 300, None, 1)
    assert_allclose(core.simulate(*arguments), ts._core.simulate(*arguments), rtol=0, atol=1e-13)


def test_each_row_may_have_its_own_conditions(rng):
    condvals = np.where(rng.random((20, 15)) < 0.3, rng.standard_normal((20, 15)), np.nan)
    draws = ts.rGARMA(20, 15, condvals, **MODEL, rng=1)
    for i, row in enumerate(condvals):
        assert_array_equal(draws[i], ts.rGARMA(20, 15, row, **MODEL, rng=1)[i])


def test_the_forms_of_condvals_agree():
    assert_array_equal(ts.rGARMA(2, 3, np.nan, rng=1), ts.rGARMA(2, 3, rng=1))
    assert_array_equal(ts.rGARMA(2, 3, {}, ar=0.5, rng=1), ts.rGARMA(2, 3, ar=0.5, rng=1))
    by_position = ts.rGARMA(2, 3, {1: 4}, ar=0.5, rng=1)
    assert_array_equal(by_position, ts.rGARMA(2, 3, [None, 4, None], ar=0.5, rng=1))


def test_a_generator_moves_on_between_calls(rng):
    assert not np.any(ts.rGARMA(2, 5, rng=rng) == ts.rGARMA(2, 5, rng=rng))


def test_ten_million_values_with_conditions_and_gaps():
    condvals = np.full(10**7, np.nan)
    condvals[::1000] = 1
    (path,) = ts.rGARMA(1, 10**7, condvals, ar=0.5, rng=1)
    assert_moments(path[1::1000, None], 0.5, np.array([[1.0]]))
    expected = 10**4 * stats.norm.logpdf(1, scale=np.sqrt(4 / 3))
    assert ts.dGARMA(condvals, ar=0.5, log=True) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("condvals", "message"),
    [
        ([1, 2], "length 3 or shape"),
        (np.ones((3, 2)), "transpose"),
        ({3: 1.0}, "from 0 to 2"),
        ({-1: 1.0}, "from 0 to 2"),
        ({0.5: 1.0}, "whole number"),
        ([1, np.inf, None], "infinite"),
        (4.0, "length 3"),
    ],
)
def test_bad_condvals_are_refused(condvals, message):
    with pytest.raises(ValueError, match=message):
        ts.rGARMA(2, 3, condvals)
