"""Time integration: order of convergence, a bilinear oscillator, and energy in a yielding frame.

The order is measured against the closed form of a damped oscillator under a sudden load. The
bilinear oscillator has a period of 0.5 s, 5% damping, a yield force of 0.15 times its weight
and 2% hardening; OpenSees gives it a peak of 48.93 mm in steps of 0.005 s. The portal frame
and its ground motion are assumed.
"""

import numpy as np

from benchmarks import Report
from elements import PointMass, Section, Spring, WarpingBeam
from fem import GroundMotion, Model
from materials import Bilinear
from solvers import HHT, Newmark, Oscillator, Rayleigh, modal, static, transient


def run(report: Report) -> None:
    _order(report)
    _bilinear_oscillator(report)
    _frame(report)


def ground_motion(duration: float, dt: float) -> GroundMotion:
    """400·(t/8)·exp(1 − t/8) times the sum of sin(1.3·k·t + k²) for k up to 30, in mm/s²."""
    t, k = dt * np.arange(round(duration / dt) + 1), np.arange(1, 31)[:, None]
    waves = np.sin(1.3 * k * t + k * k).sum(axis=0)
    return GroundMotion(400 * t / 8 * np.exp(1 - t / 8) * waves, dt, "mm/s2")


def _on_a_spring(spring: Bilinear | float) -> Model:
    model = Model()
    node = model.node((0, 0, 0))
    model.add(Spring(node, "ux", spring))
    model.add(PointMass(node, 1.0, dofs="ux"))
    return model


def _order(report: Report) -> None:
    model, zeta = _on_a_spring(1.0), 0.05
    model.load(0, fx=1.0)
    damped = np.sqrt(1 - zeta**2)
    for method in (Newmark(), HHT(-0.3)):
        errors = []
        for dt in (0.1, 0.05):
            result = transient(model, dt=dt, duration=8, damping=Rayleigh(2 * zeta), method=method)
            t = result.times
            swing = np.exp(-zeta * t) * (np.cos(damped * t) + zeta / damped * np.sin(damped * t))
            errors.append(np.abs(result.history(0, "ux") - 1 + swing).max())
        order = np.log2(errors[0] / errors[1])
        report.compare(f"Order of {method}", order, 2.0, 0.05, basis="closed form", absolute=True)


def _bilinear_oscillator(report: Report) -> None:
    omega, motion = 2 * np.pi / 0.5, ground_motion(40.0, 0.005)
    law = Bilinear(omega**2, 0.15 * 9810, hardening=0.02)
    response = Oscillator(1.0, law=law, damping=0.05).respond(motion, length_unit="mm")
    report.compare("Oscillator: peak, mm", response.peak_displacement, 48.93, 1e-3, basis="program")
    result = transient(
        _on_a_spring(law),
        {"x": motion},
        length_unit="mm",
        damping=Rayleigh(mass=0.1 * omega),
        duration=12.0 if report.quick else None,
        every=100,
    )
    report.compare("transient: peak, mm", result.peak(0, "ux"), 48.93, 1e-3, basis="program")


def _frame(report: Report) -> None:
    steel = Bilinear(205000, 235, hardening=0.01, density=7.85e-9)
    section = Section.i_shape(300, 300, 10, 15).with_fibres(6)
    model = Model()
    left, right = (model.line((x, 0, 0), (x, 0, 4000), n=4) for x in (0, 6000))
    girder = model.line(left.end, right.end, n=4)
    for part, up in ((left, (1, 0, 0)), (right, (1, 0, 0)), (girder, (0, 0, 1))):
        model.add(WarpingBeam(part, section, steel, up, elastic_torsion=True))
        model.fix(part, "uy", "rx", "rz", "warp")
    model.add(PointMass([left.end, right.end], 50.0))
    model.fix([left.start, right.start])
    model.gravity((0, 0, -9810))
    dead = static(model, record=[])
    damping = Rayleigh.at(modal(model, 2, start=dead).frequencies, 0.02)
    motion = 3.0 * ground_motion(6.0 if report.quick else 20.0, 0.01)

    figure, axes = report.subplots()
    for method in (Newmark(),) if report.quick else (HHT(), Newmark()):
        result = transient(
            model, {"x": motion}, length_unit="mm", start=dead, damping=damping, method=method,
            record=["equivalent_plastic_strain"], every=5,
        )  # fmt: skip
        label = f"Yielding frame, {type(method).__name__}: gap in the energy balance, %"
        report.compare(label, 100 * result.energy_error, 0, 1.0, basis="closed form", absolute=True)
    plastic, energy = result.field(left, "equivalent_plastic_strain").max(), result.energy
    share = energy["internal"][-1] / energy["input"][-1]
    evidence = f"its work is {share:.0%} of the input"
    report.trend("The frame yields", plastic > 0.005 and share > 0.3, evidence)

    names = ["internal", "damping", "kinetic"]
    axes.stackplot(result.times, *(energy[name] / 1e6 for name in names), labels=names, alpha=0.7)
    axes.plot(result.times, energy["input"] / 1e6, "k", linewidth=1, label="input")
    axes.set(xlabel="Time, s", ylabel="Energy of the frame, kN·m")
    axes.legend(loc="upper left")
    report.figure(figure)
