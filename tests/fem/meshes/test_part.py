"""What a file becomes in a model: nodes, normals, and sets in use."""

import numpy as np
import pytest

from elements import Section, Shell, WarpingBeam
from fem import AnalysisWarning, InputError, Model
from materials import Elastic
from solvers import linear

STEEL = Elastic(200000, nu=0.0)


def deck(points, extra="", **blocks):
    """An Abaqus file whose nodes and elements are numbered from 1; rows count from 0."""
    lines = ["*NODE", *(", ".join(map(str, [k + 1, *point])) for k, point in enumerate(points))]
    for name, rows in blocks.items():
        lines.append(f"*ELEMENT, TYPE={name}, ELSET={name}")
        lines += [", ".join(map(str, [len(lines) + k, *np.add(r, 1)])) for k, r in enumerate(rows)]
    return "\n".join([*lines, extra])


def strip(cell, n=4):
    """Points and cells of a strip 100 x 10, and sets for its ends and one long side."""
    model = Model()
    part = model.surface(lambda u, v: (100 * u, 10 * v, 0), n, 1, cell)
    sets = "".join(
        f"*NSET, NSET={name}\n{', '.join(map(str, part.edge(name).nodes + 1))}\n"
        for name in ("u0", "u1", "v0")
    )
    return model.coordinates.tolist(), part.cells[cell], sets


@pytest.mark.parametrize(
    ("cell", "name"), [("triangle", "S3"), ("quad", "S4"), ("quad8", "S8R"), ("quad9", "S9R5")]
)
def test_the_edge_of_a_node_set_takes_a_consistent_line_load(read, cell, name):
    points, rows, sets = strip(cell)
    mesh = read("a.inp", deck([*points, (1e9, 0, 0)], sets, **{name: rows}))
    model, part = mesh.model, mesh.part
    model.add(Shell(part[name], 1.0, STEEL))
    model.fix(part["u0"])
    model.fix(part, "rz")
    model.line_load(part.edge("u1"), fx=20.0)
    result = linear(model)
    assert [result.displacement(node, "ux") for node in part["u1"]] == pytest.approx(
        [20 * 100 / 200000] * len(part["u1"])
    )


def test_pressure_on_cells_whose_normals_disagreed(read):
    points, rows, sets = strip("quad")
    rows[0] = rows[0, ::-1]
    text = deck(points, sets, S4=rows)
    assert read("a.inp", text, orient=False).areas()[:, 2].tolist() == [-250, 250, 250, 250]
    mesh = read("a.inp", text)
    assert "Cells (1) are turned over" in mesh.warning
    mesh.model.add(Shell(mesh.part, 5.0, STEEL))
    mesh.model.fix(mesh.part["u0"])
    mesh.model.pressure(mesh.part["S4"], 0.01)
    assert linear(mesh.model).reaction(mesh.part["u0"], "fz") == pytest.approx(10.0)


@pytest.mark.parametrize(
    ("cell", "name", "turn"),
    [("quad8", "S8R", [1, 0, 3, 2, 4, 7, 6, 5]), ("quad9", "S9R5", [1, 0, 3, 2, 4, 7, 6, 5, 8])],
)
def test_turned_cells_keep_their_middle_nodes_in_place(read, cell, name, turn):
    points, rows, _ = strip(cell)
    rows[2] = rows[2, turn]
    mesh = read("a.inp", deck(points, **{name: rows}))
    at = mesh.model.coordinates[mesh.part.cells[cell]]
    np.testing.assert_allclose(at[:, 4:8], (at[:, :4] + np.roll(at[:, :4], -1, axis=1)) / 2)
    assert (mesh.areas()[:, 2] > 0).all()


def extruded(outline, plates):
    points = [(x, y, z) for y, z in outline for x in (0, 1)]
    return deck(points, S4=[(2 * a, 2 * a + 1, 2 * b + 1, 2 * b) for a, b in plates])


def test_a_flange_agrees_across_its_web(read):
    mesh = read("a.inp", extruded([(0, 0), (1, 0), (-1, 0), (0, -1)], [(0, 1), (0, 2), (0, 3)]))
    assert mesh.areas().tolist() == [[0, 0, 1], [0, 0, 1], [0, 1, 0]]


def test_the_walls_of_a_box_agree_round_its_corners(read):
    box = extruded([(0, 0), (1, 0), (1, 1), (0, 1)], [(1, 0), (1, 2), (2, 3), (3, 0)])
    assert read("a.inp", box).areas().tolist() == [[0, 0, 1], [0, -1, 0], [0, 0, -1], [0, 1, 0]]


def test_a_moebius_band_is_reported(read):
    angle, side = np.meshgrid(np.arange(36) * np.pi / 18, [-0.1, 0.1], indexing="ij")
    radius = 1 + side * np.cos(angle / 2)
    points = np.stack(
        [radius * np.cos(angle), radius * np.sin(angle), side * np.sin(angle / 2)], -1
    )
    rows = [(k, k + 2, k + 3, k + 1) for k in range(0, 70, 2)] + [(70, 1, 0, 71)]
    assert "one-sided" in read("a.inp", deck(points.reshape(-1, 3), S4=rows)).warning


