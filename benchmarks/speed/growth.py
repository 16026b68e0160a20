"""Measurements that need no peer: start-up, threads, and growth with the size of the job."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.speed.processes import ROOT, environment, ours
from benchmarks.speed.tables import Table

FIRST_SCRIPT = """
from elements import Section, WarpingBeam
from fem import Model
from materials import Nishimura
from solvers import ArcLength, buckling, static

model = Model()
girder = model.line((0, 0, 0), (6000, 0, 0), n=16)
model.add(WarpingBeam(girder, Section.i_shape(400, 200, 8, 13), Nishimura.grade("SS400")))
model.fix(girder.start, "ux", "uy", "uz", "rx")
model.fix(girder.end, "uy", "uz", "rx")
model.load(girder.at(0.5), fz=-1000, offset=(0, 0, 200))
model.add_imperfection(buckling(model).shapes[0], amplitude=6.0)
print(static(model, ArcLength(drop=0.2)).peak_load_factor)
"""


def start_up() -> Table:
    """The README's girder from a new process, over the time to import numba and SciPy."""
    table = Table("Start-up", ["Run", "Wall s", "Ratio", "Target"])
    with tempfile.TemporaryDirectory() as cache:
        # An installed package has its byte code, whatever this shell says about writing it.
        settings = environment(
            NUMBA_CACHE_DIR=cache, PYTHONPYCACHEPREFIX=cache, PYTHONDONTWRITEBYTECODE=""
        )

        def seconds(code: str) -> float:
            start = time.perf_counter()
            command = [sys.executable, "-c", code]
            subprocess.run(command, env=settings, cwd=ROOT, check=True, capture_output=True)
            return time.perf_counter() - start

        def cached() -> dict[Path, int]:
            return {path: path.stat().st_mtime_ns for path in Path(cache).rglob("*.nb?")}

        seconds("import elements, fem, materials, solvers")
        base = min(seconds("import numba, scipy.sparse.linalg") for _ in range(5))
        table.add("import numba, scipy.sparse.linalg", f"{base:.2f}", "1", "")
        first, files = seconds(FIRST_SCRIPT), cached()
        warm = min(seconds(FIRST_SCRIPT) for _ in range(5))
        for label, taken, limit in (
            ("The girder, first run ever", first, 30),
            ("The girder, warm", warm, 4),
        ):
            verdict = f"{limit}x: {table.verdict(taken <= limit * base)}"
            table.add(label, f"{taken:.2f}", f"{taken / base:.1f}x", verdict)
        table.add("A second process compiles nothing", "", "", table.check(cached() == files))
    return table


def threads() -> Table:
    """The element and material loops on one thread and on two."""
    table = Table("Threads", ["Model", "DOFs", "One, s", "Two, s", "Ratio", "Target", "Same bits"])
    if (os.cpu_count() or 1) < 2:
        return table
    for name, size in (("plate", 96), ("frame", 10)):
        one, two = (ours("threads", name, size, threads=count) for count in (1, 2))
        ratio = one.wall_s / two.wall_s
        times = f"{one.wall_s:.2f}", f"{two.wall_s:.2f}", f"{ratio:.2f}x"
        verdicts = (
            f"1.6x: {table.verdict(ratio >= 1.6)}",
            table.check(one.extra == two.extra, "yes"),
        )
        table.add(f"{name} {size}", str(one.dofs), *times, *verdicts)
    return table


def scale() -> Table:
    """The plate, loaded until it yields, at ten times the elements and ten times the steps."""
    headings = ["Cells", "DOFs", "Steps", "Iterations", "Factor and solve, s", "All else, s"]
    table = Table("Scale", [*headings, "All else, µs a cell and iteration", "Peak MB"])
    for size, steps in ((26, 4), (26, 40), (26, 400), (82, 4), (260, 4)):
        run = ours("scale", size, steps)
        solver = run.extra["solver_s"]
        rest = run.cpu_s - solver
        counts = map(str, (size**2, run.dofs, run.steps, run.iterations))
        rate = f"{1e6 * rest / size**2 / run.iterations:.0f}"
        table.add(*counts, f"{solver:.2f}", f"{rest:.2f}", rate, f"{run.megabytes:.0f}")
    return table
