"""Adds the notes that question the fitted cycle of a test. docs/notes.md explains each."""

import numpy as np

from .._results.cycle_test import CycleTest
from .cycle_findings import Notes, first_of
from .pvalue_report import NOTE_THRESHOLD, finding_if_most


def _harmonics_code(fewest: float, wanted: int, period: float, step: float) -> str:
    """Return the argument for the `wanted` harmonics, or for fewer if the times cannot show them.

    On a grid with this `step`, harmonics from the Nyquist frequency up are aliases of lower ones.
    """
    # The period is an estimate. Without the margin, one of 6.01 steps would admit the third
    # harmonic, which lies at the Nyquist frequency if the true period is 6 steps.
    resolved = np.floor(period / (2 * step) - 0.25) if step > 0 else np.inf
    return f"harmonics={min(np.fmax(fewest, np.fmin(wanted, resolved)), 20):.0f}"


def add_shape_notes(notes: Notes, test: CycleTest) -> None:
    """Note the terms that the fit lacks: a longer period, more harmonics or a trend."""
    details, scores = notes.details, notes.details.scores
    # Red noise has power at every long period. So if the residuals are autocorrelated, an added
    # term needs far more evidence, and a longer period must have been seen many times.
    least = np.where(scores["autocorrelation"] > 2, 6, NOTE_THRESHOLD + 0.5)
    repeats = details.span * test.frequency / details.multiple
    is_longer = (scores["multiple"] > least) & ((least < 6) | (repeats > 10))
    multiple = first_of(details.multiple, is_longer)
    longer = multiple * first_of(test.period, is_longer)
    step = first_of(details.lattice_step, is_longer)
    one = f"{'three times' if multiple == 3 else 'twice'} the period, {longer:.6g}, fits"
    advice = "a transit, an eclipsing binary or a seasonal pattern can cause this, so pass "
    advice += _harmonics_code(multiple, max(6, 3 * details.harmonics), longer, step)
    if np.ndim(test.statistic):
        many = "fit much better at a multiple of their period with more harmonics"
        notes.if_most(is_longer, "", many, advice, share=0.1)
    elif is_longer:  # This can be why a single series is not significant.
        near = notes.range_code(0.9 * longer, 1.1 * longer)
        notes.add(f"{one} much better with more harmonics", f"{advice} and {near}")
    # The times cannot determine a harmonic at the Nyquist frequency, so it would not help.
    of_next = (details.harmonics + 1) * test.frequency * details.lattice_step
    has_shape = (scores["harmonics"] > least) & ~is_longer & (np.abs(of_next - 0.5) > 0.01)
    period, step = (first_of(each, has_shape) for each in (test.period, details.lattice_step))
    more = _harmonics_code(details.harmonics + 1, details.harmonics + 2, period, step)
    notes.if_most(
        has_shape,
        "more harmonics fit much better",
        "fit much better with more harmonics",
        f"pass {more} for the cycle's true shape and peak time",
    )
    advice = f"trend={details.trend + 1} fits it together with the cycle"
    as_much = "explains about as much as the cycle"
    is_as_strong = details.trend_power > 0.7 * test.statistic
    if not notes.if_most(
        is_as_strong, f"a trend {as_much}", f"have a trend that {as_much}", advice
    ):
        one, many = "the residuals hold a trend", "series hold a trend"
        notes.add(finding_if_most(notes.tested, scores["trend"] > least, one, many), advice)


def add_range_notes(notes: Notes, test: CycleTest) -> None:
    """Note a best period that lies at an end of the searched range."""
    frequency, details = test.frequency, notes.details
    if details.periods:
        return
    width = details.highest - details.lowest
    slack = 1e-3 * width / np.maximum(details.trials, 1)
    is_at_end = np.abs(frequency - details.lowest - width / 2) >= width / 2 - slack
    ends_at_nyquist = np.abs(details.highest * details.lattice_step - 0.5) < 0.01
    is_at_nyquist = ends_at_nyquist & ((details.highest - frequency) * details.span < 0.25)
    top = first_of(details.highest - 1 / details.span, is_at_nyquist)
    bottom = first_of(details.lowest, is_at_nyquist)
    without = (
        f"{notes.range_code(1 / top, 1 / bottom)} to leave it out, or " if top > bottom else ""
    )
    notes.if_most(
        is_at_nyquist,
        "the best period is two steps, at the Nyquist frequency",
        "have their best period at two steps, the Nyquist frequency",
        "values that alternate, as those of two batches do, can hide slower cycles; pass "
        f"{without}the period_range in which you expect a cycle",
        share=0.2,
    )
    notes.if_most(
        (width > 0) & is_at_end & ~is_at_nyquist,
        "the best period lies at an end of the range",
        "have their best period at an end of the range",
        "the true one may lie beyond it, so try a wider period_range",
        share=0.1,
    )


