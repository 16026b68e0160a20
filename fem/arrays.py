"""Array type names, and the checks that turn a user's arguments into arrays."""

import difflib
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fem.errors import InputError

Array = NDArray[np.floating[Any]]
Indices = NDArray[np.intp]


def finite(name: str, value: ArrayLike) -> Array:
    """``value`` as a new float array with no NaN or infinity."""
    try:
        array = np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numeric, but is {value!r}.") from None
    if not np.isfinite(array).all():
        found = "None" if value is None else "NaN" if np.isnan(array).any() else "infinity"
        raise InputError(f"{name} holds {found}. Give finite numbers.")
    return array


def number(name: str, value: Any) -> float:
    """``value`` as one finite number."""
    array = finite(name, value)
    if array.ndim:
        raise InputError(f"{name} must be one number, but has shape {array.shape}.")
    return float(array)


def positive(name: str, value: Any, *, or_zero: bool = False) -> float:
    """``value`` as one number above zero."""
    result = number(name, value)
    if result < 0 or (result == 0 and not or_zero):
        bound = "zero or positive" if or_zero else "positive"
        raise InputError(f"{name} must be {bound}, but is {result:g}.")
    return result


def count(name: str, value: Any) -> int:
    """``value`` as a whole number of at least one."""
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < 1:
        raise InputError(f"{name} must be a whole number of at least 1, but is {value!r}.")
    return int(value)


def vector(name: str, value: ArrayLike, size: int = 3) -> Array:
    """``value`` as a vector of ``size`` components."""
    array = finite(name, value)
    if array.shape != (size,):
        raise InputError(f"{name} must have {size} components, but is {value!r}.")
    return array


def direction(name: str, value: ArrayLike) -> Array:
    """``value`` as a unit vector."""
    array = vector(name, value)
    if not array.any():
        raise InputError(f"{name} is the zero vector. Give a direction.")
    return array / np.linalg.norm(array)


def triad(name: str, value: ArrayLike | None) -> Array:
    """``value`` as three right-handed unit rows; None stands for the global axes."""
    if value is None:
        return np.eye(3)
    rows = finite(name, value)
    if rows.shape != (3, 3):
        raise InputError(f"{name} must be three rows of three numbers, as part.axes(node) gives.")
    rows = np.array([direction(f"A row of {name}", row) for row in rows])
    if np.abs(rows @ rows.T - np.eye(3)).max() > 1e-3 or np.linalg.det(rows) < 0:
        raise InputError(f"The rows of {name} must be perpendicular and right-handed (z = x × y).")
    left, _, right = np.linalg.svd(rows)
    return left @ right


def skew_terms(name: str, names: Sequence[str], axes: ArrayLike | None) -> dict[str, float]:
    """One of six ``names``, along or about ``axes``, as a weighted sum of the global ones."""
    if axes is None:
        return {name: 1.0}
    block, axis = divmod(names.index(one_of("skew component", name, names)), 3)
    weights = zip(names[3 * block :], triad("axes", axes)[axis].tolist(), strict=False)
    return {other: weight for other, weight in weights if abs(weight) > 1e-14}


def one_of(kind: str, name: Any, known: Iterable[str], remedy: str = "") -> str:
    """``name`` if it is among ``known``; otherwise an error that suggests the nearest."""
    names = known if isinstance(known, dict | tuple) else list(known)
    if isinstance(name, str) and name in names:
        return name
    lowered = {option.lower(): option for option in names}
    near = difflib.get_close_matches(str(name).lower(), lowered, n=1)
    hint = f" Did you mean {lowered[near[0]]!r}?" if near else ""
    choices = ", ".join(names) or "none"
    raise InputError(f"Unknown {kind} {name!r}.{hint} Known: {choices}. {remedy}".rstrip())


def per_item(name: str, value: ArrayLike, shape: tuple[int, ...]) -> Array:
    """``value`` repeated to ``shape``: one value for all items, or one each."""
    array = finite(name, value)
    try:
        return np.broadcast_to(array, shape).copy()
    except ValueError:
        raise InputError(
            f"{name} has shape {array.shape}. Give one value for all, or shape {shape}."
        ) from None


def called(name: str, function: Callable[..., Any], *arguments: Array) -> Any:
    """A user's ``function`` of position, on whole arrays."""
    try:
        return function(*arguments)
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{name} failed when given {len(arguments)} arrays: {error}. It must take that many, "
            "and work on arrays: use np.sin and np.where, not math.sin and if."
        ) from error


def distinct(values: Indices) -> Indices:
    """Each of ``values`` once, in the order of first appearance."""
    return values[np.sort(np.unique(values, return_index=True)[1])]


def norms(vectors: Array) -> Array:
    """The lengths of vectors that lie along the last axis."""
    return np.sqrt(np.einsum("...i,...i->...", vectors, vectors))


def units(vectors: Array) -> Array:
    """Vectors along the last axis, scaled to length one."""
    return vectors / norms(vectors)[..., None]


def point_text(point: ArrayLike) -> str:
    """Coordinates as they appear in messages."""
    values = np.asarray(point, dtype=float)
    values = np.where(np.abs(values) > 1e-12 * np.abs(values).max(), values, 0.0)
    return "(" + ", ".join(f"{value:.6g}" for value in values) + ")"
