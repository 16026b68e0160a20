"""Abaqus and CalculiX input files, by the Abaqus Keywords Reference Guide."""

from collections import Counter

import numpy as np
from scipy.spatial.transform import Rotation

from fem.arrays import Array, norms
from fem.meshes.abaqus_cards import Card, cards
from fem.meshes.abaqus_scope import SURFACE, Scope
from fem.meshes.draft import Draft
from fem.meshes.frames import Frame, triad
from fem.meshes.source import NUMBER_RANGE, Source, shown

_GENERATORS = {"NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "IMPORT"}
_GENERATORS |= {"SYMMETRICMODELGENERATION", "PARAMETERSHAPEVARIATION"}
_WITHOUT_EFFECT = {"HEADING", "PREPRINT", "ASSEMBLY", "ENDASSEMBLY", "ENDSTEP"}


def read(source: Source) -> Draft:
    """The nodes, elements, sets and surfaces of a flat file or of an assembly."""
    reader = _Reader(source)
    for card in cards(source):
        reader.take(card)
    return reader.finish()


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.root = self.scope = Scope(source, {})
        self.parts: dict[str, Scope] = {}
        self.unused: dict[str, Card] = {}
        self.opening: Card | None = None
        """The *PART or *INSTANCE card that is open."""

    def take(self, card: Card) -> None:
        keyword = card.keyword
        if keyword == "NODE":
            self.scope.read_nodes(card)
        elif keyword == "ELEMENT":
            self.scope.read_elements(card)
        elif keyword in ("NSET", "ELSET", "SURFACE"):
            self.scope.read_set(card)
        elif keyword == "SYSTEM":
            self.scope.frame = self._system(card)
        elif keyword in ("PART", "INSTANCE"):
            self._open(card)
        elif keyword in ("ENDPART", "ENDINSTANCE"):
            self._close(card)
        elif keyword in _GENERATORS:
            raise self.source.error(
                card.place,
                f"{card.title} makes or moves nodes and elements, and is not read. Import the "
                "file into a preprocessor and write it out in full.",
            )
        elif keyword.startswith(("NODE", "ELEMENT", "NSET", "ELSET", "INCLUDE")) and "=" in keyword:
            raise self.source.error(
                card.place, f"Put a comma after the keyword in {shown(card.title)}."
            )
        elif keyword not in _WITHOUT_EFFECT:
            self.source.unapplied[card.title[:40]] += 1

    def finish(self) -> Draft:
        root = self.root
        if self.opening:
            raise self._unclosed(self.opening)
        if len(self.parts) == 1 and not root.instances and not root.nodes:
            ((name, card),) = self.unused.items()
            root.absorb(self.parts[name], card.place, Frame().place, 0, "")
        else:
            for name in self.unused:
                self.source.unapplied[f"*PART {root.spellings[name]} (it has no instance)"] += 1
        root.close()
        self._name_sets()
        return root

    def _unclosed(self, card: Card) -> Exception:
        return self.source.error(card.place, f"{card.title} has no *END {card.keyword}.")

    def _open(self, card: Card) -> None:
        if self.opening:
            raise self._unclosed(self.opening)
        self.source.spend("blocks and sets", 1, card.place)
        self.opening, self.scope = card, Scope(self.source, self.root.spellings)
        known = ("NAME",) if card.keyword == "PART" else ("NAME", "PART")
        card.options = card.read_options(self.source, *known, required="NAME")
        name = self.root.key(card.options["NAME"])
        if name in (self.parts if card.keyword == "PART" else self.root.offsets):
            raise self.source.error(card.place, f"The name {shown(name)} is given twice.")
        if card.keyword == "INSTANCE":
            part = card.options.get("PART", "").upper()
            if part not in self.parts:
                raise self.source.error(card.place, f"No part named {shown(part)} comes before.")
            self.unused.pop(part, None)
            self.scope.absorb(self.parts[part], card.place, Frame().place, 0, "")

    def _close(self, end: Card) -> None:
        card, scope, root = self.opening, self.scope, self.root
        if card is None or end.keyword != "END" + card.keyword:
            raise self.source.error(end.place, f"{end.title} closes nothing.")
        scope.close()
        self.opening, self.scope = None, root
        name = card.options["NAME"].upper()
        if card.keyword == "PART":
            self.parts[name], self.unused[name] = scope, card
            return
        root.instances.append(card.options["NAME"])
        root.offsets[name] = NUMBER_RANGE * len(root.instances)
        root.absorb(scope, card.place, self._position(card).place, root.offsets[name], name + ".")

    def _numbers(self, card: Card, *sizes: int) -> list[Array]:
        """The data lines of a card, filled up with zeros to ``sizes``."""
        lines = []
        for index, (place, row) in enumerate(card.rows()):
            if index >= len(sizes) or any(row[sizes[index] :]):
                raise self.source.error(place, f"{card.title} has too many numbers here.")
            values = [self.source.real(text, place) for text in row]
            lines.append(np.array(values + [0.0] * sizes[index])[: sizes[index]])
        return lines

    def _position(self, card: Card) -> Frame:
        """An instance is translated first, then turned about the axis from a to b."""
        shift, *turn = self._numbers(card, 3, 7) or [np.zeros(3)]
        if not turn or turn[0][6] == 0:
            return Frame(shift)
        a, b, degrees = turn[0][:3], turn[0][3:6], turn[0][6]
        if not norms(b - a) > 0:
            raise self.source.error(card.lines[1][0], "The two points of the axis coincide.")
        axes = Rotation.from_rotvec((b - a) / norms(b - a) * degrees, degrees=True).as_matrix().T
        return Frame(a + (shift - a) @ axes, axes)

    def _system(self, card: Card) -> Frame:
        """*SYSTEM: the origin a, a point b on the x axis, and a point c in the x-y plane."""
        card.read_options(self.source)
        lines = self._numbers(card, 6, 3)
        if not lines:
            return Frame()
        origin, along = lines[0][:3], lines[0][3:] - lines[0][:3]
        if len(lines) == 2:
            return Frame(origin, triad(along, lines[1] - origin, self.source, card.place))
        if not any(next(card.rows())[1][3:]):
            return Frame(origin)
        z, x, y = triad(np.array([0.0, 0.0, 1.0]), along, self.source, card.place)
        return Frame(origin, np.array([x, y, z]))

    def _name_sets(self) -> None:
        """Give sets their spelling, and drop the instance's name where that leaves no doubt."""
        root, spelled = self.root, self.root.spellings
        names = {}
        for key in root.sets:
            plain = key.removesuffix(SURFACE)
            instance, _, rest = ("", "", plain) if plain in spelled else self._split(plain)
            clash = " surface" if key != plain and plain in root.sets else ""
            short = spelled[rest] + clash
            names[key] = short, f"{spelled[instance]}.{short}" if instance else short
        uses = Counter(short.upper() for short, _ in names.values())
        sets, root.sets = root.sets, {}
        for key, (short, full) in names.items():
            name = short if uses[short.upper()] == 1 else full
            root.sets[name], root.aliases[full] = sets[key], name
        keys, taken = np.sort(root.cell_keys()), {name.upper() for name in root.sets}
        for name in root.instances if len(root.instances) > 1 else ():
            if name.upper() not in taken:
                offset = root.offsets[name.upper()]
                start, end = np.searchsorted(keys, [offset, offset + NUMBER_RANGE])
                root.add_to_set(name, "cells", keys[start:end])

    def _split(self, key: str) -> tuple[str, str, str]:
        """The instance, the dot and the set in a key; names may hold dots of their own."""
        dots = (at for at, letter in enumerate(key) if letter == ".")
        known = self.root.offsets, self.root.spellings
        at = next(at for at in dots if key[:at] in known[0] and key[at + 1 :] in known[1])
        return key[:at], ".", key[at + 1 :]
