"""Files that Gmsh itself writes, against the geometry that it was given."""

import gmsh
import numpy as np
import pytest

from fem import InputError

OLD = """$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0 0\n2 1 0 0\n30 0 1 0\n$EndNodes
$Elements\n1\n1 2 2 5 1 1 2 30\n$EndElements\n"""


@pytest.fixture
def write(tmp_path):
    """Mesh a plate 4 x 2 whose face and right edge are in two groups each."""

    def run(name, order=1, quads=True, **options):
        gmsh.initialize(readConfigFiles=False, interruptible=False)
        try:
            gmsh.option.setNumber("General.Terminal", 0)
            gmsh.model.occ.addRectangle(0, 0, 0, 4, 2)
            gmsh.model.occ.synchronize()
            groups = [(2, 1, "web"), (2, 1, "all"), (1, 2, "right end"), (0, 3, "Ecke ä")]
            for dimension, tag, label in groups:
                gmsh.model.addPhysicalGroup(dimension, [tag], name=label)
            gmsh.model.addPhysicalGroup(1, [2, -3], tag=40)
            options |= {"MeshSizeMin": 1, "MeshSizeMax": 1, "RecombineAll": quads}
            for option, value in (options | {"ElementOrder": order}).items():
                gmsh.option.setNumber(f"Mesh.{option}", value)
            gmsh.model.mesh.generate(2)
            gmsh.write(str(tmp_path / name))
        finally:
            gmsh.finalize()
        return name

    return run


@pytest.mark.parametrize(("version", "binary"), [(2.2, 0), (2.2, 1), (4.0, 0), (4.1, 0), (4.1, 1)])
@pytest.mark.parametrize(
    ("options", "face", "edge"),
    [
        ({"quads": False}, "triangle", "line"),
        ({"order": 2, "quads": False}, "triangle", "line"),
        ({}, "quad", "line"),
        ({"order": 2}, "quad9", "line3"),
        ({"order": 2, "SecondOrderIncomplete": 1}, "quad8", "line3"),
    ],
)
def test_every_version_gives_the_plate_and_its_groups(
    read, write, version, binary, options, face, edge
):
    mesh = read(write("a.msh", MshFileVersion=version, Binary=binary, **options))
    assert set(mesh.counts()) == {face, edge}
    assert set(mesh.part.sets) == {"web", "all", "right end", "Ecke ä", "curve 40"}
    for name in (None, "web", "all"):
        assert mesh.areas(name).sum(axis=0) == pytest.approx([0, 0, 8])
    right = np.array(mesh.points("right end"))
    np.testing.assert_allclose(right, np.linspace([4, 0, 0], [4, 2, 0], len(right)), atol=1e-9)
    assert len(mesh.part["curve 40"]) == 3 * len(right) - 2
    assert mesh.points("Ecke ä") == [[4, 2, 0]]


@pytest.mark.parametrize("binary", [0, 1])
def test_parametric_coordinates_are_passed_over(read, write, binary):
    mesh = read(write("a.msh", SaveParametric=1, Binary=binary))
    assert mesh.areas().sum(axis=0) == pytest.approx([0, 0, 8])


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.inp", {"order": 2}),
        *[("a.bdf", {"BdfFieldFormat": width}) for width in (0, 1, 2)],
        ("a.bdf", {"order": 2, "quads": False}),
    ],
)
def test_gmsh_exports_to_abaqus_and_nastran_agree(read, write, name, options):
    mesh = read(write(name, **options))
    assert mesh.areas().sum(axis=0) == pytest.approx([0, 0, 8])
    ends = mesh.model.coordinates[mesh.part.cells["line"]]
    assert np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1).sum() == pytest.approx(6)


def test_third_order_is_refused(read, write):
    with pytest.raises(InputError, match=r"a\.msh, line \d+: .*order 1 or 2"):
        read(write("a.msh", order=3))


def test_big_endian_binary(read):
    def ints(*values):
        return np.array(values, ">i4").tobytes()

    nodes = b"".join(ints(k + 1) + row.astype(">f8").tobytes() for k, row in enumerate(np.eye(3)))
    data = b"$MeshFormat\n2.2 1 8\n" + ints(1) + b"\n$EndMeshFormat\n$Nodes\n3\n" + nodes
    data += b"\n$EndNodes\n$Elements\n2\n" + ints(1, 2, 1, 1, 7, 1, 2, 2, 7, 2, 3)
    assert read("a.msh", data + b"\n$EndElements\n").points("curve 7") == np.eye(3).tolist()
    with pytest.raises(InputError, match=r"a\.msh, byte \d+"):
        read("a.msh", data[:-4])


def test_sections_that_are_not_applied_are_listed(read):
    text = OLD + "$Periodic\n0\n$EndPeriodic\n$NodeData\n1 np.float64(1.0)\n$EndNodeData"
    assert "Not applied: $Periodic, $NodeData." in read("a.msh", text).warning


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("2.2 0", "3 0", 2, "version 4.1"),
        ("2 1 0 0", "2 1 0", 7, "4 numbers"),
        ("2 1 0 0", "2 1,5 0 0", 7, "1,5"),
        ("2 1 0 0", "2 inf 0 0", 7, "finite"),
        ("$Nodes\n3", "$Nodes\n99999999999", 9, "count"),
        ("$Nodes\n3", "$Nodes\n2", 8, "count"),
        ("1 2 2 5", "1 4 2 5", 12, "solid element"),
        ("1 2 30", "1 2", 12, "3 nodes"),
        ("1 2 30", "1 2 3", 12, "node 3"),
        ("$EndElements", "", 10, "cut short"),
    ],
)
def test_refusals_name_file_and_line(read, old, new, line, cause):
    with pytest.raises(InputError, match=rf"a\.msh, line {line}: .*{cause}"):
        read("a.msh", OLD.replace(old, new))
