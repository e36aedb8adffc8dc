"""Questions a long, weak cycle, which a slow drift can imitate without showing in the residuals.

The fitted cycle absorbs most of such a drift, so the checks of the residuals miss it. A drift has
most of its variance at the longest periods. So the more often a cycle repeats, the less of the
variance it must explain to stand clear of one. The two limits are empirical; see docs/methods.md.
"""

import numpy as np

from .._base.types import FloatOrArray, Mask

_ENOUGH_REPEATS = 5
_ENOUGH_SHARE_AT_ONE_REPEAT = 0.5

# In a batch, the finding must hold for this share of the significant series.
BATCH_SHARE = 0.2
_DOUBT = "stands out too little to be told from a slow drift or a jump"
OF_MANY = f"have a cycle that repeats only a few times and {_DOUBT}"


def may_be_drift(repeats: FloatOrArray, share: FloatOrArray) -> Mask:
    """Mark the cycles that repeat too seldom for the `share` of the variance that they explain."""
    return np.logical_and(repeats < _ENOUGH_REPEATS, share * repeats < _ENOUGH_SHARE_AT_ONE_REPEAT)


def drift_finding(subject: str, repeats: float) -> str:
    """Return the finding for one cycle, which `subject` names."""
    shown = min(repeats, _ENOUGH_REPEATS - 0.1)  # Rounding must not reach the limit.
    return f"{subject} repeats only {shown:.1f} times in the record and {_DOUBT}"
