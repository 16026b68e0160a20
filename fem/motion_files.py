"""``read_record``: ground motions from PEER AT2, K-NET and KiK-net, and text or CSV files."""

import os
import re
import unicodedata
from pathlib import Path

import numpy as np

from fem.arrays import positive
from fem.errors import InputError, warn
from fem.exports import File
from fem.files.decoding import decoded
from fem.ground_motion import GroundMotion, unit_name
from fem.motion_text import (
    HEADER_LINES,
    HEADER_WIDTH,
    NUMBER,
    Contents,
    Line,
    is_number,
    numbers,
    read_header,
    read_table,
)

MAX_BYTES = 32_000_000
"""A ten-minute record at 200 Hz takes about 2 MB."""

_KNET_HEADER_LINES = 17


def read_record(path: File, unit: str | None = None, *, dt: float | None = None) -> GroundMotion:
    """Read a ground motion. The format is told from the contents, which may be up to 32 MB.

    The motion comes back in ``unit``: converted if the file states its own, and otherwise
    taken to be in it. ``dt`` is the time step in seconds, for a file that gives none.
    """
    wanted = None if unit is None else unit_name(unit)
    step = None if dt is None else positive("dt", dt)
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"read_record needs the path of a file, not {path!r}.")
    try:
        with np.errstate(all="ignore"):  # Overflow ends as a refusal of the values.
            return _motion(_contents(_lines(Path(path))), wanted, step)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _lines(path: Path) -> list[Line]:
    """The lines that hold anything, with their numbers."""
    try:
        if not path.is_file():
            raise InputError("There is no such file. Check the path.")
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(getattr(error, "strerror", None) or str(error)) from None
    if len(data) > MAX_BYTES:
        raise InputError(
            f"The file is larger than the limit of {MAX_BYTES / 1e6:g} MB. Cut it to the strong "
            "motion, or load it yourself and pass the values to GroundMotion."
        )
    text = unicodedata.normalize("NFKC", decoded(data)[0]).replace("−", "-").rstrip("\x1a")
    if "\0" in text:
        raise InputError("This is not a text file. Unpack it, or save it as CSV.")
    lines = enumerate(re.split(r"\r{0,2}\n|\r", text), 1)
    return [(number, line.strip()) for number, line in lines if line.strip(' \t,;|"\f')]


def _contents(lines: list[Line]) -> Contents:
    if not lines:
        raise InputError("The file is empty.")
    top = [text[:HEADER_WIDTH].lower() for _, text in lines[:HEADER_LINES]]
    for index, text in enumerate(top):
        if text.startswith("origin time") and any(t.startswith("scale factor") for t in top):
            return _knet(lines[index:])
        peer = re.match(rf"npts ?=.*\bdt ?=|\d+[\s,]+{NUMBER}[\s,]+npts\W+dt", text)
        if peer and not _has_times(lines[index + 1 :]):
            return _peer(lines[: index + 1], lines[index + 1 :])
    return read_table(lines)


def _has_times(body: list[Line]) -> bool:
    """Whether what follows a PEER header was saved again as two columns."""
    return len(body) > 2 and all(len(re.split(r"[\s,;]+", text)) == 2 for _, text in body[-3:])


def _peer(header: list[Line], body: list[Line]) -> Contents:
    # Fixed-width fields run together where a value is negative.
    rows = [(number, re.sub(r"(?<=\d)(?=[-+]\d?\.)", " ", text).split()) for number, text in body]
    contents = read_header(header, numbers(rows))
    last = [word for _, words in rows[-3:] for word in words]
    exponents = [len(re.sub(r"^[^eEdD]*", "", word)) for word in last]
    if len(last) > 3 and len(set(exponents[:-1])) == 1 and exponents[-1] < exponents[0]:
        raise InputError(f"Line {rows[-1][0]} ends inside a number. Get the whole file again.")
    return contents


def _knet(lines: list[Line]) -> Contents:
    """Counts times a scale factor, less their mean, which is the sensor's offset."""
    header, body = lines[:_KNET_HEADER_LINES], lines[_KNET_HEADER_LINES:]
    if header[-1][1].split()[0].lstrip("-").isdigit():
        raise InputError("A K-NET header has 17 lines, but this has fewer. Get the file again.")

    def entry(label: str, pattern: str) -> list[float]:
        for _, text in header:
            found = re.fullmatch(rf"{re.escape(label)}\s*{pattern}", text[:HEADER_WIDTH], re.I)
            if found and all(map(is_number, found.groups())):
                return [float(group) for group in found.groups()]
        raise InputError(f"The K-NET header has no readable line {label!r}. Get the file again.")

    plain = r"(\d+(?:\.\d*)?)"
    (rate,) = entry("Sampling Freq(Hz)", rf"{plain} ?(?:Hz)?")
    (duration,) = entry("Duration Time(s)", plain)
    gal, counts = entry("Scale Factor", rf"{plain} ?\(gal\) ?/ ?{plain}")
    (peak,) = entry("Max. Acc. (gal)", plain)
    if not 0 < rate * duration * gal * counts < 1e100:
        raise InputError("The K-NET header gives no usable rate, duration or scale factor.")
    values = numbers([(number, text.split()) for number, text in body]) * (gal / counts)
    values -= values.mean()
    found = np.abs(values).max()
    if len(values) == round(rate * duration) and abs(found - peak) > 0.01 * peak + 0.001:
        warn(
            f"The K-NET header gives a peak of {peak:g} gal, but the data have {found:.3f} gal. "
            "Check that the file has not been edited."
        )
    return Contents(values, "gal", 1 / rate, round(rate * duration))


def _motion(contents: Contents, unit: str | None, dt: float | None) -> GroundMotion:
    if contents.count not in (None, len(contents.values)):
        raise InputError(
            f"The header announces {contents.count} values, but the file holds "
            f"{len(contents.values)}. Get the file again, or correct its header."
        )
    if contents.dt is not None and dt is not None and abs(dt - contents.dt) > 1e-3 * dt:
        raise InputError(
            f"The file's time step is {contents.dt:g} s, but dt={dt:g} was given. Leave dt out."
        )
    step, own = dt if contents.dt is None else contents.dt, contents.unit or unit
    if own is None or step is None:
        needs = {
            "unit": (own, 'unit="g", "gal" or "m/s2"'),
            "time step": (step, "dt= in seconds"),
        }
        missing = {name: remedy for name, (value, remedy) in needs.items() if value is None}
        raise InputError(
            f"The file gives no clear {' and no '.join(missing)}. "
            f"Pass {', and '.join(missing.values())}."
        )
    return GroundMotion(contents.values, step, own).to(unit or own)
