"""The straight thin-walled beam with warping."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from elements.beams.beam import Beam
from elements.beams.section_forces import WARPING, SectionForces, fibre_shapes
from elements.beams.straight import straight_motion, straight_strains
from elements.polynomials import gauss_rule
from elements.sections.section import Sections
from fem import ElementLoad, Material, Part, Site
from fem.arrays import Array, norms, units
from fem.names import MOTIONS
from fem.rotations import skew


class WarpingBeam(Beam):
    """A Vlasov beam with fibre plasticity, large rotations and the Wagner effect.

    Each node has ux, uy, uz, rx, ry, rz and warp, the rate of twist φ′. Deflections and twist
    are cubic against the cell's chord, and a fibre has the strains

        ε = ε₀ − y·v″ − z·w″ − ω·φ″ + ½(r² − r₀²)·φ′²,        γ = g·φ′

    at three Gauss points (Vlasov, *Thin-Walled Elastic Beams*; ``elements.beams`` has each
    term). The section keeps its shape, and shear forces do not deform it.

    ``section`` may be a function of the position from 0 to 1 along the part. The section's z
    points towards ``up``. St Venant shear yields with the normal stress if the law has a fibre
    form, unless ``elastic_torsion``. ``warping=False`` leaves six DOFs and uniform torsion.
    """

    def __init__(
        self,
        part: Part,
        section: Sections,
        material: Material,
        up: ArrayLike = (0, 0, 1),
        *,
        elastic_torsion: bool = False,
        warping: bool = True,
    ) -> None:
        super().__init__(part, section, material, up, elastic_torsion)
        if not warping:
            self.dofs = MOTIONS

    def _tangents(self, site: Site) -> Array:
        return np.repeat(np.diff(site.perfect, axis=1), 2, axis=1)

    def _strain_tables(self) -> tuple[Array, Array, Array]:
        offsets = self._stations.at_points(lambda s: np.subtract(s.centroid, s.shear_center))
        radii = self._stations.at_points(lambda section: section.polar_radius)
        size = self._corotation.initial.shape[1]
        tables = straight_strains(self._lengths, offsets, radii, size, self._gauss)
        return *tables, np.outer(self._lengths, gauss_rule(self._gauss)[1])

    def _section_forces(self, site: Site) -> SectionForces:
        shapes = None
        if self._stations.first.plates:
            shapes = fibre_shapes(
                self._stations, np.outer(self._lengths, gauss_rule(self._gauss)[0])
            )
            if "warp" not in self.dofs:
                shapes[:, :, WARPING] = shapes[:, :, -1, :, 0] = 0.0
        arguments = site, self._stations, self.material, self._gauss, shapes
        return SectionForces(*arguments, elastic_torsion=self.elastic_torsion)

    def line_load(self, force: Array, moment: Array, offset: Array) -> ElementLoad:
        lengths, along = norms(self._spans)[:, None, None], units(self._spans)[:, None]
        sides = np.array([[1.0], [-1.0]])
        # Half the force on an arm of l/6 gives the fixed-end moment q·l²/12, and turns with it.
        arms, half = offset[:, None] + sides * along * lengths / 6, force[:, None] * lengths / 2
        load = np.zeros((len(force), 2, len(self.dofs)))
        load[:, :, :3], load[:, :, 3:6] = half, np.cross(arms, half) + moment[:, None] * lengths / 2
        if "warp" in self.dofs:
            torque = moment[:, None] + np.cross(offset[:, None] - self._arms, force[:, None])
            load[:, :, 6:] = (
                sides * np.sum(torque * along, axis=-1, keepdims=True) * lengths**2 / 12
            )
        return ElementLoad(load.reshape(len(force), -1), arms[..., None] * half[:, :, None])

    def body_load(self, acceleration: Array) -> ElementLoad:
        inertia = self._stations.at_points(self._inertia)
        weights = gauss_rule(self._gauss)[1] if self._stations.varies else np.ones(1)
        mass, centre = inertia[..., 0] @ weights, np.einsum("g,ngk->nk", weights, inertia[..., 1:3])
        offset = np.mean(
            self._arms + (centre[:, None, None] @ self._axes[:, :, 1:])[:, :, 0], axis=1
        )
        force = np.broadcast_to(np.outer(mass, acceleration), offset.shape)
        return self.line_load(force, np.zeros_like(force), offset)

    def mass(self, lumped: bool) -> Array:
        """Translation and twist, without the rotary inertia of bending and warping."""
        points, weights = (np.array([0.0, 1.0]), np.full(2, 0.5)) if lumped else gauss_rule(4)
        inertia = self._stations.at_points(self._inertia)
        if self._stations.varies:
            known = np.vander(gauss_rule(self._gauss)[0])
            inertia = np.vander(points, self._gauss) @ np.linalg.solve(known, inertia)
        mass, y, z, polar = np.moveaxis(inertia, 2, 0)[..., None]

        count, stride = len(self._lengths), len(self.dofs)
        along = units(self._chords)
        across = units(np.cross(self._axes[:, :, 2].sum(axis=1), along))
        axes = np.stack([along, across, np.cross(along, across)], axis=1)[:, None]
        to_local = np.zeros((count, 2, 7, 7))
        to_local[..., :3, :3] = to_local[..., 3:6, 3:6] = axes
        to_local[..., :3, 3:6], to_local[..., 6, 6] = -axes @ skew(self._arms), 1.0
        local = straight_motion(self._lengths, points, "warp" in self.dofs)
        motion = np.einsum("npmek,nekj->mnpej", local, to_local[..., :stride])
        u, v, w, twist, dv, dw = motion.reshape(6, count, len(points), -1)
        rows = [(mass, u - y * dv - z * dw), (mass, v - z * twist), (mass, w + y * twist)]
        lengths = np.outer(self._lengths, weights)[..., None]
        terms = [(lengths * m * row).swapaxes(1, 2) @ row for m, row in [*rows, (polar, twist)]]
        return np.sum(terms, axis=0)
