"""Panels, patterns and swept members."""

import numpy as np
import pytest

from elements import (
    Section,
    Shell,
    WarpingBeam,
    corrugated_web,
    cylindrical_panel,
    flat_panel,
    shell_member,
    sine_imperfection,
    straight_edge,
    welding_stress,
)
from fem import AnalysisWarning, InputError, Model
from materials import Bilinear, Elastic
from solvers import buckling, linear

STEEL = Elastic(205_000)
I_SHAPE, BOX = Section.i_shape(400, 200, 8, 13), Section.box(400, 300, 8, 10)


def area(model, part):
    corners = model.coordinates[part.cells["triangle"]]
    sides = corners[:, 1:] - corners[:, :1]
    return np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1).sum() / 2


def cantilever(section, shells, load, curved=False, **options):
    model = Model()
    line = (
        model.arc((0, 0, 0), (8000, 0, 0), 30, 8)
        if curved
        else model.line((0, 0, 0), (4000, 0, 0), 8)
    )
    if shells:
        shell_member(model, line, section, STEEL, across=2, **options)
    else:
        model.add(WarpingBeam(line, section, STEEL))
    model.fix(line.start)
    model.load(line.end, **load)
    return model, line


@pytest.mark.parametrize("curved", ["length", "width"])
def test_a_cylindrical_panel_lies_on_its_cylinder(curved):
    model = Model()
    panel = cylindrical_panel(model, 200, 200, 100, 4, 4, curved=curved, origin=(5, 5, 5))
    points = model.coordinates[panel.nodes] - 5
    across = points[:, int(curved == "width")] - 100 * np.sin(1)
    np.testing.assert_allclose(np.hypot(across, points[:, 2] + 100 * np.cos(1)), 100)
    assert points[:, 2].max() == pytest.approx(100 * (1 - np.cos(1)))


def test_a_corrugated_web_has_the_stiffness_of_an_accordion():
    model = Model()
    web = corrugated_web(model, 1800, 100, 250, 200, 150, 2, 1)
    model.add(Shell(web, 2, Elastic(205_000, nu=0)))
    model.fix(web.edge("u0"))
    model.fix(web.edge("u1"), "uy", "rz")
    model.line_load(web.edge("u1"), fx=1e-3)
    # The frame is clamped at both ends, so its moment is what a line through it leaves of y.
    x, y, _ = model.coordinates[web.grid[::4, 0]].T
    fine = np.linspace(0, 8, 8001)[:-1] + 5e-4
    x, y = np.interp(fine, range(9), x), np.interp(fine, range(9), y)
    arms = y - np.polyval(np.polyfit(x, y, 1), x)
    exact = 1e-3 * 2000 * np.mean(arms**2) / (205_000 * 8 / 12)
    assert linear(model).displacement(web.at(1, 0), "ux") == pytest.approx(exact, rel=2e-3)
    assert np.ptp(model.coordinates, axis=0) == pytest.approx([1800, 150, 100])


@pytest.mark.parametrize("cell", ["quad", "quad8"])
def test_a_sine_follows_the_normal_and_leaves_other_nodes(cell):
    model = Model()
    panel = cylindrical_panel(model, 400, 100 * np.pi, 100, 8, 12, cell)
    other = model.node((100, 100, 101))
    moves = sine_imperfection(panel, 2.0, along=2, across=3)(*model.coordinates.T).T
    assert moves[panel.at(0.25, 0.5)] == pytest.approx([0, 0, -2], abs=1e-9)
    assert moves[panel.at(0.75, 1 / 6)] == pytest.approx([0, np.sqrt(3), -1], abs=1e-9)
    assert not moves[other].any()


def test_an_outstand_is_straight_across():
    model = Model()
    panel = flat_panel(model, 400, 100, 2, 2)
    x, y, z = model.coordinates.T
    moves = sine_imperfection(panel, 3.0, across=(0, 1))(x, y, z)
    np.testing.assert_allclose(moves[2], 0.03 * y * np.sin(np.pi * x / 400), atol=1e-12)


