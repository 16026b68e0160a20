"""Gmsh's MSH files, by the section "MSH file format" of the Gmsh reference manual."""

import re
from collections.abc import Iterator

import numpy as np

from fem.arrays import Indices
from fem.meshes.cells import NODE_COUNTS, SOLID, first_alike
from fem.meshes.draft import Block, Draft
from fem.meshes.gmsh_stream import BinaryStream, Stream, TextStream, integers
from fem.meshes.source import Place, Source, shown

# Cell type and dimension by Gmsh's number. The order of nodes is meshio's for all of these.
_TYPES = {
    15: ("vertex", 0),
    1: ("line", 1),
    8: ("line3", 1),
    2: ("triangle", 2),
    9: ("triangle6", 2),
    3: ("quad", 2),
    16: ("quad8", 2),
    10: ("quad9", 2),
}
_SOLIDS = {4, 5, 6, 7, 11, 12, 13, 14, 17, 18, 19, 29, 30, 31, 92, 93}
_DIMENSIONS = ("point", "curve", "surface", "volume")
_BINARY_HEADER = re.compile(rb"\s*\$MeshFormat\s+(\S+[ \t]+1[ \t]+([48]))[ \t]*\r?\n(....)", re.S)
_NAME = re.compile(r'([0-3])\s+(-?\d{1,12})\s+"(.*)"')
_NUMERIC = ("$Entities", "$Nodes", "$Elements")
_SAVE_AGAIN = "Save it from Gmsh in version 4.1."


