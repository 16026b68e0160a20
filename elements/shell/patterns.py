"""What a plate needs for a strength study: a sine imperfection, welding stress, straight edges."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from elements.shell.panels import require_model
from elements.shell.sheet import Sheet
from fem import InputError, Model, Part, arrays
from fem.arrays import Array, norms, units
from fem.names import TRANSLATIONS

_EDGES = ("u0", "u1", "v0", "v1")


@dataclass(frozen=True, eq=False)
class _Sine:
    sheet: Sheet
    amplitude: float
    along: int
    across: int | tuple[float, ...]

    def __call__(self, x: Array, y: Array, z: Array) -> Array:
        # It holds between the nodes too: a beam on the surface reads it there for its slopes.
        sheet = self.sheet
        index, away = sheet.nearest(x, y, z)
        place, tangents = np.clip(sheet.locate(x, y, z), 0, 1), sheet.tangents[index]
        gap = away - np.einsum("...i,...ij->...j", place - sheet.fractions[index], tangents)
        on = norms(gap) <= 0.2 * norms(away) + 1e-9 * norms(np.ptp(sheet.points, axis=(0, 1)))
        u, v = np.moveaxis(place, -1, 0)
        if isinstance(self.across, tuple):
            profile = np.interp(v, [0, 1], self.across)
        else:
            profile = np.sin(np.pi * self.across * v)
        normals = np.cross(tangents[..., 0, :], tangents[..., 1, :])
        size = on * self.amplitude * np.sin(np.pi * self.along * u) * profile
        return size * np.moveaxis(normals, -1, 0) / np.maximum(norms(normals), 1e-300)


def sine_imperfection(
    part: Part, amplitude: float, along: int = 1, across: int | tuple[float, float] = 1
) -> _Sine:
    """A deviation along the normal of a surface ``part``, for ``model.add_imperfection``.

    It has ``along`` half-waves in u and ``across`` in v, and moves no other node. For an
    outstand give ``across`` as its values at v0 and v1, such as (0, 1): it is straight between.
    """
    sheet = Sheet.of(part)
    size, (nu, nv) = arrays.number("amplitude", amplitude), sheet.points.shape[:2]
    along = _half_waves("along", along, nu)
    if np.ndim(across):
        return _Sine(sheet, size, along, tuple(arrays.vector("across", across, 2).tolist()))
    return _Sine(sheet, size, along, _half_waves("across", across, nv))


def _half_waves(name: str, value: Any, nodes: int) -> int:
    waves = arrays.count(name, value)
    if waves >= nodes - 1:
        raise InputError(
            f"{name}={waves} asks for more half-waves than {nodes} rows of nodes can show. Use "
            "more cells: three or four for each half-wave."
        )
    return waves


@dataclass(frozen=True, eq=False)
class _Blocks:
    sheet: Sheet
    tension: float
    compression: float
    welds: tuple[str, ...]

    def __call__(self, x: Array, y: Array, z: Array) -> Array:
        place = self.sheet.locate(x, y, z)[..., "uv".index(self.welds[0][0])]
        block = self.compression / (self.tension + self.compression) / len(self.welds)
        welded = [np.abs(place - int(weld[1])) < block for weld in self.welds]
        return np.where(np.any(welded, axis=0), self.tension, -self.compression)

    def direction(self, x: Array, y: Array, z: Array) -> Array:
        """Along the welds. ``Shell`` takes it as its local x."""
        along = self.sheet.tangents[self.sheet.nearest(x, y, z)[0], "vu".index(self.welds[0][0])]
        return np.moveaxis(units(along), -1, 0)


def welding_stress(
    part: Part, tension: float, compression: float, welds: str | Iterable[str] = ("v0", "v1")
) -> _Blocks:
    """A ``residual_stress`` for a shell on ``part``: blocks of tension along the welded edges.

    Both stresses are given as positive. They act along the welds, and the blocks are as wide
    as balances the compression in the rest of a plate of constant thickness.
    """
    named = [welds] if isinstance(welds, str) else dict.fromkeys(welds)
    edges = tuple(arrays.one_of("edge", name, _EDGES) for name in named)
    if len({edge[0] for edge in edges}) != 1:
        raise InputError('welds must be one edge or two opposite ones, such as ("v0", "v1").')
    stresses = (
        arrays.positive("tension", tension),
        arrays.positive("compression", compression, or_zero=True),
    )
    return _Blocks(Sheet.of(part), *stresses, edges)


def straight_edge(model: Model, edge: Part, direction: ArrayLike, *, turns: bool = True) -> None:
    """Keep the motion of an ``edge`` along ``direction`` linear between its two ends.

    Forces on ``edge.start`` and ``edge.end`` then give the edge any force and moment. With
    ``turns=False`` the motion is the same all along it.
    """
    require_model(model)
    if not isinstance(edge, Part) or edge.grid is None or edge.grid.ndim != 1:
        raise InputError(f'straight_edge needs an edge such as part.edge("u1"), not {edge!r}.')
    along = dict(zip(TRANSLATIONS, arrays.direction("direction", direction), strict=True))
    first, *others = nodes = edge.nodes.tolist()
    points = model.coordinates[nodes] - model.coordinates[first]
    if turns and edge.start == edge.end:
        raise InputError("A closed edge has no two ends. Give turns=False, or use model.link.")
    places = points[1:] @ points[-1] / (points[-1] @ points[-1]) if turns else np.zeros(len(others))
    for node, place in zip(others[:-1] if turns else others, places, strict=False):
        shares = [(node, 1.0), (first, place - 1), *([(others[-1], -place)] if turns else [])]
        model.constrain(
            *((n, dof, share * c) for n, share in shares for dof, c in along.items() if c)
        )
