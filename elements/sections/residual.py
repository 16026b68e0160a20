"""Residual stress patterns, and their balancing.

A wall is a straight run of plates between junctions or free edges. A pattern gives the stress
along each wall in linear pieces, from whether each of its ends is a junction.
"""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from elements.sections.constants import coarse_fibres, solve_torsion
from elements.sections.fibres import cell_edges, divide, gauss_pairs
from elements.sections.plate import Plate, cross, ends_of, joints
from fem import InputError, arrays
from fem.arrays import Array, units

Table = list[tuple[float, float]]
"""(position, stress) with rising positions; a position given twice is a jump."""


@dataclass(frozen=True)
class _Wall:
    """The wall of one plate, in that plate's positions."""

    first: float
    last: float
    joined: tuple[bool, bool]


def _walls(plates: tuple[Plate, ...]) -> list[_Wall]:
    numbers, along = joints(plates), units(np.diff(ends_of(plates), axis=1)[:, 0])

    def reach(index: int, side: int) -> tuple[float, bool]:
        """How far the wall's area runs on past that end, and whether a junction ends it."""
        distance = 0.0
        while True:
            others = [(k, s) for k, s in np.argwhere(numbers == numbers[index, side]) if k != index]
            if len(others) != 1 or abs(cross(along[index], along[others[0][0]])) > 1e-3:
                return distance - plates[index].trim[side], bool(others)
            index, side = others[0][0], 1 - others[0][1]
            distance += plates[index].length

    walls = []
    for index, plate in enumerate(plates):
        (before, start), (after, end) = reach(index, 0), reach(index, 1)
        walls.append(_Wall(-before / plate.length, 1 + after / plate.length, (start, end)))
    if not any(any(wall.joined) for wall in walls):
        raise InputError(
            "That pattern starts from the junctions of plates, and this section has none. "
            "Give the stress as a function of y and z."
        )
    return walls


def _on_plate(plate: Plate, table: Table, first: float = 0.0, last: float = 1.0) -> Plate:
    """``plate`` with a ``table`` whose positions 0 and 1 lie at its own ``first`` and ``last``."""
    pieces = []
    placed = [(first + (last - first) * position, stress) for position, stress in table]
    for (a, low), (b, high) in itertools.pairwise(placed):
        start, end = max(a, 0.0), min(b, 1.0)
        if end - start > 1e-9:
            at_start, at_end = np.interp([start, end], [a, b], [low, high]).tolist()
            pieces.append((start, end, at_start, at_end))
    return replace(plate, residual=tuple(pieces))


def rolled(plates: tuple[Plate, ...], compression: float, tension: float) -> tuple[Plate, ...]:
    """Linear from tension at junctions to compression at free edges and midway between.

    That would only bend an angle, so its heel is in compression too, and mid-leg in tension.
    """
    found, walls = [], _walls(plates)
    free_edges = np.count_nonzero(np.bincount(joints(plates).ravel()) == 1)
    is_angle = free_edges == 2 and not any(all(wall.joined) for wall in walls)
    for plate, wall in zip(plates, walls, strict=True):
        start, end = (tension if joined else -compression for joined in wall.joined)
        middle = [(0.5, -compression)] if all(wall.joined) else []
        if is_angle:
            start, middle, end = -compression, [(0.5, tension)], -compression
        found.append(_on_plate(plate, [(0, start), *middle, (1, end)], wall.first, wall.last))
    return tuple(found)


def lehigh(plates: tuple[Plate, ...], compression: float) -> tuple[Plate, ...]:
    """Linear from compression at free edges to the even tension between junctions."""
    walls, fibres = _walls(plates), coarse_fibres(plates)
    free = fibres.area @ np.array([not all(wall.joined) for wall in walls])[fibres.plate]
    tension = compression * free / (2 * fibres.area.sum() - free)
    tables = ([(k, tension if w.joined[k] else -compression) for k in (0, 1)] for w in walls)
    return tuple(
        _on_plate(plate, list(table), wall.first, wall.last)
        for plate, wall, table in zip(plates, walls, tables, strict=True)
    )


def welded(plates: tuple[Plate, ...], compression: float, tension: float) -> tuple[Plate, ...]:
    """Blocks of tension at junctions, as wide as gives that largest compression elsewhere.

    Welds on one side bend a section, so its compression is uneven and its blocks are narrower.
    """
    if not compression:
        return tuple(replace(plate, residual=()) for plate in plates)
    walls, omega = _walls(plates), solve_torsion(plates, coarse_fibres(plates)).omega
    mean = compression
    for _ in range(50):
        found = balanced(_blocks(plates, walls, mean, tension), omega, keeps_tension=True)[0]
        largest = -min(min(piece[2:]) for plate in found for piece in plate.residual)
        if abs(largest - compression) < 1e-9 * compression:
            break
        mean *= compression / largest
    return found


