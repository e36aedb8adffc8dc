"""The report's advice comes when it applies, and following it makes the answer better."""

import re

import numpy as np
import pytest
from scipy.signal import detrend

import tsextend as ts


def notes(x, **options):
    result = ts.spectrum_test(x, 9999, stop_after=20, rng=1, **options)
    return "".join(re.findall("note: .*", str(result))), result


def cycles(rng, shape, period, amplitude):
    phases = rng.uniform(0, 2 * np.pi, (shape[0], 1))
    waves = np.sin(2 * np.pi * np.arange(shape[1]) / period + phases)
    return amplitude * waves + rng.standard_normal(shape)


@pytest.mark.parametrize(
    ("length", "period"), [(24, 12), (48, 12), (200, 12), (200, 2.3), (61, 25)]
)
@pytest.mark.parametrize("amplitude", [2, 8])
@pytest.mark.parametrize("gaps", [0, 0.1])
def test_the_correlation_of_a_cycle_is_not_called_noise(length, period, amplitude, gaps, rng):
    x = cycles(rng, (100, length), period, amplitude)
    x[rng.random(x.shape) < gaps] = np.nan
    advice, result = notes(x)
    assert np.mean(result.qvalue <= 0.05) > 0.2
    assert np.median(abs(np.nanmean(x[:, 1:] * x[:, :-1], axis=1) / np.nanvar(x, axis=1))) > 0.3
    assert advice == ""


def test_a_pure_wave_has_no_noise():
    assert notes(np.sin(2 * np.pi * np.arange(48) / 12))[0] == ""


@pytest.mark.parametrize("ar", [0.6, 0.9, -0.7])
def test_fitting_red_noise_removes_its_false_discoveries(ar):
    x = ts.rGARMA(100, 100, ar=ar, rng=2)
    advice, result = notes(x)
    assert "fit_ar=1" in advice
    assert np.mean(result.qvalue <= 0.05) > 0.5
    assert np.mean(notes(x, fit_ar=1)[1].qvalue <= 0.05) < 0.03


def test_a_line_in_red_noise_is_called_a_trend():
    x = ts.rGARMA(200, 200, ar=0.3, rng=3) + np.linspace(0, 3, 200)
    advice, result = notes(x, fit_ar=1)
    assert "may be a trend" in advice
    assert "may be a trend" in notes(x[result.pvalue.argmin()], fit_ar=1)[0]
    advice, result = notes(detrend(x), fit_ar=1)
    assert advice == ""
    assert np.mean(result.pvalue <= 0.05) < 0.1


@pytest.mark.parametrize(("length", "fs"), [(18, 1 / 7), (1000, 3)])
def test_the_band_that_is_offered_leaves_out_the_nyquist_frequency_alone(length, fs, rng):
    x = cycles(rng, (30, length), length / 2, 3) + 5 * (-1) ** np.arange(length)
    advice, _ = notes(x, fs=fs)
    band = (0, float(re.search(r"band=\(0, ([\d.]+)\)", advice)[1]))
    result = notes(x, fs=fs, band=band)[1]
    assert result._details.band == (1, length // 2 - 1)
    assert np.median(result.period) == pytest.approx(length / 2 / fs)


def share_noted(x, **options):
    reports = (str(ts.spectrum_test(row, 9, rng=1, **options)) for row in x)
    return np.mean(["autocorrelat" in report for report in reports])


def test_a_noise_model_that_does_not_fit_is_noted_and_a_higher_order_helps(rng):
    x = ts.rGARMA(500, 1000, ar=0.8, errorvar=0.36, rng=1) + rng.normal(0, 0.5, (500, 1000))
    assert share_noted(x[:200], fit_ar=1) >= 0.8
    assert share_noted(x[:200], ar=0.4) >= 0.8
    advice, result = notes(x, fit_ar=1)
    assert np.mean(result.pvalue <= 0.05) > 0.12
    order = int(re.search(r"fit_ar=(\d+)", advice)[1])
    assert np.mean(notes(x, fit_ar=order)[1].pvalue <= 0.05) < 0.075


@pytest.mark.parametrize(("length", "ar"), [(60, 0.8), (1000, 0.2), (200, -0.5)])
def test_red_noise_is_noted_in_one_series(length, ar):
    assert share_noted(ts.rGARMA(200, length, ar=ar, rng=1)) >= 0.8


@pytest.mark.parametrize("length", [100, 1000])
@pytest.mark.parametrize("null", [{}, {"fit_ar": 1}, {"ar": 0.7}], ids=str)
def test_cycles_in_noise_that_fits_the_null_get_no_note(null, length):
    noise, t = ts.rGARMA(300, length, ar=0.7 * bool(null), rng=1), np.arange(length)
    for signal in (0, 3 * np.sin(0.55 * t), 3 * np.sin(0.55 * t) + 2 * np.sin(1.1 * t)):
        assert share_noted(noise + signal, **null) <= 0.05


def test_a_length_that_allows_no_small_pvalue_says_so(rng):
    result = ts.spectrum_test(rng.standard_normal((300, 7)))
    assert "no p-value under 1/120," in str(result)
    assert result.pvalue.min() == pytest.approx(1 / 120)


def test_regular_gaps_get_a_note_on_aliases(rng):
    x = np.where(np.arange(600) % 3, np.nan, cycles(rng, (1, 600), 4, 2)[0])
    assert "multiple of 3 steps" in notes(x)[0]
    advice, result = notes(x, band=(0.2, 0.3))
    assert (advice, result.period) == ("", 4)
