"""Defines the result of `find_cycles`."""

import dataclasses
import enum
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._base.labels import Labels
from .._base.libraries import required
from .._base.types import Array, BoolOrArray, FloatOrArray, Floats, IntOrArray
from .base import ResultForEachSeries
from .cycle_details import CycleDetails
from .fitted_cycles import FittedCycles
from .portable import storable
from .tables import Variable, to_dataset, to_frame

if TYPE_CHECKING:
    import pandas
    import xarray

# These fields have a last axis of cycles.
OF_CYCLES = (
    "period",
    "frequency",
    "amplitude",
    "peak_time",
    "period_se",
    "amplitude_se",
    "peak_time_se",
    "pvalue",
)


class SearchEnd(enum.IntEnum):
    """Why a search ended. The core gives these numbers, and results store them."""

    UNTESTABLE = 0
    NOT_SIGNIFICANT = 1
    MAX_CYCLES = 2
    TOO_FEW_VALUES = 3
    EXACT_FIT = 4
    RANGE_FULL = 5


class Relation(enum.IntEnum):
    """What a cycle is to an earlier one; see cpp/cycle/several/relations.hpp."""

    NONE = 0
    HARMONIC = 1
    SUBHARMONIC = 2
    ALIAS = 3
    NEIGHBOUR = 4


@storable
class Step(NamedTuple):
    """One test in the search of a single series."""

    power: Floats  # at each trial frequency
    critical_value: float  # at the level alpha


class CycleSetDetails(NamedTuple):
    """How the search went."""

    last_test: CycleDetails  # its curve is that of the joint fit
    alpha: float
    end: IntOrArray  # a SearchEnd
    may_be_red_noise: BoolOrArray  # whether red noise does as well as the last few cycles

    # These have a last axis of cycles.
    relation: Array  # a Relation
    related_cycle: Array  # the position of the earlier cycle
    multiple: Array  # the ratio of their frequencies, or the harmonic of which this is an alias
    rival: Floats  # the frequency of an alias that fitted about as well when the cycle was found
    groups_score: Floats  # a normal deviate for a difference between the groups' own cycles

    # These are kept for a single series.
    frequencies: Floats | None
    steps: list[Step]

    @property
    def name(self) -> str | None:
        """What the data is called."""
        return self.last_test.name

    @property
    def labels(self) -> Labels | None:
        """The labels of the series."""
        return self.last_test.labels


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class CycleSet(ResultForEachSeries[CycleSetDetails], FittedCycles):
    """The result of `find_cycles`. It is immutable, can be pickled, and prints as a report.

    For many series, the fields are shaped as the other axes of ``x``. Those that describe cycles
    have a further, last axis of length ``max_cycles``. It holds the cycles in the order in which
    they were found, and then NaN. Times are in the unit of ``times``, or in days for dates and
    durations.

    Attributes
    ----------
    count, nobs : int
        The number of cycles that were found, and the number of observed values.
    period, frequency, amplitude, peak_time : numpy.ndarray
        As in `CycleTest`, from the joint fit of all the cycles. The peak time is that of the peak
        nearest the weighted mean time.
    period_se, amplitude_se, peak_time_se : numpy.ndarray
        Their standard errors, which allow for the error of every frequency.
    pvalue : numpy.ndarray
        The p-value of the step that found each cycle.
    next_pvalue : float
        The p-value of the step that ended the search. It is NaN if no such test was made, as when
        ``max_cycles`` cycles were found. The report then says why.
    fitted, residuals : numpy.ndarray or None
        For one series, the whole fitted model at each value, and the value less that. They are in
        the order of ``x``, with NaN at its gaps.
    origin : numpy.datetime64 or None
        As in `CycleTest`.

    Examples
    --------
    >>> found = ts.find_cycles(ts.datasets.sunspots(), max_cycles=2, sims=999, rng=1)
    >>> found.count, found.period.round(1)
    (2, array([11., 10.]))
    """

    count: IntOrArray
    nobs: IntOrArray
    period: Floats
    frequency: Floats
    amplitude: Floats
    peak_time: Floats
    period_se: Floats
    amplitude_se: Floats
    peak_time_se: Floats
    pvalue: Floats
    next_pvalue: FloatOrArray
    _details: CycleSetDetails

    _DETAILS = CycleSetDetails
    _COLUMNS = ("count", "nobs", "next_pvalue")

    @property
    def origin(self) -> Any:
        """The date of time 0 for each series, or None unless the times are dates.

        Examples
        --------
        >>> times = np.datetime64("2024-03-01T09") + np.arange(24) * np.timedelta64(4, "h")
        >>> x = np.cos(np.arange(24.0)) + np.arange(24) % 3
        >>> print(ts.find_cycles(x, times, sims=99, rng=1).origin)
        2024-03-01T00:00:00
        """
        return self._details.last_test.time_frame.origins(self._shape())

    def to_frame(self) -> "pandas.DataFrame":
        """Return a table with one row for each cycle that was found.

        Returns
        -------
        pandas.DataFrame
            The estimates and the p-value of each cycle. The last level of the index numbers the
            cycles of a series from 1. For many series, their labels come before it, and a series
            without any cycle has no row.

        Examples
        --------
        >>> found = ts.find_cycles(ts.datasets.sunspots(), max_cycles=1, rng=1)
        >>> found.to_frame()[["period", "pvalue"]].round(4)
                period  pvalue
        cycle
        1      10.9992  0.0001
        """
        pandas, shape = required("pandas", "to_frame"), self._shape()
        rows, cycles = np.nonzero(~np.isnan(self.period).reshape(-1, self.period.shape[-1]))
        columns = {name: getattr(self, name)[~np.isnan(self.period)] for name in OF_CYCLES}
        index = pandas.Index(cycles + 1, name="cycle")
        if shape:
            own = self._details.last_test.time_frame.own_origins(shape)
            columns |= {name: np.ravel(values)[rows] for name, values in own.items()}
            series = to_frame({"count": self.count}, self._details.labels, shape, None).index[rows]
            levels = [series.get_level_values(i) for i in range(series.nlevels)]
            index = pandas.MultiIndex.from_arrays([*levels, index])
        return pandas.DataFrame(columns, index=index)

    def to_xarray(self) -> "xarray.Dataset":
        """Return the fields over the other dimensions and coordinates that the input had.

        Returns
        -------
        xarray.Dataset
            A variable for each field. The cycles lie along the dimension ``cycle``, from 1 up.

        Examples
        --------
        >>> dict(ts.find_cycles(ts.datasets.garma_series(), rng=1).to_xarray().sizes)
        {'series': 16, 'cycle': 5}
        """
        columns = self._columns() | self._details.last_test.time_frame.own_origins(self._shape())
        fields: dict[str, Variable] = {name: ((), each) for name, each in columns.items()}
        fields |= {name: (("cycle",), getattr(self, name)) for name in OF_CYCLES}
        cycles = {"cycle": np.arange(1, self.period.shape[-1] + 1)}
        return to_dataset(fields, cycles, self._details.labels, self._shape())

    def _test_details(self) -> CycleDetails:
        return self._details.last_test

    def _frequencies(self) -> list[float]:
        return list(self.frequency[: self.count])
