"""Provides the wording that errors, warnings and reports share."""

import os
import reprlib
import sys
import warnings
from collections.abc import Sequence
from types import FrameType

import numpy as np

from .types import Array, IntOrArray

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


def warn(message: str, category: type[Warning] = RuntimeWarning) -> None:
    """Warn at the line that called into the package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def shown(value: object) -> str:
    """Return a short form of a value, for an error message."""
    if isinstance(value, np.generic) and value.dtype.kind in "biufc":
        return str(value)
    if isinstance(value, int) and value.bit_length() > 200:
        return f"an integer of {value.bit_length()} bits"
    return reprlib.repr(value)


def counted(count: IntOrArray, noun: str) -> str:
    """Return a count with its noun, such as ``1 gap`` or ``1,200 gaps``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def position(flat: int, shape: Sequence[int]) -> str:
    """Return the index that a user would write for an element of an array of this shape."""
    index = tuple(int(i) for i in np.unravel_index(flat, tuple(shape)))
    return str(index[0] if len(index) == 1 else index)


def which_series(mask: Array) -> str:
    """Name the series where `mask` is true, by their count and first few positions."""
    if mask.ndim == 0:
        return "the series"
    found = np.flatnonzero(mask)
    first = ", ".join(position(flat, mask.shape) for flat in found[:5])
    more = ", ..." if len(found) > 5 else ""
    return f"{len(found):,} of {mask.size:,} series (at {first}{more})"


def gaps_remark(length: int, observed: IntOrArray) -> str:
    """Return what a report says of the gaps in one series or many, after it gives their length."""
    if not np.ndim(observed):
        return f", {counted(length - observed, 'gap')}" if observed < length else ""
    with_gaps = np.count_nonzero(observed < length)
    return f" each, {with_gaps:,} with gaps" if with_gaps else " each"
