import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from elements import Section
from fem import InputError


def polygon(corners, t):
    return [(*corners[k - 1], *corners[k], t) for k in range(len(corners))]


def rectangle(b, h, flange, web):
    flanges = [(-b / 2, z, b / 2, z, flange) for z in (-h / 2, h / 2)]
    return flanges + [(y, -h / 2, y, h / 2, web) for y in (-b / 2, b / 2)]


def own_twist(section):
    return sum(plate.length * plate.thickness**3 / 3 for plate in section.plates)


def test_rectangle_has_bredts_and_vlasovs_constants():
    b, h, tf, tw = 400, 200, 10, 6
    section = Section.from_plates(rectangle(b, h, tf, tw))
    assert section.J - own_twist(section) == pytest.approx(2 * (b * h) ** 2 / (b / tf + h / tw))
    unequal = (b * tw - h * tf) / (b * tw + h * tf)
    assert section.Iw == pytest.approx((b * h * unequal) ** 2 * (b * tf + h * tw) / 24)


def test_two_cells_share_the_torque():
    plates = [(0, z, 500, z, 8) for z in (0, 200)] + [(y, 0, y, 200, 5) for y in (0, 150, 500)]
    section, areas = Section.from_plates(plates), np.array([150, 350]) * 200
    flexibility = np.diag(2 * np.array([150, 350]) / 8 + 80) - 40 * (1 - np.eye(2))
    closed = 4 * areas @ np.linalg.solve(flexibility, areas)
    assert section.J - own_twist(section) == pytest.approx(closed)


def test_overhangs_leave_the_cell_its_torsion_and_frame():
    cell = rectangle(400, 200, 10, 6)
    wings = [(200, 100, 350, 100, 10), (-350, 100, -200, 100, 10)]
    bare, decked = Section.from_plates(cell), Section.from_plates(cell + wings)
    assert decked.J - own_twist(decked) == pytest.approx(bare.J - own_twist(bare))
    assert decked.distortion.frame_stiffness == pytest.approx(bare.distortion.frame_stiffness)
    assert not decked.distortion.moments[4:].any()
    # Warping stays linear along the deck, out to its tips.
    (y, z), warping = decked.distortion.points.T, decked.distortion.warping[:, 0]
    assert warping[z > 0] == pytest.approx(y[z > 0] * warping[2] / 200)


def test_curved_constants_of_an_i_section():
    R, b, h, tf, tw = 500.0, 300.0, 400.0, 2.0, 1.0
    plates = [(-b / 2, z, b / 2, z, tf) for z in (-h / 2, h / 2)] + [(0, -h / 2, 0, h / 2, tw)]
    curved = Section.from_plates(plates).curved(R)
    flanges = 2 * tf * R * np.log((R + b / 2) / (R - b / 2))
    first = R * (flanges - 2 * b * tf)
    found = curved.A, curved.Sz, curved.Iz, curved.Iw, abs(curved.Iwz)
    exact = flanges + h * tw, first, R * first, R * first * h**2 / 4, first * h**2 / 4
    assert found == pytest.approx(exact, rel=1e-4)
    assert curved.neutral_point[0] == pytest.approx(R - R * (2 * b * tf + h * tw) / curved.A)
    assert Section.from_plates(plates).curved(-R).Sz == pytest.approx(-curved.Sz)


def test_curved_cell_has_a_shear_flow_that_falls_with_the_radius_squared():
    R, b, h, t = 500.0, 400.0, 200.0, 0.1
    inner, outer = R - b / 2, R + b / 2
    area = R**3 * h * (1 / inner**2 - 1 / outer**2) / 2
    give = R**3 * (h / inner**3 + h / outer**3 + 1 / inner**2 - 1 / outer**2) / t
    J = Section.from_plates(rectangle(b, h, t, t)).curved(R).J
    assert pytest.approx(4 * area**2 / give, rel=1e-3) == J


def test_curved_constants_tend_to_the_straight_ones():
    section = Section.channel(300, 100, 6, 10)
    section = section.about(section.shear_center)
    curved = section.curved(1e12)
    assert (curved.A, curved.J, curved.Iw) == pytest.approx((section.A, section.J, section.Iw))
    assert curved.shear_center == pytest.approx((0, 0), abs=1e-6)
    with pytest.raises(InputError, match="zero"):
        section.curved(0)


def test_trapezoid_has_the_closed_form_modes():
    BU, BL, H, tU, tL, tW = 3600, 2400, 2400, 180, 150, 200
    webs = [(side * BL / 2, 0, side * BU / 2, H, tW) for side in (1, -1)]
    modes = Section.from_plates(
        [(-BU / 2, H, BU / 2, H, tU), (BL / 2, 0, -BL / 2, 0, tL), *webs]
    ).distortion
    c = np.hypot(H, (BU - BL) / 2)
    beta = (tU * BU**2 + tW * c * (2 * BU + BL)) / (tL * BL**2 + tW * c * (2 * BL + BU))
    top = H * BU * BL**2 / (2 * (BU + BL) * (BL + beta * BU))
    assert modes.warping[:, 0] == pytest.approx(top * np.array([-beta, beta, -1, 1]))
    constant = top**2 / 3 * (BU * tU + beta**2 * BL * tL + 2 * c * tW * (1 - beta + beta**2))
    assert modes.warping_constant[0, 0] == pytest.approx(constant)
    aU, aL, aW = 2 * BU / tU**3, 2 * BL / tL**3, 2 * c / tW**3
    low, high = np.linalg.solve([[aL + 2 * aW, -aW], [-aW, aU + 2 * aW]], [1, BL / BU])
    assert modes.moments[:, 0] == pytest.approx([low, -low, high, -high])
    assert modes.frame_stiffness[0, 0] == pytest.approx(2 * (low + high * BL / BU))


@given(st.lists(st.floats(0.0, 0.5), min_size=3, max_size=9), st.booleans())
def test_any_polygon_has_its_modes(shifts, clockwise):
    count = len(shifts)
    angles = 2 * np.pi * (np.arange(count) + np.array(shifts)) / count * (-1 if clockwise else 1)
    section = Section.from_plates(
        polygon(np.column_stack([2 * np.cos(angles), np.sin(angles)]), 0.01)
    )
    modes = section.distortion
    assert modes.count == count - 3
    walls = np.roll(modes.points, -1, axis=0) - modes.points
    for k in range(modes.count):
        moves = modes.displacements[..., k] @ [1, 1j]
        change = (np.roll(moves, -1) - moves) / (walls @ [1, 1j])
        assert np.allclose(change.real, 0, atol=1e-8)
        opening = np.roll(change.imag, 1) - change.imag
        assert np.allclose(opening[: modes.count], np.eye(modes.count)[k], atol=1e-8)
        assert opening @ modes.moments == pytest.approx(
            modes.frame_stiffness[k], rel=1e-6, abs=1e-14
        )
        fibres = section.fibres
        warping = fibres.along_plates(modes.warping[modes.joints, k])
        assert np.allclose(
            np.array([1 + 0 * warping, fibres.y, fibres.z]) * fibres.area @ warping, 0
        )


def test_a_rib_or_a_step_in_a_wall_is_no_corner():
    plates = [*rectangle(400, 200, 10, 6), (50, -100, 50, -60, 6)]
    modes = Section.from_plates(plates).distortion
    assert modes.count == 1
    assert modes.frame_stiffness[0, 0] == pytest.approx(2 / (400 / 10**3 + 200 / 6**3))
