"""Warns when the labels of an axis show that the values are being misread.

Most functions take the values along one axis to be evenly spaced in time. The labels can show that
time runs along another axis, that the spacing is uneven, or that a file was parsed wrongly.
"""

import re
from collections.abc import Hashable
from typing import Any

import numpy as np

from ..._base.durations import DAY, in_words
from ..._base.libraries import is_a
from ..._base.messages import shown, warn
from ..containers.axes import Axes
from ..containers.unwrap import TABLES
from ..values.refusals import reading_options
from . import suggested_fixes
from .date_codes import find_date_code
from .labels import (
    LabelReading,
    are_dates,
    declares_its_step,
    is_time_name,
    read_labels,
    stacked_levels,
    time_coordinate,
)
from .reader import read_times
from .spacing import allowed_spread, is_even, steps_of, usual_step
from .text import possible_dates
from .times import Times, of_numbers

_MOST_ROWS_CHECKED = 100
_BY_POSITION = "The values are used by position, as if they were evenly spaced"
_OR_CYCLE_TEST = "To look for a cycle, cycle_test takes the times as they are"


def warn_of_wrong_axis(axes: Axes, name: str, *, is_default_axis: bool) -> bool:
    """Warn if the data seem to be read the wrong way. Say whether that spoils the time labels."""
    if _warn_if_misread(axes, name):
        return True
    if is_default_axis:
        return _warn_if_time_is_elsewhere(axes, name)
    _warn_of_time_column(axes, name)
    return False


def with_time_coordinate(axes: Axes, axis: int) -> Axes:
    """Label an axis of an xarray with its times, if another coordinate than its own holds them."""
    dim = axes.dims[axis]
    name = time_coordinate(axes.source, dim)
    if name in (None, dim):
        return axes
    coordinate = axes.source.coords[name]
    indexes = list(axes.indexes)
    if coordinate.ndim > 1:
        indexes[axis] = None
        return axes._replace(indexes=tuple(indexes), own_times=coordinate)
    indexes[axis] = coordinate.variable.to_index()
    conversion = f".assign_coords({{{dim!r}: lambda y: y[{name!r}].variable}})"
    return axes._replace(indexes=tuple(indexes), conversion=conversion)


def _warn_if_misread(axes: Axes, name: str) -> bool:
    """Warn of the signs that `read_csv` had the wrong separator, and say whether it warned."""
    if axes.is_xarray or not is_a(axes.indexes[0], "pandas.Index"):
        return False
    rows, header = axes.indexes[0], axes.indexes[1] if len(axes.indexes) > 1 else [axes.name]
    if len(header) > 1:
        return False
    # The header is then one name, and the start of each line has become its row's label.
    names = "".join(map(str, [*rows.names, *header]))
    for separator in ";\t" if len(rows) else "":
        if separator in names and re.search(rf"{separator}\s*[-+]?\d", _as_text(rows[0])):
            warn(
                f"{name} looks like a file that was split at the wrong places, since a row is "
                f"labelled {shown(rows[0])}; read it with {reading_options(separator)}"
            )
            return True
    return False


def _warn_if_time_is_elsewhere(axes: Axes, name: str) -> bool:
    """Warn if the last axis is read as time though another has the times. Say whether it did."""
    if len(axes.dims) == 1:
        return False
    *others, last = (_holds_times(axes, axis) for axis in range(len(axes.dims)))
    if last:
        return False
    column = None if any(others) else _time_column(axes)
    if column is None and not any(others):
        return False
    reading, turn = "each row is being read as one series", "axis=0"
    if axes.is_xarray:
        dim = axes.dims[others.index(True)]
        place, turn = f"dimension {dim!r}", f"axis={dim!r}"
        reading = f"the series are being read along {axes.dims[-1]!r}"
    elif column is None:
        place = "the index"
    else:
        place = f"column {column!r}"
        turn = f"`{name}{axes.conversion}.set_index({column!r})` and axis=0"
    fix = f"pass {turn}" if name == "x" else "transpose it"
    condition = "" if axes.is_xarray else " if the columns are the series"
    warn(f"{place} of {name} holds times, but {reading}; {fix}{condition}", UserWarning)
    return True


