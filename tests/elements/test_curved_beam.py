import numpy as np
import pytest

from elements import BoxBeam, CurvedBeam, Section, WarpingBeam
from fem import AnalysisWarning, InputError, Model, check_element
from materials import Bilinear, Elastic
from solvers import DisplacementControl, LoadControl, buckling, linear, modal, static

E, G = 2e5, 2e5 / 2.6
STEEL = Elastic(E, density=7.85e-9)
ODD = Section.j_shape(400, 200, 8, 13).about((30, 120))
BOX = Section.from_plates(
    [
        (-300, 0, 250, 0, 9),
        (-100, -300, 120, -300, 8),
        (-100, -300, -160, 0, 6),
        (120, -300, 150, 0, 7),
    ]
)
ROUND = Section.from_constants(A=1e3, Iy=2e5, Iz=1e5, J=3e5)
MOTIONS = ("ux", "uy", "uz", "rx", "ry", "rz")


def cantilever(
    section=ODD, radius=3000.0, degrees=60.0, n=6, kind=CurvedBeam, law=STEEL, **options
):
    model = Model()
    arc = model.arc((0, radius, 0), (0, 0, 0), degrees, n)
    model.add(kind(arc, section, law, **options))
    model.fix(arc.start)
    return model, arc


def tip(result, part):
    return np.array([result.displacement(part.end, dof) for dof in MOTIONS])


def tapered(s):
    return Section.i_shape(300 + 200 * s, 200, 8, 13, 150).about((0, 150))


@pytest.mark.parametrize(
    ("kind", "section"),
    [(CurvedBeam, ODD), (CurvedBeam, tapered), (CurvedBeam, ROUND), (BoxBeam, BOX)],
)
def test_meets_the_element_contract(kind, section):
    model = Model()
    arc = model.arc((0, 0, 0), (2000, -1000, 0), 70, 2, normal=(0.1, 0.2, 1))
    check_element(kind(arc, section, STEEL))


@pytest.mark.parametrize("slenderness", [20, 1000])
def test_quarter_ring_does_not_lock(slenderness):
    model, arc = cantilever(ROUND, R := 10.0 * slenderness, 90, n=2)
    model.load(arc.end, fx=1.0, fz=1.0)
    moves = tip(linear(model), arc)
    assert moves[0] == pytest.approx(np.pi * R / 4 * (R**2 / 1e5 + 1 / 1e3) / E, rel=1e-3)
    across = R**3 * (np.pi / 4 / (E * 2e5) + (3 * np.pi / 4 - 2) / (G * 3e5))
    assert moves[2] == pytest.approx(across, rel=1e-3)


def test_sharp_bend_has_winklers_stress():
    R, width, t = 150.0, 200.0, 4.0
    bar = Section.from_plates([(-width / 2, 0, width / 2, 0, t)]).with_fibres(48)
    model, arc = cantilever(bar, R, 90, n=2)
    model.load(arc.end, mz=1e6)
    neutral, rho = width / np.log((R + width / 2) / (R - width / 2)), R - bar.fibres.y
    exact = 1e6 * (rho - neutral) / (width * t * (R - neutral) * rho)
    assert np.allclose(linear(model).field(arc, "stress"), exact, rtol=0, atol=1e-4 * exact.max())


@pytest.mark.parametrize("section", [ODD, tapered])
def test_tends_to_the_straight_beam(section):
    found = []
    for kind in (CurvedBeam, WarpingBeam):
        model, arc = cantilever(section, 1e11, np.degrees(4000 / 1e11), kind=kind)
        model.load(arc.end, fx=-2e3, fy=100, fz=-1e3, offset=(0, 20, 50))
        model.line_load(arc, fy=0.1, fz=-0.3, offset=(0, -40, 10))
        model.gravity((0, 1000, -9810), case="weight")
        found.append(
            [
                tip(linear(model, "default"), arc),
                buckling(model, 2, "default").factors,
                modal(model, 3).frequencies,
                tip(linear(model, "weight"), arc),
            ]
        )
    for curved, straight, allowed in zip(*found, (1e-4, 2e-3, 2e-3, 5e-3), strict=True):
        assert curved == pytest.approx(straight, rel=allowed)


