"""Three curved girders with straight cross-beams: the influence lines of Tables 5 and 6.

From Usuki and Kano, *Analysis of Thin Walled Curved Beam by Stiffness Method*, in kg and cm.
Printed: Table 4, and 8 elements in each girder's 20°. Recovered: nodes 1 to 9 are the outer girder;
cross-beams stand at the quarter points and not at the ends; the girders end on forks; girders and
cross-beams share their warping at a joint; Table 6 is in 1e3 kg·cm², and is read on element 4-5.
Assumed: E = 2.1e6 and G = 8.1e5, as for the two-span girder.
"""

from itertools import pairwise

import numpy as np

from benchmarks import Report
from elements import CurvedBeam, Section, WarpingBeam
from fem import Model
from materials import Elastic
from solvers import influence_lines

STEEL = Elastic(2.1e6, nu=2.1e6 / (2 * 8.1e5) - 1)
GIRDERS = {
    4300: (2.579e6, 656.5, 3.081e8),
    4000: (2.106e6, 480.5, 2.487e8),
    3700: (1.694e6, 339.0, 1.967e8),
}
CROSS_BEAM = 5.880e5, 67.49, 2.308e7
NODES = np.array([3, 5, 7, 12, 14, 16, 21, 23, 25])
TABLE_5 = (0.6255, 0.9774, 0.7947, 0.2393, 0.3513, 0.2589, -0.0906, -0.1354, -0.1016)
TABLE_5_EXACT = (0.6259, 0.9781, 0.7952, 0.2395, 0.3516, 0.2591, -0.0907, -0.1355, -0.1017)
TABLE_6 = (0.4618, 0.7055, 0.4618, 0.2152, 0.3655, 0.2152, -0.0040, -0.0087, -0.0040)
NOT_REPRODUCED = (7, 12, 21, 25)


def section(Iy: float, J: float, Iw: float) -> Section:
    return Section.from_constants(A=1e3, Iy=Iy, Iz=1e6, J=J, Iw=Iw)


def lines(interpolation: str, n: int = 8) -> tuple[np.ndarray, np.ndarray]:
    """The deflection of node 7 and the bimoment at node 5, for a load on each node in turn."""
    model = Model()
    arcs = [model.arc((0, 0, 0), (radius, 0, 0), 20, n) for radius in GIRDERS]
    for arc, constants in zip(arcs, GIRDERS.values(), strict=True):
        model.add(CurvedBeam(arc, section(*constants), STEEL, interpolation=interpolation))
        for node in (arc.start, arc.end):
            model.fix(node, "uz", "rx", axes=arc.axes(node))
        model.fix(arc.start, "ux", "uy")
    for position in (0.25, 0.5, 0.75):
        joints = [arc.at(position) for arc in arcs]
        for ends in pairwise(joints):
            model.add(WarpingBeam(model.line(*ends), section(*CROSS_BEAM), STEEL))
        for joint in joints:
            model.tie(joint, "warp")
    found, outer = influence_lines(model, [arc.nodes[:: n // 8] for arc in arcs], fz=-1), arcs[0]
    bimoment = found.member_force(outer, outer.at(0.5), "bimoment")
    return -1e5 * found.displacement(outer.at(0.75), "uz"), 1e-3 * bimoment


def run(report: Report) -> None:
    deflection, bimoment = lines("paper")
    for node, printed in zip(NODES, TABLE_5, strict=True):
        label = f"Table 5, paper option, load at {node}"
        report.compare(label, deflection[node - 1], printed, 1e-4, absolute=True)
    for n, allowed in ((8, None), (16, 1e-4)):
        default = lines("strain", n)[0][NODES - 1]
        k = int(np.argmax(np.abs(default - TABLE_5_EXACT)))
        label = f"Table 5, exact row, {n} default elements a girder, worst: load at {NODES[k]}"
        report.compare(label, default[k], TABLE_5_EXACT[k], allowed, absolute=True)
    why = (
        "the table is symmetric about mid-span, which a bimoment that jumps at the joint cannot "
        "be. The entries at 7 and 12 are those of the joint's other side; −0.0040 is of none."
    )
    for node, printed in zip(NODES, TABLE_6, strict=True):
        label = f"Table 6, paper option, load at {node}"
        if node in NOT_REPRODUCED:
            report.not_reproducible(label, bimoment[node - 1], printed, why)
        else:
            report.compare(label, bimoment[node - 1], printed, 5e-4, absolute=True)

    figure, panels = report.subplots(1, 2)
    titles = "Deflection of node 7 (1e-5 cm)", "Bimoment at node 5 (1e3 kg·cm²)"
    tables = (deflection, TABLE_5), (bimoment, TABLE_6)
    for axes, title, (line, table) in zip(panels, titles, tables, strict=True):
        for row, name in zip(line.reshape(3, 9), ("outer", "middle", "inner"), strict=True):
            axes.plot(np.linspace(0, 20, 9), row, label=f"load on the {name} girder")
        axes.plot((NODES - 1) % 9 * 2.5, table, "ko", fillstyle="none", label="printed")
        axes.set(xlabel="Position of the unit load (degrees)", ylabel=title)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    report.figure(figure)
