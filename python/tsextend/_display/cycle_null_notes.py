"""Adds the notes that question the null hypothesis of a cycle test; see docs/notes.md."""

import numpy as np

from .._base.types import FloatOrArray
from . import drift_note
from .cycle_findings import Notes, first_of
from .cycle_wording import CLOCKS_CHANGE, ON_CLOCK_TIMES, common_period
from .pvalue_report import RED_NOISE_THRESHOLD, finding_if_most, outlier_note, remark_if_weak


def add_dependence_notes(notes: Notes) -> None:
    """Note autocorrelated residuals, and replicates that are not independent."""
    details, scores = notes.details, notes.details.scores
    correlation = first_of(details.autocorrelation)
    correlated = f"the residuals of neighbouring times correlate by {correlation:.2f}"
    correlated += remark_if_weak(correlation)
    advice = "p-values and standard errors that assume white noise are then too small, so "
    advice += "pass noise='red'" + " without ranks" * details.ranks
    if not details.has_groups:
        advice += "; first pass groups if the values come from several subjects or batches"
    if details.periods:
        advice += "; a cycle of another period can cause this too, and a period_range would find it"
    score, many = scores["autocorrelation"], "have autocorrelated residuals"
    # A slow drift can show at later lags alone.
    one = correlated if round(correlation, 2) > 0 else "the residuals vary slowly"
    is_red = notes.if_contradicted(score, one, many, advice, RED_NOISE_THRESHOLD)
    notes.if_contradicted(
        scores["red_noise"],
        "the residuals are still autocorrelated after the red noise is allowed for",
        "are still autocorrelated after the red noise is allowed for",
        "that model does not fit, so p-values may be too small; the residuals may hold another "
        "cycle, a trend, or noise that oscillates, so look at them in the plot",
    )
    notes.if_contradicted(
        scores["timescales"],
        "the noise is autocorrelated on several timescales, as 1/f noise is",
        "have noise that is autocorrelated on several timescales, as 1/f noise is",
        "one red-noise process does not fit that, and the two that were used instead may still "
        "give p-values that are too small, above all at long periods; further cycles in the data "
        "can cause this note too",
    )
    advice = (
        "such noise can pass for a short cycle and hide a long one; at even times, spectrum_test "
        "with fit_ar=1 allows for it"
    )
    notes.if_contradicted(-score, correlated, "have residuals that alternate in sign", advice)
    if is_red and not details.has_groups:
        return  # Red noise also makes close values agree.
    agree = "agree more with each other than with the fitted curve"
    across = " (over all groups, after subtracting each group's mean)" * details.has_groups
    notes.if_contradicted(
        scores["replicate"],
        f"the replicates at one time, or at nearly one, {agree}",
        f"have replicates, at one time or at nearly one, that {agree}",
        "if they are not independent, as technical replicates or samples of one batch are not, "
        f"p-values are too small, so average the replicates of each time{across} and test the "
        "averages; if they are independent, the cycle has another shape, which "
        f"harmonics={details.harmonics + 1} may fit",
    )


def add_drift_note(notes: Notes, frequency: FloatOrArray, share: FloatOrArray) -> None:
    """Note a cycle from a wide search that may be a slow drift.

    `share` is the share of the variance that a cycle explains. For several cycles in each series,
    both arguments have a last axis of cycles.
    """
    details = notes.details
    if not details.sims or details.periods or common_period(details) is not None:
        return  # Nothing is claimed, or the user has said which period to expect.
    has_several = np.ndim(frequency) > np.ndim(notes.tested)
    if not has_several:
        frequency, share = np.expand_dims(frequency, -1), np.expand_dims(share, -1)
    repeats = frequency * np.expand_dims(details.span, -1)
    is_doubtful = drift_note.may_be_drift(repeats, share)
    if not np.any(is_doubtful):
        return
    subject = f"cycle {np.argmax(is_doubtful) + 1}" if has_several else "the cycle"
    advice = "pass noise='red'" + " without ranks" * details.ranks
    if details.is_red:
        advice = (
            "a drift that is slower than the fitted noise can give even a very small p-value, so "
            "only a longer record can confirm this cycle; to look for shorter ones, lower the "
            "longest period of period_range to a fifth of the record"
        )
    # The note on autocorrelation already gives the same advice.
    is_noted = details.scores["autocorrelation"] > RED_NOISE_THRESHOLD
    notes.if_most(
        np.any(is_doubtful, axis=-1) & np.logical_not(is_noted),
        drift_note.drift_finding(subject, first_of(repeats, is_doubtful)),
        drift_note.OF_MANY,
        advice,
        drift_note.BATCH_SHARE,
    )


def add_spread_notes(notes: Notes) -> None:
    """Note residuals whose spread is not what the null hypothesis assumes."""
    if notes.details.has_errors:
        one = "larger errors do not go with a proportionally larger spread of the residuals"
        many = "have errors that do not describe the spread of their residuals"
        advice = (
            "correct the errors, or leave them out; a cycle of the wrong shape can cause this too"
        )
    else:
        one = "the spread of the residuals changes with time or with the phase"
        many = "have a spread that changes with time or with the phase"
        advice = (
            "split the series where its spread changes"
            if notes.details.is_red
            else "pass errors that give the noise's standard deviation at each time, each "
            "estimated from 20 values or more"
        ) + "; if the spread grows with the level, test the logarithms"
    advice = f"p-values and standard errors can then be too small, so {advice}"
    notes.if_contradicted(notes.details.scores["spread"], one, many, advice)


def add_outlier_note(notes: Notes) -> None:
    """Note a gross outlier in red noise."""
    details, remedy = notes.details, "set faulty ones to NaN"
    notes.lines += outlier_note(
        details.outlier, notes.tested, notes.significant, details.labels, remedy
    )


def add_clock_note(notes: Notes, periods: FloatOrArray) -> None:
    """Note a change to summer time, if a cycle has a period of about a day."""
    if notes.details.do_clocks_change and np.any(np.abs(periods - 1) < 0.1):
        notes.add(CLOCKS_CHANGE, ON_CLOCK_TIMES)


def add_group_notes(notes: Notes, scores: FloatOrArray) -> None:
    """Note groups whose cycles differ, and labels that are likely mistakes."""
    details = notes.details
    notes.if_contradicted(
        scores,
        "the groups' cycles differ",
        "have groups whose cycles differ",
        "the estimates describe their average, in which opposite phases cancel, and the standard "
        "errors allow for that variation; test each group alone to see its own cycle",
    )
    advice = "check the labels in groups"
    if details.similar_labels:
        one, other = map(repr, details.similar_labels)
        notes.add(f"the groups {one} and {other} differ only in spaces or case", advice)
    is_tiny = (details.groups > 1) & (details.smallest_group <= details.trend + 1)
    size = "a single value" if details.trend == 0 else f"at most {details.trend + 1} values"
    one, many = f"a group has {size}", f"series have a group with {size}"
    advice = f"its own baseline fits that exactly, so it adds nothing to the test; {advice}"
    notes.add(finding_if_most(notes.tested, is_tiny, one, many), advice)
