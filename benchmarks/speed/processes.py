"""Starts the processes in which measurements run, and finds the peers."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from benchmarks.speed.measure import Run, enough

ROOT = Path(__file__).parents[2]
_THREAD_SETTINGS = "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"


class Failed(RuntimeError):
    """A measurement gave no result. The message is the end of its output."""


def environment(threads: int = 1, **more: str) -> dict[str, str]:
    return dict(os.environ) | dict.fromkeys(_THREAD_SETTINGS, str(threads)) | more


def _run(python: str, module: str, arguments: tuple[object, ...], settings: dict[str, str]) -> Run:
    # The root goes last, so that a peer's Python keeps its own packages.
    code = f"import sys; sys.path.append({str(ROOT)!r}); import {module}; {module}.main()"
    command = [python, "-c", code, *map(str, arguments)]
    done = subprocess.run(command, env=settings, capture_output=True, text=True, check=False)
    for line in done.stdout.splitlines():
        if line.startswith("RUN "):
            return Run(**json.loads(line[4:]))
    raise Failed((done.stderr.strip() or f"exit status {done.returncode}").splitlines()[-1])


def ours(*arguments: object, fast: bool = True, threads: int = 1) -> Run:
    """One task of ``worker``; without rslab unless ``fast``."""
    settings = environment(threads, THINWALL_SOLVER="" if fast else "scipy")
    return _run(sys.executable, "benchmarks.speed.worker", arguments, settings)


def theirs(python: str, workload: str, peer: str, size: int) -> Run:
    """The best of a few runs of a peer."""
    runs: list[Run] = []
    while not runs or not enough(runs):
        runs.append(_run(python, "benchmarks.speed.peers", (workload, peer, size), environment()))
    return min(runs, key=lambda run: run.cpu_s)


def find_peers(python: str) -> list[str]:
    """The peers that ``python`` can import, and CalculiX if it is on the path."""

    def imports(module: str) -> bool:
        return not subprocess.run(
            [python, "-c", f"import {module}"], capture_output=True
        ).returncode

    found = {"opensees": imports("openseespy.opensees"), "xara": imports("xara")}
    return [name for name, there in (found | {"ccx": shutil.which("ccx")}).items() if there]
