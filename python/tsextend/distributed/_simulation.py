"""A lazy sample, drawn block by block."""

from collections.abc import Mapping
from typing import Any

import dask.array as da
import numpy as np
from numpy.typing import ArrayLike

from .._dask.lazy import as_lazy_series
from .._dask.scheduler import numbered_from, task_workers
from .._garma.simulation import Sampler, as_sample_model, as_sample_shape
from .._input.arrays import Array, Floats, as_array
from .._input.conditions import as_condvals, require_condvals_shape
from .._input.scalars import MAX_COUNT, as_integer, as_key

_BLOCK_BYTES = 2**26
_MOST_BLOCKS = 10**7


def rGARMA(
    n: float,
    m: float,
    condvals: ArrayLike | Mapping[int, float] | None = None,
    mean: float = 0,
    errorvar: float = 1,
    ar: ArrayLike = (),
    ma: ArrayLike = (),
    *,
    rng: Any = None,
    workers: int | None = None,
    chunks: Any = "auto",
) -> da.Array:
    """Return the draws of `tsextend.rGARMA` as a lazy Dask array, equal to them bit for bit.

    Parameters
    ----------
    n, m, mean, errorvar, ar, ma
        As for `tsextend.rGARMA`.
    condvals : array_like or mapping, optional
        Likewise, and it may be a Dask array.
    rng : seed, optional
        It is resolved at this call, so the array is the same each time that it is computed.
    workers : int, optional
        The threads within one task; one by default.
    chunks : int, tuple of int or "auto"
        The rows in each block, or in every block. By default a block holds 64 MiB.

    Returns
    -------
    dask.array.Array
        Of shape ``(n, m)``, with whole series in each block.

    Examples
    --------
    >>> paths = ts.distributed.rGARMA(1000, 50, ar=0.5, rng=1, chunks=300)
    >>> np.array_equal(paths.compute(), ts.rGARMA(1000, 50, ar=0.5, rng=1))
    True
    """
    rows, length = as_sample_shape(n, m)
    row_chunks = _row_chunks(chunks, rows, length)
    threads, given = task_workers(workers), as_lazy_series(condvals, -1, "condvals")
    if given is not None:
        require_condvals_shape(given.shape, length, rows)
    elif (given := as_condvals(condvals, length, rows)) is not None:
        given.check_fill_values(threads, "condvals")
    values: Any = None if given is None else given.data
    sampler = Sampler(as_sample_model(ar, ma, mean, errorvar, given), length, threads, as_key(rng))
    # A bad model or bad shared conditions fail here, and not in every task.
    is_shared = values is not None and values.ndim == 1
    sampler.draw(0, int(is_shared), values if is_shared else None)

    if values is not None:
        # A copy, since the array is lazy and the caller may go on to change their own.
        lazy = values if isinstance(values, da.Array) else da.from_array(values.copy(), name=False)
        values = lazy.rechunk(-1 if is_shared else (row_chunks, -1))
    numbers = da.arange(rows, chunks=(row_chunks,), dtype=np.int64)
    return da.blockwise(
        _draw_block,
        "it",
        *(numbers, "i"),
        *(values, None if values is None else "t" if is_shared else "it"),
        *(sampler, None),
        new_axes={"t": length} if values is None else None,
        token="rGARMA",
        meta=np.empty((0, 0)),
    )


def _draw_block(numbers: Array, condvals: Any, sampler: Sampler) -> Floats:
    first = int(numbers[0]) if len(numbers) else 0
    with numbered_from(first):
        values = None if condvals is None else as_array(condvals, "condvals")
        return sampler.draw(first, len(numbers), values)


def _row_chunks(chunks: Any, rows: int, length: int) -> tuple[int, ...]:
    if isinstance(chunks, tuple | list):
        sizes = tuple(as_integer(size, "each of chunks", 0, MAX_COUNT) for size in chunks)
        if not sizes or sum(sizes) != rows:
            raise ValueError(
                f"chunks sum to {sum(sizes):,} rows, but n is {rows:,}; chunks counts rows only, "
                "so pass one number, or the size of every block"
            )
        return sizes
    if chunks is None or (isinstance(chunks, str) and chunks == "auto"):
        size = max(1, _BLOCK_BYTES // (8 * length))
    elif isinstance(chunks, int) and chunks == -1:
        size = max(1, rows)
    else:
        size = as_integer(chunks, "chunks", 1, MAX_COUNT)
    whole, rest = divmod(rows, size)
    if whole > _MOST_BLOCKS:
        raise ValueError(
            f"chunks of {size:,} rows make {whole:,} blocks, and a Dask graph can hold about "
            f"{_MOST_BLOCKS:,}; use larger chunks or a smaller n"
        )
    return (size,) * whole + ((rest,) if rest or not whole else ())
