"""A bridge, a stiffened plate and a portal frame, built from the public names alone.

Each meets a hand estimate, and gives the same answers in other units and in another place.
Sizes are written in N and mm.
"""

import functools
from dataclasses import dataclass

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from elements import (
    BoxBeam,
    Section,
    Shell,
    Spring,
    WarpingBeam,
    flat_panel,
    sine_imperfection,
    welding_stress,
)
from fem import Model, load_result, plot
from materials import Bilinear, Elastic
from solvers import ArcLength, LoadControl, buckling, linear, static

E, FY = 205_000, 355
FORCES = ("fx", "fy", "fz")


@dataclass(frozen=True)
class Place:
    """The size of a millimetre and of a newton in the model's units, and where it stands."""

    mm: float = 1.0
    N: float = 1.0
    turn: tuple = (0, 0, 0)
    origin: tuple = (0, 0, 0)

    @property
    def MPa(self):
        return self.N / self.mm**2

    @property
    def axes(self):
        return Rotation.from_rotvec(self.turn).as_matrix()

    def point(self, *position):
        return self.origin + np.array(position) @ self.axes * self.mm

    def force(self, *newtons):
        return dict(zip(FORCES, np.array(newtons) @ self.axes * self.N, strict=True))

    def motion(self, result, node, step=-1):
        return self.axes @ result.shape(step).translations[node] / self.mm

    def reactions(self, result, nodes):
        return self.axes @ [result.reaction_history(nodes, name) for name in FORCES] / self.N


HOME = Place()
ELSEWHERE = {
    "kN and m": Place(1e-3, 1e-3),
    "turned and 4000 km away": Place(turn=(0.7, -1.1, 0.5), origin=(5e8, -4e9, 3e5)),
    "both": Place(1e-3, 1e-3, turn=(-2.0, 0.3, 0.9), origin=(5e5, -4e6, 300)),
}

BOX = np.array(
    [
        (-2000, 0, 2000, 0, 20),
        (-1200, -2000, 1200, -2000, 20),
        (-1200, -2000, -1200, 0, 14),
        (1200, -2000, 1200, 0, 14),
    ]
)


@functools.cache
def bridge(place):
    """Spans of 30, 40 and 30 m on a radius of 150 m, clockwise, with two bearings on each pier.

    It carries its weight and a lane over the outer web, and has a diaphragm every 5 m.
    """
    mm, up = place.mm, place.axes[2]
    steel = Elastic(E * place.MPa, density=7.85e-9 * place.N / mm**4)
    model = Model()
    arc = model.arc(place.point(0, -150e3, 0), place.origin, np.degrees(100 / 150), 40, normal=-up)
    girder = model.add(BoxBeam(arc, Section.from_plates(BOX * mm), steel, up=up))
    bearings = []
    for position in (0, 0.3, 0.7, 1):
        pier = arc.at(position)
        axes = arc.axes(pier)
        seats = model.coordinates[pier] + [(0, -1200, -2000), (0, 1200, -2000)] @ axes * mm
        inner, outer = map(model.node, seats)
        model.link(pier, [inner, outer])
        model.fix(pier, "distortion")
        model.fix([inner, outer], "uz", axes=axes)
        if position == 0.3:
            model.fix(inner, "ux", axes=axes)
        if position in (0.3, 0.7):
            model.fix(inner, "uy", axes=axes)
        bearings += [inner, outer]
    stiffness = steel.shear_modulus * 10 * 2400 * 2000 * mm**3
    diaphragms = model.add(Spring(arc.nodes[::2], "distortion", stiffness))
    model.gravity(-9810 * mm * up)
    model.line_load(arc, **place.force(0, 0, -30 / mm), offset=(1200 * mm, 0))

    result = linear(model)
    return result, {
        "bearings": np.array([place.reactions(result, node)[2, -1] for node in bearings]),
        "pier moment": result.member_force(girder, arc.at(0.3), "My") / (place.N * mm),
        "sag": -place.motion(result, arc.at(0.5))[2],
        "diaphragm": abs(result.field(diaphragms, "force")[10]) / (place.N * mm),
        "warping stress": np.abs(result.field(girder, "distortional_stress")).max() / place.MPa,
    }


