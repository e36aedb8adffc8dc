"""Checks the ARMA model of a call, which is one for all series or one for each."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..._base.messages import position, shown, warn
from ..._base.types import Array
from ..._simd import core
from ..containers.axes import aligned, axes_of, warn_if_reordered
from ..containers.quantities import Unit
from ..values.arrays import as_array
from ..values.fill_values import FillValues
from ..values.scalars import MAX_ORDER, REAL_TYPES, as_real
from ..values.units import in_unit
from .series import Series


class Model(NamedTuple):
    """An ARMA model as the core takes it."""

    ar: list[float]
    ma: list[float]
    mean: float
    errorvar: float


class Models(NamedTuple):
    """An array of models. Each field has that shape, plus a last axis of lags or of length 1."""

    ar: Array
    ma: Array
    mean: Array
    errorvar: Array  # NaN where there is no model

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of a result that has one value for each model."""
        return tuple(self.errorvar.shape[:-1])

    def broadcast_to(self, shape: tuple[int, ...]) -> "Models":
        """Broadcast to a shape, without a copy."""
        return Models(*(np.broadcast_to(part, shape + part.shape[-1:]) for part in self))

    def rows(self, first: int, count: int) -> "Models":
        """Return a copy of up to `count` consecutive models, from flat position `first` on."""
        numbers = np.arange(first, min(first + count, math.prod(self.shape)))
        places = np.unravel_index(numbers, self.shape)
        return Models(*(part[places] for part in self))


def as_models(
    ar: object,
    ma: object,
    mean: object = 0.0,
    errorvar: object = 1.0,
    unit: Unit = None,
    owner: str = "x",
    series: Series | None = None,
) -> Model | Models:
    """Return the models as the core takes them, in the unit of the series that `owner` names.

    The core checks that they are stationary. Named axes are put in the order of those of `series`.
    """
    given = ar, ma, mean, errorvar
    if type(mean) not in REAL_TYPES:
        mean = _numbers(in_unit(mean, "mean", unit, owner), "mean")
    if type(errorvar) not in REAL_TYPES:
        errorvar = _numbers(in_unit(errorvar, "errorvar", unit, owner, squared=True), "errorvar")
    ar, ma = _coefficients(ar, "ar"), _coefficients(ma, "ma")
    parts = ar, ma, mean, errorvar
    if np.ndarray in (type(ar), type(ma), type(mean), type(errorvar)):
        return _many(parts, given, series)
    if type(mean) is not int and _is_nan(mean) and all(map(_is_nan, (errorvar, *ar, *ma))):
        return Models(*(np.full(size, math.nan) for size in (len(ar), len(ma), 1, 1)))
    return _one(*parts)


def as_one_model(ar: object, ma: object) -> Model:
    """Return a model of unit variance, for a function that takes no array of them."""
    model = as_models(ar, ma)
    if isinstance(model, Models):
        raise ValueError(
            f"ar and ma give models of shape {model.shape}, but this function takes one; pass "
            "each as one number or a 1-D sequence"
        )
    return model


def joint_shape(
    models: Models, shape: tuple[int, ...], length: int, others: str
) -> tuple[int, ...]:
    """Broadcast the shape of the models against that of a batch of series of this length."""
    try:
        joint = np.broadcast_shapes(models.shape, shape)
    except ValueError:
        fix = "pass one model, or one for each series, with the lags of ar and ma along a last axis"
        if models.shape[-1] == length:
            fix = "a model cannot vary in time, so subtract a varying mean from the series first"
        raise ValueError(
            f"the models have shape {models.shape}, which does not broadcast against {others}, "
            f"{shape}; {fix}"
        ) from None
    means_vary = models.shape == (length,) and models.mean.strides[0] != 0
    if means_vary and length > 1 and math.prod(shape) == 1:
        warn(
            f"mean has {length:,} values, which is the length of the series, but they are taken as "
            f"{length:,} models; a mean that varies in time must be subtracted from the series "
            "first",
            UserWarning,
        )
    return joint


def with_models(
    series: Series, ar: object, ma: object, mean: object = 0.0, errorvar: object = 1.0
) -> tuple[Series, Model | Models]:
    """Broadcast the series and their models against each other."""
    models = as_models(ar, ma, mean, errorvar, series.unit, "x", series)
    if isinstance(models, Model):
        return series, models
    shape = joint_shape(models, series.batch_shape, series.length, "the other axes of x")
    return series.broadcast_to(shape), models.broadcast_to(shape)


def warn_of_noticed_fill_values(
    series: Series, model: Model | Models, noticed: FillValues, workers: int | None
) -> None:
    """Warn of fill values. The filter of one model notices them, but several need a search."""
    if type(model) is Model:
        series.warn_of_fill_values(noticed)
    else:
        series.check_fill_values(workers)


def require_stationary(model: Model | Models, workers: int | None) -> None:
    """Refuse a model that is not stationary now, since long work might reach it only late."""
    if isinstance(model, Models):
        core.check_models(model, workers)


def _is_nan(value: object) -> bool:
    return isinstance(value, float | np.floating) and math.isnan(value)


