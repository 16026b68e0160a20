"""The curved element: the paper's stiffness matrix, locking, rigid motion and arch buckling.

From Usuki and Kano, *Analysis of Thin Walled Curved Beam by Stiffness Method*. Printed: the 105
entries of eq. (33). Four are misprints. In K1,6, Z/Φ² is 2/Φ². K1,12 equals K1,5. In K3,3,
3Jx/(R·l²) is 3Jx/(R²·l). In K6,10, −6Cx/(R·l) is −6Cx/l². Assumed: the sections and the arcs.

The arches are checked against the closed forms for fork ends: under end moments, Timoshenko's with
Vlasov's warping term; under radial loads of fixed direction, Timoshenko's.
"""

from types import SimpleNamespace

import numpy as np

from benchmarks import Report
from benchmarks.usuki_kano._equation_33 import printed_stiffness
from elements import CurvedBeam, Section
from fem import Model, Part
from materials import Elastic
from solvers import buckling, linear

E, G = 2e5, 2e5 / 2.6
STEEL = Elastic(E)
DOFS = ("ux", "uy", "uz", "rx", "ry", "rz", "warp")
LOADS = ("fx", "fy", "fz", "mx", "my", "mz", "bimoment")


def stiffness(section: Section, radius: float, angle: float, interpolation: str) -> np.ndarray:
    """Of one element in the member's axes, from the reactions to a unit of each DOF."""
    model = Model()
    arc = model.arc((0, radius, 0), (0, 0, 0), np.degrees(angle), n=1)
    model.add(CurvedBeam(arc, section, STEEL, interpolation=interpolation))
    for node in arc:
        for dof in DOFS:
            model.prescribe(node, axes=arc.axes(node), case=f"{dof} {node}", **{dof: 1.0})
    columns = []
    for case in model.cases:
        result = linear(model, case)
        for node in arc:
            forces, axes = np.array([result.reaction(node, name) for name in LOADS]), arc.axes(node)
            columns += [*axes @ forces[:3], *axes @ forces[3:6], forces[6]]
    return np.reshape(columns, (14, 14))


def matrix(report: Report) -> None:
    cell = [(0, 0, 300, 40, 12), (300, 40, 350, 500, 8), (-40, 450, 0, 0, 9)]
    deck = [(-40, 450, 350, 500, 14), (350, 500, 600, 520, 10)]
    section, radius, angle = Section.from_plates(cell + deck).about((70, -90)), 2500.0, 0.6
    c = section.curved(radius)
    # The paper's x, y, z are −z, y, x of the member, and its φx is minus the rotation about x.
    constants = SimpleNamespace(
        F=c.A, Zx=c.Sz, Zy=-c.Sy, Jx=c.Iz, Jy=c.Iy, Jxy=-c.Iyz, JT=c.J, Cx=c.Iwy, Cy=-c.Iwz, Jw=c.Iw
    )
    turn = np.kron(np.eye(2), np.diag([-1, 1, 1, 1, 1, 1, 1])[:, [2, 1, 0, 5, 4, 3, 6]])
    paper = stiffness(section, radius, angle, "paper")
    found = turn @ paper @ turn.T
    exact = printed_stiffness(E, G, radius, angle, constants)
    gap = np.abs(found / exact - 1).max()
    report.compare("Eq. (33) corrected, largest error of an entry", gap, 0, 1e-9, absolute=True)
    printed = printed_stiffness(E, G, radius, angle, constants, corrected=False)
    for i, j in ((1, 12), (3, 3), (6, 10)):
        pair = found[i - 1, j - 1], printed[i - 1, j - 1]
        report.not_reproducible(f"K{i},{j} as printed", *pair, "a misprint; see above.")

    default = stiffness(section, radius, angle, "strain")
    for name, K, modes, basis in (("Default", default, 6, "closed form"), ("Paper", paper, 2, "")):
        scale = np.diag(K) ** -0.5
        count = int(np.sum(np.abs(np.linalg.eigvalsh(scale * K * scale[:, None])) < 1e-12))
        if basis:
            report.compare(f"{name}: motions with no force", count, modes, 0, basis=basis)
        else:
            report.value(f"{name}: motions with no force", count)