@functools.cache
def stiffened_plate(place, compression=0.2):
    """Two welded bays of 1200 x 600 x 10 and a flat rib of 120 x 12, under their squash load."""
    mm, fy, (x, y, z) = place.mm, FY * place.MPa, place.axes
    steel = Bilinear(E * place.MPa, fy)
    model = Model()
    left, right = (
        flat_panel(model, 1200 * mm, 600 * mm, 4, 3, origin=place.point(0, at, 0), axes=(x, y, z))
        for at in (-600, 0)
    )
    rib = flat_panel(model, 1200 * mm, 120 * mm, 4, 1, origin=place.origin, axes=(x, z, -y))
    for part, thickness, welds in (
        (left, 10, ("v0", "v1")),
        (right, 10, ("v0", "v1")),
        (rib, 12, "v0"),
    ):
        stress = welding_stress(part, fy, compression * fy, welds)
        model.add(Shell(part, thickness * mm, steel, residual_stress=stress))
    near, far = ([part.edge(name) for part in (left, right, rib)] for name in ("u0", "u1"))
    model.fix([near[:2], far[:2], left.edge("v0"), right.edge("v1")], "uz", axes=place.axes)
    model.fix(near, "ux", axes=place.axes)
    model.fix(rib.at(0, 0), "uy", axes=place.axes)
    model.tie(far, "ux", axes=place.axes)
    model.load(rib.at(1, 0), **place.force(-FY * (1200 * 10 + 120 * 12), 0, 0))
    critical = buckling(model).factors[0]

    def bow(*position):
        local = (np.stack(position, axis=-1) - place.origin) / (1200 * mm)
        return np.multiply.outer(z, np.sin(np.pi * local @ x) * np.cos(np.pi * local @ y))

    model.add_imperfection(bow, amplitude=1.2 * mm)
    model.add_imperfection(sine_imperfection(left, 3 * mm, along=2))
    model.add_imperfection(sine_imperfection(right, -3 * mm, along=2))
    result = static(model, ArcLength(drop=0.05, refinement=2))
    return result, {
        "critical": critical,
        "settling": place.motion(result, left.at(0.25, 0.5), step=0)[2],
        "strength": result.peak_load_factor,
    }


COLUMN, GIRDER = np.array([300, 300, 10, 15]), np.array([600, 300, 12, 20])
SWAYS = [10, 60, -60, 120, -120]


@functools.cache
def portal(place):
    """A frame 4 m high and 6 m wide, with 300 kN on each column, swayed back and forth."""
    mm, (x, _, z) = place.mm, place.axes
    steel = Bilinear(E * place.MPa, FY * place.MPa, hardening=0.001)
    column = Section.i_shape(*COLUMN * mm).with_fibres(6)
    model = Model()
    parts = [
        model.line(place.point(at, 0, low), place.point(at, 0, high), n=3)
        for at in (0, 6000)
        for low, high in ((0, 450), (450, 3550), (3550, 4000))
    ]
    for part in parts:
        model.add(WarpingBeam(part, column, steel, up=x))
    feet, girder = [parts[0].start, parts[3].start], model.line(parts[2].end, parts[5].end, n=2)
    model.add(WarpingBeam(girder, Section.i_shape(*GIRDER * mm), steel, up=z))
    model.fix(feet)
    model.fix([*parts, girder], "uy", "rx", "rz", axes=place.axes)
    model.load([girder.start, girder.end], **place.force(0, 0, -300e3), case="dead")
    model.prescribe(girder.at(0.5), ux=mm, axes=place.axes, case="sway")

    result = static(model, LoadControl(SWAYS, steps=12), held="dead")
    shears, sways = -place.reactions(result, feet)[0], result.load_factors
    turning = [np.argmax(np.isclose(sways, sway)) for sway in SWAYS]
    return result, {"shears": shears[turning]}


