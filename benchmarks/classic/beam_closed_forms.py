"""WarpingBeam against closed forms of torsion and buckling, with 16 elements.

Assumed: every input. Lateral buckling under a load at a height has no finite closed form, so its
reference is a sine series of 40 terms for the twist, solved by Ritz's method.
"""

import numpy as np
from scipy.linalg import eigh

from benchmarks import Report
from elements import Section, WarpingBeam
from fem import Model, Part
from materials import Elastic
from solvers import buckling, linear

E, G, SPAN = 200_000.0, 200_000.0 / 2.6, 4000.0
EULER = np.pi**2 * E / SPAN**2
I_SHAPE = Section.i_shape(300, 150, 7, 11)
MONOSYMMETRIC = Section.i_shape(400, 200, 8, 14, bottom_width=110, bottom_flange=10)


def member(section: Section, forks: bool = True) -> tuple[Model, Part]:
    """A member along x: on forks, or clamped at its start."""
    model = Model()
    part = model.line((0, 0, 0), (SPAN, 0, 0), n=16)
    model.add(WarpingBeam(part, section, Elastic(E)))
    if forks:
        model.fix(part.start, "ux")
        model.fix([part.start, part.end], "uy", "uz", "rx")
    else:
        model.fix(part.start)
    return model, part


def column_loads(s: Section) -> np.ndarray:
    """The three critical loads of one half wave, for a load at the centroid."""
    ys, zs = np.subtract(s.shear_center, s.centroid)
    stiffness = EULER * np.array(
        [[s.Iz, s.Iyz, 0], [s.Iyz, s.Iy, 0], [0, 0, s.Iw + G * s.J / EULER]]
    )
    return eigh(stiffness, [[1, 0, zs], [0, 1, -ys], [zs, -ys, s.polar_radius**2]])[0]


def critical_moment(s: Section, sign: float) -> float:
    """Under uniform moment; a ``sign`` of 1 compresses the top."""
    lateral, wagner = EULER * s.Iz, -sign * s.beta_y / 2
    return float(lateral * (wagner + np.sqrt(wagner**2 + (G * s.J + EULER * s.Iw) / lateral)))


def ritz_load(s: Section, height: float, spread: bool) -> float:
    """The critical load at midspan, or per length, at ``height`` above the shear centre."""
    x = (np.arange(4000) + 0.5) * SPAN / 4000
    k = np.arange(1, 41)[:, None] * np.pi / SPAN
    twist, rate = np.sin(k * x), k * np.cos(k * x)
    moment = x * (SPAN - x) / 2 if spread else np.minimum(x, SPAN - x) / 2
    elastic = np.diag((G * s.J * k**2 + E * s.Iw * k**4)[:, 0] * SPAN / 2)
    lowered = SPAN / 2 * np.eye(40) if spread else np.sin(k * SPAN / 2) * np.sin(k.T * SPAN / 2)
    first = height * lowered + s.beta_y * (rate * moment) @ rate.T * SPAN / 4000
    second = (twist * moment**2) @ twist.T * SPAN / 4000 / (E * s.Iz)
    # (elastic − P·first − P²·second)·a = 0, written as a linear problem in 1/P.
    top = np.linalg.solve(elastic, np.hstack([first, second]))
    return float(1 / np.linalg.eigvals(np.vstack([top, np.eye(40, 80)])).real.max())


def run(report: Report) -> None:
    def compare(label: str, result: float, exact: float) -> None:
        report.compare(label, result, exact, 0.002, basis="closed form")

    model, part = member(I_SHAPE, forks=False)
    model.load(part.end, mx=1e6)
    result, k = linear(model), np.sqrt(G * I_SHAPE.J / (E * I_SHAPE.Iw))
    twist = 1e6 / (G * I_SHAPE.J) * (SPAN - np.tanh(k * SPAN) / k)
    compare("Non-uniform torsion, tip twist", result.displacement(part.end, "rx"), twist)
    bimoment = result.member_force(part, part.start, "bimoment")
    compare("Non-uniform torsion, root bimoment", bimoment, 1e6 * np.tanh(k * SPAN) / k)

    columns = {
        "Flexural buckling, I": I_SHAPE,
        "Torsional buckling, cruciform (Iw = 0)": Section.from_plates(
            [(-150, 0, 150, 0, 6), (0, -150, 0, 150, 6)]
        ),
        "Flexural-torsional buckling, tee (Iw = 0)": Section.tee(150, 200, 6, 8),
        "Flexural-torsional buckling, wide channel": Section.channel(120, 120, 4, 4),
        "Flexural-torsional buckling, unequal angle": Section.angle(200, 120, 6),
        "Flexural buckling, Z (Iyz ≠ 0)": Section.z_shape(200, 80, 5, 5),
        "Flexural-torsional buckling, J": Section.j_shape(250, 160, 6, 8),
    }
    for label, section in columns.items():
        model, part = member(section)
        model.load(part.end, fx=-1.0)
        compare(label, buckling(model).factors[0], column_loads(section)[0])

    for label, section, sign in (
        ("I", I_SHAPE, 1),
        ("wide flange compressed", MONOSYMMETRIC, 1),
        ("narrow flange compressed", MONOSYMMETRIC, -1),
    ):
        model, part = member(section)
        model.load([part.start, part.end], my=[sign, -sign])
        compare(
            f"Uniform moment, {label}", buckling(model).factors[0], critical_moment(section, sign)
        )

    for name, section in (("I", I_SHAPE), ("monosymmetric I", MONOSYMMETRIC)):
        for height in (150.0, 0.0, -150.0):
            for kind in ("Point", "Line"):
                model, part = member(section)
                offset = (0, 0, section.shear_center[1] + height)
                if kind == "Line":
                    model.line_load(part, fz=-1.0, offset=offset)
                else:
                    model.load(part.at(0.5), fz=-1.0, offset=offset)
                exact = ritz_load(section, height, kind == "Line")
                compare(
                    f"{kind} load at height {height:g}, {name}", buckling(model).factors[0], exact
                )
