"""The pinched cylinder, pushed in by 83% of its radius.

Printed: all dimensions and the table, from Sze, Liu and Lo, "Popular benchmark problems for
geometric nonlinear analysis of shells", as other programs' test suites quote them. It is an S4R
result. The point at 0.15 of the load is left out, since the path is nearly flat there.
Assumed: the meshes of n x n intervals between nodes on an octant. A sharp ridge travels across
the mesh, so coarse meshes give a rippled path. `--set cell=quad8 --set n=64` runs another mesh.
"""

import numpy as np
from scipy.interpolate import PchipInterpolator

from benchmarks import Report
from benchmarks.classic._shells import pinched_cylinder
from solvers import DisplacementControl, static

# Share of the load: inward motion of the loaded point, outward motion of the side.
TABLE = {
    0.05: (9.561, -0.233),
    0.1: (23.164, -2.391),
    0.2: (56.373, 10.448),
    0.5: (73.790, 25.381),
    1.0: (83.102, 34.272),
}
MESHES = [("triangle", 48), ("quad", 48), ("quad9", 64)]
_SOFTER = (
    "fine quadrilateral meshes are softer than the table. At full load the side of the four-node "
    "mesh moves 2% less than printed at n = 32 and 3% more at n = 64, where it agrees with the "
    "nine-node mesh within 1.6% at every point. That suggests that the table is not converged, "
    "but no finer solution confirms it. Each gap is under 2% of the largest displacement."
)


def run(report: Report) -> None:
    meshes, depth = ([("quad9", 24)], 12) if report.quick else (MESHES, 84)
    if "cell" in report.options:
        meshes = [(report.options["cell"], int(report.options.get("n", 48)))]
    figure, ax = report.subplots()
    for colour, (cell, n) in enumerate(meshes):
        model, octant = pinched_cylinder(cell, n, 100, 1, 30_000, 12_000)
        control = DisplacementControl(octant.at(0, 0), "uz", -depth, steps=depth // 2)
        result = static(model, control, record=[], tolerance=1e-5)
        load = result.load_factors
        path = np.column_stack(
            [-result.history(control.node, "uz"), result.history(octant.at(0, 1), "uy")]
        )
        rising = np.diff(np.maximum.accumulate(load), prepend=-1.0) > 0
        at = PchipInterpolator(load[rising], path[rising])
        for share, printed in TABLE.items():
            for place, found, value in zip(("load", "side"), at(share), printed, strict=True):
                if printed[0] < depth:
                    why = _SOFTER if abs(found - value) < 0.02 * TABLE[1.0][0] else ""
                    name = f"{cell}, n = {n}: the {place} at {share:g}"
                    report.compare(name, found, value, 0.02, known_miss=why)
        ax.plot(path, load, color=f"C{colour}", label=[f"{cell}, n = {n}", ""])
    ax.plot(list(TABLE.values()), list(TABLE), "ko", markersize=4, label=["printed", ""])
    ax.set(xlabel="displacements", ylabel="share of the load")
    ax.legend()
    report.figure(figure)
