"""A simply supported box girder with loads on a corner, as a beam and as shells."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from elements import BoxBeam, Section, Spring, shell_member
from fem import Material, Model, Part, Result
from materials import Elastic
from solvers import linear

CONCRETE = Elastic(34323.0, nu=1 / 6)
SIZES = {1: (3600.0, 2400.0, 2400.0), 2: (5100.0, 4080.0, 2040.0)}
"""The top width, bottom width and depth of Takami's two models, as assumed."""


def trapezoid(
    top: float, bottom: float, depth: float, walls: tuple[float, ...], overhang: float = 0.0
) -> Section:
    """With ``walls`` as the thickness of top, bottom and webs; about the middle of its top."""
    deck = top / 2 + overhang
    webs = [(side * bottom / 2, -depth, side * top / 2, 0, walls[2]) for side in (-1, 1)]
    flanges = [(-bottom / 2, -depth, bottom / 2, -depth, walls[1]), (-deck, 0, deck, 0, walls[0])]
    return Section.from_plates(flanges + webs)


@dataclass(frozen=True)
class Girder:
    """On forks, with rigid diaphragms there. Its centre of curvature lies on the +y side."""

    section: Section | Callable[[float], Section]
    material: Material
    span: float
    radius: float
    corner: int
    """The loaded one of ``section.distortion.points``."""
    force: float
    """At mid-span."""
    lane: float = 0.0
    diaphragms: tuple[float, ...] = ()
    """Positions from 0 to 1."""
    diaphragm_thickness: float = 0.0

    def at(self, position: float) -> Section:
        return self.section(position) if callable(self.section) else self.section

    def _line(self, model: Model, n: int) -> Part:
        if np.isinf(self.radius):
            return model.line((0, 0, 0), (self.span, 0, 0), n)
        return model.arc((0, self.radius, 0), (0, 0, 0), np.degrees(self.span / self.radius), n)

    def beam(self, n: int = 24, classical: bool = False) -> tuple[Result, Part]:
        model = Model()
        line = self._line(model, n)
        model.add(BoxBeam(line, self.section, self.material, classical=classical))
        for node in (line.start, line.end):
            model.fix(node, "uy", "uz", "rx", "distortion", axes=line.axes(node))
        model.fix(line.start, "ux")
        for position in self.diaphragms:
            (left, low), (right, _), (outer, high), (inner, _) = self.at(
                position
            ).distortion.points[:4]
            bottom, top = right - left, outer - inner
            area = 2 * (high - low) * bottom**2 / (bottom + top)
            stiffness = self.material.shear_modulus * self.diaphragm_thickness * area
            model.add(Spring(line.at(position), "distortion", stiffness))
        place, middle = self.at(0.5).distortion.points[self.corner], line.at(0.5)
        model.load(middle, fz=-self.force, offset=place @ line.axes(middle)[1:])
        if self.lane:
            model.line_load(line, fz=-self.lane, offset=place)
        return linear(model), line

    def beam_values(self, corner: int) -> tuple[float, float]:
        """At mid-span: the stress at a ``corner``, and the distortion."""
        result, line = self.beam()
        stress = result.field(line, "corner_stress")[11, 1, corner]
        return stress, result.displacement(line.at(0.5), "distortion")

    def shell_values(self, corner: int, n: int = 24) -> tuple[float, float]:
        """The same from nine-node shells, with the mean stress of the plates that meet there."""
        model = Model()
        line, section = self._line(model, n), self.at(0.5)
        plates = dict.fromkeys(self.diaphragms, self.diaphragm_thickness)
        member = shell_member(
            model, line, self.section, self.material, across=3, along=1, ties=(), diaphragms=plates
        )
        # A tie would allow the warping of torsion alone, so the ends are held in their planes.
        for position in (0, 1):
            model.fix(member.ring(position), "uy", "uz", "rx", axes=line.axes(line.at(position)))
        model.fix(member.plates[0].at(0, 0.5), "ux")

        def edges(point: int) -> list[tuple[int, int]]:
            return [(k, end) for k, end in np.argwhere(section.distortion.joints == point).tolist()]

        nodes = [member.plates[k].at(0.5, end) for k, end in (edges(p)[0] for p in range(4))]
        k, end = edges(self.corner)[0]
        model.load(member.plates[k].at(0.5, end), fz=-self.force)
        if self.lane:
            y = section.distortion.points[self.corner, 0]
            model.line_load(member.plates[k].edge(f"v{end}"), fz=-self.lane / (1 - y / self.radius))
        result = linear(model)

        stresses = []
        for k, end in edges(corner):
            part = member.plates[k]
            here = part.cells["quad9"] == part.at(0.5, end)
            stresses.append(result.field(part, "Nx")[here].mean() / section.plates[k].thickness)
        points = section.distortion.points @ [1, 1j]
        moves = result.shape().translations[nodes] @ line.axes(line.at(0.5))[1:].T @ [1, 1j]
        if section.distortion.count > 1:
            return float(np.mean(stresses)), np.nan
        web, flange = (((moves[k] - moves[0]) / (points[k] - points[0])).imag for k in (3, 1))
        return float(np.mean(stresses)), web - flange


def takami(model: int, radius: float, web: str) -> Girder:
    """Half of the L-20 load on the top of the "outer" or the "inner" web."""
    top = SIZES[model][0]
    section = trapezoid(*SIZES[model], (180.0, 150.0, 180.0))
    loads = 5 * 9.80665 * top / 2, 0.35 * 9.80665e-3 * top / 2
    return Girder(section, CONCRETE, 30000.0, radius, 3 if web == "outer" else 2, *loads)
