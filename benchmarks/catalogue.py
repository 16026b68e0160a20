"""Finds the benchmarks by reading their files, and runs one."""

import ast
import importlib
import os
import time
from dataclasses import dataclass
from pathlib import Path

from benchmarks.report import Report


@dataclass(frozen=True)
class Benchmark:
    """One file with a function ``run(report)``."""

    name: str
    source: str
    """Its folder: the paper that it comes from."""
    title: str
    description: str
    is_headline: bool

    def run(self, folder: Path, quick: bool, options: dict[str, str] | None = None) -> Report:
        """Run it, with figures going to ``folder``."""
        report, start = Report(self.name, folder, quick, options or {}), _cpu_seconds()
        importlib.import_module(f"benchmarks.{self.source}.{self.name}").run(report)
        report.seconds = _cpu_seconds() - start
        return report


def _cpu_seconds() -> float:
    return time.process_time() + sum(os.times()[2:4])


def find_benchmarks() -> dict[str, Benchmark]:
    """All benchmarks by name. None is imported, so listing them is instant."""
    found = {}
    for path in sorted(Path(__file__).parent.glob("*/[!_]*.py")):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        if path.parent.name != "speed" and any(getattr(n, "name", "") == "run" for n in tree.body):
            title, _, description = (ast.get_docstring(tree) or path.stem).partition("\n")
            is_headline = any(ast.unparse(node) == "HEADLINE = True" for node in tree.body)
            if path.stem in found:
                raise ValueError(f"Two benchmarks are named {path.stem}. Rename {path}.")
            texts = title.rstrip("."), description.strip()
            found[path.stem] = Benchmark(path.stem, path.parent.name, *texts, is_headline)
    return found
