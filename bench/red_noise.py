"""Measures the size, the power and the estimates of `cycle_test` with ``noise="red"``.

Every design has a mean step of 1, and red noise has a standard deviation of 1.
"""

import itertools
import re
import warnings
import zlib
from argparse import Namespace
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from measure import table
from numpy.random import Generator
from scenarios import Floats, ornstein_uhlenbeck

import tsextend as ts

CALLS = 4

TIMES: dict[str, Callable[[Generator, int], Floats]] = {
    "even": lambda rng, n: np.arange(n, dtype=float),
    "random": lambda rng, n: np.sort(rng.uniform(0, n, n)),
    "clustered": lambda rng, n: np.sort(np.arange(n) // 4 * 4 + rng.uniform(0, 0.3, n)),
    "repeated": lambda rng, n: np.arange(n) // 3 * 3.0,
}


class Case(NamedTuple):
    times: str
    size: int
    timescale: float  # 0 for white noise
    white: float  # the standard deviation of the measurement noise
    twist: str = ""
    amplitude: float = 0
    period: float = 12


def summed_components(rng: Generator, times: Floats, rows: int) -> Floats:
    """Return 1/f noise, as a sum of equal components whose timescales double."""
    scales = 2.0 ** np.arange(-3, np.log2(len(times)) + 1)
    shape = (rows, len(times))
    parts = [ornstein_uhlenbeck(rng.standard_normal(shape), times, each) for each in scales]
    return np.sum(parts, axis=0) / np.sqrt(len(scales))


def simulate(case: Case, rng: Generator, rows: int) -> tuple[Floats, Floats, dict[str, Any]]:
    """Return the values, the times and the options that their owner would pass."""
    times, n = TIMES[case.times](rng, case.size), case.size
    options: dict[str, Any] = {}

    def shocks(count: int = n) -> Floats:
        if case.twist == "heavy tails":
            return rng.standard_t(3, (rows, count)) / np.sqrt(3)
        return rng.standard_normal((rows, count))

    x = ornstein_uhlenbeck(shocks(), times, case.timescale) if case.timescale else shocks()
    white = case.white * shocks()
    if case.twist == "trend":
        x += 5 * (times / n) ** 2
        options["trend"] = 2
    elif case.twist == "groups":
        options["groups"] = np.arange(n) * 3 // n
        x += 3 * options["groups"]
    elif case.twist == "errors":
        options["errors"] = np.exp(0.6 * rng.standard_normal(n))
        white *= options["errors"] / np.sqrt(np.mean(options["errors"] ** 2))
    elif case.twist == "harmonics":
        options["harmonics"] = 3
    elif case.twist == "one period":
        options["periods"] = case.period
    elif case.twist == "AR(2)":
        x = ts.rGARMA(rows, n, ar=[1.2, -0.35], rng=rng)
    elif case.twist == "very smooth":
        x = ts.rGARMA(rows, n, ar=[1.8, -0.81], rng=rng)
    elif case.twist == "outlier":
        x[np.arange(rows), rng.integers(n, size=rows)] += 20
    elif case.twist == "1/f":
        x = summed_components(rng, times, rows)
    elif case.twist == "binned":
        fine = ornstein_uhlenbeck(shocks(8 * n), np.arange(8 * n) / 8, case.timescale)
        x = fine.reshape(rows, n, 8).mean(axis=2)
    cycle = case.amplitude * np.cos(2 * np.pi * (times - n / 2) / case.period)
    return x + white + cycle, times, options


def results_of(case: Case, rows: int, sims: int) -> list[Any]:
    results = []
    for number in range(CALLS):
        rng = np.random.default_rng([zlib.crc32(repr(case).encode()), number])
        x, times, options = simulate(case, rng, rows)
        draws = {"sims": sims, "stop_after": 10, "rng": rng, "workers": 1, "progress": False}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            results.append(ts.cycle_test(x, times, noise="red", **options, **draws))
    return results


def gathered(results: list[Any], field: str) -> Floats:
    return np.concatenate([getattr(each, field) for each in results])


def rejections(case: Case, rows: int) -> list[object]:
    results = results_of(case, rows, 199 if case.amplitude else 999)
    pvalues = gathered(results, "pvalue")
    is_told = 2 * sum(bool(re.search("not fit|outlier", str(each))) for each in results) > CALLS
    shares = f"{100 * np.mean(pvalues <= 0.05):.1f}", f"{100 * np.mean(pvalues <= 0.001):.2f}"
    return [*case, *shares, "yes" * is_told]


def estimates(case: Case, rows: int) -> list[object]:
    results = results_of(case, rows, 0)
    shift = (gathered(results, "peak_time") - case.size / 2 + case.period / 2) % case.period
    errors = {
        "period": gathered(results, "period") - case.period,
        "amplitude": gathered(results, "amplitude") - case.amplitude,
        "peak_time": shift - case.period / 2,
    }
    covered = [
        np.mean(abs(each) <= 2 * gathered(results, f"{name}_se")) for name, each in errors.items()
    ]
    return [
        *case,
        f"{np.median(gathered(results, 'timescale')):.1f}",
        f"{np.median(gathered(results, 'white_share')):.2f}",
        f"{case.white**2 / (1 + case.white**2):.2f}",
        *(f"{100 * each:.0f}" for each in covered),
    ]


def cases(*choices: Any) -> list[Case]:
    return [Case(*each) for each in itertools.product(*choices)]


TWISTS = ("trend", "groups", "errors", "heavy tails", "harmonics", "one period")
SIZE = [
    *cases(TIMES, (30, 100, 400), (2, 10), (0, 0.3, 1)),
    *cases(TIMES, (2000,), (10,), (0, 1)),
    *cases(TIMES, (30, 200), (5,), (0.5,), TWISTS),
    *cases(TIMES, (30, 200), (0,), (0,)),
]
MISFIT = [
    *cases(["even"], (50, 200, 1000), (3,), (0,), ("AR(2)", "very smooth", "binned")),
    *cases(["even"], (50, 200, 1000), (10,), (0,), ("outlier",)),
    *cases(("even", "random"), (50, 200, 1000), (3,), (0,), ("1/f",)),
]
POWER = [
    Case("even", 24, 0, 0, "", 2, 12),
    *cases(("even", "random"), (100,), (0,), (0,), [""], [0.6], (4, 12, 40)),
    *cases(("even", "random"), (100,), (0,), (0,), [""], [1.2], [40]),
    *cases(("even", "random"), (100,), (5,), (0,), [""], [0.45], [4]),
    *cases(("even", "random"), (100,), (5,), (0,), [""], [1], [12]),
    *cases(("even", "random"), (100,), (5,), (0,), [""], [2], [30]),
    Case("even", 30, 2, 0, "", 1.2, 4),
    Case("even", 1000, 5, 0, "", 0.2, 6),
]
ESTIMATES = [
    *cases(TIMES, (40, 200, 1000), (5,), (0, 0.5, 1), [""], [3], [13]),
    *cases(["random"], (200,), (5,), (0.5,), TWISTS[:4], [3], [13]),
    *cases(["even"], (200,), (3,), (0,), ("AR(2)", "binned", "1/f"), [3], [13]),
]


def study(options: Namespace) -> None:
    header = ("Times", "Values", "Timescale", "White", "With", "Amplitude", "Period")
    rates = ("At 5%", "At 0.1%", "Misfit noted")
    fitted = ("Fitted timescale", "White share", "True", "Period", "Amplitude", "Peak time")
    rows = options.rows // 2  # The test is far slower under red noise than in the other studies.
    with ProcessPoolExecutor() as pool:
        for title, chosen, measure, columns in (
            ("False alarms under red noise", SIZE, rejections, rates),
            ("False alarms under noise outside the model", MISFIT, rejections, rates),
            ("Power under red noise", POWER, rejections, rates),
            ("Median estimates, and coverage of two errors", ESTIMATES, estimates, fitted),
        ):
            own = [case for case in chosen if options.only in f"{title} {tuple(case)}"]
            table(title, header + columns, pool.map(partial(measure, rows=rows), own))
