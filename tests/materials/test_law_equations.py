"""Each law against its own equations, solved another way, and against tabulated values."""

import dataclasses

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from fem import AnalysisWarning, InputError
from materials import (
    Bilinear,
    Coupon,
    Elastic,
    LocalBuckling,
    Multilinear,
    Nishimura,
    TwoSurface,
    VoceChaboche,
    drive,
)

SS400 = Nishimura.grade("SS400")
VOCE = VoceChaboche(205000, 355, 120, 10, 100, 200, (2e4, 2e3), (180, 10))


@pytest.mark.parametrize("steps", [1, 1000])
def test_bilinear_cycle(steps):
    stress = drive(Bilinear(2e5, 400, 0.01), strain=[0.01, -0.01, 0], steps=steps)["stress"]
    assert stress[steps - 1 :: steps] == pytest.approx([416, -416, 396])


def test_bilinear_serves_as_a_law_of_force_against_displacement():
    assert Bilinear(150, 1500).simulate([5, 20, 15]) == pytest.approx([750, 1500, 750])


def test_isotropic_bilinear_yields_back_at_the_stress_it_reached():
    law, reverse_yield = Bilinear(2e5, 400, 0.01, isotropic=True), 0.01 - 2 * 416 / 2e5
    expected = [416, -416, -416 - 2000 * (reverse_yield + 0.01)]
    assert law.simulate([0.01, reverse_yield, -0.01]) == pytest.approx(expected)
    table = Multilinear.linear_hardening(2e5, 400, 2000)
    assert table.simulate([0.01, reverse_yield, -0.01]) == pytest.approx(expected)


def test_perfect_plasticity_under_equal_biaxial_and_plane_strain():
    law = Bilinear(2e5, 400)
    assert drive(law, strain_x=[0.02], strain_y=[0.02])["stress_x"] == pytest.approx(400)
    path = drive(law, strain_x=[0.1], strain_y=0, steps=100)
    assert path["stress_x"][-1] == pytest.approx(800 / np.sqrt(3))
    assert path["stress_y"][-1] == pytest.approx(400 / np.sqrt(3), rel=1e-6)


def test_multilinear_passes_through_its_points_and_warns_once_past_them():
    law = Multilinear([0, 0.002, 0.01, 0.05], [0, 400, 400, 520])
    assert (law.E, law.fy) == pytest.approx((2e5, 400))
    assert law.simulate([0.001, 0.006, 0.03, 0.05]) == pytest.approx([200, 400, 460, 520])
    with pytest.warns(AnalysisWarning, match="last point") as caught:
        assert law.simulate([0.06, 0.07]) == pytest.approx(520)
    assert len(caught) == 1
    same = Multilinear.from_plastic(2e5, [0, 0.008, 0.0474], [400, 400, 520])
    assert same.strains == pytest.approx(law.strains)


@pytest.mark.parametrize(
    ("E", "fy", "end", "B", "n"),
    [(2.1e6, 2400, 0.0177, 0.48, 0.268), (2.09e6, 4310, 0.0048, 0.894, 0.132)],
)
def test_power_laws_of_the_report(E, fy, end, B, n):
    strain = np.geomspace(1.08 * end, 0.5, 300)
    for given in ({"plateau_end": end, "B": B}, {"B": B}, {"plateau_end": end}):
        law = Multilinear.power_law(E, fy, n, **given)
        assert law.simulate([0.99 * end]) == pytest.approx(fy)
        tolerance = 2e-4 if "B" in given else 1e-3
        assert law.simulate(strain) == pytest.approx(fy * B * (strain * E / fy) ** n, rel=tolerance)


def test_curves_with_no_plateau():
    assert Multilinear.power_law(2e5, 400, 0.2).simulate([0.064]) == pytest.approx(800, rel=2e-4)
    law = Multilinear.linear_hardening(2e5, 400, 3000, plateau_end=0.012)
    assert law.simulate([0.011, 0.022]) == pytest.approx([400, 430])


def test_nishimura_follows_equations_one_to_six():
    law, spent = SS400, 0.04
    z = spent - law.eps_st
    bound = law.fy + law.a * np.log(1 + z / law.b) + (law.E_st - law.a / law.b) * z
    slope = law.a / (law.b + z) + law.E_st - law.a / law.b
    length = law.e / law.d * np.sqrt(4**2 + 2 * law.d * 4) / 100
    elastic = 2 * law.fy * (law.c + (1 - law.c) / 5**law.n)
    p = law.f / (100 * z + (1 + np.exp(law.g)) * law.f)
    share = np.array([1e-9, 1e-4, 0.1, 0.5, 0.99, 1 - 1e-6, 1])
    curved = (2 * bound - elastic - slope * length) * share**p * (1 - p * np.log(share))
    stress = np.r_[bound, bound - elastic - slope * length * share - curved]
    strain = spent - np.r_[0, share] * length + stress / law.E
    assert law.simulate(strain) == pytest.approx(stress, abs=1e-5)
    assert drive(law, strain=strain)["monotonic_plastic_strain"] == pytest.approx(spent)


