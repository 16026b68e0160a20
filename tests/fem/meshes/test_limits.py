"""Oversized and damaged files end in a result or an InputError."""

import re

import gmsh
import meshio
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fem import InputError, Model
from fem.meshes.source import LIMITS

ABAQUS = """*Part, name=P
*System\n0,0,1\n*Node, nset=N\n1,0.,0.\n2,1.,0.\n3,1.,1.\n4,0.,1.\n5,2.,0.
*Element, type=S4, elset=E\n1,1,2,3,4\n*Element, type=S3\n2,2,3,5\n*Element, type=B32\n3,1,2,5
*Surface, name=S\nE, E2\n*End Part\n*Instance, name=I, part=P\n1,0,0\n0,0,0,0,0,1,30\n*End Instance
*Nset, nset=G, instance=I, generate\n1,5,2\n*Nset, nset=H, elset=I.E\n*Elset, elset=F\nI.E, I.2
*Element, type=MASS\n1, I.5\n*Boundary\nG, 1, 6\n"""
NASTRAN = """SOL 101\nCEND\nBEGIN BULK\nCORD2C,1,,0.,0.,0.,0.,0.,1.,+A\n+A,1.,0.,0.\nCORD1R,2,1,2,3
GRID,1,,0.,0.,0.\nGRID,2,1,1.,0.,0.\nGRID    3       1       1.5     45.     0.\nGRID*,4,2,1.,0.
*,0.\nCQUAD4,1,1,1,2,3,4\nCBAR,2,2,1,2,0.,0.,1.\nSET3,1,GRID,1,THRU,3\nENDDATA\n"""
WORDS = [b"", b"0", b"-1", b"1", b"3", b"1e999", b"nan", b"9" * 11, b"9" * 30, b"*", b",", b"\n"]
WORDS += [b"$", b'"', b"=", b".", b"\0", b"\xff\xff\xff\x7f", b"I", b"THRU"]
EDITS = st.lists(
    st.tuples(
        st.sampled_from(["word", "word", "word", "byte", "drop line", "copy line", "cut"]),
        st.integers(0, 9999),
        st.sampled_from(WORDS),
    ),
    min_size=1,
    max_size=3,
)


def mutated(data, edits):
    for kind, at, word in edits:
        if kind == "word":
            pieces = re.split(rb"([\s,=]+)", data)
            pieces[2 * (at % ((len(pieces) + 1) // 2))] = word
            data = b"".join(pieces)
        elif kind.endswith("line"):
            lines = data.split(b"\n")
            at %= len(lines)
            lines[at : at + 1] = [lines[at]] * (2 if kind == "copy line" else 0)
            data = b"\n".join(lines)
        else:
            at %= len(data) + 1
            data = data[:at] + (word + data[at + len(word) :] if kind == "byte" else b"")
    return data


def write_samples(folder):
    (folder / "a.inp").write_text(ABAQUS)
    (folder / "a.bdf").write_text(NASTRAN)
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.model.occ.addRectangle(0, 0, 0, 1, 1)
        gmsh.model.occ.synchronize()
        gmsh.model.mesh.setSize(gmsh.model.getEntities(0), 1)
        for dimension in range(3):
            gmsh.model.addPhysicalGroup(dimension, [1], name=f"group {dimension}")
        gmsh.model.mesh.generate(2)
        for version, binary in np.ndindex(2, 2):
            gmsh.option.setNumber("Mesh.MshFileVersion", (2.2, 4.1)[version])
            gmsh.option.setNumber("Mesh.Binary", binary)
            gmsh.write(str(folder / f"{version}{binary}.msh"))
    finally:
        gmsh.finalize()
    meshio.write(
        folder / "a.vtk", meshio.Mesh(np.eye(3), [("triangle", [[0, 1, 2]])]), binary=False
    )
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    return write_samples(tmp_path_factory.mktemp("samples"))


def check_result_or_refusal(read, name, data):
    try:
        mesh = read(name, data)
    except InputError as error:
        assert name in str(error)
        return
    assert np.isfinite(mesh.model.coordinates).all()
    for part in (mesh.part, *mesh.part.sets.values()):
        for rows in part.cells.values():
            assert ((rows >= 0) & (rows < len(mesh.model.coordinates))).all()


@pytest.mark.parametrize("name", ["a.inp", "a.bdf", "00.msh", "01.msh", "10.msh", "11.msh"])
@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(edits=EDITS)
def test_mutated_files(read, samples, name, edits):
    check_result_or_refusal(read, name, mutated(samples[name], edits))


@settings(max_examples=8, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(edits=EDITS)
def test_mutated_files_through_meshio(read, samples, edits):
    check_result_or_refusal(read, "a.vtk", mutated(samples["a.vtk"], edits))


def test_the_samples_are_sound_before_mutation(read, samples):
    for name, data in samples.items():
        assert len(read(name, data).areas())


@pytest.mark.parametrize("name", ["a.inp", "a.bdf", "a.msh", "a.vtu"])
def test_a_file_past_the_size_limit_is_refused(read, tmp_path, name):
    with (tmp_path / name).open("wb") as file:
        file.truncate(LIMITS["bytes"] + 1)
    with pytest.raises(InputError, match="limit of 268,435,456 bytes"):
        read(name)


@pytest.mark.parametrize(
    ("suffix", "card"), [("inp", "*INCLUDE, INPUT={}\n"), ("bdf", "INCLUDE '{}'\n")]
)
@pytest.mark.parametrize(
    ("targets", "cause"),
    [
        (lambda k: [(k + 1) % 3], "includes itself"),
        (lambda k: [k + 1], "32 levels of includes"),
        (lambda k: [k + 1] * 2 * (k < 30), "2,000 included files"),
    ],
)
def test_runaway_includes(read, tmp_path, suffix, card, targets, cause):
    for k in range(40):
        text = "".join(card.format(f"{target}.{suffix}") for target in targets(k))
        (tmp_path / f"{k}.{suffix}").write_text(text)
    with pytest.raises(InputError, match=f"line [12]: .*{cause}"):
        read(f"0.{suffix}")


@pytest.mark.parametrize("name", ["a.inp", "a.bdf", "a.msh"])
@pytest.mark.parametrize(("piece", "what"), [("\n", "lines"), (",", "characters in a line")])
def test_too_many_lines_or_too_long_a_one(read, name, piece, what):
    with pytest.raises(InputError, match=f"limit of {LIMITS[what]:,} {what}"):
        read(name, piece * (LIMITS[what] + 1))


@pytest.mark.parametrize("what", ["nodes", "elements", "set members", "blocks and sets"])
def test_instances_count_against_the_limits(read, monkeypatch, what):
    monkeypatch.setitem(LIMITS, what, 100)
    copies = "".join(f"*Instance, name=I{k}, part=P\n*End Instance\n" for k in range(99))
    with pytest.raises(InputError, match=f"limit of 100 {what}"):
        read("a.inp", ABAQUS + copies)


@pytest.mark.parametrize("name", ["missing.inp", "missing.vtu", ".", "x" * 5000 + ".msh", 3])
def test_paths_that_are_no_files(name):
    with pytest.raises(InputError, match=r"no such file|needs the path"):
        Model().read_mesh(name)
