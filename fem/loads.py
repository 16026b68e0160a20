"""The kinds of load that a model holds. Each knows how to add itself to a load case."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from fem.arrays import Array, Indices, called, norms, per_item
from fem.errors import InputError, warn
from fem.load_case import LoadCase
from fem.names import MOTIONS, TRANSLATIONS


class Load(Protocol):
    @property
    def case(self) -> str: ...

    def apply(self, target: LoadCase) -> None: ...


@dataclass(frozen=True)
class NodalLoad:
    """``values`` by DOF name on each of ``nodes``, the forces acting at ``offset``."""

    case: str
    nodes: Indices
    values: dict[str, Array]
    offset: Array | None

    def apply(self, target: LoadCase) -> None:
        for dof, values in self.values.items():
            target.add_nodal(self.nodes, dof, values)
        nothing = np.zeros(len(self.nodes))
        force = np.column_stack([self.values.get(dof, nothing) for dof in TRANSLATIONS])
        if force.any():
            offset = np.zeros_like(force) if self.offset is None else self.offset
            target.add_offset(self.nodes, force, offset)


@dataclass(frozen=True)
class LineLoad:
    """Six components of ``intensity`` per length on line cells, the force acting at ``offset``."""

    case: str
    cells: dict[str, Indices]
    intensity: Array
    offset: Array

    def apply(self, target: LoadCase) -> None:
        for cell_type, cells in self.cells.items():
            if cell_type == "line":
                cells = target.add_to_members(cells, self.intensity, self.offset)
            if len(cells):
                shares = _lagrange_shares(target.coordinates[cells]).ravel()
                values = {dof: shares * q for dof, q in zip(MOTIONS, self.intensity, strict=True)}
                offsets = np.tile(self.offset, (cells.size, 1))
                NodalLoad(self.case, cells.ravel(), values, offsets).apply(target)


def _lagrange_shares(points: Array) -> Array:
    """The length that each node of two- or three-node lines stands for."""
    if points.shape[1] == 2:
        return np.repeat(norms(points[:, 1] - points[:, 0])[:, None] / 2, 2, axis=1)
    s, weights = np.polynomial.legendre.leggauss(4)
    shapes = np.column_stack([s * (s - 1) / 2, s * (s + 1) / 2, 1 - s**2])
    slopes = np.column_stack([s - 0.5, s + 0.5, -2 * s])
    return (norms(slopes @ points) * weights) @ shapes


@dataclass(frozen=True)
class Pressure:
    """A pressure on surface ``cells``: a number, or a function of x, y, z as drawn."""

    case: str
    cells: dict[str, Indices]
    value: float | Callable[[Array, Array, Array], Any]
    follows: bool

    def apply(self, target: LoadCase) -> None:
        for cell_type, cells in self.cells.items():
            waiting = _cell_keys(cells)
            for index, group in enumerate(target.groups):
                if group.cell_type != cell_type:
                    continue
                keys = _cell_keys(group.cells)
                loaded = np.isin(keys, waiting)
                if loaded.any():
                    points = np.moveaxis(group.site.perfect, -1, 0)
                    given = self.value
                    if callable(given):
                        given = called("The pressure", given, *points)
                    values = per_item("The pressure", given, group.cells.shape) * loaded[:, None]
                    target.add_to_group(index, group.element.pressure_load(values, self.follows))
                    waiting = waiting[~np.isin(waiting, keys)]
            if len(waiting):
                raise InputError(
                    f"A pressure acts on {len(waiting)} {cell_type} cells that have no element. "
                    "Add a Shell on that part."
                )


def _cell_keys(cells: Indices) -> np.ndarray:
    """One comparable item for each cell, whatever the order of its nodes."""
    rows = np.ascontiguousarray(np.sort(cells, axis=1), dtype=np.int64)
    return rows.view(f"V{8 * rows.shape[1]}").ravel()


@dataclass(frozen=True)
class Gravity:
    """A uniform ``acceleration`` of all mass."""

    case: str
    acceleration: Array

    def apply(self, target: LoadCase) -> None:
        weights = [group.element.body_load(self.acceleration) for group in target.groups]
        if self.acceleration.any() and not any(weight.force.any() for weight in weights):
            raise InputError("Gravity acts on no mass. Give the laws a density=.")
        heavy = {
            bool(weight.force.any()): group
            for group, weight in zip(target.groups, weights, strict=True)
            if group.cell_type != "vertex" and not group.element.borrows_dofs
        }
        if len(heavy) == 2:
            warn(
                f"Gravity passes over {heavy[False].element!r}, which has no mass although other "
                "members do. Give its law a density=; a tiny one if it is meant to be weightless."
            )
        for index, weight in enumerate(weights):
            target.add_to_group(index, weight)
