"""The labels that a result keeps of its series."""

from collections.abc import Hashable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .messages import position

# The name, dimensions, values and attributes. The values of an index are in `Labels.indexes`.
Coordinate: TypeAlias = tuple[Hashable, tuple[Hashable, ...], Any, dict[Hashable, Any]]


class Labels(NamedTuple):
    """The names and labels of every axis but time. None stands where there were none."""

    dims: tuple[Hashable, ...]
    indexes: tuple[Any, ...]  # pandas indexes, or lists of names
    coordinates: tuple[Coordinate, ...] = ()

    @staticmethod
    def of_index(index: Any) -> "Labels | None":
        """Return the labels of a pandas index, which is all that format 1 kept."""
        return None if index is None else Labels((None,), (index,))


def series_name(labels: Labels | None, flat: int, shape: tuple[int, ...]) -> str:
    """Return what a report or a plot calls one series of a batch."""
    if labels is None:
        return position(flat, shape)
    places = np.unravel_index(flat, shape)
    return ", ".join(
        str(place if index is None else index[place])
        for index, place in zip(labels.indexes, places, strict=True)
    )
