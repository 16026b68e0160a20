"""Distortion of box girders against the radius, and against a beam on an elastic foundation.

From Takami, Uekou and Hamada, *Modified Beam Theory Considering Cross-Sectional Distortion of
Thin-Walled Closed Section Beam*, in N and mm. Printed: a simple span of 30 m with end diaphragms
only, E = 34323, radii down to 50 m, the L-20 load of half the deck on one top corner, and the
trends. Assumed, as its figures are lost: forks; 5 tf/m at mid-span and 0.35 tf/m², each times half
the top width; ν = 1/6; plates of 180 (top), 150 (bottom) and 180 (webs); and top width, bottom
width and depth of 3600, 2400, 2400 (model 1) and 5100, 4080, 2040 (model 2).

The reference ratios solve E·I·θ⁗ + f·θ = −A·mt + C·M/R, the paper's eq. (34) without its bimoment,
in a separate program. ``classical=True`` makes the same assumptions. The paper's range of 15% to
50% depends on the lost sections, and is not checked.
"""

import numpy as np

from benchmarks import Report
from benchmarks.takami._girder import Girder, takami, trapezoid
from materials import Elastic

HEADLINE = True

RADII = (np.inf, 300e3, 100e3, 50e3)
RATIOS = {
    (1, "outer"): (15.84, 14.56, 11.90, 7.71),
    (1, "inner"): (15.84, 17.10, 19.53, 22.94),
    (2, "outer"): (29.98, 27.41, 22.11, 13.80),
    (2, "inner"): (29.98, 32.49, 37.37, 44.27),
}


def ratio(model: int, radius: float, web: str, classical: bool) -> float:
    """Distortional over beam stress in per cent, at mid-span under the loaded web."""
    result, line = takami(model, radius, web).beam(24, classical)
    where = 11, 1, int(web == "inner")
    added, plain = (
        result.field(line, f"{name}_stress")[where] for name in ("distortional", "beam")
    )
    return 100 * added / plain


def against_radius(report: Report) -> None:
    figure, panels = report.subplots(1, 2, sharey=True)
    found = {}
    for (model, web), references in RATIOS.items():
        classical = [ratio(model, radius, web, True) for radius in RADII]
        found[model, web] = np.array([ratio(model, radius, web, False) for radius in RADII])
        for radius, value, reference in zip(RADII, classical, references, strict=True):
            shape = "straight" if np.isinf(radius) else f"R = {radius / 1e3:g} m"
            label = f"σD/σ0 in %, classical, model {model}, {web} web, {shape}"
            report.compare(label, value, reference, 0.1, absolute=True, basis="program")
        axes, curvatures = panels[int(web == "inner")], 1e6 / np.array(RADII)
        axes.plot(curvatures, found[model, web], f"C{model}o-", label=f"model {model}")
        axes.plot(curvatures, classical, f"C{model}--", label=f"model {model}, classical")
        axes.set(title=f"Load on the {web} web", xlabel="1/R (1/km)", ylabel="σD/σ0 (%)")
    panels[0].legend()
    report.figure(figure)
    for (model, web), values in found.items():
        sign, verb = (-1, "falls") if web == "outer" else (1, "rises")
        claim = f"Model {model}, {web} web: the ratio {verb} with curvature"
        evidence = f"{values[0]:.1f}% to {values[-1]:.1f}%"
        report.trend(claim, (sign * np.diff(values) > 0).all(), evidence)
    least = min((found[2, web] / found[1, web]).min() for web in ("outer", "inner"))
    report.trend("The flat section has the greater ratio", least > 1, f"{least:.2f} times or more")


def elastic_foundation(report: Report) -> None:
    """Hetényi's simply supported beam with a central load, for a rectangular steel box."""
    b, h, flange, web, span, force, E, nu = 2000.0, 1500.0, 14.0, 10.0, 40e3, 1e5, 2e5, 0.3
    warping = (b * h) ** 2 * (b * flange + h * web) / 96
    girder = Girder(
        trapezoid(b, b, h, (flange, flange, web)), Elastic(E, nu), span, np.inf, 2, force
    )
    for classical in (True, False):
        modulus = E if classical else E / (1 - nu**2)
        frame = 2 * modulus / (b / flange**3 + h / web**3)
        decay = (frame / (4 * E * warping)) ** 0.25
        x, load = decay * span, force * b / 4
        below = np.cosh(x) + np.cos(x)
        angle = load * decay / (2 * frame) * (np.sinh(x) - np.sin(x)) / below
        bimoment = load / (4 * decay) * (np.sinh(x) + np.sin(x)) / below
        result, line = girder.beam(16, classical)
        stress, moment = (
            result.field(line, name)[7, 1, 1]
            for name in ("distortional_stress", "transverse_moment")
        )
        pairs = {
            "θ": (result.displacement(line.at(0.5), "distortion"), angle),
            "warping stress": (stress, bimoment * b * h / (8 * warping)),
            "transverse moment": (-moment, frame * angle / 4),
        }
        for name, pair in pairs.items():
            label = f"Elastic foundation, {'classical' if classical else 'default'}: {name}"
            report.compare(label, *pair, 0.005, basis="closed form")


def run(report: Report) -> None:
    against_radius(report)
    elastic_foundation(report)
