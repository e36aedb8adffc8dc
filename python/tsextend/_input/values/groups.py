"""Turns the labels of groups into numbers."""

from collections.abc import Iterable

import numpy as np

from ..._base.libraries import is_a
from ..._base.messages import shown
from ..._base.types import Array
from ..containers.container import Container


def group_numbers(groups: Container, texts: dict[str, None]) -> Array:
    """Return a number for each label, or NaN if it is missing. Add text labels to `texts`."""
    value = groups.contents
    labels = (
        np.fromiter(value, object) if is_a(value, "pandas.MultiIndex") else np.asanyarray(value)
    )
    if isinstance(value, list | tuple) and labels.dtype.kind == "U":
        labels = np.array(value, object)  # Otherwise NaN among text would become a label.
    missing = np.ma.getmaskarray(labels)
    labels = np.asarray(labels)
    if labels.dtype.kind != "O":
        distinct, codes = np.unique(labels, return_inverse=True)
        texts |= dict.fromkeys(distinct.tolist() if labels.dtype.kind in "UT" else ())
        return np.where(missing | (labels != labels), np.nan, codes.reshape(labels.shape))
    known: dict[object, int] = {}

    def number(label: object) -> float:
        if label is None or is_a(label, "pandas.NAType") or np.any(label != label):
            return np.nan
        try:
            return known.setdefault(label, len(known))
        except TypeError:
            raise TypeError(
                f"groups must hold one label for each value, not {shown(label)}"
            ) from None

    numbers = np.reshape([*map(number, labels.flat)], labels.shape)
    texts |= dict.fromkeys(label for label in known if isinstance(label, str))
    return np.where(missing, np.nan, numbers)


def similar_labels(texts: Iterable[str]) -> tuple[str, str] | None:
    """Return two labels that differ only in their spaces or their case, if there are any."""
    seen: dict[str, str] = {}
    for text in map(str, texts):
        plain = "".join(text.split())
        # Single letters in two cases, as for the filters r and R, are usually meant.
        earlier = seen.setdefault(plain.casefold() if len(plain) > 2 else plain, text)
        if earlier != text:
            return earlier, text
    return None
