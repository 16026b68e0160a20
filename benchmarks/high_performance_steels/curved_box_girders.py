"""The curved box girders M-3 and M-5 to collapse, with and without local buckling.

Section 3.3.2(4) of the report, in N and mm. Printed: R = 12 m over 30°; three or five evenly spaced
diaphragms; a load at mid-span; the yield stresses; and the tests' Pmax/Py of 0.97 and 1.11.
Recovered from the printed A, I and J: flanges 258 x 9 at 788 centres, and webs of 6 at 200.

Assumed: Py is the load at first yield of a flange in bending, with M = (P·R/2)·tan 15°. So the
tests are a check to 15% only. Also assumed: forks; rigid diaphragms; the load on the top flange;
E = 205940; no hardening; and a collapse load that is the greatest up to a deflection of span/60.
LocalBuckling takes the webs in pure bending, as panels half as long as they are deep, which is the
shape that its formula was fitted to. It includes a residual stress; the other models have none.
The shells' webs bow by up to depth/250, in half-waves of two thirds of their depth. Their
diaphragms at the quarter points are 6 mm plates; the loaded one is rigid.
"""

import warnings

import numpy as np

from benchmarks import Report
from elements import BoxBeam, Section, shell_member
from fem import Material, Model, Part
from materials import Bilinear, LocalBuckling
from solvers import DisplacementControl, static

E, RADIUS, ANGLE = 205940.0, 12000.0, np.radians(30)
SPAN, DEPTH, SPACING, WIDTH, FLANGE, WEB = RADIUS * ANGLE, 788.0, 200.0, 258.0, 9.0, 6.0
# Bays between diaphragms, the yield stresses of flange and web, and Pmax/Py of the test.
GIRDERS = {"M-3": (4, 349.0, 332.0, 0.97), "M-5": (6, 290.0, 335.0, 1.11)}
PLASTIC = (
    "with no local buckling a girder reaches its plastic moment, 1.17 or 1.30 times that at first "
    "yield. Its webs, 131 times as deep as they are thick, buckle before that."
)


def section(name: str, buckles: bool) -> Section:
    _, flange_yield, web_yield, _ = GIRDERS[name]
    flange: Material = Bilinear(E, flange_yield)
    top, web = flange, Bilinear(E, web_yield)
    laws: list[Material] = [top, flange, web, web]
    if buckles:
        laws[0] = LocalBuckling(E, flange_yield, SPACING, FLANGE)
        laws[2:] = 2 * [LocalBuckling(E, web_yield, DEPTH, WEB, DEPTH / 2 / RADIUS, gradient=2)]
    flanges = [(-WIDTH / 2, z, WIDTH / 2, z, FLANGE) for z in (DEPTH / 2, -DEPTH / 2)]
    webs = [(y, -DEPTH / 2, y, DEPTH / 2, WEB) for y in (-SPACING / 2, SPACING / 2)]
    return Section.from_plates(flanges + webs).with_materials(laws)


def yield_load(name: str) -> float:
    moment = GIRDERS[name][1] * section(name, False).elastic_moduli[0]
    return moment / (RADIUS / 2 * np.tan(ANGLE / 2))


def loaded(name: str, n: int) -> tuple[Model, Part]:
    model = Model()
    arc = model.arc((0, RADIUS, 0), (0, 0, 0), np.degrees(ANGLE), n)
    model.load(arc.at(0.5), fz=-yield_load(name), offset=(0, 0, DEPTH / 2))
    model.fix(arc.at(0.5), "ux", axes=arc.axes(arc.at(0.5)))
    return model, arc


def pushed(model: Model, arc: Part, steps: int) -> tuple[np.ndarray, np.ndarray]:
    """Deflection in per cent of the span, and P/Py."""
    control = DisplacementControl(arc.at(0.5), "uz", -SPAN / 60, steps=steps)
    with warnings.catch_warnings():
        # At the greatest load, yielding may gather on either side of mid-span.
        warnings.filterwarnings("ignore", "The path passes a bifurcation")
        result = static(model, control, record=[])
    return -100 * result.history(arc.at(0.5), "uz") / SPAN, result.load_factors


