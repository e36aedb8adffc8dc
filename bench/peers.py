"""What people would use without this package, each written to be as fast as it plainly can."""

import math
from typing import Any

import numba
import numpy as np
import pyfftw
import scipy.fft
from numpy.typing import NDArray
from scipy.linalg import solve_toeplitz
from scipy.signal import lfilter

Floats = NDArray[np.float64]

AR = np.array([0.8, -0.2])
MA = np.array([0.6, 0.3])
MODEL = {"ar": tuple(AR.tolist()), "ma": tuple(MA.tolist())}
BLOCK_VALUES = 65_536


def numpy_test(
    x: NDArray[Any],
    sims: int,
    seed: int = 0,
    *,
    band: tuple[float, float] = (0, 1),
    fit_ar: bool = False,
) -> float:
    """Return the p-value from `Generator.permuted`, `scipy.fft` and a maximum, in blocks."""
    rng = np.random.default_rng(seed)
    observed = ~np.isnan(x)
    values = x[observed] - x[observed].mean()
    if fit_ar:
        (phi,), (values,) = _whitened(values[None])
    block = np.tile(values, (min(sims, max(1, BLOCK_VALUES // len(x))), 1))
    spread = None if observed.all() else np.zeros((len(block), len(x)))
    transform = scipy.fft.fft if np.iscomplexobj(x) else scipy.fft.rfft
    wanted = slice(math.ceil(band[0] * len(x)), math.floor(band[1] * len(x)) + 1)

    def largest(rows: Floats) -> Floats:
        if spread is not None:
            spread[: len(rows), observed] = rows
            rows = spread[: len(rows)]
        return np.abs(transform(rows)[:, wanted]).max(axis=1)

    def refitted(rows: Floats) -> Floats:
        start = rows[:, :1] * (1 / np.sqrt(1 - phi**2) - 1)
        coloured, _ = lfilter([1], [1, -phi], rows, zi=start)
        return _whitened(coloured - coloured.mean(axis=1, keepdims=True))[1]

    threshold = largest(block[:1])[0] * (1 - 1e-12)
    exceedances = 0
    for done in range(0, sims, len(block)):
        rows = block[: sims - done]
        rng.permuted(rows, axis=1, out=rows)
        exceedances += np.count_nonzero(largest(refitted(rows) if fit_ar else rows) >= threshold)
    return (exceedances + 1) / (sims + 1)


def _whitened(rows: Floats) -> tuple[Floats, Floats]:
    """Return Burg's AR(1) coefficient of each centred row, and its standardised residuals."""
    late, early = rows[:, 1:], rows[:, :-1]
    squares = 2 * np.vecdot(rows, rows) - rows[:, 0] ** 2 - rows[:, -1] ** 2
    phi = 2 * np.vecdot(late, early) / squares
    errors = np.empty_like(rows)
    errors[:, 0] = rows[:, 0] * np.sqrt(1 - phi**2)
    np.subtract(late, phi[:, None] * early, out=errors[:, 1:])
    errors -= errors.mean(axis=1, keepdims=True)
    errors /= np.sqrt(np.vecdot(errors, errors))[:, None]
    return phi, errors


def toeplitz_form(x: Floats, gamma: Floats) -> float:
    """Return the quadratic form of the density. Its determinant is left out, in SciPy's favour."""
    return float(x @ solve_toeplitz(gamma, x, check_finite=False))


def fftw_plan(length: int) -> tuple[pyfftw.FFTW, int]:
    """Return FFTW's measured plan for a block of real transforms, and the rows in the block."""
    rows = max(1, BLOCK_VALUES // length)
    source = pyfftw.empty_aligned((rows, length), "float64")
    target = pyfftw.empty_aligned((rows, length // 2 + 1), "complex128")
    plan = pyfftw.FFTW(source, target, flags=["FFTW_MEASURE"], planning_timelimit=5)
    source[:] = np.random.default_rng(0).standard_normal(source.shape)
    return plan, rows


@numba.njit(fastmath={"contract", "reassoc"})  # type: ignore[untyped-decorator]
def kalman_log_density(x: Floats, ar: Floats, ma: Floats) -> float:
    """Return the exact log density, by a Kalman filter whose gain is frozen once it is steady."""
    size = max(len(ar), len(ma) + 1)
    phi, theta = np.zeros(size), np.zeros(size)
    phi[: len(ar)], theta[0], theta[1 : len(ma) + 1] = ar, 1, ma
    transition = np.eye(size, k=1)
    transition[:, 0] = phi
    system = np.eye(size * size) - np.kron(transition, transition)
    stationary = np.linalg.solve(system, np.outer(theta, theta).ravel())
    # A last row and column of zeros shift into the state.
    covariance, state, cross = (
        np.zeros((size + 1, size + 1)),
        np.zeros(size + 1),
        np.zeros(size + 1),
    )
    covariance[:size, :size] = stationary.reshape(size, size)
    total, inverse, constant, is_steady = 0.0, 0.0, 0.0, False
    for value in x:
        is_observed, variance = value == value, covariance[0, 0]
        if not (is_steady and is_observed):
            inverse, constant = 1 / variance, np.log(2 * np.pi * variance)
            for i in range(size):
                cross[i] = covariance[0, i]
            for i in range(size):
                for j in range(i, size):
                    if is_observed:
                        change = -cross[i + 1] * cross[j + 1] * inverse
                    else:
                        change = phi[i] * (phi[j] * variance + cross[j + 1]) + phi[j] * cross[i + 1]
                    covariance[i, j] = covariance[i + 1, j + 1] + theta[i] * theta[j] + change
            is_steady = is_observed and variance - 1 < 1e-15
        error = value - state[0] if is_observed else 0.0
        level = state[0] + error
        for i in range(size):
            state[i] = state[i + 1] + phi[i] * level + cross[i + 1] * inverse * error
        total += error * error * inverse + constant if is_observed else 0.0
    return -total / 2
