"""An array of models gives what a call with each of them gives."""

import warnings

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
import reference
import xarray as xr
from calls import the_warning
from numpy.testing import assert_allclose, assert_array_equal
from reference import assert_same_test, stationary

import tsextend as ts


def predictions(x, **model):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "x has no missing values")
        return ts.ARMA_predict(x, **model)


ORDERS = [(0, 0), (1, 0), (0, 1), (2, 2), (3, 1), (1, 4), (7, 6), (12, 0)]
OF_SERIES = {
    "dGARMA": lambda x, **model: ts.dGARMA(x, log=True, **model),
    "pGARMA": lambda x, **model: ts.pGARMA(x, log=True, rtol=0.1, **model),
    "mean": lambda x, **model: predictions(x, **model)[0],
    "variance": lambda x, **model: predictions(x, **model)[1],
    "residuals": ts.ARMA_residuals,
}
every_function = pytest.mark.parametrize("function", OF_SERIES.values(), ids=OF_SERIES)


def some_models(rng, count, p, q):
    return {
        "mean": rng.normal(0, 3, count),
        "errorvar": rng.uniform(0.2, 5, count),
        "ar": stationary(rng.uniform(-1, 1, (count, p)) * min(0.85, 3 / (p + 1))),
        "ma": rng.uniform(-1.2, 1.2, (count, q)),
    }


def one(models, index):
    return {name: part[index] for name, part in models.items()}


@pytest.mark.parametrize("orders", ORDERS, ids=str)
@pytest.mark.parametrize("gaps", [0, 0.02, 0.3])
def test_densities_equal_dense_algebra(orders, gaps, core, rng):
    models = some_models(rng, 11, *orders)
    x = ts.rGARMA(11, 70, rng=rng, **models)
    x[rng.random(x.shape) < gaps] = np.nan
    cond = (rng.random(x.shape) < gaps) & ~np.isnan(x)
    for mask in (np.zeros_like(cond), cond):
        expected = [reference.log_density(x[i], mask[i], **one(models, i)) for i in range(11)]
        assert_allclose(ts.dGARMA(x, mask, log=True, **models), expected, rtol=1e-9)


@pytest.mark.parametrize("orders", ORDERS, ids=str)
@pytest.mark.parametrize(("length", "gaps"), [(1, 0), (3, 0), (40, 0.2), (700, 0), (700, 0.001)])
def test_each_row_equals_its_own_call(orders, length, gaps, core, rng):
    models = some_models(rng, 19, *orders)
    x = ts.rGARMA(19, length, rng=1, **models)
    for i in (0, 7, 18):
        assert_allclose(x[i], ts.rGARMA(19, length, rng=1, **one(models, i))[i], rtol=0, atol=1e-10)
    x[rng.random(x.shape) < gaps] = np.nan
    for name in ("dGARMA", "mean", "variance", "residuals"):
        expected = [OF_SERIES[name](x[i], **one(models, i)) for i in range(19)]
        assert_allclose(OF_SERIES[name](x, **models), expected, rtol=1e-11, atol=1e-10)


@pytest.mark.parametrize("gaps", [0, 0.1])
def test_delicate_models_keep_their_accuracy_among_mild_ones(gaps, core, rng):
    near = 1 - 1e-5
    ar = [[0.5, 0], [2 * near, -(near**2)], [near, 0], [0, 0], [1 - 1e-8, 0], [0.1, 0.2], [0, 0]]
    ma = [[0, 0, 0], [0, 0, 0], [-near, 0, 0], [-3, 3, -1], [0.5, 0, 0], [2, 1, 0], [1e6, 0, 0]]
    models = {"ar": np.array(ar), "ma": np.array(ma)}
    x = ts.rGARMA(7, 400, rng=1, **models)
    for i, row in enumerate(x):
        alone = ts.rGARMA(7, 400, rng=1, **one(models, i))[i]
        assert_allclose(row, alone, rtol=0, atol=1e-11 * np.abs(alone).max())
    x[rng.random(x.shape) < gaps] = np.nan
    expected = [ts.dGARMA(x[i], log=True, **one(models, i)) for i in range(7)]
    assert_allclose(ts.dGARMA(x, log=True, **models), expected, rtol=1e-10)


@pytest.mark.parametrize("own_conditions", [False, True])
def test_conditional_draws_equal_their_own_calls(own_conditions, core, rng):
    models = some_models(rng, 9, 2, 1)
    shape = (9, 30) if own_conditions else (30,)
    known = np.where(rng.random(shape) < 0.2, rng.standard_normal(shape), np.nan)
    expected = [ts.rGARMA(9, 30, known, rng=1, **one(models, i))[i] for i in range(9)]
    assert_allclose(ts.rGARMA(9, 30, known, rng=1, **models), expected, rtol=0, atol=1e-11)


