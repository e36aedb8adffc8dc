# The compiled core, the same at every SIMD level. Time is the last axis of every array, and results
# have one series a row. `workers` is None for the default and -1 for all cores.

from collections.abc import Sequence
from typing import Any, TypeAlias

from ._base.types import Array, Floats, ProgressCallback
from ._cycle.difference import ComparedModel
from ._cycle.search import CycleSearch
from ._cycle.statistic import Search
from ._engine.draws import Counts, Draws
from ._fit.settings import FitOptions
from ._garma.probability import BoxOptions
from ._input.arguments.models import Model, Models
from ._input.arguments.samples import Covariates
from ._input.values.fill_values import FillValues
from ._input.values.scalars import Key
from ._results.filtering import ArimaModels
from ._spectrum.statistic import FourierMaximum

_Models: TypeAlias = Model | Models  # the latter in the shape of the batch
_Progress: TypeAlias = ProgressCallback | None

BLOCK_SIZE: int
FEW_EXCEEDANCES: int
LEAST_PVALUE: float
MAX_FIT_ORDER: int

def supported_levels() -> list[str]: ...
def require_memory(size: float, what: str, /) -> None: ...
def find_fill_values(x: Array, limits: bool, workers: int | None, /) -> FillValues: ...
def check_models(models: Models, workers: int | None, /) -> None: ...
def autocovariance(
    model: _Models, lags: int, correlation: bool, workers: int | None, /
) -> Floats: ...
def covariance_matrix(
    model: Model, conditions: Array, free: int, correlation: bool, workers: int | None, /
) -> Floats: ...
def log_density(
    model: _Models, x: Array, cond: Array | None, workers: int | None, /
) -> tuple[Floats, FillValues, int]: ...
def residuals(model: _Models, x: Array, workers: int | None, /) -> tuple[Floats, FillValues]: ...
def predict(model: _Models, x: Array, workers: int | None, /) -> tuple[Floats, Floats]: ...
def simulate(
    model: _Models,
    key: list[int],
    first_row: int,
    rows: int,
    length: int,
    condvals: Array | None,
    workers: int | None,
    /,
) -> Floats: ...
def log_probability(
    model: _Models,
    x: Array,
    lower: Array | None,
    cond: Array | None,
    options: BoxOptions,
    workers: int | None,
    progress: _Progress,
    /,
) -> tuple[Floats, Floats, int]: ...
def fit_arima(
    x: Array, exog: Sequence[Array], options: FitOptions, progress: _Progress, /
) -> dict[str, Array]: ...
def fit_nanoseconds(length: int, options: FitOptions, /) -> float: ...
def filter_arima(
    models: ArimaModels,
    x: Array,
    exog: Sequence[Array],
    lengths: Array | None,
    wanted: set[str],
    workers: int | None,
    /,
) -> dict[str, Array]: ...
def forecast_arima(
    models: ArimaModels,
    endings: Array,
    sizes: Array,
    exog: Sequence[Array],
    steps: int,
    paths: tuple[int, Key] | None,
    workers: int | None,
    /,
) -> dict[str, Array]: ...
def number_series_from(first: int, /) -> None: ...
def intensity(
    x: Array, centred: bool, scaled: bool, frequencies: int, workers: int | None, /
) -> Floats: ...
def spectrum_test(
    x: Array, statistic: FourierMaximum, draws: Draws, frequencies: int, progress: _Progress, /
) -> Counts: ...

FOR_NOTES: list[str]  # the columns of the table "for_notes"

def cycle_test(
    x: Array,
    covariates: Covariates,
    search: Search,
    draws: Draws,
    wants_curve: bool,
    progress: _Progress,
    /,
) -> Counts: ...
def cycle_work(x: Array, covariates: Covariates, search: Search, /) -> tuple[int, float]: ...
def find_cycles(
    x: Array,
    covariates: Covariates,
    search: Search,
    limits: CycleSearch,
    draws: Draws,
    wants_curve: bool,
    progress: _Progress,
    /,
) -> dict[str, Any]: ...
def compare_cycles(
    x: Array,
    covariates: Covariates,
    model: ComparedModel,
    draws: Draws,
    wants_curve: bool,
    progress: _Progress,
    /,
) -> Counts: ...
def comparison_nanoseconds(length: int, model: ComparedModel, /) -> float: ...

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
