"""Six linear shell problems on every cell type, with their convergence.

Printed: all dimensions, loads and references, from MacNeal and Harder's standard problems, the
pinched cylinder, Raasch's hook, and NAFEMS LE3 and LE5, as other programs' test suites quote them.
Assumed: the meshes. n counts the intervals between nodes along a side, so a nine-node mesh has
n/2 cells there. The hook has 4n x n/2 intervals, and each plate of the Z has 4n x n/2.

Published values of LE5 differ: NAFEMS gives 108 MPa, and the FinEtoolsFlexStructures examples
compare their shells with 111.2 MPa. All cell types here converge on the second.
"""

from collections.abc import Callable

from benchmarks import Report
from benchmarks.classic import _shells as models
from fem import Model, Part
from solvers import linear


def _motion(built: tuple[Model, Part], at: tuple[float, float], dof: str) -> float:
    return abs(linear(built[0], record=[]).displacement(built[1].at(*at), dof))


def _tip_stress(cell: str, n: int) -> float:
    model, flange = models.z_section(cell, n // 2)
    forces = linear(model, record=["Nx"]).field(flange, "Nx")
    return float(abs(forces[flange.cells[cell] == flange.at(0.25, 0)].mean()) / 0.1 / 1e6)


# Each has its reference, its solution, and the n at which each of CELL_TYPES is held to 2%.
PROBLEMS: dict[str, tuple[float, Callable[[str, int], float], tuple[int, int, int, int]]] = {
    "Scordelis-Lo roof": (
        0.3024,
        lambda cell, n: _motion(models.scordelis_lo(cell, n), (0, 1), "uz"),
        (16, 16, 16, 64),
    ),
    "Open hemisphere": (
        0.094,
        lambda cell, n: _motion(models.hemisphere(cell, n, 1.0), (0, 0), "ux"),
        (16, 16, 16, 32),
    ),
    "Pinched cylinder": (
        1.82488e-5,
        lambda cell, n: _motion(models.pinched_cylinder(cell, n, 300, 3, 3e6, 1), (0, 0), "uz"),
        (16, 16, 32, 64),
    ),
    "Raasch hook": (
        5.022,
        lambda cell, n: _motion(models.raasch_hook(cell, n // 2), (1, 0.5), "uz"),
        (16, 16, 32, 32),
    ),
    "NAFEMS LE3": (
        0.185,
        lambda cell, n: _motion(models.hemisphere(cell, n, 2.0, hole=0), (0, 0), "ux"),
        (16, 16, 16, 32),
    ),
    "NAFEMS LE5": (111.2, _tip_stress, (16, 16, 16, 72)),
}


def run(report: Report) -> None:
    figure, axes = report.subplots(2, 3)
    for ax, (name, (reference, solve, stated)) in zip(axes.flat, PROBLEMS.items(), strict=True):
        for cell, finest in zip(models.CELL_TYPES, stated, strict=True):
            if report.quick and (finest > 16 or cell == "quad8"):
                continue
            meshes = (
                [finest] if report.quick else [n for n in (4, 8, 16, 32) if n < finest] + [finest]
            )
            values = [solve(cell, n) for n in meshes]
            report.compare(f"{name}, {cell}, n = {finest}", values[-1], reference, 0.02)
            ratios = [value / reference for value in values]
            if not report.quick:
                table = ", ".join(f"{ratio:.3f}" for ratio in ratios)
                report.value(f"{name}, {cell}, ratio at n = {str(meshes)[1:-1]}", table)
            ax.semilogx(meshes, ratios, "o-", base=2, label=cell)
        ax.axhspan(0.98, 1.02, color="0.9")
        ax.set(title=name, xlabel="intervals between nodes, n", ylabel="result / reference")
    report.compare("NAFEMS LE5, quad9, n = 16, beside NAFEMS", _tip_stress("quad9", 16), 108.0)
    axes[0, 0].legend()
    report.figure(figure)
