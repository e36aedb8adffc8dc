"""Runs a job whose series are independent, with a task for each block of them."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from .._base.progress import Progress
from .._base.types import Array, ProgressCallback
from .._input.arguments.series import Series
from .._input.values.scalars import as_flag
from .blocks import (
    fill_values_of_block,
    numbered_from,
    read_block,
    row_blocks,
    task_count,
    warn_of_block_fill_values,
)
from .scheduler import Task, compute

# A job takes series and a callback for its progress. It returns arrays with a row for each series,
# and for a single series it may return anything else too.
Job: TypeAlias = Callable[[Array, ProgressCallback], dict[str, Any]]


def run_on_rows(
    label: str,
    series: Series,
    job_for_rows: Callable[[int, int], Job],
    work: float,
    progress: object,
) -> dict[str, Any]:
    """Return what one local job would, and warn of fill values as it would.

    `job_for_rows` takes the first series of a block and their count. `work` is in nanoseconds.
    """
    with Progress(label, as_flag(progress, "progress")) as on_progress:
        if not series.batch_shape:
            parts = compute(
                label, [series.data], [(0, partial(_run_block, 0, job_for_rows(0, 1)))], on_progress
            )
        elif math.prod(series.batch_shape):
            blocks, firsts = row_blocks(series.data, task_count(work))
            tasks: list[Task] = [
                (number, partial(_run_block, first, job_for_rows(first, firsts.step)))
                for number, first in enumerate(firsts)
            ]
            parts = compute(label, blocks, tasks, on_progress)
        else:
            parts = [_run_block(0, job_for_rows(0, 0), np.empty((0, series.length)), on_progress)]
    found: dict[str, Any] = parts[0]
    if len(parts) > 1:
        found = {field: np.concatenate([part[field] for part in parts]) for field in found}
    warn_of_block_fill_values(series, found["fill_values"])
    return found


def _run_block(first: int, job: Job, block: object, check: ProgressCallback) -> dict[str, Any]:
    with numbered_from(first):
        data = read_block(block, "x", first)
        return {**job(data, check), "fill_values": fill_values_of_block(data, first)}
