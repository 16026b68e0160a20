"""Load paths, hysteresis loops and time histories."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from fem.arrays import Array
from fem.drawing.frames import Frames
from fem.errors import InputError
from fem.ground_motion import GroundMotion
from fem.names import load_name
from fem.part import Nodes
from fem.plots.style import (
    INK,
    RED,
    SERIES,
    SMALL,
    WIDTH,
    Axes,
    Figure,
    axes_for,
    graph,
    halo,
    number,
    plain,
)
from fem.result import Result
from fem.transient_result import TransientResult

_CRITICAL = {"limit": ("o", "Limit point"), "bifurcation": ("D", "Bifurcation")}


def path(
    result: Result | Mapping[str, Result],
    node: Nodes | None = None,
    dof: str | None = None,
    *,
    ax: Axes | None = None,
) -> Figure:
    """The load factor against a DOF, by default the one that moves most, with critical points.

    Unstable stretches are dashed. A dict of results by label draws them together. A DOF that
    only falls is drawn with its sign reversed, and the axis says so.
    """
    runs = dict(result) if isinstance(result, Mapping) else {"": result}
    if not runs:
        raise InputError("There is no result to draw: the dict is empty.")
    for run in runs.values():
        if _steps(run, "path").quantity == "time":
            raise InputError(
                "A time history has no load path. Use plot.history or plot.hysteresis."
            )
    picks = [Frames(next(iter(runs.values()))).pick(node, dof)]
    picks += [Frames(run).pick(node, picks[0][1]) for run in [*runs.values()][1:]]
    motions = [run.history(*pick) for run, pick in zip(runs.values(), picks, strict=True)]
    sign = -1 if max(m.max() for m in motions) < -0.02 * min(m.min() for m in motions) else 1
    ax = axes_for(ax, 5.0, 3.6)
    for (label, run), motion in zip(runs.items(), motions, strict=True):
        _draw_path(ax, run, sign * motion, _next_colour(ax, "path"), str(label))
    if len(runs) == 1 and (points := run.critical_points):
        first = points[0]
        ax.annotate(
            number(first.load_factor), (sign * _place(run, motion, first), first.load_factor),
            (0, 7), textcoords="offset points", ha="center", size=SMALL, path_effects=halo(),
        )  # fmt: skip
        ax.margins(y=0.1)
    lines, labels = ax.get_legend_handles_labels()
    entries = sorted(
        dict(zip(labels, lines, strict=True)).items(), key=lambda e: e[1].get_gid() != "path"
    )
    if entries:
        ax.legend([e[1] for e in entries], [e[0] for e in entries], fontsize=SMALL, frameon=False)
    where = f" of node {picks[0][0]}" if len({*picks}) == 1 else ""
    return graph(ax, f"{'−' * (sign < 0)}{picks[0][1]}{where}", "Load factor")


def _draw_path(ax: Axes, result: Result, motion: Array, colour: str, label: str) -> None:
    factors, unstable = result.load_factors, result.negative_eigenvalues > 0
    dashed = unstable[1:] & unstable[:-1]

    def on(chosen: np.ndarray) -> tuple[Array, Array]:
        """The chosen stretches between steps, as one line with gaps."""
        kept = np.append(chosen, False) | np.append(False, chosen)
        gaps = np.flatnonzero(~chosen) + 1
        x, y = (np.insert(np.where(kept, v, np.nan), gaps, np.nan) for v in (motion, factors))
        return x, y

    name = f" {plain(label)}" if label else None
    (line,) = ax.plot(*on(~dashed), color=colour, linewidth=1.5, label=name, gid="path")
    if dashed.any():
        ax.plot(*on(dashed), color=colour, linewidth=1.3, dashes=(3.5, 1.8))
        ax.plot([], [], color=INK, linewidth=1.1, dashes=(3.5, 1.8), label="Unstable")
    if len(result) == 1:
        ax.plot([0, motion[0]], [0, factors[0]], "o-", color=colour, markevery=[1])
    for values, edges in ((motion, line.sticky_edges.x), (factors, line.sticky_edges.y)):
        if edges is not None and values.min() >= -1e-3 * values.max():
            edges.append(float(values.min()))
    for kind, (mark, words) in _CRITICAL.items():
        if points := [point for point in result.critical_points if point.kind == kind]:
            x, y = [_place(result, motion, p) for p in points], [p.load_factor for p in points]
            ax.plot(x, y, mark, color=RED, mfc="white", mew=1.2, ms=5.5, label=words, zorder=4)
    if not result.completed:
        ax.plot(motion[-1], factors[-1], "x", color=INK, label="Stopped early", zorder=4)


def _place(result: Result, motion: Array, point: Any) -> float:
    """The motion at a critical point, which lies at its step or at the one before."""
    steps = [point.step, max(point.step - 1, 0)]
    return float(
        motion[min(steps, key=lambda k: abs(result.steps[k].load_factor - point.load_factor))]
    )


def hysteresis(
    result: Result,
    node: Nodes | None = None,
    dof: str | None = None,
    *,
    supports: Nodes | None = None,
    element: Any = None,
    cell: int = 0,
    ax: Axes | None = None,
) -> Figure:
    """Force against displacement over a cyclic or a dynamic analysis.

    The force is the load factor. With ``supports``, and by default in a time history, it is the
    sum of the reactions along ``dof``, reversed: the base shear. With ``element``, a spring or a
    damper, it is the force in its ``cell`` against the elongation.
    """
    frames = _steps(result, "hysteresis")
    if element is not None:
        motions, forces = (result.field_history(element, n) for n in ("elongation", "force"))
        if not isinstance(cell, int | np.integer) or not 0 <= cell < motions.shape[1]:
            raise InputError(f"There is no cell {cell!r}: the element has {motions.shape[1]}.")
        motion, force, labels = motions[:, cell], forces[:, cell], ("Elongation", "Force")
    else:
        node, dof = frames.pick(node, dof)
        motion, force, words = result.history(node, dof), result.load_factors, "Load factor"
        if supports is None and frames.quantity == "time":
            supports = np.unique(result.layout.node[result.reaction_slots])
            if not len(supports):
                raise InputError("The model has no supports. For a spring, give element=.")
        if supports is not None:
            force = -result.reaction_history(supports, load_name(dof))
            words = f"Force on the supports, {load_name(dof)}"
        labels = f"{dof} of node {node}", words
    ax = axes_for(ax, 4.6, 3.8)
    colour = _next_colour(ax, "loop")
    ax.axhline(0, color=INK, linewidth=0.6)
    ax.axvline(0, color=INK, linewidth=0.6)
    ax.plot(motion, force, color=colour, linewidth=1.1, gid="loop")
    return graph(ax, *labels)


def history(
    result: Result | GroundMotion,
    node: Nodes | None = None,
    dof: str | None = None,
    quantity: str = "displacement",
    *,
    absolute: bool = False,
    ax: Axes | None = None,
) -> Figure:
    """A DOF's displacement, velocity or acceleration against time, with its peak marked.

    A watched node is drawn at every time step. ``absolute`` adds the motion of the ground. It
    also draws a ground motion, and a static result against its steps.
    """
    across = "Time"
    if isinstance(result, GroundMotion):
        times, values = result.times, result.values
        across, up = "Time (s)", f"Ground acceleration ({result.unit.replace('2', '²')})"
    else:
        node, dof = _steps(result, "history").pick(node, dof)
        up = f"{dof} of node {node}"
        if isinstance(result, TransientResult):
            is_watched = node in result.layout.node[result.watch_slots]
            read = result.watched if is_watched else result.history
            times = result.watch_times if is_watched else result.times
            values = read(node, dof, quantity, absolute=absolute)
            up = f"{'absolute ' * absolute}{quantity}".capitalize() + f"\n{up}"
        elif quantity != "displacement":
            raise InputError(f"A static result has no {quantity}. Use the result of transient.")
        else:
            times, values, across = (
                np.arange(len(result), dtype=float),
                result.history(node, dof),
                "Step",
            )
    ax = axes_for(ax, WIDTH, 2.5)
    colour = _next_colour(ax, "history")
    ax.axhline(0, color=INK, linewidth=0.6)
    ax.plot(times, values, color=colour, linewidth=0.9, gid="history")
    k = int(np.argmax(np.abs(values)))
    side = 1 if k < 0.8 * len(times) else -1
    ax.plot(times[k], values[k], "o", color=RED, mfc="white", mew=1.1, ms=4.5, clip_on=False)
    ax.annotate(
        f"{number(values[k])} at {number(times[k])}", (times[k], values[k]),
        (6 * side, 5 * np.sign(values[k])), textcoords="offset points", size=SMALL, va="center",
        ha="left" if side > 0 else "right", path_effects=halo(),
    )  # fmt: skip
    ax.margins(x=0, y=0.14)
    return graph(ax, across, up)


def _next_colour(ax: Axes, kind: str) -> str:
    """Each further curve of a ``kind`` on the same axes gets a colour of its own."""
    return SERIES[sum(line.get_gid() == kind for line in ax.lines) % len(SERIES)]


def _steps(result: Any, picture: str) -> Frames:
    frames = Frames(result)
    if frames.are_modes:
        raise InputError(f"plot.{picture} needs a result with steps. For modes, use plot.mode.")
    return frames
