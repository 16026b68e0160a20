"""Torsion-tube damper on a three-span bridge (section 3.4.2).

Printed: the bridge as one oscillator of 4819.48 tf, period 2.57 s and 2% damping; tubes 150 cm
long on an arm of 200 cm; the steels and wall thicknesses. Recovered: the printed "mass" is a
weight; the printed accelerations are relative ones; 50 cm is the mean diameter of the LYR590
tube and the VLY layer on it has a mean radius of 27.5 cm, the best of eight geometries tried
against Table 3.4.4; 11.48 cm in Table 3.4.3 is a misprint for 11.84, which its ratio gives.
Assumed: von Mises shear, ν = 0.3, and a mean radius of 25 cm for the single tube.

The forces of Table 3.4.4 follow from its printed strains and need no ground motion. The
responses do. By default the motion is generated for an assumed spectrum at 5% damping: 700 gal
up to 1.4 s, and 980/T beyond. `--record FILE` takes a real one, with `--set unit=` and
`--set dt=` if the file states none. Two versions of El Centro 1940 NS are recognised, Chopra's
and PEER's RSN6, and compared with the results of a separate program.
"""

from typing import Any

import numpy as np

from benchmarks import Report
from elements import PointMass, Spring, TorsionTube, TubeDamper
from fem import GroundMotion, Model, read_record
from materials import Nishimura
from solvers import Oscillator, Rayleigh, generate_motion, transient

MASS, OMEGA, DAMPING = 4819.48 / 980.665, 2 * np.pi / 2.57, 0.02  # In tf, cm and s.
LYR590, VLY = (Nishimura.grade(name, "tf/cm2") for name in ("LYR590", "VLY"))
WALLS = (2.0, 2.5, 3.0, 3.5)
CASES = ("bare", "VLY tube", *(f"hybrid {wall}" for wall in WALLS))

# For each case: cm, gal; and for a hybrid, tf and the per cent spent by LYR590 and by VLY.
PRINTED: dict[str, list[tuple[float, ...]]] = {
    "Level 2": [
        (71.71, 597),
        (64.25, 569),
        (50.28, 534.17, 276.89, 9.31, 19.01),
        (49.25, 528.42, 294.00, 9.15, 18.48),
        (48.94, 522.38, 311.11, 9.08, 18.01),
        (46.54, 516.47, 327.33, 8.91, 17.51),
    ],
    "El Centro": [
        (45.98, 465),
        (34.67, 410),
        (14.72, 362.43, 191.36, 1.79, 4.95),
        (13.59, 365.5, 198.94, 1.56, 4.50),
        (12.56, 368.67, 206.42, 1.37, 4.08),
        (11.84, 371.6, 214.26, 1.24, 3.78),
    ],
}
COLUMNS = ("displacement, cm", "acceleration, gal", "force, tf", "LYR590 εm, %", "VLY εm, %")

# By count and peak in gal: that program's value for (case, column).
_COMPARED = ((0, 0), (0, 1), (1, 0), (2, 0), (5, 0), (2, 2), (5, 2))
REFERENCES = {
    (1560, 313): (33.86, 397.8, 24.69, 10.13, 9.33, 166.3, 189.6),
    (5372, 275): (26.68, 356.5, 22.12, 15.33, 13.30, 171.6, 197.0),
}
WHY = {
    "Level 2": "the report gives neither its Level 1 and Level 2 waves nor their ground type. "
    "Ours is a generated motion of about the strength of Level 2.",
    "El Centro": "the report's version of El Centro is not known. Scaling a public one to the "
    "printed 45.98 cm gives 540 gal or more, against the printed 465.",
    "strains": "the printed εm are far above what cycles at the printed displacements spend. "
    "The authors may have used γ without the factor √3.",
}


def hybrid(wall: float) -> TorsionTube:
    return TorsionTube([LYR590, VLY], radius=[25, 27.5], thickness=[2.5, wall], length=150, arm=200)


def run(report: Report) -> None:
    _forces_from_printed_strains(report)
    motion, source, references = _motion(report)
    single = TorsionTube(VLY, radius=25, thickness=3.5, length=150, arm=200)
    responses = [
        Oscillator(MASS, MASS * OMEGA**2, tube, damping=DAMPING).respond(
            motion, length_unit="cm", dt=0.004
        )
        for tube in (None, single, *map(hybrid, WALLS))
    ]
    found = [_columns(response) for response in responses]
    for (case, column), value in zip(_COMPARED, references, strict=False):
        label = f"{CASES[case]}: {COLUMNS[column]}"
        report.compare(label, found[case][column], value, 0.01, basis="program")
    _beside_print(report, found, source)
    if source:
        peaks = [row[0] for row in found]
        report.trend(
            "A hybrid tube cuts the displacement more than VLY alone, which cuts it too",
            max(peaks[2:]) < peaks[1] < peaks[0],
            f"{peaks[-1]:.1f}, {peaks[1]:.1f} and {peaks[0]:.1f} cm",
        )
    if not report.quick:
        _as_element(report, motion, responses[-1])
    _draw(report, responses)


