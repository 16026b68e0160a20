"""What a path must keep in a checkpoint, to go on exactly as if it had not stopped."""

import copy
from dataclasses import replace
from typing import Any

from fem.arrays import Array
from fem.exports import File
from fem.files.checkpoint import UNDER_WAY, Checkpoint
from fem.recording import end_state
from fem.result import EndState, Result
from fem.system import System
from solvers.controls import Memory
from solvers.path import Path, Point


def end_state_at(path: Path) -> EndState:
    """The state at the last converged point."""
    point, forces = path.point, path.newton.largest_forces
    acting = path.factors(point.load_factor), path.growing, point.load_factor
    return end_state(path.system, point.q, *acting, forces)


class Bookmark:
    """The place of a path between two steps. Without a ``file`` it does nothing."""

    def __init__(self, file: File | None, system: System, **inputs: Any) -> None:
        self.saved: Result | None = None
        """The result so far, if the file holds one."""
        self._state: dict[str, Any] = {}
        self._file = None
        if file is not None:
            self._file = Checkpoint(file, system, **inputs)
            self.saved, self._state = self._file.resume() or (None, {})

    @property
    def multipliers(self) -> tuple[Array, Array]:
        """Of the held and the growing cases in the saved run."""
        return self._state["held"], self._state["growing"]

    def reopen(self, path: Path) -> Memory:
        """Give ``path`` its saved steps and point. Returns the control's memory."""
        saved, result = self.saved, path.result
        assert saved is not None
        result.steps, result.critical_points = saved.steps, saved.critical_points
        if saved.completed:
            result.completed, result.reason, result.end_state = True, saved.reason, saved.end_state
        path.point, path.is_consistent = Point(**self._state["point"]), True
        return copy.deepcopy(self._state["memory"])

    def move(self, path: Path, memory: Memory) -> None:
        """Note the step that was just kept, and write the file if that is due."""
        if self._file is None:
            return
        self._state = {
            "steps": len(path.result),
            "held": path.held,
            "growing": path.growing,
            "point": vars(path.point),
            "memory": copy.deepcopy(memory),
        }
        if self._file.is_due:
            so_far = replace(path.result, end_state=end_state_at(path), reason=UNDER_WAY)
            self._file.save(so_far, self._state)

    def close(self, path: Path) -> None:
        """Write the last step of a path that has ended, well or badly."""
        # A path that broke off within a step, or on its first write, has no place to note.
        if self._file and self._file.works and self._state["steps"] == len(path.result):
            self._file.save(path.result, self._state)
