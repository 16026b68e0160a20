"""Cyclic hardening, mean-stress relaxation and cyclic creep of the Nishimura law.

Sections 3.2.1 and 3.4.1 of the report. Printed: the constants, the tensile strengths and the
trends. Assumed: every history, since the report's plots are lost. The references marked
"program" come from a separate implementation of the same reading of the equations.
"""

from typing import Any

import numpy as np

from benchmarks import Report
from benchmarks.high_performance_steels._strain_paths import cycles, tension_test, through
from materials import Nishimura, drive

PATHS = ([5, 10], [2, 1.4, -2, 3], [4, 3.2, 3.8, 3, 4.5])
STRESSES = {
    "SS400": "393.60 471.21  298.69 -220.18 -378.30 418.81  368.18 -250.61 350.80 -265.75 377.83",
    "SM490": "489.81 573.91  379.03 -229.74 -465.91 507.25  460.32 -296.49 438.05 -314.19 471.60",
    "SM570": "583.21 635.23  520.77 -319.83 -559.28 583.06  565.05 -385.11 538.32 -401.79 572.66",
    "LYR590": "595.36 677.89  495.75 -279.90 -559.48 593.05  566.86 -357.71 539.63 -375.62 578.19",
    "VLY": "176.58 222.07  127.65 -118.25 -177.85 208.64  163.50 -147.41 158.33 -152.96 169.72",
}
TENSILE_STRENGTHS = {"SS400": 441.3, "SM570": 603.1, "LYR590": 637.4}
STEPS = 80


def run(report: Report) -> None:
    figure, axes = report.subplots(2, 2, figsize=(10, 7.5))
    for name in STRESSES:
        reference_stresses(report, name, axes[0, 0])
    hardening(report, axes[0, 1])
    relaxation(report, axes[1, 0])
    creep(report, axes[1, 1])
    for one in axes.flat:
        one.set(xlabel="true strain (%)", ylabel="true stress (MPa)")
    axes[0, 0].legend()
    axes[0, 0].set_title("Tension")
    report.figure(figure)


def reference_stresses(report: Report, name: str, axes: Any) -> None:
    law, expected = Nishimura.grade(name), np.array(STRESSES[name].split(), dtype=float)
    found = [
        np.concatenate([law.simulate(through(path, steps))[steps::steps] for path in PATHS])
        for steps in (1, 57, 1000)
    ]
    label = f"{name}: worst of 11 stresses, 1 to 1000 steps a leg (MPa)"
    report.compare(label, np.abs(found - expected).max(), 0, 0.05, basis="program", absolute=True)
    test = tension_test(law)
    axes.plot(100 * test.strain, test.stress, label=name)
    if name in TENSILE_STRENGTHS:
        strength = (test.stress * np.exp(-test.strain)).max()
        report.compare(f"{name}: tensile strength (MPa)", strength, TENSILE_STRENGTHS[name])


def hardening(report: Report, axes: Any) -> None:
    gains, strain = {}, through(cycles([1.0] * 10), STEPS)
    for name in ("SS400", "SM570", "LYR590", "VLY"):
        stress = Nishimura.grade(name).simulate(strain)
        gains[name] = -stress[-1] / stress[STEPS] - 1
        axes.plot(100 * strain, stress, linewidth=0.6)
        axes.lines[-1].set_color(f"C{list(STRESSES).index(name)}")
    axes.set_title("Ten cycles of ±1%")
    report.trend(
        "SS400 hardens more in cycles than SM570 and LYR590",
        gains["SS400"] > max(gains["SM570"], gains["LYR590"]) > 0,
        ", ".join(f"{gains[name]:.0%}" for name in ("SS400", "SM570", "LYR590")),
    )
    report.trend("VLY hardens most", gains["VLY"] == max(gains.values()), f"{gains['VLY']:.0%}")


def relaxation(report: Report, axes: Any) -> None:
    strain = through([4, 3.2] * 10, STEPS)
    stress = Nishimura.grade("SS400").simulate(strain)
    means = stress[STEPS::STEPS].reshape(-1, 2).mean(axis=1)
    for cycle, mean in ((1, 59), (2, 55), (3, 52), (10, 30)):
        label = f"SS400 between 4% and 3.2%: mean stress of cycle {cycle} (MPa)"
        report.compare(label, means[cycle - 1], mean, 0.5, basis="program", absolute=True)
    report.trend("The mean stress falls in every cycle", (np.diff(means) < 0).all())
    axes.plot(100 * strain, stress, linewidth=0.6)
    axes.set(title="SS400: relaxation", xlim=(3, 4.2))


def creep(report: Report, axes: Any) -> None:
    law, growth = Nishimura.grade("SS400"), {}
    for high, low in ((350, -300), (350, -250), (-350, 300)):
        path = drive(law, stress=[high, low] * 10, steps=STEPS // (4 if report.quick else 1))
        peaks = path["strain"].reshape(10, 2, -1)[:, 0, -1]
        growth[high, low] = np.diff(peaks)
        if high > 0:
            axes.plot(100 * path["strain"], path["stress"], linewidth=0.6)
    for (high, low), steps in growth.items():
        report.trend(
            f"SS400 between {high} and {low} MPa creeps towards the mean stress",
            (steps * high > 0).all(),
            f"{100 * steps.mean():+.3f}% a cycle",
        )
    axes.set(title="SS400: creep", xlim=(2.4, None))
