"""Buckling coefficients of plates, and the collapse of a plate in compression.

Printed: the thin-plate coefficients of simply supported plates (Timoshenko and Gere, "Theory of
Elastic Stability"): 4 in compression, 23.9 in bending at a/b = 2/3, and 9.34 in shear at a/b = 1.
Assumed: b/t = 1000 for those, and all inputs of the `plate` and `buckle` workloads of the speed
comparison: b = 1000, t = 16, E = 205000, fy = 355, a sine of b/200, free rotations on all edges.
CalculiX 2.20 ran `buckle` on 64 x 64 S8R cells. Transverse shear, and edges that are free to
twist, put both programs 1 to 2% below thin-plate theory. n counts the intervals between nodes
along a side.
"""

import numpy as np

from benchmarks import Report
from benchmarks.classic._shells import CELL_TYPES, surface
from elements import Shell, sine_imperfection
from fem import Model, Part
from materials import Bilinear
from solvers import DisplacementControl, buckling, static

WIDTH, E, FY = 1000.0, 205_000.0, 355.0
CALCULIX = 186.995, 292.828, 520.371, 744.321, 842.707
THIN_PLATE = 189.7, 296.5, 527.0, 758.9, 856.8
EDGES = ("u0", "u1", "v0", "v1")


def supported_plate(cell: str, n: int, thickness: float, aspect: float = 1.0) -> tuple[Model, Part]:
    """A plate whose edges are held out of its plane only."""
    model = Model()
    plate = surface(model, lambda u, v: (aspect * WIDTH * u, WIDTH * v, 0), n, n, cell)
    model.add(Shell(plate, thickness, Bilinear(E, FY), rule="lobatto"))
    model.fix([plate.edge(name) for name in EDGES], "uz")
    return model, plate


def coefficient(load: str, cell: str, n: int) -> float:
    """k of a thin plate in "compression", "bending" or "shear"."""
    model, plate = supported_plate(cell, n, 1.0, 2 / 3 if load == "bending" else 1.0)
    model.fix(plate.at(0, 0), "ux", "uy")
    model.fix(plate.at(1, 0), "uy")
    for side, sign in (("0", 1), ("1", -1)):
        edge = plate.edge("u" + side)
        if load == "shear":
            model.line_load(edge, fy=sign)
            model.line_load(plate.edge("v" + side), fx=sign)
        elif load == "compression":
            model.line_load(edge, fx=sign)
        else:
            model.load(edge, fx=sign * _linear_traction(n, "line3" in edge.cells))
    return float(buckling(model).factors[0] * 12 * (1 - 0.3**2) * WIDTH**2 / (np.pi**2 * E))


def _linear_traction(n: int, quadratic: bool) -> np.ndarray:
    """Nodal forces of a traction from 1 to −1 across the width."""
    stress, forces = np.linspace(1, -1, n + 1), np.zeros(n + 1)
    if quadratic:
        forces[1::2] = 4 * stress[1::2] / 3
        forces[:-1:2] += stress[:-1:2] / 3
        forces[2::2] += stress[2::2] / 3
    else:
        forces[:-1] += (2 * stress[:-1] + stress[1:]) / 6
        forces[1:] += (stress[:-1] + 2 * stress[1:]) / 6
    return forces * WIDTH / n


def _workload(cell: str, n: int) -> tuple[Model, Part]:
    model, plate = supported_plate(cell, n, 16.0)
    model.fix(plate.edge("u0"), "ux")
    model.fix([plate.at(0, 0.5), plate.at(1, 0.5)], "uy")
    return model, plate


def buckling_plate(cell: str, n: int) -> tuple[Model, Part]:
    """The `buckle` workload: a stress of 1 on one edge."""
    model, plate = _workload(cell, n)
    model.line_load(plate.edge("u1"), fx=-16.0)
    return model, plate


def collapsing_plate(
    cell: str, n: int, steps: int = 60, reach: float = 1.0
) -> tuple[Model, DisplacementControl]:
    """The `plate` workload, shortened by the share ``reach`` of three yield strains."""
    model, plate = _workload(cell, n)
    model.add_imperfection(sine_imperfection(plate, WIDTH / 200))
    model.tie(plate.edge("u1"), "ux")
    model.load(plate.at(1, 0.5), fx=-FY * WIDTH * 16)
    return model, DisplacementControl(plate.at(1, 0.5), "ux", -reach * (3 * FY / E * WIDTH), steps)


def run(report: Report) -> None:
    stated = {"quad9": 16, "quad8": 16, "quad": 40, "triangle": 64}
    for load, k in (("compression", 4.0), ("bending", 23.9), ("shear", 9.34)):
        for cell in ["quad9"] if report.quick else CELL_TYPES:
            for n in [stated[cell]] if report.quick else [stated[cell] // 2, stated[cell]]:
                allowed = 0.01 if n == stated[cell] else None
                report.compare(
                    f"k in {load}, {cell}, n = {n}", coefficient(load, cell, n), k, allowed
                )

    n = 24 if report.quick else 112
    model, _ = buckling_plate("quad9", n)
    for mode, found in enumerate(buckling(model, 5).factors):
        name = f"buckle, quad9, n = {n}: mode {mode + 1}"
        report.compare(f"{name}, CalculiX", found, CALCULIX[mode], 0.015, basis="program")
        report.compare(f"{name}, thin plate", found, THIN_PLATE[mode], basis="closed form")

    figure, ax = report.subplots()
    meshes = [("quad", 16), ("quad", 32), ("quad9", 16), ("quad8", 16), ("triangle", 32)]
    for cell, n in meshes[:1] if report.quick else meshes:
        model, control = collapsing_plate(cell, n)
        result = static(model, control, record=[], line_search=False)
        name, most = f"plate, {cell}, n = {n}", result.iterations.max()
        report.compare(f"{name}: strength", result.peak_load_factor, 0.589, 0.01, basis="program")
        report.trend(
            f"{name}: plain Newton passes the peak", most <= 8, f"at most {most} iterations"
        )
        shortening = -result.history(control.node, "ux") * E / (FY * WIDTH)
        ax.plot(shortening, result.load_factors, label=f"{cell}, n = {n}")
    ax.set(xlabel="shortening / yield strain", ylabel="load / squash load")
    ax.legend()
    report.figure(figure)
