"""The cells of a text file or a workbook, and the numbers in them, however they were saved."""

import csv
import io
import itertools
import math
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from fem import InputError
from fem.arrays import one_of
from fem.files.decoding import wide_encoding

Cell = str | float
Row = tuple[int, list[Cell]]
"""A line number from 1, and the cells of that line."""

_JAPANESE = re.compile(r"[\u3040-\u30ff\u4e00-\u9fff]{2}|[εσ歪\uff01-\uff5e]")
_NUMBERS = {
    mark: re.compile(
        rf"[-+]?(?=[{mark}]?\d)(?:\d*|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+)(?:[{mark}]\d*)?"
        r"(?:[eEdD][-+]?\d+)?(?: ?%)?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}


def is_number(cell: Cell) -> bool:
    """Whether ``cell`` is a number with either decimal mark."""
    return isinstance(cell, float) or any(form.fullmatch(cell) for form in _NUMBERS.values())


def to_number(cell: Cell, decimal: str) -> float:
    """The value of ``cell`` with the decimal mark ``decimal``; NaN if it has none."""
    if isinstance(cell, float):
        return cell
    if not _NUMBERS[decimal].fullmatch(cell):
        return math.nan
    digits = re.sub(rf"[^-+\deEdD{decimal}]", "", cell).replace(",", ".").lower().replace("d", "e")
    return float(digits) / (100 if cell.endswith("%") else 1)


def decimal_mark(cells: Iterable[Cell]) -> str:
    """The decimal mark of a table, from the cells that can be read in one way only."""
    votes, doubtful = {".": 0, ",": 0}, ""
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            fitting = [mark for mark, form in _NUMBERS.items() if form.fullmatch(cell)]
            if len(fitting) == 1:
                votes[fitting[0]] += 1
            elif fitting:
                doubtful = cell
    if doubtful and not any(votes.values()):
        raise InputError(
            f"In {doubtful!r} the mark may set off decimals or thousands. Say which mark sets "
            "off decimals with decimal='.' or decimal=','."
        )
    return max(votes, key=votes.__getitem__)


def read_rows(path: Path, sheet: str | None, encoding: str | None) -> list[Row]:
    """The rows of a file that are not empty."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"It cannot be read: {error.strerror}.") from None
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("It is an old or a protected workbook. Save it as xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        return _workbook_rows(content, sheet)
    if sheet is not None:
        raise InputError("It is not an xlsx workbook, so it has no sheets. Leave out sheet.")
    text = _normal(_decoded(content, encoding))
    lines = [(k + 1, line) for k, line in enumerate(re.split(r"\r*\n|\r", text)) if line.strip()]
    split = _splitter([line for _, line in lines])
    rows: list[Row] = [(number, [*split(line)]) for number, line in lines]
    if split is _split_at_spaces:
        _check_alignment(rows)
    return [row for row in rows if any(row[1])]


def _check_alignment(rows: list[Row]) -> None:
    """Between spaces an empty cell leaves no trace, and shifts the cells after it."""
    full = [(line, len(cells)) for line, cells in rows if cells and all(map(is_number, cells))]
    for (_, before), (line, width) in itertools.pairwise(full):
        if 1 < width < before:
            raise InputError(
                f"Line {line} has {width} numbers, but the one before has {before}. Fill the "
                "gap with NaN, or remove the line."
            )


def _normal(text: str) -> str:
    """Full-width characters, superscripts and typographic signs in their plain forms."""
    plain = unicodedata.normalize("NFKC", text).replace("\u2212", "-")
    return re.sub("[\ufeff\u200b\x1a\0]", "", plain)


def _decoded(content: bytes, encoding: str | None) -> str:
    marked = wide_encoding(content)
    # The two code pages agree on digits, so the choice can change a title but never a number.
    for name in [encoding or marked] if encoding or marked else ["utf-8", "cp932", "cp1252"]:
        try:
            text = content.decode(str(name))
        except LookupError:
            raise InputError(f"Unknown encoding {name!r}. Shift-JIS is 'cp932'.") from None
        except UnicodeDecodeError:
            continue
        if encoding or name != "cp932" or _JAPANESE.search(text):
            return text
    raise InputError(
        f"It is not text in {encoding or marked or 'UTF-8, Shift-JIS or Windows-1252'}. Name its "
        "encoding with encoding=, or save it as UTF-8."
    )


def _splitter(lines: list[str]) -> Callable[[str], list[str]]:
    """The way of splitting a line that gives most rows of numbers, with the least left over."""

    def at(delimiter: str) -> Callable[[str], list[str]]:
        def split(line: str) -> list[str]:
            if '"' in line and len(line) < csv.field_size_limit():
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            else:
                cells = line.split(delimiter)
            return [cell.strip().lstrip("'").removeprefix("=").strip("\"'") for cell in cells]

        return split

    def merit(split: Callable[[str], list[str]]) -> int:
        return sum(sum(map(is_number, split(line))) >= 2 for line in sample)

    sample = lines[:: max(len(lines) // 200, 1)]
    # A comma also splits "0,5 1,5" into two numbers and a rest, so it comes last among equals.
    marked, spaced, commas = [at(mark) for mark in "\t;|"], _split_at_spaces, at(",")
    best = max([*marked, commas, spaced], key=merit)
    if best is commas and merit(spaced) == merit(commas):
        rests = [
            sum(not is_number(c) for line in sample for c in f(line)) for f in (spaced, commas)
        ]
        return spaced if rests[0] < rests[1] else commas
    return best


def _split_at_spaces(line: str) -> list[str]:
    """Words, with a title such as "True stress (MPa)" kept in one piece."""
    cells: list[str] = []
    joined = r"true|eng\.?|engineering|nominal|log\.?|logarithmic|axial|total|plastic|lateral"
    for word in re.findall(r'"[^"]*"|\([^)]*\)|\[[^\]]*\]|\S+', line.strip().lstrip("#!/")):
        previous = cells[-1] if cells else "("
        unit = word[0] in "([%" and previous[:1] not in "([%-"
        if unit or word.lower() == "rate" or re.fullmatch(joined, previous.split(" ")[-1], re.I):
            cells[-1:] = [f"{previous} {word}"]
        else:
            cells.append(word.strip('"'))
    return cells


def _workbook_rows(content: bytes, sheet: str | None) -> list[Row]:
    try:
        import openpyxl
    except ImportError:
        raise InputError("Reading xlsx needs openpyxl: pip install openpyxl.") from None
    try:
        with warnings.catch_warnings(action="ignore"):  # About styles and charts that it drops.
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = {page.title: _sheet_rows(page) for page in book.worksheets}
    except (zipfile.BadZipFile, KeyError, ValueError, OSError, SyntaxError):
        raise InputError("It is not a sound xlsx workbook. Save it as xlsx or CSV.") from None
    if sheet is not None:
        return sheets[one_of("sheet", sheet, sheets)]
    tables = [
        name
        for name, rows in sheets.items()
        if sum(sum(map(is_number, cells)) >= 2 for _, cells in rows) >= 2
    ]
    if len(tables) > 1:
        raise InputError(f"The sheets {tables} all hold numbers. Choose one with sheet=.")
    return sheets[tables[0]] if tables else []


def _sheet_rows(page: Any) -> list[Row]:
    page.reset_dimensions()  # Some programs state a wrong size, which would cut the table short.
    rows = [(k + 1, [_cell(item) for item in row]) for k, row in enumerate(page.iter_rows())]
    return [row for row in rows if any(cell != "" for cell in row[1])]


def _cell(item: Any) -> Cell:
    value = item.value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return (
            f"{100 * value!r}%"
            if "%" in re.sub(r'".*?"|\\.', "", item.number_format)
            else float(value)
        )
    return "" if value is None else _normal(str(value)).strip()
