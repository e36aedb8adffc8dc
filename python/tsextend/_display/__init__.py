"""Prints and plots results. Its modules, and matplotlib, are imported on first use."""

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from .._base.types import Data
from .._results.arma_fit import ARMAFit
from .._results.cycle_test import CycleTest
from .._results.intensity import Intensity
from .._results.spectrum_test import SpectrumTest

if TYPE_CHECKING:
    from matplotlib.figure import Figure

AnyResult: TypeAlias = Intensity | SpectrumTest | CycleTest | ARMAFit


def report(result: AnyResult) -> str:
    """Return the printed form of a result."""
    from . import cycle_report, fit_report, intensity_report, spectrum_report

    if isinstance(result, Intensity):
        return intensity_report.report(result)
    if isinstance(result, CycleTest):
        return cycle_report.report(result)
    if isinstance(result, ARMAFit):
        return fit_report.report(result)
    return spectrum_report.report(result)


def plot(obj: Data | AnyResult, **options: object) -> "Figure":
    """Draw an array of series, or any result of this package.

    Parameters
    ----------
    obj : array_like, Intensity, SpectrumTest, CycleTest or ARMAFit
        Up to 36 series or intensities get a panel each, and more get one panel of quantile bands.
        A spectrum test of one series shows its intensity beside the null distribution. A cycle
        test shows the fitted curve, the folded data and the power. A test of many shows their
        p-values and periods, and for cycles their peak times. A fit shows its residuals, their
        autocorrelations and their normal quantiles, and many fits show histograms of the estimates.
    **options
        ``ax``
            Existing axes to draw on: one for each panel, so two for a spectrum test and three for
            a cycle test or a fit. Given a single one, several series share it, and a test or a fit
            draws only its main panel.
        ``title``
            The text above the picture.
        ``axis``
            For an array, the axis along which time runs; -1 by default.
        ``background``
            For an array, whether each panel shows all series as faint points; True by default.
        ``alpha``
            For a test of many series, the q-value that marks a discovery; 0.05 by default.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, which is not shown.

    Examples
    --------
    >>> figure = ts.plot(ts.datasets.garma_series()[:4], background=False)
    >>> len(figure.axes)
    4
    """
    import inspect

    from . import cycle_plots, fit_plots, notebook, series_plot, spectrum_plots

    draw: Callable[..., Figure] = series_plot.plot_series
    if isinstance(obj, Intensity):
        draw = spectrum_plots.plot_intensity
    elif isinstance(obj, SpectrumTest):
        draw = spectrum_plots.plot_batch if np.ndim(obj.pvalue) else spectrum_plots.plot_test
    elif isinstance(obj, CycleTest):
        draw = cycle_plots.plot_batch if np.ndim(obj.pvalue) else cycle_plots.plot_test
    elif isinstance(obj, ARMAFit):
        draw = fit_plots.plot_batch if np.ndim(obj.loglik) else fit_plots.plot_fit
    known = list(inspect.signature(draw).parameters)[1:]
    for option in options:
        if option not in known:
            raise TypeError(f"this plot has no option {option!r}; it takes {', '.join(known)}")
    figure = draw(obj, **options)
    notebook.show_only_once(figure)
    return figure
