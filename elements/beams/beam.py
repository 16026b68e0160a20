"""The base of the fibre beams: chord kinematics, then section strains, then fibres."""

from collections.abc import Callable
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from elements import plausibility
from elements.beams.corotation import Corotation
from elements.beams.section_forces import SectionForces
from elements.beams.stations import Stations, section_at
from elements.beams.strains import QuadraticStrains
from elements.polynomials import gauss_rule
from elements.sections.plate import ends_of
from elements.sections.section import Section, Sections
from fem import Element, InputError, Material, Part, Site, Skin, arrays
from fem.arrays import Array, norms, units
from fem.errors import warn
from fem.material import require_law
from fem.names import MOTIONS
from fem.part import line_data, member_axes
from fem.points import Points
from fem.result import MEMBER_FORCES
from fem.rotations import rotation_matrices


class Beam(Element):
    """A two-node beam. A subclass gives ``_tangents``, ``_strain_tables`` and ``_section_forces``.

    The chord joins the shear centres of the end sections, which hang on the nodes by rigid arms.
    An imperfection turns the end sections against the chord, and so bends and twists the cell
    without straining it.
    """

    dofs: tuple[str, ...] = (*MOTIONS, "warp")
    member_dofs: ClassVar[tuple[str, ...]] = ("warp",)
    batched = True
    _gauss = 3

    def __init__(
        self,
        part: Part,
        section: Sections,
        material: Material,
        up: ArrayLike,
        elastic_torsion: bool,
    ) -> None:
        super().__init__(part)
        self._has_warping = any(section_at(section, s).Iw > 0 for s in (0.0, 0.5, 1.0))
        self.section, self.material = section, require_law("material", material)
        self.up, self.elastic_torsion = arrays.direction("up", up), bool(elastic_torsion)
        if (
            np.abs(member_axes(line_data(part)["tangents"], self.up)[..., 2, :] @ self.up).max()
            < 0.02
        ):
            warn(
                f"up = {arrays.point_text(self.up)} is within about 1° of the member's axis, so "
                "its slight lean decides which way the section faces. Give an up across the member."
            )
        for law in (self.material, *(p.material for p in section_at(section, 0.0).plates)):
            if law and not {"uniaxial", "fibre"} & {*law.forms}:
                raise InputError(f"A beam needs a uniaxial or fibre form; {law!r} has neither.")
            if law:
                plausibility.check_law(law)
        length = (
            norms(np.diff(part.owner.coordinates[part.cells["line"]], axis=1)).sum()
            if part.owner
            else 0.0
        )
        plausibility.check_slenderness("A member", length, "section", self._section_size(), 2500)

    def _section_size(self) -> float:
        """About the diagonal of the section: exactly so for a solid rectangle."""
        section = section_at(self.section, 0.5)
        return float(np.sqrt(12 * (section.Iy + section.Iz) / section.A))

    def private_dofs(self) -> tuple[str, ...]:
        # With nothing to warp, the rate of twist may jump at a node, and no support can hold it.
        return () if self._has_warping else ("warp",)

    def _tangents(self, site: Site) -> Array:
        """The direction of the nodes' line at both ends of each cell as drawn, (n, 2, 3)."""
        raise NotImplementedError

    def _strain_tables(self) -> tuple[Array, Array, Array]:
        """B, H and the weights of ``QuadraticStrains``."""
        raise NotImplementedError

    def _section_forces(self, site: Site) -> SectionForces:
        raise NotImplementedError

    def _drawn_line(self, site: Site, points: Array) -> tuple[Array, Array]:
        """The nodes' line at ``points`` from 0 to 1, (n, points, 3); and its length, (n,)."""
        span = np.diff(site.perfect, axis=1)
        return site.perfect[:, :1] + points[:, None] * span, norms(span[:, 0])

    def _make_stations(self, site: Site) -> Stations:
        return Stations(self.section, site.cell_data["positions"], gauss_rule(self._gauss)[0])

    def _drawn_triads(self) -> Array:
        """The axes, as drawn, of the line between the shear centres at its ends."""
        return member_axes(self._drawn_chords, self.up)[:, None]

    def _make_strains(self, site: Site) -> QuadraticStrains:
        return QuadraticStrains(*self._strain_tables(), self._imperfect_deformations(site))

    def _imperfect_deformations(self, site: Site) -> Array:
        initial = self._corotation.initial.copy()
        initial[:, 6:] = self._corotation.deformations(site.imperfection, large=False)[:, 6:]
        return initial

    def setup(self, site: Site) -> None:
        plausibility.check_size("The size of a section", self._section_size(), self.part, 10)
        count, stride = len(site.nodes), len(self.dofs)
        self._drawn_axes = member_axes(self._tangents(site), self.up)
        self._stations = self._make_stations(site)
        arms = (self._stations.poles()[:, :, None] @ self._drawn_axes[:, :, 1:])[:, :, 0]
        self._drawn_chords = np.diff(site.perfect, axis=1)[:, 0] + arms[:, 1] - arms[:, 0]

        shape = site.imperfection[:, : 2 * stride].reshape(count, 2, stride)
        turn = rotation_matrices(shape[:, :, 3:6] + self._slopes_of_functions(site))
        turn = turn.swapaxes(-1, -2)
        self._axes = self._drawn_axes @ turn
        """The stress-free axes of the end sections, as rows, (n, 2, 3, 3)."""
        self._arms = (arms[:, :, None] @ turn)[:, :, 0]
        self._spans = np.diff(site.coordinates, axis=1)[:, 0]
        self._chords = self._spans + self._arms[:, 1] - self._arms[:, 0]
        self._lengths = norms(self._chords)
        triads, width = self._drawn_triads() @ turn, site.imperfection.shape[1]
        self._corotation = Corotation(triads, self._arms, self._chords, stride, width)
        self._strains = self._make_strains(site)
        self._sections = self._section_forces(site)
        self._large = False

    def _slopes_of_functions(self, site: Site) -> Array:
        """The rotation of each end, (n, 2, 3), that follows the cubic through the imperfection."""
        if site.deviation is None:
            return np.zeros_like(site.perfect)
        points, lengths = self._drawn_line(site, np.linspace(0, 1, 4))
        rule = np.array([[-5.5, 9.0, -4.5, 1.0], [-1.0, 4.5, -9.0, 5.5]])
        before = self._drawn_axes[:, :, 0]
        after = units(lengths[:, None, None] * before + rule @ site.deviation(points))
        axis = np.cross(before, after)
        angle = np.arctan2(norms(axis), np.sum(before * after, axis=-1))
        return axis / np.sinc(angle / np.pi)[..., None]

    def respond(self, u: Array, large: bool) -> tuple[Array, Array]:
        self._large = large
        strains = self._strains.strains(self._corotation.deformations(u, large), large)
        local = self._strains.integrate(*self._sections.respond(strains), large)
        return self._corotation.spread(u, *local, large)

    def geometric_stiffness(self, u: Array) -> Array:
        strains = self._strains.strains(self._corotation.deformations(u, False), False)
        forces, moduli = self._sections.respond(strains)
        return self._corotation.stress_stiffness(*self._strains.integrate(forces, 0 * moduli, True))

    def fields(self, u: Array, end_forces: Array) -> dict[str, Array]:
        """Forces on the face that looks along +x. T is about the shear centre; My and Mz are
        about the centroid."""
        stride = len(self.dofs)
        motions = u[:, : 2 * stride].reshape(-1, 2, stride)
        ends = end_forces[:, : 2 * stride].reshape(-1, 2, stride) * [[-1.0], [1.0]]
        axes = self._axes
        if self._large:
            axes = axes @ rotation_matrices(motions[:, :, 3:6]).swapaxes(-1, -2)
        local = ends[:, :, :6].reshape(-1, 2, 2, 3) @ axes.swapaxes(-1, -2)
        N, Vy, Vz, Mx, My, Mz = np.moveaxis(local.reshape(-1, 2, 6), 2, 0)
        places = self._stations.at_ends(lambda section: section.centroid + section.shear_center)
        yc, zc, ys, zs = np.moveaxis(places, 2, 0)
        bimoment = ends[:, :, 6] if "warp" in self.dofs else 0 * N
        values = N, Vy, Vz, Mx - ys * Vz + zs * Vy, My - zc * N, Mz + yc * N, bimoment
        further = {name: motions[:, :, k] for k, name in enumerate(self.dofs) if k >= 6}
        return dict(zip(MEMBER_FORCES, values, strict=True)) | further

    def point_fields(self, point_sets: list[Points]) -> dict[str, Callable[[], Array]]:
        joined = super().point_fields(point_sets)
        return {name: self._sections.in_fibre_order(read) for name, read in joined.items()}

    def skin(self) -> Skin | None:
        stations = self._stations
        if not stations.first.plates:
            return None

        def edges(section: Section) -> Array:
            """(y, z, ω) at both edges of each strip."""
            plate, span = stations.strips(section)
            ends = np.dstack([ends_of(section.plates), section._torsion.omega])[plate]
            return ends[:, :1] + span[:, :, None] * np.diff(ends, axis=1)

        table, axes = stations.at_ends(edges), self._axes[:, :, None]
        warping: dict[str, Array] = {}
        if "warp" in self.dofs:
            warping["warp"] = -table[..., 2:] * axes[..., :1, :]
        thickness = np.array([plate.thickness for plate in stations.first.plates])
        offsets = table[..., :2] @ axes[..., 1:, :]
        plate, _ = stations.strips(stations.first)
        return Skin(offsets, thickness[plate], warping, stations.strip_of_fibre[1])

    def _inertia(self, section: Section) -> list[float]:
        """Mass per length, its centre (y, z) from the shear centre, and its polar moment there."""
        if not section.plates:
            density, centre = (
                self.material.density,
                np.subtract(section.centroid, section.shear_center),
            )
            return [density * section.A, *centre, density * (section.Iy + section.Iz)]
        fibres = section._coarse
        laws = (plate.material or self.material for plate in section.plates)
        densities = np.array([law.density or self.material.density for law in laws])
        mass = fibres.area * densities[fibres.plate]
        places = np.column_stack([fibres.y, fibres.z]) - section.shear_center
        centre = mass @ places / (mass.sum() or 1.0)
        return [mass.sum(), *centre, mass @ norms(places - centre) ** 2]
