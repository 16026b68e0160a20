"""What the user gives as a function of x, y, z, read at the material points of the cells."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from elements.shell.cells import QUAD, TRIANGLE, Cell
from fem import InputError
from fem.arrays import Array, called, per_item

Function = Callable[[Array, Array, Array], Any]

# A Fibonacci lattice on the unit square: every point has a ξ and an η of its own.
_LATTICE = (np.outer(np.arange(55), [1, 34]) % 55 + 0.5) / 55
# Round numbers put a jump exactly on a sample, whose side round-off would then choose. A pair of
# samples this far to either side takes half of each.
_NUDGE = 1e-4 * np.array([1.0, 0.618])


def scalars(name: str, given: float | Function, positions: Array) -> Array:
    """``given`` at ``positions`` (..., 3)."""
    values = called(name, given, *np.moveaxis(positions, -1, 0)) if callable(given) else given
    return per_item(name, values, positions.shape[:-1])


def residual_stresses(
    given: Any, cell: Cell, coordinates: Array
) -> tuple[Array, NDArray[np.bool_], Array]:
    """(σx, σy, τxy) at the material points, (n, g, 3); the cells with a jump; the worst stress.

    Where a jump runs through a cell, each point takes the mean over the area it stands for, so
    that a balanced pattern stays balanced on any mesh.
    """
    at_points = _stresses(given, cell.values(cell.points) @ coordinates)
    if not callable(given):
        return at_points, np.zeros(len(at_points), dtype=bool), _worst(at_points)
    means, worst = np.empty_like(at_points), []
    for point, part in enumerate(_parts(cell)):
        places = np.concatenate([part - _NUDGE, part + _NUDGE])
        samples = _stresses(given, cell.values(places) @ coordinates)
        means[:, point] = samples.mean(axis=1)
        worst.append(_worst(samples))
    lost = np.abs(cell.weights @ (means - at_points)).max(axis=1) / cell.weights.sum()
    jumps = lost > 2e-3 * np.abs(means).max()
    return np.where(jumps[:, None, None], means, at_points), jumps, _worst(np.array(worst))


def _worst(stresses: Array) -> Array:
    """The (σx, σy, τxy) of largest von Mises stress."""
    rows = stresses.reshape(-1, 3)
    x, y, xy = rows.T
    return rows[np.argmax(x * x - x * y + y * y + 3 * xy * xy)]


def _stresses(given: Any, positions: Array) -> Array:
    values = (
        called("residual_stress", given, *np.moveaxis(positions, -1, 0))
        if callable(given)
        else given
    )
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
