"""Runs tasks on the active Dask client, or else on Dask's default scheduler."""

import contextlib
import itertools
import operator
import os
import uuid
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeAlias

import dask.array as da
import dask.threaded
import numpy as np
from dask.base import get_scheduler
from dask.callbacks import Callback
from dask.highlevelgraph import HighLevelGraph

from .._base.libraries import is_a
from .._base.types import Array, ProgressCallback
from .._engine.draws import Counts
from .._input.values.scalars import as_workers
from .cancellation import Cancellation, running_worker

# A task is the number of a block and a function. The function is called with the block, and with a
# callback that raises once the work is no longer wanted.
Call: TypeAlias = Callable[[Any, ProgressCallback], Counts]
Task: TypeAlias = tuple[int, Call]
_Key: TypeAlias = tuple[str, int]


def task_workers(workers: object) -> int | None:
    """Return the threads for one task: one unless told otherwise, since Dask fills the cores."""
    return 1 if workers is None else as_workers(workers)


def total_threads() -> int:
    """Return how many tasks can run at once."""
    client = _client()
    return (sum(client.nthreads().values()) if client else os.cpu_count()) or 1


def compute(
    label: str,
    blocks: Sequence[Array] | da.Array,
    tasks: Sequence[Task],
    on_progress: ProgressCallback,
) -> list[Counts]:
    """Return the results of the tasks, reporting the share that is done.

    They go in one graph. Dask would cull and optimise the whole of it for each delayed call.
    """
    name, cancellation = f"{label}-{uuid.uuid4().hex}", Cancellation()
    if isinstance(blocks, da.Array):
        delayed = blocks.to_delayed().ravel()
        inputs, sources, layer = [block.key for block in delayed], [delayed[0]], {}
    else:
        inputs, sources = [(f"series-{name}", i) for i in range(len(blocks))], []
        layer = dict(zip(inputs, blocks, strict=True))
    keys = [(name, i) for i in range(len(tasks))]
    for key, (block, call) in zip(keys, tasks, strict=True):
        layer[key] = (partial(_run, call, cancellation), inputs[block])
    graph = HighLevelGraph.from_collections(name, layer, dependencies=sources)

    client = _client()
    try:
        return (
            _on_client(client, graph, keys, on_progress)
            if client
            else _locally(graph, keys, on_progress)
        )
    finally:
        cancellation.set()


def _run(call: Call, cancellation: Cancellation, block: object) -> object:
    return call(block, cancellation.watch())


def _as_task(node: Any) -> Any:
    """Wrap data in a task. For each task, the local schedulers copy the set of all plain data."""
    if type(node).__name__ == "DataNode":
        node = node()
    elif not isinstance(node, np.ndarray):
        return node
    return (partial(operator.getitem, [node], 0),)


def _locally(graph: Any, keys: list[_Key], on_progress: ProgressCallback) -> list[Counts]:
    wanted, finished = set(keys), itertools.count(1)

    def after_task(key: object, *details: object) -> None:
        if key in wanted:
            on_progress(next(finished) / len(keys))

    # The callback is passed as an argument, since in a `with` block it would see other threads'
    # work too. Callbacks that are passed replace the active ones, so those are passed as well.
    callbacks = [*Callback.active, Callback(posttask=after_task)._callback]
    tasks = {key: _as_task(node) for key, node in graph.items()}
    return list((get_scheduler() or dask.threaded.get)(tasks, keys, callbacks=callbacks))


def _on_client(
    client: Any, graph: object, keys: list[_Key], on_progress: ProgressCallback
) -> list[Counts]:
    from distributed import as_completed, worker_client

    # A task that waits for others must give up its thread, or they may never get one.
    with worker_client() if running_worker() else contextlib.nullcontext():
        futures = client.get(graph, keys, sync=False)
        try:
            results: dict[_Key, Counts] = {}
            for batch in as_completed(futures, loop=client.loop).batches():
                # This raises the error of a future that failed or was cancelled.
                results.update(client.gather({future.key: future for future in batch}))
                on_progress(len(results) / len(keys))
            return [results[future.key] for future in futures]
        except BaseException:
            if client.status == "running":
                client.cancel(futures)
            raise


def _client() -> Any:
    owner = getattr(get_scheduler(), "__self__", None)
    return owner if is_a(owner, "distributed.Client") else None
