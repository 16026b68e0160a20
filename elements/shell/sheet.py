"""From a point in space back to its place on a surface part."""

import functools
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from fem import InputError, Part
from fem.arrays import Array, Indices, norms


@dataclass(frozen=True, eq=False)
class Sheet:
    """The node positions (nu, nv, 3) of a surface part, and where other points lie on it."""

    points: Array

    @classmethod
    def of(cls, part: Part) -> "Sheet":
        if not isinstance(part, Part) or part.grid is None or part.grid.ndim != 2:
            raise InputError(
                f"{part!r} has no u and v. Use a part from model.surface, a panel builder or "
                "member.plates, or write the pattern as a function of x, y, z."
            )
        points = part.owner.coordinates[part.grid]
        if (part.grid < 0).any():
            sides = (
                points[:-1:2, 1::2] + points[2::2, 1::2] + points[1::2, :-1:2] + points[1::2, 2::2]
            )
            corners = points[:-1:2, ::2] + points[2::2, ::2]
            points[1::2, 1::2] = sides / 2 - (corners[:, :-1] + corners[:, 1:]) / 4
        return cls(points)

    @functools.cached_property
    def fractions(self) -> Array:
        """u and v at each node, as shares of the length along the surface."""
        shares = []
        for axis in range(2):
            steps = norms(np.diff(self.points, axis=axis, prepend=self.points.take([0], axis)))
            lengths = np.cumsum(steps, axis=axis)
            shares.append(lengths / np.maximum(lengths.take([-1], axis), 1e-300))
        return np.stack(shares, axis=-1).reshape(-1, 2)

    @functools.cached_property
    def tangents(self) -> Array:
        """The derivatives of position by those u and v."""
        lines = []
        for axis in range(2):
            length = norms(np.diff(self.points, axis=axis)).sum(axis=axis, keepdims=True)
            slope = np.gradient(
                self.points, axis=axis, edge_order=2 if self.points.shape[axis] > 2 else 1
            )
            lines.append(slope * (length / np.maximum(norms(slope), 1e-300))[..., None])
        return np.stack(lines, axis=-2).reshape(-1, 2, 3)

    @functools.cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.points.reshape(-1, 3))

    @functools.cached_property
    def _duals(self) -> Array:
        return np.linalg.pinv(self.tangents)

    def nearest(self, x: Array, y: Array, z: Array) -> tuple[Indices, Array]:
        """The nearest node of each point, and the vector from it."""
        points = np.stack(np.broadcast_arrays(x, y, z), axis=-1)
        index = self._tree.query(points)[1]
        return index, points - self.points.reshape(-1, 3)[index]

    def locate(self, x: Array, y: Array, z: Array) -> Array:
        """u and v of points on the surface, along a last axis."""
        index, away = self.nearest(x, y, z)
        return self.fractions[index] + np.einsum("...i,...ij->...j", away, self._duals[index])
