import numpy as np
import pytest

from fem import InputError

NODES = "*NODE\n1, 0, 0\n2, 1, 0\n3, 1, 1\n4, 0, 1\n5, 2, 0\n6, 2, 1\n"
QUADS = "*ELEMENT, TYPE=S4\n1, 1, 2, 3, 4\n2, 2, 5, 6, 3\n"
PLATE = NODES + QUADS
PART = f"*Part, name=Plate\n{PLATE}*Nset, nset=Root\n1, 4\n*End Part\n*Assembly, name=A\n"


def test_split_node_blocks_keep_the_set_on_the_node_card(read):
    text = "*NODE, NSET=A\n1,0,0,0\n2,1,0,0\n*NODE\n3,1,1,0\n4,0,1,0\n*ELEMENT,TYPE=S4\n1,1,2,3,4"
    mesh = read("a.inp", text)
    assert len(mesh.model.coordinates) == 4
    assert mesh.areas().tolist() == [[0, 0, 1]]
    assert list(mesh.part["A"]) == [mesh.part.node(1), mesh.part.node(2)]
    assert mesh.warning == ""


def test_a_set_on_the_second_element_card_holds_that_block(read):
    text = "*ELEMENT, TYPE=S4\n1, 1, 2, 3, 4\n*ELEMENT, TYPE=S4, ELSET=B\n2, 2, 5, 6, 3\n"
    assert read("a.inp", NODES + text).points("B") == [[1, 0, 0], [2, 0, 0], [2, 1, 0], [1, 1, 0]]


@pytest.mark.parametrize(
    "text",
    [
        PLATE.replace("2, 2, 5", "** note\n\n2, 2, 5").replace("3, 1, 1", "** note\n3, 1, 1"),
        NODES.replace("5, 2, 0\n6, 2, 1\n", "") + QUADS + "*NODE\n5, 2, 0\n6, 2, 1\n",
        PLATE.lower(),
        PLATE.replace("1, 0, 0", "1, , , ,0.0").replace("5, 2, 0", "5, 0.2D1, 0.+0,"),
        PLATE.replace("TYPE=S4", "\n TYPE = S4R,").replace("2, 2, 5, ", "2, 2, 5,\n"),
        PLATE.replace("*NODE", "*Node,").replace(", ", ",\t"),
        PLATE.replace("\n", "\r\n").encode("utf-16"),
        PLATE.replace("\n", "\r").encode("utf-8-sig"),
        ("** 鋼板 …\n" + PLATE).encode("shift_jis"),
        f"*PART, NAME=P\n{PLATE}*END PART\n",
    ],
)
def test_other_spellings_give_the_same_plate(read, text):
    mesh, plain = read("a.inp", text), read("b.inp", PLATE)
    assert mesh.model.coordinates.tolist() == plain.model.coordinates.tolist()
    assert mesh.part.cells["quad"].tolist() == [[0, 1, 2, 3], [1, 4, 5, 2]]
    assert mesh.warning == ""


def test_sets_grow_nest_and_generate(read):
    text = """*NSET, NSET=Left\n1\n*NSET, NSET=LEFT\n4,\n*NSET, NSET=Right, GEN\n5, 6
        *NSET, NSET="Both, ends"\nleft, Right\n*NSET, NSET=Odd, GENERATE\n1, 99999999999, 2
        *ELSET, ELSET=Second\n2\n*ELSET, ELSET=All\n1, second\n*NSET, NSET=Of, ELSET=Second\n"""
    part = read("a.inp", PLATE + text).part
    assert {name: sorted(named) for name, named in part.sets.items()} == {
        "Left": [0, 3],
        "Right": [4, 5],
        "Both, ends": [0, 3, 4, 5],
        "Odd": [0, 2, 4],
        "Second": [1, 2, 4, 5],
        "All": [0, 1, 2, 3, 4, 5],
        "Of": [1, 2, 4, 5],
    }
    assert part["left"] is part["Left"]
    assert list(part["Left"].cells) == ["vertex"]


def test_a_node_set_and_an_element_set_of_one_name_keep_their_meanings(read):
    mesh = read("a.inp", PLATE + "*NSET, NSET=End\n5, 6\n*ELSET, ELSET=End\n2\n")
    assert mesh.points("End") == [[2, 0, 0], [2, 1, 0]]
    assert mesh.counts("End") == {"quad": 1}