@pytest.mark.parametrize("cell", ["triangle", "quad", "quad9"])
@pytest.mark.parametrize("welds", [("v0", "v1"), "v0", ("u0", "u1")])
def test_welding_stress_balances_on_a_mesh_that_misses_its_blocks(cell, welds):
    model = Model()
    plate = model.surface(lambda u, v: (0, 500 * v, 500 * u), 7, 7, cell)
    stress = welding_stress(plate, 300, 80, welds)
    model.add(Shell(plate, 10, Bilinear(205_000, 300), residual_stress=stress))
    model.fix(plate)
    result = linear(model)
    end, force = ("v1", "fy") if "u0" in welds else ("u1", "fz")
    assert abs(result.reaction(plate.edge(end), force)) < 0.02 * 80 * 5000
    assert result.field(plate, "stress_x").min() == pytest.approx(-80)
    assert result.field(plate, "stress_x").max() > 200


@pytest.mark.parametrize("turns", [True, False])
def test_a_straight_edge_spreads_two_forces(turns):
    model = Model()
    plate = flat_panel(model, 300, 100, 3, 2)
    model.add(Shell(plate, 1, Elastic(1000, nu=0)))
    model.fix(plate.edge("u0"), "ux", "uz", "ry")
    model.fix(plate.at(0, 0.5), "uy")
    edge = plate.edge("u1")
    straight_edge(model, edge, (1, 0, 0), turns=turns)
    model.load([edge.start, edge.end], fx=[200 / 3, 100 / 3])
    y = model.coordinates[plate.cells["quad9"], 1]
    exact = 2 - y / 50 if turns else 1.0
    np.testing.assert_allclose(linear(model).field(plate, "Nx"), exact, atol=1e-3)


@pytest.mark.parametrize(
    "section",
    [
        Section.z_shape(300, 100, 8, 12),
        Section.channel(300, 100, 8, 12),
        lambda s: Section.i_shape(400 - 100 * s, 200, 8, 15 - 4 * s),
    ],
    ids=["z", "channel", "tapered"],
)
@pytest.mark.parametrize(("load", "dofs"), [("mx", ("rx", "warp")), ("fz", ("uz", "ry"))])
def test_swept_sections_twist_and_bend_as_beams(section, load, dofs):
    found = []
    for shells in (False, True):
        model, line = cantilever(section, shells, {load: 1000.0}, along=2)
        found.append([linear(model).displacement(line.end, dof) for dof in dofs])
    np.testing.assert_allclose(found[1], found[0], rtol=0.04)


@pytest.mark.parametrize("cell", ["quad", "quad8", "quad9"])
def test_a_curved_girder_bends_in_plan_as_a_beam(cell):
    found = []
    for shells in (False, True):
        model, line = cantilever(I_SHAPE, shells, {"fx": 1000.0}, curved=True, cell=cell, along=2)
        found.append(linear(model).displacement(line.end, "ux"))
    assert found[1] == pytest.approx(found[0], rel=0.02)


def test_beams_and_shells_share_one_girder():
    factors = []
    for shells in (False, True):
        model = Model()
        pieces = [model.line((x, 0, 0), (x + 2000, 0, 0), 4) for x in (0, 2000, 4000)]
        for piece in pieces:
            if shells and piece is pieces[1]:
                shell_member(model, piece, I_SHAPE, STEEL, across=2, along=2)
            else:
                model.add(WarpingBeam(piece, I_SHAPE, STEEL))
        ends = [pieces[0].start, pieces[2].end]
        model.fix(ends, "uy", "uz", "rx")
        model.fix(ends[0], "ux")
        model.load([pieces[1].start, pieces[1].end], fz=-1000)
        factors.append(buckling(model).factors[0])
    assert factors[1] == pytest.approx(factors[0], rel=0.015)


def test_two_shell_members_join_end_to_end():
    model = Model()
    lines = [model.line((x, 0, 0), (x + 2000, 0, 0), 4) for x in (0, 2000)]
    for line in lines:
        shell_member(model, line, I_SHAPE, STEEL, across=2, along=2)
    model.fix(lines[0].start)
    model.load(lines[1].end, mx=1000.0)
    beam, line = cantilever(I_SHAPE, False, {"mx": 1000.0})
    twist = linear(beam).displacement(line.end, "rx")
    assert linear(model).displacement(lines[1].end, "rx") == pytest.approx(twist, rel=0.03)


