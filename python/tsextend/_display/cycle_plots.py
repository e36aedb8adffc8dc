"""Plots cycle tests."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._base.types import Array, Floats
from .._input.values.scalars import as_level
from .._results.base import details_of
from .._results.cycle_test import Curve, CycleTest
from .canvas import Canvas, draw_histogram, nothing_to_plot
from .cycle_report import headline, null_name, with_error
from .palette import palette
from .pvalue_plots import draw_pvalues, draw_significance, plain_log_ticks
from .pvalue_report import LEVEL, floor_remark

# More than this would take long to draw, and would only overlap.
_MOST_POINTS = 20_000
_MOST_CYCLES = 150


def plot_test(test: CycleTest, *, ax: object = None, title: str | None = None) -> Figure:
    """Draw the data with the fitted curve, the data folded at the period, and the power."""
    stored = details_of(test).curve
    if stored is None:
        raise nothing_to_plot(details_of(test).failure_reason, is_batch=False)
    curve = Curve(**stored)
    canvas = Canvas(ax, 3, ncols=3, figsize=(13, 4.4), width_ratios=(5, 3, 4))
    if len(canvas.panels) == 3:
        _draw_data(canvas.panels[0], test, curve)
        _draw_folded(canvas.panels[1], test, curve)
    _draw_power(canvas.panels[-1], test)
    period = f"period = {with_error(test.period, test.period_se)}"
    outcome = ", ".join(filter(None, [period, headline(test), floor_remark(test)]))
    canvas.title(f"{_heading(test)}\n{outcome}" if title is None else title)
    return canvas.figure


def plot_batch(
    test: CycleTest, *, ax: object = None, title: str | None = None, alpha: float = LEVEL
) -> Figure:
    """Draw the p-values, and the periods and peak times of the discoveries."""
    level = as_level(alpha, "alpha")
    fitted = ~np.isnan(test.statistic)
    if not fitted.any():
        raise nothing_to_plot(details_of(test).failure_reason, is_batch=True)
    is_tested = details_of(test).sims > 0
    found = test.qvalue <= level if is_tested else fitted
    canvas = Canvas(ax, 3, ncols=3, figsize=(13, 4.4))
    middle = canvas.panels[len(canvas.panels) // 2]
    if is_tested:
        draw_significance(middle, test, level, _labelled(test, "Period"))
    else:
        _draw_points(middle, np.extract(fitted, test.period), np.extract(fitted, test.amplitude))
        middle.set(xscale="log", xlabel=_labelled(test, "Period"), ylabel="Amplitude")
        plain_log_ticks(middle)
    if len(canvas.panels) == 3:
        left, _, right = canvas.panels
        if is_tested:
            draw_pvalues(left, np.extract(fitted, test.pvalue))
        else:
            draw_histogram(left, np.extract(fitted, test.statistic), 20, 1)
            left.set(xlabel="Maximum power", ylabel="Series")
        _draw_peak_times(right, test, found & ~np.isnan(test.peak_time))
        right.set_ylabel("Discoveries" if is_tested else "Series")
    count = f"{fitted.sum():,} series {'tested' if is_tested else 'fitted'}"
    canvas.title(f"{_heading(test)}\n{count}" if title is None else title)
    return canvas.figure


def _heading(test: CycleTest) -> str:
    name = details_of(test).name
    return f"Cycle test{'' if name is None else f' of {name}'} against {null_name(test)}"


def _labelled(test: CycleTest, text: str) -> str:
    return text if details_of(test).time_kind == "numbers" else f"{text} (days)"


def _draw_points(panel: Axes, x: Floats, y: Floats) -> None:
    step = math.ceil(len(x) / _MOST_POINTS)
    size, shade = (5, 0.9) if len(x) < 300 else (2.5, 0.6)
    style: dict[str, Any] = {"ms": size, "alpha": shade, "mew": 0, "rasterized": len(x) > 5000}
    panel.plot(x[::step], y[::step], "o", color=palette(panel).main, **style)


def _draw_data(panel: Axes, test: CycleTest, curve: Curve) -> None:
    details, accent = details_of(test), palette(panel).accent
    first, last = curve.times.min(), curve.times.max()
    cycles = (last - first) * test.frequency
    count = round(16 * details.harmonics * cycles) if cycles <= _MOST_CYCLES else 0
    times = np.linspace(first, last, max(400, count))
    baseline = curve.baseline(times)
    if cycles <= _MOST_CYCLES:
        panel.plot(times, baseline + curve.cycle(test.frequency, times), color=accent, lw=1.1)
    else:  # A line through so many cycles would only fill this band.
        turn = curve.cycle(test.frequency, first + np.linspace(0, test.period, 400))
        label = f"range of {cycles:,.0f} fitted cycles"
        low, high = baseline + turn.min(), baseline + turn.max()
        panel.fill_between(times, low, high, color=accent, alpha=0.15, lw=0, label=label)
        panel.margins(y=0.15)
        panel.legend(loc="upper right", fontsize="small", frameon=False)
    _draw_points(panel, curve.times, curve.values)
    panel.locator_params("x", nbins=6)
    panel.set(xlabel=_labelled(test, "Time"), ylabel="Value")


def _draw_folded(panel: Axes, test: CycleTest, curve: Curve) -> None:
    details = details_of(test)
    # A fitted period gives time 0 no meaning, so the peak goes in the middle.
    start = 0 if details.periods else np.nan_to_num(test.peak_time) - test.period / 2
    shift = 0 if details.periods else test.period / 2
    turn = np.linspace(0, test.period, 400)
    level = curve.values - curve.baselines + test.baseline
    _draw_points(panel, (curve.times - start) % test.period - shift, level)
    fitted = test.baseline + curve.cycle(test.frequency, start + turn)
    panel.plot(turn - shift, fitted, color=palette(panel).accent, lw=1.6)
    panel.set_xlabel(
        _labelled(test, "Time within the period" if details.periods else "Time from the peak")
    )
    panel.set_ylabel(
        "Value at the mean baseline" if details.trend or details.has_groups else "Value"
    )


def _draw_power(panel: Axes, test: CycleTest) -> None:
    colours = palette(panel)
    periods, power = 1 / np.asarray(test.frequencies), np.asarray(test.power)
    if details_of(test).periods or len(power) == 1:
        panel.vlines(periods, 0, power, color=colours.main, lw=2)
    else:
        # On a fine grid, the least and the greatest power of each stretch give the same line.
        size = math.ceil(len(power) / _MOST_POINTS)
        stretches = np.pad(power, (0, -len(power) % size), "edge").reshape(-1, size)
        ends = np.array([stretches.argmin(axis=1), stretches.argmax(axis=1)])
        shown = np.unique(ends + size * np.arange(len(stretches)))
        panel.plot(periods[shown], power[shown], color=colours.main, lw=0.9)
    panel.plot(periods[power.argmax()], test.statistic, "o", color=colours.accent)
    levels = {alpha: test.critical_value(alpha) for alpha in (0.01, 0.05)}
    levels = {alpha: value for alpha, value in levels.items() if math.isfinite(value)}
    for alpha, value in levels.items():
        style = ":" if alpha < LEVEL else "--"
        panel.axhline(value, color=colours.ink, linestyle=style, lw=1, label=f"{alpha:.0%} level")
    if levels:
        panel.legend(loc="upper right", ncols=2, fontsize="small", frameon=False)
    label = "Power against red noise" if details_of(test).is_red else "Power"
    panel.set(xscale="log", xlabel=_labelled(test, "Period"), ylabel=label)
    panel.set_ylim(0, 1.18 * max(float(test.statistic), *levels.values(), 1e-6))
    plain_log_ticks(panel)


def _draw_peak_times(panel: Axes, test: CycleTest, found: Array) -> None:
    details = details_of(test)
    times, periods = np.extract(found, test.peak_time), np.extract(found, test.period)
    if len(details.periods) == 1:
        draw_histogram(panel, times, 24, details.periods[0])
        panel.set_xlabel(_labelled(test, "Peak time"))
    elif details.periods:
        draw_histogram(panel, times / periods, 24, 1)
        panel.set_xlabel("Peak time, as a share of the period")
    else:
        draw_histogram(panel, times, 24)
        panel.locator_params("x", nbins=6)
        panel.set_xlabel(_labelled(test, "Time of the peak nearest the middle"))
