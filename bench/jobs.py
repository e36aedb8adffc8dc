"""The jobs that are timed beside a peer. Each checks that the two answers agree."""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import close_races
import numpy as np
from job import Job, close, noise, repeated, same_pvalues
from measure import interleaved
from numpy.typing import NDArray
from peers import (
    AR,
    MA,
    MODEL,
    Floats,
    kalman_log_density,
    numpy_test,
    toeplitz_form,
)
from scipy.signal import lfilter
from scipy.stats import multivariate_normal
from statsmodels.tsa.arima_process import arma_generate_sample
from table_peers import fourier_waves, one_pvalue, table_pvalues

import tsextend as ts

DATA = Path(__file__).parent.parent / "tests" / "data"
PAPER = json.loads((DATA / "paper.json").read_text())


def red_noise(length: int) -> Floats:
    return ts.rGARMA(1, length, ar=0.5, rng=1)[0]


def with_gaps(x: Floats) -> Floats:
    return np.where(np.random.default_rng(1).random(len(x)) < 0.1, np.nan, x)


def one_series(length: int, values: int = 5 * 10**6) -> Job:
    """Take the quicker of SciPy's FFT and, for a short series, a matrix product, as the peer."""
    job = permuting(noise(length), values)
    if length > 200:
        return job
    peer = partial(
        one_pvalue,
        noise(length),
        fourier_waves(length),
        int(job.peer_units),
        np.random.default_rng(0),
    )
    by_fft, by_product = interleaved(job.peer, peer, rounds=3)
    return job if by_fft < by_product else replace(job, peer_name="Matrix product", peer=peer)


def permuting(x: NDArray[Any], values: int = 5 * 10**6, **options: Any) -> Job:
    """Have the peer permute so many values in all, and us forty times as many."""
    few = values // len(x)
    many = max(min(40 * few, 10**7), 20_000)
    ours = partial(ts.spectrum_test, x, many, False, rng=1, **options)
    peer = partial(numpy_test, x, few, **options)
    return Job("NumPy", peer, ours, same_pvalues(few), "permutation", few, many)


def short_test(length: int, sims: int = 999, calls: int = 100) -> Job:
    """Time whole calls, whose few draws share no shuffle."""
    x = noise(length)

    def ours(workers: int) -> Any:
        for _ in range(calls):
            result = ts.spectrum_test(x, sims, False, rng=1, workers=workers)
        return result

    peer = partial(numpy_test, x, sims)
    return Job("NumPy", peer, ours, same_pvalues(sims), "call", 1, calls)


