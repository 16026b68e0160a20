"""The strains and the motion of a straight cell, in terms of its deformations.

Slopes s = (v′, w′) against the chord are quadratic along the cell with a mean of zero, and the
twist φ is cubic. To second order, with d = (Δl, Φ, v₁, w₁, v₂, w₂, φ₁′, φ₂′),

    φ(l) − φ(0) = Φ + v₁·w₂ − w₁·v₂      the tangent sweeps an area as it goes from end to end
    v″ = s_v′ + φ·s_w′,   w″ = s_w′ − φ·s_v′      curvatures in the twisted section's axes
    ε₀ = the cell's mean of  Δl/l + ½|s|² + ½r₀²·φ′² − e·(v″, w″)

where e runs from the shear centre to the centroid. The mean keeps membrane locking away.
"""

import numpy as np

from elements.beams.section_forces import AXIAL, BEND_V, BEND_W, STRAINS, TWIST, WAGNER, WARPING
from elements.polynomials import gauss_rule, hermite
from fem.arrays import Array

_STRETCH, _PHI, _V1, _W1, _V2, _W2, _RATE1, _RATE2 = range(8)


def product(first: Array, second: Array) -> Array:
    """H for which ½·dᵀ·H·d = (first·d)·(second·d)."""
    outer = first[..., :, None] * second[..., None, :]
    return outer + outer.swapaxes(-1, -2)


def straight_strains(
    lengths: Array, offsets: Array, radii: Array, size: int, gauss: int
) -> tuple[Array, Array]:
    """B (n, g, 6, size) and H (n, g, 6, size, size). Under eight deformations, twist is linear.

    ``offsets`` (n, g, 2) is e, and ``radii`` (n, g) is r₀; both may have axes of length one.
    """
    points, weights = gauss_rule(gauss)
    unit, l = np.eye(size), lengths[:, None, None]
    swept = product(unit[_V1], unit[_W2]) - product(unit[_W1], unit[_V2])

    def twist(derivative: int) -> tuple[Array, Array]:
        """φ or a derivative, measured from the mean of the ends; and its share of ``swept``."""
        _, first, whole, last = hermite(points, derivative)[:, :, None]
        whole, rates = whole - 0.5 * (derivative == 0), 0.0
        if size > _RATE2:
            rates = l * (first * unit[_RATE1] + last * unit[_RATE2])
        else:
            whole = whole + first + last
        scale = l**-derivative
        return (whole * unit[_PHI] + rates) * scale, (whole * scale)[..., None] * swept

    def slopes(derivative: int, first: Array, last: Array) -> Array:
        _, near, _, far = hermite(points, derivative + 1)
        found = np.multiply.outer(near, first) + np.multiply.outer(far, last)
        return np.multiply.outer(lengths**-derivative, found)

    linear = np.zeros((len(lengths), gauss, STRAINS, size))
    quadratic = np.zeros((*linear.shape, size))
    angle = twist(0)[0]
    linear[:, :, TWIST], quadratic[:, :, TWIST] = twist(1)
    linear[:, :, WARPING], quadratic[:, :, WARPING] = twist(2)
    quadratic[:, :, WAGNER] = product(linear[:, :, TWIST], linear[:, :, TWIST]) / 2
    v, w = (unit[_V1], unit[_V2]), (unit[_W1], unit[_W2])
    for strain, own, other, sign in ((BEND_V, v, w, 1), (BEND_W, w, v, -1)):
        linear[:, :, strain] = slopes(1, *own)
        # End slopes are given in axes that are twisted by ∓Φ/2.
        turned = slopes(1, product(unit[_PHI], other[0]), -product(unit[_PHI], other[1])) / 2
        quadratic[:, :, strain] = sign * (product(angle, slopes(1, *other)) + turned)

    bowing = sum(product(slopes(0, *ends), slopes(0, *ends)) for ends in (v, w)) / 2
    for table, base in ((linear, unit[_STRETCH] / l), (quadratic, bowing)):
        more = (None,) * (table.ndim - 3)
        terms = base + radii[(..., *more)] ** 2 * table[:, :, WAGNER]
        terms -= sum(offsets[(..., k, *more)] * table[:, :, BEND_V + k] for k in (0, 1))
        table[:, :, AXIAL] = np.einsum("g,ng...->n...", weights, terms)[:, None]
    return linear, quadratic


def straight_motion(lengths: Array, points: Array, warps: bool) -> Array:
    """(u, v, w, φ) of the chord at ``points``, and the slopes (v′, w′) interpolated linearly.

    The answer is (n, points, 6, 2, 7), for a unit of each end's local DOFs and φ′.
    """
    l, cubics = lengths[:, None], hermite(points)
    motion = np.zeros((len(lengths), len(points), 6, 2, 7))
    for end, share in enumerate((1 - points, points)):
        value, slope = cubics[2 * end], l * cubics[2 * end + 1]
        own = motion[:, :, :, end]
        own[..., 0, 0], own[..., 4, 5], own[..., 5, 4] = share, share, -share
        own[..., 1, 1], own[..., 1, 5], own[..., 2, 2], own[..., 2, 4] = value, slope, value, -slope
        own[..., 3, 3], own[..., 3, 6] = (value, slope) if warps else (share, 0.0)
    return motion
