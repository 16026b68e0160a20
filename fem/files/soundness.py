"""Checks that the pieces of a loaded result fit together, so that using it cannot crash."""

import math
from typing import Any

import numpy as np

from fem.buckling_result import Buckling
from fem.element import Skin
from fem.layout import Layout
from fem.names import MOTIONS
from fem.result import Block, CriticalPoint, EndState, Result
from fem.transient_result import TransientResult

_WHOLE, _REAL = int | np.integer, int | float | np.integer | np.floating


def require(holds: Any, what: str) -> None:
    if not holds:
        raise ValueError(f"its {what} cannot be right")


def is_array(value: Any, *shape: int | None, kinds: str = "f") -> bool:
    """Whether ``value`` is an array of this ``shape``, in which None stands for any length."""
    if not isinstance(value, np.ndarray) or value.dtype.kind not in kinds:
        return False
    pairs = zip(shape, value.shape, strict=False)
    return value.ndim == len(shape) and all(wanted in (None, found) for wanted, found in pairs)


def _is_index(value: Any, end: int, *shape: int | None, first: int = 0) -> bool:
    return is_array(value, *shape, kinds="iu") and bool(((value >= first) & (value < end)).all())


def _all(values: Any, kind: Any) -> bool:
    return isinstance(values, list | tuple) and all(isinstance(value, kind) for value in values)


def check_result(result: Result) -> None:
    """Raise ``ValueError`` unless every type, shape and index is as a solver leaves it."""
    layout = result.layout
    _check_layout(layout)
    require(is_array(result.coordinates, layout.node_count, 3), "coordinates")
    require(np.isfinite([result.coordinates.sum(), layout.coordinates.sum()]).all(), "coordinates")
    require(_is_index(result.reaction_slots, len(layout), None), "supports")
    require(_all([result.completed, result.large], bool | np.bool_), "state")
    require(isinstance(result.reason, str) and result.elements == (), "state")
    require(_all(result.blocks, Block) and result.blocks, "elements")
    sizes: list[int] = []
    for block in result.blocks:
        _check_block(block, layout)
        if block.group == len(sizes):
            sizes.append(0)
        require(sizes and block.group == len(sizes) - 1, "groups")
        require(block.rows == slice(sizes[-1], sizes[-1] + len(block.cells)), "groups")
        sizes[-1] = block.rows.stop
    for step in result.steps:
        require(is_array(step.u, len(layout)) and is_array(step.turns, len(layout)), "steps")
        require(is_array(step.reactions, len(result.reaction_slots)), "reactions")
        require(len(step.fields) == len(sizes), "fields")
    require(_all(result.critical_points, CriticalPoint), "critical points")
    for point in result.critical_points:
        require(isinstance(point.kind, str) and isinstance(point.load_factor, _REAL), "path")
        require(_all([point.step, point.negative_eigenvalues], _WHOLE), "path")
        require(0 <= point.step < len(result) and math.isfinite(point.load_factor), "path")
    if result.end_state is not None:
        _check_end_state(result.end_state, len(layout))
    if isinstance(result, TransientResult) and result.steps:
        _check_histories(result)


def _check_layout(layout: Layout) -> None:
    require(isinstance(layout, Layout) and _all(layout.names, str), "DOFs")
    require(layout.names[:6] == MOTIONS and is_array(layout.coordinates, None, 3), "DOFs")
    require(isinstance(layout.node_count, _WHOLE), "nodes")
    require(0 < layout.node_count <= len(layout.coordinates), "nodes")
    require(_is_index(layout.node, len(layout.coordinates), None) and len(layout) > 1, "DOFs")
    require(_is_index(layout.name, len(layout.names), len(layout), first=-1), "DOFs")
    require(is_array(layout.shared, len(layout), kinds="b"), "DOFs")


def _check_block(block: Block, layout: Layout) -> None:
    require(_all([block.kind, block.cell_type, block.description], str), "elements")
    require(_all([block.element, block.group], _WHOLE), "elements")
    require(_all(block.dofs, str) and set(block.dofs) <= set(layout.names), "elements")
    require(_is_index(block.cells, layout.node_count, None, None) and block.cells.size, "cells")
    count, nodes = block.cells.shape
    require(_is_index(block.slots, len(layout), count, None), "cells")
    require(block.slots.shape[1] >= nodes * len(block.dofs) > 0, "cells")
    require(block.up is None or is_array(block.up, 3), "axes")
    if (skin := block.skin) is not None:
        require(isinstance(skin, Skin) and is_array(skin.offsets, count, 2, None, 2, 3), "sections")
        strips = skin.offsets.shape[2]
        require(is_array(skin.thickness, strips, kinds="fiu"), "sections")
        require(all(is_array(v, *skin.offsets.shape) for v in skin.shapes.values()), "sections")
        points = skin.strip_of_point
        require(points is None or _is_index(points, strips, None), "sections")


def _check_end_state(state: EndState, slots: int) -> None:
    require(isinstance(state, EndState) and isinstance(state.signature, str), "end state")
    require(is_array(state.z, None) and is_array(state.q, None), "end state")
    require(is_array(state.turns, slots), "end state")
    require(all(is_array(values, None, None) for values in state.material_states), "end state")
    numbers = [*state.factors.values(), *state.direction.values()]
    require(_all([*numbers, state.load_factor, state.largest_forces], _REAL), "end state")


def _check_histories(result: TransientResult) -> None:
    steps, slots = len(result), len(result.layout)
    require(is_array(result.watch_times, None), "times")
    require(_is_index(result.watch_slots, slots, None), "watched DOFs")
    require(isinstance(result.energy_error, _REAL), "energy")
    times, watched = len(result.watch_times), len(result.watch_slots)
    shapes = {
        "times": (steps,),
        "velocities": (steps, slots),
        "accelerations": (steps, slots),
        "ground": (steps, 3, 3),
        "energies": (steps, 4),
        "peaks": (2, 3, slots),
        "watch_values": (times, 3, watched),
        "watch_ground": (times, 3, 3),
    }
    for name, shape in shapes.items():
        require(is_array(getattr(result, name), *shape), name.replace("_", " "))
    require(is_array(result.end_velocity, None), "end state")


def check_modes(modes: Any) -> None:
    """The same for buckling or vibration modes, whose shapes are still one array."""
    require(isinstance(modes.reference, Result), "modes")
    require(is_array(modes.shapes, None, len(modes.reference.layout)), "modes")
    count = len(modes.shapes)
    if isinstance(modes, Buckling):
        require(is_array(modes.factors, count), "modes")
    else:
        require(is_array(modes.frequencies, count) and is_array(modes.modal_masses, count), "modes")
        require(is_array(modes.participation_factors, count, 3), "modes")
        require(is_array(modes.total_mass, 3), "modes")
