"""Conditional moments of long series in 150-digit arithmetic, from the precision matrix."""

import functools

import mpmath
import numpy as np
from reference import precise_covariance


def with_roots(*roots):
    """The MA coefficients of the product of (1 - root B). Negated, they are the AR ones."""
    return np.real(np.atleast_1d(np.poly(roots)))[1:]


def conditional(x, ar=(), ma=()):
    """The mean and covariance of the missing values of x."""
    with mpmath.workdps(150):
        free = np.flatnonzero(np.isnan(x)).tolist()
        whiten, _ = whitener(len(x), ar, ma)
        columns = [whiten(np.arange(len(x)) == t) for t in free]
        known = whiten(np.nan_to_num(x))
        matrix = mpmath.matrix([[mpmath.fdot(a, b) for a in columns] for b in columns]) ** -1
        mean = -matrix * mpmath.matrix([mpmath.fdot(a, known) for a in columns])
        return np.array(mean.tolist(), float).ravel(), np.array(matrix.tolist(), float)


def log_density(x, ar, ma, mean, errorvar):
    """The log likelihood of a series without gaps, however near the circle its roots lie."""
    with mpmath.workdps(150):
        whiten, deviations = whitener(len(x), ar, ma)
        errors = [a - mean * b for a, b in zip(whiten(x), whiten(np.ones(len(x))), strict=True)]
        logs = mpmath.fsum(mpmath.log(2 * mpmath.pi * errorvar * each**2) for each in deviations)
        return float(-(logs + mpmath.fdot(errors, errors) / errorvar) / 2)


def whitener(length, ar=(), ma=()):
    """Ansley's method: taking the AR part off leaves a banded matrix, for Cholesky's method."""
    ar, ma = [float(a) for a in ar], [float(b) for b in ma]
    p, band = len(ar), max(len(ar), len(ma))
    gamma = precise_covariance(band + p + 1, ar, ma)[0, :]

    def terms(t):
        return [(t, 1)] + [(t - 1 - i, -a) for i, a in enumerate(ar) if t >= p]

    @functools.cache
    def entry(s, t):
        return mpmath.fsum(gamma[abs(i - j)] * a * b for i, a in terms(s) for j, b in terms(t))

    factor = []
    for t in range(length):
        row = {}
        for s in range(max(0, t - band), t + 1):
            other, shift = (row if s == t else factor[s]), max(0, s - p)
            rest = entry(s - shift, t - shift) - mpmath.fdot((row[k], other[k]) for k in row)
            row[s] = mpmath.sqrt(rest) if s == t else rest / other[s]
        factor.append(row)

    def whiten(x):
        x, z = [mpmath.mpf(float(value)) for value in x], []
        for t, row in enumerate(factor):
            earlier = mpmath.fdot((row[s], z[s]) for s in row if s < t)
            z.append((mpmath.fdot((x[i], a) for i, a in terms(t)) - earlier) / row[t])
        return z

    return whiten, [row[t] for t, row in enumerate(factor)]
