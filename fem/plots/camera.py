"""A parallel projection, and axes that are set up to show it."""

import numpy as np

from fem import arrays
from fem.arrays import Array
from fem.plots.style import INK, SMALL, WIDTH, Axes, axes_for

View = str | tuple[float, float] | None
"""A plane, "3d", or (elevation, azimuth) in degrees. None picks the plane that holds all."""

_VIEWS = {"xz": (0.0, -90.0), "xy": (90.0, -90.0), "yz": (0.0, 0.0), "3d": (24.0, -52.0)}


class Camera:
    """Looks at ``points`` from ``view``."""

    def __init__(self, points: Array, view: View) -> None:
        if view is None:
            extent = np.ptp(points, axis=0)
            flat = extent[[1, 2, 0]] <= 1e-6 * extent.max()
            view = [*_VIEWS][int(np.argmax([*flat, True]))]
        if isinstance(view, str):
            view = _VIEWS[arrays.one_of("view", view, _VIEWS, "Or give (elevation, azimuth).")]
        rise, turn = np.radians(arrays.vector("view", view, 2))
        right = np.array([-np.sin(turn), np.cos(turn), 0.0])
        near = np.array([np.cos(rise) * np.cos(turn), np.cos(rise) * np.sin(turn), np.sin(rise)])
        self.axes = np.array([right, np.cross(near, right), near])
        """Rightwards, upwards and towards the eye, as rows."""
        seen = self(points)[:, :2]
        self.low, self.high = seen.min(axis=0), seen.max(axis=0)
        self.size = float((self.high - self.low).max()) or 1.0

    def __call__(self, points: Array) -> Array:
        return points @ self.axes.T

    def stage(self, ax: "Axes | None", margin: float = 0.04, extra: float = 0.45) -> Axes:
        """Bare axes round the points. A new figure has ``extra`` inches for title and key."""
        low, high = self.low - margin * self.size, self.high + margin * self.size
        low = low - [0.09 * self.size, 2 * (margin - 0.03) * self.size]  # Room for the triad.
        high = np.maximum(high, low + 0.16 * self.size)
        width, height = (high - low) * min(WIDTH / (high - low)[0], 4.6 / (high - low)[1])
        ax = axes_for(ax, max(width + 0.9 * (not self.is_wide), 3.6), height + extra)
        ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
        ax.set_axis_off()
        self._triad(ax, low + 0.04 * self.size)
        return ax

    @property
    def is_wide(self) -> bool:
        width, height = self.high - self.low
        return bool(width > 1.25 * height)

    def _triad(self, ax: Axes, origin: Array) -> None:
        arrow = {"arrowstyle": "-|>", "color": INK, "lw": 0.7, "shrinkA": 0, "shrinkB": 0}
        for name, direction in zip("xyz", self.axes[:2].T, strict=True):
            if (length := np.linalg.norm(direction)) > 0.15:
                tip = origin + 0.05 * self.size * direction
                ax.annotate("", tuple(tip), tuple(origin), arrowprops=arrow | {"mutation_scale": 6})
                ax.annotate(
                    f"${name}$", tuple(tip), tuple(5 * direction / length), size=SMALL,
                    textcoords="offset points", ha="center", va="center",
                )  # fmt: skip