def _warn_of_time_column(axes: Axes, name: str) -> None:
    """Warn if a table whose time runs down its rows has those times in a column."""
    column = _time_column(axes) if len(axes.dims) == 2 else None
    if column is not None and not _holds_times(axes, 0):
        warn(
            f"column {column!r} of {name} seems to hold times, but is read as one more series; "
            f"pass `{name}{axes.conversion}.set_index({column!r})`",
            UserWarning,
        )


def uneven_labels_warning(axes: Axes, axis: int, name: str) -> str:
    """Return a warning if the labels along an axis are not on a regular grid, or else ""."""
    labels = axes.indexes[axis]
    if axes.own_times is not None:
        return _uneven_rows_warning(axes, axis, name)
    if labels is None or declares_its_step(labels):
        return ""
    if is_a(labels, "pandas.MultiIndex"):
        return _stacked_series_warning(axes, labels, name)
    reading = read_labels(labels)
    times = _likeliest_times(reading, labels)
    if times is None:
        unnamed = _unnamed_column_warning(axes, labels, name) if len(axes.dims) == 2 else ""
        return unnamed or _non_times_warning(axes, axis, reading.non_times, name)
    if is_even(times):
        return ""
    if times.kind == "numbers" and (coded := find_date_code(times.values)):
        if not coded.is_consecutive:
            return (
                f"the time labels of {name}, such as {times.label(0)}, look like {coded.fields} "
                f"with some missing or out of order. {_BY_POSITION}; parse them with "
                "pd.to_datetime, and mark the gaps with `asfreq`"
            )
        return ""
    if times.missing is not None and times.missing.all():
        return ""
    fix = suggested_fixes.suggest_fix(times)
    if axes.is_xarray:
        code = suggested_fixes.xarray_code(fix, axes.dims[axis])
    else:
        turn = ".T" if axis % len(axes.dims) == 1 else ""
        code = turn + suggested_fixes.pandas_code(fix) + turn
    return (
        f"the time labels of {name} {_first_irregularity(times)}. {_BY_POSITION}; pass "
        f"`{name}{axes.conversion}{code}`, which {fix.effect()}{_remark(fix)}. {_OR_CYCLE_TEST}"
    )


def without_labels(axes: Axes, axis: int, labels: tuple[Hashable, ...], name: str) -> str:
    """Return the code that drops some labels of an axis."""
    if axes.is_xarray:
        return f"{name}{axes.conversion}.drop_sel({{{axes.dims[axis]!r}: {list(labels)!r}}})"
    side = "columns" if axis % len(axes.dims) == 1 else "index"
    return f"{name}{axes.conversion}.drop({side}={list(labels)!r})"


def _holds_times(axes: Axes, axis: int) -> bool:
    index, dim = axes.indexes[axis], axes.dims[axis]
    if are_dates(index) or str(dim).lower() == "time":
        return True
    is_last = axis == len(axes.dims) - 1
    if axes.is_xarray:
        name = time_coordinate(axes.source, dim)
        # A coordinate over several dimensions does not show along which of them time runs.
        return name not in (None, dim) and (is_last or axes.source.coords[name].ndim == 1)
    return is_time_name(getattr(index, "name", None), or_part=is_last)


def _likeliest_times(reading: LabelReading, labels: object) -> Times | None:
    """Return the times, or those that the labels would give once they were parsed."""
    if reading.replicates is not None:
        return of_numbers(np.array(reading.replicates.times), reading.replicates.parse)
    if not (reading.are_other_dates and is_a(labels, "pandas.Index")):
        return reading.times

    def disorder(times: Times) -> tuple[bool, int]:
        return not is_even(times), int(np.sum(np.diff(times.values) <= 0))

    return min(possible_dates(labels), key=disorder, default=None)


def _non_times_warning(axes: Axes, axis: int, non_times: tuple[Hashable, ...], name: str) -> str:
    if non_times:
        return (
            f"the label {shown(non_times[0])} of {name} is not a time, although the others are, "
            "and its value is used as data; pass "
            f"`{without_labels(axes, axis, non_times, name)}` to leave it out"
        )
    return ""


