"""Plots cycle tests."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._base.types import Array
from .._input.values.scalars import as_level
from .._results.base import details_of
from .._results.curve import Curve
from .._results.cycle_test import CycleTest
from .canvas import Canvas, draw_histogram, nothing_to_plot
from .cycle_panels import draw_fit, draw_periodogram, draw_points
from .cycle_report import headline
from .cycle_wording import null_name, with_error, with_unit
from .palette import palette
from .pvalue_plots import draw_pvalues, draw_significance, plain_log_ticks
from .pvalue_report import LEVEL, floor_remark


def plot_test(test: CycleTest, *, ax: object = None, title: str | None = None) -> Figure:
    """Draw the data with the fitted curve, the data folded at the period, and the power."""
    stored = details_of(test).curve
    if stored is None:
        raise nothing_to_plot(details_of(test).failure_reason, is_batch=False)
    curve = Curve(**stored)
    canvas = Canvas(ax, 3, ncols=3, figsize=(13, 4.4), width_ratios=(5, 3, 4))
    if len(canvas.panels) == 3:
        draw_fit(canvas.panels[0], details_of(test), curve, [float(test.frequency)])
        _draw_folded(canvas.panels[1], test, curve)
    levels = {alpha: test.critical_value(alpha) for alpha in (0.01, LEVEL)}
    draw_periodogram(
        canvas.panels[-1],
        details_of(test),
        np.asarray(test.frequencies),
        np.asarray(test.power),
        levels,
    )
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
        draw_points(middle, np.extract(fitted, test.period), np.extract(fitted, test.amplitude))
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
    return (
        f"Cycle test{'' if name is None else f' of {name}'} against {null_name(details_of(test))}"
    )


def _labelled(test: CycleTest, text: str) -> str:
    return with_unit(details_of(test).time_frame, text)


def _draw_folded(panel: Axes, test: CycleTest, curve: Curve) -> None:
    details = details_of(test)
    # A fitted period gives time 0 no meaning, so the peak goes in the middle.
    start = 0 if details.periods else np.nan_to_num(test.peak_time) - test.period / 2
    shift = 0 if details.periods else test.period / 2
    turn = np.linspace(0, test.period, 400)
    level = curve.values - curve.baselines + test.baseline
    draw_points(panel, (curve.times - start) % test.period - shift, level)
    fitted = test.baseline + curve.cycle(test.frequency, start + turn)
    panel.plot(turn - shift, fitted, color=palette(panel).accent, lw=1.6)
    panel.set_xlabel(
        _labelled(test, "Time within the period" if details.periods else "Time from the peak")
    )
    panel.set_ylabel(
        "Value at the mean baseline"
        if details.trend or details.has_groups or details.regressors
        else "Value"
    )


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
