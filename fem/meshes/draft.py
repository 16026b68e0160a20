"""A mesh as a reader collects it, in the file's own numbers, and its checking."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from fem.arrays import Array, Indices, distinct
from fem.meshes.cells import LINE_OF_WIDTH, NODE_COUNTS, SIDES, Cells, Lookup, joined
from fem.meshes.source import LARGEST_COORDINATE, NUMBER_RANGE, Place, Source


@dataclass
class Block:
    """Cells of one type. The pieces of a divided element share its key."""

    keys: Indices
    rows: Indices
    places: Indices

    def __getitem__(self, chosen: np.ndarray) -> "Block":
        return Block(self.keys[chosen], self.rows[chosen], self.places[chosen])

    def divided(self, pieces: list) -> "Block":
        """Each cell as several, whose columns ``pieces`` gives."""
        rows = self.rows[:, pieces].reshape(-1, len(pieces[0]))
        return Block(self.keys.repeat(len(pieces)), rows, self.places.repeat(len(pieces)))

    @staticmethod
    def join(blocks: list["Block"]) -> "Block":
        """``blocks`` end to end."""
        columns = zip(*((block.keys, block.rows, block.places) for block in blocks), strict=True)
        return Block(*map(np.concatenate, columns))


@dataclass
class Members:
    """What one set names: node keys, element keys, and rows of (element key, side)."""

    nodes: list[Indices] = field(default_factory=list)
    cells: list[Indices] = field(default_factory=list)
    sides: list[Indices] = field(default_factory=list)


@dataclass
class NamedSet:
    """A set of a ``Mesh``: indices of points, element keys, and sides as line cells."""

    nodes: Indices
    cells: Indices
    sides: Cells


@dataclass
class Mesh:
    """Checked points, cells and sets. Rows of cells are indices of ``points``."""

    points: Array
    keys: Indices
    """Of the points."""
    blocks: dict[str, Block]
    sets: dict[str, NamedSet]
    aliases: dict[str, str]
    instances: list[str]


class Draft:
    """Nodes, elements and sets by key: the file's number, plus ``NUMBER_RANGE`` an instance."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.nodes: list[tuple[Indices, Array, Indices]] = []
        self.blocks: dict[str, list[Block]] = {}
        self.sets: dict[str, Members] = {}
        self.aliases: dict[str, str] = {}
        """Further names under which sets are found."""
        self.instances: list[str] = []

    def add_nodes(self, keys: ArrayLike, points: ArrayLike, places: ArrayLike) -> None:
        """Add nodes, with the place at which each is given."""
        keys, places = np.asarray(keys, dtype=np.intp), np.asarray(places, dtype=np.intp)
        if len(keys):
            self._spend("nodes", places)
            self.nodes.append((keys, np.asarray(points, dtype=float).reshape(-1, 3), places))

    def add_cells(self, kind: str, keys: ArrayLike, rows: ArrayLike, places: ArrayLike) -> None:
        """Add elements of a meshio type, as rows of node keys in meshio's order."""
        block = Block(*(np.asarray(item, dtype=np.intp) for item in (keys, rows, places)))
        if len(block.keys):
            self._spend("elements", block.places)
            block.rows = block.rows.reshape(-1, NODE_COUNTS[kind])
            self.blocks.setdefault(kind, []).append(block)

    def add_to_set(self, name: str, kind: str, keys: ArrayLike, place: Place = 0) -> None:
        """Add keys to the ``nodes``, ``cells`` or ``sides`` of a set."""
        members = np.asarray(keys, dtype=np.intp)
        self.source.spend("blocks and sets", 1, place)
        self.source.spend("set members", len(members), place)
        getattr(self.sets.setdefault(name, Members()), kind).append(members)

    def node_keys(self) -> Indices:
        """The keys of all nodes so far."""
        return joined([keys for keys, _, _ in self.nodes])

    def cell_keys(self) -> Indices:
        """The keys of all elements so far."""
        return joined([block.keys for blocks in self.blocks.values() for block in blocks])

    def resolve(self) -> Mesh:
        """The mesh, or a refusal at the first node or element that makes no sense."""
        if not self.blocks.keys() - {"vertex"}:
            raise self.source.error(0, "The file holds no shell or beam elements. Export them too.")
        keys, points = self._checked_nodes()
        nodes = Lookup(keys)
        blocks = {kind: Block.join(pieces) for kind, pieces in self.blocks.items()}
        self._check_numbers([block for kind, block in blocks.items() if kind != "vertex"])
        for block in blocks.values():
            rows = nodes.first(block.rows)
            for row, column in np.argwhere(rows < 0)[:1]:
                number = block.rows[row, column] % NUMBER_RANGE
                raise self.source.error(
                    block.places[row], f"The element uses node {number}, which the file lacks."
                )
            block.rows = rows
        surfaces = {kind: Lookup(blocks[kind].keys) for kind in blocks if kind in SIDES}
        sets = {
            name: NamedSet(
                distinct(nodes.first(joined(members.nodes))),
                joined(members.cells),
                self._sides(name, members, blocks, surfaces) if members.sides else {},
            )
            for name, members in self.sets.items()
        }
        for name in [name for name, named in sets.items() if (named.nodes < 0).any()][:1]:
            raise self.source.error(0, f"The set {name} names a node that the file lacks.")
        return Mesh(points, keys, blocks, sets, self.aliases, self.instances)

    def _spend(self, what: str, places: Indices) -> None:
        self.source.spend("blocks and sets", 1, places[0])
        self.source.spend(what, len(places), places[0])

    def _checked_nodes(self) -> tuple[Indices, Array]:
        if not self.nodes:
            return np.empty(0, dtype=np.intp), np.empty((0, 3))
        keys, points, places = map(np.concatenate, zip(*self.nodes, strict=True))
        for row in np.flatnonzero(~(np.abs(points) <= LARGEST_COORDINATE).all(axis=1))[:1]:
            raise self.source.error(places[row], "A coordinate of the node is not a finite number.")
        first = Lookup(keys).first(keys)
        for row in np.flatnonzero((points != points[first]).any(axis=1))[:1]:
            raise self.source.error(
                places[row],
                f"Node {keys[row] % NUMBER_RANGE} has other coordinates at "
                f"{self.source.where(places[first[row]])}. Give it once.",
            )
        once = first == np.arange(len(keys))
        return keys[once], points[once]

    def _check_numbers(self, blocks: list[Block]) -> None:
        keys = joined([block.keys for block in blocks])
        places = joined([block.places for block in blocks])
        first = Lookup(keys).first(keys)
        for row in np.flatnonzero(first != np.arange(len(keys)))[:1]:
            raise self.source.error(
                places[row],
                f"Element {keys[row] % NUMBER_RANGE} is also given at "
                f"{self.source.where(places[first[row]])}. Number each element once.",
            )

    def _sides(
        self, name: str, members: Members, blocks: dict[str, Block], surfaces: dict[str, Lookup]
    ) -> Cells:
        keys, numbers = np.unique(np.concatenate(members.sides), axis=0).T
        lines: dict[str, list[Indices]] = {}
        found = np.zeros(len(keys), dtype=bool)
        for kind, lookup in surfaces.items():
            at, columns = lookup.first(keys), np.array(SIDES[kind])
            here = (at >= 0) & (numbers < len(columns))
            rows = blocks[kind].rows[at[here, None], columns[numbers[here]]]
            lines.setdefault(LINE_OF_WIDTH[columns.shape[1]], []).append(
                rows[rows[:, 0] != rows[:, 1]]
            )
            found |= here
        for row in np.flatnonzero(~found)[:1]:
            block = next(block for block in blocks.values() if keys[row] in block.keys)
            raise self.source.error(
                block.places[np.argmax(block.keys == keys[row])],
                f"This element has no edge {numbers[row] + 1}, which the surface {name} names.",
            )
        return {kind: np.concatenate(rows) for kind, rows in lines.items()}
