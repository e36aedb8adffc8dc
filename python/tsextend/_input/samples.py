"""Series at their own times, with the error and the group of each value."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._base.libraries import is_a
from .._base.messages import shown, warn
from .arrays import Array, as_array
from .axes import Axes, axes_of
from .containers import XARRAYS, loaded_frame
from .date_codes import find_date_code
from .groups import group_numbers, similar_labels
from .label_checks import warn_if_reordered, with_time_coordinate, without_labels
from .ragged import listed_rows, padded
from .series import Series, along_axis, read_series
from .time_labels import read_labels, stacked_levels
from .time_reader import read_rows, read_times
from .time_text import NotTimes, parsing_advice
from .times import Clock
from .units import check_errors_unit, measured, unit_of


class Samples(NamedTuple):
    """The times, errors and groups have one row for all series, or one for each."""

    series: Series
    times: Array
    errors: Array | None
    groups: Array | None  # as numbers
    clock: Clock
    origin: np.datetime64 | None  # the date of time 0, if all series share their dates
    similar_labels: tuple[str, str] | None  # two groups that differ only in spaces or case


class _Layout(NamedTuple):
    series: Series
    rows: list[Any] | None = None  # as they were given, if x is a list of series

    def lengths(self) -> list[int]:
        return [len(row) for row in self.rows or []] or [self.series.length] * len(self.series.data)

    def is_ragged(self) -> bool:
        return self.rows is not None and len(set(self.lengths())) > 1

    def rows_of(self, value: Any, name: str) -> list[Any] | None:
        """Return an argument as a list of series, if it is one, to be matched by position."""
        is_table = self.series.data.ndim == 2 and self.series.axis == -1
        rows = listed_rows(value) if is_table else None
        if rows is not None:
            pairs = [(self.series.axes, value)]
            if self.rows is not None and is_a(rows[0], "pandas.Series"):
                pairs += zip(map(axes_of, self.rows), rows, strict=False)
            any(warn_if_reordered(ours, axes_of(theirs), name) for ours, theirs in pairs)
        return rows


def as_samples(
    x: Any, times: Any, errors: Any, groups: Any, axis: Any, lazy: Series | None = None
) -> Samples:
    """Match the arguments to x, or to its lazy form."""
    layout = _layout(x, axis) if lazy is None else _Layout(lazy)
    series = layout.series
    numbers, clock, origin = _times(times, layout)
    if errors is not None:
        errors = _matched(errors, "errors", layout, partial(_errors, unit=series.unit))
    texts: dict[str, None] = {}
    if groups is not None:
        groups = _matched(groups, "groups", layout, partial(group_numbers, texts=texts))
    return Samples(series, numbers, errors, groups, clock, origin, similar_labels(texts))


def _layout(x: Any, axis: Any) -> _Layout:
    rows = listed_rows(x)
    is_last = np.ndim(axis) == 0 and axis in (-1, 1)
    is_even = rows is None or len(set(map(len, rows))) == 1
    if rows is None or (is_even and not is_last):
        return _Layout(read_series(x, axis))
    if is_even and isinstance(x, list | tuple) and all(_own_axes(row) is None for row in rows):
        return _Layout(read_series(x, axis))
    if not is_last:
        raise ValueError(
            f"x is a list of series of different lengths, so {axis=} has no meaning; leave it out"
        )
    table = padded([measured(row, "x")[0] for row in rows], "x")
    axes = Axes(x, (None, None), (x.index, None)) if is_a(x, "pandas.Series") else None
    return _Layout(along_axis(table, -1, x)._replace(axes=axes, unit=unit_of(rows)), rows)


def _own_axes(row: Any) -> Axes | None:
    """Return the axes of one series in a list, if it has labels."""
    axes = axes_of(row)
    if axes is not None and axes.is_xarray:
        axes = with_time_coordinate(axes, 0)
    return None if axes is None or axes.indexes[0] is None else axes


def _times(given: Any, layout: _Layout) -> tuple[Array, Clock, Any]:
    """Return the times as numbers, what those stand for, and the date of time 0."""
    series = layout.series
    if given is not None:
        _warn_of_replicates(given)
    elif layout.rows is not None:
        given = [_default_times(_own_axes(row), 0, len(row)) for row in layout.rows]
    else:
        given = _default_times(series.axes, series.axis, series.length)
    if (rows := layout.rows_of(given, "times")) is not None:
        each = read_rows(rows)
        clocks = [row.clock for row in each if row.values.size] or [Clock("numbers")]
        if len(kinds := {clock.kind for clock in clocks}) > 1:
            raise TypeError(f"times mixes {' and '.join(sorted(kinds))}; give all series one kind")
        return _from_rows([row.numbers() for row in each], "times", layout), clocks[0], None
    times = read_times(_turned_like_x(given, "times", series))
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


def _warn_of_replicates(times: Any) -> None:
    """Warn if the given times are a header whose repeats pandas has numbered."""
    if is_a(times, "pandas.Index") and times.dtype.kind == "O":
        replicates = read_labels(times).replicates
        if replicates is not None and replicates.example.count(".") == 1:
            warn(
                f"times holds {replicates.example!r}, which may be what pandas makes of a repeated "
                "header, but is used as a number; if it is, pass "
                f"`{replicates.parse.format('times')}`"
            )


def _default_times(axes: Axes | None, axis: int, length: int) -> Any:
    """Return the labels along the axis of time if they are times, or else the positions."""
    if axes is not None and axes.own_times is not None:
        return axes.own_times.broadcast_like(axes.source)
    labels = None if axes is None else axes.indexes[axis]
    if axes is None or labels is None:
        return np.arange(length)
    ask = "pass times= with the time of each value"
    if is_a(labels, "pandas.MultiIndex"):
        unstack = "; if it stacks several series, unstack them" * bool(stacked_levels(labels))
        raise ValueError(
            f"the time labels of x have several levels; {ask}, from one level, or from several by "
            f"pd.to_datetime{unstack}"
        )
    reading = read_labels(labels)
    if reading.times is not None:
        return labels
    code = f"x{axes.conversion}.{'columns' if axis % len(axes.dims) == 1 else 'index'}"
    if axes.is_xarray:
        code = f"x{axes.conversion}.indexes[{axes.dims[axis]!r}]"
    if reading.replicates is not None:
        raise ValueError(
            f"x has the label {reading.replicates.example!r}, which seems to number the replicates "
            f"in a repeated header, and so may not be a time; {ask}, such as "
            f"`{reading.replicates.parse.format(code)}`"
        )
    if reading.strays:
        raise ValueError(
            f"the label {shown(reading.strays[0])} of x is not a time, as the others are; leave it "
            f"out with `{without_labels(axes, axis, reading.strays, 'x')}`, or {ask}"
        )
    texts = [label for label in labels if isinstance(label, str)]
    if isinstance(labels[0], str) and not re.search(r"\d", "".join(texts)):
        return np.arange(length)
    if reading.are_other_dates and (advice := parsing_advice(texts, code)):
        ask = f"{advice}, and pass the result as times="
    try:
        read_times(labels)
    except (TypeError, ValueError) as error:
        label = error.item if isinstance(error, NotTimes) else labels[0]
        raise ValueError(f"the labels of x, such as {shown(label)}, are not times; {ask}") from None
    return labels


def _errors(value: Any, unit: Any) -> Array:
    # They are not converted, since only their ratios count.
    check_errors_unit(value, unit)
    return measured(loaded_frame(value)[0], "errors")[0]


def _matched(value: Any, name: str, layout: _Layout, read: Callable[[Any], Array]) -> Array:
    if (rows := layout.rows_of(value, name)) is not None:
        return _from_rows([read(row) for row in rows], name, layout)
    values = read(_turned_like_x(value, name, layout.series))
    if values.ndim == 0 and name == "errors":
        return np.broadcast_to(as_array(values, name), layout.series.length)
    return _along_time(values, name, layout)


def _turned_like_x(value: Any, name: str, series: Series) -> Any:
    axes = axes_of(value)
    if axes is None or series.axes is None:
        return value
    if is_a(value, *XARRAYS) and series.axes.is_xarray and set(axes.dims) == set(series.axes.dims):
        value = value.transpose(*series.axes.dims)
    warn_if_reordered(series.axes, axes, name)
    return value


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
