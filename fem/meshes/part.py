"""The part that ``model.read_mesh`` gives, and its named sets."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order

from fem import arrays
from fem.arrays import Indices, norms
from fem.errors import InputError
from fem.meshes.cells import HALVES, LINE_OF_WIDTH, SIDES, Cells, Lookup, end_keys, joined, sides
from fem.meshes.draft import Mesh, NamedSet
from fem.meshes.source import NUMBER_RANGE
from fem.part import Part


@dataclass(eq=False, repr=False)
class Selection(Part):
    """Cells from a file. Lines that form one open chain have ``start``, ``end`` and ``at(s)``."""

    named_nodes: Indices | None = None
    """The file's node set of this name. It may differ from the element set of the same name."""

    @property
    def nodes(self) -> Indices:
        """Its node ids, each once: those of the node set, if the file has one of this name."""
        return super().nodes if self.named_nodes is None else self.named_nodes.copy()

    def at(self, *position: float) -> int:
        """The node at the share ``s`` of the length of a chain of lines."""
        if self.grid is None or len(position) != 1:
            return super().at(*position)
        wanted = arrays.number("The position", position[0])
        steps = norms(np.diff(self.owner.coordinates[self.grid], axis=0))
        reach = np.concatenate([[0.0], np.cumsum(steps)]) / (steps.sum() or 1.0)
        nearest = np.argmin(np.abs(reach - wanted))
        if abs(reach[nearest] - wanted) > 0.01 / len(steps):
            raise InputError(
                f"The part has no node at {wanted:g}; the nearest is at {reach[nearest]:.6g}. "
                "Use that, or mesh a point there."
            )
        return int(self.grid[nearest])

    def as_lines(self) -> "Selection":
        """Its lines with two nodes each, for beams along the edges of quad8 or quad9 cells."""
        lines = [self.cells["line"]] if "line" in self.cells else []
        if "line3" in self.cells:
            lines.append(self.cells["line3"][:, HALVES].reshape(-1, 2))
        if not lines:
            raise InputError(f"{self!r} has no lines. For a node set, start from mesh.edge(name).")
        return _selection({"line": np.concatenate(lines)}, self.owner)


