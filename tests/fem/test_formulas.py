import numpy as np
import pytest
from pytest import approx

from fem import AnalysisWarning, InputError
from fem import formulas as f

SM570, LYR = (2.15e6, 5334, 0.278), (2.12e6, 4952, 0.288)


def test_box_slenderness_matches_table_3_3_1_1():
    assert f.plate_slenderness([107.7, 204.2, 305.4], 6, *SM570) == approx(
        [0.475, 0.897, 1.343], abs=0.002
    )
    assert f.plate_slenderness(305.2, 6, *LYR) == approx(1.299, abs=0.002)


@pytest.mark.parametrize(
    ("depth", "width", "printed", "tolerance"),
    [
        (221.7, 120.8, 0.867, 0.015),
        (222.2, 193.1, 1.064, 0.015),
        (313.2, 120.4, 1.208, 0.015),
        (311.0, 265.7, 1.488, 0.015),
        (401.5, 192.5, 1.578, 0.015),
        (401.4, 264.9, 1.692, 0.015),
        (133.9, 60.4, 0.491, 0.04),
        (132.8, 120.9, 0.641, 0.04),
    ],
)
def test_h_section_slenderness_matches_table_3_3_1_1(depth, width, printed, tolerance):
    assert f.h_section_slenderness(depth, width, 6, 6, *SM570) == approx(printed, rel=tolerance)


def test_h_section_with_zeta_takes_the_weaker_plate():
    # Each zeta is the mean, to three digits, of a series' two steels.
    assert f.h_section_slenderness(222.2, 193.1, 6, 6, *SM570, zeta=1.41) == approx(1.064, 0.003)
    assert f.h_section_slenderness(313.2, 120.4, 6, 6, *SM570, zeta=1.21) == approx(1.208, 0.005)


def test_heavy_flanges_clamp_the_web():
    clamped = f.plate_slenderness(400, 1, 2e5, 235, k=6.97)
    assert f.h_section_slenderness(420, 200, 1, 20, 2e5, 235) == approx(clamped, rel=0.002)


def test_girder_parameters_match_table_3_3_2_2():
    assert f.web_slenderness([152, 120, 60], 1, 2.1e6, 2400) == approx([1.11, 0.87, 0.44], abs=0.01)
    assert f.flange_slenderness([16, 8, 4], 1, 2.1e6, 4600) == approx([1.21, 0.6, 0.3], abs=0.01)
    assert f.girder_strength([0.3, 0.6, 0.9, 1.2, 1.5]) == approx(
        [0.96, 0.84, 0.71, 0.59, 0.46], abs=0.005
    )
    assert f.outstand_strength([0.87, 1.21, 1.17], "mean") == approx([0.87, 0.7, 0.72], abs=0.005)


@pytest.mark.parametrize(("web_area", "K"), [(3000, 2), (24000, 3)])
def test_alpha_follows_the_code_form(web_area, K):
    alpha = 2 / np.pi * K * np.sqrt(235 / 2e5) * 5000 / 200
    assert f.lateral_buckling_parameter(5000, 200, 10, web_area, 2e5, 235) == approx(alpha)


def test_girder_slenderness_is_that_of_the_flange_as_a_column():
    euler = np.pi**2 * 2e5 * (10 * 200**3 / 12) / 5000**2
    assert f.girder_slenderness(5000, 200, 10, 3000, 2e5, 235) ** 2 == approx(2500 * 235 / euler)


@pytest.mark.parametrize(
    ("steel", "gradient", "curvature", "R", "expected"),
    [
        ("SS400", 0, 0.05, 1.0, 0.520),
        ("LYR", 0, 0.025, 0.7, 0.756),
        ("HT784", 0, 0.025, 1.0, 0.656),
        ("SS400", 1, 0.025, 1.0, 0.703),
        ("SS400", 2, 0, 1.0, 0.847),
        ("LYR", 2, 0.025, 1.0, 0.830),
    ],
)
def test_panel_strength(steel, gradient, curvature, R, expected):
    assert f.panel_strength(steel, R, curvature, gradient) == approx(expected, abs=0.001)


def test_stub_column_and_outstand_curves():
    assert f.stub_column_strength([0.6, 1.064, 1.692]) == approx([1, 0.774, 0.573], abs=0.001)
    assert f.outstand_strength([0.62, 0.7, 1.3]) == approx([1, 0.929, 0.637], abs=0.001)
    assert f.outstand_strength(1, "lower") == approx(0.5**0.64)
    with pytest.warns(AnalysisWarning):
        assert f.outstand_strength(0.3) == 1


