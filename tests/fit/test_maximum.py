"""The fit is the highest maximum of the exact likelihood."""

import itertools
import warnings

import likelihood
import numpy as np
import pytest
from likelihood import simulated
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.tsa.arima.model import ARIMA

import tsextend as ts

SUNSPOTS = ts.datasets.sunspots()


def by_statsmodels(x, p, q):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return ARIMA(x, order=(p, 0, q)).fit()


def test_the_published_fits_of_the_sunspots(core):
    # From statsmodels' example "Autoregressive Moving Average (ARMA): Sunspots data", and from the
    # exact AR(9) fit that its tests hold.
    two = ts.ARMA_fit(SUNSPOTS, 2)
    assert_allclose(two.ar, [1.390656, -0.688571], atol=1e-5)
    assert_allclose([two.mean, two.aic, two.bic], [49.6595, 2622.636, 2637.570], atol=1e-3)
    nine = ts.ARMA_fit(SUNSPOTS, range(13))
    published = [
        1.16071,
        -0.39538,
        -0.16634,
        0.15045,
        -0.09439,
        0.00906,
        0.05205,
        -0.08584,
        0.25239,
    ]
    assert_allclose(nine.ar, [*published, 0, 0, 0], atol=2e-5)
    assert nine.loglik == pytest.approx(-1274.3113, abs=1e-4)


@pytest.mark.parametrize("orders", [(0, 0), (1, 0), (0, 2), (2, 2), (3, 1), (5, 4)], ids=str)
@pytest.mark.parametrize(("gaps", "mean"), [(0, None), (0.2, None), (0, 1.5), (0.2, 0)])
def test_no_step_from_the_fit_raises_the_dense_likelihood(orders, gaps, mean, core, rng):
    (p, q), x = orders, simulated(rng, 4, 90, *orders, gaps)
    if mean is not None:
        x += mean - np.nanmean(x, axis=1, keepdims=True)
    fit = ts.ARMA_fit(x, p, q, mean=mean)
    assert_allclose(ts.dGARMA(x, log=True, **fit.model), fit.loglik, rtol=1e-10)
    assert mean is None or (fit.mean == mean).all()
    inside = [
        i for i in range(4) if np.abs(np.roots(np.r_[1, -fit.ar[i], 0])).max(initial=0) < 0.999
    ]
    assert len(inside) >= 2
    for i in inside:
        assert likelihood.loglik(x[i], fit.ar[i], fit.ma[i], mean) == pytest.approx(
            fit.loglik[i], abs=1e-7
        )
        for step in 1e-4 * np.vstack([np.eye(p + q), -np.eye(p + q)]):
            moved = likelihood.loglik(x[i], fit.ar[i] + step[:p], fit.ma[i] + step[p:], mean)
            assert moved < fit.loglik[i] + 1e-6


@pytest.mark.parametrize(("p", "q", "gaps"), [(1, 1, 0), (0, 2, 0.1), (2, 1, 0.1), (2, 2, 0)])
def test_an_independent_search_finds_nothing_higher(p, q, gaps, rng):
    x = simulated(rng, 5, 30, 1, 0, gaps)
    found = [likelihood.search(row, p, q, rng, starts=6) for row in x]
    fit = ts.ARMA_fit(x, p, q)
    assert (fit.loglik > np.array(found) - 1e-3).all()
    assert np.isclose(fit.loglik, found, rtol=0, atol=1e-3).any()


@pytest.mark.parametrize(("length", "p", "q"), [(30, 3, 3), (100, 2, 2), (100, 1, 3), (500, 2, 2)])
def test_the_default_nearly_always_equals_a_long_search_among_several_optima(length, p, q, rng):
    x = np.vstack([simulated(rng, 30, length, *each) for each in [(p, q), (1, 0), (1, 1, 0.1)]])
    usual, long = (ts.ARMA_fit(x, p, q, starts=s, progress=False) for s in (None, 100))
    assert np.mean(usual.loglik > long.loglik - 0.01) >= 0.95
    # These likelihoods are hard: from its one start, statsmodels often ends at a lower optimum.
    is_lower = (by_statsmodels(x[i], p, q).llf < long.loglik[i] - 0.01 for i in range(30, 45))
    assert len(list(itertools.islice(filter(None, is_lower), 3))) == 3


