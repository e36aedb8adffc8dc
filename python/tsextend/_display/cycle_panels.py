"""Draws the panels that the plots of all functions on cycles share."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._base.types import Floats
from .._results.curve import Curve
from .._results.cycle_details import CycleDetails
from .._results.time_frame import TimeFrame
from .cycle_wording import as_date, with_unit
from .palette import palette
from .pvalue_plots import plain_log_ticks
from .pvalue_report import LEVEL

# More than this would take long to draw, and would only overlap.
_MOST_POINTS = 20_000
_MOST_CYCLES = 150


def draw_points(panel: Axes, x: Floats, y: Floats, **style: Any) -> None:
    """Draw points, which are smaller and fainter if there are many."""
    step = max(1, math.ceil(len(x) / _MOST_POINTS))
    size, shade = (5, 0.9) if len(x) < 300 else (2.5, 0.6)
    usual: dict[str, Any] = {"ms": size, "alpha": shade, "mew": 0, "rasterized": len(x) > 5000}
    usual["color"] = palette(panel).main
    panel.plot(x[::step], y[::step], "o", **(usual | style))


def adjusted_value(**is_removed: int) -> str:
    """Return the name of an axis of values, from which the effects of some terms were removed."""
    terms = [term for term, is_so in is_removed.items() if is_so]
    return "Value" + f", adjusted for {' and '.join(terms)}" * bool(terms)


def label_time_axis(panel: Axes, frame: TimeFrame) -> None:
    """Name the axis with any date of time 0, and write times such as Julian dates in full."""
    start = as_date(frame, 0).strip(" ()").replace(" 00:00:00", "")
    panel.set_xlabel(f"Days since {start}" if start else with_unit(frame, "Time"))
    panel.ticklabel_format(axis="x", scilimits=(-5, 8))


def draw_fit(
    panel: Axes, details: CycleDetails, curve: Curve, frequencies: Sequence[float]
) -> None:
    """Draw the values with the fitted curve. Groups and regressors are moved to their mean."""
    accent, count = palette(panel).accent, len(frequencies)
    first, last = curve.times.min(), curve.times.max()
    repeats = [(last - first) * frequency for frequency in frequencies]
    fastest = max((each for each in repeats if each <= _MOST_CYCLES), default=0)
    times = np.linspace(first, last, max(400, round(16 * details.harmonics * fastest)))
    line, low, high = curve.baseline(times), 0.0, 0.0
    for j, frequency in enumerate(frequencies):
        if repeats[j] <= _MOST_CYCLES:
            line = line + curve.cycle(frequency, times, j, count)
        else:  # A line through so many cycles would only fill a band.
            turn = curve.cycle(frequency, first + np.linspace(0, 1 / frequency, 400), j, count)
            low, high = low + turn.min(), high + turn.max()
    if fastest or low == high:
        panel.plot(times, line, color=accent, lw=1.1, zorder=3 if len(curve.times) > 1000 else 1)
    if low < high:
        label = (
            f"range of {max(repeats):,.0f} fitted cycles"
            if count == 1
            else "range of the fit, whose fast cycles are not drawn"
        )
        panel.fill_between(
            times, line + low, line + high, color=accent, alpha=0.15, lw=0, label=label
        )
        panel.margins(y=0.15)
        panel.legend(loc="upper right", fontsize="small", frameon=False)
    is_adjusted = details.has_groups or details.regressors > 0
    moved = curve.baseline(curve.times) - curve.baselines if is_adjusted else 0
    draw_points(panel, curve.times, curve.values + moved)
    panel.locator_params("x", nbins=6)
    panel.set(
        ylabel=adjusted_value(groups=details.has_groups, regressors=details.regressors),
    )
    label_time_axis(panel, details.time_frame)


def draw_periodogram(
    panel: Axes,
    details: CycleDetails,
    frequencies: Floats,
    power: Floats,
    levels: dict[float, float],
    *,
    marks_peak: bool = True,
) -> None:
    """Draw the power against the period, with its peak and the critical value at each level."""
    colours, periods = palette(panel), 1 / frequencies
    if details.periods or len(power) == 1:
        panel.vlines(periods, 0, power, color=colours.main, lw=2)
    else:
        # On a fine grid, the least and the greatest power of each stretch give the same line.
        size = math.ceil(len(power) / _MOST_POINTS)
        stretches = np.pad(power, (0, -len(power) % size), "edge").reshape(-1, size)
        ends = np.array([stretches.argmin(axis=1), stretches.argmax(axis=1)])
        shown = np.unique(ends + size * np.arange(len(stretches)))
        panel.plot(periods[shown], power[shown], color=colours.main, lw=0.9)
    if marks_peak:
        panel.plot(periods[power.argmax()], power.max(), "o", color=colours.accent)
    levels = {alpha: value for alpha, value in levels.items() if math.isfinite(value)}
    for alpha, value in levels.items():
        style = ":" if alpha < LEVEL else "--"
        panel.axhline(
            value, color=colours.ink, linestyle=style, lw=1, label=f"{100 * alpha:g}% level"
        )
    if levels:
        panel.legend(loc="upper right", ncols=2, fontsize="small", frameon=False)
    label = "Power against red noise" if details.is_red else "Power"
    panel.set(xscale="log", xlabel=with_unit(details.time_frame, "Period"), ylabel=label)
    panel.set_ylim(0, 1.18 * max(power.max(), *levels.values(), 1e-6))
    plain_log_ticks(panel)
