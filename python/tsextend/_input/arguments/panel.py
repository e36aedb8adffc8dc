"""Reads series on a regular grid with their regressors, from a table, a list or a long table."""

import contextlib
import sys
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from ..._base.durations import Step
from ..._base.libraries import is_a
from ..._base.messages import shown, warn
from ..._base.types import Array
from ..values.arrays import as_array
from .layout import Layout, layout_of, own_axes
from .regressors import as_regressors, by_fitted_names
from .series import Series, on_a_grid

# Fewer dates than this may not show their frequency, as the days of one working week do not.
_FEWEST_DATES = 6


class Panel(NamedTuple):
    """Series with their regressors, each of which is one row for all series or a row for each."""

    series: Series
    regressors: tuple[Array, ...] = ()
    regressor_names: list[Hashable] | None = None
    lengths: Array | None = None  # of the series in a list
    own_times: list[Any] | None = None  # their time labels, where equal ones are one object

    def step(self) -> Step | None:
        """Return the time from one value to the next, if all series have even dates with it."""
        if self.own_times is None:
            return self.series.step()
        from ..times.step import step_of

        distinct = {id(each): each for each in self.own_times if each is not None and len(each) > 2}
        steps = {step_of(each) for each in distinct.values()}
        return steps.pop() if len(steps) == 1 and not self.series.has_label_warning else None


def shaped(regressors: tuple[Array, ...], shape: tuple[int, ...]) -> list[Array]:
    """Return views of the regressors in the shape of the data."""
    return [
        np.broadcast_to(each, shape) if each.ndim == 1 else each.reshape(shape)
        for each in regressors
    ]


def as_panel(
    x: Any, axis: object, exog: Any, names: list[Hashable] | None = None, lazy: Series | None = None
) -> Panel:
    """Read x and exog. `names` are those of fitted regressors, and `lazy` holds a Dask array."""
    if is_a(x, "pandas.DataFrame") and is_long_table(x) and _time_levels(x.index):
        if x.shape[1] != 1:
            raise ValueError(
                "x is indexed by series and time, but has several columns; pass the one to "
                f"forecast, such as `x[{shown(x.columns[0])}]`, and any others as exog"
            )
        x = x.iloc[:, 0]
    if is_a(x, "pandas.Series") and is_long_table(x):
        x, axis = split_by_series(x), -1
    layout = layout_of(x, axis) if lazy is None else Layout(lazy)
    if (axes := layout.series.axes) is not None:
        indexes = list(axes.indexes)
        indexes[layout.series.axis] = _with_business_days(indexes[layout.series.axis])
        layout = layout._replace(
            series=layout.series._replace(axes=axes._replace(indexes=tuple(indexes)))
        )
    if exog is None and layout.rows is None:
        return Panel(on_a_grid(layout.series))
    regressors, names = read_exog(exog, layout, names)
    if layout.rows is None:
        return Panel(on_a_grid(layout.series), regressors, names)
    own_times, is_uneven = _own_times(layout.rows)
    series = layout.series._replace(has_label_warning=is_uneven)
    return Panel(series, regressors, names, np.array(layout.lengths()), own_times)


def read_exog(
    exog: Any, layout: Layout, names: list[Hashable] | None, future: Any = None
) -> tuple[tuple[Array, ...], list[Hashable] | None]:
    """Read regressors, which may be a long table.

    Any fitted `names` pick their columns, and the times of a forecast, `future`, their dated rows.
    """
    axes = layout.series.axes
    if len(layout.series.batch_shape) == 1 and is_long_table(exog):
        tables = split_by_series(exog)
        wanted = None if axes is None else axes.indexes[layout.series.axis + 1]
        exog = list(
            tables if wanted is None else tables.iloc[places_of(wanted, tables.index, "exog")]
        )
        layout = layout._replace(rows=layout.rows or [range(layout.series.length)] * len(exog))
    if names is None and is_a(exog, "pandas.DataFrame") and _has_a_column_for_each(exog, layout):
        dated, labels = _at_dates(exog, future), axes.indexes[1] if axes else ()
        exog = np.stack([as_array(dated[label], "exog") for label in labels], -1)[..., None]
    if names is None and future is None:
        return as_regressors(exog, layout)
    if isinstance(exog, list | tuple) and all(hasattr(each, "shape") for each in exog):
        own = future if np.ndim(future) == 2 and len(future) == len(exog) else [future] * len(exog)
        exog = [by_fitted_names(_at_dates(*pair), names) for pair in zip(exog, own, strict=True)]
    else:
        exog = by_fitted_names(_at_dates(exog, future), names)
    return as_regressors(exog, layout)[0], names


def _has_a_column_for_each(exog: Any, layout: Layout) -> bool:
    """Say whether the columns of exog are named as those of x, and so are one regressor of each."""
    axes = layout.series.axes
    if axes is None or layout.series.axis != -2 or len(axes.dims) != 2 or axes.indexes[1] is None:
        return False
    labels = set(axes.indexes[1])
    return len(labels) == exog.shape[1] and labels == set(exog) != set(range(len(labels)))


