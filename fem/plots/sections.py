"""A cross-section with its centres, its warping and its residual stress."""

from typing import Any

import numpy as np

from fem.arrays import Array, norms, one_of
from fem.errors import InputError
from fem.plots.style import (
    BLUE,
    INK,
    RED,
    SMALL,
    STEEL,
    Axes,
    Figure,
    axes_for,
    figure_of,
    label_beyond,
    new_figure,
    number,
)

_TITLES = {
    "shape": "Section",
    "warping": "Warping function ω",
    "residual_stress": "Residual stress",
}


def section(section: Any, show: str | None = None, *, ax: "Axes | None" = None) -> Figure:
    """The "shape" with centroid, shear centre and principal axes; "warping"; "residual_stress".

    ``show`` picks one. By default a new figure has all that the section has, side by side, and
    ``ax`` gets the shape. Diagrams are red where positive: in tension, for stress.
    """
    if not hasattr(section, "shear_center"):
        raise InputError(f"plot.section needs a Section, but got {section!r}.")
    if not section.plates:
        raise InputError("A section from constants has no shape to draw. Make it from plates.")
    ends = np.array([(plate.start, plate.end) for plate in section.plates])
    extent = np.ptp(np.vstack([*ends, section.shear_center]), axis=0)
    size = float(extent.max())
    omega = section.sectorial_coordinates
    diagrams = {
        "warping": [(np.array([0.0, 1.0]), row * (np.abs(row) > 1e-9 * size**2)) for row in omega],
        "residual_stress": [_residual(plate) for plate in section.plates],
    }
    if show is not None or ax is not None:
        panels = [one_of("picture", "shape" if show is None else show, _TITLES)]
    else:
        panels = ["shape", *(n for n, rows in diagrams.items() if any(v.any() for _, v in rows))]
    width, height = (extent + 0.55 * size) / size * 2.1
    if ax is not None:
        row = [axes_for(ax, width, height)]
    elif width > 1.6 * height:
        row = list(
            new_figure(1.5 * width, len(panels) * (1.5 * height + 0.4) + 0.6).subplots(
                len(panels), squeeze=False
            )[:, 0]
        )
    else:
        row = list(
            new_figure(max(len(panels) * width + 0.7, 3.4), height + 1.1).subplots(
                1, len(panels), squeeze=False
            )[0]
        )
    middle = np.vstack([*ends, section.shear_center]).min(axis=0) + extent / 2
    (left, bottom), (right, top) = (middle + s * (extent / 2 + 0.27 * size) for s in (-1, 1))
    for axes, name in zip(row, panels, strict=True):
        axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
        axes.set_title(_TITLES[name], size=10)
        if name == "shape":
            _shape(axes, section, ends, size)
        else:
            _diagram(axes, ends, diagrams[name], np.array(section.centroid), size)
    return figure_of(row[0])


def _residual(plate: Any) -> tuple[Array, Array]:
    """Positions along a plate, and the stress at them."""
    pieces = np.array(plate.residual or [(0.0, 1.0, 0.0, 0.0)])
    return pieces[:, :2].ravel(), pieces[:, 2:].ravel()


def _normals(ends: Array) -> Array:
    along = ends[:, 1] - ends[:, 0]
    return along[:, ::-1] * [-1, 1] / norms(along)[:, None]


