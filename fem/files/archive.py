"""The container of saved results: a plain ZIP of ``contents.json`` and ``.npy`` arrays.

In the JSON, an object has one key, which tells what it stands for: "array", "scalar", "dict",
"tuple", "slice", or the name of a record. Nothing in a file can name code to run.
"""

import dataclasses
import json
import math
import struct
import tokenize
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib import format as npy

from fem.errors import InputError
from fem.exports import File
from fem.files.writing import as_path, replacing

FORMAT, VERSION = "thinwall-fem result", 1
LARGEST_FILE, LARGEST_CONTENTS = 64 * 2**30, 256 * 2**20
"""Bytes."""

_CONTENTS, _KINDS, _PIECE = "contents.json", "biufcU", 2**24
_DAMAGE = (
    zipfile.BadZipFile, struct.error, tokenize.TokenError, ArithmeticError, AttributeError,
    EOFError, LookupError, OSError, RuntimeError, SyntaxError, TypeError, ValueError,
)  # fmt: skip
"""What zipfile, json, numpy and the records' own constructors raise on bytes that are wrong."""


@dataclasses.dataclass(frozen=True)
class Stack:
    """Like arrays, which are written as one without being copied together first."""

    rows: list[np.ndarray]


def write(path: File, contents: Any, records: Mapping[str, type]) -> None:
    """Write nested numbers, text, arrays, containers and the dataclasses in ``records``."""
    encoder = _Encoder(records)
    text = json.dumps({"format": FORMAT, "version": VERSION, "contents": encoder.encode(contents)})
    size = sum(row.nbytes for _, rows in encoder.arrays for row in rows) + len(text)
    if size + 512 * len(encoder.arrays) > LARGEST_FILE or len(text) > LARGEST_CONTENTS:
        raise InputError(
            f"The result takes {size / 2**30:.1f} GiB, and is past the limit for a saved file. "
            "Keep fewer fields with record=, or fewer steps."
        )
    with replacing(path) as draft, zipfile.ZipFile(draft, "w") as archive:
        archive.writestr(zipfile.ZipInfo(_CONTENTS), text)
        for index, (shape, rows) in enumerate(encoder.arrays):
            with archive.open(f"{index}.npy", "w", force_zip64=True) as file:
                header = {"descr": rows[0].dtype.str, "fortran_order": False, "shape": shape}
                npy.write_array_header_1_0(file, header)
                for row in rows:
                    file.write(row.tobytes())


class _Encoder:
    def __init__(self, records: Mapping[str, type]) -> None:
        self._names = {kind: name for name, kind in records.items()}
        self.arrays: list[tuple[tuple[int, ...], list[np.ndarray]]] = []

    def encode(self, value: Any) -> Any:
        if isinstance(value, np.generic) and not isinstance(value, str):
            return {"scalar": self._entry((), [np.asarray(value)])}
        if value is None or isinstance(value, bool | int | float | str):
            return value
        if isinstance(value, np.ndarray):
            return {"array": self._entry(value.shape, [value])}
        if isinstance(value, Stack):
            return {"array": self._entry((len(value.rows), *value.rows[0].shape), value.rows)}
        if isinstance(value, list):
            return [self.encode(item) for item in value]
        if isinstance(value, tuple):
            return {"tuple": [self.encode(item) for item in value]}
        if isinstance(value, slice):
            return {"slice": [int(value.start), int(value.stop)]}
        if isinstance(value, dict) and all(isinstance(key, str) for key in value):
            return {"dict": {key: self.encode(item) for key, item in value.items()}}
        if type(value) not in self._names:
            raise InputError(
                f"Cannot save a {type(value).__name__}: only numbers, arrays and text."
            )
        fields = {f.name: self.encode(getattr(value, f.name)) for f in dataclasses.fields(value)}
        return {self._names[type(value)]: fields}

    def _entry(self, shape: tuple[int, ...], rows: list[np.ndarray]) -> str:
        if rows[0].dtype.kind not in _KINDS:
            raise InputError(
                f"Cannot save an array of {rows[0].dtype}. An element's fields must be numbers."
            )
        self.arrays.append((shape, rows))
        return f"{len(self.arrays) - 1}.npy"


