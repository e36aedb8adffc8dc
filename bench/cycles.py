"""The speed of the cycle test."""

from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import cycle_peers
import numpy as np
from measure import duration, in_new_process, interleaved, require, speed_up, table, times
from peers import Floats

import tsextend as ts

# Values, frequencies, and the lowest of those in cycles over the span.
DESIGNS = [(24, 5, 2), (100, 250, 1), (1000, 2500, 1), (10_000, 25_000, 1), (56, 54_000, 2500)]


class Problem:
    def __init__(self, length: int, trials: int, lowest: float) -> None:
        rng = np.random.default_rng(length)
        self.times = np.r_[0, np.sort(rng.random(length - 2)), 1]
        self.x = rng.standard_normal(length)
        self.errors = rng.uniform(1, 3, length)
        self.grid = lowest + np.arange(trials) / 5
        self.sims = int(np.clip(2e8 // (trials + length), 4096, 10**7))

    def ours(self, sims: int, workers: int = 1, **options: Any) -> Any:
        search = {"period_range": 1 / self.grid[[-1, 0]], "stop_after": None, "rng": 1}
        return ts.cycle_test(
            self.x, self.times, **search, **options, sims=sims, workers=workers, progress=False
        )

    def beside(self, peer: Callable[..., Floats], few: int, many: int, **options: Any) -> list[str]:
        """Return each side's time for a draw, and their ratio."""
        theirs, ours = peer(sims=few), self.ours(many, **options)
        require(len(ours.frequencies) == len(self.grid), "the grid")
        require(abs(theirs[0] / ours.statistic - 1) < 1e-3, "the largest power")
        spread = 5 * theirs[1:].std() * (1 / few + 1 / len(ours.null_distribution)) ** 0.5
        require(abs(theirs[1:].mean() - ours.null_distribution.mean()) < spread, "the draws")
        return self.timed(peer, few, many, **options)

    def timed(self, peer: Callable[..., Floats], few: int, many: int, **options: Any) -> list[str]:
        """Return the same figures without comparing the answers."""
        taken = interleaved(partial(peer, sims=few), partial(self.ours, many, **options), rounds=4)
        theirs, ours = taken[0] / few, taken[1] / many
        return [duration(theirs), duration(ours), times(theirs / ours)]


def speed(options: Namespace) -> None:
    def rows() -> Iterator[list[str]]:
        for design in DESIGNS:
            p, name = Problem(*design), f"{design[0]:,}, {design[1]:,}"
            few = max(64, p.sims // 200)
            nifty = partial(cycle_peers.nifty, p.x, p.times, p.grid)
            threads = speed_up(*(partial(p.ours, p.sims, workers) for workers in (1, 2)), rounds=5)
            yield [name, "nifty-ls", *p.beside(nifty, few, p.sims), times(threads)]
            if design[0] <= 1000:
                product = partial(cycle_peers.MatrixProduct(p.times, p.grid), p.x)
                yield [name, "Matrix product", *p.beside(product, 8 * few, p.sims), ""]
            weighted = p.beside(partial(nifty, errors=p.errors), few, p.sims // 4, errors=p.errors)
            yield [f"{name}, `errors`", "nifty-ls", *weighted, ""]

        p = Problem(*DESIGNS[1])
        for i, rho in enumerate(np.exp(-np.diff(p.times) / 0.03), 1):
            p.x[i] = rho * p.x[i - 1] + np.sqrt(1 - rho**2) * p.x[i]
        ladder = p.ours(0, noise="red").timescale * 1.3 ** np.arange(-12, 12)
        product = partial(cycle_peers.RedProduct(p.times, p.grid, ladder), p.x)
        yield [
            "100, 250, red noise",
            "Matrix product, for a simpler null",
            *p.timed(product, 20_000, 10**5, noise="red"),
            "",
        ]

    header = "Values, frequencies", "Peer", "Its time for a draw", "Ours", "Ratio", "Two threads"
    table("The cycle test", header, rows())


def growth(options: Namespace) -> None:
    def cell(length: int, sims: int) -> str:
        setup = f"t, x = np.random.default_rng(1).random((2, {length}))"
        search = f"period_range=(0.5 / {length}, 1), sims={sims}"
        call = f"ts.cycle_test(x, t, {search}, workers=1, progress=False)"
        seconds, megabytes = in_new_process(setup, call)
        return f"{duration(seconds)}, {megabytes:.0f} MB"

    rows = ([sims, *(cell(10**power, sims) for power in (3, 4, 5))] for sims in (0, 999))
    table("With ten frequencies for each value", ("`sims`", "1,000 values", "10⁴", "10⁵"), rows)
