"""The fibre strains of a curved section that may distort.

A motion m of the section moves a fibre across by Vₘ, turns it by βₘ and warps it by −Wₘ times the
motion's rate aₘ. Twist is the first, with V = (−z, y), β = 1 and W = ω; the others are the modes θ
of distortion. With k the curvature and j = 1 − k·(y, z), from the shear centre,

    j·ε = ε_axis − (y + Σθ·V_y)·v″ − (z + Σθ·V_z)·w″ − Σθ·k·V − ΣW·a′ + ½·|Σ(V − k·W)·a|²/j
    γ = Σ(γ_mid − 2·depth·β/j²)·a
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from elements.beams.arc_strains import StrainList
from elements.beams.section_forces import AXIAL, BEND_V, BEND_W, WAGNER, WARPING
from elements.beams.stations import Sections, Stations
from elements.sections.curved import CurvedSection, Warping
from elements.sections.distortion import Distortion
from elements.sections.fibres import Fibres
from elements.sections.section import Section
from fem import Material
from fem.arrays import Array


@dataclass(frozen=True)
class Theory:
    """What a beam's sections allow for."""

    material: Material
    distorts: bool = False
    classical: bool = False
    """With ρ = R, no torsional warping, and plates that act across as plain beams."""
    about_origin: bool = False


