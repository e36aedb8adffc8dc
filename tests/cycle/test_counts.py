"""The draws, their count and the size of the test."""

import itertools

import least_squares
import numpy as np
import pytest
import streams
from least_squares import red_noise
from numpy.testing import assert_allclose
from reference import assert_rate

import tsextend as ts


def statistics_of(orders, x, times, frequencies, errors=None, **options):
    """Permute the residuals of the baseline with their errors, and fit everything again."""
    scale = np.ones(len(x)) if errors is None else errors
    base = least_squares.baseline_columns(
        times, options.get("trend", 0), options.get("groups"), options.get("exog")
    )
    left = least_squares.residuals(base / scale[:, None], x / scale) * scale
    if errors is None:
        return least_squares.power(left[orders].T, times, frequencies, **options).max(axis=0)
    # Each draw has its own weights, so all their normal equations are solved together.
    values, weights = left[orders], errors[orders] ** -2.0

    def unexplained(columns):
        weighted = weights[:, None, :] * columns.T
        fitted = columns @ np.linalg.solve(weighted @ columns, weighted @ values[..., None])
        return np.sum(weights * (values - fitted[..., 0]) ** 2, axis=1)

    cycles = (least_squares.cycle_columns(times, frequency) for frequency in frequencies)
    return 1 - np.min([unexplained(np.c_[base, each]) for each in cycles], 0) / unexplained(base)


def orders_of_seed(seed, size, count, groups=None):
    """The first permutations of a seed, within groups that lie one after the other."""
    orders = streams.permutations(seed, size, count)
    if groups is None:
        return orders
    return np.take_along_axis(orders, np.argsort(groups[orders], kind="stable"), 1)


@pytest.mark.parametrize("size", [14, 120])
@pytest.mark.parametrize(
    "names",
    [
        *("", "harmonics", "trend", "trend groups"),
        *("errors", "errors groups", "errors trend groups"),
        *("ranks", "ranks trend groups", "ranks errors"),
        *("exog", "exog groups", "exog errors groups"),
    ],
)
def test_draws_are_the_statistics_of_the_permutations(names, size, rng, core):
    times, x = np.sort(rng.uniform(0, 20, size)), rng.standard_normal(size)
    every = {"harmonics": 2, "trend": 1, "errors": rng.uniform(1, 4, size), "groups": times > 9}
    every["exog"] = np.c_[np.cos(times), rng.standard_normal(size)]
    options = {name: every.get(name, True) for name in names.split()}
    result = ts.cycle_test(x, times, oversample=1, **options, sims=1200, stop_after=None, rng=5)
    if options.pop("ranks", False):
        x = least_squares.ranks_of_residuals(x, times, **options)
        options.pop("errors", None)
    orders = orders_of_seed(5, size, 1200, options.get("groups"))
    expected = statistics_of(orders, x, times, result.frequencies, **options)
    assert_allclose(result.null_distribution, expected, rtol=0, atol=1e-5)
    assert result.pvalue == (1 + np.sum(expected >= result.statistic)) / 1201


@pytest.mark.parametrize("start", [0, 2_459_000.5])
@pytest.mark.parametrize("names", ["", "trend", "errors", "groups"])
def test_few_arrangements_are_counted_exactly_with_their_ties(names, start, core):
    hours, x = np.array([0, 4, 8, 12, 16, 20.0]), np.array([0.3, 0.1, 0.7, 0.9, 0.7, 0.2])
    every = {"trend": 1, "errors": np.array([1, 2, 1, 3, 1, 2.0]), "groups": np.arange(6) % 2}
    options = {name: every[name] for name in names.split()}
    orders = np.array(list(itertools.permutations(range(6))))
    if names == "groups":
        orders = orders[(orders % 2 == every["groups"]).all(axis=1)]
    expected = statistics_of(orders, x, hours, [1 / 24], **options)
    result = ts.cycle_test(x + 1e6, start + hours / 24, periods=1, **options)
    assert (result.exact, result.sims, result.pvalue_se) == (True, len(orders), 0)
    assert result.pvalue == np.mean(expected >= expected[0] - 1e-12)
    assert_allclose(np.sort(result.null_distribution), np.sort(expected), atol=1e-5)


