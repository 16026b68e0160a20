"""Deformed shapes, mode shapes and contours."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fem import arrays
from fem.drawing.scene import Scene
from fem.errors import InputError
from fem.plots.camera import Camera, View
from fem.plots.painting import Bands, paint, strokes
from fem.plots.style import Axes, Figure, figure_of, number
from fem.result import Result

_LABELS = {"von_mises": "von Mises stress", "yield": "Plastic strain (grey: elastic)"}


def deformed(
    result: Result,
    step: int = -1,
    *,
    scale: float | None = None,
    view: View = None,
    sections: bool = True,
    ax: Axes | None = None,
) -> Figure:
    """The deformed shape over the outline of the undeformed one, with beams as their sections.

    ``scale`` multiplies the displacements. By default large ones are true, and small ones are
    magnified by a round number that the title gives. ``view`` is "xy", "xz", "yz", "3d" or
    (elevation, azimuth) in degrees. ``sections=False`` draws beams as lines.
    """
    return _shape(Scene(result, sections=sections), step, None, scale, None, view, ax)


def contour(
    result: Result,
    field: str = "von_mises",
    step: int = -1,
    *,
    limits: ArrayLike | None = None,
    scale: float | None = None,
    view: View = None,
    sections: bool = True,
    ax: Axes | None = None,
) -> Figure:
    """The deformed shape, coloured by a recorded ``field``, a DOF, "displacement" or "yield".

    Through a wall it shows the value of largest size. Elements without the field are grey.
    ``limits`` is (lowest, highest) for the colours. Other options are those of ``deformed``.
    """
    return _shape(Scene(result, sections=sections), step, field, scale, limits, view, ax)


def mode(
    modes: Any,
    index: int = 0,
    *,
    field: str | None = "displacement",
    scale: float | None = None,
    view: View = None,
    sections: bool = True,
    ax: Axes | None = None,
) -> Figure:
    """``modes.shapes[index]`` of a buckling or modal result, coloured by ``field`` unless None."""
    if not hasattr(modes, "shapes"):
        raise InputError(
            f"plot.mode needs the whole result of buckling or modal, but got {modes!r}. Pick the "
            "shape by its index, as in plot.mode(buckling(model, 3), 2)."
        )
    return _shape(Scene(modes, sections=sections), index, field, scale, None, view, ax)


def _shape(
    scene: Scene,
    frame: int,
    field: str | None,
    scale: float | None,
    limits: ArrayLike | None,
    view: View,
    ax: Axes | None,
) -> Figure:
    frames = scene.frames
    frame = frames.index(frame)
    scale = scene.scale(frame) if scale is None else arrays.number("scale", scale)
    bounds = None if limits is None else arrays.vector("limits", limits, 2)
    if bounds is not None and bounds[0] >= bounds[1]:
        raise InputError(f"limits must be (lowest, highest), but is {limits!r}.")
    values = None if field is None else scene.values(field, frame)
    bands = None if values is None else Bands.of(values, bounds, field == "yield")
    points = scene.points(frame, scale, rigid=True)
    has_ghost = scale != 0 and (field is None or frames.are_modes)
    has_key = bands is not None and not (frames.are_modes and field == "displacement")
    camera = Camera(np.vstack([points, scene.rest]) if has_ghost else points, view)
    ax = camera.stage(ax, extra=0.45 + 0.65 * (has_key and camera.is_wide))
    if has_ghost:
        strokes(ax, camera(scene.rest[np.vstack([scene.edges[0], scene.lines])]), zorder=1)
    paint(ax, camera, scene, points, values, bands)
    if bands is not None and field is not None and has_key:
        bands.key(ax, _LABELS.get(field, field.replace("_", " ")), camera.is_wide)
    note = {0.0: "undeformed", 1.0: "true scale"}.get(scale, f"displacements × {number(scale)}")
    ax.set_title(frames.label(frame) + ("" if frames.are_modes else f"; {note}"), size=10)
    return figure_of(ax)
