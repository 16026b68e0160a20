"""A cantilever of Nishimura fibres under a growing cyclic sway (the law of section 3.2).

Printed: the constants of SS400. Assumed: everything else, namely an I 400 x 400 x 13 x 21 that
is 3000 long, an axial load of 0.15 of its squash load, and one cycle at each of 1 to 6 times the
sway at first yield.
"""

import numpy as np

from benchmarks import Report
from elements import Section, WarpingBeam
from fem import Material, Model, Result
from materials import Nishimura
from solvers import DisplacementControl, static

HEADLINE = True


def cyclic_sway(
    section: Section, law: Material, height: float, axial: float, targets: np.ndarray, steps: int
) -> tuple[Result, int]:
    """Push the top of a column, braced out of its plane, to each of ``targets`` in turn."""
    model = Model()
    column = model.line((0, 0, 0), (0, 0, height), n=12)
    model.add(WarpingBeam(column, section, law, up=(1, 0, 0)))
    model.fix(column.start)
    model.fix(column, "uy", "rx", "rz", "warp")
    model.load(column.end, fz=-axial, case="dead")
    model.load(column.end, fx=1.0, case="sway")
    control = DisplacementControl(column.end, "ux", targets, steps)
    return static(model, control, held="dead", record=[]), column.end


def run(report: Report) -> None:
    law, section = Nishimura.grade("SS400"), Section.i_shape(400, 400, 13, 21)
    height, axial = 3000.0, 0.15 * law.fy * section.A
    yield_force = 0.85 * law.fy * section.elastic_moduli[0] / height
    yield_sway = yield_force * height**3 / (3 * law.E * section.Iy)
    amplitudes = np.arange(1, 5 if report.quick else 7)
    targets = yield_sway * np.append(np.outer(amplitudes, [1, -1]), 0)
    result, top = cyclic_sway(section, law, height, axial, targets, 16 if report.quick else 40)
    sway, force = result.history(top, "ux"), result.load_factors

    k = np.sqrt(axial / (law.E * section.Iy))
    exact = axial * k / (np.tan(k * height) - k * height)
    report.compare(
        "Elastic stiffness under axial load", force[1] / sway[1], exact, 0.002, basis="closed form"
    )
    turn = int(np.argmax(sway))
    unloading = (force[turn + 1] - force[turn]) / (sway[turn + 1] - sway[turn])
    report.value("Stiffness over the first step back, over the elastic one", unloading / exact)
    peaks = np.array([force[np.isclose(sway, target)].max() for target in targets[:-1:2]])
    report.trend(
        "Each cycle is stronger than the one before",
        (np.diff(peaks) > 0).all(),
        f"H/Hy {peaks[0] / yield_force:.2f} to {peaks[-1] / yield_force:.2f}",
    )
    report.value(
        "Work done, over Hy·δy", float(np.trapezoid(force, sway)) / (yield_force * yield_sway)
    )

    figure, ax = report.subplots()
    ax.plot(sway / yield_sway, force / yield_force, linewidth=1)
    ax.set(xlabel="sway δ/δy", ylabel="force H/Hy", title="SS400 cantilever, N = 0.15 Ny")
    report.figure(figure)
