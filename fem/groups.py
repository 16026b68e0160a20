"""Groups: the cells that an analysis evaluates in one call."""

import copy
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fem.arrays import Array, Indices
from fem.derivatives import answer, differenced_tangent, overrides, square, stress_stiffness
from fem.element import Element, Site
from fem.names import ROTATIONS
from fem.part import line_data
from fem.user_code import is_users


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
        if is_users(type(self.element)):  # `stress *= area` must not change what results report.
            for points in self.site.point_sets:
                points.copies = True
        force, tangent = answer(self.element, u, large)
        if tangent is None:
            # At rest the linear strains give the same tangent without the round-off that would
            # hide a mechanism.
            moved = bool(u.any()) or any(p.is_loaded_at_rest for p in self.site.point_sets)
            steps = 1e-7 * scales[self.slots]
            tangent = differenced_tangent(self.element, u, large and moved, steps)
            force = answer(self.element, u, large)[0]
        return force, tangent

    def geometric_stiffness(self, u: Array, scales: Array) -> Array:
        """The element's own stress stiffness, or else one that is derived from ``respond``."""
        if not overrides(self.element, "geometric_stiffness"):
            return stress_stiffness(self.element, self.site, u, scales[self.slots])
        matrices = self.element.geometric_stiffness(u)
        return square(self.element, "geometric_stiffness", matrices, u.shape)


def make_groups(elements: tuple[Element, ...]) -> list[Group]:
    """One group for each element and cell type, or for each batch of like elements."""
    batches: dict[Hashable, list[int]] = {}
    for index, element in enumerate(elements):
        for cell_type in element.cell_types:
            if cell_type in element.part.cells:
                settings = settings_of(element) if element.batched else index
                extras = tuple(element.part.cell_data.get(cell_type, ()))
                batches.setdefault((cell_type, settings, extras), []).append(index)
    return [_group(elements, key[0], indices) for key, indices in batches.items()]  # type: ignore[index]


def _group(elements: tuple[Element, ...], cell_type: str, indices: list[int]) -> Group:
    parts = [elements[index].part for index in indices]
    rows = [part.cells[cell_type] for part in parts]
    data = [
        line_data(part) if cell_type == "line" else part.cell_data.get(cell_type, {})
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


def settings_of(element: Element) -> Hashable:
    """What is equal for two elements that differ only in their parts."""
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
