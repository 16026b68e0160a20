import numpy as np
import pytest

from elements import BoxBeam, Section, Shell, Spring, WarpingBeam, flat_panel
from fem import InputError, Model
from materials import Elastic
from solvers import influence_lines, linear
from solvers.factorization import Factorizer

STEEL = Elastic(2e5)


def two_spans():
    model = Model()
    line = model.line((0, 0, 0), (8000, 0, 0), 8)
    model.add(WarpingBeam(line, Section.i_shape(400, 200, 8, 13), STEEL))
    model.fix([line.start, line.at(0.5), line.end], "uy", "uz", "rx")
    model.fix(line.start, "ux")
    return model, line


def test_two_spans_from_one_factorisation(monkeypatch):
    calls, factor = [], Factorizer.factor
    monkeypatch.setattr(Factorizer, "factor", lambda *given: calls.append(1) or factor(*given))
    model, line = two_spans()
    model.load(line.at(0.25), fz=-1e6)
    lines = influence_lines(model, line, fz=-1)
    a = 1 - np.abs(lines.distances / 4000 - 1)
    assert lines.reaction(line.at(0.5), "fz") == pytest.approx(a * (3 - a**2) / 2)
    assert lines.member_force(line, line.at(0.5), "My") == pytest.approx(
        1000 * a * (1 - a**2), abs=1e-6
    )
    assert lines.reaction([line.start, line.at(0.5), line.end], "fz") == pytest.approx(np.ones(9))
    assert len(calls) == 1


def test_lines_equal_a_linear_analysis_at_each_position():
    model = Model()
    arc = model.arc((0, 9000, 0), (0, 0, 0), 50, 6)
    box = model.add(BoxBeam(arc, Section.box(400, 600, 6, 8), STEEL))
    model.fix(arc.start)
    bearing = model.node(model.coordinates[arc.end] + [0, 100, -300])
    model.link(arc.end, bearing)
    model.fix(bearing, "uy", "uz", axes=arc.axes(arc.end))
    model.release(arc, arc.at(0.5), "rz")
    spring = model.add(Spring(arc.at(0.5), "uz", 1e3))
    lines = influence_lines(model, arc, fz=-1.0, fx=0.3, offset=(297, 196))
    results = []
    for node in arc:
        model.load(node, fz=-1.0, fx=0.3, offset=(297, 196) @ arc.axes(node)[1:], case=str(node))
        results.append(linear(model, str(node)))

    def check(line, values):
        assert np.allclose(line, values, rtol=0, atol=1e-7 * np.abs(values).max())

    for method, *asked in (
        ("displacement", arc.at(0.5), "distortion"),
        ("reaction", bearing, "fz"),
        ("reaction", bearing, "fx"),
        ("reaction", arc.start, "bimoment"),
        ("member_force", box, arc.at(1 / 3), "T"),
        ("member_force", arc, arc.start, "Vz"),
    ):
        check(getattr(lines, method)(*asked), [getattr(r, method)(*asked) for r in results])
    for element, name, *index in (
        (box, "corner_stress", 2, 1, 3),
        (box, "stress", -1, 0, 5),
        (spring, "force", 0),
    ):
        check(lines.field(element, name, *index), [r.field(element, name)[*index] for r in results])


def test_influence_surface_of_a_plate():
    model = Model()
    plate = flat_panel(model, 1000, 800, 2, 2)
    model.add(Shell(plate, 10, STEEL))
    model.fix(plate.edge("u0"))
    lines = influence_lines(model, plate, fz=-1)
    model.load(plate.at(1, 1), fz=-1)
    assert lines.field(plate, "Mx", 0, 0)[-1] == pytest.approx(
        linear(model).field(plate, "Mx")[0, 0]
    )
    with pytest.raises(InputError, match="not proportional"):
        lines.field(plate, "von_mises", 0, 0)


def test_bad_input_is_named():
    model, line = two_spans()
    with pytest.raises(InputError, match="no component"):
        influence_lines(model, line)
    lines = influence_lines(model, line, fz=-1)
    with pytest.raises(InputError, match="no entry"):
        lines.field(line, "My", 8, 0)
    with pytest.raises(InputError, match="field"):
        lines.field(line, "Mx", 0, 0)
    with pytest.raises(InputError, match="support"):
        lines.reaction(line.at(0.25), "fz")
