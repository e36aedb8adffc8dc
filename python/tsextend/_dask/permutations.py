"""Splits a permutation test into tasks, by series and by ranges of permutations.

Permutation j depends only on the seed, j and the number of values, so the counts of the tasks add
up to those of one local call.
"""

import math
from functools import partial

import numpy as np

from .._base.progress import Progress
from .._base.types import Array, ProgressCallback
from .._engine.draws import Counts, Draws, Statistic
from .._input.arguments.series import Series
from .._input.values.scalars import as_flag
from .._simd import core
from .blocks import (
    LEAST_WORK,
    fill_values_of_block,
    numbered_from,
    read_block,
    row_blocks,
    task_count,
    warn_of_block_fill_values,
)
from .scheduler import Task, compute, total_threads

# Refining costs a series about this many draws on average, if one series in five needs it.
_DRAWS_TO_REFINE = 50_000


def count_permutations(
    label: str, series: Series, statistic: Statistic, draws: Draws, progress: object
) -> Counts:
    """Return the counts that one local call would give, and warn of fill values as it would."""
    with Progress(label, as_flag(progress, "progress")) as on_progress:
        # A run on no series refuses bad settings once, before any task is sent.
        statistic.for_rows(0, 0).run(np.empty((0, series.length)), draws, None)
        count = _count_many if series.batch_shape else _count_one
        counts = count(label, series.data, statistic, draws, on_progress)
    if series.batch_shape:
        warn_of_block_fill_values(series, counts["fill_values"])
    else:
        series.check_fill_values(draws.workers)
    return counts


def _ranges(draws: Draws, parts: int) -> list[Draws]:
    if draws.begin == draws.end:
        return [draws]
    blocks = -((draws.begin - draws.end) // (parts * core.BLOCK_SIZE))
    step = blocks * core.BLOCK_SIZE
    return [
        draws._replace(
            begin=begin, end=min(begin + step, draws.end), refine=draws.refine and begin == 0
        )
        for begin in range(draws.begin, draws.end, step)
    ]


def _count_block(
    first: int,
    is_complex: bool,
    statistic: Statistic,
    draws: Draws,
    block: Array,
    check: ProgressCallback,
) -> Counts:
    with numbered_from(first):
        data = read_block(block, "x", first, allow_complex=is_complex)
        fill_values = fill_values_of_block(data if draws.begin == 0 else np.empty((0, 1)), first)
        return {**statistic.run(data, draws, check), "fill_values": fill_values}


def _count_many(
    label: str, data: Array, statistic: Statistic, draws: Draws, on_progress: ProgressCallback
) -> Counts:
    rows, each = math.prod(data.shape[:-1]), float(draws.sims)
    if draws.stop_after and draws.stop_after < each:  # This is the mean under the null.
        each = draws.stop_after * (1 + math.log(each / draws.stop_after))
    if draws.refine:
        each += _DRAWS_TO_REFINE
    tasks = task_count(rows * (each + 50) * statistic.work_per_draw(data))
    blocks, firsts = row_blocks(data, tasks)
    # Where a series stops depends on all its earlier draws, so only full runs are cut further.
    ranges = _ranges(draws, 1 if draws.stop_after else max(1, tasks // len(firsts)))

    calls: list[Task] = []
    for number, first in enumerate(firsts):
        own = statistic.for_rows(first, firsts.step)
        count = partial(_count_block, first, data.dtype.kind == "c", own)
        calls += [(number, partial(count, part)) for part in ranges]
    results = compute(label, blocks, calls, on_progress)
    totals = results[:: len(ranges)]
    for number, result in enumerate(results):
        if number % len(ranges):
            total = totals[number // len(ranges)]
            for field in ("draws", "exceedances"):
                total[field] = total[field] + result[field]
            # The first range has refined every series that had few exceedances in it.
            is_rare = total["exceedances"] < core.FEW_EXCEEDANCES
            total["estimate"] = np.where(is_rare, total["estimate"], np.nan)
    return {field: np.concatenate([total[field] for total in totals]) for field in totals[0]}


def _count_one(
    label: str, data: Array, statistic: Statistic, draws: Draws, on_progress: ProgressCallback
) -> Counts:
    # One block on the client gives all but the counts, and shows whether there is more to do.
    opening = draws._replace(end=min(draws.sims, core.BLOCK_SIZE))
    draws = draws._replace(refine=False)
    first = statistic.run(data, opening._replace(refine=False), None)
    count = core.Count(draws, int(first["total"][0]), bool(first["exact"][0]))
    kept, work = [], statistic.work_per_draw(data)

    def add(wanted: int | None, result: Counts) -> bool:
        fits = count.add(wanted, int(result["draws"][0]), int(result["exceedances"][0]))
        if fits:
            kept.append(result["null_distribution"])
        return fits

    def run(parts: list[Draws]) -> list[Counts]:
        calls: list[Task] = [(0, partial(_count_block, 0, True, statistic, part)) for part in parts]
        begin, size = parts[0].begin, parts[-1].end - parts[0].begin
        return compute(
            label, [data], calls, lambda done: on_progress((begin + done * size) / count.end)
        )

    add(count.wanted, first)
    while not count.is_finished:
        end = count.round_end(math.ceil(LEAST_WORK * total_threads() / work))
        remaining = draws._replace(begin=count.draws, end=end, stop_after=count.wanted)
        parts = _ranges(remaining, task_count((end - count.draws) * work))
        for part, result in zip(parts, run(parts), strict=True):
            if not count.is_finished and not add(part.stop_after, result):
                add(count.wanted, *run([part._replace(stop_after=count.wanted)]))
    totals = {"draws": np.array([count.draws]), "exceedances": np.array([count.exceedances])}
    if opening.refine and count.is_rare:
        # Its first block then has few exceedances too.
        task: Task = (0, partial(_count_block, 0, True, statistic, opening))
        (refined,) = compute(label, [data], [task], lambda _: on_progress(1))
        totals |= {field: refined[field] for field in ("estimate", "estimate_error")}
    return {**first, **totals, "null_distribution": np.concatenate(kept)}
