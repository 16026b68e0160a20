"""Buckling loads estimated from a record of load and added deflection."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from fem import arrays
from fem.arrays import Array
from fem.errors import InputError, warn

# The report's own test of a straight line.
_LEAST_DETERMINATION = 0.99


def southwell_load(loads: ArrayLike, deflections: ArrayLike) -> float:
    """The slope of δ against δ/P. Give the points before buckling, where δ is small."""
    P, delta = _record(loads, deflections)
    return _line("Southwell plot", delta / P, delta)[0]


def p_delta_squared_load(loads: ArrayLike, deflections: ArrayLike) -> float:
    """The intercept of P against δ². Give the points after buckling, where δ is large."""
    P, delta = _record(loads, deflections)
    return _line("P-δ² plot", delta**2, P)[1]


def _record(loads: ArrayLike, deflections: ArrayLike) -> tuple[Array, Array]:
    P, delta = arrays.finite("loads", loads), arrays.finite("deflections", deflections)
    if P.ndim != 1 or P.shape != delta.shape or np.count_nonzero(P) < 3:
        raise InputError("Give one deflection for each load, and three loaded points or more.")
    return P[P != 0], delta[P != 0]


def _line(plot: str, x: Array, y: Array) -> tuple[float, float]:
    if any(np.ptp(values) <= 1e-9 * np.abs(values).max() for values in (x, y)):
        raise InputError(f"The {plot} has no slope to fit. Give points nearer to buckling.")
    determination = np.corrcoef(x, y)[0, 1] ** 2
    if determination < _LEAST_DETERMINATION:
        warn(f"The {plot} is not straight (R² = {determination:.3f}). Give its straight part only.")
    slope, intercept = np.polyfit(x, y, 1)
    return float(slope), float(intercept)
