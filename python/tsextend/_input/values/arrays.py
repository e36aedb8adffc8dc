"""Turns any form of numeric input into a plain array, with NaN for what is missing.

A numeric array is passed on as it is, since the core reads every dtype and layout.
"""

import math
import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._base.libraries import is_a
from ..._base.messages import shown
from ..._base.types import Array, Floats
from ..._simd import core
from ..containers.container import Container
from ..containers.quantities import DEEPEST_NESTING
from ..containers.unwrap import TABLES, column_names, columns, unwrapped
from .refusals import DATE_TYPES, NotNumbers, refuse, refuse_column

_PLAIN_TYPES = frozenset({float, int, bool, complex, np.float64})


def as_array(value: object, name: str, *, allow_complex: bool = False) -> Array:
    """Return `value`, which may be an opened Container, as a numeric or boolean array."""
    if type(value) is np.ndarray and value.dtype.kind in "fiub":
        return value
    array = _convert(value, name, 0)
    if array.dtype.kind == "c" and not allow_complex:
        raise TypeError(f"{name} is complex, but must be real here; pass its .real or .imag part")
    return array


def is_scalar_array(value: object) -> bool:
    """Say whether `value` is an array without axes, of any library."""
    if isinstance(value, np.generic):
        return False
    if is_a(value, "pyarrow.Scalar", "dask.Scalar"):
        return True
    return hasattr(type(value), "__array__") and getattr(value, "ndim", None) == 0


def _convert(value: object, name: str, depth: int) -> Array:
    if type(value) is Container:
        contents = value.contents
    else:
        contents = value if isinstance(value, list | tuple) else unwrapped(value, name)
    if type(contents) is np.ndarray:
        return _from_array(contents, name)
    if isinstance(contents, list | tuple):
        return _from_sequence(contents, name, depth)
    if is_a(contents, *TABLES):
        return _from_table(contents, name)
    if is_a(contents, "astropy.TimeBase"):
        refuse(contents.ravel()[0] if contents.size else contents, name)
    # Subclasses are kept, since an `__array__` method may return a masked array.
    array: Any = np.asanyarray(contents)
    if type(array) is np.ndarray:
        return _from_array(array, name)
    if is_a(array, "astropy.Masked"):
        return _from_masked(np.asarray(array.unmasked), array.mask, name)
    if is_a(array, "numpy.MaskedArray"):
        return _from_masked(np.asarray(array.data), np.ma.getmaskarray(array), name)
    return _from_array(np.asarray(array), name)


def _from_array(array: Array, name: str) -> Array:
    kind = array.dtype.kind
    if kind in "fiubc":
        return array
    if kind == "O":
        return np.array([_number(item, name, array) for item in array.flat]).reshape(array.shape)
    if kind in "SUTMm" and array.size:
        refuse(array.flat[0], name, array.flat)
    raise TypeError(f"{name} has dtype {array.dtype}, which is not numeric; pass numbers")


def _from_masked(data: Array, mask: Array, name: str) -> Array:
    if data.dtype.kind == "O":
        return _from_array(np.where(mask, math.nan, data), name)
    data = _from_array(data, name)
    return np.where(mask, math.nan, data) if mask.any() else data


def _from_table(table: Any, name: str) -> Array:
    if is_a(table, "pandas.DataFrame"):
        kinds = {dtype.kind if isinstance(dtype, np.dtype) else "O" for dtype in set(table.dtypes)}
        if kinds <= set("fiuc") or kinds == {"b"}:
            return np.asarray(table)
    arrays = []
    for label, column in zip(column_names(table), columns(table), strict=True):
        where = f"column {label!r} of {name}"
        try:
            arrays.append(_convert(column, where, 0))
        except NotNumbers as error:
            refuse_column(error, table, label, name)
        if arrays[-1].ndim != 1:
            raise ValueError(f"{where} holds arrays, not numbers; pass that column alone")
    return np.stack(arrays).T if arrays else np.empty((len(table), 0))


def _from_sequence(items: Sequence[object], name: str, depth: int) -> Array:
    types = set(map(type, items))
    if types <= _PLAIN_TYPES:
        return _from_array(np.array(items), name)
    if not any(hasattr(each, "__len__") and each is not str for each in types):
        return np.array([_number(item, name, items) for item in items])
    if depth == DEEPEST_NESTING:
        raise ValueError(f"{name} is nested more than {depth} deep; pass a series or rows of them")
    # Each row is converted alone. NumPy would drop their masks, and not say which is ragged.
    rows = [_convert(item, name, depth + 1) for item in items]
    for number, row in enumerate(rows):
        if row.shape != rows[0].shape:
            raise ValueError(
                f"{name} is ragged: row 0 has shape {rows[0].shape} and row {number} has shape "
                f"{row.shape}; give every row the same length, with NaN for missing values"
            )
    return np.array(rows)


def _number(item: object, name: str, among: Any) -> float | complex:
    if type(item) is float:
        return item
    if isinstance(item, DATE_TYPES) or not isinstance(item, numbers.Number | np.bool_):
        if item is None or is_a(item, "pandas.NAType"):
            return math.nan
        if is_scalar_array(item):
            return _number(_convert(item, name, 0).item(), name, ())
        refuse(item, name, getattr(among, "flat", among))
    number: Any = item
    try:
        return complex(number) if isinstance(item, complex | np.complexfloating) else float(number)
    except OverflowError:
        raise ValueError(f"{name} holds {shown(item)}, too large for a float; rescale it") from None


def padded(rows: Sequence[Array], name: str) -> Floats:
    """Return the rows as one table."""
    lengths = np.array([len(row) for row in rows])
    core.require_memory(9.0 * len(rows) * lengths.max(), f"{name}, padded to its longest series")
    table = np.full((len(rows), lengths.max()), np.nan)
    table[np.arange(table.shape[1]) < lengths[:, None]] = np.concatenate(rows)
    return table
