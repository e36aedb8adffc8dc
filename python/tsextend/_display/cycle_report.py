"""Writes the report of a cycle test."""

import math
from functools import partial

import numpy as np

from .._base.failures import reasons_in_words
from .._results.base import details_of
from .._results.cycle_test import CycleTest
from .cycle_findings import Notes
from .cycle_fit_notes import add_alias_notes, add_amplitude_notes, add_range_notes, add_shape_notes
from .cycle_least_pvalue import least_design_pvalue
from .cycle_null_notes import (
    add_clock_note,
    add_dependence_notes,
    add_drift_note,
    add_group_notes,
    add_outlier_note,
    add_spread_notes,
)
from .cycle_wording import (
    as_duration,
    as_time,
    as_time_of_day,
    common_period,
    data_line,
    few_degrees_lines,
    is_one_day,
    null_name,
    period_with_error,
    robust_error_lines,
    search_lines,
)
from .precision import to_precision, with_error
from .pvalue_report import (
    batch_lines,
    least_pvalue_note,
    permutation_lines,
    significant,
    stated_pvalue,
    strongest,
    unchecked_lines,
)


def report(test: CycleTest) -> str:
    """Return the report, in the layout of an R test."""
    body = _many(test) if np.ndim(test.pvalue) else _one(test)
    return "\n".join(["", "\tPermutation Cycle Test", "", *body, *_notes(test), ""])


def headline(test: CycleTest) -> str:
    """Return the statistic and p-value of one series."""
    if math.isnan(test.statistic):
        return "maximum power = NaN, p-value = NaN"
    outcome = stated_pvalue(test) if test.sims else "not tested, since sims=0"
    return f"maximum power = {test.statistic:.4f}, {outcome}"


def _hypothesis_lines(test: CycleTest) -> list[str]:
    details = details_of(test)
    shape = f" of {details.harmonics} harmonics" if details.harmonics > 1 else ""
    baselines = np.maximum(details.groups, 1) * (details.trend + 1) + details.regressors
    degrees = test.nobs - baselines - 2 * details.harmonics - (not details.periods)
    return [
        *search_lines(details),
        f"null hypothesis: {null_name(details)}",
        f"alternative hypothesis: a cycle{shape} is present",
        *unchecked_lines(details.degrees),
        *few_degrees_lines(np.extract(~np.isnan(test.statistic), degrees)),
    ]


def _noise_line(test: CycleTest) -> str:
    components = details_of(test).noise_components
    if components == 0:
        return "the fitted noise is white, since neighbouring values show no positive correlation"
    rough = test.timescale / 10  # A timescale has no standard error, and is seldom known better.
    in_words = as_duration(details_of(test).time_frame, test.timescale, rough)
    share = f"= {test.white_share:.2g}" if test.white_share >= 0.001 else "< 0.001"
    return (
        f"timescale of the noise = {to_precision(test.timescale, rough)}{in_words}"
        f"{' (two components)' * int(components == 2)}, white share {share}"
    )


def _one(test: CycleTest) -> list[str]:
    details = details_of(test)
    frame, lines = details.time_frame, [data_line(details, test.nobs), headline(test)]
    if math.isnan(test.statistic):
        return [*lines, f"the series cannot be tested: {reasons_in_words(details.failure_reason)}"]
    lines += [
        f"period = {period_with_error(frame, test.period, test.period_se)}",
        f"amplitude = {with_error(test.amplitude, test.amplitude_se)}, "
        f"baseline = {to_precision(test.baseline, test.amplitude_se)}",
        f"peak time = {with_error(test.peak_time, test.peak_time_se)}"
        + as_time(frame, test.peak_time, test.peak_time_se),
    ]
    lines += robust_error_lines(details.scores["groups"])
    if details.is_red:
        lines.append(_noise_line(test))
    return [*lines, *(permutation_lines(test) if test.sims else []), *_hypothesis_lines(test)]


def _many(test: CycleTest) -> list[str]:
    is_tested = details_of(test).sims > 0
    fitted = np.count_nonzero(~np.isnan(test.statistic))
    return [
        data_line(details_of(test), test.nobs),
        *(batch_lines(test) if is_tested else [f"fitted: {fitted:,}, not tested, since sims=0"]),
        *_hypothesis_lines(test),
        *strongest(test, partial(_estimate_cells, test)),
    ]


def _estimate_cells(test: CycleTest, row: int) -> dict[str, str]:
    """Return one series' estimates, and its peak within any period that the batch has in common."""
    frame, shared = details_of(test).time_frame, common_period(details_of(test))
    period, amplitude, peak = (
        (getattr(test, field).flat[row], getattr(test, f"{field}_se").flat[row])
        for field in ("period", "amplitude", "peak_time")
    )
    cells = {
        "period": to_precision(*period) + as_duration(frame, *period),
        "amplitude": to_precision(*amplitude),
        "peak_time": to_precision(*peak),
    }
    if is_one_day(frame, shared):
        cells["time of day"] = as_time_of_day(peak[0]) if math.isfinite(peak[0]) else "nan"
    elif shared is not None and not details_of(test).periods:
        cells[f"modulo {shared:g}"] = to_precision(peak[0] % shared, peak[1])
    return cells


def _notes(test: CycleTest) -> list[str]:
    details, tested = details_of(test), ~np.isnan(np.asarray(test.statistic))
    # Without p-values, every series that was fitted counts as significant.
    notes = Notes(details, tested, significant(test) if details.sims else tested)
    add_outlier_note(notes)
    add_clock_note(notes, test.period)
    add_shape_notes(notes, test)
    add_dependence_notes(notes)
    add_drift_note(notes, test.frequency, test.statistic)
    add_spread_notes(notes)
    add_group_notes(notes, details.scores["groups"])
    add_range_notes(notes, test)
    add_alias_notes(notes, test)
    add_amplitude_notes(notes, test)
    if not notes.details.sims:
        return notes.lines
    return notes.lines + least_pvalue_note(test, least_design_pvalue(notes.details))
