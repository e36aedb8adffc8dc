"""Reads series that may differ in length, and matches other arguments to their values."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..._base.libraries import is_a
from ..._base.messages import shown
from ..._base.types import Array
from ..containers.axes import Axes, aligned, axes_of, warn_if_reordered
from ..containers.container import Container, open_container
from ..containers.quantities import unit_of
from ..containers.ragged import listed_rows
from ..times.label_checks import with_time_coordinate
from ..values.arrays import padded
from ..values.units import measured
from .series import Series, as_labelled_series, read_series


class Layout(NamedTuple):
    """The series, and how they were given, which decides how other arguments are matched."""

    series: Series
    rows: list[Any] | None = None  # as they were given, if x is a list of series

    def lengths(self) -> list[int]:
        """Return the length of each series in a table or a list."""
        return [len(row) for row in self.rows or []] or [self.series.length] * len(self.series.data)

    def is_ragged(self) -> bool:
        """Say whether the series differ in length."""
        return self.rows is not None and len(set(self.lengths())) > 1

    def rows_of(self, value: object, name: str) -> list[Any] | None:
        """Return an argument as a list of series, if it is one, to be matched by position."""
        is_table = self.series.data.ndim == 2 and self.series.axis == -1
        rows = listed_rows(value) if is_table else None
        if rows is not None:
            pairs = [(self.series.axes, value)]
            if self.rows is not None and is_a(rows[0], "pandas.Series"):
                pairs += zip(map(axes_of, self.rows), rows, strict=False)
            any(warn_if_reordered(ours, axes_of(theirs), name) for ours, theirs in pairs)
        return rows

    def aligned(self, array: Array, axes: Axes | None) -> Array:
        """Put an argument's axes in the order of x, if it names all the axes that x does."""
        ours = self.series.axes
        if ours is None or axes is None or len(axes.dims) != len(ours.dims):
            return array
        return aligned(array, axes.dims, ours.dims)


def layout_of(x: object, axis: Any) -> Layout:
    """Read x. Series of different lengths are padded with NaN."""
    rows = listed_rows(x)
    if rows is None:
        return Layout(read_series(x, axis))
    is_last = np.ndim(axis) == 0 and axis in (-1, 1)
    is_even = len(set(map(len, rows))) == 1
    if is_even and (not is_last or _is_plain_table(x, rows)):
        return Layout(read_series(x, axis))
    if not is_last:
        raise ValueError(
            f"x is a list of series of different lengths, so {axis=} has no meaning; leave it out"
        )
    table = padded([measured(open_container(row, "x"), "x")[0] for row in rows], "x")
    axes = Axes(x, (None, None), (x.index, None)) if is_a(x, "pandas.Series") else None
    series = as_labelled_series(table, -1, x, None, unit_of(rows))
    return Layout(series._replace(axes=axes), rows)


def _is_plain_table(x: object, rows: list[Any]) -> bool:
    return isinstance(x, list | tuple) and all(own_axes(row) is None for row in rows)


def own_axes(row: object) -> Axes | None:
    """Return the axes of one series in a list, if it has labels."""
    axes = axes_of(row)
    if axes is not None and axes.is_xarray:
        axes = with_time_coordinate(axes, 0)
    return None if axes is None or axes.indexes[0] is None else axes


def matched(value: object, name: str, layout: Layout, read: Callable[[Container], Array]) -> Array:
    """Return an argument as one row for all series, or as one row for each."""
    if (rows := layout.rows_of(value, name)) is not None:
        return from_rows([read(open_container(row, name)) for row in rows], name, layout)
    container = open_container(value, name)
    warn_if_reordered(layout.series.axes, container.axes, name)
    values = layout.aligned(read(container), container.axes)
    if values.ndim == 0 and name == "errors":
        return np.broadcast_to(values, layout.series.length)
    if isinstance(value, str):
        raise TypeError(
            f"{name} is the text {shown(value)}, but must have a label for each value; if that "
            f"names a column, pass the column itself, as in `table[{shown(value)}]`"
        )
    return along_time(values, name, layout)


def from_rows(rows: list[Array], name: str, layout: Layout) -> Array:
    """Return a table of one row for each series, each of which must have its series' length."""
    lengths = layout.lengths()
    if len(rows) != len(lengths):
        raise ValueError(
            f"{name} has {len(rows):,} series, and x has {len(lengths):,}; give one for each"
        )
    for number, (row, length) in enumerate(zip(rows, lengths, strict=True)):
        if row.shape != (length,):
            raise ValueError(
                f"{name} has length {len(row):,} in series {number}, where x has {length:,} "
                "values; give one for each value"
            )
    return padded(rows, name)


def along_time(values: Array, name: str, layout: Layout) -> Array:
    """Return values of the length or the shape of x, as one row or as a row for each series."""
    series = layout.series
    if values.shape == (series.length,) and not layout.is_ragged():
        return values
    if values.shape == series.shape:
        return np.moveaxis(values, series.axis, -1).reshape(-1, series.length)
    if layout.is_ragged():
        raise ValueError(
            f"the series in x differ in length, so {name} must be a list of as many series, of "
            f"the same lengths; it has shape {values.shape}"
        )
    raise ValueError(
        f"{name} has shape {values.shape}, but must have length {series.length:,}, one for each "
        f"value, or the shape of x, {series.shape}"
        + (series.axis_hint(exactly=values.size) if values.ndim == 1 else "")
    )
