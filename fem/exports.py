"""The ways out of a result. Each writer is imported when it is first used."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

File = str | os.PathLike[str]


class Exports:
    """What every result can write, whether it holds steps or modes."""

    def save(self, path: File) -> None:
        """Write all of it to one file, for ``load_result``. A kill never damages an older file."""
        from fem.files.saving import save_result

        save_result(self, path)

    def to_vtu(self, path: File, steps: int | Iterable[int] | None = None) -> Path:
        """Write it for ParaView, with beams as their sections. Returns the file to open.

        "name.pvd" is a series of ``steps`` or modes, by default all, with its files in the
        folder "name". "name.vtu" holds one: the last step, or the first mode, by default.
        """
        from fem.files.vtu import write_vtu

        return write_vtu(self, path, steps)

    def to_csv(self, path: File, columns: Mapping[str, ArrayLike] | None = None) -> None:
        """Write a row for each step or mode, with its load factor, time or frequency.

        ``columns`` adds histories by label, as in ``{"sag": result.history(node, "uz")}``. By
        default, steps come with the history of the DOF that moves most.
        """
        from fem.files.tables import write_histories

        write_histories(self, path, columns)

    def to_html(
        self, path: File, title: str | None = None, *, node: Any = None, dof: str | None = None
    ) -> None:
        """Write a report that works offline: summary, load path, and the shape at each step.

        The path is drawn against ``dof`` of ``node``; by default the DOF that moves most.
        """
        from fem.files.report import write_report

        write_report(self, path, title, node, dof)
