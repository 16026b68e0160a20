"""Shear buckling and apparent moduli of a corrugated web.

Section 3.7, in kgf and mm: Table 3.7.1, a converged folded-plate solution, and eqs 3.7.1 to 3.7.4.
The profile is recovered from the table's own formulas; the length is assumed.
"""

from typing import Any

import numpy as np

from benchmarks import Report
from benchmarks.high_performance_steels._cases import run_cases
from benchmarks.high_performance_steels._meshes import edge_weights
from elements import Shell, corrugated_web
from fem import Model, Part, formulas
from materials import Elastic
from solvers import buckling, linear

STEEL = Elastic(21000, 0.3)
FLAT, PROJECTION, DEPTH, THICKNESS, LENGTH = 250.0, 200.0, 150.0, 9.0, 3850.0
WAVELENGTH = 2 * (FLAT + PROJECTION)
EDGES = "u0", "u1", "v0", "v1"
# By height: Table 3.7.1's finite elements, and the difference that the lost details allow.
PRINTED = {
    100: (812.4, None),
    250: (364.1, None),
    500: (162.7, 0.12),
    1000: (117.3, 0.1),
    1500: (92.9, 0.1),
    2000: (87.3, 0.1),
    3000: (74.4, 0.1),
    4000: (73.6, None),
    5000: (48.7, 0.1),
}
# A Mindlin folded-plate program of fourth order.
CONVERGED = {500: 149.5, 1000: 111.2, 1500: 91.4, 2000: 86.9, 3000: 73.5, 4000: 61.3, 5000: 50.2}


def web_model(
    length: float,
    height: float,
    flat: float,
    projection: float,
    depth: float,
    thickness: float,
    steel: Any,
    cells: tuple[int, int],
) -> tuple[Model, Part]:
    """A web under a unit shear stress, whose edges cannot deflect or turn.

    ``cells`` counts across a fold and up the web. In its plane it is held at two diagonal corners.
    """
    model = Model()
    web = corrugated_web(model, length, height, flat, projection, depth, *cells)
    model.add(Shell(web, thickness, steel, points=3))
    model.fix([web.edge(name) for name in EDGES], "uy", "rx", "ry", "rz")
    model.fix([web.at(0, 0), web.at(1, 1)], "ux", "uz")
    _shear(model, web, thickness)
    return model, web


def _shear(model: Model, web: Part, flow: float) -> None:
    """Load all four edges. Along the folds, the flow's part in y goes into the supports."""
    for name in EDGES:
        axis, edge = 2 if name[0] == "u" else 0, web.edge(name)
        forces = flow * (1 if name[1] == "1" else -1) * edge_weights(model, edge, axis)
        model.load(edge, **{f"f{'xyz'[axis]}": forces})


def buckling_stress(height: float, per_fold: int = 4) -> float:
    """The critical shear stress of the report's web."""
    cells = per_fold, max(round(height / FLAT * per_fold * 0.6), per_fold + 2)
    model, _ = web_model(LENGTH, height, FLAT, PROJECTION, DEPTH, THICKNESS, STEEL, cells)
    return float(buckling(model).factors[0])


def _one_wave(height: float) -> tuple[Model, Part]:
    model = Model()
    web = corrugated_web(model, WAVELENGTH, height, FLAT, PROJECTION, DEPTH, 2, 6)
    model.add(Shell(web, THICKNESS, STEEL, points=3))
    return model, web


def apparent_E(height: float) -> float:
    """The stress that stretches one wave of an endless web by a unit strain."""
    model, web = _one_wave(height)
    for start, end in zip(web.edge("u0"), web.edge("u1"), strict=True):
        model.tie([start, end], "uy", "uz", "rx", "ry", "rz")
    model.fix(web.edge("u0"), "ux")
    model.fix(web.at(0, 0.5), "uy", "uz", "rx")
    model.prescribe(web.edge("u1"), ux=WAVELENGTH)
    return linear(model).reaction(web.edge("u1"), "fx") / (height * THICKNESS)


def apparent_G(height: float) -> float:
    """A unit shear stress over the racking that it causes."""
    model, web = _one_wave(height)
    model.fix([web.edge(name) for name in EDGES], "uy")
    model.fix([web.at(0, 0), web.at(0, 1)], "ux")
    model.fix(web.at(0, 0), "uz")
    _shear(model, web, THICKNESS)
    return WAVELENGTH / linear(model).displacement(web.at(1, 0), "uz")


def run(report: Report) -> None:
    along, shear = formulas.corrugated_moduli(FLAT, PROJECTION, DEPTH, THICKNESS, STEEL.E, STEEL.nu)
    narrow, tall, found = apparent_E(20), apparent_E(5000), apparent_G(1000)
    report.compare("Apparent E of a narrow strip: eq. 3.7.1", narrow, along, 0.02)
    label = "Apparent E of a tall web: eq. 3.7.1 / (1 - ν²)"
    report.compare(label, tall, along / (1 - STEEL.nu**2), 0.02, basis="closed form")
    report.compare("Apparent G: eq. 3.7.2", found, shear, 0.01)
    heights = [500] if report.quick else list(PRINTED)
    stresses = run_cases(report, buckling_stress, {"height": heights})["value"]
    for height, stress in zip(heights, stresses, strict=True):
        label, (printed, allowed) = f"H = {height / 1000:g} m", PRINTED[height]
        if height in CONVERGED:
            report.compare(
                f"{label}: folded plates", stress, CONVERGED[height], 0.05, basis="program"
            )
        if allowed:
            report.compare(f"{label}: Table 3.7.1", stress, printed, allowed)
        else:
            why = (
                "it is off the trend of its neighbours."
                if height > 500
                else "edge details, which are lost, govern."
            )
            why = f"{label}: {why}"
            report.not_reproducible(f"{label}: Table 3.7.1", stress, printed, why)
    if not report.quick:
        _beside_formulas(report, dict(zip(heights, stresses, strict=True)))


def _beside_formulas(report: Report, stresses: dict[int, float]) -> None:
    tall = np.array([height for height in stresses if height >= 1000])
    local = formulas.corrugated_local_buckling(tall, FLAT, THICKNESS, STEEL.E, STEEL.nu)
    profile = FLAT, PROJECTION, DEPTH, THICKNESS, STEEL.E
    overall = formulas.corrugated_global_buckling(tall, *profile, fixity=1.9)
    for height, one, other in zip(tall, local, overall, strict=True):
        label = (
            f"H = {height / 1000:g} m: {'local eq. 3.7.3' if one < other else 'global eq. 3.7.4'}"
        )
        report.compare(label, stresses[height], min(one, other))
    figure, plot = report.subplots()
    plot.plot(tall / 1000, local, "k--", label="Local, eq. 3.7.3")
    plot.plot(tall / 1000, overall, "k:", label="Global, eq. 3.7.4")
    heights = np.array(list(stresses)) / 1000
    plot.plot(heights, list(stresses.values()), "o-", label="Shells")
    plot.plot(
        heights,
        [value for value, _ in PRINTED.values()],
        "s",
        fillstyle="none",
        label="Table 3.7.1",
    )
    plot.plot(
        np.array(list(CONVERGED)) / 1000, list(CONVERGED.values()), "+", label="Folded plates"
    )
    plot.set(xlabel="Height, m", ylabel="τcr, kgf/mm²", xscale="log", yscale="log")
    plot.legend()
    report.figure(figure)
