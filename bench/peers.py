"""What people would use without this package, each written to be as fast as it plainly can."""

import math
from typing import Any

import numpy as np
import pyfftw
import scipy.fft
from numpy.typing import NDArray
from scipy.linalg import solve_toeplitz
from scipy.signal import lfilter
from statsmodels.tsa.statespace.sarimax import SARIMAX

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


def numpy_shared_test(x: Floats, sims: int, seed: int = 0) -> Floats:
    """Return the rows' p-values, with each block of permutations drawn once for them all."""
    rng = np.random.default_rng(seed)
    rows = x - x.mean(axis=1, keepdims=True)
    thresholds = np.abs(scipy.fft.rfft(rows)).max(axis=1) * (1 - 1e-12)
    block = np.tile(np.arange(x.shape[1]), (min(sims, max(1, BLOCK_VALUES // x.shape[1])), 1))
    exceedances = np.zeros(len(x))
    for done in range(0, sims, len(block)):
        orders = rng.permuted(block[: sims - done], axis=1)
        for i, row in enumerate(rows):
            largest = np.abs(scipy.fft.rfft(row.take(orders))).max(axis=1)
            exceedances[i] += np.count_nonzero(largest >= thresholds[i])
    return (exceedances + 1) / (sims + 1)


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


def state_space(x: Floats) -> SARIMAX:
    """Return statsmodels' model of the series, with the parameters set."""
    model = SARIMAX(x, order=(len(AR), 0, len(MA)))
    model.update(np.r_[AR, MA, 1])
    return model
