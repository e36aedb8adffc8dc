"""The sections on Dask, with worker processes on this machine."""

import logging
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from unittest import mock

import dask.array as da
import numpy as np
from distributed import Client, LocalCluster
from jobs import noise
from measure import duration, in_turns, interleaved, require, table, times
from peers import MODEL

import tsextend as ts
from tsextend._base.progress import Progress

# Importing nifty-ls gives the root logger a handler, which would print Dask's log among the tables.
logging.disable(logging.INFO)


def start(stack: ExitStack, workers: int) -> Client:
    cluster = LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        memory_limit="1GB",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )
    return stack.enter_context(Client(stack.enter_context(cluster), set_as_default=False))


def mean_log_density(rows: int, chunks: int) -> float:
    paths = ts.distributed.rGARMA(rows, 100, **MODEL, rng=1, chunks=chunks)
    scores = paths.map_blocks(ts.dGARMA, **MODEL, log=True, workers=1, drop_axis=1, dtype=float)
    return float(scores.mean().compute())


def speed(options: Namespace) -> None:
    test = partial(ts.distributed.spectrum_test, progress=False, rng=1)
    work = {
        "Test, 4,000 × 48, 10⁵ permutations": lambda: test(noise(4000, 48), 10**5).pvalue.sum(),
        "Test, m = 100, 10⁸ permutations": lambda: test(noise(100), 10**8).pvalue,
        "Draw and score 10⁷ × 100": partial(mean_log_density, 10**7, 10**5),
    }
    with ExitStack() as stack:
        clients = [start(stack, 1), start(stack, 2)]
        answers: dict[str, set[float]] = {}

        beside: list[float] = []  # this process holds the client and the schedulers

        def run(client: Client, name: str) -> None:
            begun, used = time.perf_counter(), time.process_time()
            with client.as_current():
                answers.setdefault(name, set()).add(work[name]())
            beside.append((time.process_time() - used) / (time.perf_counter() - begun))

        rows = []
        for name in work:
            calls = [partial(run, client, name) for client in clients]
            one, two = np.array(in_turns(calls, rounds=5))
            require(len(answers[name]) == 1, name)
            ratio = times(np.median(one / two))
            rows.append(
                (name, duration(one.min()), duration(two.min()), ratio, f"{beside[-1]:.2f}")
            )
        work["tiny"] = partial(mean_log_density, 500, 1)
        one, two = interleaved(*(partial(run, client, "tiny") for client in clients), rounds=3)
        rows.append(
            (
                "Overhead for each block, from blocks of one row",
                duration(one / 500),
                duration(two / 500),
                "",
                "",
            )
        )
    header = "Job", "One worker", "Two workers", "Ratio", "Cores for the client and scheduler"
    table("Dask", header, rows)


def submission(options: Namespace) -> None:
    """Time a batch of one-row blocks whose work is next to nothing."""

    def run(blocks: int) -> tuple[float, float]:
        x, first = da.from_array(noise(blocks, 16), (1, 16)), []

        def note_time(progress: Progress, share: float) -> None:
            first.append(time.perf_counter())

        with (
            mock.patch("tsextend._dask.blocks._MOST_BLOCK_VALUES", 16),
            mock.patch.object(Progress, "__call__", note_time),
        ):
            begun = time.perf_counter()
            ts.distributed.spectrum_test(x, 1, rng=1)
            whole = time.perf_counter() - begun
        return first[0] - begun, whole

    def row(scheduler: str, blocks: int, rounds: int) -> list[object]:
        first, whole = map(min, zip(*(run(blocks) for _ in range(rounds)), strict=True))
        return [scheduler, f"{blocks:,}", *map(duration, (first, whole, whole / blocks))]

    def rows() -> Iterator[list[object]]:
        for blocks in (1000, 10_000):
            yield row("Threads", blocks, 5)
        with ExitStack() as stack, start(stack, 2).as_current():
            for blocks in (1000, 10_000):
                yield row("Two workers", blocks, 1)

    header = "Scheduler", "Blocks", "To the first result", "Whole call", "For each block"
    table("Many blocks", header, rows())


def peak_megabytes() -> float:
    with open("/proc/self/status") as status:
        return int(next(line for line in status if "VmHWM" in line).split()[1]) * 1024 / 1e6


def study(options: Namespace) -> None:
    # The mean log density is that of a series at the mean, less half the length.
    expected = ts.dGARMA([0] * 100, **MODEL, log=True) - 50
    with ExitStack() as stack, start(stack, 2).as_current():
        begun = time.perf_counter()
        mean = mean_log_density(10**8, 10**5)
        seconds = time.perf_counter() - begun
        peak = max(Client.current().run(peak_megabytes).values())
    require(abs(mean - expected) < 4 * (50 / 10**8) ** 0.5, "the study's mean")
    header = "Time", "A worker's peak memory", "Mean log density", "Its expectation"
    row = duration(seconds), f"{peak:.0f} MB", f"{mean:.4f}", f"{expected:.4f}"
    table("A study of 10⁸ series of 100 values, on two workers of 1 GB", header, [row])
