"""Masks, scalars and tables, as the real libraries hold them."""

import datetime
import io
import warnings

import astropy.units as u
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute
import pytest
import xarray as xr
from astropy.nddata import CCDData
from astropy.table import MaskedColumn, QTable, Table
from astropy.time import Time
from astropy.utils.masked import Masked
from calls import FUNCTIONS, GAPPY, OF_DATA, VALUES, every_function, pasted, the_warning
from numpy.testing import assert_array_equal
from reference import assert_same_test
from scipy import sparse

import tsextend as ts

with warnings.catch_warnings():
    warnings.filterwarnings("ignore", "numpy.ndarray size changed")
    import netCDF4

MASK = np.isnan(GAPPY)
MASKED = np.ma.array(VALUES, float, mask=MASK)
NULLS = [1, 7, None, 9, 2, 8]


class MasksOnRequest:
    def __array__(self, dtype=None, copy=None):
        return MASKED


GAPPY_FORMS = {
    "astropy Masked": Masked(np.array(VALUES), mask=MASK),
    "astropy Masked items": list(Masked(np.array(VALUES), mask=MASK)),
    "astropy column": MaskedColumn(VALUES, mask=MASK),
    "Dask": da.from_array(MASKED, 4),
    "Dask in xarray": xr.DataArray(da.from_array(MASKED, 4)),
    "Dask series": dd.from_pandas(pd.Series(NULLS, dtype="Int64"), 2),
    "xarray": xr.DataArray(GAPPY, dims="time"),
    "xarray variable": xr.Variable("time", GAPPY),
    "polars": pl.Series(NULLS),
    "polars decimals": pl.Series(NULLS).cast(pl.Decimal(5, 1)),
    "Arrow": pa.array(NULLS),
    "Arrow in chunks": pa.chunked_array([NULLS[:3], NULLS[3:]], pa.float32()),
    "Arrow dictionary": pa.array(NULLS).dictionary_encode(),
    "Arrow dictionaries": pa.chunked_array([NULLS]).dictionary_encode(),
    "Arrow items": list(pa.array(NULLS)),
    "Arrow in pandas": pd.Series(NULLS, dtype="int64[pyarrow]"),
    "Arrow dictionary in pandas": pd.Series(
        pd.arrays.ArrowExtensionArray(pa.array(NULLS).dictionary_encode())
    ),
    "sparse": sparse.coo_array(np.array(GAPPY)),
    "__array__": MasksOnRequest(),
}


@every_function
def test_masks_and_nulls_are_missing_values(function):
    expected = function(np.array(GAPPY))
    for name, form in GAPPY_FORMS.items():
        assert_array_equal(function(form), expected, err_msg=name)


@pytest.mark.parametrize("name", OF_DATA)
def test_a_mask_holds_under_a_unit(name):
    expected = FUNCTIONS[name](np.array(GAPPY))
    for form in (Masked(VALUES * u.Jy, mask=MASK), CCDData(VALUES, mask=MASK, unit="adu")):
        assert_array_equal(FUNCTIONS[name](form), expected)


def test_the_density_of_a_masked_light_curve():
    x = Masked([100.5, 0, 99, 101], mask=[0, 1, 0, 0])
    assert ts.dGARMA(x, mean=100, ar=0.5, log=True) == pytest.approx(-4.737, abs=5e-4)


def test_booleans_may_have_nulls():
    flags, expected = [True, None, False, True], ts.dGARMA([1, np.nan, 0, 1], ar=0.5)
    assert ts.dGARMA(pl.Series(flags), ar=0.5) == ts.dGARMA(pa.array(flags), ar=0.5) == expected


