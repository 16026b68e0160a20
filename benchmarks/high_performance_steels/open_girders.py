"""Lateral-torsional collapse of I, channel and J girders (section 3.3.2(2)).

Printed: uniform moment about the strong axis, fork ends, a sine sweep of L/1000, a compressive
residual stress of 0.3 fy in the I, isotropic hardening along the curves of Table 3.3.2.1, and
plateaus of 0, 0.27 and 2%. The plots are lost, so only the trends in the text can be checked.

Recovered: the slenderness is α = (2/π)·√(3 + Aw/(2Af))·√(fy/E)·L/b, for which the elastic
strength from warping alone is 1/α². The text prints Aw/Af under the root.

Assumed: a compression flange of 300 x 25 and a web with h/tw = 60; the rolled pattern in the I;
welding blocks at fy against up to 0.3 fy in the channel and the J; a J whose lower flange is half
as wide; the worse direction of sweep; and the LYR hardening curve moved along with the plateau.
The ultimate moment is the peak before the first fall of 5%.

A short channel stays below its plastic moment, because that stress pattern holds a bimoment which
fork ends cannot supply.
"""

import numpy as np

from benchmarks import Report
from benchmarks.high_performance_steels._steels import KGF_CM2
from elements import Section, WarpingBeam
from fem import Material, Model, Part
from materials import Multilinear
from solvers import ArcLength, buckling, static, sweep

HEADLINE = True

STEELS = {"SS41": (2400, 2.1e6), "LYR": (4310, 2.09e6), "SM58": (4600, 2.1e6)}
WIDTH, FLANGE, WEB_SLENDERNESS = 300.0, 25.0, 60.0
RATIOS, PLATEAUS = (0.5, 1.0, 2.0), (0.0, 0.0027, 0.02)


def steel(name: str, plateau: float | None = None) -> Multilinear:
    """A steel of Table 3.3.2.1 in MPa. ``plateau`` gives LYR another length of plateau."""
    fy, E = (KGF_CM2 * value for value in STEELS[name])
    if name == "SS41":
        return Multilinear.power_law(E, fy, 0.268, B=0.480)
    if name == "SM58":
        return Multilinear.linear_hardening(E, fy, KGF_CM2 * 27400, plateau_end=0.0022)
    if plateau is None:
        return Multilinear.power_law(E, fy, 0.132, B=0.894)
    growth = np.geomspace(1, 200, 60)
    stresses, start = fy * growth**0.132, fy / E * 0.894 ** (-1 / 0.132)
    plastic = plateau + start * (growth - 1) - (stresses - fy) / E
    if plateau:
        plastic, stresses = np.append(0.0, plastic), np.append(fy, stresses)
    return Multilinear.from_plastic(E, plastic, stresses)


def section_of(shape: str, area_ratio: float, fy: float) -> Section:
    """An "I", "channel" or "J" with Aw/Af = ``area_ratio``, and its residual stress."""
    height = np.sqrt(WEB_SLENDERNESS * area_ratio * WIDTH * FLANGE)
    sizes = height + 2 * FLANGE, WIDTH, height / WEB_SLENDERNESS, FLANGE
    if shape == "I":
        return Section.i_shape(*sizes).with_residual_stress("rolled", 0.3 * fy)
    section = Section.channel(*sizes) if shape == "channel" else Section.j_shape(*sizes)
    return section.with_residual_stress("welded", compression=0.3 * fy, tension=fy)


def girder(section: Section, law: Material, span: float, n: int = 12) -> tuple[Model, Part]:
    """A girder on forks under a sagging moment of 1, with its strong axis along global y."""
    model, angle = Model(), section.principal_angle
    part = model.line((0, 0, 0), (span, 0, 0), n)
    model.add(WarpingBeam(part, section, law, up=(0, np.sin(angle), np.cos(angle))))
    model.fix(part.start, "ux", "uy", "uz", "rx")
    model.fix(part.end, "uy", "uz", "rx")
    model.load([part.start, part.end], my=[1.0, -1.0])
    return model, part