def test_nishimura_stays_inside_its_memory_surface():
    random = np.random.default_rng(2)
    x, y, xy = np.cumsum(random.normal(0, 0.002, (3, 300)), axis=1)
    path = drive(SS400, strain_x=x, strain_y=y, strain_xy=xy)
    a, b, c = path["stress_x"], path["stress_y"], path["stress_xy"]
    mises, bound = np.sqrt(a * a - a * b + b * b + 3 * c * c), SS400.fy + path["hardening_stress"]
    assert np.maximum.accumulate(mises)[20:] == pytest.approx(bound[20:], abs=1e-6)


def test_nishimura_has_no_jump_as_a_step_turns():
    old = np.array([[*drive(SS400, strain=[0.04, 0.03], shear_strain=0).values()]])[:, 4:, -1]
    angle = np.linspace(0, 2 * np.pi, 20001)
    strain = np.c_[0.03 + 0.005 * np.cos(angle), 0.009 * np.sin(angle)]
    old, stress, tangent = np.tile(old, (len(angle), 1)), 0 * strain, np.zeros((len(angle), 2, 2))
    SS400.update("fibre", strain, old, old.copy(), stress, tangent)
    assert np.abs(np.diff(stress, axis=0)).max() < 1.0


@pytest.mark.parametrize(
    ("name", "spent", "peak"),
    [("SS400", 0.216, 518.0), ("SM490", 0.172, 605.0), ("SM570", 0.113, 638.6)],
)
def test_nishimura_holds_its_peak_and_warns_once(name, spent, peak):
    law = Nishimura.grade(name)
    assert law.peak_strain == pytest.approx(spent, abs=5e-4)
    with pytest.warns(AnalysisWarning, match="passed the peak") as caught:
        assert law.simulate([0.3, 0.4, 0.5]) == pytest.approx(peak, abs=0.05)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("unit", "size"), [("Pa", 1e-6), ("kgf/cm²", 0.0980665), ("ksi", 6.894757)]
)
def test_grades_in_other_units(unit, size):
    law, history = Nishimura.grade("SS400", unit, density=2.0), [0.04, 0.032, 0.038, -0.01]
    assert size * law.simulate(history) == pytest.approx(SS400.simulate(history), rel=1e-6)
    assert law.density == 2.0


def test_two_surface_has_the_plastic_modulus_of_its_source():
    law = TwoSurface(2e5, 250, 450, 600, 5000)
    path = drive(law, strain=[0.02, -0.02], steps=2000)
    stress, plastic = path["stress"], path["plastic_strain"]
    gap = law.K0 + stress - law.H0 * plastic
    first_gap = gap[1999] - 2 * law.fy
    expected = law.H0 + law.h * gap[2400:] / (first_gap - gap[2400:])
    slope = np.gradient(stress[2399:], plastic[2399:], edge_order=2)[1:]
    assert slope == pytest.approx(expected, rel=1e-4)


def test_two_surface_from_strength_approaches_it():
    assert TwoSurface.from_strength(2e5, 270, 440).simulate([1.0]) == pytest.approx(440, abs=0.1)


def test_two_surface_warns_of_a_tension_test_that_ends_early():
    strain = np.linspace(0, 0.06, 500)
    with pytest.warns(AnalysisWarning, match="before its tensile strength"):
        law = TwoSurface.from_monotonic(Coupon(strain, SS400.simulate(strain)))
    assert pytest.approx(2000, rel=0.05) == law.H0


def test_voce_chaboche_matches_opensees():
    k = np.arange(1, 2001)
    stress = VOCE.simulate(0.02 * k / 2000 * np.sin(2 * np.pi * k / 100))
    assert stress.max() == pytest.approx(518.2312809465774, abs=1e-6)  # UVCuniaxial


def test_voce_chaboche_matches_its_rate_equations_after_a_turn():
    path = drive(VOCE, strain=[0.01, 0.01], shear_strain=[0, 0.02], steps=2000)
    D, rate = np.array([VOCE.E, 3 * VOCE.shear_modulus]), np.array([0, 0.02 / np.sqrt(3)])

    def rates(_, y):
        p, stress, backs = y[0], y[1:3], y[3:].reshape(2, 2)
        N = (stress - backs.sum(0)) / np.linalg.norm(stress - backs.sum(0))
        moves = np.outer(VOCE.C, N) - np.array(VOCE.gamma)[:, None] * backs
        H = 1200 * np.exp(-10 * p) - 20000 * np.exp(-200 * p) + moves.sum(0) @ N
        flow = N @ (D * rate) / (N @ (D * N) + H)
        return [flow, *(D * (rate - flow * N)), *(flow * moves.ravel())]

    names = ["equivalent_plastic_strain", "stress", "shear_stress"]
    names += [f"backstress_{k}_{j}" for k in (1, 2) for j in (1, 2)]
    end = solve_ivp(rates, (0, 1), [path[name][1999] for name in names], rtol=1e-9).y[1:3, -1]
    assert [path["stress"][-1], np.sqrt(3) * path["shear_stress"][-1]] == pytest.approx(
        end, abs=0.2
    )


