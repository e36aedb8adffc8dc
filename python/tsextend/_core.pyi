# The compiled core, the same at every SIMD level. Time is the last axis of every array, and results
# have one series a row. `workers` is 0 for the default and -1 for all cores.

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._input.scalars import Key, Model
from ._input.slips import FillValues
from ._spectrum.settings import Settings

_Input: TypeAlias = NDArray[Any]
_Floats: TypeAlias = NDArray[np.float64]
_Progress: TypeAlias = Callable[[float], None] | None

BLOCK_SIZE: int

def supported_levels() -> list[str]: ...
def require_memory(size: float, what: str, /) -> None: ...
def find_fill_values(x: _Input, limits: bool, workers: int, /) -> FillValues: ...
def autocovariance(model: Model, lags: int, correlation: bool, /) -> _Floats: ...
def covariance_matrix(
    model: Model, conditions: _Input, free: int, correlation: bool, workers: int, /
) -> _Floats: ...
def log_density(
    model: Model, x: _Input, cond: _Input | None, workers: int, /
) -> tuple[_Floats, FillValues, int]: ...
def residuals(model: Model, x: _Input, workers: int, /) -> tuple[_Floats, FillValues]: ...
def predict(model: Model, x: _Input, workers: int, /) -> tuple[_Floats, _Floats]: ...
def simulate(
    model: Model,
    key: Key,
    first_row: int,
    rows: int,
    length: int,
    condvals: _Input | None,
    workers: int,
    /,
) -> _Floats: ...
def log_probability(
    model: Model,
    x: _Input,
    lower: _Input | None,
    cond: _Input | None,
    options: tuple[Key, float, bool, int, bool],
    workers: int,
    progress: _Progress,
    /,
) -> tuple[_Floats, _Floats, int]: ...
def intensity(
    x: _Input, centred: bool, scaled: bool, frequencies: int, workers: int, /
) -> _Floats: ...
def spectrum_test(
    x: _Input, settings: Settings, frequencies: int, kept_draws: int, progress: _Progress, /
) -> dict[str, NDArray[Any]]: ...

# For tests of the kernels.
def permutations(key: Key, size: int, count: int, /) -> NDArray[np.int64]: ...
def screen_draws(x: _Input, settings: Settings, /) -> _Floats: ...
def group_limits(root: str, /) -> tuple[float, float]: ...
def lane_transform(x: _Input, /) -> tuple[NDArray[np.complex128], float]: ...
def truncated_normal(lower: float, upper: float, share: float, single: bool, /) -> list[float]: ...
