"""How often ARMA_fit chooses the true orders, and how well the chosen model forecasts."""

import warnings
from argparse import Namespace
from collections.abc import Iterator

import numpy as np
from measure import table
from peers import Floats

import tsextend as ts

SERIES, LATER_VALUES = 200, 100
MODELS: dict[str, dict[str, list[float]]] = {
    "White noise": {"ar": [], "ma": []},
    "AR(1), 0.6": {"ar": [0.6], "ma": []},
    "MA(1), \N{MINUS SIGN}0.95": {"ar": [], "ma": [-0.95]},
    "AR(2), (0.9, \N{MINUS SIGN}0.5)": {"ar": [0.9, -0.5], "ma": []},
    "ARMA(1, 1), 0.7 and 0.4": {"ar": [0.7], "ma": [0.4]},
}


def squared_error(x: Floats, length: int, mean: Floats, ar: Floats, ma: Floats) -> float:
    """Return the mean squared one-step error on the values after the fitted ones."""
    return float(np.mean(ts.ARMA_residuals(x, mean, 1, ar, ma)[:, length:] ** 2))


def auto_arima(x: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Return the orders and models that statsforecast's port of R's auto.arima chooses."""
    from statsforecast.arima import auto_arima_f

    orders, mean = np.zeros((len(x), 2)), np.zeros(len(x))
    ar, ma = np.zeros((2, len(x), 3))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for row, series in enumerate(x):
            fit = auto_arima_f(series, d=0, max_p=3, max_q=3, seasonal=False, approximation=False)
            p, q = orders[row] = fit["arma"][:2]
            ar[row, :p] = [fit["coef"][f"ar{lag + 1}"] for lag in range(p)]
            ma[row, :q] = [fit["coef"][f"ma{lag + 1}"] for lag in range(q)]
            mean[row] = fit["coef"].get("intercept", 0)
    return orders, mean, ar, ma


def choices(options: Namespace) -> None:
    def rows() -> Iterator[list[object]]:
        for number, (name, model) in enumerate(MODELS.items()):
            for length in (100, 300, 1000):
                x = ts.rGARMA(SERIES, length + LATER_VALUES, mean=10, **model, rng=[number, length])
                least = squared_error(x, length, 10, **model)
                fit = ts.ARMA_fit(x[:, :length], range(4), range(4), progress=False)
                ours = np.c_[fit.p, fit.q], fit.mean, fit.ar, fit.ma
                cells = []
                for orders, *fitted in (ours, auto_arima(x[:, :length])):
                    is_true = np.all(orders == [len(model["ar"]), len(model["ma"])], axis=1)
                    cells += [
                        f"{is_true.mean():.0%}",
                        f"{squared_error(x, length, *fitted) - least:.3f}",
                    ]
                yield [name, f"{length:,}", *cells[::2], *cells[1::2]]

    header = ("Truth", "m", "True orders", "AutoARIMA", "Excess squared error", "AutoARIMA")
    table("The choice among p and q from 0 to 3", header, rows())
