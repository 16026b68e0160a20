"""The plate workloads on CalculiX. Its times cover the whole process."""

import itertools
import math
import re
import subprocess
import tempfile
from pathlib import Path

from benchmarks.speed.measure import (
    FY,
    NU,
    PLATE_STEPS,
    SHORTENING,
    SQUASH_LOAD,
    THICKNESS,
    WIDTH,
    E,
    Run,
    Setup,
    initial_deflection,
    timed,
)


def ccx_plate_deck(size: int, *, imperfect: bool, layers: int) -> tuple[list[str], int]:
    """Return the S8R mesh, supports and elasticity, and the nodes per edge."""
    last = 2 * size

    def tag(i: int, j: int) -> int:
        return i * (last + 1) + j + 1

    deck, supports = ["*NODE"], ["*BOUNDARY"]
    for i, j in itertools.product(range(last + 1), repeat=2):
        if i % 2 and j % 2:
            continue
        x, y = i * WIDTH / last, j * WIDTH / last
        z = initial_deflection(x, y) if imperfect else 0.0
        deck.append(f"{tag(i, j)},{x:.9f},{y:.9f},{z:.9f}")
        loaded = i in (0, last)
        held = {1: i == 0, 2: loaded and j == size, 3: loaded or j in (0, last)}
        supports += [f"{tag(i, j)},{dof},{dof}" for dof in held if held[dof]]
    deck.append("*ELEMENT,TYPE=S8R,ELSET=PLATE")
    offsets = (0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)
    for k, (i, j) in enumerate(itertools.product(range(0, last, 2), repeat=2), 1):
        deck.append(",".join([str(k), *(str(tag(i + a, j + b)) for a, b in offsets)]))
    deck += ["*NSET,NSET=DRIVEN,GENERATE", f"{tag(last, 0)},{tag(last, last)}"]
    if layers == 1:
        deck += ["*SHELL SECTION,ELSET=PLATE,MATERIAL=STEEL", f"{THICKNESS}"]
    else:
        deck.append("*SHELL SECTION,ELSET=PLATE,COMPOSITE")
        deck += [f"{THICKNESS / layers:.9f},,STEEL"] * layers
    deck += [*supports, "*MATERIAL,NAME=STEEL", "*ELASTIC", f"{E},{NU}"]
    return deck, last + 1


def run_ccx(deck: list[str]) -> tuple[Run, str]:
    """Run CalculiX on ``deck`` and return the counts and the .dat file."""
    result = Run()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "job.inp").write_text("\n".join(deck) + "\n")
        with timed(result):
            log = subprocess.run(
                ["ccx", "job"], cwd=folder, capture_output=True, text=True, check=False
            ).stdout
        data = Path(folder, "job.dat").read_text()
    result.completed = "Job finished" in log and "*ERROR" not in log
    equations = re.search(r"number of equations\s+(\d+)", log)
    result.dofs = int(equations[1]) if equations else 0
    result.iterations = len(re.findall(r"^ iteration \d+", log, re.MULTILINE))
    return result, data


def plate_ccx(_peer: str, size: int, setup: Setup) -> Run:
    """The ``plate`` workload in CalculiX, with its own convergence criteria.

    S8R integrates with 2 points through each layer, so 5 points cannot be had:
    ``layers`` = 1, 2, 3 gives 2, 4, 6. One layer is faster but about 1 % too strong.
    """
    deck, _ = ccx_plate_deck(size, imperfect=True, layers=int(setup["layers"]))
    deck += ["*PLASTIC", f"{FY},0.", "*STEP,NLGEOM,INC=1000", "*STATIC"]
    deck.append(f"1.,{PLATE_STEPS}.,1.e-3,1.")
    deck += ["*BOUNDARY", f"DRIVEN,1,1,{-SHORTENING:.9f}"]
    deck += ["*NODE PRINT,NSET=DRIVEN,TOTALS=ONLY", "RF", "*END STEP"]
    result, data = run_ccx(deck)
    forces = re.findall(r"total force.*\s+(\S+)", data)
    history = [-float(force) / SQUASH_LOAD for force in forces] or [math.nan]
    result.answer, result.extra = max(history), {"final": history[-1]}
    result.steps = len(forces)
    return result


def buckle(_peer: str, size: int, setup: Setup) -> Run:
    """Linear buckling of the flat, elastic ``plate`` with the same supports.

    Uniform 1 MPa compression on x = 1000 as consistent nodal forces. Answer: the
    five lowest critical stresses. Thin-plate theory: 189.7, 296.5, 527.0, 758.9,
    856.8.
    """
    deck, count = ccx_plate_deck(size, imperfect=False, layers=1)
    deck += ["*STEP", "*BUCKLE", f"5,{setup['accuracy']}", "*CLOAD"]
    for j in range(count):
        weight = 1 if j in (0, count - 1) else 4 if j % 2 else 2
        force = -THICKNESS * WIDTH / size * weight / 6
        deck.append(f"{count * (count - 1) + j + 1},1,{force:.9f}")
    result, data = run_ccx([*deck, "*END STEP"])
    rows = re.findall(r"^\s+\d+\s+(\S+E[+-]\d+)\s*$", data, re.MULTILINE)
    result.answer, result.steps = [float(row) for row in rows], 1
    return result
