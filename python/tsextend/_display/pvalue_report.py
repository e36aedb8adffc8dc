"""Writes the lines that the reports of all permutation tests share."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from .._base.labels import Labels, series_name
from .._base.types import Array, FloatOrArray, Mask
from .._engine.pvalues import is_rough
from .._results.base import details_of
from .._results.permutation_test import PermutationTest
from .._simd import core
from .cycle_wording import aligned_table

AnyTest: TypeAlias = PermutationTest[Any]

LEVEL = 0.05
_ROWS_SHOWN = 10

# Each check of a null hypothesis gives a score, which is a normal deviate if the hypothesis holds.
# One series gets a note above the first threshold, which 0.5% of such deviates exceed. Red noise is
# the commonest cause of a false cycle, so it has a lower threshold.
NOTE_THRESHOLD = 2.6
RED_NOISE_THRESHOLD = 2.2

# A batch gets a note if far more of its scores exceed this than the 2.3% that chance would give.
_BATCH_THRESHOLD = 2
_BATCH_SHARE = 0.05
_SMALL_BATCH_THRESHOLD = 5
_SMALL_BATCH = 25

# With fewer degrees of freedom, the checks miss most departures that would matter.
_FEWEST_DEGREES = 12


def _at_floor(test: AnyTest) -> Array:
    is_counted = ~(np.asarray(test.exact) | test.refined)
    return np.asarray(is_counted & (test.pvalue == 1 / (np.asarray(test.sims) + 1)))


def floor_pvalue(test: AnyTest) -> float:
    """Return 1 / (sims + 1) if some series has that p-value, which is the floor, and else NaN."""
    sims = np.asarray(test.sims)[_at_floor(test)]
    return 1 / (int(sims.flat[0]) + 1) if sims.size else math.nan


def is_bound(test: AnyTest) -> Array:
    """Say which refined p-values are at the lower limit, and so are only upper bounds."""
    return np.asarray(test.refined & (test.pvalue <= core.LEAST_PVALUE))


def stated_pvalue(test: AnyTest) -> str:
    """Return the p-value of one series as a report prints it."""
    return f"p-value {'<' if is_bound(test) else '='} {test.pvalue:.{2 if test.refined else 4}g}"


def floor_remark(test: AnyTest) -> str:
    """Return what follows a p-value that only more permutations could lower."""
    least = floor_pvalue(test)
    return "" if math.isnan(least) else f"the least that sims={round(1 / least) - 1:,} allows"


def permutation_lines(test: AnyTest, remedy: str = "refine=True") -> list[str]:
    """Say how the p-value of one series was found, and the `remedy` if it is at its floor."""
    if test.exact:
        return [f"permutations: all {test.sims:,}, so the p-value is exact"]
    if test.refined:
        error = "" if is_bound(test) else f", standard error of the p-value = {test.pvalue_se:.2g}"
        lines = [f"permutations: {test.sims:,}, then refined by rare-event sampling{error}"]
        if is_rough(True, test.pvalue, test.pvalue_se):
            lines.append("the sampler did not mix, so the p-value is rough")
        return lines
    stop_after = details_of(test).stop_after
    stopped = stop_after and test.pvalue == stop_after / test.sims
    lines = [
        f"permutations: {test.sims:,}{' (stopped early)' if stopped else ''}, "
        f"standard error of the p-value = {test.pvalue_se:.2g}"
    ]
    if remark := floor_remark(test):
        lines.append(f"none reached the statistic, so the p-value is {remark}")
        lines.append(f"{remedy} estimates how small it is")
    return lines


def batch_lines(test: AnyTest, remedy: str = "refine=True") -> list[str]:
    """Count the series that were tested, and those that are significant."""
    tested = np.count_nonzero(~np.isnan(test.statistic))
    return [
        f"tested: {tested:,}, untestable: {np.size(test.pvalue) - tested:,}, "
        f"permutations: {np.sum(test.sims, dtype=float):,.0f}",
        *_small_pvalue_lines(test, int(tested), remedy),
        f"significant: {np.count_nonzero(test.pvalue <= LEVEL):,} at p <= {LEVEL}, "
        f"{np.count_nonzero(test.qvalue <= LEVEL):,} at q <= {LEVEL} (false discovery rate)",
    ]


def _small_pvalue_lines(test: AnyTest, tested: int, remedy: str) -> list[str]:
    if refined := np.count_nonzero(test.refined):
        rough = np.count_nonzero(is_rough(test.refined, test.pvalue, test.pvalue_se))
        doubt = f", {rough:,} of them only roughly" if rough else ""
        return [f"refined by rare-event sampling: {refined:,}{doubt}"]
    count, by_chance = np.count_nonzero(_at_floor(test)), tested * floor_pvalue(test)
    if count < 2 or count <= by_chance + 4 * by_chance**0.5:
        return []
    return [f"{count:,} p-values are {floor_remark(test)}; {remedy} tells them apart"]


def strongest_rows(test: AnyTest) -> list[int]:
    """Return the numbers of the few series that a report lists."""
    tested = np.count_nonzero(~np.isnan(test.statistic))
    order = np.lexsort((-np.ravel(test.statistic), np.ravel(test.pvalue)))
    return list(order[: min(tested, _ROWS_SHOWN)].tolist())


def strongest(test: AnyTest, cells_of: Callable[[int], dict[str, str]]) -> list[str]:
    """Return a table of the strongest series. `cells_of` gives the further columns of a row."""
    rows = [
        {
            "series": series_name(details_of(test).labels, row, np.shape(test.pvalue)),
            "statistic": f"{np.ravel(test.statistic)[row]:.4f}",
            **_pvalue_cells(test, row),
            **cells_of(row),
        }
        for row in strongest_rows(test)
    ]
    return ["", *aligned_table([[*rows[0]], *([*row.values()] for row in rows)])] if rows else []


def _pvalue_cells(test: AnyTest, row: int) -> dict[str, str]:
    if np.isnan(test.pvalue).all():
        return {}
    bound = "< " * bool(is_bound(test).flat[row])
    return {name: f"{bound}{getattr(test, name).flat[row]:.2g}" for name in ("pvalue", "qvalue")}


def significant(test: AnyTest) -> Array:
    """Return the discoveries, or else the small p-values if there are far too many for chance."""
    found, small = (np.asarray(each <= LEVEL) for each in (test.qvalue, test.pvalue))
    by_chance = LEVEL * np.count_nonzero(~np.isnan(test.pvalue))
    return small if not found.any() and small.sum() > by_chance + 4 * by_chance**0.5 else found


def finding_if_most(among: Mask, where: Mask, of_one: str, of_many: str, share: float = 0.5) -> str:
    """Return a finding if `where` holds for over a share of the series in `among`, or else "".

    `of_one` is the finding for a single series. For a batch, `of_many` follows the count of series.
    """
    count, total = np.count_nonzero(among & where), np.count_nonzero(among)
    if count <= share * total:
        return ""
    return f"{count:,} of {total:,} {of_many}" if np.ndim(among) else of_one


def finding_if_contradicted(
    scores: FloatOrArray,
    found: Mask | None,
    of_one: str,
    of_many: str,
    least: float = NOTE_THRESHOLD,
) -> str:
    """Return a finding if the scores of a check contradict its assumption, or else "".

    A batch is judged as a whole, and then by its significant series alone, if `found` marks those.
    """
    if not np.ndim(scores):
        return of_one if scores > least else ""
    for among, series in ((True, "series"), (found, "significant series")):
        if among is None:
            continue
        total = np.count_nonzero(among & ~np.isnan(scores))
        count = np.count_nonzero(among & (scores > _BATCH_THRESHOLD))
        by_chance = _BATCH_SHARE * total
        # In a small batch, one series that is beyond doubt is worth a note too.
        has_certain_one = total < _SMALL_BATCH and np.any(among & (scores > _SMALL_BATCH_THRESHOLD))
        if count > by_chance + 3 * by_chance**0.5 + 0.5 or has_certain_one:
            return f"{count:,} of {total:,} {series} {of_many}"
    return ""


def is_weak(correlation: float) -> bool:
    """Say whether a lag-1 autocorrelation alone would not harm a test of one period."""
    return abs(correlation) < 0.12  # This is kHarmfulAtLagOne in the core.


def remark_if_weak(correlation: float) -> str:
    """Return what follows an autocorrelation that a reader might dismiss as too small to matter."""
    when = "in a wide search, or if it lasts for many steps, as in a slow drift"
    return f", which is weak but does harm {when}" if is_weak(correlation) else ""


def _outlier_finding(
    positions: FloatOrArray, tested: Mask, found: Mask, labels: Labels | None
) -> str:
    """Return a finding on gross outliers, or else "".

    Heavy tails give some series of a large batch an outlier, which does no harm. So such a batch
    needs one in over a fifth of the series that were `tested`, or of those that were `found`.
    """
    has_outlier, what = ~np.isnan(positions), "a gross outlier or a sudden jump"
    if not np.ndim(positions):
        return f"the series has {what} at position {positions:.0f}" if has_outlier else ""
    share = 0 if np.count_nonzero(tested) < _SMALL_BATCH else 0.2
    for among, series in ((tested, "series"), (found, "significant series")):
        if finding := finding_if_most(among, has_outlier, "", f"{series} have {what}", share):
            first = int(np.argmax(among & has_outlier))
            name = series_name(labels, first, np.shape(positions))
            return f"{finding}, such as series {name} at position {np.ravel(positions)[first]:.0f}"
    return ""


def outlier_note(
    positions: FloatOrArray, tested: Mask, found: Mask, labels: Labels | None, remedy: str
) -> list[str]:
    """Return a note on gross outliers, whose positions are NaN for the series without one."""
    finding = _outlier_finding(positions, tested, found, labels)
    if not finding:
        return []
    return [
        f"note: {finding}; in autocorrelated noise a faulty reading can give a false cycle, hide a "
        f"true one and cause other notes, so first look at the values around it, and {remedy}; if "
        "the level jumps, test the two parts separately"
    ]


def least_pvalue_note(test: AnyTest, least: float, units: str = "times or replicates") -> list[str]:
    """Return a note if the design's least possible p-value may be why nothing is significant."""
    tested = np.count_nonzero(~np.isnan(test.pvalue))
    needed = math.ceil(least * tested / LEVEL - 1e-9)
    if needed <= 1 or np.any(test.qvalue <= LEVEL):
        return []
    effect = (
        f"no series can be significant at {LEVEL}"
        if least > LEVEL
        else f"q <= {LEVEL} needs at least {needed:,} series at that p-value"
    )
    return [
        f"note: this design allows no p-value under 1/{round(1 / least, 1):,.12g}, so {effect}; "
        f"only more {units} can lower it, and more permutations cannot"
    ]


def unchecked_lines(degrees: FloatOrArray) -> list[str]:
    """Return a line if the series are too short for the absence of a note to mean anything."""
    known = np.extract(~np.isnan(degrees), degrees)
    if known.size == 0 or np.median(known) >= _FEWEST_DEGREES:
        return []
    return ["there are too few times to check the null hypothesis in full; the p-value assumes it"]