def beam(name: str, buckles: bool, n: int, bays: int = 0) -> tuple[np.ndarray, np.ndarray]:
    model, arc = loaded(name, n)
    model.add(BoxBeam(arc, section(name, buckles), Bilinear(E, GIRDERS[name][2])))
    for node in (arc.start, arc.end):
        model.fix(node, "uy", "uz", "rx", axes=arc.axes(node))
    model.fix(arc.nodes[:: n // (bays or GIRDERS[name][0])], "distortion")
    return pushed(model, arc, 30)


def shells_of_m3() -> tuple[np.ndarray, np.ndarray]:
    name = "M-3"
    model, arc = loaded(name, 24)
    member = shell_member(
        model,
        arc,
        section(name, False),
        Bilinear(E, GIRDERS[name][2]),
        across=lambda plate: 4 if plate.length > SPACING + 1 else 2 if plate.length > 50 else 1,
        along=2,
        ties=[0.5],
        diaphragms={0.25: WEB, 0.75: WEB},
    )
    for position in (0, 1):
        model.fix(member.ring(position), "uy", "uz", "rx", axes=arc.axes(arc.at(position)))

    def bows(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> tuple[np.ndarray, ...]:
        angle = np.arctan2(x, RADIUS - y)
        bow = DEPTH / 250 * np.sin(12 * np.pi * angle / ANGLE) * np.cos(np.pi * z / DEPTH)
        return bow * np.sin(angle), -bow * np.cos(angle), 0 * z

    model.add_imperfection(bows)
    return pushed(model, arc, 30)


def run(report: Report) -> None:
    n = 48
    figure, panels = report.subplots(1, 2, sharey=True)
    peaks = {}
    for axes, (name, (*_, test)) in zip(panels, GIRDERS.items(), strict=True):
        report.value(f"{name}: Py in kN", yield_load(name) / 1e3)
        for buckles, label in ((True, "with LocalBuckling"), (False, "yielding only")):
            deflections, loads = beam(name, buckles, n)
            peaks[name, buckles] = loads.max()
            row, why = f"{name}, {label}: Pmax/Py", "" if buckles else PLASTIC
            report.compare(row, loads.max(), test, 0.15, basis="test", known_miss=why)
            axes.plot(deflections, loads, label=f"BoxBeam, {label}")
        axes.axhline(test, color="k", linestyle=":", label="test, greatest load")
        axes.set(title=name, xlabel="Deflection / span (%)", ylabel="P/Py")
    for buckles, label in ((True, "with"), (False, "without")):
        weak, strong = peaks["M-3", buckles], peaks["M-5", buckles]
        claim = f"M-3 is the weaker against its Py, {label} local buckling"
        report.trend(claim, weak < strong, f"{weak:.3f} against {strong:.3f}")
    if not report.quick:
        braced = beam("M-3", True, n, bays=6)[1].max()
        report.value("M-3 with LocalBuckling and the diaphragms of M-5: Pmax/Py", braced)
        fine = beam("M-3", True, 2 * n)[1].max()
        label = f"M-3 with LocalBuckling, {n} against {2 * n} elements"
        report.compare(label, peaks["M-3", True], fine, basis="own model")
        report.note(
            "The report puts the weakness of M-3 down to distortion. Here two more diaphragms "
            "change little. Most of the gap is that the webs of M-5 are stronger than its flanges, "
            "which set Py."
        )
        deflections, loads = shells_of_m3()
        panels[0].plot(deflections, loads, label="Shell")
        report.compare("M-3, Shell: Pmax/Py", loads.max(), GIRDERS["M-3"][3], 0.15, basis="test")
        for buckles, label in ((True, "with LocalBuckling"), (False, "yielding only")):
            row = f"M-3, {label}, against Shell"
            report.compare(row, peaks["M-3", buckles], loads.max(), basis="own model")
    panels[0].legend()
    report.figure(figure)
