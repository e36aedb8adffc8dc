"""Finds out whether the user set ``OMP_NUM_THREADS``, or Dask did.

A local Dask cluster sets the variable to 1 for its workers by setting it in the client, where it
stays. The client's own calls should still use all cores.
"""

import os
import sys

_VARIABLE = "OMP_NUM_THREADS"


def _dask_has_set_variables() -> bool:
    # Dask sets these two along with it, and keeps any value that is already there.
    return (
        "distributed" in sys.modules
        and "MALLOC_TRIM_THRESHOLD_" in os.environ
        and "PYTHONHASHSEED" in os.environ
    )


def _was_set_by_user() -> bool:
    if not _dask_has_set_variables():
        return _VARIABLE in os.environ
    try:
        with open("/proc/self/environ", "rb") as at_start:
            return f"\0{_VARIABLE}=".encode() in b"\0" + at_start.read()
    except OSError:
        return False


_IS_USERS = _was_set_by_user()


def variable_is_from_dask() -> bool:
    """Say whether the variable is 1 only because this process has started Dask workers."""
    if _IS_USERS or not _dask_has_set_variables() or os.environ.get(_VARIABLE) != "1":
        return False
    import multiprocessing

    return multiprocessing.parent_process() is None  # and so is not one of those workers
