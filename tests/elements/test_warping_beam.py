import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import quad
from scipy.linalg import eigh
from scipy.spatial.transform import Rotation

from elements import Section, Spring, Truss, WarpingBeam
from fem import InputError, Model
from fem.groups import differenced_tangent
from fem.system import System
from materials import Bilinear, Elastic
from solvers import ArcLength, DisplacementControl, LoadControl, buckling, linear, static

E, G = 200_000.0, 200_000.0 / 2.6
I_SHAPE, J_SHAPE = Section.i_shape(300, 150, 7, 11), Section.j_shape(300, 150, 7, 11)
ELASTIC, PLASTIC = Elastic(E), Bilinear(E, 235)


def member(section, law=ELASTIC, length=3000.0, n=8, clamped=True, **options):
    model = Model()
    part = model.line((0, 0, 0), (length, 0, 0), n)
    model.add(WarpingBeam(part, section, law, **options))
    if clamped:
        model.fix(part.start)
    return model, part


def tapered(s):
    return Section.i_shape(500 - 300 * s, 150, 7, 11)


ELEMENTS = {
    "offset J": lambda part: WarpingBeam(part, J_SHAPE.about((30, 80)), Bilinear(E, 235, 0.02)),
    "tee": lambda part: WarpingBeam(part, Section.tee(150, 150, 7, 9), ELASTIC),
    "tapered": lambda part: WarpingBeam(part, lambda s: tapered(s).about((0, 99 * s)), ELASTIC),
    "six DOFs": lambda part: WarpingBeam(part, J_SHAPE, ELASTIC, warping=False),
    "truss": lambda part: Truss(part, 100.0, Bilinear(E, 235, 0.02)),
}


def group_of(name):
    model = Model()
    model.add(ELEMENTS[name](model.line((100, 0, 0), (1900, 600, 400), 2)))
    model.add_imperfection(lambda x, y, z: (0, 9 * np.sin(x / 500), 5 * np.cos(x / 400)))
    system = System(model, large=True, yielding=True)
    return system.groups[0], system.scales[system.groups[0].slots]


def rigid_motion(group, rotation):
    start = group.site.coordinates
    u = np.zeros((2, 2, len(group.element.dofs)))
    u[..., :3] = start @ rotation.as_matrix().T - start + (50, -70, 20)
    u[..., 3:6] = rotation.as_rotvec()[: u.shape[2] - 3]
    return u.reshape(2, -1)


@pytest.mark.parametrize("name", ELEMENTS)
@pytest.mark.parametrize("large", [True, False])
def test_the_tangent_matches_differences(name, large):
    group, scales = group_of(name)
    u = 0.004 * scales * np.random.default_rng(4).standard_normal(scales.shape)
    u += large * rigid_motion(group, Rotation.from_rotvec((1.0, -1.5, 0.7)))
    weights = scales[:, :, None] * scales[:, None]
    tangent = group.element.respond(u, large)[1] * weights
    differences = differenced_tangent(group.element, u, large, 1e-8 * scales) * weights
    assert np.abs(tangent - differences).max() < 1e-6 * np.abs(tangent).max()


@pytest.mark.parametrize("name", ELEMENTS)
def test_rigid_motions_give_no_force(name):
    group, scales = group_of(name)
    for rotation in Rotation.random(5, random_state=1):
        force, tangent = group.element.respond(rigid_motion(group, rotation), True)
        assert np.abs(force * scales).max() < 1e-13 * np.abs(tangent[0] * np.outer(*scales)).max()


@settings(max_examples=4)
@given(st.integers(0, 1000), st.sampled_from([1.0, 1e-3]))
def test_a_collapse_load_does_not_depend_on_orientation_or_units(seed, unit):
    def collapse(turn, origin, unit):
        model, fy = Model(), 235 / unit**2
        section = Section.j_shape(*unit * np.array([300, 150, 7, 11]))
        section = section.with_residual_stress("welded", 0.3 * fy, fy)
        part = model.line(origin, origin + 4000 * unit * turn[0], 4)
        model.add(WarpingBeam(part, section, Bilinear(E / unit**2, fy), up=turn[2]))
        model.fix(part.start, "ux", axes=turn)
        model.fix([part.start, part.end], "uy", "uz", "rx", axes=turn)
        load = dict(zip(("fx", "fy", "fz"), -turn[2] / unit, strict=True))
        model.line_load(part, offset=130 * unit * turn[2], **load)
        return static(model, ArcLength(drop=0.05), record=[]).peak_load_factor

    turned = collapse(Rotation.random(random_state=seed).as_matrix(), np.full(3, 1e6 * unit), unit)
    assert turned == approx(collapse(np.eye(3), np.zeros(3), 1.0), rel=1e-3)


