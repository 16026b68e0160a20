"""Lazy numba compilation, with a disk cache that follows the code, and loops on threads."""

import functools
import itertools
import types
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numba
from numba.core import cgutils
from numba.extending import intrinsic, overload

from fem.fingerprint import fingerprint

# Roughly the floating-point operations that repay the start of a thread.
_WORK_PER_THREAD = 4_000_000


def compiled(function: Callable[..., Any]) -> Any:
    """Decorator for a helper that kernels call."""
    return numba.njit(error_model="numpy")(function)


def inlined(function: Callable[..., Any]) -> Any:
    """Like ``compiled``, but pasted into its caller: faster to run, slower to compile."""
    return numba.njit(error_model="numpy", inline="always")(getattr(function, "py_func", function))


def borrowed(array: Any) -> Any:
    """In a kernel, ``array`` without its reference count, so that row views of it cost nothing.

    Only for an argument, which the caller keeps alive. Never return it.
    """
    return array


@intrinsic
def _without_owner(typing: Any, array: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        view = context.make_array(array)(context, builder, arguments[0])
        view.meminfo = cgutils.get_null_value(view.meminfo.type)
        view.parent = cgutils.get_null_value(view.parent.type)
        return view._getvalue()

    return array(array), build


@overload(borrowed, inline="always")
def _borrowed(array: Any):  # type: ignore[no-untyped-def]
    def implementation(array: Any):  # type: ignore[no-untyped-def]
        return _without_owner(array)

    return implementation


def thread_count() -> int:
    """The threads that an analysis may use: all cores, unless NUMBA_NUM_THREADS says fewer."""
    return int(vars(numba.config)["NUMBA_NUM_THREADS"])


class Kernel:
    """Decorator for a loop that Python calls: compiled at first use and cached on disk.

    numba's own cache misses edits to helpers in other files, and never hits for a function
    that takes another as an argument. So the cached copy is named after a digest of all the
    code it reaches, and ``bound`` puts functions in as globals.
    """

    def __init__(self, function: Callable[..., Any], **replaced: Any) -> None:
        self._function = function
        self._replaced = replaced
        self.__doc__ = function.__doc__

    def bound(self, **replaced: Any) -> "Kernel":
        """The same loop, with the named globals of its module replaced."""
        return Kernel(self._function, **(self._replaced | replaced))

    def interpreted(self) -> Callable[..., Any]:
        """The loop as plain Python."""
        source = self._function
        names = source.__globals__ | self._replaced
        return types.FunctionType(
            source.__code__, names, source.__name__, source.__defaults__, source.__closure__
        )

    @functools.cached_property
    def _dispatcher(self) -> Any:
        function = self.interpreted()
        function.__qualname__ = f"{function.__name__}_{fingerprint(function)}"
        options: dict[str, Any] = {"error_model": "numpy", "nogil": True}
        try:
            return numba.njit(cache=True, **options)(function)
        except RuntimeError:  # No source file, or no folder that can be written.
            return numba.njit(**options)(function)

    def __call__(self, *arguments: Any) -> Any:
        return self._dispatcher(*arguments)

    def over(self, count: int, *arguments: Any, cost: float = 100.0) -> None:
        """Run ``loop(first, last, *arguments)`` over ``count`` independent items.

        ``cost`` estimates the operations an item takes; large jobs are split among threads.
        """
        loop = self._dispatcher
        threads = int(min(thread_count(), count * cost / _WORK_PER_THREAD))
        if threads < 2:
            loop(0, count, *arguments)
            return
        own, *others = itertools.pairwise(count * k // threads for k in range(threads + 1))
        with ThreadPoolExecutor(threads - 1) as pool:
            jobs = [pool.submit(loop, *span, *arguments) for span in others]
            loop(*own, *arguments)
            for job in jobs:
                job.result()
