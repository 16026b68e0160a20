"""Input that can be solved but is surely a slip: mixed units, an open cell, a vague up."""

import numpy as np
import pytest

from elements import CurvedBeam, Section, Shell, Truss, WarpingBeam, flat_panel
from fem import AnalysisWarning, InputError, Model
from materials import Bilinear, Elastic, Multilinear
from solvers import linear

STEEL = Elastic(205_000)
SECTION = Section.i_shape(300, 300, 10, 15)


def line(*end):
    return Model().line((0, 0, 0), end, n=2)


@pytest.mark.parametrize(
    "law",
    [Bilinear(205, 355), Bilinear(205e6, 355), Multilinear([0.17, 10], [355, 355])],
    ids=["GPa and MPa", "kPa and MPa", "per cent"],
)
@pytest.mark.parametrize(
    "make",
    [
        lambda law: WarpingBeam(line(3000, 0, 0), SECTION, law),
        lambda law: CurvedBeam(line(3000, 0, 0), SECTION.with_materials(web=law), STEEL),
        lambda law: Truss(line(3000, 0, 0), 100, law),
        lambda law: Shell(flat_panel(Model(), 600, 600, 1, 1), 10, law),
    ],
)
def test_a_law_in_mixed_units_is_named(make, law):
    with pytest.warns(AnalysisWarning, match="one set of units"):
        make(law)


def test_metres_among_millimetres_are_named():
    with pytest.warns(AnalysisWarning, match="thickness is only 0.01"):
        Section.i_shape(300, 300, 0.01, 0.015)
    with pytest.warns(AnalysisWarning, match="member measures 3000"):
        WarpingBeam(line(3000, 0, 0), Section.i_shape(0.3, 0.3, 0.01, 0.015), STEEL)


@pytest.mark.parametrize("shell", [False, True])
def test_millimetres_among_metres_are_named(shell):
    model = Model()
    part = flat_panel(model, 0.6, 0.6, 1, 1) if shell else model.line((0, 0, 0), (12, 0, 0))
    model.add(Shell(part, 10, STEEL) if shell else WarpingBeam(part, SECTION, STEEL))
    model.fix(0)
    model.load(1, fz=1)
    with pytest.warns(AnalysisWarning, match="the whole model measures"):
        linear(model)


def test_a_leaning_column_needs_its_own_up():
    with pytest.warns(AnalysisWarning, match="which way the section faces"):
        WarpingBeam(line(0, 15, 3000), SECTION, STEEL)


def box(top):
    flanges = [(-1000, 0, 1000, 0, 20), (-500, -1000, 500, -1000, 20)]
    return Section.from_plates([*flanges, (-500, -1000, -500, 0, 12), (500, -1000, 500, top, 12)])


@pytest.mark.parametrize("gap", [0.1, 10])
def test_a_web_that_stops_short_of_the_centre_line_is_named(gap):
    with pytest.warns(AnalysisWarning, match=r"Plate 3 ends at .* of plate 0"):
        assert box(-gap).J < box(0).J / 1000


def test_slits_and_rounded_lips_are_no_mistake():
    assert box(-30).J < box(0).J / 1000
    angles = np.linspace(0, np.pi, 13)
    points = [(3, -100), *zip(3 * np.cos(angles), 3 * np.sin(angles), strict=True)]
    assert Section.from_plates([(*points[k], *points[k + 1], 2) for k in range(13)]).A > 200


def test_a_truss_says_how_to_use_a_section():
    with pytest.raises(InputError, match=r"section\.A"):
        Truss(line(3000, 0, 0), SECTION, STEEL)
