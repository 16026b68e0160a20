"""Elements that leave out their tangent or their stress stiffness, against ones that do not."""

import numpy as np
import pytest

from elements import Section, Shell, Truss, WarpingBeam
from fem import Element, InputError, MechanismError, Model, check_element
from materials import Bilinear, Elastic
from solvers import ArcLength, LoadControl, buckling, linear, static

STEEL, I_SHAPE = Elastic(2e5), Section.i_shape(400, 200, 8, 13)


def bare(kind, tangent=True):
    """``kind`` without its stress stiffness, and perhaps without its tangent."""

    class Bare(kind):
        geometric_stiffness = Element.geometric_stiffness

        def respond(self, u, large):
            answer = super().respond(u, large)
            return answer if tangent else answer[0]

    return Bare


def girder(kind, section=I_SHAPE, cells=6):
    model = Model()
    line = model.line((0, 0, 0), (6000, 0, 0), cells)
    model.add(kind(line, section, STEEL))
    model.fix(line.start, "ux", "uy", "uz", "rx")
    model.fix(line.end, "uy", "uz", "rx")
    model.load(line.at(0.5), fz=-1000, offset=(0, 0, 200))
    model.load(line.end, fx=-1000)
    return model


def welded_plate(kind):
    model = Model()
    plate = model.surface(lambda u, v: (600 * u, 500 * v, 0), 3, 3, "quad")
    model.add(kind(plate, 6, STEEL, residual_stress=lambda x, y, z: 20 * np.cos(y * np.pi / 250)))
    model.fix([plate.edge(name) for name in ("u0", "u1", "v0", "v1")], "uz")
    model.fix(plate.edge("u0"), "ux")
    model.fix(plate.at(0, 0), "uy")
    model.line_load(plate.edge("u1"), fx=-1.0)
    return model


@pytest.mark.parametrize("tangent", [True, False])
def test_the_derived_stress_stiffness_of_a_beam_gives_its_own_factors(tangent):
    expected = buckling(girder(WarpingBeam), modes=2).factors
    found = buckling(girder(bare(WarpingBeam, tangent)), modes=2).factors
    assert found == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("tangent", [True, False])
@pytest.mark.parametrize("Iz", [1.7e7, 1.5e8])
def test_a_beam_without_points_buckles_as_if_it_had_not_sagged(tangent, Iz):
    section = Section.from_constants(A=8000, Iy=2.3e8, Iz=Iz, J=3.6e5, Iw=6.5e11)
    expected = buckling(girder(WarpingBeam, section, 16)).factors
    found = buckling(girder(bare(WarpingBeam, tangent), section, 16)).factors
    assert found == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("tangent", [True, False])
def test_forces_that_bypass_the_points_bring_an_error_like_the_strain_at_buckling(tangent):
    expected = buckling(welded_plate(Shell), modes=2).factors  # Its transverse shear does.
    found = buckling(welded_plate(bare(Shell, tangent)), modes=2).factors
    assert (np.abs(found / expected - 1) < 2 * expected / (6 * STEEL.E)).all()


class Bar(Element):
    """The least that an element can be: no law, no tangent. It has Green's strain."""

    dofs = ("ux", "uz")

    def setup(self, site):
        self.chord = np.diff(site.coordinates, axis=1)[:, 0, ::2]

    def respond(self, u, large):
        change = u[:, 2:] - u[:, :2]
        square = np.sum(self.chord**2, axis=1, keepdims=True)
        strain = np.sum(change * (self.chord + large * change / 2), axis=1, keepdims=True) / square
        pull = 1e7 * strain * (self.chord + large * change) / np.sqrt(square)
        return np.hstack([-pull, pull]), None


class Strut(Element):
    """A plane beam along x with the strain u′ + w′²/2, which holds for moderate rotations only."""

    dofs = ("ux", "uz", "ry")

    def setup(self, site):
        self.length = np.diff(site.coordinates, axis=1)[:, 0, 0]

    def respond(self, u, large):
        L = self.length
        slope = (u[:, 4] - u[:, 1]) / L
        N = 1e9 * ((u[:, 3] - u[:, 0]) / L + large * slope**2 / 2)
        first, second = 1e12 / L * (np.array([[4, 2], [2, 4]]) @ (u[:, 2::3].T + slope))
        shear = (first + second) / L + large * N * slope
        return np.column_stack([-N, -shear, first, N, shear, second]), None


