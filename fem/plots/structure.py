"""The model with its supports and loads."""

from typing import Any

import numpy as np

from fem.arrays import norms
from fem.drawing.scene import Scene
from fem.model import Model
from fem.names import MOTIONS
from fem.plots.arrows import arrows_of, draw_arrows, reaches_of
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
    number,
    plain,
)
from fem.recording import Recorder
from fem.result import Step
from fem.system import Loads, System

_CASE_COLOURS = (RED, SERIES[1], SERIES[3], SERIES[5], SERIES[4])
_MARKS = [(m, c) for c in (GREEN, "white", "#f0c24b", INK) for m in "^oDv"]
_MOST_LABELS = 10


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
    arrows = [item for item in arrows_of(model, nodes, scene.size) if factors[item.case]]
    arrows = [item for item in arrows if item.vectors.any()]
    reaches = [reaches_of(item, scene.size) * np.sign(factors[item.case]) for item in arrows]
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
        draw_arrows(
            ax, camera, item, reach, colours[item.case], label * (len(arrows) <= _MOST_LABELS)
        )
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
