"""A two-span curved girder: Tables 2 and 3, influence lines, and a polygon of straight beams.

From Usuki and Kano, *Analysis of Thin Walled Curved Beam by Stiffness Method*, in kg and cm.
Printed: R = 2000, E = 2.1e6, 16 elements, the load at node 5, and the deflections. Recovered from
Table 2: two spans of 45° on forks, Jy = 1.682e6, JT = 6520, Jω = 3.0e8 and G = 8.1e5; the printed
8.0e5 makes every value 0.9% too large. Table 3 was not used in that fit. Its torque lifts the outer
edge. Three entries of the theory rows are misprints, as the rows' own differences show.
"""

import numpy as np

from benchmarks import Report
from elements import CurvedBeam, Section, WarpingBeam
from fem import Model, Part
from materials import Elastic
from solvers import influence_lines

HEADLINE = True

STEEL = Elastic(2.1e6, nu=2.1e6 / (2 * 8.1e5) - 1)
SECTION = Section.from_constants(A=1e3, Iy=1.682e6, Iz=1e6, J=6520, Iw=3.0e8)
NODES = (2, 3, 4, 5, 6, 7, 8, 10, 11, 12, 13, 14, 15, 16)
# Downward deflections at NODES, in 1e-6 cm.
TABLES = {
    (2, "authors"): "152.17 280.40 364.56 391.51 357.70 270.42 144.68 "
    "-141.96 -259.68 -335.60 -359.31 -328.74 -249.70 -134.48",
    (2, "theory"): "152.32 280.69 364.94 391.91 358.08 270.70 144.83 "
    "-142.11 -259.95 -335.69 -359.69 -329.08 -249.96 -134.62",
    (3, "authors"): "-1.1696 -2.1680 -2.8380 -3.0586 -2.7881 -2.0955 -1.1153 "
    "1.0923 1.9994 2.5858 2.7702 2.5359 1.9269 1.0380",
    (3, "theory"): "-1.1708 -2.1702 -2.8410 -3.0618 -2.7911 -2.0977 -1.1172 "
    "1.0927 2.0014 2.5884 2.7732 2.5384 1.9289 1.0391",
}
MISPRINTS = {(2, "theory"): (12,), (3, "theory"): (8, 10)}
PRINTED_POLYGON = 401.20


def girder(kind: str, n: int = 16) -> tuple[Model, Part]:
    """With the "strain" or the "paper" interpolation, or as a "polygon"."""
    model = Model()
    arc = model.arc((0, 0, 0), (2000, 0, 0), 90, n)
    if kind == "polygon":
        model.add(WarpingBeam(arc, SECTION, STEEL))
    else:
        model.add(CurvedBeam(arc, SECTION, STEEL, interpolation=kind))
    for node in (arc.start, arc.at(0.5), arc.end):
        model.fix(node, "uz", "rx", axes=arc.axes(node))
    model.fix(arc.start, "ux", "uy", "rz")
    return model, arc


def deflections(kind: str, table: int, n: int = 16) -> np.ndarray:
    """At every node, for a load at the middle of the first span; by reciprocity."""
    model, arc = girder(kind, n)
    lines, node = influence_lines(model, arc, fz=-1e6), arc.at(0.25)
    if table == 2:
        return -lines.displacement(node, "uz")
    x, y, _ = arc.axes(node)[0]
    return -x * lines.displacement(node, "rx") - y * lines.displacement(node, "ry")


def compare_tables(report: Report) -> None:
    for (table, row), text in TABLES.items():
        printed = dict(zip(NODES, map(float, text.split()), strict=True))
        kind, allowed = ("paper", 0.0002) if row == "authors" else ("strain", 0.0005)
        found = dict(enumerate(deflections(kind, table), 1))
        name = f"Table {table}, {row} row, {'paper option' if kind == 'paper' else 'default'}"
        for node in MISPRINTS.get((table, row), ()):
            why = (
                "a misprint, out of line with the 0.10% by which its neighbours pass the authors'."
            )
            report.not_reproducible(f"{name}, node {node}", found[node], printed.pop(node), why)
        worst = max(printed, key=lambda node: abs(found[node] / printed[node] - 1))
        label = f"{name}, worst of {len(printed)}: node {worst}"
        report.compare(label, found[worst], printed[worst], allowed)


def plot_influence_lines(report: Report) -> None:
    figure, panels = report.subplots(1, 3)
    names = {"My": "My (kg·cm)", "T": "T (kg·cm)", "bimoment": "Bimoment (kg·cm²)"}
    peaks = {}
    for kind, n, style, label in (
        ("strain", 64, "-", "default, 64"),
        ("paper", 16, "o", "paper, 16"),
    ):
        model, arc = girder(kind, n)
        lines = influence_lines(model, arc, fz=-1)
        for axes, (name, title) in zip(panels, names.items(), strict=True):
            line = lines.member_force(arc, arc.at(0.25), name)
            peaks[kind, name] = line[n // 4]
            axes.plot(np.linspace(1, 17, n + 1), line, style, label=f"{label} elements")
            axes.set(xlabel="Node of the unit load", ylabel=f"{title} at node 5")
    panels[0].legend()
    report.figure(figure, "influence")
    for name in names:
        label = f"Fig. 4, {name} at node 5: paper option against 64 default elements"
        report.compare(label, peaks["paper", name], peaks["strain", name], 0.003, basis="own model")


def plot_polygon(report: Report) -> None:
    counts, exact = [4, 8, 16, 32], deflections("strain", 2, 128)[32]
    figure, axes = report.subplots()
    errors = {}
    labels = {"polygon": "polygon of WarpingBeam", "paper": "paper", "strain": "default"}
    for kind, label in labels.items():
        errors[kind] = np.array([deflections(kind, 2, n)[n // 4] / exact - 1 for n in counts])
        axes.loglog(counts, 100 * np.abs(errors[kind]), "o-", label=label)
    axes.loglog(16, 100 * (PRINTED_POLYGON / exact - 1), "k*", label="polygon, as printed")
    axes.set(xlabel="Elements", ylabel="Error of the deflection at node 5 (%)")
    axes.set_xticks(counts, map(str, counts))
    axes.set_xticks([], minor=True)
    axes.legend()
    report.figure(figure, "polygon")
    polygon, paper = errors["polygon"][2], errors["paper"][2]
    report.compare("Table 2, polygon row, node 5", exact * (1 + polygon), PRINTED_POLYGON)
    evidence = f"{paper:+.2%} against {polygon:+.2%}"
    report.trend("16 arcs beat 16 straight beams", abs(paper) < abs(polygon), evidence)


def run(report: Report) -> None:
    compare_tables(report)
    plot_influence_lines(report)
    plot_polygon(report)
