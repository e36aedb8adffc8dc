"""Writes the report of a spectrum test."""

import math

import numpy as np

from .._base.durations import in_words
from .._base.failures import reasons_in_words
from .._base.messages import gaps_remark
from .._base.types import Array, FloatOrArray, Floats
from .._results.base import details_of
from .._results.spectrum_test import SpectrumTest, highest_index
from . import drift_note
from .pvalue_report import (
    NOTE_THRESHOLD,
    RED_NOISE_THRESHOLD,
    batch_lines,
    finding_if_contradicted,
    finding_if_most,
    is_weak,
    least_pvalue_note,
    outlier_note,
    permutation_lines,
    remark_if_weak,
    significant,
    stated_pvalue,
    strongest,
    unchecked_lines,
)


def report(test: SpectrumTest) -> str:
    """Return the report, in the layout of an R test."""
    body = _many(test) if np.ndim(test.pvalue) else _one(test)
    return "\n".join(["", "\tPermutation-Spectrum Test", "", *body, *_notes(test), ""])


def headline(test: SpectrumTest) -> str:
    """Return the statistic and p-value of one series."""
    if math.isnan(test.statistic):
        return "maximum scaled intensity = NaN, p-value = NaN"
    return f"maximum scaled intensity = {test.statistic:.4f}, {stated_pvalue(test)}"


def null_name(test: SpectrumTest) -> str:
    """Return the null hypothesis in a few words."""
    details = details_of(test)
    if details.fit_ar:
        detail = f" (ar = {_listed(test.ar)})" if test.ar.ndim == 1 else " for each series"
        return f"fitted AR({details.fit_ar}) noise{detail}"
    ar, ma = (part[(0,) * (part.ndim - 1)] for part in (test.ar, test.ma))
    if not has_noise_model(test):
        return "exchangeable values"
    parts = {name: part for name, part in (("ar", ar), ("ma", ma)) if len(part)}
    kind = "".join(parts).upper()
    orders = ",".join(str(len(part)) for part in parts.values())
    if not ((test.ar == ar).all() and (test.ma == ma).all()) and test.ar.ndim > 1:
        return f"known {kind}({orders}) noise for each series"
    detail = ", ".join(f"{name} = {_listed(part)}" for name, part in parts.items())
    return f"known {kind}({orders}) noise ({detail})"


def has_noise_model(test: SpectrumTest) -> bool:
    """Say whether residuals were tested, and not the values themselves."""
    return bool(test.ar.shape[-1] or test.ma.shape[-1])


def has_band(test: SpectrumTest) -> bool:
    """Say whether some frequencies were left out."""
    details = details_of(test)
    return details.band != (1, highest_index(details.length, details.is_complex))


def _listed(coefficients: Floats) -> str:
    items = [f"{value:.3g}" for value in coefficients[:4]] + ["..."] * (len(coefficients) > 4)
    return items[0] if len(items) == 1 else f"[{', '.join(items)}]"


def _peak_index(test: SpectrumTest) -> FloatOrArray:
    details = details_of(test)
    return np.rint(test.frequency / details.fs * details.length)


def period_in_words(test: SpectrumTest, period: FloatOrArray) -> str:
    """Return a period in words and in brackets, or "" if the step of the times is unknown."""
    details = details_of(test)
    return (
        "" if details.step is None else f" ({in_words(details.step, float(period) * details.fs)})"
    )


def _data_line(test: SpectrumTest) -> str:
    details = details_of(test)
    kind = "complex" if details.is_complex else "real"
    name = "" if details.name is None else f" {details.name}"
    count = f"{np.size(test.pvalue):,} " if np.ndim(test.pvalue) else ""
    gaps = gaps_remark(details.length, test.nobs)
    return f"data:  {count}{kind} series{name} with {details.length} values{gaps}"


def _hypotheses(test: SpectrumTest) -> list[str]:
    details = details_of(test)
    lines = []
    if has_band(test):
        low, high = (j * details.fs / details.length for j in details.band)
        lines.append(
            f"band: frequencies {low:.5g} to {high:.5g}, periods {1 / high:.5g} to {1 / low:.5g}"
        )
    lines.append(f"null hypothesis: {null_name(test)}")
    lines.append("alternative hypothesis: a periodic signal is present")
    # A check fits the mean and four terms for the peak.
    return lines + unchecked_lines(np.where(np.isnan(test.statistic), np.nan, test.nobs - 5))


def _one(test: SpectrumTest) -> list[str]:
    details = details_of(test)
    lines = [_data_line(test), headline(test)]
    if math.isnan(test.statistic):
        return [*lines, f"the series cannot be tested: {reasons_in_words(details.failure_reason)}"]
    lines.append(
        f"peak: frequency = {test.frequency:.5g} ({_peak_index(test):.0f}/{details.length}), "
        f"period = {test.period:.5g}{period_in_words(test, test.period)}"
    )
    return [*lines, *permutation_lines(test), *_hypotheses(test)]


def _many(test: SpectrumTest) -> list[str]:
    def cells(row: int) -> dict[str, str]:
        frequency, period = (np.ravel(each)[row] for each in (test.frequency, test.period))
        return {
            "frequency": f"{frequency:.5g}",
            "period": f"{period:.5g}{period_in_words(test, period)}",
        }

    return [
        _data_line(test),
        *batch_lines(test),
        *_hypotheses(test),
        *strongest(test, cells),
    ]


