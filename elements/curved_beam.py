"""The thin-walled beam on a circular arc."""

from __future__ import annotations

import functools

import numpy as np
from numpy.typing import ArrayLike

from elements.beams.arc import POINTS
from elements.beams.arc_beam import ArcBeam
from elements.beams.arc_section import Theory
from elements.beams.paper_arc import PaperArc
from elements.beams.section_forces import AXIAL, BEND_V, BEND_W, WARPING
from elements.beams.strains import QuadraticStrains
from elements.polynomials import gauss_rule
from elements.sections.section import Sections
from fem import InputError, Material, Part, Site, arrays
from fem.arrays import Array


class CurvedBeam(ArcBeam):
    """A Vlasov beam whose cells are arcs, with fibre plasticity and large rotations.

    Each node has ux, uy, uz, rx, ry, rz and warp, the twist ψ for a unit length. A fibre at the
    radius ρ has the strains

        ε = (R/ρ)·(ε₀ − y·κ_v − z·κ_w − ω·ψ′) + ½(R/ρ)²·r²·ψ²,        γ = g·ψ

    (Usuki and Kano, *Analysis of Thin Walled Curved Beam by Stiffness Method*). The strains are
    interpolated, not the displacements, so it does not lock and rigid motions are exact. On a
    straight part it is ``WarpingBeam``, whose arguments it shares.

    ``interpolation="paper"`` gives the stiffness of their eq. (33), for small displacements
    only. It is far too stiff in the plane of the arc.
    """

    def __init__(
        self,
        part: Part,
        section: Sections,
        material: Material,
        up: ArrayLike = (0, 0, 1),
        *,
        elastic_torsion: bool = False,
        interpolation: str = "strain",
    ) -> None:
        super().__init__(part, section, material, up, elastic_torsion)
        self.interpolation = arrays.one_of("interpolation", interpolation, ("strain", "paper"))
        if interpolation == "paper":
            self._gauss, self._has_warping = 4, True

    @property
    def _theory(self) -> Theory:
        return Theory(self.material, about_origin=self.interpolation == "paper")

    def _make_strains(self, site: Site) -> QuadraticStrains:
        if self.interpolation != "paper":
            return super()._make_strains(site)
        line, stations, axes = self._line, self._stations, self._drawn_axes
        swing = axes[:, :, 1:] @ np.cross(axes[:, 0, 0], axes[:, 1, 0])[:, None, :, None]
        is_imperfect = site.deviation is not None or site.imperfection.any()
        if is_imperfect or np.abs(np.diff(swing, axis=1)).max() > 1e-9:
            raise InputError(
                'interpolation="paper" needs a perfect arc, with up in its plane or along its '
                "normal. Leave out interpolation=."
            )
        self._paper = PaperArc(axes, line.lengths, line.curvatures(self.up))
        self._corotation = self._interpolation = self._paper  # type: ignore[assignment]
        points, weights = gauss_rule(self._gauss)
        table = self._paper.at(points)
        self._shapes, planes = stations.shapes_and_planes(line.lengths)
        table[:, :, AXIAL] += (planes[..., None, :, 0] @ table)[:, :, 0]
        if not stations.first.plates:  # Its constants refer to the shear centre.
            y, z = np.moveaxis(stations.at_points(lambda s: s.shear_center), -1, 0)[..., None]
            table[:, :, BEND_V] -= z * table[:, :, WARPING]
            table[:, :, BEND_W] += y * table[:, :, WARPING]
        none = np.zeros((*table.shape, 14))
        return QuadraticStrains(table, none, np.outer(line.lengths, weights), none[:, 0, 0, 0])

    @functools.cached_property
    def _motion(self) -> Array:
        return self._paper.motion(POINTS) if self.interpolation == "paper" else super()._motion
