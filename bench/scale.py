"""The sections on large jobs: growth, memory, screening and how soon a call answers."""

import os
import signal
import subprocess
import sys
import threading
import time
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from jobs import noise
from measure import duration, in_new_process, interleaved, table, times
from peers import MODEL, numpy_test

import tsextend as ts

Row = tuple[object, ...]

GAPPY = "x = ts.rGARMA(1, {n}, rng=1)[0]; x[::10] = np.nan"
GROWING = {
    "`dGARMA` with gaps, length n": (10**5, GAPPY, "ts.dGARMA(x, log=True, {model})"),
    "Conditional `rGARMA`, length n": (10**5, GAPPY, "ts.rGARMA(1, {n}, x, {model})"),
    "`ARMA_predict`, length n": (10**5, GAPPY, "ts.ARMA_predict(x, {model})"),
    "`pGARMA` with `rtol=1`, length n": (
        3000,
        "x = np.full({n}, 6.0)",
        "ts.pGARMA(x, rtol=1, progress=False, {model})",
    ),
    "Test of length n, 128 permutations": (
        10**4,
        GAPPY,
        "ts.spectrum_test(x, 128, False, workers=1)",
    ),
    "Test of length 30, n permutations": (
        10**6,
        "x = ts.rGARMA(1, 30)[0]",
        "ts.spectrum_test(x, {n}, False, workers=1)",
    ),
}


def growth(options: Namespace) -> None:
    def row(name: str) -> Row:
        first, setup, call = GROWING[name]
        cells = []
        for n in (first, 10 * first, 100 * first):
            code = setup.format(n=n), call.format(n=n, model=f"workers=1, **{MODEL}")
            seconds, megabytes = min(in_new_process(*code) for _ in range(3))
            cells.append(f"{duration(seconds)}, {megabytes:,.0f} MB")
        return name, f"{first:,}", *cells

    table(
        "Time and added peak memory", ("Job", "n", "At n", "At 10 n", "At 100 n"), map(row, GROWING)
    )


def screening(options: Namespace) -> None:
    def rows() -> Iterator[Row]:
        call = "ts.spectrum_test(x, progress=False, stop_after=20, rng=2, workers=2)"
        seconds, megabytes = in_new_process("x = ts.rGARMA(10**6, 48, rng=1)", call)
        result = f"{duration(seconds)}; {megabytes:.0f} MB with the results"
        yield "10⁶ × 48 with `stop_after=20`, two threads", result
        for length in (50, 200):
            test = partial(ts.spectrum_test, noise(length), 5 * 10**7 // length, False, workers=1)
            plain, fitted = interleaved(test, partial(test, fit_ar=1))
            yield f"`fit_ar=1` over the plain test, m = {length:,}", times(fitted / plain)
        if options.yeast:
            yield from yeast(pd.read_csv(options.yeast, index_col=0))

    table("Screening", ("Job", "Result"), rows())


def yeast(genes: pd.DataFrame) -> Iterator[Row]:
    warnings.filterwarnings("ignore", "cannot test")
    test = partial(
        ts.spectrum_test, genes, progress=False, fs=1 / 7, stop_after=100, rng=1, workers=1
    )
    for band in (None, (1 / 130, 1 / 40)):
        result = test(band=band)
        periods = pd.Series(result.period[result.qvalue <= 0.05]).round().value_counts()
        found = (
            f"{periods.sum()} genes, {periods.iloc[0]} of them at {periods.index[0]:.0f} minutes"
        )
        yield f"Yeast, q ≤ 0.05 {'in the band' if band else 'with no band'}", found

    # The peer runs the same number of permutations for each gene of a sample.
    sims = test().sims
    sample = np.flatnonzero(sims)[::25]
    values = genes.to_numpy()
    peer, ours = interleaved(
        lambda: [numpy_test(values[i], sims[i]) for i in sample], test, rounds=5
    )
    ratio = peer / sims[sample].sum() / (ours / sims.sum())
    yield (
        f"Yeast, {sims.sum():.1e} permutations, one thread",
        f"{duration(ours)}; {times(ratio)} NumPy",
    )


def delay_after_interrupt(call: Callable[[], Any], after: float) -> float:
    """Return how long the call goes on after Ctrl-C; 0 if it has ended before."""
    timer = threading.Timer(after, os.kill, (os.getpid(), signal.SIGINT))
    due = time.perf_counter() + after
    try:
        timer.start()
        call()
        timer.cancel()
        timer.join()
    except KeyboardInterrupt:
        return time.perf_counter() - due
    return 0


def responsiveness(options: Namespace) -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    long = np.where(np.arange(3 * 10**7) % 10, noise(3 * 10**7), np.nan)
    high = {"ar": np.full(2000, 1e-4), "ma": np.full(2000, 0.01)}
    calls = {
        "Test, m = 309": partial(ts.spectrum_test, noise(309), 1e12, False),
        "Test, m = 1,000,003": partial(ts.spectrum_test, noise(1_000_003), 1e7, False),
        "Test, m = 3 × 10⁷": partial(ts.spectrum_test, long, 1e7, False),
        "Test, 10⁶ × 30": partial(ts.spectrum_test, long.reshape(-1, 30), progress=False),
        "`cycle_test`, m = 10⁶": partial(ts.cycle_test, long[: 10**6], sims=1e6, progress=False),
        "`ARMA_fit`, m = 10⁷": partial(ts.ARMA_fit, long[: 10**7], 3, 3, progress=False),
        "`ARMA_fit`, (20, 20)": partial(ts.ARMA_fit, long[:500], 20, 20, progress=False),
        "`intensity`, m = 3 × 10⁷": partial(ts.intensity, long),
        "`pGARMA`, m = 10⁶": partial(ts.pGARMA, long[: 10**6], **MODEL, progress=False),
        "`dGARMA`, order 2,000": partial(ts.dGARMA, long, **high),
        "`rGARMA`, 10⁵ × 10⁴": partial(ts.rGARMA, 10**5, 10**4, **MODEL),
        "Conditional `rGARMA`, m = 3 × 10⁷": partial(ts.rGARMA, 2, len(long), long, **MODEL),
        "`ARMA_predict`, m = 3 × 10⁷": partial(ts.ARMA_predict, long, **MODEL),
        "`ARMA_var`, n = 12,000": partial(
            ts.ARMA_var, 12_000, np.where(np.isnan(long[:12_000]), 0, np.nan), **MODEL
        ),
    }

    def rows() -> Iterator[Row]:
        for name, call in calls.items():
            delays = [delay_after_interrupt(call, after) for after in np.geomspace(0.03, 3, 12)]
            yield f"Longest wait after Ctrl-C: {name}", duration(max(delays))
        code = "import numpy, time; t = time.time(); import tsextend; print(time.time() - t)"
        taken = min(float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(9))
        yield "Import, beyond NumPy", duration(taken)

    table("Responsiveness", ("Measure", "Time"), rows())
