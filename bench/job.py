"""A job that this package and a peer both do, and the checks that their answers agree."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from measure import require
from peers import Floats


@dataclass
class Job:
    peer_name: str
    peer: Callable[[], Any]
    ours: Callable[..., Any]  # takes `workers`
    agree: Callable[[Any, Any], Any]
    unit: str = "call"
    peer_units: float = 1  # a slow peer does fewer, and times are compared for one
    our_units: int = 1

    def check(self, name: str) -> None:
        require(self.agree(self.peer(), self.ours(workers=1)), name)


def noise(*shape: int) -> Floats:
    return np.random.default_rng(1).standard_normal(shape)


def same_pvalues(sims: int) -> Callable[[Any, Any], Any]:
    def agree(theirs: Any, ours: Any) -> Any:
        p = np.ravel(ours.pvalue)[: np.size(theirs)]
        return np.all(np.abs(theirs - p) < 5 * np.sqrt(p * (1 - p) / sims) + 2 / sims)

    return agree


def close(theirs: Any, ours: Any) -> Any:
    return np.allclose(theirs, ours, rtol=1e-9, atol=0)


def repeated(job: Job, calls: int) -> Job:
    """Time many calls of each side, for a job that is too short to time once."""

    def loop(call: Callable[..., Any], **options: Any) -> Any:
        bound = partial(call, **options)
        for _ in range(calls):
            result = bound()
        return result

    peer, ours = partial(loop, job.peer), partial(loop, job.ours)
    return replace(job, peer=peer, ours=ours, peer_units=calls, our_units=calls)