def _blocks(
    plates: tuple[Plate, ...], walls: list[_Wall], compression: float, tension: float
) -> tuple[Plate, ...]:
    found = []
    for plate, wall in zip(plates, walls, strict=True):
        width = compression / (compression + tension) / max(sum(wall.joined), 1)
        near, far = width * wall.joined[0], 1 - width * wall.joined[1]
        table = [(0.0, tension), (near, tension), (near, -compression)]
        table += [(far, -compression), (far, tension), (1.0, tension)]
        found.append(_on_plate(plate, table, wall.first, wall.last))
    return tuple(found)


def sampled(
    plates: tuple[Plate, ...], stress: Callable[[Array, Array], Any], along: int
) -> tuple[Plate, ...]:
    """A function of y and z, as the lines through its values at the fibres of each cell."""
    bare = tuple(replace(plate, residual=()) for plate in plates)
    found = []
    for plate, counts in zip(bare, divide(bare, along), strict=True):
        edges = cell_edges(plate, counts)
        y, z = plate.points(gauss_pairs(edges)[0]).T
        values = arrays.called("The residual stress function", stress, y, z)
        low, high = arrays.per_item("The residual stress", values, y.shape).reshape(-1, 2).T
        mean, rise = (low + high) / 2, (high - low) * np.sqrt(3) / 2
        pieces = np.column_stack([edges[:-1], edges[1:], mean - rise, mean + rise])
        found.append(replace(plate, residual=tuple(map(tuple, pieces.tolist()))))
    return tuple(found)


def tabulated(plates: tuple[Plate, ...], tables: Sequence[Any]) -> tuple[Plate, ...]:
    """One table of (position, stress) for each plate as it was given."""
    if len(tables) != plates[-1].index + 1:
        raise InputError(
            f"Give one residual stress table for each of {plates[-1].index + 1} plates."
        )
    found = []
    for index, group in itertools.groupby(plates, lambda plate: plate.index):
        table, pieces = arrays.finite("A residual stress table", tables[index]), list(group)
        is_table = table.ndim == 2 and table.shape[1] == 2 and (np.diff(table[:, 0]) >= 0).all()
        if not is_table or table[0, 0] != 0 or table[-1, 0] != 1:
            raise InputError(
                f"The table of plate {index} must be rows of (position, stress), with positions "
                "that rise from 0 to 1."
            )
        reach = np.cumsum([0.0, *(piece.length for piece in pieces)])
        for piece, before in zip(pieces, reach, strict=False):
            span = -before / piece.length, (reach[-1] - before) / piece.length
            found.append(_on_plate(piece, table.tolist(), *span))
    return tuple(found)


def balanced(
    plates: tuple[Plate, ...], omega: Array, keeps_tension: bool
) -> tuple[tuple[Plate, ...], float]:
    """The plates free of force, moments and bimoment; and the change over the largest stress.

    The least change is a sum of 1, y, z and ω. It can spare the pieces in tension.
    """
    fibres, ends = coarse_fibres(plates), ends_of(plates)
    centred = ends - ends.mean(axis=(0, 1))
    size = np.abs(centred).max()
    shapes = np.dstack([np.ones_like(omega), centred / size, omega / size**2])
    basis = np.column_stack([fibres.along_plates(shapes[..., k]) for k in range(4)])
    adjustable = fibres.area * (~(fibres.residual_stress > 0) if keeps_tension else 1.0)
    resultants = basis.T @ (fibres.area * fibres.residual_stress)
    change = -shapes @ np.linalg.lstsq(basis.T * adjustable @ basis, resultants, rcond=1e-12)[0]
    found = []
    for plate, (start, end) in zip(plates, change.tolist(), strict=True):
        pieces = tuple(
            (a, b, low, high)
            if keeps_tension and low > 0
            else (a, b, low + start + (end - start) * a, high + start + (end - start) * b)
            for a, b, low, high in plate.residual
        )
        found.append(replace(plate, residual=pieces))
    largest = np.abs(fibres.residual_stress).max()
    return tuple(found), float(np.abs(change).max() / largest) if largest else 0.0
