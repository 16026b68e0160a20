"""The checks that the formulas share: errors for nonsense, warnings for extrapolation."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fem import arrays
from fem.errors import InputError, warn

# A float for numbers, an array for arrays.
Value = Any


def positives(**named: ArrayLike) -> list[Value]:
    """The arguments in order, each a number or an array above zero."""
    values = [arrays.finite(name, value)[()] for name, value in named.items()]
    for name, value in zip(named, values, strict=True):
        if np.any(value <= 0):
            raise InputError(f"{name} must be positive, but is {np.min(value):g}.")
    return values


def poisson(nu: float, name: str = "nu") -> float:
    value = arrays.number(name, nu)
    if not -1 < value <= 0.5:
        raise InputError(f"{name} must lie between -1 and 0.5, but is {value:g}.")
    return value


def plate_rigidity(thickness: Value, E: Value, nu: float) -> Value:
    return E * thickness**3 / (12 * (1 - poisson(nu) ** 2))


def check_range(formula: str, name: str, value: Value, low: float, high: float = math.inf) -> None:
    """Warn if any ``value`` lies outside ``low`` to ``high`` by more than round-off."""
    values = np.atleast_1d(value)
    outside = values[(values < low - 1e-9) | (values > high + 1e-9)]
    if outside.size:
        span = f"{low:g} and more" if high == math.inf else f"{low:g} to {high:g}"
        warn(
            f"{formula} holds for {name} of {span}, but it is {outside[0]:.4g}. "
            "Check the result with an analysis."
        )
