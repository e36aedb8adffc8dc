"""Cuts a batch into blocks of whole series, one for each task."""

import contextlib
import math
from collections.abc import Iterator

import dask.array as da
import numpy as np

from .._base.libraries import is_a
from .._base.types import Array
from .._input.arguments.series import Series
from .._input.values.arrays import as_array
from .._simd import core
from .scheduler import total_threads

# Work is counted in nanoseconds of one thread. A task should outweigh the scheduler's cost of some
# 10 ms, and yet be quick to cancel or to redo.
LEAST_WORK = 2e8
_MOST_WORK = 4e9
# Several tasks for each thread even out their unequal lengths.
_TASKS_PER_THREAD = 16
_MOST_TASKS = 100_000
_MOST_BLOCK_VALUES = 2**23  # A block of doubles then takes at most 64 MiB.


def task_count(work: float) -> int:
    """Return how many tasks to make of this much work."""
    threads = total_threads()
    spread = min(work / LEAST_WORK, _TASKS_PER_THREAD * threads)
    count = math.ceil(min(max(spread, work / _MOST_WORK), _MOST_TASKS))
    # An odd task at the end would leave the other threads idle.
    return count if count < threads else count - count % threads


def row_blocks(data: Array | da.Array, tasks: int) -> tuple[list[Array] | da.Array, range]:
    """Cut the rows into about `tasks` blocks or more. Return those, and the first row of each."""
    rows, length = math.prod(data.shape[:-1]), data.shape[-1]
    size = max(1, min(-(rows // -tasks), _MOST_BLOCK_VALUES // length))
    table, firsts = data.reshape(rows, length), range(0, rows, size)
    if is_a(table, "dask.Array"):
        return table.rechunk((size, length)), firsts
    return [table[first : first + size] for first in firsts], firsts


@contextlib.contextmanager
def numbered_from(first: int) -> Iterator[None]:
    """Make the core's errors about a block of series number them as the whole batch does."""
    core.number_series_from(first)
    try:
        yield
    finally:
        core.number_series_from(0)


def read_block(block: object, name: str, first: int, *, allow_complex: bool = False) -> Array:
    """Return the numbers of a block. An error says where in the batch the block starts."""
    try:
        return as_array(block, name, allow_complex=allow_complex)
    except ValueError as error:
        if first:
            error.args = (f"{error} (in the block from series {first} on)",)
        raise


def fill_values_of_block(block: Array, first: int) -> Array:
    """Return a table of a block's fill values, with its series numbered as in the whole batch."""
    found = core.find_fill_values(block, False, 1)
    return np.array([(first + row, *rest) for row, *rest in found]).reshape(-1, 3)


def warn_of_block_fill_values(series: Series, fill_values: Array) -> None:
    """Warn of the fill values in the joined tables of all blocks."""
    series.warn_of_fill_values(
        [(int(row), int(at), value) for row, at, value in fill_values.tolist()]
    )