def ultimate_moment(section: Section, law: Material, span: float, sweep_size: float) -> float:
    """The peak moment of that girder with a sine sweep."""
    model, _ = girder(section, law, span)
    model.add_imperfection(lambda x, y, z: (0, sweep_size * np.sin(np.pi * x / span), 0))
    return static(model, ArcLength(drop=0.05), record=[]).peak_load_factor


def strength(
    shape: str, grade: str, area_ratio: float, plateau: float | None, alpha: float
) -> dict[str, float]:
    """The ultimate and the elastic critical moment over W·fy, at the slenderness ``alpha``."""
    law = steel(grade, plateau)
    section = section_of(shape, area_ratio, law.fy)
    span = alpha * WIDTH * np.pi / 2 / np.sqrt((3 + area_ratio / 2) * law.fy / law.E)
    across = np.array([-np.sin(section.principal_angle), np.cos(section.principal_angle)])
    flanges = (plate for plate in section.plates if plate.name != "web")
    farthest = max(abs(across @ end) for plate in flanges for end in (plate.start, plate.end))
    first_yield = law.fy * section.principal_inertias[0] / (farthest + across[1] * FLANGE / 2)
    signs = (1,) if shape == "I" else (1, -1)
    ultimate = min(ultimate_moment(section, law, span, sign * span / 1000) for sign in signs)
    bare = section.with_residual_stress("rolled", 0.0)
    elastic = buckling(girder(bare, law, span)[0]).factors[0]
    return {"ultimate": ultimate / first_yield, "elastic": elastic / first_yield}


Curve = tuple[str, str, float, float | None]
PANELS: dict[str, dict[str, Curve]] = {
    "I of LYR, by Aw/Af": {f"Aw/Af = {ratio:g}": ("I", "LYR", ratio, None) for ratio in RATIOS},
    "I with Aw/Af = 1, by steel": {name: ("I", name, 1.0, None) for name in STEELS},
    "I of LYR, by plateau": {f"{p:.2%}": ("I", "LYR", 1.0, p) for p in PLATEAUS},
    "LYR, by shape": {shape: (shape, "LYR", 1.0, None) for shape in ("I", "channel", "J")},
}
FURTHER_PANELS: dict[str, dict[str, Curve]] = {
    f"{shape} with Aw/Af = 1, by steel": {name: (shape, name, 1.0, None) for name in STEELS}
    for shape in ("channel", "J")
}