def test_a_slender_strip_rolls_into_two_full_circles_without_locking():
    section = Section.from_constants(A=1e6, Iy=1, Iz=2, J=1)
    model, part = member(section, length=10.0, n=20)
    model.load(part.end, my=4 * np.pi * E / 10)
    result = static(model, LoadControl(steps=16))
    half = int(np.argmax(result.load_factors == 0.25))
    assert result.displacement(part.end, "uz", half) == approx(-20 / np.pi, rel=1e-4)
    assert result.displacement(part.end, "ux") == approx(-10, rel=1e-3)
    # Each end turns θ = π/10 against its chord, which the kinematics gets wrong by θ⁴/30.
    assert result.displacement(part.end, "ry") == approx(4 * np.pi, rel=4e-4)


def test_a_rod_under_an_oblique_moment_converges_to_a_helix():
    rod, curvature = Section.from_constants(A=1e4, Iy=1, Iz=1, J=2.6), np.array([0.2, 0.15, 0.1])
    along = Rotation.from_rotvec(np.outer(np.arange(0.005, 10, 0.01), curvature)).apply((1, 0, 0))
    errors = []
    for n in (16, 32):
        model, part = member(rod, length=10.0, n=n)
        model.load(part.end, **dict(zip(("mx", "my", "mz"), E * curvature, strict=True)))
        tip = static(model).shape().translations[part.end] + (10, 0, 0)
        errors.append(np.linalg.norm(tip - along.sum(axis=0) / 100) / 10)
    assert errors[1] < 1e-3
    assert errors[0] / errors[1] == approx(4, rel=0.05)


def test_a_clamped_shaft_buckles_at_greenhills_torque():
    model, part = member(Section.from_constants(A=1e4, Iy=1, Iz=1, J=2), length=10.0, n=16)
    model.fix(part.end, "uy", "uz", "ry", "rz")
    model.load(part.end, mx=1.0)
    assert buckling(model).factors[0] == approx(8.98682 * E / 10, rel=2e-4)


def test_a_z_deflects_sideways_as_its_product_of_inertia_says():
    s = Section.z_shape(200, 80, 5, 7)
    model, part = member(s, n=1)
    model.load(part.end, fz=-1000.0)
    exact = np.linalg.solve([[s.Iz, s.Iyz], [s.Iyz, s.Iy]], [0, -1000 * 3000**3 / (3 * E)])
    assert linear(model).shape().translations[part.end, 1:] == approx(exact)


def test_a_channel_twists_unless_it_is_loaded_through_its_shear_centre():
    s = Section.channel(200, 80, 6, 9)
    k = np.sqrt(G * s.J / (E * s.Iw))
    for arm in (0.0, 25.0):
        model, part = member(s, n=16)
        model.load(part.end, fz=1000.0, offset=(0, s.shear_center[0] + arm, 0))
        result = linear(model)
        exact = 1000 * arm / (G * s.J) * (3000 - np.tanh(3000 * k) / k)
        assert result.displacement(part.end, "rx") == approx(exact, rel=1e-4, abs=1e-12)
        assert result.field(part, "T") == approx(1000 * arm, abs=1e-5)


def test_the_reference_axis_changes_nothing():
    found = []
    for origin in ((0, 0), (40, 120)):
        model, part = member(J_SHAPE.about(origin), Bilinear(E, 235, 0.02), n=4)
        model.load(part.end, fx=-3e4, fz=-2.4e4, offset=(0, -origin[0], -origin[1]))
        result = static(model, LoadControl(1.3))
        forces = [result.member_force(part, part.at(0.25), name) for name in ("N", "T", "My", "Mz")]
        found.append([*result.shape().rotations[part.end], buckling(model).factors[0], *forces])
    assert result.field(part, "equivalent_plastic_strain").max() > 0
    assert found[0] == approx(found[1], rel=1e-5)