def _forces_from_printed_strains(report: Report) -> None:
    curves = []
    for steel, reach in ((LYR590, 0.11), (VLY, 0.21)):
        strains = np.linspace(0.005, reach, 500)
        stresses = steel.simulate(strains)
        curves.append((100 * (strains - stresses / steel.E), stresses / np.sqrt(3)))
    for source, rows in PRINTED.items():
        for wall, (_, _, force, *spent) in zip(WALLS, rows[2:], strict=True):
            shears = [np.interp(at, *curve) for at, curve in zip(spent, curves, strict=True)]
            label = f"Table 3.4.4, {source}, hybrid {wall}: force at the printed εm, tf"
            report.compare(label, float(hybrid(wall).levers @ shears), force, 0.025)


def _motion(report: Report) -> tuple[GroundMotion, str | None, tuple[float, ...]]:
    """The motion, the printed table that it stands for, and the other program's results."""
    options = report.options
    if "record" not in options:
        report.note(
            "Printed for Level 1: 17.12 cm and 169 gal bare, 11.37 cm and 145 gal with the VLY "
            "tube. For El Centro: 45.98 cm bare, 34.67 cm with the VLY tube, and 14.72 to 11.84 cm "
            "with the hybrids; --record puts ours beside these."
        )
        spectrum = [0.1, 1.4, 5.0], [700, 700, 980 / 5.0]
        return generate_motion(*spectrum, "gal", dt=0.02), "Level 2", ()
    dt = float(options["dt"]) if "dt" in options else None
    motion = read_record(options["record"], options.get("unit"), dt=dt).to("gal")
    references = REFERENCES.get((len(motion), round(abs(motion.peak))), ())
    return motion, "El Centro" if references else None, references


def _columns(response: Any) -> list[float]:
    spent = [name for name in response.state_names if name.startswith("monotonic_plastic_strain_")]
    row = [response.peak_displacement, np.abs(response.acceleration).max()]
    return row + (
        [response.peak_force, *(100 * response.state(n)[-1] for n in spent)] * bool(spent)
    )


def _beside_print(report: Report, found: list[list[float]], source: str | None) -> None:
    for case, row in enumerate(found):
        for column, value in enumerate(row):
            label = f"{CASES[case]}: {COLUMNS[column]}"
            if source is None:
                report.value(label, value)
            else:
                why = WHY["strains" if column > 2 else source]
                report.not_reproducible(
                    f"{source}, {label}", value, PRINTED[source][case][column], why
                )
        if case and source:
            ratio, printed = (100 * rows[case][0] / rows[0][0] for rows in (found, PRINTED[source]))
            label = f"{source}, {CASES[case]}: displacement over bare, %"
            report.compare(label, ratio, printed, absolute=True)


def _as_element(report: Report, motion: GroundMotion, response: Any) -> None:
    model = Model()
    deck = model.node((0, 0, 0))
    model.add(PointMass(deck, MASS, dofs="ux"))
    model.add(Spring(deck, "ux", MASS * OMEGA**2))
    damper = model.add(TubeDamper(deck, "ux", hybrid(WALLS[-1])))
    damping, dt = Rayleigh(mass=2 * DAMPING * OMEGA), response.times[1]
    result = transient(model, {"x": motion}, length_unit="cm", dt=dt, damping=damping)
    spent = 100 * result.field(damper, "monotonic_plastic_strain")[0, 1]
    force = np.abs(result.field_history(damper, "force")).max()
    for column, value in ((0, result.peak(deck, "ux")), (2, force), (4, spent)):
        label = f"{CASES[-1]} as an element in transient: {COLUMNS[column]}"
        report.compare(label, value, _columns(response)[column], 1e-3, basis="own model")


def _draw(report: Report, responses: list[Any]) -> None:
    figure, (history, loops) = report.subplots(1, 2, figsize=(10, 3.6), width_ratios=(5, 3))
    for case, colour in ((0, "0.6"), (1, "C0"), (-1, "C3")):
        response, style = responses[case], {"color": colour, "linewidth": 1}
        history.plot(response.times, response.displacement, label=CASES[case], **style)
        if case:
            loops.plot(response.displacement, response.force, **style)
    history.set(xlabel="Time, s", ylabel="Displacement of the deck, cm")
    history.legend(loc="upper center", bbox_to_anchor=(0.5, 1.13), ncols=3, frameon=False)
    loops.set(xlabel="Displacement, cm", ylabel="Force of the damper, tf")
    report.figure(figure)
