"""A web with trapezoidal corrugations: flats a, inclined panels b that span c, and depth h.

The arguments ``flat``, ``projection`` and ``depth`` are a, c and h, as for ``corrugated_web``.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from fem.arrays import positive
from fem.errors import warn
from fem.formulas.ranges import Value, check_range, plate_rigidity, poisson, positives


def corrugated_moduli(
    flat: float, projection: float, depth: float, thickness: float, E: float, nu: float = 0.3
) -> tuple[Value, Value]:
    """The apparent E along the web and G: (a+c)/(3a+b) E (t/h)² and (a+c)/(a+b) G.

    Eqs 3.7.1 and 3.7.2. The first takes the folds as a frame that only bends.
    """
    a, b, c, h = _profile(flat, projection, depth)
    t, E = positives(thickness=thickness, E=E)
    check_range("The apparent modulus", "depth / thickness", h / t, 5)
    return (a + c) / (3 * a + b) * E * (t / h) ** 2, (a + c) / (a + b) * E / (2 + 2 * poisson(nu))


def corrugated_local_buckling(
    height: ArrayLike,
    panel: float,
    thickness: float,
    E: float,
    nu: float = 0.3,
    *,
    clamped: bool = False,
    fy: float | None = None,
) -> Value:
    """The elastic shear buckling stress of the widest ``panel`` between two folds, eq. 3.7.3.

    The folds are simple supports; so are the flanges, unless ``clamped``. With ``fy``, a stress
    above shear yield gives a warning.
    """
    H, b, t, E = positives(height=height, panel=panel, thickness=thickness, E=E)
    short = np.minimum(H, b)
    r = short / np.maximum(H, b)
    check_range("Thin-plate theory", "short side / thickness", short / t, 10)
    k = 5.34 + 4 * r**2
    if clamped:
        short_edges = 5.34 + 2.31 * r - 3.44 * r**2 + 8.39 * r**3
        k = np.where(b <= H, short_edges, 8.98 + 5.61 * r**2 - 1.99 * r**3)[()]
    return _elastic(k * np.pi**2 * plate_rigidity(t, E, nu) / (t * short**2), fy)


def corrugated_global_buckling(
    height: ArrayLike,
    flat: float,
    projection: float,
    depth: float,
    thickness: float,
    E: float,
    *,
    fixity: float = 1.0,
    fy: float | None = None,
) -> Value:
    """Easley's τ = 36 β (E Iy)^¼ (E Ix)^¾ / (H² t) of the web as an orthotropic plate, eq. 3.7.4.

    Ix = t h² (3a+b) / (12 (a+c)) and Iy = t³/12. ``fixity`` β is 1 for simply supported edges
    and 1.9 for clamped ones. With ``fy``, a stress above shear yield gives a warning.
    """
    a, b, c, h = _profile(flat, projection, depth)
    H, t, E, beta = positives(height=height, thickness=thickness, E=E, fixity=fixity)
    check_range("Easley's formula", "a fixity", beta, 1, 1.9)
    check_range("Easley's formula", "height / wavelength", H / (2 * (a + c)), 1)
    strong, weak = t * h**2 * (3 * a + b) / (12 * (a + c)), t**3 / 12
    return _elastic(36 * beta * E * weak**0.25 * strong**0.75 / (H**2 * t), fy)


def _profile(flat: float, projection: float, depth: float) -> tuple[Value, Value, Value, Value]:
    a, h = positives(flat=flat, depth=depth)
    c = positive("projection", projection, or_zero=True)
    return a, np.hypot(c, h), c, h


def _elastic(stress: Value, fy: float | None) -> Value:
    if fy is not None and np.any(stress > positives(fy=fy)[0] / np.sqrt(3)):
        warn(
            f"The elastic buckling stress {np.max(stress):.4g} exceeds shear yield, fy/√3. "
            "Find the strength with an analysis that yields."
        )
    return stress
