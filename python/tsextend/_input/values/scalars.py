"""Checks single numbers, flags and seeds."""

import functools
import math
import numbers
import os
import struct
from typing import Any, TypeAlias

import numpy as np

from ..._base.messages import shown
from ..._base.threads import variable_is_from_dask
from ..containers.quantities import Unit, unit_of
from .arrays import as_array, is_scalar_array
from .units import in_seconds, is_plain_number

# docs/input.md states these limits.
MAX_LENGTH = 2**31 - 1
MAX_ORDER = 5000
MAX_COUNT = 10**15
MAX_THREADS = 1024

Key: TypeAlias = list[int]

REAL_TYPES = frozenset({float, int})


def as_scalar(value: object, name: str) -> Any:
    """Return what an array without axes holds, and any other value as it is."""
    if not is_scalar_array(value):
        return value
    unit = unit_of(value)
    if unit is not None and not is_plain_number(unit):
        raise TypeError(f"{name} takes no unit, but is in {unit}; pass a plain number")
    return as_array(value, name)[()]


def _unwrap(value: object, name: str, kind: str) -> Any:
    value = as_scalar(value, name)
    is_number = isinstance(value, numbers.Number) and not isinstance(value, bool | np.timedelta64)
    if not is_number or isinstance(value, complex | np.complexfloating):
        raise TypeError(f"{name} must be {kind}, not {shown(value)}")
    return value


def as_integer(value: object, name: str, least: int, most: int) -> int:
    """Return a whole number from `least` to `most`, which may be given as a float."""
    if type(value) is int and least <= value <= most:
        return value
    if type(value) is not int:
        value = _unwrap(value, name, "a whole number")
        if value != value or abs(value) == math.inf or value != int(value):
            raise ValueError(f"{name} must be a whole number, not {shown(value)}")
    if int(value) < least:
        raise ValueError(f"{name} must be at least {least:,}, not {shown(value)}")
    if int(value) > most:
        raise ValueError(f"{name} is too large: it must be at most {most:,}, not {shown(value)}")
    return int(value)


def as_real(value: Any, name: str, *, positive: bool = False) -> float:
    """Return a finite float."""
    if type(value) in REAL_TYPES and (0 if positive else -1e300) < value < 1e300:
        return float(value)
    if type(value) not in REAL_TYPES:
        value = _unwrap(value, name, "a single real number")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number) or (positive and number <= 0):
        kind = "positive and finite" if positive else "finite"
        raise ValueError(f"{name} must be {kind}, not {shown(value)}")
    return number


def as_level(value: object, name: str) -> float:
    """Return a significance level, which is a float strictly between 0 and 1."""
    share = as_real(value, name)
    if not 0 < share < 1:
        raise ValueError(f"{name} must lie between 0 and 1, such as 0.05, not {shown(value)}")
    return share


def as_rate(value: object) -> tuple[float, Unit]:
    """Return a sampling rate at which every frequency and period is a float, and its unit."""
    unit = unit_of(value)
    fs = as_real(value if unit is None else as_array(value, "fs"), "fs", positive=True)
    if unit is not None and in_seconds(unit) is not None:
        raise ValueError(f"fs must be a rate, but {value} is a time; pass 1 / (the time of a step)")
    if not 1e-290 < fs < 1e290:
        raise ValueError(f"fs must lie between 1e-290 and 1e290, not {fs}; use other units of time")
    return fs, unit


def as_name(name: object) -> str:
    """Return what a report calls the data."""
    return str(np.asarray(name)[()] if is_scalar_array(name) else name)


def as_flag(value: object, name: str) -> bool:
    """Return a bool, refusing what is merely truthy, such as the text "False"."""
    if value is True or value is False:
        return value
    value = as_scalar(value, name)
    if isinstance(value, int | np.integer | np.bool_) and value in (0, 1):
        return bool(value)
    raise TypeError(f"{name} must be True or False, not {shown(value)}")


def as_workers(value: object) -> int | None:
    """Return the most threads, with -1 for all cores, or None for the core's default."""
    if value is None:
        return -1 if variable_is_from_dask() else None
    workers = as_integer(value, "workers", -MAX_COUNT, MAX_COUNT)
    if workers < 1 and workers != -1:
        raise ValueError(f"workers must be positive, -1 for all cores or None, not {workers}")
    return min(workers, MAX_THREADS)


def as_key(rng: object) -> Key:
    """Draw the 256-bit key from which the core derives all the random streams of one call."""
    if rng is None:
        return list(struct.unpack("4Q", os.urandom(32)))
    if type(rng) is int and rng >= 0:
        return list(_key_of_integer(rng))
    if type(rng) is np.random.Generator:
        return _next_key(rng)
    seed = as_scalar(rng, "rng")
    try:
        generator = np.random.default_rng(seed)
    except (TypeError, ValueError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(
            f"rng must be None, a whole number from 0 up or a NumPy Generator, not {shown(rng)}"
        ) from error
    return _next_key(generator)


@functools.lru_cache(maxsize=64)
def _key_of_integer(seed: int) -> tuple[int, ...]:
    return tuple(np.random.PCG64(seed).random_raw(4).tolist())


def _next_key(generator: "np.random.Generator") -> Key:
    # The default generator's raw words are the same numbers, and come ten times sooner.
    source = generator.bit_generator
    is_default = type(source) is np.random.PCG64
    words = source.random_raw(4) if is_default else generator.integers(2**64, size=4, dtype="u8")
    key: Key = words.tolist()
    return key