def test_an_element_for_moderate_rotations_buckles_at_eulers_load():
    model = Model()
    line = model.add(Strut(model.line((0, 0, 0), (3000, 0, 0), 40))).part
    model.fix(line.start)
    model.load(line.end, fx=-1.0, fz=0.1)
    assert buckling(model).factors[0] == pytest.approx(np.pi**2 * 1e12 / 6000**2, rel=1e-3)


def two_bars(make, rise):
    model = Model()
    apex = model.node((0, 0, rise))
    for side in (-1000, 1000):
        model.fix(model.add(make(model.line((side, 0, 0), apex))).part.start)
    model.load(apex, fz=-1.0)
    return model, apex


def test_an_element_without_laws_buckles_at_the_factor_of_its_stress_stiffness():
    # Sway of a steep pair: 2·(EA/l)·cos²α = 2·N/l·(sin²α + 3·cos²α), with P = 2·N·sin α.
    model, _ = two_bars(Bar, 50000)
    sine = 50 / np.hypot(1, 50)
    expected = 2e7 * sine * (1 - sine**2) / (3 - 2 * sine**2)
    assert buckling(model).factors[0] == pytest.approx(expected, rel=1e-5)


def test_an_element_without_a_tangent_snaps_through_at_the_exact_load():
    model, apex = two_bars(Bar, 100)
    result = static(model, ArcLength(until=(apex, "uz", -120)))
    exact = 2 / 27**0.5 * 1e7 * (100 / np.hypot(1000, 100)) ** 3
    assert result.load_factors.max() == pytest.approx(exact, rel=1e-3)


class Membrane(Element):
    """A triangle of constant Green strain in the x-y plane, which scales its stress in place."""

    dofs, cell_types = ("ux", "uy"), ("triangle",)

    def setup(self, site):
        corners = np.insert(site.coordinates[:, :, :2], 0, 1.0, axis=2)
        self.slopes, self.volume = np.linalg.inv(corners)[:, 1:], 5 * np.linalg.det(corners)
        self.points = site.points(Bilinear(2e5, 400, 0.01, nu=0.0), "plane_stress")

    def respond(self, u, large):
        H = (self.slopes @ u.reshape(-1, 3, 2)).mT
        twice = H + H.mT + large * H.mT @ H
        stress, _ = self.points.update(twice[:, [0, 1, 0], [0, 1, 1]] * [0.5, 0.5, 1])
        stress *= self.volume[:, None]
        pulls = (np.eye(2) + large * H) @ stress[:, [[0, 2], [2, 1]]] @ self.slopes
        return pulls.mT.reshape(u.shape), None


def test_a_surface_element_passes_its_checks_and_reports_its_true_stress():
    model = Model()
    plate = model.surface(lambda u, v: (300 * u, 100 * v, 0), 3, 2, "triangle")
    assert "large rotation" in check_element(model.add(Membrane(plate))).passed.popitem()[1]
    model.fix(plate.edge("u0"))
    model.line_load(plate.edge("u1"), fx=10 * 350.0)
    assert linear(model).field(0, "stress_x") == pytest.approx(350.0)


def test_differences_do_not_hide_a_mechanism():
    model = Model()
    line = model.line((0, 0, 0), (700, 400, 300))
    model.add(bare(Truss, tangent=False)(line, 100, Bilinear(2e5, 400)))
    model.fix(line.start)
    model.fix(line.end, "uy")
    model.load(line.end, fx=7.0, fz=3.0)
    with pytest.raises(MechanismError):
        static(model, LoadControl())


@pytest.mark.parametrize(
    ("respond", "words"),
    [
        (lambda self, u, large: None, "gave NoneType for the forces"),
        (lambda self, u, large: (u[0], None), r"gave shape \(6,\) for the forces"),
        (lambda self, u, large: (u, np.eye(6)), r"one for each cell, of shape \(2, 6, 6\)"),
        (lambda self, u, large: self._points.update(u), r"need strains of shape \(2,\)"),
    ],
)
def test_a_misshapen_answer_is_explained(respond, words):
    model = Model()
    model.add(
        type("Mine", (Truss,), {"respond": respond})(model.line((0, 0, 0), (1, 0, 0), 2), 1, STEEL)
    )
    model.fix(0)
    with pytest.raises(InputError, match=words):
        linear(model)
