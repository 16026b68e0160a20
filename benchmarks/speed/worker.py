"""Runs one measurement of this framework, in a process of its own."""

import cProfile
import hashlib
import pstats
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.speed import workloads
from benchmarks.speed.measure import Run, enough, timed
from fem import Result

_LINEAR_ALGEBRA = {("factorization.py", "factor"), ("factorization.py", "solve_unchecked")}
_ELEMENTS = {("groups.py", "respond")}


def _timed(analysis: workloads.Analysis) -> Run:
    clock = Run()
    with timed(clock):
        run = analysis()
    run.cpu_s, run.wall_s = clock.cpu_s, clock.wall_s
    return run


def _seconds_in(
    functions: set[tuple[str, str]], job: Callable[[], object], clock: Callable[[], float]
) -> float:
    profile = cProfile.Profile(clock)
    profile.runcall(job)
    table = vars(pstats.Stats(profile))["stats"]
    return sum(
        row[3] for (file, _, name), row in table.items() if (Path(file).name, name) in functions
    )


def best_time(name: str, size: int) -> Run:
    """The best of a few runs, after one that loads the compiled code."""
    analysis = workloads.WORKLOADS[name](size)
    analysis()
    runs = [_timed(analysis)]
    while not enough(runs):
        runs.append(_timed(analysis))
    best = min(runs, key=lambda run: run.cpu_s)
    if name in workloads.TOLERANCES:
        best.extra["solver_s"] = _seconds_in(_LINEAR_ALGEBRA, analysis, time.process_time)
    return best


def strictness(name: str, size: int) -> Run:
    """The worst step's residual norm, and its distance from a run converged to round-off."""
    analysis = workloads.WORKLOADS[name](size)
    usual: list[Result] = []
    exact: list[Result] = []
    analysis(results=usual)
    analysis(tolerance=1e-15, results=exact)
    errors = [
        np.linalg.norm(first.shape(k).values - second.shape(k).values)
        for first, second in zip(usual, exact, strict=True)
        for k in range(len(first))
    ]
    residual = max(result.residuals.max() for result in usual)
    return Run(extra={"residual": float(residual), "correction": float(max(errors))})


def threads(name: str, size: int) -> Run:
    """Wall time in the element and material loops, and a digest of the result."""
    analysis = (
        workloads.plate(size, 3, 0.3) if name == "plate" else workloads.frame(size, 2, lines=10)
    )
    results: list[Result] = []
    run = analysis(results=results)
    run.wall_s = min(_seconds_in(_ELEMENTS, analysis, time.perf_counter) for _ in range(2))
    digest = hashlib.sha256(results[-1].shape().values.tobytes()).hexdigest()
    run.extra["digest"] = int(digest[:12], 16)
    return run


def scale(size: int, steps: int) -> Run:
    """Build the plate and load it until a quarter of it yields."""
    workloads.plate(24, 2, 0.3)()
    runs: list[Run] = []

    def job() -> None:
        runs.append(workloads.plate(size, steps, 0.3)())

    clock = Run()
    with timed(clock):
        solver = _seconds_in(_LINEAR_ALGEBRA, job, time.process_time)
    runs[0].cpu_s, runs[0].extra["solver_s"] = clock.cpu_s, solver
    return runs[0]


def main() -> None:
    task, first, second = sys.argv[1:]
    if task == "scale":
        scale(int(first), int(second)).send()
    else:
        tasks = {"time": best_time, "strictness": strictness, "threads": threads}
        tasks[task](first, int(second)).send()
