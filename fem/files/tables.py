"""Histories and member forces as CSV."""

import itertools
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from fem.arrays import Array
from fem.drawing.frames import Frames
from fem.errors import InputError
from fem.exports import File
from fem.files.spreadsheets import as_text, write_csv
from fem.result import MEMBER_FORCES, Result

_MEMBERS = ("line", "line3", "vertex")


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
    write_csv(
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
    found = {name: None for b in blocks for name in frames.end_values(chosen[-1], b)}
    names = [name for name in MEMBER_FORCES if name in found]
    names += [name for name in found if name not in names]
    if not names:
        raise InputError(
            "The result holds no member forces. Leave record= out of the analysis, or name them "
            "in it. For a shell's resultants, pass the shell as element."
        )

    def rows() -> Iterator[Any]:
        for frame, block in itertools.product(chosen, blocks):
            if not (fields := frames.end_values(frame, block)):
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
    write_csv(path, labels + names, rows(), {block.kind for block in blocks})
