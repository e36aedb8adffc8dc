"""The jobs on which a few lines of NumPy, a numba loop or nifty-ls make the strongest peer."""

from collections.abc import Callable
from functools import partial
from typing import Any

import nifty_ls
import numba
import numpy as np
import quadrature_peers
import table_peers
from job import Job, close, noise, repeated, same_pvalues
from peers import AR, MA, MODEL, Floats
from scipy import signal, stats

import tsextend as ts

HOURS = np.arange(20) * 2.4


def within(error: float) -> Callable[[Any, Any], Any]:
    return lambda theirs, ours: abs(theirs - ours) < error


def box(lower: Floats, upper: Floats, phi: float, nodes: int) -> Job:
    """Give the peer about the fewest nodes for an error of 1e-7, which is ten times our aim."""
    peer = partial(quadrature_peers.log_box, lower, upper, phi, nodes)
    ours = partial(ts.pGARMA, upper, lower=lower, ar=phi, log=True)
    return repeated(Job("NumPy quadrature", peer, ours, within(1e-7)), 10)


def counts_under_a_copula() -> Job:
    phi, poisson = 0.6, stats.poisson(3)
    latent = stats.norm(scale=(1 - phi**2) ** -0.5)
    counts = poisson.ppf(latent.cdf(ts.rGARMA(1, 400, ar=phi, rng=1)[0]))
    return box(latent.ppf(poisson.cdf(counts - 1)), latent.ppf(poisson.cdf(counts)), phi, 15)


def false_alarms() -> Job:
    phi, length = 0.95, 50
    limit = 4 / np.sqrt(1 - phi**2)
    peer = partial(quadrature_peers.leaving, length, limit, phi, 40)
    ours = partial(ts.pGARMA, np.full(length, limit), lower=-limit, ar=phi, complement=True)
    return repeated(Job("NumPy quadrature", peer, ours, within(1e-10)), 100)


def periodogram(length: int, harmonics: int) -> Job:
    """Search a noisy cycle at random times, on a grid up to one cycle for each value."""
    times = np.sort(np.random.default_rng(2).random(length))
    x = noise(length) + np.sin(2 * np.pi * 0.123 * length * times)
    search = {"period_range": (1 / length, 1), "harmonics": harmonics}
    ours = partial(ts.cycle_test, x, times, **search, sims=0, progress=False)
    grid = ours().frequencies
    peer = partial(
        nifty_ls.lombscargle,
        times,
        x,
        None,
        *grid[[0, -1]],
        len(grid),
        nterms=harmonics,
        nthreads=1,
    )

    def agree(theirs: Any, found: Any) -> Any:
        return np.allclose(theirs.power[100:], found.power[100:], rtol=0, atol=1e-6)

    return Job("nifty-ls", peer, ours, agree)


def cosinor() -> Job:
    x = noise(10_000, 20)

    def agree(theirs: Any, ours: Any) -> Any:
        return close(theirs, [ours.amplitude, ours.peak_time, ours.amplitude_se, ours.peak_time_se])

    peer = partial(table_peers.cosinor, x, HOURS, 24)
    return repeated(
        Job("NumPy", peer, partial(ts.cycle_test, x, HOURS, periods=24, sims=0), agree), 3
    )


def table_at_one_period(sims: int) -> Job:
    x, waves = noise(10_000, 20), table_peers.least_squares_waves(HOURS, np.array([1 / 24]))
    options = {"periods": 24, "sims": sims, "stop_after": None, "rng": 1, "progress": False}
    peer = partial(table_peers.table_pvalues, x, waves, sims)
    ours = partial(ts.cycle_test, x, HOURS, **options)
    return Job("Matrix product", peer, ours, same_pvalues(sims // 4))


def table_of_spectra(sims: int) -> Job:
    x = noise(10_000, 20)
    peer = partial(table_peers.table_pvalues, x, table_peers.fourier_waves(20), sims)
    ours = partial(ts.spectrum_test, x, sims, False, rng=1)
    return Job("Matrix product", peer, ours, same_pvalues(sims // 4))


def table_at_uneven_times() -> Job:
    x, times = noise(2000, 90), np.sort(np.random.default_rng(2).random(90))
    grid = ts.cycle_test(x[0], times, sims=0).frequencies

    def peer() -> Floats:
        return table_peers.largest_power(x, table_peers.least_squares_waves(times, grid))[0]

    def agree(theirs: Floats, ours: Any) -> Any:
        return close(theirs / x.var(axis=1) / 90, ours.statistic)

    return Job("Matrix product", peer, partial(ts.cycle_test, x, times, sims=0), agree)


def one_short_test() -> Job:
    x, times, rng = noise(24), np.arange(24) * 2.0, np.random.default_rng(1)
    ours = partial(ts.cycle_test, x, times, sims=99, rng=rng)
    grid = ours().frequencies

    def peer() -> float:
        return table_peers.one_pvalue(x, table_peers.least_squares_waves(times, grid), 99, rng)

    return repeated(Job("Matrix product", peer, ours, same_pvalues(25)), 100)


def one_path() -> Job:
    """Let the peer start from zero, although it is then not yet stationary."""
    rng, polynomials = np.random.default_rng(1), (np.r_[1, MA], np.r_[1, -AR])

    def peer() -> Floats:
        return signal.lfilter(*polynomials, rng.standard_normal(100))

    def agree(*paths: Floats) -> Any:
        return all(abs(ts.ARMA_residuals(path, **MODEL).std() - 1) < 0.3 for path in paths)

    return repeated(
        Job("`lfilter`", peer, partial(ts.rGARMA, 1, 100, **MODEL, rng=rng), agree), 2000
    )


def long_density() -> Job:
    @numba.njit(fastmath=True)  # type: ignore[untyped-decorator]
    def log_density(x: Floats, phi: float) -> float:
        squares = (1 - phi * phi) * x[0] * x[0]
        for t in range(1, len(x)):
            squares += (x[t] - phi * x[t - 1]) ** 2
        return float(np.log(1 - phi * phi) - squares - len(x) * np.log(2 * np.pi)) / 2

    x = ts.rGARMA(1, 10**6, ar=0.5, rng=1)[0]
    ours = partial(ts.dGARMA, x, ar=0.5, log=True)
    return repeated(Job("A numba loop", partial(log_density, x, 0.5), ours, close), 10)


JOBS: dict[str, Callable[[], Job]] = {
    "`pGARMA`, 1,000 values under 0, AR(1)": lambda: box(
        np.full(1000, -np.inf), np.zeros(1000), 0.8, 20
    ),
    "`pGARMA`, 400 counts under a copula, AR(1)": counts_under_a_copula,
    "`pGARMA`, a false-alarm rate, 50 values": false_alarms,
    **{
        f"Periodogram, m = {length:,}, `harmonics={harmonics}`": partial(
            periodogram, length, harmonics
        )
        for length in (3000, 60_000)
        for harmonics in (1, 3)
    },
    "Cosinor, 10,000 × 20, `sims=0`": cosinor,
    **{f"Cosinor, 10,000 × 20, `sims={n}`": partial(table_at_one_period, n) for n in (999, 9999)},
    **{f"Spectrum tests, 10,000 × 20, `sims={n}`": partial(table_of_spectra, n) for n in (99, 999)},
    "Periodograms, 2,000 × 90, `sims=0`": table_at_uneven_times,
    "One `cycle_test`, m = 24, `sims=99`": one_short_test,
    "`rGARMA`, one path, m = 100": one_path,
    "`dGARMA`, AR(1), m = 10⁶": long_density,
}
