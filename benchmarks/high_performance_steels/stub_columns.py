"""Welded H and box stub columns of SM570 and low-yield-ratio steel.

Section 3.3.1: all 22 specimens with their measured imperfections and residual stresses, against
eq. 3.3.1.3 and, for six of them, CalculiX. The report prints no test load and no energy.
"""

from typing import Any

import numpy as np

from benchmarks import Report
from benchmarks.high_performance_steels._cases import run_cases
from benchmarks.high_performance_steels._meshes import THICKNESS_POINTS, strip, weld_edges
from benchmarks.high_performance_steels._steels import KGF_CM2
from elements import Shell, welding_stress
from fem import Model, Part, formulas
from materials import Multilinear
from solvers import ArcLength, static

# Tables 3.3.1.1, 3.3.1.3 and 3.3.1.4: depth, width and length in mm; Rfw; compressive residual
# stress of flange and web over fy; width over deflection of flange and web. Last, the assumed
# number of half-waves.
H_SPECIMENS = {
    "HS-1": (221.7, 120.8, 506.0, 0.867, 0.312, 0.180, 226, 900, 2),
    "HL-1": (222.5, 120.3, 505.0, 0.835, 0.104, 0.437, 82, 842, 2),
    "HS-2": (222.2, 193.1, 664.9, 1.064, 0.201, 0.094, 279, 673, 2),
    "HL-2": (224.5, 192.7, 665.2, 1.024, 0.301, 0.118, 277, 1672, 2),
    "HS-3": (313.2, 120.4, 461.0, 1.208, 0.062, 0.250, 130, 628, 2),
    "HL-3": (311.5, 121.3, 461.2, 1.154, 0.053, 0.284, 71, 1589, 2),
    "HS-4": (311.0, 265.7, 935.6, 1.488, 0.203, 0.125, 263, 1188, 2),
    "HL-4": (313.8, 264.6, 934.9, 1.429, 0.228, 0.164, 174, 613, 2),
    "HS-5": (401.5, 192.5, 780.9, 1.578, 0.000, 0.366, 120, 498, 2),
    "HL-5": (402.0, 192.3, 780.5, 1.517, 0.012, 0.456, 131, 791, 2),
    "HS-6": (401.4, 264.9, 1153.6, 1.692, 0.153, 0.126, 173, 658, 3),
    "HL-6": (402.9, 264.6, 1155.3, 1.634, 0.187, 0.174, 118, 610, 3),
    "HS-7": (133.9, 60.4, 242.2, 0.491, 0.169, 0.356, 90, 975, 2),
    "HL-7": (132.6, 62.1, 242.0, 0.468, 0.217, 0.414, 129, 548, 2),
    "HS-8": (132.8, 120.9, 397.6, 0.641, 0.285, 0.192, 127, 302, 2),
    "HL-8": (132.9, 120.7, 397.8, 0.615, 0.319, 0.170, 95, 504, 2),
}
# Width between the walls' centres, length, R, residual tension and compression, width/deflection.
BOX_SPECIMENS = {
    "BS-1": (107.7, 325.7, 0.475, 0.348, 0.199, 397),
    "BL-1": (108.5, 324.6, 0.462, 0.362, 0.214, 346),
    "BS-2": (204.2, 613.3, 0.897, 0.602, 0.174, 619),
    "BL-2": (204.3, 613.6, 0.870, 0.370, 0.122, 440),
    "BS-3": (305.4, 919.3, 1.343, 0.501, 0.140, 218),
    "BL-3": (305.2, 918.7, 1.299, 0.519, 0.105, 581),
}
# Pmax/Py from CalculiX 2.20 with S8R shells.
CALCULIX = {
    "HS-8": 0.905,
    "HS-2": 0.691,
    "HS-3": 0.682,
    "HS-6": 0.533,
    "BS-2": 0.775,
    "BS-3": 0.561,
}
NOMINAL_THICKNESS = 6.0
STRAIN_AT_STRENGTH = 0.08  # Assumed: the measured curves are lost.


def measured_steel(letter: str) -> tuple[Any, float, float]:
    """Table 3.3.1.2 for "S" (SM570) or "L" (LYR): a law, the yield stress, and the thickness.

    Each hardens by a power law up to its tensile strength. LYR has no plateau, and passes
    through its 0.2% proof stress.
    """
    thickness, *stresses, nu = {
        "S": (5.7, 5334, 6219, 2.15e6, 0.278),
        "L": (5.9, 4952, 6567, 2.12e6, 0.288),
    }[letter]
    fy, strength, E = (KGF_CM2 * stress for stress in stresses)
    start = 0.0223 if letter == "S" else fy / E + 0.002
    n = np.log(strength / fy) / np.log(STRAIN_AT_STRENGTH / start)
    if letter == "S":
        return Multilinear.power_law(E, fy, n, plateau_end=start, nu=nu), fy, thickness
    elastic_limit = fy * (fy / (E * start)) ** (n / (1 - n))
    return Multilinear.power_law(E, elastic_limit, n, nu=nu), fy, thickness


