"""What a benchmark found: rows of comparisons, notes and figures."""

import json
import math
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

BASES = ("print", "closed form", "program", "test", "own model")
"""What a reference can be: a value or formula in print, an exact solution, the result of another
program, a physical test, or another of this project's elements or methods."""


@dataclass(frozen=True)
class Row:
    """One comparison. ``verdict`` is pass, MISS, known miss, not reproducible, or shown."""

    label: str
    basis: str
    verdict: str
    result: float | str = ""
    reference: float | None = None
    tolerance: float | None = None
    absolute: bool = False
    why: str = ""

    def cells(self) -> list[str]:
        """Label, basis, reference, result, difference, allowed difference and verdict."""
        result = self.result if isinstance(self.result, str) else f"{self.result:.6g}"
        reference = difference = allowed = ""
        if self.reference is not None and not isinstance(self.result, str):
            reference, gap = f"{self.reference:.6g}", self.result - self.reference
            is_plain = self.absolute or self.reference == 0
            difference = f"{gap:+.2g}" if is_plain else f"{gap / abs(self.reference):+.2%}"
        if self.tolerance is not None:
            allowed = f"{self.tolerance:g}" if self.absolute else f"{100 * self.tolerance:g}%"
        return [self.label, self.basis, reference, result, difference, allowed, self.verdict]


HEADINGS = ["Case", "Compared with", "Reference", "Result", "Difference", "Allowed", "Verdict"]


@dataclass
class Report:
    """Handed to a benchmark's ``run``. If ``quick``, it should take a sample of a few seconds."""

    name: str
    folder: Path
    quick: bool = False
    options: dict[str, str] = field(default_factory=dict)
    """From ``--set KEY=VALUE``; ``--record FILE`` gives the key "record"."""
    rows: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    figures: list[str] = field(default_factory=list)
    seconds: float = 0.0

    def compare(
        self,
        label: str,
        result: float,
        reference: float,
        tolerance: float | None = None,
        *,
        basis: str = "print",
        absolute: bool = False,
        known_miss: str = "",
    ) -> None:
        """A result beside its reference. ``tolerance`` is a share, unless ``absolute``.

        With no tolerance the pair is only shown. ``known_miss`` gives the cause of a miss that is
        understood: the row says so, and does not fail the run.
        """
        if basis not in BASES:
            raise ValueError(f"basis must be one of {', '.join(BASES)}, not {basis!r}.")
        verdict = "shown" if math.isfinite(result) else "MISS"
        if tolerance is not None:
            allowed = tolerance * (1.0 if absolute else abs(reference))
            verdict = _verdict(abs(result - reference) <= allowed, known_miss)
        why = known_miss if verdict == "known miss" else ""
        numbers = float(result), float(reference), tolerance, absolute
        self.rows.append(Row(label, basis, verdict, *numbers, why))

    def trend(self, label: str, holds: Any, evidence: str = "", *, known_miss: str = "") -> None:
        """A statement that has no number to meet, with the ``evidence`` in a few words."""
        why = "" if holds else known_miss
        self.rows.append(Row(label, "trend", _verdict(holds, known_miss), evidence, why=why))

    def not_reproducible(self, label: str, result: float, reference: float, why: str) -> None:
        """A printed value that no correct analysis of the printed inputs gives."""
        row = Row(label, "print", "not reproducible", float(result), float(reference), why=why)
        self.rows.append(row)

    def value(self, label: str, result: float | str) -> None:
        """A result that has no reference."""
        self.rows.append(
            Row(label, "", "shown", result if isinstance(result, str) else float(result))
        )

    def note(self, text: str) -> None:
        """A remark to print under the rows."""
        self.notes.append(text)

    def subplots(self, rows: int = 1, columns: int = 1, **options: Any) -> tuple[Any, Any]:
        """A matplotlib figure that needs no display, with its axes."""
        from matplotlib.figure import Figure

        size = options.pop("figsize", (max(4.2 * columns, 5.5), 3.6 * rows))
        figure = Figure(figsize=size, layout="constrained")
        axes = figure.subplots(rows, columns, **options)
        for one in figure.axes:
            one.grid(alpha=0.3)
        return figure, axes

    def figure(self, figure: Any, suffix: str = "") -> None:
        """Save a figure in the output folder, under the benchmark's name."""
        name = "_".join(filter(None, [self.name, suffix])) + ".png"
        self.folder.mkdir(parents=True, exist_ok=True)
        figure.savefig(self.folder / name, dpi=110)
        self.figures.append(name)

    @property
    def misses(self) -> list[Row]:
        return [row for row in self.rows if row.verdict == "MISS"]

    @property
    def remarks(self) -> list[str]:
        """The notes, and each reason that a row gives."""
        reasons = (f"{row.verdict.capitalize()}: {row.why}" for row in self.rows if row.why)
        return [*dict.fromkeys(reasons), *self.notes]

    def text(self) -> str:
        """The rows as a table for a terminal."""
        table = [HEADINGS, *(row.cells() for row in self.rows)]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines = ["  ".join(map(str.ljust, cells, widths)).rstrip() for cells in table]
        files = [f"Figure: {self.folder / name}" for name in self.figures]
        return "\n".join([*lines, *self.remarks, *files])

    def save(self) -> None:
        """Keep the report beside its figures, for ``python -m benchmarks page``."""
        self.folder.mkdir(parents=True, exist_ok=True)
        content = {key: value for key, value in asdict(self).items() if key != "folder"}
        (self.folder / f"{self.name}.json").write_text(json.dumps(content), encoding="utf-8")

    @classmethod
    def saved(cls, name: str, folder: Path) -> "Report | None":
        """The report that ``save`` left in ``folder``, if there is a whole one."""
        try:
            content = json.loads((folder / f"{name}.json").read_text(encoding="utf-8"))
            return cls(folder=folder, **content | {"rows": [Row(**r) for r in content["rows"]]})
        except (OSError, ValueError, TypeError, KeyError):
            return None


def _verdict(holds: Any, known_miss: str) -> str:
    return "pass" if holds else "known miss" if known_miss else "MISS"
