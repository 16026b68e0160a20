"""Plates with closed-form answers: thinness, layers, offsets, loads, yield and junctions."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from elements import Section, Shell, WarpingBeam, cylindrical_panel, flat_panel
from fem import InputError, Model
from materials import Bilinear, Elastic
from solvers import ArcLength, DisplacementControl, LoadControl, buckling, linear, modal, static

every_cell = pytest.mark.parametrize("cell", ["triangle", "quad", "quad8", "quad9"])
STEEL = Elastic(200_000)


def intervals(n, cell):
    return n // 2 if cell in ("quad8", "quad9") else n


def strip(cell, thickness, law, length=100.0, width=1.0, n=4, **options):
    model = Model()
    part = flat_panel(model, length, width, n, 1, cell)
    model.add(Shell(part, thickness, law, **options))
    model.fix(part.edge("u0"))
    return model, part


@every_cell
@pytest.mark.parametrize("thickness", [1e-1, 1e-2, 1e-4])
def test_a_distorted_plate_does_not_lock_in_shear(cell, thickness):
    def position(u, v):
        wobble = 0.04 * np.sin(2 * np.pi * u) * np.sin(np.pi * v)
        return u + wobble, v - wobble, 0

    model, n = Model(), intervals(24, cell)
    plate = model.surface(position, n, n, cell)
    model.add(Shell(plate, thickness, Elastic(10.92 / thickness**3)))
    model.fix([plate.edge("u0"), plate.edge("u1")], "ux", "uy", "uz", "rx")
    model.fix([plate.edge("v0"), plate.edge("v1")], "ux", "uy", "uz", "ry")
    model.pressure(plate, 1.0)
    mindlin = 0.00406235 + 0.0736714 * thickness**2 / 3.5
    assert linear(model).displacement(plate.at(0.5, 0.5), "uz") == pytest.approx(-mindlin, rel=0.01)


@every_cell
@pytest.mark.parametrize("thickness", [1e-2, 1e-4])
def test_a_curved_strip_does_not_lock_in_membrane(cell, thickness):
    model = Model()
    arch = cylindrical_panel(model, np.pi, 0.4, 1.0, intervals(32, cell), 1, cell, curved="length")
    model.add(Shell(arch, thickness, Elastic(12 / thickness**3, nu=0)))
    model.fix(arch.edge("u0"))
    model.line_load(arch.edge("u1"), fx=1.0)
    assert linear(model).displacement(arch.at(1, 0), "ux") == pytest.approx(np.pi / 2, rel=0.01)


@pytest.mark.parametrize("cell", ["quad", "quad8", "quad9"])
def test_one_row_of_cells_bends_in_its_plane(cell):
    model = Model()
    part = flat_panel(model, 1000, 100, 5, 1, cell)
    model.add(Shell(part, 10, STEEL))
    model.fix(part.edge("u0"), "ux", "uz", "rx", "ry")
    model.fix(part.at(0, 0), "uy")
    model.load([part.at(1, 0), part.at(1, 1)], fx=[1e4, -1e4])
    exact = 1e6 * 1000**2 / (2 * 200_000 * 10 * 100**3 / 12)
    assert linear(model).displacement(part.at(1, 0), "uy") == pytest.approx(exact, rel=2e-3)


@every_cell
def test_drilling_leaks_no_load(cell):
    model, part = strip(cell, 10, STEEL, 1000, 100, 10)
    model.line_load(part.edge("u1"), fy=10)
    result, root = linear(model), part.edge("u0")
    couple = sum(-model.coordinates[node, 1] * result.reaction(node, "fx") for node in root)
    assert result.reaction(root, "fy") == pytest.approx(-1000, rel=1e-9)
    assert couple + result.reaction(root, "mz") == pytest.approx(-1e6, rel=1e-9)


@every_cell
def test_unequal_layers_curl_towards_the_stiff_one(cell):
    model, part = strip(cell, [5, 5], [Elastic(100_000, nu=0), Elastic(200_000, nu=0)])
    model.line_load(part.edge("u1"), fx=100)
    result = linear(model)
    assert result.displacement(part.at(1, 0), "uz") == pytest.approx(0.4 / 11, rel=1e-8)
    np.testing.assert_allclose(result.field(part, "top_stress_x"), 200_000 * 4e-4 / 11)
    np.testing.assert_allclose(result.field(part, "bottom_stress_x"), 100_000 * 12e-4 / 11)


@every_cell
def test_a_soft_core_shears_as_a_sandwich(cell):
    face, core = Elastic(70_000, nu=0), Elastic(2.0, nu=0)
    model, part = strip(cell, [0.5, 20, 0.5], [face, core, face], 400, 20, 16)
    model.line_load(part.edge("u1"), fz=1)
    result = linear(model)
    exact = 400**3 / (3 * 70_000 * 0.5 * 20.5**2 / 2) + 400 / (1.0 * 20.5**2 / 20)
    assert result.displacement(part.at(1, 0), "uz") == pytest.approx(exact, rel=0.005)
    assert result.field(part, "Qx").mean() == pytest.approx(1.0, rel=1e-6)


@every_cell
def test_a_pull_beside_the_mid_surface_bends_it(cell):
    model, part = strip(cell, 10, Elastic(200_000, nu=0), offset=3.0)
    model.line_load(part.edge("u1"), fx=100)
    result = linear(model)
    assert result.displacement(part.at(1, 0), "uz") == pytest.approx(300 * 100**2 / 2 / (2e8 / 12))
    np.testing.assert_allclose(result.field(part, "Mx"), -300)


def test_thickness_varies_within_a_cell():
    model, part = strip("quad9", lambda x, y, z: 2 - x / 100, Elastic(1000, nu=0), n=3)
    model.line_load(part.edge("u1"), my=1e-3)
    assert linear(model).displacement(part.at(1, 0), "ry") == pytest.approx(4.5e-4, rel=2e-3)


@every_cell
def test_the_weight_of_an_offset_wall_has_its_moment(cell):
    model, part = strip(cell, 2.0, Elastic(1e6, density=3.0), offset=4.0)
    model.gravity((-1, 0, 0))
    result = linear(model)
    assert result.reaction(part.edge("u0"), "fx") == pytest.approx(600)
    assert result.reaction(part.edge("u0"), "my") == pytest.approx(2400)


@pytest.mark.parametrize(("follows", "k"), [(True, 3), (False, 4)])
def test_a_ring_buckles_earlier_under_following_pressure(follows, k):
    model = Model()
    ring = model.surface(
        lambda u, v: (100 * np.cos(np.pi * u / 2), 100 * np.sin(np.pi * u / 2), 10 * v), 8, 1
    )
    model.add(Shell(ring, 1.0, Elastic(12e6, nu=0)))
    model.fix(ring.edge("u0"), "uy", "rx", "rz")
    model.fix(ring.edge("u1"), "ux", "ry", "rz")
    model.fix(ring, "uz")
    model.pressure(ring, 1.0, follows=follows)
    assert buckling(model).factors[0] == pytest.approx(k, rel=2e-3)


@pytest.mark.parametrize(("points", "rule"), [(5, "simpson"), (15, "lobatto")])
def test_a_free_strip_reaches_its_plastic_moment(points, rule):
    model = Model()
    part = flat_panel(model, 100, 10, 1, 1)
    model.add(Shell(part, 10, Bilinear(200_000, 250), points=points, rule=rule))
    model.fix(part.edge("u0"), "ux", "ry")
    model.fix(part.at(0, 0.5), "uy", "uz", "rx")
    model.line_load(part.edge("u1"), my=250 * 10**2 / 4)
    model.tie(part.edge("u1"), "ry")
    result = static(model, DisplacementControl(part.at(1, 0.5), "ry", 0.5, 5), large=False)
    assert result.load_factors[-1] == pytest.approx(1.0, rel=0.012)
    np.testing.assert_allclose(result.field(part, "von_mises"), 250, rtol=1e-6)
    np.testing.assert_allclose(result.field(part, "plastic_strain"), 0.025 - 0.00125, rtol=0.01)


@every_cell
def test_rigid_edge_pulls_unloads_and_turns_free_of_stress(cell):
    model = Model()
    plate = flat_panel(model, 10, 10, 2, 2, cell)
    model.add(Shell(plate, 1, Elastic(210_000, nu=0)))
    master = model.node((-2, 5, 0))
    model.link(master, plate.edge("u0"))
    model.fix(master, "ux", "uy", "uz", "rx", "rz")
    model.prescribe(master, ry=np.pi / 2, case="turn")
    model.line_load(plate.edge("u1"), fx=1, case="pull")
    pulled = static(model, LoadControl([1, 0], 1), "pull")
    for result, step in ((linear(model, "pull"), 0), (pulled, 1)):
        assert result.displacement(plate.at(1, 1), "ux", step) == pytest.approx(1 / 21_000, 1e-4)
    turned = static(model, LoadControl(1, 4), "turn", start=pulled)
    assert turned.displacement(plate.at(1, 1), "uz") == pytest.approx(-12)
    assert turned.field(plate, "von_mises").max() < 1e-6


@every_cell
def test_a_strip_rolls_through_two_turns(cell):
    model, part = strip(cell, 0.1, Elastic(1.2e6, nu=0), 12, 1, intervals(64, cell))
    model.prescribe(part.edge("u1"), ry=-4 * np.pi)
    model.fix(part.edge("u1"), "rx", "rz")
    result = static(model, LoadControl(1, 16), record=[])
    assert result.displacement(part.at(1, 0), "ux") == pytest.approx(-12, rel=1e-3)
    assert result.reaction(part.edge("u0"), "my") == pytest.approx(100 * np.pi / 3, rel=0.03)


def test_a_beam_on_shared_nodes_acts_with_the_plate():
    model = Model()
    plate = flat_panel(model, 4000, 200, 16, 2, "quad")
    model.add(Shell(plate, 10, Elastic(200_000, nu=0)))
    rib = model.line((0, 100, 0), (4000, 100, 0), 16)
    section = Section.from_plates([(0, -105, 0, -5, 10)])
    model.add(WarpingBeam(rib, section, Elastic(200_000, nu=0), warping=False))
    model.fix(plate.edge("u0"))
    model.load(rib.end, fz=1000)
    inertia = 200 * 10**3 / 12 + 10 * 100**3 / 12 + 55**2 * 2000 / 3
    exact = 1000 * 4000**3 / (3 * 200_000 * inertia)
    assert linear(model).displacement(rib.end, "uz") == pytest.approx(exact, rel=0.01)


def test_mixed_cells_and_a_flipped_normal_bend_as_one():
    model = Model()
    points = [(x, y, 0) for x in (0, 40, 70, 100) for y in (0, 10)]
    cells = {"quad": [(0, 2, 3, 1), (4, 5, 7, 6)], "triangle": [(2, 4, 5), (2, 3, 5)]}
    part = model.mesh(points, cells)
    model.add(Shell(part, 1, Elastic(12_000, nu=0)))
    model.fix([0, 1])
    model.load([6, 7], my=5.0)
    assert linear(model).displacement(6, "ry") == pytest.approx(0.1)


def collapse(scale, turn, origin):
    """A welded panel in lengths of 1/``scale`` and forces of 1/``scale``."""
    model, axes = Model(), Rotation.from_rotvec(turn).as_matrix()
    panel = cylindrical_panel(
        model, 500 * scale, 600 * scale, 2000 * scale, 2, 2, origin=origin, axes=axes
    )
    law = Bilinear(205_000 / scale, 300 / scale, hardening=0.01)
    model.add(Shell(panel, 5 * scale, law, residual_stress=(-20 / scale, 0, 0)))
    model.fix(panel.edge("u0"))
    model.line_load(
        panel.edge("u1"), **dict(zip(("fx", "fy", "fz"), -axes[0] - axes[2] / 10, strict=True))
    )
    result = static(model, LoadControl(30, 4))
    return axes @ result.shape().translations[panel.at(1, 0)] / scale, result.field(panel, "Nx")


def test_units_and_placement_do_not_matter():
    plain, moved = (
        collapse(1.0, (0, 0, 0), (0, 0, 0)),
        collapse(1e-3, (1, -2, 0.5), (300, -900, 50)),
    )
    for first, second in zip(plain, moved, strict=True):
        np.testing.assert_allclose(first, second, atol=1e-6 * np.abs(first).max())


def test_newton_stays_quick_past_the_peak():
    model = Model()
    plate = flat_panel(model, 1000, 1000, 6, 6, "quad")
    model.add(Shell(plate, 16, Bilinear(205_000, 355)))
    model.add_imperfection(
        lambda x, y, z: (0, 0, 5 * np.sin(np.pi * x / 1e3) * np.sin(np.pi * y / 1e3))
    )
    model.fix([plate.edge(name) for name in ("u0", "u1", "v0", "v1")], "uz")
    model.fix(plate.edge("u0"), "ux", "uy")
    model.line_load(plate.edge("u1"), fx=-355 * 16)
    result = static(model, ArcLength(drop=0.15), line_search=False, tolerance=1e-11)
    assert np.median(result.iterations[result.peak_step :]) <= 5


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((0, STEEL), {}, "thickness must be positive"),
        ((lambda x, y, z: x - 0.5, STEEL), {}, "thickness must be positive, but is .* at"),
        (([1, 2, 1], [STEEL, STEEL]), {}, "3 thicknesses and 2 laws"),
        ((1, 200_000), {}, "must be a law"),
        ((1, STEEL), {"points": 4}, "odd"),
        ((1, STEEL), {"rule": "simson"}, "Did you mean 'simpson'"),
        ((1, STEEL), {"direction": (0, 0, 1)}, "Local x is undefined"),
        ((1, STEEL), {"residual_stress": (1, 2)}, "one stress, or the three"),
        ((1, Bilinear(200_000, 250)), {"residual_stress": 300}, "beyond the elastic range"),
    ],
)
def test_bad_input_is_refused(arguments, options, message):
    model = Model()
    part = flat_panel(model, 1, 1, 1, 1)
    model.fix(part)
    with pytest.raises(InputError, match=message):
        model.add(Shell(part, *arguments, **options))
        linear(model)


@pytest.mark.parametrize("corners", [(0, 1, 3, 2), (0, 1, 4, 3), (0, 1, 1, 0)])
def test_a_crossed_concave_or_empty_cell_is_refused(corners):
    model = Model()
    points = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0.2, 0.2, 0)]
    model.add(Shell(model.mesh(points, {"quad": [corners]}), 0.1, STEEL))
    with pytest.raises(InputError, match="concave or folds over"):
        linear(model)


def test_a_one_sided_wall_refuses_normals_that_disagree():
    model = Model()
    points = [(x, y, 0) for x in (0, 1, 2) for y in (0, 1)]
    part = model.mesh(points, {"quad": [(0, 2, 3, 1)], "triangle": [(2, 3, 5), (2, 5, 4)]})
    with pytest.raises(InputError, match="opposite normals"):
        Shell(part, 0.1, STEEL, offset=0.05)


@pytest.mark.parametrize("cell", ["quad", "quad9"])
def test_an_outstand_buckles_at_its_load_with_two_cells_across(cell):
    model = Model()
    plate = flat_panel(model, 1000, 100, 20, 2, cell)
    model.add(Shell(plate, 0.5, STEEL))
    model.fix([plate.edge("u0"), plate.edge("u1")], "uz", "rx")
    model.fix(plate.edge("v0"), "uz", "ry")
    model.fix(plate.edge("u0"), "ux")
    model.fix(plate.at(0, 0), "uy")
    model.line_load(plate.edge("u1"), fx=-(np.pi**2) * 200_000 * 0.5**3 / 10.92 / 100**2)
    assert buckling(model).factors[0] == pytest.approx(4.2 / np.pi**2 + 0.01, rel=0.005)


@pytest.mark.parametrize("cell", ["quad", "quad8", "quad9"])
def test_a_disc_with_a_collapsed_centre_bends_as_a_circular_plate(cell):
    model, n = Model(), intervals(16, cell)
    disc = model.surface(
        lambda u, v: (u * np.cos(2 * np.pi * v), u * np.sin(2 * np.pi * v), 0), n, 3 * n, cell
    )
    model.add(Shell(disc, 0.01, Elastic(10.92e6)))
    model.fix(disc.edge("u1"))
    model.pressure(disc, 64.0)
    assert linear(model).displacement(disc.at(0, 0), "uz") == pytest.approx(-1, rel=0.01)


@every_cell
@pytest.mark.parametrize("lumped", [False, True])
def test_a_plate_vibrates_at_its_first_frequency(cell, lumped):
    model, n = Model(), intervals(16, cell)
    plate = flat_panel(model, 1, 1, n, n, cell)
    model.add(Shell(plate, 1e-3, Elastic(10.92e9, density=1e3)))
    model.fix([plate.edge(name) for name in ("u0", "u1", "v0", "v1")], "ux", "uy", "uz")
    assert modal(model, lumped=lumped).frequencies[0] == pytest.approx(np.pi, rel=0.01)
