"""A script that reads one file with meshio, and writes its arrays to standard output.

It imports nothing of the project, so that it starts quickly.
"""

import builtins
import codecs
import contextlib
import io
import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

MEMORY = 4 * 2**30
# Cell data whose whole numbers stand for groups.
_GROUP_DATA = (
    "medit:ref",
    "su2:tag",
    "avsucd:material",
    "netgen:index",
    "ugrid:ref",
    "obj:group_ids",
    "gmsh:physical",
    "CellEntityIds",
)


class Refusal(Exception):
    """A message for the user."""


def arrays_of(path: str, format: str, limits: list[int]) -> dict[str, Any]:
    """The mesh as plain arrays, with a JSON table of ``contents`` or the error."""
    remarks = io.StringIO()
    try:
        with contextlib.redirect_stdout(remarks), contextlib.redirect_stderr(remarks):
            mesh = _read(path, format)
        arrays, contents = _flatten(mesh, limits)
        return arrays | {"contents": json.dumps(contents | {"remarks": _brief(remarks.getvalue())})}
    except Refusal as error:
        message = str(error)
    except ModuleNotFoundError as error:
        message = f"meshio needs a further package for this format: pip install {error.name}."
    except MemoryError:
        message = f"Reading passes the limit of {MEMORY >> 30} GiB. The file may be damaged."
    except (Exception, SystemExit) as error:
        cause = remarks.getvalue() if isinstance(error, SystemExit) else repr(error)
        message = f"meshio cannot read the file ({_brief(cause)}). Export it again."
    return {"contents": json.dumps({"error": message})}


def _brief(text: str) -> str:
    return " ".join(text.split())[:300]


def _read(path: str, format: str) -> Any:
    import meshio

    known = meshio.extension_to_filetypes
    suffixes = [suffix for suffix in known if Path(path).name.lower().endswith(suffix)]
    names = {name for names in known.values() for name in names} - {"svg"}
    format = format or (known[max(suffixes, key=len)][0] if suffixes else "")
    if format not in names:
        raise Refusal(f"The format is unknown. Give format=, one of {', '.join(sorted(names))}.")
    return meshio.read(path, format)


def _flatten(mesh: Any, limits: list[int]) -> tuple[dict[str, Any], dict[str, Any]]:
    sizes = [len(block) for block in mesh.cells]
    sets = [(name, kind, np.ravel(keys).astype(int)) for name, kind, keys in _sets(mesh, sizes)]
    counts = len(mesh.points), sum(sizes), sum(len(keys) for _, _, keys in sets)
    for what, count, limit in zip(
        ("nodes", "elements", "set members"), counts, limits, strict=True
    ):
        if count > limit:
            raise Refusal(f"The mesh passes the limit of {limit:,} {what}. Export less of it.")
    points = np.zeros((len(mesh.points), 3))
    if len(points):
        given = np.asarray(mesh.points)[:, :3]  # OBJ files may add a colour.
        points[:, : given.shape[1]] = given
    blocks = [block for block in mesh.cells if len(block)]
    arrays = {"points": points} | {f"set{k}": keys for k, (_, _, keys) in enumerate(sets)}
    for index, block in enumerate(blocks):
        rows = [[0]] if block.type.startswith("polyhedron") else block.data
        arrays[f"cells{index}"] = np.asarray(rows).astype(np.int64).reshape(len(rows), -1)
    tags = (*_GROUP_DATA, "point_tags", "cell_tags", "facet_normals", "obj:vn", "obj:vt")
    return arrays, {
        "types": [block.type for block in blocks],
        "sets": [(str(name), kind) for name, kind, _ in sets],
        "data": [f"data {name}" for name in mesh.point_data | mesh.cell_data if name not in tags],
    }


def _sets(mesh: Any, sizes: list[int]) -> Iterator[tuple[str, str, Any]]:
    """Name, kind and members of each set. Cells are counted through all blocks."""
    starts = np.cumsum([0, *sizes])
    for name, nodes in mesh.point_sets.items():
        yield name, "nodes", nodes
    for name, blocks in mesh.cell_sets.items():
        for start, rows in zip(starts, blocks, strict=False):
            if rows is not None:
                yield name, "cells", start + np.asarray(rows, dtype=int)
    data = {
        name: np.concatenate(blocks)
        for name, blocks in mesh.cell_data.items()
        if name in (*_GROUP_DATA, "cell_tags") and sizes
    }
    for name in _GROUP_DATA:
        if name in data and len(tags := np.unique(data[name])) > 1:
            yield from (
                (f"group {tag}", "cells", np.flatnonzero(data[name] == tag)) for tag in tags
            )
    # MED gives each node and cell a family, and each family the names of its groups.
    for kind, key, values in (
        ("nodes", "point_tags", mesh.point_data),
        ("cells", "cell_tags", data),
    ):
        for tag, names in getattr(mesh, key, {}).items() if key in values else ():
            yield from ((name, kind, np.flatnonzero(values[key] == tag)) for name in names)


class _Finite:
    """Stops the readers that wait for a line which a truncated file does not have."""

    _ends = 0

    def readline(self, *size: int) -> Any:
        return self._counted(super().readline(*size))  # type: ignore[misc]

    def read(self, *size: int) -> Any:
        return self._counted(super().read(*size))  # type: ignore[misc]

    def _counted(self, data: Any) -> Any:
        self._ends = 0 if data else self._ends + 1
        if self._ends > 1000:
            raise EOFError("the file is cut short")
        return data


class _FiniteBytes(_Finite, io.BufferedReader):  # type: ignore[misc]
    pass


class _FiniteText(_Finite, io.TextIOWrapper):  # type: ignore[misc]
    pass


def _unmarked(file: Any) -> Any:
    """``file`` in plain UTF-8. Behind a byte-order mark, meshio would miss an OBJ's first node."""
    if not file.peek(3).startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return file
    with file:
        data = file.read()
    text = data.decode("utf-8-sig" if data.startswith(codecs.BOM_UTF8) else "utf-16", "replace")
    copy = tempfile.TemporaryFile()  # noqa: SIM115 (numpy needs a real file, which meshio closes)
    copy.write(text.encode())
    copy.seek(0)
    return copy


def _guard_process() -> None:
    plain_open = builtins.open

    def finite_open(file: Any, mode: str = "r", *args: Any, **options: Any) -> Any:
        if mode not in ("r", "rb") or args or options:
            return plain_open(file, mode, *args, **options)
        if mode == "rb":
            return _FiniteBytes(io.FileIO(file))
        return _FiniteText(_unmarked(plain_open(file, "rb")), encoding="utf-8", errors="replace")

    builtins.open = finite_open
    with contextlib.suppress(ImportError, ValueError, OSError):  # Not every system has the limit.
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))


if __name__ == "__main__":
    _guard_process()
    archive = io.BytesIO()
    np.savez(archive, **arrays_of(sys.argv[1], sys.argv[2], [int(n) for n in sys.argv[3:]]))
    sys.stdout.buffer.write(archive.getvalue())
