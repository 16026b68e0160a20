"""Compares a shell's load path with a table of displacements, mesh by mesh."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from benchmarks import Report
from fem import Model, Part
from solvers import LoadControl, static


@dataclass(frozen=True)
class TabulatedPath:
    """A problem whose ``table`` gives two displacements at each share of the load."""

    name: str
    build: Callable[[str, int], tuple[Model, Part]]
    readings: tuple[tuple[float, float, str, int], ...]
    """u, v, the DOF, and the sign that the table gives it."""
    table: dict[float, tuple[float, float]]
    meshes: dict[str, tuple[int, ...]]
    """For each cell type, n up to the one that is held to 2%."""
    floor: float = 0.0
    """A displacement below this is judged against it, since a share of zero means nothing."""

    def compare(self, report: Report, ax: Any, cells: tuple[str, ...]) -> None:
        """One row a mesh: the entry of the table that it misses most."""
        printed = np.array(list(self.table.values()))
        for colour, cell in enumerate(cells):
            meshes = self.meshes[cell]
            for n in meshes[-1:] if report.quick else meshes:
                factors, path = self._solve(cell, n)
                found = path[[np.argmin(np.abs(factors - share)) for share in self.table]]
                scales = np.maximum(np.abs(printed), self.floor)
                worst = np.unravel_index(np.argmax(np.abs(found - printed) / scales), found.shape)
                small = bool(abs(printed[worst]) < self.floor)
                allowed = 0.02 * (self.floor if small else 1) if n == meshes[-1] else None
                label = f"{self.name}, {cell}, n = {n}, worst of {found.size}"
                report.compare(label, found[worst], printed[worst], allowed, absolute=small)
            ax.plot(path, factors, color=f"C{colour}", label=[cell, ""])
        ax.plot(printed, list(self.table), "ko", markersize=4, label=["printed", ""])
        ax.set(title=self.name, xlabel="displacements", ylabel="share of the load")
        ax.legend()

    def _solve(self, cell: str, n: int) -> tuple[Any, Any]:
        model, part = self.build(cell, n)
        result = static(model, LoadControl(list(self.table), steps=4), record=[], tolerance=1e-6)
        path = [sign * result.history(part.at(u, v), dof) for u, v, dof, sign in self.readings]
        return result.load_factors, np.column_stack(path)