def test_a_set_member_that_does_not_exist_is_reported(read):
    mesh = read("a.inp", PLATE + "*NSET, NSET=A\n1, 77\n")
    assert list(mesh.part["A"]) == [0]
    assert "77 at" in mesh.warning and "a.inp, line 12" in mesh.warning


def test_surfaces_give_edges_and_faces(read):
    text = "*SURFACE, NAME=Top\n1, E3\n2, E3\n*ELSET, ELSET=F\n2\n*SURFACE, NAME=F\nF, SNEG\n"
    mesh = read("a.inp", PLATE + text)
    assert mesh.points("Top") == [[2, 1, 0], [1, 1, 0], [0, 1, 0]]
    assert mesh.counts("Top") == {"line": 2}
    assert mesh.counts("F surface") == {"quad": 1}
    assert "negative faces" in mesh.warning


def test_instances_are_translated_and_then_turned(read):
    text = """*Instance, name=One, part=Plate\n*End Instance
        *Instance, name=Two, part=Plate\n10, 0, 0\n10, 0, 5, 10, 1, 5, 90\n*End Instance
        *Node\n1, 7, 7, 7\n*Element, type=B31, elset=Bar\n1, One.6, 1
        *Nset, nset=Tip, instance=Two\n5\n*Nset, nset=Roots\nOne.Root, Two.Root\n*End Assembly"""
    mesh = read("a.inp", PART + text)
    # (2, 0, 0) goes to (12, 0, 0), which is (2, 0, -5) from the axis along y.
    np.testing.assert_allclose(mesh.points("Tip"), [[5, 0, 3]], atol=1e-12)
    assert set(mesh.part.sets) == {"One", "Two", "One.Root", "Two.Root", "Bar", "Tip", "Roots"}
    assert mesh.counts("Two") == {"quad": 2} and len(mesh.part["Roots"]) == 4
    assert mesh.points("Bar") == [[2, 1, 0], [7, 7, 7]]
    assert mesh.point(1) == [7, 7, 7] and mesh.point(1, "one") == [0, 0, 0]
    with pytest.raises(InputError, match="Give instance="):
        mesh.part.node(2)


def test_a_set_of_the_only_instance_has_both_names(read):
    mesh = read("a.inp", PART + "*Instance, name=P-1, part=Plate\n0, 0, 3\n*End Instance\n")
    assert mesh.points("Root") == mesh.points("P-1.Root") == [[0, 0, 3], [0, 1, 3]]


def test_local_and_cylindrical_systems(read):
    text = """*SYSTEM\n0, 0, 5, 0, 1, 5\n*NODE\n7, 2, 1, 0\n*NODE, SYSTEM=C\n8, 2, 90, 1
        *SYSTEM\n0, 0, 0, 0, 1, 0\n0, 0, 1\n*NODE\n9, 1, 2, 3\n*SYSTEM\n1, 1, 1\n*NODE\n10, 1, 2, 3
        *SYSTEM\n*NODE\n11, 1, 2, 3"""
    mesh = read("a.inp", PLATE + text)
    expected = [[-1, 2, 5], [-2, 0, 6], [3, 1, 2], [2, 3, 4], [1, 2, 3]]
    np.testing.assert_allclose([mesh.point(k) for k in range(7, 12)], expected, atol=1e-12)


def test_includes_carry_nodes_data_lines_and_sets(read, tmp_path):
    (tmp_path / "sub dir").mkdir()
    (tmp_path / "sub dir" / "Nodes.inp").write_text(NODES + "*INCLUDE, INPUT=sets.inp\n")
    (tmp_path / "sub dir" / "sets.inp").write_text("*NSET, NSET=Inner\n1")
    (tmp_path / "first.txt").write_text("1, 1, 2, 3, 4\n")
    (tmp_path / "second.txt").write_text("2, 2, 5, 6, 3\n")
    text = """*INCLUDE, INPUT="sub dir\\Nodes.inp"\n*NSET, NSET=After\n6
        *ELEMENT, TYPE=S4, INPUT=first.txt\n*ELEMENT, TYPE=S4\n*INCLUDE, INPUT=second.txt"""
    mesh = read("a.inp", text)
    assert mesh.counts() == {"quad": 2}
    assert mesh.points("Inner") + mesh.points("After") == [[0, 0, 0], [2, 1, 0]]


