"""Ranks keep their size with a trend, whatever ties and outliers the values have."""

import numpy as np
import pytest

import tsextend as ts

T = np.arange(100)
NULLS = {
    "sparse counts": lambda rng, shape: rng.poisson(0.15, shape),
    "rising counts": lambda rng, shape: rng.poisson(0.05 + T / 50, shape),
    "rounded": lambda rng, shape: rng.normal(0.2, 0.4, shape).round(),
    "rounded on a trend": lambda rng, shape: rng.normal(T / 10, 0.5, shape).round(),
    "mostly zero": lambda rng, shape: rng.lognormal(size=shape) * (rng.random(shape) < 0.2),
    "outliers on a trend": lambda rng, shape: rng.standard_cauchy(shape) + T / 10,
}


@pytest.mark.parametrize(
    "options", [{}, {"periods": 50}, {"groups": T % 2}], ids=["range", "slow", "groups"]
)
@pytest.mark.parametrize("null", NULLS)
def test_ties_and_outliers_give_no_false_cycle(null, options, rng):
    x = NULLS[null](rng, (1500, 100))
    pvalues = ts.cycle_test(
        x, trend=2, ranks=True, **options, sims=999, stop_after=10, rng=1
    ).pvalue
    assert 0.02 < np.mean(pvalues <= 0.05) < 0.075
    assert np.mean(pvalues <= 0.001) < 0.006


@pytest.mark.parametrize("errors", [False, True])
def test_a_cycle_in_sparse_counts_is_still_found(errors, rng):
    rate = 0.05 + T / 300 + 0.8 * (1 + np.cos(2 * np.pi * T / 12)) ** 2 / 2
    options = {"errors": np.sqrt(rate)} if errors else {}
    result = ts.cycle_test(
        rng.poisson(rate, (100, 100)), trend=1, ranks=True, **options, sims=199, rng=1
    )
    assert np.mean((result.pvalue <= 0.05) & (np.abs(result.period - 12) < 0.7)) > 0.9


def test_smoothed_ranks_are_those_of_their_definition(rng):
    x, errors = rng.poisson(0.4, 60).astype(float), rng.uniform(1, 2, 60)
    left = (x - np.average(x, weights=errors**-2)) / errors
    middle = np.argsort(left)[30]
    distances = np.sort(np.abs(left - left[middle])[x != x[middle]])
    width = 2 * distances[len(distances) // 2]
    ranks = np.clip((left[:, None] - left) / width, -1, 1).sum(axis=1)
    result = ts.cycle_test(x, errors=errors, ranks=True, sims=0)
    np.testing.assert_allclose(result.power, ts.cycle_test(ranks, sims=0).power, atol=1e-12)
