"""Brings a file's cells into the forms that elements take, and notes what changed."""

import numpy as np

from fem.arrays import Indices
from fem.meshes import normals
from fem.meshes.cells import HALVES, QUARTERS, SIDES, end_keys, first_alike, joined, sides
from fem.meshes.draft import Block, Mesh
from fem.meshes.source import Source


def tidy(mesh: Mesh, source: Source, *, lines_are_beams: bool, orient: bool) -> None:
    """Change ``mesh`` in place. ``lines_are_beams`` is for formats that have no edge cells."""
    blocks = mesh.blocks
    if "quad" in blocks:
        _collapsed_quads_to_triangles(blocks)
    for kind, block in blocks.items():
        _check_cells(kind, block, source)
    if "triangle6" in blocks:
        source.notes.append(
            f"Six-node triangles ({len(blocks['triangle6'].keys)}) are divided into four "
            "three-node ones each, which are stiffer."
        )
        _move(blocks, "triangle6", "triangle", blocks["triangle6"].divided(QUARTERS))
    _divide_lines(mesh, lines_are_beams)
    surfaces = {kind: block.rows for kind, block in blocks.items() if kind in SIDES}
    if orient and surfaces:
        turned, clashing = normals.orient(mesh.points, surfaces)
        if turned:
            source.notes.append(
                f"Cells ({turned}) are turned over to agree with the normals of their "
                "neighbours, which reverses a pressure on them; orient=False keeps them."
            )
        if clashing:
            source.notes.append("A surface is one-sided, so its normals cannot all agree.")


def _move(
    blocks: dict[str, Block], old: str, new: str, moved: Block, kept: Block | None = None
) -> None:
    del blocks[old]
    if kept is not None and len(kept.keys):
        blocks[old] = kept
    if len(moved.keys):
        blocks[new] = Block.join([blocks[new], moved]) if new in blocks else moved


def _collapsed_quads_to_triangles(blocks: dict[str, Block]) -> None:
    quads = blocks["quad"]
    corners = quads.rows != np.roll(quads.rows, -1, axis=1)
    collapsed = corners.sum(axis=1) == 3
    if collapsed.any():
        triangles = quads[collapsed]
        triangles.rows = triangles.rows[corners[collapsed]].reshape(-1, 3)
        _move(blocks, "quad", "triangle", triangles, quads[~collapsed])


def _check_cells(kind: str, block: Block, source: Source) -> None:
    repeated = (np.diff(np.sort(block.rows, axis=1), axis=1) == 0).any(axis=1)
    if repeated.any():
        raise source.error(
            block.places[np.argmax(repeated)], "The element uses a node twice. Mesh it again."
        )
    doubles = first_alike(block.rows) != np.arange(len(block.rows))
    if kind != "vertex" and doubles.any():
        source.notes.append(
            f"Elements ({doubles.sum()}) lie on the same nodes as others and are kept, the first "
            f"at {source.where(block.places[np.argmax(doubles)])}."
        )


def _divide_lines(mesh: Mesh, lines_are_beams: bool) -> None:
    """Halve three-node lines, but for edges of curved quads, whose loads need all three nodes."""
    quads = [kind for kind in ("quad8", "quad9") if kind in mesh.blocks]
    curved = joined([end_keys(sides(kind, mesh.blocks[kind].rows)) for kind in quads])

    def on_quads(rows: Indices) -> np.ndarray:
        return np.isin(end_keys(rows), curved)

    if lines := mesh.blocks.get("line3"):
        edges = on_quads(lines.rows) & (not lines_are_beams)
        _move(mesh.blocks, "line3", "line", lines[~edges].divided(HALVES), lines[edges])
    for named in mesh.sets.values():
        if (rows := named.sides.get("line3")) is not None:
            edges = on_quads(rows)
            halves = [rows[~edges][:, HALVES].reshape(-1, 2)]
            halves += [named.sides["line"]] if "line" in named.sides else []
            named.sides = {"line3": rows[edges], "line": np.concatenate(halves)}
