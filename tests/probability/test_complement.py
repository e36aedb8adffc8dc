"""The probability of leaving a box."""

import numpy as np
import pytest
import quadrature
import reference
from numpy.testing import assert_allclose, assert_array_equal
from reference import MODEL, sampled
from scipy import special

import tsextend as ts

LEAVING = {"complement": True, "log": True, "return_error": True, "progress": False}


def chart(kind, length, depth, phi):
    """Lower limits, upper limits and conditions, with the limits `depth` deviations out."""
    deviation, time = (1 - phi**2) ** -0.5, np.arange(length)
    lower, upper = np.full(length, -np.inf), np.full(length, depth * deviation)
    given = np.zeros(length, bool)
    if kind != "one side":
        lower = -upper * (1 + 0.1 * np.sin(time))
    if kind == "gaps and conditions":
        given[[2, length // 2]] = True
        upper[time % 5 == 4] = np.nan
        upper[given] = [0.3 * depth * deviation, -0.5 * deviation]
    return lower, upper, given


@pytest.mark.parametrize(
    ("depth", "expected"), [(4, 6.5788e-4), (5, 7.6204e-6), (6, 3.1265e-8), (10, 3.388e-22)]
)
def test_the_false_alarms_of_a_persistent_chart(depth, expected):
    limits = np.full(50, depth / np.sqrt(1 - 0.95**2))
    value, error = ts.pGARMA(limits, ar=0.95, complement=True, return_error=True)
    assert error <= 2e-3
    assert value == pytest.approx(expected, rel=2e-3, abs=0)


@pytest.mark.parametrize("kind", ["one side", "two sides", "gaps and conditions"])
@pytest.mark.parametrize("phi", [-0.8, 0.5, 0.99])
@pytest.mark.parametrize("depth", [1, 2.2, 4, 21])
def test_the_truth_lies_within_the_error(kind, phi, depth, rng):
    lower, upper, given = chart(kind, 24, depth, phi)
    truth = quadrature.log_first_exit(phi, lower, upper, given, 400)
    options = {"ar": sampled(phi), "lower": lower, "rtol": 0.01, "rng": rng, **LEAVING}
    values, errors = np.transpose([ts.pGARMA(upper, given, **options) for _ in range(25)])
    reference.assert_covered(values - truth, errors + 1e-12)  # the quadrature's own error


@pytest.mark.parametrize(("length", "depth"), [(12, 1.3), (300, 4.5), (300, 21.5)])
def test_the_default_is_within_one_percent(length, depth, core):
    lower, upper, given = chart("gaps and conditions", length, depth, 0.6)
    value, error = ts.pGARMA(upper, given, ar=sampled(0.6), lower=lower, **LEAVING)
    assert error < 0.002
    assert value == pytest.approx(quadrature.log_first_exit(0.6, lower, upper, given), abs=0.002)


@pytest.mark.parametrize("form", [float, sampled])
def test_a_hundred_thousand_values(form):
    shorter, longer = (np.exp(quadrature.log_first_exit(0.8, -12, [12.0] * m)) for m in (100, 200))
    value, error = ts.pGARMA(np.full(100_000, 12), lower=-12, ar=form(0.8), **LEAVING)
    log_stays = np.log1p(-shorter) + 999 * (np.log1p(-longer) - np.log1p(-shorter))
    assert abs(value - np.log(-np.expm1(log_stays))) <= error <= 1e-3


def test_random_models_match_plain_simulation(rng):
    for _ in range(10):
        model = {"mean": 5, "errorvar": 2, **reference.random_model(rng, most=3)}
        whole = reference.covariance(15, **{k: v for k, v in model.items() if k != "mean"})
        given, offsets = np.arange(15) % 6 == 2, rng.standard_normal(15)
        centre, matrix = reference.conditional(whole, offsets, given)
        reach = rng.uniform(2, 3, (2, 15)) * np.sqrt(np.abs(matrix.diagonal()))
        lower, upper = 5 + centre - reach[0], 5 + np.where(given, offsets, centre + reach[1])
        free = np.ix_(~given, ~given)
        paths = rng.multivariate_normal(5 + centre[~given], matrix[free], 200_000)
        left = np.any((paths <= lower[~given]) | (paths > upper[~given]), axis=1)
        value = ts.pGARMA(upper, given, **model, lower=lower, complement=True, rtol=3e-3)
        reference.assert_rate(left, value)


@pytest.mark.parametrize("depth", [-1, 3, 9, 40])
def test_one_two_and_independent_values_are_exact(depth):
    tail = special.log_ndtr(-depth)
    assert ts.pGARMA([None, 1.25 * depth], ma=0.75, **LEAVING) == (pytest.approx(tail), 0)
    three = tail + np.log(3 - 3 * np.exp(tail) + np.exp(2 * tail))
    assert ts.pGARMA([depth] * 3, **LEAVING) == (pytest.approx(three, rel=1e-12), 0)
    upper = np.array([1, 1.01]) * 1.25 * abs(depth)
    truth = quadrature.log_first_exit(0.6, -upper[::-1], upper)
    pair = ts.pGARMA(upper, lower=-upper[::-1], ar=0.6, **LEAVING)
    assert pair == (pytest.approx(truth, abs=1e-9), 0)


def test_a_box_that_is_empty_is_left_and_one_without_limits_is_not():
    upper = [[1, 0, 1], [1, -np.inf, 1], [np.inf] * 3, [1e300] * 3]
    lower = [[0, 0, 0], [None] * 3, [-np.inf] * 3, [-1e300] * 3]
    assert_array_equal(ts.pGARMA(upper, lower=lower, ar=0.5, complement=True), [1, 1, 0, 0])
    with pytest.warns(RuntimeWarning, match="no free value.* is 0"):
        assert ts.pGARMA([1, None], [True, False], complement=True) == 0


def test_the_logarithm_outlasts_the_probability():
    value, _ = ts.pGARMA(np.full(30, 125), ar=0.6, **LEAVING)
    assert_allclose(value, np.log(30) + special.log_ndtr(-100), rtol=0, atol=2e-3)


@pytest.mark.parametrize("shape", [(1, 200), (24, 12)])
def test_equal_calls_agree_for_any_workers(shape):
    x, model = 9 + ts.rGARMA(*shape, rng=1), {**MODEL, "ar": sampled(MODEL["ar"])}
    first, *others = (ts.pGARMA(x, **model, rtol=5e-3, workers=n, **LEAVING) for n in (1, 2, 5))
    for other in others:
        assert_array_equal(other, first)
    assert ts.pGARMA(x[-1], **model, rtol=5e-3, **LEAVING)[0] == first[0][-1]
