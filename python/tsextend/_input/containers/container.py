"""Opens an argument into the three things that the later stages read: contents, axes and unit."""

from typing import Any, NamedTuple

from .axes import Axes, axes_of
from .quantities import Unit, unit_of
from .unwrap import loaded_frame, split_time_series, unwrapped


class Container(NamedTuple):
    """An argument after it has been opened."""

    given: object  # the argument itself, from whose type a message chooses the code to suggest
    contents: Any  # a list, a table, or something that NumPy can convert without loss
    axes: Axes | None
    unit: Unit


def open_container(value: object, name: str) -> Container:
    """Open the argument called `name`. A lazy container is computed here, and only here."""
    loaded, conversion = loaded_frame(value)
    return Container(value, unwrapped(loaded, name), axes_of(loaded, conversion), unit_of(loaded))


def open_time_series(table: object, *, squeeze: bool) -> Container:
    """Open an astropy TimeSeries. With `squeeze`, a single column of values becomes one series."""
    times, rest = split_time_series(table)
    if squeeze and len(rest.colnames) == 1:
        axes = Axes(table, (None,), (times,), rest.colnames[0], ".to_pandas().iloc[:, 0]")
    else:
        axes = Axes(table, (None, None), (times, rest.colnames), None, ".to_pandas()")
    return Container(table, rest, axes, unit_of(rest))
