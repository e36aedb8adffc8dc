"""Named axes on the way in, and coordinates on the way out."""

import pickle
import warnings

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from calls import pasted, predicted, the_warning
from numpy.testing import assert_array_equal
from reference import assert_same_test, run_python

import tsextend as ts

DAYS = pd.date_range("2020", periods=12)
CUBE = xr.DataArray(
    np.random.default_rng(1).standard_normal((12, 2, 3)),
    dims=("time", "lat", "lon"),
    coords={
        "time": DAYS,
        "lat": ("lat", [10.0, -5.0], {"units": "degrees_north", "range": np.array([-90, 90])}),
        "area": (("lon", "lat"), np.arange(6.0).reshape(3, 2)),
        "site": ("lon", np.array(["a", None, "c"], object)),
        "height": 2.0,
        "season": ("time", np.arange(12) // 3),
    },
    name="tas",
)


def cycle_power(module, x, **axis):
    """Return the power at positions, so that every form of the cube gives the same."""
    length = 12 if axis else len(x.columns) if hasattr(x, "columns") else x.shape[-1]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "cannot test")  # rows of three values
        return module.cycle_test(x, np.arange(length), periods=5, sims=0, **axis).statistic


FUNCTIONS = {
    "dGARMA": ts.dGARMA,
    "pGARMA": ts.pGARMA,
    "ARMA_predict": predicted,
    "ARMA_residuals": ts.ARMA_residuals,
    "intensity": ts.intensity,
    "spectrum_test": lambda x, **axis: ts.spectrum_test(x, 9, **axis).statistic,
    "distributed": lambda x, **axis: ts.distributed.spectrum_test(x, 9, **axis).statistic,
    "cycle_test": lambda x, **axis: cycle_power(ts, x, **axis),
    "distributed.cycle_test": lambda x, **axis: cycle_power(ts.distributed, x, **axis),
    "plot": lambda x, **axis: ts.plot(x, **axis).axes[1].lines[0].get_ydata(),
}
every_function = pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)


@every_function
def test_an_axis_may_be_named(function):
    expected = function(CUBE.values, axis=0)
    for x in (CUBE, CUBE.chunk(time=5), CUBE.variable):
        assert_array_equal(function(x, axis="time"), expected)
    with pytest.raises(ValueError, match="'day' is not a dimension of x; use one of 'time', 'lat'"):
        function(CUBE, axis="day")
    with pytest.raises(TypeError, match="only xarray"):
        function(CUBE.values, axis="time")


@every_function
def test_time_along_another_axis_is_pointed_out_once(function):
    frame = CUBE.isel(lat=0).to_pandas().set_axis(list("abc"), axis=1)
    for x in (CUBE, CUBE.chunk(), CUBE.drop_vars("time")):
        assert "pass axis='time'" in the_warning(function, x)[1]
    assert "pass axis='day'" in the_warning(function, CUBE.rename(time="day"))[1]
    for x in (frame, dd.from_pandas(frame, 2), frame.set_axis(DAYS.astype(str))):
        assert "pass axis=0" in the_warning(function, x)[1]
    table = pl.DataFrame({"year": range(2000, 2012), **frame.to_dict("list")})
    fixed = pasted(the_warning(function, table)[1], table)
    assert_array_equal(function(fixed, axis=0), function(frame, axis=0))


def test_a_named_axis_is_meant():
    assert ts.dGARMA(CUBE, axis="lon").shape == (12, 2)


def test_conditions_with_time_down_their_rows_are_pointed_out():
    square = pd.DataFrame(np.full((12, 12), np.nan), DAYS)
    assert "transpose" in the_warning(ts.rGARMA, 12, 12, square)[1]


def test_limits_and_masks_are_matched_by_the_names_of_their_axes():
    x = CUBE.isel(time=slice(3))
    lower, cond = x.min(("lat", "lon")) - 1, (x > 1).transpose("lon", "lat", "time")
    expected = ts.pGARMA(x.values, (x > 1).values, lower=lower.values[:, None, None], axis=0)
    assert_array_equal(ts.pGARMA(x, cond, lower=lower, axis="time"), expected)
    with pytest.raises(ValueError, match=r"lower has the sizes \{'time': 2"):
        ts.pGARMA(x, lower=lower[:2], axis="time")


