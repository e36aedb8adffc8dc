"""Finds the least p-value that a short design allows, whatever its values are.

A design is the times and the groups of a series. Some arrangements of the values always have the
observed statistic: those that swap values of one group at the same phase, and those that rotate or
reflect all the phases onto each other. Their share of all arrangements bounds the p-value:

    p >= symmetries x product of (values in a group at a phase)! / product of (values in a group)!
"""

import math
from collections import Counter

from .._results.cycle_details import CycleDetails

# Phases are compared as whole numbers. This one is a multiple of every count of values up to 16.
_TURN = 720_720


def least_design_pvalue(details: CycleDetails) -> float:
    """Return the bound, or 0 if the design is too long or too varied to have been kept."""
    known = details.short_design
    if len({time for _, time in known}) < 2 or details.is_red:
        return 0.0
    first, last = min(t for _, t in known), max(t for _, t in known)
    is_circular = len(details.periods) == 1 and details.trend == 0
    # Otherwise the times go on half a circle, which only a reversal maps onto itself.
    frequency = 1 / details.periods[0] if is_circular else 0.5 / (last - first) * (1 - 2 / _TURN)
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
