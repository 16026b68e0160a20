"""The sections of a member of arcs, at the ends and the Gauss points of its cells."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from elements.beams.arc_section import ArcSection, Theory
from elements.beams.arc_strains import StrainList
from elements.beams.section_forces import BEND_V, BEND_W, WAGNER
from elements.beams.stations import Stations
from elements.beams.taper import add_taper
from elements.sections.section import Section, Sections
from fem.arrays import Array


class ArcStations(Stations):
    """Stations whose sections lie on arcs with the ``curvatures`` (n, 2)."""

    def __init__(
        self, sections: Sections, positions: Array, points: Array, curvatures: Array, theory: Theory
    ) -> None:
        super().__init__(sections, positions, points)
        self._points, self._theory = points, theory
        largest = np.abs(curvatures).max() or 1.0
        alike = np.ptp(curvatures, axis=0).max() <= 1e-9 * largest
        self.curvatures = curvatures[:1] if alike and not self.varies else curvatures
        self.strains = StrainList(self.first.distortion.count if theory.distorts else 0)
        if not self.first.plates:
            return
        made: dict[Any, ArcSection] = {}

        def on_arcs(rows: list[list[Section]]) -> list[list[ArcSection]]:
            rows = rows * (len(self.curvatures) // len(rows))
            return [
                [on_arc(s, k) for s in row] for row, k in zip(rows, self.curvatures, strict=True)
            ]

        def on_arc(section: Section, curvature: Array) -> ArcSection:
            key = section, *np.round(curvature / largest, 9).tolist()
            if key not in made:
                made[key] = ArcSection(section, self.fibres(section), curvature, theory)
            return made[key]

        self.inner, self.ends = on_arcs(self._inner), on_arcs(self._ends)

    @staticmethod
    def table(rows: list[list[ArcSection]], value: Callable[[ArcSection], Any]) -> Array:
        """``value`` of each of ``inner`` or ``ends``."""
        known = functools.cache(value)
        return np.array([[known(section) for section in row] for row in rows], dtype=float)

    def poles(self) -> Array:
        if self.first.plates:
            return self.table(self.ends, lambda section: section.pole)
        return super().poles() * (not self._theory.about_origin)

    def shapes_and_planes(self, lengths: Array) -> tuple[Array | None, Array]:
        """The fibre shapes for ``SectionForces``; and for ``ArcStrains``, what they leave out.

        Each strain leaves its mean to the axis, and θ and θ′ their bending too. Otherwise the
        cell would lock.
        """
        if not self.first.plates:
            return None, self.at_points(self._planes_of_constants)
        shapes = self.table(self.inner, lambda section: section.shapes)
        if self.varies:
            for row, sections, length in zip(shapes, self.inner, lengths, strict=True):
                add_taper(row, sections, length * self._points)
        normal, area = shapes[..., 0], self.table(self.inner, lambda s: s.fibres.area)[..., None]
        planes = np.zeros((*shapes.shape[:3], 3))
        planes[:, :, 1:, :1] = normal[:, :, 1:] @ area / (normal[:, :, :1] @ area)
        whole = self.strains.distortion(0) + self.strains.distortion(1)
        for cell, point in np.ndindex(shapes.shape[:2] if whole else (0, 0)):
            section = self.inner[cell][point]
            planes[cell, point, whole] = section.plane_part(normal[cell, point, whole])
        normal -= planes @ normal[:, :, :3]
        return shapes, planes

    def _planes_of_constants(self, section: Section) -> Array:
        planes = np.zeros((len(self.strains), 3))
        pole = 0.0 if self._theory.about_origin else np.array(section.shear_center)
        planes[[BEND_V, BEND_W], 0] = pole - np.array(section.centroid)
        planes[WAGNER, 0] = section.polar_radius**2
        return planes

    def inertia(self, points: Array) -> Array:
        """The mass matrix for a unit length, on (u, v, w), three rotations and each θ."""
        if self.first.plates:
            ends, inner = (self.table(rows, _inertia_of_plates) for rows in (self.ends, self.inner))
        else:
            ends, inner = map(self._inertia_of_constants, (self.at_ends, self.at_points))
        if not self.varies:
            return inner
        # Straight lines between the stations keep the matrix positive.
        known = np.concatenate([ends[:, :1], inner, ends[:, 1:]], axis=1)
        shares = [np.interp(points, [0, *self._points, 1], unit) for unit in np.eye(known.shape[1])]
        return np.einsum("gp,ngab->npab", shares, known)

    def _inertia_of_constants(self, table: Callable[[Callable[[Section], Any]], Array]) -> Array:
        density = self._theory.material.density
        rows = table(lambda s: (s.A, s.Iy + s.Iz, *s.centroid, *s.shear_center))
        pole = rows[..., 4:] * (not self._theory.about_origin)
        k = self.curvatures[:, None]
        j = (1 - np.sum(k * rows[..., 2:4], axis=-1)) / (1 - np.sum(k * pole, axis=-1))
        moves = _rigid_moves(rows[..., 2:4] - pole)
        matrix = rows[..., 0, None, None] * moves.swapaxes(-1, -2) @ moves
        matrix[..., 3, 3] += rows[..., 1]
        return density * j[..., None, None] * matrix


def _rigid_moves(places: Array) -> Array:
    """The displacement of ``places`` (..., 2) for each of six motions, (..., 3, 6)."""
    moves = np.zeros((*places.shape[:-1], 3, 6))
    y, z = np.moveaxis(places, -1, 0)
    moves[..., :3] = np.eye(3)
    moves[..., 0, 4], moves[..., 0, 5], moves[..., 1, 3], moves[..., 2, 3] = z, -y, -z, y
    return moves


def _inertia_of_plates(section: ArcSection) -> Array:
    """All fibres move along the axis as their centre does: no rotary inertia of bending."""
    mass = section.area * section.densities[section.fibres.plate]
    modes = np.pad(section.motions[:, :2, 1:], ((0, 0), (1, 0), (0, 0)))
    moves = np.concatenate([_rigid_moves(section.curved.places), modes], axis=2)
    moves[:, 0] = mass @ moves[:, 0] / (mass.sum() or 1.0)
    return np.einsum("f,fia,fib->ab", mass, moves, moves)
