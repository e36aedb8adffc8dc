"""Matches times, errors and groups to series that need not lie on a regular grid."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..._base.libraries import is_a
from ..._base.messages import shown, warn
from ..._base.types import Array
from ..containers.axes import Axes, aligned, axes_of, warn_if_reordered
from ..containers.container import Container, open_container
from ..containers.quantities import unit_of
from ..containers.ragged import listed_rows
from ..times.compact_dates import with_compact_dates
from ..times.date_codes import find_date_code
from ..times.label_checks import with_time_coordinate, without_labels
from ..times.labels import read_labels, replicates_in, stacked_levels
from ..times.reader import read_literally
from ..times.text import NotTimes, parsing_advice
from ..times.times import Clock, Times, of_numbers
from ..values.arrays import padded
from ..values.groups import group_numbers, similar_labels
from ..values.units import as_errors, measured
from .series import Series, as_labelled_series, read_series


class Samples(NamedTuple):
    """Series with their times, errors and groups, each of which is shared or has a row for each."""

    series: Series
    times: Array
    errors: Array | None
    groups: Array | None  # a number for each label
    clock: Clock
    origin: np.datetime64 | None  # the date of time 0, if all series share their dates
    similar_labels: tuple[str, str] | None  # two groups that differ only in spaces or case


class _Layout(NamedTuple):
    """The series, and how they were given, which decides how other arguments are matched."""

    series: Series
    rows: list[Any] | None = None  # as they were given, if x is a list of series

    def lengths(self) -> list[int]:
        return [len(row) for row in self.rows or []] or [self.series.length] * len(self.series.data)

    def is_ragged(self) -> bool:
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


def as_samples(
    x: object,
    times: object,
    errors: object,
    groups: object,
    axis: object,
    lazy: Series | None = None,
) -> Samples:
    """Match the arguments to x. If Dask holds x, `lazy` gives the series that were read from it."""
    layout = _layout(x, axis) if lazy is None else _Layout(lazy)
    series = layout.series
    numbers, clock, origin = _times(times, layout)
    if errors is not None:
        errors = _matched(errors, "errors", layout, partial(as_errors, unit=series.unit))
    texts: dict[str, None] = {}
    if groups is not None:
        groups = _matched(groups, "groups", layout, partial(group_numbers, texts=texts))
    return Samples(series, numbers, errors, groups, clock, origin, similar_labels(texts))


def _layout(x: object, axis: Any) -> _Layout:
    rows = listed_rows(x)
    if rows is None:
        return _Layout(read_series(x, axis))
    is_last = np.ndim(axis) == 0 and axis in (-1, 1)
    is_even = len(set(map(len, rows))) == 1
    if is_even and (not is_last or _is_plain_table(x, rows)):
        return _Layout(read_series(x, axis))
    if not is_last:
        raise ValueError(
            f"x is a list of series of different lengths, so {axis=} has no meaning; leave it out"
        )
    table = padded([measured(open_container(row, "x"), "x")[0] for row in rows], "x")
    axes = Axes(x, (None, None), (x.index, None)) if is_a(x, "pandas.Series") else None
    series = as_labelled_series(table, -1, x, None, unit_of(rows))
    return _Layout(series._replace(axes=axes), rows)


def _is_plain_table(x: object, rows: list[Any]) -> bool:
    return isinstance(x, list | tuple) and all(_own_axes(row) is None for row in rows)


def _own_axes(row: object) -> Axes | None:
    """Return the axes of one series in a list, if it has labels."""
    axes = axes_of(row)
    if axes is not None and axes.is_xarray:
        axes = with_time_coordinate(axes, 0)
    return None if axes is None or axes.indexes[0] is None else axes


def _times(given: object, layout: _Layout) -> tuple[Array, Clock, np.datetime64 | None]:
    """Return the times as numbers, what those numbers stand for, and the date of time 0."""
    series = layout.series
    if given is None and layout.rows is not None:
        each = [_default_times(_own_axes(row), 0, len(row)) for row in layout.rows]
        return _times_of_rows(each, layout)
    if (rows := layout.rows_of(given, "times")) is not None:
        return _times_of_rows([read_literally(row) for row in rows], layout)
    if given is None:
        times = _default_times(series.axes, series.axis, series.length)
    else:
        times = _given_times(given, layout)
    (times,) = with_compact_dates([times])
    is_shared = _along_time(times.values, "times", layout).ndim == 1
    if is_shared and times.kind == "numbers" and (code := find_date_code(times.values)):
        warn(
            f"times such as {times.label(0)} look like {code.fields}, but are used as plain "
            "numbers, which jump where the dates do not; if they are dates, parse them with "
            "pd.to_datetime"
        )
    origin = (
        times.first_midnight(-1 if is_shared else series.axis) if times.kind == "dates" else None
    )
    numbers = _along_time(times.numbers(origin), "times", layout)
    return numbers, times.clock, origin[0] if is_shared and origin is not None else None


def _times_of_rows(rows: list[Times], layout: _Layout) -> tuple[Array, Clock, None]:
    rows = with_compact_dates(rows)
    clocks = [row.clock for row in rows if row.values.size] or [Clock("numbers")]
    if len(kinds := {clock.kind for clock in clocks}) > 1:
        raise TypeError(f"times mixes {' and '.join(sorted(kinds))}; give all series one kind")
    return _from_rows([row.numbers() for row in rows], "times", layout), clocks[0], None


def _given_times(given: object, layout: _Layout) -> Times:
    """Read the argument, and warn if it is a header whose repeats pandas has numbered."""
    is_header = is_a(given, "pandas.Index") and given.dtype.kind == "O"
    if is_header and (found := replicates_in(given)) and found.example.count(".") == 1:
        warn(
            f"times holds {found.example!r}, which may be what pandas makes of a repeated "
            f"header, but is used as a number; if it is, pass `{found.parse.format('times')}`"
        )
    axes = axes_of(given)
    warn_if_reordered(layout.series.axes, axes, "times")
    times = read_literally(given)
    missing = None if times.missing is None else layout.aligned(times.missing, axes)
    return times._replace(values=layout.aligned(times.values, axes), missing=missing)


def _default_times(axes: Axes | None, axis: int, length: int) -> Times:
    """Return the labels along the axis of time if they are times, or else the positions."""
    if axes is not None and axes.own_times is not None:
        return read_literally(axes.own_times.broadcast_like(axes.source).transpose(*axes.dims))
    labels = None if axes is None else axes.indexes[axis]
    if axes is None or labels is None:
        return of_numbers(np.arange(length))
    ask = "pass times= with the time of each value"
    if is_a(labels, "pandas.MultiIndex"):
        unstack = "; if it stacks several series, unstack them" * bool(stacked_levels(labels))
        raise ValueError(
            f"the time labels of x have several levels; {ask}, from one level, or from several by "
            f"pd.to_datetime{unstack}"
        )
    reading = read_labels(labels, read_literally)
    if reading.times is not None:
        return reading.times
    code = f"x{axes.conversion}.{'columns' if axis % len(axes.dims) == 1 else 'index'}"
    if axes.is_xarray:
        code = f"x{axes.conversion}.indexes[{axes.dims[axis]!r}]"
    if reading.replicates is not None:
        raise ValueError(
            f"x has the label {reading.replicates.example!r}, which seems to number the replicates "
            f"in a repeated header, and so may not be a time; {ask}, such as "
            f"`{reading.replicates.parse.format(code)}`"
        )
    if reading.non_times:
        raise ValueError(
            f"the label {shown(reading.non_times[0])} of x is not a time, although the others are; "
            f"leave it out with `{without_labels(axes, axis, reading.non_times, 'x')}`, or {ask}"
        )
    texts = [label for label in labels if isinstance(label, str)]
    if isinstance(labels[0], str) and not re.search(r"\d", "".join(texts)):
        return of_numbers(np.arange(length))
    if reading.are_other_dates and (advice := parsing_advice(texts, code)):
        ask = f"{advice}, and pass the result as times="
    try:
        return read_literally(labels)
    except (TypeError, ValueError) as error:
        label = error.item if isinstance(error, NotTimes) else labels[0]
        raise ValueError(f"the labels of x, such as {shown(label)}, are not times; {ask}") from None


def _matched(
    value: object, name: str, layout: _Layout, read: Callable[[Container], Array]
) -> Array:
    """Return errors or groups as one row for all series, or as one row for each."""
    if (rows := layout.rows_of(value, name)) is not None:
        return _from_rows([read(open_container(row, name)) for row in rows], name, layout)
    container = open_container(value, name)
    warn_if_reordered(layout.series.axes, container.axes, name)
    values = layout.aligned(read(container), container.axes)
    if values.ndim == 0 and name == "errors":
        return np.broadcast_to(values, layout.series.length)
    return _along_time(values, name, layout)


def _from_rows(rows: list[Array], name: str, layout: _Layout) -> Array:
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


def _along_time(values: Array, name: str, layout: _Layout) -> Array:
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
