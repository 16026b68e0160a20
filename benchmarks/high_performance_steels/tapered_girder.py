"""Lateral buckling of a girder whose flanges taper.

Section 3.5.3. The tested girders' widths, loads and yield stresses are lost, so a girder of assumed
size stands in: shells against WarpingBeam, and against a uniform girder of equivalent thickness.
"""

from typing import Any

import numpy as np

from benchmarks import Report
from benchmarks.high_performance_steels._cases import run_cases
from benchmarks.high_performance_steels._girder import welded_girder
from benchmarks.high_performance_steels._steels import PLASTIC_SS400 as STEEL
from elements import Section, WarpingBeam
from fem import Model, formulas
from solvers import ArcLength, buckling, static

HEIGHT, WIDTH, WEB, T_MIN = 500.0, 170.0, 9.0, 12.0
LENGTHS, TAPERS = (2000.0, 3000.0, 4500.0), (1.0, 1.2, 1.4)


def tapered_girder_model(
    length: float,
    height: float,
    width: float,
    web: float,
    flanges: tuple[float, float],
    steel: Any,
    residual: float = 0.0,
    cells: tuple[int, int, int] = (10, 2, 2),
) -> Model:
    """A girder on forks whose ``flanges`` have these two end thicknesses.

    The moment follows the section modulus, so the load factor is the flanges' stress over fy.
    """

    def flange(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> np.ndarray:
        return np.interp(x, [0, length], flanges)

    girder = welded_girder(length, height, width, web, flange, steel, residual, cells)
    for end, thickness in enumerate(flanges):
        girder.bend_on_fork(end, steel.fy * height * (width * thickness + height * web / 6))
        girder.model.fix(girder.web.edge(f"u{end}"), "uz")
    girder.model.fix(girder.web.at(0, 0.5), "ux")
    return girder.model


def beam_buckling(length: float, flanges: tuple[float, float]) -> float:
    """The elastic critical stress over fy of the same girder on WarpingBeam."""

    def section(share: float) -> Section:
        t, y, z = float(np.interp(share, [0, 1], flanges)), WIDTH / 2, HEIGHT / 2
        return Section.from_plates([(-y, z, y, z, t), (-y, -z, y, -z, t), (0, -z, 0, z, WEB)])

    model = Model()
    beam = model.line((0, 0, 0), (length, 0, 0), n=8)
    model.add(WarpingBeam(beam, section, STEEL))
    model.fix([beam.start, beam.end], "uy", "uz", "rx")
    model.fix(beam.start, "ux")
    moments = STEEL.fy * HEIGHT * (WIDTH * np.array(flanges) + HEIGHT * WEB / 6)
    model.load([beam.start, beam.end], my=moments * [1, -1])
    return float(buckling(model).factors[0])


def collapse_stress(length: float, flanges: tuple[float, float]) -> float:
    """The flanges' stress over fy at collapse, with welding stress and a bow of length/1000."""
    model = tapered_girder_model(length, HEIGHT, WIDTH, WEB, flanges, STEEL, residual=0.3)
    model.add_imperfection(lambda x, y, z: (0, length / 1000 * np.sin(np.pi * x / length), 0))
    return static(model, ArcLength(drop=0.005), record=[], progress=False).peak_load_factor


def strengths(length: float, taper: float) -> dict[str, float]:
    """Of the tapered girder, and of a uniform one with the equivalent thickness."""
    t = formulas.equivalent_thickness(T_MIN, taper * T_MIN)
    tapered = collapse_stress(length, (T_MIN, taper * T_MIN))
    alpha = formulas.lateral_buckling_parameter(length, WIDTH, t, HEIGHT * WEB, STEEL.E, STEEL.fy)
    uniform = tapered if taper == 1 else collapse_stress(length, (t, t))
    return {"alpha": alpha, "tapered": tapered, "uniform": uniform}


def run(report: Report) -> None:
    flanges = T_MIN, 1.4 * T_MIN
    for length in LENGTHS[-1:] if report.quick else LENGTHS[1:]:
        shells = buckling(tapered_girder_model(length, HEIGHT, WIDTH, WEB, flanges, STEEL))
        label = f"L = {length:g}, taper 1.4: elastic σcr/fy against WarpingBeam"
        reference = beam_buckling(length, flanges)
        report.compare(label, shells.factors[0], reference, 0.03, basis="own model")
    if report.quick:
        return
    table = run_cases(report, strengths, {"length": LENGTHS, "taper": TAPERS})
    for row in table:
        if row["taper"] > 1:
            label = f"L = {row['length']:g}, taper {row['taper']}: σu/fy against uniform t_eq"
            report.compare(label, row["tapered"], row["uniform"], 0.05, basis="own model")
    report.note(
        "Not reproducible: the test loads of Table 3.5.4 (138.3, 95.83 and 130.6 tf), since each "
        "girder's flange width, load positions and yield stress are lost."
    )
    figure, plot = report.subplots()
    for taper in TAPERS:
        rows = table.where(taper=taper)
        plot.plot(rows["alpha"], rows["tapered"], "o-", label=f"t_max/t_min = {taper}")
    alphas = np.linspace(0.4, 1.3)
    plot.plot(alphas, formulas.girder_strength(alphas), "k", linewidth=1, label="Design line")
    plot.set(xlabel="α at the equivalent thickness", ylabel="σu / fy")
    plot.legend()
    report.figure(figure)
