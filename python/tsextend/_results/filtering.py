"""Runs fitted ARIMA models over series, and holds what a fit keeps of its data for that."""

import math
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from .._base.types import Array, Floats
from .._input.arguments.panel import Panel, shaped
from .._simd import core
from .portable import storable

# A forecast's plot shows this many of the first series of a batch, each with its latest values.
MOST_SHOWN = 12
_VALUES_SHOWN = 200

# So many time labels are enough to show their step.
_LABELS_KEPT = 30


class ArimaModels(NamedTuple):
    """A model for each series, with an element or a row each. The core reads these by name."""

    ar: Array
    ma: Array
    seasonal_ar: Array
    seasonal_ma: Array
    exog_coef: Array
    d: Array
    D: Array
    mean: Array
    drift: Array
    errorvar: Array
    season: int

    def for_rows(self, rows: Array) -> "ArimaModels":
        """Return the models of some series."""
        return ArimaModels._make([*(each[rows] for each in self[:-1]), self.season])


@storable
class History(NamedTuple):
    """What a fit keeps of its data."""

    axis: int | str  # as it was given
    workers: int | None
    regressor_names: list[Hashable] | None
    lengths: Array | None  # of the series in a list
    timelines: list[Any]  # the latest time labels, or None where the positions serve
    timeline_of: Array | None  # the place of each series' own among those, unless all share one
    recent: Floats  # all values of one series, or the latest ones of the first few of a batch
    regressors: tuple[Array, ...]  # of one series
    endings: Floats | None  # for a batch; see Ending in the core
    ending_sizes: Array | None


def run_filter(
    models: ArimaModels, panel: Panel, wanted: set[str], workers: int | None
) -> dict[str, Array]:
    """Return the wanted outputs of the core's filter, with a row for each series."""
    data = panel.series.data
    return core.filter_arima(
        models, data, shaped(panel.regressors, data.shape), panel.lengths, wanted, workers
    )


def recent_values(data: Array, lengths: Array | None, first: int = 0) -> Floats:
    """Return the values that a fit keeps. The series are numbered from `first` in their batch."""
    if data.ndim == 1:
        return np.array(data[None], float)
    count, width = (
        min(math.prod(data.shape[:-1]), max(MOST_SHOWN - first, 0)),
        min(data.shape[-1], _VALUES_SHOWN),
    )
    if lengths is None:
        return (
            data[..., -width:][np.unravel_index(np.arange(count), data.shape[:-1])].astype(float)
            if count
            else np.empty((0, width))
        )
    places = lengths[:count, None] + np.arange(-width, 0)
    return np.where(places >= 0, np.take_along_axis(data[:count], np.maximum(places, 0), 1), np.nan)


def history_of(
    panel: Panel, axis: int | str, workers: int | None, found: dict[str, Array]
) -> History:
    """Return the history, from the recent values and any endings that have been found."""
    series, timelines, timeline_of = panel.series, [None], None
    if panel.own_times is not None or series.axes is not None:
        from .._input.times.future import as_timeline

        each = panel.own_times or [series.axes and series.axes.indexes[series.axis]]
        places: dict[int, int] = {}
        timelines = []
        for number, labels in enumerate(each):
            if places.setdefault(id(labels), len(places)) == len(timelines):
                count = found["recent"].shape[-1] if number < MOST_SHOWN else _LABELS_KEPT
                timelines.append(as_timeline(labels, count))
        timeline_of = np.array([places[id(labels)] for labels in each]) if len(places) > 1 else None
    regressors = () if series.batch_shape else tuple(np.array(each) for each in panel.regressors)
    return History(
        axis,
        workers,
        panel.regressor_names,
        panel.lengths,
        timelines,
        timeline_of,
        found["recent"],
        regressors,
        found.get("endings"),
        found.get("ending_sizes"),
    )
