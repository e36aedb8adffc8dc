"""Adapts tqdm's bar so that it leaves the process as it was and never blocks."""

import io
import os
import select
import sys
import time
from typing import Any

from tqdm import std

_LAYOUT = "{desc}: {percentage:3.0f}%|{bar}| [{elapsed}<{remaining}]"

# A log keeps every drawing of the bar, so there they come seldom.
_SECONDS_IN_A_LOG = 30


class _Lock:
    """The lock between threads that all of tqdm's bars share.

    tqdm's default adds one between processes, which fixes multiprocessing's start method for good.
    """

    _shared: Any = std.TqdmDefaultWriteLock.th_lock  # type: ignore[attr-defined]

    def acquire(self, *ignored: object) -> bool:
        # A fork can leave it held by a thread that no longer exists.
        if not self._shared.acquire(timeout=1):
            raise TimeoutError("another bar holds tqdm's lock")
        return True

    def release(self, *ignored: object) -> None:
        self._shared.release()

    __enter__ = acquire
    __exit__ = release


class _Stderr:
    """Writes to a file or a pipe past Python's buffer, and only when that will not block.

    Text that a failed write left in the buffer would fail again at exit, and change the status.
    """

    def __init__(self) -> None:
        self._stream: Any = sys.stderr
        self.encoding = getattr(self._stream, "encoding", None)
        buffer = getattr(self._stream, "buffer", None)
        self._is_plain = (
            type(self._stream) is io.TextIOWrapper
            and type(getattr(buffer, "raw", buffer)) is io.FileIO
            and os.name == "posix"
        )

    def fileno(self) -> int:
        return int(self._stream.fileno())

    def is_watched(self) -> bool:
        """Say whether this is a terminal or a notebook, in which the bar is redrawn in place."""
        library = type(self._stream).__module__.partition(".")[0]
        is_terminal = getattr(self._stream, "isatty", lambda: False)
        return library in ("ipykernel", "marimo", "idlelib") or bool(is_terminal())

    def write(self, text: str) -> None:
        if not self._is_plain:
            self._stream.write(text)
        elif select.select([], [self], [], 0)[1]:
            self._stream.flush()
            os.write(self.fileno(), text.encode(self._stream.encoding, "replace"))

    def flush(self) -> None:
        if not self._is_plain:
            self._stream.flush()


class Bar(std.tqdm):  # type: ignore[type-arg]
    """A bar from 0 to 1 on stderr. It takes its line below any bars of the caller's."""

    monitor_interval = 0  # or tqdm starts a thread that stays
    _lock = _Lock()

    def __init__(self, label: str, share: float) -> None:
        self._drawn = time.monotonic()
        options: dict[str, Any] = {"file": _Stderr(), "dynamic_ncols": True}
        try:
            if not options["file"].is_watched():
                options["mininterval"] = _SECONDS_IN_A_LOG
            super().__init__(desc=label, total=1.0, initial=share, bar_format=_LAYOUT, **options)
        except BaseException:
            self.disable = True
            self._instances.discard(self)  # type: ignore[attr-defined]
            raise

    def move_to(self, share: float) -> None:
        """Show this share, unless the bar has only just been drawn."""
        self.n = max(self.n, share)
        if not self.disable and time.monotonic() >= self._drawn + self.mininterval:
            self.refresh()
            self._drawn = time.monotonic()

    def refresh(self, nolock: bool = False, lock_args: object = None) -> None:
        """Draw the bar. tqdm's own method would keep the lock after an error."""
        with self._lock:
            super().refresh(nolock=True)
