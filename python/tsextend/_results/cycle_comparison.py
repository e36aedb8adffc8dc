"""Defines the result of `compare_cycles`."""

import dataclasses
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._base.labels import Labels
from .._base.types import Array, BoolOrArray, FloatOrArray, Floats, IntOrArray
from .base import ResultForEachSeries
from .captions import NO_CAPTIONS, Captions
from .tables import Variable, to_dataset, to_frame
from .time_frame import TimeFrame

if TYPE_CHECKING:
    import pandas
    import xarray

# These fields have a last axis of conditions.
_OF_EACH = ("baseline", "baseline_se", "amplitude", "amplitude_se", "peak_time", "peak_time_se")
_DIFFERENCES = ("amplitude_change", "amplitude_change_se", "peak_shift", "peak_shift_se")
OF_CONDITIONS = (*_OF_EACH, *_DIFFERENCES)


class ComparisonDetails(NamedTuple):
    """What was compared, and how."""

    name: str | None
    labels: Labels | None
    period: float
    harmonics: int
    trend: int
    regressors: int
    has_subjects: bool
    sims: int
    stop_after: int | None
    time_frame: TimeFrame
    has_positions_as_times: bool  # since neither the argument times nor the labels of x gave any
    span: float  # from the first time to the last, in the longest series
    do_clocks_change: bool
    similar_labels: tuple[str, str] | None  # two conditions that differ only in spaces or case

    # These have one value for each series; see DesignFacts in the core.
    failure_reason: IntOrArray
    units: Array  # the number of values or of subjects, along a last axis of conditions
    subjects: IntOrArray
    cells_left_out: IntOrArray  # the subjects' cycles, each in one condition, that cannot be fitted
    least_degrees: FloatOrArray
    least_pvalue: FloatOrArray
    flips_signs: BoolOrArray
    has_confounded_regressor: BoolOrArray

    # The checks of the residuals, as in CycleDetails. A large batch has them for only some series.
    scores: dict[str, FloatOrArray]
    checked_degrees: FloatOrArray  # the most that a condition has, with replicates counted once

    # For one testable series, the fields of a Curve, whose groups and cycles are the conditions'.
    curve: dict[str, Floats] | None

    captions: Captions = NO_CAPTIONS


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class CycleComparison(ResultForEachSeries[ComparisonDetails]):
    """The result of `compare_cycles`. It is immutable, can be pickled, and prints as a report.

    For many series, the fields are shaped as the other axes of ``x``. The estimates have a further,
    last axis with an entry for each condition. Times are in the unit of ``times``, or in days for
    dates and durations.

    Attributes
    ----------
    statistic : float
        How much the conditions' cycles differ, from 0 to 1, or NaN if the series cannot be tested.
        For two conditions with the same times and no subjects, it is the fraction of a shared
        cycle's residual sum of squares that separate cycles remove.
    pvalue, pvalue_se, qvalue, sims, exact, nobs
        As in `CycleTest`.
    conditions : tuple
        The labels of the conditions. The first is the reference.
    baseline, amplitude, peak_time : numpy.ndarray
        Each condition's mean baseline, half the range of its cycle, and the time of its maximum
        from 0 up to the period. With subjects, they describe the mean of the subjects' cycles.
    amplitude_change, peak_shift : numpy.ndarray
        The differences from the reference, which are 0 for the reference itself. A shift lies
        within half a period of 0, and is positive if the peak comes later than the reference's.
    baseline_se, amplitude_se, peak_time_se, amplitude_change_se, peak_shift_se : numpy.ndarray
        Standard errors. Those of peak times and shifts hold only for clear cycles.
    origin : numpy.datetime64 or None
        As in `CycleTest`.

    Examples
    --------
    >>> hours, diet = np.tile(np.arange(0, 24, 2), 2), np.repeat(["chow", "fat"], 12)
    >>> x = np.where(diet == "fat", 2, 3) * np.cos(2 * np.pi * (hours - 6) / 24)
    >>> result = ts.compare_cycles(x, hours, conditions=diet, period=24, sims=0)
    >>> result.conditions, result.amplitude.round(6), result.amplitude_change.round(6)
    (('chow', 'fat'), array([3., 2.]), array([ 0., -1.]))
    """

    statistic: FloatOrArray
    pvalue: FloatOrArray
    pvalue_se: FloatOrArray
    qvalue: FloatOrArray
    conditions: tuple[Hashable, ...]
    baseline: Floats
    baseline_se: Floats
    amplitude: Floats
    amplitude_se: Floats
    peak_time: Floats
    peak_time_se: Floats
    amplitude_change: Floats
    amplitude_change_se: Floats
    peak_shift: Floats
    peak_shift_se: Floats
    sims: IntOrArray
    exact: BoolOrArray
    nobs: IntOrArray
    _details: ComparisonDetails

    _DETAILS = ComparisonDetails
    _COLUMNS = ("statistic", "pvalue", "pvalue_se", "qvalue", "sims", "exact", "nobs")

    @property
    def origin(self) -> Any:
        """The date of time 0 for each series, or None unless the times are dates.

        Examples
        --------
        >>> times = np.datetime64("2024-03-01T09") + np.arange(24) * np.timedelta64(4, "h")
        >>> x = np.cos(np.arange(24.0)) + np.arange(24) % 3
        >>> halves = np.arange(24) // 12
        >>> print(ts.compare_cycles(x, times, conditions=halves, period="1D", sims=0).origin)
        2024-03-01T00:00:00
        """
        return self._details.time_frame.origins(self._shape())

    def to_frame(self) -> "pandas.DataFrame":
        """Return a table with one row for each series, under the labels that the input had.

        Returns
        -------
        pandas.DataFrame
            The fields of the test, and a column for each estimate and condition, such as
            ``amplitude_treated`` and ``peak_shift_se_treated``. The reference has no columns of
            differences.

        Examples
        --------
        >>> hours, diet = np.tile(np.arange(0, 24, 2), 2), np.repeat(["chow", "fat"], 12)
        >>> x = np.cos(2 * np.pi * (hours - np.where(diet == "fat", 9, 6)) / 24)
        >>> result = ts.compare_cycles(x, hours, conditions=diet, period=24, sims=0)
        >>> result.to_frame()[["peak_time_chow", "peak_shift_fat"]].round(6)
           peak_time_chow  peak_shift_fat
        0             6.0             3.0
        """
        columns = self._columns()
        for field in OF_CONDITIONS:
            for number, label in enumerate(self._distinct_names()):
                if number > 0 or field in _OF_EACH:
                    columns[f"{field}_{label}"] = getattr(self, field)[..., number]
        return to_frame(columns, self._details.labels, self._shape(), self._details.name)

    def to_xarray(self) -> "xarray.Dataset":
        """Return the fields over the other dimensions and coordinates that the input had.

        Returns
        -------
        xarray.Dataset
            A variable for each field. The estimates lie along the dimension ``condition``.

        Examples
        --------
        >>> halves = np.repeat(["early", "late"], 15)
        >>> result = ts.compare_cycles(ts.datasets.garma_series(), conditions=halves, period=5)
        >>> dict(result.to_xarray().sizes)
        {'series': 16, 'condition': 2}
        """
        fields: dict[str, Variable] = {name: ((), each) for name, each in self._columns().items()}
        fields |= {name: (("condition",), getattr(self, name)) for name in OF_CONDITIONS}
        is_plain = len(set(map(type, self.conditions))) == 1 and np.ndim(self.conditions[0]) == 0  # type: ignore[arg-type]
        labels: Any = list(self.conditions) if is_plain else self._distinct_names()
        return to_dataset(fields, {"condition": labels}, self._details.labels, self._shape())

    def _distinct_names(self) -> list[str]:
        """Return the labels as text, after their positions if two columns would share a name."""
        names = [str(label) for label in self.conditions]
        columns = {f"{field}_{name}" for field in OF_CONDITIONS for name in names}
        if len(columns) == len(OF_CONDITIONS) * len(names):
            return names
        return [f"{number}_{name}" for number, name in enumerate(names)]

    def _columns(self) -> dict[str, Any]:
        return super()._columns() | self._details.time_frame.own_origins(self._shape())
