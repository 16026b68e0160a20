"""The nodes and parts of a model: lines, arcs and surfaces."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fem import arrays
from fem.arrays import Array, Indices, norms, point_text, units
from fem.errors import InputError
from fem.nodes import NodeTable
from fem.part import Nodes, Part, node_id, node_ids

if TYPE_CHECKING:
    from fem.meshes.part import MeshPart

_QUAD = [(0, 0), (1, 0), (1, 1), (0, 1)]
_QUAD8 = [(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)]
# For each cell type: grid steps across a cell, and the grid offsets of the cells it holds.
_SURFACE_CELLS = {
    "triangle": (1, [[(0, 0), (1, 0), (1, 1)], [(0, 0), (1, 1), (0, 1)]]),
    "quad": (1, [_QUAD]),
    "quad8": (2, [_QUAD8]),
    "quad9": (2, [[*_QUAD8, (1, 1)]]),
}


class Geometry:
    """The half of ``Model`` that holds nodes and makes parts."""

    def __init__(self, merge_tolerance: float = 1e-6) -> None:
        self._nodes = NodeTable(arrays.positive("merge_tolerance", merge_tolerance, or_zero=True))

    @property
    def coordinates(self) -> Array:
        """Node positions as drawn, without imperfections: one row for each id."""
        return self._nodes.coordinates

    def node(self, point: ArrayLike, *, merge: bool = True) -> int:
        """The node at ``point``. With ``merge=False`` it is a new one even if one is there."""
        return int(self._nodes.add(arrays.vector("point", point)[None], merge)[0])

    def nodes_at(
        self, x: float | None = None, y: float | None = None, z: float | None = None
    ) -> Indices:
        """The nodes with all the given coordinates.

        A file's nodes that lie in no element are given only where there is no other.
        """
        given = {k: value for k, value in enumerate((x, y, z)) if value is not None}
        if not given or not len(self._nodes):
            raise InputError("nodes_at needs a model with nodes, and at least one of x, y and z.")
        wanted = [arrays.number("xyz"[k], value) for k, value in given.items()]
        distance = np.abs(self.coordinates[:, list(given)] - wanted).max(axis=1)
        found = np.flatnonzero(distance <= self._nodes.tolerance)
        if not found.size:
            place = ", ".join(f"{'xyz'[k]} = {value:g}" for k, value in given.items())
            nearest = point_text(self.coordinates[np.argmin(distance)])
            raise InputError(f"No node lies at {place}. The nearest is at {nearest}.")
        attached = found[np.isin(found, self._nodes.attached)]
        return attached if attached.size else found

    def line(self, start: ArrayLike, end: ArrayLike, n: int = 1, *, merge: bool = True) -> Part:
        """A straight part of ``n`` equal elements. Each end is a point or a node id."""
        first, last = self._point("start", start), self._point("end", end)
        if norms(last - first) <= 1e-13 * np.abs([first, last]).max():
            raise InputError(
                f"The line has zero length: both ends are at {point_text(first)}. Move one."
            )
        points = np.linspace(first, last, arrays.count("n", n) + 1)
        return self._member(points, np.tile(units(last - first), (n + 1, 1)), merge, (start, end))

    def arc(
        self,
        center: ArrayLike,
        start: ArrayLike,
        degrees: float,
        n: int,
        normal: ArrayLike = (0, 0, 1),
        *,
        merge: bool = True,
    ) -> Part:
        """A circular part of ``n`` elements from ``start``, anticlockwise about ``normal``."""
        middle, axis = self._point("center", center), arrays.direction("normal", normal)
        radial = self._point("start", start) - middle
        sweep = np.radians(arrays.number("degrees", degrees))
        if not radial.any() or sweep == 0:
            raise InputError("The arc has zero length. Give it a radius and an angle.")
        if abs(radial @ axis) > 1e-6 * norms(radial):
            raise InputError("start must lie in the plane through center that normal defines.")
        if abs(degrees) > 360 or abs(degrees) / arrays.count("n", n) >= 180:
            raise InputError("An arc spans at most 360 degrees, and under 180 for each element.")
        angles = np.linspace(0, sweep, n + 1)[:, None]
        ahead = np.cross(axis, radial)
        points = middle + np.cos(angles) * radial + np.sin(angles) * ahead
        tangents = np.sign(sweep) * units(np.cos(angles) * ahead - np.sin(angles) * radial)
        return self._member(points, tangents, merge, (start, None))

    def surface(
        self,
        position: Callable[[Array, Array], Any],
        nu: int,
        nv: int,
        cell: str = "quad9",
        *,
        merge: bool = True,
    ) -> Part:
        """A part of ``nu`` x ``nv`` cells. ``position(u, v)`` gives x, y, z for arrays in [0, 1].

        ``cell`` is quad9, quad8, quad or triangle; triangles come two to a grid cell.
        """
        step, patterns = _SURFACE_CELLS[arrays.one_of("cell type", cell, _SURFACE_CELLS)]
        sizes = step * arrays.count("nu", nu) + 1, step * arrays.count("nv", nv) + 1
        i, j = np.indices(sizes)
        components = arrays.called("position(u, v)", position, i / i.max(), j / j.max())
        points = xyz("position(u, v)", components, sizes)
        used = (i % 2 == 0) | (j % 2 == 0) | (cell != "quad8")
        spacing = min(float(np.median(norms(np.diff(points, axis=k)))) for k in (0, 1))
        if spacing == 0:
            raise InputError("The surface has zero area: position must vary with both u and v.")
        grid = np.full(sizes, -1, dtype=np.intp)
        grid[used] = self._nodes.add(points[used], merge, spacing)
        offsets = np.array(patterns)
        rows, columns = (index[:-1:step, :-1:step].reshape(-1, 1, 1) for index in (i, j))
        cells = grid[rows + offsets[..., 0], columns + offsets[..., 1]]
        return Part({cell: cells.reshape(-1, offsets.shape[1])}, grid, owner=self)

    def mesh(self, points: ArrayLike, cells: dict[str, ArrayLike], *, merge: bool = True) -> Part:
        """A part from ``points`` and, for each meshio cell type, rows of indices into them."""
        table = arrays.finite("points", points)
        if table.ndim != 2 or table.shape[1] != 3 or not cells:
            raise InputError("mesh needs points as rows of x, y, z, and at least one cell.")
        blocks = {name: np.atleast_2d(np.asarray(rows)) for name, rows in cells.items()}
        for name, rows in blocks.items():
            width = CELL_NODES[arrays.one_of("cell type", name, CELL_NODES)]
            if rows.shape[1] != width or rows.dtype.kind not in "iu" or not rows.size:
                raise InputError(f"Each {name} cell must be a row of {width} whole numbers.")
            if rows.min() < 0 or rows.max() >= len(table):
                raise InputError(f"A {name} cell names a point outside 0 to {len(table) - 1}.")
        sides = np.concatenate([norms(table[r[:, 0]] - table[r[:, -1]]) for r in blocks.values()])
        ids = self._nodes.add(table, merge, sides[sides > 0].min(initial=np.inf))
        return Part({name: ids[rows] for name, rows in blocks.items()}, owner=self)

    def read_mesh(
        self,
        path: str | os.PathLike[str],
        *,
        format: str | None = None,
        merge: bool = True,
        orient: bool = True,
    ) -> MeshPart:
        """The shell and line cells of a file as a part, whose named sets are ``part[name]``.

        The suffix tells the ``format``: gmsh, abaqus (CalculiX too), nastran or another of
        meshio's. The file's nodes join those of the model unless ``merge`` is False, and never
        each other. ``orient`` turns cells over until the normals of neighbours agree. One
        ``AnalysisWarning`` lists what was not applied or was changed.

        Files are refused past 256 MiB with their includes, or 5 million nodes or elements.
        """
        from fem.meshes.reading import read_into

        return read_into(self, path, format, merge, orient)

    def _member(self, points: Array, tangents: Array, merge: bool, ends: tuple[Any, Any]) -> Part:
        ids = np.full(len(points), -1, dtype=np.intp)
        for index, end in zip((0, -1), ends, strict=True):
            if _is_node(end):
                ids[index] = node_id(end, len(self._nodes))
        self._nodes.attach(ids)
        fresh = ids < 0
        if fresh.any():
            ids[fresh] = self._nodes.add(points[fresh], merge, float(norms(points[1] - points[0])))
        pairs = np.arange(len(points) - 1)[:, None] + np.arange(2)
        data = {"tangents": tangents[pairs], "positions": pairs / pairs.max()}
        return Part({"line": ids[pairs]}, ids, {"line": data}, owner=self)

    def _point(self, name: str, value: Any) -> Array:
        if _is_node(value):
            return self.coordinates[node_id(value, len(self._nodes))]
        return arrays.vector(name, value)

    def _ids(self, nodes: Nodes) -> Indices:
        if isinstance(nodes, Part):
            self._check_owner(nodes)
        return node_ids(nodes, len(self._nodes))

    def _check_owner(self, part: Part) -> None:
        if not isinstance(part, Part):
            raise InputError(f"A part, such as model.line(...), is needed here, not {part!r}.")
        if part.owner is not None and part.owner is not self:
            raise InputError("That part belongs to another model. Make it with this model.")


CELL_NODES = {"vertex": 1, "line": 2, "line3": 3, "triangle": 3, "quad": 4, "quad8": 8, "quad9": 9}


def _is_node(value: Any) -> bool:
    return np.size(value) == 1 and np.asarray(value).dtype.kind in "iu"


def xyz(name: str, components: Any, shape: tuple[int, ...]) -> Array:
    """What a user's function returned, three numbers or arrays, as an array (*shape, 3)."""
    if not hasattr(components, "__len__") or len(components) != 3:
        raise InputError(f"{name} must return three components, as in `return x, y, 0`.")
    return np.stack([arrays.per_item(name, item, shape) for item in components], axis=-1)
