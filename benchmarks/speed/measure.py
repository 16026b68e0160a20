"""What our workloads and the peers' have in common. It needs only the standard library."""

import json
import math
import os
import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path

E, NU, FY = 205_000.0, 0.3, 355.0
G = E / (2 * (1 + NU))
WIDTH, THICKNESS = 1000.0, 16.0
PLATE_STEPS = 60
SHORTENING = 3 * FY / E * WIDTH
SQUASH_LOAD = FY * WIDTH * THICKNESS

Setup = dict[str, str]


@dataclass
class Run:
    """What one run reports."""

    answer: float | list[float] = math.nan
    dofs: int = 0
    steps: int = 0
    iterations: int = 0
    completed: bool = True
    wall_s: float = 0.0
    cpu_s: float = 0.0
    megabytes: float = math.nan
    extra: dict[str, float] = field(default_factory=dict)

    def send(self) -> None:
        """Print it as one line for the process that asked, with this process's peak memory."""
        self.megabytes = _peak_megabytes()
        print("\nRUN", json.dumps(asdict(self)), flush=True)


def _peak_megabytes() -> float:
    if sys.platform == "win32":
        return math.nan
    import resource

    own, children = (
        resource.getrusage(who).ru_maxrss
        for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    if sys.platform != "linux":
        return max(own, children) / 2**20
    # Linux starts ru_maxrss at the parent's size, but VmHWM at zero.
    found = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return max(int(found[1]) if found else own, children) / 1024


def cpu_seconds() -> float:
    """CPU time of this process and its finished children."""
    return time.process_time() + sum(os.times()[2:4])


@contextmanager
def timed(result: Run) -> Iterator[None]:
    """Add the wall and CPU time of the block to ``result``."""
    wall, cpu = time.perf_counter(), cpu_seconds()
    yield
    result.wall_s += time.perf_counter() - wall
    result.cpu_s += cpu_seconds() - cpu


def ground_acceleration(t: float) -> float:
    """400 (t / 8) exp(1 - t / 8) times the sum of sin(1.3 k t + k^2), k = 1..30."""
    waves = sum(math.sin(1.3 * k * t + k * k) for k in range(1, 31))
    return 400 * t / 8 * math.exp(1 - t / 8) * waves


def initial_deflection(x: float, y: float) -> float:
    """Stress-free double sine of amplitude b / 200."""
    return WIDTH / 200 * math.sin(math.pi * x / WIDTH) * math.sin(math.pi * y / WIDTH)


def enough(runs: list[Run]) -> bool:
    """Whether a measurement has run five times and for two seconds, or for ten seconds."""
    spent = sum(run.cpu_s for run in runs)
    return spent >= 10 or (len(runs) >= 5 and spent >= 2) or len(runs) >= 200
