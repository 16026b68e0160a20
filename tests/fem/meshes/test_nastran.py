import numpy as np
import pytest

from fem import InputError


def small(*fields):
    return "".join(f"{field!s:<8}" for field in fields) + "\n"


def large(head, *fields):
    return f"{head:<8}" + "".join(f"{field!s:>16}" for field in fields) + "\n"


CORNERS = [(1, 0.0, 0.0), (2, 1500.0, 0.0), (3, 1500.0, 0.25), (4, 0.0, 0.25)]
GRIDS = "".join(f"GRID,{k},,{x},{y},0.\n" for k, x, y in CORNERS)
PLATE = GRIDS + "CQUAD4,1,1,1,2,3,4\n"
FIXED = "".join(small("GRID", k, "", x, y) for k, x, y in CORNERS) + small(
    "CQUAD4", 1, 1, 1, 2, 3, 4
)


@pytest.mark.parametrize(
    "text",
    [
        PLATE,
        PLATE.lower(),
        PLATE.replace("1500.0", "1.5+3").replace("0.25", "2.5D-1").replace(",0.\n", ",+0.\n"),
        FIXED,
        f"SOL 101\nCEND\nBEGIN BULK\n$ note, with a comma\n{FIXED}ENDDATA\nGRID,1,,9.,9.,9.\n",
        "".join(f"GRID\t{k}\t\t{x}\t{y}\n" for k, x, y in CORNERS) + "CQUAD4\t1\t1\t1\t2\t3\t4",
        "".join(large("GRID*", k, "", x, y) + large("*", 0.0) for k, x, y in CORNERS)
        + large("CQUAD4*", 1, 1, 1, 2)
        + large("*", 3, 4),
        GRIDS + "CQUAD4*,1,1,1,2,*A\n*A,3,4\n",
        PLATE.replace("\n", "\r\n").encode("utf-16"),
    ],
)
def test_field_formats_give_the_same_plate(read, text):
    mesh = read("a.bdf", text)
    assert mesh.model.coordinates.tolist() == [[x, y, 0] for _, x, y in CORNERS]
    assert mesh.part.cells["quad"].tolist() == [[0, 1, 2, 3]]
    assert mesh.warning == ""


def test_coordinate_systems(read):
    text = """CORD2C,1,,0.,0.,5.,0.,0.,6.\n,0.,1.,5.\nGRID,5,1,2.,90.,1.
CORD2S,2,,0.,0.,0.,0.,0.,1.,+\n+,1.,0.,0.\nGRID,6,2,2.,60.,90.
CORD2R,3,1,1.,0.,0.,2.,0.,0.\n,1.,0.,1.\nGRID,7,3,1.,2.,3.
CORD1R,4,1,2,4\nGRID,8,4,1.,2.,3.\n"""
    mesh = read("a.bdf", PLATE + text)
    # System 3 is at (0, 1, 5) with x, y, z along global z, x, y; system 4 along global y, z, x.
    expected = [[-2, 0, 6], [0, 3**0.5, 1], [2, 4, 6], [3, 1, 2]]
    np.testing.assert_allclose([mesh.point(k) for k in (5, 6, 7, 8)], expected, atol=1e-12)


def test_grdset_gives_the_system_of_grids_that_name_none(read):
    text = "GRID,5,0,1.,1.,1.\nGRDSET,,1\nCORD2R,1,,0.,0.,5.,0.,0.,6.\n,1.,0.,5.\n"
    mesh = read("a.bdf", PLATE + text)
    assert mesh.point(1) == [0, 0, 5] and mesh.point(5) == [1, 1, 1]


def test_includes(read, tmp_path):
    (tmp_path / "Grids.blk").write_text(GRIDS)
    assert read("a.dat", "include 'Gri\n   ds.blk'\nCTRIA3,1,1,1,2,3\n").counts() == {"triangle": 1}


def test_properties_and_set3_give_sets(read):
    text = "CBAR,2,7,1,2,0.,0.,1.\nCONROD,3,1,3,1,5.\nSET3,9,GRID,1,3,THRU,50\nSET3,8,ELEM,2\n"
    mesh = read("a.nas", PLATE + text)
    assert {name: list(named) for name, named in mesh.part.sets.items()} == {
        "no property": [0, 2],
        "property 1": [0, 1, 2, 3],
        "property 7": [0, 1],
        "set 9": [0, 2, 3],
        "set 8": [0, 1],
    }


def test_a_blank_property_is_the_element_number_if_that_property_exists(read):
    mesh = read("a.bdf", GRIDS + "CTRIA3,1,,1,2,3\nCTRIA3,2,,1,3,4\nCROD,3,,1,2\nPSHELL,2,1,5.\n")
    assert list(mesh.part.sets) == ["no property", "property 2"]
    assert mesh.counts("no property") == {"triangle": 1, "line": 1}


def test_a_curved_quad_on_a_continuation(read):
    middles = "GRID,5,,750.,0.\nGRID,6,,1500.,.125\nGRID,7,,750.,.25\nGRID,8,,0.,.125\n"
    card = small("CQUAD8", 1, 1, 1, 2, 3, 4, 5, 6, "+C1") + small("+C1", 7, 8)
    assert read("a.bdf", GRIDS + middles + card).part.cells["quad8"].tolist() == [list(range(8))]


def test_what_is_not_applied_is_listed(read):
    mesh = read("a.bdf", f"BEGIN BULK\n{GRIDS}CQUAD4,1,1,1,2,3,4,30.,0.5\nSPC,1,1,123\nRBE2,5,1\n")
    assert mesh.counts() == {"quad": 1}
    assert "CQUAD4 fields [angle, offset, thickness], SPC, RBE2." in mesh.warning
    assert "ENDDATA is missing" in mesh.warning


@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        ("CHEXA,2,1,1,2,3,4", "solid element"),
        ("CQUAD8,2,1,1,2,3,4,1", "lacks a node"),
        ("CTRIA3,2,1,1,2,9", "node 9"),
        ("GRID,5,3,0.,0.,0.", "coordinate system 3"),
        ("GRID 5 0 1. 2. 3.", "8 columns"),
        ("GRID    5       0       1. 2. 3.", "finite number"),
        ("GRID    5               1,5     2,5", "8 columns"),
        ("CORD2R,1,1,0.,0.,0.,0.,0.,1.\n,1.\nGRID,5,1", "rests on itself"),
        ("CORD2R,1,,0.,0.,0.,0.,0.,1.\nGRID,5,1", "one line"),
        ("=,*1,,*1.", "Replication"),
        ("BEGIN SUPER=1", "Superelements"),
        ("INCLUDE 'a.bdf'", "includes itself"),
    ],
)
def test_refusals_name_file_and_line(read, extra, cause):
    with pytest.raises(InputError, match=rf"a\.bdf, line 6: .*{cause}"):
        read("a.bdf", PLATE + extra)