def test_a_mask_in_another_order_is_pointed_out():
    x = CUBE[:, 0, 0].to_pandas()
    assert "another order" in the_warning(ts.dGARMA, x, x.sort_values() > 1)[1]
    assert ts.dGARMA(x, x > 1) == ts.dGARMA(x, (x > 1).shift(1, "D"))


@pytest.mark.parametrize("test", [ts.spectrum_test, ts.distributed.spectrum_test])
def test_a_result_goes_back_onto_the_cube(test):
    result = test(CUBE.chunk(lon=2), 99, axis="time", fit_ar=1, rng=1)
    plain = ts.spectrum_test(CUBE.values, 99, axis=0, fit_ar=1, rng=1)
    assert_same_test(result, plain)
    dataset = result.to_xarray()
    expected = CUBE.isel(time=0).drop_vars(["time", "season"]).copy(data=plain.pvalue)
    xr.testing.assert_identical(dataset["pvalue"], expected.rename("pvalue"))
    assert_array_equal(dataset["ar"].sel(ar_lag=1), plain.ar[..., 0])
    assert set(dataset) == {*plain.to_frame(), "ar"} - {"ar1"}
    assert result.to_frame().loc[(-5.0, 2), "pvalue"] == plain.pvalue[1, 2]
    assert "series tas with" in str(result)
    assert "\n-5.0, 2 " in str(result)
    xr.testing.assert_identical(pickle.loads(pickle.dumps(result)).to_xarray(), dataset)
    assert b"xarray" not in pickle.dumps(result)


def test_a_coordinate_may_name_the_data():
    x = CUBE[:, 0, 0]
    assert "series a with" in str(ts.spectrum_test(x, 9, name=x.site))


def test_a_result_shares_nothing_with_its_input_or_its_dataset():
    x = CUBE.copy(deep=True)
    result = ts.spectrum_test(x, 9, axis="time")
    before = result.to_xarray().copy(deep=True)
    for each in (x, result.to_xarray()):
        each["area"].values[:] = -1
        each["lat"].attrs["units"] = "?"
    result.to_xarray()["pvalue"].values[:] = 2
    xr.testing.assert_identical(result.to_xarray(), before)


def test_every_kind_of_input_gives_a_dataset():
    def pvalues(x, axis=0):
        return ts.spectrum_test(x, 9, axis=axis).to_xarray()["pvalue"]

    table = CUBE[:, 0].values
    assert pvalues(CUBE[:, 1, 0]).coords["lat"] == -5
    assert pvalues(table[:, 0]).dims == ()
    assert pvalues(table).dims == ("series",)
    assert pvalues(CUBE.values).dims == ("dim_0", "dim_1")
    assert list(pvalues(pl.DataFrame(table, list("abc")))["series"]) == list("abc")
    genes = pd.DataFrame(table.T, pd.Index(list("abc"), name="gene"))
    assert list(pvalues(genes, 1)["gene"]) == list("abc")
    assert list(pvalues(dd.from_pandas(genes, 2), 1)["gene"]) == list("abc")
    levels = genes.set_axis(pd.MultiIndex.from_arrays([[1, 1, 2], list("aba")]))
    assert pvalues(levels, 1).sel(series=(2, "a")).ndim == 0
    assert pvalues(CUBE.stack(cell=("lat", "lon"))).unstack().shape == (2, 3)
    assert list(pvalues(CUBE.rename(lat="period"))["period_label"]) == [10, -5]


def test_intensities_go_back_onto_the_cube():
    result = ts.intensity(CUBE, axis="time", fs=12)
    values = result.to_xarray()["values"]
    assert values.dims == ("lat", "lon", "frequencies")
    assert values.sel(lat=-5, frequencies=3)[2] == result[3, 1, 2]
    assert [panel.get_title() for panel in result.plot().axes][:2] == ["10.0, 0", "10.0, 1"]


def test_no_library_is_loaded_but_the_one_that_was_passed():
    code = """
import sys, polars, tsextend as ts
x = polars.DataFrame({"a": [1, 7, 3, 9, 2, 8], "b": [1, 7, None, 9, 2, 8]})
print(ts.spectrum_test(x, axis=0), ts.dGARMA(x.transpose(column_names=map(str, range(6)))))
print({"pandas", "xarray", "dask", "astropy", "scipy", "pyarrow", "pint"} & set(sys.modules))
"""
    assert run_python(code).endswith("set()")
