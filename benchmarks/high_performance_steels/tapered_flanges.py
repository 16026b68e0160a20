"""Strength of flange outstands that taper along their length.

Section 3.5.2: four slendernesses, five thickness ratios and five stress ratios, against eq. 3.5.4,
the equivalent-thickness rule and CalculiX. The length and the residual stress are assumed.
"""

from typing import Any

import numpy as np

from benchmarks import Report
from benchmarks.high_performance_steels._cases import run_cases
from benchmarks.high_performance_steels._meshes import (
    THICKNESS_POINTS,
    edge_weights,
    strip,
    weld_edges,
)
from benchmarks.high_performance_steels._steels import PLASTIC_SS400 as STEEL
from elements import Shell
from fem import Model, Part, formulas
from solvers import ArcLength, static

T_MIN = 10.0
SLENDERNESSES, TAPERS, BETAS = (0.7, 0.9, 1.1, 1.3), (1.1, 1.2, 1.3, 1.4), (0, 0.25, 0.5, 0.75, 1)
# N/(b t_min fy) from CalculiX 2.20, by slenderness and t_max/t_min, under constant force.
CALCULIX = {
    (0.7, 1.0): 0.882,
    (0.9, 1.0): 0.776,
    (1.1, 1.0): 0.707,
    (1.3, 1.0): 0.663,
    (0.9, 1.2): 0.875,
    (0.9, 1.4): 0.959,
    (1.3, 1.4): 0.793,
    (0.7, 1.4): 1.037,
}


