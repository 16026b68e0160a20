"""The fibre strains of a curved section that may distort.

A motion m of the section moves a fibre across by Vₘ, turns it by βₘ and warps it by −Wₘ times the
motion's rate aₘ. Twist is the first, with V = (−z, y), β = 1 and W = ω; the others are the modes θ
of distortion. With k the curvature and j = 1 − k·(y, z), from the shear centre,

    j·ε = ε_axis − (y + Σθ·V_y)·v″ − (z + Σθ·V_z)·w″ − Σθ·k·V − ΣW·a′ + ½·|Σ(V − k·W)·a|²/j
    γ = Σ(γ_mid − 2·depth·β/j²)·a
"""

import functools
from dataclasses import dataclass

import numpy as np

from elements.beams.arc_strains import StrainList
from elements.beams.section_forces import AXIAL, BEND_V, BEND_W, WARPING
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
        self.densities = np.array([law.density or theory.material.density for law in self.laws])

    @functools.cached_property
    def moduli(self) -> Array:
        """E of each plate."""
        return np.array([law.elasticity(law.forms[0])[0, 0] for law in self.laws])

    @functools.cached_property
    def distortion(self) -> Distortion:
        """The modes, for the plates' own laws."""
        poisson = self.moduli / np.array([2 * law.shear_modulus for law in self.laws]) - 1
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
    def shapes(self) -> Array:
        """(ε, γ) of each fibre at a unit of each strain, (strains, fibres, 2)."""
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

        shapes = np.zeros((*rows.shape, 2))
        shapes[..., 0] = rows / j
        if self.theory.classical:
            hoop = shapes[strains.distortion(0), :, 0]
            shapes[strains.distortion(0), :, 0] = self.plane_part(hoop) @ shapes[:3, :, 0]
        through = 2 * (self.fibres.depth / j**2)[:, None] * self.motions[:, 2]
        shapes[strains.rates, :, 1] = (warping.shear - through).T
        return shapes

    def plane_part(self, strains: Array) -> Array:
        """The (ε, v″, w″) that has the force and moments of each row of fibre ``strains``."""
        levers = np.vstack([np.ones(len(self.fibres.area)), -self.curved.places.T])
        weighted = levers * self.fibres.area
        return np.linalg.solve(weighted / self.curved.stretch @ levers.T, weighted @ strains.T).T
