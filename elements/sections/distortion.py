"""The distortion modes of a section with one polygonal cell.

Plates keep their width, so a cell of N straight walls can change N − 3 of its angles freely
(Takami, Uekou and Hamada, eq. 3). Mode k opens the angle between the walls' chords at corner k
by one, and keeps it at the other corners up to N − 3. The plates bend across as a frame, which
carries open branches along. A rigid motion is added so that the mode needs no shear flow, and its
warping −Ψ·θ′ carries no force or moment.
"""

import numpy as np

from elements.polynomials import CUBICS
from elements.sections.cell import find_cell
from elements.sections.curved import CurvedSection
from elements.sections.plate import cross, ends_of
from fem.arrays import Array, Indices, norms, units

_BENDING = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]], dtype=float)
_DIVISIONS = 8


class Distortion:
    """How a cell distorts. The last axis of each array runs over its ``count`` modes.

    Stiffness and moments are for plates with the rigidity t³/12 times their ``moduli``.
    """

    count: int
    points: Array
    """(y, z) of the corners, from the lower one on the −y side towards +y; then of other joints
    and free edges."""
    joints: Indices
    """The index in ``points`` of both ends of each plate."""
    ring: Indices
    """The plates of the cell."""
    displacements: Array
    """(y, z) components at each of ``points``."""
    warping: Array
    """Ψ at each of ``points``. The stress is −E·Ψ·θ″."""
    warping_constant: Array
    """∫Ψ·Ψ dA, a square matrix."""
    frame_stiffness: Array
    """The distortional moment for a unit length and unit angles, a square matrix."""
    moments: Array
    """The transverse moment for a unit length at each of ``points``; positive if it stretches the
    inner face."""

    def __init__(self, section: CurvedSection, moduli: Array | float = 1.0) -> None:
        plates = section.plates
        cell = self._cell = find_cell(plates)
        self.count, self.points, self.joints = cell.corners - 3, cell.points, cell.joints
        self.ring = cell.ring
        self._ends = ends_of(plates)
        chords = self._ends[:, 1] - self._ends[:, 0]
        self._lengths, self._along = norms(chords), units(chords)
        self._normals = self._along[:, ::-1] * [-1, 1]
        self._thickness = np.array([plate.thickness for plate in plates])
        rigidity = moduli * self._thickness**3 / 12
        self._motion = self._frame_motion(rigidity)
        """(y, z, rotation) of each joint."""
        self._remove_rigid_part(section)

        warping = section.warping(self.slides)
        self.displacements = self._motion[:, :2]
        self.warping = np.empty((len(self.points), self.count))
        self.warping[cell.joints] = warping.at_ends
        weights = section.fibres.area / section.stretch
        self.warping_constant = warping.at_fibres.T * weights @ warping.at_fibres
        bent = self._deflections(self._motion)
        forces = (rigidity / self._lengths**3)[:, None, None] * _BENDING @ bent
        self.frame_stiffness = np.einsum("pik,pil->kl", bent, forces)
        inner = forces[:, 1::2] * self._lengths[:, None, None] * [[1], [-1]]
        self.moments = np.zeros_like(self.warping)
        self.moments[cell.joints[cell.ring]] = inner[cell.ring] * cell.sense[:, None, None]

    def _deflections(self, motion: Array) -> Array:
        """Each plate's deflection, and its length times its slope, at both ends: (plates, 4, m)."""
        ends = motion[self._cell.joints]
        across = np.einsum("pi,peim->pem", self._normals, ends[:, :, :2])
        both = np.stack([across, self._lengths[:, None, None] * ends[:, :, 2]], axis=2)
        return both.reshape(len(ends), 4, motion.shape[2])

    def _frame_motion(self, rigidity: Array) -> Array:
        """The joints' motion of least bending energy, for each unit change of an angle."""
        cell, size = self._cell, float(np.ptp(self.points, axis=0).max())
        unknowns = 3 * len(self.points)
        unit = np.eye(unknowns).reshape(-1, 3, unknowns) * [[size], [size], [1.0]]
        bent = self._deflections(unit)
        energy = np.einsum("p,pik,pil->kl", rigidity / self._lengths**3, bent, _BENDING @ bent)
        spread = np.diff(unit[cell.joints, :2], axis=1)[:, 0]
        widening = np.einsum("pi,pik->pk", self._along, spread) / size
        corners, moves = self.points[: cell.corners], unit[: cell.corners, :2].swapaxes(1, 2)
        walls = (np.roll(corners, -1, axis=0) - corners)[:, None]
        turns = cross(walls, np.roll(moves, -1, axis=0) - moves) / norms(walls) ** 2
        opening = (np.roll(turns, 1, axis=0) - turns)[: self.count]
        rows = np.vstack([opening, widening, np.eye(3, unknowns)])
        zeros = np.zeros((len(rows), len(rows)))
        matrix = np.block([[energy / np.median(np.diag(energy)), rows.T], [rows, zeros]])
        return unit @ np.linalg.solve(matrix, np.eye(len(matrix), self.count, -unknowns))[:unknowns]

    def _remove_rigid_part(self, section: CurvedSection) -> None:
        """Take out the twist that needs a shear flow, and the translation that bends."""
        cell, fibres = self._cell, section.fibres
        round_cell = cell.sense * self._lengths[cell.ring]
        twist = round_cell @ self.slides[cell.ring] / (round_cell @ section.levers[cell.ring])
        y, z = self.points.T
        self._motion -= np.column_stack([-z, y, np.ones_like(y)])[..., None] * twist
        warping = section.warping(np.hstack([self._along, self.slides])).at_fibres
        line = np.column_stack([fibres.along_plates(self._ends[..., k]) for k in (0, 1)])
        weights = fibres.area / section.stretch
        moments = (line - weights @ line / weights.sum()).T * weights @ warping
        self._motion[:, :2] -= np.linalg.solve(moments[:, :2], moments[:, 2:])

    @property
    def slides(self) -> Array:
        """The displacement of each plate along itself."""
        return np.einsum("pi,pik->pk", self._along, self._motion[self._cell.joints[:, 0], :2])

    def along_plates(self, plate: Indices, position: Array, bent: bool = True) -> Array:
        """(y, z, rotation) at ``position`` from 0 to 1 on ``plate``, (..., 3, modes).

        Plates stay straight between their joints unless ``bent``.
        """
        ends = self._deflections(self._motion)
        if not bent:
            ends[:, 1] = ends[:, 3] = ends[:, 2] - ends[:, 0]
        powers = position[..., None] ** np.arange(4)
        across = (powers @ CUBICS.T)[..., None, :] @ ends[plate]
        slope = (powers[..., :3] * [1, 2, 3] @ CUBICS.T[1:])[..., None, :] @ ends[plate]
        moves = self._normals[plate][..., None] * across
        moves += self._along[plate][..., None] * self.slides[plate][..., None, :]
        return np.concatenate([moves, slope / self._lengths[plate][..., None, None]], axis=-2)

    def under_loads(self, points: Array, warping: Array) -> tuple[Array, Array]:
        """The (y, z) displacement of loads at ``points``; and there ``warping``, (plates, 2, m).

        A load on a plate or outside the cell hangs on the nearest place of any plate. One inside
        the cell is shared among its walls, and takes no part in warping.
        """
        reach = np.einsum("npi,pi->np", points[:, None] - self._ends[:, 0], self._along)
        places = np.clip(reach / self._lengths, 0, 1)
        gaps = points[:, None] - self._ends[:, 0]
        gaps -= (places * self._lengths)[..., None] * self._along
        rows, plate = np.arange(len(points)), np.argmin(norms(gaps), axis=1)
        position, gap = places[rows, plate], gaps[rows, plate]
        near = self.along_plates(plate, position)
        moves = near[:, :2] + (gap[:, ::-1] * [-1, 1])[..., None] * near[:, 2:]
        warps = warping[plate, 0] + position[:, None] * np.diff(warping, axis=1)[plate, 0]

        cell = self._cell
        inside, weights = cell.weights(points, _DIVISIONS)
        inside &= norms(gap) > 0.501 * self._thickness[plate]
        steps = 0.5 + np.outer(cell.sense, np.arange(_DIVISIONS) / _DIVISIONS - 0.5)
        wall = self.along_plates(cell.ring.repeat(_DIVISIONS), steps.ravel())[:, :2]
        moves[inside], warps[inside] = np.tensordot(weights[inside], wall, 1), 0.0
        return moves, warps
