"""Cycles in published data, which the project does not ship. See docs/validation.md."""

import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import nifty_ls
import numpy as np
import pandas as pd
from measure import duration, table
from scipy.stats import mannwhitneyu, spearmanr
from statsmodels.datasets import co2

import tsextend as ts

Row = tuple[str, str, str]


def timed(call: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, str]:
    start = time.perf_counter()
    return call(*arguments, **options), duration(time.perf_counter() - start)


search = partial(timed, ts.cycle_test, rng=1, workers=1, progress=False)


def liver(folder: Path) -> Iterator[Row]:
    genes = pd.read_csv(folder / "mouse_liver.csv", index_col=0)
    labels = pd.read_csv(folder / "mouse_liver_labels.csv", index_col=0).circadian

    def area(ranks: Any) -> float:
        positive, negative = (ranks[labels.index[labels == value]] for value in (1, 0))
        return float(mannwhitneyu(negative, positive).statistic / (len(positive) * len(negative)))

    result, taken = search(genes, period_range=(20, 28))
    frame = result.to_frame()
    # The statistic orders the genes whose p-values are equal, as it does in the report.
    ranks = frame.pvalue.rank(method="dense") - frame.statistic
    peaks = ", ".join(
        f"{gene} {frame.peak_time[gene] % 24:.1f}"
        for gene in ("Npas2", "Nr1d1", "Dbp", "Per3", "Cry1")
    )
    count = np.sum(frame.qvalue <= 0.05)
    found = f"{count:,} genes at q ≤ 0.05; AUC {area(ranks):.3f}; peak hours {peaks}"
    yield "Liver, 20–28 h", found, taken
    result, taken = search(genes, period_range=(20, 28), refine=True)
    frame = result.to_frame()
    yield (
        "The same, `refine=True`",
        f"{frame.refined.sum():,} genes refined, down to p = {frame.pvalue.min():.0e}; "
        f"AUC {area(frame.pvalue):.3f} by p alone",
        taken,
    )


def stars(folder: Path) -> Iterator[Row]:
    curves = pd.read_csv(folder / "rr_lyrae.csv").groupby("star").agg(list)
    known = pd.read_csv(folder / "rr_lyrae_periods.csv", index_col=0).period[curves.index]

    def right(periods: Any) -> str:
        return f"{np.sum(np.abs(periods / known - 1) < 1e-3)} of {len(known)} periods within 0.1%"

    for name, options in (
        ("", {}),
        (", `errors`", {"errors": curves.error}),
        (", `harmonics=3`", {"harmonics": 3}),
    ):
        result, taken = search(curves.mag, curves.mjd, period_range=(0.2, 1.2), sims=0, **options)
        yield f"RR Lyrae, 0.2–1.2 d, `sims=0`{name}", right(result.period), taken

    def peer(times: Any, values: Any) -> float:
        count = int(np.ceil(5 * np.ptp(times) * (5 - 1 / 1.2))) + 1
        found = nifty_ls.lombscargle(times, values, None, 1 / 1.2, 5, count, nthreads=1)
        return float(1 / found.freq()[found.power.argmax()])

    pairs = [map(np.array, pair) for pair in zip(curves.mjd, curves.mag, strict=True)]
    periods, taken = timed(lambda: np.array([peer(*pair) for pair in pairs]))
    yield "The first of those by nifty-ls", right(periods), taken


def records(folder: Path | None) -> Iterator[Row]:
    if folder is not None:
        stack = pd.read_csv(folder / "lr04.csv", index_col=0).d18O
        result, taken = search(stack, period_range=(15, 150), trend=3, noise="red")
        yield (
            "LR04, 15–150 kyr, `trend=3`, red noise",
            f"{result.period:.2f} kyr, p = {result.pvalue:.0e}",
            taken,
        )
    result, taken = search(co2.load_pandas().data.co2.dropna(), trend=3)
    yield "Weekly CO₂, `trend=3`", f"{result.period:.1f} days, p = {result.pvalue:.0e}", taken