def test_taper_rules():
    assert f.equivalent_thickness(10, 13, slenderness=1.1) == approx(11)
    assert f.taper_parameter(10, 14, [1, 1.2, 1.4]) == approx([0, 0.5, 1])


def test_a_bonded_sandwich_of_one_material_is_a_plate():
    plate = f.outstand_buckling_load(250, 70, 1, 7000, 0.33)
    assert plate == approx(66.5, abs=0.05)
    sandwich = f.sandwich_buckling_load(250, 70, 0.3, 0.4, 7000, 7000, 0.33, 0.33)
    assert sandwich == approx(plate, rel=1e-3)


def test_the_bond_takes_a_sandwich_from_loose_layers_to_one_plate():
    loads = [
        f.sandwich_buckling_load(
            250, 70, 0.4, 0.2, 7000, 300, 0.33, 0.38, adhesive=0.0867, adhesive_G=G, kappa=0.1329
        )
        for G in (0, 0.035, np.inf)
    ]
    assert loads == approx([11, 23, 109], abs=0.6)


def test_estimates_recover_the_load_of_ideal_records():
    loads = np.linspace(0, 70, 8)
    assert f.southwell_load(loads, -0.2 * loads / (80 - loads)) == approx(80)
    assert f.p_delta_squared_load(80 + 3 * loads**2, loads) == approx(80)


def test_corrugated_web_matches_section_3_7():
    along, shear = f.corrugated_moduli(10, 8, 6, 0.45, 2.6)
    assert (2.6 / along, shear) == approx((395, 0.9), rel=2e-4)
    heights = [1000, 2000, 5000]
    assert f.corrugated_local_buckling(heights, 250, 9, 21000) == approx(
        [137.5, 132.9, 131.6], 1e-3
    )
    assert f.corrugated_local_buckling([100, 250, 500], 250, 9, 21000, clamped=True) == approx(
        [1508.2, 302.1, 164.8], rel=0.03
    )
    assert f.corrugated_global_buckling(heights, 250, 200, 150, 9, 21000, fixity=1.9) == approx(
        [1190.8, 297.7, 47.6], rel=0.015
    )


@pytest.mark.parametrize(
    "call",
    [
        lambda: f.plate_slenderness(6, 200, 2e5, 235),
        lambda: f.girder_slenderness(5, 200, 10, 3000, 2e5, 235),
        lambda: f.h_section_slenderness(100, 100, 20, 20, 2e5, 235),
        lambda: f.stub_column_strength([1, 2]),
        lambda: f.panel_strength("LYR", 0.55),
        lambda: f.panel_strength("LYR", 1, curvature=0.1),
        lambda: f.panel_strength("LYR", 1, gradient=2.5),
        lambda: f.outstand_strength(1.5),
        lambda: f.girder_strength(2),
        lambda: f.equivalent_thickness(10, 20),
        lambda: f.equivalent_thickness(10, 12, slenderness=0.7),
        lambda: f.taper_parameter(10, 12, 1.3),
        lambda: f.outstand_buckling_load(70, 70, 1, 7000),
        lambda: f.sandwich_buckling_load(250, 70, 0.3, 0.4, 300, 7000),
        lambda: f.southwell_load([1, 2, 3, 4], [1, 5, 4, 9]),
        lambda: f.corrugated_moduli(10, 10, 1, 0.45, 2e5),
        lambda: f.corrugated_local_buckling(2000, 250, 9, 2e5, fy=355),
        lambda: f.corrugated_global_buckling(500, 250, 200, 150, 9, 2e5),
        lambda: f.corrugated_global_buckling(2000, 250, 200, 150, 9, 2e5, fixity=2),
    ],
)
def test_a_formula_warns_outside_its_range(call):
    with pytest.warns(AnalysisWarning) as caught:
        call()
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: f.plate_slenderness(100, [1, 0], 2e5, 235), "thickness must be positive"),
        (lambda: f.plate_slenderness(100, 1, 2e5, 235, nu=3), "nu must lie"),
        (lambda: f.h_section_slenderness(10, 100, 6, 6, 2e5, 235), "thicker than"),
        (lambda: f.panel_strength("SM490", 1), "Known: SS400"),
        (lambda: f.panel_strength("LYR", 1, curvature=3), "radians"),
        (lambda: f.equivalent_thickness(12, 10), "Swap"),
        (lambda: f.southwell_load([1, 2, 3], [2, 4, 6]), "no slope"),
        (lambda: f.p_delta_squared_load([1, 2, 3], [2, 4]), "one deflection for each"),
        (lambda: f.corrugated_moduli(10, -5, 6, 0.4, 2e5), "projection must be"),
    ],
)
def test_nonsense_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
