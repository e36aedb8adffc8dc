"""The least p-value that a short design allows, whatever its values are.

Arrangements that the statistic cannot tell from the observed one always reach it, so their share
of all arrangements is a lower bound on the p-value. They are those that swap values of one group at
the same phase, and those that rotate or reflect all the phases onto each other.
"""

import math
from collections import Counter

import numpy as np

from .._input.samples import Samples
from .statistic import Search

# With more values, the bound is too small to matter in any batch.
_LONGEST = 16

# Phases are compared as whole numbers. This one is a multiple of every count of values up to 16.
_TURN = 720_720


def least_pvalue(samples: Samples, search: Search) -> float:
    """Return the bound for series that share their times and groups, or else 0."""
    times, groups = samples.times, samples.groups
    if times.shape[-1] > _LONGEST or times.ndim > 1 or np.ndim(groups) > 1 or search.is_red:
        return 0.0
    labels = [0] * len(times) if groups is None else groups.tolist()
    known = [(g, t) for g, t in zip(labels, times.tolist(), strict=True) if g == g and t == t]
    first, last = min(t for _, t in known), max(t for _, t in known)
    is_circular = len(search.frequencies) == 1 and search.trend == 0
    # Otherwise the times go on half a circle, which only a reversal maps onto itself.
    frequency = search.frequencies[0] if is_circular else 0.5 / (last - first) * (1 - 2 / _TURN)
    cells = Counter((g, round((t - first) * frequency * _TURN) % _TURN) for g, t in known)
    group, phase = next(iter(cells))
    maps = {
        tuple((g, (sign * (p - phase) + target) % _TURN) for g, p in cells)
        for sign in (1, -1)
        for other, target in cells
        if other == group
    }
    symmetries = sum([cells[cell] for cell in each] == list(cells.values()) for each in maps)
    ties = symmetries * math.prod(map(math.factorial, cells.values()))
    return ties / math.prod(map(math.factorial, Counter(g for g, _ in known).values()))
