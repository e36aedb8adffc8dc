"""The wording that the notes of a cycle test share."""

from typing import Any

import numpy as np

from .._results.base import details_of
from .._results.cycle_test import CycleTest
from .pvalue_report import most

# What was found, which is empty if the note does not apply, and the advice.
Note = tuple[str, str]


def most_found(
    test: CycleTest, found: Any, where: Any, one: str, many: str, share: float = 0.5
) -> str:
    """Say that this holds of one series, or of over a share of the significant ones in a batch."""
    series = "significant series" if details_of(test).sims else "series"
    return most(found, where, one, f"{series} {many}", share)


def first_of(values: Any, where: Any = True) -> float:
    """Return the value of one series, or that of the first in a batch for which a mask holds."""
    return float(np.ravel(values)[np.argmax(np.broadcast_to(where, np.shape(values)))])


def range_code(test: CycleTest, shortest: float, longest: float) -> str:
    """Return the code for a range of periods, with the unit that these times need."""
    ends = (f"{shortest:.6g}", f"{longest:.6g}")
    is_plain = details_of(test).time_kind == "numbers"
    return f"({', '.join(end if is_plain else repr(end + 'd') for end in ends)})"
