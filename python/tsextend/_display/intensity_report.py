"""Writes intensities as a table."""

import numpy as np

from .._base.labels import series_name
from .._results.base import details_of
from .._results.intensity import Intensity

_MOST_LINES = 24
_MOST_COLUMNS = 6


def report(intensity: Intensity) -> str:
    """Return a table of the first few series."""
    details = details_of(intensity)
    rows = np.moveaxis(intensity.values, details.axis, -1)
    batch = rows.shape[:-1]
    count = intensity.values.size // len(intensity.frequencies)
    subject = f"{count:,} series" if batch else details.name or "a series"
    kind = "Scaled intensity" if details.scaled else "Intensity"
    lines = [f"{kind} of {subject} of length {details.length:,}"]

    columns = [rows[np.unravel_index(i, batch)] for i in range(min(count, _MOST_COLUMNS))]
    width = 2 * len(str(details.length)) + 7
    if batch:
        names = "".join(
            f"{series_name(details.labels, i, batch)[:11]:>12}" for i in range(len(columns))
        )
        lines.append("series".ljust(width) + names + (" ..." if count > len(columns) else ""))

    def line(j: int) -> str:
        label = f"Freq[{j}/{details.length}]"
        return label.ljust(width) + "".join(f" {column[j]:11.7g}" for column in columns)

    indices = range(len(intensity.frequencies))
    if len(indices) <= _MOST_LINES:
        return "\n".join([*lines, *map(line, indices)])
    return "\n".join([*lines, *map(line, indices[:10]), "...", *map(line, indices[-5:])])
