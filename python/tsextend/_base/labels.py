"""Holds the labels that a result keeps of its series."""

from collections.abc import Hashable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .messages import position

# An xarray coordinate has a name, dimensions, values and attributes. If it is an index, its values
# are None here, since `Labels.indexes` holds them.
Coordinate: TypeAlias = tuple[Hashable, tuple[Hashable, ...], Any, dict[Hashable, Any]]


class Labels(NamedTuple):
    """The names and labels of every axis but time. None stands where there were none."""

    dims: tuple[Hashable, ...]
    indexes: tuple[Any, ...]  # pandas indexes, or lists of names
    coordinates: tuple[Coordinate, ...] = ()


def series_name(labels: Labels | None, flat: int, shape: tuple[int, ...]) -> str:
    """Return what a report or a plot calls one series of a batch."""
    if labels is None:
        return position(flat, shape)
    places = np.unravel_index(flat, shape)
    return ", ".join(
        str(place if index is None else index[place])
        for index, place in zip(labels.indexes, places, strict=True)
    )
