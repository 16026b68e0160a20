"""The progress of a sweep."""

import datetime
import sys
import time

from solvers.progress import is_shown
from solvers.sweeps.outcome import Case, Outcome
from solvers.sweeps.table import describe


class CaseLog:
    """One line a case on standard error, which reads as well in a batch log as on a terminal."""

    def __init__(self, saved: int, pending: int, wanted: bool | None) -> None:
        self._saved, self._pending = saved, pending
        self._shown = is_shown(wanted)
        self._finished = 0
        self._start = time.perf_counter()
        if saved:
            self._print(f"{saved} of {saved + pending} cases are saved already")

    def report(self, case: Case, outcome: Outcome) -> None:
        self._finished += 1
        pace = (time.perf_counter() - self._start) / self._finished
        left = datetime.timedelta(seconds=round(pace * (self._pending - self._finished)))
        state = f"failed with {outcome.error}" if outcome.error else f"{outcome.seconds:.1f} s"
        share = f"{self._saved + self._finished}/{self._saved + self._pending}"
        self._print(f"[{share}, {left} left] {describe(case)}: {state}")

    def _print(self, line: str) -> None:
        if self._shown:
            print(line, file=sys.stderr, flush=True)