def add_alias_notes(notes: Notes, test: CycleTest) -> None:
    """Note other periods that fit as well as the best, and periods that the times cannot show."""
    details, undecided = notes.details, "the data cannot decide between the two periods"
    has_rival = ~np.isnan(details.rival)
    rival = 1 / first_of(details.rival)
    one = f"an alias or a second cycle, of period {rival:.6g}, fits about as well"
    many = "have an alias or a second cycle that fits about as well"
    notes.if_most(has_rival, one, many, undecided, share=0.1)

    # This is the frequency in cycles per step of regular times, so the Nyquist frequency is 1/2.
    per_step = test.frequency * details.lattice_step
    folded = np.abs(per_step - np.round(per_step))
    is_folded = (per_step > 0.51) & (folded > 1e-6) & ~has_rival
    step, alias = first_of(details.lattice_step, is_folded), first_of(details.lattice_step / folded)
    one = f"the period is under two steps of {step:.6g}, and its alias of {alias:.6g} fits"
    many = "have a period under two steps, and a longer alias that fits"
    notes.if_most(is_folded, f"{one} equally well", f"{many} equally well", undecided, share=0.1)

    step = first_of(details.lattice_step)
    hidden = [
        p for p in details.periods if step and abs(step / p - max(1, np.rint(step / p))) < 1e-6
    ]
    if 0 < len(hidden) < len(details.periods):
        notes.add(
            f"times that are {step:.6g} apart all fall on one phase of the period {hidden[0]:.6g}",
            "they cannot show a cycle of that period, so it was not in effect tested",
        )


def add_amplitude_notes(notes: Notes, test: CycleTest) -> None:
    """Note an amplitude that the times determine poorly, or not at all."""
    details, inflation = notes.details, notes.details.variance_inflation
    fewer = ", or pass fewer harmonics" * (details.harmonics > 1)
    one, many = "the amplitude is poorly determined", "have a poorly determined amplitude"
    why = ", since the fit rests on small differences between values at nearly the same phase"
    is_hidden = np.isinf(inflation)
    of_exog = (
        "a regressor that follows the cycle can cause this, and should be left out; otherwise, "
    )
    of_exog *= details.regressors > 0
    # A search with harmonics is drawn to the periods at which some column nearly vanishes.
    is_drawn_there = details.harmonics > 1 and not details.periods
    advice = (
        "any offset between those, such as one between subjects, then looks like a large cycle; "
        f"pass groups for such subjects, or keep to periods whose phases the times cover{fewer}"
    )
    if notes.if_most(
        (inflation > 20) & (~is_hidden | is_drawn_there), one + why, many + why, of_exog + advice
    ):
        return
    # With given periods the fault lies in the design, and may be why nothing is significant.
    among = notes.tested if details.periods else notes.significant
    of_one = "the amplitude and the peak time cannot be determined"
    of_many = "series have an amplitude and a peak time that cannot be determined"
    notes.add(
        finding_if_most(among, is_hidden, of_one, of_many),
        f"{of_exog}the times fall on too few phases of the period, so a part of the cycle is "
        "invisible at all of them, and the estimates describe only the rest; sample at more "
        f"phases{fewer}",
    )
    is_poor = ((test.amplitude_se > test.amplitude / 2) | (inflation > 4)) & ~is_hidden
    advice = "the cycle is weak, or the times cover too few of its phases for the fitted terms"
    notes.if_most(
        is_poor, one, many, advice + "; fewer harmonics may help" * (details.harmonics > 1)
    )
