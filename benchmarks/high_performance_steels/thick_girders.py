"""Welded girders from thin to thick plates, in uniform bending.

Section 3.3.2(2): shell girders of divisions A to D at five slendernesses. The report prints no
strength, so its conclusions are checked as trends, and division D against WarpingBeam.
"""

from typing import Any

import numpy as np

from benchmarks import Report
from benchmarks.high_performance_steels._cases import run_cases
from benchmarks.high_performance_steels._girder import Girder, welded_girder
from benchmarks.high_performance_steels._steels import STEELS
from elements import Section, WarpingBeam
from fem import Model, formulas
from solvers import ArcLength, static

# Table 3.3.2.2: h/tw, and the outstand's b/tf.
DIVISIONS = {
    ("A", "SS400"): (152, 16),
    ("A", "SM570"): (110, 16),
    ("A", "LYR"): (120, 16),
    ("B", "LYR"): (120, 8),
    ("C", "LYR"): (60, 4),
    ("D", "SS400"): (30, 4),
    ("D", "SM570"): (30, 4),
    ("D", "LYR"): (30, 4),
}
SLENDERNESSES = (0.3, 0.6, 0.9, 1.2, 1.5)
# Assumed: the web's area over a flange's, and the flanges' residual compression over fy.
AREA_RATIO, RESIDUAL = 2.0, 0.3
LAST_CURVATURE = 20  # The mean over the length, in yield curvatures.


