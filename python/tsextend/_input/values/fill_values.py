"""Words the warning for fill values.

A fill value is a number such as -9999 or 9.97e36 that a file uses for missing data. The core finds
them, because it reads all the values anyway.
"""

from typing import TypeAlias

import numpy as np

from ..._base.libraries import is_a
from ..._base.messages import which_series
from ..containers.unwrap import DASK_FRAMES, XARRAYS

# Each entry gives a series, and the position and the value of its first fill value.
FillValues: TypeAlias = list[tuple[int, int, float]]


def fill_value_warning(found: FillValues, shape: tuple[int, ...], given: object, name: str) -> str:
    """Return the one warning for all the fill values in a batch of this shape."""
    _, position, value = found[0]
    affected = np.zeros(shape, bool)
    affected.flat[[series for series, _, _ in found]] = True
    where = f"in {which_series(affected)}" if shape else f"at position {position}"
    return (
        f"{name} has {value:.6g} {where}, far from its other values. That looks like a fill value, "
        f"but it is used as data; pass `{_masking(given, name, value)}` to treat it as missing"
    )


def _masking(given: object, name: str, value: float) -> str:
    if is_a(given, "pandas.NDFrame", *DASK_FRAMES, *XARRAYS):
        return f"{name}.where({name} != {value!r})"
    if is_a(given, "dask.Array"):
        return f"np.where({name} == {value!r}, np.nan, {name})"
    if is_a(given, "astropy.Quantity"):
        return f"np.where({name}.value == {value!r}, np.nan, {name})"
    return f"np.ma.masked_equal({name}, {value!r})"