def _notes(test: SpectrumTest) -> list[str]:
    details = details_of(test)
    found = significant(test)
    peak, m = _peak_index(test), details.length
    notes = []
    peaks = finding_if_most(found, 2 * peak == m, "the peak is", "significant peaks are")
    if peaks and not details.is_complex and not has_band(test):
        top = f"{(m - 1) / (2 * m) * details.fs:.{len(str(m)) + 1}g}"
        notes.append(
            f"note: {peaks} at the Nyquist frequency, which can hide slower cycles; pass "
            f"band=(0, {top}) to leave it out, or the band in which you expect a cycle; cycle_test "
            "takes any period"
        )
    is_longest = (peak == 1) | (details.is_complex & (peak == m - 1))
    peaks = finding_if_most(found, is_longest, "the peak is", "significant peaks are")
    if peaks and details.band[0] < details.band[1]:
        notes.append(
            f"note: {peaks} at the longest period, so it may be a trend and no cycle; "
            "cycle_test with trend=1 fits a line together with the cycle"
        )
    stride = int(np.max(details.stride))
    one = f"all observed values are a multiple of {stride} steps apart"
    many = "significant series have values only at multiples of some step"
    if (gaps := finding_if_most(found, details.stride > 1, one, many)) and not has_band(test):
        notes.append(
            f"note: {gaps}, so a cycle shorter than twice that distance looks like a longer one, "
            "and the longest of such aliases is reported; pass the band in which you expect a cycle"
        )
    allows_gaps = (details.fit_ar or 0) <= 1
    remedy = "set faulty ones to NaN" if allows_gaps else "interpolate over faulty ones"
    notes += outlier_note(details.outlier, ~np.isnan(test.statistic), found, details.labels, remedy)
    notes += _noise_note(test, found) or _drift_note(test, found)
    return notes + least_pvalue_note(test, _least_design_pvalue(test))


def _drift_note(test: SpectrumTest, found: Array) -> list[str]:
    details = details_of(test)
    if details.is_complex or details.band[1] <= 2 * details.band[0]:
        return []  # cycle_test cannot take the series, or the user has said which period to expect.
    repeats, share = _peak_index(test), 2 * test.statistic**2 / np.maximum(test.nobs, 1)
    # A peak at the longest period has a note of its own.
    is_doubtful = (repeats > 1) & drift_note.may_be_drift(repeats, share)
    one = drift_note.drift_finding("the cycle", np.ravel(repeats)[0])
    many = f"significant series {drift_note.OF_MANY}"
    finding = finding_if_most(found, is_doubtful, one, many, drift_note.BATCH_SHARE)
    return [f"note: {finding}; use cycle_test with noise='red'"] if finding else []


def _noise_note(test: SpectrumTest, found: Array) -> list[str]:
    details = details_of(test)
    correlation = np.ravel(details.misfit_correlation)[0]
    if not has_noise_model(test):
        one = f"apart from its cycles, the series has a lag-1 autocorrelation of {correlation:.2f}"
        many = "have autocorrelated noise"
        advice = (
            "such noise can pass for a cycle, so pass fit_ar=1, or use cycle_test with noise='red'"
        )
        if is_weak(correlation):
            advice += "; only the latter allows for a slow drift"
    else:
        one = f"the whitened values still have an autocorrelation of {correlation:.2f} at some lag"
        many = "are still autocorrelated after whitening"
        order = max(details.fit_ar or 0, test.ar.shape[-1] + 2 * test.ma.shape[-1]) + 3
        advice = "the noise model does not fit, so the p-value may be too small; " + (
            f"pass fit_ar={order}{'' if details.fit_ar else ' in place of ar and ma'}"
            if np.all(test.nobs == details.length)
            else "choose a model with ARMA_fit, and pass its ar and ma"
        )
        advice += ", or use cycle_test with trend=1 if the series has a trend"
        advice += ", or with noise='red' if it drifts slowly"
    one += remark_if_weak(correlation)
    if abs(correlation) < 0.005 and not has_noise_model(test):
        one = "apart from its cycles, the series varies slowly"  # That shows at later lags alone.
    least = NOTE_THRESHOLD if has_noise_model(test) else RED_NOISE_THRESHOLD
    finding = finding_if_contradicted(details.misfit_score, found, one, many, least)
    return [f"note: {finding}; {advice}"] if finding else []


def _least_design_pvalue(test: SpectrumTest) -> float:
    """Return a lower bound on the p-values of short, complete series, and else 0.

    Moving the value at t to a t + b, for any a that is coprime to the length, only reorders the
    intensities. So all those arrangements reach the statistic. A band leaves only a = 1.
    """
    details = details_of(test)
    m = details.length
    if m > 12 or details.fit_ar or np.any((test.nobs < m) & ~np.isnan(test.pvalue)):
        return 0.0
    multipliers = 1 if has_band(test) else sum(math.gcd(a, m) == 1 for a in range(1, m))
    return m * multipliers / math.factorial(m)
