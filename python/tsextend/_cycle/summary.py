"""Turns the core's counts and estimates into a `CycleTest`."""

import datetime

import numpy as np

from .._base.durations import DAY, in_words
from .._base.failures import failure_warning
from .._base.messages import warn
from .._base.types import Array, Floats
from .._engine.draws import Counts
from .._engine.pvalues import common_fields
from .._input.arguments.samples import Samples
from .._input.times.times import RANGE_OF_ZONES
from .._input.values.groups import similar_labels
from .._input.values.scalars import as_name
from .._results.captions import captions_of
from .._results.cycle_details import CycleDetails
from .._results.cycle_test import ESTIMATES, CycleTest
from .._results.time_frame import TimeFrame
from .notes import pending_notes
from .settings import KEPT_DRAWS, Settings


def summarise(samples: Samples, settings: Settings, counts: Counts, name: object) -> CycleTest:
    """Make the result, and warn of untestable series.

    `counts` holds all outputs of the core, by name: the exceedances of the finished test, and the
    fields of CycleFit in cpp/cycle/model/options.hpp.
    """
    series = samples.series
    warn_of_untestable(samples, settings, counts)
    # The rank is the number of the cycle's columns that the times can tell from the baseline.
    if settings.periods and np.fmax.reduce(counts["rank"]) == 0:
        _warn_of_invisible_periods(settings.periods, samples)
    each, one = series.per_series, not series.batch_shape
    return CycleTest(
        **{field: each(counts[field]) for field in ESTIMATES},
        **common_fields(counts, settings.draws.stop_after, series),
        period=each(periods_of(counts["frequency"], settings)),
        frequencies=counts["frequencies"] if one else None,
        power=counts["power"] if one else None,
        null_distribution=_thinned(counts["null_distribution"]) if one else None,
        _details=cycle_details(samples, settings, counts, name),
    )


def warn_of_untestable(samples: Samples, settings: Settings, counts: Counts) -> None:
    """Warn once of all series that could not be tested, with the causes."""
    series, (covariates, search) = samples.series, settings.statistic
    if not np.count_nonzero(counts["failure_reason"]):
        return
    # These are the sinusoids, the trend, the intercept, and a frequency that is searched for.
    terms = 2 * search.harmonics + search.trend + (1 if settings.periods else 2)
    terms += len(covariates.regressors)
    of_groups = "" if covariates.groups is None else " and a baseline for each further group"
    too_few = f"too few values for {terms} fitted terms{of_groups}"
    warn(
        failure_warning("test", counts["failure_reason"].reshape(series.batch_shape), too_few)
        + (series.axis_hint(at_least=terms + 1) if series.length <= terms else "")
    )


def cycle_details(
    samples: Samples, settings: Settings, counts: Counts, name: object
) -> CycleDetails:
    """Return what the report, the plot and the predictions need."""
    series, (covariates, search) = samples.series, settings.statistic
    return CycleDetails(
        name=series.name if name is None else as_name(name),
        labels=series.labels(),
        periods=settings.periods,
        has_default_range=not settings.periods and search.period_range is None,
        harmonics=search.harmonics,
        trend=search.trend,
        has_errors=covariates.errors is not None,
        has_groups=covariates.groups is not None,
        ranks=search.ranks,
        is_red=search.is_red,
        sims=settings.draws.sims,
        stop_after=settings.draws.stop_after,
        time_frame=time_frame_of(samples),
        failure_reason=series.per_series(counts["failure_reason"]),
        similar_labels=similar_labels(samples.group_labels),
        length=series.length,
        group_labels=None if series.batch_shape else samples.group_labels,
        regressors=len(covariates.regressors),
        regressor_names=samples.regressor_names,
        captions=captions_of(series, samples.given_times),
        do_clocks_change=do_clocks_change(samples),
        pending=pending_notes(samples, settings.statistic, settings.draws, counts),
    )


def time_frame_of(samples: Samples) -> TimeFrame:
    """Return what a result keeps of the kind of its times."""
    clock, origin = samples.clock, samples.origin
    offset = None
    if clock.zone is not None and isinstance(origin, np.datetime64):
        (offset,) = _utc_offsets(np.atleast_1d(origin), clock.zone)
    return TimeFrame(clock.kind, origin, offset, clock.calendar, clock.scale, clock.digits)


def do_clocks_change(samples: Samples) -> bool:
    """Say whether the offset of the dates from universal time varies, as for summer time."""
    zone, origin, days = samples.clock.zone, samples.origin, samples.covariates.times
    if zone is None or origin is None or not np.isfinite(days).any():
        return False
    hours = np.extract(
        np.isfinite(days), np.ravel(origin).view(np.int64)[:, None] / 3600 + 24 * days
    )
    distinct = np.unique(np.floor(hours))
    # Summer time lasts for months, so the first and last date in every 30 days show any change.
    ends = np.flatnonzero(np.diff(distinct // (30 * 24)))
    chosen = distinct[np.concatenate([[0, -1], ends, ends + 1])]
    return len(_utc_offsets(chosen.astype(np.int64).view("M8[h]"), zone)) > 1


def _warn_of_invisible_periods(periods: list[float], samples: Samples) -> None:
    period, hint = f"{periods[0]:.6g}", ""
    fitter = "exog" if samples.covariates.regressors else "the baseline"
    if samples.clock.kind != "numbers":
        period = in_words((DAY, "second"), periods[0])
        # Periods are in days here. One under about a quarter of an hour may be meant as months.
        hint = "; in a period, 'm' stands for minutes, and a month is '1month'" * (
            periods[0] < 0.01
        )
    warn(
        f"these times cannot show a period of {period}{', or the others,' * (len(periods) > 1)} "
        f"since they all fall on one phase of it, or {fitter} already fits it; the amplitude of "
        f"0 and the p-value of 1 therefore say nothing about such a cycle{hint}"
    )


def periods_of(frequencies: Floats, settings: Settings) -> Floats:
    """Return 1 / frequency, but exactly a listed period or an end of the range where it is one.

    The core returns a listed frequency unchanged, so it can be looked up by equality.
    """
    if not settings.periods:
        ends = settings.statistic.search.period_range
        return 1 / frequencies if ends is None else (1 / frequencies).clip(*ends)
    if len(settings.periods) == 1:
        return 0 * frequencies + settings.periods[0]
    falling = np.sort(settings.periods)[::-1]
    found = falling.take(np.searchsorted(1 / falling, frequencies), mode="clip")
    return np.where(np.isnan(frequencies), np.nan, found)


def _thinned(null: Floats) -> Floats:
    """Return the draws as they are, or evenly spaced quantiles if they are too many to keep."""
    if len(null) <= KEPT_DRAWS:
        return null
    return np.sort(null)[(2 * np.arange(KEPT_DRAWS) + 1) * len(null) // (2 * KEPT_DRAWS)]


def _utc_offsets(dates: Array, zone: datetime.tzinfo) -> set[float | None]:
    """Return the distinct offsets of a time zone at these universal times, in seconds."""
    universal = dates.astype("M8[s]").clip(*RANGE_OF_ZONES).tolist()
    offsets = {zone.fromutc(each.replace(tzinfo=zone)).utcoffset() for each in universal}
    return {None if each is None else each.total_seconds() for each in offsets}
