"""The test, split by series and by ranges of permutations.

Permutation j depends only on the seed, j and the number of values, so the counts of the pieces add
up to those of one local call.
"""

import math
from functools import partial
from typing import Any

import dask.array as da
import numpy as np
from numpy.typing import ArrayLike

from .._input.arrays import Array, as_array
from .._input.scalars import as_flag
from .._input.series import as_series
from .._progress import Progress
from .._simd import core
from .._spectrum.result import SpectrumTest
from .._spectrum.run import Counts, count, summarise
from .._spectrum.settings import Settings, as_settings
from ._lazy import as_lazy_series
from ._scheduler import Report, Task, compute, numbered_from, task_workers, total_threads

# Work is counted in permuted values, of which a thread does about 1e9 in a second. A task should
# outweigh the scheduler's cost, and yet be quick to cancel or to redo.
_LEAST_WORK = 5e7
_MOST_WORK = 4e9
_TASKS_PER_THREAD = 16
_MOST_TASKS = 100_000
_MOST_BLOCK_VALUES = 2**23


def spectrum_test(
    x: ArrayLike,
    sims: float = 10**6,
    progress: bool = True,
    *,
    fs: float = 1.0,
    band: tuple[float, float] | None = None,
    stop_after: float | None = None,
    ar: ArrayLike = (),
    ma: ArrayLike = (),
    fit_ar: int = 0,
    name: str | None = None,
    axis: int | str = -1,
    rng: Any = None,
    workers: int | None = None,
) -> SpectrumTest:
    """Run `tsextend.spectrum_test` on the active Dask client, or on Dask's default scheduler.

    Parameters
    ----------
    x : array_like or dask.array.Array
        One series or many, in any chunks. A batch is never gathered on the client.
    sims, progress, fs, band, stop_after, ar, ma, fit_ar, name, axis, rng
        As for `tsextend.spectrum_test`.
    workers : int, optional
        The threads within one task; one by default.

    Returns
    -------
    SpectrumTest
        For one seed, equal bit for bit to the local result.

    Examples
    --------
    >>> noise = ts.distributed.rGARMA(200, 48, rng=1, chunks=50)
    >>> ts.distributed.spectrum_test(noise, sims=999, rng=2).pvalue.shape
    (200,)
    """
    series = as_lazy_series(x, axis, allow_complex=True) or as_series(x, axis, allow_complex=True)
    options = {"fs": fs, "band": band, "stop_after": stop_after, "name": name, "rng": rng}
    noise = {"ar": ar, "ma": ma, "fit_ar": fit_ar}
    settings = as_settings(series, sims, workers=task_workers(workers), **options, **noise)
    # A bad noise model fails here, and not in every task.
    count(np.empty((0, series.length)), settings)
    with Progress("spectrum_test", as_flag(progress, "progress")) as report:
        run = _count_many if series.batch_shape else _count_one
        counts = run(series.data, settings, report)
    if series.batch_shape:
        series.warn_of([(int(row), int(at), value) for row, at, value in counts["fills"].tolist()])
    else:
        series.check_fill_values(settings.workers)
    return summarise(series, settings, counts)


def _task_count(work: float) -> int:
    spread = min(work / _LEAST_WORK, _TASKS_PER_THREAD * total_threads())
    return math.ceil(min(max(spread, work / _MOST_WORK), _MOST_TASKS))


