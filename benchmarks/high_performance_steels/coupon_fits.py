"""Constants recovered from test records, by the report's three tests and by least squares.

Section 3.2.1 C of the report. Printed: the route and the constants of SS400. Assumed: the three
histories, whose records are simulated because the report's are lost.

With ``--set coupons=FOLDER`` the laws are also fitted to real S355 tests of the Resilient Steel
Structures Laboratory, EPFL, which this project does not ship: example_1.csv and example_2.csv of
RESSPyLab (de Castro e Sousa, MIT licence), and the first 15,000 rows of specimen C12 of rlmtp
(Hartloper, MIT licence) as s355_heb500_web_cyclic.csv. The error of the published constants is
printed in RESSPyLab; the other references are fits by a separate program.
"""

import time
import warnings
from pathlib import Path

import numpy as np

from benchmarks import Report
from benchmarks.high_performance_steels._strain_paths import cycles, simulated, tension_test
from fem import AnalysisWarning
from materials import Nishimura, TwoSurface, VoceChaboche, fit, fit_three_tests, misfit, read_coupon

SETS = {
    "example_1": ["example_1"],
    "example_2": ["example_2"],
    "both examples": ["example_1", "example_2"],
    "HEB500 web": ["s355_heb500_web_cyclic"],
}
TABULATED_SM490 = (6.58, 8.89, 7.62, 14.87)
FITTED = {
    VoceChaboche: (4.84, 4.57, 5.32, 7.40),
    Nishimura: (4.67, 4.26, 5.73, 5.72),
    TwoSurface: (6.63, 8.61, 8.34),
}


def run(report: Report) -> None:
    three_tests(report)
    if "coupons" in report.options:
        real_coupons(report, Path(report.options["coupons"]))
    else:
        report.note("Give --set coupons=FOLDER to fit the real tests too.")


def three_tests(report: Report) -> None:
    steel = Nishimura.grade("SS400")
    peaks = np.array([0.3, 0.6, 1.0, 1.5, 2.0, 3.0, 4.0])
    tests = (
        tension_test(steel),
        simulated(steel, np.c_[peaks, peaks - 0.4].ravel(), 1000),
        simulated(steel, cycles(np.arange(1, 7) / 2), 1000),
    )
    sharp = fit_three_tests(*tests, offset=1e-12)
    for name, value in sharp.constants.items():
        if name not in ("nu", "density"):
            label = f"Three tests, vanishing offset: {name}"
            report.compare(label, value, getattr(steel, name), 0.03, basis="own model")
    printed = fit_three_tests(*tests)
    report.value("Three tests, offset 0.03%: error (%)", printed.error)
    report.compare(
        "Three tests, offset 0.03%: c", printed.constants["c"], steel.c, basis="own model"
    )
    report.note("An offset counts the steep start of a transition as elastic, and so raises c.")
    if not report.quick:
        error = fit(Nishimura, tests).error
        report.compare("Least squares: error (%)", error, 0, 0.05, basis="own model", absolute=True)
    figure, axes = report.subplots(1, 3)
    for one, test, title in zip(axes, tests, ("monotonic", "unloading", "reversing"), strict=True):
        one.plot(100 * test.strain, test.stress, color="0.6", linewidth=2)
        with warnings.catch_warnings(action="ignore", category=AnalysisWarning):
            one.plot(100 * test.strain, printed.law.simulate(test.strain), "C3", linewidth=0.8)
        one.set(title=title, xlabel="true strain (%)", ylabel="true stress (MPa)")
    report.figure(figure)


def real_coupons(report: Report, folder: Path) -> None:
    sets = {
        title: [read_coupon(folder / f"{name}.csv") for name in names]
        for title, names in SETS.items()
    }
    published = VoceChaboche(195580, 335.31, 107.2, 17.2, 110.78, 197.2, [20060.19], [138.01])
    error = misfit(published, sets["example_1"])
    report.compare(
        "example_1, published VoceChaboche: error (%)", error, 5.84, 0.005, absolute=True
    )
    for (title, coupons), expected in zip(sets.items(), TABULATED_SM490, strict=True):
        label, error = f"{title}, SM490: error (%)", misfit(Nishimura.grade("SM490"), coupons)
        report.compare(label, error, expected, 0.05, basis="program", absolute=True)
    slowest = 0.0
    for kind, references in FITTED.items():
        for (title, coupons), expected in zip(sets.items(), references, strict=False):
            began = time.process_time()
            result = fit(kind, coupons)
            slowest = max(slowest, time.process_time() - began)
            label = f"{title}, fitted {kind.__name__}: error (%)"
            report.compare(label, result.error, expected, 0.3, basis="program", absolute=True)
    report.value("Slowest fit (CPU s)", round(slowest, 1))
