"""Lateral-torsional collapse of a beam under uniform moment, beside xara and OpenSees.

Assumed: every input, as in the `ltb` workload of the speed comparison: an I 300 x 150 x 7.1 x 10.7
on forks, a span of 4000, a sweep of 4, fy = 355 with no hardening, and 16 elements.

xara's model of that workload, with J2BeamFiber, has a St Venant stiffness of 1.30·G·J when it is
twisted alone: it takes G as E/2. Its peak of 130.4 kNm therefore belongs to a steel with ν = 0.
OpenSees 3.8 has the right G, and stops just short of the peak.
"""

import numpy as np

from benchmarks import Report
from elements import Section, WarpingBeam
from fem import Model, Result
from materials import Bilinear
from solvers import DisplacementControl, static

SPAN, E, FY = 4000.0, 205_000.0, 355.0


def swept_beam(n: int = 16, nu: float = 0.3) -> tuple[Model, DisplacementControl, int]:
    """The model with end moments of 1 kNm, its control, and its middle node."""
    model = Model()
    beam = model.line((0, 0, 0), (SPAN, 0, 0), n)
    model.add(WarpingBeam(beam, Section.i_shape(300, 150, 7.1, 10.7), Bilinear(E, FY, nu=nu)))
    model.fix(beam.start, "ux")
    model.fix([beam.start, beam.end], "uy", "uz", "rx")
    model.load([beam.start, beam.end], my=[1e6, -1e6])
    model.add_imperfection(lambda x, y, z: (0, SPAN / 1000 * np.sin(np.pi * x / SPAN), 0))
    return model, DisplacementControl(beam.start, "ry", 0.03, steps=100), beam.at(0.5)


def run(report: Report) -> None:
    figure, ax = report.subplots()
    results: dict[float, Result] = {}
    for nu in (0.3, 0.0):
        model, control, middle = swept_beam(nu=nu)
        results[nu] = static(model, control, record=[])
        ax.plot(results[nu].history(middle, "uy"), results[nu].load_factors, label=f"ν = {nu:g}")
    result = results[0.3]
    report.compare(
        "Peak moment, against xara", result.peak_load_factor, 130.4, 0.03, basis="program",
        known_miss="xara's shear modulus is 30% too high in this model; see the next row.",
    )  # fmt: skip
    report.compare(
        "The same with xara's G = E/2", results[0.0].peak_load_factor, 130.4, 0.03, basis="program"
    )
    step = int(np.argmin(np.abs(result.history(control.node, "ry") - 0.015)))
    report.compare(
        "Moment at an end rotation of 0.015, against OpenSees",
        result.load_factors[step],
        120.31,
        0.03,
        basis="program",
    )
    fall = 1 - result.load_factors[-1] / result.peak_load_factor
    report.trend("The path goes on past the peak", fall > 0.2, f"the moment falls {fall:.0%}")
    ax.set(xlabel="added sweep at midspan (mm)", ylabel="moment (kNm)")
    ax.legend()
    report.figure(figure)
