"""What became of one case, and the code that runs it on a worker."""

import contextlib
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from fem.errors import AnalysisWarning, InputError

Case = dict[str, Any]
STATUS_COLUMNS = ("seconds", "warnings", "error")


@dataclass(frozen=True)
class Outcome:
    """The outputs of a case or, if it failed, the error."""

    outputs: dict[str, Any] = field(default_factory=dict)
    seconds: float = 0.0
    warnings: tuple[str, ...] = ()
    error: str = ""
    traceback: str = ""

    @classmethod
    def failure(cls, error: BaseException, seconds: float = 0.0) -> "Outcome":
        message = f"{type(error).__name__}: {error}"
        return cls({}, seconds, (), message, "".join(traceback.format_exception(error)))


def run(function: Callable[..., Any], case: Case) -> Outcome:
    """Call ``function(**case)`` and catch what goes wrong."""
    start = time.perf_counter()
    try:
        with _LISTENER.listen() as messages:
            outputs = _outputs(function(**case), case)
    except (Exception, SystemExit) as error:
        return Outcome.failure(error, time.perf_counter() - start)
    return Outcome(outputs, time.perf_counter() - start, tuple(dict.fromkeys(messages)))


def run_packed(function: bytes, case: bytes) -> bytes:
    """``run`` in another process.

    All travels as bytes, so that what cannot be pickled or imported fails only its own case.
    """
    import cloudpickle

    try:
        return cloudpickle.dumps(run(cloudpickle.loads(function), cloudpickle.loads(case)))
    except Exception as error:
        return cloudpickle.dumps(Outcome.failure(error))


def _outputs(returned: Any, case: Case) -> dict[str, Any]:
    if returned is None:
        raise InputError("The function returned nothing. Return a number or a dict of outputs.")
    named = returned if isinstance(returned, Mapping) else {"value": returned}
    outputs = {str(name): value for name, value in named.items()}
    for name, value in outputs.items():
        if name in STATUS_COLUMNS or (name in case and value is not case[name]):
            raise InputError(f"The table has a column {name!r} already. Rename that output.")
    return outputs


class _Listener:
    """Collects each thread's analysis warnings; ``catch_warnings`` alone is not thread-safe."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._heard: dict[int, list[list[str]]] = {}
        self._restore = contextlib.ExitStack()
        self._show_others = warnings.showwarning

    @contextlib.contextmanager
    def listen(self) -> Iterator[list[str]]:
        thread = threading.get_ident()
        messages: list[str] = []
        with self._lock:
            if not self._heard:
                self._restore.enter_context(warnings.catch_warnings())
                warnings.simplefilter("always", AnalysisWarning)
                self._show_others, warnings.showwarning = warnings.showwarning, self._show
            self._heard.setdefault(thread, []).append(messages)
        try:
            yield messages
        finally:
            with self._lock:
                self._heard[thread].pop()
                if not self._heard[thread]:
                    del self._heard[thread]
                if not self._heard:
                    self._restore.close()

    def _show(self, message: Any, category: type[Warning], *place: Any, **more: Any) -> None:
        open_lists = self._heard.get(threading.get_ident())
        if open_lists and issubclass(category, AnalysisWarning):
            open_lists[-1].append(str(message))
        else:
            self._show_others(message, category, *place, **more)


_LISTENER = _Listener()
