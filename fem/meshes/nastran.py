"""Nastran bulk data, by the card descriptions of the Nastran reference guides."""

import numpy as np

from fem.arrays import Array, Indices
from fem.meshes.cells import NODE_COUNTS, SOLID, Lookup, joined
from fem.meshes.draft import Draft
from fem.meshes.frames import Frame, from_cylindrical, from_spherical, triad
from fem.meshes.nastran_cards import Card, cards
from fem.meshes.source import Source

# The cell types that a card may give, by how many of its nodes are filled in.
_ELEMENTS = {
    **dict.fromkeys(("CTRIA3", "CTRIAR"), ("triangle",)),
    **dict.fromkeys(("CQUAD4", "CQUADR"), ("quad",)),
    **dict.fromkeys(("CBAR", "CBEAM", "CROD", "CTUBE", "CONROD"), ("line",)),
    "CTRIA6": ("triangle", "triangle6"),
    "CQUAD8": ("quad", "quad8"),
    "CQUAD": ("quad", "quad8", "quad9"),
}
_SOLIDS = {"CHEXA", "CPENTA", "CTETRA", "CPYRAM", "CPYRA"}
_UNREAD = {"CSHEAR", "CBEND", "CBEAM3", "CTRIAX", "CTRIAX6", "CQUADX", "EGRID", "GRIDG", "CGEN"}
_SYSTEMS = {f"CORD{number}{shape}" for number in "12" for shape in "RCS"}
_DEEPEST_SYSTEM = 100