def read(path: File, records: Mapping[str, type], build: Callable[[Any], Any], remedy: str) -> Any:
    """``build(contents)``. Whatever is wrong with the file, in there too, is an ``InputError``."""
    file = as_path(path)
    _check_outside(file, remedy)
    try:
        with zipfile.ZipFile(file) as archive:
            entries = archive.infolist()
            if any(entry.compress_type != zipfile.ZIP_STORED for entry in entries):
                raise ValueError("it was packed again with compression")
            if sum(entry.file_size for entry in entries) > file.stat().st_size:
                raise ValueError("its entries are larger than the file")
            return build(_Decoder(archive, records).decode(_contents(archive, file, remedy)))
    except InputError:
        raise
    except MemoryError:
        raise InputError(f"{file} does not fit in memory. Open it on a larger machine.") from None
    except _DAMAGE as error:
        cause = "its end is missing" if "not a zip file" in str(error) else str(error)[:200]
        raise InputError(f"{file} is truncated or damaged: {cause}. {remedy}") from None


def _check_outside(file: Path, remedy: str) -> None:
    try:
        if not file.is_file():
            raise InputError(f"There is no file {file}. Check the path.")
        size = file.stat().st_size
        with file.open("rb") as stream:
            start = stream.read(30 + len(_CONTENTS))
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}. Check the path.") from None
    if size > LARGEST_FILE:
        raise InputError(
            f"{file} takes {size / 2**30:.1f} GiB, and the limit for a saved result is "
            f"{LARGEST_FILE / 2**30:g} GiB. Check the path."
        )
    if not (b"PK\3\4".startswith(start[:4]) and _CONTENTS.encode().startswith(start[30:])):
        raise _foreign(file)
    if len(start) < 30 + len(_CONTENTS):
        raise InputError(f"{file} is truncated: it has only {size} bytes. {remedy}")


def _foreign(file: Path) -> InputError:
    return InputError(
        f"{file} is not a saved result or a checkpoint of thinwall-fem, or it was changed by "
        "another program. Check the path."
    )


def _contents(archive: zipfile.ZipFile, file: Path, remedy: str) -> Any:
    if archive.getinfo(_CONTENTS).file_size > LARGEST_CONTENTS:
        raise InputError(
            f"The index of {file} is past the limit of {LARGEST_CONTENTS / 2**20:g} MiB. {remedy}"
        )
    top = json.loads(archive.read(_CONTENTS))
    if not isinstance(top, dict) or top.get("format") != FORMAT:
        raise _foreign(file)
    if type(top["version"]) is not int or top["version"] < 1:
        raise ValueError("it has no version")
    if top["version"] > VERSION:
        raise InputError(
            f"{file} has format version {top['version']}, which is newer than the version "
            f"{VERSION} that this release reads. Upgrade thinwall-fem."
        )
    return top["contents"]


class _Decoder:
    def __init__(self, archive: zipfile.ZipFile, records: Mapping[str, type]) -> None:
        self._archive, self._records = archive, records
        self._unread = {entry.filename: entry for entry in archive.infolist()}

    def decode(self, value: Any) -> Any:
        if isinstance(value, list):
            return [self.decode(item) for item in value]
        if not isinstance(value, dict):
            return value
        ((tag, body),) = value.items()
        if tag == "array":
            return self._array(body)
        if tag == "scalar":
            return self._array(body).reshape(())[()]
        if tag == "tuple":
            return tuple(self.decode(body))
        if tag == "slice":
            start, stop = body
            return slice(int(start), int(stop))
        items = {key: self.decode(item) for key, item in body.items()}
        return items if tag == "dict" else self._records[tag](**items)

    def _array(self, name: str) -> np.ndarray:
        # Each entry is read once and is as long as it claims, so the file's size bounds memory.
        entry = self._unread.pop(name)
        with self._archive.open(entry) as file:
            npy.read_magic(file)
            shape, by_columns, dtype = npy.read_array_header_1_0(file)
            size = entry.file_size - file.tell()
            if by_columns or dtype.kind not in _KINDS or math.prod(shape) * dtype.itemsize != size:
                raise ValueError(f"{name} is not the plain array that it claims to be")
            data = np.empty(size, dtype=np.uint8)
            for first in range(0, size, _PIECE):
                data[first : first + _PIECE] = np.frombuffer(file.read(_PIECE), dtype=np.uint8)
        return data.view(dtype).reshape(shape)
