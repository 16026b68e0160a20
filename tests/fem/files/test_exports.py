import csv
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest

from elements import Shell, Spring
from fem import InputError, Model
from materials import Elastic
from solvers import LoadControl, buckling, linear, modal, static
from tests.fem.files import samples
from tests.fem.files.samples import LENGTH, ODD_NAME, SECTION, E


def rows_of(path):
    with open(path, newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def column(rows, name):
    return np.array([float(row[name]) for row in rows])


def series(path):
    entries = ElementTree.parse(path).findall("Collection/DataSet")
    return [float(e.get("timestep")) for e in entries], [
        path.parent / e.get("file") for e in entries
    ]


def test_a_beam_is_its_real_section_and_bends_between_its_nodes(tmp_path):
    model, beam = samples.cantilever()
    model.load(beam.end, fz=-1000)
    mesh = meshio.read(linear(model).to_vtu(tmp_path / "beam.vtu"))
    x, y, z = mesh.points.T
    assert np.all(np.isclose(y, 0) | np.isclose(np.abs(z), 100)) and np.ptp(y) == pytest.approx(100)
    corners = mesh.points[mesh.cells_dict["quad"]]
    sides = np.cross(corners[:, 1] - corners[:, 0], corners[:, 3] - corners[:, 0])
    assert np.linalg.norm(sides, axis=1).sum() == pytest.approx(400 * LENGTH)
    per_stiffness = 1000 / (E * SECTION.Iy)
    moves = mesh.point_data["displacement"]
    assert moves[:, 2] == pytest.approx(-per_stiffness * x**2 * (3 * LENGTH - x) / 6, abs=1e-9)
    slope, at_nodes = per_stiffness * x * (2 * LENGTH - x) / 2, np.isin(x, model.coordinates[:, 0])
    assert moves[at_nodes, 0] == pytest.approx((z * slope)[at_nodes], abs=1e-9)
    assert mesh.point_data["My"] == pytest.approx(1000 * (LENGTH - x), abs=1e-3)
    flange = np.isclose(x, LENGTH / 4) & (np.abs(y) > 1)
    outer_fibre = np.sign(z[flange]) * (100 + 5 / 3**0.5)
    assert mesh.point_data["stress"][flange] == pytest.approx(
        750 * LENGTH * outer_fibre / SECTION.Iy
    )


def test_a_twisted_section_warps(tmp_path):
    model = Model()
    beam = model.line((0, 0, 0), (LENGTH, 0, 0))
    model.add(samples.WarpingBeam(beam, SECTION, Elastic(E)))
    model.fix(beam.start, "ux", "uy", "uz", "rx", "ry", "rz")
    model.prescribe(beam.end, rx=0.3)
    mesh = meshio.read(linear(model).to_vtu(tmp_path / "twist.vtu"))
    x, y, z = mesh.points.T
    # A flange stays square to its own sloping centre line, v = −z·φ.
    expected = 0.3 / LENGTH * np.column_stack([y * z, -x * z, x * y])
    assert mesh.point_data["displacement"] == pytest.approx(expected, abs=1e-8)


def test_sections_follow_a_beam_that_rolls_up_past_half_a_turn(tmp_path):
    model, beam = samples.cantilever(12, section=SECTION.with_fibres(2))
    model.fix(beam, "uy", "rx", "rz", "warp")
    model.prescribe(beam.end, ry=-4.5)
    mesh = meshio.read(static(model, LoadControl(steps=8), record=[]).to_vtu(tmp_path / "r.vtu"))
    radius, moved = LENGTH / 4.5, mesh.points + mesh.point_data["displacement"]
    reach = np.hypot(moved[:, 0], moved[:, 2] - radius)
    # Straight cells would be 12 inside the circle at their middles.
    assert reach == pytest.approx(radius - mesh.points[:, 2], abs=0.5)


@pytest.mark.parametrize("cell", ["triangle", "quad9"])
def test_a_shell_keeps_its_cells_and_a_spring_stays_out_of_its_stresses(tmp_path, cell):
    model = Model()
    plate = model.surface(lambda u, v: (2 * u, v, 0), 2, 1, cell)
    model.add(Shell(plate, 0.1, Elastic(1000, 0.0)))
    model.add(Spring(plate.at(1, 1), "uz", 1.0))
    model.fix(plate.edge("u0"))
    model.prescribe(plate.edge("u1"), ux=0.01)
    result = linear(model)
    mesh = meshio.read(result.to_vtu(tmp_path / "plate.vtu"))
    own = mesh.cells_dict[cell]
    assert mesh.points[own] == pytest.approx(model.coordinates[plate.cells[cell]])
    assert mesh.point_data["von_mises"][own] == pytest.approx(5.0)
    assert np.isnan(mesh.point_data["von_mises"][mesh.cells_dict["vertex"]]).all()
    result.forces_to_csv(tmp_path / "plate.csv", plate)
    assert column(rows_of(tmp_path / "plate.csv"), "Nx") == pytest.approx(0.5)


def test_a_series_is_in_order_though_the_load_falls(tmp_path):
    result = samples.snap()
    steps = [0, result.peak_step, len(result) - 1]
    times, files = series(result.to_vtu(tmp_path / "a&b", steps))
    assert times == steps
    last = meshio.read(files[-1])
    assert last.point_data["displacement"][:, 2] == pytest.approx([0, -4, -4, 0])
    assert last.cell_data["load_factor"][0] == pytest.approx(samples.arch_load(4))
    assert last.cell_data["element"][0].tolist() == [0, 1]
    with pytest.raises(InputError, match="holds one step"):
        result.to_vtu(tmp_path / "a.vtu", steps)
    with pytest.raises(InputError, match="no step 999"):
        result.to_vtu(tmp_path / "a", 999)


def test_time_histories_and_modes_are_series_too(tmp_path):
    assert series(samples.shaken(every=50).to_vtu(tmp_path / "t.pvd"))[0] == pytest.approx(
        [0, 1, 2]
    )
    model, beam = samples.cantilever()
    model.load(beam.end, fx=-1)
    numbers, files = series(buckling(model, 2).to_vtu(tmp_path / "modes"))
    assert numbers == [1, 2]
    assert meshio.read(files[0]).point_data["displacement"][:, 1].max() == pytest.approx(1)


def test_a_users_element_is_exported_and_its_labels_stay_text(tmp_path):
    result = linear(samples.heated_rod()[0])
    mesh = meshio.read(result.to_vtu(tmp_path / "rod.vtu"))
    assert mesh.point_data["heat"] == pytest.approx(3 * mesh.points[:, 0])
    assert mesh.point_data[ODD_NAME] == pytest.approx(6 * mesh.points[:, 0])
    assert mesh.point_data["rotation_field"] == pytest.approx(-3 * mesh.points[:, 0])
    result.forces_to_csv(tmp_path / "rod.csv")
    rows = rows_of(tmp_path / "rod.csv")
    assert column(rows, "flux") == pytest.approx(3)
    assert column(rows, f"'{ODD_NAME}") == pytest.approx(6 * column(rows, "x"))
    result.to_csv(tmp_path / "rod.csv")
    assert column(rows_of(tmp_path / "rod.csv"), "heat of node 4") == pytest.approx([12])


def test_histories_keep_every_digit_and_no_label_becomes_a_formula(tmp_path):
    result, path = samples.snap(), tmp_path / "path.csv"
    sag = result.history(1, "uz")
    result.to_csv(path, dict.fromkeys(['sag, "mid"\nspan', "=A1", "-uz", " @x", "+1"], sag))
    rows = rows_of(path)
    assert [*rows[0]] == ["step", "load_factor", 'sag, "mid"\nspan', "'=A1", "'-uz", "' @x", "'+1"]
    assert (column(rows, "'-uz") == sag).all() and (
        column(rows, "load_factor") == result.load_factors
    ).all()
    assert path.read_bytes().startswith(b"step,")
    for columns, words in (
        ({"a": sag[1:]}, "one value for each"),
        ({"a": (1, "uz")}, "numbers"),
        ([sag], "maps"),
    ):
        with pytest.raises(InputError, match=words):
            result.to_csv(path, columns)


def test_watched_histories_and_modes_have_their_own_rows(tmp_path):
    result, path = samples.shaken(every=50, watch=0), tmp_path / "table.csv"
    result.to_csv(path, {"u": result.watched(0, "ux")})
    rows = rows_of(path)
    assert len(rows) == 101
    assert column(rows, "u") == pytest.approx((np.cos(2 * column(rows, "time")) - 1) / 4, abs=1e-3)
    modal(samples.oscillator()).to_csv(path)
    assert column(rows_of(path), "period") == pytest.approx([np.pi])


def test_member_forces_follow_statics_at_each_step(tmp_path):
    model, beam = samples.cantilever()
    model.line_load(beam, fz=-2)
    static(model, LoadControl(steps=2), large=False).forces_to_csv(tmp_path / "f.csv", steps=None)
    rows = rows_of(tmp_path / "f.csv")
    beyond, factor = LENGTH - column(rows, "x"), column(rows, "load_factor")
    assert len(rows) == 3 * 4
    assert column(rows, "My") == pytest.approx(factor * beyond**2, abs=1e-2)
    assert column(rows, "Vz") == pytest.approx(-2 * factor * beyond, abs=1e-5)
    with pytest.raises(InputError, match="record="):
        linear(model, record=[]).forces_to_csv(tmp_path / "f.csv")
