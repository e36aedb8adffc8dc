"""The cycle test's definition, by dense least squares, one frequency at a time."""

import dataclasses

import numpy as np
from scipy import linalg, optimize, stats


def baseline_columns(times, trend=0, groups=None, exog=None):
    groups = np.zeros(len(times)) if groups is None else np.asarray(groups)
    powers = np.polynomial.legendre.legvander(2 * (times - times.min()) / np.ptp(times) - 1, trend)
    own = [powers * (groups == label)[:, None] for label in np.unique(groups)]
    return np.column_stack(own if exog is None else [*own, exog])


def cycle_columns(times, frequency, harmonics=1):
    phases = 2 * np.pi * frequency * np.outer(times, np.arange(1, harmonics + 1))
    return np.hstack([np.cos(phases), np.sin(phases)])


def whitener(times, errors=None):
    return np.diag(np.ones(len(times)) if errors is None else 1 / errors)


def red_whitener(times, timescale, white_share, errors, groups=None):
    covariance = (1 - white_share) * np.exp(-np.abs(times[:, None] - times) / timescale)
    if groups is not None:
        covariance *= np.equal.outer(groups, groups)
    covariance += white_share * np.diag(errors**2 / np.mean(errors**2))
    return np.linalg.inv(np.linalg.cholesky(covariance))


def residuals(columns, y):
    basis = linalg.orth(columns, rcond=1e-9)
    return y - basis @ (basis.T @ y)


def power(x, times, frequencies, harmonics=1, trend=0, groups=None, errors=None, exog=None):
    """`x` may hold a series in each column."""
    white = whitener(times, errors)
    base = white @ baseline_columns(times, trend, groups, exog)
    z = residuals(base, white @ x)
    centred = times - times.mean()
    left = [
        np.sum(residuals(np.c_[base, white @ cycle_columns(centred, f, harmonics)], z) ** 2, axis=0)
        for f in frequencies
    ]
    return 1 - np.array(left) / np.sum(z**2, axis=0)


def restricted_deviance(x, columns, white):
    """Minus twice the restricted log likelihood of a regression, up to a constant."""
    base = white @ columns
    determinants = np.linalg.slogdet(base.T @ base)[1] - 2 * np.log(white.diagonal()).sum()
    return determinants + (len(x) - base.shape[1]) * np.log(np.sum(residuals(base, white @ x) ** 2))


def ranks_of_residuals(x, times, trend=0, groups=None, errors=None, exog=None):
    """The ranks within each group of the residuals over their errors, for values with few ties."""
    groups, white = np.zeros(len(x)) if groups is None else groups, whitener(times, errors)
    left = residuals(white @ baseline_columns(times, trend, groups, exog), white @ x).round(9)
    ranks = np.empty(len(x))
    for label in np.unique(groups):
        ranks[groups == label] = stats.rankdata(left[groups == label])
    return ranks


def red_noise(rng, times, timescale, count):
    x = rng.standard_normal((len(times), count))
    for i, rho in enumerate(np.exp(-np.diff(times) / timescale), 1):
        x[i] = rho * x[i - 1] + np.sqrt(1 - rho**2) * x[i]
    return x.T


def assert_same_cycles(actual, expected, row=()):
    for field in set(actual._COLUMNS) - ({"qvalue"} if row != () else set()):
        values = np.asarray(getattr(actual, field))[row]
        np.testing.assert_array_equal(values, getattr(expected, field), err_msg=field)


def assert_same_fields(actual, expected, row=()):
    """Compare every field of two results, or of one row of a batch and a result alone."""
    for field in dataclasses.fields(actual)[:-1]:
        if row == () or field.name not in ("qvalue", "conditions"):
            values = np.asarray(getattr(actual, field.name))[row]
            np.testing.assert_array_equal(values, getattr(expected, field.name), field.name)


def wave_shape(coefficients, period):
    """The amplitude and the peak time of a wave, whose cosines come before its sines."""
    harmonics = len(coefficients) // 2

    def extreme(sign):
        def wave(times):
            return sign * cycle_columns(np.atleast_1d(times), 1 / period, harmonics) @ coefficients

        def slope(time):
            return (wave(time + 1e-5 * period) - wave(time - 1e-5 * period))[0]

        grid = np.linspace(0, period, 2001)
        best = grid[wave(grid).argmax()]
        time = optimize.brentq(slope, best - grid[1], best + grid[1], xtol=1e-13)
        return wave(time)[0], time

    return np.array([(extreme(1)[0] + extreme(-1)[0]) / 2, extreme(1)[1]])


def jacobian(function, point, step=1e-4):
    return np.transpose(
        [
            (function(point + h) - function(point - h)) / (2 * step)
            for h in step * np.eye(len(point))
        ]
    )
