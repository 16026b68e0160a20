"""Runs one workload on one peer, in the peer's own Python. It imports no part of the framework."""

import sys
from collections.abc import Callable

from benchmarks.speed import calculix, opensees
from benchmarks.speed.measure import Run, Setup

_SPARSE = {"system": "SparseSYM", "numberer": "Plain"}
_BANDED = {"system": "BandGeneral", "numberer": "Plain"}
# Plain Newton stalls after the peak of the plate with each of the peers' shells.
_SHELL = {"element": "ShellNLDKGQ", "material": "J2Plasticity", "algorithm": "KrylovNewton"}

CASES: dict[tuple[str, str], tuple[Callable[[str, int, Setup], Run], Setup]] = {
    ("plate", "opensees"): (opensees.plate, _SHELL | _SPARSE),
    ("plate", "xara"): (opensees.plate, _SHELL | _SPARSE | {"system": "Umfpack"}),
    ("plate", "ccx"): (calculix.plate_ccx, {"layers": "2"}),
    ("buckle", "ccx"): (calculix.buckle, {"accuracy": "1.e-4"}),
    ("frame", "opensees"): (opensees.frame, _SPARSE),
    ("ltb", "opensees"): (opensees.ltb, _BANDED),
    ("ltb", "xara"): (opensees.ltb, _BANDED),
    ("sdof", "opensees"): (opensees.sdof, _BANDED | {"system": "ProfileSPD"}),
    ("bilinear", "opensees"): (opensees.material, {"material": "Steel01"}),
    ("nishimura", "opensees"): (opensees.material, {"material": "Steel02"}),
    ("voce_chaboche", "opensees"): (opensees.material, {"material": "UVCuniaxial"}),
}
"""The fastest set-up known for each workload on each peer."""


def main() -> None:
    workload, peer, size = sys.argv[1:]
    function, setup = CASES[workload, peer]
    function(peer, int(size), setup).send()
