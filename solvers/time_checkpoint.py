"""Lets a time history go on from a file exactly as if it had not stopped."""

from typing import Any

import numpy as np

from fem import InputError
from fem.errors import warn
from fem.exports import File
from fem.files.checkpoint import UNDER_WAY, Checkpoint
from fem.recording import restore
from fem.transient_result import TransientResult
from solvers.time_recording import TimeRecorder
from solvers.time_stepping import Stepper


class TimeCheckpoint:
    """Saves and takes up the state between two whole time steps."""

    def __init__(self, path: File, stepper: Stepper, recorder: TimeRecorder, **inputs: Any) -> None:
        self._stepper, self._recorder = stepper, recorder
        self._file = Checkpoint(path, stepper.system, **inputs)

    def resume(self) -> None:
        """Move a run that has just begun to where the file stands, if there is one."""
        if (found := self._file.resume()) is None:
            return
        saved, state = found
        if not isinstance(saved, TransientResult) or _outline(state) != _outline(self._state()):
            raise self._file.damaged()
        restore(self._stepper.system, saved)
        try:
            self._stepper.resume(state["stepper"])
            self._recorder.resume(state["recorder"], saved)
        except (ArithmeticError, LookupError, TypeError, ValueError):
            raise self._file.damaged() from None

    def save_if_due(self) -> None:
        if self._file.is_due:
            self._file.save(self._recorder.result(False, UNDER_WAY), self._state())

    def close(self, result: TransientResult) -> None:
        """Write the finished run."""
        try:
            self._file.save(result, self._state())
        except InputError as error:  # It must not hide the result.
            warn(str(error))

    def _state(self) -> dict[str, Any]:
        return {"stepper": self._stepper.state(), "recorder": self._recorder.state()}


def _outline(value: Any) -> Any:
    """The nesting of a state, with the shape of each array in place of its numbers."""
    if isinstance(value, dict):
        return {key: _outline(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_outline(item) for item in value]
    return np.shape(value) if isinstance(value, int | float | np.number | np.ndarray) else None
