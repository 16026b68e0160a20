"""Input that can be solved but is surely a slip: mixed units, an open cell, a vague up."""

import numpy as np
import pytest

from elements import (
    BoxBeam,
    CurvedBeam,
    Section,
    Shell,
    Truss,
    WarpingBeam,
    flat_panel,
    shell_member,
)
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


@pytest.mark.parametrize("beam", [WarpingBeam, CurvedBeam])
def test_a_section_that_steps_inside_an_element_is_named(beam):
    def solve(depth):
        model = Model()
        part = model.line((0, 0, 0), (3000, 0, 0), n=2)
        model.add(beam(part, lambda s: Section.i_shape(depth(s), 200, 10, 15), STEEL))
        model.fix(part.start)
        model.load(part.end, fz=1)
        return linear(model)

    assert solve(lambda s: 300 + 100 * (s > 0.5)).completed
    assert solve(lambda s: 300 + 1500 * max(s - 0.8, 0)).completed
    with pytest.warns(AnalysisWarning, match="steps at position 0.3,"):
        solve(lambda s: 300 + 50 * s + 100 * (s > 0.3))


@pytest.mark.parametrize("kind", [WarpingBeam, CurvedBeam, BoxBeam, shell_member])
def test_a_plate_whose_law_has_no_density_keeps_its_weight(kind):
    section = Section.box(300, 200, 8, 10).with_materials(flange=Bilinear(205_000, 460))
    model, steel = Model(), Bilinear(205_000, 235, density=7.85e-9)
    part = model.line((0, 0, 0), (3000, 0, 0), n=2)
    if kind is shell_member:
        shell_member(model, part, section, steel, across=1, along=1)
    else:
        model.add(kind(part, section, steel))
    model.fix(part.start)
    model.gravity((0, 0, -9810))
    assert linear(model).reaction(part.start, "fz") == pytest.approx(
        section.A * 3000 * 7.85e-9 * 9810
    )


def test_a_rolled_angle_has_compression_at_heel_and_toes():
    fibres = Section.angle(100, 100, 8).with_residual_stress("rolled", 70).with_fibres(100).fibres
    stress = fibres.residual_stress
    assert stress[[np.argmin(fibres.y + fibres.z), np.argmax(fibres.y)]] == pytest.approx(
        -70, abs=5
    )
    assert stress.max() == pytest.approx(70, abs=5)


def test_a_function_that_takes_no_arrays_is_named():
    with pytest.raises(InputError, match=r"np\.where"):
        SECTION.with_residual_stress(lambda y, z: 70 if y > 0 else -70)
    for name in ("thickness", "offset", "residual_stress", "direction"):
        model, options = Model(), {"thickness": 10, name: lambda x, y, z: 9 if x > 300 else 10}
        model.add(Shell(flat_panel(model, 600, 600, 2, 1), material=STEEL, **options))
        with pytest.raises(InputError, match=f"{name} failed"):
            linear(model)
