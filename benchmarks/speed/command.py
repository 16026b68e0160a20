"""The command line of ``python -m benchmarks speed``."""

import argparse
import shutil
import sys

from benchmarks.speed import growth
from benchmarks.speed.processes import Failed, find_peers
from benchmarks.speed.side_by_side import WORKLOADS, compare

_OTHERS = {"startup": growth.start_up, "threads": growth.threads, "scale": growth.scale}


def main(arguments: list[str]) -> int:
    """Print the tables. The status is 1 if answers disagree or a comparison is not fair."""
    names = [*WORKLOADS, *_OTHERS]
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks speed",
        description="Time each workload here and on every peer found: OpenSeesPy, xara, CalculiX.",
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(names)}")
    parser.add_argument("--all", action="store_true", help="add startup, threads and scale")
    parser.add_argument(
        "--peer-python", default=sys.executable, metavar="PATH",
        help="the Python that has openseespy or xara (default: this one)",
    )  # fmt: skip
    parser.add_argument("--skip", action="append", default=[], choices=["opensees", "xara", "ccx"])
    given = parser.parse_args(arguments)
    for name in set(given.names) - set(names):
        parser.error(f"there is no measurement {name!r}; choose from {', '.join(names)}")
    if not shutil.which(given.peer_python):
        parser.error(f"--peer-python {given.peer_python} is not a program")
    chosen = names if given.all else given.names or list(WORKLOADS)

    tables = []
    try:
        if keys := [name for name in chosen if name in WORKLOADS]:
            peers = [peer for peer in find_peers(given.peer_python) if peer not in given.skip]
            print(f"Peers: {', '.join(peers) or 'none; see docs/speed.md'}", file=sys.stderr)
            tables += compare(keys, given.peer_python, peers)
        tables += [_OTHERS[name]() for name in chosen if name in _OTHERS]
    except Failed as error:
        print(f"A measurement failed: {error}", file=sys.stderr)
        return 1
    finally:
        print("\n".join(table.text() for table in tables if table.rows))
    return int(any(table.failed_checks for table in tables))
