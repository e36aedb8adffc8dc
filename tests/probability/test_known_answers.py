import math

import numpy as np
import pytest
import quadrature
import reference
from numpy.testing import assert_allclose, assert_array_equal
from reference import CASES, MODEL, PAPER, sampled, why
from scipy import special, stats

import tsextend as ts

IN_LOGS = {"log": True, "return_error": True, "progress": False}


def test_the_series_of_the_paper_by_sampling(core):
    model = {**MODEL, "ar": sampled(MODEL["ar"])}
    values, errors = ts.pGARMA(ts.datasets.garma_series(), **model, **IN_LOGS)
    assert errors.max() <= 1e-3
    assert_allclose(values, PAPER["precise"]["logcdf"], rtol=0, atol=1e-3)


@pytest.mark.parametrize("case", CASES["box"], ids=why)
@pytest.mark.parametrize("form", [list, sampled])
def test_hard_boxes(case, form):
    m, model = case["m"], {**case["model"], "ar": form(case["model"].get("ar", [0]))}
    value, error = ts.pGARMA([case["upper"]] * m, lower=case["lower"], **model, **IN_LOGS)
    assert error <= (2e-3 if m <= 100 else 0.05 if m <= 1000 else 0.1)
    assert abs(value - case["log"]) <= error + 1e-11


@pytest.mark.parametrize("form", [float, sampled])
def test_a_hundred_thousand_values(form):
    shorter, longer = (
        quadrature.log_probability([0.5], -np.inf, [4.0] * m, reach=10) for m in (100, 200)
    )
    value, error = ts.pGARMA(np.full(100_000, 4.0), ar=form(0.5), rtol=0.05, **IN_LOGS)
    assert abs(value - (shorter + 999 * (longer - shorter))) <= error <= 0.05


def test_boxes_that_subtraction_would_lose():
    assert ts.pGARMA([1e-20], lower=0, log=True) == pytest.approx(
        stats.norm.logpdf(0) - 20 * math.log(10)
    )
    lower, upper = (-1.281552, 7.089083, 0.5193308), (-1.200552, np.inf, np.inf)
    assert ts.pGARMA(upper, lower=lower) == pytest.approx(3.0478e-15, rel=2e-5, abs=0)


@pytest.mark.parametrize("width", [1e-7, 1e-20, 1e-320])
@pytest.mark.parametrize("length", [1, 2, 12, 200])
def test_a_tiny_box_is_the_density_times_its_volume(width, length):
    value, error = ts.pGARMA(np.full(length, width), lower=0, mean=2, **MODEL, **IN_LOGS)
    density = ts.dGARMA(np.full(length, width / 2), mean=2, log=True, **MODEL)
    assert value == pytest.approx(density + length * math.log(width), abs=1e-6)
    assert error < 1e-3


@pytest.mark.filterwarnings("ignore:the log probability")  # its rounding can be over 0.1
@pytest.mark.parametrize("depth", [50, 1e3, 1e6, 1e40])
@pytest.mark.parametrize("length", [2, 5, 150])
def test_a_far_tail_is_the_density_over_its_slopes(depth, length):
    corner = np.full(length, depth)
    slopes = np.linalg.solve(reference.covariance(length, ar=[0.3]), corner)
    expected = ts.dGARMA(corner, ar=0.3, log=True) - np.log(slopes).sum()
    below, _ = ts.pGARMA(-corner, ar=0.3, **IN_LOGS)
    above, _ = ts.pGARMA(np.inf, lower=corner, ar=0.3, **IN_LOGS)
    # The default aim is 1e-3, and the next term of the expansion under 4 / depth^2 a value.
    assert_allclose([below, above], expected, rtol=1e-13, atol=1e-3 + 4 * length / depth**2)


@pytest.mark.parametrize("phi", [-0.999999, -0.6, 0.3, 0.999999])
def test_two_values_need_no_sampling(phi, rng):
    assert ts.pGARMA([0, 0], ar=phi) == pytest.approx(
        0.25 + math.asin(phi) / (2 * math.pi), rel=1e-9
    )
    if abs(phi) < 0.9:
        lower = rng.normal(0, 3, (20, 2))
        upper = lower + rng.choice([0.01, 1, np.inf], (20, 2))
        values, errors = ts.pGARMA(upper, lower=lower, ar=phi, **IN_LOGS)
        expected = [
            quadrature.log_probability([phi], *box, nodes=150, reach=14)
            for box in zip(lower, upper, strict=True)
        ]
        assert_allclose(values, expected, rtol=0, atol=1e-10)
        assert_array_equal(errors, 0)


def test_one_free_value_is_a_normal_probability():
    value, error = ts.pGARMA([101, 100, 102], [True, False, True], 100, ar=0.5, **IN_LOGS)
    assert (value, error) == (pytest.approx(stats.norm.logcdf(100, 101.2, 0.8**0.5), rel=1e-13), 0)


def test_values_beyond_the_memory_of_the_model_are_independent():
    value, error = ts.pGARMA([1, None, 1, np.inf, 1, None, 1], ma=0.75, **IN_LOGS)
    assert (value, error) == (pytest.approx(4 * special.log_ndtr(1 / 1.25), rel=1e-13), 0)


def test_empty_and_full_boxes():
    upper = [[1, 0, 1], [1, -np.inf, 1], [np.inf] * 3, [1e300] * 3, [50] * 3]
    lower = [[0, 0, 0], [None] * 3, [-np.inf] * 3, [-1e300] * 3, [-50] * 3]
    assert_allclose(ts.pGARMA(upper, lower=lower, ar=0.5), [0, 0, 1, 1, 1], rtol=0, atol=1e-6)
    with pytest.warns(RuntimeWarning, match="no free value"):
        assert ts.pGARMA([1, None], [True, False]) == 1


def test_lower_broadcasts_against_x():
    x = ts.datasets.garma_series()[:3, :4]
    lower = np.array([[-9.0], [-8], [-7]])
    expected = [ts.pGARMA(row, lower=low, ar=0.5) for row, low in zip(x, lower, strict=True)]
    assert_array_equal(ts.pGARMA(x, lower=lower, ar=0.5), expected)
    assert_array_equal(ts.pGARMA(x.T, lower=lower.T, ar=0.5, axis=0), expected)
    with pytest.raises(ValueError, match="lower has shape"):
        ts.pGARMA(x, lower=[1, 2])
