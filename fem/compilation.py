"""Lazy numba compilation, with a disk cache that follows the code, and loops on threads."""

import contextlib
import functools
import os
import traceback
import types
from collections.abc import Callable
from typing import Any, NoReturn

import numba
import numpy as np
from numba.core import cgutils
from numba.core.typing.templates import builtin_registry
from numba.extending import overload, register_jitable

from fem.errors import InputError
from fem.fingerprint import fingerprint
from fem.kernel_errors import compile_failure, run_failure
from fem.threads import share_out
from fem.user_code import is_users, reached, source_of, uncompiled

intrinsic: Any = numba.extending.intrinsic  # Its stubs count the typing context as an argument.


def _options(checked: bool) -> dict[str, Any]:
    """Users' code has its indices checked, so that a slip cannot overwrite memory."""
    return {"error_model": "numpy"} | ({"boundscheck": True} if checked else {})


def _copied(source: Callable[..., Any], names: dict[str, Any]) -> Callable[..., Any]:
    """``source`` with ``names`` as its globals."""
    copy = types.FunctionType(
        source.__code__, names, source.__name__, source.__defaults__, source.__closure__
    )
    copy.__module__ = source.__module__
    return copy


def compiled(function: Callable[..., Any]) -> Any:
    """Decorator for a helper that is compiled even when Python calls it.

    A helper that only kernels call needs no decorator.
    """
    # Cached code links to helpers by name and a serial number, which two closures of one
    # function may share if they were compiled in different processes. One would run as the other.
    own = _copied(function, function.__globals__)
    own.__qualname__ = f"{function.__qualname__}_{os.urandom(6).hex()}"
    return numba.njit(**_options(is_users(function)))(own)


def inlined(function: Callable[..., Any]) -> Any:
    """Like ``compiled``, but pasted into its caller: faster to run, slower to compile."""
    return numba.njit(error_model="numpy", inline="always")(source_of(function))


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


def scratch(size: int) -> Any:
    """In a kernel, an unset array on the stack. ``size`` is a constant. Never return it."""
    return np.empty(size)


@intrinsic(prefer_literal=True)
def _on_stack(typing: Any, size: Any) -> Any:
    if not isinstance(size, numba.types.IntegerLiteral):
        return None

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        number = context.get_data_type(numba.float64)
        return cgutils.alloca_once(builder, number, max(size.literal_value, 1))

    return numba.types.CPointer(numba.float64)(size), build


@overload(scratch, inline="always", prefer_literal=True)
def _scratch(size: Any):  # type: ignore[no-untyped-def]
    def implementation(size: Any):  # type: ignore[no-untyped-def]
        return numba.carray(_on_stack(size), size)

    return implementation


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
        return uncompiled(self._with_globals())

    def _with_globals(self) -> Callable[..., Any]:
        return _copied(self._function, self._function.__globals__ | self._replaced)

    @functools.cached_property
    def _dispatcher(self) -> Any:
        function = self._with_globals()
        called = reached(function)
        _admit([item for item in called[1:] if source_of(item) is item])
        # A cached copy imports the modules of its helpers, so their names belong in the digest.
        modules = [source.__module__ for source in map(source_of, called) if is_users(source)]
        function.__qualname__ = f"{function.__name__}_{fingerprint(function, *modules)}"
        options: dict[str, Any] = _options(checked=bool(modules)) | {"nogil": True}
        try:
            return numba.njit(cache=True, **options)(function)
        except RuntimeError:  # No source file, or no folder that can be written.
            return numba.njit(**options)(function)

    def __getstate__(self) -> dict[str, Any]:
        # Another process makes its own dispatcher, which admits the helpers and reads the cache.
        return {name: value for name, value in vars(self).items() if name != "_dispatcher"}

    def __call__(self, *arguments: Any) -> Any:
        try:
            return self._dispatcher(*arguments)
        except Exception as error:
            if _comes_from_numba(error) and self._replaced != (plain := self._not_inlined()):
                self._replaced = plain  # numba loses the lines of what it has inlined.
                vars(self).pop("_dispatcher", None)
            else:
                self._explain(error, arguments)
        return self(*arguments)

    def _not_inlined(self) -> dict[str, Any]:
        return {name: source_of(value) for name, value in self._replaced.items()}

    def over(self, count: int, *arguments: Any, cost: float = 100.0) -> None:
        """Run ``loop(first, last, *arguments)`` over ``count`` independent items.

        ``cost`` estimates the operations an item takes; large jobs are split among threads.
        """
        _ = self._dispatcher  # Made here, so that threads share one.
        share_out(self, count, cost, *arguments)

    def _explain(self, error: Exception, arguments: tuple[Any, ...]) -> NoReturn:
        function = self._with_globals()
        subject = f"The kernel {function.__name__}"
        if _comes_from_numba(error):
            raise KernelError(subject, "compile", compile_failure(error, function)) from None
        if isinstance(error, IndexError):
            detail = f"IndexError: {error}"
            try:  # Compiled code does not know the line.
                with np.errstate(all="ignore"), contextlib.suppress(ArithmeticError, ValueError):
                    self.interpreted()(*arguments)
            except IndexError as again:
                detail = run_failure(again, function)
            raise KernelError(subject, "index", detail) from None
        raise error


class KernelError(InputError):
    """A kernel does not compile, or has an index out of range."""

    def __init__(self, subject: str, kind: str, detail: str, remedy: str = "") -> None:
        super().__init__(subject, kind, detail, remedy)
        self.kind, self.detail = kind, detail

    def __str__(self) -> str:
        subject, kind, detail, remedy = self.args
        fault = "does not compile" if kind == "compile" else "has an index out of range"
        return f"{subject} {fault}:\n{detail}\n{remedy or 'Mend that line.'}"


def _comes_from_numba(error: Exception) -> bool:
    """Whether the compiler raised it. What compiled code raises has no frame of its own."""
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    inside = any(frame.f_globals.get("__name__", "").startswith("numba.") for frame in frames)
    return inside and not isinstance(error, OSError | MemoryError)


def _admit(helpers: list[Any]) -> None:
    """Let numba compile plain functions where a kernel calls them."""
    known = {id(value) for value, _ in builtin_registry.globals} if helpers else set()
    for helper in helpers:
        if id(helper) not in known:
            register_jitable(forceinline=True, **_options(is_users(helper)))(helper)
