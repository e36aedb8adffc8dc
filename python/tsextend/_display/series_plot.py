"""Plots an array of series."""

import math

import numpy as np
from matplotlib.figure import Figure

from .._base.messages import position
from .._input.arguments.series import as_series, require_length
from .._input.values.scalars import as_flag
from .canvas import draw_line, draw_together, grid
from .palette import palette

# More than this would take long to draw, and would only overlap.
_MOST_BACKGROUND_POINTS = 10_000


def plot_series(
    x: object,
    *,
    ax: object = None,
    title: str | None = None,
    axis: int | str = -1,
    background: bool = True,
) -> Figure:
    """Draw each series as a line, with all of them behind it."""
    series = as_series(x, axis)
    require_length(series, 1)
    series.check_fill_values(1)
    with_background = as_flag(background, "background")
    rows = series.data.reshape(-1, series.length)
    infinite = np.isinf(rows)
    if infinite.any():
        where = position(int(infinite.argmax()), rows.shape)
        raise ValueError(f"x has an infinite value at {where}; use NaN for a missing value")
    time = np.arange(series.length, dtype=float)

    canvas = grid(ax, len(rows))
    if len(canvas.panels) < len(rows):
        draw_together(canvas.panels[0], time, rows)
    else:
        step = math.ceil(rows.size / _MOST_BACKGROUND_POINTS)
        behind = np.tile(time[::step], len(rows)), rows[:, ::step].ravel().astype(float)
        for panel, row in zip(canvas.panels, rows, strict=True):
            if with_background and len(rows) > 1:
                panel.scatter(*behind, s=4, color=palette(panel).grey, alpha=0.3, linewidths=0)
            draw_line(panel, time, row.astype(float), color=palette(panel).main)
    canvas.name_panels(series.batch_shape, series.labels())
    canvas.label("Time", "Value")
    canvas.title(series.name if title is None else title)
    return canvas.figure
