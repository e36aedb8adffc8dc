"""The speed of `find_cycles` and `compare_cycles`, and how often they are right."""

from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import table_peers
from measure import duration, interleaved, require, table, times
from numpy.random import Generator
from peers import Floats
from scenarios import ornstein_uhlenbeck

import tsextend as ts

QUIETLY: dict[str, Any] = {"rng": 1, "workers": 1, "progress": False}
HOURS = np.arange(0, 24, 4)


def step_costs(options: Namespace) -> None:
    """Time searches whose steps are all significant, so that every step runs all its draws."""
    rng = np.random.default_rng(1)
    days, errors = np.sort(rng.uniform(0, 100, 400)), rng.uniform(0.7, 1.4, 400)
    waves = zip((81, 27, 9, 3, 1.5), (7.3, 17, 11.1, 5.2, 23.7), strict=True)
    x = rng.normal(sum(size * np.cos(2 * np.pi * days / p + p) for size, p in waves), errors)

    def row(name: str, **model: Any) -> list[str]:
        one = partial(ts.cycle_test, x, days, sims=9999, **model, **QUIETLY)
        searches = [
            partial(ts.find_cycles, x, days, max_cycles=k, **model, **QUIETLY) for k in (2, 3, 5)
        ]
        require(searches[-1]().count == 5, "the number of cycles")
        test, *taken = interleaved(one, *searches, rounds=3)
        return [
            name,
            duration(test),
            *(times(each / k / test) for each, k in zip(taken, (2, 3, 5), strict=True)),
        ]

    groups = np.arange(400) // 134
    rows = [
        row("None"),
        row("`groups`", groups=groups),
        row('`noise="red"`', noise="red"),
        row("`errors`", errors=errors),
        row("`errors` and `groups`", errors=errors, groups=groups),
    ]
    header = "Options", "`cycle_test`", "Mean step of 2", "Of 3", "Of 5"
    table("The cost of a step of find_cycles, relative to a cycle test", header, rows)


def comparison_speed(options: Namespace) -> None:
    hours, diets = np.tile(np.repeat(HOURS, 3), 2), np.repeat([0, 1], 18)
    x = np.random.default_rng(1).standard_normal((12_456, 36))
    ours = partial(
        ts.compare_cycles, x, hours, conditions=diets, period=24, stop_after=None, **QUIETLY
    )

    def row(sims: int) -> list[str]:
        peer = partial(table_peers.difference_pvalues, x, hours[:18], 24, sims)
        require(
            np.abs(peer() - ours(sims=sims).pvalue).mean() < 0.01 + 1 / sims**0.5, "the p-values"
        )
        theirs, own = interleaved(peer, partial(ours, sims=sims), rounds=5)
        return [f"{sims:,}", duration(theirs), duration(own), times(theirs / own)]

    table(
        "compare_cycles on 12,456 × 36 values",
        ("`sims`", "Matrix product", "Ours", "Ratio"),
        map(row, (999, 9999)),
    )


def search_outcome(
    rng: Generator, rows: int, cycles: dict[float, float], *, is_red: bool = False
) -> list[str]:
    """Search 80 values at random times in a span of 100, for cycles of these periods and sizes."""
    days, peaks = np.sort(rng.uniform(0, 100, 80)), rng.random((len(cycles), rows, 1))
    x = rng.standard_normal((rows, 80))
    if is_red:
        x = ornstein_uhlenbeck(x, days, 5) + rng.normal(0, 0.3, x.shape)
    for (period, size), peak in zip(cycles.items(), peaks, strict=True):
        x += size * np.cos(2 * np.pi * (days / period - peak))
    noise: Any = "red" if is_red else "white"
    found = ts.find_cycles(x, days, alpha=0.05, sims=399, noise=noise, rng=rng, progress=False)
    has_all, covered = np.ones(rows, bool), []
    for (period, size), peak in zip(cycles.items(), peaks[..., 0], strict=True):
        own = (
            np.arange(rows),
            np.nan_to_num(np.abs(found.frequency - 1 / period), nan=1).argmin(axis=1),
        )
        has_all &= np.abs(found.frequency[own] - 1 / period) < 0.005
        shift = (found.peak_time[own] - (peak - 0.5) * period) % period - period / 2
        errors = found.period[own] - period, found.amplitude[own] - size, shift
        stated = found.period_se[own], found.amplitude_se[own], found.peak_time_se[own]
        covered += list(np.mean(np.abs(errors) < 2 * np.array(stated), axis=1))
    coverage = f"{min(covered):.0%} to {max(covered):.0%}" if covered else ""
    return [
        f"{np.mean(found.count > len(cycles)):.1%}",
        f"{has_all.mean():.1%}" * bool(cycles),
        coverage,
    ]


def rejected(x: Floats, hours: Any, conditions: Any, rng: Generator, **options: Any) -> str:
    result = ts.compare_cycles(
        x,
        hours,
        conditions=conditions,
        period=24,
        sims=999,
        stop_after=100,
        rng=rng,
        progress=False,
        **options,
    )
    return f"{np.mean(result.pvalue <= 0.05):.1%}"


