"""Headers and columns of numbers in ground-motion files, as people save them."""

import math
import re
from dataclasses import dataclass

import numpy as np

from fem.arrays import Array
from fem.errors import InputError
from fem.ground_motion import PER_SECOND_SQUARED, unit_name

Line = tuple[int, str]
Row = tuple[int, list[str]]

HEADER_LINES, HEADER_WIDTH = 200, 500
NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?"

_IS_NUMBER = re.compile(NUMBER, re.ASCII)
_COMMENT = ("#", "%", "!", "//")
_NO_VALUE = re.compile(r"[-+]?(nan|inf|infinity|na|n/a|null|none|#n/a|#[a-z]{3,5}(/0)?[!?])", re.I)
_UNIT = re.compile(
    rf"(?<![a-z])((?:m|cm|mm|in|ft){PER_SECOND_SQUARED}|gal)s?(?![a-z\d])"
    r"|(?:[(\[] ?|units?\W{1,9}|\b(?:in|of) |acc[a-z]*[ _/,]{1,2}|^|[,;\t] ?)(g)(?![a-z\d])"
)
_SCALED_UNIT = re.compile(
    r"(?:[(\[]|units? ?(?:of|[:=])) ?(?:[x×*] ?)?(?:\d[-+\d.e^]{0,9}|%|m(?=g)|milli-?|[μu])"
    r" ?[x×*]? ?(?:g|gal|[cm]?m/s\S{0,6})(?![a-z])|\b(?:g|gal) ?[/*x×] ?\d"
)
_IS = r"\s{0,9}(?:[(\[](\w{1,7})[)\]])?[\s\"=:,;]{1,30}"
_VALUE = r"(\d*[.,]?\d+(?:e[-+]?\d+)?) ?(ms)?"
_STEP = re.compile(rf"\b(?:dt|delta[ _]?t|time[ _]?step|sampling[ _]interval(?:_s)?){_IS}{_VALUE}")
_RATE = re.compile(rf"\bsampl(?:ing|e)[ _](?:rate|freq[a-z]*){_IS}{_VALUE} ?hz")
_COUNT = re.compile(rf"\b(?:npts|ndata|number of (?:data|points|samples)){_IS}(\d{{1,12}})")
_COUNT_AND_STEP = re.compile(rf"(\d{{1,12}})[\s,]+({NUMBER})[\s,]+npts\W+dt")


@dataclass
class Contents:
    """The values of a file, and what it says about them."""

    values: Array
    unit: str | None = None
    dt: float | None = None
    count: int | None = None


def is_number(word: str) -> bool:
    """Whether ``word`` is a number as C or Fortran writes it."""
    return len(word) < 100 and _IS_NUMBER.fullmatch(word) is not None


def numbers(rows: list[Row]) -> Array:
    """All words of ``rows`` as one flat array."""
    values = []
    for number, words in rows:
        for word in words:
            value = float(word.lower().replace("d", "e")) if is_number(word) else math.nan
            if not math.isfinite(value):
                raise InputError(f"Line {number} has {word[:40]!r} where a number belongs.")
            values.append(value)
    if len(values) < 2:
        raise InputError("The file holds fewer than two numbers, so it is not a ground motion.")
    return np.array(values)


def read_header(header: list[Line], values: Array) -> Contents:
    """``values`` with the unit, time step and count that the header states."""
    contents = Contents(values)
    texts = [text[:HEADER_WIDTH].lower().replace('"', "") for _, text in header]
    for text in texts:
        if found := _COUNT_AND_STEP.match(text):
            contents.count, contents.dt = int(found[1]), float(found[2].replace("d", "e"))
            continue
        if found := _COUNT.search(text):
            contents.count = int(found[2])
        if found := _STEP.search(text):
            scale = 0.001 if "ms" in (found[1], found[3]) else 1.0
            contents.dt = scale * float(found[2].replace(",", "."))
        elif (found := _RATE.search(text)) and (rate := float(found[2].replace(",", "."))):
            contents.dt = 1 / rate

    naming = [text for text in texts if re.search(r"\b(acc|vel(ocity)?\b|disp)", text)]
    titles = [text for text in naming if "units of" in text or text is texts[-1]]
    if titles and "acc" not in titles[-1]:
        raise InputError("The file holds velocities or displacements. Give the accelerations.")
    # The column titles rule over the rest, which may quote a peak in another unit.
    for part in (titles, texts[-1:], [t for t in texts if not re.search(r"pga|peak|max", t)]):
        if any(_SCALED_UNIT.search(text) for text in part):
            raise InputError(
                "The header gives a multiple of a unit. Load the values yourself, scale them, "
                "and pass them to GroundMotion."
            )
        units = {unit_name(a or b) for text in part for a, b in _UNIT.findall(text)}
        if units:
            contents.unit = units.pop() if len(units) == 1 else None
            break
    return contents


