"""Probabilities of having stayed within limits, or of having left them, up to every time."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from reference import MODEL, sampled
from scipy import special

import tsextend as ts
from tsextend._garma import probability

IN_LOGS = {"log": True, "return_error": True, "progress": False}
MODELS = {"white": {}, "AR(1)": {"ar": [0.7]}, "ARMA(2, 2)": MODEL}


def chart(model, depth, length=24):
    """Limits with a late start, a gap, a time without limits, and two conditioning values."""
    upper = depth * np.sqrt(ts.ARMA_acf(1, **model)[0]) * (1 + 0.2 * np.cos(np.arange(length)))
    lower, given = -1.3 * upper, np.isin(np.arange(length), [9, length - 2])
    upper[[0, 4]], upper[given] = np.nan, [1, -2]
    lower[6], upper[6] = -np.inf, np.inf
    return upper, given, lower


@pytest.mark.filterwarnings("ignore:x has no free value")
@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
@pytest.mark.parametrize(("complement", "depth"), [(False, 0.6), (True, 1.5), (True, 6)])
def test_each_entry_is_the_probability_of_its_own_box(model, complement, depth):
    upper, given, lower = chart(model, depth)
    options = {**model, "lower": lower, "complement": complement, **IN_LOGS}
    values, errors = ts.pGARMA(upper, given, cumulative=True, **options)
    prefixes = np.where(np.tri(len(upper), dtype=bool) | given, upper, np.nan)
    expected, its_errors = ts.pGARMA(prefixes, given, **options)
    assert values[0] == expected[0] == (-np.inf if complement else 0)
    assert (np.abs(values[1:] - expected[1:]) <= errors[1:] + its_errors[1:] + 1e-12).all()
    assert errors.max() <= (1e-4 if "ma" in model else 1e-8)


@pytest.mark.parametrize("model", [{"ar": [0.9]}, MODEL], ids=str)
@pytest.mark.parametrize(("complement", "depth"), [(False, 1), (True, 1.5), (True, 7)])
def test_the_sampled_curve_covers_the_integrated_one(model, complement, depth, rng):
    upper, given, lower = chart(model, depth, 70)
    options = {"lower": lower, "complement": complement, "cumulative": True, **IN_LOGS}
    truth, its_errors = ts.pGARMA(upper, given, **model, **options)
    model = {**model, "ar": sampled(model["ar"])}
    values, errors = ts.pGARMA(upper, given, **model, rtol=0.01, rng=rng, **options)
    assert 1e-4 < errors.max() <= 0.01
    assert (np.abs(values[1:] - truth[1:]) <= 1.5 * errors[1:] + its_errors[1:]).all()


def test_the_average_run_length_of_a_chart():
    limit = 3 / np.sqrt(1 - 0.5**2)
    staying = ts.pGARMA(np.full(12_000, limit), lower=-limit, ar=0.5, cumulative=True)
    assert 1 + staying.sum() == pytest.approx(396.2805, abs=1e-4)
    left = ts.pGARMA(np.full(12_000, limit), lower=-limit, ar=0.5, cumulative=True, complement=True)
    assert_allclose(staying + left, 1, rtol=0, atol=1e-8)
    assert (np.diff(staying) <= 0).all()
    assert (np.diff(left) >= 0).all()


def test_a_complement_too_deep_for_the_nodes_is_sampled():
    values = ts.pGARMA(np.full(6, 125), ar=0.6, complement=True, cumulative=True, log=True)
    assert_allclose(values, np.log(np.arange(1, 7)) + special.log_ndtr(-100), rtol=0, atol=2e-3)


@pytest.mark.parametrize("length", [1, 2, 5])
def test_an_empty_interval_ends_the_curve_and_a_tiny_one_keeps_its_width(length):
    upper, lower = np.r_[np.ones(length), 0, 1], np.r_[np.zeros(length), 0, 0]
    upper[length - 1] = 1e-300
    values = ts.pGARMA(upper, lower=lower, ar=0.5, cumulative=True, log=True)
    expected = [ts.pGARMA(upper[:n], lower=0, ar=0.5, log=True) for n in range(1, length + 3)]
    assert_allclose(values, expected, rtol=0, atol=1e-8)
    assert_array_equal(
        ts.pGARMA(upper, lower=lower, ar=0.5, cumulative=True, complement=True)[-3:], 1
    )


@pytest.mark.parametrize("ar", [[0.5], sampled([0.5])], ids=len)
@pytest.mark.parametrize("complement", [False, True])
def test_a_batch_has_the_shape_of_x_and_rows_that_equal_calls_alone(ar, complement):
    x = 1 + ts.datasets.garma_series()[:3, :8]
    options = {"ar": ar, "complement": complement, "cumulative": True, "rtol": 0.01, **IN_LOGS}
    together = ts.pGARMA(x.T, axis=0, workers=2, **options)
    alone = np.array([ts.pGARMA(row, workers=1, **options) for row in x])
    assert_array_equal(together, alone.transpose(1, 2, 0))


def test_a_missed_rtol_names_the_series():
    with pytest.warns(RuntimeWarning, match="rtol=1e-15 is missed"):
        ts.pGARMA(np.ones((2, 5)), ar=0.5, cumulative=True, rtol=1e-15)


def test_a_sampled_complement_stays_precise_as_it_nears_one():
    options = {"lower": -1.5, "complement": True, "cumulative": True, **IN_LOGS}
    truth, _ = ts.pGARMA(np.full(100, 1.5), ar=0.6, **options)
    values, errors = ts.pGARMA(np.full(100, 1.5), ar=sampled(0.6), rtol=5e-3, **options)
    assert (np.abs(values - truth) <= 1.5 * errors + 1e-9).all()
    assert (np.diff(values) >= 0).all()
    assert errors[-1] < 1e-8


def test_entries_that_underflow_are_not_warned_of(monkeypatch):
    options = {"x": np.zeros(5000), "ar": -0.5, "cumulative": True}
    values, errors = ts.pGARMA(**options, **IN_LOGS)
    monkeypatch.setattr(probability, "_USUAL_WARNING", errors[values > -745].max())
    assert ts.pGARMA(**options)[-1] == 0
    with pytest.warns(RuntimeWarning, match="has an error of up to"):
        ts.pGARMA(**options, log=True)
