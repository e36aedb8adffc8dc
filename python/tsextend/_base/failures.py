"""Why a series has no result, in words."""

import enum

import numpy as np

from .messages import which_series
from .types import Array, IntOrArray


class FailureReason(enum.IntEnum):
    """The core gives one of these numbers for each series, and results store them."""

    NONE = 0
    TOO_FEW_VALUES = 1
    CONSTANT = 2
    ONLY_BASELINE = 3
    TOO_FEW_TIMES = 4
    NO_MODEL = 5
    OUT_OF_RANGE = 6


# What is said of one series, and of several.
_WORDS = {
    FailureReason.TOO_FEW_VALUES: ("has {}", "have {}"),
    FailureReason.CONSTANT: ("is constant", "are constant"),
    FailureReason.ONLY_BASELINE: ("lies exactly on its baseline", "lie exactly on their baselines"),
    FailureReason.TOO_FEW_TIMES: ("has too few distinct times", "have too few distinct times"),
    FailureReason.NO_MODEL: ("has a noise model of NaN", "have a noise model of NaN"),
    FailureReason.OUT_OF_RANGE: (
        "has a variance beyond the range of a float, and needs rescaling",
        "have a variance beyond the range of a float, and need rescaling",
    ),
}


def reasons_in_words(reasons: IntOrArray | None, too_few: str = "too few values") -> str:
    """Return such as "it is constant", or "3 are constant and 1 has too few values".

    Results that were stored before format 4 have None for their reasons.
    """
    if reasons is None:
        return f"it is constant or has {too_few}"
    codes, counts = np.unique(np.extract(reasons, reasons), return_counts=True)
    parts = []
    for code, count in zip(codes.tolist(), counts.tolist(), strict=True):
        subject = f"{count:,}" if len(codes) > 1 else "it" if count == 1 else "they"
        parts.append(f"{subject} {_WORDS[FailureReason(code)][count > 1].format(too_few)}")
    return " and ".join(parts)


def failure_warning(verb: str, reasons: Array, too_few: str) -> str:
    """Return the warning for the series whose reasons, in the shape of the batch, are not 0."""
    return (
        f"cannot {verb} {which_series(reasons != 0)}: {reasons_in_words(reasons, too_few)}; the result "
        "there is NaN"
    )
