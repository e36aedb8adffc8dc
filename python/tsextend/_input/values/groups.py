"""Turns the labels of groups, conditions or subjects into numbers."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from ..._base.libraries import is_a
from ..._base.messages import shown
from ..._base.types import Array
from ..containers.container import Container


class LabelNumbers:
    """Numbers labels from 0 up, in the order of their categories or else of their appearance."""

    def __init__(self, name: str, known: Iterable[Hashable] = ()) -> None:
        self._name = name
        self._numbers = {label: number for number, label in enumerate(known)}

    @property
    def labels(self) -> list[Hashable]:
        """The labels so far, in the order of their numbers."""
        return list(self._numbers)

    def read(self, container: Container) -> Array:
        """Return a number for each label, or NaN if it is missing."""
        for category in _categories(container.given):
            self._number(category)
        value = container.contents
        is_nested = is_a(value, "pandas.MultiIndex")
        labels = np.fromiter(value, object) if is_nested else np.asanyarray(value)
        if isinstance(value, list | tuple) and labels.dtype.kind == "U":
            labels = np.array(value, object)  # Otherwise NaN among text would become a label.
        known = ~np.ma.getmaskarray(labels)
        labels, numbers = np.asarray(labels)[known], np.full(labels.shape, np.nan)
        if labels.dtype.kind == "O":
            numbers[known] = [*map(self._number, labels)]
            return numbers
        distinct, firsts, codes = np.unique(labels, return_index=True, return_inverse=True)
        order, own = np.argsort(firsts), np.empty(len(distinct))
        own[order] = [*map(self._number, _as_objects(distinct[order]))]
        numbers[known] = own[codes]
        return numbers

    def _number(self, label: Any) -> float:
        is_plain = type(label) in (str, int)
        if not is_plain and (
            label is None or is_a(label, "pandas.NAType") or np.any(label != label)
        ):
            return np.nan
        try:
            return self._numbers.setdefault(label, len(self._numbers))
        except TypeError:
            raise TypeError(
                f"{self._name} must hold one label for each value, not {shown(label)}"
            ) from None


def _categories(value: Any) -> list[Any]:
    dtype: Any = getattr(value, "dtype", None)
    if is_a(dtype, "pandas.CategoricalDtype", "polars.Enum"):
        return list(dtype.categories)
    return list(value.dictionary.to_pylist()) if is_a(value, "pyarrow.DictionaryArray") else []


def _as_objects(labels: Array) -> list[Any]:
    """Return labels as Python's own objects, so that equal ones from any library are one key."""
    if labels.dtype.kind not in "Mm":
        return list(labels.tolist())
    coarse = labels.astype(f"{labels.dtype.kind}8[us]")
    return list(coarse.tolist() if np.array_equal(coarse, labels, equal_nan=True) else labels)


def similar_labels(labels: Iterable[Hashable]) -> tuple[str, str] | None:
    """Return two labels that differ only in their spaces or their case, if there are any."""
    seen: dict[str, str] = {}
    for text in (str(label) for label in labels if isinstance(label, str)):
        plain = "".join(text.split())
        # Single letters in two cases, as for the filters r and R, are usually meant.
        earlier = seen.setdefault(plain.casefold() if len(plain) > 2 else plain, text)
        if earlier != text:
            return earlier, text
    return None
