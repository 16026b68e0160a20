"""The two-surface law, set from a tension test, against the Nishimura law.

Section 3.2.2 of the report. Printed: the plastic modulus, and that monotonic data alone set the
law. Assumed: the bound is the tangent at the tensile strength, and h fits the first 10% of
strain; the Nishimura law stands in for the lost tests. The references come from a separate
implementation of the same choices.
"""

import numpy as np

from benchmarks import Report
from benchmarks.high_performance_steels._strain_paths import cycles, simulated, tension_test
from materials import Nishimura, TwoSurface, misfit

# K0, H0, h; the error in tension and in cycles (%); the stress at 2%, -2% and 3%.
REFERENCES = {
    "SS400": ((431.5, 502, 1060), (7.6, 19), (345.79, -320.95, 353.07)),
    "SM570": ((575.0, 632, 946), (2.6, 11), (542.97, -529.02, 550.31)),
    "LYR590": ((612.0, 682, 1337), (5.0, 12), (541.11, -516.95, 550.12)),
}


def run(report: Report) -> None:
    figure, axes = report.subplots(1, 3)
    for one, (name, (constants, errors, stresses)) in zip(axes, REFERENCES.items(), strict=True):
        steel = Nishimura.grade(name)
        law = TwoSurface.from_monotonic(tension_test(steel))
        for title, expected in zip(("K0", "H0", "h"), constants, strict=True):
            label = f"{name}: {title} (MPa)"
            report.compare(label, getattr(law, title), expected, 0.005, basis="program")
        gap = np.abs(law.simulate([0.02, -0.02, 0.03]) - stresses).max()
        label = f"{name}: worst stress at 2%, -2% and 3% (MPa)"
        report.compare(label, gap, 0, 0.05, basis="program", absolute=True)

        tension = simulated(steel, [10], 2000)
        cyclic = simulated(steel, cycles(np.arange(1, 7) / 2), 200)
        for title, test, expected, rounding in zip(
            ("tension", "growing cycles"), (tension, cyclic), errors, (0.05, 0.5), strict=True
        ):
            label, error = f"{name}: error in {title} (%)", misfit(law, test)
            report.compare(label, error, expected, rounding, basis="program", absolute=True)
        one.plot(100 * cyclic.strain, cyclic.stress, color="0.6", label="Nishimura")
        one.plot(100 * cyclic.strain, law.simulate(cyclic.strain), "C3", lw=0.8, label="TwoSurface")
        one.set(title=name, xlabel="true strain (%)", ylabel="true stress (MPa)")
    axes[0].legend()
    report.note("Set from tension alone, the law has no plateau and misses cyclic hardening.")
    report.figure(figure)
