"""Judges each test by its conclusions, on every design, with every noise, under its options.

A cell of the study is one function with one design, one noise and up to two options. It is right if
its false alarms, its periods and its standard errors all meet the limits below. Otherwise it passes
only if the report or a warning tells the user of a cause that could explain the miss.

To add a function, give `METHODS` its options and a function that calls it.
"""

import itertools
import re
import warnings
import zlib
from argparse import Namespace
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from measure import table
from scenarios import DESIGNS, NOISES, PERIOD, Design, Sample, Simulation

import tsextend as ts

# Rows of one call share their times and permutations, so a cell's series are split between calls.
CALLS, ROWS = 4, 500
SIMS, STOP_AFTER = 999, 10

# The most false alarms at each level, and the least shares of periods and of covering errors. A
# cell misses a limit only if it does so by over three of its own Monte Carlo standard errors.
MOST_ALARMS = {0.05: 0.07, 0.001: 0.003}
LEAST_RECOVERED = 0.9
LEAST_COVERED = 0.88

# The notes that question a p-value, and those that also question an estimate.
ON_THE_NULL = "autocorrelat|alternate|replicates|spread|cycles differ|a trend|rests on small"
ON_ESTIMATES = f"{ON_THE_NULL}|alias|determined|Nyquist|end of the range|harmonics|cannot test"

# What a report says of a very short series. That explains no miss if the null hypothesis holds.
UNCHECKED = "to check the null hypothesis"


class Cell(NamedTuple):
    function: str
    design: str
    noise: str
    options: tuple[str, ...]


class Outcome(NamedTuple):
    """Shares of a cell's series, and the text that its user saw without and with a cycle."""

    alarms: dict[float, float]
    recovered: float
    covered: float  # the worst of period, amplitude and peak time; NaN without standard errors
    told_of_noise: list[str]
    told_of_cycle: list[str]
    series: int

    def misses(self) -> dict[str, bool]:
        """Return each limit that is missed, and whether the user was told."""

        def is_beyond(share: float, limit: float, sign: int) -> bool:
            return sign * (share - limit) > 3 * np.sqrt(limit * (1 - limit) / self.series)

        def says(texts: list[str], pattern: str) -> bool:
            return 2 * sum(re.search(pattern, text) is not None for text in texts) > len(texts)

        found = {
            f"alarms at {level:.1%}": says(self.told_of_noise, f"{ON_THE_NULL}|{UNCHECKED}")
            for level, most in MOST_ALARMS.items()
            if is_beyond(self.alarms[level], most, 1)
        }
        for name, share, least in (
            ("periods", self.recovered, LEAST_RECOVERED),
            ("coverage", self.covered, LEAST_COVERED),
        ):
            if is_beyond(share, least, -1):
                few_degrees = "|of freedom" * (name == "coverage")
                found[name] = says(self.told_of_cycle, f"{ON_ESTIMATES}|{UNCHECKED}{few_degrees}")
        return found

    @property
    def verdict(self) -> str:
        misses = self.misses()
        return "right" if not misses else "told" if all(misses.values()) else "fails"


def call_cycle_test(design: Design, sample: Sample, options: tuple[str, ...], **draws: Any) -> Any:
    keywords = {
        "periods": {"periods": PERIOD},
        "harmonics": {"harmonics": 3 if len(design.times) > 20 else 2},
        "trend": {"trend": 2},
        "errors": {"errors": sample.errors},
        "groups": {"groups": design.subjects},
        "ranks": {"ranks": True},
        "red": {"noise": "red"},
    }
    chosen = {key: value for option in options for key, value in keywords[option].items()}
    return ts.cycle_test(sample.x, design.times, **chosen, **draws)


def call_spectrum_test(
    design: Design, sample: Sample, options: tuple[str, ...], **draws: Any
) -> Any:
    step = design.step or 1
    places = np.round(design.times / step).astype(int)
    x = np.full(
        (len(sample.x), round(PERIOD / step) * (int(design.times[-1] / PERIOD) + 1)), np.nan
    )
    x[:, places] = sample.x
    keywords = {
        "band": {"band": (1 / 48, 1 / 12)},
        "fit_ar": {"fit_ar": 1},
        "ar": {"ar": np.exp(-step / 6)},  # which is the true model of "autocorrelation" alone
    }
    chosen = {key: value for option in options for key, value in keywords[option].items()}
    return ts.spectrum_test(x, fs=1 / step, **chosen, **(draws | {"sims": draws["sims"] or 99}))


class Method(NamedTuple):
    call: Callable[..., Any]
    options: tuple[str, ...]
    accepts: Callable[[str, set[str]], bool]  # a design with these options


METHODS = {
    "cycle_test": Method(
        call_cycle_test,
        ("periods", "harmonics", "trend", "errors", "groups", "ranks", "red"),
        lambda design, options: options != {"red", "ranks"},
    ),
    "spectrum_test": Method(
        call_spectrum_test,
        ("band", "fit_ar", "ar"),
        lambda design, options: (
            design in ("even", "gappy", "short") and options != {"fit_ar", "ar"}
        ),
    ),
}