def test_the_bridge_meets_the_straight_beam_with_its_m_over_r_loads():
    found, section = bridge(HOME)[1], Section.from_plates(BOX)
    load = 30 + 7.85e-9 * 9810 * section.A
    hogging = load * (30e3**3 + 40e3**3) / (4 * (2 * 30e3 + 3 * 40e3))
    sagging = load * 40e3**2 / 8 - hogging
    sag = (5 * load * 40e3**4 / 384 - hogging * 40e3**2 / 8) / (E * section.Iy)
    assert found["bearings"].sum() == pytest.approx(load * 100e3, rel=1e-4)
    assert found["bearings"][:2].sum() == pytest.approx(load * 15e3 - hogging / 30e3, rel=0.03)
    assert found["pier moment"] == pytest.approx(hogging, rel=0.03)
    assert found["sag"] == pytest.approx(sag, rel=0.1)
    assert found["diaphragm"] == pytest.approx(5000 * (30 * 1200 - sagging / 150e3) / 2, rel=0.1)


def test_the_plate_meets_winters_effective_width():
    welded, free = stiffened_plate(HOME)[1], stiffened_plate(HOME, 0.0)[1]
    euler = np.pi**2 * E / (12 * (1 - 0.3**2) * 60**2) / FY
    slenderness = (4 * euler) ** -0.5
    winter = ((1 - 0.22 / slenderness) / slenderness * 12_000 + 1440) / 13_440
    assert 4 * euler < free["critical"] < 5.42 * euler  # The rib between a hinge and a clamp.
    assert free["critical"] - welded["critical"] == pytest.approx(0.2, rel=0.15)
    assert welded["strength"] == pytest.approx(winter, rel=0.1)
    assert welded["strength"] < free["strength"]


def test_the_portal_meets_its_sway_stiffness_and_its_mechanism():
    shears = portal(HOME)[1]["shears"]
    column, girder = Section.i_shape(*COLUMN), Section.i_shape(*GIRDER)
    ratio = (girder.Iy / 6000) / (column.Iy / 4000)
    stiffness = 24 * E * column.Iy / 4000**3 * (6 * ratio + 1) / (6 * ratio + 4) - 600e3 / 4000
    hinge = FY * (300 * 15 * 285 + 10 * 270**2 / 4) - 300e3**2 / (4 * 10 * FY)
    sways = np.array(SWAYS[1:])
    assert shears[0] == pytest.approx(10 * stiffness, rel=0.02)
    assert shears[1:] == pytest.approx(
        (4 * hinge * np.sign(sways) - 600e3 * sways) / 4000, rel=0.05
    )


@pytest.mark.parametrize("place", ELSEWHERE.values(), ids=ELSEWHERE)
@pytest.mark.parametrize("problem", [bridge, stiffened_plate, portal], ids=lambda f: f.__name__)
def test_units_and_placement_change_no_answer(problem, place):
    for name, expected in problem(HOME)[1].items():
        tolerance = 2e-4 if name == "strength" else 1e-6  # A peak is located to 2e-4.
        assert problem(place)[1][name] == pytest.approx(expected, rel=tolerance), name


@pytest.mark.parametrize("problem", [bridge, stiffened_plate, portal], ids=lambda f: f.__name__)
def test_a_saved_result_comes_back_and_is_drawn(problem, tmp_path):
    result = problem(ELSEWHERE["both"])[0]
    result.save(tmp_path / "result.fem")
    loaded = load_result(tmp_path / "result.fem")
    assert np.array_equal(loaded.shape().translations, result.shape().translations)
    plot.contour(loaded).savefig(tmp_path / "result.png")
    assert (tmp_path / "result.png").stat().st_size > 10_000
