import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

from elements import Section, Spring, Truss, WarpingBeam
from fem import InputError, MechanismError, Model
from fem.system import System
from materials import Elastic
from solvers import LoadControl, buckling, linear, static

E = 200_000.0
STEEL, I_SHAPE = Elastic(E), Section.i_shape(300, 150, 7, 11)
BAR = Section.from_constants(A=1000, Iy=2e5, Iz=1e5, J=1.5e5)


def beam(model, start, end, n=4, section=I_SHAPE, **options):
    part = model.line(start, end, n)
    model.add(WarpingBeam(part, section, STEEL, **options))
    return part


def hinged_beam(clamped):
    model = Model()
    part = beam(model, (0, 0, 0), (2000, 0, 0))
    model.fix(part.start, "ux", "uy", "uz", "rx", "rz", *["ry"] * clamped)
    model.fix(part.end, "uy", "uz")
    model.release(part, part.at(0.5), "ry")
    model.line_load(part, fz=-10.0)
    return model, part


@pytest.mark.parametrize("analysis", [linear, buckling, static])
def test_a_hinge_between_pin_and_roller_is_named_as_a_mechanism(analysis):
    with pytest.raises(MechanismError, match=r"uz of node 2 at \(1000, 0, 0\)"):
        analysis(hinged_beam(clamped=False)[0])


def test_the_same_beam_with_a_clamp_follows_statics():
    model, part = hinged_beam(clamped=True)
    result = linear(model)
    assert result.reaction(part.start, "fz") == approx(15e3)
    assert result.reaction(part.end, "fz") == approx(5e3)
    assert result.reaction(part.start, "my") == approx(-10e6)
    assert result.member_force(part, part.at(0.5), "My") == approx(0, abs=1e-3)
    assert result.member_force(part, part.at(0.75), "My") == approx(-10 * 1000**2 / 8)


@pytest.mark.parametrize("n", [4, 400])
def test_a_missing_support_names_the_rigid_motion(n):
    model = Model()
    part = beam(model, (0, 0, 0), (2000, 0, 0), n)
    model.fix([part.start, part.end], "ux", "uy", "uz")
    model.load(part.at(0.5), fz=-1.0)
    with pytest.raises(MechanismError, match=r"turn about \(1, 0, 0\).* rx of node"):
        linear(model)


def test_a_plane_truss_left_free_out_of_its_plane_is_named():
    model = Model()
    for x in (-1, 1):
        bar = model.add(Truss(model.line((x, 0, 0), (0, 0, 1)), 1.0, STEEL)).part
        model.fix(bar.start)
    model.load(bar.end, fz=-1)
    with pytest.raises(MechanismError, match="uy of node 1"):
        linear(model)


def test_a_roller_on_a_slope_pushes_along_its_normal():
    model, (c, s) = Model(), (np.cos(0.5), np.sin(0.5))
    part = beam(model, (0, 0, 0), (2000, 0, 0))
    model.fix(part.start, "ux", "uy", "uz", "rx")
    model.fix(part.end, "uy", "uz", axes=[(c, 0, s), (0, 1, 0), (-s, 0, c)])
    model.load(part.at(0.5), fz=-1000.0)
    result = linear(model)
    assert result.reaction(part.end, "fz") == approx(500)
    assert result.reaction(part.end, "fx") == approx(-500 * s / c)
    assert result.displacement(part.end, "uz") == approx(
        result.displacement(part.end, "ux") * s / c
    )


def test_a_settling_support_gives_the_fixed_end_forces():
    model = Model()
    part = beam(model, (0, 0, 0), (3000, 0, 0))
    model.fix([part.start, part.end])
    model.prescribe(part.end, uz=-2.0)
    expected = 12 * E * I_SHAPE.Iy * 2 / 3000**3
    assert linear(model).reaction(part.start, "fz") == approx(expected)
    result = static(model, LoadControl(steps=2), large=False)
    assert result.reaction_history(part.end, "fz") == approx([0, -expected / 2, -expected])


