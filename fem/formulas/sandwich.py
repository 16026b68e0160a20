"""Buckling of an outstand whose loaded ends are clamped: one plate, or a sandwich."""

from __future__ import annotations

import math

from numpy.typing import ArrayLike

from fem import arrays
from fem.formulas.ranges import Value, check_range, plate_rigidity, poisson, positives


def outstand_buckling_load(
    length: ArrayLike, width: ArrayLike, thickness: ArrayLike, E: float, nu: float = 0.3
) -> Value:
    """P = κ D, κ = b (4π²/L² + 6 (1 - ν)/b²), with one side simply supported and one free."""
    L, b, t, E = positives(length=length, width=width, thickness=thickness, E=E)
    return _kappa(L, b, t, nu) * plate_rigidity(t, E, nu)


def sandwich_buckling_load(
    length: ArrayLike,
    width: ArrayLike,
    face: ArrayLike,
    core: ArrayLike,
    E: float,
    core_E: float,
    nu: float = 0.3,
    core_nu: float = 0.3,
    *,
    adhesive: float = 0.0,
    adhesive_G: float = math.inf,
    kappa: float | None = None,
) -> Value:
    """P = κ Df + 1 / (1/(κ D0) + 1/(b S)) for the same outstand with two faces and a core.

    Df is the layers' own rigidity, D0 = E t1 d² / (2 (1 - ν²)) that of the faces about the
    middle, d their distance, and S = d² / (t2/Gc + ta/Ga) the shear stiffness. ``adhesive`` is
    the thickness of both bond lines together; ``adhesive_G=0`` leaves the layers unbonded.
    ``kappa`` replaces κ, for example by a single plate's measured P/D.
    """
    L, b, t1, t2, E, core_E = positives(
        length=length, width=width, face=face, core=core, E=E, core_E=core_E
    )
    bond = arrays.positive("adhesive", adhesive, or_zero=True)
    core_G = core_E / (2 * (1 + poisson(core_nu, "core_nu")))
    d = t1 + t2 + bond
    factor = _kappa(L, b, d + t1, nu) if kappa is None else arrays.positive("kappa", kappa)
    check_range("The sandwich formula", "core_E / E", core_E / E, 0, 1)
    own = 2 * plate_rigidity(t1, E, nu) + plate_rigidity(t2, core_E, core_nu)
    if adhesive_G == 0:
        return factor * own
    slip = 0.0 if adhesive_G == math.inf else bond / arrays.positive("adhesive_G", adhesive_G)
    composite = E * t1 * d**2 / (2 * (1 - nu**2))
    return factor * own + 1 / (1 / (factor * composite) + (t2 / core_G + slip) / (b * d**2))


def _kappa(length: Value, width: Value, thickness: Value, nu: float) -> Value:
    """The Rayleigh quotient of a plate that stays straight across its width."""
    check_range("The outstand's buckling load", "length / width", length / width, 2)
    check_range("Thin-plate theory", "width / thickness", width / thickness, 10)
    return width * (4 * math.pi**2 / length**2 + 6 * (1 - poisson(nu)) / width**2)
