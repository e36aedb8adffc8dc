"""Decides whether the labels along an axis are times, and if they are not, says why not."""

import re
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

import numpy as np

from ..._base.libraries import is_a
from ..values.refusals import ISO_DATE
from .reader import INDEX_OF_TYPE, TEMPORAL_INDEXES, read_times
from .replicates import Replicates, find_replicates
from .text import date_formats, kind_of_text
from .times import Times

# People give the first names to a column of times, and the second to a part or a unit of a time.
_TIME_NAMES = {"bjd", "date", "datetime", "hjd", "jd", "mjd", "time", "times", "timestamp", "year"}
_PART_NAMES = (
    r"(?i)(t|age|lag|step|doy|season|quarter|month|week|day|h|hr|hour|min|minute|second)s?"
)
_PARTS_OF_A_YEAR = r"(?i)Q[1-4]|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"

# More labels than this are not the header of a table with replicates.
_LONGEST_HEADER = 5000


class LabelReading(NamedTuple):
    """The outcome of reading labels. If all fields are empty, the labels are mere names."""

    times: Times | None = None
    replicates: Replicates | None = None
    non_times: tuple[Hashable, ...] = ()  # a few labels, such as "Total", among times
    are_other_dates: bool = False  # whether they are dates in another format than ISO 8601


def read_labels(labels: Any, read: Callable[[object], Times] = read_times) -> LabelReading:
    """Read a pandas index, a list of names or an astropy Time, with `read` for any times in it."""
    if labels is None or len(labels) == 0 or is_a(labels, "pandas.MultiIndex"):
        return LabelReading()
    if is_a(labels, *TEMPORAL_INDEXES, "astropy.TimeBase"):
        return LabelReading(read(labels))
    kind = getattr(getattr(labels, "dtype", None), "kind", "O")
    if kind in "fiubc":
        return LabelReading(None if kind in "bc" else read(labels))
    sample = _sample(labels)
    texts = [label for label in sample if isinstance(label, str)]
    if len(texts) == len(sample) and not re.search(r"\d", "".join(texts)):
        return LabelReading()
    if found := replicates_in(labels):
        return LabelReading(replicates=found)
    if len(texts) < len(sample) or any(map(kind_of_text, texts)):
        try:
            return LabelReading(read(labels))
        except (TypeError, ValueError, OverflowError):
            return LabelReading(non_times=_non_times(list(labels)))
    return LabelReading(are_other_dates=bool(date_formats(texts[:2])))


def replicates_in(labels: Any) -> Replicates | None:
    """Return the times of a header of text that numbers its replicates, or None for others."""
    if not 0 < len(labels) <= _LONGEST_HEADER or are_dates(labels):
        return None
    sample = _sample(labels)
    is_numeric = re.match(r"\s*-?\d", str(sample[1 % len(sample)]))
    return find_replicates(list(labels)) if is_numeric else None


def are_dates(labels: Any) -> bool:
    """Say at a glance whether labels can only be times, as numbers cannot."""
    if is_a(labels, *TEMPORAL_INDEXES, "astropy.TimeBase"):
        return True
    if labels is None or len(labels) == 0 or is_a(labels, "pandas.RangeIndex"):
        return False
    if isinstance(labels[0], str):
        return re.fullmatch(ISO_DATE, labels[0]) is not None
    kind = getattr(labels, "inferred_type", None)
    return kind in {*INDEX_OF_TYPE, "time"} or is_a(labels[0], "cftime.datetime")


def is_time_name(name: object, *, or_part: bool = False) -> bool:
    """Say whether a name is one that times go by, or also one such as "hour" or "month"."""
    text = str(name).strip()
    return text.lower() in _TIME_NAMES or (or_part and re.fullmatch(_PART_NAMES, text) is not None)


def time_coordinate(array: Any, dim: Hashable) -> Hashable | None:
    """Return the name of the coordinate of an xarray that holds the times along a dimension.

    That is the dimension's own if its name or its values are those of times. Otherwise, as for a
    dimension "obs", it is the best of the other coordinates that vary along it.
    """
    variables = getattr(getattr(array, "coords", None), "variables", {})
    if dim in variables and (is_time_name(dim, or_part=True) or are_dates(array.indexes.get(dim))):
        return dim

    def merit(name: Hashable) -> tuple[bool, bool, bool]:
        variable = variables[name]
        # A coordinate "year" more often groups the times than gives them.
        is_named = (
            variable.attrs.get("axis") == "T"
            or (is_time_name(name) and name != "year")
            or re.fullmatch(r"(?i)t|(age|time)(_\w+)?", str(name)) is not None
        ) and variable.dtype.kind in "fiuMm"
        is_dated = variable.dtype.kind in "Mm" or (
            variable.dtype.kind == "O" and is_a(variable.values.flat[0], "cftime.datetime")
        )
        return is_named or is_dated, is_named, variable.ndim == 1

    is_stacked = is_a(getattr(array, "indexes", {}).get(dim), "pandas.MultiIndex")
    along = [name for name, each in variables.items() if dim in each.dims and each.size]
    best = None if is_stacked else max(along, key=merit, default=None)
    return best if best is not None and merit(best)[0] else None


def declares_its_step(labels: object) -> bool:
    """Say whether an index is known to advance evenly, without reading it."""
    if is_a(labels, "pandas.RangeIndex"):
        return bool(labels.step > 0)
    if is_a(labels, "pandas.DatetimeIndex", "pandas.TimedeltaIndex"):
        return labels.freq is not None and bool(labels.freq.n > 0)
    return False


def stacked_levels(index: Any) -> list[int]:
    """Return the levels of a MultiIndex that name series, if it stacks several along their times.

    Levels that together make one time, as (year, month) or (date, hour) do, name no series.
    """
    levels = [index.unique(level) for level in range(index.nlevels)]
    clocks = [are_dates(level) or is_time_name(level.name) for level in levels]
    has_dates = any(are_dates(level) or str(level.name).lower() == "time" for level in levels)

    def names_series(level: Any) -> bool:
        if len(level) < 2 or is_time_name(level.name, or_part=True):
            return False
        if level.dtype.kind in "fiu":
            return has_dates or (any(clocks) and level.name is not None)
        return not all(re.fullmatch(_PARTS_OF_A_YEAR, str(label)) for label in level)

    found = [i for i, level in enumerate(levels) if not clocks[i] and names_series(level)]
    return found if len(found) < len(levels) else []


def _non_times(labels: list[Hashable]) -> tuple[Hashable, ...]:
    """Return the few texts without which the labels would be times."""
    texts = {label: None for label in labels if isinstance(label, str) and not kind_of_text(label)}
    rest = [label for label in labels if not (isinstance(label, str) and label in texts)]
    if len(texts) > 5 or len(rest) < max(3, 0.75 * len(labels)):
        return ()
    try:
        read_times(np.fromiter(rest, object))
    except (TypeError, ValueError, OverflowError):
        return ()
    return tuple(texts)


def _sample(labels: Any) -> list[object]:
    return [labels[place] for place in sorted({0, len(labels) // 2, len(labels) - 1})]
