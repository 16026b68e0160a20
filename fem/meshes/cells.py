"""The cell types that files hold, their sides, and their division into simpler ones."""

import numpy as np

from fem.arrays import Indices
from fem.geometry import CELL_NODES

Cells = dict[str, Indices]

NODE_COUNTS = CELL_NODES | {"triangle6": 6}
_CURVED_QUAD = [(0, 1, 4), (1, 2, 5), (2, 3, 6), (3, 0, 7)]
SIDES: dict[str, list[tuple[int, ...]]] = {
    "triangle": [(0, 1), (1, 2), (2, 0)],
    "triangle6": [(0, 1, 3), (1, 2, 4), (2, 0, 5)],
    "quad": [(0, 1), (1, 2), (2, 3), (3, 0)],
    "quad8": [*_CURVED_QUAD],
    "quad9": [*_CURVED_QUAD],
}
"""For each surface type, the columns of its sides: end, end and any middle node."""
LINE_OF_WIDTH = {2: "line", 3: "line3"}
HALVES = [(0, 2), (2, 1)]
QUARTERS = [(0, 3, 5), (3, 1, 4), (5, 4, 2), (3, 4, 5)]

SOLID = (
    "is a solid element, and the program has shells and beams only. Mesh the mid-surfaces of "
    "the plates."
)


def sides(cell_type: str, rows: Indices) -> Indices:
    """The sides of all cells as rows, cell after cell."""
    columns = np.array(SIDES[cell_type])
    return rows[:, columns].reshape(-1, columns.shape[1])


def end_keys(lines: Indices) -> Indices:
    """One number for each line, from its ends in either order."""
    ends = np.sort(lines[:, :2], axis=1)
    return ends[:, 0] * 2**31 + ends[:, 1]


def first_alike(rows: Indices) -> Indices:
    """For each cell, the first cell that has the same nodes."""
    ordered = np.ascontiguousarray(np.sort(rows, axis=1))
    items = ordered.view(f"V{ordered.itemsize * ordered.shape[1]}").ravel()
    _, first, inverse = np.unique(items, return_index=True, return_inverse=True)
    return first[inverse]


def joined(arrays: list[Indices]) -> Indices:
    """``arrays`` end to end, even if there are none."""
    return np.concatenate(arrays) if arrays else np.empty(0, dtype=np.intp)


class Lookup:
    """Finds where given numbers stand in an array of ``keys``."""

    def __init__(self, keys: Indices) -> None:
        self._order = np.argsort(keys, kind="stable")
        self.sorted = keys[self._order]

    def first(self, wanted: Indices) -> Indices:
        """The first position of each of ``wanted``, or −1."""
        if not len(self.sorted):
            return np.full(np.shape(wanted), -1, dtype=np.intp)
        at = np.minimum(np.searchsorted(self.sorted, wanted), len(self.sorted) - 1)
        return np.where(self.sorted[at] == wanted, self._order[at], -1)

    def every(self, wanted: Indices) -> Indices:
        """All positions that hold one of ``wanted``, in rising order."""
        wanted = np.unique(wanted)
        start = np.searchsorted(self.sorted, wanted)
        counts = np.searchsorted(self.sorted, wanted, side="right") - start
        steps = np.arange(counts.sum()) + np.repeat(start - np.cumsum(counts) + counts, counts)
        return np.sort(self._order[steps])
