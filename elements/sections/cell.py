"""The one closed cell of a section: its walls in order, and its corners."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from elements.sections.plate import Plate, cross, ends_of, joints
from fem import InputError
from fem.arrays import Array, Indices, norms, units

_KINK = 1e-3
"""Plates that meet at a smaller angle, in radians, form one straight wall."""


@dataclass(frozen=True, eq=False)
class Cell:
    """Joints are numbered with the corners first, from the lower one on the −y side towards +y."""

    points: Array
    """(y, z) of each joint."""
    joints: Indices
    """Those at both ends of each plate."""
    corners: int
    ring: Indices
    """The cell's plates, in the order of the corners."""
    sense: Array
    """For each of ``ring``: 1 if the plate runs that way round, else −1."""

    def weights(self, points: Array, divisions: int) -> tuple[NDArray[np.bool_], Array]:
        """Whether each of ``points`` is inside; and its mean value coordinates on the wall.

        They refer to ``divisions`` places on each plate of ``ring``, from its first joint on the
        way round (Floater, *Mean value coordinates*).
        """
        ends = self.points[self.joints[self.ring]]
        ends = np.where(self.sense[:, None, None] > 0, ends, ends[:, ::-1])
        steps = (np.arange(divisions) / divisions)[:, None]
        wall = (ends[:, :1] + steps * np.diff(ends, axis=1)).reshape(-1, 2)
        rays = wall - points[:, None]
        ahead = np.roll(rays, -1, axis=1)
        angles = np.arctan2(cross(rays, ahead), np.sum(rays * ahead, axis=-1))
        inside = angles.sum(axis=1) > np.pi
        halves = np.tan(angles / 2)
        reach = np.maximum(norms(rays), 1e-12 * np.ptp(wall))
        weights = np.where(inside[:, None], (halves + np.roll(halves, 1, axis=1)) / reach, 1.0)
        return inside, weights / weights.sum(axis=1, keepdims=True)


def find_cell(plates: tuple[Plate, ...]) -> Cell:
    """The cell of a section that has exactly one."""
    numbers = joints(plates)
    points = np.empty((numbers.max() + 1, 2))
    points[numbers] = ends_of(plates)
    cells = len(plates) - len(points) + 1
    if cells != 1:
        raise InputError(
            f"Distortion is offered for a section with one closed cell, and this one has "
            f"{cells or 'none'}. Use CurvedBeam, which keeps the section's shape, or shell_member."
        )
    ring, path = _walk(numbers)
    if cross(points[path], points[np.roll(path, -1)]).sum() < 0:
        ring, path = np.roll(ring[::-1], -1), path[::-1]
    along = units(points[np.roll(path, -1)] - points[path])
    is_corner = norms(along - np.roll(along, 1, axis=0)) > _KINK
    # The odd weight keeps regular polygons clear of a tie.
    lowness = points[path] / np.ptp(points[path], axis=0) @ [1.0, 2.3]
    first = int(np.argmin(np.where(is_corner, lowness, np.inf)))
    ring, path = np.roll(ring, -first), np.roll(path, -first)
    is_corner = np.roll(is_corner, -first)
    order = np.concatenate([path[is_corner], np.setdiff1d(np.arange(len(points)), path[is_corner])])
    sense = np.where(numbers[ring, 0] == path, 1.0, -1.0)
    return Cell(points[order], np.argsort(order)[numbers], int(is_corner.sum()), ring, sense)


def _walk(numbers: Indices) -> tuple[Indices, Indices]:
    """The plates that are left when open branches are cut off, and the joint before each."""
    left = np.arange(len(numbers))
    while (free := (np.bincount(numbers[left].ravel())[numbers[left]] == 1).any(axis=1)).any():
        left = left[~free]
    ring, path = [int(left[0])], numbers[left[0]].tolist()
    while len(ring) < len(left):
        ring.append(next(k for k in left.tolist() if k != ring[-1] and path[-1] in numbers[k]))
        path.append(int(numbers[ring[-1]].sum()) - path[-1])
    return np.array(ring), np.array(path[:-1])
