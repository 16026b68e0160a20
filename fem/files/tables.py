"""Histories and member forces as CSV."""

import csv
import itertools
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from fem.arrays import Array
from fem.drawing.frames import Frames
from fem.errors import InputError
from fem.exports import File
from fem.files.writing import replacing
from fem.result import MEMBER_FORCES, Block, Result

_MEMBERS = ("line", "line3", "vertex")


def as_text(label: Any) -> str:
    """``label`` with an apostrophe before it if a spreadsheet would take it for a formula."""
    text = str(label)
    is_formula = text.lstrip().startswith((*"=+-@", *"＝＋－＠")) or text.startswith(("\t", "\r"))
    return f"'{text}" if is_formula else text


def _write(path: File, labels: list[str], rows: Iterable[Any], texts: Iterable[str] = ()) -> None:
    # Excel reads UTF-8 only after a byte-order mark, which other programs are better without.
    encoding = "utf-8" if "".join([*labels, *texts]).isascii() else "utf-8-sig"
    with replacing(path) as draft, draft.open("w", newline="", encoding=encoding) as file:
        csv.writer(file).writerows(itertools.chain([map(as_text, labels)], rows))


def write_histories(source: Any, path: File, columns: Mapping[str, Any] | None) -> None:
    frames = Frames(source)
    if columns is None:
        columns = _usual_columns(frames)
    if not isinstance(columns, Mapping):
        raise InputError('columns maps labels to arrays, as in {"sag": result.history(n, "uz")}.')
    given = [_column(label, values) for label, values in columns.items()]
    numbers, values = np.arange(len(frames)) + frames.are_modes, frames.values
    watched = getattr(source, "watch_times", ())
    if given and all(len(column) == len(watched) != len(frames) for column in given):
        numbers, values = np.arange(len(watched)), watched
    for label, column in zip(columns, given, strict=True):
        if len(column) != len(values):
            raise InputError(
                f"The column {label!r} has {len(column)} values, but the result has "
                f"{len(values)} {frames.noun}s. Give one value for each."
            )
    labels = [frames.noun, frames.quantity.replace(" ", "_"), *map(str, columns)]
    _write(
        path, labels, zip(*(np.asarray(c).tolist() for c in (numbers, values, *given)), strict=True)
    )


def _usual_columns(frames: Frames) -> dict[str, Array]:
    source = frames.source
    if frames.quantity == "frequency":
        masses = zip("xyz", source.participating_mass.T, strict=True)
        return {"period": source.periods} | {f"participating_mass_{a}": m for a, m in masses}
    if frames.are_modes:
        return {}
    node, dof = frames.pick(None, None)
    return {f"{dof} of node {node}": source.history(node, dof)}


def _column(label: str, values: Any) -> np.ndarray:
    try:
        column = np.asarray(values)
    except ValueError:
        column = np.empty(())
    if column.ndim != 1 or column.dtype.kind not in "biuf":
        raise InputError(
            f'The column {label!r} must be a list of numbers, such as result.history(node, "uz").'
        )
    return column


def write_forces(result: Result, path: File, element: Any, steps: Any) -> None:
    frames = Frames(result)
    chosen = frames.indices(steps)
    blocks = [b for b in result.blocks if b.cell_type in _MEMBERS]
    blocks = blocks if element is None else result._blocks(element)
    found = {name: None for b in blocks for name in _end_values(frames, b, chosen[-1])}
    names = [name for name in MEMBER_FORCES if name in found]
    names += [name for name in found if name not in names]
    if not names:
        raise InputError(
            "The result holds no member forces. Leave record= out of the analysis, or name them "
            "in it. For a shell's resultants, pass the shell as element."
        )

    def rows() -> Iterator[Any]:
        for frame, block in itertools.product(chosen, blocks):
            if not (fields := _end_values(frames, block, frame)):
                continue
            nodes, (count, each) = block.cells.ravel(), block.cells.shape
            fixed = frame, float(frames.values[frame]), block.element, as_text(block.kind)
            places = np.repeat(np.arange(count), each), nodes, *result.layout.coordinates[nodes].T
            yield from zip(
                *map(itertools.repeat, fixed),
                *(column.tolist() for column in places),
                *(fields[n].ravel().tolist() if n in fields else [""] * len(nodes) for n in names),
                strict=False,
            )

    labels = ["step", frames.quantity.replace(" ", "_"), "element", "class", "cell", "node", *"xyz"]
    _write(path, labels + names, rows(), {block.kind for block in blocks})


def _end_values(frames: Frames, block: Block, frame: int) -> dict[str, Array]:
    """The fields with a number for each node of a cell, or one for the whole cell."""
    fields, (count, each) = frames.fields(frame, block.group), block.cells.shape
    return {
        name: np.broadcast_to(values[block.rows].reshape(count, -1), (count, each))
        for name, values in fields.items()
        if values.ndim and values.shape[1:] in ((), (each,)) and values.dtype.kind in "biuf"
        if len(values[block.rows]) == count
    }
