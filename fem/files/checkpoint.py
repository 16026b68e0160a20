"""A file from which a killed analysis goes on."""

import time
from importlib import metadata
from typing import Any

from fem.errors import InputError, warn
from fem.exports import File
from fem.files.saving import read_saved, save_result
from fem.files.writing import as_path, remove_drafts
from fem.fingerprint import fingerprint
from fem.result import Result
from fem.system import System

UNDER_WAY = "is under way, or was killed: this is its checkpoint."
_WORK_PER_WRITE = 20
_AFRESH = "Delete it to start afresh, or give another checkpoint path."


class Checkpoint:
    """A saved result, with the solver's own state and a digest of all that decides the run.

    ``inputs`` are the solver's arguments, under the words by which a refusal names them.

    The file is always replaced whole. A write is due once the analysis has worked twenty times
    as long as the last one took, so all writes together take a fixed share of the run, however
    many steps it has.
    """

    def __init__(self, path: File, system: System, **inputs: Any) -> None:
        self._path, self._due = as_path(path), 0.0
        self.works = False
        """Whether the file was read or written once."""
        model, twists = system.model, [group.site.imperfection for group in system.groups]
        self._digests = {
            "release of thinwall-fem": _release(),
            "options": fingerprint(system.large, system.yielding, inputs.pop("options", None)),
            "model": fingerprint(system.signature, twists),
            "loads": fingerprint(model.cases, model._loads, inputs.pop("loads", None)),
        } | {name: fingerprint(value) for name, value in inputs.items()}

    def resume(self) -> tuple[Any, dict[str, Any]] | None:
        """The result and the state that were saved last; None if there is no file yet."""
        saved = self._read() if self._path.exists() else None
        remove_drafts(self._path)
        return saved

    def _read(self) -> tuple[Any, dict[str, Any]]:
        if not self._path.is_file():
            raise InputError(f"The checkpoint {self._path} is a folder or a device. Name a file.")
        result, resume = read_saved(self._path, _AFRESH)
        if resume is None:
            raise InputError(f"{self._path} is a saved result, not a checkpoint. {_AFRESH}")
        if not isinstance(result, Result) or not isinstance(resume, dict):
            raise self.damaged()
        seal = resume.pop("seal", None)
        if not isinstance(seal, str) or seal != _seal(result, resume):
            raise self.damaged()
        if resume["digests"].keys() != self._digests.keys():
            raise InputError(f"{self._path} is from another kind of analysis. {_AFRESH}")
        for name, digest in self._digests.items():
            if resume["digests"][name] != digest:
                other = f"other {name}" if name.endswith("s") else f"another {name}"
                raise InputError(f"The checkpoint {self._path} is of a run with {other}. {_AFRESH}")
        self.works = True
        return result, resume["state"]

    def damaged(self) -> InputError:
        """The refusal of a state that does not suit the solver."""
        return InputError(f"The checkpoint {self._path} is damaged. {_AFRESH}")

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self._due

    def save(self, result: Result, state: dict[str, Any]) -> None:
        """Replace the file. ``state`` is nested numbers, text, arrays, lists and dicts.

        Only a first write that fails is an error: a full disk must not end a long run.
        """
        began = time.monotonic()
        resume = {"digests": self._digests, "state": state}
        try:
            save_result(result, self._path, resume | {"seal": _seal(result, resume)})
        except InputError as error:
            if not self.works:
                raise
            warn(f"The checkpoint stays at an earlier step, and the analysis goes on. {error}")
        self.works, now = True, time.monotonic()
        self._due = now + _WORK_PER_WRITE * (now - began)


def _seal(result: Result, resume: dict[str, Any]) -> str:
    """A digest of what a solver takes on trust, since only that solver knows its meaning."""
    state = result.end_state and vars(result.end_state)
    return fingerprint(resume, state, len(result), result.completed)


def _release() -> str:
    """Another release may mean something else by a solver's state."""
    try:
        return metadata.version("thinwall-fem")
    except metadata.PackageNotFoundError:
        return ""
