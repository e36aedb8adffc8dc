"""Series along an axis, with all that came with them. Every function's x passes through here."""

import functools
import importlib
from typing import Any, NamedTuple

import numpy as np

from .._base.durations import Step
from .._base.labels import Labels
from .._base.libraries import is_a
from .._base.messages import shown
from .._simd import core
from .arrays import Array, as_array
from .axes import Axes, axes_of
from .containers import loaded_frame, split_time_series
from .scalars import MAX_COUNT, MAX_LENGTH, as_integer
from .slips import FillValues, warn_of_fill_values
from .units import measured, unit_of


class Series(NamedTuple):
    """One series or many, with time moved to the last axis and NaN for what is missing."""

    data: Array
    axis: int  # where time was, counted from the end
    given: Any = None  # the argument itself
    axes: Axes | None = None
    unit: Any = None
    is_doubted: bool = False  # whether the caller has been warned about its labels

    @property
    def length(self) -> int:
        """The number of positions in time."""
        return int(self.data.shape[-1])

    @property
    def batch_shape(self) -> tuple[int, ...]:
        """The shape of a result with one value for each series."""
        return tuple(self.data.shape[:-1])

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape as it was given."""
        shape = list(self.batch_shape)
        shape.insert(len(shape) + 1 + self.axis, self.length)
        return tuple(shape)

    @property
    def name(self) -> str | None:
        """What the data is called."""
        return None if self.axes is None else self.axes.name

    def labels(self) -> Labels | None:
        """Return the labels of the series, which are those of every axis but time."""
        return None if self.axes is None else self.axes.without(self.axis)

    def step(self) -> Step | None:
        """Return the time from one value to the next, if `as_series` found even dates."""
        if self.axes is None or self.is_doubted or self.axes.indexes[self.axis] is None:
            return None
        from .step import step_of

        return step_of(self.axes.indexes[self.axis])

    def spread(self, shape: tuple[int, ...]) -> "Series":
        """Broadcast the batch to a shape, without a copy. New axes have no labels."""
        added = len(shape) - len(self.batch_shape)
        axes = self.axes if shape[added:] == self.batch_shape else None
        if axes is not None:
            blank = (None,) * added
            axes = axes._replace(dims=blank + axes.dims, indexes=blank + axes.indexes)
        if shape == self.batch_shape:
            return self
        return self._replace(data=np.broadcast_to(self.data, (*shape, self.length)), axes=axes)

    def beside(self, values: Array | None) -> Array | None:
        """Broadcast what goes with the values of the series that these were spread from."""
        if values is None or values.shape == self.data.shape:
            return values
        return np.broadcast_to(values, self.data.shape)

    def per_series(self, values: Array) -> Any:
        """Shape one value for each series, as a Python scalar if there is only one."""
        return values.item() if self.data.ndim == 1 else values.reshape(self.batch_shape)

    def along_time(self, rows: Array) -> Array:
        """Shape one row for each series, with the rows lying where time did."""
        if self.data.ndim == 1:
            return rows.reshape(-1)
        values = rows.reshape(self.batch_shape + rows.shape[-1:])
        return values if self.axis == -1 else np.moveaxis(values, -1, self.axis)

    def axis_hint(self, *, exactly: int | None = None, at_least: int = 0) -> str:
        """Return the end of a message if another axis has a length that would have served."""
        for axis, size in enumerate(self.shape):
            serves = size >= at_least if exactly is None else size == exactly
            if serves and size != self.length:
                return f". x has shape {self.shape}: if time runs along axis {axis}, pass {axis=}"
        return ""

    def check_fill_values(
        self, workers: int | None, name: str = "x", *, limits: bool = False
    ) -> None:
        """Warn of fill values: after the work, so that what cannot fit is refused at once."""
        self.warn_of(core.find_fill_values(self.data, limits, workers), name)

    def warn_of(self, found: FillValues, name: str = "x") -> None:
        """Warn of the fill values that the core has found."""
        if found:
            warn_of_fill_values(found, self.batch_shape, self.given, name)


def read_series(x: Any, axis: Any, *, allow_complex: bool = False) -> Series:
    """Return the series in `x`, at whatever times. A single number is a series of length one."""
    if type(x) is np.ndarray and x.dtype.kind in "fiub":
        return along_axis(x, axis, x)
    if type(x) in (list, tuple) and unit_of(x) is None:
        return along_axis(as_array(x, "x", allow_complex=allow_complex), axis, x)
    if is_a(x, "astropy.BaseTimeSeries"):
        return _of_time_series(x, axis, allow_complex)
    value, conversion = loaded_frame(x)
    data, unit = measured(value, "x", allow_complex=allow_complex)
    series = with_labels(data, axis, x, axes_of(value, conversion))
    return series if unit is None else series._replace(unit=unit)


def _of_time_series(x: Any, axis: Any, allow_complex: bool) -> Series:
    """Read an astropy TimeSeries, in which time always runs down the rows."""
    times, table = split_time_series(x)
    data, unit = measured(table, "x", allow_complex=allow_complex)
    axes = axes_of(x)
    is_default = isinstance(axis, int) and axis == -1
    if is_default and len(table.colnames) == 1:
        data, axes = (
            data[:, 0],
            Axes(x, (None,), (times,), table.colnames[0], ".to_pandas().iloc[:, 0]"),
        )
    return with_labels(data, 0 if is_default else axis, x, axes)._replace(unit=unit)


def as_series(x: Any, axis: Any, *, allow_complex: bool = False) -> Series:
    """Return the series in `x` for a function that takes them to lie on a regular grid."""
    series = read_series(x, axis, allow_complex=allow_complex)
    return series if series.axes is None else on_a_grid(series)


def with_labels(data: Any, axis: Any, given: Any, axes: Axes | None, name: str = "x") -> Series:
    """Join a NumPy or Dask array to its axes, and warn if it seems to be read the wrong way."""
    if axes is None:
        return along_axis(data, axis, given)
    label_checks = _label_checks()
    is_named = isinstance(axis, str) and axes.is_xarray
    if is_named and axis not in axes.dims:
        raise ValueError(
            f"axis={axis!r} is not a dimension of x; use one of {', '.join(map(repr, axes.dims))}"
        )
    is_doubted = label_checks.warn_if_misread(axes, name)
    series = along_axis(data, axes.dims.index(axis) if is_named else axis, given)
    if series.axis == -1 and not (is_named or is_doubted):
        is_doubted = label_checks.warn_if_time_is_elsewhere(axes, name)
    elif not is_doubted:
        label_checks.warn_of_time_column(axes, name)
    if axes.is_xarray:
        axes = label_checks.with_time_coordinate(axes, series.axis)
    return Series(series.data, series.axis, given, axes, None, is_doubted)


def on_a_grid(series: Series, name: str = "x") -> Series:
    """Warn if the time labels are not evenly spaced."""
    if series.axes is None or series.is_doubted:
        return series
    is_uneven = _label_checks().warn_if_uneven(series.axes, series.axis, name)
    return series._replace(is_doubted=True) if is_uneven else series


@functools.cache
def _label_checks() -> Any:
    # Loaded by the first labelled input, so that other users do not wait for it.
    return importlib.import_module(".label_checks", __package__)


def along_axis(data: Any, axis: Any, given: Any = None) -> Series:
    """Check and move the time axis of a NumPy or Dask array."""
    if data.ndim == 0:
        data = data.reshape(1)
    if type(axis) is not int or axis != -1:
        if isinstance(axis, str):
            raise TypeError(
                f"axis must be a whole number, not {shown(axis)}: only xarray's axes have names. "
                "Pass axis=0 if time runs down the rows"
            )
        number = as_integer(axis, "axis", -MAX_COUNT, MAX_COUNT)
        if not -data.ndim <= number < data.ndim:
            raise ValueError(
                f"axis={number} does not exist in x, which has shape {data.shape}; "
                f"use an axis from {-data.ndim} to {data.ndim - 1}"
            )
        axis = number % data.ndim - data.ndim
        data = np.moveaxis(data, axis, -1)
    series = Series(data, axis, given)
    length = data.shape[-1]
    if length == 0:
        raise ValueError(f"x is empty, with shape {series.shape}; a series needs a value")
    if length > MAX_LENGTH:
        raise ValueError(
            f"x is too long: it has {length:,} values, and the limit is {MAX_LENGTH:,}"
        )
    return series


def require_spectrum(series: Series, least: int) -> None:
    """Refuse series that are too few or too short for a spectrum."""
    if series.data.size == 0:
        raise ValueError(f"x is empty, with shape {series.shape}; pass at least one series")
    if series.length < least:
        raise ValueError(
            f"x has only one value in each series, and a spectrum needs at least {least}"
            + series.axis_hint(at_least=least)
        )
