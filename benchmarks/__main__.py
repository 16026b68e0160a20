"""``python -m benchmarks``: run the benchmarks, and print reference, result and verdict."""

import argparse
import difflib
import importlib
import sys
import traceback
from pathlib import Path

from benchmarks.catalogue import Benchmark, find_benchmarks
from benchmarks.page import write_page
from benchmarks.report import Report
from fem import ConvergenceError, InputError


def _parser() -> argparse.ArgumentParser:
    output = argparse.ArgumentParser(add_help=False)
    output.add_argument(
        "--output", type=Path, default=argparse.SUPPRESS, metavar="FOLDER",
        help="where figures go (default: figures)",
    )  # fmt: skip
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description="With no command, run a headline case of each paper. A miss gives status 1.",
        parents=[output],
    )
    commands = parser.add_subparsers(dest="command")
    commands.add_parser("list", help="name every benchmark")
    run = commands.add_parser("run", help="run benchmarks in full", parents=[output])
    run.add_argument("names", nargs="*", metavar="NAME", help="a benchmark, or a folder of them")
    run.add_argument("--all", action="store_true", help="run every benchmark")
    run.add_argument("--quick", action="store_true", help="take only a sample of each")
    run.add_argument("--record", metavar="FILE", help="a real ground motion for the damper")
    run.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="an option")
    page = commands.add_parser("page", help="write the manual's page of results", parents=[output])
    page.add_argument("--to", type=Path, default=Path("docs/benchmarks.md"), metavar="FILE")
    page.add_argument("--reuse", action="store_true", help="take full runs saved in the folder")
    commands.add_parser("speed", help="time workloads here and on other programs", add_help=False)
    return parser


def _chosen(parser: argparse.ArgumentParser, names: list[str], everything: bool) -> list[Benchmark]:
    known = find_benchmarks()
    if bool(names) == everything:
        parser.error("run takes names or --all; `list` shows the names")
    chosen = list(known.values()) if everything else []
    for name in names:
        found = [item for item in known.values() if name in (item.name, item.source)]
        if not found:
            hint = "".join(f" Did you mean {n}?" for n in difflib.get_close_matches(name, known, 1))
            parser.error(f"there is no benchmark {name!r}.{hint} `list` shows the names")
        chosen += found
    return chosen


def _run(benchmark: Benchmark, folder: Path, quick: bool, options: dict[str, str]) -> Report | None:
    """Print a run. One that breaks is reported, and does not stop the others."""
    print(f"\n== {benchmark.name}{' (sample)' * quick}: {benchmark.title}", flush=True)
    try:
        report = benchmark.run(folder, quick, options)
    except (InputError, ConvergenceError, OSError) as error:
        print(f"FAILED: {error}", flush=True)
        return None
    except Exception:
        traceback.print_exc()
        return None
    print(report.text(), flush=True)
    if not quick:
        report.save()
    return report


def main(arguments: list[str]) -> int:
    """Run the command line, and give its exit status."""
    if arguments[:1] == ["speed"]:
        return int(importlib.import_module("benchmarks.speed.command").main(arguments[1:]))
    parser = _parser()
    given = parser.parse_args(arguments)
    folder, known = getattr(given, "output", Path("figures")), list(find_benchmarks().values())
    if given.command == "list":
        for item in known:
            print(f"{item.name:26}{'*' if item.is_headline else ' '} {item.source:24} {item.title}")
        print("* has a sample in the default run")
        return 0
    if given.command == "run":
        if not all("=" in item for item in given.set):
            parser.error("--set takes KEY=VALUE")
        options = dict(item.split("=", 1) for item in given.set)
        options |= {"record": given.record} if given.record else {}
        chosen = _chosen(parser, given.names, given.all)
        reports = [_run(item, folder, given.quick, options) for item in chosen]
    elif given.command == "page":
        saved = [Report.saved(item.name, folder) if given.reuse else None for item in known]
        reports = [
            old or _run(item, folder, False, {}) for item, old in zip(known, saved, strict=True)
        ]
        if all(reports):
            write_page(list(zip(known, filter(None, reports), strict=True)), given.to)
    else:
        reports = [_run(item, folder, True, {}) for item in known if item.is_headline]
    rows = [row for report in reports if report for row in report.rows]
    misses, broken = sum(row.verdict == "MISS" for row in rows), reports.count(None)
    passes, known_misses = (sum(row.verdict == v for row in rows) for v in ("pass", "known miss"))
    print(f"\n{passes} pass, {misses} missed, {known_misses} known misses, {broken} failed to run")
    return 1 if misses or broken else 0


if __name__ == "__main__":
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # Some consoles cannot show Greek letters.
    sys.exit(main(sys.argv[1:]))