def read(source: Source) -> Draft:
    """Versions 2 and 4.1 in text or binary, and 4.0 in text. Physical groups become sets."""
    data, reader = source.data(), _Reader(source)
    if header := _BINARY_HEADER.match(data):
        source.unit = "byte"
        reader.read_version(header[1].decode("latin-1"), header.start(1), binary=True)
        order = {b"\1\0\0\0": "<", b"\0\0\0\1": ">"}.get(header[3])
        if order is None:
            raise source.error(header.start(3), f"The binary header is damaged. {_SAVE_AGAIN}")
        reader.read_binary(BinaryStream(source, data, header.end(), order, int(header[2])))
    else:
        reader.read_text(source.lines(data))
    return reader.draft()


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source, self._draft = source, Draft(source)
        self.version = ""
        self.names: dict[tuple[int, int], str] = {}
        self.entities: dict[tuple[int, int], list[int]] = {}
        self.blocks: dict[str, list[Block]] = {}
        self.members: dict[tuple[int, int], list[Indices]] = {}
        """Element keys by dimension and tag: of a physical group in version 2, else an entity."""
        self.count = 0

    def read_version(self, line: str, place: Place, binary: bool) -> None:
        version, *rest = line.split() or [""]
        known = {"2": "2", "2.0": "2", "2.1": "2", "2.2": "2", "4.1": "4.1"}
        known |= {} if binary else {"4": "4.0", "4.0": "4.0"}
        if version not in known or rest[:1] != [str(int(binary))]:
            raise self.source.error(place, f"The format {shown(line)} is not read. {_SAVE_AGAIN}")
        self.version = known[version]

    def read_text(self, lines: Iterator[tuple[Place, str]]) -> None:
        for start, text in lines:
            if not (name := text.strip()).startswith("$"):
                continue
            body, marker = [], "$End" + name[1:]
            if not self.version and name not in ("$MeshFormat", "$Comments"):
                raise self.source.error(start, f"$MeshFormat must come first. {_SAVE_AGAIN}")
            for end, line in lines:
                if line := line.strip():
                    if line == marker:
                        break
                    body.append((end, line))
            else:
                raise self._unclosed(name, start)
            if name == "$MeshFormat":
                self.read_version(body[0][1] if body else "", start + 1, binary=False)
            elif name == "$PhysicalNames":
                self._names(body, start)
            elif name in _NUMERIC:
                self._numbers(name, TextStream(self.source, body, end))
            else:
                self._skip(name, start)
        if not self.version:
            raise self.source.error(1, f"The file has no $MeshFormat. {_SAVE_AGAIN}")

    def read_binary(self, stream: BinaryStream) -> None:
        stream.finish()
        while name := stream.line():
            start = stream.at
            if name in _NUMERIC:
                self._numbers(name, stream)
                continue
            end = stream.data.find(b"$End" + name[1:].encode(), start)
            if end < 0 or not name.startswith("$"):
                raise self._unclosed(name, start)
            if name == "$PhysicalNames":
                lines = self.source.decode(stream.data[start:end]).split("\n")
                self._names([(start, line.strip()) for line in lines if line.strip()], start)
            else:
                self._skip(name, start)
            stream.at = end
            stream.finish()

    def draft(self) -> Draft:
        """What was read, with elements given once and groups under their names."""
        same = np.arange(self.count)
        for kind, pieces in self.blocks.items():
            block = Block.join(pieces)
            if self.version == "2":  # It repeats an element for each group that holds it.
                same[block.keys] = block.keys[first_alike(block.rows)]
                block = block[same[block.keys] == block.keys]
            self._draft.add_cells(kind, block.keys, block.rows, block.places)
        for (dimension, tag), keys in self.members.items():
            groups = [tag] if self.version == "2" else self.entities.get((dimension, tag), [])
            members = same[np.concatenate(keys)]
            for group in filter(None, groups):
                name = self.names.get((dimension, group)) or f"{_DIMENSIONS[dimension]} {group}"
                self._draft.add_to_set(name, "cells", members)
        return self._draft

    def _unclosed(self, name: str, place: Place) -> Exception:
        return self.source.error(place, f"{shown(name)} is never closed. Is the file cut short?")

    def _skip(self, name: str, place: Place) -> None:
        if name in ("$PartitionedEntities", "$ParametricNodes"):
            what = "partitions" if name == "$PartitionedEntities" else "parametric coordinates"
            raise self.source.error(place, f"{name} is not read. Save the mesh without {what}.")
        if name not in ("$Comments", "$Parametrizations"):
            self.source.unapplied[name[:40]] += 1

    def _names(self, body: list[tuple[Place, str]], start: Place) -> None:
        for place, line in body[1:]:
            if not (match := _NAME.fullmatch(line)):
                message = f'Expected a dimension, a tag and a "name", but found {shown(line)}.'
                raise self.source.error(place, message)
            self.names[int(match[1]), abs(int(match[2]))] = match[3]
        if not body or body[0][1] != str(len(body) - 1):
            raise self.source.error(start, "$PhysicalNames does not hold as many as it counts.")

    def _numbers(self, name: str, stream: Stream) -> None:
        if name == "$Entities":
            self._entities(stream)
        elif self.version != "2":
            self._blocks(stream, name)
        else:
            place = stream.place
            if isinstance(stream, BinaryStream):
                count = self.source.whole(stream.line(), place, "a count")
            else:
                (count,) = integers(stream, "i")
            if name == "$Nodes":
                self._nodes_with_tags(stream, count, 0)
            elif isinstance(stream, TextStream):
                self._text_elements(stream, count, place)
            elif isinstance(stream, BinaryStream):
                self._binary_elements(stream, count)
        stream.finish()

    def _entities(self, stream: Stream) -> None:
        for dimension, count in enumerate(integers(stream, "ssss")):
            self.source.spend("blocks and sets", max(count, 0), stream.place)
            box = 3 if dimension == 0 and self.version == "4.1" else 6
            for _ in range(count):
                tag, *_, groups = stream.table(1, "i" + "d" * box + "s")[0][0]
                # A negative tag says that the entity is reversed in the group.
                tags = np.abs(stream.table(int(groups), "i")[0].ravel())
                self.entities[dimension, int(tag)] = tags.astype(int).tolist()
                if dimension:
                    stream.table(integers(stream, "s")[0], "i")

    def _blocks(self, stream: Stream, name: str) -> None:
        """The nodes or elements of version 4, which come entity by entity."""
        start, old = stream.place, self.version == "4.0"
        blocks, total, *_ = integers(stream, "ss" if old else "ssss")
        for _ in range(blocks):
            place = stream.place
            dimension, tag, kind, count = integers(stream, "iiis")
            dimension, tag = (tag, dimension) if old else (dimension, tag)
            self.source.spend("blocks and sets", not count, place)
            if not 0 <= dimension <= 3:
                raise self.source.error(place, f"An entity cannot have dimension {dimension}.")
            total -= count
            if name == "$Elements":
                cell_type = self._type(kind, place)[0]
                table, places = stream.table(count, "s" * (1 + NODE_COUNTS[cell_type]))
                keys = self._add(cell_type, table[:, 1:], places, place)
                self.members.setdefault((dimension, tag), []).append(keys)
            elif old:
                self._nodes_with_tags(stream, count, dimension * bool(kind))
            else:
                tags = stream.table(count, "s")[0][:, 0]
                table, places = stream.table(count, "d" * (3 + dimension * bool(kind)))
                self._draft.add_nodes(tags, table[:, :3], places)
        if total:
            raise self.source.error(start, f"{name} does not hold as many as it counts.")

    def _nodes_with_tags(self, stream: Stream, count: int, parameters: int) -> None:
        table, places = stream.table(count, "iddd" + "d" * parameters)
        self._draft.add_nodes(table[:, 0], table[:, 1:4], places)

    def _text_elements(self, stream: TextStream, count: int, start: Place) -> None:
        """Version 2: a line has number, type, the count of tags, the tags and the nodes."""
        starts, widths = stream.remaining_lines()
        values, places = stream.values.astype(np.intp), stream.places[starts]
        if len(starts) != count:
            raise self.source.error(start, "$Elements does not hold as many as it counts.")
        for row in np.flatnonzero(widths < 4)[:1]:
            raise self.source.error(places[row], "The element's line is too short.")
        self._old_elements(
            values, starts + 3, values[starts + 1], values[starts + 2], places, widths - 3
        )

    def _binary_elements(self, stream: BinaryStream, count: int) -> None:
        """Version 2: runs of elements, each after its type, length and count of tags."""
        start = stream.at
        words = np.frombuffer(
            stream.data, stream.types["i"], (len(stream.data) - start) // 4, start
        )
        runs, at = [], 0
        while count > 0:  # Gmsh makes a run of each element, so this loop is kept lean.
            kind, length, tags = words[at : at + 3].tolist() if at + 3 <= len(words) else (1, 0, 0)
            width = 1 + tags + NODE_COUNTS[self._type(kind, start + 4 * at)[0]]
            if not 0 < length <= count or tags < 0 or at + 3 + length * width > len(words):
                raise self.source.error(start + 4 * at, "The elements do not match their count.")
            runs.append((at + 4, kind, tags, width, length))
            at, count = at + 3 + length * width, count - length
        stream.at += 4 * at
        if runs:
            lengths = np.array(runs)[:, 4]
            first, kinds, tags, widths, _ = np.repeat(runs, lengths, axis=0).T
            starts = first + widths * (
                np.arange(len(first)) - (np.cumsum(lengths) - lengths).repeat(lengths)
            )
            self._old_elements(words, starts, kinds, tags, start + 4 * starts, widths - 1)

    def _old_elements(
        self,
        values: np.ndarray,
        starts: Indices,
        kinds: Indices,
        tags: Indices,
        places: Indices,
        widths: Indices,
    ) -> None:
        """Elements whose tags and nodes are the ``widths`` numbers from ``starts`` on."""
        for kind in dict.fromkeys(kinds.tolist()):
            rows = np.flatnonzero(kinds == kind)
            cell_type, dimension = self._type(kind, places[rows[0]])
            size = NODE_COUNTS[cell_type]
            for row in rows[(tags[rows] < 0) | (widths[rows] != tags[rows] + size)][:1]:
                raise self.source.error(places[row], f"Expected {size} nodes after the tags.")
            nodes = values[(starts + tags)[rows, None] + np.arange(size)]
            keys = self._add(cell_type, nodes, places[rows], places[rows[0]])
            groups = np.where(tags[rows] > 0, np.abs(values[starts[rows]]), 0)
            order = np.argsort(groups, kind="stable")
            found, first = np.unique(groups[order], return_index=True)
            self.source.spend("blocks and sets", len(found), places[rows[0]])
            for group, members in zip(
                found.tolist(), np.split(keys[order], first[1:]), strict=True
            ):
                self.members.setdefault((dimension, group), []).append(members)

    def _add(self, cell_type: str, rows: np.ndarray, places: Indices, place: Place) -> Indices:
        self.source.spend("blocks and sets", 1, place)
        keys = self.count + np.arange(len(rows))
        self.count += len(rows)
        if len(rows):
            self.blocks.setdefault(cell_type, []).append(Block(keys, rows.astype(np.intp), places))
        return keys

    def _type(self, kind: int, place: Place) -> tuple[str, int]:
        if kind in _SOLIDS:
            raise self.source.error(place, f"Type {kind} {SOLID}")
        if kind not in _TYPES:
            raise self.source.error(
                place, f"Element type {kind} is not read. Mesh surfaces and curves in order 1 or 2."
            )
        return _TYPES[kind]
