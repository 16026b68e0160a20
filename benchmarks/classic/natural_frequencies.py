"""Natural frequencies of beams, a ring and a plate.

All references are closed forms, for steel in N, mm and s; the sizes are assumed. Bending is
Euler-Bernoulli's. A beam on forks twists at ω² = (G·J·k² + E·Iw·k⁴)/(ρ·Ip), with k = nπ/L
(Vlasov). The free ring is thin and inextensible, in its plane and out of it. The plate is
Kirchhoff's, simply supported.
"""

import numpy as np

from benchmarks import Report
from elements import Section, Shell, WarpingBeam
from fem import Model
from materials import Elastic
from solvers import modal

E, NU, DENSITY = 205000.0, 0.3, 7.85e-9
G = E / (2 + 2 * NU)
STEEL = Elastic(E, NU, density=DENSITY)


def run(report: Report) -> None:
    def compare(label: str, frequency: float, square: float) -> None:
        exact = np.sqrt(square) / (2 * np.pi)
        report.compare(f"{label}, Hz", frequency, exact, 0.005, basis="closed form")

    for case in (_cantilever, _fork_supported, _ring, _plate):
        for row in case():
            compare(*row)


Rows = list[tuple[str, float, float]]
"""A label, our frequency, and the exact ω²."""


def _cantilever() -> Rows:
    section, length = Section.i_shape(400, 200, 8, 13), 6000.0
    model = Model()
    beam = model.line((0, 0, 0), (length, 0, 0), n=48)
    model.add(WarpingBeam(beam, section, STEEL))
    model.fix(beam.start)
    model.fix(beam, "ux", "uy", "rx", "rz", "warp")
    squares = (
        E
        * section.Iy
        / (DENSITY * section.A)
        * (np.array([1.875104, 4.694091, 7.854757]) / length) ** 4
    )
    return [
        (f"Cantilever, {kind} mass, mode {k + 1}", frequency, squares[k])
        for kind in ("consistent", "lumped")
        for k, frequency in enumerate(modal(model, 3, lumped=kind == "lumped").frequencies)
    ]


def _fork_supported() -> Rows:
    section, length = Section.i_shape(400, 200, 8, 13), 6000.0
    model = Model()
    beam = model.line((0, 0, 0), (length, 0, 0), n=16)
    model.add(WarpingBeam(beam, section, STEEL))
    model.fix([beam.start, beam.end], "uy", "uz", "rx")
    model.fix(beam.start, "ux")
    euler = np.pi**2 * E * section.Iz / length**2
    model.load(beam.end, fx=-euler)

    polar, waves = section.Iy + section.Iz, np.pi / length * np.arange(1, 4)
    rows = []
    for share, state in ((0.0, ""), (0.5, " at half its Euler load")):
        result = modal(model, 10, held={"default": share})
        twists = np.array([np.abs(shape.translations).max() < 1e-3 for shape in result.shapes])
        force = share * euler
        bending = (E * section.Iz * waves[0] ** 4 - force * waves[0] ** 2) / (DENSITY * section.A)
        torsion = (G * section.J - force * polar / section.A + E * section.Iw * waves**2) * waves**2
        rows.append((f"I-beam on forks{state}, bending", result.frequencies[~twists][0], bending))
        rows += [
            (f"I-beam on forks{state}, torsion {k + 1}", result.frequencies[twists][k], square)
            for k, square in enumerate(torsion / (DENSITY * polar))
        ]
    return rows


def _ring() -> Rows:
    radius, area, upright, flat, torsion = 2000.0, 200.0, 6667.0, 1667.0, 4580.0
    section = Section.from_constants(A=area, Iy=upright, Iz=flat, J=torsion, Iw=0.0)
    model = Model()
    ring = model.arc((0, 0, 0), (radius, 0, 0), 360, n=96)
    model.add(WarpingBeam(ring, section, STEEL, warping=False))
    result = modal(model, 18)
    in_plane = np.array([np.abs(shape.translations[:, 2]).max() < 0.01 for shape in result.shapes])
    rows = []
    for n in (2, 3):
        common = E * (n * (n * n - 1)) ** 2 / (DENSITY * area * radius**4)
        for name, chosen, square in (
            ("in", in_plane, common * flat / (n * n + 1)),
            ("out of", ~in_plane, common * upright / (n * n + E * upright / (G * torsion))),
        ):
            pairs = result.frequencies[chosen & (result.frequencies > 0)]
            rows.append((f"Free ring, {n} waves {name} its plane", pairs[2 * n - 3], square))
    return rows


def _plate() -> Rows:
    a, b, thickness = 1500.0, 1000.0, 5.0
    model = Model()
    plate = model.surface(lambda u, v: (a * u, b * v, 0), 12, 8)
    model.add(Shell(plate, thickness, STEEL))
    model.fix([plate.edge("u0"), plate.edge("u1")], "ux", "uy", "uz", "rx")
    model.fix([plate.edge("v0"), plate.edge("v1")], "ux", "uy", "uz", "ry")
    stiffness = E * thickness**2 / (12 * (1 - NU**2) * DENSITY) * np.pi**4
    waves = (1, 1), (2, 1), (1, 2), (3, 1)
    return [
        (
            f"Plate, {kind} mass, {m} x {n} half waves",
            f,
            stiffness * ((m / a) ** 2 + (n / b) ** 2) ** 2,
        )
        for kind in ("consistent", "lumped")
        for (m, n), f in zip(
            waves, modal(model, 4, lumped=kind == "lumped").frequencies, strict=True
        )
    ]
