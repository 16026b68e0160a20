"""The elastic constants of a section of plates, open or closed.

The sectorial coordinate ω grows along a plate by dω/ds = h − γ, where h is the plate's distance
from the pole and γ its mid-plane shear strain at a unit rate of twist. ω makes ∫γ²·t·ds least,
which gives γ = 0 in open branches and Bredt's shear flows in cells.
"""

from dataclasses import dataclass

import numpy as np

from elements.sections.fibres import Fibres, divide, make_fibres
from elements.sections.plate import Plate, cross, ends_of, joints
from fem.arrays import Array


@dataclass(frozen=True)
class Constants:
    """All that an elastic beam needs. ``Section`` documents each."""

    A: float
    Iy: float
    Iz: float
    Iyz: float
    J: float
    Iw: float
    centroid: tuple[float, float]
    shear_center: tuple[float, float]
    beta_y: float
    beta_z: float
    beta_w: float


@dataclass(frozen=True, eq=False)
class Torsion:
    """How a section warps and shears at a unit rate of twist."""

    omega: Array
    """About the shear centre, with a mean of zero, at both ends of each plate."""
    shear: Array
    """γ in the mid-plane of each plate, from its start to its end."""
    shear_center: Array

    def fibre_shear(self, fibres: Fibres) -> Array:
        """γ at each fibre: that of the mid-plane, and the part that is linear in the depth."""
        return self.shear[fibres.plate] - 2 * fibres.depth


def solve_torsion(plates: tuple[Plate, ...], fibres: Fibres) -> Torsion:
    """The warping function, and the pole about which it is free of bending."""
    weights = fibres.area / fibres.area.sum()
    centroid = np.array([weights @ fibres.y, weights @ fibres.z])
    ends, numbers = ends_of(plates) - centroid, joints(plates)
    lengths = np.array([plate.length for plate in plates])
    thickness = np.array([plate.thickness for plate in plates])
    swept = cross(ends[:, 0], ends[:, 1])
    rise = np.diff(np.eye(numbers.max() + 1)[numbers], axis=1)[:, 0]
    root = np.sqrt(thickness / lengths)
    omega = np.linalg.lstsq(root[:, None] * rise, root * swept)[0]
    shear = (swept - rise @ omega) / lengths
    shear[np.abs(shear) < 1e-10 * lengths.max()] = 0.0

    # Moving the pole to (a, b) adds b·y − a·z to ω.
    moves = np.stack([-ends[..., 1], ends[..., 0], np.ones(numbers.shape)], axis=-1)
    basis = np.column_stack([fibres.along_plates(moves[..., k]) for k in range(3)])
    scale = np.array([lengths.max(), lengths.max(), 1.0])
    weighted = np.sqrt(weights)[:, None] * basis / scale
    target = -np.sqrt(weights) * fibres.along_plates(omega[numbers])
    shift, _, rank, _ = np.linalg.lstsq(weighted, target, rcond=1e-6)
    at_ends, pole = omega[numbers] + moves @ (shift / scale), (shift / scale)[:2]
    if rank < 3:  # One straight wall: its plates share a shear force as their t³.
        share = fibres.area * fibres.depth**2
        pole = np.array([share @ fibres.y, share @ fibres.z]) / share.sum() - centroid
    if np.abs(at_ends).max() < 1e-9 * lengths.max() ** 2:
        at_ends = np.zeros_like(at_ends)
    return Torsion(at_ends, shear, centroid + pole)


def coarse_fibres(plates: tuple[Plate, ...]) -> Fibres:
    """The fewest fibres that integrate the constants exactly."""
    return make_fibres(plates, divide(plates, 2), 2)


def constants_of(fibres: Fibres, torsion: Torsion) -> Constants:
    """The constants, as sums over ``fibres``."""
    area, total = fibres.area, float(fibres.area.sum())
    size = float(np.hypot(np.ptp(fibres.y), np.ptp(fibres.z)))

    def clean(value: float | Array, power: int = 1) -> float:
        noise = 1e-12 * size**power * (total if power > 1 else 1)
        return float(value) if abs(float(value)) > noise else 0.0

    centroid = clean(area @ fibres.y / total), clean(area @ fibres.z / total)
    pole = clean(torsion.shear_center[0]), clean(torsion.shear_center[1])
    y, z, omega = fibres.y - centroid[0], fibres.z - centroid[1], fibres.along_plates(torsion.omega)
    Iy, Iz, Iw = float(area @ z**2), float(area @ y**2), float(area @ omega**2)
    polar = area * ((fibres.y - pole[0]) ** 2 + (fibres.z - pole[1]) ** 2)
    return Constants(
        total,
        Iy,
        Iz,
        clean(area @ (y * z), 2),
        float(area @ torsion.fibre_shear(fibres) ** 2),
        Iw,
        centroid,
        pole,
        clean(polar @ z / Iy),
        clean(polar @ y / Iz),
        clean(polar @ omega / Iw * size) / size if Iw else 0.0,
    )
