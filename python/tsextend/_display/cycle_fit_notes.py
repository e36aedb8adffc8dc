"""The notes of a cycle test that question its fitted cycle."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._results.base import details_of
from .._results.cycle_test import CycleTest
from .cycle_findings import Note, first_of, most_found, range_code
from .pvalue_report import CLEAR, most


def on_the_shape(test: CycleTest, found: Any) -> Iterator[Note]:
    """Yield the notes on terms that the fit lacks: a longer period, harmonics or a trend."""
    details = details_of(test)
    scores = details.scores
    # Red noise holds every slow wave, so beside it an added term needs far more evidence, and a
    # longer period must have been seen many times.
    least = np.where(scores["autocorrelation"] > 2, 6, CLEAR + 0.5)
    repeats = details.span * test.frequency / details.multiple
    is_longer = (scores["multiple"] > least) & ((least < 6) | (repeats > 10))
    multiple = first_of(details.multiple, is_longer)
    longer, harmonics = multiple * first_of(test.period), max(6, 3 * details.harmonics)
    near = f" and period_range={range_code(test, 0.9 * longer, 1.1 * longer)}" * (
        not np.ndim(found)
    )
    words = f"{'three times' if multiple == 3 else 'twice'} the period"
    yield (
        most_found(
            test,
            found if np.ndim(found) else np.True_,
            is_longer,
            f"{words}, {longer:.6g}, fits much better with more harmonics",
            "fit much better at a multiple of their period with more harmonics",
            share=0.1,
        ),
        "a transit, an eclipsing binary or a seasonal pattern does this, so pass "
        f"harmonics={min(harmonics, 20)}{near}",
    )
    yield (
        most_found(
            test,
            found,
            (scores["harmonics"] > least) & ~is_longer,
            "more harmonics fit much better",
            "fit much better with more harmonics",
        ),
        f"pass harmonics={min(details.harmonics + 2, 20)} for the cycle's true shape and peak time",
    )
    advice = f"trend={details.trend + 1} fits it together with the cycle"
    as_much = "explains about as much as the cycle"
    if finding := most_found(
        test,
        found,
        details.trend_power > 0.7 * test.statistic,
        f"a trend {as_much}",
        f"have a trend that {as_much}",
    ):
        yield finding, advice
    else:
        is_left = scores["trend"] > least
        tested = ~np.isnan(test.statistic)
        yield most(tested, is_left, "the residuals hold a trend", "series hold a trend"), advice


def on_the_period(test: CycleTest, found: Any) -> Iterator[Note]:
    """Yield the notes on the ends of the range and on aliases."""
    details = details_of(test)
    # In cycles for each step of regular times, so that the Nyquist frequency is 1/2.
    per_step = test.frequency * details.lattice_step
    if not details.periods:
        width = details.highest - details.lowest
        slack = 1e-3 * width / np.maximum(details.trials, 1)
        is_at_end = np.abs(test.frequency - details.lowest - width / 2) >= width / 2 - slack
        ends_at_nyquist = np.abs(details.highest * details.lattice_step - 0.5) < 0.01
        is_at_nyquist = ends_at_nyquist & ((details.highest - test.frequency) * details.span < 0.25)
        top = first_of(details.highest - 1 / details.span, is_at_nyquist)
        bottom = first_of(details.lowest, is_at_nyquist)
        leave_out = (
            f"period_range={range_code(test, 1 / top, 1 / bottom)} to leave it out, or "
            if top > bottom
            else ""
        )
        yield (
            most_found(
                test,
                found,
                is_at_nyquist,
                "the best period is two steps, at the Nyquist frequency",
                "have their best period at two steps, the Nyquist frequency",
                share=0.2,
            ),
            "values that alternate, as those of two batches do, can hide slower cycles; pass "
            f"{leave_out}the period_range in which you expect a cycle",
        )
        yield (
            most_found(
                test,
                found,
                (width > 0) & is_at_end & ~is_at_nyquist,
                "the best period lies at an end of the range",
                "have their best period at an end of the range",
                share=0.1,
            ),
            "the true one may lie beyond it, so try a wider period_range",
        )
    has_rival = ~np.isnan(details.rival)
    yield (
        most_found(
            test,
            found,
            has_rival,
            f"an alias or a second cycle, of period {1 / first_of(details.rival):.6g}, fits about "
            "as well",
            "have an alias or a second cycle that fits about as well",
            share=0.1,
        ),
        "the data cannot decide between the two periods",
    )
    folded = np.abs(per_step - np.round(per_step))
    is_folded = (per_step > 0.51) & (folded > 1e-6) & ~has_rival
    step = first_of(details.lattice_step, is_folded)
    yield (
        most_found(
            test,
            found,
            is_folded,
            f"the period is under two steps of {step:.6g}, and its alias of "
            f"{first_of(details.lattice_step / folded):.6g} fits equally well",
            "have a period under two steps, and a longer alias that fits equally well",
            share=0.1,
        ),
        "the data cannot decide between the two periods",
    )
    step = first_of(details.lattice_step)
    hidden = [
        each
        for each in details.periods
        if step and abs(step / each - max(1, round(step / each))) < 1e-6
    ]
    if 0 < len(hidden) < len(details.periods):
        yield (
            f"times that are {step:.6g} apart all fall on one phase of the period {hidden[0]:.6g}",
            "they cannot show a cycle of that period, so it was not in effect tested",
        )


def on_the_amplitude(test: CycleTest, found: Any) -> Iterator[Note]:
    """Yield the note on an amplitude that the times determine poorly, or not at all."""
    details = details_of(test)
    fewer = ", or pass fewer harmonics" * (details.harmonics > 1)
    is_hidden = np.isinf(details.amplification)
    # A search with harmonics is drawn to the periods at which some column nearly vanishes.
    is_drawn_there = details.harmonics > 1 and not details.periods
    if finding := most_found(
        test,
        found,
        (details.amplification > 20) & (~is_hidden | is_drawn_there),
        "the amplitude is poorly determined",
        "have a poorly determined amplitude",
    ):
        yield (
            f"{finding}, since the fit rests on small differences between values at nearly the "
            "same phase",
            "any offset between those, such as one between subjects, then looks like a large "
            "cycle; pass groups for such subjects, or keep to periods whose phases the times "
            f"cover{fewer}",
        )
        return
    # With given periods the fault lies in the design, and may be why nothing is significant.
    yield (
        most(
            ~np.isnan(test.statistic) if details.periods else found,
            is_hidden,
            "the amplitude and the peak time cannot be determined",
            "series have an amplitude and a peak time that cannot be determined",
        ),
        "the times fall on too few phases of the period, so a part of the cycle is invisible at "
        f"all of them, and the estimates describe only the rest; sample at more phases{fewer}",
    )
    yield (
        most_found(
            test,
            found,
            ((test.amplitude_se > test.amplitude / 2) | (details.amplification > 4)) & ~is_hidden,
            "the amplitude is poorly determined",
            "have a poorly determined amplitude",
        ),
        "the cycle is weak, or the times cover too few of its phases for the fitted terms"
        + "; fewer harmonics may help" * (details.harmonics > 1),
    )