@dataclass(eq=False, repr=False)
class MeshPart(Selection):
    """All shell and line cells of a file. ``part[name]`` gives a named set, in any letter case."""

    _aliases: dict[str, str] = field(default_factory=dict)
    _instances: list[str] = field(default_factory=list)
    _keys: Indices = field(default_factory=lambda: joined([]))
    _ids: Indices = field(default_factory=lambda: joined([]))

    @classmethod
    def of(cls, mesh: Mesh, ids: Indices, owner: Any) -> "MeshPart":
        """The part for ``mesh``, whose points are the nodes ``ids`` of ``owner``."""
        cells = {kind: ids[block.rows] for kind, block in mesh.blocks.items()}
        lookups = {kind: Lookup(block.keys) for kind, block in mesh.blocks.items()}

        def select(named: NamedSet) -> Selection:
            chosen = {kind: cells[kind][lookups[kind].every(named.cells)] for kind in cells}
            for kind, rows in named.sides.items():
                chosen[kind] = np.concatenate([chosen.get(kind, rows[:0]), ids[rows]])
            chosen = {kind: rows for kind, rows in chosen.items() if len(rows)}
            nodes = ids[named.nodes] if len(named.nodes) else None
            if not chosen:
                return Selection({"vertex": ids[named.nodes, None]}, owner=owner)
            return _selection(chosen, owner, nodes)

        whole = _selection({kind: cells[kind] for kind in cells if kind != "vertex"}, owner)
        return cls(
            whole.cells,
            whole.grid,
            sets={name: select(named) for name, named in mesh.sets.items()},
            owner=owner,
            _aliases=mesh.aliases,
            _instances=mesh.instances,
            _keys=mesh.keys,
            _ids=ids,
        )

    def __getitem__(self, name: str) -> Part:
        if isinstance(name, str) and name not in self.sets:
            known = {key: key for key in self.sets} | self._aliases
            alike = {key for alias, key in known.items() if alias.upper() == name.upper()}
            name = alike.pop() if len(alike) == 1 else name
        return super().__getitem__(name)

    def node(self, number: int, instance: str | None = None) -> int:
        """The id of the node that has ``number`` in the file, or in one of its instances."""
        if isinstance(number, bool) or not isinstance(number, int | np.integer):
            raise InputError(f"A node's number is a whole number, not {number!r}.")
        scopes, numbers = np.divmod(self._keys, NUMBER_RANGE)
        found = numbers == number
        if instance is not None:
            names = [name.upper() for name in self._instances]
            name = arrays.one_of("instance", str(instance).upper(), names)
            found &= scopes == names.index(name) + 1
        elif (found & (scopes == 0)).any():
            found &= scopes == 0
        if not found.any():
            raise InputError(f"The file has no node {number}. Check the number.")
        if found.sum() > 1:
            raise InputError(
                f"Several instances have a node {number}. Give instance=, one of "
                f"{', '.join(self._instances)}."
            )
        return int(self._ids[found][0])

    def edge(self, name: str) -> Part:
        """The sides of shell cells that run along the nodes of a set, for ``line_load``."""
        named = self[name]
        if named.cells.keys() <= {"line", "line3"}:
            return named
        nodes, found = named.nodes, {}
        for kind in self.cells.keys() & SIDES.keys():
            rows = sides(kind, self.cells[kind])
            found[kind] = rows[np.isin(rows, nodes).all(axis=1)]
        kinds = sorted(found, reverse=True)
        keys = joined([end_keys(found[kind]) for kind in kinds])
        _, first, sharing = np.unique(keys, return_index=True, return_counts=True)
        starts = np.cumsum([0] + [len(found[kind]) for kind in kinds])
        # Free sides come first, so that a cell's side that cuts off a corner stays out.
        for chosen in (first[sharing == 1], first):
            lines: dict[str, list[Indices]] = {}
            for kind, start, end in zip(kinds, starts, starts[1:], strict=False):
                rows = found[kind][chosen[(chosen >= start) & (chosen < end)] - start]
                if len(rows):
                    lines.setdefault(LINE_OF_WIDTH[rows.shape[1]], []).append(rows)
            cells = {kind: np.concatenate(rows) for kind, rows in lines.items()}
            ends = joined([rows[:, :2].ravel() for rows in cells.values()])
            corners = np.intersect1d(nodes, _corners(self.cells))
            if len(ends) and np.isin(corners, ends).all() and np.bincount(ends).max() <= 2:
                return _selection({kind: _head_to_tail(cells, kind) for kind in cells}, self.owner)
        raise InputError(
            f"The nodes of {name} do not form a row along the sides of shell cells. Name a set "
            "that holds just the nodes of the edge."
        )

    def __repr__(self) -> str:
        names = list(self.sets)
        listed = ", ".join(names[:12]) + (f" and {len(names) - 12} more" if names[12:] else "")
        return f"{super().__repr__()[:-1]}; sets: {listed or 'none'}>"


def _corners(cells: Cells) -> Indices:
    surfaces = [rows[:, : len(SIDES[kind])] for kind, rows in cells.items() if kind in SIDES]
    return joined([rows.ravel() for rows in surfaces])


def _head_to_tail(cells: Cells, kind: str) -> Indices:
    """Sides have no direction of their own, so those of a chain are given a common one."""
    rows, chain = cells[kind].copy(), _chain(cells)
    if chain is not None:
        places = Lookup(chain).first(rows[:, :2])
        backward = places[:, 0] > places[:, 1]
        rows[backward, :2] = rows[backward, 1::-1]
    return rows


def _selection(cells: Cells, owner: Any, nodes: Indices | None = None) -> Selection:
    chain = _chain(cells)
    if chain is not None:
        along = Lookup(chain)
        cells = {kind: rows[np.argsort(along.first(rows).min(1))] for kind, rows in cells.items()}
    return Selection(cells, chain, owner=owner, named_nodes=nodes)


def _chain(cells: Cells) -> Indices | None:
    """The nodes in order, if the cells are lines that form one open chain."""
    if not cells.keys() <= {"line", "line3"}:
        return None
    pairs = [rows if kind == "line" else rows[:, HALVES] for kind, rows in cells.items()]
    nodes, ends = np.unique(joined([rows.ravel() for rows in pairs]), return_inverse=True)
    start, end = ends.reshape(-1, 2).T
    degree = np.bincount(ends)
    if len(nodes) != len(start) + 1 or degree.max() > 2:
        return None
    graph = coo_array((np.ones(len(start)), (start, end)), shape=(len(nodes), len(nodes)))
    order = breadth_first_order(graph, np.argmin(degree), directed=False)[0]
    if len(order) != len(nodes):
        return None
    place = np.argsort(order)
    forward = 2 * np.sum(place[end] > place[start]) >= len(start)
    return nodes[order if forward else order[::-1]]
