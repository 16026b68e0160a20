import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from elements import Section, Spring, Truss, WarpingBeam
from fem import AnalysisWarning, InputError, Model
from fem.fingerprint import fingerprint
from materials import Bilinear, Elastic
from solvers import DisplacementControl, LoadControl, buckling, linear, static

STEEL, I_SHAPE = Elastic(200_000.0, density=7.85e-9), Section.i_shape(300, 150, 7, 11)


def cantilever():
    model = Model()
    part = model.line((0, 0, 0), (2000, 0, 0), 4)
    model.add(WarpingBeam(part, I_SHAPE, STEEL))
    model.fix(part.start)
    return model, part


@given(st.floats(-6, 6), st.floats(0, 4))
def test_nodes_merge_at_any_scale_and_distance_from_the_origin(scale, distance):
    model, unit = Model(), 10.0**scale
    origin = unit * 10.0**distance * np.ones(3)
    first = model.line(origin, origin + unit * np.array([1, 0, 0]), 10)
    second = model.line(origin + unit * np.array([0.1 + 0.2, 0, 0]), origin + unit, 3)
    apart = model.line(origin, origin - unit, 1, merge=False)
    assert second.start == first.at(0.3)
    assert apart.start != first.start
    assert len(model.coordinates) == 11 + 3 + 2


def test_an_arc_runs_anticlockwise_and_a_full_circle_closes():
    model = Model()
    ring = model.arc((0, 0, 0), (5, 0, 0), 360, 8)
    assert ring.end == ring.start
    assert model.coordinates[ring.at(0.25)] == approx([0, 5, 0])
    assert ring.axes(ring.at(0.25)) == approx(np.diag([-1.0, -1.0, 1.0]))


def test_a_surface_has_edges_and_positions():
    model = Model()
    plate = model.surface(lambda u, v: (4 * u, 2 * v, 0), 2, 1)
    assert len(plate.nodes) == 15
    assert set(plate.edge("u1")) == set(model.nodes_at(x=4))
    assert model.coordinates[plate.at(0.25, 1)] == approx([1, 2, 0])


def test_cases_combine_with_multipliers():
    model, part = cantilever()
    model.gravity((0, 0, -9810), case="dead")
    model.load(part.end, fz=-100.0, case="live")
    weight = 7.85e-9 * 9810 * I_SHAPE.A * 2000
    result = linear(model, {"dead": 1.35, "live": 1.5})
    assert result.reaction(part.start, "fz") == approx(1.35 * weight + 150)
    sag = linear(model, "dead").displacement(part.end, "uz")
    assert sag == approx(-weight * 2000**3 / (8 * STEEL.E * I_SHAPE.Iy))


def test_an_analysis_leaves_the_model_as_it_was():
    model = Model()
    bar = model.add(Truss(model.line((0, 0, 0), (1, 0, 0)), 1.0, Bilinear(1000.0, 1.0, 0.1)))
    model.fix(bar.part.start)
    model.fix(bar.part.end, "uy", "uz")
    model.load(bar.part.end, fx=2.0)
    before = fingerprint(vars(bar), model.coordinates)
    first, second = (static(model).history(1, "ux") for _ in range(2))
    assert first.tolist() == second.tolist()
    assert fingerprint(vars(bar), model.coordinates) == before


@pytest.mark.parametrize("n", [2, 8])
@pytest.mark.parametrize("as_mode", [True, False])
def test_an_imperfection_is_free_of_stress_and_grows_as_theory_says(n, as_mode):
    model = Model()
    part = model.line((0, 0, 0), (6000, 0, 0), n)
    model.add(WarpingBeam(part, I_SHAPE, Elastic(200_000.0)))
    model.fix(part.start, "ux")
    model.fix([part.start, part.end], "uy", "uz", "rx")
    model.load(part.end, fx=-(np.pi**2) * 200_000 * I_SHAPE.Iz / 6000**2)
    sine = (
        buckling(model).shapes[0] if as_mode else lambda x, y, z: (0, np.sin(np.pi * x / 6000), 0)
    )
    model.add_imperfection(sine, amplitude=3.0)
    result = static(model, LoadControl(0.5))
    assert result.coordinates[part.at(0.5), 1] == approx(3.0)
    assert np.abs(result.field(part, "stress", step=0)).max() < 1e-9
    assert result.displacement(part.at(0.5), "uy") == approx(3.0, rel=0.02 if n == 2 else 0.002)


