# The compiled core, the same at every SIMD level. Time is the last axis of every array, and results
# have one series a row. `workers` is None for the default and -1 for all cores.

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._cycle.statistic import Search
from ._engine.draws import Counts, Draws
from ._fit.settings import FitOptions
from ._garma.probability import BoxOptions
from ._garma.simulation import Rows
from ._input.models import Model, Models
from ._input.slips import FillValues
from ._spectrum.statistic import FourierMaximum

_Input: TypeAlias = NDArray[Any]
_Floats: TypeAlias = NDArray[np.float64]
_Models: TypeAlias = Model | Models  # the latter in the shape of the batch
_Progress: TypeAlias = Callable[[float], None] | None

BLOCK_SIZE: int
FEW_EXCEEDANCES: int
LEAST_PVALUE: float
MAX_FIT_ORDER: int

def supported_levels() -> list[str]: ...
def require_memory(size: float, what: str, /) -> None: ...
def find_fill_values(x: _Input, limits: bool, workers: int | None, /) -> FillValues: ...
def check_models(models: Models, workers: int | None, /) -> None: ...
def autocovariance(
    model: _Models, lags: int, correlation: bool, workers: int | None, /
) -> _Floats: ...
def covariance_matrix(
    model: Model, conditions: _Input, free: int, correlation: bool, workers: int | None, /
) -> _Floats: ...
def log_density(
    model: _Models, x: _Input, cond: _Input | None, workers: int | None, /
) -> tuple[_Floats, FillValues, int]: ...
def residuals(model: _Models, x: _Input, workers: int | None, /) -> tuple[_Floats, FillValues]: ...
def predict(model: _Models, x: _Input, workers: int | None, /) -> tuple[_Floats, _Floats]: ...
def simulate(
    model: _Models, rows: Rows, condvals: _Input | None, workers: int | None, /
) -> _Floats: ...
def log_probability(
    model: _Models,
    x: _Input,
    lower: _Input | None,
    cond: _Input | None,
    options: BoxOptions,
    workers: int | None,
    progress: _Progress,
    /,
) -> tuple[_Floats, _Floats, int]: ...
def fit_arma(x: _Input, options: FitOptions, progress: _Progress, /) -> dict[str, NDArray[Any]]: ...
def intensity(
    x: _Input, centred: bool, scaled: bool, frequencies: int, workers: int | None, /
) -> _Floats: ...
def spectrum_test(
    x: _Input, statistic: FourierMaximum, draws: Draws, frequencies: int, progress: _Progress, /
) -> Counts: ...
def cycle_test(
    x: _Input,
    times: _Input,
    errors: _Input | None,
    groups: _Input | None,
    search: Search,
    draws: Draws,
    wants_curve: bool,
    progress: _Progress,
    /,
) -> Counts: ...
def cycle_work(
    x: _Input, times: _Input, has_errors: bool, search: Search, /
) -> tuple[int, float]: ...

# One series' count, which joins ranges of permutations by the stopping rule.
class Count:
    def __init__(self, draws: Draws, total: int, is_enumerated: bool, /) -> None: ...
    @property
    def draws(self) -> int: ...
    @property
    def exceedances(self) -> int: ...
    @property
    def end(self) -> int: ...
    @property
    def is_finished(self) -> bool: ...
    @property
    def is_rare(self) -> bool: ...
    @property
    def wanted(self) -> int | None: ...
    def round_end(self, least: int, /) -> int: ...
    def add(self, wanted: int | None, draws: int, exceedances: int, /) -> bool: ...