def test_imperfect_straight_beam_collapses_as_warping_beam_does():
    peaks = []
    for kind in (CurvedBeam, WarpingBeam):
        model = Model()
        line = model.line((0, 0, 0), (5000, 0, 0), 12)
        section = Section.i_shape(400, 200, 8, 13).with_residual_stress("rolled", 70)
        model.add(kind(line, section, Bilinear(E, 235)))
        model.fix([line.start, line.end], "uy", "uz", "rx")
        model.fix(line.start, "ux")
        model.load(line.at(0.5), fz=-1e3, offset=(0, 0, 200))
        model.add_imperfection(buckling(model).shapes[0], 5.0)
        control = DisplacementControl(line.at(0.5), "uz", -25, steps=25)
        peaks.append(static(model, control).peak_load_factor)
    assert peaks[0] == pytest.approx(peaks[1], rel=3e-3)


def test_imperfection_acts_as_the_shape_that_it_describes():
    def tip_of(radius, imperfection=None):
        model, arc = cantilever(ODD, radius, n=8)
        if imperfection:
            model.add_imperfection(imperfection)
        model.load(arc.end, fx=1e3, fz=300)
        return tip(linear(model), arc)

    perfect, exact = tip_of(3000), tip_of(3030)
    grown = tip_of(3000, lambda x, y, z: (0.01 * x, 0.01 * y, 0))
    # The section's R/ρ stays as drawn, which leaves a hundredth of the change.
    assert np.abs(grown[:3] - exact[:3]).max() < 0.02 * np.abs(perfect[:3] - exact[:3]).max()


def test_45_degree_bend_at_large_displacement():
    square = Section.from_constants(A=1, Iy=1 / 12, Iz=1 / 12, J=1 / 6)
    model, arc = cantilever(square, 100, 45, n=16, law=Elastic(1e7, nu=0))
    model.load(arc.end, fz=600)
    assert tip(static(model, LoadControl(steps=6)), arc)[:3] == pytest.approx(
        [-23.56, -13.60, 53.48], rel=2e-3
    )


def test_end_moment_unrolls_a_half_ring():
    model, arc = cantilever(ROUND, 1000, 180, n=8)
    model.load(arc.end, mz=-E * 1e5 / 1000)
    moves = tip(static(model, LoadControl(steps=8)), arc)
    assert moves[:2] == pytest.approx([1000 * np.pi, -2000], rel=2e-3)


def test_ring_frequencies():
    model, R = Model(), 2000.0
    ring = model.arc((0, 0, 0), (R, 0, 0), 90, 6)
    model.add(CurvedBeam(ring, ROUND, STEEL))
    for node in (ring.start, ring.end):
        model.fix(node, "ux", "ry", "rz", axes=ring.axes(node))
    model.fix(ring.at(0.5), "uz")
    scale = 36 * E / (7.85e-9 * 1e3 * R**4)
    exact = np.sqrt([scale * 1e5 / 5, scale * 2e5 / (4 + E * 2e5 / (G * 3e5))]) / (2 * np.pi)
    assert modal(model, 2).frequencies == pytest.approx(exact, rel=1e-3)


def test_line_load_and_weight_are_in_equilibrium():
    model, arc = cantilever(ODD, R := 3000.0, 90, n=3)
    model.line_load(arc, fz=-2.0, mx=5.0, offset=(10, 0, 30))
    model.gravity((0, 0, -1e4), case="weight")
    result, length = linear(model, "default"), np.pi * R / 2
    assert result.reaction(arc.start, "fz") == pytest.approx(2 * length)
    assert result.reaction(arc.start, "my") == pytest.approx(-2 * (R**2 + 10 * length))
    assert result.reaction(arc.start, "mx") == pytest.approx(2 * R * (length - R) - 5 * length)
    assert np.abs(result.member_force(arc, arc.end, "My")) < 1e-3
    volume = ODD.A * np.pi / 2 * (R - ODD.centroid[0])
    assert linear(model, "weight").reaction(arc.start, "fz") == pytest.approx(7.85e-5 * volume)


def test_offset_in_the_section_follows_the_arc():
    model, arc = cantilever(ROUND, R := 3000.0, 90, n=6)
    model.line_load(arc, fz=-1.0, offset=(200, 50))
    model.line_load(arc, fz=-2.0, offset=(-400, 0))
    assert linear(model).reaction(arc.start, "my") == pytest.approx(-R * (3 * R - 200 + 800))
    with pytest.raises(InputError, match="Add the beam first"):
        model.line_load(model.line((0, 0, 9), (1, 0, 9)), fz=-1.0, offset=(1, 0))


