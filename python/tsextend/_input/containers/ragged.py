"""Recognises a list of series, whose lengths may differ, in any container."""

from typing import Any

import numpy as np

from ..._base.libraries import is_a


def listed_rows(value: Any) -> list[Any] | None:
    """Return the items of a sequence of series, or None if it is anything else."""
    if type(value) is np.ndarray and value.dtype.kind != "O":
        return None
    if is_a(value, "pandas.GroupBy"):
        raise TypeError("a groupby is not a list of series; pass the columns of its `.agg(list)`")
    if is_a(value, "polars.Series") and is_a(value.dtype, "polars.List", "polars.Array"):
        return [[] if row is None else row for row in value] or None
    if is_a(value, "pyarrow.Array", "pyarrow.ChunkedArray") and "list" in str(value.type)[:16]:
        return [[] if row.values is None else row.values for row in value] or None
    holds_objects = getattr(getattr(value, "dtype", None), "kind", "") == "O"
    is_column = holds_objects and is_a(value, "numpy.ndarray", "pandas.Series") and value.ndim == 1
    if not (is_column or isinstance(value, list | tuple)) or len(value) == 0:
        return None
    return list(value) if all(map(_is_series, value)) else None


def _is_series(item: object) -> bool:
    if isinstance(item, list | tuple):
        return (
            not item
            or not isinstance(item[0], list | tuple | np.ndarray)
            or np.shape(item[0]) == ()
        )
    if isinstance(item, str | bytes) or not hasattr(item, "__len__"):
        return False
    return len(getattr(item, "shape", [None])) == 1
