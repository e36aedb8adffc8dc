"""Red noise can absorb a cycle's other harmonics, so reports must say that the fit lacks them."""

import re

import numpy as np
import pytest
from least_squares import red_noise

import tsextend as ts

ROWS = 60
TIMES = {"even": np.arange(240.0), "random": np.sort(np.random.default_rng(1).uniform(0, 240, 240))}
ON_OMITTED_TERMS = "more harmonics|hold a trend"


@pytest.fixture(params=TIMES)
def times(request):
    return TIMES[request.param]


def fit(x, times, **options):
    return ts.cycle_test(x, times, noise="red", sims=0, **options)


def share_noted(pattern, x, times, **options):
    return np.mean([bool(re.search(pattern, str(fit(row, times, **options)))) for row in x])


def cycle(times, first, second):
    return first * np.cos(np.pi * times / 12) + second * np.cos(np.pi * times / 6 + 1)


def test_half_the_period_gets_advice_that_gives_the_true_one(times, rng):
    x = cycle(times, 3, 2.8) + red_noise(rng, times, 5, ROWS)
    halved = x[np.abs(fit(x, times).period - 12) < 1]
    assert len(halved) > ROWS / 2
    assert share_noted("note: twice the period", halved, times) >= 0.8
    assert "at a multiple of their period" in str(fit(halved, times))
    advice = re.search(r"harmonics=(\d+) and period_range=\((.*), (.*)\)", str(fit(x[0], times)))
    better = fit(x, times, harmonics=int(advice[1]), period_range=np.float64(advice.group(2, 3)))
    assert better.period == pytest.approx(24, abs=0.5)


@pytest.mark.parametrize("options", [{}, {"periods": 24}])
def test_a_second_harmonic_gets_its_note(times, options, rng):
    x = cycle(times, 6, 1.5) + red_noise(rng, times, 5, ROWS)
    assert share_noted("pass harmonics=3", x, times, **options) >= 0.8


@pytest.mark.parametrize("timescale", [1, 5, 500])
@pytest.mark.parametrize("amplitude", [0, 3])
def test_a_sine_wave_or_none_gets_no_such_note(times, timescale, amplitude, rng):
    x = cycle(times, amplitude, 0) + red_noise(rng, times, timescale, ROWS)
    assert share_noted(ON_OMITTED_TERMS, x, times) <= 0.05
    assert not re.search(ON_OMITTED_TERMS, str(fit(x, times)))
