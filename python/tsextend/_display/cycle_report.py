"""Writes the report of a cycle test."""

import math
from functools import partial

import numpy as np

from .._base.calendars import date_in, year_length
from .._base.durations import DAY, in_words
from .._base.failures import reasons_in_words
from .._base.messages import counted
from .._base.types import FloatOrArray, IntOrArray
from .._results.base import details_of
from .._results.cycle_test import CycleTest
from .cycle_findings import Notes
from .cycle_fit_notes import add_alias_notes, add_amplitude_notes, add_range_notes, add_shape_notes
from .cycle_least_pvalue import least_design_pvalue
from .cycle_null_notes import add_dependence_notes, add_group_notes, add_spread_notes
from .pvalue_report import (
    batch_lines,
    least_pvalue_note,
    permutation_lines,
    stated_pvalue,
    strongest,
    unchecked_lines,
)

# These are the 97.5% points of Student's t, from one degree of freedom up.
_STUDENT = (12.7, 4.3, 3.2, 2.8, 2.6, 2.4, 2.4)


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


def null_name(test: CycleTest) -> str:
    """Return the null hypothesis in a few words."""
    details = details_of(test)
    kind = "ranks" if details.ranks else "residuals" if details.trend else "values"
    words = ["red noise" if details.is_red else f"exchangeable {kind}"]
    if details.has_errors:
        words.append("plus the given errors" if details.is_red else "with their errors")
    if details.trend:
        words.append(f"about a trend of degree {details.trend}")
    return " ".join(words + ["within groups"] * details.has_groups)


def with_error(estimate: FloatOrArray, its_error: FloatOrArray) -> str:
    """Return one estimate with the digits that its standard error supports."""
    value, error = float(estimate), float(its_error)
    if error == math.inf:
        return f"{value:.6g} \N{PLUS-MINUS SIGN} inf"
    if not (error > 0 and math.isfinite(value)):
        return f"{value:.6g}"
    digits = math.floor(math.log10(max(abs(value), error))) - math.floor(math.log10(error)) + 2
    if digits > 15:
        return f"{value:.12g}"
    return f"{value:#.{digits}g}".rstrip(".") + f" \N{PLUS-MINUS SIGN} {error:#.2g}".rstrip(".")


def _as_duration(test: CycleTest, days: FloatOrArray) -> str:
    details = details_of(test)
    if details.time_kind == "numbers":
        return ""
    return f" ({in_words((DAY, 'second'), float(days), year_length(details.calendar))})"


def _as_date(test: CycleTest, time: FloatOrArray) -> str:
    details, days = details_of(test), float(time)
    if details.origin is None or not abs(days) < 1e8:
        return ""
    date = details.origin + np.timedelta64(round(days * DAY + (details.utc_offset or 0)), "s")
    if details.calendar is not None:
        seconds = (date - np.datetime64("2000-01-01")) / np.timedelta64(1, "s")
        text = date_in(details.calendar, float(seconds))
        return "" if text is None else f" ({text}, {details.calendar} calendar)"
    zone = "" if details.utc_offset is None else f", UTC{details.utc_offset / 3600:+g}"
    scale = "" if details.time_scale in (None, "utc") else f", {str(details.time_scale).upper()}"
    return f" ({str(date).replace('T', ' ')}{zone}{scale})"


def _value_or_range(values: FloatOrArray | IntOrArray, form: str) -> str:
    """Return the value that all series have, or the range of their values."""
    known = np.asarray(values)[~np.isnan(values)]
    low, high = (format(each, form) for each in (known.min(), known.max()))
    return low if low == high else f"{low}\N{EN DASH}{high}"


def _search_lines(test: CycleTest) -> list[str]:
    details = details_of(test)
    lines = []
    if details.periods:
        first = ", ".join(f"{period:.6g}" for period in details.periods[:6])
        more = f", ... ({len(details.periods):,} in all)" if len(details.periods) > 6 else ""
        lines.append(f"periods tried: {first}{more}")
    elif np.any(details.trials):
        lines.append(
            f"periods searched: {_value_or_range(1 / details.highest, '.6g')} to "
            f"{_value_or_range(1 / details.lowest, '.6g')}, "
            f"at {_value_or_range(details.trials, ',.0f')} frequencies"
        )
        if details.has_default_range and not details.is_even:
            lines.append("uneven times can show shorter periods too, if you give a period_range")
    if details.time_kind != "numbers":
        start = f", from the first midnight{_as_date(test, 0)}" * (details.time_kind == "dates")
        lines.append(f"times are in days{start}")
    shape = f" of {details.harmonics} harmonics" if details.harmonics > 1 else ""
    return [
        *lines,
        f"null hypothesis: {null_name(test)}",
        f"alternative hypothesis: a cycle{shape} is present",
        *unchecked_lines(details.degrees),
        *_few_degrees_lines(test),
    ]


