"""Slenderness parameters: each is √(yield stress / elastic buckling stress)."""

from __future__ import annotations

import numpy as np
from numpy.polynomial import legendre, polynomial
from numpy.typing import ArrayLike

from fem import arrays
from fem.arrays import Array
from fem.errors import InputError
from fem.formulas.ranges import Value, check_range, plate_rigidity, poisson, positives

_OUTSTAND, _WEB_IN_BENDING = 0.425, 23.9


def plate_slenderness(
    width: ArrayLike, thickness: ArrayLike, E: float, fy: float, nu: float = 0.3, k: float = 4.0
) -> Value:
    """R = (b/t) √(12 (1 - ν²) fy / (k π² E)), eq. 3.3.1.2, for buckling coefficient ``k``."""
    b, t, E, fy, k = positives(width=width, thickness=thickness, E=E, fy=fy, k=k)
    check_range("Thin-plate theory", "width / thickness", b / t, 3)
    return b / t * np.sqrt(12 * (1 - poisson(nu) ** 2) * fy / (k * np.pi**2 * E))


def flange_slenderness(
    outstand: ArrayLike, thickness: ArrayLike, E: float, fy: float, nu: float = 0.3
) -> Value:
    """λf: the plate slenderness of a flange outstand in compression, k = 0.425."""
    return plate_slenderness(outstand, thickness, E, fy, nu, _OUTSTAND)


def web_slenderness(
    depth: ArrayLike, thickness: ArrayLike, E: float, fy: float, nu: float = 0.3
) -> Value:
    """λw: the plate slenderness of a web in pure bending, k = 23.9."""
    return plate_slenderness(depth, thickness, E, fy, nu, _WEB_IN_BENDING)


def girder_slenderness(
    length: ArrayLike, width: float, flange: float, web_area: float, E: float, fy: float
) -> Value:
    """λg = L √((Af + Aw/6) fy / (π² E If)) for a compression flange ``width`` by ``flange``."""
    L, b, t, Aw, E, fy = positives(
        length=length, width=width, flange=flange, web_area=web_area, E=E, fy=fy
    )
    check_range("Beam theory", "length / width", L / b, 2)
    return L / np.pi * np.sqrt((b * t + Aw / 6) * fy / (E * t * b**3 / 12))


def lateral_buckling_parameter(
    length: ArrayLike, width: float, flange: float, web_area: float, E: float, fy: float
) -> Value:
    """α = (2/π) K √(fy/E) L/b, K = √(3 + Aw/(2 Af)) but at least 2: eqs 3.5.8 and 3.5.9.

    It equals λg where the web has twice the area of a flange or more.
    """
    Aw, b, t = positives(web_area=web_area, width=width, flange=flange)
    return girder_slenderness(length, b, t, np.maximum(Aw, 2 * b * t), E, fy)


def h_section_slenderness(
    depth: float,
    width: float,
    web: float,
    flange: float,
    E: float,
    fy: float,
    nu: float = 0.3,
    zeta: float | None = None,
) -> float:
    """Rfw of an H section in compression, eq. 3.3.1.1, from its outside dimensions.

    ``zeta`` is the gain in buckling stress that the weaker plate has from the other. The report
    prints no formula for it. Without it, the local buckling stress of the whole section is used.
    """
    given = {"depth": depth, "width": width, "web": web, "flange": flange, "E": E, "fy": fy}
    depth, width, web, flange, E, fy = (arrays.positive(*item) for item in given.items())
    clear, outstand = depth - 2 * flange, (width - web) / 2
    if min(clear, outstand) <= 0:
        raise InputError("The plates are thicker than the section. Check depth and width.")
    weaker = max(
        plate_slenderness(clear, web, E, fy, nu), flange_slenderness(outstand, flange, E, fy, nu)
    )
    if zeta is not None:
        return float(weaker / np.sqrt(arrays.positive("zeta", zeta)))
    strain = _local_buckling_strain(depth - flange, width / 2, web, flange, nu)
    return float(np.sqrt(fy / (E * strain)))


def _local_buckling_strain(
    height: float, outstand: float, web: float, flange: float, nu: float
) -> float:
    """Ritz solution for half a web and two outstands that share the rotation of their joint."""
    terms = 5
    points, weights = legendre.leggauss(2 * terms + 1)
    s = (points + 1) / 2
    # Columns are polynomials in s; only the first of each plate turns the joint.
    half_web, flange_shapes = np.zeros((2, 2 * terms + 1, 2 * terms - 1))
    half_web[[0, 2], 0] = height / 4, -height / 4
    flange_shapes[1, 0] = outstand
    for n in range(1, terms):
        half_web[[2 * n - 2, 2 * n, 2 * n + 2], n] = 1, -2, 1
        flange_shapes[n + 1, terms - 1 + n] = 1
    waves = np.pi / (max(height, outstand) * np.geomspace(0.4, 8, 300))[:, None, None]
    stiffness, geometric = np.zeros((2, len(waves), 2 * terms - 1, 2 * terms - 1))
    for shapes, b, t, count in (
        (half_web, height / 2, web, 1),
        (flange_shapes, outstand, flange, 2),
    ):
        w, slope, bend = (
            polynomial.polyval(s, polynomial.polyder(shapes, m, 1 / b)) for m in range(3)
        )
        area: Array = count * b * weights / 2
        cross = (w * area) @ bend.T
        stiffness += plate_rigidity(t, 1.0, nu) * (
            (bend * area) @ bend.T / waves**2
            + 2 * (1 - nu) * (slope * area) @ slope.T
            - nu * (cross + cross.T)
            + (w * area) @ w.T * waves**2
        )
        geometric += t * (w * area) @ w.T
    return float(1 / np.linalg.eigvals(np.linalg.solve(stiffness, geometric)).real.max())
