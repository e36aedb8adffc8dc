"""Judges each test by its conclusions, on every design, with every noise, under its options.

A cell of the study is one function with one design, one noise and up to two options. It is right if
its false alarms, its periods and its standard errors all meet the limits below. Otherwise it passes
only if the report or a warning tells the user of a cause that could explain the miss.

To add a function, give `METHODS` its options and a function in trials.py that calls it.
"""

import itertools
import math
import re
import warnings
import zlib
from argparse import Namespace
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
import trials
from measure import table
from scenarios import DESIGNS, NOISES
from trials import Batch, Trial

# Rows of one call share their times and permutations, so a cell's series are split between calls.
CALLS, ROWS = 4, 500

# The most false alarms at each level, and the least shares of periods and of covering errors. A
# cell misses a limit only if it does so by over three of its own Monte Carlo standard errors.
MOST_ALARMS = {0.05: 0.07, 0.001: 0.003}
LEAST_RECOVERED = 0.9
LEAST_COVERED = 0.88

# The notes that question a p-value, and those that also question an estimate.
ON_THE_NULL = (
    "autocorrelat|alternate|agree more|spread|cycles differ|a trend|rests on small|red noise would"
)
ON_ESTIMATES = (
    f"{ON_THE_NULL}|alias|determined|Nyquist|end of the range|harmonic|cannot test|allows no"
)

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


class Method(NamedTuple):
    trial: Callable[[Batch], Trial]
    options: tuple[str, ...]
    accepts: Callable[[str, set[str]], bool] = lambda design, options: True
    share_of_rows: float = 1  # which is less for a function that takes long


OF_CYCLE_TEST = ("periods", "harmonics", "trend", "errors", "groups", "ranks", "red")
METHODS = {
    "cycle_test": Method(
        trials.cycle_test, OF_CYCLE_TEST, lambda design, options: options != {"red", "ranks"}
    ),
    "cycle_test(exog)": Method(
        trials.cycle_test, (*OF_CYCLE_TEST, "exog"), lambda design, options: "exog" in options
    ),
    "find_cycles": Method(
        trials.find_cycles,
        ("harmonics", "trend", "errors", "groups", "exog", "red"),
        lambda design, options: len(options) < 2,  # Pairs of options would take an hour.
        share_of_rows=0.1,
    ),
    "compare_cycles": Method(
        trials.compare_cycles,
        ("harmonics", "trend", "exog", "nested", "paired"),
        # The short design leaves a subject too few values for its own cycle and any further term.
        lambda design, options: len(options & {"nested", "paired"}) <= (design != "short"),
    ),
    "spectrum_test": Method(
        trials.spectrum_test,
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
    method = METHODS[cell.function]
    rows = math.ceil(rows * method.share_of_rows)
    found: dict[bool, list[Trial]] = {False: [], True: []}
    texts: dict[bool, list[str]] = {False: [], True: []}
    for number, has_effect in itertools.product(range(calls), (False, True)):
        rng = np.random.default_rng([zlib.crc32(repr(cell).encode()), number, has_effect])
        batch = Batch(DESIGNS[cell.design](rng), cell.noise, cell.options, rows, rng, has_effect)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            trial = method.trial(batch)
        notes = re.findall(
            "^(?:note: |there are too few|the standard errors)([^;\n]*)",
            str(trial.result),
            re.MULTILINE,
        )
        notes = [note for note in notes if not (is_null_true and UNCHECKED in note)]
        texts[has_effect].append("\n".join([*notes, *(str(each.message) for each in caught)]))
        found[has_effect].append(trial)
    pvalues = np.array([trial.pvalues for trial in found[False]])
    covered = [trial.is_covered for trial in found[True] if trial.is_covered is not None]
    return Outcome(
        alarms={level: float(np.mean(pvalues <= level)) for level in MOST_ALARMS},
        recovered=float(np.mean([trial.is_found for trial in found[True]])),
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
    measures = ("Alarms at 5%", "At 0.1%", "Found", "Covered")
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
