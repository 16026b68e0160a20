"""The base of the beams whose cells are circular arcs: their strains, loads and mass."""

import functools

import numpy as np

from elements.beams.arc import POINTS, WEIGHTS, Arcs, interpolation
from elements.beams.arc_section import Theory
from elements.beams.arc_stations import ArcStations
from elements.beams.arc_strains import ENDS, ArcStrains
from elements.beams.beam import Beam
from elements.beams.section_forces import SectionForces
from elements.beams.strains import QuadraticStrains
from elements.polynomials import gauss_rule
from fem import ElementLoad, InputError, Site
from fem.arrays import Array, norms, point_text
from fem.rotations import skew


class ArcBeam(Beam):
    """Each cell is the arc that its end tangents define, which may be straight.

    Loads and mass work on the motion of the shear centre in the section's axes: (u, v, w), three
    rotations, each θ, and then the rates that warp the section.
    """

    _stations: ArcStations

    @property
    def _theory(self) -> Theory:
        return Theory(self.material)

    def _tangents(self, site: Site) -> Array:
        return site.cell_data["tangents"]

    def _make_stations(self, site: Site) -> ArcStations:
        self._line = Arcs(np.diff(site.perfect, axis=1)[:, 0], self._tangents(site))
        y, z = self._drawn_axes[:, :, 1], self._drawn_axes[:, :, 2]
        flipped = np.sum(y[:, 0] * y[:, 1] + z[:, 0] * z[:, 1], axis=1) < 0.8 * (
            1 + np.sum(self._drawn_axes[:, 0, 0] * self._drawn_axes[:, 1, 0], axis=1)
        )
        if flipped.any():
            raise InputError(
                f"The arc runs nearly along up = {point_text(self.up)} after "
                f"{point_text(site.perfect[np.argmax(flipped), 0])}, so the section would flip "
                "there. Give the normal of the arc's plane as up."
            )
        points, curvatures = gauss_rule(self._gauss)[0], self._line.curvatures(self.up)
        return ArcStations(
            self.section, site.cell_data["positions"], points, curvatures, self._theory
        )

    def _drawn_line(self, site: Site, points: Array) -> tuple[Array, Array]:
        return site.perfect[:, :1] + self._line.places(points), self._line.lengths

    @functools.cached_property
    def _arcs(self) -> Arcs:
        """The line of the shear centres: as drawn, but scaled to the imperfect chord."""
        scale = self._lengths / norms(self._drawn_chords)
        return Arcs(scale[:, None] * self._drawn_chords, self._drawn_axes[:, :, 0])

    def _drawn_triads(self) -> Array:
        return self._arcs.axes(ENDS, self.up)

    def _make_strains(self, site: Site) -> QuadraticStrains:
        arcs, stations = self._arcs, self._stations
        self._shapes, planes = stations.shapes_and_planes(arcs.lengths)
        tables = ArcStrains(arcs, self.up, stations.strains, planes, self._gauss)
        self._interpolation = tables
        initial = self._imperfect_deformations(site)
        initial[:, :6] -= tables.drawn
        weights = np.outer(arcs.lengths, gauss_rule(self._gauss)[1])
        return QuadraticStrains(tables.linear, tables.quadratic, weights, initial)

    def _section_forces(self, site: Site) -> SectionForces:
        stations, area = self._stations, None
        if stations.first.plates:
            area = stations.table(stations.inner, lambda section: section.area)
        arguments = site, stations, self.material, self._gauss, self._shapes
        return SectionForces(
            *arguments, elastic=self._frame(), elastic_torsion=self.elastic_torsion, area=area
        )

    def _frame(self) -> Array | None:
        """The stiffness of the section that its fibres do not give."""
        return None

    def _end_motion(self) -> Array:
        """The translation and the rotation of each end's shear centre, (n, 2, 6, u)."""
        stride = len(self.dofs)
        motion = np.tile(
            np.eye(2 * stride).reshape(2, stride, -1)[:, :6], (len(self._arms), 1, 1, 1)
        )
        motion[:, :, :3] -= skew(self._arms) @ motion[:, :, 3:]
        return motion

    def _in_section_axes(self, points: Array, motion: Array) -> Array:
        """``motion`` (n, points, 6, u) turned to the section's axes, with the further rows."""
        strains, to_deformations = self._stations.strains, self._corotation.linear_map[:, None]
        turned = self._arcs.axes(points, self.up)[:, :, None] @ motion.reshape(
            *motion.shape[:2], 2, 3, -1
        )
        further = self._interpolation.at(points)[:, :, strains.distortion(0) + strains.rates]
        return np.concatenate([turned.reshape(motion.shape), further @ to_deformations], axis=2)

    @functools.cached_property
    def _motion(self) -> Array:
        """At POINTS, for a unit of each DOF."""
        motion = np.einsum("pe,neiu->npiu", interpolation(ENDS, POINTS), self._end_motion())
        motion[:, :, :3] -= skew(self._arcs.sags(POINTS)) @ motion[:, :, 3:]
        motion += self._interpolation.bubbles() @ self._corotation.linear_map[:, None]
        return self._in_section_axes(POINTS, motion)

    def mass(self, lumped: bool) -> Array:
        """Translation, twist and distortion, without the rotary inertia of bending and warping."""
        points, weights = (ENDS, np.full(2, 0.5)) if lumped else (POINTS, WEIGHTS)
        inertia = (
            self._stations.inertia(points) * np.outer(self._arcs.lengths, weights)[..., None, None]
        )
        motion = self._in_section_axes(ENDS, self._end_motion()) if lumped else self._motion
        motion = motion[:, :, : inertia.shape[-1]]
        return np.sum(motion.swapaxes(-1, -2) @ inertia @ motion, axis=1)

    def line_load(self, force: Array, moment: Array, offset: Array) -> ElementLoad:
        if not (force.any() or moment.any()):
            return ElementLoad(np.zeros((len(force), 2 * len(self.dofs))))
        lengths = np.outer(self._line.lengths, WEIGHTS)[..., None]
        forces, axes = lengths * force[:, None], self._arcs.axes(POINTS, self.up)
        to_axis = interpolation(ENDS, POINTS) @ self._arms
        to_axis += self._arcs.sags(POINTS) - self._line.sags(POINTS)
        shares = self._line_shares((axes @ forces[..., None])[..., 0], offset)
        load = self._spread_forces(forces, offset[:, None] - to_axis, shares)
        couples = (axes @ (lengths * moment[:, None])[..., None])[..., 0]
        load.force += np.einsum("npi,npiu->nu", couples, self._motion[:, :, 3:6])
        return load

    def _line_shares(self, forces: Array, offset: Array) -> Array:
        """What ``forces`` (n, POINTS, 3), in the section's axes, do on the further motions."""
        return np.zeros((*forces.shape[:2], 0))

    def body_load(self, acceleration: Array) -> ElementLoad:
        axes = self._arcs.axes(POINTS, self.up)
        inertia = (
            self._stations.inertia(POINTS) * np.outer(self._arcs.lengths, WEIGHTS)[..., None, None]
        )
        mass = inertia[..., :1, 0]
        centre = np.stack([inertia[..., 2, 3], -inertia[..., 1, 3]], axis=-1)
        arms = (centre[:, :, None] @ axes[:, :, 1:])[:, :, 0] / np.where(mass > 0, mass, 1.0)
        shares = (inertia[..., 6:, :3] @ (axes @ acceleration)[..., None])[..., 0]
        return self._spread_forces(mass * acceleration, arms, shares)

    def _spread_forces(self, forces: Array, arms: Array, shares: Array) -> ElementLoad:
        """The load from ``forces`` on ``arms`` from the axis, both (n, POINTS, 3) and global."""
        arcs, count = self._arcs, len(forces)
        wrench = np.stack([forces, np.cross(arms, forces)], axis=2)
        local = (wrench @ arcs.axes(POINTS, self.up).swapaxes(-1, -2)).reshape(count, -1, 6)
        local = np.concatenate([local, shares], axis=2)
        load = np.einsum("npi,npiu->nu", local, self._motion[:, :, : local.shape[2]])
        nodal = load.reshape(count, 2, -1)

        # The arms turn with the nodes. They give the nodal moments, and the load's exact work
        # in a rigid rotation.
        lever = np.array([[1.0], [-1.0]]) * self._axes[:, :, 0] * arcs.lengths[:, None, None] / 12
        turning = lever[..., None] * forces.sum(axis=1)[:, None, None]
        places = self._arms[:, :1] + POINTS[:, None] * self._chords[:, None] + arcs.sags(POINTS)
        rest = (places + arms).swapaxes(1, 2) @ forces - turning.sum(axis=1)
        turning += (rest - self._spans[..., None] * nodal[:, 1:, :3])[:, None] / 2
        turning = (turning + turning.swapaxes(-1, -2) - skew(nodal[..., 3:6])) / 2
        return ElementLoad(load, turning)
