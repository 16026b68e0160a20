"""Parts: named handles on the nodes and cells of a model."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fem.arrays import Array, Indices, direction, distinct, norms, number, one_of, point_text, units
from fem.errors import InputError


@dataclass(eq=False, repr=False)
class Part:
    """Cells by meshio type, as rows of node ids. ``Model`` makes parts; elements take them."""

    cells: dict[str, Indices]
    grid: Indices | None = None
    """Node ids by position: a row along a line, a table over a surface (−1 where none)."""
    cell_data: dict[str, dict[str, Array]] = field(default_factory=dict)
    """Arrays with one row a cell, by cell type. Lines have ``tangents`` (n, 2, 3), the
    member's direction at both ends of each cell, and ``positions`` (n, 2) from 0 to 1."""
    sets: dict[str, Part] = field(default_factory=dict)
    """Named pieces of the part; ``part[name]`` gives one."""
    owner: Any = field(default=None, compare=False)
    up: Array | None = field(default=None, compare=False)
    """The ``up`` of the beam that was last added on it."""

    @property
    def nodes(self) -> Indices:
        """Its node ids, each once; in order along a line."""
        if self.grid is not None:
            ids = self.grid[self.grid >= 0]
        else:
            ids = np.concatenate([cells.ravel() for cells in self.cells.values()])
        return distinct(ids)

    @property
    def start(self) -> int:
        """The first node of a line."""
        return self.at(0.0)

    @property
    def end(self) -> int:
        """The last node of a line."""
        return self.at(1.0)

    def at(self, *position: float) -> int:
        """The node at ``s`` along a line, or at ``u, v`` on a surface; each from 0 to 1."""
        grid = self._grid(
            len(position), "at(s), start or end" if len(position) == 1 else "at(u, v)"
        )
        index = []
        for value, size in zip(position, grid.shape, strict=True):
            place = number("The position", value) * (size - 1)
            nearest = min(max(round(place), 0), size - 1)
            if abs(place - nearest) > 0.01:
                raise InputError(
                    f"The part has no node at {value:g}; the nearest is at "
                    f"{nearest / (size - 1):.6g}. Use that, or divide the part to suit."
                )
            index.append(nearest)
        if grid[tuple(index)] < 0:
            raise InputError(f"{position} is the centre of an eight-node cell. Use quad9 cells.")
        return int(grid[tuple(index)])

    def edge(self, name: str) -> Part:
        """An edge of a surface: u0, u1, v0 or v1. It serves wherever nodes are asked for."""
        grid = self._grid(2, "edge(name)")
        sides = {"u0": grid[0], "u1": grid[-1], "v0": grid[:, 0], "v1": grid[:, -1]}
        ids = sides[one_of("edge", name, sides)]
        if self.cells.keys() & {"quad8", "quad9"}:
            cells = {"line3": np.column_stack([ids[:-2:2], ids[2::2], ids[1::2]])}
        else:
            cells = {"line": np.column_stack([ids[:-1], ids[1:]])}
        return Part(cells, ids.copy(), owner=self.owner)

    def as_lines(self) -> Part:
        """An edge with two nodes to each line, for a beam along quad8 or quad9 cells."""
        ids = self._grid(1, "as_lines()")
        if "line3" not in self.cells:
            return self
        return Part({"line": np.column_stack([ids[:-1], ids[1:]])}, ids.copy(), owner=self.owner)

    def axes(self, node: int, up: ArrayLike | None = None) -> Array:
        """The member's x, y and z axes at ``node``, as rows.

        ``up`` defaults to that of the beam on this part, or else to global z.
        """
        if "line" not in self.cells or not np.any(self.cells["line"] == node):
            raise InputError(f"Node {node} is not on a line of this part, so it has no axes there.")
        if up is None:
            up = (0, 0, 1) if self.up is None else self.up
        return member_axes(line_data(self)["tangents"][self.cells["line"] == node][0], up)

    def _grid(self, dimensions: int, wanted: str) -> Indices:
        if self.grid is None or self.grid.ndim != dimensions:
            kind = "a line or an arc" if dimensions == 1 else "a surface"
            raise InputError(
                f"{wanted} needs {kind}, which {self!r} is not. Try model.nodes_at(x=, y=, z=)."
            )
        return self.grid

    def __getitem__(self, name: str) -> Part:
        return self.sets[one_of("set", name, self.sets)]

    def __len__(self) -> int:
        return len(self.nodes)

    def __iter__(self) -> Any:
        return iter(self.nodes.tolist())

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        return np.asarray(self.nodes, dtype=dtype)

    def __repr__(self) -> str:
        cells = ", ".join(f"{len(rows)} {name}" for name, rows in self.cells.items())
        return f"<Part of {len(self.nodes)} nodes: {cells}>"


