"""The files of one mesh: their text, the limits on them, and places in them for messages."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fem.errors import InputError
from fem.files.decoding import decoded

LIMITS = {
    "bytes": 256 * 2**20,
    "lines": 10_000_000,
    "characters in a line": 1_000_000,
    "included files": 2_000,
    "levels of includes": 32,
    "nodes": 5_000_000,
    "elements": 5_000_000,
    "blocks and sets": 200_000,
    "set members": 50_000_000,
}
"""For a file together with all that it includes and instances."""
NUMBER_RANGE = 2**40
"""Node and element numbers stay below this, which leaves room to tell instances apart."""
LARGEST_COORDINATE = 1e30

Place = int
"""The index of a file times ``NUMBER_RANGE``, plus a line in it. Line 0 is the whole file."""

_MOST_NOTES = 20
_FORTRAN_REAL = re.compile(r"([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[dD]([+-]?\d+)|([+-]\d+))")


class Source:
    """Opens files within the limits, words refusals, and gathers what the warning will say."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.unit = "line"
        """What a place counts."""
        self.unapplied: Counter[str] = Counter()
        self.notes: list[str] = []
        self.guessed_encoding = False
        self._files = [path]
        self._open = [0]
        self._spent: Counter[str] = Counter()

    def where(self, place: Place) -> str:
        """The file and line of ``place``."""
        index, line = divmod(int(place), NUMBER_RANGE)
        return f"{self._files[index]}, {self.unit} {line}" if line else str(self._files[index])

    def error(self, place: Place, message: str) -> InputError:
        """A refusal that names the file and line."""
        return InputError(f"{self.where(place)}: {message}")

    def spend(self, what: str, amount: int, place: Place) -> None:
        """Count ``amount`` against one of the limits, before the memory for it is taken."""
        self._spent[what] += int(amount)
        if self._spent[what] > LIMITS[what]:
            raise self._past_limit(what, place)

    def size(self, place: Place = 0) -> int:
        """The size of the current file, which is counted. ``place`` is what asked for it."""
        path = self._files[self._open[-1]]
        if not _is_file(path):
            raise self.error(place, "There is no such file. Check the path.")
        size = path.stat().st_size
        self.spend("bytes", size, place)
        return size

    def data(self, place: Place = 0) -> bytes:
        """The bytes of the current file."""
        size, path = self.size(place), self._files[self._open[-1]]
        try:
            with path.open("rb") as file:
                return file.read(size)
        except OSError as error:
            raise self.error(place, f"{path.name} cannot be read: {error.strerror}.") from None

    def lines(self, data: bytes) -> Iterator[tuple[Place, str]]:
        """Each line of the current file's ``data``, with its place."""
        start = self._open[-1] * NUMBER_RANGE
        text = self.decode(data).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
        if "\0" in text:
            line = text.count("\n", 0, text.index("\0")) + 1
            raise self.error(start + line, "This is not text. Export the mesh again, as UTF-8.")
        self.spend("lines", text.count("\n"), start)
        lines = text.split("\n")
        longest = max(lines, key=len)
        if len(longest) > LIMITS["characters in a line"]:
            raise self._past_limit("characters in a line", start + 1 + lines.index(longest))
        return enumerate(lines, start + 1)

    def decode(self, data: bytes) -> str:
        """Text in the encoding that ``data`` marks, or else UTF-8, or else Windows-1252."""
        text, guessed = decoded(data)
        self.guessed_encoding |= guessed
        return text

    @contextmanager
    def include(self, name: str, place: Place) -> Iterator[Iterator[tuple[Place, str]]]:
        """The lines of the file that ``place`` names: beside its own file, or the main one."""
        folders = self._files[place // NUMBER_RANGE].parent, self.path.parent
        options = [folder / name.replace("\\", "/") for folder in folders]
        path = next(filter(_is_file, options), None)
        if path is None:
            raise self.error(place, f"The included file {shown(name)} is not in {folders[0]}.")
        if any(path.samefile(self._files[index]) for index in self._open):
            raise self.error(place, f"{path.name} includes itself. Break the loop.")
        if len(self._open) > LIMITS["levels of includes"]:
            raise self._past_limit("levels of includes", place)
        self.spend("included files", 1, place)
        self._open.append(len(self._files))
        self._files.append(path)
        try:
            yield self.lines(self.data(place))
        finally:
            self._open.pop()

    def whole(self, text: str, place: Place, what: str) -> int:
        """``text`` as the number of a node, an element or the like."""
        try:
            value = -1 if "_" in text or len(text) > 40 else int(text)
        except ValueError:
            value = -1
        if not 0 <= value < NUMBER_RANGE:
            raise self.error(place, f"Expected {what}, but found {shown(text)}.")
        return value

    def real(self, text: str, place: Place) -> float:
        """``text`` as a number. Blank is zero, and Fortran's 1.5D3 and 1.5+3 are 1500."""
        try:
            value = float(text or 0)
        except ValueError:
            match = _FORTRAN_REAL.fullmatch(text)
            value = float(f"{match[1]}e{match[2] or match[3]}") if match else math.nan
        if not abs(value) <= LARGEST_COORDINATE or "_" in text:
            raise self.error(place, f"Expected a finite number, but found {shown(text)}.")
        return value

    def summary(self) -> str:
        """All that the user should know about the reading; empty if there is nothing."""
        notes = list(dict.fromkeys(self.notes))
        if len(notes) > _MOST_NOTES:
            notes[_MOST_NOTES - 4 : -4] = ["Further remarks are left out."]
        if self.unapplied:
            cards = ", ".join(
                name if count == 1 else f"{name} ({count})"
                for name, count in self.unapplied.items()
            )
            notes.insert(0, f"Not applied: {cards}. Give the model those that it needs.")
        return " ".join([f"{self.path}:", *notes]) if notes else ""

    def _past_limit(self, what: str, place: Place) -> InputError:
        return self.error(
            place, f"The mesh passes the limit of {LIMITS[what]:,} {what}. Export less of it."
        )


def shown(text: str) -> str:
    """A piece of a file, as it is quoted in a message."""
    return repr(text if len(text) <= 60 else text[:60] + "…") if text else "nothing"


def _is_file(path: Path) -> bool:
    """False for pipes and devices too, which could be read for ever."""
    try:
        return path.is_file()
    except OSError:
        return False
