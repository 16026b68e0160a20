"""Diagrams of member forces."""

from typing import Any

import numpy as np

from fem.arrays import Array, norms, one_of
from fem.drawing.frames import Frames
from fem.plots.camera import Camera, View
from fem.plots.painting import strokes
from fem.plots.style import (
    BLUE,
    INK,
    RED,
    Axes,
    Figure,
    figure_of,
    label_beyond,
    number,
    plain,
)
from fem.result import Block, Result

_ALONG = np.linspace(0, 1, 17)
_SLOPES = {"My": ("Vz", 1.0), "Mz": ("Vy", -1.0)}
"""The shear that is each moment's derivative along the member, and its sign."""
_NAMES = {"N": "Axial force", "T": "Torque"} | {
    letter + axis: words for letter, words in (("V", "Shear"), ("M", "Moment")) for axis in "yz"
}
_MOST_LABELS = 20


def forces(
    result: Result,
    name: str = "My",
    step: int = -1,
    *,
    element: Any = None,
    view: View = None,
    ax: "Axes | None" = None,
) -> Figure:
    """The diagram of N, Vy, Vz, T, My, Mz, bimoment or any field with a value at each end.

    It stands on the undeformed members, or on those of ``element``. Bending moments are on the
    side in tension, with the parabola that the change of shear in a cell implies. Positive
    values are red, and extremes are labelled.
    """
    from matplotlib.collections import PolyCollection

    frames = Frames(result)
    step, nodes = frames.index(step), frames.result.layout.coordinates
    lines = [block for block in frames.result.blocks if block.cell_type == "line"]
    blocks = lines if element is None else [b for b in result._blocks(element) if b in lines]
    fields = [frames.end_values(step, block) for block in blocks]
    remedy = "A diagram needs members whose forces were recorded."
    one_of("member force", name, {key: None for own in fields for key in own}, remedy)
    pairs = [(block, own) for block, own in zip(blocks, fields, strict=True) if name in own]
    ends = nodes[np.vstack([block.cells for block, _ in pairs])]
    values = np.vstack([_along(own, name, nodes[block.cells]) for block, own in pairs])
    members = nodes[np.vstack([block.cells for block in lines])]
    sides = np.vstack([_sides(block, name, nodes) for block, _ in pairs])

    largest, size = np.abs(values).max(), float(norms(np.ptp(members, axis=(0, 1)))) or 1.0
    owners = np.concatenate([np.full(len(block.cells), block.element) for block, _ in pairs])
    longest = np.bincount(owners, norms(ends[:, 1] - ends[:, 0])).max()
    depth = min(0.13 * size, 0.25 * longest) / (largest or 1.0)
    base: Array = ends[:, :1] + _ALONG[:, None] * np.diff(ends, axis=1)
    if are_bars := all(block.up is None for block, _ in pairs) and name == "N":
        # In a truss, bands along the bars stay apart where ordinates would cover each other.
        depth, owners = 0.25 * depth, np.arange(len(ends))
        base = base - depth / 2 * values[..., None] * sides[:, None]
    curve = base + depth * values[..., None] * sides[:, None]
    camera = Camera(np.vstack([members.reshape(-1, 3), curve.reshape(-1, 3)]), view)
    ax = camera.stage(ax, margin=0.07)
    base, curve = camera(base)[..., :2], camera(curve)[..., :2]
    for sign, colour in ((1, RED), (-1, BLUE)):
        own = sign * values > 1e-9 * largest
        shapes = np.concatenate([np.where(own[..., None], curve, base), base[:, ::-1]], axis=1)
        style: dict[str, Any] = {
            "linewidths": 0,
            "alpha": 0.45 if are_bars else 0.22,
            "antialiaseds": False,
        }
        ax.add_collection(
            PolyCollection(list(shapes[own.any(axis=1)]), color=colour, **style), False
        )
        if are_bars:
            continue
        ordinates = np.stack([base, curve], axis=2)[:, [0, -1]][own[:, [0, -1]]]
        strokes(ax, ordinates, colour, 0.4)
        pieces = np.stack([curve[:, :-1], curve[:, 1:]], axis=2)
        strokes(ax, pieces[sign * (values[:, 1:] + values[:, :-1]) > 1e-9 * largest], colour, 1.1)
    strokes(ax, camera(members), INK, 0.7 if are_bars else 1.6, solid_capstyle="round")
    if are_bars:
        base = curve = (base + curve) / 2
    _label_extremes(ax, camera, base, curve, values, owners)
    words = f"{_NAMES[name]} {name}" if name in _NAMES else plain(name).replace("_", " ")
    ax.set_title(f"{words}; {frames.label(step).lower()}", size=10)
    return figure_of(ax)


def _along(fields: dict[str, Array], name: str, ends: Array) -> Array:
    values = fields[name] @ [1 - _ALONG, _ALONG]
    shear, sign = _SLOPES.get(name, ("", 0.0))
    if shear in fields:
        lengths = norms(ends[:, 1] - ends[:, 0])
        values -= sign * np.diff(fields[shear]) * np.outer(lengths, _ALONG * (1 - _ALONG)) / 2
    return values


def _sides(block: Block, name: str, nodes: Array) -> Array:
    """The unit vector along which each cell's positive values are drawn."""
    ends = nodes[block.cells]
    along = ends[:, 1] - ends[:, 0]
    up = block.up
    if up is None:  # A bar has no axes: stay in the model's plane, if it has one.
        extent = np.ptp(nodes, axis=0)
        normal = np.eye(3)[[1, 2, 0][int(np.argmin(extent[[1, 2, 0]]))]]
        up = np.cross(along, normal) + np.outer(
            norms(np.cross(along, normal)) == 0, normal[[2, 0, 1]]
        )
    y = np.cross(up, along)
    side = {"Vy": y, "Mz": -y}.get(name, np.cross(along, y))
    return side / np.maximum(norms(side), 1e-300)[:, None]


def _label_extremes(
    ax: Axes, camera: Camera, base: Array, curve: Array, values: Array, owners: np.ndarray
) -> None:
    """Local extremes of each member, the largest first, where they have room."""
    flat, member = values.ravel(), np.repeat(owners, values.shape[1])
    size, noise = np.abs(flat), 1e-6 * np.abs(flat).max()
    is_peak = size > 0.05 * size.max()
    for shift in (-2, -1, 1, 2):
        rises = (np.roll(flat, shift) - flat) * np.sign(flat) > noise
        is_peak &= ~(rises & (np.roll(member, shift) == member))
    # An even stretch gets one label, in its middle.
    peaks = np.flatnonzero(is_peak)
    breaks = (
        (np.diff(peaks) > 1)
        | (np.abs(np.diff(flat[peaks])) > noise)
        | (np.diff(member[peaks]) != 0)
    )
    middles = [
        run[len(run) // 2] for run in np.split(peaks, np.flatnonzero(breaks) + 1) if len(run)
    ]
    tips, feet, taken = curve.reshape(-1, 2), base.reshape(-1, 2), np.empty((0, 2))
    for k in sorted(middles, key=lambda k: -size[k]):
        crowded = (np.abs(taken - tips[k]) < camera.size * np.array([0.11, 0.04])).all(axis=1)
        if len(taken) == _MOST_LABELS or crowded.any():
            continue
        taken = np.vstack([taken, tips[k]])
        away = (tips[k] - feet[k]) / max(float(norms(tips[k] - feet[k])), 1e-300)
        label_beyond(ax, number(flat[k]), tips[k], away)
