"""Reads the names and labels of the axes of any labelled container, and aligns named axes."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._base.labels import Coordinate, Labels
from ..._base.libraries import is_a
from ..._base.messages import warn
from ..._base.types import Array
from .unwrap import TABLES, XARRAYS, column_names


class Axes(NamedTuple):
    """The axes of a container.

    Each axis has an entry in `dims` and in `indexes`, which is None if it has no name or no labels.
    """

    source: Any
    dims: tuple[Hashable, ...]
    indexes: tuple[Any, ...]  # pandas indexes, or lists of names
    name: str | None = None
    conversion: str = ""  # for messages: a suffix, such as ".to_pandas()", that gives these axes
    own_times: Any = None  # an xarray coordinate that gives each series its own times

    @property
    def is_xarray(self) -> bool:
        """Whether the container is from xarray, in which axes are matched by name."""
        return is_a(self.source, *XARRAYS)

    @property
    def chosen_dims(self) -> tuple[Hashable, ...]:
        """The names, with None for those such as "dim_0" that xarray makes up by position."""
        return tuple(None if str(dim).startswith("dim_") else dim for dim in self.dims)

    def labels_without(self, axis: int) -> Labels | None:
        """Return a copy of the labels of all other axes, for a result to keep."""
        kept = [each for each in range(len(self.dims)) if each != axis % len(self.dims)]
        indexes = tuple(None if self.indexes[i] is None else self.indexes[i].copy() for i in kept)
        if not self.is_xarray and all(index is None for index in indexes):
            return None
        return Labels(tuple(self.dims[i] for i in kept), indexes, self._coordinates(axis))

    def _coordinates(self, axis: int) -> tuple[Coordinate, ...]:
        if not is_a(self.source, "xarray.DataArray"):
            return ()
        found = []
        for name, coordinate in self.source.coords.items():
            if self.dims[axis] not in coordinate.dims:
                in_an_index = any(
                    dim in coordinate.dims and name in (dim, *getattr(index, "names", ()))
                    for dim, index in zip(self.dims, self.indexes, strict=True)
                )
                # Such a coordinate is rebuilt from the index, and so needs no copy.
                values = None if in_an_index else np.array(coordinate.values)
                found.append((name, coordinate.dims, values, dict(coordinate.attrs)))
        return tuple(found)


def axes_of(value: object, conversion: str = "") -> Axes | None:
    """Return the axes of a labelled array or a table, and None for anything else."""
    if is_a(value, "pandas.Series"):
        return Axes(value, (None,), (value.index,), _text(value.name), conversion)
    if is_a(value, "pandas.DataFrame"):
        return Axes(value, (None, None), (value.index, value.columns), None, conversion)
    if is_a(value, *TABLES):
        names = list(column_names(value))
        return Axes(value, (None, None), (None, names), None, f"{conversion}.to_pandas()")
    if is_a(value, "polars.Series", "astropy.BaseColumn") and len(value.shape) == 1:
        return Axes(value, (None,), (None,), _text(value.name or None))
    if is_a(value, *XARRAYS) and value.ndim:
        return _of_xarray(value)
    return None


def _of_xarray(array: Any) -> Axes:
    variables = getattr(getattr(array, "coords", None), "variables", {})
    indexes = []
    for dim in array.dims:
        # Without a coordinate of its own, a dimension may have its times under another name.
        along = [name for name, each in variables.items() if each.dims == (dim,)]
        dates = [name for name in along if variables[name].dtype.kind in "Mm"]
        name = dim if dim in along else dates[0] if dates else None
        indexes.append(None if name is None else variables[name].to_index())
    return Axes(array, array.dims, tuple(indexes), _text(getattr(array, "name", None)))


def _text(name: object) -> str | None:
    return None if name is None else str(name)


def aligned(array: Array, dims: Sequence[Hashable], target: Sequence[Hashable]) -> Array:
    """Put the leading axes of an array, which `dims` names, in the order of the names in `target`.

    A name that only `target` has becomes an axis of length 1. If an axis is unnamed, or `target`
    lacks its name, the axes are matched by position, and `array` itself is returned.
    """
    if None in dims or not set(dims) <= set(target):
        return array
    order = [dims.index(dim) for dim in target if dim in dims]
    absent = tuple(axis for axis, dim in enumerate(target) if dim not in dims)
    return np.expand_dims(array.transpose([*order, *range(len(dims), array.ndim)]), absent)


def warn_if_reordered(axes: Axes | None, other: Axes | None, name: str) -> bool:
    """Warn if another argument's labels are among those of x but differ by position.

    Return whether it has warned.
    """
    if axes is None or other is None:
        return False
    for index in other.indexes:
        alike = [each for each in axes.indexes if _are_comparable(index, each)]
        if alike and not any(map(index.equals, alike)) and any(index.isin(i).all() for i in alike):
            warn(
                f"{name} has the labels of x in another order, but the two are matched by "
                f"position; put {name} in the order of x with its `reindex` method"
            )
            return True
    return False


def _are_comparable(one: object, other: object) -> bool:
    return is_a(one, "pandas.Index") and is_a(other, "pandas.Index") and one.shape == other.shape