class ArcSection:
    """One section of plates, on an arc whose nodes' line has the ``curvature`` (y, z)."""

    def __init__(self, section: Section, fibres: Fibres, curvature: Array, theory: Theory) -> None:
        self.section, self.fibres, self.theory = section, fibres, theory
        pole = np.zeros(2) if theory.about_origin else np.array(section.shear_center)
        self.curved = CurvedSection(section.plates, fibres, curvature, pole)
        if theory.classical:
            self.curved = CurvedSection(section.plates, fibres, 0 * curvature, pole)
        elif not theory.about_origin:
            self.curved = self.curved.about_shear_center()
        self.pole = self.curved.pole
        self.curvature = curvature / (1 - curvature @ self.pole)
        self.laws = [plate.material or theory.material for plate in section.plates]

    @functools.cached_property
    def moduli(self) -> Array:
        """E of each plate."""
        return np.array([law.elasticity(law.forms[0])[0, 0] for law in self.laws])

    @functools.cached_property
    def distortion(self) -> Distortion:
        """The modes, for the plates' own laws."""
        poisson = self.moduli / [2 * law.shear_modulus for law in self.laws] - 1
        moduli = self.moduli if self.theory.classical else self.moduli / (1 - poisson**2)
        return Distortion(self.curved, moduli)

    @functools.cached_property
    def warping(self) -> Warping:
        """W and γ_mid of each motion."""
        slides = [self.curved.levers, *([self.distortion.slides] if self.theory.distorts else [])]
        found = self.curved.warping(np.hstack(slides))
        if self.theory.classical:
            found.at_ends[..., 0] = found.at_fibres[:, 0] = 0.0
        return found

    @functools.cached_property
    def motions(self) -> Array:
        """(V_y, V_z, β) at each fibre for each motion, (fibres, 3, m)."""
        y, z = self.curved.places.T
        twist = np.column_stack([-z, y, np.ones_like(y)])[..., None]
        if not self.theory.distorts:
            return twist
        bent = not self.theory.classical
        modes = self.distortion.along_plates(self.fibres.plate, self.fibres.position, bent)
        modes[:, 2] *= bent
        return np.concatenate([twist, modes], axis=2)

    @property
    def area(self) -> Array:
        """The volume of each fibre for a unit length of the axis."""
        return self.fibres.area * self.curved.stretch

    def linear_strains(self, places: Array, moves: Array, warping: Array) -> Array:
        """j·ε at ``places`` from the pole, for the strains before the further products."""
        strains = StrainList(warping.shape[1] - 1)
        rows = np.zeros((strains.linear, len(places)))
        rows[AXIAL], rows[[BEND_V, BEND_W]] = 1.0, -places.T
        rows[[WARPING, *strains.distortion(2)]] = -warping.T
        rows[strains.distortion(0)] = -(self.curvature @ moves).T
        return rows

    @functools.cached_property
    def tables(self) -> tuple[Array, Array]:
        """The fibre shapes (strains, fibres, 2), and the ``planes`` that were taken out of them."""
        j, moves, warping = self.curved.stretch, self.motions[:, :2], self.warping
        strains = StrainList(moves.shape[2] - 1)
        rows = np.zeros((len(strains), len(j)))
        rows[: strains.linear] = self.linear_strains(
            self.curved.places, moves[..., 1:], warping.at_fibres
        )
        sideways = moves - self.curved.curvature[:, None] * warping.at_fibres[:, None]
        for strain, a, b in strains.products():
            if a in strains.rates:
                first, second = (sideways[..., strains.rates.index(rate)] for rate in (a, b))
                rows[strain] = np.sum(first * second, axis=1) / j
            else:
                rows[strain] = -moves[:, b - BEND_V, 1 + strains.distortion(0).index(a)]

        # What a plane section can take up is left to the axis, or the cell would lock.
        planes, weighted = np.zeros((len(strains), 3)), rows[:3] * self.fibres.area / j
        planes[1:, 0] = rows[1:] @ weighted[0] / weighted[0].sum()
        if angles := strains.distortion(0):
            planes[angles] = np.linalg.solve(weighted @ rows[:3].T, weighted @ rows[angles].T).T
        shapes = np.zeros((*rows.shape, 2))
        shapes[..., 0] = (rows - planes @ rows[:3]) / j
        if self.theory.classical:
            shapes[angles] = 0.0
        through = 2 * (self.fibres.depth / j**2)[:, None] * self.motions[:, 2]
        shapes[strains.rates, :, 1] = (warping.shear - through).T
        return shapes, planes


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

    def planes(self) -> Array:
        """As ``ArcStrains`` takes them."""
        if self.first.plates:
            return self.table(self.inner, lambda section: section.tables[1])

        def of_constants(section: Section) -> Array:
            planes = np.zeros((len(self.strains), 3))
            pole = 0.0 if self._theory.about_origin else np.array(section.shear_center)
            planes[[BEND_V, BEND_W], 0] = pole - np.array(section.centroid)
            planes[WAGNER, 0] = section.polar_radius**2
            return planes

        return self.at_points(of_constants)

    def fibre_shapes(self, lengths: Array) -> Array:
        """As ``SectionForces`` takes them. Where the section varies, ε gains (p′·V − W′)·a."""
        shapes = self.table(self.inner, lambda section: section.tables[0])
        if self.varies:
            run = lengths[:, None, None, None] * (self._points[-1] - self._points[0])
            places = self.table(self.inner, lambda section: section.curved.places)
            warping = self.table(self.inner, lambda section: section.warping.at_fibres)
            moves = self.table(self.inner, lambda section: section.motions[:, :2])
            drift = np.sum((places[:, -1:] - places[:, :1])[..., None] * moves, axis=3)
            taper = (drift - (warping[:, -1:] - warping[:, :1])) / run
            shapes[..., 0][:, :, self.strains.rates] = taper.swapaxes(-1, -2)
        return shapes

    def inertia(self) -> Array:
        """The mass matrix for a unit length, on (u, v, w), three rotations and each θ."""
        if self.first.plates:
            return self.table(self.inner, _inertia_of_plates)
        density = self._theory.material.density
        rows = self.at_points(lambda s: (s.A, s.Iy + s.Iz, *s.centroid, *s.shear_center))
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
    mass = section.area * np.array([law.density for law in section.laws])[section.fibres.plate]
    modes = np.pad(section.motions[:, :2, 1:], ((0, 0), (1, 0), (0, 0)))
    moves = np.concatenate([_rigid_moves(section.curved.places), modes], axis=2)
    moves[:, 0] = mass @ moves[:, 0] / (mass.sum() or 1.0)
    return np.einsum("f,fia,fib->ab", mass, moves, moves)
