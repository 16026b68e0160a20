"""The law and the two elements of the tutorials, against closed forms and OpenSees."""

import ast
import inspect
from pathlib import Path

import meshio
import numpy as np
import pytest

import fem
from docs.examples.composite_girder import CompositeGirder
from docs.examples.menegotto_pinto import MenegottoPinto
from docs.examples.shear_beam import ShearBeam
from fem import InputError, Model, load_result, plot
from materials import Bilinear, Elastic
from solvers import DisplacementControl, LoadControl, buckling, linear, modal, static

E, G, WIDTH, DEPTH = 2e5, 2e5 / 2.6, 50.0, 200.0
A, I = WIDTH * DEPTH, WIDTH * DEPTH**3 / 12
STEEL = Elastic(E, density=7.85e-9)


@pytest.mark.parametrize("kind", [MenegottoPinto, ShearBeam, CompositeGirder])
def test_each_is_short_and_uses_public_names_only(kind):
    assert len(inspect.getsourcelines(kind)[0]) <= (30 if kind is MenegottoPinto else 65)
    for node in ast.walk(ast.parse(inspect.getsource(inspect.getmodule(kind)))):
        if isinstance(node, ast.ImportFrom):
            assert "." not in node.module
            assert node.module != "fem" or all(hasattr(fem, item.name) for item in node.names)
        if isinstance(node, ast.Attribute):
            assert node.attr == "__init__" or not node.attr.startswith("_")


@pytest.mark.parametrize(
    ("kind", "page"),
    [(MenegottoPinto, "new-law"), (ShearBeam, "new-element"), (CompositeGirder, "new-dof")],
)
def test_each_page_shows_its_file(kind, page):
    file = Path(inspect.getfile(kind))
    code = file.read_text(encoding="utf-8").partition("\n\n")[2].partition("if __name__")[0]
    assert code.strip() in (file.parents[1] / f"tutorials/{page}.md").read_text(encoding="utf-8")


def test_menegotto_pinto_agrees_with_steel02():
    # OpenSees 3.7.1: uniaxialMaterial Steel02 1 400 2e5 0.01 20 0.925 0.15
    strains = [0.001, 0.002, 0.01, 0.006, 0, -0.01, -0.004, 0.02, 0.012, 0.015, 0.005]
    stresses = [
        199.999991, 386.510786, 416.0, -167.329848, -350.44535, -405.106936, 242.171548,
        426.011464, -261.117202, 231.167954, -347.711571,
    ]  # fmt: skip
    assert MenegottoPinto(E, 400).simulate(strains) == pytest.approx(stresses, abs=1e-5)


@pytest.mark.parametrize("steps", [1, 50])
@pytest.mark.parametrize("sign", [1, -1])
def test_menegotto_pinto_forgets_a_tiny_unloading_at_any_step_size(steps, sign):
    corners = sign * np.array([0, 0.01, 0.005, 0.0051, 0.003])
    path = np.interp(np.arange(4 * steps + 1) / steps, range(5), corners)
    assert MenegottoPinto(E, 400).simulate(path)[-1] == pytest.approx(-sign * 300.472011)


def cantilever(law, length, cells, end=(1, 0, 0), depth=DEPTH):
    model = Model()
    line = model.line((0, 0, 0), length * np.array(end), cells)
    model.add(ShearBeam(line, WIDTH, depth, law))
    model.fix(line.start)
    return model, line


def test_shear_beam_deflects_as_timoshenkos_in_any_direction():
    model, line = cantilever(STEEL, 400, 1, end=np.array([2, 6, 3]) / 7)
    _, y, z = line.axes(line.end)
    model.load(line.end, **dict(zip(("fx", "fy", "fz"), 1e3 * (y + z), strict=True)))
    moved = linear(model).shape().translations[line.end]
    shear = 1e3 * 400 * 1.2 / (G * A)
    assert moved @ z == pytest.approx(1e3 * 400**3 / (3 * E * I) + shear, rel=1e-7)
    assert moved @ y == pytest.approx(1e3 * 400**3 / (3 * E * I / 16) + shear, rel=1e-7)


def extrapolated(answer, cells):
    """The limit of an answer whose error falls with the square of the cells' length."""
    return (4 * answer(2 * cells) - answer(cells)) / 3


def test_shear_beam_buckles_at_engessers_load():
    def factor(cells):
        model, line = cantilever(STEEL, 2000, cells)
        model.load(line.end, fx=-1.0)
        return buckling(model).factors[0]

    euler = np.pi**2 * E * I / 16 / 4000**2
    assert extrapolated(factor, 8) == pytest.approx(euler / (1 + 1.2 * euler / (G * A)), rel=1e-4)


def test_shear_beam_vibrates_as_a_slender_cantilever():
    found = extrapolated(lambda n: modal(cantilever(STEEL, 5000, n)[0]).frequencies[0], 8)
    exact = 1.87510407**2 / (2 * np.pi * 5000**2) * np.sqrt(E * I / 16 / (7.85e-9 * A))
    assert found == pytest.approx(exact, rel=2e-4)