def test_plastic_hinge_in_a_curved_cantilever():
    section = Section.i_shape(200, 400, 10, 12)
    model, arc = cantilever(section, 4000, 90, n=24, law=Bilinear(E, 235))
    model.load(arc.end, fy=1.0)
    result = static(model, DisplacementControl(arc.end, "uy", 500, steps=10), large=False)
    assert result.peak_load_factor == pytest.approx(
        section.plastic_moments(235)[1] / 4000, rel=0.02
    )


def s_curve(kind, n, section):
    model = Model()
    first = model.arc((0, 8000, 0), (0, 0, 0), 30, n)
    centre = model.coordinates[first.end] - 5000 * first.axes(first.end)[1]
    second = model.arc(centre, first.end, -50, n)
    for part in (first, second):
        model.add(kind(part, section, STEEL))
        model.fix(part.end, "uz")
    model.fix(first.start)
    for node in {*first, *second} if kind is WarpingBeam else ():
        model.tie(node, "warp")
    model.load(second.at(0.5), fz=-1e3, fy=100)
    return linear(model).shape().translations[second.at(0.5)]


def test_s_curve_agrees_with_a_fine_polygon():
    section = Section.i_shape(400, 200, 8, 13, 120).about((0, 200))
    assert s_curve(CurvedBeam, 8, section) == pytest.approx(s_curve(WarpingBeam, 64, section), 0.01)


@pytest.mark.parametrize(("kind", "plates"), [(CurvedBeam, ODD), (BoxBeam, BOX)])
def test_units_and_orientation_do_not_matter(kind, plates):
    def run(scale, turn):
        rows = [[scale * v for v in (*p.start, *p.end, p.thickness)] for p in plates.plates]
        model, (x, y, z) = Model(), turn
        arc = model.arc(3000 * scale * y + 7 * scale, np.full(3, 7 * scale), 60, 4, normal=z)
        model.add(kind(arc, Section.from_plates(rows), Elastic(E / scale**2), up=z))
        model.fix(arc.start)
        fx, fy, fz = 3e3 * (x - z)
        model.load(arc.end, fx=fx, fy=fy, fz=fz, offset=150 * scale * y)
        return turn @ tip(static(model, LoadControl(steps=3)), arc)[:3] / scale

    turn = np.array([[2, 3, 6], [3, -6, 2], [6, 2, -3]]) / 7
    assert run(1e-3, turn) == pytest.approx(run(1.0, np.eye(3)), rel=1e-6)


@pytest.mark.parametrize("constants", [False, True])
def test_paper_option_converges_to_the_default(constants):
    names = "A", "Iy", "Iz", "Iyz", "J", "Iw"
    # Thin, since warping about another pole is the same only on the plates' centre lines.
    section = Section.j_shape(400, 200, 0.8, 1.3)
    if constants:
        values = {name: getattr(section, name) for name in names}
        section = Section.from_constants(**values, shear_center=section.shear_center)
    section = section.about((30, 120))
    found = []
    for interpolation, n in (("strain", 12), ("paper", 200)):
        model, arc = cantilever(
            section, 3e4 if constants else 3e3, 20, n, interpolation=interpolation
        )
        model.line_load(arc, fz=-1.0)
        moves, axes = tip(linear(model), arc), arc.axes(arc.end)
        found.append([*axes[1:] @ moves[:3], axes[0] @ moves[3:]])
    assert found[1] == pytest.approx(found[0], rel=0.02 if constants else 0.001)


def test_bad_input_is_named():
    model, arc = cantilever(interpolation="paper")
    model.load(arc.end, fx=-1.0)
    for analysis in (static, buckling):
        with pytest.raises(InputError, match="no rigid-body motions"):
            analysis(model)
    with pytest.raises(InputError, match="interpolation"):
        cantilever(interpolation="cubic")
    with pytest.raises(InputError, match="reaches the centre"), pytest.warns(AnalysisWarning):
        linear(cantilever(radius=3.0)[0])
    with pytest.raises(InputError, match="would flip"):
        linear(cantilever(degrees=140, n=4, up=(0, 1, 0))[0])
