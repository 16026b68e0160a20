"""Hidden surfaces by a depth buffer.

Matplotlib's 3D axes sort whole polygons, which lets a web show through its flange.
"""

import math

import numpy as np

from fem.arrays import Array, Indices, norms
from fem.compilation import Kernel
from fem.drawing.stencils import halves
from fem.plots.camera import Camera

_LONG_SIDE, _AREA, _MARGIN = 2200, 2.6e6, 16
"""Pixels: about 350 an inch across a page."""


class Raster:
    """For each pixel, the nearest thing drawn so far: its ``tag``, and its ``value`` there."""

    def __init__(self, camera: Camera) -> None:
        self._camera, span = camera, camera.high - camera.low
        self._pixel = max(camera.size / _LONG_SIDE, math.sqrt(span.prod() / _AREA))
        self._origin = camera.low - _MARGIN * self._pixel
        columns, rows = (span / self._pixel).astype(int) + 2 * _MARGIN
        self._depth = np.full((rows, columns), -np.inf)
        self.tag = np.full((rows, columns), -1, dtype=np.intp)
        self.value = np.zeros((rows, columns))

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """Left, right, bottom and top."""
        (left, bottom), (rows, columns) = self._origin, self.tag.shape
        return left, left + columns * self._pixel, bottom, bottom + rows * self._pixel

    def faces(self, corners: Array, values: Array, tags: Indices) -> None:
        """Triangles (n, 3, 3). They step back a little, so that lines on them stay in sight."""
        self._draw(self._pixels(corners), values, tags, 3.0)

    def lines(
        self, ends: Array, values: Array, tag: int, width: float, setback: float = 0.0
    ) -> None:
        """Lines (n, 2, 3), ``width`` pixels wide. One of no length is a larger square."""
        ends = self._pixels(ends)
        along = (ends[:, 1] - ends[:, 0]) * [1, 1, 0]
        is_dot = (ends[:, 0] == ends[:, 1]).all(axis=1)
        along[norms(along) < 1e-9] = 1.0, 0.0, 0.0
        along *= (np.where(is_dot, 1.6, 0.5) * width / norms(along))[:, None]
        across, cap = along[:, [1, 0, 2]] * [-1, 1, 0], np.where(is_dot, 1, 0.5)[:, None] * along
        first, last = ends[:, 0] - cap, ends[:, 1] + cap
        corners = np.stack([first - across, last - across, last + across, first + across], axis=1)
        order = halves(np.arange(4)[None]).ravel()
        at_corners = values[:, [0, 1, 1, 0]][:, order].reshape(-1, 3)
        self._draw(
            corners[:, order].reshape(-1, 3, 3), at_corners, np.full(2 * len(ends), tag), setback
        )

    def _pixels(self, points: Array) -> Array:
        return (self._camera(points) - [*self._origin, 0.0]) / self._pixel

    def _draw(self, corners: Array, values: Array, tags: Indices, setback: float) -> None:
        given = np.ascontiguousarray(corners), np.ascontiguousarray(values, dtype=float)
        _fill(*given, tags.astype(np.intp), setback, self._depth, self.tag, self.value)


@Kernel
def _fill(
    corners: Array,
    values: Array,
    tags: Indices,
    setback: float,
    depth: Array,
    tag: Indices,
    value: Array,
) -> None:
    for t in range(len(corners)):
        x0, y0, z0 = corners[t, 0, 0], corners[t, 0, 1], corners[t, 0, 2]
        x1, y1, z1 = corners[t, 1, 0] - x0, corners[t, 1, 1] - y0, corners[t, 1, 2] - z0
        x2, y2, z2 = corners[t, 2, 0] - x0, corners[t, 2, 1] - y0, corners[t, 2, 2] - z0
        area = x1 * y2 - x2 * y1
        if not 1e-9 < abs(area) < 1e18:
            continue
        slope = math.hypot(z1 * y2 - z2 * y1, z2 * x1 - z1 * x2) / abs(area)
        z0 -= setback * (1.0 + min(slope, 6.0))
        v0 = values[t, 0]
        v1, v2 = values[t, 1] - v0, values[t, 2] - v0
        left, right = int(x0 + min(0.0, x1, x2)), int(x0 + max(0.0, x1, x2)) + 1
        bottom, top = int(y0 + min(0.0, y1, y2)), int(y0 + max(0.0, y1, y2)) + 1
        for row in range(max(bottom, 0), min(top, depth.shape[0])):
            y = row + 0.5 - y0
            for column in range(max(left, 0), min(right, depth.shape[1])):
                x = column + 0.5 - x0
                a, b = (x * y2 - x2 * y) / area, (x1 * y - x * y1) / area
                z = z0 + a * z1 + b * z2
                if a >= -1e-9 and b >= -1e-9 and a + b <= 1 + 1e-9 and z >= depth[row, column]:
                    depth[row, column], tag[row, column] = z, tags[t]
                    value[row, column] = v0 + a * v1 + b * v2