def independent_outcome(
    rng: Generator, rows: int, replicates: Any, spreads: Any, gaps: float = 0
) -> list[str]:
    hours = np.concatenate([np.repeat(HOURS, count) for count in replicates])
    conditions = np.repeat(np.arange(len(replicates)), 6 * np.array(replicates))
    noise = rng.normal(conditions, np.array(spreads)[conditions], (rows, len(hours)))
    noise[rng.random(noise.shape) < gaps] = np.nan
    cycles = (
        2 * np.cos(2 * np.pi * (hours - 22 - shift * (conditions == 1)) / 24) for shift in (0, 4)
    )
    return [rejected(noise + cycle, hours, conditions, rng) for cycle in cycles]


def subjects_outcome(
    rng: Generator, rows: int, subjects: dict[str, int], spread: float = 1
) -> list[str]:
    """Sample every 3 hours. Each key names the conditions that some subjects have."""
    patterns = [pattern for pattern, count in subjects.items() for _ in range(count)]
    cells = [(subject, "ABC".index(c)) for subject, own in enumerate(patterns) for c in own]
    who, conditions = np.repeat(cells, 8, axis=0).T
    hours = np.tile(np.arange(0, 24, 3), len(cells))
    level, phase = rng.normal(0, 2, (2, rows, len(patterns)))[..., who]
    noise = level + rng.normal(0, np.where(conditions == 0, spread, 1) / 2, level.shape)
    cycles = (
        2 * np.cos(2 * np.pi * (hours - phase - shift * (conditions == 1)) / 24) for shift in (0, 4)
    )
    return [rejected(noise + cycle, hours, conditions, rng, subjects=who) for cycle in cycles]


def regressor_outcome(rng: Generator, rows: int, correlation: float, **options: Any) -> str:
    hours = np.sort(rng.uniform(0, 96, 40))
    exog = correlation * 2**0.5 * np.cos(2 * np.pi * hours / 24) + rng.normal(
        0, (1 - correlation**2) ** 0.5, 40
    )
    result = ts.cycle_test(
        rng.normal(3 * exog, 1, (rows, 40)),
        hours,
        exog=exog,
        sims=999,
        stop_after=100,
        rng=rng,
        progress=False,
        **options,
    )
    return f"{np.mean(result.pvalue <= 0.05):.1%}"


def accuracy(options: Namespace) -> None:
    rng, rows = np.random.default_rng(1), 8 * options.rows
    search, independent, subjects, regressor = (
        partial(outcome, rng, rows)
        for outcome in (search_outcome, independent_outcome, subjects_outcome, regressor_outcome)
    )

    def searches() -> Iterator[list[str]]:
        yield ["None", *search({})]
        yield ["Amplitude 30", *search({7.3: 30})]
        yield ["Amplitudes 30 and 1.5", *search({7.3: 30, 17: 1.5})]
        yield ["Amplitudes 2 and 2, at frequencies 2 / span apart", *search({10: 2, 1 / 0.12: 2})]
        yield ["None, in red noise", *search({}, is_red=True)]
        yield ["Amplitudes 30 and 1.5, in red noise", *search({7.3: 30, 4.1: 1.5}, is_red=True)]

    table("find_cycles", ("True cycles", "Too many", "All found", "Covered"), searches())

    def comparisons() -> Iterator[list[str]]:
        yield ["18 and 18 values", *independent((3, 3), (1, 1))]
        yield ["6 and 24 values, with spreads 3 and 1", *independent((1, 4), (3, 1))]
        yield ["6 and 24 values, with spreads 1 and 3", *independent((1, 4), (1, 3))]
        yield [
            "18 and 36 values, with spreads 2 and 1, and 20% gaps",
            *independent((3, 6), (2, 1), 0.2),
        ]
        yield [
            "12, 18 and 30 values, with spreads 3, 1 and 0.5",
            *independent((2, 3, 5), (3, 1, 0.5)),
        ]
        yield ["8 subjects in each condition", *subjects({"A": 8, "B": 8})]
        yield ["6 and 18 subjects, with spreads 4 and 1", *subjects({"A": 6, "B": 18}, 4)]
        yield ["4 and 12 subjects, with spreads 4 and 1", *subjects({"A": 4, "B": 12}, 4)]
        yield ["12 subjects in both conditions", *subjects({"AB": 12})]
        yield ["6 in both, and 3 and 8 in one", *subjects({"AB": 6, "A": 3, "B": 8})]
        yield ["8 in two conditions, and 8 in a third", *subjects({"AC": 8, "B": 8})]

    table("compare_cycles", ("Design", "False alarms", "Power"), comparisons())
    models: dict[str, Any] = {
        "A search": {},
        "`periods=24`": {"periods": 24},
        "`ranks`": {"ranks": True},
    }
    table(
        "False alarms beside a regressor that follows a 24-hour cycle",
        ("Test", "Correlation 0.5", "0.9", "0.99"),
        (
            [name, *(regressor(r, **model) for r in (0.5, 0.9, 0.99))]
            for name, model in models.items()
        ),
    )