def batch() -> Job:
    x, sims = noise(1000, 48), 10_000
    peer = partial(table_pvalues, x[:256], fourier_waves(48), sims)
    ours = partial(ts.spectrum_test, x, sims, False, rng=1)
    units = 256 * sims, 1000 * sims
    return Job("Matrix product", peer, ours, same_pvalues(sims // 2), "permutation", *units)


def simulation() -> Job:
    normals = np.random.default_rng(1).standard_normal
    polynomials = np.r_[1, -AR], np.r_[1, MA]
    peer = partial(arma_generate_sample, *polynomials, (10**4, 1000), distrvs=normals, axis=1)

    def agree(*samples: Floats) -> Any:
        theirs, ours = (np.cov(sample[:, -3:].T) for sample in samples)
        return np.allclose(theirs, ours, atol=0.4)

    return Job(
        "`arma_generate_sample`", peer, partial(ts.rGARMA, 10**4, 1000, **MODEL, rng=1), agree
    )


def conditional_paths() -> Job:
    condvals = np.where(np.arange(1000) % 50 == 0, noise(1000), np.nan)
    mean, variance = ts.ARMA_predict(condvals, **MODEL)
    given, covariance, rng = (
        ~np.isnan(condvals),
        ts.ARMA_var(1000, **MODEL),
        np.random.default_rng(1),
    )
    weights = np.linalg.solve(covariance[given][:, given], covariance[given])

    def peer() -> Floats:
        """Correct free paths by kriging, whose weights are not timed. They get a burn-in of 30."""
        paths = lfilter(np.r_[1, MA], np.r_[1, -AR], rng.standard_normal((1000, 1030)))[:, 30:]
        return np.asarray(paths + (condvals[given] - paths[:, given]) @ weights)

    def agree(*samples: Floats) -> Any:
        free = np.isnan(condvals)
        scores = [(paths - mean)[:, free] / np.sqrt(variance[free]) for paths in samples]
        through = all(np.allclose(paths[:, ~free], condvals[~free]) for paths in samples)
        return through and all(abs(z.mean()) < 0.05 and abs(z.std() - 1) < 0.05 for z in scores)

    ours = partial(ts.rGARMA, 10**4, 1000, condvals, **MODEL, rng=1)
    return Job("`lfilter` and kriging", peer, ours, agree, "path", 1000, 10**4)


def density(x: Floats, calls: int = 1) -> Job:
    peer, ours = partial(kalman_log_density, x, AR, MA), partial(ts.dGARMA, x, **MODEL, log=True)
    return repeated(Job("A numba Kalman filter", peer, ours, close), calls)


def path(length: int) -> Floats:
    return ts.rGARMA(1, length, **MODEL, rng=1)[0]


def many_densities() -> Job:
    x = ts.rGARMA(10**6, 30, **MODEL, rng=1)
    peer = partial(multivariate_normal(cov=ts.ARMA_var(30, **MODEL)).logpdf, x)
    return Job("SciPy `logpdf`", peer, partial(ts.dGARMA, x, **MODEL, log=True), close)


def high_order(length: int, **model: Floats) -> Job:
    """Hand the peer the autocovariances, while we start from the coefficients."""
    (x,) = ts.rGARMA(1, length, **model, rng=1)
    peer = partial(toeplitz_form, x, ts.ARMA_acf(length, **model))
    at_mean = ts.dGARMA(0 * x, **model, log=True)

    def agree(form: float, log_density: float) -> Any:
        return close(form, 2 * (at_mean - log_density))

    return Job("SciPy `solve_toeplitz`", peer, partial(ts.dGARMA, x, **model, log=True), agree)


def probabilities() -> Job:
    x, covariance = ts.datasets.garma_series(), ts.ARMA_var(30, **MODEL)

    def peer() -> Floats:
        return np.log(multivariate_normal.cdf(x, cov=covariance, rng=np.random.default_rng(1)))

    def agree(*logs: Floats) -> Any:
        return np.allclose(logs, PAPER["precise"]["logcdf"], rtol=0, atol=5e-3)

    ours = partial(ts.pGARMA, x, **MODEL, log=True, progress=False)
    return Job("SciPy `cdf`", peer, ours, agree)


# Made on demand, since some hold hundreds of megabytes.
JOBS: dict[str, Callable[[], Job]] = {
    **{
        f"Test, m = {m:,}": partial(one_series, m)
        for m in (30, 48, 68, 89, 100, 309, 470, 1000, 1009, 4096, 100_000)
    },
    "Test, m = 1,000, 10% gaps": lambda: permuting(with_gaps(noise(1000))),
    "Test, m = 1,000, a band of 11 frequencies": lambda: permuting(noise(1000), band=(0.04, 0.05)),
    "Test, m = 1,000, complex": lambda: permuting(noise(2000).view(complex)),
    "Test, m = 1,000, `fit_ar=1`": lambda: permuting(red_noise(1000), fit_ar=1),
    "Test, m = 1,000, `sims=999`": partial(short_test, 1000),
    "Batch test, 1,000 × 48": batch,
    "`rGARMA`, 10⁴ × 1,000": simulation,
    "Conditional paths, m = 1,000": conditional_paths,
    "`dGARMA`, m = 10⁶": lambda: density(path(10**6)),
    "`dGARMA`, m = 10⁶, 10% gaps": lambda: density(with_gaps(path(10**6))),
    "`dGARMA`, 10⁶ × 30": many_densities,
    "`dGARMA`, one call, m = 30": lambda: density(path(30), 1000),
    "`dGARMA`, MA(1000), m = 2,000": lambda: high_order(2000, ma=noise(1000) / 100),
    "`dGARMA`, AR(1000), m = 2,000": lambda: high_order(2000, ar=noise(1000) / 100),
    "`dGARMA`, one MA term at lag 365, m = 3,650": lambda: high_order(3650, ma=np.eye(365)[-1] / 2),
    "`dGARMA`, MA(3000), m = 500": lambda: high_order(500, ma=noise(3000) / 200),
    "`pGARMA`, the paper's 16 series": probabilities,
    **close_races.JOBS,
}
