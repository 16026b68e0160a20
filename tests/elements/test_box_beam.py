import numpy as np
import pytest

from elements import BoxBeam, CurvedBeam, Section, Spring, shell_member
from fem import AnalysisWarning, InputError, Model, check_element
from materials import Bilinear, Elastic
from solvers import LoadControl, buckling, linear, modal, static

E, NU, DENSITY = 2e5, 0.3, 7.85e-9
STEEL = Elastic(E, NU, density=DENSITY)


def polygon(corners, t=6.0):
    return Section.from_plates([(*corners[k - 1], *corners[k], t) for k in range(len(corners))])


B, T = 600.0, 6.0
SQUARE = polygon([(-300, -300), (300, -300), (300, 300), (-300, 300)])
TRAPEZOID = polygon([(-200, -400), (200, -400), (350, 0), (-350, 0)])
PENTAGON = polygon([(-200, -400), (250, -400), (400, -100), (0, 100), (-350, 0)])
# Of the square: the warping constant, the frame, the plates' twisting, and ∫|V|² dA.
WARPING, FRAME = T * B**5 / 48, E * T**3 / ((1 - NU**2) * B)
TWISTING, SPREAD = E / 2.6 * 0.4 * B * T**3, T * B**3 * (1 / 4 + 17 / 140)


def girder(section=SQUARE, radius=None, span=6000.0, n=12, kind=BoxBeam, **options):
    model = Model()
    if radius:
        line = model.arc((0, radius, 0), (0, 0, 0), np.degrees(span / radius), n)
    else:
        line = model.line((0, 0, 0), (span, 0, 0), n)
    model.add(kind(line, section, STEEL, **options))
    for node in (line.start, line.end):
        model.fix(node, "uy", "uz", "rx", "distortion", axes=line.axes(node))
    model.fix(line.start, "ux")
    return model, line


def test_polygon_meets_the_element_contract():
    check_element(BoxBeam(Model().arc((0, 0, 0), (3000, 0, 0), 40, 2), PENTAGON, STEEL))


@pytest.mark.parametrize("section", [TRAPEZOID, PENTAGON, polygon([(0, 0), (400, 0), (100, 300)])])
def test_without_distortion_it_is_the_curved_beam(section):
    found = []
    for kind in (BoxBeam, CurvedBeam):
        model, line = girder(section, 8000, kind=kind)
        model.fix(line, *(dof for dof in (*model.elements[0].dofs, "distortion") if "dist" in dof))
        model.load(line.at(0.5), fz=-1e4, offset=100 * line.axes(line.at(0.5))[1])
        found.append(linear(model).shape().translations)
    assert np.allclose(*found, rtol=0, atol=1e-9)


def test_fixing_distortion_holds_every_mode():
    model, line = girder(PENTAGON)
    model.line_load(line, fz=-1.0, offset=(0, 400, -100))
    angles = linear(model).field(line, "distortion_2")
    assert angles[0, 0] == 0
    assert abs(angles[5, 1]) > 1e-5


def distortion_under(**load):
    model, line = girder()
    model.load(line.at(0.5), **load)
    return linear(model).displacement(line.at(0.5), "distortion")


def test_loads_bring_their_share():
    corner = distortion_under(fz=-1e3, offset=(0, 300, 300))
    assert corner > 0
    assert distortion_under(fz=-1e3, offset=(0, 300, -100)) == pytest.approx(corner)
    assert distortion_under(fz=-1e3, offset=(0, -300, 900)) == pytest.approx(-corner)
    assert distortion_under(fy=-1e3, offset=(0, 0, 300)) == pytest.approx(corner)
    # Halfway out on the flange, the frame's cubic gives 11/16 where the lever rule gives 1/2.
    assert distortion_under(fz=-1e3, offset=(0, 150, 300)) == pytest.approx(11 / 16 * corner)
    assert 0.3 < distortion_under(fz=-1e3, offset=(0, 150, 0)) / corner < 0.7
    for load in ({"fz": -1e3}, {"mx": 1e6}):
        assert abs(distortion_under(**load)) < 1e-9 * corner


def test_pull_on_a_corner_stresses_it_as_a_bimoment():
    model, line = girder()
    model.load(line.end, fx=1e3, offset=(0, 300, 300))
    stress = linear(model).field(line, "distortional_stress")[-1, 1]
    assert stress == pytest.approx(1e3 * (B**2 / 8) ** 2 / WARPING * np.array([1, -1, 1, -1]))


def test_corner_stresses_agree_with_the_fibres():
    model, line = girder(TRAPEZOID, 2e5, n=24)
    model.line_load(line, fz=-10.0, offset=(0, 300, 0))
    result, section = linear(model), model.elements[0].section
    corners = result.field(line, "corner_stress")[11].mean(axis=0)
    along = section.fibres.along_plates(corners[section.distortion.joints])
    fibres = result.field(line, "stress")[11, 1]
    assert np.abs(fibres - along).max() < 0.03 * np.abs(corners).max()


