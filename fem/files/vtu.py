"""VTU files for ParaView, and the PVD file that makes a series of them."""

from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import meshio
import numpy as np

from fem.drawing.patch import Patch
from fem.drawing.scene import Scene
from fem.drawing.stencils import strip_corners
from fem.errors import InputError
from fem.exports import File
from fem.files.writing import as_path, replacing
from fem.geometry import CELL_NODES
from fem.names import MOTIONS, ROTATIONS


def write_vtu(source: Any, path: File, steps: Any) -> Path:
    """A series if ``path`` ends in .pvd or has no suffix; one frame if it ends in .vtu."""
    file, scene = as_path(path), Scene(source, vertices=None)
    frames = scene.frames
    if file.suffix.lower() == ".vtu":
        chosen = frames.indices((0 if frames.are_modes else -1) if steps is None else steps)
        if len(chosen) > 1:
            raise InputError(f'A .vtu file holds one {frames.noun}. Write "{file.stem}.pvd".')
        _write_frame(scene, chosen[0], file)
        return file
    if file.suffix.lower() != ".pvd":
        file = file.with_name(f"{file.name}.pvd")
    entries = []
    for frame in sorted(set(frames.indices(steps))):
        number = frame + frames.are_modes
        name = f"{file.stem}/{frames.noun}_{number:04d}.vtu"
        _write_frame(scene, frame, file.parent / name)
        # ParaView sorts by time, so a load factor that falls again cannot serve as one.
        time = float(frames.values[frame]) if frames.quantity == "time" else number
        entries.append(f'<DataSet timestep="{time}" part="0" file="{_attribute(name)}"/>\n')
    with replacing(file) as draft:
        start = '<?xml version="1.0"?>\n<VTKFile type="Collection" version="0.1">\n<Collection>\n'
        draft.write_text(f"{start}{''.join(entries)}</Collection>\n</VTKFile>\n")
    return file


def _write_frame(scene: Scene, frame: int, file: Path) -> None:
    frames, patches = scene.frames, scene.patches
    u, blocks, first = frames.u(frame), [], 0
    for patch in patches:
        cell_type, local = _cells(patch)
        blocks.append((cell_type, first + patch.spread(local)))
        first += len(patch)
    turns = [
        patch.stencil.weights @ np.stack([patch.nodal(u, dof) for dof in ROTATIONS], axis=-1)
        for patch in patches
    ]
    point_data = {
        "displacement": scene.points(frame) - scene.rest,
        "rotation": np.vstack([turn.reshape(-1, 3) for turn in turns]),
    }
    recorded = {name for patch in patches for name in frames.fields(frame, patch.block.group)}
    for name in scene.names(frame):
        if name not in MOTIONS and (name in recorded or name not in point_data):
            label = f"{name}_field" if name in point_data else _attribute(name)
            point_data[label] = scene.values(name, frame)
    sizes = [len(cells) for _, cells in blocks]
    cell_data = {
        "element": [
            np.repeat(p.elements, n // len(p.cells)) for p, n in zip(patches, sizes, strict=True)
        ],
        "cell": [
            np.repeat(_rows(p), n // len(p.cells)) for p, n in zip(patches, sizes, strict=True)
        ],
        frames.quantity.replace(" ", "_"): [np.full(n, frames.values[frame]) for n in sizes],
    }
    mesh = meshio.Mesh(scene.rest, blocks, point_data=point_data, cell_data=cell_data)
    with replacing(file) as draft:
        meshio.vtu.write(draft, mesh)


def _cells(patch: Patch) -> tuple[str, np.ndarray]:
    """The type and the vertices of the VTU cells that one cell becomes."""
    if patch.skin:
        return "quad", strip_corners(len(patch.skin.thickness), patch.pieces)
    nodes = np.arange(patch.cells.shape[1])
    if patch.block.cell_type in CELL_NODES:
        return patch.block.cell_type, nodes[None]
    return "vertex", nodes[:, None]


def _rows(patch: Patch) -> np.ndarray:
    """Each cell's row in the fields of its element."""
    _, first, inverse = np.unique(patch.elements, return_index=True, return_inverse=True)
    return np.arange(len(patch.cells)) - first[inverse]


def _attribute(text: str) -> str:
    """``text`` for an XML attribute, which meshio writes as it is, in the locale's encoding."""
    printable = "".join(c if c.isprintable() else " " for c in text)
    return escape(printable, {'"': "&quot;"}).encode("ascii", "xmlcharrefreplace").decode()
