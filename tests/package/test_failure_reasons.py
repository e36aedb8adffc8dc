"""A warning names the one cause that applies, and comes before any long work."""

import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from calls import pasted, the_warning
from reference import run_python

import tsextend as ts

CONSTANT, EMPTY, USABLE = [2] * 9, [None] * 9, [1, 7, 3, 9, 2, 8, 4, 4, 6]


@pytest.mark.parametrize(
    "function", [lambda x: ts.ARMA_fit(x, 1), ts.spectrum_test, ts.cycle_test, ts.intensity]
)
def test_a_series_without_a_result_is_told_why(function):
    result, message = the_warning(function, CONSTANT)
    assert "it is constant" in message
    assert "values" not in message
    assert "constant" not in the_warning(function, EMPTY)[1]
    message = the_warning(function, [CONSTANT, USABLE, EMPTY, CONSTANT])[1]
    assert "1 has" in message
    assert "2 are constant" in message
    assert isinstance(result, ts.Intensity) or "it is constant\n" in str(result)


def test_the_rarer_causes_are_named_too():
    assert "range of a float" in the_warning(ts.ARMA_fit, 1e200 * np.array(USABLE), 1)[1]
    assert "on its baseline" in the_warning(ts.cycle_test, np.arange(9), trend=1)[1]
    assert "distinct times" in the_warning(ts.cycle_test, [USABLE] * 2, [range(9), [3] * 9])[1]
    assert "model of NaN" in the_warning(ts.spectrum_test, [USABLE] * 2, 9, ar=[[0.5], [np.nan]])[1]


@pytest.mark.parametrize(
    ("ar", "words"),
    [
        ([1.0], "a random walk"),
        ([1, 0], "a random walk"),
        ([1.5, -0.5], "a unit root"),
        ([1, -1.2], "leading 1"),
    ],
)
def test_a_unit_root_is_called_one(ar, words):
    with pytest.raises(ValueError, match=words):
        ts.rGARMA(1, 10, ar=ar)


def test_a_prediction_without_gaps_says_how_to_forecast():
    _, message = the_warning(ts.ARMA_predict, USABLE, 12)
    assert ts.ARMA_predict(pasted(message, USABLE))[1].sum() == 12
    ts.ARMA_predict([USABLE, [*USABLE[1:], None]])


def early_warning(function, *arguments, **options):
    """Return a warning that comes before the work, which raising it as an error then prevents."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises((RuntimeWarning, UserWarning)) as caught:
            function(*arguments, **options)
    return str(caught.value)


@pytest.mark.parametrize("module", [ts, ts.distributed])
def test_an_inflated_grid_is_blamed_on_its_cause(module, rng):
    dates = pd.date_range("2020", periods=1000, freq="h").to_numpy().copy()
    dates[17] = "1970-01-01"
    assert "position 17 lies far before" in early_warning(
        module.cycle_test, rng.normal(size=1000), dates
    )
    runs = np.add.outer(3 * np.arange(40), np.arange(12) / 1440).ravel()
    assert "period_range" in early_warning(module.cycle_test, rng.normal(size=480), runs)


def test_nights_of_three_exposures_need_no_large_grid(rng):
    times = np.add.outer(np.arange(40), np.arange(3) / 1440).ravel()
    assert len(ts.cycle_test(rng.normal(size=120), times).frequencies) < 200


@pytest.mark.parametrize("function", [ts.cycle_test, ts.spectrum_test])
def test_a_very_long_series_is_offered_fewer_permutations(function):
    assert "sims=9" in early_warning(function, np.sin(np.arange(10**6)))


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
def test_a_cycle_that_cannot_fit_in_memory_is_refused_before_the_work():
    if "libasan" in Path("/proc/self/maps").read_text():
        pytest.skip("the sanitizer needs more address space")
    code = """
import resource, tsextend as ts
resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9, 4 * 10**9))
try:
    ts.cycle_test(np.random.default_rng(1).normal(size=10**7), sims=0, progress=False)
except ValueError as error:
    print("too large" in str(error), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss < 1.5e6)
"""
    assert run_python(code) == "True True"
