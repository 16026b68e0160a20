"""Finished cases on disk: one file each, named after a digest of the function and its inputs."""

import os
import pickle
import uuid
from pathlib import Path

from fem.errors import InputError, warn
from solvers.sweeps.outcome import Outcome


class Store:
    """A folder of outcomes."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self._folder = Path(folder)
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            probe = self._draft()
            probe.touch()
            probe.unlink()
        except OSError as error:
            raise InputError(
                f"Cannot save cases in {self._folder}: {error.strerror}. Give another folder."
            ) from None

    def load(self, key: str) -> Outcome | None:
        """The saved outcome, unless it is missing, damaged or a failure: those run again."""
        try:
            saved_key, outcome = pickle.loads(self._path(key).read_bytes())
            return outcome if saved_key == key and not outcome.error else None
        except Exception:  # Damaged pickles raise nearly anything.
            return None

    def save(self, key: str, outcome: Outcome) -> None:
        """Write the whole file or none of it, whenever the process is killed."""
        import cloudpickle

        draft = self._draft()
        try:
            with draft.open("wb") as file:
                cloudpickle.dump((key, outcome), file)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(self._path(key))
        except (OSError, TypeError, pickle.PicklingError) as error:
            draft.unlink(missing_ok=True)
            warn(f"A case is in the table but could not be saved in {self._folder}: {error}.")

    def _path(self, key: str) -> Path:
        return self._folder / f"{key}.case"

    def _draft(self) -> Path:
        return self._folder / f"{uuid.uuid4().hex}.draft"