def test_member_forces_and_stresses_have_the_documented_signs():
    model, part = member(I_SHAPE, n=2)
    model.load(part.end, fx=500.0, fy=20.0, fz=-100.0)
    result, fibres = linear(model), I_SHAPE.fibres
    root = [result.member_force(part, part.start, name) for name in ("N", "Vy", "Vz", "My", "Mz")]
    assert root == approx([500, 20, -100, 3e5, 6e4])
    expected = 500 / I_SHAPE.A + 0.75 * (3e5 * fibres.z / I_SHAPE.Iy - 6e4 * fibres.y / I_SHAPE.Iz)
    assert result.field(part, "stress")[0, 1] == approx(expected)


def test_a_distributed_torque_and_a_bimoment_match_vlasov():
    k = np.sqrt(G * I_SHAPE.J / (E * I_SHAPE.Iw))
    model, part = member(I_SHAPE, n=16, clamped=False)
    model.fix([part.start, part.end], "ux", "uy", "uz", "rx")
    model.line_load(part, fy=-2.0, offset=(0, 0, 150), case="torque")
    model.load(part.end, bimoment=1e8, case="end")
    middle = linear(model, "torque").member_force(part, part.at(0.5), "bimoment")
    assert middle == approx(-300 / k**2 * (1 - 1 / np.cosh(1500 * k)), rel=1e-5)
    middle = linear(model, "end").member_force(part, part.at(0.5), "bimoment")
    assert middle == approx(1e8 * np.sinh(1500 * k) / np.sinh(3000 * k), rel=1e-5)


def test_a_twisted_strip_stiffens_and_shortens_by_the_wagner_effect():
    strip = Section.from_plates([(-100, 0, 100, 0, 2)]).with_fibres(along=40)
    model, part = member(strip, length=1000.0, n=2)
    model.load(part.end, mx=1.0)
    result = static(model, DisplacementControl(part.end, "rx", 1.0, steps=4))
    exact = G * strip.J / 1000 + E * 200**5 * 2 / 360 / 1000**3
    assert result.load_factors[-1] == approx(exact, rel=1e-4)
    assert result.displacement(part.end, "ux") == approx(-(200**2) / 24 / 1000, rel=1e-3)


def test_a_hybrid_girder_reaches_its_plastic_moment():
    section = I_SHAPE.with_materials(flange=Bilinear(E, 460)).with_residual_stress("rolled", 70)
    model, part = member(section, PLASTIC, n=1)
    model.load(part.end, my=1.0)
    result = static(model, DisplacementControl(part.end, "ry", 2.0), large=False)
    assert result.peak_load_factor == approx(460 * 1650 * 289 + 235 * 7 * 278**2 / 4)
    in_web = np.abs(section.fibres.z) < 139
    stress = np.sign(section.fibres.z) * np.where(in_web, 235, 460)
    assert result.field(part, "stress")[0, 0] == approx(stress)


def test_residual_stress_brings_yield_forward_but_keeps_the_squash_load():
    section = I_SHAPE.with_residual_stress("rolled", 0.5 * 235).with_fibres(along=16)
    model, part = member(section, PLASTIC, n=1)
    model.fix(part.end, "uy", "uz", "rx", "ry", "rz", "warp")
    model.load(part.end, fx=-235 * I_SHAPE.A)
    control = DisplacementControl(part.end, "ux", -2 * 235 / E * 3000, steps=4)
    # At the yield strain a linear pattern has lost an eighth of the squash load.
    assert static(model, control, large=False).load_factors == approx([0, 0.5, 0.875, 1, 1])


def test_residual_stress_lowers_the_torsional_buckling_load():
    cross = Section.from_plates([(-100, 0, 100, 0, 4), (0, -100, 0, 100, 4)])
    model, part = member(cross.with_residual_stress("rolled", 40), length=1000.0, n=2)
    model.load(part.end, fx=-1.0)
    wagner = 4 * 4 * quad(lambda r: 40 * (1 - r / 50) * r**2, 0, 100)[0]
    assert buckling(model).factors[0] == approx((G * cross.J + wagner) / cross.polar_radius**2)