def outstand_model(
    length: float,
    width: float,
    t_min: float,
    t_max: float,
    steel: Any,
    beta: float = 1.0,
    residual: float = 0.3,
    cells: tuple[int, int] = (6, 4),
) -> tuple[Model, Part]:
    """An outstand welded along v0 and thin at u0. The load factor is the stress there over fy.

    The force is constant for ``beta`` = 1, and the stress for 0. What the force gains along the
    length, the web brings in as a shear flow. ``residual`` is the compression over fy.
    """
    model, slope = Model(), (t_max - t_min) / length
    plate = strip(model, length, cells[0], (0, 0), (width, 0), weld_edges(1, residual, cells[1]))
    block = width * residual / (1 + residual)

    def thickness(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> np.ndarray:
        return t_min + slope * x

    def welding(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> tuple[Any, ...]:
        """The same stress on a growing section needs shear to balance it."""
        shear = -slope * np.minimum(y, residual * (width - y)) / thickness(x, y, z)
        stress = np.where(y < block, np.sqrt(np.maximum(1 - 3 * shear**2, 0)), -residual)
        return steel.fy * stress, 0, steel.fy * shear

    model.add(Shell(plate, thickness, steel, residual_stress=welding, points=THICKNESS_POINTS))
    model.add_imperfection(lambda x, y, z: (0, 0, y / 100 * np.sin(np.pi * x / length)))
    thin, thick, weld = (plate.edge(name) for name in ("u0", "u1", "v0"))
    model.fix([thin, thick, weld], "uz")
    model.fix(weld, "uy")
    model.fix(thick, "ux")
    model.tie(thin, "ux")
    force = steel.fy * width * t_min
    model.load(thin.start, fx=force)
    stress_ratio = 1 + beta * (t_max / t_min - 1)
    flow = force * (t_max / t_min / stress_ratio - 1) / length
    if abs(flow * length) > 1e-9 * force:
        model.line_load(weld, fx=flow)
        # The same shear acts on the two ends, and falls to nothing at the free edge.
        y = model.coordinates[thin.nodes, 1]
        weights = edge_weights(model, thin, 1)
        for edge, sense in (thin, 1), (thick, -1):
            model.load(edge, fy=sense * flow * weights * (1 - y / width))
    return model, plate


def analysed_outstand(
    slenderness: float, taper: float, beta: float, cells: tuple[int, int] = (6, 4)
) -> float:
    """N/(b t_min fy) at the thin end, for the ``slenderness`` there."""
    width = slenderness * 100 / formulas.flange_slenderness(100, T_MIN, STEEL.E, STEEL.fy)
    model, plate = outstand_model(2 * width, width, T_MIN, taper * T_MIN, STEEL, beta, cells=cells)
    last = plate.at(0, 0), "ux", 10 * STEEL.fy / STEEL.E * 2 * width
    return static(
        model, ArcLength(drop=0.005, until=last), record=[], progress=False
    ).peak_load_factor


def rule(slenderness: float, taper: float) -> float:
    """The same from eq. 3.5.4, with the equivalent thickness in the slenderness and the area."""
    gain = formulas.equivalent_thickness(1, taper)
    return gain * formulas.outstand_strength(max(slenderness / gain, 0.62))


def run(report: Report) -> None:
    keys = [(s, 1.0, 1.0) for s in SLENDERNESSES]
    keys += [(s, taper, beta) for s in SLENDERNESSES for taper in TAPERS for beta in BETAS]
    if report.quick:
        keys = [(0.9, 1.0, 1), (0.9, 1.4, 0), (0.9, 1.4, 1)]
    cases = [{"slenderness": s, "taper": taper, "beta": beta} for s, taper, beta in keys]
    found = dict(zip(keys, run_cases(report, analysed_outstand, cases)["value"], strict=True))
    for (s, taper), reference in CALCULIX.items():
        if (s, taper, 1) in found:
            label, strength = f"λ = {s}, t_max/t_min = {taper}", found[s, taper, 1]
            report.compare(f"{label}: CalculiX", strength, reference, 0.03, basis="program")
            if taper == 1:
                report.compare(f"{label}: eq. 3.5.4", strength, rule(s, 1), 0.08)
            else:
                allowed = 0.05 if s >= 0.9 else None
                report.compare(f"{label}: equivalent thickness", strength, rule(s, taper), allowed)
    if report.quick:
        report.trend(
            "Constant stress is weaker than constant force", found[keys[1]] < found[keys[2]]
        )
        return
    fine = analysed_outstand(0.9, 1.4, 0.5, cells=(12, 8))
    report.compare(
        "6 x 4 cells against 12 x 8", found[0.9, 1.4, 0.5], fine, 0.01, basis="own model"
    )
    strengths = np.reshape([found[key] for key in keys[4:]], (4, 4, 5))
    for axis, cause in (1, "taper"), (2, "β"):
        rises = np.diff(strengths, axis=axis) > 0
        report.trend(
            f"Strength rises with {cause}", rises.all(), f"{rises.sum()} of {rises.size} steps"
        )
    # The rule is for the section of equivalent thickness, where the force has grown if β < 1.
    tapers = np.array(TAPERS)[:, None]
    forces = strengths * (1 + (tapers / (1 + (tapers - 1) * BETAS) - 1) / 3)
    errors = forces / np.array([[[rule(s, taper)] for taper in TAPERS] for s in SLENDERNESSES]) - 1
    for s, error in zip(SLENDERNESSES, errors, strict=True):
        spread = f"from {error.min():+.1%} to {error.max():+.1%}"
        report.value(f"λ = {s}: every taper and β against the equivalent thickness", spread)
    _plot(report, [found[key] for key in keys[:4]], strengths, forces)


def _plot(report: Report, uniform: list[float], strengths: np.ndarray, forces: np.ndarray) -> None:
    figure, (curve, ratio) = report.subplots(1, 2, figsize=(10, 4))
    for name, first, line in ("analysis", 0.62, "k"), ("mean", 0.7, "k--"), ("lower", 0.6, "k:"):
        values = np.linspace(first, 1.3)
        curve.plot(values, formulas.outstand_strength(values, name), line, label=f"{name} curve")
    curve.plot(SLENDERNESSES, uniform, "ko", label="uniform")
    for index, taper in enumerate(TAPERS):
        gain, style = formulas.equivalent_thickness(1, taper), {"color": f"C{index}"}
        points = np.repeat(SLENDERNESSES, 5) / gain, forces[:, index].ravel() / gain
        curve.plot(*points, ".", label=f"t_max/t_min = {taper}", **style)
        ratio.plot(BETAS, strengths[:, index].T, ".-", **style)
    for s, strength in zip(SLENDERNESSES, strengths[:, 0, -1], strict=True):
        ratio.annotate(f" λ = {s}", (1, strength))
    curve.set(xlabel="λ at the equivalent thickness", ylabel="N / (b t_eq fy)")
    curve.legend(fontsize="small")
    ratio.set(xlabel="β", ylabel="N / (b t_min fy)", xlim=(-0.03, 1.2))
    report.figure(figure)
