"""Triangles across a section, for diaphragms and transverse stiffeners."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import ConvexHull, Delaunay, KDTree

from elements.sections.plate import cross
from fem import InputError
from fem.arrays import Array, Indices, norms


def infill(points: Array, walls: Indices, closed: bool) -> tuple[Array, Indices]:
    """Further points (y, z), and triangles on ``points`` followed by those.

    ``walls`` are the pairs of ``points`` that plates join. The triangles fill the section's
    ``closed`` cells, or else the pockets between its plates and the outline around its tips.
    """
    size = float(np.ptp(points, axis=0).max())
    corner = points.min(axis=0)
    # Rounded, so that the choice between equally good diagonals does not depend on the units.
    known = np.round((points - corner) / size, 9)
    triangles = np.empty((0, 3), dtype=np.intp)
    if np.linalg.matrix_rank(known - known[0], 1e-6) == 2:
        known = np.vstack([known, _further_points(known, walls)])
        triangles = _enclosed(known, _triangulate(known), walls, closed)
    if not len(triangles):
        kind, other = ("closed cell", "stiffeners") if closed else ("open pocket", "diaphragms")
        raise InputError(f"The section has no {kind} to fill with a plate. Try {other}= instead.")
    further = np.unique(triangles[triangles >= len(points)])
    numbers = np.arange(len(known))
    numbers[further] = len(points) + np.arange(len(further))
    return corner + size * known[further], numbers[triangles]


def _further_points(points: Array, walls: Indices) -> Array:
    """Points along the open sides of the outline and on a grid inside it, clear of the walls."""
    spacing = float(norms(points[walls[:, 1]] - points[walls[:, 0]]).max())
    hull = ConvexHull(points)
    outline = [
        np.linspace(a, b, max(1, round(float(norms(b - a)) / spacing)) + 1)[1:-1]
        for a, b in points[hull.simplices]
    ]
    lines = [np.linspace(0, top, max(2, round(top / spacing)) + 1) for top in points.max(axis=0)]
    grid = np.stack(np.meshgrid(*lines), axis=-1).reshape(-1, 2)
    depth = -(grid @ hull.equations[:, :2].T + hull.equations[:, 2]).max(axis=1)
    candidates = np.vstack([*outline, grid[depth > 0.4 * spacing]])
    clearance = KDTree(np.vstack([points, points[walls].mean(axis=1)])).query(candidates)[0]
    return candidates[clearance > 0.55 * spacing]


def _triangulate(points: Array) -> Indices:
    triangles = Delaunay(points).simplices
    sides = points[triangles[:, 1:]] - points[triangles[:, :1]]
    return triangles[cross(sides[:, 0], sides[:, 1]) > 1e-8]


def _enclosed(points: Array, triangles: Indices, walls: Indices, closed: bool) -> Indices:
    """The triangles that walls cut off from the outside, or else the others."""
    count = len(triangles)
    sides = np.sort(triangles[:, [[0, 1], [1, 2], [2, 0]]]) @ [len(points), 1]
    edges, numbers, users = np.unique(sides.ravel(), return_inverse=True, return_counts=True)
    is_wall = np.isin(edges, np.sort(walls) @ [len(points), 1])
    if is_wall.sum() < len(walls):
        raise InputError(
            "The plates lie too close together for their mesh to carry a diaphragm or a "
            "stiffener. Use more cells across them."
        )
    passable = ~is_wall[numbers]
    links = np.arange(count).repeat(3)[passable], count + numbers[passable]
    graph = sparse.coo_array((np.ones(passable.sum()), links), shape=(count + len(edges),) * 2)
    labels = connected_components(graph, directed=False)[1]
    is_open = np.isin(labels[:count], labels[count:][(users == 1) & ~is_wall])
    return triangles[is_open != closed]