def red_noise_fits(folder: Path) -> Iterator[list[str]]:
    def row(name: str, unit: str, values: Any, times: Any, **options: Any) -> list[str]:
        test, _ = search(values, times, noise="red", sims=9999, **options)
        shown = ", ".join(
            f"`trend={value}`" if key == "trend" else f"`{key}`"
            for key, value in options.items()
            if key != "period_range"
        )
        period, timescale = f"{test.period:,.4g} {unit}", f"{test.timescale:.2g} {unit}"
        return [name, shown, period, f"{test.pvalue:.1g}", timescale, f"{test.white_share:.1g}"]

    names = "lr04", "edc_deuterium", "epica_co2", "hd164922_rv"
    stack, ice, gas, star = (pd.read_csv(folder / f"{name}.csv") for name in names)
    orbital = partial(row, period_range=(15, 150))
    yield orbital("LR04 benthic δ¹⁸O", "kyr", stack.d18O, stack.age_kyr, trend=2)
    yield orbital("EPICA Dome C deuterium", "kyr", ice.Deuterium, ice.Age / 1000, trend=1)
    yield orbital("Antarctic CO₂ composite", "kyr", gas.co2_ppm, gas.age_kyr, trend=1)
    model = {"period_range": (2, 5000), "errors": star.errvel, "groups": star.tel}
    yield row("Radial velocities of HD 164922", "days", star.mnvel, star.time, **model)


def several_cycles(folder: Path | None) -> Iterator[Row]:
    def row(name: str, *arguments: Any, **options: Any) -> Row:
        found, taken = timed(
            ts.find_cycles, *arguments, **options, rng=1, workers=1, progress=False
        )
        periods = ", ".join(f"{period:,.5g}" for period in found.period[: found.count])
        ended = "" if np.isnan(found.next_pvalue) else f"; then p = {found.next_pvalue:.2g}"
        return name, periods + ended, taken

    if folder is not None:
        star = pd.read_csv(folder / "hd164922_rv.csv")
        model = {"period_range": (2, 5000), "errors": star.errvel, "groups": star.tel}
        yield row("HD 164922, 2–5,000 days, `errors`, `groups`", star.mnvel, star.time, **model)
        orbital = {"period_range": (15, 150), "noise": "red"}
        stack = pd.read_csv(folder / "lr04.csv", index_col=0).d18O
        yield row("LR04, 15–150 kyr, `trend=2`, red noise", stack, trend=2, **orbital)
        ice = pd.read_csv(folder / "edc_deuterium.csv")
        name = "EPICA deuterium, 15–150 kyr, `trend=1`, red noise, `alpha=0.05`"
        yield row(name, ice.Deuterium, ice.Age / 1000, trend=1, alpha=0.05, **orbital)
    yield row(
        "Weekly CO₂ in days, `trend=2`, red noise", co2.load_pandas().data.co2, trend=2, noise="red"
    )


def comparisons(folder: Path) -> Iterator[Row]:
    compare = partial(timed, ts.compare_cycles, period=24, rng=1, workers=1, progress=False)
    genes = pd.read_csv(folder / "liver_diet.csv", index_col=0)
    diet, hours = genes.columns.str.extract(r"(\w+)_ZT(\d+)").to_numpy().T
    result, taken = compare(genes, hours.astype(int), conditions=diet)
    waves = np.exp(2j * np.pi * hours.astype(int) / 24)
    shared, is_fat = np.c_[waves.real, waves.imag], (diet == "HFD")[:, None]
    null = np.c_[shared, is_fat, ~is_fat]
    before, after = (
        np.linalg.lstsq(columns, genes.T)[1] for columns in (null, np.c_[null, shared * is_fat])
    )
    agreement = spearmanr(result.pvalue, after / before).statistic
    small, discoveries = np.sum(result.pvalue <= 0.05), np.sum(result.qvalue <= 0.1)
    found = f"{small:,} genes at p ≤ 0.05 and {discoveries:,} at q ≤ 0.1"
    yield (
        "Liver under two diets",
        f"{found}; rank correlation with the F test {agreement:.3f}",
        taken,
    )

    blood = pd.read_csv(folder / "human_blood.csv")
    design = {"conditions": blood.group, "subjects": blood.subject, "axis": 0}
    result, taken = compare(blood.iloc[:, 4:], blood.time_hoursawake, **design)
    shifts = result.peak_shift[result.qvalue <= 0.05, 1]
    later = f"{shifts.min():.1f} to {shifts.max():.1f} hours later"
    found = f"{len(shifts)} of 10 genes at q ≤ 0.05, which peak {later}"
    yield "Blood after short sleep, `subjects`", found, taken


def findings(options: Namespace) -> None:
    folder = options.data
    sources = [] if folder is None else [liver(folder), stars(folder)]
    rows = (row for source in (*sources, records(folder)) for row in source)
    table("Real data", ("Data", "Result", "Time"), rows)
    if folder is not None:
        header = "Record", "Options", "Period", "p-value", "Timescale", "White share"
        table("Single tests against red noise", header, red_noise_fits(folder))


def further_findings(options: Namespace) -> None:
    table("find_cycles on real data", ("Data", "Periods", "Time"), several_cycles(options.data))
    if options.data is not None:
        table("compare_cycles on real data", ("Data", "Result", "Time"), comparisons(options.data))
