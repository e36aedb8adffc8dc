"""The notes of a cycle test that question its null hypothesis."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._results.base import details_of
from .._results.cycle_test import CycleTest
from .cycle_findings import Note, first_of
from .pvalue_report import LIKELY, contradicted, most


def on_dependence(test: CycleTest, found: Any) -> Iterator[Note]:
    """Yield the notes on autocorrelation and on dependent replicates."""
    details = details_of(test)
    scores = details.scores
    if_found = found if details.sims else None
    correlation = (
        f"the residuals of neighbouring times correlate by {first_of(details.autocorrelation):.2f}"
    )
    excluded = [
        name
        for name, is_used in (("errors", details.has_errors), ("ranks", details.ranks))
        if is_used
    ]
    repeats = bool(np.any(details.repeats_a_time))
    is_red = contradicted(
        scores["autocorrelation"], if_found, correlation, "have autocorrelated residuals", LIKELY
    )
    yield (
        is_red,
        "p-values and standard errors that assume white noise are then too small, so "
        + "average the replicates of each time and " * repeats
        + "pass noise='red'"
        + (f" without {' and '.join(excluded)}" if excluded else "")
        + "; first pass groups if the values come from several subjects or batches"
        * (not details.has_groups)
        + "; a cycle of another period does this too, and a period_range would find it"
        * bool(details.periods),
    )
    yield (
        contradicted(
            scores["red_noise"],
            if_found,
            "the residuals are still autocorrelated after the red noise is allowed for",
            "are still autocorrelated after the red noise is allowed for",
        ),
        "that model does not fit, so p-values may be too small; pass "
        f"trend={details.trend + 1} if there is a trend, or more harmonics if the cycle is not a "
        "sine; for measurement noise on top of red noise, at even times, use spectrum_test with "
        "fit_ar=4",
    )
    yield (
        contradicted(
            -scores["autocorrelation"],
            if_found,
            correlation,
            "have residuals that alternate in sign",
        ),
        "such noise can pass for a short cycle and hide a long one; at even times, spectrum_test "
        "with fit_ar=1 allows for it",
    )
    if is_red and not (repeats or details.has_groups):
        return  # red noise makes close values agree too
    agree = "agree more with each other than with the fitted curve"
    across = " (across the groups too, less each group's mean)" * details.has_groups
    yield (
        contradicted(
            scores["replicate"],
            if_found,
            f"the replicates at one time, or at nearly one, {agree}",
            f"have replicates, at one time or at nearly one, that {agree}",
        ),
        "if they are not independent, as technical replicates or samples of one batch are not, "
        f"p-values are too small, so average the replicates of each time{across} and test the "
        "averages; if they are independent, the cycle has another shape, which "
        f"harmonics={details.harmonics + 1} may fit",
    )


def on_spread_and_groups(test: CycleTest, found: Any) -> Iterator[Note]:
    """Yield the notes on unequal spread, and on groups that differ or look like mistakes."""
    details = details_of(test)
    if_found = found if details.sims else None
    if details.has_errors:
        one = "larger errors do not go with a proportionally larger spread of the residuals"
        many = "have errors that do not describe the spread of their residuals"
        advice = "correct the errors, or leave them out; a cycle of the wrong shape can do this too"
    else:
        one = "the spread of the residuals changes with time or with the phase"
        many = "have a spread that changes with time or with the phase"
        advice = (
            "split the series where its spread changes"
            if details.is_red
            else "pass errors that give the noise's standard deviation at each time, each "
            "estimated from 20 values or more"
        ) + "; if the spread grows with the level, test the logarithms"
    yield (
        contradicted(details.scores["spread"], if_found, one, many),
        f"p-values and standard errors can then be too small, so {advice}",
    )
    yield (
        contradicted(
            details.scores["groups"],
            if_found,
            "the groups' cycles differ",
            "have groups whose cycles differ",
        ),
        "the estimates describe their average, in which opposite phases cancel, and the standard "
        "errors allow for that variation; test each group alone to see its own cycle",
    )
    advice = "check the labels in groups"
    if details.similar_labels:
        one, other = map(repr, details.similar_labels)
        yield f"the groups {one} and {other} differ only in spaces or case", advice
    is_tiny = (details.groups > 1) & (details.smallest_group <= details.trend + 1)
    size = "a single value" if details.trend == 0 else f"at most {details.trend + 1} values"
    yield (
        most(
            ~np.isnan(test.statistic),
            is_tiny,
            f"a group has {size}",
            f"series have a group with {size}",
        ),
        f"its own baseline fits that exactly, so it adds nothing to the test; {advice}",
    )
