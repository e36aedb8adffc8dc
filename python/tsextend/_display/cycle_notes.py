"""The notes under a cycle test: what casts doubt on its result, and what to do about it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._results.base import details_of
from .._results.cycle_test import CycleTest
from .cycle_floor import least_pvalue
from .pvalue_report import CLEAR, contradicted, least_pvalue_note, most, significant


def notes(test: CycleTest) -> list[str]:
    """Return the notes, starting with those that question the null hypothesis."""
    details = details_of(test)
    found = significant(test) if details.sims else ~np.isnan(np.asarray(test.statistic))
    with np.errstate(all="ignore"):  # untestable series are NaN throughout
        pairs = [
            *_on_the_shape(test, found),
            *_on_dependence(test, found),
            *_on_spread_and_groups(test, found),
            *_on_the_period(test, found),
            *_on_the_amplitude(test, found),
        ]
    lines = [f"note: {finding}; {advice}" for finding, advice in pairs if finding]
    return lines + (least_pvalue_note(test, least_pvalue(details)) if details.sims else [])


# What was found, which is empty if the note does not apply, and the advice.
_Note = tuple[str, str]


def _most(test: CycleTest, found: Any, where: Any, one: str, many: str, share: float = 0.5) -> str:
    series = "significant series" if details_of(test).sims else "series"
    return most(found, where, one, f"{series} {many}", share)


def _first(values: Any, where: Any = True) -> float:
    """Return the value of one series, or that of the first in a batch for which a mask holds."""
    return float(np.ravel(values)[np.argmax(np.broadcast_to(where, np.shape(values)))])


def _unless_misshapen(test: CycleTest, check: str) -> Any:
    """Return the scores of a check, with 0 where a cycle of the wrong shape would explain them."""
    details = details_of(test)
    of_shape = np.fmax(details.scores["harmonics"], details.scores["multiple"])
    # With few times, dependent replicates and another shape cannot be told apart.
    return np.where((of_shape > 5) & (details.degrees > 8), 0, details.scores[check])


def _on_dependence(test: CycleTest, found: Any) -> Iterator[_Note]:
    details = details_of(test)
    scores = details.scores
    if_found = found if details.sims else None
    correlation = (
        f"the residuals of neighbouring times correlate by {_first(details.autocorrelation):.2f}"
    )
    excluded = [
        name
        for name, is_used in (("errors", details.has_errors), ("ranks", details.ranks))
        if is_used
    ]
    repeats = bool(np.any(details.repeats_a_time))
    # This is the commonest cause of a false cycle, so it needs less evidence than the others.
    is_red = contradicted(
        scores["autocorrelation"], if_found, correlation, "have autocorrelated residuals", 2.2
    )
    yield (
        is_red,
        "p-values and standard errors that assume white noise are then too small, so "
        + "average the replicates of each time and " * repeats
        + "pass noise='red'"
        + (f" without {' and '.join(excluded)}" if excluded else ""),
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
    across = ", across the groups," * details.has_groups
    yield (
        contradicted(
            _unless_misshapen(test, "replicate"),
            if_found,
            f"the replicates at one time, or at nearly one, {agree}",
            f"have replicates, at one time or at nearly one, that {agree}",
        ),
        "if they are not independent, as technical replicates or samples of one batch are not, "
        f"p-values are too small, so average the replicates of each time{across} and test the "
        "averages; if they are independent, the cycle has another shape, which "
        f"harmonics={details.harmonics + 1} may fit",
    )


def _on_spread_and_groups(test: CycleTest, found: Any) -> Iterator[_Note]:
    details = details_of(test)
    if_found = found if details.sims else None
    if details.has_errors:
        one, many = "the residuals do not scale", "have residuals that do not scale"
        what, advice = "with the given errors", "correct the errors, or leave them out"
    else:
        one, many = "the spread of the residuals changes", "have a spread that changes"
        what = "with time or with the phase"
        advice = "pass errors with the standard deviation of each value" + (
            " and leave noise='red' out" * details.is_red
        )
    yield (
        contradicted(
            _unless_misshapen(test, "spread"), if_found, f"{one} {what}", f"{many} {what}"
        ),
        f"p-values and standard errors can then be too small, so {advice}; if the spread grows "
        "with the level, test the logarithms",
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


def _on_the_shape(test: CycleTest, found: Any) -> Iterator[_Note]:
    details = details_of(test)
    scores = details.scores
    # Red noise holds every slow wave, so beside it an added term needs far more evidence.
    least = np.where(scores["autocorrelation"] > 2, 6, CLEAR + 0.5)
    is_longer = scores["multiple"] > least
    multiple = _first(details.multiple, is_longer)
    longer, harmonics = multiple * _first(test.period), max(6, 3 * details.harmonics)
    near = f" and period_range={_range(test, 0.9 * longer, 1.1 * longer)}" * (not np.ndim(found))
    words = f"{'three times' if multiple == 3 else 'twice'} the period"
    yield (
        _most(
            test,
            found if np.ndim(found) else np.True_,
            is_longer,
            f"{words}, {longer:.6g}, fits much better with more harmonics",
            "fit much better at a multiple of their period with more harmonics",
            share=0.1,
        ),
        f"a transit or an eclipsing binary does this, so pass harmonics={min(harmonics, 20)}{near}",
    )
    yield (
        _most(
            test,
            found,
            (scores["harmonics"] > least)
            & ~is_longer
            & ~(_unless_misshapen(test, "replicate") > CLEAR),
            "more harmonics fit much better",
            "fit much better with more harmonics",
        ),
        f"pass harmonics={min(details.harmonics + 2, 20)} for the cycle's true shape and peak time",
    )
    advice = f"trend={details.trend + 1} fits it together with the cycle"
    as_much = "explains about as much as the cycle"
    if finding := _most(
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


def _range(test: CycleTest, shortest: float, longest: float) -> str:
    """Return the code for a range of periods, with the unit that these times need."""
    ends = (f"{shortest:.6g}", f"{longest:.6g}")
    is_plain = details_of(test).time_kind == "numbers"
    return f"({', '.join(end if is_plain else repr(end + 'd') for end in ends)})"


def _on_the_period(test: CycleTest, found: Any) -> Iterator[_Note]:
    details = details_of(test)
    # In cycles for each step of regular times, so that the Nyquist frequency is 1/2.
    per_step = test.frequency * details.lattice_step
    if not details.periods:
        width = details.highest - details.lowest
        slack = 1e-3 * width / np.maximum(details.trials, 1)
        is_at_end = np.abs(test.frequency - details.lowest - width / 2) >= width / 2 - slack
        ends_at_nyquist = np.abs(details.highest * details.lattice_step - 0.5) < 0.01
        is_at_nyquist = ends_at_nyquist & ((details.highest - test.frequency) * details.span < 0.25)
        top = _first(details.highest - 1 / details.span, is_at_nyquist)
        bottom = _first(details.lowest, is_at_nyquist)
        leave_out = (
            f"period_range={_range(test, 1 / top, 1 / bottom)} to leave it out, or "
            if top > bottom
            else ""
        )
        yield (
            _most(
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
            _most(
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
        _most(
            test,
            found,
            has_rival,
            f"an alias or a second cycle, of period {1 / _first(details.rival):.6g}, fits about as well",
            "have an alias or a second cycle that fits about as well",
            share=0.1,
        ),
        "these times cannot tell the two apart",
    )
    folded = np.abs(per_step - np.round(per_step))
    is_folded = (per_step > 0.51) & (folded > 1e-6) & ~has_rival
    step = _first(details.lattice_step, is_folded)
    yield (
        _most(
            test,
            found,
            is_folded,
            f"the period is under two steps of {step:.6g}, and its alias of "
            f"{_first(details.lattice_step / folded):.6g} fits equally well",
            "have a period under two steps, and a longer alias that fits equally well",
            share=0.1,
        ),
        "these times cannot tell the two apart",
    )
    step = _first(details.lattice_step)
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


def _on_the_amplitude(test: CycleTest, found: Any) -> Iterator[_Note]:
    details = details_of(test)
    fewer = ", or pass fewer harmonics" * (details.harmonics > 1)
    is_hidden = np.isinf(details.amplification)
    # A search with harmonics is drawn to the periods at which some column nearly vanishes.
    is_drawn_there = details.harmonics > 1 and not details.periods
    if finding := _most(
        test,
        found,
        (details.amplification > 20) & (~is_hidden | is_drawn_there),
        "the amplitude is poorly determined",
        "have a poorly determined amplitude",
    ):
        yield (
            f"{finding}, since the fit rests on small differences between values at nearly the same phase",
            "any offset between those, such as one between subjects, then looks like a large cycle; "
            f"pass groups for such subjects, or keep to periods whose phases the times cover{fewer}",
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
        "the times fall on too few phases of the period, so a part of the cycle is invisible at all "
        f"of them, and the estimates describe only the rest; sample at more phases{fewer}",
    )
    yield (
        _most(
            test,
            found,
            ((test.amplitude_se > test.amplitude / 2) | (details.amplification > 4)) & ~is_hidden,
            "the amplitude is poorly determined",
            "have a poorly determined amplitude",
        ),
        "the cycle is weak, or the times cover too few of its phases for the fitted terms"
        + "; fewer harmonics may help" * (details.harmonics > 1),
    )
