"""Recognises headers in which several columns share a time.

pandas makes ``4, 4.1, 4.2`` of the repeated header ``4, 4, 4``, and people write ``4_1, 4_2, 4_3``.
Python would read both kinds as numbers, and wrongly.
"""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..values.refusals import NUMBER


class Replicates(NamedTuple):
    """A header with replicates."""

    times: list[float]
    example: str  # a label that is not the time that it seems to be
    parse: str  # code that makes the times from the pandas index `{}`


def find_replicates(labels: list[object]) -> Replicates | None:
    """Return the times of labels that number their replicates, and None for other labels."""
    texts = [str(label).strip() for label in labels]
    if all(re.fullmatch(rf"{NUMBER}_\w+", text) for text in texts):
        times = [float(text.partition("_")[0]) for text in texts]
        if 1 < len(set(times)) < len(times):
            return Replicates(times, texts[0], "{}.str.split('_').str[0].astype(float)")
        return None
    if any(text.count(".") == 2 for text in texts):
        return _repeated_decimals(texts)
    if not all(re.fullmatch(r"-?\d+(\.[1-9]\d*)?", text) for text in texts):
        return None
    dotted = [label for label in labels if isinstance(label, str) and "." in label]
    # read_excel leaves the first of each time a number, and makes text of the repeats.
    is_from_excel = len(dotted) == sum(isinstance(label, str) for label in labels) < len(labels)
    if not dotted or not (is_from_excel or _are_counters(texts)):
        return None
    times = [float(text.partition(".")[0]) for text in texts]
    as_text = ".astype(str)" * is_from_excel
    return Replicates(times, dotted[0], f"{{}}{as_text}.str.split('.').str[0].astype(float)")


def _are_counters(texts: list[str]) -> bool:
    """Say whether the digits after the points count replicates, and are not decimal fractions."""
    counters = defaultdict(set)
    for text in texts:
        whole, _, counter = text.partition(".")
        counters[int(whole)].add(int(counter or 0))
    if len(counters) < 2:
        return False
    # Tenths run from .9 straight on to the next whole number, and replicates seldom do.
    nines = [whole for whole, each in counters.items() if max(each) == 9 and whole < max(counters)]
    if sum(whole + 1 in counters for whole in nines) > 2 / 3 * len(nines):
        return False
    # Counters leave no number out, except where a few columns were dropped.
    places = sum(max(each) + 1 for each in counters.values())
    repeated = sum(max(each) > 0 for each in counters.values())
    return places == len(texts) or (repeated > 1 and len(texts) >= 0.75 * places)


def _repeated_decimals(texts: list[str]) -> Replicates | None:
    """Undo the numbering of a header such as ``0, 0.1, 0.5, 0.5.1``."""
    copies: dict[str, int] = {}
    times = []
    for text in texts:
        stem, _, counter = text.rpartition(".")
        time = stem if "." in stem or counter == str(copies.get(stem)) else text
        if not re.fullmatch(NUMBER, time):
            return None
        copies[time] = copies.get(time, 0) + 1
        times.append(float(time))
    if len(copies) == len(texts) or not copies.keys() & set(texts):
        return None
    example = next(text for text in texts if text.count(".") == 2)
    return Replicates(times, example, f"pd.Index({np.array(times).tolist()})")