def _numbers(value: object, name: str) -> Any:
    """Return an array with axes as a plain one, and anything else as it is."""
    has_axes = getattr(value, "ndim", hasattr(value, "__len__"))
    return as_array(value, name) if has_axes and not isinstance(value, str | bytes) else value


def _coefficients(value: Any, name: str) -> Any:
    """Return the coefficients of one polynomial as a list, and those of many as an array."""
    if value is None:
        return []
    if isinstance(value, float):
        return [float(value)]
    if type(value) in (tuple, list) and len(value) <= MAX_ORDER:
        for each in value:
            if type(each) is not float:
                break
        else:
            return list(value)
    found = np.atleast_1d(as_array(value, name))
    if (order := found.shape[-1]) > MAX_ORDER:
        raise ValueError(
            f"{name} has {order:,} coefficients, but the order can be at most {MAX_ORDER:,}; "
            f"for one model of order 1 in each series, pass {name}[:, None]"
        )
    return found if found.ndim > 1 else found.astype(float).tolist()


def _one(ar: list[float], ma: list[float], mean: object, errorvar: object) -> Model:
    if not math.isfinite(sum(ar) + sum(ma)):
        _require_finite(ar, "ar")
        _require_finite(ma, "ma")
    model = Model(ar, ma, as_real(mean, "mean"), as_real(errorvar, "errorvar", positive=True))
    if ar and ar[0] == 1:
        _warn_of_lag_polynomial(model)
    return model


def _require_finite(coefficients: list[float], name: str) -> None:
    if not all(map(math.isfinite, coefficients)):
        raise ValueError(
            f"{name} must hold finite numbers, not {shown(coefficients)}; write 0 for an unused lag"
        )


def _many(parts: tuple[Any, ...], given: tuple[Any, ...], series: Series | None) -> Models:
    own = {}  # the parts that differ between the models
    for name, part, value in zip(Models._fields, parts, given, strict=True):
        if type(part) is np.ndarray:
            array = part if name in ("ar", "ma") else part[..., None]
            own[name] = _aligned(array, value, name, series)
    plain = {name: parts[i] for i, name in enumerate(Models._fields) if name not in own}
    shared = _one(*Model([], [], 0, 1)._replace(**plain))
    try:
        shape = np.broadcast_shapes(*(array.shape[:-1] for array in own.values()))
    except ValueError:
        shapes = ", ".join(f"{array.shape[:-1]} from {name}" for name, array in own.items())
        raise ValueError(
            f"the models' shapes do not broadcast: {shapes}; the lags of ar and ma lie along "
            "their last axis, which is not counted"
        ) from None
    models = Models(*(np.array(part, float, ndmin=1) for part in shared))._replace(**own)

    are_positive = (models.errorvar > 0).all()
    if not (are_positive and all(np.isfinite(array).all() for array in own.values())):
        absent = _absent(models.broadcast_to(shape), list(own))
        models = models._replace(errorvar=np.where(absent[..., None], math.nan, models.errorvar))
    if "ar" in own and models.ar.size and models.ar.flat[0] == 1 and (models.ar[..., 0] == 1).all():
        first = models.ar[(0,) * (models.ar.ndim - 1)]
        _warn_of_lag_polynomial(Model(first.astype(float).tolist(), [], 0, 1))
    return models.broadcast_to(shape)


def _absent(models: Models, varying: list[str]) -> Array:
    """Return a mask of the models whose varying parts are all NaN. Refuse any other bad number."""
    absent = np.ones(models.shape, bool)
    is_valid = models.errorvar[..., 0] > 0
    for name in varying:
        absent &= np.isnan(getattr(models, name)).all(axis=-1)
        is_valid = is_valid & np.isfinite(getattr(models, name)).all(axis=-1)
    for number in np.flatnonzero(~(is_valid | absent))[:1].tolist():
        ar, ma, mean, errorvar = (part[0].astype(float).tolist() for part in models.rows(number, 1))
        try:
            _one(ar, ma, mean[0], errorvar[0])
        except ValueError as error:
            raise ValueError(f"in model {position(number, models.shape)}, {error}") from None
    return absent


def _aligned(array: Array, given: object, name: str, series: Series | None) -> Array:
    """Return a part of the models with any named axes in the order of the series' other axes."""
    if series is None or series.axes is None or (theirs := axes_of(given)) is None:
        return array
    warn_if_reordered(series.axes, theirs, name)
    others = list(series.axes.chosen_dims)
    del others[series.axis]
    return aligned(array, theirs.dims[: array.ndim - 1], others)


def _warn_of_lag_polynomial(model: Model) -> None:
    """Warn of coefficients that start with 1, unless the core is about to refuse them."""
    try:
        core.autocovariance(model, 1, True, 1)
    except ValueError:
        return
    ar = model.ar
    meant = shown([0.0 - coefficient for coefficient in ar[1:]])
    warn(
        f"ar starts with 1, as a lag polynomial of statsmodels does, but is taken as the "
        f"coefficients of an AR({len(ar)}) model. If it is such a polynomial, pass ar={meant}, "
        "and drop the leading 1 of ma too",
        UserWarning,
    )
