"""Checks the arguments of `ARMA_fit`."""

from typing import NamedTuple

from .._base.messages import shown
from .._base.types import Arguments
from .._input.arguments.series import Series
from .._input.values.scalars import MAX_COUNT, Key, as_integer, as_key, as_real
from .._input.values.units import in_unit
from .._results.arma_fit import CRITERIA
from .._simd import core

MAX_STARTS = 10_000


class FitOptions(NamedTuple):
    """Which models to fit, and how to search. The core reads these fields by name."""

    ar_orders: list[int]  # rising
    ma_orders: list[int]
    mean: float | None
    starts: int | None
    criterion: int  # its place in CRITERIA
    key: Key
    workers: int | None

    @property
    def least_values(self) -> int:
        """The fewest observed values that the smallest of the models needs."""
        return self.ar_orders[0] + self.ma_orders[0] + (self.mean is None) + 3

    def work(self, length: int) -> float:
        """Return roughly the nanoseconds that one series takes."""
        return core.fit_nanoseconds(length, self.ar_orders[-1], self.ma_orders[-1], self.starts)


def as_options(series: Series, given: Arguments, workers: int | None) -> FitOptions:
    """Check the arguments against each other and the series."""
    ar_orders, ma_orders = _orders(given.p, "p"), _orders(given.q, "q")
    if ar_orders[-1] + ma_orders[-1] > core.MAX_FIT_ORDER:
        raise ValueError(
            f"p + q reaches {ar_orders[-1] + ma_orders[-1]:,}, but can be at most "
            f"{core.MAX_FIT_ORDER} in a fit; use lower orders, and remove a long season first"
        )
    if not (isinstance(given.criterion, str) and given.criterion.lower() in CRITERIA):
        raise ValueError(f"criterion must be 'aic', 'aicc' or 'bic', not {shown(given.criterion)}")
    mean, starts = given.mean, given.starts
    return FitOptions(
        ar_orders=list(ar_orders),
        ma_orders=list(ma_orders),
        mean=None if mean is None else as_real(in_unit(mean, "mean", series.unit), "mean"),
        starts=None if starts is None else as_integer(starts, "starts", 1, MAX_STARTS),
        criterion=CRITERIA.index(given.criterion.lower()),
        key=as_key(given.rng),
        workers=workers,
    )


def _orders(value: object, name: str) -> range:
    if isinstance(value, tuple | list) or getattr(value, "ndim", 0) > 0:
        raise TypeError(
            f"{name}={shown(value)} is ambiguous: it could be a range, some orders or the order of "
            f"an ARIMA model. Pass p and q separately, each as a number or a range such as range(4)"
        )
    if not isinstance(value, range):
        order = as_integer(value, name, 0, MAX_COUNT)
        return range(order, order + 1)
    if not value or min(value[0], value[-1]) < 0:
        raise ValueError(f"{name} must hold orders from 0 up, such as range(4), not {value}")
    return value if value.step > 0 else value[::-1]
