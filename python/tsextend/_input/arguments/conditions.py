"""Matches conditioning masks, conditioning values and lower limits to the series."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._base.libraries import is_a
from ..._base.messages import shown, warn
from ..._base.types import Array
from ..._simd import core
from ..containers.axes import aligned, warn_if_reordered
from ..containers.container import open_container
from ..containers.quantities import Unit
from ..values.arrays import as_array
from ..values.scalars import MAX_COUNT, as_integer
from ..values.units import in_unit, measured
from .series import Series, as_labelled_series, on_a_grid


def as_cond(cond: object, series: Series) -> Array | None:
    """Return the mask in the shape of the series' data, or None if nothing is conditioned on."""
    if cond is False or cond is None:
        return None
    mask = _matched(cond, "cond", series)
    if mask.ndim > 1 and mask.shape == series.shape:
        mask = np.moveaxis(mask, series.axis, -1)
    elif mask.shape not in ((), (series.length,)):
        raise ValueError(
            f"cond has shape {mask.shape}, but must be a mask of length {series.length} or of the "
            f"shape of x, {series.shape}"
            + (series.axis_hint(exactly=mask.size) if mask.ndim == 1 else "")
        )
    if mask.dtype.kind != "b":
        stray = mask[(mask != 0) & (mask != 1)]
        if stray.size:
            raise ValueError(
                f"cond must hold only True and False, but has {shown(stray[0])}; "
                "it is a mask, not a list of positions or values"
            )
    return np.broadcast_to(mask, series.data.shape)


def warn_without_free_values(count: int, complement: bool = False) -> None:
    """Warn once for all the series in which every value is missing or conditioned on."""
    if count:
        warn(
            f"x has no free value in {count:,} series, because every value is missing or "
            f"conditioned on; the result there is {'0 (-inf' if complement else '1 (0'} in logs)"
        )


def as_lower(lower: object, series: Series) -> tuple[Series, Array | None]:
    """Broadcast the series and their lower limits against each other."""
    if lower is None:
        return series, None
    limits = _matched(lower, "lower", series)
    if limits.ndim == 0 or (series.axis == -1 and limits.shape == series.data.shape):
        return series, limits
    try:
        upper, limits = np.broadcast_arrays(np.moveaxis(series.data, -1, series.axis), limits)
    except ValueError:
        raise ValueError(
            f"lower has shape {limits.shape}, which does not broadcast against x, of shape "
            f"{series.shape}; pass one number, or an array shaped like x"
        ) from None
    upper, limits = (np.moveaxis(each, series.axis, -1) for each in (upper, limits))
    return series._replace(data=upper), limits


def _matched(value: object, name: str, series: Series) -> Array:
    """Return an argument that goes with x, in its unit and with any named axes in its order."""
    if type(value) is np.ndarray:
        return as_array(value, name)
    if isinstance(value, float) and series.unit is None:
        return np.array(value)
    container = open_container(value, name)
    array = as_array(in_unit(container, name, series.unit), name)
    ours, theirs = series.axes, container.axes
    if ours is None or theirs is None:
        return array
    warn_if_reordered(ours, theirs, name)
    if (by_name := aligned(array, theirs.dims, ours.chosen_dims)) is array:
        return array
    try:
        return np.broadcast_to(by_name, np.broadcast_shapes(by_name.shape, series.shape))
    except ValueError:
        raise ValueError(
            f"{name} has the sizes {dict(theirs.source.sizes)}, but x has "
            f"{dict(ours.source.sizes)}; select the same labels from both"
        ) from None


def as_condvals(condvals: object, length: int, rows: int | None = None) -> Series | None:
    """Return values with NaN at the free positions: one series, or `rows` of them if allowed."""
    if condvals is None:
        return None
    if type(condvals) is np.ndarray and condvals.shape == (length,):
        return Series(as_array(condvals, "condvals"), -1, condvals)
    if isinstance(condvals, Mapping) and not is_a(condvals, "xarray.Dataset", "scipy._spbase"):
        axes, (values, unit) = None, _from_mapping(condvals, length)
    else:
        container = open_container(condvals, "condvals")
        axes, (values, unit) = container.axes, measured(container, "condvals")
    if values.ndim == 0 and np.isnan(values):
        return None
    if values.ndim == 0 and length == 1:
        values = values.reshape(1)
    require_condvals_shape(values.shape, length, rows)
    series = as_labelled_series(values, -1, condvals, axes, unit, "condvals")
    return on_a_grid(series, "condvals")


def require_condvals_shape(shape: tuple[int, ...], length: int, rows: int | None) -> None:
    """Refuse conditioning values that do not fit the series."""
    if shape == (length,) or (rows is not None and shape == (rows, length)):
        return
    wanted = f"length {length}" + ("" if rows is None else f" or shape {(rows, length)}")
    fix = "put NaN at the free positions, or pass a mapping from position to value"
    if shape == (length, rows):
        fix = "time runs along its last axis, so transpose it"
    raise ValueError(f"condvals has shape {shape}, but must have {wanted}; {fix}")


def _from_mapping(mapping: Mapping[Any, Any], length: int) -> tuple[Array, Unit]:
    core.require_memory(8.0 * length, "a series of this length")
    positions = [
        as_integer(key, "a position in condvals", -MAX_COUNT, MAX_COUNT) for key in mapping
    ]
    for position in positions:
        if not 0 <= position < length:
            raise ValueError(
                f"condvals has position {position}, but positions run from 0 to {length - 1}"
            )
    given, unit = measured(open_container(list(mapping.values()), "condvals"), "condvals")
    if given.ndim != 1:
        raise ValueError(
            "condvals must map each position to one number; for values that differ between "
            "series, pass an array with one series a row"
        )
    values = np.full(length, math.nan)
    values[positions] = given
    return values, unit