def all_cells() -> Iterator[Cell]:
    for function, method in METHODS.items():
        choices = [
            each for size in range(3) for each in itertools.combinations(method.options, size)
        ]
        for design, noise, options in itertools.product(DESIGNS, NOISES, choices):
            if method.accepts(design, set(options)):
                yield Cell(function, design, noise, options)


def run(cell: Cell, calls: int = CALLS, rows: int = ROWS) -> Outcome:
    is_null_true = cell.noise == "normal" and "ar" not in cell.options
    pvalues, recovered, covered = [], [], []
    texts: dict[bool, list[str]] = {False: [], True: []}
    for number, has_cycle in itertools.product(range(calls), (False, True)):
        rng = np.random.default_rng([zlib.crc32(repr(cell).encode()), number, has_cycle])
        design = DESIGNS[cell.design](rng)
        simulation = Simulation(design, rng, rows, cell.options + ("cycle",) * has_cycle)
        sample = NOISES[cell.noise](simulation)
        draws = {"sims": 0 if has_cycle else SIMS, "stop_after": STOP_AFTER, "rng": rng}
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result = METHODS[cell.function].call(
                design, sample, cell.options, **draws, workers=1, progress=False
            )
        notes = re.findall(
            "^(?:note: |there are too few|the standard errors)([^;\n]*)", str(result), re.MULTILINE
        )
        notes = [note for note in notes if not (is_null_true and UNCHECKED in note)]
        texts[has_cycle].append("\n".join([*notes, *(str(each.message) for each in caught)]))
        if not has_cycle:
            pvalues.append(result.pvalue)
            continue
        # Within the main lobe of the true peak.
        is_found = np.abs(result.frequency - 1 / PERIOD) * np.ptp(design.times) < 0.5
        recovered.append(is_found)
        if hasattr(result, "amplitude_se"):
            shift = (result.peak_time - sample.peak_time + PERIOD / 2) % PERIOD - PERIOD / 2
            errors = np.abs([result.period - PERIOD, result.amplitude - sample.amplitude, shift])
            stated = np.array([result.period_se, result.amplitude_se, result.peak_time_se])
            covered.append(~(errors > 2 * stated))
    return Outcome(
        alarms={level: float(np.mean(np.array(pvalues) <= level)) for level in MOST_ALARMS},
        recovered=float(np.mean(recovered)),
        covered=float(np.mean(covered, axis=(0, 2)).min()) if covered else np.nan,
        told_of_noise=texts[False],
        told_of_cycle=texts[True],
        series=calls * rows,
    )


def figures(outcome: Outcome) -> list[str]:
    shares = (*outcome.alarms.values(), outcome.recovered, outcome.covered)
    forms = (".1f", ".2f", ".0f", ".0f")
    return [
        "" if np.isnan(share) else format(100 * share, form)
        for share, form in zip(shares, forms, strict=True)
    ]


def cell_rows(outcomes: Iterable[tuple[Cell, Outcome]]) -> Iterator[list[str]]:
    for cell, outcome in outcomes:
        yield [*cell[:3], ", ".join(cell.options), *figures(outcome), outcome.verdict]


def summary_rows(outcomes: dict[Cell, Outcome]) -> Iterator[list[object]]:
    for function, noise in itertools.product(METHODS, NOISES):
        own = [
            each
            for cell, each in outcomes.items()
            if (cell.function, cell.noise) == (function, noise)
        ]
        if not own:
            continue
        verdicts = Counter(each.verdict for each in own)
        alarms = [
            100 * np.quantile([each.alarms[level] for each in own], [0.5, 1])
            for level in MOST_ALARMS
        ]
        shares = [
            100 * np.quantile([getattr(each, name) for each in own], [0.5, 0])
            for name in ("recovered", "covered")
        ]
        yield [
            f"`{function}`",
            noise,
            *(verdicts[verdict] for verdict in ("right", "told", "fails")),
            *(f"{middle:.1f} ({worst:.1f})" for middle, worst in alarms),
            *(
                "" if np.isnan(middle) else f"{middle:.0f} ({worst:.0f})"
                for middle, worst in shares
            ),
        ]


def study(options: Namespace) -> None:
    cells = [
        cell
        for cell in all_cells()
        if all(word in str(tuple(cell)) for word in options.only.split(","))
    ]
    with ProcessPoolExecutor() as pool:
        outcomes = dict(zip(cells, pool.map(partial(run, rows=options.rows), cells), strict=True))
    measures = ("Alarms at 5%", "At 0.1%", "Period found", "Covered")
    header = ("Function", "Design", "Noise", "Options", *measures, "Verdict")
    table("Every cell, in percent", header, cell_rows(outcomes.items()))
    table(
        "Cells that fail",
        header,
        cell_rows(item for item in outcomes.items() if item[1].verdict == "fails"),
    )
    header = ("Function", "Noise", "Right", "Told", "Fails", *measures)
    table(
        "Cells by verdict, and the median (worst) cell in percent", header, summary_rows(outcomes)
    )