def test_weight_is_a_load_spread_over_the_plates():
    model, line = girder(PENTAGON)
    model.gravity((0, 0, -1e4), case="weight")
    coarse = PENTAGON.with_fibres(2).fibres
    for y, z, area in zip(coarse.y, coarse.z, coarse.area, strict=True):
        model.line_load(line, fz=-1e4 * DENSITY * area, offset=(0, y, z))
    weight, spread = (linear(model, case).field(line, "distortion") for case in model.cases)
    assert np.allclose(weight, spread, rtol=0, atol=1e-3 * np.abs(weight).max())


def test_elastic_diaphragm_takes_its_part():
    free = distortion_under(fz=-1e3, offset=(0, 300, 300))
    model, line = girder()
    model.load(line.at(0.5), fz=-1e3, offset=(0, 300, 300))
    model.add(Spring(line.at(0.5), "distortion", 1e3 * B / 4 / free))
    assert linear(model).displacement(line.at(0.5), "distortion") == pytest.approx(free / 2)


def test_distortional_buckling_and_vibration():
    wave = np.pi / 6000
    stiffness = E * WARPING * wave**4 + TWISTING * wave**2 + FRAME
    model, line = girder()
    model.fix(line, "uy", "uz", "ry", "rz", "rx")
    model.load(line.end, fx=-1.0)
    force = 4 * B * T * stiffness / (SPREAD * wave**2)
    assert buckling(model).factors[0] == pytest.approx(force, rel=2e-3)
    circular = np.sqrt(stiffness / (DENSITY * SPREAD))
    assert modal(model).frequencies[0] == pytest.approx(circular / (2 * np.pi), rel=2e-3)


def test_a_bowed_straight_box_distorts_as_the_arc_does():
    angles = []
    for radius in (None, 2e5):
        model, line = girder(TRAPEZOID, radius, classical=True)  # An imperfection has no R/ρ.
        if not radius:
            model.add_imperfection(lambda x, y, z: (0, x * (x - 6000) / 4e5, 0))
        model.line_load(line, fz=-10.0)
        angles.append(linear(model).displacement(line.at(0.5), "distortion"))
    assert angles[0] == pytest.approx(angles[1], rel=0.01)


def test_tapered_box_agrees_with_shells():
    def tapered(s):
        return polygon([(-300, -300 - 300 * s), (300, -300 - 300 * s), (300, 0), (-300, 0)])

    beam, line = girder(tapered, n=6)
    beam.load(line.at(0.5), fz=-1e3, offset=(0, 300, 0))
    shells = Model()
    axis = shells.line((0, 0, 0), (6000, 0, 0), 12)
    member = shell_member(shells, axis, tapered, STEEL, across=2, along=1, ties=())
    shells.fix([member.ring(0), member.ring(1)], "uy", "uz", "rx")
    shells.fix(member.plates[0].at(0, 0), "ux")
    low, far, high = (
        int(shells.nodes_at(3000, y, z)[0]) for y, z in ((300, -450), (-300, -450), (300, 0))
    )
    shells.load(high, fz=-1e3)
    moves = linear(shells).shape().translations
    angle = (moves[far, 2] - moves[low, 2]) / 600 + (moves[low, 1] - moves[high, 1]) / 450
    assert linear(beam).displacement(line.at(0.5), "distortion") == pytest.approx(angle, rel=0.03)


def test_yield_of_the_frame_is_reported():
    model = Model()
    line = model.line((0, 0, 0), (6000, 0, 0), 2)
    model.add(BoxBeam(line, SQUARE, Bilinear(E, 235, hardening=0.1)))
    model.fix(line.start, "ux", "uy", "uz", "rx", "ry", "rz")
    first_yield = 235 * T**2 / 6 / (FRAME / 4)
    model.prescribe(line, distortion=first_yield)
    static(model, LoadControl(0.99, steps=1), large=False)
    with pytest.warns(AnalysisWarning, match="bend across"):
        static(model, LoadControl(1.01, steps=1), large=False)


def test_skin_shows_the_distortion():
    model, line = girder()
    model.load(line.at(0.5), fz=-1.0)
    skin = linear(model).blocks[0].skin
    corner = np.all(np.abs(np.abs(skin.offsets[..., 1:]) - 300) < 1e-9, axis=-1)
    assert np.allclose(skin.shapes["distortion"][corner], skin.offsets[corner][:, [0, 2, 1]] * -0.5)


def test_bad_input_is_named():
    two_cells = [(0, 0, 2, 0, 0.1), (0, 1, 2, 1, 0.1), *((y, 0, y, 1, 0.1) for y in range(3))]
    circle = [(np.cos(a), np.sin(a)) for a in np.arange(16) * np.pi / 8]
    for section, message in (
        (Section.i_shape(400, 200, 8, 13), "has none"),
        (Section.from_plates(two_cells), "has 2"),
        (Section.from_constants(A=1, Iy=1, Iz=1, J=1), "needs plates"),
        (polygon(circle, 0.01), "up to 12 corners"),
    ):
        with pytest.raises(InputError, match=message):
            girder(section)
    model, line = girder()
    model.add(BoxBeam(model.line((9000, 0, 0), line.end, 2), SQUARE, STEEL))
    with pytest.raises(InputError, match="opposite directions"):
        linear(model)
