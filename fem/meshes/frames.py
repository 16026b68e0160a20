"""The local coordinate systems in which files may give their nodes."""

from dataclasses import dataclass, field

import numpy as np

from fem.arrays import Array, norms
from fem.meshes.source import Place, Source


@dataclass(frozen=True)
class Frame:
    """An origin, and the directions of three axes as rows."""

    origin: Array = field(default_factory=lambda: np.zeros(3))
    axes: Array = field(default_factory=lambda: np.eye(3))

    def place(self, points: Array) -> Array:
        """Global coordinates for local rectangular ones."""
        return self.origin + points @ self.axes


def triad(first: Array, towards: Array, source: Source, place: Place) -> Array:
    """Right-handed unit rows: along ``first``, towards ``towards``, and normal to both."""
    normal = np.cross(first, towards)
    if not norms(normal) > 1e-9 * norms(first) * norms(towards):
        raise source.error(place, "The points of this coordinate system lie on one line.")
    rows = np.array([first / norms(first), np.zeros(3), normal / norms(normal)])
    rows[1] = np.cross(rows[2], rows[0])
    return rows


def from_cylindrical(points: Array) -> Array:
    """x, y, z from rows of radius, degrees about z, and z."""
    radius, angle, z = points[:, 0], np.radians(points[:, 1]), points[:, 2]
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), z])


def from_spherical(points: Array) -> Array:
    """x, y, z from rows of radius, degrees down from z, and degrees about z, as in Nastran."""
    radius, polar = points[:, 0], np.radians(points[:, 1])
    rows = [radius * np.sin(polar), points[:, 2], radius * np.cos(polar)]
    return from_cylindrical(np.column_stack(rows))
