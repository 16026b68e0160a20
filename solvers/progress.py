"""What a run says of how far it has come: one line on a terminal, and nothing in a pipe."""

import sys
import time
from typing import Any

from fem import Result

_QUIET_START, _INTERVAL = 1.0, 0.2


def is_shown(wanted: bool | None) -> bool:
    """What a ``progress=`` argument comes to. None means: only on a terminal."""
    return bool(sys.stderr and sys.stderr.isatty()) if wanted is None else wanted


class Progress:
    """A context that shows the latest text."""

    def __init__(self, wanted: bool | None = None) -> None:
        self._active = is_shown(wanted)
        self._due = time.monotonic() + (_QUIET_START if wanted is None else 0.0)
        self._width = 0

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: Any) -> None:
        if self._width:
            print("\r" + " " * self._width, end="\r", file=sys.stderr, flush=True)

    def show(self, text: str) -> None:
        if self._active and (now := time.monotonic()) >= self._due:
            self._due, self._width = now + _INTERVAL, max(self._width, len(text))
            print("\r" + text.ljust(self._width), end="", file=sys.stderr, flush=True)


def stop_message(result: Result) -> str:
    """The message of the error that carries an incomplete ``result``."""
    return f"The analysis {result.reason} The error's .result holds {len(result)} converged steps."
