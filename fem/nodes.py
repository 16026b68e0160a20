"""The nodes of a model, and the merging of those that coincide."""

import numpy as np
from scipy.spatial import KDTree

from fem.arrays import Array, Indices


class NodeTable:
    """A growing table of coordinates. Adding n nodes in any pieces takes O(n log² n)."""

    def __init__(self, tolerance: float) -> None:
        self._relative = tolerance
        self._store = np.empty((64, 3))
        self._count = 0
        self._bounds = np.empty((0, 3))
        self._trees: list[tuple[int, KDTree]] = []
        self._loose: set[int] = set()

    def __len__(self) -> int:
        return self._count

    @property
    def coordinates(self) -> Array:
        view = self._store[: self._count]
        view.flags.writeable = False
        return view

    @property
    def tolerance(self) -> float:
        """The distance within which nodes coincide."""
        if not len(self._bounds):
            return 0.0
        size = np.linalg.norm(self._bounds[1] - self._bounds[0])
        return float(self._relative * size + 1e-14 * np.abs(self._bounds).max())

    @property
    def attached(self) -> Indices:
        """All ids but those of nodes that came from a file and lie in no part."""
        return np.delete(np.arange(self._count), list(self._loose))

    def attach(self, ids: Indices) -> None:
        """Note that a part uses ``ids``."""
        if self._loose:
            self._loose.difference_update(ids.tolist())

    def add_loose(self, points: Array) -> Indices:
        """New ids for nodes in no cell. They do not count towards the size of the model."""
        ids = self._count + np.arange(len(points))
        self._append(points)
        self._loose.update(ids.tolist())
        return ids

    def add(
        self, points: Array, merge: bool, spacing: float = np.inf, *, apart: bool = False
    ) -> Indices:
        """Ids for ``points``. ``spacing`` is their cell size, which merging must not swallow.

        With ``apart`` they join earlier nodes, but never each other.
        """
        both = np.vstack([self._bounds, points])
        self._bounds = np.array([both.min(axis=0), both.max(axis=0)])
        reach = np.nextafter(min(self.tolerance, 0.1 * spacing), np.inf) + 1e-150
        ids = np.full(len(points), -1, dtype=np.intp)
        leader = np.arange(len(points))
        if merge:
            for first, tree in reversed(self._trees):
                distance, index = tree.query(points, k=4, distance_upper_bound=reach)
                found = np.isfinite(distance[:, 0])
                ids[found] = first + index[found].min(axis=1)
            self.attach(ids)
        if apart:
            first_takers = np.unique(ids, return_index=True)[1]
            ids[np.delete(leader, first_takers)] = -1
        elif merge:
            pairs = KDTree(points).query_pairs(reach, output_type="ndarray")
            np.minimum.at(leader, pairs[:, 1], pairs[:, 0])
            while (leader != leader[leader]).any():
                leader = leader[leader]
        fresh = (ids < 0) & (leader == np.arange(len(points)))
        ids[fresh] = self._count + np.arange(fresh.sum())
        self._append(points[fresh])
        return ids[leader]

    def _append(self, points: Array) -> None:
        first, last = self._count, self._count + len(points)
        if first == last:
            return
        if last > len(self._store):
            self._store = np.vstack([self._store[:first], np.empty((last, 3))])
        self._store[first:last] = points
        self._count = last
        # Trees of like size are joined, so that few stand and each node is rebuilt rarely.
        while self._trees and self._trees[-1][1].n <= 2 * (last - first):
            first = self._trees.pop()[0]
        self._trees.append((first, KDTree(self._store[first:last].copy())))
