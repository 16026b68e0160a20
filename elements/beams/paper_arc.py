"""Usuki and Kano's interpolation of an arc: u is linear, and v, w and φ are cubic.

All are taken in the section's own axes, on the nodes' line. With k the curvature,

    ε = u′ − k_y·v − k_z·w,        ψ = φ′ − k_z·v′ + k_y·w′
    κ_v = v″ + k_y·u′ + k_z·φ,     κ_w = w″ + k_z·u′ − k_y·φ

Rigid motions are not among these shapes, so they strain the cell.
"""

import numpy as np

from elements.beams.section_forces import AXIAL, BEND_V, BEND_W, STRAINS, TWIST, WARPING
from elements.polynomials import hermite
from fem import InputError
from fem.arrays import Array


def _refusal(purpose: str) -> InputError:
    return InputError(
        f'interpolation="paper" has no rigid-body motions, so it cannot be used for {purpose}. '
        "Leave out interpolation=, or use linear or static(large=False)."
    )


class PaperArc:
    """Stands in for ``Corotation`` and ``ArcStrains``. Its deformations are the local DOFs."""

    def __init__(self, axes: Array, lengths: Array, curvatures: Array) -> None:
        self._lengths, self._curvatures = lengths, curvatures
        self.linear_map = np.tile(np.eye(14), (len(axes), 1, 1))
        for first, end in ((0, 0), (3, 0), (7, 1), (10, 1)):
            self.linear_map[:, first : first + 3, first : first + 3] = axes[:, end]

    def _fields(self, points: Array, order: int) -> Array:
        """A derivative of (u, v, w, φ) for each local DOF, (4, n, points, 14)."""
        l, (ky, kz) = self._lengths[:, None, None], self._curvatures.T[..., None, None]
        cubics = hermite(points, order)[:, None, :, None] / l**order
        lines = [[1 - points, points], [0 * points - 1, 0 * points + 1], [0 * points] * 2][order]
        fields = np.zeros((4, len(l), len(points), 14))
        for end, (u, v, w, rx, ry, rz, rate) in enumerate(np.eye(14).reshape(2, 7, 14)):
            value, slope = cubics[2 * end], l * cubics[2 * end + 1]
            fields[0] += lines[end][:, None] * u / l**order
            fields[1] += value * v + slope * (rz - ky * u)
            fields[2] += value * w - slope * (ry + kz * u)
            fields[3] += value * rx + slope * (rate + kz * rz + ky * ry)
        return fields

    def at(self, points: Array) -> Array:
        """B, with ε on the nodes' line: (n, points, strains, 14)."""
        ky, kz = self._curvatures.T[..., None, None]
        (_, v, w, phi), (du, dv, dw, dphi), (_, ddv, ddw, ddphi) = (
            self._fields(points, order) for order in range(3)
        )
        table = np.zeros((*v.shape[:2], STRAINS, 14))
        table[:, :, AXIAL] = du - ky * v - kz * w
        table[:, :, BEND_V] = ddv + ky * du + kz * phi
        table[:, :, BEND_W] = ddw + kz * du - ky * phi
        table[:, :, TWIST] = dphi - kz * dv + ky * dw
        table[:, :, WARPING] = ddphi - kz * ddv + ky * ddw
        return table

    def motion(self, points: Array) -> Array:
        """Translations and rotations in the section's axes, for each global DOF."""
        ky, kz = self._curvatures.T[..., None, None]
        (u, v, w, phi), (_, dv, dw, _) = self._fields(points, 0), self._fields(points, 1)
        rows = np.stack([u, v, w, phi, -dw - kz * u, dv + ky * u], axis=2)
        return rows @ self.linear_map[:, None]

    def deformations(self, u: Array, large: bool) -> Array:
        if large:
            raise _refusal("large displacements")
        return (self.linear_map @ u[:, :, None])[:, :, 0]

    def spread(self, u: Array, forces: Array, stiffness: Array, large: bool) -> tuple[Array, Array]:
        back = self.linear_map.swapaxes(1, 2)
        return (back @ forces[:, :, None])[:, :, 0], back @ stiffness @ self.linear_map

    def stress_stiffness(self, forces: Array, stiffness: Array) -> Array:
        raise _refusal("buckling")
