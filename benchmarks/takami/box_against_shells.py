"""BoxBeam against Shell: straight and curved boxes, with overhangs, diaphragms and a taper.

All inputs are assumed. Each girder has forks and rigid diaphragms at its ends, and loads on a top
corner. The stress is read at mid-span, at the lower corner under the load. The concrete boxes are
those of the benchmark box_distortion. The steel ones span 24 m, and are about 2 m wide and 1.5 m
deep. Both models have 24 elements along the span; the shells have three across each plate.
"""

from dataclasses import replace

import numpy as np

from benchmarks import Report
from benchmarks.takami._girder import Girder, takami, trapezoid
from elements import Section
from materials import Elastic

WALLS = 16.0, 14.0, 12.0
UNDER_LOAD = "The same with one 0.5 mm diaphragm, at mid-span"
HAUNCHED = "Steel rectangle with a parabolic soffit, R = 60 m"
CAUSES = {
    UNDER_LOAD: "the stress is read right at the diaphragm, whose reaction gives a local peak by "
    "shear lag. BoxBeam has no shear lag. Two metres away the models are within 5%.",
    HAUNCHED: "the wide, thin flange bows where it curves, and sheds stress to the corners. "
    "BoxBeam leaves out that symmetric bowing, which thick walls do not show.",
}


def hexagon() -> Section:
    corners = [(-600, -1500), (600, -1500), (1100, -800), (900, 0), (-900, 0), (-1100, -800)]
    return Section.from_plates([(*corners[k - 1], *corners[k], 14) for k in range(6)])


def haunched(position: float, walls: tuple[float, ...] = WALLS) -> Section:
    return trapezoid(2000, 2000, 1200 + 3200 * (position - 0.5) ** 2, walls)


def girders() -> dict[str, Girder]:
    found = {}
    for model in (1, 2):
        found[f"Concrete {model}, R = 50 m, inner web"] = takami(model, 50e3, "inner")
        found[f"Concrete {model}, R = 50 m, outer web"] = takami(model, 50e3, "outer")
        found[f"Concrete {model}, straight"] = takami(model, np.inf, "inner")
    straight = Girder(trapezoid(2000, 2000, 1500, WALLS), Elastic(2e5), 24e3, np.inf, 2, 1e5, 10.0)
    curved = replace(straight, radius=60e3)
    decked = replace(curved, section=trapezoid(2400, 1600, 1500, WALLS, overhang=600))
    return found | {
        "Steel rectangle, straight": straight,
        "Steel rectangle, R = 60 m": curved,
        "Steel trapezoid with overhangs, R = 60 m": decked,
        "The same with two 10 mm diaphragms": replace(
            decked, diaphragms=(1 / 3, 2 / 3), diaphragm_thickness=10.0
        ),
        UNDER_LOAD: replace(decked, diaphragms=(0.5,), diaphragm_thickness=0.5),
        "Steel hexagon, R = 60 m": replace(curved, section=hexagon(), corner=3),
        "Steel rectangle, 1 m to 2 m deep, R = 60 m": replace(
            curved, section=lambda s: trapezoid(2000, 2000, 1000 + 1000 * s, WALLS)
        ),
        HAUNCHED: replace(curved, section=haunched),
        "The same with walls of 80 to 100 mm": replace(
            curved, section=lambda s: haunched(s, (100.0, 90.0, 80.0))
        ),
    }


def run(report: Report) -> None:
    for name, girder in list(girders().items())[: 1 if report.quick else None]:
        corner = int(girder.at(0.5).distortion.points[girder.corner, 0] > 0)
        (stress, angle), shell = girder.beam_values(corner), girder.shell_values(corner)
        label, why = f"{name}: corner stress", CAUSES.get(name, "")
        report.compare(label, stress, shell[0], 0.1, basis="own model", known_miss=why)
        if np.isfinite(shell[1]):
            report.compare(f"{name}: θ", angle, shell[1], basis="own model")
    report.note(
        "θ is only shown. Under a load on the outer web it is a small difference of two causes, "
        "and between close diaphragms it is largely shear of the walls, which BoxBeam leaves out."
    )
