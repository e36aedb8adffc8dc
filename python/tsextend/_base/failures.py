"""Puts into words the reasons why a series has no result."""

import enum

import numpy as np

from .messages import which_series
from .types import Array, IntOrArray


class FailureReason(enum.IntEnum):
    """Why a series has no result. The core gives these numbers, and results store them."""

    NONE = 0
    TOO_FEW_VALUES = 1
    CONSTANT = 2
    ONLY_BASELINE = 3
    TOO_FEW_TIMES = 4
    NO_MODEL = 5
    OUT_OF_RANGE = 6
    TOO_FEW_PHASES = 7
    TOO_FEW_SUBJECTS = 8
    COLLINEAR = 9
    NO_NOISE = 10


# Each reason has a phrase for one series, and one for several.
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
    FailureReason.COLLINEAR: ("has collinear regressors", "have collinear regressors"),
    FailureReason.NO_NOISE: ("follows an exact pattern", "follow an exact pattern"),
    FailureReason.TOO_FEW_PHASES: (
        "has too few distinct phases in a condition",
        "have too few distinct phases in a condition",
    ),
    FailureReason.TOO_FEW_SUBJECTS: (
        "has a condition with under two subjects whose cycle can be fitted",
        "have a condition with under two subjects whose cycle can be fitted",
    ),
}


def reasons_in_words(reasons: IntOrArray | None, too_few: str = "too few values") -> str:
    """Return a phrase such as "it is constant" or "3 are constant and 1 has too few values".

    A result that was stored before format 4 has None for its reasons.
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
    """Return the warning for the series that failed. `reasons` has the shape of the batch."""
    where, why = which_series(reasons != 0), reasons_in_words(reasons, too_few)
    return f"cannot {verb} {where}: {why}; the result there is NaN"