@pytest.mark.parametrize("name", ["B32", "B32R", "B32OS", "T3D3"])
def test_three_node_beams_run_end_middle_end(read, name):
    mesh = read("a.inp", f"{NODES}*ELEMENT, TYPE={name}\n1, 1, 2, 5\n")
    assert mesh.model.coordinates[mesh.part.cells["line"], 0].tolist() == [[0, 1], [1, 2]]


@pytest.mark.parametrize(
    ("name", "size", "counts"),
    [
        *[(name, 2, {"line": 1}) for name in ("B31", "B33", "B31OS", "T3D2")],
        ("B31", 3, {"line": 1}),
        *[(name, 3, {"triangle": 1}) for name in ("S3", "S3R", "STRI3")],
        *[(name, 6, {"triangle": 4}) for name in ("S6", "STRI65")],
        *[(name, 4, {"quad": 1}) for name in ("S4R", "CAX4P")],
        *[(name, 8, {"quad8": 1}) for name in ("S8", "S8R", "CPS8")],
        ("S9R5", 9, {"quad9": 1}),
    ],
)
def test_element_types(read, name, size, counts):
    nodes = "".join(f"{k}, {k}, {k * k}\n" for k in range(1, size + 1))
    row = ", ".join(map(str, range(1, size + 1)))
    assert read("a.inp", f"*NODE\n{nodes}*ELEMENT, TYPE={name}\n1, {row}").counts() == counts


def test_cards_that_are_not_applied_come_in_one_warning(read):
    text = "*ELEMENT, TYPE=SPRINGA, ELSET=S\n9, 1, 6\n*BOUNDARY\n1, 1\n*Boundary\n2, 1\n*TIE\n"
    mesh = read("a.inp", PLATE + text + "*NODE PRINT, NSET=X\nU\n")
    assert "Not applied: SPRINGA elements, *BOUNDARY (2), *TIE, *NODE PRINT." in mesh.warning
    assert mesh.counts() == {"quad": 2} and mesh.counts("S") == {"vertex": 2}


@pytest.mark.parametrize(
    ("extra", "line", "cause"),
    [
        ("*ELEMENT, TYPE=C3D8R", 11, "solid element"),
        ("*ELEMENT, TYPE=U1", 11, "type 'U1'"),
        ("*ELEMENT", 11, "needs TYPE"),
        ("*ELEMENT TYPE=S4\n3, 1, 2, 3, 4", 11, "comma"),
        ("*ELEMENT, TYPE=S4, OFFSET=9", 11, "OFFSET"),
        ("3, 1, 2, 3", 11, "4 nodes, but 3"),
        ("3, 1, 2, 3, 99", 11, "node 99"),
        ("2, 1, 2, 6, 4", 11, "also given at .*line 10"),
        ("3, 1, 2, 1, 4", 11, "a node twice"),
        ("*NODE\n1, 5, 5", 12, "other coordinates at .*line 2"),
        ("*NODE\n7, nan, 0", 12, "finite"),
        ("*NODE\n7, <width>, 0", 12, "width"),
        ("*NODE\n7, 1,5, 2,5, 0,0", 12, "decimals with a point"),
        ("*NODE, SYSTEM=S", 11, "SYSTEM=C"),
        ("*NGEN\n1, 5", 11, "write it out"),
        ("*NSET, NSET=A\nLater", 12, "earlier node set"),
        ("*NSET, NSET=A, GENERATE\n1, 5, 0", 12, "step"),
        ("*NSET, NSET=A, INSTANCE=B\n1", 11, "no instance"),
        ("*INSTANCE, NAME=A, PART=B", 11, "No part"),
        ("*PART, NAME=A", 11, "END PART"),
        ("*INCLUDE, INPUT=missing.inp", 11, "missing.inp"),
        ("*INCLUDE, INPUT=./a.inp", 11, "includes itself"),
    ],
)
def test_refusals_name_file_and_line(read, extra, line, cause):
    with pytest.raises(InputError, match=rf"a\.inp, line {line}: .*{cause}"):
        read("a.inp", PLATE + extra)


def test_a_fault_in_an_included_file_names_that_file(read, tmp_path):
    (tmp_path / "b.inp").write_text("** first\n3, 1, 2, 3, 99\n")
    with pytest.raises(InputError, match=r"b\.inp, line 2"):
        read("a.inp", PLATE + "*INCLUDE, INPUT=b.inp")
