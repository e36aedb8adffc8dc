"""Collects the notes of a cycle test. Each note states a finding, and then gives advice."""

import numpy as np

from .._base.types import FloatOrArray, Mask
from .._results.cycle_details import CycleDetails
from .pvalue_report import NOTE_THRESHOLD, finding_if_contradicted, finding_if_most


class Notes:
    """The notes on one result. Each method returns whether it has added a note."""

    def __init__(
        self, details: CycleDetails, tested: Mask, significant: Mask, called: str = ""
    ) -> None:
        self._called = called or ("significant series" if details.sims else "series")
        self.details, self.tested, self.significant = details, tested, significant
        self.lines: list[str] = []

    def add(self, finding: str, advice: str) -> bool:
        """Add a note, unless the finding is empty."""
        if finding:
            self.lines.append(f"note: {finding}; {advice}")
        return bool(finding)

    def if_most(self, where: Mask, one: str, many: str, advice: str, share: float = 0.5) -> bool:
        """Add a note if `where` holds for more than a share of the significant series.

        `one` is the finding for a single series. For a batch, `many` follows the count of series.
        """
        many = f"{self._called} {many}"
        return self.add(finding_if_most(self.significant, where, one, many, share), advice)

    def if_contradicted(
        self, scores: FloatOrArray, one: str, many: str, advice: str, least: float = NOTE_THRESHOLD
    ) -> bool:
        """Add a note if the scores of a check contradict the assumption that it tests."""
        found = self.significant if self.details.sims else None
        return self.add(finding_if_contradicted(scores, found, one, many, least), advice)

    def range_code(self, shortest: float, longest: float) -> str:
        """Return the argument for a range of periods, with the unit that these times need."""
        ends = (f"{shortest:.6g}", f"{longest:.6g}")
        is_plain = self.details.time_frame.kind == "numbers"
        return f"period_range=({', '.join(end if is_plain else repr(end + 'd') for end in ends)})"


def first_of(values: FloatOrArray, where: Mask = True) -> float:
    """Return the value of one series, or that of the first in a batch for which `where` holds."""
    return float(np.ravel(values)[np.argmax(np.broadcast_to(where, np.shape(values)))])
