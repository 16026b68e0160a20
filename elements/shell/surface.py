"""The stress-free surface of a group of cells: normals, local axes and Jacobians."""

from dataclasses import dataclass

import numpy as np

from elements.shell.cells import CELLS, Cell
from fem import InputError, Part
from fem.arrays import Array, norms, point_text, units


@dataclass(frozen=True, eq=False)
class Metric:
    """The surface at m points of each of n cells."""

    normal: Array
    axes: Array
    """Local x and y, (n, m, 2, 3)."""
    jacobian: Array
    """∂x/∂ξ and ∂x/∂η as rows, in the local axes."""
    area: Array
    """Its determinant."""

    @property
    def inverse(self) -> Array:
        """The inverse Jacobian: from derivatives by ξ, η to derivatives by local x, y."""
        j = self.jacobian
        adjugate = np.stack([j[..., 1, 1], -j[..., 0, 1], -j[..., 1, 0], j[..., 0, 0]], axis=-1)
        return (adjugate / self.area[..., None]).reshape(j.shape)


class Surface:
    """Cells at ``coordinates`` (n, k, 3).

    Local x is ``direction`` (n, 3) projected on each cell's centre, and is carried from there
    to other points by the smallest rotation.
    """

    def __init__(self, cell: Cell, coordinates: Array, direction: Array) -> None:
        self.cell = cell
        self.nodes = coordinates - coordinates.mean(axis=1, keepdims=True)
        """Positions from the cell's own middle, so that distance from the origin costs no digit."""
        found = normals(cell, coordinates, np.vstack([cell.centre, cell.nodes, cell.points]))
        self._normal = found[:, :1]
        self.directors = found[:, 1 : 1 + len(cell.nodes)]
        """Each cell's own normal at its nodes, so that a fold needs no special care."""
        along = direction[:, None]
        self._axis = units(along - self._normal * _dot(along, self._normal))

    def at(self, points: Array) -> Metric:
        """The metric at natural ``points``."""
        tangents = tangents_at(self.cell, self.nodes, points)
        cross = np.cross(tangents[:, :, 0], tangents[:, :, 1])
        area = norms(cross)
        # A collapsed edge has no normal of its own.
        flat = area <= 1e-12 * area.max(axis=1, keepdims=True)
        normal = units(np.where(flat[..., None], self._normal, cross))
        share = _dot(normal, self._axis) / (1 + _dot(normal, self._normal))
        x = self._axis - share * (normal + self._normal)
        axes = np.stack([x, np.cross(normal, x)], axis=2)
        return Metric(normal, axes, tangents @ axes.swapaxes(-1, -2), area)


def tangents_at(cell: Cell, coordinates: Array, points: Array) -> Array:
    """∂x/∂ξ and ∂x/∂η at natural ``points``, (n, m, 2, 3)."""
    slopes = cell.slopes(points).reshape(2 * len(points), -1)
    return (slopes @ coordinates).reshape(len(coordinates), -1, 2, 3)


def normals(cell: Cell, coordinates: Array, points: Array) -> Array:
    """Unit normals at natural ``points``. Refuses cells that are folded or have no area."""
    # Just inside the cell, a collapsed corner has a normal too.
    inside = np.vstack([cell.centre, cell.centre + (1 - 1e-6) * (points - cell.centre)])
    relative = coordinates - coordinates[:, :1]
    tangents = tangents_at(cell, relative, inside)
    cross = np.cross(tangents[:, :, 0], tangents[:, :, 1])
    thin = norms(cross[:, 0]) <= 1e-10 * norms(relative).max(axis=1) ** 2
    bad = thin | (_dot(cross, cross[:, :1]) <= 0).any(axis=(1, 2))
    if bad.any():
        raise InputError(
            f"The shell cell at {point_text(coordinates[np.argmax(bad)].mean(axis=0))} has no "
            f"area, is concave or folds over itself (such cells: {bad.sum()}). List its corners "
            "in order around it, and use a finer mesh where the surface or an imperfection bends."
        )
    return units(cross[:, 1:])


def require_one_side(part: Part) -> None:
    """Refuse a part in which two neighbours disagree on which side is the top."""
    corners = [cells[:, :4] for name, cells in part.cells.items() if name in CELLS]
    edges = np.vstack([np.dstack([c, np.roll(c, -1, axis=1)]).reshape(-1, 2) for c in corners])
    pairs, index, users = np.unique(np.sort(edges), axis=0, return_inverse=True, return_counts=True)
    balance = np.bincount(index.ravel(), np.sign(edges[:, 1] - edges[:, 0]))
    for first, second in pairs[(users == 2) & (balance != 0)][:1].tolist():
        raise InputError(
            f"The cells on the edge from node {first} to node {second} have opposite normals, so "
            "an offset or unequal layers would change sides there. List their corners the same "
            "way round, or give each side a Shell of its own."
        )


def strain_transform(rows: Array) -> Array:
    """From strains (εx, εy, γxy) to the same three along the two ``rows`` (..., 2, 2)."""
    a, b, c, d = rows[..., 0, 0], rows[..., 0, 1], rows[..., 1, 0], rows[..., 1, 1]
    entries = [a * a, b * b, a * b, c * c, d * d, c * d, 2 * a * c, 2 * b * d, a * d + b * c]
    return np.stack(entries, axis=-1).reshape(*a.shape, 3, 3)


def _dot(a: Array, b: Array) -> Array:
    return np.einsum("...i,...i->...", a, b)[..., None]
