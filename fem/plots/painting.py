"""Paints a scene on axes: shaded faces, mesh lines and bands of colour."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fem.arrays import Array, Indices, norms
from fem.drawing.scene import Scene
from fem.plots.camera import Camera
from fem.plots.raster import Raster
from fem.plots.style import BLUE, FAINT, INK, SMALL, STEEL, Axes, figure_of, number, plain

_SHADES = 64
_BAR, _OUTLINE = _SHADES, _SHADES + 1
"""Tags. Those below are faces, by how much light they catch."""
_LIGHT = np.array([-0.35, 0.75, 0.56])
_BLANK, _ELASTIC = "#c9c9c9", "#dde4ea"


@dataclass(frozen=True, eq=False)
class Bands:
    """A colour below, between and above ``levels``."""

    levels: Array
    colours: Array
    extend: str

    @classmethod
    def of(cls, values: Array, limits: Array | None, is_yield: bool = False) -> "Bands":
        """Round levels; red for tension and blue for compression if both are there."""
        from matplotlib import colormaps
        from matplotlib.colors import to_rgba
        from matplotlib.ticker import MaxNLocator

        known = values[np.isfinite(values)]
        least, most = (known.min(), known.max()) if known.size else (0.0, 0.0)
        low, high = (least, most) if limits is None else limits
        size = max(abs(low), abs(high))
        if limits is None:
            low, high = (0.0 if abs(end) < 1e-9 * size else end for end in (low, high))
            if is_yield or high - low <= 1e-6 * size:
                low, high = min(low, 0.0), max(high, 0.0) if size else 1.0
        levels = np.array(MaxNLocator(16, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))
        if limits is not None:
            levels = levels if np.allclose(levels[[0, -1]], limits) else np.linspace(low, high, 11)
        middles = (levels[1:] + levels[:-1]) / 2
        middles = np.concatenate([levels[:1], middles, levels[-1:]])
        shares = (middles - levels[0]) / np.ptp(levels)
        if is_yield:
            colours = colormaps["YlOrRd"](0.2 + 0.8 * shares)
            colours[0] = to_rgba(_ELASTIC)
        elif low < 0:
            colours = colormaps["RdBu_r"](0.5 + 0.47 * middles / np.abs(levels).max())
        else:
            colours = colormaps["viridis"](0.18 + 0.82 * shares)
        slack = 1e-9 * np.ptp(levels)
        below, above = is_yield or least < levels[0] - slack, most > levels[-1] + slack
        if not below:
            colours[0] = colours[1]
        if not above:
            colours[-1] = colours[-2]
        return cls(levels, colours, ("neither", "min", "max", "both")[below + 2 * above])

    def index(self, values: Array) -> Indices:
        """The colour of each value. One on a level counts as below it."""
        return np.searchsorted(self.levels, values)

    def key(self, ax: Axes, label: str, below: bool) -> None:
        """Add the colour bar."""
        from matplotlib.cm import ScalarMappable
        from matplotlib.colors import BoundaryNorm, ListedColormap

        inner = ListedColormap(self.colours[1:-1])
        colours = inner.with_extremes(under=self.colours[0], over=self.colours[-1])
        scale = ScalarMappable(BoundaryNorm(self.levels, colours.N), colours)
        place: dict[str, Any] = {"location": "bottom" if below else "right", "shrink": 0.7}
        bar = figure_of(ax).colorbar(scale, ax=ax, aspect=32, pad=0.02, extend=self.extend, **place)
        stride = 4 if len(self.levels) > 14 else 2 if len(self.levels) > 7 else 1
        ticks = self.levels[int(np.argmin(np.abs(self.levels))) % stride :: stride]
        bar.set_ticks(ticks.tolist(), labels=[number(tick) for tick in ticks], size=SMALL)
        bar.minorticks_off()
        bar.set_label(plain(label), size=9)
        bar.ax.spines["outline"].set_linewidth(0.5)


def paint(
    ax: Axes,
    camera: Camera,
    scene: Scene,
    points: Array,
    values: Array | None = None,
    bands: Bands | None = None,
) -> None:
    """Draw ``scene`` with its vertices at ``points``, coloured by ``values`` if given."""
    from matplotlib.colors import to_rgba_array

    raster, faces, (outline, mesh) = Raster(camera), scene.triangles, scene.edges
    values = np.zeros(len(points)) if values is None else values
    corners = points[faces]
    normals = camera(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
    light = np.sign(normals[:, 2]) * (normals @ _LIGHT) / np.maximum(norms(normals), 1e-300)
    shades = (np.nan_to_num(light).clip(-0.3, 1) + 0.3) / 1.3 * (_SHADES - 1)
    raster.faces(corners, values[faces], shades.round().astype(np.intp))
    if bands is not None:  # A casing keeps pale bars in sight.
        raster.lines(points[scene.lines], values[scene.lines], _OUTLINE, 14.0, setback=2.0)
    raster.lines(points[scene.lines], values[scene.lines], _BAR, 7.0 if bands is None else 10.0)
    raster.lines(points[outline], values[outline], _OUTLINE, 2.6)

    palette = to_rgba_array([STEEL]) if bands is None else bands.colours
    palette = np.vstack([palette, to_rgba_array([_BLANK])])
    darkest = 0.5 if bands is None else 0.76
    table = np.zeros((_OUTLINE + 2, len(palette), 4))  # The last row, tag −1, stays clear.
    table[:-1], table[-1, :, :3] = palette, 1.0
    table[:_SHADES, :, :3] *= np.linspace(darkest, 1.12 if bands is None else 1, _SHADES)[
        :, None, None
    ]
    table[_OUTLINE] = to_rgba_array([INK])
    if bands is None:
        table[_BAR] = to_rgba_array([BLUE])
    colour = 0 if bands is None else np.where(np.isnan(raster.value), -1, bands.index(raster.value))
    image = (255 * table.clip(0, 1)).round().astype(np.uint8)[raster.tag, colour]

    if len(mesh):
        # The finer the mesh, the fainter its lines, which would otherwise hide the colours.
        cells = sum(len(patch.cells) for patch in scene.patches)
        raster.lines(points[mesh], values[mesh], _OUTLINE + 1, 1.8)
        on_line = raster.tag == _OUTLINE + 1
        strength = float(np.interp(np.log10(cells), [2, 4.5], [0.35, 0.1]))
        image[on_line, :3] = (image[on_line, :3] * (1 - strength)).astype(np.uint8)
    limits = ax.get_xlim(), ax.get_ylim()
    ax.imshow(image, origin="lower", extent=raster.extent, zorder=2)
    ax.set(xlim=limits[0], ylim=limits[1])


def strokes(
    ax: Axes, segments: Array, colour: Any = FAINT, width: float = 0.6, **more: Any
) -> None:
    """Straight lines (n, 2, 2 or more) as one artist."""
    joined = np.concatenate([segments[..., :2], np.full((len(segments), 1, 2), np.nan)], axis=1)
    ax.plot(
        *joined.reshape(-1, 2).T,
        color=colour,
        linewidth=width,
        scalex=False,
        scaley=False,
        snap=False,
        **more,
    )
