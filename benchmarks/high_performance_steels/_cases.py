"""Runs the grid of a study."""

from collections.abc import Callable
from typing import Any

from benchmarks import Report
from fem import ConvergenceError
from solvers import sweep


def run_cases(report: Report, function: Callable[..., Any], cases: Any) -> Any:
    """Sweep on all cores, and leave the table as CSV. ``--set folder=...`` makes it resumable."""
    table = sweep(
        function,
        cases,
        folder=report.options.get("folder"),
        workers=1 if report.quick else None,
    )
    if not report.quick:
        table.to_csv(report.folder / f"{report.name}.csv")
    if table.failures:
        raise ConvergenceError(f"A case of {report.name} failed: {table.failures[0]['error']}")
    return table