BATCH = np.array([[0, 7, np.nan, 9, 0, 8, 1], [3, 0, 0, 5, 1, 0, 2], [1, 2, 4, 0, 0, 6, 3]])
HIDDEN = np.ma.array(np.nan_to_num(BATCH, nan=55), mask=np.isnan(BATCH))
COLUMNS = {f"t{t}": [None if v != v else int(v) for v in BATCH[:, t]] for t in range(7)}
BATCHES = {
    "csr matrix": sparse.csr_matrix(BATCH),
    "csc array": sparse.csc_array(BATCH),
    "dok array": sparse.dok_array(BATCH),
    "masked Dask": da.from_array(HIDDEN, (2, 3)),
    "Dask of sparse": da.from_array(BATCH, (2, 3)).map_blocks(sparse.csr_matrix),
    "Dask frame": dd.from_pandas(pd.DataFrame(COLUMNS, dtype="Int64"), 2),
    "polars": pl.DataFrame(COLUMNS),
    "lazy polars": pl.LazyFrame(COLUMNS),
    "Arrow table": pa.table(COLUMNS),
    "Arrow batch": pa.RecordBatch.from_pydict(COLUMNS),
    "astropy table": Table(list(HIDDEN.T)),
    "rows": [Masked(HIDDEN.data[0], mask=HIDDEN.mask[0]), pl.Series(BATCH[1]), pa.array(BATCH[2])],
}


@pytest.mark.parametrize("form", BATCHES.values(), ids=BATCHES)
def test_every_batch_is_its_plain_values(form):
    assert_array_equal(ts.dGARMA(form, ar=0.5), ts.dGARMA(BATCH, ar=0.5))
    expected = ts.spectrum_test(BATCH, 99, rng=1)
    for test in (ts.spectrum_test, ts.distributed.spectrum_test):
        assert_same_test(test(form, 99, rng=1), expected)
    draws = ts.distributed.rGARMA(3, 7, form, ar=0.5, rng=1, chunks=2).compute()
    assert_array_equal(draws, ts.rGARMA(3, 7, BATCH, ar=0.5, rng=1))


def test_a_sparse_matrix_too_large_to_fill_is_refused():
    with pytest.raises(MemoryError, match="x as a dense array"):
        ts.dGARMA(sparse.coo_array((10**8, 10**8)))


@pytest.mark.parametrize("fill", [None, -9999.0, 1e20])
def test_a_netcdf_file_with_a_fill_value(fill, tmp_path):
    with netCDF4.Dataset(tmp_path / "x.nc", "w") as file:
        file.createDimension("time", 6)
        file.createVariable("x", "f4", "time", fill_value=fill)[:] = MASKED
    expected = ts.dGARMA(GAPPY, ar=0.5)
    with netCDF4.Dataset(tmp_path / "x.nc") as file:
        assert ts.dGARMA(file["x"], ar=0.5) == ts.dGARMA(file["x"][:], ar=0.5) == expected
    with xr.open_dataset(tmp_path / "x.nc", mask_and_scale=False) as raw:
        _, message = the_warning(ts.dGARMA, raw["x"], ar=0.5)
        assert ts.dGARMA(pasted(message, raw["x"]), ar=0.5) == expected
        with pytest.raises(TypeError, match=r"Dataset.*x\['x'\]"):
            ts.dGARMA(raw)


@pytest.mark.parametrize(
    "scalar",
    [
        xr.DataArray,
        da.from_array,
        np.ma.array,
        pa.scalar,
        lambda value: Masked(np.array(value)),
        lambda value: u.Quantity(value, dtype=type(value)),
        lambda value: dd.from_pandas(pd.Series([value]), 1).max(),
    ],
)
def test_an_array_without_axes_is_a_scalar(scalar):
    options = {"mean": 2.5, "errorvar": 3, "ar": 0.5, "workers": 1, "rng": 4}
    wrapped = {name: scalar(value) for name, value in options.items()}
    assert_array_equal(ts.rGARMA(scalar(2), scalar(3), **wrapped), ts.rGARMA(2, 3, **options))
    actual = ts.dGARMA(scalar(1.5), log=scalar(True), axis=scalar(0))
    assert actual == ts.dGARMA(1.5, log=True)
    assert ts.spectrum_test(VALUES, fs=scalar(4.0), band=(scalar(1), scalar(2))).period == 0.5


def test_a_missing_scalar_is_refused():
    for mean in (np.ma.masked, Masked(np.array(1.0), mask=True), pa.scalar(None, pa.float64())):
        with pytest.raises(ValueError, match="mean must be finite"):
            ts.dGARMA(VALUES, mean=mean)


