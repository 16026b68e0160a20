"""Groups: the cells that an analysis evaluates in one call."""

import copy
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fem.arrays import Array, Indices
from fem.element import Element, Site
from fem.errors import InputError
from fem.names import ROTATIONS


@dataclass(eq=False)
class Group:
    """Cells of one type that share one element's settings."""

    element: Element
    """The analysis's own copy."""
    cell_type: str
    cells: Indices
    cell_data: dict[str, Array]
    members: list[tuple[int, slice]]
    """The index of each of the model's elements in the group, with its rows."""
    slots: Indices = field(init=False)
    site: Site = field(init=False)

    @property
    def rotation_columns(self) -> Indices:
        """The columns of rx, ry, rz in ``u`` for each node; none unless it has all three."""
        dofs = self.element.dofs
        if not set(ROTATIONS) <= set(dofs):
            return np.empty((0, 3), dtype=np.intp)
        first = len(dofs) * np.arange(self.cells.shape[1])[:, None]
        return np.add(first, [dofs.index(name) for name in ROTATIONS])

    def respond(self, u: Array, large: bool, scales: Array) -> tuple[Array, Array]:
        """Force and tangent. ``scales`` is the typical size of each slot, for differences."""
        force, tangent = self.element.respond(u, large)
        if np.shape(force) != u.shape:
            raise InputError(
                f"{type(self.element).__name__}.respond gave forces of shape {np.shape(force)}; "
                f"they must have the shape of u, {u.shape}."
            )
        if tangent is None:
            tangent = differenced_tangent(self.element, u, large, 1e-8 * scales[self.slots])
            force = self.element.respond(u, large)[0]
        return force, tangent


def differenced_tangent(element: Element, u: Array, large: bool, steps: Array) -> Array:
    """The tangent by central differences, with one column of all cells at a time."""
    tangent = np.empty((*u.shape, u.shape[1]))
    for column in range(u.shape[1]):
        change = np.zeros_like(u)
        change[:, column] = steps[:, column]
        ahead = np.array(element.respond(u + change, large)[0])
        behind = element.respond(u - change, large)[0]
        tangent[:, :, column] = (ahead - behind) / (2 * steps[:, column, None])
    return tangent


def make_groups(elements: tuple[Element, ...]) -> list[Group]:
    """One group for each element and cell type, or for each batch of like elements."""
    batches: dict[Hashable, list[int]] = {}
    for index, element in enumerate(elements):
        for cell_type in element.cell_types:
            if cell_type in element.part.cells:
                settings = _settings(element) if element.batched else index
                extras = tuple(element.part.cell_data.get(cell_type, ()))
                batches.setdefault((cell_type, settings, extras), []).append(index)
    return [_group(elements, key[0], indices) for key, indices in batches.items()]  # type: ignore[index]


def _group(elements: tuple[Element, ...], cell_type: str, indices: list[int]) -> Group:
    parts = [elements[index].part for index in indices]
    rows = [part.cells[cell_type] for part in parts]
    data = [
        part.line_data() if cell_type == "line" else part.cell_data.get(cell_type, {})
        for part in parts
    ]
    ends = np.cumsum([0, *map(len, rows)]).tolist()
    element = copy.copy(elements[indices[0]])
    element.nodes_per_cell = rows[0].shape[1]
    return Group(
        element,
        cell_type,
        np.concatenate(rows),
        {name: np.concatenate([item[name] for item in data]) for name in data[0]},
        [(index, slice(ends[k], ends[k + 1])) for k, index in enumerate(indices)],
    )


def _settings(element: Element) -> Hashable:
    items = ((name, _key(value)) for name, value in vars(element).items() if name != "part")
    return type(element), *items


def _key(value: Any) -> Hashable:
    if isinstance(value, np.ndarray):
        return value.shape, value.tobytes()
    if isinstance(value, list | tuple):
        return tuple(map(_key, value))
    try:
        hash(value)
    except TypeError:
        return id(value)
    return value
