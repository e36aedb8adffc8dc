"""Checks the arguments of `ARMA_fit` and `ARIMA_fit`."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from .._base.durations import DAY, Step
from .._base.messages import counted, shown
from .._base.types import Arguments
from .._input.arguments.panel import Panel
from .._input.values.scalars import MAX_COUNT, Key, as_flag, as_integer, as_key, as_real
from .._input.values.units import in_unit
from .._results.arma_fit import CRITERIA
from .._simd import core

MAX_STARTS = 10_000

# The filter's memory grows as the square of the longest lag. docs/fitting.md states these limits.
_LONGEST_LAG = 800
_MOST_SEASONAL_ORDER = 10
_MOST_DIFFERENCES = 3

# A search offers two seasonal coefficients of each kind up to this season, and one beyond it.
_SHORT_SEASON = 24

_USUAL_SEASONS: dict[Step | None, int] = {
    (1, "month"): 12,
    (3, "month"): 4,
    (DAY, "second"): 7,
    (3600, "second"): 24,
}


class FitOptions(NamedTuple):
    """Which models to fit, and how to search. The core reads these fields by name."""

    orders: list[list[int]]  # those on offer for p, q, P, Q, d and D, each rising
    mean: float | None  # of a series that is not differenced, if it is known
    starts: int | None
    criterion: int  # its place in CRITERIA
    key: Key
    workers: int | None
    season: int = 1
    is_stepwise: bool = False
    has_drift: bool | None = False  # None leaves it to the criterion
    falls_back: bool = False

    def least_values(self, regressors: int) -> int:
        """Return the fewest observed values that the smallest of the models needs."""
        *coefficients, d, seasonal_d = (offered[0] for offered in self.orders)
        has_constant = self.has_drift is True if d + seasonal_d else self.mean is None
        reach = self.season * max(coefficients[2:]) + 1
        return (
            d
            + self.season * seasonal_d
            + max(sum(coefficients) + has_constant + regressors + 3, reach)
        )


def arma_options(panel: Panel, given: Arguments, workers: int | None) -> FitOptions:
    """Check the arguments of `ARMA_fit` against each other and the series."""
    ar_orders, ma_orders = _orders(given.p, "p"), _orders(given.q, "q")
    if ar_orders[-1] + ma_orders[-1] > core.MAX_FIT_ORDER:
        raise ValueError(
            f"p + q reaches {ar_orders[-1] + ma_orders[-1]:,}, but can be at most "
            f"{core.MAX_FIT_ORDER} in a fit; use lower orders, and ARIMA_fit for a long season"
        )
    mean = (
        None
        if given.mean is None
        else as_real(in_unit(given.mean, "mean", panel.series.unit), "mean")
    )
    return _options([ar_orders, ma_orders, *[range(1)] * 4], mean, given, workers)


def arima_options(panel: Panel, given: Arguments, workers: int | None) -> FitOptions:
    """Check the arguments of `ARIMA_fit` against each other and the series."""
    p, d, q = _three(given.order, "order", "pdq")
    seasonal, season = given.seasonal_order, given.season
    if isinstance(seasonal, Sequence) and len(seasonal) == 4:
        *seasonal, own = seasonal
        own = as_integer(own, "the season in seasonal_order", 0, MAX_COUNT)
        if own and season is not None and own != season:
            raise ValueError(f"seasonal_order has a season of {own}, but {season=}; give only one")
        season = own or season
    if seasonal is None and given.order is not None:
        seasonal = (0, 0, 0)
    of_season = _three(seasonal, "seasonal_order", "PDQ")
    season = _season(season, panel, of_season)
    is_stepwise = None in (p, q) or (season > 1 and None in of_season[::2])
    most = 0 if season == 1 else 2 if season <= _SHORT_SEASON else 1
    usual = (
        range(6),
        range(6),
        range(most + 1),
        range(most + 1),
        range(3),
        range(1 + (season > 1)),
    )
    asked = (p, q, of_season[0], of_season[2], d, of_season[1])
    orders = [default if own is None else own for own, default in zip(asked, usual, strict=True)]
    _require_within_limits(orders, season)
    constant = None if given.constant is None else as_flag(given.constant, "constant")
    if constant and orders[4][0] + orders[5][0] > 1:
        raise ValueError(
            "constant=True with d + D above 1 would fit a quadratic trend; leave it out, or "
            "pass that trend in exog"
        )
    is_chosen = any(len(each) > 1 for each in orders)
    return _options(orders, 0.0 if constant is False else None, given, workers)._replace(
        season=season,
        is_stepwise=is_stepwise,
        has_drift=constant if is_chosen else bool(constant),
        falls_back=is_chosen,
    )


def _options(
    orders: list[range], mean: float | None, given: Arguments, workers: int | None
) -> FitOptions:
    if not (isinstance(given.criterion, str) and given.criterion.lower() in CRITERIA):
        raise ValueError(f"criterion must be 'aic', 'aicc' or 'bic', not {shown(given.criterion)}")
    starts = None if given.starts is None else as_integer(given.starts, "starts", 1, MAX_STARTS)
    criterion = CRITERIA.index(given.criterion.lower())
    return FitOptions(list(map(list, orders)), mean, starts, criterion, as_key(given.rng), workers)


def _season(given: object, panel: Panel, orders: list[range | None]) -> int:
    """Return the season. One that only the labels suggest is 1 unless the series are longer."""
    length, is_needed = panel.series.length, any(each and each[-1] for each in orders)
    if given is None:
        season = _USUAL_SEASONS.get(panel.step(), 1)
        if season >= length and not is_needed:
            return 1
    else:
        season = as_integer(given, "season", 1, MAX_COUNT)
    if season == 1 and is_needed:
        raise ValueError(
            "seasonal_order needs a season of at least 2 values; pass season, such as 12 "
            "for monthly values"
        )
    if season >= max(length, 2):
        raise ValueError(
            f"a season of {season:,} values is too long for series of {counted(length, 'value')}; "
            "fit longer series, or pass season=1" + panel.series.axis_hint(at_least=season + 1)
        )
    return season


def _require_within_limits(orders: list[range], season: int) -> None:
    p, q, seasonal_p, seasonal_q, d, seasonal_d = (each[-1] for each in orders)
    for name, value, most in (
        ("p + q + P + Q", p + q + seasonal_p + seasonal_q, core.MAX_FIT_ORDER),
        ("P + Q", seasonal_p + seasonal_q, _MOST_SEASONAL_ORDER),
        ("d or D", max(d, seasonal_d), _MOST_DIFFERENCES),
    ):
        if value > most:
            raise ValueError(
                f"{name} reaches {value:,}, but can be at most {most}; use lower orders"
            )
    lag = max(p + d + season * (seasonal_p + seasonal_d), q + season * seasonal_q)
    if lag > _LONGEST_LAG:
        raise ValueError(
            f"with a season of {season:,}, the model would reach back {lag:,} steps, and the limit "
            f"is {_LONGEST_LAG}; use lower seasonal orders, or pass season=1 and put a few sines "
            "and cosines of that period in exog"
        )


def _three(value: Any, name: str, letters: str) -> list[range | None]:
    if value is None:
        return [None] * 3
    if not (isinstance(value, tuple | list) or getattr(value, "ndim", 0) == 1) or len(value) != 3:
        raise TypeError(
            f"{name} must be ({', '.join(letters)}), where each is a number, a range or "
            f"None, not {shown(value)}"
        )
    return [
        None if each is None else _orders(each, letter)
        for each, letter in zip(value, letters, strict=True)
    ]


def _orders(value: object, name: str) -> range:
    if isinstance(value, tuple | list) or getattr(value, "ndim", 0) > 0:
        raise TypeError(
            f"{name}={shown(value)} is ambiguous: it could be a range, some orders or the order of "
            "an ARIMA model. Pass p and q separately, each as a number or a range such as "
            "range(4), or pass (p, d, q) to ARIMA_fit"
        )
    if not isinstance(value, range):
        order = as_integer(value, name, 0, MAX_COUNT)
        return range(order, order + 1)
    if not value or min(value[0], value[-1]) < 0:
        raise ValueError(f"{name} must hold orders from 0 up, such as range(4), not {value}")
    return value if value.step > 0 else value[::-1]
