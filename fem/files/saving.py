"""Results as the contents of an archive, and back.

The names of ``RECORDS`` and of their fields are the format. Whoever renames or removes one must
raise ``archive.VERSION``, translate the older version here, and add a sample file to the tests.
"""

import dataclasses
import itertools
from typing import Any

import numpy as np

from fem.buckling_result import Buckling
from fem.element import Skin
from fem.errors import InputError
from fem.exports import File
from fem.files import archive
from fem.files.archive import Stack
from fem.files.soundness import check_modes, check_result, require
from fem.layout import Layout
from fem.modal_result import ModalResult
from fem.result import Block, CriticalPoint, EndState, Result, Step
from fem.shape import Shape
from fem.transient_result import TransientResult

RECORDS: dict[str, type] = {
    "Result": Result,
    "TransientResult": TransientResult,
    "Buckling": Buckling,
    "ModalResult": ModalResult,
    "Layout": Layout,
    "Block": Block,
    "Skin": Skin,
    "CriticalPoint": CriticalPoint,
    "EndState": EndState,
}
_NUMBERS = {"load_factor": float, "iterations": int, "negative_eigenvalues": int, "residual": float}
_VECTORS = ("u", "turns", "reactions")


def save_result(result: Any, path: File, resume: dict[str, Any] | None = None) -> None:
    """Write ``result``. A checkpoint adds what it needs to ``resume``."""
    archive.write(path, {"result": _packed(result), "resume": resume}, RECORDS)


def load_result(path: File) -> Any:
    """Read what ``result.save`` wrote, or the steps so far of a checkpoint.

    The answer is of the kind that was saved: a result with steps, or buckling or vibration
    modes. It needs neither the model nor the classes of its elements. Files may take 64 GiB.
    """
    return read_saved(path, "Restore it from a copy, or run the analysis again.")[0]


def read_saved(path: File, remedy: str) -> tuple[Any, Any]:
    """The result, and what was given as ``resume``."""
    return archive.read(
        path, RECORDS, lambda contents: (_unpacked(contents["result"]), contents["resume"]), remedy
    )


def _packed(result: Any) -> Any:
    """A copy that holds no elements, and has its steps or shapes in a few large arrays."""
    if isinstance(result, Result):
        runs = [_packed_steps([*run]) for _, run in itertools.groupby(result.steps, _field_shapes)]
        changes: dict[str, Any] = {"elements": (), "steps": runs}
    elif isinstance(result, Buckling | ModalResult):
        shapes = np.array([shape.values for shape in result.shapes])
        changes = {"reference": _packed(result.reference), "shapes": shapes}
    else:
        raise InputError(f"Only the result of an analysis can be saved, not {result!r}.")
    return dataclasses.replace(result, **changes)


def _field_shapes(step: Step) -> list[Any]:
    return [[(name, v.shape, v.dtype) for name, v in group.items()] for group in step.fields]


def _packed_steps(steps: list[Step]) -> dict[str, Any]:
    fields = [
        {name: Stack([step.fields[index][name] for step in steps]) for name in group}
        for index, group in enumerate(steps[0].fields)
    ]
    return {
        **{n: np.array([getattr(s, n) for s in steps], dtype=kind) for n, kind in _NUMBERS.items()},
        **{name: Stack([getattr(step, name) for step in steps]) for name in _VECTORS},
        "fields": fields,
    }


def _unpacked(result: Any) -> Any:
    if isinstance(result, Result):
        runs: list[Any] = result.steps
        result.steps = [step for run in runs for step in _unpacked_steps(run)]
        check_result(result)
        return result
    require(isinstance(result, Buckling | ModalResult), "result")
    reference = _unpacked(result.reference)
    check_modes(result)
    shapes = [Shape(reference.layout, values) for values in result.shapes]
    return dataclasses.replace(result, reference=reference, shapes=shapes)


def _unpacked_steps(run: dict[str, Any]) -> list[Step]:
    columns = [run[name] for name in (*_NUMBERS, *_VECTORS)]
    columns += [values for group in run["fields"] for values in group.values()]
    require(all(isinstance(column, np.ndarray) for column in columns), "steps")
    require(run["load_factor"].ndim == 1 and len({len(c) for c in columns}) == 1, "steps")
    return [
        Step(
            **{name: kind(run[name][k].item()) for name, kind in _NUMBERS.items()},
            **{name: run[name][k] for name in _VECTORS},
            fields=[{name: v[k, ...] for name, v in group.items()} for group in run["fields"]],
        )
        for k in range(len(run["load_factor"]))
    ]
