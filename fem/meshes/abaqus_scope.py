"""The nodes, elements and sets of one part, instance or assembly of an Abaqus file."""

import functools
from collections.abc import Callable, Iterator

import numpy as np

from fem.arrays import Array, Indices, distinct
from fem.meshes import abaqus_types
from fem.meshes.abaqus_cards import Card
from fem.meshes.cells import NODE_COUNTS, Lookup, joined
from fem.meshes.draft import Draft
from fem.meshes.frames import Frame, from_cylindrical
from fem.meshes.source import NUMBER_RANGE, Place, Source, shown

SURFACE = "\n"
"""Ends the key of a surface, whose name may also be that of a set."""
_NOUNS = {"nodes": "node", "cells": "element"}


class Scope(Draft):
    """Sets are keyed in upper case, and filled on ``close``, when all numbers are known."""

    def __init__(self, source: Source, spellings: dict[str, str]) -> None:
        super().__init__(source)
        self.spellings = spellings
        self.frame = Frame()
        self.offsets: dict[str, int] = {}
        """What each instance adds to its numbers."""
        self._waiting: list[Callable[[], None]] = []
        self._defined: dict[str, Lookup] = {}

    def key(self, name: str) -> str:
        """The key of a name, whose first spelling is remembered."""
        self.spellings.setdefault(name.upper(), name)
        return name.upper()

    def read_nodes(self, card: Card) -> None:
        """*NODE: a number and up to three coordinates a line."""
        source = self.source
        options = card.read_options(source, "NSET", "SYSTEM", "INPUT")
        system = options.get("SYSTEM", "R").upper()
        if system not in ("R", "C"):
            raise source.error(card.place, "Only SYSTEM=R and SYSTEM=C are read. Give x, y, z.")
        keys, values = [], []
        for place, (number, *rest) in card.rows():
            keys.append(source.whole(number, place, "a node number and a comma"))
            point = [source.real(text, place) for text in rest]
            if any(point[3:]):
                self._check_normal(point[3:], place, system)
            values.append([*point, 0.0, 0.0, 0.0][:3])
        points = np.array(values).reshape(-1, 3)
        points = self.frame.place(from_cylindrical(points) if system == "C" else points)
        self.add_nodes(keys, points, [place for place, _ in card.lines])
        self._name(options.get("NSET"), "nodes", keys, card)

    def read_elements(self, card: Card) -> None:
        """*ELEMENT: a number and the nodes, on as many lines as they need."""
        options = card.read_options(self.source, "TYPE", "ELSET", "INPUT", required="TYPE")
        name = options["TYPE"].upper()
        kind = abaqus_types.cell_type(name, self.source, card.place)
        size, keys, rows, places = NODE_COUNTS[kind], [], [], []
        for place, (number, *nodes) in _records(card, size):
            key = self.source.whole(number, place, "an element number and a comma")
            if kind == "vertex":
                self.source.unapplied[f"{name} elements"] += 1
                cells = [[node] for node in nodes if node.strip("0")]
            elif len(nodes) == size + 1 and name.startswith(("B3", "PIPE3", "FRAME3")):
                self.source.unapplied["orientation nodes of beams"] += 1
                cells = [nodes[:size]]
            elif len(nodes) == size:
                cells = [nodes]
            else:
                raise self.source.error(place, f"{name} has {size} nodes, but {len(nodes)} follow.")
            for cell in cells:
                keys.append(key)
                rows.append([self._number(text, place, "a node number") for text in cell])
                places.append(place)
        table = np.array(rows, dtype=np.intp).reshape(-1, size)
        # The middle node of a beam stands second here and last in meshio.
        self.add_cells(kind, keys, table[:, [0, 2, 1]] if kind == "line3" else table, places)
        self._name(options.get("ELSET"), "cells", keys, card)

    def read_set(self, card: Card) -> None:
        """*NSET, *ELSET or *SURFACE."""
        reader = self._surface if card.keyword == "SURFACE" else self._set
        self._waiting.append(functools.partial(reader, card))

    def close(self) -> None:
        """Fill the sets, in the order of their cards."""
        self._defined = {"nodes": Lookup(self.node_keys()), "cells": Lookup(self.cell_keys())}
        for fill in self._waiting:
            fill()
        self._waiting = []

    def absorb(
        self, other: Draft, place: Place, move: Callable[[Array], Array], offset: int, prefix: str
    ) -> None:
        """Copy in ``other``, moved, with ``offset`` on its numbers and ``prefix`` on its sets."""
        for keys, points, places in other.nodes:
            self.add_nodes(keys + offset, move(points), places)
        for kind, blocks in other.blocks.items():
            for block in blocks:
                self.add_cells(kind, block.keys + offset, block.rows + offset, block.places)
        for name, members in other.sets.items():
            for kind, shift in (("nodes", offset), ("cells", offset), ("sides", (offset, 0))):
                for keys in getattr(members, kind):
                    self.add_to_set(prefix + name, kind, keys + shift, place)

    def _check_normal(self, values: list[float], place: Place, system: str) -> None:
        """Decimal commas also give further fields, but seldom those of a unit vector."""
        if len(values) > 3 or (system == "R" and abs(np.linalg.norm(values) - 1) > 0.02):
            raise self.source.error(
                place,
                "The fields after x, y and z are not a unit normal. Write decimals with a point.",
            )
        self.source.unapplied["normals at nodes"] += 1

    def _name(self, name: str | None, kind: str, keys: list[int], card: Card) -> None:
        if name:
            add = functools.partial(self.add_to_set, self.key(name), kind, keys, card.place)
            self._waiting.append(add)

    def _number(self, text: str, place: Place, what: str) -> int:
        """The key for a number, or for instance.number."""
        instance, _, number = text.rpartition(".")
        if instance.upper() in self.offsets:
            return self.offsets[instance.upper()] + self.source.whole(number, place, what)
        return self.source.whole(text, place, what)

    def _set(self, card: Card) -> None:
        kind, own = ("nodes", "NSET") if card.keyword == "NSET" else ("cells", "ELSET")
        known = dict.fromkeys((own, "ELSET", "INSTANCE", "GENERATE", "INTERNAL", "UNSORTED"))
        options = card.read_options(self.source, *known, required=own)
        instance = options.get("INSTANCE", "").upper()
        if instance and instance not in self.offsets:
            raise self.source.error(card.place, f"The file has no instance {shown(instance)}.")
        prefix = instance + "." if instance else ""
        if "GENERATE" in options:
            offset = self.offsets.get(instance, 0)
            keys = joined([self._range(kind, row, place, offset) for place, row in card.rows()])
        else:
            entries = [(place, prefix + text) for place, row in card.rows() for text in row if text]
            keys = self._members(kind, entries)
        if kind == "nodes" and "ELSET" in options:
            cells = self._members("cells", [(card.place, prefix + options["ELSET"])])
            self.source.spend("set members", len(self._defined["cells"].sorted), card.place)
            blocks = [block for blocks in self.blocks.values() for block in blocks]
            self.source.spend("blocks and sets", len(blocks) // 10, card.place)
            keys = joined([keys, *(b.rows[np.isin(b.keys, cells)].ravel() for b in blocks)])
        self.add_to_set(self.key(options[own]), kind, distinct(keys), card.place)

    def _range(self, kind: str, row: list[str], place: Place, offset: int) -> Indices:
        """The numbers from first to last by a step that exist; a range may span gaps."""
        first, last, step = (
            self.source.whole(text, place, "first, last and step")
            for text in (*[*row, ""][:2], [*row, "", ""][2] or "1")
        )
        if last < first or step == 0 or any(row[3:]):
            raise self.source.error(place, "GENERATE needs first, last and a step that rises.")
        defined = self._defined[kind].sorted
        start, end = np.searchsorted(defined, [first + offset, last + offset + 1])
        self.source.spend("set members", min(end - start, (last - first) // step + 1), place)
        if (last - first) // step < end - start:
            keys = np.arange(first, last + 1, step) + offset
            return keys[self._defined[kind].first(keys) >= 0]
        return defined[start:end][(defined[start:end] - offset - first) % step == 0]

    def _members(self, kind: str, entries: list[tuple[Place, str]]) -> Indices:
        """The keys for numbers and for the names of earlier sets."""
        noun, keys, places, named = _NOUNS[kind], [], [], []
        for place, text in entries:
            members = getattr(self.sets.get(text.upper()), kind, None)
            if members and not text.isdecimal():
                self.source.spend("set members", sum(len(item) + 10 for item in members), place)
                named += members
            else:
                keys.append(self._number(text, place, f"a number or an earlier {noun} set"))
                places.append(place)
        numbers = np.array(keys, dtype=np.intp)
        exists = self._defined[kind].first(numbers) >= 0
        for row in np.flatnonzero(~exists)[:1]:
            self.source.notes.append(
                f"A set leaves out {noun}s that the file lacks ({np.sum(~exists)}), the first "
                f"being {keys[row] % NUMBER_RANGE} at {self.source.where(places[row])}."
            )
        return joined([numbers[exists], *named])

    def _surface(self, card: Card) -> None:
        name, kind = card.options.get("NAME"), card.options.get("TYPE", "ELEMENT").upper()
        rows = [(place, row[0], [*row, ""][1].upper()) for place, row in card.rows()]
        faces = {face for _, _, face in rows}
        plain = card.options.keys() <= {"NAME", "TYPE", "INTERNAL"} and all(r[1] for r in rows)
        sided = faces <= {"SPOS", "SNEG", ""} or faces <= {"E1", "E2", "E3", "E4"}
        if not (name and plain and (kind == "NODE" or (kind == "ELEMENT" and sided))):
            self.source.unapplied[f"*SURFACE {name or ''}".strip()] += 1
            return
        key = self.key(name) + SURFACE
        for place, text, face in rows:
            members = "nodes" if kind == "NODE" else "cells"
            keys = self._members(members, [(place, text)])
            if kind == "ELEMENT" and face.startswith("E"):
                members, keys = (
                    "sides",
                    np.column_stack([keys, np.full(len(keys), int(face[1]) - 1)]),
                )
            self.add_to_set(key, members, keys, place)
        if "SNEG" in faces:
            self.source.notes.append(
                f"The surface {name} names negative faces, but a pressure acts on positive ones."
            )


def _records(card: Card, size: int) -> Iterator[tuple[Place, list[str]]]:
    """The fields of each element. It goes on after a final comma, until it has its nodes."""
    start = 0
    record: list[str] = []
    for place, row in card.rows():
        goes_on = not row[-1]
        while row and not row[-1]:
            row.pop()
        start = start if record else place
        record += row
        if record and (len(record) > size or not goes_on):
            yield start, record
            record = []
    if record:
        yield start, record
