"""Buckling load against slenderness up to collapse, as yield spreads.

The paper's lines A and B for point and uniform loads, the small-stiffness method that it compares
with, and a collapse analysis on WarpingBeam. Figs 3 and 4 are lost, with their loads' places, yield
stress and residual stress, so only their shape can be compared.
"""

from typing import Any

import numpy as np

from benchmarks import Report
from benchmarks.yoshida.hinge_buckling import (
    SECTION,
    STEEL,
    first_hinge,
    load_name,
    propped_cantilever,
)
from elements import Section, WarpingBeam
from fem import Model
from materials import Bilinear
from solvers import ArcLength, buckling, static, sweep, transfer_matrix

BETAS = 0.3, 0.5, 0.7, None
RESIDUAL = 0.3  # Assumed: the usual value for rolled shapes.
RADIUS = 2.026  # Of gyration, about the weak axis.
CHECKED_LENGTHS = 150.0, 300.0, 450.0, 600.0
# Assumed: a beam with Iy/Ix = 0.03, whose deflection before buckling hardly matters.
NARROW = {"depth": 15.7, "width": 5.5, "web": 0.25, "flange": 0.345}


def curve_point(length: float, beta: float | None) -> dict[str, float]:
    """P L/Mp by each method, and at the first hinge and at collapse."""
    beam = propped_cantilever(length, beta, residual=RESIDUAL)
    hinged, line_b = [first_hinge(length, beta)], transfer_matrix(beam, hinge_model="spring")
    loads = {
        "A": transfer_matrix(beam, hinge_model="spring", hinges=hinged).factor,
        "B": line_b.factor,
        "soft": transfer_matrix(beam, hinge_model="soft").factor,
        "no spread": transfer_matrix(propped_cantilever(length, beta), yielding="hinges").factor,
        "first hinge": line_b.first_hinge,
        "collapse": line_b.collapse,
    }
    return {name: load * length / beam.plastic_moment for name, load in loads.items()}


def beam_model(
    length: float,
    beta: float | None,
    section: dict[str, float] = SECTION,
    bow: float = 1e-6,
    n: int = 40,
) -> tuple[Model, int]:
    """The same beam on WarpingBeam, and a node in its span.

    Line B is that of a perfect beam, so the first mode is added only as a trace: ``bow`` times the
    length.
    """
    steel = Bilinear(STEEL["E"], STEEL["fy"], nu=STEEL["E"] / (2 * STEEL["G"]) - 1)
    shape = Section.i_shape(**section).with_residual_stress("lehigh", RESIDUAL * steel.fy)
    model = Model()
    beam = model.line((0, 0, 0), (length, 0, 0), n)
    model.add(WarpingBeam(beam, shape, steel, elastic_torsion=True))
    model.fix(beam.start, "uy", "uz", "rx")
    model.fix(beam.end)
    if beta is None:
        model.line_load(beam, fz=-1 / length)
    else:
        model.load(beam.at(beta), fz=-1)
    model.add_imperfection(buckling(model).shapes[0], amplitude=bow * length)
    return model, beam.at(0.5)


def beam_collapse(length: float, beta: float | None, section: dict[str, float] = SECTION) -> float:
    """P L/Mp at the peak, or where the beam has sagged by a fiftieth of its length."""
    model, node = beam_model(length, beta, section)
    control = ArcLength(drop=0.005, until=(node, "uz", -length / 50))
    peak = static(model, control, record=[], progress=False).peak_load_factor
    return peak * length / propped_cantilever(length, beta, **section).plastic_moment


def run(report: Report) -> None:
    betas = (0.5,) if report.quick else BETAS
    lengths = [200.0, 600.0] if report.quick else np.arange(60.0, 1001, 20)
    table = sweep(
        curve_point,
        {"beta": betas, "length": lengths},
        workers=1 if report.quick else None,
    )
    figure, axes = report.subplots(2, 2, figsize=(10, 7.5), sharex=True)
    for beta, plot in zip(betas, axes.flat, strict=False):
        rows, name = table.where(beta=beta), load_name(beta)
        _shape_of_curves(report, name, rows)
        _plot(plot, name, rows)
        _check_narrow_beam(report, beta)
        if not report.quick:
            peaks = np.array([beam_collapse(length, beta) for length in CHECKED_LENGTHS])
            gains = peaks / [curve_point(length, beta)["B"] for length in CHECKED_LENGTHS] - 1
            claim = f"{name}: WarpingBeam collapses at or above line B"
            report.trend(claim, (gains > 0).all(), ", ".join(f"{gain:+.1%}" for gain in gains))
            plot.plot(np.array(CHECKED_LENGTHS) / RADIUS, peaks, "ks", label="WarpingBeam")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    report.figure(figure)
    report.note(
        "Line B is where buckling starts, with tangent moduli and no deflection before it. A "
        "collapse analysis also gains from fibres that unload and, in a section as wide as the "
        "8WF31, from that deflection. A beam that buckles elastically, as at L = 400, has a "
        "reserve after buckling."
    )


def _check_narrow_beam(report: Report, beta: float | None) -> None:
    for length, allowed in [(250, 0.05)] if report.quick else [(250, 0.05), (400, None)]:
        beam = propped_cantilever(length, beta, residual=RESIDUAL, **NARROW)
        label = f"{load_name(beta)}, narrow beam, L = {length}"
        elastic = transfer_matrix(beam, yielding="none").factor
        eigenvalue = buckling(beam_model(length, beta, NARROW)[0]).factors[0]
        report.compare(
            f"{label}: elastic P and WarpingBeam", elastic, eigenvalue, 0.005, basis="own model"
        )
        load = transfer_matrix(beam).factor * length / beam.plastic_moment
        peak = beam_collapse(length, beta, NARROW)
        report.compare(
            f"{label}: P L/Mp and WarpingBeam's peak", load, peak, allowed, basis="own model"
        )


def _shape_of_curves(report: Report, name: str, rows: Any) -> None:
    A, B, soft = rows["A"], rows["B"], rows["soft"]
    worst = np.abs(soft / B - 1).argmax()
    label = f"{name}: small stiffnesses against line B, where they differ most"
    report.compare(label, soft[worst], B[worst], 0.005, basis="own model")
    past = rows["first hinge"] * 1.001 < B
    on_A = np.allclose(A[past], B[past], rtol=1e-4) and (A <= B * 1.0001).all()
    report.trend(f"{name}: line B lies above line A, and on it past the first hinge", on_A)
    if not report.quick:
        level = rows["length"][np.isclose(B, rows["first hinge"], rtol=1e-4)] / RADIUS
        extent = f"L/ry from {level.min():.0f} to {level.max():.0f}" if level.size else "none"
        report.trend(f"{name}: line B is level at the first hinge's load", level.size > 1, extent)


def _plot(plot: Any, name: str, rows: Any) -> None:
    slenderness = rows["length"] / RADIUS
    plot.plot(slenderness, rows["B"], label="Line B: the beam")
    plot.plot(slenderness, rows["A"], "--", label="Line A: hinge conditions throughout")
    plot.plot(slenderness, rows["soft"], "x", markersize=4, label="Small stiffnesses")
    plot.plot(slenderness, rows["no spread"], ":", label="Elastic outside the hinge")
    for level in "first hinge", "collapse":
        plot.axhline(rows[0][level], color="gray", linewidth=0.6)
    plot.set(title=name, xlabel="L / ry", ylabel="P L / Mp", ylim=(0, 1.08 * rows[0]["collapse"]))
