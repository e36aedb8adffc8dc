"""What the result classes share: they are immutable, and pickle in a versioned format."""

import dataclasses
from typing import Any

import numpy as np

from ._portable import pack, unpack

# A pickle holds this number and the fields by name. Format 1 has NumPy's and pandas' own objects,
# and format 2 only built-in ones. To change a field, raise the number and convert older states in
# the class's `_upgraded`.
FORMAT = 2


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Stored:
    """The base of the frozen dataclasses that users get back."""

    def __init_subclass__(cls) -> None:
        # Pickles then name the public class, and survive any move of the private modules.
        cls.__module__ = "tsextend"

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def __getstate__(self) -> dict[str, Any]:
        return {"format": FORMAT, "fields": {name: pack(v) for name, v in vars(self).items()}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] > FORMAT:
            raise ValueError(
                f"this {type(self).__name__} was stored in format {state['format']}, and this "
                f"release reads up to format {FORMAT}; upgrade tsextend"
            )
        fields = state["fields"]
        if state["format"] > 1:
            fields = {name: unpack(value) for name, value in fields.items()}
        vars(self).update(self._upgraded(fields, state["format"]))
        self.__post_init__()

    @staticmethod
    def _upgraded(fields: dict[str, Any], version: int) -> dict[str, Any]:
        """Return today's fields from those of a format."""
        return fields
