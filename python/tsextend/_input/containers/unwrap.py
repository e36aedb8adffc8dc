"""Opens the containers of other libraries: lazy, wrapped and sparse arrays, and tables."""

import math
import sys
from typing import Any

import numpy as np

from ..._base.libraries import is_a
from ..._simd import core

DASK_FRAMES = ("dask.DataFrame", "dask.Series")
TABLES = (
    "pandas.DataFrame",
    "polars.DataFrame",
    "pyarrow.Table",
    "pyarrow.RecordBatch",
    "astropy.Table",
)
XARRAYS = ("xarray.DataArray", "xarray.Variable")

_SPARSE = ("scipy.spmatrix", "scipy.sparray", "sparse.SparseArray")
_WRAPPERS = (
    *XARRAYS,
    *_SPARSE,
    "dask.DaskMethodsMixin",
    "pint.PlainQuantity",
    "polars.LazyFrame",
    "polars.Series",
    "pyarrow.Scalar",
    "xarray.Dataset",
)


def unwrapped(value: object, name: str) -> Any:
    """Return what a container holds, where NumPy would lose its mask or could not read it."""
    if is_a(value, "pandas.Series") and isinstance(value.dtype, np.dtype):
        return value.values  # Converting the Series with NumPy would take five times as long.
    while is_a(value, *_WRAPPERS):
        value = _contents(value, name)
    # Without this cast, NumPy reads each null of a chunked dictionary array as its last value.
    if is_a(value, "pyarrow.Array", "pyarrow.ChunkedArray") and hasattr(value.type, "index_type"):
        return value.cast(value.type.value_type)
    return value


def loaded_frame(value: object) -> tuple[Any, str]:
    """Return a lazy frame computed, and the code that does so; and anything else as it is."""
    if is_a(value, "polars.LazyFrame"):
        return value.collect(), ".collect()"
    return (value.compute(), ".compute()") if is_a(value, *DASK_FRAMES) else (value, "")


def column_names(table: Any) -> Any:
    """Return a pandas index, or a list."""
    if is_a(table, "astropy.Table"):
        return table.colnames
    return table.columns if is_a(table, *TABLES[:2]) else table.column_names


def columns(table: Any) -> list[Any]:
    """Return the columns in order, even where their names repeat."""
    if is_a(table, "pandas.DataFrame"):
        return [column for _, column in table.items()]
    if is_a(table, "polars.DataFrame"):
        return list(table.get_columns())
    return list(table.itercols() if is_a(table, "astropy.Table") else table.columns)


def split_time_series(table: Any) -> tuple[Any, Any]:
    """Return the times of an astropy TimeSeries or BinnedTimeSeries, and a table of the rest."""
    is_binned = is_a(table, "astropy.BinnedTimeSeries")
    clock = ("time_bin_start", "time_bin_size") if is_binned else ("time",)
    names = [name for name in table.colnames if name not in clock]
    rest = sys.modules["astropy.table"].QTable({name: table[name] for name in names}, copy=False)
    return table.time_bin_center if is_binned else table.time, rest


def _contents(value: Any, name: str) -> Any:
    if is_a(value, "xarray.Dataset"):
        first = next(iter(value.data_vars), "variable")
        raise TypeError(
            f"{name} is a Dataset, which may hold several variables; pass one, as in "
            f"`{name}[{first!r}]`"
        )
    if is_a(value, *XARRAYS):
        return value.data
    if is_a(value, *_SPARSE):
        core.require_memory(
            float(math.prod(value.shape)) * value.dtype.itemsize, f"{name} as a dense array"
        )
        return value.todense()
    if is_a(value, "pint.PlainQuantity"):
        return value.magnitude
    if is_a(value, "polars.Series"):
        return value.to_numpy()
    if is_a(value, "pyarrow.Scalar"):
        return value.as_py()
    return value.collect() if is_a(value, "polars.LazyFrame") else value.compute()
