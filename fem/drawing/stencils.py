"""How one cell of each meshio type is cut into triangles and lines."""

import itertools
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fem.arrays import Array, Indices

_SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1), (0.5, 0), (1, 0.5), (0.5, 1), (0, 0.5), (0.5, 0.5)]
_SQUARE_POWERS = [(0, 0), (1, 0), (0, 1), (1, 1), (2, 0), (0, 2), (2, 1), (1, 2), (2, 2)]


def _rows(items: Any, width: int) -> Indices:
    return np.array(items, dtype=np.intp).reshape(-1, width)


@dataclass(frozen=True, eq=False)
class Stencil:
    """Vertices as ``weights`` (v, k) on the cell's nodes, and what joins them."""

    weights: Array
    triangles: Indices = field(default_factory=lambda: _rows([], 3))
    lines: Indices = field(default_factory=lambda: _rows([], 2))
    """Bars, which stand for the cell itself. One of no length is a dot."""
    edges: Indices = field(default_factory=lambda: _rows([], 2))
    """Lines on the faces."""
    sides: Indices = field(default_factory=lambda: _rows([], 2))
    """For each edge, the two nodes by which neighbours share it; −1 if none can."""


def stencil_of(cell_type: str, nodes: int, pieces: int) -> Stencil:
    """Lines and quadrilaterals are cut into ``pieces`` each way. Unknown types show as nodes."""
    if (cell_type, nodes) in (("line", 2), ("line3", 3)):
        places, along = np.array([0.0, 1.0, 0.5])[:nodes], np.linspace(0, 1, pieces + 1)
        weights = np.vander(along, nodes) @ np.linalg.inv(np.vander(places))
        return Stencil(weights, lines=_chain(np.arange(pieces + 1)))
    if (cell_type, nodes) in (("quad", 4), ("quad8", 8), ("quad9", 9)):
        return _quadrilateral(nodes, pieces)
    if (cell_type, nodes) == ("triangle", 3):
        edges = _chain(np.array([0, 1, 2, 0]))
        return Stencil(np.eye(3), _rows([0, 1, 2], 3), edges=edges, sides=edges)
    return Stencil(np.eye(nodes), lines=np.repeat(np.arange(nodes), 2).reshape(-1, 2))


def _chain(vertices: Indices) -> Indices:
    return np.column_stack([vertices[:-1], vertices[1:]])


def halves(quadrilaterals: Indices) -> Indices:
    return quadrilaterals[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)


def _quadrilateral(nodes: int, pieces: int) -> Stencil:
    def monomials(points: Any) -> Array:
        return np.prod(np.array(points, dtype=float)[:, None] ** _SQUARE_POWERS[:nodes], axis=2)

    along = np.linspace(0, 1, pieces + 1)
    places = list(itertools.product(along, along))
    weights = monomials(places) @ np.linalg.inv(monomials(_SQUARE[:nodes]))
    grid = np.arange(len(places)).reshape(pieces + 1, -1)
    corners = np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=-1)
    edges = np.vstack([_chain(side) for side in (grid[:, 0], grid[-1], grid[:, -1], grid[0])])
    sides = np.repeat([(0, 1), (1, 2), (2, 3), (3, 0)], pieces, axis=0)
    return Stencil(weights, halves(corners.reshape(-1, 4)), edges=edges, sides=sides)


def strip_corners(strips: int, pieces: int) -> Indices:
    """The quadrilaterals of a beam cell, whose vertices are ordered (station, strip, edge)."""
    grid = np.arange((pieces + 1) * strips * 2).reshape(pieces + 1, strips, 2)
    corners = [grid[:-1, :, 0], grid[1:, :, 0], grid[1:, :, 1], grid[:-1, :, 1]]
    return np.stack(corners, axis=-1).reshape(-1, 4)


def strip_stencil(section: Array, pieces: int) -> Stencil:
    """A beam cell with this ``section`` (strips, 2, 3): its ends, folds and free edges."""
    strips = len(section)
    grid = np.arange((pieces + 1) * strips * 2).reshape(pieces + 1, strips, 2)
    across = section[:, 1] - section[:, 0]
    widths = np.linalg.norm(across, axis=1)
    meets = np.linalg.norm(section[1:, 0] - section[:-1, 1], axis=1) < 1e-6 * widths[1:]
    flat = meets & (np.sum(across[1:] * across[:-1], axis=1) > 0.95 * widths[1:] * widths[:-1])
    marked = ~np.column_stack([np.append(False, flat), np.append(flat, False)])
    lengthwise = np.stack([grid[:-1, marked], grid[1:, marked]], axis=-1).reshape(-1, 2)
    sides = np.repeat([(0, 0), (1, 1), (-1, -1)], [strips, strips, len(lengthwise)], axis=0)
    along = np.repeat(np.linspace(0, 1, pieces + 1), 2 * strips)
    return Stencil(
        np.column_stack([1 - along, along]),
        halves(strip_corners(strips, pieces)),
        edges=np.vstack([grid[0], grid[-1], lengthwise]),
        sides=sides,
    )