@pytest.mark.parametrize("options", [{}, {"lower": -6}, {"complement": True}], ids=str)
def test_probabilities_equal_their_own_calls(options, rng):
    models = some_models(rng, 5, 1, 1)
    x, cond = rng.uniform(3, 6, (5, 8)), np.arange(8) == 2
    found = ts.pGARMA(x, cond, log=True, return_error=True, **options, **models)
    for i in range(5):
        alone = ts.pGARMA(x[i], cond, log=True, return_error=True, **options, **one(models, i))
        assert (found[0][i], found[1][i]) == alone


def test_autocovariances_have_the_models_axes_first(rng):
    ar, ma = stationary(rng.uniform(-0.8, 0.8, (2, 1, 2))), rng.standard_normal((3, 1))
    found = ts.ARMA_acf(5, ar, ma)
    for i, j in np.ndindex(2, 3):
        assert_allclose(found[i, j], reference.autocovariance(5, ar[i, 0], ma[j]), rtol=1e-12)
    assert_allclose(ts.ARMA_acf(5, ar, ma, corr=True), found / found[..., :1], rtol=1e-14)
    with pytest.raises(ValueError, match="this function takes one"):
        ts.ARMA_var(5, ar=ar)


def test_the_spectrum_test_takes_each_series_own_noise(rng):
    models = some_models(rng, 6, 2, 1)
    noise = {"ar": models["ar"], "ma": models["ma"]}
    x = ts.rGARMA(6, 40, rng=1, **models)
    x[2, 5] = np.nan
    found = ts.spectrum_test(x, 999, rng=1, **noise)
    for i in range(6):
        alone = ts.spectrum_test(x[i], 999, rng=1, **one(noise, i))
        assert_same_test(found, alone, row=i, skip=["qvalue"])
    assert_array_equal(found.to_frame()["ar2"], noise["ar"][:, 1])
    assert "6 real series" in str(found)
    assert ts.spectrum_test(x[0], 999, rng=1, **noise).pvalue[0] == found.pvalue[0]


@every_function
def test_models_broadcast_against_the_other_axes(function, rng):
    x = rng.standard_normal((3, 6))
    x[1, 2] = np.nan
    phi, means = np.array([-0.5, 0.1, 0.4, 0.8]), np.array([1.0, 2, 3])
    found = function(x, ar=phi[:, None, None], ma=0.3, mean=means)
    for i, j in np.ndindex(4, 3):
        assert_allclose(found[i, j], function(x[j], ar=phi[i], ma=0.3, mean=means[j]), rtol=1e-12)
    assert_allclose(function(x[0], ar=phi[:, None], ma=0.3, mean=1), found[:, 0], rtol=1e-12)
    by_column = function(x.T, axis=0, ar=phi[0], ma=0.3, mean=means)
    assert_allclose(by_column.T, found[0], rtol=1e-12)
    assert function(x[:0], ar=np.zeros((0, 1))).shape[0] == 0


def test_draws_broadcast_against_n():
    phi = np.array([0.2, 0.5, 0.8])
    grid = ts.rGARMA(4, 5, ar=phi[:, None, None], rng=1)
    assert_array_equal(grid.reshape(12, 5), ts.rGARMA(12, 5, ar=phi.repeat(4)[:, None], rng=1))
    assert ts.rGARMA(1, 5, ar=phi[:, None]).shape == (3, 5)
    with pytest.raises(ValueError, match=r"shape \(3,\).*against n"):
        ts.rGARMA(4, 5, ar=phi[:, None])


def test_a_flat_ar_is_one_model_whatever_its_length(rng):
    x = rng.standard_normal((2, 9))
    expected = [ts.dGARMA(row, ar=[0.3, 0.2]) for row in x]
    assert_allclose(ts.dGARMA(x, ar=np.array([0.3, 0.2])), expected, rtol=1e-13)


@every_function
def test_a_model_of_nan_gives_nan_and_spares_the_rest(function, core, rng):
    models, x = some_models(rng, 5, 1, 1), rng.standard_normal((5, 6))
    x[:, 3] = np.nan
    expected = function(x, **models)
    for part in models.values():
        part[2] = np.nan
    found = function(x, **models)
    assert np.isnan(found[2] if found.ndim == 1 else found[2, 3]).all()
    assert_allclose(np.delete(found, 2, 0), np.delete(expected, 2, 0), rtol=1e-13)
    assert_array_equal(function(x[2], **one(models, 2)), found[2])


