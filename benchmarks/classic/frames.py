"""Large rotations, snap-through and snap-back of beams and frames.

Printed: the data of the 45° bend (Bathe and Bolourchi), with J = 1/6; the section and modulus of
the Lee frame; and the data and results of the Code_Aster tests SSNL133 (Argyris frame) and
SSLL103 (angle column). Assumed, as they are usually quoted: the lengths of the Lee frame and the
data of the Williams toggle.

The references of the bend come from integrating the rod equations. Those of the Lee frame and
the toggle come from a separate planar corotational program with 160 and 80 elements.
"""

import numpy as np

from benchmarks import Report
from elements import Section, WarpingBeam
from fem import Model, Result
from materials import Elastic
from solvers import ArcLength, DisplacementControl, LoadControl, buckling, static

HEADLINE = True


def bend(report: Report) -> None:
    model = Model()
    arc = model.arc((0, 100, 0), (0, 0, 0), 45, n=16)
    square = Section.from_constants(A=1, Iy=1 / 12, Iz=1 / 12, J=1 / 6)
    model.add(WarpingBeam(arc, square, Elastic(1e7, nu=0)))
    model.fix(arc.start)
    model.load(arc.end, fz=1.0)
    result = static(model, LoadControl([300, 600], steps=4))
    for load, motions in ((300, (-11.93, -7.04, 40.19)), (600, (-23.56, -13.60, 53.48))):
        step = int(np.argmax(result.load_factors == load))
        for dof, reference in zip(("ux", "uy", "uz"), motions, strict=True):
            found = result.displacement(arc.end, dof, step)
            report.compare(f"45° bend, {dof} at {load}", found, reference, 0.01, basis="program")


def _at_extreme(along: np.ndarray, step: int | np.integer, *columns: np.ndarray) -> list[float]:
    """``columns`` where a parabola in the first of them through three steps of ``along`` turns."""
    x = columns[0][step - 1 : step + 2]
    a, b, _ = np.polyfit(x, along[step - 1 : step + 2], 2)
    return [
        float(np.polyval(np.polyfit(x, c[step - 1 : step + 2], 2), -b / (2 * a))) for c in columns
    ]


def lee_frame(report: Report) -> tuple[Result, int]:
    model, section = Model(), Section.from_constants(A=6, Iy=2, Iz=2, J=2)
    column, beam = (
        model.line((0, 0, 0), (0, 120, 0), 20),
        model.line((0, 120, 0), (120, 120, 0), 20),
    )
    for part in (column, beam):
        model.add(WarpingBeam(part, section, Elastic(720)))
        model.fix(part, "uz", "rx", "ry")
    model.fix([column.start, beam.end], "ux", "uy")
    node = beam.at(0.2)
    model.load(node, fy=-1.0)
    result = static(model, ArcLength(until=(node, "uy", -90), refinement=5))
    P, u, v = result.load_factors, result.history(node, "ux"), -result.history(node, "uy")
    peak, trough = (point.step for point in result.critical_points)
    peak, trough = (k - 1 + int(np.argmax(np.abs(P[k - 1 : k + 1]))) for k in (peak, trough))
    first, second = np.flatnonzero(np.diff(np.sign(np.diff(v)))) + 1
    for name, along, step, references in (
        ("peak", P, peak, (26.88, 48.74, 1.856)),
        ("first reversal", v, first, (61.74, 61.00, 1.195)),
        ("second reversal", v, second, (81.24, 50.75, -0.440)),
        ("trough", P, trough, (90.21, 58.23, -0.942)),
    ):
        found = _at_extreme(along, step, u, v, P)
        for symbol, value, reference in zip("uvP", found, references, strict=True):
            report.compare(
                f"Lee frame, {symbol} at the {name}", value, reference, 0.01, basis="program"
            )
    return result, node