def read(source: Source) -> Draft:
    """Grid points, shells and bars. Sets come from SET3 cards and from property numbers."""
    reader = _Reader(source)
    for card in cards(source):
        reader.take(card)
    return reader.finish()


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source, self.draft = source, Draft(source)
        self.grids: list[tuple[int, int | None, list[float], int]] = []
        """Number, coordinate system if given, coordinates and place."""
        self.grid_rows: dict[int, int] = {}
        self.default_system = 0
        self.systems: dict[int, tuple[Card, int]] = {}
        """The card of each coordinate system, and the field at which it starts."""
        self.frames = {0: Frame()}
        self.cells: dict[str, list[list[int]]] = {}
        self.properties: dict[int, list[int]] = {}
        """Element numbers by property; 0 stands for none."""
        self.without_property: list[int] = []
        self.declared_properties: set[str] = set()
        self.set_cards: list[Card] = []

    def take(self, card: Card) -> None:
        source = self.source
        if card.name == "GRID":
            number = self._whole(card, 0, "a grid number")
            system = self._whole(card, 1, "a coordinate system's number") if card[1] else None
            self.grid_rows[number] = len(self.grids)
            self.grids.append((number, system, self._reals(card, 2, 3), card.place))
            self._note_grid_options(card)
        elif card.name in _ELEMENTS:
            self._element(card)
        elif card.name == "GRDSET":
            self.default_system = self._whole(card, 1, "a system's number") if card[1] else 0
            self._note_grid_options(card)
        elif card.name in _SYSTEMS:
            for start in (0, 4) if card.name[4] == "1" and card[4] else (0,):
                number = self._whole(card, start, "a coordinate system's number")
                if (
                    not number
                    or self.systems.setdefault(number, (card, start))[0].fields != card.fields
                ):
                    raise source.error(card.place, f"Coordinate system {number} exists already.")
        elif card.name == "SET3" and card[1] in ("GRID", "ELEM"):
            self.set_cards.append(card)
        elif card.name in _SOLIDS:
            raise source.error(card.place, f"{card.name} {SOLID}")
        elif card.name in _UNREAD:
            raise source.error(
                card.place, f"{card.name} is not read. Use GRID with {', '.join(_ELEMENTS)}."
            )
        else:
            source.unapplied[card.name[:40]] += 1
            if card.name.startswith(("PSHELL", "PCOMP", "PBAR", "PBEAM", "PROD", "PTUBE")):
                self.declared_properties.add(card[0])

    def finish(self) -> Draft:
        draft = self.draft
        if self.grids:
            numbers, given, values, places = zip(*self.grids, strict=True)
            systems = np.array([self.default_system if item is None else item for item in given])
            points, rows_of = np.array(values), Lookup(systems)
            for system in np.unique(systems):
                rows = rows_of.every(system)
                points[rows] = self._placed(points[rows], int(system), places[rows[0]], ())
            draft.add_nodes(numbers, points, places)
        for kind, records in self.cells.items():
            table = np.array(records)
            draft.add_cells(kind, table[:, 0], table[:, 2:], table[:, 1])
        for key in self.without_property:  # A blank field means the element's own number.
            number = key if str(key) in self.declared_properties else 0
            self.properties.setdefault(number, []).append(key)
        if len(self.properties) > 1:
            for number, keys in sorted(self.properties.items()):
                draft.add_to_set(f"property {number}" if number else "no property", "cells", keys)
        defined = {"GRID": np.unique(draft.node_keys()), "ELEM": np.unique(draft.cell_keys())}
        for card in self.set_cards:
            name = f"set {self._whole(card, 0, 'the number of a set')}"
            kind = "nodes" if card[1] == "GRID" else "cells"
            draft.add_to_set(name, kind, self._members(card, defined[card[1]]), card.place)
        return draft

    def _whole(self, card: Card, index: int, what: str) -> int:
        return self.source.whole(card[index], card.place, what)

    def _reals(self, card: Card, start: int, count: int) -> list[float]:
        return [self.source.real(card[start + k], card.place) for k in range(count)]

    def _note_grid_options(self, card: Card) -> None:
        if any(card.fields[8:]):
            raise self.source.error(card.place, f"{card.name} has too many fields.")
        for index, what in ((5, "displacement systems"), (6, "permanent constraints")):
            if card[index].strip("0"):
                self.source.unapplied[f"{what} on {card.name}"] += 1

    def _element(self, card: Card) -> None:
        key, kinds = self._whole(card, 0, "an element number"), _ELEMENTS[card.name]
        start = 1 if card.name == "CONROD" else 2
        end = start + NODE_COUNTS[kinds[-1]]
        given = [bool(card[index].strip("0")) for index in range(start, end)]
        kind = next(kind for kind in kinds if not any(given[NODE_COUNTS[kind] :]))
        if not all(given[: NODE_COUNTS[kind]]):
            raise self.source.error(card.place, f"This {card.name} lacks a node. Give them all.")
        nodes = [self._whole(card, start + k, "a grid number") for k in range(NODE_COUNTS[kind])]
        self.cells.setdefault(kind, []).append([key, card.place, *nodes])
        if start == 1 or card[1]:
            number = 0 if start == 1 else self._whole(card, 1, "a property number")
            self.properties.setdefault(number, []).append(key)
        else:
            self.without_property.append(key)
        if any(text.strip("0.+-E") for text in card.fields[end:]):
            what = "orientation, offsets, pins" if kind == "line" else "angle, offset, thickness"
            what = "section" if start == 1 else what
            self.source.unapplied[f"{card.name} fields [{what}]"] += 1

    def _placed(self, points: Array, system: int, place: int, path: tuple[int, ...]) -> Array:
        """Global coordinates for ``points`` in a system. ``path`` is the systems that wait."""
        if system == 0:
            return points
        if system not in self.systems:
            raise self.source.error(
                place, f"No CORD1 or CORD2 card gives the coordinate system {system}."
            )
        card, start = self.systems[system]
        if system in path or len(path) > _DEEPEST_SYSTEM:
            raise self.source.error(
                card.place,
                f"Coordinate system {system} rests on itself, or on over {_DEEPEST_SYSTEM} others.",
            )
        if system not in self.frames:
            # The origin, a point on the z axis, and a point in the x-z plane.
            a, b, c = self._defining_points(card, start, (*path, system))
            z, x, y = triad(b - a, c - a, self.source, card.place)
            self.frames[system] = Frame(a, np.array([x, y, z]))
        convert = {"C": from_cylindrical, "S": from_spherical}.get(card.name[-1], np.asarray)
        return self.frames[system].place(convert(points))

    def _defining_points(self, card: Card, start: int, path: tuple[int, ...]) -> Array:
        if card.name[4] == "2":
            parent = self._whole(card, 1, "a coordinate system's number") if card[1] else 0
            return self._placed(
                np.reshape(self._reals(card, 2, 9), (3, 3)), parent, card.place, path
            )
        points = []
        for index in range(start + 1, start + 4):
            number = self._whole(card, index, "a grid number")
            if number not in self.grid_rows:
                raise self.source.error(card.place, f"The file has no GRID {number}.")
            _, system, values, place = self.grids[self.grid_rows[number]]
            system = self.default_system if system is None else system
            points.append(self._placed(np.array([values]), system, place, path)[0])
        return np.array(points)

    def _members(self, card: Card, defined: Indices) -> Indices:
        """The numbers of a SET3 card. A range with THRU may span gaps."""
        words, pieces, at = [text for text in card.fields[2:] if text], [], 0
        while at < len(words):
            span = 3 if words[at + 1 : at + 2] == ["THRU"] else 1
            ends = words[at], [*words[at : at + span], "", ""][span - 1]
            first, last = (self.source.whole(text, card.place, "a number") for text in ends)
            start, end = np.searchsorted(defined, [first, last + 1])
            if end <= start and card[1] == "GRID":
                raise self.source.error(card.place, f"The file has no GRID {first} for this set.")
            if end <= start:
                self.source.unapplied["members of SET3 that are not shells or bars"] += 1
            self.source.spend("set members", max(end - start, 0), card.place)
            pieces.append(defined[start:end])
            at += span
        return joined(pieces)
