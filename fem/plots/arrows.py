"""Loads and prescribed motions as arrows."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fem.arrays import Array, norms
from fem.loads import Gravity, LineLoad, NodalLoad, Pressure
from fem.model import Model
from fem.names import MOTIONS, load_name
from fem.plots.camera import Camera
from fem.plots.painting import strokes
from fem.plots.style import (
    Axes,
    label_beyond,
    number,
    plain,
)

_MOST_ARROWS = 60


@dataclass(frozen=True, eq=False)
class Arrows:
    """``vectors`` that end at ``points``. Moments and rotations have two heads."""

    case: str
    points: Array
    vectors: Array
    label: str
    heads: int = 1


def arrows_of(model: Model, nodes: Array, size: float) -> list[Arrows]:
    """Those of every load and prescribed motion, in a model of this ``size``."""
    found: list[Arrows] = []
    for load in model._loads:
        if isinstance(load, NodalLoad):
            points = nodes[load.nodes] + (0.0 if load.offset is None else load.offset)
            found += _of_components(load.case, points, load.values, "")
        elif isinstance(load, LineLoad):
            ends = nodes[np.vstack([cells[:, :2] for cells in load.cells.values()])]
            count = max(1, round(float(norms(ends[:, 1] - ends[:, 0]).mean() / (0.035 * size))))
            shares = ((np.arange(count) + 0.5) / count)[:, None]
            points = (ends[:, :1] + shares * np.diff(ends, axis=1)).reshape(-1, 3) + load.offset
            values = {
                n: np.full(len(points), q) for n, q in zip(MOTIONS, load.intensity, strict=True)
            }
            found += _of_components(load.case, points, values, " per length")
        elif isinstance(load, Pressure):
            found.append(_of_pressure(load, model.coordinates))
        elif isinstance(load, Gravity):
            corner = nodes.max(axis=0, keepdims=True) + 0.04 * size
            label = f"gravity {number(float(norms(load.acceleration)))}"
            found.append(Arrows(load.case, corner, load.acceleration[None], label))
    for support in model._supports:
        if support.values is not None and support.case is not None and support.dof in MOTIONS:
            turns, axis = divmod(MOTIONS.index(support.dof), 3)
            direction = (np.eye(3) if support.axes is None else support.axes)[axis]
            prime = "′" * (support.axes is not None)
            label = f"{support.dof}{prime} = {number(max(support.values, key=abs))}"
            vectors = np.outer(support.values, direction)
            found.append(Arrows(support.case, nodes[support.nodes], vectors, label, 1 + turns))
    return found


def _of_components(case: str, points: Array, values: dict[str, Array], per: str) -> list[Arrows]:
    found = []
    for heads, dofs in ((1, MOTIONS[:3]), (2, MOTIONS[3:])):
        vectors = np.column_stack([values.get(dof, np.zeros(len(points))) for dof in dofs])
        found.append(Arrows(case, points, vectors, number(norms(vectors).max()) + per, heads))
    for dof in [name for name in values if name not in MOTIONS]:
        label = f"{load_name(dof)} {number(max(values[dof], key=abs))}"
        found.append(Arrows(case, points, np.outer(values[dof] != 0, [0.0, 0.0, -1.0]), label, 0))
    return found


def _of_pressure(load: Pressure, nodes: Array) -> Arrows:
    corners = [
        nodes[cells[:, [0, 1, 2, 2 if t == "triangle" else 3]]] for t, cells in load.cells.items()
    ]
    quads = np.vstack(corners)
    centres = quads.mean(axis=1)
    normals = np.cross(quads[:, 2] - quads[:, 0], quads[:, 3] - quads[:, 1])
    given = load.value(*centres.T) if callable(load.value) else load.value
    pressure = np.broadcast_to(np.asarray(given, dtype=float), len(centres))
    vectors = -normals * (pressure / norms(normals))[:, None]
    return Arrows(load.case, centres, vectors, f"pressure {number(max(pressure, key=abs))}")


def reaches_of(item: Arrows, size: float) -> Array:
    """From tail to head. Lengths compare within one load only."""
    longest = size * (0.1 if len(item.points) < 5 else 0.055)
    return item.vectors * longest / norms(item.vectors).max()


def draw_arrows(
    ax: Axes, camera: Camera, item: Arrows, reach: Array, colour: str, label: str
) -> None:
    # One arrow in each box of a grid keeps a dense load even, whatever the order of its nodes.
    shown, box = np.flatnonzero(norms(reach) > 0), 0.02 * camera.size
    while len(shown) > _MOST_ARROWS:
        boxes = np.floor((item.points[shown] - item.points.min(axis=0)) / box)
        shown, box = shown[np.sort(np.unique(boxes, axis=0, return_index=True)[1])], 2 * box
    heads, seen = camera(item.points[shown])[:, :2], camera(reach[shown])[:, :2]
    style: dict[str, Any] = {"color": colour, "zorder": 5, "pivot": "tip", "units": "inches"}
    style |= {"angles": "xy", "scale_units": "xy", "scale": 1, "headwidth": 4.5}
    style["width"] = 0.016 if len(shown) < 5 else 0.009
    if item.heads:
        for share in (1.0, 0.72)[: item.heads]:
            ax.quiver(*(heads - (1 - share) * seen).T, *(share * seen).T, **style)
    else:
        strokes(ax, np.stack([heads - seen, heads], axis=1), colour, 0.7, zorder=5, linestyle=":")
    if label:
        lengths = norms(seen)
        longest = np.flatnonzero(lengths >= 0.99 * lengths.max())
        k = longest[len(longest) // 2]
        away = -seen[k] / lengths[k] if lengths[k] > 1e-6 * camera.size else np.array([0.0, 1.0])
        label_beyond(ax, plain(label), heads[k] - seen[k], away, color=colour, zorder=6)