def test_tied_and_levered_tips_share_a_load():
    for ratio in (1.0, 2.0):
        model = Model()
        first, second = (beam(model, (0, y, 0), (1000, y, 0)) for y in (0, 500))
        model.fix([first.start, second.start])
        if ratio == 1:
            model.tie([first.end, second.end], "uz")
        else:
            model.constrain((second.end, "uz", 1.0), (first.end, "uz", -ratio))
        model.load(first.end, fz=1000.0)
        expected = 1000 / (1 + ratio**2) * 1000**3 / (3 * E * I_SHAPE.Iy)
        assert linear(model).displacement(first.end, "uz") == approx(expected)


def test_a_link_equals_a_very_stiff_arm_under_large_rotation():
    tips = []
    for rigid in (True, False):
        model = Model()
        part, tip = beam(model, (0, 0, 0), (2000, 0, 0), 6, BAR), model.node((2100, 300, 200))
        model.fix(part.start)
        if rigid:
            model.link(part.end, tip)
        else:
            model.add(WarpingBeam(model.line(part.end, tip), BAR, Elastic(1e5 * E)))
        model.load(tip, fz=-2e4, fy=4e3)
        result = static(model)
        tips.append(result.shape().translations[tip])
        assert result.iterations.max() <= 6 or not rigid
    assert np.linalg.norm(tips[0]) > 1000
    assert tips[0] == approx(tips[1], rel=1e-5)


def test_a_load_at_an_offset_equals_one_on_a_linked_node():
    found = []
    for linked in (True, False):
        model = Model()
        part, arm = beam(model, (0, 0, 0), (2000, 0, 0), 6, BAR), (50, 100, 300)
        model.fix(part.start)
        if linked:
            model.link(part.end, tip := model.node(np.add((2000, 0, 0), arm)))
            model.load(tip, fz=-8e3)
        else:
            model.load(part.end, fz=-8e3, offset=arm)
        found.append([*static(model).shape().rotations[part.end], buckling(model).factors[0]])
    assert found[0] == approx(found[1], rel=1e-6)


def test_supports_on_linked_nodes_hold_under_large_rotation():
    """A rigid ladder slides down a wall against a spring at its foot."""
    model = Model()
    middle, foot, top = (model.node(p) for p in ((300, 0, 400), (600, 0, 0), (0, 0, 800)))
    model.add(Spring(foot, "ux", 2.0))
    model.link(middle, [foot, top])
    model.fix(middle, "uy", "rx", "rz")
    model.fix(foot, "uz")
    model.fix(top, "ux")
    model.load(top, fz=-300.0)
    result = static(model)
    assert result.displacement(foot, "ux") == approx(200)  # 2·200 = 300·800/600
    assert result.displacement(top, "uz") == approx(-200)
    assert result.reaction(top, "fx") == approx(400)
    assert result.reaction(foot, "fz") == approx(300)
    assert result.iterations.max() <= 4


def test_a_hinge_turns_with_its_member():
    """The whole frame is turned a quarter about x, after which the hinge frees rz, not ry."""
    model = Model()
    first, second = (beam(model, (x, 0, 0), (x + 1000, 0, 0), 2, BAR) for x in (0, 1000))
    model.fix([first.start, second.end])
    model.release(second, second.start, "ry")
    model.prescribe([first.start, second.end], rx=np.pi / 2, case="turn")
    model.load(first.at(0.5), fy=1.0, case="push")
    result = static(model, LoadControl(steps=1), held="turn")
    assert result.member_force(second, second.start, "My") == approx(0, abs=1e-6)
    assert abs(result.reaction(second.end, "fy")) == approx(5 / 32, rel=1e-4)


def test_a_linked_model_turns_several_times_without_stress():
    model = Model()
    part, hub = beam(model, (100, 0, 0), (1000, 200, 0), 2, BAR), model.node((0, 0, 0))
    model.link(hub, part.start)
    axis = np.array([1, 2, 2]) / 3
    model.fix(hub)
    model.prescribe(hub, **dict(zip(("rx", "ry", "rz"), 4.5 * np.pi * axis, strict=True)))
    result = static(model, LoadControl(steps=40))
    turned = Rotation.from_rotvec(np.pi / 2 * axis).apply((1000, 200, 0))
    assert result.shape().translations[part.end] == approx(turned - (1000, 200, 0), abs=1e-5)
    assert np.abs(result.field(part, "My")).max() < 1e-2


