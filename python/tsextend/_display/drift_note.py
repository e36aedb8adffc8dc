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
OF_MANY = "have a weak cycle that repeats too few times to be told from a slow drift"


def may_be_drift(repeats: FloatOrArray, share: FloatOrArray) -> Mask:
    """Mark the cycles that repeat too seldom for the `share` of the variance that they explain."""
    return np.logical_and(repeats < _ENOUGH_REPEATS, share * repeats < _ENOUGH_SHARE_AT_ONE_REPEAT)


def drift_finding(subject: str, repeats: float) -> str:
    """Return the finding for one cycle, which `subject` names."""
    return (
        f"{subject} is weak and the record spans only {repeats:.2g} of its periods, "
        "too few to tell it from a slow drift or a jump"
    )