def _stacked_series_warning(axes: Axes, index: Any, name: str) -> str:
    levels = stacked_levels(index)
    if not levels:
        return ""
    if axes.is_xarray:
        advice = f"`{name}.unstack()`, with the dimension of time as axis"
    else:
        level = levels[0] if len(levels) == 1 else levels
        advice = f"`{name}{axes.conversion}.unstack({level})` and axis=0"
    return (
        f"the time labels of {name}, such as {_as_tuple(index[0])}, seem to stack several series, "
        f"yet they are read as one; pass {advice}"
    )


def _uneven_rows_warning(axes: Axes, axis: int, name: str) -> str:
    coordinate = axes.own_times.transpose(..., axes.dims[axis])
    for row in coordinate.values.reshape(-1, coordinate.shape[-1])[:_MOST_ROWS_CHECKED]:
        times = read_times(row)
        if times.missing is not None:  # Missing times pad the shorter series.
            times = times.subset(~times.missing)
        if not is_even(times):
            return (
                f"the times of a series in {name}, in its coordinate {coordinate.name!r}, "
                f"{_first_irregularity(times)}. {_BY_POSITION}; put each series on a regular "
                f"grid, with NaN in its gaps. {_OR_CYCLE_TEST}"
            )
    return ""


def _as_tuple(label: tuple[Hashable, ...]) -> str:
    return f"({', '.join(str(part).removesuffix(' 00:00:00') for part in label)})"


def _as_text(label: object) -> str:
    return "".join(map(str, label)) if isinstance(label, tuple) else str(label)


def _time_column(axes: Axes) -> Any:
    """Return the name of a numeric column of times, which comes first or second in a table."""
    names = axes.indexes[1][:2] if is_a(axes.source, *TABLES) else ()
    return next((name for name in names if is_time_name(name)), None)


def _unnamed_column_warning(axes: Axes, labels: Any, name: str) -> str:
    """Describe the column that `read_csv` makes of a saved index or a trailing separator."""
    unnamed = [end for end in (labels[0], labels[-1]) if str(end).startswith("Unnamed: ")]
    if len(labels) < 3 or not unnamed or str(labels[1]).startswith("Unnamed: "):
        return ""
    return (
        f"column {unnamed[0]!r} of {name} had no header in its file, yet it is read as a time "
        f"in each series; pass `{name}{axes.conversion}.drop(columns={unnamed!r})` to leave it out"
    )


def _first_irregularity(times: Times) -> str:
    if times.missing is not None:
        return f"are incomplete: there is none at position {times.missing.argmax()}"
    values = times.values
    backwards = values[1:] <= values[:-1]
    if backwards.any():
        place = int(backwards.argmax())
        if values[place] == values[place + 1]:
            return f"are repeated: {times.label(place)} is at positions {place} and {place + 1}"
        return f"are out of order: {_pair(times, place)}"
    steps = steps_of(times)
    usual = usual_step(steps)
    # Where the spacing changes part of the way through, the fault is the change.
    if len(steps) > 2 and abs(steps[1] - steps[0]) <= allowed_spread(times, steps[0]):
        usual = steps[0].item()
    excess = abs(steps - usual)
    place = int((excess >= min(excess.max(), 1.01 * allowed_spread(times, usual) or 1)).argmax())
    return (
        f"are uneven: {_pair(times, place)}, a step of {_size(times, steps[place])} among steps "
        f"of {_size(times, usual)}"
    )


def _pair(times: Times, place: int) -> str:
    before, after = times.label(place), times.label(place + 1)
    return f"{before} is followed by {after} at position {place + 1}"


def _size(times: Times, step: float) -> str:
    if not times.tick:
        return f"{step:.6g}"
    seconds = step * times.tick
    return "1 day" if round(seconds) == DAY else in_words((seconds, "second"))


def _remark(fix: suggested_fixes.SuggestedFix) -> str:
    times, grid = fix.clean, fix.grid
    if grid is not None and times.kind == "numbers" and grid.step != 1:
        return f". Its step is {grid.step:g}"
    is_daily = grid is not None and round(grid.step * times.tick) == DAY and len(times.values) > 5
    is_daily = is_daily and times.kind == "dates" and not times.clock.calendar
    if is_daily and np.is_busday(times.in_local_time().as_numpy().astype("M8[D]")).all():
        return ". If weekends do not count, use the frequency 'B'"
    return ""
