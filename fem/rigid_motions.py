"""Rigid motions of cells, laid out like an element's ``u``. Further DOFs take no part."""

import numpy as np

from fem.arrays import Array
from fem.names import MOTIONS, ROTATIONS, TRANSLATIONS
from fem.rotations import rotation_matrices, skew


class RigidMotions:
    """For cells at ``coordinates`` (n, k, 3), with ``dofs`` and a ``u`` of ``width`` columns."""

    def __init__(self, dofs: tuple[str, ...], coordinates: Array, width: int) -> None:
        self._dofs, self._width = dofs, width
        self._arms = coordinates - coordinates.mean(axis=1, keepdims=True)
        nodal = [(node, name) for node in range(coordinates.shape[1]) for name in dofs]
        places = [
            (column, node, MOTIONS.index(name))
            for column, (node, name) in enumerate(nodal)
            if name in MOTIONS
        ]
        self._columns, self._nodes, self._motions = np.array(places, np.intp).reshape(-1, 3).T

    def _laid_out(self, six: Array) -> Array:
        """Values (n, k, 6, ...) of the six motions at each node, as (n, width, ...)."""
        values = np.zeros((len(six), self._width, *six.shape[3:]))
        values[:, self._columns] = six[:, self._nodes, self._motions]
        return values

    def small(self) -> Array:
        """Unit translations, then small turns about each cell's centre: (n, width, 6)."""
        six = np.tile(np.eye(6), (*self._arms.shape[:2], 1, 1))
        six[:, :, :3, 3:] = -skew(self._arms)
        return self._laid_out(six)

    def axes(self) -> list[Array]:
        """Axes about which the DOFs can describe a rotation of any size."""
        dofs = set(self._dofs)
        axes = [
            np.eye(3)[k]
            for k in range(3)
            if {*TRANSLATIONS} - {TRANSLATIONS[k]} <= dofs
            and (ROTATIONS[k] in dofs or not dofs & {*ROTATIONS})
        ]
        return axes if len(axes) < 3 else [np.array([2.0, -3.0, 6.0]) / 7, np.array([0.8, 0.6, 0])]

    def turned(self, vector: Array) -> Array:
        """A rotation of any size about each cell's centre."""
        moves = self._arms @ rotation_matrices(vector).T - self._arms
        return self._laid_out(np.dstack([moves, np.broadcast_to(vector, moves.shape)]))

    def six(self, u: Array) -> Array:
        """The six motions, or their forces, at each node: (n, k, 6)."""
        six = np.zeros((*self._arms.shape[:2], 6))
        six[:, self._nodes, self._motions] = u[:, self._columns]
        return six

    def carried(self, u: Array) -> Array:
        """How a small ``u`` changes as the deformed cell turns about x, y and z: (n, width, 3)."""
        six = self.six(u)
        return self._laid_out(-np.concatenate([skew(six[..., :3]), skew(six[..., 3:]) / 2], axis=2))