def _at_dates(table: Any, future: Any) -> Any:
    """Return the rows of a table at the times of a forecast, if both are dates of one kind."""
    index = getattr(table, "index", None)
    if np.ndim(future) != 1 or not is_a(index, "pandas.DatetimeIndex", "pandas.PeriodIndex"):
        return table
    wanted = sys.modules["pandas"].Index(list(future))
    if type(wanted) is not type(index) or not index.is_unique:
        return table
    places = index.get_indexer(wanted)
    if places.min() < 0:
        raise ValueError(
            f"exog has no row for {wanted[places.argmin()]}, which is a time of the forecast; add "
            "it, or pass `exog.to_numpy()` to take the rows by position"
        )
    return table.iloc[places]


def is_long_table(value: Any) -> bool:
    """Say whether pandas data are indexed by series and time, in either order."""
    if not is_a(value, "pandas.Series", "pandas.DataFrame") or value.index.nlevels < 2:
        return False
    return bool(_series_levels(value.index))


def _time_levels(index: Any) -> list[int]:
    from ..times.labels import are_dates, is_time_name

    return [
        i
        for i in range(index.nlevels)
        if are_dates(index.levels[i]) or is_time_name(index.names[i], or_part=True)
    ]


def _series_levels(index: Any) -> list[int]:
    levels, clocks = range(index.nlevels), _time_levels(index)
    # Several levels of time, such as (year, month), are the labels of one series.
    return [] if len(clocks) > 1 else [i for i in levels if i != (clocks or levels)[-1]]


def split_by_series(table: Any) -> Any:
    """Return a pandas Series that holds each series' own rows, in the order of their times."""
    pandas, levels = sys.modules["pandas"], _series_levels(table.index)
    times = table.index.droplevel(levels)
    labels = table.index.droplevel([i for i in range(table.index.nlevels) if i not in levels])
    numbers, distinct = labels.factorize(use_na_sentinel=False)
    order = np.lexsort((times.factorize(sort=True)[0], numbers))
    ends, ordered = np.cumsum(np.bincount(numbers)), table.set_axis(times).iloc[order]
    rows = np.empty(len(ends), object)
    for number, (start, end) in enumerate(zip(np.append(0, ends), ends, strict=False)):
        rows[number] = ordered.iloc[start:end]
    return pandas.Series(rows, distinct.set_names(labels.names), name=getattr(table, "name", None))


def places_of(wanted: Any, labels: Any, holder: str) -> Array:
    """Return the position of each wanted label among those that `holder` has."""
    wanted, labels = list(wanted), list(labels)
    if wanted == labels:
        return np.arange(len(labels))
    places = {label: place for place, label in enumerate(labels)}
    if len(places) < len(labels):
        raise ValueError(
            f"{holder} has repeated labels, so series cannot be matched; keep their order"
        )
    if absent := [label for label in wanted if label not in places]:
        raise ValueError(
            f"{holder} has no series {shown(absent[0])}; its series are {shown(labels)}"
        )
    return np.array([places[label] for label in wanted], int)


def _own_times(rows: list[Any]) -> tuple[list[Any], bool]:
    """Return the time labels of listed series, and whether some are uneven, with one warning."""
    seen: dict[Hashable, Any] = {}
    found: list[Any] = []
    message = ""
    for number, row in enumerate(rows):
        axes = own_axes(row)
        if axes is None or len(labels := axes.indexes[0]) == 0:
            found.append(None)
            continue
        key = (len(labels), labels[0], labels[-1])
        if key in seen and seen[key].equals(labels):
            found.append(seen[key])
            continue
        seen[key] = labels = _with_business_days(labels)
        found.append(labels)
        from ..times.label_checks import uneven_labels_warning

        if not message and (
            message := uneven_labels_warning(axes._replace(indexes=(labels,)), 0, "series")
        ):
            warn(f"in series number {number} of x, and perhaps in later ones, {message}")
    return _with_borrowed_steps(found), bool(message)


def _with_business_days(labels: Any) -> Any:
    """Set the frequency of dates that skip exactly the weekends. Return others as they are."""
    if not is_a(labels, "pandas.DatetimeIndex") or labels.freq is not None:
        return labels
    inferred = type(labels)(labels, freq="infer", copy=True)
    return inferred if inferred.freqstr == "B" else labels


def _with_borrowed_steps(own_times: list[Any]) -> list[Any]:
    """Give very few dates the frequency of the longest series, if they agree with it."""
    from ..times.future import frequency_of

    dated = [
        (place, each) for place, each in enumerate(own_times) if is_a(each, "pandas.DatetimeIndex")
    ]
    longest = max((each for _, each in dated), key=len, default=None)
    for place, each in dated:
        if len(each) < _FEWEST_DATES and longest is not None and each.freq is None:
            with contextlib.suppress(ValueError):
                own_times[place] = type(each)(each, freq=frequency_of(longest), copy=True)
    return own_times
