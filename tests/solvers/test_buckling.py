import numpy as np
import pytest
from pytest import approx

from elements import Section, Spring, Truss, WarpingBeam
from fem import AnalysisWarning, InputError, Model
from materials import Elastic
from solvers import buckling

E = 210_000.0
SQUARE = Section.from_constants(A=1e4, Iy=1e8 / 12, Iz=1e8 / 12, J=1.406e7)
EULER = np.pi**2 * E * SQUARE.Iy / (4 * 3000**2)


def cantilever(model, n, y=0.0, section=SQUARE):
    part = model.line((0, y, 0), (3000, y, 0), n)
    model.add(WarpingBeam(part, section, Elastic(E)))
    model.fix(part.start)
    return part


@pytest.mark.parametrize("n", [8, 80])
@pytest.mark.parametrize("load", [1e-9, 1.0, 980665.0, 1e9])
def test_the_lowest_modes_do_not_depend_on_the_reference_load(n, load):
    model = Model()
    model.load(cantilever(model, n).end, fx=-load)
    assert load * buckling(model, modes=3).factors == approx([479772, 479772, 9 * 479772], rel=3e-4)


def test_many_equal_modes_are_all_found():
    model = Model()
    for k in range(5):
        model.load(cantilever(model, 12, y=500.0 * k).end, fx=-EULER)
    assert buckling(model, modes=11).factors == approx([1] * 10 + [9], rel=1e-4)


def test_a_weak_compression_is_found_beside_a_strong_tension():
    model = Model()
    model.load(cantilever(model, 60).end, fx=1e5 * EULER)
    model.load(cantilever(model, 60, y=500.0).end, fx=-EULER)
    assert buckling(model).factors == approx([1], rel=1e-5)


@pytest.mark.parametrize("n", [4, 60])
def test_tension_alone_is_refused(n):
    model = Model()
    model.load(cantilever(model, n).end, fx=1.0)
    with pytest.raises(InputError, match="No positive multiple"):
        buckling(model)


def test_held_loads_are_not_scaled():
    model = Model()
    tip = cantilever(model, 8).end
    model.load(tip, fx=-0.6 * EULER, case="dead")
    model.load(tip, fx=-1.0, case="live")
    assert buckling(model, held="dead").factors[0] == approx(0.4 * EULER, rel=1e-4)
    with pytest.raises(InputError, match="under its held loads"):
        buckling(model, held={"dead": 2.0})


def test_a_column_buckles_under_its_own_weight_at_greenhills_load():
    model = Model()
    model.line_load(cantilever(model, 16), fx=-1.0)
    assert buckling(model).factors[0] == approx(7.8373 * E * SQUARE.Iy / 3000**3, rel=2e-3)


def test_a_bar_on_a_spring_has_one_mode():
    model = Model()
    bar = model.add(Truss(model.line((0, 0, 0), (0, 0, 500)), 100.0, Elastic(E))).part
    model.fix(bar.start)
    model.fix(bar.end, "uy")
    model.add(Spring(bar.end, "ux", 3.0))
    model.load(bar.end, fz=-1.0)
    with pytest.warns(AnalysisWarning, match="only 1 buckling mode"):
        found = buckling(model, modes=2)
    assert found.factors == approx([1500])
    assert found.shapes[0].displacement(bar.end, "ux") == approx(1)


def test_a_moment_about_a_fixed_axis_at_a_free_end_is_pointed_out():
    model = Model()
    strip = Section.from_constants(A=1e3, Iy=1e7, Iz=1e4, J=4e4)
    model.load(cantilever(model, 16, section=strip).end, my=1.0)
    with pytest.warns(AnalysisWarning, match="semi-tangential"):
        factor = buckling(model).factors[0]
    assert factor == approx(np.pi / 3000 * E * np.sqrt(1e4 * 4e4 / 2.6), rel=1e-3)
