import meshio
import numpy as np
import pytest

from fem import InputError
from fem.meshes import meshio_worker, other_formats

POINTS = np.array([[0, 0, 0], [2, 0, 0], [2, 1, 0], [0, 1, 0]], dtype=float)
CELLS = [("triangle", np.array([[0, 1, 2], [0, 2, 3]]))]


@pytest.mark.parametrize("name", ["a.stl", "a.dat"])
def test_a_plate_that_meshio_wrote(read, tmp_path, name):
    meshio.write(tmp_path / name, meshio.Mesh(POINTS, CELLS))
    assert read(name).areas().tolist() == [[0, 0, 1], [0, 0, 1]]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_byte_order_mark_does_not_hide_the_first_node(read, encoding):
    text = "v 0 0 0\nv 2 0 0\nv 0 1 0\nv 5 5 5\nf 1 2 3\n"
    assert read("a.obj", text.encode(encoding)).areas().tolist() == [[0, 0, 1]]


def test_references_become_sets_and_plane_points_get_a_z(read, tmp_path):
    mesh = meshio.Mesh(POINTS[:, :2], CELLS, cell_data={"medit:ref": [np.array([3, 8])]})
    meshio.write(tmp_path / "a.mesh", mesh)
    assert read("a.mesh").points("group 8") == POINTS[[0, 2, 3]].tolist()


def test_med_families_become_sets():
    mesh = meshio.Mesh(POINTS, CELLS, {"point_tags": [0, 1, 1, 0]}, {"cell_tags": [[-1, -2]]})
    mesh.point_tags, mesh.cell_tags = {1: ["end"]}, {-1: ["web"], -2: ["web", "top"]}
    sets = [(name, kind, list(keys)) for name, kind, keys in meshio_worker._sets(mesh, [2])]
    cells = [("web", "cells", [0]), ("web", "cells", [1]), ("top", "cells", [1])]
    assert sets == [("end", "nodes", [1, 2]), *cells]


def test_format_overrides_the_suffix_and_data_is_listed(read, tmp_path):
    mesh = meshio.Mesh(POINTS, CELLS, cell_data={"thickness": [np.ones(2)]})
    meshio.write(tmp_path / "a.inp", mesh, "vtu")
    assert "Not applied: data thickness" in read("a.inp", format="vtu").warning


def test_solids_are_refused(read, tmp_path):
    meshio.write(tmp_path / "a.vtu", meshio.Mesh(POINTS, [("tetra", [[0, 1, 2, 3]])]))
    with pytest.raises(InputError, match="tetra is a solid element"):
        read("a.vtu")


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.off", "OFF\n", "cut short"),  # meshio alone waits for the next line for ever.
        ("a.vtu", "<", "cannot read"),  # meshio alone ends the program.
        ("a.step", "", "Give format="),
    ],
)
def test_failures_of_meshio_become_refusals(read, name, text, cause):
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        read(name, text)


def test_the_worker_has_a_time_limit(read, monkeypatch):
    monkeypatch.setattr(other_formats, "SECONDS", 0.001)
    with pytest.raises(InputError, match="passed the limit"):
        read("a.off", "OFF\n")
