import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.colors import to_rgb
from numpy.testing import assert_allclose, assert_array_equal
from reference import run_python

import tsextend as ts

SERIES = ts.datasets.garma_series()
OBJECTS = {
    "series": SERIES[:2],
    "intensity": ts.intensity(SERIES[:2]),
    "test": ts.spectrum_test(SERIES[0], 999, rng=1),
    "batch": ts.spectrum_test(SERIES, 999, rng=1),
}


def red_dots(panel):
    return [line.get_xydata()[0].tolist() for line in panel.lines if line.get_color() == "red"]


def words_of(figure):
    return " ".join(text.get_text() for text in figure.findobj(matplotlib.text.Text))


def test_each_series_has_a_panel_with_all_behind_it():
    panels = ts.plot(SERIES[:7]).axes
    assert len(panels) == 7
    for panel, row in zip(panels, SERIES, strict=False):
        assert_array_equal(panel.lines[0].get_ydata(), row)
        assert len(panel.collections[0].get_offsets()) == 7 * 30
        assert panel.get_ylim() == panels[0].get_ylim()
    assert not ts.plot(SERIES[:2], background=False).axes[0].collections


def test_many_series_become_quantile_bands():
    x = ts.rGARMA(37, 20, rng=1)
    x[:, 4] = np.nan
    (panel,) = ts.plot(x).axes
    assert len(panel.collections) == 2
    assert_allclose(panel.lines[-1].get_ydata(), np.median(x, axis=0))


def test_intensities_are_bars_until_there_are_hundreds():
    few, many = ts.intensity(SERIES[0], fs=30), ts.intensity(ts.rGARMA(1, 1000, rng=1)[0])
    bars = few.plot().axes[0].patches
    assert_allclose([(bar.get_center()[0], bar.get_height()) for bar in bars], list(enumerate(few)))
    assert_array_equal(many.plot().axes[0].lines[0].get_ydata(), many)


def test_a_test_marks_its_maximum_in_both_panels():
    result = OBJECTS["test"]
    figure = result.plot()
    left, right = figure.axes
    assert red_dots(left) == [[0.1, result.statistic]]
    assert red_dots(right) == [[0, result.statistic]]
    assert left.get_ylim() == right.get_ylim()
    quartiles = [segment[0, 1] for segment in right.collections[1].get_segments()]
    assert_allclose(quartiles, np.quantile(result.null_distribution, [0.25, 0.5, 0.75]))
    assert f"2.1578, p-value = {result.pvalue}" in figure.texts[0].get_text()


def test_a_p_value_that_no_draw_reached_is_called_the_least():
    strong = np.tile([0, 1.0], 20)
    for x in (strong, [strong, SERIES[:2].ravel()[:40]]):
        assert "the least that sims=999 allows" in words_of(ts.spectrum_test(x, 999, rng=1).plot())
    assert "least" not in words_of(OBJECTS["test"].plot())
    assert "least" not in words_of(ts.spectrum_test(strong[:8]).plot())


@pytest.mark.parametrize("style", ["default", "dark_background", "Solarize_Light2"])
@pytest.mark.parametrize(
    "obj", [*OBJECTS.values(), ts.rGARMA(40, 9, rng=1)], ids=[*OBJECTS, "many"]
)
def test_every_line_and_bar_stands_out_from_the_background(obj, style):
    def luminance(colour):  # and the ratio of 3 below are those of the WCAG, for graphics
        return np.dot(np.power(to_rgb(colour), 2.2), [0.2126, 0.7152, 0.0722]) + 0.05

    with matplotlib.style.context(style):
        panel = ts.plot(obj).axes[0]
    colours = [line.get_color() for line in panel.lines] + [b.get_fc() for b in panel.patches]
    ratios = np.array([luminance(colour) for colour in colours]) / luminance(panel.get_fc())
    assert np.maximum(ratios, 1 / ratios).min() > 3


def test_a_notebook_shows_each_figure_once():
    code = """
import matplotlib_inline.backend_inline, tsextend as ts
from IPython.core.interactiveshell import InteractiveShell
shown = []
shell = InteractiveShell.instance(user_ns={"result": ts.spectrum_test([1, 7, 3, 9, 2, 8])})
shell.enable_gui = lambda gui: None
shell.display_formatter.active_types = ["image/png"]
shell.displayhook.write_output_prompt = lambda: None
shell.displayhook.write_format_data = lambda data, *rest: shown.extend(data)
shell.display_pub.publish = lambda data, *rest, **more: shown.extend(data)
shell.run_line_magic("matplotlib", "inline")
for cell in ("result.plot()", "f = result.plot()", "for _ in 'ab': result.plot()",
             "result.plot()\\nresult.plot()"):
    shell.run_cell(cell).raise_error()
    print(shown.count("image/png"))
    shown.clear()
"""
    assert run_python(code).split() == ["1", "1", "2", "2"]


def test_a_noise_model_is_named_and_its_residuals_are_shown():
    result = ts.spectrum_test(SERIES[0], 99, fit_ar=1, rng=1)
    figure = result.plot()
    assert "fitted AR(1) noise" in figure.texts[0].get_text()
    assert max(bar.get_height() for bar in figure.axes[0].patches) == result.statistic


def test_a_batch_marks_its_discoveries():
    result = OBJECTS["batch"]
    left, right = result.plot(alpha=0.01).axes
    assert sum(bar.get_height() for bar in left.patches) == 16
    found = np.c_[result.period, -np.log10(result.pvalue)][result.qvalue <= 0.01]
    assert 0 < len(found) < 16
    assert_allclose(right.collections[1].get_offsets(), found)


@pytest.mark.parametrize("obj", OBJECTS.values(), ids=OBJECTS)
@pytest.mark.parametrize("panels", [1, 2])
def test_given_axes_are_used_and_nothing_else_is_touched(obj, panels, monkeypatch):
    monkeypatch.setattr(pyplot, "show", pytest.fail)
    figure, axes = pyplot.subplots(panels)
    before = dict(matplotlib.rcParams)
    assert ts.plot(obj, ax=axes) is figure
    assert all(panel.has_data() for panel in figure.axes)
    assert (pyplot.get_fignums(), len(figure.axes)) == ([figure.number], panels)
    assert dict(matplotlib.rcParams) == before


@pytest.mark.parametrize("name", ["$a_{b", "$a_{b$", "<b>", "{0} %s"])
def test_a_name_stays_text(name):
    named = pd.Series(SERIES[0], name=name)
    result = ts.spectrum_test(named, 99)
    assert name in str(result)
    for obj in (named, ts.intensity(named), result, pd.DataFrame([named, named])):
        figure = ts.plot(obj)
        figure.canvas.draw()
        assert name in words_of(figure)


def test_bad_options_are_refused():
    with pytest.raises(TypeError, match="no option 'background'"):
        OBJECTS["test"].plot(background=False)
    with pytest.raises(ValueError, match="needs 16"):
        ts.plot(SERIES, ax=pyplot.subplots(2)[1])
    with pytest.raises(TypeError, match="ax must be"):
        ts.plot(SERIES, ax="left")
