"""What the user gives as a function of x, y, z, read at the material points of the cells."""

from collections.abc import Callable
from typing import Any

import numpy as np

from elements.shell.cells import QUAD, TRIANGLE, Cell
from fem import InputError
from fem.arrays import Array, per_item

Function = Callable[[Array, Array, Array], Any]

# A Fibonacci lattice on the unit square: every point has a ξ and an η of its own.
_LATTICE = (np.outer(np.arange(55), [1, 34]) % 55 + 0.5) / 55


def scalars(name: str, given: float | Function, positions: Array) -> Array:
    """``given`` at ``positions`` (..., 3)."""
    values = given(*np.moveaxis(positions, -1, 0)) if callable(given) else given
    return per_item(name, values, positions.shape[:-1])


def residual_stresses(given: Any, cell: Cell, coordinates: Array) -> Array:
    """(σx, σy, τxy) at the material points, (n, g, 3).

    Where a jump runs through a cell, each point takes the mean over the area it stands for, so
    that a balanced pattern stays balanced on any mesh.
    """
    at_points = _stresses(given, cell.values(cell.points) @ coordinates)
    if not callable(given):
        return at_points
    means = np.stack(
        [_stresses(given, cell.values(part) @ coordinates).mean(axis=1) for part in _parts(cell)],
        axis=1,
    )
    lost = np.abs(cell.weights @ (means - at_points)).max(axis=1) / cell.weights.sum()
    return np.where((lost > 2e-3 * np.abs(means).max())[:, None, None], means, at_points)


def _stresses(given: Any, positions: Array) -> Array:
    values = given(*np.moveaxis(positions, -1, 0)) if callable(given) else given
    shape = positions.shape[:-1]
    if not isinstance(values, tuple | list) and np.shape(values) != (3, *shape):
        values = values, 0.0, 0.0
    if len(values) != 3:
        raise InputError("residual_stress must give one stress, or the three (σx, σy, τxy).")
    return np.stack([per_item("residual_stress", item, shape) for item in values], axis=-1)


def _parts(cell: Cell) -> list[Array]:
    """Natural points spread evenly over the area that each material point stands for."""
    if cell is TRIANGLE:
        root = np.sqrt(_LATTICE[:, 0])
        return [np.column_stack([root * (1 - _LATTICE[:, 1]), root * _LATTICE[:, 1]])]
    width = 1.0 if cell is QUAD else 5 / 9
    middles = np.sign(cell.points) * (1 - width / 2)
    sizes = np.where(cell.points == 0, 8 / 9, width)
    return [m + size * (_LATTICE - 0.5) for m, size in zip(middles, sizes, strict=True)]
