"""What can be read from a section."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from elements.sections.constants import (
    Constants,
    Torsion,
    coarse_fibres,
    constants_of,
    solve_torsion,
)
from elements.sections.curved import CurvedConstants, CurvedSection, curved_constants
from elements.sections.distortion import Distortion
from elements.sections.fibres import Division, Fibres, divide, make_fibres
from elements.sections.plate import Plate, ends_of
from fem import InputError, arrays
from fem.arrays import Array


@dataclass(frozen=True, eq=False, repr=False)
class Properties:
    """The half of ``Section`` that gives its properties. None of them holds a modulus."""

    plates: tuple[Plate, ...]
    """Its plates, split at junctions. Empty for a section from constants."""
    _given: Constants | None = None
    _fibre_counts: tuple[int, int] = (12, 2)

    @functools.cached_property
    def _coarse(self) -> Fibres:
        return coarse_fibres(self.plates)

    @functools.cached_property
    def _torsion(self) -> Torsion:
        self._require_plates("A warping function")
        return solve_torsion(self.plates, self._coarse)

    @functools.cached_property
    def _constants(self) -> Constants:
        return self._given or constants_of(self._coarse, self._torsion)

    @property
    def A(self) -> float:
        """The area."""
        return self._constants.A

    @property
    def Iy(self) -> float:
        """∫z² dA about the centroid."""
        return self._constants.Iy

    @property
    def Iz(self) -> float:
        """∫y² dA about the centroid."""
        return self._constants.Iz

    @property
    def Iyz(self) -> float:
        """∫y·z dA about the centroid."""
        return self._constants.Iyz

    @property
    def J(self) -> float:
        """The St Venant constant: Σ b·t³/3, plus Bredt's share of the cells."""
        return self._constants.J

    @property
    def Iw(self) -> float:
        """The warping constant ∫ω² dA, of the centre lines; zero for an angle or a tee."""
        return self._constants.Iw

    @property
    def centroid(self) -> tuple[float, float]:
        """(y, z) of the centroid."""
        return self._constants.centroid

    @property
    def shear_center(self) -> tuple[float, float]:
        """(y, z) of the shear centre."""
        return self._constants.shear_center

    @property
    def beta_y(self) -> float:
        """The Wagner term ∫z·r² dA / Iy, with z from the centroid and r from the shear centre."""
        return self._constants.beta_y

    @property
    def beta_z(self) -> float:
        """The Wagner term ∫y·r² dA / Iz."""
        return self._constants.beta_z

    @property
    def beta_w(self) -> float:
        """The Wagner term ∫ω·r² dA / Iw."""
        return self._constants.beta_w

    @property
    def polar_radius(self) -> float:
        """The polar radius of gyration about the shear centre."""
        return math.sqrt(
            (self.Iy + self.Iz) / self.A + math.dist(self.centroid, self.shear_center) ** 2
        )

    @property
    def principal_inertias(self) -> tuple[float, float]:
        """The largest and the smallest second moment of area."""
        mean, radius = (self.Iy + self.Iz) / 2, math.hypot((self.Iy - self.Iz) / 2, self.Iyz)
        return mean + radius, mean - radius

    @property
    def principal_angle(self) -> float:
        """The angle in radians from y towards z of the axis with the largest inertia."""
        return math.atan2(-2 * self.Iyz + 0.0, self.Iy - self.Iz) / 2

    @property
    def sectorial_coordinates(self) -> Array:
        """ω about the shear centre at both ends of each of ``plates``. Warping is u = −ω·φ′."""
        return self._torsion.omega.copy()

    def curved(self, radius: float) -> CurvedConstants:
        """The constants weighted by R/ρ, for an arc whose centre lies at y = ``radius``."""
        self._require_plates("A constant of a curved member")
        if arrays.number("radius", radius) == 0:
            raise InputError("radius must not be zero. It is negative for a centre on the −y side.")
        return curved_constants(self.plates, self.fibres, radius, np.array(self.shear_center))

    @functools.cached_property
    def distortion(self) -> Distortion:
        """The modes of its one cell, with their warping, and frame stiffness at a unit modulus."""
        self._require_plates("Distortion")
        return Distortion(CurvedSection(self.plates, self._coarse, np.zeros(2), np.zeros(2)))

    @functools.cached_property
    def fibres(self) -> Fibres:
        """The points at which a beam follows its laws: ``y``, ``z``, ``area`` and more."""
        self._require_plates("Fibres")
        return self._fibres_for(self._division)

    @property
    def _division(self) -> Division:
        return divide(self.plates, self._fibre_counts[0])

    def _fibres_for(self, division: Division) -> Fibres:
        points = ends_of(self.plates).reshape(-1, 2)
        spread = np.linalg.svd(points - points[0], compute_uv=False)
        # One straight wall bends through its thickness alone, which takes more layers.
        through = max(self._fibre_counts[1], 8 if spread[1] < 1e-6 * spread[0] else 2)
        return make_fibres(self.plates, division, through)

    @property
    def elastic_moduli(self) -> tuple[float, float]:
        """Iy and Iz over the distance from the centroid to the farthest face."""
        self._require_plates("A section modulus")
        ends = ends_of(self.plates) - self.centroid
        across = np.abs(arrays.units(ends[:, 1] - ends[:, 0]))[:, ::-1]
        half = across * [[plate.thickness / 2] for plate in self.plates]
        y, z = (np.abs(ends) + half[:, None]).max(axis=(0, 1)).tolist()
        return self.Iy / z, self.Iz / y

    def plastic_moments(self, fy: float | None = None) -> tuple[float, float]:
        """The full plastic moments about y and z, with the neutral axis parallel to that axis.

        A plate with a law of its own has that law's ``fy``. ``fy=1`` gives plastic moduli.
        """
        self._require_plates("A plastic moment")
        strengths = [getattr(plate.material, "fy", fy) for plate in self.plates]
        if None in strengths:
            raise InputError("plastic_moments needs fy for the plates that have no yielding law.")
        fibres = make_fibres(self.plates, divide(self.plates, 200), 24)
        force = fibres.area * np.array([arrays.positive("fy", s) for s in strengths])[fibres.plate]

        def moment(lever: Array) -> float:
            order = np.argsort(lever)
            neutral = lever[order[np.searchsorted(np.cumsum(force[order]), force.sum() / 2)]]
            return float(force @ np.abs(lever - neutral))

        return moment(fibres.z), moment(fibres.y)

    def _require_plates(self, purpose: str) -> None:
        if not self.plates:
            raise InputError(
                f"{purpose} needs plates, and this section has only constants. Make it with "
                "Section.from_plates or a named shape."
            )

    def __repr__(self) -> str:
        kind = f"of {self.plates[-1].index + 1} plates" if self.plates else "from constants"
        values = ", ".join(f"{n} = {getattr(self, n):.5g}" for n in ("A", "Iy", "Iz", "J", "Iw"))
        return f"<Section {kind}: {values}>"
