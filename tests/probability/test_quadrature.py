"""Boxes of models up to orders (2, 2), which are integrated without random numbers."""

import numpy as np
import pytest
import quadrature
import reference
from numpy.testing import assert_allclose, assert_array_equal
from reference import CASES, MODEL, PAPER, sampled, why
from scipy import stats

import tsextend as ts

IN_LOGS = {"log": True, "return_error": True, "progress": False}
KINDS = ["orthant", "band", "counts", "narrow", "moving", "gaps", "conditions"]


def box(kind, length, model, rng):
    """Upper limits, conditions and lower limits, which lie about a path of the model."""
    path = ts.rGARMA(1, length, **model, rng=rng)[0]
    deviation = np.sqrt(ts.ARMA_acf(1, **model)[0])
    lower, upper, given = np.full(length, -np.inf), path + 0.3, np.zeros(length, bool)
    if kind == "orthant":
        lower, upper = np.zeros(length), np.full(length, np.inf)
    elif kind == "band":
        lower, upper = np.full((2, length), [[-1.2], [2.0]]) * deviation
    elif kind in ("counts", "narrow"):
        width = deviation * (0.6 if kind == "counts" else 1e-3)
        lower = width * np.floor(path / width)
        upper = lower + width
    elif kind == "gaps":
        upper[rng.random(length) < 0.3] = np.nan
    elif kind == "conditions":
        given[[1, length // 2, length // 2 + 1, -1]] = True
    return upper, given, lower


@pytest.mark.parametrize("ar", [[0.5], [0.97], [-0.8], [0.5, 0.3], [1.2, -0.6]], ids=str)
@pytest.mark.parametrize("kind", KINDS)
def test_autoregressions_match_plain_quadrature(ar, kind, rng, core):
    upper, given, lower = box(kind, 14, {"ar": ar}, rng)
    truth = quadrature.log_probability(ar, lower, upper, given, 250 if len(ar) == 1 else 70, 9)
    value, error = ts.pGARMA(upper, given, ar=ar, lower=lower, **IN_LOGS)
    assert abs(value - truth) <= error <= (1e-8 if len(ar) == 1 else 1e-4)


@pytest.mark.parametrize("ma", [[0.7], [-2.5], [0.6, 0.3], [0.4, 2], [-2.3, 0.6]], ids=str)
@pytest.mark.parametrize("kind", KINDS)
def test_moving_averages_match_the_sampler(ma, kind, rng):
    """Three of the models are not invertible."""
    model = {"ar": [0.4, -0.2], "ma": ma}
    upper, given, lower = box(kind, 9, model, rng)
    value, error = ts.pGARMA(upper, given, **model, lower=lower, **IN_LOGS)
    other, its_error = ts.pGARMA(
        upper, given, ar=sampled(model["ar"]), ma=ma, lower=lower, **IN_LOGS
    )
    assert error <= 1e-4
    assert abs(value - other) <= error + 1.5 * its_error


def test_the_error_covers_the_truth_for_random_models(rng):
    """The truth is a run with far finer nodes."""
    ratios = []
    for kind in KINDS * 20:
        model = reference.random_model(rng, most=2)
        upper, given, lower = box(kind, rng.choice([5, 20]), model, rng)
        options = {**model, "lower": lower, "complement": rng.random() < 0.3, **IN_LOGS}
        value, error = ts.pGARMA(upper, given, **options)
        if 0 < error <= 1e-4:
            ratios.append(abs(value - ts.pGARMA(upper, given, rtol=2e-6, **options)[0]) / error)
    assert len(ratios) > 100
    assert max(ratios) <= 1


@pytest.mark.parametrize("phi", [-0.8, 0.5, 0.95])
@pytest.mark.parametrize("depth", [1, 4, 21])
def test_complements_keep_their_relative_error(phi, depth, core):
    upper = depth / np.sqrt(1 - phi**2) * (1 + 0.1 * np.sin(np.arange(20)))
    lower, given = -1.05 * upper, np.arange(20) == 11
    upper[5], upper[11] = np.nan, 0.4
    truth = quadrature.log_first_exit(phi, lower, upper, given, 500)
    value, error = ts.pGARMA(upper, given, ar=phi, lower=lower, complement=True, **IN_LOGS)
    assert abs(value - truth) <= error <= 1e-8


@pytest.mark.parametrize("depth", [2, 6])
def test_complements_of_moving_averages_match_the_sampler(depth):
    limits = np.full(30, depth * np.sqrt(ts.ARMA_acf(1, **MODEL)[0]))
    value, error = ts.pGARMA(limits, **MODEL, complement=True, **IN_LOGS)
    model = {**MODEL, "ar": sampled(MODEL["ar"])}
    other, its_error = ts.pGARMA(limits, **model, complement=True, **IN_LOGS)
    assert error <= 1e-4
    assert abs(value - other) <= 1.5 * its_error


def test_masses_that_overflow_are_not_taken_for_an_exit():
    limits = np.full(5, 7 * np.sqrt(ts.ARMA_acf(1, [-0.01, 0.95])[0]))
    value = ts.pGARMA(limits, ar=[-0.01, 0.95], complement=True)
    assert 3 < value / stats.norm.sf(7) < 5


def test_the_series_of_the_paper_need_no_seed():
    x = ts.datasets.garma_series()
    values, errors = ts.pGARMA(x, **MODEL, **IN_LOGS)
    precise, precise_errors = ts.pGARMA(x, **MODEL, rtol=1e-6, rng=5, **IN_LOGS)
    assert errors.max() <= 1e-4
    assert precise_errors.max() <= 1e-6
    assert (np.abs(values - precise) <= errors).all()
    assert_allclose(precise, PAPER["precise"]["logcdf"], rtol=0, atol=1e-4)
    assert_array_equal(ts.pGARMA(x, **MODEL, log=True, rng=5, workers=2), values)
    assert ts.pGARMA(x[3], **MODEL, log=True) == values[3]


@pytest.mark.parametrize("case", [c for c in CASES["box"] if "ar" in c["model"]], ids=why)
def test_known_boxes_reach_the_aim(case):
    limits = np.full(case["m"], case["upper"])
    value, error = ts.pGARMA(limits, lower=case["lower"], **case["model"], **IN_LOGS)
    assert abs(value - case["log"]) <= error <= (1e-8 if len(case["model"]["ar"]) == 1 else 1e-4)


def test_steady_masses_are_computed_again_when_the_limits_change():
    """A symmetric band hides the slow decay of an offset from every probability until it ends."""
    lower, upper = np.full(400, -9.0), np.full(400, 9.0)
    lower[0], upper[150], lower[-1] = 4, -2, 5
    truth = quadrature.log_probability([0.9], lower, upper, nodes=120)
    assert ts.pGARMA(upper, lower=lower, ar=0.9, log=True) == pytest.approx(truth, abs=1e-8)


def test_each_series_may_have_its_own_model_and_method():
    ar = np.array([[0.5, 0, 0], [0.5, 0.2, 0], [0.5, 0.2, -0.1]])
    values, errors = ts.pGARMA(np.ones(12), ar=ar, **IN_LOGS)
    alone = [ts.pGARMA(np.ones(12), ar=own, **IN_LOGS) for own in ar]
    assert_array_equal(np.transpose(alone), [values, errors])
    assert errors[0] <= 1e-8 < errors[1] <= 1e-4 < errors[2]


@pytest.mark.parametrize("ar", [[0.99, 0.001], [1.7, -0.72]], ids=str)
def test_a_persistent_series_starts_from_its_whole_stationary_distribution(ar):
    """The orthant of three values has a closed form."""
    first, second = ts.ARMA_acf(3, ar, corr=True)[1:]
    truth = np.log(1 / 8 + (2 * np.arcsin(first) + np.arcsin(second)) / (4 * np.pi))
    value, error = ts.pGARMA(np.zeros(3), ar=ar, **IN_LOGS)
    assert abs(value - truth) <= error <= 1e-4


def test_a_short_complement_reaches_the_aim():
    """The reference is SciPy's `dblquad`."""
    upper, lower = [2.49, 3.4, 2.7, -0.76], [np.nan, -np.inf, -4.83, -8.29]
    value = ts.pGARMA(upper, np.arange(4) == 0, lower=lower, ar=-0.604, complement=True)
    assert value == pytest.approx(0.6231322749874, rel=3e-9)


def test_a_complement_near_one_has_the_error_of_its_small_box():
    value, error = ts.pGARMA(np.zeros(60), **MODEL, complement=True, **IN_LOGS)
    assert error < 1e-8
    assert -value == pytest.approx(ts.pGARMA(np.zeros(60), **MODEL), rel=1e-3)


def test_an_aim_beyond_the_method_still_gets_its_best():
    with pytest.warns(RuntimeWarning, match="rtol=1e-14 is missed"):
        _, error = ts.pGARMA(np.zeros(8), ar=0.5, ma=0.4, rtol=1e-14, **IN_LOGS)
    assert error < 1e-8
