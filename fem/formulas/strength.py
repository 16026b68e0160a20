"""Strength curves. Each gives the ultimate load over the load at yield."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fem import arrays
from fem.errors import InputError
from fem.formulas.ranges import Value, check_range, positives


class PanelCurve(NamedTuple):
    """σmax/fy = (f0·Rcr/R)^exponent, for a curvature a/r and a stress gradient φ."""

    exponent: float
    slenderness: float
    """Rcr of a flat plate."""
    per_curvature: float
    """The fall of Rcr with a/r."""
    per_gradient: float
    per_gradient_squared: float
    """The terms of f0 in φ and φ²."""
    residual: float
    """The residual compression over fy that the curve includes."""


PANELS = {
    "SS400": PanelCurve(0.6, 0.401, 1.30, 0.406, 0.703, 0.4),
    "HT784": PanelCurve(0.6, 0.529, 1.37, 0.550, 0.494, 0.112),
    "LYR": PanelCurve(0.67, 0.492, 1.23, 0.440, 0.533, 0.3),
}
# Limit slenderness and exponent.
_OUTSTANDS = {"analysis": (0.62, 0.61), "mean": (0.7, 0.64), "lower": (0.5, 0.64)}


def stub_column_strength(slenderness: ArrayLike) -> Value:
    """Q0 = 1 / (1 + (Rfw - 0.6) / 3.4)² of an H section, eq. 3.3.1.3."""
    (R,) = positives(slenderness=slenderness)
    check_range("Q0", "a slenderness", R, 0.46, 1.7)
    return 1 / (1 + (R - 0.6) / 3.4) ** 2


def panel_buckling_coefficient(gradient: float) -> float:
    """K of a long, simply supported plate: 4, 7.81 and 23.9 for ``gradient`` φ = 0, 1 and 2.

    The edge stresses are σ and (1 - φ) σ. Other gradients lie on a parabola in log K.
    """
    gradient = arrays.number("gradient", gradient)
    check_range("The buckling coefficient", "a gradient", gradient, 0, 2)
    return float(np.exp(np.polyval(np.polyfit([0, 1, 2], np.log([4, 7.81, 23.9]), 2), gradient)))


def panel_strength(
    steel: str, slenderness: ArrayLike, curvature: float = 0.0, gradient: float = 0.0
) -> Value:
    """σmax/fy = (Rcr/R)^n of a cylindrical panel, eqs (2) to (6) of section 3.3.2(3).

    ``steel`` is SS400, HT784 or LYR, and ``curvature`` the angle a/r of the loaded arc.
    ``slenderness`` is R with k = ``panel_buckling_coefficient(gradient)``.
    """
    exponent, flat, fall, linear, square, _ = PANELS[arrays.one_of("steel", steel, PANELS)]
    (R,) = positives(slenderness=slenderness)
    angle = arrays.positive("curvature", curvature, or_zero=True)
    K = panel_buckling_coefficient(gradient)
    if fall * angle >= flat:
        raise InputError(f"curvature is {angle:g}, which leaves no strength. Give a/r in radians.")
    check_range("The panel strength", "a slenderness", R, 0.5 if gradient else 0.6, 1.5)
    check_range("The panel strength", "a curvature", angle, 0, 0.05)
    f0 = 1 + linear * gradient + square * gradient**2
    return (f0 * (flat - fall * angle) * np.sqrt(4 / K) / R) ** exponent


def outstand_strength(slenderness: ArrayLike, curve: str = "analysis") -> Value:
    """N/Ny = (λ0/λ)^n of a flange outstand, and 1 below λ0.

    ``curve`` is "mean" (eq. 3.5.2), "lower" (3.5.3) or the report's own "analysis" (3.5.4).
    """
    limit, exponent = _OUTSTANDS[arrays.one_of("curve", curve, _OUTSTANDS)]
    (value,) = positives(slenderness=slenderness)
    highest = 1.3 if curve == "analysis" else np.inf
    check_range(f"The outstand's {curve} curve", "a slenderness", value, limit, highest)
    return np.minimum(limit / value, 1) ** exponent


def girder_strength(slenderness: ArrayLike) -> Value:
    """M/My = 1 - 0.412 (λg - 0.2), and 1 below 0.2: the design line of Table 3.3.2.2."""
    (value,) = positives(slenderness=slenderness)
    check_range("The girder strength", "a slenderness", value, 0.2, 1.5)
    return np.clip(1 - 0.412 * (value - 0.2), 0, 1)


def equivalent_thickness(
    t_min: ArrayLike, t_max: ArrayLike, slenderness: ArrayLike | None = None
) -> Value:
    """t_eq = t_min + (t_max - t_min)/3 of a tapered flange, eq. 3.5.7.

    Give the ``slenderness`` at t_min to have it checked: the rule is unsafe for stocky plates.
    """
    thin, thick = positives(t_min=t_min, t_max=t_max)
    if np.any(thick < thin):
        raise InputError("t_max is less than t_min. Swap them.")
    check_range("The equivalent thickness", "t_max / t_min", thick / thin, 1, 1.4)
    if slenderness is not None:
        (value,) = positives(slenderness=slenderness)
        check_range("The equivalent thickness", "a slenderness", value, 0.9, 1.3)
    return thin + (thick - thin) / 3


def taper_parameter(t_min: ArrayLike, t_max: ArrayLike, stress_ratio: ArrayLike) -> Value:
    """β = c (r - 1) / (1 - c), c = t_min/t_max: 0 for constant stress, 1 for constant force.

    ``stress_ratio`` r is the thin end's stress over the thick end's. Eq. 3.5.5 prints c - 1.
    """
    thin, thick, r = positives(t_min=t_min, t_max=t_max, stress_ratio=stress_ratio)
    if np.any(thick <= thin):
        raise InputError("t_max must exceed t_min: a plate with no taper has no β.")
    beta = thin * (r - 1) / (thick - thin)
    check_range("The study of tapered flanges", "β", beta, 0, 1)
    return beta