def test_a_long_enumeration_keeps_its_quantiles(rng):
    times, x = np.sort(rng.uniform(0, 9, 8)), rng.standard_normal(8)
    result = ts.cycle_test(x, times, periods=[3, 5])
    every = statistics_of(
        np.array(list(itertools.permutations(range(8)))), x, times, [1 / 3, 1 / 5]
    )
    assert result.pvalue == np.mean(every >= every[0] - 1e-12)
    assert_allclose(
        result.null_distribution, np.quantile(every, np.arange(0.5, 1e4) / 1e4), atol=5e-3
    )
    assert result.critical_value(0.05) == pytest.approx(np.quantile(every, 0.95), abs=1e-3)


def test_many_pairs_are_enumerated_within_themselves(rng):
    times, groups = rng.uniform(0, 24, 250), np.r_[np.arange(10).repeat(2), np.arange(10, 240)]
    result = ts.cycle_test(rng.standard_normal(250), times, periods=24, groups=groups)
    assert (result.exact, result.sims) == (True, 1024)


def test_stopping_and_no_draws_at_all(rng):
    x = rng.standard_normal(30)
    stopped = ts.cycle_test(x, stop_after=30, rng=1)
    assert stopped.pvalue == 30 / stopped.sims
    assert len(ts.cycle_test(x, stop_after=None, rng=1).null_distribution) == 10_000
    untested = ts.cycle_test(x, sims=0)
    assert (untested.sims, untested.exact, untested.period) == (0, False, stopped.period)
    assert np.isnan([untested.pvalue, untested.pvalue_se, untested.critical_value()]).all()


def null_case(name, rng, times):
    shape = 100, len(times)
    x, groups = rng.standard_normal(shape), np.arange(len(times)) % 3
    errors = np.exp(0.7 * rng.standard_normal(shape))
    return {
        "heavy tails and gaps": (np.where(rng.random(shape) < 0.2, np.nan, x**3), {}),
        "a trend": (x + times, {"trend": 1}),
        "a trend with ranks": (x + times, {"trend": 1, "ranks": True}),
        "errors": (x * errors, {"errors": errors}),
        "groups": (x * 3**groups + 50 * groups, {"groups": groups}),
        "red noise with a trend": (
            red_noise(rng, times, 3, 100) + times,
            {"noise": "red", "trend": 1},
        ),
    }[name]


@pytest.mark.parametrize(
    "name",
    [
        "heavy tails and gaps",
        "a trend",
        "a trend with ranks",
        "errors",
        "groups",
        "red noise with a trend",
    ],
)
def test_a_twentieth_is_rejected_without_a_signal(name, rng):
    rejected = []
    for seed in range(30):
        times = np.sort(rng.uniform(0, 50, 50))
        x, options = null_case(name, rng, times)
        rejected.append(
            ts.cycle_test(x, times, **options, sims=199, stop_after=15, rng=seed).pvalue <= 0.05
        )
    assert_rate(rejected, 0.05)


def test_red_noise_is_fitted_and_does_not_hide_a_cycle(rng):
    times = np.sort(rng.uniform(0, 400, 400))
    x = red_noise(rng, times, 4, 30)
    options = {"period_range": (3, 100), "sims": 199, "rng": 1}
    assert np.mean(ts.cycle_test(x, times, **options).pvalue <= 0.05) > 0.9
    assert 3 < np.median(ts.cycle_test(x, times, noise="red", **options).timescale) < 5
    found = ts.cycle_test(x + np.sin(times), times, noise="red", **options)
    assert np.all((found.pvalue <= 0.05) & (np.abs(found.frequency * 2 * np.pi - 1) < 0.01))
