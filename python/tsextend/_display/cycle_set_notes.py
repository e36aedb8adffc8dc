"""Writes the notes of a search for several cycles. docs/notes.md explains each."""

import numpy as np

from .._base.types import Array
from .._results.base import details_of
from .._results.cycle_set import CycleSet, Relation, SearchEnd
from .cycle_findings import Notes
from .cycle_null_notes import (
    add_clock_note,
    add_dependence_notes,
    add_drift_note,
    add_group_notes,
    add_outlier_note,
    add_spread_notes,
)
from .pvalue_report import NOTE_THRESHOLD, finding_if_most

# In a batch, a finding must hold for this share of the series that have cycles.
_SHARE = 0.1


def cycle_set_notes(found: CycleSet) -> list[str]:
    """Return the notes on the cycles, and then those on the residuals of the last step."""
    details = details_of(found)
    test, tested = details.last_test, np.asarray(details.end != SearchEnd.UNTESTABLE)
    # The residuals of an exact fit are rounding errors, which say nothing about the noise.
    is_noisy = np.asarray(details.end != SearchEnd.EXACT_FIT)
    scores = {check: np.where(is_noisy, each, np.nan)[()] for check, each in test.scores.items()}
    test = test._replace(scores=scores, outlier=np.where(is_noisy, test.outlier, np.nan)[()])
    notes = Notes(test, tested, np.asarray(found.count) > 0, "series with cycles")
    add_outlier_note(notes)
    add_clock_note(notes, found.period)
    _add_period_notes(notes, found)
    _add_relation_notes(notes, found)
    if not _add_red_noise_note(notes, details.may_be_red_noise & is_noisy):
        add_dependence_notes(notes)
        add_drift_note(notes, found.frequency, _partial_shares(found))
    add_spread_notes(notes)
    # The highest score of several cycles is lowered by Bonferroni's bound.
    highest = np.fmax.reduce(np.fmax(details.groups_score, 0), axis=-1) * is_noisy
    lowered = np.sqrt(np.fmax(highest**2 - 2 * np.log(np.maximum(found.count, 1)), 0))
    add_group_notes(notes, lowered)
    has_trend = test.scores["trend"] > np.where(
        test.scores["autocorrelation"] > 2, 6, NOTE_THRESHOLD + 0.5
    )
    finding = finding_if_most(
        tested, has_trend, "the residuals hold a trend", "series hold a trend"
    )
    notes.add(finding, f"trend={test.trend + 1} fits it together with the cycles")
    return notes.lines


def _partial_shares(found: CycleSet) -> Array:
    """Return the share that each cycle explains of the variance that the others leave.

    For an amplitude of z standard errors from n values, that is about z^2 / (z^2 + n).
    """
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        noise = np.asarray(found.nobs)[..., None] * (found.amplitude_se / found.amplitude) ** 2
    return np.where(np.isfinite(noise), 1 / (1 + noise), np.nan)


def _note_cycles(notes: Notes, where: Array, of_one: list[str], of_many: str, advice: str) -> None:
    """Add a note on the cycles that `where` marks. For one series, `of_one` describes each."""
    notes.if_most(where.any(axis=-1), ", and ".join(of_one), of_many, advice, _SHARE)


def _add_relation_notes(notes: Notes, found: CycleSet) -> None:
    details = details_of(found)

    def note(kinds: dict[Relation, str], of_many: str, advice: str) -> None:
        where, of_one = np.isin(details.relation, list(kinds)), []
        for j in np.flatnonzero(where) if where.ndim == 1 else ():
            other, k = f"cycle {details.related_cycle[j] + 1}", details.multiple[j]
            source = f"harmonic {k} of {other}" if k > 1 else other
            of_one.append(
                f"cycle {j + 1} "
                + kinds[details.relation[j]].format(other=other, k=k, source=source)
            )
        _note_cycles(notes, where, of_one, of_many, advice)

    multiples = np.isin(details.relation, [Relation.HARMONIC, Relation.SUBHARMONIC])
    needed = max(details.multiple[multiples].max(initial=2), notes.details.harmonics + 1)
    note(
        {
            Relation.HARMONIC: "may be a harmonic of {other}, at 1/{k} of its period",
            Relation.SUBHARMONIC: "may have {other} as a harmonic, at 1/{k} of its period",
        },
        "have a cycle that may be a harmonic of another",
        f"one cycle that is no sine wave can cause this, "
        f"and harmonics={min(needed, 20)} fits it as one",
    )
    changing = "a single cycle whose amplitude or period changes over time"
    note(
        {Relation.ALIAS: "may be a sampling alias of {source}"},
        "have a cycle that may be a sampling alias of another",
        f"the two take similar values at these times, so they may stand for {changing}, or for "
        "one that is no sine wave",
    )
    note(
        {Relation.NEIGHBOUR: "is as close to {other} as the record can resolve"},
        "have two cycles that are as close as the record can resolve",
        f"{changing} can cause this too, so search parts of the record separately",
    )


def _add_period_notes(notes: Notes, found: CycleSet) -> None:
    """Note periods at an end of the range, and those that an alias rivals."""
    details, test = details_of(found), notes.details
    lowest, highest, span = (
        np.asarray(each)[..., None] for each in (test.lowest, test.highest, test.span)
    )

    def numbers(where: Array) -> list[int]:
        return np.flatnonzero(where).tolist() if where.ndim == 1 else []

    # A trend, or a cycle that is longer than the record, is fitted by about one cycle in the span.
    is_slow = (found.frequency - lowest < 0.01 / span) & (highest > lowest)
    is_fast = (highest - found.frequency < 0.01 / span) & (highest > lowest)
    for where, end, advice in (
        (
            is_slow,
            "longest",
            f"a trend or a longer cycle can cause this, so try trend={test.trend + 1} or a wider "
            "period_range",
        ),
        (
            is_fast,
            "shortest",
            "the true period may be shorter, or the values may alternate between two batches",
        ),
    ):
        one = [f"cycle {j + 1} has the {end} period of the range" for j in numbers(where)]
        _note_cycles(notes, where, one, f"have a cycle at the {end} period of the range", advice)

    distances = np.abs(details.rival[..., None] - found.frequency[..., None, :])
    has_rival = np.fmin.reduce(distances, axis=-1) > 1 / span
    one = [
        f"an alias of cycle {j + 1}, of period {1 / details.rival[j]:.6g}, fitted about as well"
        for j in numbers(has_rival)
    ]
    _note_cycles(
        notes,
        has_rival,
        one,
        "have a cycle whose alias fitted about as well",
        "the data cannot decide between the two periods",
    )


def _add_red_noise_note(notes: Notes, where: Array) -> bool:
    return notes.if_most(
        where,
        "red noise would fit the series no worse than some of its cycles do",
        "have cycles in whose place red noise would fit no worse",
        "a search under white noise reports autocorrelated noise as cycles, so pass noise='red'"
        + "; a strong cycle outside period_range can cause this too"
        * (not notes.details.has_default_range)
        + "; first pass groups if the values come from several subjects or batches"
        * (not notes.details.has_groups),
        share=2 * _SHARE,
    )
