import mpmath
import numpy as np
import pytest
import reference
from numpy.testing import assert_allclose, assert_array_equal
from reference import CASES, MODEL, PAPER, why
from scipy import stats
from statsmodels.tsa.innovations.arma_innovations import arma_loglike
from statsmodels.tsa.statespace.sarimax import SARIMAX

import tsextend as ts

ILL_CONDITIONED = [
    {"ar": [1 - 2**-30]},
    {"ar": [1.998046875, -0.9980478286743164], "ma": [0.5]},
    {"ar": [0.999999], "ma": [-0.999999]},
    {"ar": [1.4, -0.49], "ma": [-1.4, 0.49]},
    {"ar": [0, 0, 0, 0.9999], "ma": [0, 0, 0, -1]},
    {"ar": [2.97, -2.9403, 0.970299]},
    {"ma": [-3, 3, -1]},
    {"ar": [-0.5], "ma": [1e8, 3]},
]


def test_densities_of_the_paper(core):
    densities = ts.dGARMA(ts.datasets.garma_series(), **MODEL)
    assert_allclose(densities, PAPER["printed"]["density"], rtol=5e-7)


@pytest.mark.parametrize("case", CASES["density"], ids=why)
def test_hard_densities(case, core):
    assert ts.dGARMA(**case["args"], log=True) == pytest.approx(case["log"], abs=case["atol"])
    batch = {**case["args"], "x": [case["args"]["x"]] * 3}
    assert_allclose(ts.dGARMA(**batch, log=True), case["log"], rtol=0, atol=case["atol"])


@pytest.mark.parametrize("shared", [True, False], ids=["shared gaps", "own gaps"])
def test_random_models_gaps_and_conditions_match_dense_algebra(shared, rng, core):
    for _ in range(15):
        model = {**reference.random_model(rng, most=5), "mean": 3.0, "errorvar": 2.5}
        x = ts.rGARMA(10, rng.integers(1, 40), **model, rng=rng)
        kind = np.broadcast_to(rng.integers(5, size=x.shape[shared:]), x.shape).copy()
        kind[:, rng.integers(x.shape[1])] = 2
        x[kind == 0] = np.nan
        cond = kind == 1
        expected = [reference.log_density(*row, **model) for row in zip(x, cond, strict=True)]
        assert_allclose(ts.dGARMA(x, cond, log=True, **model), expected, rtol=0, atol=1e-7)


@pytest.mark.parametrize("model", ILL_CONDITIONED, ids=str)
def test_ill_conditioned_models_match_sixty_digits(model, rng):
    x = ts.rGARMA(1, 24, **model, rng=rng)[0]
    x[[1, 9, 10, 11]] = np.nan
    seen = np.flatnonzero(~np.isnan(x)).tolist()
    with mpmath.workdps(60):
        whole = reference.precise_covariance(24, **model)
        matrix = mpmath.matrix([[whole[i, j] for j in seen] for i in seen])
        values = mpmath.matrix(x[seen].tolist())
        form = (values.T * mpmath.lu_solve(matrix, values))[0]
        expected = float(-(form + mpmath.log(mpmath.det(2 * mpmath.pi * matrix))) / 2)
    # One rounding of the largest value moves a residual by this much.
    rounding = np.nanmax(np.abs(x)) * 2**-52 / max(1, *np.abs(model.get("ma", [0])))
    assert ts.dGARMA(x, log=True, **model) == pytest.approx(expected, abs=1e-11 + 30 * rounding)


@pytest.mark.parametrize("length", [5, 129, 3000, 70_001])
@pytest.mark.parametrize("model", [MODEL, {"ar": [0.5], "ma": [-0.995]}, {"ma": [-1.0]}], ids=str)
def test_complete_series_match_statsmodels(length, model, core):
    x = ts.rGARMA(1, length, **model, rng=1)[0]
    expected = arma_loglike(x, np.array(model.get("ar", [])), np.array(model["ma"]))
    assert ts.dGARMA(x, log=True, **model) == pytest.approx(expected, rel=1e-10)


def test_a_long_series_with_gaps_matches_statsmodels(rng, core):
    x = ts.rGARMA(1, 40_000, **MODEL, rng=rng)[0]
    x[rng.random(len(x)) < 0.1] = np.nan
    x[4000:9000] = np.nan
    expected = SARIMAX(x, order=(2, 0, 2), tolerance=0).loglike([*MODEL["ar"], *MODEL["ma"], 1])
    assert ts.dGARMA(x, log=True, **MODEL) == pytest.approx(expected, rel=1e-11)