def run(report: Report) -> None:
    alphas = np.array(
        [0.3, 1.0, 1.5] if report.quick else [0.25, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0, 1.25, 1.5, 2.0]
    )
    panels = PANELS if report.quick else PANELS | FURTHER_PANELS
    curves = list(dict.fromkeys(curve for panel in panels.values() for curve in panel.values()))
    names = "shape", "grade", "area_ratio", "plateau", "alpha"
    cases = [dict(zip(names, (*c, a), strict=True)) for c in curves for a in alphas.tolist()]
    table = sweep(strength, cases, workers=1 if report.quick else None)
    ultimate, elastic = (
        dict(zip(curves, np.reshape(table[name], (len(curves), -1)), strict=True))
        for name in ("ultimate", "elastic")
    )
    _check(report, alphas, ultimate, elastic)

    figure, axes = report.subplots(len(panels) // 2, 2, sharex=True, sharey=True)
    fine = np.linspace(0.7, alphas.max(), 50)
    for ax, (title, panel) in zip(axes.ravel(), panels.items(), strict=True):
        for label, curve in panel.items():
            (line,) = ax.plot(alphas, ultimate[curve], "o-", markersize=3, label=label)
            ax.plot(alphas, elastic[curve], ":", color=line.get_color(), linewidth=1)
        ax.plot(fine, fine**-2, "k--", linewidth=1, label="1/α²")
        ax.plot([], [], ":", color="grey", label="elastic buckling")
        ax.set(title=title, xlabel="α", ylabel="Mu / (W·fy)", xlim=(0, None), ylim=(0, 1.6))
        ax.legend(fontsize="small")
        ax.label_outer()
    report.figure(figure)


def _check(
    report: Report,
    alphas: np.ndarray,
    ultimate: dict[Curve, np.ndarray],
    elastic: dict[Curve, np.ndarray],
) -> None:
    by_ratio, by_steel, by_plateau, _ = (
        np.array([ultimate[curve] for curve in panel.values()]) for panel in PANELS.values()
    )
    stocky, slender = alphas <= 0.3, alphas >= 1.0

    def at(values: np.ndarray, k: int) -> str:
        return ", ".join(f"{value:.3f}" for value in values[:, k]) + f" at α = {alphas[k]:g}"

    def spread(values: np.ndarray) -> np.ndarray:
        return np.ptp(values, axis=0) / values.mean(axis=0)

    report.trend(
        "Above first yield, strength rises with Aw/Af",
        (np.diff(by_ratio[:, by_ratio.min(axis=0) > 1.05], axis=0) > 0).all()
        and by_ratio[0, 0] > 1.05,
        at(by_ratio, 0),
    )
    falls = (np.diff(by_ratio[:, slender], axis=0) < 0).all()
    report.trend("Below it, a smaller Aw/Af is stronger", falls, at(by_ratio, -1))
    widening = spread(by_ratio)[slender]
    report.trend(
        "That gap widens with α",
        (np.diff(widening) > 0).all(),
        f"{widening[0]:.0%} to {widening[-1]:.0%}",
    )
    least = spread(by_steel)[slender].max()
    report.trend(
        "For α ≥ 1 the steel matters less than Aw/Af",
        least < spread(by_ratio)[slender].max(),
        f"spread up to {least:.1%}",
    )
    report.trend(
        "At α ≤ 0.3 LYR is strongest (SS41, LYR, SM58)",
        (by_steel[:, stocky].argmax(axis=0) == 1).all(),
        at(by_steel, 0),
    )
    none = spread(by_plateau)[slender].max()
    report.trend(
        "For α ≥ 1 the plateau has almost no effect", none < 0.02, f"spread up to {none:.1%}"
    )
    # Girders that collapse on their plateau tie, to the accuracy of the peak.
    gains = np.diff(by_plateau, axis=0)
    ordered = (gains[:, stocky] < 0).all() and (gains[:, ~slender] < 5e-4).all()
    report.trend("For α < 1 girders rank by plateau: 0, 0.27%, 2%", ordered, at(by_plateau, 0))

    leads = alphas[by_steel.argmax(axis=0) == 1]
    behind = (1 - by_steel[1] / by_steel.max(axis=0))[alphas <= 1].max()
    report.trend(
        "LYR is strongest at every α ≤ 1",
        behind == 0,
        f"leads up to α = {leads.max(initial=0):g}, then within {behind:.1%}",
        known_miss="with the assumed section, only girders of α below about 0.4 reach strain "
        "hardening. Above that the steels differ only in fy/E, and SS41 leads slightly because "
        "its longer span draws more on St Venant torsion.",
    )

    law = steel("LYR")
    curve: Curve = "I", "LYR", 1.0, None
    section = section_of("I", 1.0, law.fy)
    span = alphas[-1] * WIDTH * np.pi / 2 / np.sqrt(3.5 * law.fy / law.E)
    euler = np.pi**2 * law.E / span**2
    exact = np.sqrt(euler * section.Iz * (law.shear_modulus * section.J + euler * section.Iw))
    exact /= law.fy * section.elastic_moduli[0]
    label = f"Elastic curve of the I at α = {alphas[-1]:g}"
    report.compare(label, elastic[curve][-1], exact, 0.002, basis="closed form")
    nearest = max((ultimate[curve] / elastic[curve]).max() for curve in ultimate)
    falling = all(0.2 < values[-1] < values[0] for values in ultimate.values())
    report.trend("Every curve falls from stocky to slender", falling, f"Mu/Mcr up to {nearest:.2f}")
    for curve in ultimate:
        if curve[2:] == (1.0, None):
            report.value(
                f"Mu/(W·fy), {curve[0]} of {curve[1]} at α = 1", ultimate[curve][alphas == 1][0]
            )