def test_statsmodels_is_never_higher_and_agrees_at_the_same_optimum(rng):
    agreed = 0
    for p, q, gaps in [(1, 1, 0), (2, 0, 0.1), (0, 2, 0), (2, 2, 0), (1, 1, 0.1)]:
        for x in simulated(rng, 4, 150, p, q, gaps):
            fit, theirs = ts.ARMA_fit(x, p, q), by_statsmodels(x, p, q)
            assert fit.loglik > theirs.llf - 1e-5
            if fit.loglik < theirs.llf + 1e-5:
                agreed += 1
                ours = np.r_[fit.mean, fit.ar, fit.ma, fit.errorvar]
                assert (np.abs(ours - theirs.params) < 0.01 * theirs.bse).all()
                assert_allclose([fit.aic], [theirs.aic], atol=1e-4)
                if not gaps:  # which it counts as values
                    assert_allclose([fit.aicc, fit.bic], [theirs.aicc, theirs.bic], atol=1e-4)
    assert agreed >= 12


@pytest.mark.parametrize("starts", [None, 2, 7])
def test_a_model_is_never_below_one_that_is_nested_in_it(starts, rng):
    x = np.vstack([simulated(rng, 40, 40, 1, 1), simulated(rng, 20, 40, 0, 0, 0.2)])
    table = np.array(
        [[ts.ARMA_fit(x, p, q, starts=starts).loglik for q in range(4)] for p in range(4)]
    )
    for axis in (0, 1):
        assert np.diff(table, axis=axis).min() > -1e-6


def trusted(fits, i):
    """Return the number of the fit that BIC chooses, if an MA root at the circle must lead by 6."""
    bic = np.array([fit.bic[i] for fit in fits])
    size = np.array([fit.p[i] + fit.q[i] for fit in fits])
    at_circle = np.array([any(abs(np.roots([1, *fit.ma[i]])) > 1 / 1.01) for fit in fits])
    best = bic.argmin()
    rivals = at_circle[best] & ~at_circle & (size < size[best]) & (bic <= bic[best] + 6)
    return np.where(rivals, bic, np.inf).argmin() if rivals.any() else best


def has_sound_roots(ar, ma):
    """Apply the rule for a series of at most 100 values."""
    of_ar, of_ma = np.roots([1, *-ar]), np.roots([1, *ma])
    return all(abs(np.r_[of_ar, of_ma]) <= 1 / 1.01) and np.all(abs(of_ar[:, None] - of_ma) >= 0.35)


@pytest.mark.parametrize("criterion", ["aic", "aicc", "bic"])
@pytest.mark.parametrize("mean", [None, 0])
def test_the_criterion_chooses_among_the_fits_of_each_order(criterion, mean, rng):
    x, offered = simulated(rng, 40, 50, 2, 1, 0.05), [(p, q) for p in (1, 3) for q in range(3)]
    fits = [ts.ARMA_fit(x, p, q, mean=mean) for p, q in offered]
    chosen = ts.ARMA_fit(x, range(1, 4, 2), range(3), mean=mean, criterion=criterion)
    is_sound = np.array([[*map(has_sound_roots, fit.ar, fit.ma)] for fit in fits])
    is_sound[[trusted(fits, i) for i in range(40)], range(40)] = True
    is_sound |= criterion == "bic"
    best = np.argmin(np.where(is_sound, [getattr(fit, criterion) for fit in fits], np.inf), axis=0)
    assert len(set(best)) > 3
    assert_array_equal(np.c_[chosen.p, chosen.q], np.array(offered)[best])
    for i, fit in enumerate(fits[number] for number in best):
        padding = 0, 3 - fit.p[i]
        assert_array_equal(chosen.ar[i], np.pad(fit.ar[i], padding))
        assert_array_equal(chosen.ar_se[i], np.pad(fit.ar_se[i], padding, constant_values=np.nan))
        assert_array_equal(chosen.ma[i], np.pad(fit.ma[i], (0, 2 - fit.q[i])))
    k, n = chosen.p + chosen.q + 1 + (mean is None), np.sum(~np.isnan(x), axis=1)
    assert_array_equal(chosen.nobs, n)
    assert_allclose(chosen.aic, 2 * k - 2 * chosen.loglik)
    assert_allclose(chosen.aicc, chosen.aic + 2 * k * (k + 1) / (n - k - 1))
    assert_allclose(chosen.bic, k * np.log(n) - 2 * chosen.loglik)


