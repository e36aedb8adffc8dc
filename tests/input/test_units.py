"""Quantities of astropy and pint."""

import astropy.units as u
import numpy as np
import pint
import pytest
import xarray as xr
from astropy.table import Column, QTable
from calls import GAPPY, VALUES, the_warning
from numpy.testing import assert_allclose

import tsextend as ts

X = np.array(VALUES, float)
WAVE = np.sin(2 * np.pi * np.arange(48) / 12) + 2 * np.sin(2 * np.pi * np.arange(48) / 4)
REGISTRY = pint.UnitRegistry()
NAMES = {"deg_C": "degC", "m2": "m**2", "cm2": "cm**2", "K2": "K**2"}


@pytest.fixture(params=["astropy", "pint"])
def q(request):
    if request.param == "astropy":
        return u.Quantity
    return lambda value, unit: REGISTRY.Quantity(value, NAMES.get(unit, unit))


@pytest.mark.filterwarnings("ignore:x has no missing values")
def test_arguments_are_converted_to_the_unit_of_x(q):
    given, plain = {"mean": q(500, "cm"), "errorvar": q(4e4, "cm2")}, {"mean": 5, "errorvar": 4}
    forms = [q(X, "m"), [q(1, "m"), *(q(100 * v, "cm") for v in X[1:])]]
    # Old versions of xarray drop astropy's units.
    if type((labelled := xr.DataArray(forms[0])).data) is not np.ndarray:
        forms.append(labelled)
    for x in forms:
        for function in (ts.dGARMA, ts.pGARMA, ts.ARMA_predict, ts.ARMA_residuals):
            assert_allclose(function(x, ar=0.5, **given), function(X, ar=0.5, **plain), atol=1e-14)
    for lower in (q(-50, "cm"), q(np.full(6, -500), "mm"), [q(-50, "cm"), *[q(-0.5, "m")] * 5]):
        assert_allclose(ts.pGARMA(q(X, "m"), lower=lower), ts.pGARMA(X, lower=-0.5))
    assert ts.dGARMA(q(X, "m"), mean=5) == ts.dGARMA(X, mean=5)


def test_a_temperature_moves_its_mean_and_not_its_variance(q):
    actual = ts.dGARMA(q(X, "deg_C"), mean=q(278.15, "K"), errorvar=q(4, "K2"))
    assert_allclose(actual, ts.dGARMA(X, mean=5, errorvar=4))


@pytest.mark.parametrize("draw", [ts.rGARMA, ts.distributed.rGARMA])
def test_draws_are_in_the_unit_of_their_conditions(q, draw):
    expected = ts.rGARMA(2, 6, GAPPY, mean=5, ar=0.5, rng=1)
    mapping = {t: q(v, "m") if t == 0 else q(100 * v, "cm") for t, v in enumerate(GAPPY)}
    for condvals in (q(np.array(GAPPY), "m"), mapping):
        assert_allclose(draw(2, 6, condvals, mean=q(500, "cm"), ar=0.5, rng=1), expected)
    free = draw(2, 6, mean=q(5, "m"), errorvar=q(4e4, "cm2"), rng=1)
    assert_allclose(free, ts.rGARMA(2, 6, mean=5, errorvar=4, rng=1))


@pytest.mark.parametrize("test", [ts.spectrum_test, ts.distributed.spectrum_test])
def test_a_band_is_converted_to_the_unit_of_fs(q, test):
    for band in (q(np.array([0.8, 1.2]), "1/d"), (1 / q(30, "h"), 1 / q(1200, "min"))):
        result = test(WAVE, 9, fs=1 / q(2, "h"), band=band)
        assert "period = 24 (24 hours)" in str(result)
    assert ts.intensity(WAVE, fs=q(12, "1/d")).frequencies[4] == 1


def test_cycles_are_a_count():
    assert ts.spectrum_test(WAVE, 9, fs=12 / u.d, band=[0.8, 1.2] * u.cycle / u.d).period == 1


def test_a_unit_with_nothing_to_convert_to_is_dropped_with_a_warning(q):
    result, message = the_warning(ts.spectrum_test, WAVE, 9, band=q(np.array([0, 0.1]), "Hz"))
    assert (result.period, "fs has none" in message) == (12, True)
    result, message = the_warning(ts.dGARMA, X, mean=q(5, "m"))
    assert (result, "x has none" in message) == (ts.dGARMA(X, mean=5), True)


def test_units_that_cannot_be_meant_are_refused(q):
    for options, message in [
        ({"mean": q(1, "s")}, "mean is in s.*cannot be converted to m"),
        ({"errorvar": q(1, "m")}, "the square of m"),
        ({"rtol": q(1, "%")}, "rtol takes no unit"),
    ]:
        with pytest.raises((TypeError, ValueError), match=message):
            ts.pGARMA(q(X, "m"), **options)
    with pytest.raises(ValueError, match="fs must be a rate"):
        ts.spectrum_test(WAVE, fs=q(2, "h"))
    with pytest.raises(ValueError, match=r"pass \(1/b, 1/a\)"):
        ts.spectrum_test(WAVE, fs=q(12, "1/d"), band=q(np.array([20, 28]), "h"))


def test_series_may_differ_in_their_units():
    expected = ts.dGARMA([X, X])
    for x, axis in (([X * u.m, X * u.s], 1), (QTable([X * u.m, X * u.cm]), 0)):
        assert_allclose(ts.dGARMA(x, axis=axis), expected)
        with pytest.raises(ValueError, match="the series in x differ"):
            ts.dGARMA(x, mean=1 * u.m, axis=axis)
    assert_allclose(ts.dGARMA(Column(X, unit="m"), mean=500 * u.cm), ts.dGARMA(X, mean=5))


def test_times_may_be_a_list_of_quantities_in_different_units():
    x, hours = [1, 7, 3, 9, 2, 8], np.array([0, 1, 2, 4, 5, 7])
    mixed = [0 * u.h, 60 * u.min, *(hours[2:] * u.h)]
    found, expected = (ts.cycle_test(x, times, sims=0) for times in (mixed, hours / 24))
    assert found.period == pytest.approx(expected.period)
