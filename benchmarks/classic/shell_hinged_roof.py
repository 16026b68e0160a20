"""Snap-through and snap-back of the hinged roof, with the default arc length, on every cell type.

Printed: all dimensions and the points of both paths, from Sze, Liu and Lo, "Popular benchmark
problems for geometric nonlinear analysis of shells", as other programs' test suites quote them.
They are S4R results. Assumed: the meshes of n x n intervals between nodes on a quarter.
"""

import numpy as np

from benchmarks import Report
from benchmarks.classic import _shells as models
from solvers import ArcLength, static

# For each thickness: the peak, the trough, and (share of the load, deflection) along the path.
PATHS = {
    12.7: (
        0.7421,
        0.1729,
        [(0.3473, 3.087), (0.6381, 7.057), (0.7421, 11.293), (0.5055, 15.217), (0.1729, 19.852),
         (0.5093, 25.293), (1.0835, 29.374)],
    ),
    6.35: (
        0.1953,
        -0.1288,
        [(0.1182, 5.271), (0.1953, 12.892), (0.1323, 16.145), (0.0083, 17.008), (-0.1142, 14.451),
         (-0.1288, 15.778), (-0.0006, 24.824), (0.3559, 31.720), (1.0313, 38.450)],
    ),
}  # fmt: skip
_TROUGH = (
    "every cell type converges on about 0.1686 for the thick roof's trough, and the four-node cell "
    "passes the printed value on its way, at n = 8. The gap is 0.6% of the peak load."
)


def run(report: Report) -> None:
    figure, axes = report.subplots(1, 2)
    for ax, (thickness, (peak, trough, points)) in zip(axes, PATHS.items(), strict=True):
        printed = np.array(points)
        for cell in ["quad9"] if report.quick else models.CELL_TYPES:
            meshes = [8] if report.quick else [8, 16, 32] if cell == "triangle" else [4, 8, 16]
            for n in meshes:
                model, roof = models.hinged_roof(cell, n, thickness)
                end = roof.at(0, 0), "uz", -1.01 * printed[-1, 1]
                result = static(model, ArcLength(until=end), record=[])
                load, drop = result.load_factors, -result.history(roof.at(0, 0), "uz")
                name, allowed = (
                    f"t = {thickness}, {cell}, n = {n}",
                    0.02 if n == meshes[-1] else None,
                )
                report.compare(f"{name}: peak", load[drop < 15].max(), peak, allowed)
                if not report.quick:
                    report.compare(
                        f"{name}: trough",
                        load[drop > 14].min(),
                        trough,
                        allowed,
                        known_miss=_TROUGH if thickness > 10 else "",
                    )
            gap = _largest_gap(np.column_stack([load, drop]), printed)
            label = f"{name}: distance of the printed points from the path"
            report.compare(label, gap, 0.0, 0.02, absolute=True)
            if thickness < 10:
                back = float((np.maximum.accumulate(drop) - drop).max())
                report.trend(f"{name}: snaps back", back > 2, f"by {back:.2f}; printed 2.56")
            ax.plot(drop, load, label=cell)
        ax.plot(printed[:, 1], printed[:, 0], "ko", markersize=4, label="printed")
        ax.set(title=f"t = {thickness}", xlabel="deflection", ylabel="share of the load")
    report.note("Distances are shares of the peak load and of the deflection at the peak.")
    axes[0].legend()
    report.figure(figure)


def _largest_gap(path: np.ndarray, points: np.ndarray) -> float:
    scale = points[np.argmax(np.diff(points[:, 0]) < 0)]
    starts, steps = path[:-1] / scale, np.diff(path, axis=0) / scale
    away = points[:, None] / scale - starts
    shares = np.clip((away * steps).sum(axis=2) / (steps**2).sum(axis=1), 0, 1)
    return float(np.linalg.norm(away - shares[..., None] * steps, axis=2).min(axis=1).max())