def _few_degrees_lines(test: CycleTest) -> list[str]:
    """Return a line if two standard errors are well short of a 95% interval."""
    details = details_of(test)
    baselines = np.maximum(details.groups, 1) * (details.trend + 1)
    degrees = test.nobs - baselines - 2 * details.harmonics - (not details.periods)
    known = np.extract(~np.isnan(test.statistic), degrees)
    usual = max(1, int(np.median(known))) if known.size else math.inf
    if usual > len(_STUDENT):
        return []
    return [
        f"the standard errors have only {counted(int(usual), 'degree')} of freedom, so a 95% "
        f"interval spans at least {_STUDENT[int(usual) - 1]} of them on either side"
    ]


def _name(test: CycleTest) -> str:
    name = details_of(test).name
    return "series" if name is None else f"series {name}"


def _in_groups(test: CycleTest) -> str:
    details = details_of(test)
    if not (details.has_groups and np.any(details.groups)):
        return ""
    counts = _value_or_range(details.groups, ",.0f")
    return f", in {counts} group{'s' * (counts != '1')}"


def _noise_line(test: CycleTest) -> str:
    components = details_of(test).noise_components
    if components == 0:
        return "the fitted noise is white, since neighbouring values show no positive correlation"
    share = f"= {test.white_share:.2g}" if test.white_share >= 0.001 else "< 0.001"
    return (
        f"timescale of the noise = {test.timescale:.3g}{_as_duration(test, test.timescale)}"
        f"{' (two components)' * int(components == 2)}, white share {share}"
    )


def _one(test: CycleTest) -> list[str]:
    details = details_of(test)
    lines = [
        f"data:  {_name(test)} with {counted(test.nobs, 'value')}{_in_groups(test)}",
        headline(test),
    ]
    if math.isnan(test.statistic):
        return [*lines, f"the series cannot be tested: {reasons_in_words(details.failure_reason)}"]
    lines += [
        f"period = {with_error(test.period, test.period_se)}{_as_duration(test, test.period)}",
        f"amplitude = {with_error(test.amplitude, test.amplitude_se)}, "
        f"baseline = {test.baseline:.5g}",
        f"peak time = {with_error(test.peak_time, test.peak_time_se)}"
        + _as_date(test, test.peak_time),
    ]
    if details.is_red:
        lines.append(_noise_line(test))
    return [*lines, *(permutation_lines(test) if test.sims else []), *_search_lines(test)]


def _many(test: CycleTest) -> list[str]:
    is_tested = details_of(test).sims > 0
    fields = ["statistic", *["pvalue", "qvalue"] * is_tested, "period", "amplitude", "peak_time"]
    fitted = np.count_nonzero(~np.isnan(test.statistic))
    values = f"{_value_or_range(test.nobs, ',')} values each{_in_groups(test)}"
    return [
        f"data:  {np.size(test.pvalue):,} {_name(test)} with {values}",
        *(batch_lines(test) if is_tested else [f"fitted: {fitted:,}, not tested, since sims=0"]),
        *_search_lines(test),
        *strongest(test, fields, partial(_as_duration, test)),
    ]


def _notes(test: CycleTest) -> list[str]:
    notes = Notes(test)
    with np.errstate(all="ignore"):  # All fields of an untestable series are NaN.
        add_shape_notes(notes)
        add_dependence_notes(notes)
        add_spread_notes(notes)
        add_group_notes(notes)
        add_range_notes(notes)
        add_alias_notes(notes)
        add_amplitude_notes(notes)
    if not notes.details.sims:
        return notes.lines
    return notes.lines + least_pvalue_note(test, least_design_pvalue(notes.details))
