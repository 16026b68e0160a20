"""Writes the manual's page of benchmarks from the reports of real runs."""

import collections
import importlib
import itertools
from pathlib import Path

from benchmarks.catalogue import Benchmark
from benchmarks.report import HEADINGS, Report

_INTRODUCTION = """\
# Benchmarks

`python -m benchmarks page` writes this page from full runs; with `--reuse` it takes those that
`python -m benchmarks run NAME` has saved.

| Compared with | The reference is |
|---|---|
| print | a value or a formula in a publication |
| closed form | an exact solution |
| program | the result of another program |
| test | a physical test |
| own model | another element or method of this project |
| trend | a statement with no number to meet |

A *known miss* is outside its target for the reason given under the table. *Not reproducible*
marks a printed value that the printed inputs do not give. *Shown* has no target.
"""


def write_page(runs: list[tuple[Benchmark, Report]], page: Path) -> None:
    """Write ``page``, with the figures in a folder of the same name beside it."""
    pictures = page.with_suffix("")
    pictures.mkdir(parents=True, exist_ok=True)
    lines = [_INTRODUCTION, *_table(["Benchmark", "Subject", "Rows"], [_summary(*r) for r in runs])]
    for source, group in itertools.groupby(runs, lambda run: run[0].source):
        heading = importlib.import_module(f"benchmarks.{source}").__doc__ or source
        lines += [f"## {heading.splitlines()[0].rstrip('.')}", ""]
        for benchmark, report in group:
            lines += [f"### {benchmark.name}", "", f"{benchmark.title}.", ""]
            lines += [
                benchmark.description,
                "",
                *_table(HEADINGS, [r.cells() for r in report.rows]),
            ]
            if report.options:
                given = (f"--set {key}={Path(value).name}" for key, value in report.options.items())
                lines += [
                    f"Run with `{' '.join(given)}`, on data that the project does not ship.",
                    "",
                ]
            lines += [line for remark in report.remarks for line in (remark, "")]
            for name in report.figures:
                _shrink(report.folder / name, pictures / name)
                lines += [f"![{benchmark.title}]({pictures.name}/{name})", ""]
    page.write_text("\n".join(lines), encoding="utf-8")


def _summary(benchmark: Benchmark, report: Report) -> list[str]:
    counts = collections.Counter(row.verdict for row in report.rows)
    verdicts = ", ".join(f"{number} {verdict}" for verdict, number in counts.most_common())
    return [f"[{benchmark.name}](#{benchmark.name})", benchmark.title, verdicts]


def _table(headings: list[str], rows: list[list[str]]) -> list[str]:
    lines = [[cell.replace("|", "\\|") for cell in cells] for cells in (headings, *rows)]
    lines.insert(1, ["---"] * len(headings))
    return ["| " + " | ".join(cells) + " |" for cells in lines] + [""]


def _shrink(source: Path, target: Path) -> None:
    """Copy a figure with a small palette, to keep the repository light."""
    from PIL import Image

    with Image.open(source) as image:
        image.convert("RGB").quantize(128, Image.Quantize.FASTOCTREE).save(target, optimize=True)
