"""Shows a progress bar once the work has lasted a while. A fault in the bar never ends the work."""

import contextlib
import time
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .bar import Bar

# Shorter work would only make the bar flicker, and would pay for importing tqdm.
_DELAY_SECONDS = 0.5


class Progress:
    """A context whose value is called with the share of the work that is done."""

    def __init__(self, label: str, enabled: bool) -> None:
        self._label = label
        self._due = time.monotonic() + _DELAY_SECONDS if enabled else float("inf")
        self._bar: Bar | None = None

    def __enter__(self) -> "Progress":
        return self

    def __call__(self, share: float) -> None:
        if time.monotonic() < self._due:
            return
        try:
            if self._bar is None:
                from .bar import Bar

                self._bar = Bar(self._label, min(share, 1.0))
            self._bar.move_to(min(share, 1.0))
        except Exception as error:
            if _is_from_signal_handler(error):
                raise
            self._due = float("inf")

    def __exit__(self, failure: object, *details: object) -> None:
        if self._bar is not None:
            with contextlib.suppress(Exception):
                if failure is None:
                    self._bar.n = 1.0
                self._bar.close()


def _is_from_signal_handler(error: Exception) -> bool:
    """Say whether this is the caller's own way of stopping the work, such as an alarm's."""
    import signal
    import traceback

    handlers = [signal.getsignal(number) for number in signal.valid_signals()]
    codes = {getattr(handler, "__code__", None) for handler in handlers}
    return any(frame.f_code in codes for frame, _ in traceback.walk_tb(error.__traceback__))
