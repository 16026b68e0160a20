"""Strength of welded cylindrical panels in compression and bending.

Section 3.3.2(3): three steels, four curvatures, three stress gradients and thirteen slendernesses,
against the report's eqs (2) to (6). Eleven cases are also set beside CalculiX.
"""

from typing import Any

import numpy as np

from benchmarks import Report
from benchmarks.high_performance_steels._cases import run_cases
from benchmarks.high_performance_steels._meshes import THICKNESS_POINTS, spaced, weld_edges
from benchmarks.high_performance_steels._steels import STEELS
from elements import Shell, straight_edge, welding_stress
from fem import Model, Part, formulas
from solvers import ArcLength, static

# Table 3.3.2.3: tension and compression over fy.
RESIDUAL = {"SS400": (1.0, 0.4), "LYR": (1.0, 0.3), "HT784": (0.6, 0.112)}
GRID: dict[str, Any] = {
    "steel": list(RESIDUAL),
    "gradient": [0, 1, 2],
    "curvature": [0, 0.01, 0.025, 0.05],
    "slenderness": np.arange(3, 16) / 10,
}
# σmax/fy from CalculiX 2.20 with S8R shells, for cases in the order of GRID's keys.
CALCULIX = {
    ("SS400", 0, 0, 0.7): 0.724,
    ("SS400", 0, 0, 1.0): 0.579,
    ("SS400", 0, 0, 1.4): 0.468,
    ("SS400", 0, 0.05, 1.0): 0.521,
    ("LYR", 0, 0.025, 0.7): 0.759,
    ("LYR", 0, 0.025, 1.0): 0.596,
    ("LYR", 0, 0.05, 1.4): 0.450,
    ("HT784", 0, 0.025, 1.0): 0.663,
    ("SS400", 1, 0.025, 1.0): 0.693,
    ("SS400", 2, 0, 1.0): 0.836,
    ("LYR", 2, 0.025, 1.0): 0.820,
}
LAST_STRAIN = 15  # In yield strains: a stocky panel that hardens may have no peak before it.


def panel_model(
    length: float,
    width: float,
    thickness: float,
    steel: Any,
    curvature: float = 0.0,
    gradient: float = 0.0,
    residual: tuple[float, float] = (1.0, 0.4),
    imperfection: float = 1 / 150,
    cells: tuple[int, int] = (2, 8),
) -> tuple[Model, Part]:
    """Half the length of a simply supported panel, loaded along its arc at the edge u0.

    ``curvature`` is the arc's angle. The edge stress runs from fy to (1 - ``gradient``) fy, so
    the load factor is σmax/fy. ``residual`` is the tension and the compression over fy. The
    ``imperfection``, a share of the width, adds to the bulge.
    """
    edges = weld_edges(*residual, cells[1], welds=2)

    def position(u: np.ndarray, v: np.ndarray) -> tuple[np.ndarray, ...]:
        arc = length / 2 * (u - 1)
        half_turn = curvature * arc / length / 2
        chord = arc * np.sinc(half_turn / np.pi)
        return chord * np.cos(half_turn), width * spaced(v, edges), -chord * np.sin(half_turn)

    model = Model()
    panel = model.surface(position, *cells)
    blocks = welding_stress(panel, *(steel.fy * share for share in residual))
    model.add(Shell(panel, thickness, steel, residual_stress=blocks, points=THICKNESS_POINTS))
    model.add_imperfection(
        lambda x, y, z: (0, 0, np.cos(np.pi * x / length) * np.sin(np.pi * y / width)),
        imperfection * width,
    )
    loaded = panel.edge("u0")
    model.fix([loaded, panel.edge("v0"), panel.edge("v1")], "uz")
    model.fix(panel.edge("u1"), "ux", "ry", "rz")
    model.fix(panel.at(1, 0.5), "uy")
    straight_edge(model, loaded, (1, 0, 0))
    shares = np.array([3 - gradient, 3 - 2 * gradient]) / 6
    model.load([loaded.start, loaded.end], fx=steel.fy * width * thickness * shares)
    return model, panel


