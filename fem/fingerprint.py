"""A digest of code and data that is the same in every process."""

import dataclasses
import functools
import hashlib
import types
from collections.abc import Iterator
from typing import Any

import numpy as np

from fem.user_code import LIBRARIES, is_users, names_in, package_of, source_of


def fingerprint(*values: Any) -> str:
    """A digest that changes with ``values``, and with all that their functions refer to."""
    digest = hashlib.sha256()
    for piece in _pieces(values, {}):
        digest.update(piece if isinstance(piece, bytes) else piece.encode())
        digest.update(b"\0")
    return digest.hexdigest()[:20]


def _pieces(value: Any, open_objects: dict[int, Any]) -> Iterator[str | bytes]:
    value = source_of(value)
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, bool | int | float | complex | str | bytes | range):
        yield repr(value)
    elif isinstance(value, np.ndarray) and value.dtype != object:
        yield from (f"{value.dtype}{value.shape}", value.tobytes())
    elif isinstance(value, types.ModuleType | np.ufunc | types.BuiltinFunctionType) or (
        isinstance(value, type) and not is_users(value)
    ):
        yield value.__name__
    elif id(value) in open_objects:
        yield "cycle"
    else:
        open_objects[id(value)] = value
        yield from _pieces(type(value), open_objects)
        for member in _members(value):
            yield from _pieces(member, open_objects)
        yield "end"
        del open_objects[id(value)]


def _members(value: Any) -> list[Any]:
    if isinstance(value, tuple | list | np.ndarray):
        return list(value)
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)
    if isinstance(value, dict):
        return list(value.items())
    if isinstance(value, types.CodeType):
        return [value.co_code, value.co_names, value.co_consts]
    if isinstance(value, types.FunctionType):
        return _function_members(value)
    if isinstance(value, types.MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, functools.partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, type):
        return _class_members(value)
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, staticmethod | classmethod):
        return [value.__func__]
    if isinstance(value, functools.cached_property):
        return [value.func]
    if dataclasses.is_dataclass(value):
        return [getattr(value, field.name) for field in dataclasses.fields(value) if field.compare]
    if not getattr(value, "__dict__", None) or package_of(type(value)) == "pathlib":
        return _pickled_members(value)
    # Cached properties come and go, and say nothing that the other attributes do not.
    return [
        (name, member)
        for name, member in getattr(value, "__dict__", {}).items()
        if not isinstance(getattr(type(value), name, None), functools.cached_property)
    ]


def _pickled_members(value: Any) -> list[Any]:
    """What pickle would keep of a path, a date, a random generator or a class with slots."""
    try:
        recipe = value.__reduce_ex__(4)
    except TypeError:  # A lock or an open file.
        return []
    if isinstance(recipe, str):
        return [recipe]
    return [list(part) if isinstance(part, Iterator) else part for part in recipe[1:]]


def _class_members(kind: type) -> list[Any]:
    members = [
        (name, member)
        for name, member in vars(kind).items()
        if not name.startswith(("__", "_abc_")) or isinstance(member, types.FunctionType)
    ]
    return [kind.__name__, kind.__bases__, *members]


def _function_members(function: types.FunctionType) -> list[Any]:
    if package_of(function) in LIBRARIES:
        return [function.__qualname__]
    names = names_in(function.__code__)
    used = [function.__globals__[name] for name in names if name in function.__globals__]
    used += [cell.cell_contents for cell in function.__closure__ or ()]
    modules = [item for item in used if isinstance(item, types.ModuleType)]
    for module in modules:
        if module.__name__.partition(".")[0] not in LIBRARIES:
            used += [vars(module)[name] for name in names if name in vars(module)]
    return [function.__code__, function.__defaults__, function.__kwdefaults__, *used]