def _ranges(settings: Settings, parts: int) -> list[Settings]:
    blocks = -((settings.begin - settings.end) // (parts * core.BLOCK_SIZE))
    step = blocks * core.BLOCK_SIZE
    return [
        settings._replace(begin=begin, end=min(begin + step, settings.end))
        for begin in range(settings.begin, settings.end, step)
    ]


def _count_block(
    first: int, is_complex: bool, settings: Settings, block: Any, check: Report
) -> Counts:
    with numbered_from(first):
        data = as_array(block, "x", allow_complex=is_complex)
        found = core.find_fill_values(data, False, 1) if settings.begin == 0 else []
        fills = np.array([(first + row, *rest) for row, *rest in found]).reshape(-1, 3)
        return {**count(data, settings, check), "fills": fills}


def _add(total: Counts, part: Counts) -> None:
    for field in ("draws", "exceedances"):
        total[field] = total[field] + part[field]


def _count_many(data: Any, settings: Settings, report: Progress) -> Counts:
    rows, length = math.prod(data.shape[:-1]), data.shape[-1]
    draws = float(settings.sims)
    if 0 < settings.stop_after < draws:  # the mean under the null
        draws = settings.stop_after * (1 + math.log(draws / settings.stop_after))
    tasks = _task_count(rows * length * (draws + 50) * (1 + settings.fit_ar))
    rows_per_block = max(1, min(rows // tasks, _MOST_BLOCK_VALUES // length))
    table, firsts = data.reshape(rows, length), range(0, rows, rows_per_block)
    if isinstance(data, da.Array):
        blocks = table.rechunk((rows_per_block, length))
    else:
        blocks = [table[first : first + rows_per_block] for first in firsts]
    # Where a series stops depends on all its earlier draws, so only full runs are cut further.
    ranges = _ranges(settings, 1 if settings.stop_after else max(1, tasks // len(firsts)))

    calls: list[Task] = [
        (number, partial(_count_block, first, data.dtype.kind == "c", part))
        for number, first in enumerate(firsts)
        for part in ranges
    ]
    results = compute("spectrum_test", blocks, calls, report)
    totals = results[:: len(ranges)]
    for number, result in enumerate(results):
        if number % len(ranges):
            _add(totals[number // len(ranges)], result)
    return {field: np.concatenate([total[field] for total in totals]) for field in totals[0]}


def _count_one(data: Array, settings: Settings, report: Progress) -> Counts:
    # One block on the client gives all but the counts, and shows whether there is more to do.
    total = count(data, settings._replace(end=min(settings.sims, core.BLOCK_SIZE)))
    kept = [total["null_distribution"]]
    last = settings.sims
    if total["exact"][0]:
        observed = int(total["observed"][0])
        last = math.factorial(observed - (observed == len(data)))
        settings = settings._replace(stop_after=0)
    work_per_draw = len(data) * (1 + settings.fit_ar)

    def run(parts: list[Settings], whole: Settings) -> list[Counts]:
        calls: list[Task] = [(0, partial(_count_block, 0, True, part)) for part in parts]
        return compute("spectrum_test", [data], calls, _within(whole, last, report))

    def still_wanted() -> int:
        return settings.stop_after - int(total["exceedances"][0]) if settings.stop_after else 0

    def is_finished() -> bool:
        return total["draws"][0] in (0, last) or (settings.stop_after > 0 and still_wanted() == 0)

    while not is_finished():
        begin, end = int(total["draws"][0]), last
        if settings.stop_after:  # in growing rounds, so that little is run past the stop
            size = max(3 * begin, math.ceil(_LEAST_WORK * total_threads() / work_per_draw))
            end = min(last, begin + math.ceil(size / core.BLOCK_SIZE) * core.BLOCK_SIZE)
        remaining = settings._replace(begin=begin, end=end, stop_after=still_wanted())
        ranges = _ranges(remaining, _task_count((end - begin) * work_per_draw))
        results = run(ranges, remaining)
        for part, result in zip(ranges, results, strict=True):
            if 0 < still_wanted() < part.stop_after and result["exceedances"][0] >= still_wanted():
                (result,) = run([part._replace(stop_after=still_wanted())], part)
            _add(total, result)
            kept.append(result["null_distribution"])
            if is_finished():
                break
    return {**total, "null_distribution": np.concatenate(kept)}


def _within(part: Settings, last: int, report: Progress) -> Any:
    return lambda share: report((part.begin + share * (part.end - part.begin)) / last)