def ring(n: int, slenderness: float, interpolation: str) -> float:
    """The deflection of a quarter ring under a radial tip load, over its exact value."""
    model = Model()
    arc = model.arc((0, 0, 0), (slenderness, 0, 0), 90, n)
    section = Section.from_constants(A=1, Iy=1, Iz=1, J=1)
    model.add(CurvedBeam(arc, section, STEEL, interpolation=interpolation))
    model.fix(arc.start)
    model.load(arc.end, fy=1.0)
    exact = np.pi * slenderness * (slenderness**2 + 1) / (4 * E)
    return linear(model).displacement(arc.end, "uy") / exact


def arch(section: Section, radius: float, degrees: float) -> tuple[Model, Part]:
    """An arch on forks, whose ends can slide along their radius."""
    model = Model()
    arc = model.arc((0, radius, 0), (0, 0, 0), degrees, n=16)
    model.add(CurvedBeam(arc, section, STEEL))
    for node in (arc.start, arc.end):
        model.fix(node, "ux", "uz", "rx", axes=arc.axes(node))
    model.fix(arc.start, "uy")
    return model, arc


def arch_buckling(report: Report) -> None:
    radius, EI, GJ = 8000.0, E * 1.7e7, G * 3.6e5
    for degrees in (60,) if report.quick else (20, 60, 120):
        angle = np.radians(degrees)
        wave = np.pi / (radius * angle)
        C = GJ + E * 6.5e11 * wave**2
        mean, rest = (EI + C) / (2 * radius), ((EI - C) / (2 * radius)) ** 2 + EI * C * wave**2
        for sign, word in ((1, "closing"), (-1, "opening")):
            section = Section.from_constants(A=8e3, Iy=EI / E, Iz=2.3e8, J=GJ / G, Iw=6.5e11)
            model, arc = arch(section, radius, degrees)
            for node, moment in ((arc.start, -sign), (arc.end, sign)):
                along, across, _ = arc.axes(node)
                model.load(node, fx=-along[0] * moment, fy=-along[1] * moment, offset=across / 2)
                model.load(node, fx=along[0] * moment, fy=along[1] * moment, offset=-across / 2)
            found, exact = buckling(model).factors[0], np.sqrt(rest) + sign * mean
            label = f"Arch of {degrees}°, {word} end moments"
            report.compare(label, found, exact, 0.001, basis="closed form")

        # A large area leaves out the Wagner term, as the closed form does.
        section = Section.from_constants(A=1e7, Iy=EI / E, Iz=2.3e8, J=GJ / G)
        model, arc = arch(section, radius, degrees)
        for cell in arc.cells["line"].tolist():
            x, y, _ = sum(arc.axes(node)[1] for node in cell) / (2 * np.cos(angle / 32))
            model.line_load(model.line(*cell), fx=x, fy=y)
        exact = EI / radius**3 * (np.pi**2 - angle**2) ** 2
        exact /= angle**2 * (np.pi**2 + angle**2 * EI / GJ)
        found = buckling(model).factors[0]
        report.compare(f"Arch of {degrees}°, radial load", found, exact, 0.005, basis="closed form")


def run(report: Report) -> None:
    matrix(report)
    label = "Quarter ring, R/r = 1000, 2 elements"
    report.compare(label, ring(2, 1000, "strain"), 1.0, 0.002, basis="closed form")
    report.compare(f"{label} of the paper", ring(2, 1000, "paper"), 1.0, basis="closed form")
    arch_buckling(report)
    if report.quick:
        return
    figure, axes = report.subplots()
    counts = [1, 2, 4, 8, 16, 32]
    axes.plot(counts, [ring(n, 1000, "strain") for n in counts], "o-", label="default, R/r = 1000")
    for slenderness in (20, 100, 1000):
        ratios = [ring(n, slenderness, "paper") for n in counts]
        axes.plot(counts, ratios, "s--", label=f"paper, R/r = {slenderness}")
    axes.set(xscale="log", xlabel="Elements in a quarter ring", ylabel="Deflection / exact")
    axes.legend()
    report.figure(figure)
