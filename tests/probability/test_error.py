"""The errors that the sampler reports."""

import numpy as np
import pytest
import quadrature
import reference
from numpy.testing import assert_array_equal
from reference import MODEL, sampled

import tsextend as ts

IN_LOGS = {"log": True, "return_error": True, "progress": False}

LIMITS = {  # in deviations
    "orthant": (-np.inf, 0),
    "loose": (-np.inf, 2.5),
    "above": (1, np.inf),
    "band": (-1.5, 1.5),
    "narrow": (0.1, 0.2),
    "gaps and conditions": (-np.inf, 0.5),
}


def box(kind, length, deviation, rng):
    """Lower limits, upper limits and conditions."""
    lower, upper = (np.full(length, limit * deviation) for limit in LIMITS[kind])
    given = np.zeros(length, bool)
    if kind == "gaps and conditions":
        given[[2, length // 2]] = True
        upper[~given & (rng.random(length) < 0.2)] = np.nan
    return lower, upper, given


@pytest.mark.parametrize(("length", "rtol"), [(6, None), (25, 5e-3), (140, 3e-2)])
@pytest.mark.parametrize("ar", [[0.5], [0.99], [-0.8], [1.2, -0.7]], ids=str)
@pytest.mark.parametrize("kind", LIMITS)
def test_the_truth_lies_within_the_error(length, rtol, ar, kind, rng):
    lower, upper, given = box(kind, length, np.sqrt(ts.ARMA_acf(1, ar)[0]), rng)
    truth = quadrature.log_probability(ar, lower, upper, given, 300 if len(ar) == 1 else 60)
    options = {"ar": sampled(ar), "lower": lower, "rtol": rtol, "rng": rng, **IN_LOGS}
    values, errors = np.transpose([ts.pGARMA(upper, given, **options) for _ in range(25)])
    reference.assert_covered(values - truth, errors)


def test_the_long_tail_of_a_persistent_excursion_is_not_missed(rng):
    lower = np.full(4, 20.0)
    truth = quadrature.log_probability([0.995], lower, np.inf, nodes=500)
    values, errors = np.transpose(
        [ts.pGARMA(np.inf, lower=lower, ar=sampled(0.995), rng=rng, **IN_LOGS) for _ in range(300)]
    )
    reference.assert_covered(values - truth, errors)


def test_a_tight_rtol_is_reached():
    value, error = ts.pGARMA([0, 0, 0], ar=sampled(0.5), rtol=1e-6, **IN_LOGS)
    exact = np.log(1 / 8 + (2 * np.arcsin(0.5) + np.arcsin(0.25)) / (4 * np.pi))
    assert abs(value - exact) <= error <= 1e-6


def test_an_rtol_that_is_missed_is_warned_of():
    with pytest.warns(RuntimeWarning, match="rtol=1e-12 is missed"):
        ts.pGARMA([-1e6] * 5, ar=0.5, rtol=1e-12)


@pytest.mark.parametrize("shape", [(1, 30), (1, 300), (24, 12)])
def test_equal_calls_agree_for_any_workers(shape):
    x, model = ts.rGARMA(*shape, **MODEL, rng=1), {**MODEL, "ar": sampled(MODEL["ar"])}
    first, *others = (ts.pGARMA(x, **model, rtol=5e-3, workers=n, **IN_LOGS) for n in (1, 2, 5, 5))
    for other in others:
        assert_array_equal(other, first)
    assert ts.pGARMA(x[-1], **model, rtol=5e-3, log=True) == first[0][-1]
    assert ts.pGARMA(x[-1], **model, rtol=5e-3, log=True, rng=1) != first[0][-1]
