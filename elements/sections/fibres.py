"""Fibres: the integration points of a section."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from elements.sections.plate import Plate, ends_of
from fem.arrays import Array, Indices, units

Division = tuple[tuple[int, ...], ...]
"""For each plate, the number of cells in each stretch of its residual stress."""


@dataclass(frozen=True, eq=False)
class Fibres:
    """One entry for each fibre, in the order of the last axis of a beam's stress fields."""

    y: Array
    z: Array
    area: Array
    plate: Indices
    """The index in ``section.plates``."""
    position: Array
    """From 0 to 1 along that plate."""
    depth: Array
    """From its centre line, positive to the left of the way from start to end."""
    residual_stress: Array
    span: Array
    """The positions between which the fibre stands for its plate, (fibres, 2)."""

    def along_plates(self, at_ends: Array) -> Array:
        """The value at each fibre of what varies linearly between ``at_ends`` (plates, 2)."""
        first, last = at_ends[self.plate].T
        return first + (last - first) * self.position


def stretches(plate: Plate) -> Array:
    """The positions between which the plate has area and a linear residual stress."""
    first, last = plate.solid
    inner = [piece[1] for piece in plate.residual if first + 1e-9 < piece[1] < last - 1e-9]
    return np.array([first, *inner, last])


def divide(plates: tuple[Plate, ...], along: int) -> Division:
    """Cells of two fibres, so that each plate as it was given has at least ``along`` fibres."""
    whole: dict[int, float] = {}
    for plate in plates:
        whole[plate.index] = whole.get(plate.index, 0.0) + plate.length - sum(plate.trim)
    shares = (np.diff(stretches(plate)) * plate.length / whole[plate.index] for plate in plates)
    return tuple(tuple(max(1, math.ceil(s * along / 2 - 1e-6)) for s in row) for row in shares)


def gauss_pairs(edges: Array) -> tuple[Array, Array]:
    """Two Gauss points in each cell, and the edges of the half cells that they stand for."""
    middles, halves = (edges[1:] + edges[:-1]) / 2, np.diff(edges) / 2
    points = middles[:, None] + halves[:, None] * np.array([-1.0, 1.0]) / math.sqrt(3)
    return points.ravel(), np.append(np.column_stack([edges[:-1], middles]), edges[-1])


def cell_edges(plate: Plate, counts: tuple[int, ...]) -> Array:
    """The positions that bound the plate's cells."""
    bounds = stretches(plate)
    pairs = zip(itertools.pairwise(bounds), counts, strict=True)
    return np.append(
        np.concatenate([a + (b - a) * np.arange(n) / n for (a, b), n in pairs]), bounds[-1]
    )


def make_fibres(plates: tuple[Plate, ...], division: Division, through: int) -> Fibres:
    """Gauss points of rectangular cells: exact for every elastic constant of the section."""
    across, _ = gauss_pairs(np.linspace(-0.5, 0.5, through // 2 + 1))
    rows = []
    for index, (plate, counts) in enumerate(zip(plates, division, strict=True)):
        positions, bounds = gauss_pairs(cell_edges(plate, counts))
        area = np.diff(bounds) * plate.length * plate.thickness / through
        stress = plate.residual_stress(positions)
        rows.append([0 * area + index, positions, area, stress, bounds[:-1], bounds[1:]])
    owner, position, area, stress, *span = np.repeat(np.hstack(rows), through, axis=1)
    owner = owner.astype(np.intp)
    ends = ends_of(plates)[owner]
    chords = ends[:, 1] - ends[:, 0]
    depth = np.resize(across, len(owner)) * np.array([plate.thickness for plate in plates])[owner]
    normals = units(chords)[:, ::-1] * [-1, 1]
    y, z = (ends[:, 0] + position[:, None] * chords + depth[:, None] * normals).T
    return Fibres(y, z, area, owner, position, depth, stress, np.column_stack(span))