def girder_model(
    length: float,
    height: float,
    width: float,
    web: float,
    flange: float,
    steel: Any,
    residual: float = RESIDUAL,
    fineness: float = 1.0,
) -> Girder:
    """Half a girder on forks, from mid-span at x = 0. The load factor is about M/My.

    It bows by length/1000. The web deflects by height/250 and the top flange's tips by width/200,
    in half-waves of about 0.6 times the height.
    """
    is_thin = formulas.web_slenderness(height, web, steel.E, steel.fy) > 0.5
    along = max(length / 2 / (height * (0.3 if is_thin else 0.5)), 4)
    cells = round(fineness * along), 2 * round(fineness * 2), round(fineness * 2)
    girder = welded_girder(length / 2, height, width, web, flange, steel, residual, cells)
    half_waves = 2 * round((length / (0.6 * height) - 1) / 2) + 1

    def imperfection(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> tuple[Any, ...]:
        bow, wave = (np.cos(waves * np.pi * x / length) for waves in (1, half_waves))
        sway = bow * length / 1000 + wave * np.cos(np.pi * z / height) * height / 250
        return 0, sway, wave * (z > 0) * y / 100

    girder.model.add_imperfection(imperfection)
    girder.model.fix([plate.edge("u0") for plate in girder.plates], "ux", "ry", "rz")
    girder.model.fix(girder.web.at(1, 0.5), "uz")
    girder.bend_on_fork(1, steel.fy * height * (width * flange + height * web / 6))
    return girder


def dimensions(
    division: str, steel: str, slenderness: float
) -> tuple[float, float, float, float, float]:
    """Length, height, width and the thicknesses of web and flange, in mm."""
    (web_ratio, flange_ratio), law = DIVISIONS[division, steel], STEELS[steel]
    height, web = 1000.0, 1000.0 / web_ratio
    flange = np.sqrt(height * web / AREA_RATIO / (2 * flange_ratio))
    width = 2 * flange_ratio * flange
    unit = formulas.girder_slenderness(1e4, width, flange, height * web, law.E, law.fy) / 1e4
    return slenderness / unit, height, width, web, flange


def analysed_girder(
    division: str, steel: str, slenderness: float, fineness: float = 1.0, drop: float = 0.03
) -> dict[str, Any]:
    """Mu/My, the moment-curvature curve at mid-span, and the plates' last shape."""
    law, sizes = STEELS[steel], dimensions(division, steel, slenderness)
    length, height, width, web, flange = sizes
    girder, yield_strain = girder_model(*sizes, law, fineness=fineness), law.fy / law.E
    grid: Any = girder.web.grid
    last = grid[-1, -1], "ux", -LAST_CURVATURE * yield_strain * length / 2
    result = static(girder.model, ArcLength(drop=drop, until=last), record=[], progress=False)

    def across_web(station: int, dof: str) -> np.ndarray:
        return result.history(grid[station, -1], dof) - result.history(grid[station, 0], dof)

    # The forces keep their direction, so their arm shortens as the end turns.
    moments = result.load_factors * (1 + across_web(-1, "uz") / height)
    gauge = girder.model.coordinates[grid[4, 0], 0]
    moved = result.shape().translations
    return {
        "strength": moments.max(),
        "plastic": (width * flange + height * web / 4) / (width * flange + height * web / 6),
        "curvatures": -across_web(4, "ux") / (2 * gauge * yield_strain),
        "moments": moments,
        "shape": np.concatenate(
            [result.coordinates[p.grid] for p in girder.plates], axis=1
        ).round(),
        "motion": np.concatenate([moved[p.grid] for p in girder.plates], axis=1).round(2),
    }


def beam_strength(division: str, steel: str, slenderness: float) -> float:
    """Mu/My of the same girder on WarpingBeam, whose plates cannot buckle."""
    law = STEELS[steel]
    length, height, width, web, flange = dimensions(division, steel, slenderness)
    block = width / 2 * RESIDUAL / (1 + RESIDUAL)
    plates, stresses = [(0.0, -height / 2, 0.0, height / 2, web)], [0.0]
    for z in height / 2, -height / 2:
        ys = -width / 2, -block, block, width / 2
        plates += [(ys[k], z, ys[k + 1], z, flange) for k in range(3)]
        stresses += [-RESIDUAL * law.fy, law.fy, -RESIDUAL * law.fy]
    section = Section.from_plates(plates).with_residual_stress([[(0, s), (1, s)] for s in stresses])
    model = Model()
    beam = model.line((0, 0, 0), (length / 2, 0, 0), n=6)
    model.add(WarpingBeam(beam, section, law))
    model.add_imperfection(lambda x, y, z: (0, length / 1000 * np.cos(np.pi * x / length), 0))
    model.fix(beam.start, "ux", "ry", "rz", "warp")
    model.fix(beam.end, "uy", "uz", "rx")
    model.load(beam.end, my=-law.fy * height * (width * flange + height * web / 6))
    return static(model, ArcLength(drop=0.01), record=[], progress=False).peak_load_factor


def run(report: Report) -> None:
    cases = [
        {"division": division, "steel": steel, "slenderness": slenderness}
        for division, steel in DIVISIONS
        for slenderness in SLENDERNESSES
    ]
    sample = [{"division": "D", "steel": "LYR", "slenderness": 0.9, "drop": 0.002}]
    table = run_cases(report, analysed_girder, sample if report.quick else cases)
    for row in table.where(division="D", steel="LYR"):
        reference = beam_strength("D", "LYR", row["slenderness"])
        label = f"D, LYR, λg = {row['slenderness']}: Mu/My against WarpingBeam"
        report.compare(label, row["strength"], reference, 0.05, basis="own model")
    if report.quick:
        return
    fine = analysed_girder("A", "LYR", 0.3, fineness=1.5, drop=0.002)["strength"]
    coarse = table.where(division="A", steel="LYR", slenderness=0.3)["strength"][0]
    report.compare("A, LYR, λg = 0.3: 1.5 times the cells", coarse, fine, 0.03, basis="own model")
    _trends(report, table)
    _plot_curves(report, table)
    _plot_shapes(report, table)


def _trends(report: Report, table: Any) -> None:
    curves = {key: table.where(division=key[0], steel=key[1])["strength"] for key in DIVISIONS}
    for (division, steel), curve in curves.items():
        values = ", ".join(f"{value:.3f}" for value in curve)
        report.trend(
            f"{division}, {steel}: Mu/My falls with λg", (np.diff(curve) < 0).all(), values
        )
    why = (
        "with the printed bow, even the shortest girders buckle sideways before their webs are "
        "fully plastic. On WarpingBeam only the LYR girder reaches Mp."
    )
    for division, claim in ("A", "fail before"), ("D", "reach"):
        rows = table.where(division=division, slenderness=0.3)
        ratios = rows["strength"] / rows["plastic"]
        holds = (ratios < 1).all() if division == "A" else (ratios >= 1).all()
        evidence = "Mu/Mp = " + ", ".join(f"{ratio:.3f}" for ratio in ratios)
        label = f"Short girders of division {division} {claim} Mp"
        report.trend(label, holds, evidence, known_miss=why if division == "D" else "")
    short = {steel: curve[0] for (division, steel), curve in curves.items() if division == "D"}
    evidence = ", ".join(f"{steel} {value:.3f}" for steel, value in short.items())
    holds = short["LYR"] == max(short.values())
    report.trend("LYR is the strongest short girder of division D", holds, evidence)


def _plot_curves(report: Report, table: Any) -> None:
    figure, (strength, bending) = report.subplots(1, 2, figsize=(11, 4.5))
    for division, steel in DIVISIONS:
        rows = table.where(division=division, steel=steel)
        line = {"LYR": "-", "SS400": "--", "SM570": ":"}[steel] + f"C{'ABCD'.index(division)}"
        label = f"{division}, {steel}"
        strength.plot(rows["slenderness"], rows["strength"], "o" + line, markersize=3, label=label)
        bending.plot(rows[0]["curvatures"], rows[0]["moments"], line)
    design = formulas.girder_strength(SLENDERNESSES)
    strength.plot(SLENDERNESSES, design, "k", linewidth=1, label="Design line")
    strength.set(xlabel="λg", ylabel="Mu / My")
    strength.legend(fontsize="small")
    bending.set(xlabel="Curvature at mid-span / yield curvature", ylabel="M / My", title="λg = 0.3")
    report.figure(figure)


def _plot_shapes(report: Report, table: Any) -> None:
    figure, axes = report.subplots(2, 4, figsize=(13, 6), subplot_kw={"projection": "3d"})
    for slenderness, row_of_axes in zip((0.3, 0.9), axes, strict=True):
        for division, plot in zip("ABCD", row_of_axes, strict=True):
            (row,) = table.where(division=division, steel="LYR", slenderness=slenderness)
            scale = 150 / np.abs(row["motion"]).max()
            points = row["shape"] + scale * row["motion"]
            # The web has nine rows of nodes, and each outstand five.
            for plate in np.split(points, range(9, 29, 5), axis=1):
                whole = np.concatenate([plate[:0:-1] * [-1, 1, 1], plate])
                plot.plot_surface(*np.moveaxis(whole, -1, 0), color="lightsteelblue", rcount=200)
            plot.set_box_aspect(np.ptp(points, axis=(0, 1)) * [2, 1, 1], zoom=1.15)
            plot.view_init(25, -55)
            plot.set_axis_off()
            plot.set_title(
                f"{division}, λg = {slenderness}, motion x {scale:.1f}", fontsize="medium"
            )
    report.figure(figure, "shapes")
