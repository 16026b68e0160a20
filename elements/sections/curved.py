"""A section of a curved member, whose fibres differ in length.

With k the curvature vector of an axis, pointing to the centre, a fibre at p from that axis is
longer by j = ρ/R = 1 − k·p. A motion that slides each plate along itself by h at a unit rate, and
warps it by −ω, shears its mid-plane by

    γ = h/j − j·∂(ω/j)/∂s

(Usuki and Kano, eq. 20). ω makes ∫γ²·j·t·ds least. In a flat plate that has a closed form, with
γ·j² constant: zero in open branches, and a shear flow that falls as 1/ρ² in cells.
"""

from dataclasses import dataclass

import numpy as np

from elements.sections.fibres import Fibres
from elements.sections.plate import Plate, cross, ends_of, joints
from fem import InputError
from fem.arrays import Array, norms, units


@dataclass(frozen=True)
class CurvedConstants:
    """Integrals with the weight R/ρ, about the section's origin (Usuki and Kano, eq. 34)."""

    A: float
    Sy: float
    """Of z."""
    Sz: float
    """Of y."""
    Iy: float
    Iz: float
    Iyz: float
    J: float
    """∫(ρ/R)·γ² dA at a unit rate of twist, with the plates' own b·t³/3."""
    Iw: float
    """Of ω², with the pole at the origin and ∫(R/ρ)·ω dA = 0."""
    Iwy: float
    """Of ω·y."""
    Iwz: float
    """Of ω·z."""
    neutral_point: tuple[float, float]
    """Where pure bending leaves no strain."""
    shear_center: tuple[float, float]
    """The pole for which Iwy and Iwz would vanish."""


@dataclass(frozen=True, eq=False)
class Warping:
    """ω and γ of m motions of a section."""

    at_ends: Array
    """ω at both ends of each plate, (plates, 2, m)."""
    at_fibres: Array
    shear: Array
    """γ in the mid-plane at each fibre, (fibres, m)."""


class CurvedSection:
    """``plates`` and their ``fibres``, seen from an axis through ``pole``.

    ``curvature`` is k of the line through the section's origin.
    """

    def __init__(self, plates: tuple[Plate, ...], fibres: Fibres, curvature: Array, pole: Array):
        self.plates, self.fibres, self.pole = plates, fibres, pole
        self._of_origin, self._ends = curvature, ends_of(plates) - pole
        self.places = np.column_stack([fibres.y, fibres.z]) - pole
        reach = np.vstack([self._ends.reshape(-1, 2), self.places, [0, 0]]) + pole
        if (reach @ curvature).max() > 0.95:
            raise InputError(
                f"The section reaches the centre of its arc, whose radius is "
                f"{1 / norms(curvature):g}. Check the units of both, and the section's origin."
            )
        self.curvature = curvature / (1 - curvature @ pole)
        self.stretch = 1 - self.places @ self.curvature
        """j at each fibre."""

    def warping(self, slides: Array) -> Warping:
        """For motions that slide the plates by ``slides``, (plates, m)."""
        fibres, numbers = self.fibres, joints(self.plates)
        lengths = norms(self._ends[:, 1] - self._ends[:, 0])[:, None]
        at_ends = 1 - self._ends @ self.curvature
        first, last = at_ends[:, :1], at_ends[:, 1:]
        swept = slides * lengths / (first * last)
        give = lengths * (first + last) / (2 * (first * last) ** 2)
        rise = np.diff(np.eye(numbers.max() + 1)[numbers], axis=1)[:, 0]
        root = np.sqrt([[plate.thickness] for plate in self.plates] / give)
        turns = np.linalg.lstsq(root * rise, root * swept)[0]  # ω/j at the joints.
        flow = (swept - rise @ turns) / give

        own, j = fibres.plate, fibres.along_plates(at_ends)[:, None]
        start, run = first[own], lengths[own] * fibres.position[:, None]
        gain = slides[own] - flow[own] * (start + j) / (2 * start * j)
        omega = j * turns[numbers[own, 0]] + gain * run / start
        weights = fibres.area / self.stretch
        mean = weights @ omega / (weights @ j)
        return Warping(
            at_ends[..., None] * (turns[numbers] - mean), omega - j * mean, flow[own] / j**2
        )

    @property
    def levers(self) -> Array:
        """The slide of each plate in a unit twist about the pole, (plates, 1)."""
        return cross(self._ends[:, 0], units(self._ends[:, 1] - self._ends[:, 0]))[:, None]

    def about_shear_center(self) -> "CurvedSection":
        """The same, seen from the pole about which warping is free of bending."""
        section, size = self, np.abs(self._ends).max()
        line = np.column_stack([self.fibres.along_plates(self._ends[..., k]) for k in (0, 1)])
        basis = np.column_stack([line / size, np.ones(len(line))])
        for _ in range(20 if self.curvature.any() else 0):
            root = np.sqrt(self.fibres.area / section.stretch)[:, None]
            omega = section.warping(section.levers).at_fibres
            by_y, by_z, _ = np.linalg.lstsq(root * basis, root * omega, rcond=1e-6)[0][:, 0] / size
            if np.hypot(by_y, by_z) < 1e-10 * size:
                break
            pole = section.pole + np.array([by_z, -by_y])
            section = CurvedSection(self.plates, self.fibres, self._of_origin, pole)
        return section


def curved_constants(
    plates: tuple[Plate, ...], fibres: Fibres, radius: float, shear_center: Array
) -> CurvedConstants:
    """The constants for a centre of curvature at y = ``radius``."""
    curvature = np.array([1 / radius, 0.0])
    section = CurvedSection(plates, fibres, curvature, np.zeros(2))
    warping, j = section.warping(section.levers), section.stretch
    terms = np.column_stack([np.ones_like(j), section.places, warping.at_fibres])
    sums = (terms.T * fibres.area / j @ terms).tolist()
    (A, Sz, Sy, _), (_, Iz, Iyz, Iwy), (*_, Iy, Iwz), (*_, Iw) = sums
    J = float(fibres.area * j @ (warping.shear[:, 0] - 2 * fibres.depth / j**2) ** 2)
    y, z = CurvedSection(plates, fibres, curvature, shear_center).about_shear_center().pole.tolist()
    return CurvedConstants(A, Sy, Sz, Iy, Iz, Iyz, J, Iw, Iwy, Iwz, (Sz / A, Sy / A), (y, z))
