"""Vectors of three numbers held as tuples, which kernels keep in registers."""

import math

from fem import compiled
from fem.arrays import Array

Triple = tuple[float, float, float]
Matrix = tuple[Triple, Triple, Triple]

ZERO = (0.0, 0.0, 0.0)


@compiled
def dot(a: Triple, b: Triple) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@compiled
def length(a: Triple) -> float:
    return math.sqrt(dot(a, a))


@compiled
def scaled(factor: float, a: Triple) -> Triple:
    return factor * a[0], factor * a[1], factor * a[2]


@compiled
def added(a: Triple, factor: float, b: Triple) -> Triple:
    """a + factor·b."""
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@compiled
def product(a: Triple, b: Triple) -> Triple:
    """The product component by component."""
    return a[0] * b[0], a[1] * b[1], a[2] * b[2]


@compiled
def load(state: Array, first: int, size: int) -> Triple:
    """``size`` (2 or 3) entries of ``state`` from ``first``, padded with zero."""
    return state[first], state[first + 1], state[first + 2] if size == 3 else 0.0


@compiled
def store(state: Array, first: int, size: int, a: Triple) -> None:
    state[first], state[first + 1] = a[0], a[1]
    if size == 3:
        state[first + 2] = a[2]