def plate(R, phi=0, k=4.0, **options):
    ratio = R * np.pi / np.sqrt(12 * 0.91 / k * 235 / 2e5)
    return LocalBuckling(2e5, 235, ratio, 1.0, gradient=phi, **options)


@pytest.mark.parametrize(
    ("steel", "phi", "k", "curvature", "R", "share"),
    [
        ("SS400", 0, 4, 0, 0.7, 0.716),
        ("SS400", 0, 4, 0.05, 1.0, 0.520),
        ("SS400", 1, 7.81, 0.025, 1.0, 0.703),
        ("SS400", 2, 23.9, 0, 1.0, 0.847),
        ("LYR", 0, 4, 0.05, 1.4, 0.454),
        ("LYR", 2, 23.9, 0.025, 1.0, 0.830),
        ("HT784", 0, 4, 0.025, 1.0, 0.656),
        ("SS400", 0, 4, 0, 0.4, (1 + (0.401 / 0.6) ** 0.6) / 2),
        ("SS400", 0, 4, 0, 0.15, 1.0),
    ],
)
def test_local_buckling_strengths(steel, phi, k, curvature, R, share):
    law = plate(R, phi, k, steel=steel, curvature=curvature)
    assert law.simulate([-0.01]) / -235 == pytest.approx(share, abs=1e-3)


def test_local_buckling_curve_unloads_and_returns():
    law, unit = plate(1.0), 235 / 2e5
    strains = np.array([-0.178, -1, -0.5, -1, -2, -5, -4, 3])
    knee = 0.178 + 0.220 * (1 - 0.178)
    expected = [-0.178, -knee, 0.5 - knee, -knee, -0.578, -0.578, 0.422, 1]
    assert law.simulate(unit * strains) / 235 == pytest.approx(expected, abs=1e-3)


def test_local_buckling_warns_outside_its_fit():
    with pytest.warns(AnalysisWarning, match="extrapolation"):
        plate(1.7)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Elastic(-1), "E must be positive"),
        (lambda: Bilinear(2e5, 400, nu=0.6), "nu must"),
        (lambda: Bilinear(2e5, np.nan), "fy holds NaN"),
        (lambda: Bilinear(2e5, 400, 2000), "hardening must"),
        (lambda: Bilinear(2e5, 400, isotropic=2), "isotropic must"),
        (lambda: Multilinear([0.002, 0.002], [400, 410]), "strains must increase"),
        (lambda: Multilinear([0.001, 0.002], [200, 400]), "must be the yield point"),
        (lambda: Multilinear([0, 0.01], [400, 450]), "from_plastic"),
        (lambda: Multilinear([0.002], [400, 450]), "same length"),
        (lambda: Multilinear.from_plastic(2e5, [0.002, 0.1], [400, 450]), "start at 0"),
        (lambda: Multilinear.power_law(2e5, 400, 5), "n must be below 1"),
        (lambda: Multilinear.power_law(2e5, 400, 0.2, plateau_end=1.77), "per cent"),
        (lambda: Multilinear.power_law(2e5, 400, 0.2, plateau_end=0.02, B=0.9), "only one of B"),
        (lambda: Nishimura.grade("SS40"), "Did you mean 'SS400'"),
        (lambda: Nishimura.grade("SS400", "bar"), "stress unit"),
        (lambda: dataclasses.replace(SS400, eps_st=1.25), "eps_st"),
        (lambda: dataclasses.replace(SS400, c=1.2), "c must"),
        (lambda: dataclasses.replace(SS400, b=0), "b must be positive"),
        (lambda: TwoSurface(2e5, 400, 300, 0, 2000), "K0 must be above fy"),
        (lambda: dataclasses.replace(VOCE, gamma=[180]), "C has 2 numbers and gamma has 1"),
        (lambda: dataclasses.replace(VOCE, D=500), "Lower D"),
        (lambda: dataclasses.replace(VOCE, a=5000), "Lower a"),
        (lambda: plate(2.0), "residual"),
        (lambda: plate(1.0, phi=3), "gradient must"),
        (lambda: drive(SS400, strain=[0.01], stress=[1]), "not both"),
        (lambda: drive(SS400, strain=[0.01], stress_y=0), "mix"),
        (lambda: drive(SS400, strian=[0.01]), "Did you mean 'strain'"),
        (lambda: drive(SS400, strain=[0.01], shear_strain=[0, 1]), "same length"),
        (lambda: drive(plate(1.0), strain_x=[0.01]), "no plane_stress form"),
    ],
)
def test_input_that_makes_no_sense_is_refused_by_name(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_stress_control_crosses_the_plateau():
    path = drive(SS400, stress=[393.60, -300], steps=3)
    assert path["strain"][2] == pytest.approx(0.05, abs=1e-5)
    assert SS400.simulate(path["strain"]) == pytest.approx(path["stress"])
