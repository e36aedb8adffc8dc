"""Permutation tests by least squares without this package, as fast as they plainly can be.

Each returns the largest power of the series, and then that of each draw.
"""

from collections.abc import Iterator
from typing import Any

import nifty_ls
import numpy as np
from numpy.typing import NDArray
from peers import Floats

BLOCK_SUMS = 2**20


def _orders(length: int, sims: int, trials: int) -> Iterator[NDArray[Any]]:
    """Yield the series' own order, and then blocks of permutations."""
    rng = np.random.default_rng(0)
    rows = max(64, min(4096, BLOCK_SUMS // (2 * trials)))
    block = np.tile(np.arange(length), (min(sims, rows), 1))
    yield block[:1]
    for done in range(0, sims, len(block)):
        yield rng.permuted(block[: sims - done], axis=1)


def _orthonormal(times: Floats, frequencies: Floats, white: Floats | None = None) -> Floats:
    """Return the cosines and then the sines, whitened and free of the mean."""
    phases = 2 * np.pi * np.outer(times - times.mean(), frequencies)
    done: list[Floats] = []
    for column in (np.ones((len(times), 1)), np.cos(phases), np.sin(phases)):
        column = column if white is None else white @ column
        for earlier in done:
            column = column - earlier * (earlier * column).sum(axis=0)
        done.append(column / np.linalg.norm(column, axis=0))
    return np.hstack(done[1:]).astype(np.float32)


def _largest(z: Floats, basis: Floats) -> Floats:
    sums = z @ basis
    sums *= sums
    half = sums.shape[1] // 2
    return np.add(sums[:, :half], sums[:, half:], out=sums[:, :half]).max(axis=1)


class MatrixProduct:
    """A block of draws times orthonormal columns, in single precision. Those are made untimed."""

    def __init__(self, times: Floats, frequencies: Floats) -> None:
        self.basis = _orthonormal(times, frequencies)

    def __call__(self, x: Floats, sims: int) -> Floats:
        z = ((x - x.mean()) / np.linalg.norm(x - x.mean())).astype(np.float32)
        orders = _orders(len(x), sims, self.basis.shape[1] // 2)
        return np.concatenate([_largest(z[block], self.basis) for block in orders])


def nifty(
    x: Floats, times: Floats, grid: Floats, sims: int, errors: Floats | None = None
) -> Floats:
    def largest(block: NDArray[Any]) -> Floats:
        own = None if errors is None else errors[block]
        found = nifty_ls.lombscargle(times, x[block], own, grid[0], grid[-1], len(grid), nthreads=1)
        return np.nanmax(found.power, axis=1)

    return np.concatenate([largest(block) for block in _orders(len(x), sims, len(grid))])


class RedProduct:
    """The same under red noise, with each draw choosing among time constants.

    This does less than `cycle_test`. It has no measurement noise, and no refit with the cycle.
    """

    def __init__(self, times: Floats, frequencies: Floats, timescales: Floats) -> None:
        distances = np.abs(times[:, None] - times)
        self.colours = np.linalg.cholesky(np.exp(-distances / timescales[:, None, None]))
        whites = np.linalg.inv(self.colours)
        self.bases = [_orthonormal(times, frequencies, white) for white in whites]
        ones = whites.sum(axis=2)
        self.units = ones / np.linalg.norm(ones, axis=1, keepdims=True)
        self.whites = whites.astype(np.float32)
        inverses = whites.transpose(0, 2, 1) @ whites
        self.squares, self.products = (np.diagonal(inverses, k, 1, 2).T.copy() for k in (0, 1))
        self.means = np.einsum("kij,ki->jk", whites, self.units)
        logs = np.log(np.sum(ones**2, axis=1)) - 2 * np.log(np.diagonal(whites, 0, 1, 2)).sum(
            axis=1
        )
        self.penalties = np.exp(logs / (len(times) - 1))

    def choose(self, y: Floats) -> tuple[NDArray[Any], Floats]:
        left = (
            y**2 @ self.squares + 2 * (y[:, 1:] * y[:, :-1]) @ self.products - (y @ self.means) ** 2
        )
        rungs = (left * self.penalties).argmin(axis=1)
        return rungs, left[np.arange(len(y)), rungs]

    def __call__(self, x: Floats, sims: int) -> Floats:
        ((own,), _), found = self.choose(x[None]), []
        z = self.whites[own] @ x
        z -= self.units[own] * (self.units[own] @ z)
        for block in _orders(len(x), sims, 1):
            y = z[block] @ self.colours[own].T
            rungs, left = self.choose(y)
            power = np.empty(len(y))
            for rung in np.unique(rungs):
                whitened = y[rungs == rung].astype(np.float32) @ self.whites[rung].T
                power[rungs == rung] = _largest(whitened, self.bases[rung])
            found.append(power / left)
        return np.concatenate(found)