def test_draws_and_tests_under_a_model_of_nan(rng):
    ar = np.array([[0.5], [np.nan], [0.2]])
    for known in (None, {0: 1}):
        draws = ts.rGARMA(3, 4, known, ar=ar, rng=1)
        assert_array_equal(np.isnan(draws[:, 1:]), np.isnan(ar).repeat(3, 1))
    assert_array_equal(np.isnan(ts.ARMA_acf(2, ar)), np.isnan(ar).repeat(2, 1))
    result, text = the_warning(ts.spectrum_test, rng.standard_normal((3, 12)), 99, ar=ar)
    assert_array_equal(np.isnan(result.pvalue), [False, True, False])
    assert "(at 1)" in text


@every_function
@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"ar": [1.2, 0]}, "not stationary"),
        ({"ar": [0.7, 0.3]}, "not stationary"),
        ({"ar": [0.5, np.nan]}, "ar must hold finite"),
        ({"ma": [np.inf]}, "ma must hold finite"),
        ({"errorvar": 0}, "errorvar"),
        ({"mean": np.nan}, "mean"),
    ],
    ids=str,
)
def test_an_error_names_the_model(function, change, words, rng):
    models = some_models(rng, 40, 2, 1)
    for name, value in change.items():
        models[name][[21, 33]] = value
    x = rng.standard_normal((40, 4))
    with pytest.raises(ValueError, match=f"in model 21, .*{words}"):
        function(x, **models)
    square = {name: part.reshape(4, 10, *part.shape[1:]) for name, part in models.items()}
    with pytest.raises(ValueError, match=rf"in model \(2, 1\), .*{words}"):
        function(x.reshape(4, 10, 4), **square)


def test_a_bad_model_is_named_by_its_own_place_and_not_by_that_of_a_series():
    ar = np.array([0.5, 1.5])[:, None, None]
    for call in (lambda: ts.dGARMA(np.ones((3, 4)), ar=ar), lambda: ts.rGARMA(3, 4, ar=ar)):
        with pytest.raises(ValueError, match=r"in model \(1, 0\), "):
            call()


def test_shapes_that_do_not_meet_are_explained():
    x = np.zeros((3, 6))
    with pytest.raises(ValueError, match=r"shape \(4,\).*\(3,\); pass one model"):
        ts.dGARMA(x, mean=np.zeros(4))
    with pytest.raises(ValueError, match="cannot vary in time"):
        ts.dGARMA(x, mean=np.zeros(6))
    with pytest.raises(ValueError, match=r"\(3,\) from ar, \(2,\) from mean"):
        ts.dGARMA(x, ar=np.zeros((3, 1)), mean=np.zeros(2))


@every_function
def test_one_series_with_as_many_means_as_values_gets_a_warning(function):
    found, text = the_warning(function, [1.0, 2, 3], mean=[1.0, 2, 3])
    assert len(found) == 3
    assert "taken as 3 models" in text
    assert len(function([1.0, 2, 3], errorvar=[1.0, 2, 3])) == 3


def test_workers_do_not_change_a_bit(rng):
    models = some_models(rng, 5003, 2, 2)
    x = ts.rGARMA(5003, 100, rng=1, workers=1, **models)
    assert_array_equal(ts.rGARMA(5003, 100, rng=1, workers=3, **models), x)
    x[::7, 50] = np.nan
    for function in (OF_SERIES["dGARMA"], OF_SERIES["mean"], ts.ARMA_residuals):
        assert_array_equal(function(x, workers=3, **models), function(x, workers=1, **models))


def test_models_come_in_any_form_and_are_not_changed(rng):
    x = rng.standard_normal((3, 8))
    ar, mean = np.array([[0.5, 0.25], [0, -0.5], [0.125, 0]]), np.array([1, 2, 3])
    expected = ts.dGARMA(x, ar=ar, mean=mean.astype(float))
    ar.flags.writeable = False
    for form in (ar.tolist(), ar.astype("f4"), np.asfortranarray(ar), pd.DataFrame(ar)):
        assert_array_equal(ts.dGARMA(x, ar=form, mean=pd.Series(mean)), expected)
    assert_allclose(ts.dGARMA(x * u.m, ar=ar, mean=100 * mean * u.cm), expected, rtol=1e-13)


def test_named_axes_are_matched_by_name(rng):
    x = xr.DataArray(rng.standard_normal((3, 3, 8)), dims=("lat", "lon", "time"))
    mean = xr.DataArray(rng.standard_normal((3, 3)), dims=("lon", "lat"))
    ar = xr.DataArray([[0.1], [0.4], [0.7]], dims=("lat", "lag"))
    expected = ts.dGARMA(x.values, mean=mean.values.T, ar=ar.values[:, None])
    assert_array_equal(ts.dGARMA(x, mean=mean, ar=ar), expected)


def test_labels_in_another_order_get_a_warning(rng):
    frame = pd.DataFrame(rng.standard_normal((8, 3)), columns=list("abc"))
    _, text = the_warning(ts.dGARMA, frame, mean=frame.mean()[::-1], axis=0)
    assert "mean" in text
    assert "order" in text