def toggle(report: Report) -> tuple[Result, int]:
    model, section = Model(), Section.from_constants(A=1.885e6, Iy=9270, Iz=9270, J=9270)
    for side in (-1, 1):
        leg = model.line((side * 12.943, 0, 0), (0, 0.386, 0), n=10)
        model.add(WarpingBeam(leg, section, Elastic(1.0)))
        model.fix(leg.start)
        model.fix(leg, "uz", "rx", "ry")
    model.load(leg.end, fy=-1.0)
    result = static(model, DisplacementControl(leg.end, "uy", -0.6, steps=60))
    P, drop = result.load_factors, -result.history(leg.end, "uy")
    turns = np.flatnonzero(np.diff(np.sign(np.diff(P)))) + 1
    for name, step, references in zip(
        ("peak", "trough"), turns, ((0.232, 33.88), (0.392, 31.28)), strict=True
    ):
        for symbol, value, reference in zip(
            ("drop", "P"), _at_extreme(P, step, drop, P), references, strict=True
        ):
            report.compare(
                f"Williams toggle, {symbol} at the {name}", value, reference, 0.01, basis="program"
            )
    report.compare("Williams toggle, P at 0.6", P[-1], 53.2, 0.01, basis="program")
    return result, leg.end


def argyris_frame(report: Report) -> tuple[Result, int]:
    model, strip = Model(), Section.from_constants(A=18, Iy=0.54, Iz=1350, J=2.16)
    held, free = model.line((0, 0, 0), (240, 0, 0), 10), model.line((240, 0, 0), (240, 240, 0), 10)
    for part in (held, free):
        model.add(WarpingBeam(part, strip, Elastic(71240)))
    model.fix(held.start)
    model.load(free.end, fx=1.0, fz=0.001)
    references = {
        1.2: (22.00, 45.09),
        1.4: (51.37, 59.13),
        2.0: (99.97, 55.99),
        3.0: (134.16, 39.19),
    }
    result = static(model, LoadControl([1.0, *references], steps=8))
    for load, motions in references.items():
        step = int(np.argmax(result.load_factors == load))
        for dof, reference in zip(("ux", "uz"), motions, strict=True):
            found = result.displacement(free.end, dof, step)
            report.compare(
                f"Argyris frame, {dof} at {load:g}", found, reference, 0.02, basis="program"
            )
    return result, free.end


def angle_column(report: Report) -> None:
    # y is the axis of symmetry, and the heel lies towards −y. The printed Wagner integral is
    # ∫y·(y² + z²) dA about the centroid.
    offset, weak = 41.012, 1045547
    section = Section.from_constants(
        A=1856, Iy=4167339, Iz=weak, J=39595, Iw=44398819, shear_center=(-offset, 0),
        beta_z=84948392 / weak + 2 * offset,
    )  # fmt: skip
    for place, origin, references in (
        ("centroid", 0.0, (692532, 1504874)),
        ("shear centre", -offset, (1504874, 5998123)),
    ):
        model = Model()
        column = model.line((0, 0, 0), (1200, 0, 0), n=16)
        model.add(WarpingBeam(column, section.about((origin, 0)), Elastic(2.1e5)))
        model.fix(column.start, "ux")
        model.fix([column.start, column.end], "uy", "uz", "rx")
        model.load(column.end, fx=-1.0)
        factors = buckling(model, modes=12).factors
        for reference in references:
            mode = int(np.argmin(np.abs(factors - reference)))
            label = f"Angle column loaded at the {place}, mode {mode + 1}"
            report.compare(label, factors[mode], reference, 0.01, basis="program")


def run(report: Report) -> None:
    bend(report)
    paths = {
        "Lee frame": (lee_frame(report), ["ux", "uy"]),
        "Williams toggle": (toggle(report), ["uy"]),
        "Argyris frame": (argyris_frame(report), ["ux", "uz"]),
    }
    angle_column(report)
    figure, axes = report.subplots(1, 3)
    for ax, (title, ((result, node), dofs)) in zip(axes, paths.items(), strict=True):
        for dof in dofs:
            ax.plot(np.abs(result.history(node, dof)), result.load_factors, ".-", label=f"|{dof}|")
        ax.set(title=title, xlabel="displacement", ylabel="load")
        ax.legend()
    report.figure(figure)
