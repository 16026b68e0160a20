"""Follows a kernel to the functions that it calls, and tells users' code from our own."""

import sys
import types
from collections.abc import Callable, Iterator
from typing import Any

LIBRARIES = {"numpy", "numba", "scipy", "matplotlib", "pandas", "meshio", *sys.stdlib_module_names}
_OWN = {"fem", "materials", "elements", "solvers"}
Function = Callable[..., Any]


def package_of(value: Any) -> str:
    return (value.__module__ or "").partition(".")[0]


def is_users(value: Any) -> bool:
    """Whether a function or class comes from neither this project nor one of its libraries."""
    return package_of(value) not in _OWN and package_of(value) not in LIBRARIES


def source_of(value: Any) -> Any:
    """The Python function behind a compiled one; anything else as it is."""
    return getattr(value, "py_func", value)


def names_in(code: types.CodeType) -> list[str]:
    inner = [item for item in code.co_consts if isinstance(item, types.CodeType)]
    return [*code.co_names, *(name for item in inner for name in names_in(item))]


def reached(function: Function) -> list[Any]:
    """``function`` and all that it may call, compiled or not, short of the libraries."""
    found = [function]
    for item in found:
        source = source_of(item)
        for value in _referred(source):
            members = _members(value, source).values() if _is_followed_module(value) else [value]
            found += [m for m in members if _is_followed(m) and m not in found]
    return found


def uncompiled(function: Function, everything: bool = False) -> Function:
    """``function`` as plain Python, with the user's compiled helpers, or with ``everything``."""
    compiled = [item for item in reached(function)[1:] if source_of(item) is not item]
    if not any(everything or is_users(source_of(item)) for item in compiled):
        return source_of(function)
    copies: dict[Any, Any] = {}

    def plain(value: Any, caller: Any) -> Any:
        if _is_followed_module(value):
            used = _members(value, caller).items()
            own = {name: plain(item, caller) for name, item in used if _is_followed(item)}
            return types.SimpleNamespace(**(vars(value) | own))
        if not _is_followed(value):
            return value
        source = source_of(value)
        if not (everything or value is source or is_users(source)):
            return value
        if source not in copies:
            names = dict(source.__globals__)
            cells = tuple(types.CellType() for _ in source.__closure__ or ())
            copies[source] = types.FunctionType(
                source.__code__, names, source.__name__, source.__defaults__, cells
            )
            names |= {n: plain(names[n], source) for n in names_in(source.__code__) if n in names}
            for cell, original in zip(cells, source.__closure__ or (), strict=True):
                cell.cell_contents = plain(original.cell_contents, source)
        return copies[source]

    return plain(source_of(function), None)


def _referred(function: Any) -> Iterator[Any]:
    names = function.__globals__
    yield from (names[name] for name in names_in(function.__code__) if name in names)
    yield from (cell.cell_contents for cell in function.__closure__ or ())


def _members(module: types.ModuleType, caller: Any) -> dict[str, Any]:
    return {name: vars(module)[name] for name in names_in(caller.__code__) if name in vars(module)}


def _is_followed(value: Any) -> bool:
    source = source_of(value)
    return isinstance(source, types.FunctionType) and package_of(source) not in LIBRARIES


def _is_followed_module(value: Any) -> bool:
    is_module = isinstance(value, types.ModuleType)
    return is_module and value.__name__.partition(".")[0] not in LIBRARIES
