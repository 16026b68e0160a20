"""Models that can be solved but are not joined as meant, and input in skew axes."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from elements import PointMass, Section, Shell, Spring, Truss, WarpingBeam, flat_panel
from fem import AnalysisWarning, InputError, Model
from materials import Elastic
from solvers import DisplacementControl, influence_lines, linear, static, transient

STEEL = Elastic(205_000)
SECTION = Section.i_shape(300, 300, 10, 15)
UPRIGHT = [(1, 0, 0), (0, 0, 1), (0, -1, 0)]
SKEW = Rotation.from_rotvec([0.7, -1.1, 0.5]).as_matrix()


def member(model, start, end, n=2, law=STEEL):
    line = model.line(start, end, n)
    model.add(WarpingBeam(line, SECTION, law))
    model.fix(line.start)
    return line


def cantilever():
    model = Model()
    model.load(member(model, (0, 0, 0), (3000, 0, 0), 4).end, fz=-1000)
    return model


def deck():
    model = Model()
    plate = flat_panel(model, 600, 600, 2, 2)
    model.add(Shell(plate, 10, STEEL))
    model.fix(plate.edge("u0"))
    model.load(plate.at(1, 0.5), fz=-1)
    return model, plate


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda m: member(m, (1000, 2000, 0), (1000, 0, 0)), r"\(1000, 0, 0\), but is not joined"),
        (lambda m: member(m, (3000, 2000, 0), (3000, 0.05, 0)), "not joined"),
        (lambda m: m.add(Spring(4, "distortion", 1e9)), "Use BoxBeam"),
    ],
)
def test_mistakes_in_a_frame_are_named(mistake, message):
    model = cantilever()
    mistake(model)
    with pytest.warns(AnalysisWarning, match=message):
        linear(model)


@pytest.mark.parametrize("cells", [1, 3, 4])
def test_a_rib_that_does_not_match_its_plate_is_named(cells):
    model, _ = deck()
    rib = flat_panel(model, 600, 100, cells, 1, origin=(0, 300, 0), axes=UPRIGHT)
    model.add(Shell(rib, 10, STEEL))
    with pytest.warns(AnalysisWarning, match="not joined"):
        linear(model)


def test_linked_nodes_and_passing_bars_are_no_mistake():
    model = cantilever()
    model.link(1, member(model, (1000, 2000, 0), (1000, 0, 0)).end)
    model.add(Truss(model.line(0, 4), 100.0, STEEL))
    assert linear(model).completed


def test_gravity_names_a_member_without_mass():
    model = cantilever()
    member(model, (3000, 2000, 0), (3000, 0, 0), law=Elastic(205_000, density=7.85e-9))
    model.gravity((0, 0, -9810))
    with pytest.warns(AnalysisWarning, match="no mass"):
        linear(model)


def test_a_beam_runs_along_an_edge_of_nine_node_cells():
    model, plate = deck()
    with pytest.raises(InputError, match="as_lines"):
        WarpingBeam(plate.edge("v0"), SECTION, STEEL)
    model.add(WarpingBeam(plate.edge("v0").as_lines(), SECTION, STEEL))
    other, _ = deck()
    other.add(WarpingBeam(other.line((0, 0, 0), (600, 0, 0), 4), SECTION, STEEL))
    assert linear(model).shape().values == pytest.approx(linear(other).shape().values)


def test_loads_controls_and_results_take_skew_axes():
    model = Model()
    line = model.line((0, 0, 0), 3000 * SKEW[0], 4)
    model.add(WarpingBeam(line, SECTION, STEEL, up=SKEW[2]))
    model.fix(line.start)
    model.load(line.end, fz=-1000, offset=(0, 50, 0), axes=SKEW, case="twist")
    model.line_load(line, fz=-1, axes=SKEW, case="even")
    assert linear(model, "twist").reaction(line.start, "mx", axes=SKEW) == pytest.approx(5e4)

    result = static(model, DisplacementControl(line.end, "uz", -2, 2, axes=SKEW), "even")
    load = 2 * 8 * STEEL.E * SECTION.Iy / 3000**4
    assert result.history(line.end, "uz", axes=SKEW) == pytest.approx([0, -1, -2])
    assert result.reaction_history(line.start, "fz", axes=SKEW) == pytest.approx(
        1500 * load * np.arange(3), rel=1e-4
    )
    lines = influence_lines(model, line, fx=1.0)
    assert lines.reaction(line.start, "fy", axes=SKEW) == pytest.approx(-SKEW[1, 0])
    model.add(PointMass(line.end, 1.0))
    shaken = transient(model, dt=0.01, duration=0.05, loads={"even": lambda t: t})
    moves = np.array([shaken.history(line.end, name) for name in ("ux", "uy", "uz")])
    assert shaken.history(line.end, "uz", axes=SKEW) == pytest.approx(SKEW[2] @ moves)
    model.fix(line.end, "uy", axes=SKEW)
    with pytest.raises(InputError, match="a support holds it"):
        static(model, DisplacementControl(line.end, "uy", 1, axes=SKEW), "even")
