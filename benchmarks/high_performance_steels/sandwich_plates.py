"""Buckling of aluminium sandwich outstands.

Section 3.6, in kgf and mm: the single plate, then layered shells and the closed form beside the
tests of Table 3.6.1, and the two estimates of a buckling load from a load-deflection record.
The report prints no moduli, so all are assumed.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from benchmarks import Report
from elements import Shell, flat_panel
from fem import Model, Part, formulas
from materials import Elastic
from solvers import DisplacementControl, buckling, static

LENGTH, WIDTH = 250.0, 70.0
ALUMINIUM = Elastic(7000, 0.33)
CORES = {"PVC": Elastic(300, 0.38), "lead": Elastic(1600, 0.44), "aluminium": ALUMINIUM}
EPOXY = Elastic(300, 0.38)
PRINTED_ADHESIVE_G = 0.035
THIN_PLATE_LOAD, TESTED_LOAD = 65.8, 87.0
# Table 3.6.1: core, both faces, core thickness, and each specimen's thickness and load.
# D2 is printed as 15, but the report's own rule, the smaller of two estimates, gives 12.
SERIES = {
    "B": ("PVC", 0.8, 0.2, (1.08, 1.09, 1.09), (34, 10, 8)),
    "C": ("PVC", 0.6, 0.3, (0.97, 1.00, 1.00), (15, 5, 10)),
    "D": ("PVC", 0.4, 0.5, (0.97, 0.96, 0.95), (15, 12, 8)),
    "E": ("lead", 0.6, 0.3, (1.05, 1.04, 1.04), (100, 110, 80)),
    "F": ("lead", 0.4, 0.5, (1.02, 1.04, 1.03), (55, 65, 70)),
    "G": ("aluminium", 0.8, 0.2, (1.09, 1.12, 1.12), (105, 135, 129)),
    "H": ("aluminium", 0.6, 0.3, (1.02, 0.99, 0.99), (77, 70, 75)),
    "I": ("aluminium", 0.4, 0.5, (1.00, 1.03, 1.03), (75, 92, 90)),
}


def sandwich_model(
    length: float,
    width: float,
    thicknesses: Sequence[float],
    laws: Sequence[Any],
    cells: tuple[int, int] = (8, 3),
) -> tuple[Model, Part]:
    """Layers with clamped ends, the side v0 simply supported and v1 free, under a unit force."""
    model = Model()
    plate = flat_panel(model, length, width, *cells)
    model.add(Shell(plate, list(thicknesses), list(laws), points=3))
    model.fix([plate.edge("u0"), plate.edge("u1")], "uz", "rx", "ry")
    model.fix(plate.edge("v0"), "uz", "ry")
    model.fix(plate.edge("u1"), "ux")
    model.fix(plate.at(1, 0), "uy")
    model.tie(plate.edge("u0"), "ux")
    model.load(plate.at(0, 0), fx=1)
    return model, plate


def run(report: Report) -> None:
    single = float(buckling(sandwich_model(LENGTH, WIDTH, [1], [ALUMINIUM])[0]).factors[0])
    closed = formulas.outstand_buckling_load(LENGTH, WIDTH, 1, ALUMINIUM.E, ALUMINIUM.nu)
    report.compare("Single plate: CalculiX", single, THIN_PLATE_LOAD, 0.02, basis="program")
    report.compare("Single plate: closed form", single, closed, 0.02, basis="closed form")
    why = "the tests are a third above plate theory, and the drawing of their jig is lost."
    report.not_reproducible("Single plate: tests", single, TESTED_LOAD, why)
    figure, (series, southwell, squared) = report.subplots(1, 3)
    _sandwiches(report, series, TESTED_LOAD / single, TESTED_LOAD / closed)
    _estimates(report, single, southwell, squared)
    report.note(
        f"Loads beside the tests are scaled so that the single plate has {TESTED_LOAD} kgf."
    )
    report.figure(figure)


def _sandwiches(report: Report, plot: Any, shell_scale: float, formula_scale: float) -> None:
    found = {}
    for name in "BE" if report.quick else SERIES:
        kind, faces, core, totals, tests = SERIES[name]
        law, bond, mean = CORES[kind], np.mean(totals) - faces - core, sum(tests) / 3
        layers = [faces / 2, bond / 2, core, bond / 2, faces / 2]
        model, _ = sandwich_model(LENGTH, WIDTH, layers, [ALUMINIUM, EPOXY, law, EPOXY, ALUMINIUM])
        shell = buckling(model).factors[0]
        plate = LENGTH, WIDTH, faces / 2, core, ALUMINIUM.E, law.E, ALUMINIUM.nu, law.nu
        bonded, printed, loose = (
            formulas.sandwich_buckling_load(*plate, adhesive=float(bond), adhesive_G=G)
            for G in (EPOXY.E / (2 + 2 * EPOXY.nu), PRINTED_ADHESIVE_G, 0)
        )
        label = f"{name} ({kind})"
        report.compare(f"{label}: shell and closed form", shell, bonded, 0.03, basis="closed form")
        found[name] = shell_scale * shell, *(formula_scale * np.array([bonded, printed, loose]))
        if kind == "PVC":
            low, high = found[name][3], found[name][2]
            claim = f"{label}: the tests lie between loose layers and the printed adhesive"
            report.trend(claim, low < mean < high, f"{low:.0f} < {mean:.1f} < {high:.0f}")
        else:
            report.compare(
                f"{label}: scaled shell and tests", found[name][0], mean, 0.25, basis="test"
            )
        plot.plot([name] * 3, tests, "k.", label="tests" if name == "B" else None)
    names = "layered shell", "closed form", "printed adhesive", "loose layers"
    for name, marker, loads in zip(names, "o+sv", zip(*found.values(), strict=True), strict=True):
        plot.plot(list(found), loads, marker, fillstyle="none", label=name)
    plot.set(xlabel="Series", ylabel="Buckling load, kgf", ylim=(0, 200))
    plot.legend(ncols=2, fontsize="small")


def _estimates(report: Report, critical: float, southwell: Any, squared: Any) -> None:
    """The record is that of the single plate, with its free edge 0.01 mm out of flat."""
    model, plate = sandwich_model(LENGTH, WIDTH, [1], [ALUMINIUM])
    model.add_imperfection(lambda x, y, z: (0, 0, y * np.sin(np.pi * x / LENGTH) ** 2), 0.01)
    tip = plate.at(0.5, 1)
    control = DisplacementControl(tip, "uz", np.geomspace(0.01, 2.5, 18), steps=1)
    result = static(model, control, record=[], progress=False)
    P, delta = result.load_factors[1:], result.history(tip, "uz")[1:]
    before, after = delta < 0.2, delta > 1
    for name, load in (
        ("Southwell", formulas.southwell_load(P[before], delta[before])),
        ("P-δ²", formulas.p_delta_squared_load(P[after], delta[after])),
    ):
        report.compare(f"{name} estimate and eigenvalue", load, critical, 0.03, basis="own model")
    southwell.plot((delta / P)[before], delta[before], "o-")
    southwell.set(xlabel="δ / P, mm/kgf", ylabel="δ, mm", title="Southwell: the slope")
    squared.plot(delta**2, P, "o-")
    squared.axhline(critical, color="k", linewidth=1)
    squared.set(xlabel="δ², mm²", ylabel="P, kgf", title="P-δ²: the intercept")
