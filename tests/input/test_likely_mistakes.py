"""Fill values and lag polynomials."""

import astropy.units as u
import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from calls import FUNCTIONS, GAPPY, OF_DATA, VALUES, pasted, the_warning
from numpy.testing import assert_array_equal

import tsextend as ts

FILLS = [1e20, -1e20, 9.97e36, 9.969209968386869e36, -9999, -999.9, -32768]


def filled(fill, dtype=float):
    return np.nan_to_num(GAPPY, nan=fill).astype(dtype)


@pytest.mark.parametrize("name", OF_DATA)
@pytest.mark.parametrize("fill", [9.97e36, -9999])
def test_every_function_warns_of_a_fill_value(name, fill):
    assert "at position 2, far from" in the_warning(FUNCTIONS[name], filled(fill))[1]


@pytest.mark.parametrize("dtype", ["f4", ">f8"])
@pytest.mark.parametrize("fill", FILLS)
def test_the_mend_makes_a_fill_value_missing(fill, dtype):
    values = filled(fill, dtype)
    native = values.astype(dtype[-2:])
    forms = [values.tolist(), pd.Series(native), xr.DataArray(values), da.from_array(native)]
    for x in (values, native * u.K, *forms):
        _, message = the_warning(ts.dGARMA, x)
        assert ts.dGARMA(pasted(message, x)) == ts.dGARMA(GAPPY)


@pytest.mark.parametrize("function", [ts.dGARMA, ts.ARMA_residuals, ts.intensity])
@pytest.mark.parametrize("shape", [(1, 1), (1, 3), (1, 70_001), (37, 30), (3, 300), (40, 40_000)])
def test_a_fill_value_is_found_wherever_it_lies(core, function, shape, rng):
    x = 280 + rng.standard_normal(shape)
    x[:, 1:-1:7] = np.nan
    options = {"scaled": False} if function is ts.intensity else {"ar": 0.5, "mean": 280}
    for row, position in [(0, 0), (-1, -1), *rng.integers(0, shape, (3, 2))]:
        faulty = x.copy()
        faulty[row, position] = -9999
        assert f"(at {row % shape[0]})" in the_warning(function, faulty, **options)[1]


def test_a_lazy_batch_warns_once(rng):
    x = 280 + rng.standard_normal((6, 5, 20))
    x[1, 2, 3] = x[5, 0, 0] = 1e20
    _, message = the_warning(ts.distributed.spectrum_test, da.from_array(x, 4), 99)
    assert "in 2 of 30 series (at (1, 2), (5, 0))" in message


def test_large_values_that_belong_are_quiet(rng):
    wide = np.append(rng.integers(-20_000, 20_000, 50), -9999)
    for x in (wide, np.multiply(VALUES, 1e20), filled(3e20), filled(-9998), filled(9999)):
        assert np.isfinite(ts.dGARMA(x, log=True))
        assert np.isfinite(ts.intensity(x)).all()
    assert ts.pGARMA(filled(1e20), mean=5, lower=-1e20) == ts.pGARMA(GAPPY, mean=5)


@pytest.mark.parametrize(
    "function",
    [
        lambda ar: ts.ARMA_acf(3, ar),
        lambda ar: ts.ARMA_var(3, ar=ar),
        lambda ar: ts.dGARMA(VALUES, ar=ar),
        lambda ar: ts.rGARMA(1, 3, ar=ar, rng=1),
        lambda ar: ts.distributed.rGARMA(4, 3, ar=ar, rng=1, chunks=1).compute(),
        lambda ar: ts.distributed.spectrum_test([VALUES] * 2, ar=ar).statistic,
    ],
)
def test_a_lag_polynomial_is_pointed_out_and_used_as_given(function):
    result, message = the_warning(function, [1, -0.5])
    assert "statsmodels" in message
    assert "pass ar=[0.5]" in message
    np.testing.assert_allclose(result, function([1 - 1e-15, -0.5]), rtol=1e-12)
    with pytest.raises(ValueError, match="statsmodels"):
        function([1, 0.5])


def test_an_ma_part_may_start_with_1():
    assert_array_equal(ts.ARMA_acf(2, ma=[1, 0.5]), [2.25, 1.5])


@pytest.mark.parametrize("shape", [(1, 50), (20, 50), (1, 100_000)])
def test_a_fill_value_is_found_under_any_model(shape, rng):
    x = 280 + rng.standard_normal(shape)
    x[-1, 30:40] = -999
    inflated = {"mean": x.mean(), "errorvar": x.var()}
    for model in (inflated, {"errorvar": 1e12}, {"mean": -999}, {"ar": 0.999999}, {"ma": [9, 5]}):
        for function in (ts.dGARMA, ts.ARMA_residuals):
            assert "fill value" in the_warning(function, x, **{"mean": 280, **model})[1]
