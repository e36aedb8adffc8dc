"""What labels add to a call."""

from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from jobs import noise
from measure import duration, interleaved, table
from peers import MODEL

import tsextend as ts


def forms(length: int) -> dict[str, Any]:
    values = noise(length)
    declared = pd.date_range("2000", periods=length, freq="min")
    read = pd.DatetimeIndex(declared, freq=None)
    return {
        "NumPy array": values,
        "pandas, default index": pd.Series(values),
        "pandas, declared frequency": pd.Series(values, declared),
        "pandas, dates to check": pd.Series(values, read),
        "pandas, floats to check": pd.Series(values, 0.1 * np.arange(length)),
        "xarray, dates to check": xr.DataArray(values, {"time": read}),
    }


def cost(options: Namespace) -> None:
    def many(x: Any) -> None:
        for _ in range(100):
            ts.dGARMA(x, log=True, workers=1, **MODEL)

    def rows() -> Iterator[list[str]]:
        short, long = forms(30), forms(10**6)
        small = interleaved(*(partial(many, x) for x in short.values()), rounds=100)
        calls = [partial(ts.dGARMA, x, log=True, workers=1, **MODEL) for x in long.values()]
        one_pass, *large = interleaved(partial(np.diff, np.arange(10**6)), *calls, rounds=100)
        for name, of_few, of_many in zip(short, small, large, strict=True):
            passes = f"{max(0, of_many - large[0]) / one_pass:.1f}"
            yield [name, duration(of_few / 100), duration(of_many), passes]

    table("Labels", ("Input", "m = 30", "m = 10⁶", "Added, in passes of `np.diff`"), rows())