def _shape(ax: Axes, section: Any, ends: Array, size: float) -> None:
    outlines = []
    for plate, normal in zip(section.plates, _normals(ends), strict=True):
        # A plate runs on to the far face of one that stops short at its end, as at a corner.
        reach = [_overhang(section.plates, plate, end) for end in (plate.start, plate.end)]
        first, last = plate.points(np.array([-reach[0], plate.length + reach[1]]) / plate.length)
        half = normal * plate.thickness / 2
        outlines.append(np.array([first - half, last - half, last + half, first + half]))
    for colour, width in ((INK, 1.3), (STEEL, 0.1)):  # The second coat hides the inner edges.
        for outline in outlines:
            ax.fill(*outline.T, color=colour, linewidth=width, joinstyle="miter")
    centroid = np.array(section.centroid)
    for angle in section.principal_angle + np.array([0, np.pi / 2]):
        ray = 2 * size * np.array([np.cos(angle), np.sin(angle)])
        line = np.array([centroid - ray, centroid + ray]).T
        ax.plot(*line, color="#7d858d", linewidth=0.5, dashes=(10, 3, 2, 3), zorder=0)
    ax.plot(*centroid, "o", color=INK, mfc="white", ms=7, label="Centroid")
    ax.plot(*section.shear_center, "x", color=RED, ms=5, mew=1.4, label="Shear centre")
    ax.legend(
        loc="lower center", ncols=2, fontsize=SMALL - 1, handletextpad=0.1, columnspacing=0.5,
        borderaxespad=0.2, borderpad=0.2, handlelength=1.5, edgecolor="none", framealpha=1,
    )  # fmt: skip
    ax.set(xlabel="$y$", ylabel="$z$")
    ax.tick_params(direction="in", labelsize=SMALL)


def _overhang(plates: Any, plate: Any, end: tuple[float, float]) -> float:
    others = [
        p
        for p in plates
        if p is not plate
        and np.isclose([p.start, p.end], end, atol=1e-6 * plate.length).all(axis=1).any()
    ]
    if len(others) != 1:
        return 0.0
    own, other = _normals(np.array([(p.start, p.end) for p in (plate, others[0])]))
    cosine = abs(float(own @ other))
    return others[0].thickness / 2 * float(np.sqrt((1 - min(cosine, 1)) / (1 + cosine)))


def _diagram(
    ax: Axes, ends: Array, rows: list[tuple[Array, Array]], centroid: Array, size: float
) -> None:
    largest = max(np.abs(values).max() for _, values in rows)
    labels = []
    for (start, end), normal, (places, values) in zip(ends, _normals(ends), rows, strict=True):
        # Positive values point away from the centroid; to the right, or up, on a line through it.
        outward = normal @ (start - centroid + 1e-6 * size * np.array([1.0, 0.1]))
        side = np.sign(outward) * normal * 0.13 * size / (largest or 1.0)
        crossing = np.flatnonzero(values[:-1] * values[1:] < 0)
        share = values[crossing] / (values[crossing] - values[crossing + 1])
        places = np.insert(
            places, crossing + 1, places[crossing] + share * np.diff(places)[crossing]
        )
        values = np.insert(values, crossing + 1, 0.0)
        base = start + places[:, None] * (end - start)
        for part, colour in ((values.clip(min=0), RED), (values.clip(max=0), BLUE)):
            if part.any():
                outline = np.vstack([base + part[:, None] * side, base[::-1]])
                ax.fill(*outline.T, facecolor=(colour, 0.25), edgecolor=colour, linewidth=0.8)
        ax.plot(*np.array([start, end]).T, color=INK, linewidth=1.6, solid_capstyle="round")
        for extreme in (values.min(), values.max()):
            if abs(extreme) > 0.05 * largest:
                here = base[np.abs(values - extreme) <= 1e-6 * largest]
                is_even = (
                    np.diff(np.flatnonzero(np.abs(values - extreme) <= 1e-6 * largest)) == 1
                ).all()
                labels.append((extreme, here.mean(axis=0) if is_even else here[0], extreme * side))
    taken: list[Array] = []
    labels = [
        (value, foot, reach)
        for k, (value, foot, reach) in enumerate(labels)
        if not any(np.isclose(value, v) and norms(foot - f) < 0.1 * size for v, f, _ in labels[:k])
    ]
    for value, foot, reach in sorted(labels, key=lambda label: -round(abs(label[0]) / largest, 6)):
        if all((np.abs(foot + reach - tip) > size * np.array([0.3, 0.12])).any() for tip in taken):
            taken.append(foot + reach)
            away = reach / norms(reach)
            label_beyond(ax, number(value, 3), foot + reach, away, gap=2, size=SMALL - 0.5)
    if not largest:
        ax.set_title(f"{ax.get_title()}: zero", size=10)
    ax.set_axis_off()
