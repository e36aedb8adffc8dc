"""Reads the labels of a batch that Dask holds, and leaves its values on the workers."""

import math
from typing import Any

import dask
import dask.array as da
import numpy as np

from .._base.libraries import is_a
from .._base.types import Array
from .._input.arguments.series import Series, as_labelled_series
from .._input.containers.axes import Axes, axes_of
from .._input.containers.quantities import unit_of
from .._input.containers.unwrap import XARRAYS
from .._input.values.arrays import as_array


def read_lazy_series(
    x: object, axis: object, name: str = "x", *, allow_complex: bool = False
) -> Series | None:
    """Return the series with a Dask array as their data, or None unless Dask holds a batch."""
    axes: Axes | None
    if is_a(x, "dask.DataFrame"):
        data, index = _from_frame(x, name, allow_complex)
        axes = Axes(x, (None, None), (index, x.columns), conversion=".compute()")
    else:
        data, axes = x.data if is_a(x, *XARRAYS) else x, axes_of(x)
        data = data.magnitude if is_a(data, "pint.PlainQuantity") else data
        if not isinstance(data, da.Array) or data.ndim < 2:
            return None
        as_array(np.zeros(1, data.dtype), name, allow_complex=allow_complex)
    if math.isnan(data.size):
        data = data.copy().compute_chunk_sizes()
    # Masks survive being cut and joined, which sparse matrices, say, do not.
    if not isinstance(data._meta, np.ndarray):
        data = data.map_blocks(_plain, name, meta=np.empty((0,) * data.ndim, data.dtype))
    return as_labelled_series(data, axis, x, axes, unit_of(x), name)


def _from_frame(frame: Any, name: str, allow_complex: bool) -> tuple[da.Array, Any]:
    parts = frame.to_delayed()
    indexes = dask.compute(
        *(dask.delayed(_checked_index)(each, name, allow_complex) for each in parts)
    )
    dtype = complex if any(getattr(each, "kind", "") == "c" for each in frame.dtypes) else float
    blocks = [
        da.from_delayed(
            dask.delayed(_plain)(part, name, dtype), (len(index), frame.shape[1]), dtype
        )
        for part, index in zip(parts, indexes, strict=True)
    ]
    return da.concatenate(blocks), indexes[0].append(list(indexes[1:]))


def _checked_index(part: Any, name: str, allow_complex: bool) -> Any:
    as_array(part, name, allow_complex=allow_complex)
    return part.index


def _plain(block: object, name: str, dtype: type | None = None) -> Array:
    return np.asarray(as_array(block, name, allow_complex=True), dtype)