def read_table(lines: list[Line]) -> Contents:
    """One column of accelerations, or two with the time, under any header."""
    rows = _split([line for line in lines if not _is_comment(line[1])])
    first = next((k for k, row in enumerate(rows[:HEADER_LINES]) if _is_data(row[1])), None)
    if first is None:
        raise InputError(
            f"No line of numbers was found in the first {HEADER_LINES} lines. A record is PEER "
            "AT2, K-NET or KiK-net ASCII, or one or two columns of plain numbers. Take out any "
            "other column, and units in the cells."
        )
    if first and _is_damaged(rows[first - 1][1], len(rows[-1][1])):
        first -= 1
    rows, start = rows[first:], rows[first][0]
    header = [line for line in lines[: 2 * HEADER_LINES] if line[0] < start]
    announced = None
    if len(rows) > 2 and len(rows[0][1]) == 2 and len(rows[1][1]) == len(rows[2][1]) == 1:
        count, dt = numbers(rows[:1])
        if count > 1 and count == int(count):
            announced, rows = (int(count), float(dt)), rows[1:]

    values, width = numbers(rows), len(rows[0][1])
    for number, words in rows:
        if len(words) != width:
            raise InputError(
                f"Line {number} has {len(words)} numbers, but line {rows[0][0]} has {width}. "
                "Give the acceleration, or time and acceleration, on every line."
            )
    contents = read_header(header, values)
    if announced:
        contents.count, contents.dt = announced
    if width > 1:
        in_ms = any(re.search(r"[(\[_]ms(ec)?\b(?![-^])", text.lower()) for _, text in header[-2:])
        _take_columns(contents, values.reshape(-1, width), rows, 0.001 if in_ms else 1.0)
    elif len(values) > 10 and _unevenness(values).max() < 1e-6:
        raise InputError("The only column rises in equal steps, like time. Add the accelerations.")
    return contents


def _is_comment(text: str) -> bool:
    return text.startswith(_COMMENT) and not _NO_VALUE.match(text)


def _is_data(words: list[str]) -> bool:
    """Whether a row holds only numbers and marks for missing ones."""
    if not words or all(map(_NO_VALUE.fullmatch, words)):
        return bool(words)
    return is_number(words[0]) and all(
        not word or is_number(word) or _NO_VALUE.fullmatch(word) for word in words
    )


def _is_damaged(words: list[str], width: int) -> bool:
    """Whether the row above the numbers is one of them with a fault, and so no title."""
    if len(words) != width:
        return 1 < width == len(words) - 1 and all(map(is_number, words[1:]))
    if width == 1:
        return bool(re.match(r"[-+]?\d?\.\d", words[0]))
    names = re.fullmatch(r"\D+", words[0]) and not _NO_VALUE.fullmatch(words[0])
    return not names and any(map(is_number, words))


def _split(lines: list[Line]) -> list[Row]:
    """The fields of each line, with decimal points. The lower half shows how they are written."""
    sample = "\n".join(text for _, text in lines[len(lines) // 2 :][-2000:])
    comma_is_decimal = "." not in sample
    if ";" in sample or "|" in sample:
        delimiter = "[;|]"
    elif re.search(r'[\d.]"?[ \t]+"?[-+.\d]', sample) or "," not in sample:
        delimiter = r"\s+"
    elif re.search(r'"[-+]?\d+,\d[^",]*"', sample):
        delimiter = r',(?!\d[^",]{0,40}")'
    else:
        delimiter = ","
        # With no point anywhere, a first field that never changes or falls is not a time.
        wholes = [float(word) for word in re.findall(r"^([-+]?\d{1,15}),\d", sample, re.M)]
        if comma_is_decimal and len(wholes) > 2 and np.diff(wholes).min() <= 0:
            delimiter = r"\s+"
        else:
            comma_is_decimal = False
    split = re.compile(delimiter).split
    rows = []
    for number, text in lines:
        words = [word.strip(" \t\"'") for word in split(text.rstrip(",;| \t"))]
        if comma_is_decimal:
            words = [word.replace(",", ".") for word in words]
        rows.append((number, words))
    return rows


def _unevenness(times: Array) -> Array:
    """How far each entry lies from equal rising steps, in steps."""
    step = (times[-1] - times[0]) / max(len(times) - 1, 1)
    if not 0 < step < np.inf:
        return np.full(len(times), np.inf)
    return np.abs(times - np.linspace(times[0], times[-1], len(times))) / step


def _take_columns(contents: Contents, table: Array, rows: list[Row], seconds: float) -> None:
    numbers_rows = (np.diff(table[:, 0]) == 1).all()
    if table.shape[1] == 3 and numbers_rows and _unevenness(table[:, 1]).max() < 0.1:
        table = table[:, 1:]
    if table.shape[1] != 2:
        raise InputError(
            f"The file has {table.shape[1]} columns. Keep the time and one acceleration, or load "
            "it yourself and pass one column to GroundMotion."
        )
    times, contents.values = table.T
    if _unevenness(times).max() > 0.1 > _unevenness(contents.values).max():
        contents.values, times = times, contents.values
    if not _unevenness(times).max() <= 0.1:
        steps = np.diff(times, prepend=times[0])
        worst = int(np.argmax(np.abs(steps - np.median(steps))[1:])) + 1 if len(times) > 1 else 0
        raise InputError(
            f"The times do not rise in equal steps: line {rows[worst][0]} is {steps[worst]:g} "
            "after the one before. Mend the line, or resample the record at one step."
        )
    step = float(f"{seconds * (times[-1] - times[0]) / (len(times) - 1):.10g}")
    if step >= 1:
        return  # Sample numbers, or milliseconds that are not marked: the step must be given.
    if contents.dt is not None and abs(step - contents.dt) > 0.01 * step:
        raise InputError(
            f"The header gives a time step of {contents.dt:g} s, but the times rise by {step:g} s. "
            "Correct one of them."
        )
    contents.dt = contents.dt or step
