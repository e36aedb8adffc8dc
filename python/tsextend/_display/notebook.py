"""Keeps a notebook from showing a figure twice.

The inline backend shows every open figure when a cell ends, after the notebook has shown the cell's
value. Closing our figures at once would hide those that are not that value, such as in a loop. So a
figure is closed when it is shown.
"""

from functools import partial

import matplotlib
from matplotlib.figure import Figure


def show_only_once(figure: Figure) -> None:
    """Under the inline backend, make the figure leave pyplot's list when a notebook displays it."""
    if figure.canvas.manager is not None and "inline" in matplotlib.get_backend():
        vars(figure)["_repr_mimebundle_"] = partial(_close, figure)


def _close(figure: Figure, **ignored: object) -> None:
    # With no bundle from here, IPython goes on to draw the figure in its usual formats.
    from matplotlib import pyplot
    from matplotlib_inline.config import InlineBackend

    if InlineBackend.instance().close_figures:
        pyplot.close(figure)
