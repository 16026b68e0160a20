"""Builders of flat, cylindrical and corrugated panels.

Each is a surface part with u along its length, and is drawn from ``origin`` in ``axes`` (three
rows x, y, z; global by default). The local x of a shell on it runs along the length.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fem import InputError, Model, Part, arrays
from fem.arrays import Array
from fem.geometry import xyz

Map = Callable[[Array, Array], Any]


def flat_panel(
    model: Model,
    length: float,
    width: float,
    nu: int,
    nv: int,
    cell: str = "quad9",
    *,
    origin: ArrayLike = (0, 0, 0),
    axes: ArrayLike | None = None,
) -> Part:
    """A rectangle of ``nu`` x ``nv`` cells, ``length`` along x and ``width`` along y."""
    a, b = arrays.positive("length", length), arrays.positive("width", width)
    return _placed(model, lambda u, v: (a * u, b * v, 0), (nu, nv, cell), origin, axes)


def cylindrical_panel(
    model: Model,
    length: float,
    width: float,
    radius: float,
    nu: int,
    nv: int,
    cell: str = "quad9",
    *,
    curved: str = "width",
    origin: ArrayLike = (0, 0, 0),
    axes: ArrayLike | None = None,
) -> Part:
    """A ``flat_panel`` whose "width" or "length" is bent into an arc that bulges towards z.

    Both are measured along the surface. The straight edges lie in z = 0.
    """
    sizes = arrays.positive("length", length), arrays.positive("width", width)
    along = arrays.one_of("curved side", curved, ("length", "width")) == "length"
    half = sizes[not along] / arrays.positive("radius", radius) / 2
    if half > np.pi * (1 + 1e-9):
        raise InputError(f"The {curved} is more than a full circle of radius {radius:g}.")

    def position(u: Array, v: Array) -> Any:
        angle = half * (2 * (u if along else v) - 1)
        chord = radius * (np.sin(angle) + np.sin(half))
        rise = 2 * radius * np.sin((half + angle) / 2) * np.sin((half - angle) / 2)
        return (chord, sizes[1] * v, rise) if along else (sizes[0] * u, chord, rise)

    def tangent(u: Array, v: Array) -> Any:
        return np.cos(half * (2 * u - 1)), 0, -np.sin(half * (2 * u - 1))

    return _placed(model, position, (nu, nv, cell), origin, axes, tangent if along else None)


def corrugated_web(
    model: Model,
    length: float,
    height: float,
    flat: float,
    projection: float,
    depth: float,
    per_fold: int,
    nv: int,
    cell: str = "quad9",
    *,
    origin: ArrayLike = (0, 0, 0),
    axes: ArrayLike | None = None,
) -> Part:
    """A trapezoidal web, ``length`` along x and ``height`` along z, between y = ±depth/2.

    It starts with a ``flat`` fold at −depth/2. An inclined fold advances by ``projection``.
    Each fold has ``per_fold`` x ``nv`` cells; the last is cut short where the length ends.
    """
    length, height = arrays.positive("length", length), arrays.positive("height", height)
    advances = [arrays.positive("flat", flat), arrays.positive("projection", projection)]
    waves = int(length / sum(advances) / 2) + 1
    x = np.cumsum([0.0, *advances * (2 * waves)])
    y = arrays.positive("depth", depth) / 2 * np.resize([-1, -1, 1, 1], len(x))
    folds = np.append(x[x < length * (1 - 1e-6)], length)

    def position(u: Array, v: Array) -> Any:
        along = np.interp(u, np.linspace(0, 1, len(folds)), folds)
        return along, np.interp(along, x, y), height * v

    mesh = arrays.count("per_fold", per_fold) * (len(folds) - 1), nv, cell
    return _placed(model, position, mesh, origin, axes)


def directed(part: Part, directions: Array) -> Part:
    """``part``, with the local x of a shell given at each place of its grid."""
    assert part.grid is not None
    used = part.grid >= 0
    ids, first = np.unique(part.grid[used], return_index=True)
    for cell_type, cells in part.cells.items():
        nodal = directions[used][first][np.searchsorted(ids, cells)]
        part.cell_data[cell_type] = {"direction": nodal}
    return part


def _placed(
    model: Model,
    position: Map,
    mesh: tuple[int, int, str],
    origin: ArrayLike,
    axes: ArrayLike | None,
    tangent: Map | None = None,
) -> Part:
    require_model(model)
    start, frame = arrays.vector("origin", origin), arrays.triad("axes", axes)
    part = model.surface(
        lambda u, v: np.moveaxis(start + xyz("A panel", position(u, v), u.shape) @ frame, -1, 0),
        *mesh,
    )
    assert part.grid is not None
    u, v = (index / index.max() for index in np.indices(part.grid.shape))
    along = (1, 0, 0) if tangent is None else tangent(u, v)
    return directed(part, xyz("A panel", along, u.shape) @ frame)


def require_model(model: Any) -> None:
    """Refuse a builder's first argument unless it is a model."""
    if not isinstance(model, Model):
        raise InputError(f"The first argument must be the Model to build in, but is {model!r}.")
