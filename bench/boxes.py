"""The errors and times of box probabilities."""

import json
import time
import warnings
from argparse import Namespace
from functools import partial
from typing import Any

import jobs
import numpy as np
from measure import duration, interleaved, table
from peers import MODEL
from scipy.stats import multivariate_normal

import tsextend as ts

Row = tuple[object, ...]
IN_LOGS: dict[str, Any] = {"log": True, "return_error": True, "workers": 1, "progress": False}


def random_box(seed: int, p: int, q: int) -> dict[str, Any]:
    """Return the arguments for one of seven kinds of box, under a random model of these orders."""
    rng = np.random.default_rng([seed, p, q])

    def coefficients(order: int) -> list[float]:
        first, second = rng.uniform(-1, 1, 2) * rng.choice([0.5, 0.8, 0.97])
        return [first * (1 - second), second] if order == 2 else [first] * order

    model: dict[str, Any] = {"ar": coefficients(p), "ma": [-each for each in coefficients(q)]}
    length, unit = int(rng.choice([3, 5, 12, 30, 100])), ts.ARMA_acf(1, **model)[0] ** 0.5
    path, width = ts.rGARMA(1, length, **model, rng=rng)[0], unit * 10 ** rng.uniform(-3, 0.3)
    start, level = unit * rng.normal(-1, 1.5, length), unit * rng.uniform(0.3, 5)
    lower, upper = [
        (-np.inf, path),
        (-np.inf, level - 2 * unit),
        (-np.inf, level + 3 * unit),
        (level / 2 - 2 * unit, np.inf),
        (-level, level),
        (width * np.floor(path / width), width * np.floor(path / width) + width),
        (start, start + unit * rng.choice([1, 3, np.inf], length)),
    ][seed % 7]
    is_given, is_missing = rng.random((2, length)) < 0.2 * (rng.random((2, 1)) < 0.3 * (length > 5))
    x = np.where(is_given, path, np.where(is_missing, np.nan, upper))
    return {"x": x, "cond": is_given, "lower": lower, "complement": rng.random() < 0.35, **model}


def quadrature(options: Namespace) -> None:
    def row(p: int, q: int) -> Row:
        aim, found = 1e-8 if (p, q) == (1, 0) else 1e-4, []
        for seed in range(options.rows):
            box, start = random_box(seed, p, q), time.perf_counter()
            value, error = ts.pGARMA(**box, **IN_LOGS)
            seconds, truth = time.perf_counter() - start, value
            if 0 < error <= aim:
                truth = ts.pGARMA(**box, **IN_LOGS, rtol=aim / 10)[0]
            found.append((abs(value - truth) if value != truth else 0, error, seconds))
        true, reported, taken = np.transpose(found)
        counts = np.sum(reported > aim), np.sum(true > reported)
        return f"({p}, {q})", *counts, f"{true.max():.0e}", duration(np.median(taken))

    header = "Orders", "Missed the aim", "Not covered", "Largest error of the rest", "Median time"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        rows = (row(*orders) for orders in [(1, 0), (0, 1), (1, 1), (2, 0), (2, 2)])
        table(f"Quadrature on {options.rows:,} random boxes", header, rows)


def probability(options: Namespace) -> None:
    cases = json.loads((jobs.DATA / "cases.json").read_text())["box"]
    problems = {
        "The paper's 16 series": (
            ts.datasets.garma_series(),
            MODEL,
            jobs.PAPER["precise"]["logcdf"],
        )
    }
    for case in cases:
        if case["m"] >= 30 and case["model"] and case["lower"] is None:
            model = ", ".join(f"{key} = {value}" for key, value in case["model"].items())
            name = f"{case['m']:,} values under {case['upper']}, {model}"
            problems[name] = np.full(case["m"], float(case["upper"])), case["model"], case["log"]

    def row(name: str) -> Row:
        x, model, truth = problems[name]
        ours = partial(
            ts.pGARMA, x, **model, log=True, return_error=True, workers=1, progress=False
        )
        value, error = ours()
        cells = [duration(*interleaved(ours, rounds=3))]
        cells += [f"{np.max(each):.1e}" for each in (np.abs(value - truth), error)]
        if x.shape[-1] > 200:
            return name, *cells, "not run", ""
        found = []
        peer = partial(multivariate_normal.cdf, x, cov=ts.ARMA_var(x.shape[-1], **model))
        (taken,) = interleaved(lambda: found.append(peer(rng=np.random.default_rng(1))), rounds=1)
        with np.errstate(divide="ignore"):
            return name, *cells, duration(taken), f"{np.abs(np.log(found[0]) - truth).max():.1e}"

    header = "Box", "Our time", "True error", "Reported error", "SciPy's time", "Its true error"
    table("Errors of the log probability", header, map(row, problems))


def complement(options: Namespace) -> None:
    def cell(phi: float, depth: float, length: int) -> str:
        limits, start = np.full(length, depth / np.sqrt(1 - phi**2)), time.perf_counter()
        value, error = ts.pGARMA(
            limits, ar=phi, complement=True, return_error=True, workers=1, progress=False
        )
        return f"{value:.1e} ± {error:.0e}, {duration(time.perf_counter() - start)}"

    header = "ar", "Limit, in deviations", "m = 100", "1,000", "10,000", "100,000"
    cases = (0.5, 5), (0.5, 21), (0.95, 5), (0.95, 21)
    rows = ([*case, *(cell(*case, 10**power) for power in range(2, 6))] for case in cases)
    table("Leaving a box", header, rows)