def test_shear_beam_rolls_into_a_quarter_circle():
    def tip(cells):
        model, line = cantilever(STEEL, 1000, cells, depth=40.0)
        model.load(line.end, my=np.pi / 2 * E * WIDTH * 40**3 / 12 / 1000)
        return static(model, LoadControl(steps=3)).shape().translations[line.end]

    radius = 2000 / np.pi
    coarse, fine = (np.linalg.norm(tip(n) - [radius - 1000, 0, -radius]) for n in (5, 10))
    assert fine < coarse / 4 < 15


def test_shear_beam_reaches_its_plastic_moment():
    model, line = cantilever(Bilinear(E, 400), 1000, 1)
    model.load(line.end, my=1.0)
    result = static(model, DisplacementControl(line.end, "ry", 0.1, steps=4), large=False)
    assert result.peak_load_factor == pytest.approx(400 * WIDTH * DEPTH**2 / 4, rel=0.015)


SPAN, STEEL_EA, SLAB_EA, EI, HEIGHT = 8000.0, 1.7e9, 5.4e9, 5.5e13, 260.0
SERIES = 1 / (1 / STEEL_EA + 1 / SLAB_EA)
FULL = EI + SERIES * HEIGHT**2


def girder(studs, cells=16, metre=1.0):
    model = Model()
    line = model.line((0, 0, 0), (SPAN * metre, 0, 0), cells)
    model.add(CompositeGirder(line, STEEL_EA, SLAB_EA, EI * metre**2, HEIGHT * metre, studs, 5e-4))
    model.fix(line.start, "ux", "uz")
    model.fix(line.end, "uz")
    return model, line


@pytest.mark.parametrize("metre", [1.0, 1e-3])
@pytest.mark.parametrize("k", [5.0, 500.0, 2e4])
def test_composite_girder_follows_newmarks_solution(k, metre):
    model, line = girder(Elastic(k / metre**2), metre=metre)
    model.load(line.at(0.5), fz=-1.0)
    result, alpha = linear(model), np.sqrt(k * FULL / (SERIES * EI))
    half = alpha * SPAN / 2
    sag = SPAN**3 / (48 * FULL) + (1 / EI - 1 / FULL) * (half - np.tanh(half)) / (2 * alpha**3)
    slip = SERIES * HEIGHT / (2 * k * FULL) * (1 - 1 / np.cosh(half))
    assert result.displacement(line.at(0.5), "uz") == pytest.approx(-sag * metre, rel=1e-4)
    assert result.displacement(line.end, "slip") == pytest.approx(slip * metre, rel=1e-4)


def test_composite_girder_buckles_with_its_effective_stiffness():
    model, line = girder(Elastic(500.0), cells=40)
    model.load(
        line.end, fx=-1.0, slip=-SLAB_EA / (STEEL_EA + SLAB_EA), my=-HEIGHT * SERIES / STEEL_EA
    )
    model.load(line.start, slip=SLAB_EA / (STEEL_EA + SLAB_EA), my=HEIGHT * SERIES / STEEL_EA)
    wave = (np.pi / SPAN) ** 2
    effective = EI + SERIES * HEIGHT**2 / (1 + wave * SERIES / 500)
    assert buckling(model).factors[0] == pytest.approx(wave * effective, rel=5e-3)


def test_composite_girder_is_refused_off_its_axis():
    model = Model()
    model.add(CompositeGirder(model.line((0, 0, 0), (-1, 0, 0)), 1, 1, 1, 1, STEEL))
    with pytest.raises(InputError, match=r"along \+x"):
        linear(model)


def test_own_dofs_fields_and_states_reach_results_files_and_plots(tmp_path):
    model, line = girder(MenegottoPinto(500.0, 300.0, b=0.0), cells=8)
    model.load(line.at(0.5), fz=-1.0)
    control = DisplacementControl(line.at(0.5), "uz", -150, steps=4)
    result = static(model, control, large=False, record=["slab_force", "shear_flow", "tip"])
    assert np.abs(result.field(0, "shear_flow")).max() == pytest.approx(300, rel=1e-3)

    result.save(tmp_path / "girder.npz")
    loaded = load_result(tmp_path / "girder.npz")
    assert loaded.history(line.end, "slip").tolist() == result.history(line.end, "slip").tolist()
    assert loaded.field(0, "tip").tolist() == result.field(0, "tip").tolist()
    mesh = meshio.read(result.to_vtu(tmp_path / "girder.vtu"))
    assert {"slip", "slab_force"} <= {*mesh.point_data, *mesh.cell_data}
    (axes,) = plot.path(loaded, line.end, "slip").axes
    assert "slip" in axes.get_xlabel()
    bar = plot.contour(loaded, "slab_force").axes[-1]
    assert "slab force" in (bar.get_xlabel(), bar.get_ylabel())
