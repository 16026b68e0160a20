"""A welded box stub column of Nishimura's SS400 under cyclic axial load, through local buckling.

Assumed: every input. A square box of centre-line width 300 and thickness 7.5, as long as it is
wide, with rigid ends, a sine of b/150 on each wall, and welding stresses of 0.9·fy and 0.25·fy.
Its length cycles three times by ±4 yield strains. No test is printed, so only trends are checked.
"""

import numpy as np

from benchmarks import Report
from elements import Section, shell_member, sine_imperfection
from fem import Model, Part
from materials import Nishimura
from solvers import DisplacementControl, static

WIDTH, THICKNESS, CYCLES = 300.0, 7.5, 3
STEEL = Nishimura.grade("SS400")


def stub_column(cells: int) -> tuple[Model, Part, Part]:
    """The model under its squash load, its axis, and one wall."""
    outside = WIDTH + THICKNESS
    section = Section.box(outside, outside, THICKNESS, THICKNESS)
    section = section.with_residual_stress("welded", 0.25 * STEEL.fy, 0.9 * STEEL.fy)
    model = Model()
    axis = model.line((0, 0, 0), (WIDTH, 0, 0), 1)
    walls = shell_member(model, axis, section, STEEL, across=cells, along=cells).plates
    # The flanges bulge out and the webs in, as the corners turn.
    for wall, sign in zip(walls, (1, -1, -1, 1), strict=True):
        model.add_imperfection(sine_imperfection(wall, sign * WIDTH / 150))
    model.fix(axis.start)
    model.fix(axis.end, "uy", "uz", "rx", "ry", "rz", "warp")
    model.load(axis.end, fx=STEEL.fy * section.A)
    return model, axis, walls[0]


def run(report: Report) -> None:
    model, axis, wall = stub_column(2 if report.quick else 6)
    unit = STEEL.fy / STEEL.E * WIDTH
    control = DisplacementControl(
        axis.end, "ux", [-4 * unit, 4 * unit] * CYCLES + [0], 8 if report.quick else 20
    )
    result = static(model, control, record=[])
    strain, load = result.history(axis.end, "ux") / unit, result.load_factors
    bulge = result.history(wall.at(0.5, 0.5), "uz") / THICKNESS
    turns = np.flatnonzero(np.isclose(np.abs(strain), 4))
    legs = np.split(np.arange(len(load)), turns + 1)
    peaks = [-load[leg].min() for leg in legs[:-1:2]]

    report.trend("Three full cycles run", len(turns) == 2 * CYCLES, f"{len(result) - 1} steps")
    report.trend("The walls buckle", bulge.max() > 0.5, f"by {bulge.max():.2f} thicknesses")
    fall = 1 + load[turns[0]] / peaks[0]
    report.trend("The load falls after the first peak", fall > 0.01, f"by {fall:.0%}")
    report.value("Compressive peaks over the squash load", ", ".join(f"{p:.3f}" for p in peaks))
    report.trend("Tension reaches the squash load", load.max() > 0.95, f"{load.max():.3f}")
    figure, (left, right) = report.subplots(1, 2)
    left.plot(strain, load)
    right.plot(bulge, load)
    left.set(xlabel="mean strain / yield strain", ylabel="load / squash load")
    right.set(xlabel="added bulge / thickness")
    report.figure(figure)