@pytest.mark.parametrize("elastic_torsion", [False, True])
def test_shear_yields_with_normal_stress_unless_torsion_is_kept_elastic(elastic_torsion):
    tube = Section.box(200, 200, 1, 1)
    model, part = member(tube, PLASTIC, n=1, elastic_torsion=elastic_torsion)
    model.load(part.end, fx=0.6 * 235 * tube.A, case="pull")
    model.load(part.end, mx=1.0, case="twist")
    result = static(model, DisplacementControl(part.end, "rx", 0.5), held="pull", large=False)
    exact = G * tube.J * 0.5 / 3000 if elastic_torsion else 0.8 * 235 / np.sqrt(3) * 2 * 199**2
    assert result.load_factors[-1] == approx(exact, rel=1e-3)


def test_a_tapered_cantilever_bends_and_twists_as_its_flanges_do():
    model, part = member(tapered)
    model.load(part.end, fz=1000.0, mx=1e5)
    result = linear(model)
    exact = quad(lambda s: 1000 * 3000**3 * (1 - s) ** 2 / (E * tapered(s).Iy), 0, 1)[0]
    assert result.displacement(part.end, "uz") == approx(exact, rel=1e-4)

    # Ritz: each flange bends sideways by (h/2)·φ (Kitipornchai and Trahair), plus St Venant.
    x, weights = (np.polynomial.legendre.leggauss(20) + np.array([[1.0], [0.0]])) / 2
    twists = [np.polynomial.Polynomial.basis(k) for k in range(2, 9)]
    sways = [twist * np.polynomial.Polynomial([489 / 2, -150]) for twist in twists]
    rates, bends = (
        np.array([p.deriv()(x) for p in twists]),
        np.array([p.deriv(2)(x) for p in sways]),
    )
    stiffness = rates * weights * [G * tapered(s).J / 3000 for s in x] @ rates.T
    stiffness += 2 * E * 11 * 150**3 / 12 / 3000**3 * bends * weights @ bends.T
    assert result.displacement(part.end, "rx") == approx(
        np.linalg.solve(stiffness, np.full(7, 1e5)).sum(), rel=1e-3
    )


@pytest.mark.parametrize("lumped", [False, True])
def test_mass_has_the_rigid_body_inertia_of_the_member(lumped):
    model, _ = member(J_SHAPE.about((30, 80)), Elastic(E, density=2.0), n=1, clamped=False)
    mass = System(model, large=False, yielding=False).groups[0].element.mass(lumped)[0]
    slide, spin = np.tile(np.eye(7)[[1, 3]], 2)
    assert slide @ mass @ slide == approx(2 * 3000 * J_SHAPE.A)
    polar = J_SHAPE.Iy + J_SHAPE.Iz + J_SHAPE.A * (30**2 + 80**2)
    assert spin @ mass @ spin == approx(2 * 3000 * polar)
    assert eigh(mass, eigvals_only=True).min() > -1e-9 * np.abs(mass).max()


def test_a_section_from_constants_refuses_to_yield():
    model, part = member(Section.from_constants(A=1e3, Iy=1e6, Iz=1e6, J=1e6), PLASTIC)
    model.load(part.end, fx=1000.0)
    assert static(model, yielding=False).displacement(part.end, "ux") == approx(0.015)
    with pytest.raises(InputError, match="no fibres for Bilinear"):
        static(model)


def test_a_residual_stress_above_yield_is_refused():
    model, part = member(I_SHAPE.with_residual_stress("welded", 70, 355), PLASTIC)
    model.load(part.end, fx=1.0)
    with pytest.raises(InputError, match="355 is beyond the elastic range"):
        static(model)


def test_a_yielding_spring_makes_a_semi_rigid_joint():
    model, part = member(I_SHAPE, clamped=False)
    model.fix(part.start, "ux", "uy", "uz", "rx", "rz")
    joint = model.add(Spring(part.start, "ry", Bilinear(E=1e9, fy=3e6, hardening=0.1)))
    model.load(part.end, fz=-2000.0)
    result = static(model, large=False)
    assert result.field(joint, "force") == approx([6e6])
    assert result.field(joint, "elongation") == approx([3e6 / 1e9 + 3e6 / 1e8])