DAYS = [datetime.date(2020, 1, day) for day in range(1, 7)]
TABLES = {
    "pandas": pd.DataFrame,
    "polars": pl.DataFrame,
    "Arrow": pa.table,
    "astropy": Table,
    "Dask": lambda columns: dd.from_pandas(pd.DataFrame(columns), 2),
}


@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
@pytest.mark.parametrize(
    "labels", [DAYS, np.array(DAYS, "M8[us]"), list("abcdef"), list(map(str, DAYS))]
)
def test_a_column_of_labels_is_named_with_its_mend(table, labels):
    x = table({"a": VALUES, "when": labels, "b": np.array(GAPPY)})
    for test in (ts.spectrum_test, ts.distributed.spectrum_test):
        with pytest.raises(TypeError, match=r"column 'when' of x holds .* the index") as caught:
            test(x, axis=0)
        assert ("axis=0" in str(caught.value)) == (labels[0] != "a")
    assert ts.spectrum_test(pasted(str(caught.value), x), axis=0).pvalue[0] == 0.1


def test_astropy_times_are_dates():
    times = Time(np.array(DAYS, "M8[s]"))
    with pytest.raises(TypeError, match="column 'time' of x holds dates"):
        ts.dGARMA(QTable({"time": times, "flux": VALUES * u.Jy}), axis=0)


HALVES = [1.5, 7.5, np.nan, 9.5, 2.5, 8.5]


def csv(separator=",", decimal=".", missing="", start="", end=""):
    cells = [missing if v != v else str(v).replace(".", decimal) for v in HALVES]
    lines = [f"day{separator}y", *(f"{d}{separator}{c}" for d, c in zip(DAYS, cells, strict=True))]
    return io.BytesIO((start + "\r\n".join(lines) + "\r\n" + end).encode())


@pytest.mark.parametrize("parse_dates", [False, True])
def test_files_that_pandas_reads_rightly(parse_dates):
    def density(file, **options):
        frame = pd.read_csv(file, index_col="day", parse_dates=parse_dates, **options)
        return ts.dGARMA(frame["y"], ar=0.5)

    expected = ts.dGARMA(HALVES, ar=0.5)
    assert density(csv(start="\ufeff", missing="NA", end="\r\n")) == expected
    assert density(csv(";", ","), sep=";", decimal=",") == expected
    x = pd.read_csv(csv(end=",\r\n"), index_col=0, parse_dates=parse_dates)["y"]
    _, message = the_warning(ts.spectrum_test, x)
    assert "none at position 6" in message
    assert_same_test(ts.spectrum_test(pasted(message, x)), ts.spectrum_test(HALVES))


@pytest.mark.parametrize(
    ("file", "options", "fix"),
    [
        ({"separator": ";"}, {}, "sep=';'"),
        ({"separator": "\t"}, {}, r"sep='\\t'"),
        ({"separator": ";", "decimal": ","}, {"sep": ";", "index_col": 0}, "decimal=','"),
        ({"missing": "n.d."}, {"index_col": 0}, r"na_values=\['n.d.'\]"),
        ({"missing": "(2.5)"}, {"index_col": 0}, "a plain number"),
        ({"start": "title,\n"}, {"index_col": 0}, "skiprows"),
        ({"missing": " "}, {"index_col": 0}, r"na_values=\[' '\]"),
    ],
)
def test_a_file_read_with_the_wrong_options_gets_the_right_ones(file, options, fix):
    with pytest.raises(TypeError, match=f"column .* of x holds text.*{fix}"):
        ts.dGARMA(pd.read_csv(csv(**file), **options), axis=0)


def test_a_file_split_at_its_decimal_commas_is_not_taken_in_silence():
    # pandas takes the digits after each comma for the values, and all before it for the index.
    frame = pd.read_csv(csv(";", ","))
    for x in (frame, frame.iloc[:, 0]):
        assert "sep=';'" in the_warning(ts.dGARMA, x, axis=0)[1]


def test_a_saved_index_is_not_taken_for_a_time():
    x = pd.read_csv(io.StringIO(pd.DataFrame(BATCH).to_csv()))
    _, message = the_warning(ts.dGARMA, x)
    assert_array_equal(ts.dGARMA(pasted(message, x)), ts.dGARMA(BATCH))
