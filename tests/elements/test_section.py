import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from elements import Section
from fem import AnalysisWarning, InputError
from materials import Bilinear

SHAPES = {
    "I": Section.i_shape(400, 200, 8, 13),
    "monosymmetric": Section.i_shape(400, 200, 8, 13, bottom_width=120, bottom_flange=10),
    "channel": Section.channel(250, 90, 9, 13),
    "tee": Section.tee(200, 200, 8, 13),
    "angle": Section.angle(150, 90, 9),
    "Z": Section.z_shape(200, 80, 5, 7),
    "J": Section.j_shape(300, 160, 7, 11),
    "box": Section.box(300, 200, 6, 10),
}


def test_an_i_has_the_constants_of_its_three_rectangles():
    s, web = SHAPES["I"], 400 - 26
    assert approx(2 * 200 * 13 + web * 8) == s.A
    assert s.Iy == approx((200 * 400**3 - 192 * web**3) / 12)
    assert s.Iz == approx((2 * 13 * 200**3 + web * 8**3) / 12)
    assert approx((2 * 200 * 13**3 + web * 8**3) / 3) == s.J
    assert s.elastic_moduli == approx((s.Iy / 200, s.Iz / 100))
    plastic = 200 * 13 * 387 + 8 * web**2 / 4, 13 * 200**2 / 2 + web * 8**2 / 4
    assert s.plastic_moments(1) == approx(plastic)
    assert (s.centroid, s.shear_center, s.Iyz, s.beta_y) == ((0, 0), (0, 0), 0, 0)


@pytest.mark.parametrize("unit", [1.0, 1e-3])
def test_the_warping_constant_holds_no_modulus(unit):
    plates = np.array([(-75, 150, 75, 150, 10), (-75, -150, 75, -150, 10), (0, -150, 0, 150, 6)])
    s = Section.from_plates(unit * plates).with_materials([Bilinear(2e5, 235)] * 3)
    assert s.Iw == approx(1.265625e11 * unit**6, rel=1e-9, abs=0)
    assert np.abs(s.sectorial_coordinates).max() == approx(75 * 150 * unit**2)


def test_a_channel_and_a_z_match_the_handbook():
    b, h, t = 80.0, 200.0, 2.0
    web, top = (0, -h / 2, 0, h / 2, t), (0, h / 2, b, h / 2, t)
    channel = Section.from_plates([web, top, (0, -h / 2, b, -h / 2, t)])
    assert channel.shear_center == approx((-3 * b**2 / (6 * b + h), 0))
    assert channel.Iw == approx(t * b**3 * h**2 / 12 * (3 * b + 2 * h) / (6 * b + h))
    z = Section.from_plates([web, top, (0, -h / 2, -b, -h / 2, t)])
    assert z.Iw == approx(t * b**3 * h**2 / 12 * (b + 2 * h) / (2 * b + h))
    assert z.Iyz == approx(t * b**2 * h / 2)


def test_a_monosymmetric_i_matches_its_closed_forms():
    (b1, b2), h, t = (200.0, 100.0), 400.0, 0.01
    with pytest.warns(AnalysisWarning, match="thickness is only"):
        s = Section.from_plates(
            [(-b1 / 2, h, b1 / 2, h, t), (-b2 / 2, 0, b2 / 2, 0, t), (0, 0, 0, h, t)]
        )
    top, bottom = t * b1**3 / 12, t * b2**3 / 12
    assert s.shear_center == approx((0, h * top / (top + bottom)))
    assert s.Iw == approx(h**2 * top * bottom / (top + bottom))
    above, below = h - s.centroid[1], -s.centroid[1]
    integral = above * (top + b1 * t * above**2) + below * (bottom + b2 * t * below**2)
    integral += t * (above**4 - below**4) / 4
    assert s.beta_y == approx(integral / s.Iy - 2 * (s.shear_center[1] - s.centroid[1]))


def test_angles_and_tees_twist_about_their_junction_without_warping():
    angle, tee = Section.angle(120, 120, 8), SHAPES["tee"]
    assert (angle.Iw, tee.Iw) == (0, 0)
    assert angle.shear_center == approx(angle.plates[0].start)
    assert tee.shear_center == approx(tee.plates[0].end)
    assert angle.principal_angle == approx(np.pi / 4)
    # The constants that Code_Aster's test SSLL103 gives for this angle.
    assert (angle.A, *angle.principal_inertias) == approx((1856, 4167339, 1045547), rel=3e-3)
    assert np.hypot(*angle.shear_center) == approx(41.012, rel=1e-4)


def test_a_slit_tube_has_its_shear_centre_at_twice_the_radius():
    angles = np.linspace(1e-4, 2 * np.pi - 1e-4, 121)
    points = 50 * np.column_stack([np.cos(angles), np.sin(angles)])
    with pytest.warns(AnalysisWarning, match="for a slit"):
        s = Section.from_plates(np.column_stack([points[:-1], points[1:], np.ones(120)]))
    assert s.shear_center == approx((-100, 0), rel=1e-3, abs=1e-6)
    assert s.Iw == approx(2 * np.pi / 3 * (np.pi**2 - 6) * 50**5, rel=2e-3)


