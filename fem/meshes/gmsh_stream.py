"""The numbers of a Gmsh section, read alike from text and from binary."""

from typing import Protocol

import numpy as np

from fem.arrays import Array, Indices
from fem.meshes.source import NUMBER_RANGE, Place, Source, shown


class Stream(Protocol):
    """A field's code is i for an int, s for a size_t and d for a double."""

    source: Source

    @property
    def place(self) -> Place:
        """Where the next number stands."""

    def table(self, count: int, codes: str) -> tuple[Array, Indices]:
        """``count`` rows of fields, and the place of each row."""

    def finish(self) -> None:
        """Refuse a section that holds more than its counts say."""


def integers(stream: Stream, codes: str) -> list[int]:
    """The next few fields, which are whole numbers."""
    return [int(value) for value in stream.table(1, codes)[0][0]]


def _check_whole(source: Source, table: Array, codes: str, places: Indices) -> None:
    values = table[:, [code != "d" for code in codes]]
    wrong = ~(np.abs(values) < NUMBER_RANGE) | (values != np.round(values))
    for row, column in np.argwhere(wrong)[:1]:
        found = values[row, column]
        raise source.error(places[row], f"Expected a whole number, but found {found:g}.")


class TextStream:
    """The ``lines`` between the two markers of a section, the second of which is at ``end``."""

    def __init__(self, source: Source, lines: list[tuple[Place, str]], end: Place) -> None:
        self.source, self._at = source, 0
        values: list[float] = []
        counts = []
        for place, line in lines:
            words = line.split()
            counts.append(len(words))
            try:
                values += map(float, words)
            except ValueError:
                message = f"Expected numbers, but found {shown(line.strip())}."
                raise source.error(place, message) from None
        self.values = np.array(values)
        self.places = np.repeat([*(place for place, _ in lines), end], [*counts, 1])

    @property
    def place(self) -> Place:
        return int(self.places[self._at])

    def table(self, count: int, codes: str) -> tuple[Array, Indices]:
        start, end = self._at, self._at + count * len(codes)
        if count < 0:
            raise self.source.error(self.places[start - 1], f"A count cannot be {count}.")
        whole_rows = min(count, (len(self.values) - start) // len(codes))
        places = self.places[start : start + whole_rows * len(codes)].reshape(-1, len(codes))
        for row in np.flatnonzero(places[:, 0] != places[:, -1])[:1]:
            # A line that is too long pushes its last numbers into the next row.
            raise self.source.error(places[row, 0], f"Expected {len(codes)} numbers in a row here.")
        if whole_rows < count:
            raise self.source.error(self.places[-1], "The section ends before its count is met.")
        table = self.values[start:end].reshape(count, len(codes))
        _check_whole(self.source, table, codes, places[:, 0])
        self._at = end
        return table, places[:, 0]

    def remaining_lines(self) -> tuple[Indices, Indices]:
        """Where each further line starts in ``values``, and how many numbers it has."""
        _, starts, widths = np.unique(
            self.places[self._at : -1], return_index=True, return_counts=True
        )
        _check_whole(self.source, self.values[:, None], "i", self.places)
        starts, self._at = starts + self._at, len(self.values)
        return starts, widths

    def finish(self) -> None:
        if self._at < len(self.values):
            raise self.source.error(self.place, "The section holds more than its count says.")


class BinaryStream:
    """A whole binary file, whose places are byte offsets."""

    def __init__(self, source: Source, data: bytes, at: int, order: str, size: int) -> None:
        self.source, self.data, self.at = source, data, at
        self.types = {"i": f"{order}i4", "s": f"{order}u{size}", "d": f"{order}f8"}

    @property
    def place(self) -> Place:
        return self.at

    def table(self, count: int, codes: str) -> tuple[Array, Indices]:
        row = np.dtype([("", self.types[code]) for code in codes])
        if not 0 <= count * row.itemsize <= len(self.data) - self.at:
            raise self.source.error(self.at, "The file ends before its count is met.")
        records = np.frombuffer(self.data, row, count, self.at)
        places = self.at + row.itemsize * np.arange(count)
        with np.errstate(invalid="ignore"):
            table = np.column_stack([records[name] for name in row.names or ()]).astype(float)
        _check_whole(self.source, table, codes, places)
        self.at += count * row.itemsize
        return table, places

    def line(self) -> str:
        """The next line of text that is not blank; empty at the end of the file."""
        while self.at < len(self.data):
            end = self.data.find(b"\n", self.at) + 1 or len(self.data)
            self.source.spend("lines", 1, self.at)
            text, self.at = self.data[self.at : end].strip(), end
            if text:
                return self.source.decode(text)
        return ""

    def finish(self) -> None:
        place = self.at
        if not self.line().startswith("$End"):
            raise self.source.error(place, "The section does not end where its count says.")
