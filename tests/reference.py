"""Known answers, and plain implementations that share nothing with the core."""

import itertools
import json
import os
import subprocess
import sys
from pathlib import Path

import mpmath
import numpy as np
from scipy import linalg, signal, stats

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
CASES = json.loads((DATA / "cases.json").read_text("utf-8"))
PAPER = json.loads((DATA / "paper.json").read_text("utf-8"))
MODEL = PAPER["model"]


def why(case):
    return case["why"]


def run_python(code, timeout=300, **environment):
    """Run code in a fresh interpreter, with NumPy as `np`, and return what it prints."""
    path = os.pathsep.join(filter(None, [os.environ.get("PYTHONPATH"), str(ROOT / "tests")]))
    done = subprocess.run(
        [sys.executable, "-c", f"import numpy as np\n{code}"],
        env={**os.environ, "PYTHONPATH": path, **environment},
        capture_output=True,
        text=True,
        timeout=timeout,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def stationary(partials):
    """The AR coefficients that have these partial autocorrelations, along the last axis."""
    ar = partials[..., :0]
    for lag in range(partials.shape[-1]):
        partial = partials[..., lag : lag + 1]
        ar = np.concatenate([ar - partial * ar[..., ::-1], partial], axis=-1)
    return ar


def random_model(rng, most=4):
    """A stationary model whose MA part is often not invertible."""
    ar = stationary(rng.uniform(-0.85, 0.85, rng.integers(most + 1)))
    return {"ar": ar, "ma": rng.uniform(-1.2, 1.2, rng.integers(most + 1))}


def autocovariance(lags, ar=(), ma=()):
    """From the impulse response, for models that forget within some thousand steps."""
    psi = signal.lfilter(np.r_[1, ma], np.r_[1, -np.array(ar)], signal.unit_impulse(60_000))
    assert np.abs(psi[-50:]).max() < 1e-9
    return np.array([psi[: len(psi) - lag] @ psi[lag:] for lag in range(lags)])


def covariance(length, ar=(), ma=(), errorvar=1):
    return errorvar * linalg.toeplitz(autocovariance(length, ar, ma))


def conditional(matrix, deviations, given):
    """The mean and covariance of all positions, given the deviations at some."""
    weights = np.linalg.solve(matrix[np.ix_(given, given)], matrix[given]).T
    return weights @ deviations[given], matrix - weights @ matrix[given]


def log_density(x, given, mean=0, **model):
    free = ~given & ~np.isnan(x)
    centre, matrix = conditional(covariance(len(x), **model), x - mean, given)
    factor = np.linalg.cholesky(matrix[np.ix_(free, free)])
    z = linalg.solve_triangular(factor, (x - mean - centre)[free], lower=True)
    return stats.norm.logpdf(z).sum() - np.log(factor.diagonal()).sum()


def precise_covariance(length, ar=(), ma=()):
    """An mpmath matrix, from the linear system for the first lags. Call it under `workdps`."""
    phi, theta = [mpmath.mpf(a) for a in ar], [mpmath.mpf(b) for b in (1, *ma)]
    psi = []
    for j, weight in enumerate(theta):
        psi.append(weight + sum(a * psi[j - 1 - i] for i, a in enumerate(phi[:j])))
    size = max(len(phi) + 1, len(theta))
    system = mpmath.eye(size)
    for lag, (i, a) in itertools.product(range(size), enumerate(phi)):
        system[lag, abs(lag - 1 - i)] -= a
    right = [mpmath.fdot(zip(theta[lag:], psi, strict=False)) for lag in range(size)]
    gamma = list(mpmath.lu_solve(system, right))
    while len(gamma) < length:
        gamma.append(mpmath.fdot(zip(phi, gamma[::-1], strict=False)))
    return mpmath.matrix([[gamma[abs(i - j)] for j in range(length)] for i in range(length)])


def intensity(x, centred=True, scaled=True):
    """At all frequencies, along the last axis."""
    count = np.sum(~np.isnan(x), axis=-1, keepdims=True)
    y = np.where(np.isnan(x), 0, x - centred * np.nanmean(x, axis=-1, keepdims=True))
    if scaled:
        y = y / np.sqrt(np.sum(np.abs(y) ** 2, axis=-1, keepdims=True) / (count - centred))
    return np.abs(np.fft.fft(y)) / np.sqrt(count)


def permuted(x, orders):
    """One row for each order of the observed values, with the gaps left in place."""
    observed = ~np.isnan(x)
    rows = np.tile(x, (len(orders), 1))
    rows[:, observed] = x[observed][np.asarray(orders)]
    return rows


def assert_same_test(actual, expected, row=(), skip=()):
    fields = {"statistic", "pvalue", "pvalue_se", "qvalue", "frequency", "period", "sims", "exact"}
    for field in (fields | {"refined", "nobs", "ar", "ma"}) - set(skip):
        values = np.asarray(getattr(actual, field))[row]
        np.testing.assert_array_equal(values, getattr(expected, field), err_msg=field)
    if row == ():
        np.testing.assert_array_equal(actual.null_distribution, expected.null_distribution)


def assert_rate(events, probability):
    """The share of events is within four standard errors of the probability."""
    error = np.sqrt(probability * (1 - probability) / np.size(events))
    assert abs(np.mean(events) - probability) < 4 * error


def assert_covered(misses, errors):
    """Runs on one problem miss the truth as they would if `errors` were three standard errors."""
    ratios = np.abs(misses) / errors
    # From 16 replicates, that is Student's t: it covers 99.1%, and its root mean square is 0.36.
    assert np.sum(ratios > 1) <= stats.binom.isf(1e-4, len(ratios), 0.009)
    assert np.sqrt(np.mean(ratios**2)) < 0.6


def sampled(ar):
    """The same AR model with a negligible third lag, which makes `pGARMA` sample it."""
    return [*np.r_[ar, 0][:2].tolist(), 1e-200]