def load_on_missing_dof(model, part):
    bar = model.add(Truss(model.line(part.end, (3000, 0, 0)), 1.0, STEEL)).part
    model.fix(bar.end)
    model.load(bar.end, my=1.0)
    linear(model)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda m, p: m.line((0, 0, 0), (np.nan, 0, 0)), "end holds NaN"),
        (lambda m, p: m.load(p.end, fz=np.nan), "fz holds NaN"),
        (lambda m, p: m.line((1, 1, 1), (1, 1, 1)), "zero length"),
        (lambda m, p: m.line((0, 0, 0), (1, 0, 0), 0), "n must be a whole number"),
        (lambda m, p: Section.i_shape(300, 150, -7, 11), "web must be positive"),
        (lambda m, p: Section.from_plates([(0, 0, 1, 0, -1)]), "thickness of plate 0"),
        (lambda m, p: m.fix(p.end, "uw"), "Unknown DOF 'uw'"),
        (lambda m, p: m.add(Spring(p.end, "Uz", 1.0)), "Did you mean 'uz'"),
        (lambda m, p: m.load(p.end, uz=1.0), "Unknown load 'uz'"),
        (load_on_missing_dof, "my needs ry at node 5.*only ux, uy, uz"),
        (lambda m, p: WarpingBeam(p, I_SHAPE, STEEL, up=(1, 0, 0)), "lies along the member"),
        (lambda m, p: WarpingBeam(p, STEEL, I_SHAPE), "section must be a Section"),
        (lambda m, p: m.fix(99), "no node 99"),
        (lambda m, p: m.fix((0.0, 0.0, 0.0)), "whole-number ids"),
        (lambda m, p: m.load((3, 0, 0), fz=1.0), "looks like a point"),
        (lambda m, p: m.load(p.end, fz=1.0, offset=200), "global vector"),
        (lambda m, p: (m.fix(m.node((9, 9, 9))), linear(m)), "which no element uses"),
        (lambda m, p: linear(m, 2.0), "Name load cases"),
        (lambda m, p: linear(m, record=False), "list of fields"),
        (lambda m, p: m.nodes_at(x=[0, 500]), "x must be one number"),
        (lambda m, p: m.add_imperfection(lambda x, y, z: (0, 1 if x else 0, 0)), "np.where"),
        (lambda m, p: p.at(0.3), "nearest is at 0.25"),
        (lambda m, p: m.nodes_at(x=3.0), "No node lies at x = 3"),
        (lambda m, p: Model().add(WarpingBeam(p, I_SHAPE, STEEL)), "another model"),
        (lambda m, p: linear(m, "wind"), "Unknown load case 'wind'"),
        (lambda m, p: static(m), "no load for the load factor"),
        (lambda m, p: static(m, LoadControl), "control must be"),
        (lambda m, p: linear(Model()), "no elements"),
        (lambda m, p: DisplacementControl(p, "uz", 1.0), "One node is needed"),
    ],
)
def test_a_mistake_is_named(mistake, message):
    with pytest.raises(InputError, match=message):
        mistake(*cantilever())


@pytest.mark.parametrize(
    ("oversight", "message"),
    [
        (lambda m: WarpingBeam(m.line((500, 0, 0), (0, 0, 0)), I_SHAPE, STEEL), "same cell"),
        (lambda m: Truss(m.line((700, 0, 0), (700, 0, 900)), 1.0, STEEL), "not joined"),
        (lambda m: Spring(m.node((500, 0, 150)), "uy", 1.0), "holds nothing"),
    ],
)
def test_a_likely_oversight_gets_a_warning(oversight, message):
    model, _ = cantilever()
    element = model.add(oversight(model))
    if isinstance(element, Truss):
        model.fix(element.part)
    with pytest.warns(AnalysisWarning, match=message):
        linear(model)


def test_a_list_of_dofs_is_refused_with_the_way_to_pass_it():
    model = Model()
    with pytest.raises(InputError, match="Unpack a list"):
        model.fix(model.node((0, 0, 0)), ["uy", "uz"])
