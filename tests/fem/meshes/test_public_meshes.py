"""Meshes by other people, which the project does not ship."""

import numpy as np
import pytest

from elements import Shell
from fem import Model
from materials import Elastic
from solvers import linear

RAASCH_NODE_SETS = {"NALL": 222, "TOP": 37, "BOT": 37, "R46-T": 33, "R46-B": 33, "WALL": 6}
RAASCH_NODE_SETS |= {"TIP": 6, "R14-T": 5, "R14-B": 5, "_M13": 1, "_M14": 1}
FILES = {
    "raasch_s4_5x36.inp": (
        (227, 222),
        {"quad": 180},
        RAASCH_NODE_SETS | {"EALL": 180, "_EDGE_E2": 5, "EDGE": 5},
        "*COUPLING",
    ),
    "nle5-q4.inp": (
        (119, 36),
        {"quad": 24},
        {"FIX": 7, "_M5": 2, "_M6": 2, "EALL": 24, "PRINT": 2},
        "*CLOAD (2)",
    ),
    "square.msh": (
        (109, 109),
        {"triangle": 184, "line": 24},
        {"left": 8, "right": 8, "top": 8, "all": 184},
        "",
    ),
    "mixedtriquad.msh": (
        (56, 56),
        {"quad": 36, "triangle": 16, "line": 22},
        {"boundary": 22, "domain": 52},
        "",
    ),
    "hemisphere.bdf": ((289, 289), {"quad": 256}, {}, "SPC (34)"),
}


@pytest.mark.parametrize("name", FILES)
def test_counts_and_sets(read, shared_data, name):
    nodes, cells, sets, unapplied = FILES[name]
    mesh = read(shared_data / "meshes" / name)
    assert (len(mesh.model.coordinates), len(mesh.part.nodes)) == nodes
    assert mesh.counts() == cells
    assert {key: sum(mesh.counts(key).values()) for key in mesh.part.sets} == sets
    assert unapplied in mesh.warning and bool(unapplied) == bool(mesh.warning)


def hook_deflection(model, hook, wall, tip):
    model.add(Shell(hook, 2.0, Elastic(3300, nu=0.35)))
    model.fix(wall)
    model.line_load(tip, fz=1 / 20)
    result = linear(model)
    return np.mean([result.displacement(node, "uz") for node in tip])


def drawn_hook_deflection(refinement):
    def position(u, v):
        first = np.radians(60) * np.minimum(9 * u, 1)
        turn = np.radians(60)
        second = turn - np.radians(150) * np.maximum(9 * u - 1, 0) / 8
        x = 14 * np.sin(first) + 46 * (np.sin(turn) - np.sin(second))
        return x, 14 * (1 - np.cos(first)) + 46 * (np.cos(second) - np.cos(turn)), 20 * v

    model = Model()
    hook = model.surface(position, 36 * refinement, 5 * refinement, "quad")
    return hook_deflection(model, hook, hook.edge("u0"), hook.edge("u1"))


def test_raasch_hook(read, shared_data):
    """A solid model gives 5.022. The file's 36 x 5 cells are 3% stiff; finer ones converge."""
    mesh = read(shared_data / "meshes" / "raasch_s4_5x36.inp")
    hook = mesh.part
    tip = hook_deflection(mesh.model, hook["EALL"], hook["WALL"], hook["EDGE"])
    assert tip == pytest.approx(5.022, rel=0.04)
    assert tip == pytest.approx(drawn_hook_deflection(1), rel=1e-5)
    assert drawn_hook_deflection(4) == pytest.approx(5.022, rel=0.01)


def test_z_section(read, shared_data):
    """NAFEMS LE5: −108 MPa in the mid-surface at a flange's tip, 2.5 m from the clamp."""
    mesh = read(shared_data / "meshes" / "nle5-q4.inp")
    model, beam = mesh.model, mesh.part
    shell = model.add(Shell(beam, 0.1, Elastic(210e9, nu=0.3)))
    model.fix(beam["FIX"], "ux", "uy", "uz", "rx", "ry", "rz")
    model.load(beam["_M5"], fz=300e3)
    model.load(beam["_M6"], fz=-300e3)
    stress = linear(model).field(shell, "Nx") / 0.1e6
    tips = [stress[beam.cells["quad"] == beam.node(number)].mean() for number in (5, 305)]
    assert tips == pytest.approx([-108, -108], rel=0.03)