def test_a_collapsed_quad_is_a_triangle(read):
    mesh = read("a.inp", deck([(0, 0), (2, 0), (0, 1)], S4=[(0, 1, 2, 2)]))
    assert mesh.counts("S4") == {"triangle": 1} and mesh.areas().tolist() == [[0, 0, 1]]


def test_an_edge_round_a_corner_leaves_out_the_diagonal(read):
    points, rows = [(0, 0), (1, 0), (1, 1), (0, 1)], [(0, 1, 2), (0, 2, 3)]
    sets = "*NSET, NSET=L\n1, 2, 3\n*NSET, NSET=Apart\n2, 4\n"
    part = read("a.inp", deck(points, sets, S3=rows)).part
    assert part.edge("L").cells["line"].tolist() == [[0, 1], [1, 2]]
    with pytest.raises(InputError, match="do not form a row"):
        part.edge("Apart")


def test_beams_along_curved_quads(read):
    points, rows, sets = strip("quad9")
    part = read("a.inp", deck(points, sets, S9R5=rows)).part
    lines = part.edge("v0").as_lines()
    assert len(lines.cells["line"]) == 8
    assert np.abs(np.diff(part.owner.coordinates[lines.nodes, 0])).tolist() == [12.5] * 8


def test_a_beam_from_a_file_has_ends_and_bends_as_a_cantilever(read):
    points = [(x, 0, 0) for x in (1000, 0, 100, 200, 500)]
    mesh = read("a.inp", deck(points, B31=[(3, 4), (1, 2), (4, 0), (2, 3)]))
    model, beam = mesh.model, mesh.part["B31"]
    assert (beam.start, beam.at(0.5), beam.end) == (1, 4, 0)
    with pytest.raises(InputError, match=r"nearest is at 0\.2"):
        beam.at(0.3)
    model.add(
        WarpingBeam(beam, Section.from_constants(A=1e3, Iy=1e5, Iz=1e5, J=1e4, Iw=1e6), STEEL)
    )
    model.fix(beam.start)
    model.line_load(beam, fz=-1.0)
    assert linear(model).displacement(beam.end, "uz") == pytest.approx(-1e12 / (8 * 2e5 * 1e5))


SLIT = deck([(0, 0), (1, 0), (1, 0), (2, 0)], B31=[(0, 1), (2, 3)])


@pytest.mark.parametrize(("merge", "lines"), [(True, [[2, 0], [3, 4]]), (False, [[2, 3], [4, 5]])])
def test_nodes_join_the_model_but_not_each_other(tmp_path, merge, lines):
    (tmp_path / "a.inp").write_text(SLIT)
    model = Model()
    model.line((1, 0, 0), (1, 5, 0))
    with pytest.warns(AnalysisWarning, match=r"Nodes \(2\) coincide .* \(1, 0, 0\)"):
        assert model.read_mesh(tmp_path / "a.inp", merge=merge).cells["line"].tolist() == lines


def test_a_refusal_leaves_the_model_as_it_was(tmp_path):
    (tmp_path / "a.inp").write_text(SLIT + "9, 1, 1")
    model = Model()
    with pytest.raises(InputError):
        model.read_mesh(tmp_path / "a.inp")
    assert len(model.coordinates) == 0


def test_nodes_in_no_element_do_not_disturb_the_search_for_others(read):
    mesh = read("a.inp", deck([(1, 0), (0, 0), (1, 0), (1, 7), (1e9, 0)], B31=[(1, 2)]))
    model, number = mesh.model, mesh.part.node
    assert model.nodes_at(x=1).tolist() == [number(3)]
    assert model.node((1, 0, 0)) == number(3)
    assert model.nodes_at(y=7).tolist() == [number(4)]
    model.line((1, 0, 0), (1, 7, 0))
    assert model.nodes_at(x=1).tolist() == [number(3), number(4)]


def test_a_node_in_no_element_sets_no_amplitude_and_takes_no_load(read):
    points, rows, sets = strip("quad")
    mesh = read("a.inp", deck([*points, (1e6, 0, 0)], sets, S4=rows))
    model = mesh.model
    model.add(Shell(mesh.part, 1.0, STEEL))
    model.fix(mesh.part["u0"])
    model.load(mesh.part["u1"], fx=1.0)
    model.add_imperfection(lambda x, y, z: (0, 0, x), amplitude=2.0)
    assert linear(model).coordinates[mesh.part.nodes, 2].max() == pytest.approx(2.0)
    model.load(mesh.part.node(len(points) + 1), fx=1.0)
    with pytest.raises(InputError, match="no element uses it"):
        linear(model)
