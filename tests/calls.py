"""Every public function that can run on one series of six values, and what such calls warn of."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import tsextend as ts

VALUES = [1, 7, 3, 9, 2, 8]
GAPPY = [1, 7, np.nan, 9, 2, 8]


def plotted(x):
    return ts.plot(x, ax=Figure().subplots()).axes[0].lines[0].get_ydata()


def predicted(x, **options):
    """Return the predicted means, of complete series too."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "x has no missing values")
        return ts.ARMA_predict(x, **({"ar": 0.5} | options))[0]


FUNCTIONS = {
    "dGARMA": lambda x: ts.dGARMA(x, mean=5, ar=0.5, log=True),
    "pGARMA": lambda x: ts.pGARMA(x, mean=5, ar=0.5, log=True),
    "pGARMA lower": lambda x: ts.pGARMA([10] * 6, lower=x, mean=5, ar=0.5, log=True),
    "rGARMA": lambda x: ts.rGARMA(2, 6, x, ar=0.5, rng=1),
    "ARMA_var": lambda x: ts.ARMA_var(6, x, ar=0.5),
    "ARMA_predict": predicted,
    "ARMA_residuals": lambda x: ts.ARMA_residuals(x, ar=0.5),
    "intensity": lambda x: ts.intensity(x, scaled=False).values,
    "spectrum_test": lambda x: ts.spectrum_test(x).null_distribution,
    "cycle_test": lambda x: ts.cycle_test(x, periods=3, sims=99, rng=1).null_distribution,
    "distributed.cycle_test": lambda x: (
        ts.distributed.cycle_test(x, periods=3, sims=99, rng=1).power
    ),
    "find_cycles": lambda x: ts.find_cycles(x, max_cycles=1, rng=1).residuals,
    "ARIMA_fit": lambda x: ts.ARIMA_fit(x, (1, 0, 0)).forecast(2).mean,
    "ARMA_fit": lambda x: ts.ARMA_fit(x, 1).ar,
    "distributed.ARMA_fit": lambda x: ts.distributed.ARMA_fit(x, 1).ar,
    "distributed.spectrum_test": lambda x: ts.distributed.spectrum_test(x).null_distribution,
    "distributed.rGARMA": lambda x: ts.distributed.rGARMA(2, 6, x, ar=0.5, rng=1).compute(),
    "plot": plotted,
}

OF_DATA = [name for name in FUNCTIONS if name != "pGARMA lower"]
ON_A_GRID = [name for name in OF_DATA if "cycle" not in name]
every_function = pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)


def the_warning(function, *arguments, **options):
    """Return the result and the text of a call's one warning, which must point at the caller."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = function(*arguments, **options)
    assert len(caught) == 1, [str(each.message) for each in caught]
    assert "tsextend" not in caught[0].filename.rsplit("/", 3)[-3:]
    assert "tests" in caught[0].filename
    return result, str(caught[0].message)


def pasted(message, value):
    """Run the code that a message shows, with `value` as the argument that it names."""
    (code,) = re.findall(r"`([^`]*)`", message)
    return eval(code, {"x": value, "condvals": value, "np": np, "pd": pd})
