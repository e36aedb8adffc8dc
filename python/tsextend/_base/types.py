"""Defines the types that the layers share, among them those of public arguments and results."""

import datetime
from collections.abc import Callable, Sequence
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]  # of any dtype
Floats: TypeAlias = NDArray[np.float64]

# A field of a result is a Python scalar for one series, and an array for many.
FloatOrArray: TypeAlias = float | Floats
IntOrArray: TypeAlias = int | NDArray[np.int64]
BoolOrArray: TypeAlias = bool | NDArray[np.bool_]
Mask: TypeAlias = BoolOrArray | np.bool_  # as a comparison of such fields gives it

# All the arguments of a public call, by name and as they were given, before any has been checked.
Arguments: TypeAlias = SimpleNamespace

# Long work calls this with the fraction that is done. An exception from it ends the work.
ProgressCallback: TypeAlias = Callable[[float], None]


class _Shaped(Protocol):
    """An array that NumPy cannot convert by itself, such as a sparse one."""

    @property
    def shape(self) -> object: ...


# Values, times or labels in any supported container. A sequence may hold None for a gap.
Data: TypeAlias = ArrayLike | Sequence[object] | _Shaped

# One period or several. A period is a number, a duration or a text such as "24h".
Periods: TypeAlias = Data | datetime.timedelta

if TYPE_CHECKING:
    Seed: TypeAlias = (
        ArrayLike | np.random.Generator | np.random.BitGenerator | np.random.SeedSequence | None
    )
else:  # Naming those classes would import numpy.random, which is slow.
    Seed = object