def test_a_high_seasonal_order_is_that_many_interleaved_series():
    ar = np.r_[np.zeros(671), 0.5]
    x = ts.rGARMA(1, 672 * 15, ar=ar, rng=1)[0]
    strands = x.reshape(15, 672).T
    assert ts.dGARMA(x, ar=ar, log=True) == pytest.approx(
        ts.dGARMA(strands, ar=0.5, log=True).sum()
    )
    assert stats.kstest(ts.ARMA_residuals(strands, ar=0.5).ravel(), "norm").pvalue > 1e-3


@pytest.mark.parametrize("scale", [1e-150, 1e150])
def test_extreme_scales_only_shift_the_log(scale):
    x = ts.datasets.garma_series()
    scaled = ts.dGARMA(x * scale, errorvar=scale**2, log=True, **MODEL)
    assert_allclose(scaled + 30 * np.log(scale), ts.dGARMA(x, log=True, **MODEL), atol=1e-10)


def test_a_wild_conditioning_value_does_not_cancel_the_answer():
    actual = ts.dGARMA([2.0**40, 2.0**39 + 1], [True, False], ar=0.5, log=True)
    assert actual == pytest.approx(stats.norm.logpdf(1), abs=1e-12)


def test_series_without_a_free_value_give_one_and_warn_once():
    x = [[1, 2], [np.nan, np.nan], [1, np.nan]]
    with pytest.warns(RuntimeWarning, match="no free value in 2 series") as caught:
        values = ts.dGARMA(x, [[0, 0], [0, 0], [1, 0]], ar=0.5)
    assert len(caught) == 1
    assert caught[0].filename == __file__
    assert_array_equal(values[1:], 1)


def test_a_density_that_overflows_points_to_logs():
    with pytest.warns(RuntimeWarning, match="log=True"):
        assert ts.dGARMA(np.zeros(100), errorvar=1e-20) == np.inf


@pytest.mark.parametrize("shape", [(3000, 100), (2, 300_000)])
def test_workers_do_not_change_a_bit(shape, rng):
    x = np.where(rng.random(shape) < 0.001, np.nan, rng.standard_normal(shape))
    one, five = (ts.dGARMA(x, log=True, workers=workers, **MODEL) for workers in (1, 5))
    assert_array_equal(one, five)


@pytest.mark.parametrize("length", [30, 300, 40_000])
def test_a_batch_agrees_with_its_rows_alone(length, rng, core):
    x = rng.standard_normal((41, length))
    x[rng.integers(41, size=12), rng.integers(length, size=12)] = np.nan
    for function in (ts.ARMA_residuals, lambda x, **model: ts.dGARMA(x, log=True, **model)):
        # Rows with shared and with own gains round differently.
        alone = [function(row, **MODEL) for row in x]
        assert_allclose(function(x, **MODEL), alone, rtol=1e-14, atol=1e-14)


@pytest.mark.parametrize(
    ("x", "cond", "message"),
    [
        ([1, 2, 3], [True, False], "cond has shape .* length 3"),
        ([1, None, 3], [False, True, False], "position 1, where x is missing"),
        ([1, 2, 3], [0, 2, 1], "not a list of positions"),
        (np.ones((3, 5)), [True, False, False], "axis=0"),
    ],
)
def test_bad_conditions_are_refused(x, cond, message):
    for function in (ts.dGARMA, ts.pGARMA):
        with pytest.raises(ValueError, match=message):
            function(x, cond, ar=0.5)


@pytest.mark.parametrize("ar", [[], [0.9], [0.5, -0.3, 0.1, 0.05, 0.1]], ids=len)
def test_a_long_autoregression_matches_its_differences(ar, rng, core):
    model = {"ar": ar, "mean": 1e6, "errorvar": 4}
    x, p = ts.rGARMA(1, 140_003, **model, rng=rng)[0], max(len(ar), 1)
    errors = np.convolve(x - 1e6, np.r_[1, -np.array(ar)])[p : len(x)] / 2
    expected = ts.dGARMA(x[:p], **model, log=True) + stats.norm.logpdf(errors).sum()
    expected -= len(errors) * np.log(2)
    assert ts.dGARMA(x, **model, log=True) == pytest.approx(expected, rel=1e-13)
    assert_allclose(ts.ARMA_residuals(np.repeat(x, 2)[::2], **model)[p:], errors, atol=1e-13)
    x[-1] = np.nan
    expected -= stats.norm.logpdf(errors[-1]) - np.log(2)
    assert ts.dGARMA(x, **model, log=True) == pytest.approx(expected, rel=1e-13)
    x[100_000] = -9999
    with pytest.warns(RuntimeWarning, match="-9999"):
        ts.dGARMA(x[:-1], **model, log=True)
