"""Splits an Abaqus or CalculiX input file, with its includes, into keyword cards."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from fem.meshes.source import Place, Source, shown

Lines = Iterable[tuple[Place, str]]

_FIELD = re.compile(r'(?:"[^"]*"|[^,])*')
_FLAGS = ("GENERATE", "INTERNAL", "UNSORTED")


@dataclass
class Card:
    """A keyword line with its data lines."""

    title: str
    """The keyword as messages show it, such as *SHELL SECTION."""
    options: dict[str, str]
    place: Place
    lines: list[tuple[Place, str]] = field(default_factory=list)

    @property
    def keyword(self) -> str:
        """The keyword without star and blanks, which the format ignores."""
        return self.title[1:].replace(" ", "")

    def rows(self) -> Iterator[tuple[Place, list[str]]]:
        """The fields of each data line. A comma at the end gives an empty one."""
        return ((place, fields(line)) for place, line in self.lines)

    def read_options(self, source: Source, *known: str, required: str = "") -> dict[str, str]:
        """The options under their full names, which a file may shorten."""
        found = {}
        for key, value in self.options.items():
            names = [name for name in known if name.startswith(key)]
            if len(names) != 1:
                raise source.error(
                    self.place,
                    f"The option {shown(key)} of {self.title} is not read. "
                    f"Known: {', '.join(known) or 'none'}.",
                )
            found[names[0]] = value
        if required and not found.get(required):
            raise source.error(self.place, f"{self.title} needs {required}=.")
        return found


def fields(line: str) -> list[str]:
    """The pieces between commas, without blanks around them or quotation marks."""
    if '"' not in line:
        return [piece.strip() for piece in line.split(",")]
    pieces, at = [], 0
    while at <= len(line) and (match := _FIELD.match(line, at)):
        pieces.append(match[0].replace('"', "").strip())
        at = match.end() + 1
    return pieces


def cards(source: Source) -> Iterator[Card]:
    """The cards in order. Text before the first keyword is passed over, with a note."""
    card = None
    for place, line in _flattened(source, source.lines(source.data())):
        if line.startswith("*"):
            if card:
                yield card
            card = _card(line, place)
        elif card:
            card.lines.append((place, line))
        else:
            source.unapplied["lines before the first keyword"] += 1
    if card:
        yield card


def _card(line: str, place: Place) -> Card:
    title, *pieces = fields(line)
    pairs = (piece.partition("=") for piece in pieces if piece)
    options = {"".join(key.split()).upper(): value.strip() for key, _, value in pairs}
    return Card("*" + " ".join(title[1:].split()).upper(), options, place)


def _flattened(source: Source, lines: Lines) -> Iterator[tuple[Place, str]]:
    for place, line in _statements(lines):
        name = ""
        if line.startswith("*"):
            card = _card(line, place)
            if card.keyword == "INCLUDE":
                name, line = card.read_options(source, "INPUT", required="INPUT")["INPUT"], ""
            elif card.keyword in ("NODE", "ELEMENT"):
                given = (value for key, value in card.options.items() if "INPUT".startswith(key))
                name = next(given, "")
        if line:
            yield place, line
        if name:
            with source.include(name, place) as included:
                yield from _flattened(source, included)


def _statements(lines: Lines) -> Iterator[tuple[Place, str]]:
    """Lines without comments, and with each continued keyword line as one."""
    start = 0
    pending: list[str] = []
    for place, text in lines:
        if not (line := text.strip()) or line.startswith("**"):
            continue
        # Hand-written files also leave a comma at the end of a keyword line that data follows.
        goes_on = bool(pending) and line[0] != "*" and _is_option(line)
        if pending and not goes_on:
            yield start, "".join(pending)
            pending = []
        if line[0] == "*":
            start = place
        elif not goes_on:
            yield place, line
            continue
        pending.append(line)
        if not line.endswith(","):
            yield start, "".join(pending)
            pending = []
    if pending:
        yield start, "".join(pending)


def _is_option(line: str) -> bool:
    first = line.partition(",")[0].strip().upper()
    return "=" in first or first in _FLAGS
