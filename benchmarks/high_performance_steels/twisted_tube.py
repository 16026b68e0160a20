"""A square tube twisted back and forth under 0.6 and 0.8 of its squash load.

Section 3.2.1 D(2) of the report. Printed: the two levels of compression. Assumed: SS400, a tube
of 100 x 100 x 4 mm, and the history of twist, since the plots and the specimen are lost. So the
checks are a closed form for a perfectly plastic tube, von Mises' first yield, and the agreement
of one fibre, one plane-stress point and a WarpingBeam.
"""

import math

import numpy as np

from benchmarks import Report
from benchmarks.high_performance_steels._strain_paths import cycles
from elements import Section, WarpingBeam
from fem import Material, Model
from materials import Bilinear, Nishimura, drive
from solvers import DisplacementControl, static

SIDE, WALL, LENGTH = 96.0, 4.0, 300.0  # The side is measured between centre lines.
SHEARS = cycles([0.004, 0.008, 0.012, 0.016])
TORQUE_PER_STRESS = 2 * SIDE**2 * WALL / 1e6  # Bredt's formula, in kNm.
SHEAR_PER_TWIST = SIDE / 2


def run(report: Report) -> None:
    steel, steps = Nishimura.grade("SS400"), 20 if report.quick else 100
    figure, (loops, shortening) = report.subplots(1, 2)
    paths = {}
    for ratio in (0.6, 0.8):
        axial = -ratio * steel.fy
        path = paths[ratio] = drive(steel, stress=axial, shear_strain=SHEARS, steps=steps)
        peaks = np.abs(path["shear_stress"][steps - 1 :: steps])
        first_yield = math.sqrt((steel.fy**2 - axial**2) / 3)
        label = f"{ratio} fy: shear stress on the plateau (MPa)"
        report.compare(label, peaks[0], first_yield, 1e-6, basis="closed form")

        plastic = drive(Bilinear(steel.E, steel.fy), stress=axial, shear_strain=[0.01], steps=10)
        flow = plastic["plastic_strain"][-1] / plastic["plastic_shear_strain"][-1]
        label = f"{ratio} fy, perfectly plastic: shortening per shear"
        report.compare(label, flow, axial / (3 * first_yield), 1e-6, basis="closed form")

        plate = drive(steel, stress_x=axial, strain_xy=SHEARS, steps=steps)
        label = f"{ratio} fy: last peak in plane stress, against the fibre (MPa)"
        report.compare(label, -plate["stress_xy"][-1], peaks[-1], 0.005, basis="own model")
        report.trend(
            f"{ratio} fy: the torque grows from cycle to cycle, and the tube shortens",
            peaks[-1] > 1.2 * peaks[0] and (np.diff(path["strain"][steps - 1 :: steps]) < 0).all(),
            f"{peaks[-1] / peaks[0] - 1:+.0%}, {path['strain'][-1]:.1%}",
        )
        if not report.quick:
            fine = drive(steel, stress=axial, shear_strain=SHEARS, steps=8 * steps)
            label = f"{ratio} fy: last peak against 8 times the steps (MPa)"
            report.compare(label, peaks[-1], -fine["shear_stress"][-1], 0.01, basis="own model")
            label, torque = f"{ratio} fy: last torque of a beam (kNm)", beam(steel, axial, steps)
            report.compare(label, torque, peaks[-1] * TORQUE_PER_STRESS, 0.02, basis="own model")
        twist = 1000 * path["shear_strain"] / SHEAR_PER_TWIST
        loops.plot(twist, path["shear_stress"] * TORQUE_PER_STRESS, label=f"{ratio} of squash load")
        shortening.plot(twist, 100 * path["strain"])
    torque, strain = (paths[0.8][n][-1] / paths[0.6][n][-1] for n in ("shear_stress", "strain"))
    report.trend("More compression gives more shortening", strain > 1, f"{strain - 1:+.0%}")
    report.value("Last torque at 0.8 fy over that at 0.6 fy", torque)
    report.note("The greater shortening hardens the steel, and so wins back the lost torque.")
    loops.set(xlabel="twist (rad/m)", ylabel="torque (kNm)")
    shortening.set(xlabel="twist (rad/m)", ylabel="axial strain (%)")
    loops.legend(loc="lower right")
    report.figure(figure)


def beam(steel: Material, axial: float, steps: int) -> float:
    """The size of the last torque, in kNm."""
    section = Section.box(SIDE + WALL, SIDE + WALL, WALL, WALL)
    model = Model()
    tube = model.line((0, 0, 0), (LENGTH, 0, 0), n=1)
    model.add(WarpingBeam(tube, section, steel))
    model.fix(tube.start, "ux", "uy", "uz", "rx", "ry", "rz")
    model.fix(tube.end, "uy", "uz", "ry", "rz")
    model.load(tube.end, fx=axial * section.A, case="squash")
    model.load(tube.end, mx=1e6, case="torque")
    twists = (SHEARS / SHEAR_PER_TWIST * LENGTH).tolist()
    control = DisplacementControl(tube.end, "rx", twists, steps=steps)
    result = static(model, control, "torque", held="squash", large=False, record=[])
    return abs(float(result.load_factors[-1]))