@given(st.sampled_from(list(SHAPES)), st.floats(-3, 3), st.floats(-3, 3), st.integers(0, 99))
def test_constants_follow_a_turn_a_shift_a_scale_and_any_order(name, angle, exponent, seed):
    random, scale = np.random.default_rng(seed), 10.0**exponent
    table = np.array([(*p.start, *p.end, p.thickness) for p in SHAPES[name].plates])
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    ends = table[:, :4].reshape(-1, 2, 2) @ turn + (700, -300)
    ends = np.where(random.random((len(ends), 1, 1)) < 0.5, ends, ends[:, ::-1])
    moved = random.permutation(np.column_stack([ends.reshape(-1, 4), table[:, 4]]))
    first, second = Section.from_plates(table), Section.from_plates(scale * moved)
    assert np.divide(second.principal_inertias, scale**4) == approx(first.principal_inertias)
    assert (second.J / scale**4, second.Iw / scale**6) == approx((first.J, first.Iw))
    assert np.divide(second.shear_center, scale) == approx(first.shear_center @ turn + (700, -300))


def test_about_moves_the_origin_and_nothing_else():
    for s in (SHAPES["J"], Section.from_constants(A=1, Iy=2, Iz=3, J=1, shear_center=(4, 5))):
        moved = s.about(s.shear_center)
        assert moved.shear_center == approx((0, 0), abs=1e-9)
        assert moved.centroid == approx(np.negative(s.shear_center))
        assert (moved.Iyz, moved.Iw, moved.beta_z) == approx((s.Iyz, s.Iw, s.beta_z))


def test_plastic_moments_of_a_hybrid_girder_and_of_a_tee():
    hybrid = SHAPES["I"].with_materials(flange=Bilinear(2e5, 460))
    assert hybrid.plastic_moments(235)[0] == approx(460 * 2600 * 387 + 235 * 8 * 374**2 / 4)
    a = (200 * 13 + 187 * 8) / 400  # The neutral axis lies this deep in the flange.
    modulus = 100 * (a**2 + (13 - a) ** 2) + 187 * 8 * (13 - a + 187 / 2)
    assert SHAPES["tee"].plastic_moments(1)[0] == approx(modulus, rel=5e-4)


@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.parametrize("pattern", [("rolled", 70), ("lehigh", 70), ("welded", 70, 235)])
def test_residual_stresses_are_in_equilibrium(name, pattern):
    if pattern[0] == "lehigh" and name in ("angle", "channel", "Z", "box"):
        with pytest.raises(InputError, match="leaves none"):
            SHAPES[name].with_residual_stress(*pattern)
        return
    s = SHAPES[name].with_residual_stress(*pattern)
    fibres = s.fibres
    force = fibres.area * fibres.residual_stress
    for lever in (
        1 + 0 * force,
        fibres.y / 100,
        fibres.z / 100,
        fibres.along_plates(s.sectorial_coordinates) / 1e4,
    ):
        assert force @ lever == approx(0, abs=1e-9 * 70 * s.A)
    if pattern[0] == "welded":
        stresses = [
            stress for plate in s.plates for piece in plate.residual for stress in piece[2:]
        ]
        assert (min(stresses), max(stresses)) == approx((-70, 235))


def test_the_rolled_patterns_have_their_usual_values():
    ends = np.array([0.0, 1.0])
    rolled = SHAPES["I"].with_residual_stress("rolled", 70)
    assert rolled.plates[0].residual_stress(ends) == approx([-70, 70])
    assert rolled.plates[-1].residual_stress(np.array([0.5])) == approx([-70])
    lehigh = SHAPES["I"].with_residual_stress("lehigh", 70)
    assert lehigh.plates[0].residual_stress(ends) == approx([-70, 70 * 2600 / (2600 + 374 * 8)])


def test_a_users_pattern_is_kept_if_balanced_and_corrected_aloud_if_not():
    s = SHAPES["I"].with_residual_stress(lambda y, z: (abs(z) > 190) * (50 - abs(y)))
    assert s.fibres.residual_stress == approx(
        (s.fibres.plate < 4) * (50 - abs(s.fibres.y)), abs=1e-9
    )
    flange = [(0, -50), (0.5, 50), (1, -50)]
    tabled = SHAPES["I"].with_residual_stress([flange, flange, [(0, 0), (1, 0)]])
    assert tabled.fibres.residual_stress == approx(s.fibres.residual_stress, abs=1e-9)
    with pytest.warns(AnalysisWarning, match="not in equilibrium"):
        uniform = SHAPES["I"].with_residual_stress(lambda y, z: 30.0)
    assert uniform.fibres.residual_stress == approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: Section.from_plates([(0, 0, 9, 0, 1), (4, 0.5, 4, 9, 1)]), "not joined"),
        (lambda: Section.from_plates([(0, 0, 9, 0, 1), (3, 0, 6, 0, 1)]), "overlaps"),
        (lambda: Section.from_plates([(0, 0, 9, 0, 1), (9, 0, 9, 0, 1)]), "zero length"),
        (lambda: Section.from_plates([(0, 0, 9, 0)]), "thickness"),
        (lambda: Section.i_shape(8, 13, 400, 200), "overall size"),
        (lambda: Section.from_constants(A=1, Iy=1, Iz=1, J=1, Iyz=2), "Iyz"),
        (lambda: Section.from_constants(A=1, Iy=1, Iz=1, J=1).fibres, "needs plates"),
        (lambda: SHAPES["I"].with_materials(webs=Bilinear(1, 1)), "Did you mean 'web'"),
        (lambda: SHAPES["I"].with_residual_stress("welded", 70), "tension="),
        (lambda: SHAPES["I"].with_residual_stress("rolled", -70), "positive"),
        (lambda: SHAPES["I"].plastic_moments(), "needs fy"),
    ],
)
def test_a_mistake_is_named(mistake, message):
    with pytest.raises(InputError, match=message):
        mistake()
