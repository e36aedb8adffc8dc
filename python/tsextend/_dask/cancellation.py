"""Stops tasks that have begun. Dask cancels only those that have not, and lets the rest run out."""

import sys
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Any


def running_worker() -> Any:
    """Return the worker whose task this thread is running, or None."""
    if "distributed" not in sys.modules:
        return None
    from distributed import get_worker

    try:
        worker = get_worker()
    except ValueError:
        return None
    return worker if threading.get_ident() in worker.active_threads else None


class Cancellation(threading.Event):
    """An event that is set once a computation's results are no longer wanted.

    Tasks on this process's threads see the event. A task on a cluster reads its worker's own record
    instead, so it also stops if its future is cancelled by other means or its client has gone.
    """

    def __reduce__(self) -> tuple[type["Cancellation"], tuple[()]]:
        return Cancellation, ()

    def watch(self) -> Callable[[float], None]:
        """Return a function for the running task to call often. It raises to end the task."""
        worker = running_worker()
        task = worker.state.tasks.get(worker.get_current_task()) if worker else None

        def check(share: float) -> None:
            if task is not None and task.state == "cancelled":
                from distributed import Reschedule

                # The task must not fail, since it may be asked for again before it has ended.
                raise Reschedule
            if task is None and self.is_set():
                raise CancelledError

        return check