def mean_offsets(part: Part, place: Array) -> Array:
    """The global vector to ``place`` (y, z) of the section, as its mean along each line."""
    if part.up is None or set(part.cells) != {"line"}:
        raise InputError(
            "An offset of (y, z) needs a line or an arc with a beam, which sets its axes. "
            "Add the beam first, or give a global offset of three components."
        )
    first, last = line_data(part)["tangents"].swapaxes(0, 1)
    axes = member_axes(np.array([first, first + last, last]), part.up)
    return place @ np.tensordot([1 / 6, 4 / 6, 1 / 6], axes, 1)[:, 1:]


def line_data(part: Part) -> dict[str, Array]:
    """``cell_data`` of the part's lines, which count as straight unless it says otherwise."""
    data = part.cell_data.get("line", {})
    if "tangents" in data or part.owner is None:
        return data
    ends = part.owner.coordinates[part.cells["line"]]
    chords = ends[:, 1] - ends[:, 0]
    lengths = norms(chords)
    if not lengths.all():
        nodes = part.cells["line"][np.argmin(lengths)]
        raise InputError(
            f"The line from node {nodes[0]} to node {nodes[1]} has zero length. "
            "Move one of them, or join them with a Spring or a tie."
        )
    reach = np.concatenate([[0.0], np.cumsum(lengths)]) / lengths.sum()
    return data | {
        "tangents": np.repeat(units(chords)[:, None], 2, axis=1),
        "positions": np.column_stack([reach[:-1], reach[1:]]),
    }


def member_axes(tangents: Array, up: ArrayLike) -> Array:
    """Rows x, y, z for members along ``tangents``: z towards ``up``, and y = z × x."""
    x, towards = units(tangents), direction("up", up)
    y = np.cross(towards, x)
    if norms(y).min() < 1e-4:
        raise InputError(
            f"up = {point_text(towards)} lies along the member's axis, so it cannot orient the "
            "section. Give an up across the member, such as up=(1, 0, 0) for a column along z."
        )
    y = units(y)
    return np.stack([x, y, np.cross(x, y)], axis=-2)


Nodes = int | np.integer | Part | ArrayLike | list[Any] | tuple[Any, ...]


def node_ids(nodes: Nodes, total: int | None = None) -> Indices:
    """Ids from an id, a part, or a list of those; each once, in the order given."""
    if isinstance(nodes, tuple) and len(nodes) == 3 and all(map(np.isscalar, nodes)):
        raise InputError(
            f"{nodes!r} looks like a point, but nodes are whole-number ids. Use model.node(point) "
            "for the node there, or a list in square brackets for three ids."
        )
    if isinstance(nodes, Part):
        ids = nodes.nodes
    elif isinstance(nodes, list | tuple | set) and not all(np.isscalar(item) for item in nodes):
        ids = np.concatenate([node_ids(item) for item in nodes])
    else:
        ids = np.ravel(sorted(nodes) if isinstance(nodes, set) else nodes)
    if ids.size == 0:
        raise InputError("No nodes were given: the selection is empty.")
    if ids.dtype.kind not in "iu":
        raise InputError(
            f"Nodes are whole-number ids, but got {nodes!r}. Find them with part.at(s) or "
            "model.nodes_at(x=, y=, z=)."
        )
    outside = ids[(ids < 0) | (ids >= (np.inf if total is None else total))]
    if outside.size:
        raise InputError(f"The model has no node {outside[0]}. Take ids from its own parts.")
    return distinct(ids).astype(np.intp)


def node_id(node: Nodes, total: int | None = None) -> int:
    """The id of a selection that must hold exactly one node."""
    ids = node_ids(node, total)
    if len(ids) != 1:
        raise InputError(f"One node is needed here, but {len(ids)} were given. Pick one of them.")
    return int(ids[0])