def analysed_panel(
    steel: str,
    gradient: float,
    curvature: float,
    slenderness: float,
    cells: tuple[int, int] = (2, 8),
) -> dict[str, Any]:
    """σmax/fy of one of the report's panels, and whether the load ``peaked``."""
    law, length, width = STEELS[steel], 500.0, 1000.0
    k = formulas.panel_buckling_coefficient(gradient)
    thickness = formulas.plate_slenderness(width, 1, law.E, law.fy, k=k) / slenderness
    model, panel = panel_model(
        length, width, thickness, law, curvature, gradient, RESIDUAL[steel], cells=cells
    )
    last = panel.at(0, 0), "ux", LAST_STRAIN * law.fy / law.E * length / 2
    result = static(model, ArcLength(drop=0.005, until=last), record=[], progress=False)
    return {"strength": result.peak_load_factor, "peaked": result.peak_step < len(result) - 1}


def run(report: Report) -> None:
    checked = list(CALCULIX)[4::5] if report.quick else list(CALCULIX)
    cases: list[dict[str, Any]] = [dict(zip(GRID, case, strict=True)) for case in checked]
    table = run_cases(report, analysed_panel, cases if report.quick else GRID)
    for key, case in zip(checked, cases, strict=True):
        label = "{}, φ = {}, a/r = {}, R = {}".format(*key)
        strength = table.where(**case)["strength"][0]
        report.compare(f"{label}: eqs (2)-(6)", strength, _formula(case), 0.04)
        report.compare(f"{label}: CalculiX", strength, CALCULIX[key], 0.04, basis="program")
    if report.quick:
        return
    for case in cases[0], cases[-1]:
        report.compare(
            f"{case['steel']}, φ = {case['gradient']}: 2 x 8 cells against 4 x 16",
            table.where(**case)["strength"][0],
            analysed_panel(**case, cells=(4, 16))["strength"],
            0.01,
            basis="own model",
        )
    _spread(report, table)
    _plot(report, table)


def _formula(case: dict[str, Any]) -> Any:
    names = "steel", "slenderness", "curvature", "gradient"
    return formulas.panel_strength(*(case[name] for name in names))


def _fitted(row: dict[str, Any]) -> bool:
    return row["slenderness"] >= (0.5 if row["gradient"] else 0.6)


def _spread(report: Report, table: Any) -> None:
    for steel in RESIDUAL:
        for gradient in GRID["gradient"]:
            rows = filter(_fitted, table.where(steel=steel, gradient=gradient))
            errors = np.array([row["strength"] / _formula(row) - 1 for row in rows])
            report.value(
                f"{steel}, φ = {gradient}: {len(errors)} cases against eqs (2)-(6)",
                f"mean {errors.mean():+.1%}, from {errors.min():+.1%} to {errors.max():+.1%}",
            )
    strengths = table["strength"].reshape([len(values) for values in GRID.values()])
    falls = np.diff(strengths, axis=2) < 0
    report.trend(
        "Strength falls with curvature", falls.all(), f"{falls.sum()} of {falls.size} steps"
    )
    if not table["peaked"].all():
        report.note(f"A panel with no peak is rated by its load at {LAST_STRAIN} yield strains.")


def _plot(report: Report, table: Any) -> None:
    figure, axes = report.subplots(3, 3, sharex=True, sharey="row", figsize=(11, 9))
    for gradient, row_of_axes in zip(GRID["gradient"], axes, strict=True):
        for steel, plot in zip(RESIDUAL, row_of_axes, strict=True):
            for index, curvature in enumerate(GRID["curvature"]):
                rows = table.where(steel=steel, gradient=gradient, curvature=curvature)
                fitted = np.array([(r["slenderness"], _formula(r)) for r in rows if _fitted(r)])
                style = {"color": f"C{index}", "label": f"a/r = {curvature}"}
                plot.plot(rows["slenderness"], rows["strength"], "o", markersize=3, **style)
                plot.plot(*fitted.T, color=f"C{index}", linewidth=1)
            plot.set(title=f"{steel}, φ = {gradient}", xlabel="R", ylabel="σmax / fy")
            plot.label_outer()
    axes[0, 0].legend(title="Points: shells; lines: eqs (2)-(6)")
    report.figure(figure)