def h_column_model(
    height: float,
    width: float,
    thickness: float,
    length: float,
    steel: Any,
    residual: tuple[float, float],
    deflections: tuple[float, float],
    half_waves: int = 2,
    cells: tuple[int, int] = (4, 3),
) -> tuple[Model, int]:
    """Half the section of an H column with clamped ends, and a node of its loaded end.

    ``height`` lies between the flanges' centres. The compressive ``residual`` stresses and the
    ``deflections`` are those of flange and web. ``cells`` is their number along a half-wave and
    across an outstand or half the web. The load factor is the mean stress.
    """
    model, joint = Model(), (0, height / 2)
    tips = (width / 2, height / 2), (-width / 2, height / 2), (0, 0)
    plates = []
    for tip, compression in zip(tips, (residual[0], *residual), strict=True):
        edges = weld_edges(steel.fy, compression, cells[1])
        plates.append(strip(model, length, cells[0] * half_waves, joint, tip, edges))
        _add_welded(model, plates[-1], thickness, steel, steel.fy, compression)
    model.fix(plates[2].edge("v1"), "uz", "rx", "ry")

    def imperfection(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> tuple[Any, ...]:
        wave = np.sin(half_waves * np.pi * x / length)
        web = deflections[1] * np.cos(np.pi * z / height)
        return 0, wave * web, wave * deflections[0] * 2 * y / width

    model.add_imperfection(imperfection)
    return model, _press(model, plates, (width + height / 2) * thickness)


def box_column_model(
    width: float,
    thickness: float,
    length: float,
    steel: Any,
    residual: tuple[float, float],
    deflection: float,
    half_waves: int = 3,
    cells: tuple[int, int] = (4, 3),
) -> tuple[Model, int]:
    """The same for a quarter of a square box; ``residual`` is the tension and the compression."""
    model, corner, edges = Model(), (width / 2, width / 2), weld_edges(*residual, cells[1])
    plates = []
    for middle, held in ((0, width / 2), ("uy", "rx", "rz")), ((width / 2, 0), ("uz", "rx", "ry")):
        plates.append(strip(model, length, cells[0] * half_waves, corner, middle, edges))
        _add_welded(model, plates[-1], thickness, steel, *residual)
        model.fix(plates[-1].edge("v1"), *held)

    def imperfection(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> tuple[Any, ...]:
        wave = deflection * np.sin(half_waves * np.pi * x / length)
        return 0, -wave * np.cos(np.pi * z / width), wave * np.cos(np.pi * y / width)

    model.add_imperfection(imperfection)
    return model, _press(model, plates, width * thickness)


def _add_welded(model: Model, plate: Part, thickness: float, steel: Any, *stresses: float) -> None:
    blocks = welding_stress(plate, stresses[0], stresses[1], "v0")
    model.add(Shell(plate, thickness, steel, residual_stress=blocks, points=THICKNESS_POINTS))


def _press(model: Model, plates: list[Part], area: float) -> int:
    loaded, node = [plate.edge("u0") for plate in plates], plates[0].at(0, 0)
    model.fix([plate.edge("u1") for plate in plates])
    model.fix(loaded, "uy", "uz", "rx", "ry", "rz")
    model.tie(loaded, "ux")
    model.load(node, fx=area)
    return node


def stub_column(name: str, cells: tuple[int, int] = (4, 3), drop: float = 0.03) -> dict[str, Any]:
    """One specimen: Pmax/Py, the energy in kJ that it absorbs up to there, and its curve."""
    law, fy, t = measured_steel(name[1])
    if name in H_SPECIMENS:
        depth, width, length, R, flange, web, flange_ratio, web_ratio, waves = H_SPECIMENS[name]
        height, clear = depth - NOMINAL_THICKNESS, depth - 2 * NOMINAL_THICKNESS
        flaws = (flange * fy, web * fy), (width / flange_ratio, clear / web_ratio)
        model, node = h_column_model(height, width, t, length, law, *flaws, waves, cells)
        area = (height + 2 * width) * t
    else:
        width, length, R, tension, compression, ratio = BOX_SPECIMENS[name]
        residual, deflection = (tension * fy, compression * fy), (width - NOMINAL_THICKNESS) / ratio
        model, node = box_column_model(width, t, length, law, residual, deflection, cells=cells)
        area = 4 * width * t
    result = static(model, ArcLength(drop=drop), record=[], progress=False)
    stress, travel = result.load_factors, result.history(node, "ux")
    rising = slice(result.peak_step + 1)
    return {
        "slenderness": R,
        "strength": result.peak_load_factor / fy,
        "energy": area * np.trapezoid(stress[rising], travel[rising]) / 1e6,
        "strains": (travel - travel[0]) / length,
        "stresses": stress / fy,
    }


def run(report: Report) -> None:
    if report.quick:
        for name in "HS-3", "BS-2":
            strength = stub_column(name, cells=(3, 3), drop=0.002)["strength"]
            report.compare(f"{name}: CalculiX", strength, CALCULIX[name], 0.05, basis="program")
        return
    table = run_cases(report, stub_column, {"name": [*H_SPECIMENS, *BOX_SPECIMENS]})
    rows = {row["name"]: row for row in table}
    for name, reference in CALCULIX.items():
        report.compare(
            f"{name}: CalculiX", rows[name]["strength"], reference, 0.05, basis="program"
        )
    for name in H_SPECIMENS:
        Q0 = formulas.stub_column_strength(rows[name]["slenderness"])
        report.compare(f"{name}: Q0", rows[name]["strength"], Q0, 0.15)
    for name in BOX_SPECIMENS:
        report.value(f"{name}: Pmax/Py", rows[name]["strength"])
    for name in "HS-2", "BS-3":
        fine = stub_column(name, cells=(6, 5), drop=0.002)["strength"]
        label = f"{name}: 4 x 3 cells against 6 x 5"
        report.compare(label, rows[name]["strength"], fine, 0.02, basis="own model")
    _compare_steels(report, rows)
    _plot(report, rows)


def _compare_steels(report: Report, rows: dict[str, Any]) -> None:
    pairs = {
        name[0] + name[2:]: (rows[name.replace("S", "L")], rows[name])
        for name in rows
        if "S" in name
    }
    for series, (lyr, sm570) in pairs.items():
        energies = f"LYR {lyr['energy']:.2f}, SM570 {sm570['energy']:.2f}"
        report.value(f"{series}: energy absorbed up to the peak, kJ", energies)
    why = (
        "B-3 and H-8 peak below 0.5% strain, before LYR's assumed curve has hardened enough to "
        "make up for its lower yield stress, and their two specimens' imperfections differ."
    )
    for quantity, claim, claimed in (
        ("strength", "LYR is stronger over its yield load in every H series", list(pairs)[:8]),
        ("energy", "LYR absorbs more energy in every box series", list(pairs)[8:]),
        ("energy", "LYR absorbs more energy where Rfw < 1", ["H-1", "H-7", "H-8"]),
    ):
        against = [s for s in claimed if pairs[s][0][quantity] <= pairs[s][1][quantity]]
        evidence = f"not in {', '.join(against)}" if against else ""
        report.trend(claim, not against, evidence, known_miss=why if quantity == "energy" else "")


def _plot(report: Report, rows: dict[str, Any]) -> None:
    figure, (strength, energy, curves) = report.subplots(1, 3)
    R = np.linspace(0.46, 1.7)
    strength.plot(R, formulas.stub_column_strength(R), "k", linewidth=1, label="Q0")
    for group, style in ("HS", "oC0"), ("HL", "oC1"), ("BS", "sC0"), ("BL", "sC1"):
        chosen = [row for name, row in rows.items() if name.startswith(group)]
        for plot, quantity in (strength, "strength"), (energy, "energy"):
            points = np.array([(row["slenderness"], row[quantity]) for row in chosen])
            plot.plot(*points.T, style, fillstyle="full" if "H" in group else "none", label=group)
    for name in "HS-6", "HL-6", "HS-8", "HL-8", "BS-1", "BL-1":
        style = {"6": ":", "8": "--", "1": "-"}[name[-1]] + ("C0" if "S" in name else "C1")
        curves.plot(100 * rows[name]["strains"], rows[name]["stresses"], style, label=name)
    strength.set(xlabel="Rfw or R", ylabel="Pmax / Py")
    energy.set(xlabel="Rfw or R", ylabel="Energy up to the peak, kJ", ylim=(0, None))
    curves.set(xlabel="Mean strain, %", ylabel="P / Py")
    for plot in figure.axes:
        plot.legend()
    report.figure(figure)
