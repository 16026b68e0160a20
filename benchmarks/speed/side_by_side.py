"""The workloads here and on each peer: time, agreement, and the strictness of our iterations."""

import importlib.util
import math
from dataclasses import dataclass

import numpy as np

from benchmarks.speed.measure import Run
from benchmarks.speed.peers import CASES
from benchmarks.speed.processes import Failed, ours, theirs
from benchmarks.speed.tables import Table


@dataclass(frozen=True)
class Workload:
    name: str
    size: int
    target: float
    """The wanted ratio of the fastest peer's time to ours."""
    agreement: float | None
    """The allowed difference of the answers; None if the peer's law is another."""
    test: tuple[str, float] | None = None
    """The peer's convergence test."""
    has_floor: bool = False


WORKLOADS = {
    "plate16": Workload("plate", 16, 10, 0.02, ("correction", 1e-2)),
    "plate32": Workload("plate", 32, 10, 0.02, ("correction", 1e-2), has_floor=True),
    "frame": Workload("frame", 5, 10, 0.01, ("residual", 10.0), has_floor=True),
    "ltb": Workload("ltb", 16, 10, 0.03, ("correction", 1e-6)),
    "buckle": Workload("buckle", 64, 5, 0.015),
    "sdof": Workload("sdof", 8000, 3, 0.001),
    "bilinear": Workload("bilinear", 1000, 5, 1e-6),
    "nishimura": Workload("nishimura", 1000, 1, None),
    "voce_chaboche": Workload("voce_chaboche", 1000, 3, 1e-6),
}

_WITH_SPARSE_MATRICES = ("plate", "frame", "buckle")


def _cells(run: Run) -> list[str]:
    answer = np.ravel(run.answer)[0]
    return [f"{run.cpu_s:.3g}", str(run.iterations or ""), f"{run.megabytes:.0f}", f"{answer:.5g}"]


def compare(keys: list[str], python: str, peers: list[str]) -> list[Table]:
    """Run the workloads, and print each row as it comes."""
    headings = ["CPU s", "Iterations", "Peak MB", "Answer", "Difference", "Ratio", "Target"]
    times = Table("Time", ["Workload", "Program", *headings])
    floors = Table("Floor", ["Workload", "Program", "Factor and solve, s", "All else, s", "Target"])
    tests = Table("Convergence", ["Workload", "Norm", "Peer's limit", "Our worst step", "Target"])
    for key in keys:
        load = WORKLOADS[key]
        own = {"thinwall-fem": ours("time", load.name, load.size, fast=False)}
        if load.name in _WITH_SPARSE_MATRICES and importlib.util.find_spec("rslab"):
            own["thinwall-fem[fast]"] = ours("time", load.name, load.size)
        fastest = math.inf
        for peer in (peer for peer in peers if (load.name, peer) in CASES):
            try:
                run = theirs(python, load.name, peer, load.size)
            except Failed as error:
                times.add(key, peer, *[""] * 6, f"failed: {error}")
                continue
            fastest = min(fastest, run.cpu_s if run.completed else math.inf)
            times.add(
                key, peer, *_cells(run), *_agreement(times, load, peer, run, own["thinwall-fem"])
            )
        for program, run in own.items():
            ratio = fastest / run.cpu_s
            verdict = ["", "no peer"]
            if math.isfinite(ratio):
                verdict = [
                    f"{ratio:.1f}x",
                    f"{load.target}x: {times.verdict(ratio >= load.target)}",
                ]
            times.add(key, program, *_cells(run), "", *verdict)
            if load.has_floor:
                solver = run.extra["solver_s"]
                rest = run.cpu_s - solver
                floors.add(
                    key, program, f"{solver:.2f}", f"{rest:.2f}", floors.verdict(rest <= solver)
                )
        if load.test:
            norm, limit = load.test
            worst = ours("strictness", load.name, load.size).extra[norm]
            tests.add(key, norm, f"{limit:g}", f"{worst:.1g}", tests.check(worst <= limit))
    return [times, floors, tests]


def _agreement(table: Table, load: Workload, peer: str, run: Run, own: Run) -> list[str]:
    """The peer's difference from our answer, a blank, and the verdict."""
    if not run.completed:
        return ["", "", f"stopped after {run.steps} steps"]
    if load.agreement is None:
        return ["", "", "another law"]
    answer, remark = own.answer, ""
    if (load.name, peer) == ("ltb", "xara"):
        from benchmarks.speed.workloads import ltb

        answer, remark = ltb(load.size, nu=0.0)().answer, " at its G = E/2"
    differences = np.divide(run.answer, answer).ravel() - 1
    worst = differences[np.argmax(np.abs(differences))]
    return [f"{worst:+.2%}", "", table.check(abs(worst) <= load.agreement, "agrees") + remark]