def test_a_quick_choice_is_never_below_a_nested_model_that_was_on_offer(rng):
    x = simulated(rng, 300, 60, 2, 2)
    chosen = ts.ARMA_fit(x, range(4), range(4), starts=1, criterion="bic")
    for p, q in np.ndindex(4, 4):
        assert (chosen.bic < ts.ARMA_fit(x, p, q, starts=1).bic + 1e-3).all()


def test_a_maximum_with_its_root_on_the_circle_is_reached(rng):
    # Cryer and Ledolter (Biometrika 68, 1981): for a differenced white noise, that is where the
    # maximum lies about two times in three.
    fit = ts.ARMA_fit(np.diff(rng.standard_normal((2000, 51))), 0, 1, mean=0)
    assert np.abs(fit.ma).max() <= 1
    assert 0.61 < np.mean(fit.ma < -1 + 1e-4) < 0.69
    assert fit.converged.all()


def test_every_model_is_stationary_and_invertible(rng):
    fit = ts.ARMA_fit(simulated(rng, 200, 25, 1, 1, 0.05), 3, 3)
    assert np.isfinite(ts.ARMA_acf(1, fit.ar, fit.ma)).all()
    assert max(np.abs(np.roots(np.r_[1, ma])).max() for ma in fit.ma) < 1 + 1e-4


@pytest.mark.parametrize(("shift", "scale"), [(1e6, 1), (0, -1e-120), (-3e140, 1e140), (5, 0.01)])
def test_a_shift_or_a_scale_changes_only_the_mean_and_the_variance(shift, scale, rng):
    x = ts.rGARMA(40, 200, ar=[0.8, -0.4], ma=0.6, rng=rng)
    x[::2, 30:40] = np.nan
    plain, moved = ts.ARMA_fit(x, 2, 1), ts.ARMA_fit(shift + scale * x, 2, 1)
    assert_allclose(np.c_[moved.ar, moved.ma], np.c_[plain.ar, plain.ma], rtol=0, atol=1e-7)
    assert_allclose((moved.mean - shift) / scale, plain.mean, rtol=0, atol=1e-7)
    assert_allclose(moved.errorvar, scale**2 * plain.errorvar, rtol=1e-8)
    assert_allclose(moved.ar_se, plain.ar_se, rtol=1e-4)
    assert_allclose(moved.mean_se, abs(scale) * plain.mean_se, rtol=1e-6)
    assert_allclose(moved.loglik, plain.loglik - plain.nobs * np.log(abs(scale)), rtol=1e-9)


def test_a_series_seen_at_every_other_step_is_not_taken_for_white_noise(rng):
    x = ts.rGARMA(20, 600, ar=0.8, rng=rng)
    x[:, 1::2] = np.nan
    for starts in (None, 1):
        halved = ts.ARMA_fit(x[:, ::2], 1)
        assert_allclose(ts.ARMA_fit(x, 1, starts=starts).loglik, halved.loglik, atol=1e-5)