def test_warping_is_separate_at_a_corner_until_it_is_tied():
    for tied in (False, True):
        model = Model()
        first, second = (
            beam(model, (0, 0, 0), (2000, 0, 0)),
            beam(model, (2000, 0, 0), (2000, 900, 0)),
        )
        model.fix(first.start)
        if tied:
            model.tie(first.end, "warp")
        model.load(second.end, fz=100.0)
        result = linear(model)
        ends = result.field(first, "warp")[-1, 1], result.field(second, "warp")[0, 0]
        bimoment = result.member_force(first, first.end, "bimoment")
        assert (ends[0] == approx(ends[1])) == tied
        assert (abs(bimoment) > 1) == tied
    with pytest.raises(InputError, match=r"Unknown DOF 'wrap'. Did you mean 'warp'"):
        model.fix(first.end, "wrap")


def test_warping_is_continuous_between_parts_in_line_whichever_way_they_run():
    twists = []
    for pieces in ([(0, 2000, 8)], [(0, 1000, 4), (2000, 1000, 4)]):
        model = Model()
        for start, end, n in pieces:
            beam(model, (start, 0, 0), (end, 0, 0), n)
        model.fix(model.nodes_at(x=0))
        model.load(model.nodes_at(x=2000), mx=1e5)
        twists.append(linear(model).displacement(model.nodes_at(x=2000), "rx"))
    assert twists[0] == approx(twists[1])


def test_the_assembled_tangent_matches_differences():
    model = Model()
    first = beam(model, (0, 0, 0), (900, 100, 0), 2, Section.channel(200, 80, 6, 9))
    second = beam(model, (900, 100, 0), (900, 800, 300), 2)
    tip = model.node((1000, 900, 500))
    model.fix(first.start)
    model.release(second, second.start, "ry", "ux")
    model.link(second.end, tip)
    model.add(
        Spring([tip, second.at(0.5)], "uy", 1e4, axes=Rotation.from_rotvec((1, 2, 3)).as_matrix())
    )
    model.fix(tip, "uz")
    model.load(first.end, fz=3e5, mx=2e7, offset=(10, 50, 100))
    model.line_load(second, fx=200.0, my=1e4, offset=(0, 0, 150))
    system, factors = System(model, large=True, yielding=True), np.ones(1)
    scales = system.scales[system.constraints.unknown_slots]
    q = 0.02 * scales * np.random.default_rng(0).standard_normal(system.size)
    tangent = system.pattern.matrix(system.evaluate(q, factors).tangent).toarray() * scales
    columns = [
        system.evaluate(q - step, factors).residual - system.evaluate(q + step, factors).residual
        for step in np.diag(1e-6 * scales)
    ]
    error = (np.transpose(columns) / 2e-6 - tangent) * scales[:, None]
    assert np.abs(error).max() < 1e-7 * np.abs(tangent * scales[:, None]).max()


def test_contradictory_motions_are_refused():
    model = Model()
    part = beam(model, (0, 0, 0), (1000, 0, 0))
    model.fix(part.start)
    model.tie([part.start, part.end], "uz")
    model.prescribe(part.end, uz=1.0)
    with pytest.raises(InputError, match="contradicts"):
        linear(model)


def test_a_clamp_on_a_linked_node_holds_the_rotation():
    model = Model()
    part = beam(model, (0, 0, 0), (2000, 0, 0))
    model.link(part.start, bearing := model.node((0, 0, -150)))
    model.fix(bearing)
    model.fix(part.end, "uz")
    model.line_load(part, fz=-3.0)
    assert linear(model).reaction(part.end, "fz") == approx(3 * 3 * 2000 / 8)


def test_warping_runs_on_through_a_camber():
    twists = []
    for rise in (0.0, 30.0):
        model = Model()
        first, second = (
            beam(model, (0, 0, 0), (1000, 0, rise)),
            beam(model, (1000, 0, rise), (2000, 0, 0)),
        )
        model.fix(first.start)
        model.load(second.end, mx=1e5)
        twists.append(linear(model).displacement(second.end, "rx"))
    assert twists[0] == approx(twists[1], rel=0.01)
