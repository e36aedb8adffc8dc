"""Chooses colours that stand out from a panel's background, in any style."""

from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.colors import to_rgba


class Palette(NamedTuple):
    """The colours of one panel."""

    main: str
    fill: str  # a faint form of the main colour
    accent: str
    ink: str  # for reference lines
    grey: str
    background: tuple[float, float, float, float]


def palette(panel: Axes) -> Palette:
    """Return the colours for a panel."""
    background = to_rgba(panel.get_facecolor())
    if background[3] == 0:
        background = to_rgba(panel.figure.get_facecolor())
    if background[3] == 0:  # what lies behind is then known only from the style's text
        is_dark = _brightness(to_rgba(panel.xaxis.label.get_color())) > 0.5
    else:
        is_dark = _brightness(background) < 0.5
    if is_dark:
        return Palette("#6fb1f5", "#23456b", "#ff6b5e", "0.85", "#a9aeb6", background)
    return Palette("#1f5fa8", "#b9d0ea", "red", "0.25", "#8a8f98", background)


def _brightness(colour: tuple[float, float, float, float]) -> float:
    return 0.3 * colour[0] + 0.59 * colour[1] + 0.11 * colour[2]
