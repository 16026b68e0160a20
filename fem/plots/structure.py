"""The model with its supports and loads."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fem.arrays import Array, norms
from fem.drawing.scene import Scene
from fem.loads import Gravity, LineLoad, NodalLoad, Pressure
from fem.model import Model
from fem.names import MOTIONS, load_name
from fem.plots.camera import Camera, View
from fem.plots.painting import paint, strokes
from fem.plots.style import (
    GREEN,
    INK,
    RED,
    SERIES,
    SMALL,
    Axes,
    Figure,
    figure_of,
    halo,
    number,
    plain,
)
from fem.recording import Recorder
from fem.result import Step
from fem.system import Loads, System

_CASE_COLOURS = (RED, SERIES[1], SERIES[3], SERIES[5], SERIES[4])
_MARKS = [(m, c) for c in (GREEN, "white", "#f0c24b", INK) for m in "^oDv"]
_MOST_ARROWS, _MOST_LABELS = 60, 10


@dataclass(frozen=True, eq=False)
class _Arrows:
    """``vectors`` that end at ``points``. Moments and rotations have two heads."""

    case: str
    points: Array
    vectors: Array
    label: str
    heads: int = 1


def model(
    model: Model,
    loads: Loads = None,
    *,
    view: View = None,
    sections: bool = True,
    ax: "Axes | None" = None,
) -> Figure:
    """The model, with a mark for each kind of support and arrows for the cases in ``loads``.

    It also shows prescribed motions, hinges and rigid links. The model need not be stable.
    """
    system = System(model, large=False, yielding=False)
    factors = dict(zip(model.cases, system.factors(loads), strict=True))
    result, nothing = Recorder(system).result, np.zeros(len(system.layout))
    result.steps.append(Step(0.0, nothing, nothing, nothing[:0], [{} for _ in system.groups]))
    scene, nodes = Scene(result, sections=sections), result.coordinates
    arrows = [item for item in _arrows(model, nodes, scene.size) if factors[item.case]]
    arrows = [item for item in arrows if item.vectors.any()]
    reaches = [_reaches(item, scene.size) * np.sign(factors[item.case]) for item in arrows]
    held = _held(model, system)
    linked = [nodes[np.append(link.nodes, link.master)] for link in model._links]
    tails = [item.points - reach for item, reach in zip(arrows, reaches, strict=True)]
    marked = [nodes[ids] for ids in held.values()]
    camera = Camera(np.vstack([scene.rest, *linked, *marked, *tails]), view)
    ax = camera.stage(ax, margin=0.05, extra=0.55)
    paint(ax, camera, scene, scene.rest)

    over: dict[str, Any] = {"zorder": 4, "linestyle": "none", "markeredgewidth": 0.7}
    over |= {"markeredgecolor": INK, "scalex": False, "scaley": False}
    for k, (label, ids) in enumerate(held.items()):
        mark, colour = ("s", INK) if label == "fixed" else _MARKS[k % len(_MARKS)]
        size = 7 if len(ids) < 12 else 4
        ax.plot(*camera(nodes[ids]).T[:2], mark, color=colour, ms=size, label=plain(label), **over)
    if model._releases:
        cells = np.array([(r.node, sum(r.cell) - r.node) for r in model._releases])
        along = nodes[cells[:, 1]] - nodes[cells[:, 0]]
        hinges = (
            nodes[cells[:, 0]] + along * np.minimum(0.3, 0.015 * scene.size / norms(along))[:, None]
        )
        ax.plot(*camera(hinges).T[:2], "o", color="white", ms=4, label="release", **over)
    if linked:
        bars = np.vstack([np.stack(np.broadcast_arrays(p[:-1], p[-1]), axis=1) for p in linked])
        strokes(ax, camera(bars), INK, 0.4, alpha=0.5, zorder=3, label="link")

    cases = list(dict.fromkeys(item.case for item in arrows))
    colours = {case: _CASE_COLOURS[k % len(_CASE_COLOURS)] for k, case in enumerate(cases)}
    for item, reach in zip(arrows, reaches, strict=True):
        factor = abs(factors[item.case])
        label = item.label if factor == 1 else f"{number(factor)} × {item.label}"
        _draw(ax, camera, item, reach, colours[item.case], label * (len(arrows) <= _MOST_LABELS))
    for case in cases if len(model.cases) > 1 else ():
        ax.plot([], [], color=colours[case], label=f" {plain(case)}")
    if count := len(ax.get_legend_handles_labels()[0]):
        columns = min(count, 4 if camera.is_wide else 2)
        ax.legend(
            loc="upper center", bbox_to_anchor=(0.5, 0), ncols=columns, frameon=False,
            fontsize=SMALL, handletextpad=0.4, columnspacing=1.2,
        )  # fmt: skip
    return figure_of(ax)


def _held(model: Model, system: System) -> dict[str, list[int]]:
    """The supported nodes, by the words for what is held there."""
    by_node: dict[int, dict[str, None]] = {}
    for support in model._supports:
        name = support.dof + "′" * (support.axes is not None and support.dof in MOTIONS)
        for node in support.nodes.tolist():
            by_node.setdefault(node, {})[name] = None
    kinds: dict[str, list[int]] = {}
    for node, names in by_node.items():
        ordered = sorted(
            names, key=lambda name: system.layout.names.index(name.strip("′*") or "ux")
        )
        kinds.setdefault("fixed" if "*" in names else " ".join(ordered), []).append(node)
    return kinds


def _arrows(model: Model, nodes: Array, size: float) -> list[_Arrows]:
    found: list[_Arrows] = []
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
            found.append(_Arrows(load.case, corner, load.acceleration[None], label))
    for support in model._supports:
        if support.values is not None and support.case is not None and support.dof in MOTIONS:
            turns, axis = divmod(MOTIONS.index(support.dof), 3)
            direction = (np.eye(3) if support.axes is None else support.axes)[axis]
            label = f"{support.dof} = {number(max(support.values, key=abs))}"
            vectors = np.outer(support.values, direction)
            found.append(_Arrows(support.case, nodes[support.nodes], vectors, label, 1 + turns))
    return found


def _of_components(case: str, points: Array, values: dict[str, Array], per: str) -> list[_Arrows]:
    found = []
    for heads, dofs in ((1, MOTIONS[:3]), (2, MOTIONS[3:])):
        vectors = np.column_stack([values.get(dof, np.zeros(len(points))) for dof in dofs])
        found.append(_Arrows(case, points, vectors, number(norms(vectors).max()) + per, heads))
    for dof in [name for name in values if name not in MOTIONS]:
        label = f"{load_name(dof)} {number(max(values[dof], key=abs))}"
        found.append(_Arrows(case, points, np.outer(values[dof] != 0, [0.0, 0.0, -1.0]), label, 0))
    return found


def _of_pressure(load: Pressure, nodes: Array) -> _Arrows:
    corners = [
        nodes[cells[:, [0, 1, 2, 2 if t == "triangle" else 3]]] for t, cells in load.cells.items()
    ]
    quads = np.vstack(corners)
    centres = quads.mean(axis=1)
    normals = np.cross(quads[:, 2] - quads[:, 0], quads[:, 3] - quads[:, 1])
    given = load.value(*centres.T) if callable(load.value) else load.value
    pressure = np.broadcast_to(np.asarray(given, dtype=float), len(centres))
    vectors = -normals * (pressure / norms(normals))[:, None]
    return _Arrows(load.case, centres, vectors, f"pressure {number(max(pressure, key=abs))}")


def _reaches(item: _Arrows, size: float) -> Array:
    """From tail to head. Lengths compare within one load only."""
    longest = size * (0.1 if len(item.points) < 5 else 0.055)
    return item.vectors * longest / norms(item.vectors).max()


def _draw(ax: Axes, camera: Camera, item: _Arrows, reach: Array, colour: str, label: str) -> None:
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
        ax.annotate(
            plain(label), tuple(heads[k] - seen[k]), tuple(3 * away), textcoords="offset points",
            ha=("right", "center", "left")[1 + round(away[0])], size=SMALL, color=colour, zorder=6,
            va=("top", "center", "bottom")[1 + round(away[1])], path_effects=halo(),
        )  # fmt: skip
