"""Finished cases on disk: one file each, named after a digest of the function and its inputs."""

import pickle
import tempfile
from pathlib import Path

from fem.errors import InputError, warn
from fem.exports import File
from fem.files.writing import replacing
from solvers.sweeps.outcome import Outcome


class Store:
    """A folder of outcomes."""

    def __init__(self, folder: File) -> None:
        self._folder = Path(folder)
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=self._folder).close()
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

        try:
            with replacing(self._path(key)) as draft:
                draft.write_bytes(cloudpickle.dumps((key, outcome)))
        except (InputError, TypeError, pickle.PicklingError) as error:
            warn(f"A case is in the table but could not be saved in {self._folder}: {error}")

    def _path(self, key: str) -> Path:
        return self._folder / f"{key}.case"
