"""Reads the argument exog, which has a row for each time and a column for each regressor."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from ..._base.libraries import is_a
from ..._base.messages import counted, shown
from ..._base.types import Array
from ..containers.axes import Axes, warn_if_reordered
from ..containers.container import Container, open_container
from ..containers.unwrap import columns
from ..values.arrays import as_array
from ..values.refusals import NotNumbers
from .layout import Layout, from_rows

# docs/input.md states this limit.
MOST_REGRESSORS = 1000


def as_regressors(exog: object, layout: Layout) -> tuple[tuple[Array, ...], list[Hashable] | None]:
    """Return each regressor as one row or as a row for each series, and their names if any."""
    if exog is None:
        return (), None
    if (tables := _tables_of_rows(exog, layout)) is not None:
        names = _names(open_container(tables[0], "exog"))
        return _from_tables([by_fitted_names(each, names) for each in tables], layout), names
    container = open_container(exog, "exog")
    warn_if_reordered(layout.series.axes, container.axes, "exog")
    values = _time_first(_by_name(_as_numbers(container), container.axes, layout), layout)
    _require_few(values.shape[-1])
    if values.ndim == 2:
        return tuple(values.T), _names(container)
    return tuple(
        each.reshape(-1, layout.series.length) for each in np.moveaxis(values, -1, 0)
    ), None


def regressors_at(
    exog: Any, shape: tuple[int, ...], count: int, names: list[Hashable] | None
) -> Array:
    """Return the regressors at times of this shape, along a last axis in the fitted order."""
    is_row = is_a(exog, "pandas.Series") and count > 1
    values = _as_numbers(
        open_container(by_fitted_names(exog.to_frame().T if is_row else exog, names), "exog")
    )
    if count == 1 and values.shape in (shape, ()):
        values = values[..., None]
    if values.shape not in ((*shape, count), (1, count), (count,)):
        raise ValueError(
            f"exog has shape {values.shape}, but the fit has {counted(count, 'regressor')}; give a "
            f"row for each time, in the shape {(*shape, count)}, or one row for all of them"
        )
    if np.isinf(values).any():
        raise ValueError("exog must be finite, with NaN for a missing value")
    return (values.ravel() if values.size == count else values).astype(float)


def by_fitted_names(exog: Any, names: list[Hashable] | None) -> Any:
    """Return the fitted columns of a table as an array, or else exog, to be matched by position."""
    container = open_container(exog, "exog")
    given = _names(container)
    if not (names and given and _are_chosen(names) and _are_chosen(given)):
        return exog
    if absent := [name for name in names if name not in given]:
        raise ValueError(
            f"exog lacks the column {shown(absent[0])}; give it the fitted columns, "
            f"{shown(names)}, or pass an array with those in that order"
        )
    each = columns(container.contents)
    return np.stack([as_array(each[given.index(name)], "exog") for name in names], -1)


def _are_chosen(names: list[Hashable]) -> bool:
    """Say whether the names of columns are distinct, and are more than their positions."""
    return len(set(names)) == len(names) and set(names) != set(range(len(names)))


def _as_numbers(container: Container) -> Array:
    try:
        return as_array(container, "exog")
    except NotNumbers as error:
        if error.are_times:
            raise
        raise TypeError(
            f"{error.finding}; give each category a column of 0 and 1, as "
            "`pd.get_dummies(exog, drop_first=True)` does"
        ) from None


def _names(container: Container) -> list[Hashable] | None:
    axes = container.axes
    if axes is None or axes.is_xarray or len(axes.dims) != 2 or axes.indexes[1] is None:
        return None
    return list(axes.indexes[1])


def _require_few(count: int) -> None:
    if count > MOST_REGRESSORS:
        raise ValueError(
            f"exog has {count:,} regressors, and the limit is {MOST_REGRESSORS:,}; pass fewer"
        )


def _tables_of_rows(exog: Any, layout: Layout) -> list[Any] | None:
    """Return the regressors of each series, if both x and exog are lists of series."""
    holds_objects = getattr(getattr(exog, "dtype", None), "kind", "") == "O" and exog.ndim == 1
    if layout.rows is None or not (isinstance(exog, list | tuple) or holds_objects):
        return layout.rows_of(exog, "exog") if layout.is_ragged() else None
    if not layout.is_ragged() and len(exog) != len(layout.rows):
        return None
    return list(exog) if all(hasattr(each, "__len__") for each in exog) else None


def _from_tables(tables: list[Any], layout: Layout) -> tuple[Array, ...]:
    arrays = [_as_numbers(open_container(each, "exog")) for each in tables]
    arrays = [each[:, None] if each.ndim == 1 else each for each in arrays]
    counts = {each.shape[-1] if each.ndim == 2 else -1 for each in arrays if len(each)} or {0}
    if len(counts) > 1 or -1 in counts:
        raise ValueError(
            "exog must give every series a table with a row for each time and the same columns; "
            "its tables differ in their columns"
        )
    (count,) = counts
    _require_few(count)
    arrays = [each.reshape(len(each), count) for each in arrays]
    return tuple(from_rows([each[:, j] for each in arrays], "exog", layout) for j in range(count))


def _by_name(values: Array, axes: Axes | None, layout: Layout) -> Array:
    """Put the dimensions of an xarray in the order of x, followed by one for the regressors."""
    series, ours = layout.series, layout.series.axes
    if axes is None or ours is None or not (axes.is_xarray and ours.is_xarray):
        return values
    others = [dim for dim in axes.dims if dim not in ours.chosen_dims]
    if ours.chosen_dims[series.axis] not in axes.dims or len(others) > 1:
        return values
    shared = [dim for dim in ours.dims if dim in axes.dims]
    values = values.transpose([axes.dims.index(dim) for dim in (*shared, *others)])
    values = values if others else values[..., None]
    if len(shared) == 1:
        return values
    values = np.expand_dims(
        values, tuple(i for i, dim in enumerate(ours.dims) if dim not in shared)
    )
    fits = all(size in (1, own) for size, own in zip(values.shape, series.shape, strict=False))
    return np.broadcast_to(values, (*series.shape, values.shape[-1])) if fits else values


def _time_first(values: Array, layout: Layout) -> Array:
    """Return the regressors in the shape (times, regressors), after any axes of the batch."""
    series, length = layout.series, layout.series.length
    if layout.is_ragged():
        if values.shape[:2] == series.shape and values.ndim <= 3:
            return values.reshape(*series.shape, -1)
        raise ValueError(
            "the series in x differ in length, so exog must be a list with a table for each "
            f"series, of the same length; it has shape {values.shape}"
        )
    if values.ndim in (1, 2) and len(values) == length:
        return values.reshape(length, -1) if values.ndim == 1 else values
    if values.shape == series.shape:
        values = values[..., None]
    if values.shape[:-1] == series.shape:
        return np.moveaxis(values, series.axis - 1, -2)
    if values.shape[:-1] == series.data.shape:
        return values
    is_transposed = values.ndim == 2 and values.shape[1] == length
    for_each = f", or the shape {series.shape} of x followed by the regressors" * bool(
        series.batch_shape
    )
    raise ValueError(
        f"exog has shape {values.shape}, but must have a row for each of the {length:,} values and "
        f"a column for each regressor{for_each}"
        + "; if its rows are the regressors, transpose it"
        * is_transposed
    )
