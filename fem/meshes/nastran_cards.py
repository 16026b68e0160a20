"""Splits Nastran bulk data, with its includes, into cards: small, large or free field."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from fem.meshes.source import Place, Source, shown

_INCLUDE = re.compile(r"\s*INCLUDE\b[\s,]*(.*)", re.IGNORECASE)
_BEGIN = re.compile(r"\s*BEGIN\b\s*(.*)")
_NAME = re.compile(r"[A-Z][A-Z0-9_]*")


@dataclass
class Card:
    """A card's name and its data fields, eight for each line of the small format."""

    name: str
    fields: list[str]
    place: Place

    def __getitem__(self, index: int) -> str:
        return self.fields[index] if index < len(self.fields) else ""


def cards(source: Source) -> Iterator[Card]:
    """The cards between BEGIN BULK and ENDDATA, or of the whole file if it has neither."""
    card, expected = None, ""
    for place, line in _bulk(source):
        head, fields, marker = _split(line)
        if head.startswith("=") or any(text.startswith(("=", "*(")) for text in fields):
            raise source.error(place, "Replication with = is not read. Write the cards in full.")
        if not head or head[0] in "+*":
            if card is None or (head[1:] and expected[1:] and head[1:] != expected[1:]):
                raise source.error(place, "This continuation does not follow its card. Move it.")
            card.fields += fields
        else:
            if card:
                yield card
            card = Card(head.rstrip("* "), fields, place)
            if not _NAME.fullmatch(card.name):
                raise source.error(
                    place,
                    f"{shown(head)} is not the name of a card. Fields are 8 columns wide, or "
                    "have commas between them.",
                )
        expected = marker
    if card:
        yield card


def _split(line: str) -> tuple[str, list[str], str]:
    """The first field of a line, its data fields, and its continuation marker."""
    if "," in line[:72]:
        head, *fields = (text.strip() for text in line.split(","))
        count = 4 if "*" in head else 8
        marker = fields.pop() if fields[-1][:1] in ("+", "*") and _is_marker(fields, count) else ""
        while len(fields) > count and not fields[-1]:
            fields.pop()
        return head, fields + [""] * (-len(fields) % count), marker
    line = line.expandtabs(8)
    width = 16 if "*" in line[:8] else 8
    fields = [line[start : start + width].strip() for start in range(8, 72, width)]
    return line[:8].strip(), fields, line[72:80].strip()


def _is_marker(fields: list[str], count: int) -> bool:
    """Whether a last field that starts with a sign is a continuation marker, not a number."""
    return len(fields) == count + 1 or not re.match(r"\+[\d.]", fields[-1])


def _bulk(source: Source) -> list[tuple[Place, str]]:
    lines: list[tuple[Place, str]] = []
    begun = False
    for place, line in _flattened(source, source.lines(source.data())):
        if line.lstrip().startswith("ENDDATA"):
            return lines
        if not (match := _BEGIN.match(line)):
            lines.append((place, line))
        elif begun or match[1].strip() != "BULK":
            raise source.error(place, "Superelements and modules are not read. Export one mesh.")
        else:
            if any("=" in text for _, text in lines):
                source.unapplied["case control"] += 1
            begun, lines = True, []
    if begun:
        source.notes.append("ENDDATA is missing, so the file may be cut short.")
    return lines


def _flattened(source: Source, lines: Iterable[tuple[Place, str]]) -> Iterator[tuple[Place, str]]:
    """Upper-case lines without comments, and with included files in place."""
    rest = iter(lines)
    for place, text in rest:
        if match := _INCLUDE.match(text):
            name = _file_name(match[1].strip(), rest)
            with source.include(name, place) as included:
                yield from _flattened(source, included)
        elif (line := text.partition("$")[0].rstrip()) and not line.startswith(("//", "#")):
            yield place, line.upper()


def _file_name(text: str, rest: Iterator[tuple[Place, str]]) -> str:
    """A name in quotation marks may run over several lines."""
    if not text.startswith(("'", '"')):
        return text.partition("$")[0].strip()
    quote, pieces = text[0], [text[1:]]
    while quote not in pieces[-1] and len(pieces) < 32:
        pieces.append(next(rest, (0, quote))[1].strip())
    return "".join(pieces).partition(quote)[0]