def test_plates_keep_their_laws_and_residual_stress():
    section = I_SHAPE.with_materials(web=Elastic(100_000)).with_residual_stress("welded", 60, 200)
    model = Model()
    line = model.line((0, 0, 0), (0, 0, 2000), 2)
    member = shell_member(model, line, section, STEEL, up=(1, 0, 0), along=2)
    model.fix(line.start)
    model.load(line.end, fz=1e5)
    rest, pulled = linear(model, {"default": 0.0}), linear(model)
    for plate, modulus in ((member.plates[0], 205_000), (member.plates[-1], 100_000)):
        stress = rest.field(plate, "stress_x")
        assert np.median(stress) == pytest.approx(-60, rel=0.03)
        assert stress.max() > 150
        rigidity = 205_000 * 5200 + 100_000 * 387 * 8
        change = pulled.field(plate, "stress_x") - stress
        assert np.median(change) == pytest.approx(1e5 * modulus / rigidity, rel=0.01)
    assert np.all(model.coordinates[member.ring(0.25), 2] == pytest.approx(500))


@pytest.mark.parametrize("cell", ["quad", "quad9"])
def test_diaphragms_fill_cells_and_stiffeners_fill_pockets(cell):
    deck = [(-500, 0, 500, 0, 10), (-300, 0, -200, -400, 8), (300, 0, 200, -400, 8)]
    section = Section.from_plates([*deck, (-200, -400, 200, -400, 10), (0, -400, 0, -300, 8)])
    model = Model()
    line = model.line((0, 0, 0), (3000, 0, 0), 2)
    member = shell_member(
        model, line, section, STEEL, cell=cell, diaphragms={1 / 3: 8}, stiffeners={0.5: 8}
    )
    diaphragm, stiffener = member.transverse
    assert area(model, diaphragm) == pytest.approx(500 * 400)
    assert area(model, stiffener) == pytest.approx(200 * 400)
    assert set(member.ring(1 / 3)) - set(diaphragm.nodes) == {
        node for node in member.ring(1 / 3) if abs(model.coordinates[node, 1]) > 300.01
    }


def test_a_diaphragm_turns_a_couple_on_the_webs_into_torsion():
    twists = []
    for diaphragms in ({}, {1.0: 10}):
        model = Model()
        line = model.line((0, 0, 0), (4000, 0, 0), 8)
        member = shell_member(
            model, line, BOX, STEEL, across=2, along=1, ties=[0], diaphragms=diaphragms
        )
        model.fix(line.start)
        for web, sign in zip(member.plates[2:], (-1, 1), strict=True):
            model.line_load(web.edge("u1"), fz=sign * 1e6 / 292 / 390)
        twists.append(linear(model).displacement(web.at(1, 0.5), "uz") / 146)
    assert twists[1] == pytest.approx(1e6 * 4000 / (205_000 / 2.6 * BOX.J), rel=0.03)
    assert twists[0] > 3 * twists[1]


@pytest.mark.parametrize(
    ("section", "options", "message"),
    [
        (Section.from_constants(A=1, Iy=1, Iz=1, J=1), {}, "Section with plates"),
        (I_SHAPE, {"diaphragms": {0.5: 8}}, "no closed cell.*stiffeners="),
        (BOX, {"stiffeners": {0.5: 8}}, "no open pocket.*diaphragms="),
        (BOX, {"diaphragms": [0.5]}, "maps positions to thicknesses"),
        (BOX, {"diaphragms": {0.3: 8}, "along": 1}, "nearest joint is at 0.25"),
        (BOX, {"ties": [0.3]}, "no node at 0.3"),
    ],
)
def test_a_bad_member_is_refused(section, options, message):
    model = Model()
    line = model.line((0, 0, 0), (1000, 0, 0), 4)
    with pytest.raises(InputError, match=message):
        shell_member(model, line, section, STEEL, **options)
    assert not model.elements


def test_a_member_of_triangles_warns_of_their_stiffness():
    with pytest.warns(AnalysisWarning, match="too stiff"):
        cantilever(I_SHAPE, True, {"fz": 1.0}, cell="triangle")
