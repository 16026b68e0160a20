"""Chooses the reader for a file, and puts the mesh into a model."""

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from scipy.spatial import KDTree

from fem.arrays import norms, point_text
from fem.errors import InputError, warn
from fem.meshes import abaqus, gmsh, nastran, other_formats
from fem.meshes.cells import joined
from fem.meshes.draft import Mesh
from fem.meshes.part import MeshPart
from fem.meshes.source import Source
from fem.meshes.tidying import tidy

if TYPE_CHECKING:
    from fem.geometry import Geometry

_READERS = {"abaqus": abaqus.read, "gmsh": gmsh.read, "nastran": nastran.read}
_SUFFIXES = {
    "abaqus": (".inp",),
    "gmsh": (".msh", ".msh2", ".msh22", ".msh4", ".msh41"),
    "nastran": (".bdf", ".nas", ".fem", ".blk", ".pch", ".dat"),
}
_TECPLOT = re.compile(rb"^[ \t]*(VARIABLES[ \t]*=|ZONE\b)", re.IGNORECASE | re.MULTILINE)


def read_into(
    model: "Geometry", path: str | os.PathLike[str], format: str | None, merge: bool, orient: bool
) -> MeshPart:
    """The work of ``model.read_mesh``. The model changes only once the file is accepted."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"read_mesh needs the path of a file, not {path!r}.")
    source = Source(Path(os.path.expanduser(path)))
    format = _format(source.path) if format is None else str(format).lower()
    format = "abaqus" if format == "calculix" else format
    draft = _READERS[format](source) if format in _READERS else other_formats.read(source, format)
    mesh = draft.resolve()
    tidy(mesh, source, lines_are_beams=format == "abaqus", orient=orient)

    cells = [block.rows for kind, block in mesh.blocks.items() if kind != "vertex"]
    used = np.zeros(len(mesh.points), dtype=bool)
    used[joined([rows.ravel() for rows in cells])] = True
    sides = np.concatenate([norms(mesh.points[r[:, 0]] - mesh.points[r[:, -1]]) for r in cells])
    spacing = float(sides[sides > 0].min(initial=np.inf))
    _note_seams(mesh, used, spacing, source)
    if source.guessed_encoding and not all(name.isascii() for name in mesh.sets):
        source.notes.append("The file is not UTF-8, so set names are read as Windows-1252.")
    if summary := source.summary():
        warn(summary)

    ids = np.empty(len(used), dtype=np.intp)
    ids[used] = model._nodes.add(mesh.points[used], merge, spacing, apart=True)
    ids[~used] = model._nodes.add_loose(mesh.points[~used])
    return MeshPart.of(mesh, ids, model)


def _format(path: Path) -> str:
    """By the suffix, and by the content where two formats share one. Empty leaves it to meshio."""
    suffix = path.suffix.lower()
    name = next((name for name, suffixes in _SUFFIXES.items() if suffix in suffixes), "")
    if suffix in (".msh", ".dat") and os.path.isfile(path) and os.access(path, os.R_OK):
        with path.open("rb") as file:
            head = file.read(4096)
        if suffix == ".msh" and head.lstrip().startswith(b"("):
            return "ansys"
        if suffix == ".dat" and _TECPLOT.search(head):
            return "tecplot"
    return name


def _note_seams(mesh: Mesh, used: np.ndarray, spacing: float, source: Source) -> None:
    """Coincident nodes may be a slit, or surfaces that the mesher failed to join."""
    points = mesh.points[used]
    # Exact copies go first: a tree cannot divide them, and would search them all for each.
    places, copies = np.unique(points, axis=0, return_counts=True)
    reach = min(1e-6 * float(norms(np.ptp(points, axis=0))), 0.1 * spacing)
    near = KDTree(places).query(places, k=2, distance_upper_bound=reach)[0][:, 1] < np.inf
    doubled = near | (copies > 1)
    if doubled.any():
        source.notes.append(
            f"Nodes ({copies[doubled].sum()}) coincide with others and stay apart as in the "
            f"file, the first at {point_text(places[np.argmax(doubled)])}."
        )
