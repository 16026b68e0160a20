"""The steps or the modes of any result, seen alike."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from fem.arrays import Array
from fem.errors import InputError
from fem.names import ROTATIONS, TRANSLATIONS
from fem.result import Block, Result
from fem.shape import single_value


class Frames:
    """A frame is a step or a mode. Each has a ``value``: its load factor, time or frequency."""

    def __init__(self, source: Any) -> None:
        self.source, self.are_modes = source, not isinstance(source, Result)
        result = getattr(source, "reference", source)
        if not isinstance(result, Result):
            raise InputError(f"This needs the result of an analysis, but got {source!r}.")
        self.result = result
        self.noun = "mode" if self.are_modes else "step"
        known = {"frequencies": "frequency", "times": "time", "factors": "load factor"}
        name = next((name for name in known if hasattr(source, name)), "load_factors")
        self.quantity, self.values = known.get(name, "load factor"), getattr(source, name)
        if not len(self.values):
            raise InputError(f"The result has no {self.noun}s to show. It {result.reason}")

    def __len__(self) -> int:
        return len(self.values)

    def index(self, frame: Any) -> int:
        """``frame`` counted from the first."""
        if not isinstance(frame, int | np.integer) or not -len(self) <= frame < len(self):
            raise InputError(
                f"There is no {self.noun} {frame!r}: the result has {len(self)}, counted from 0."
            )
        return int(frame) % len(self)

    def indices(self, frames: Any) -> list[int]:
        """One frame, several, or all for None."""
        chosen = range(len(self)) if frames is None else frames
        found = [self.index(k) for k in (chosen if isinstance(chosen, Iterable) else [chosen])]
        if not found:
            raise InputError(f"No {self.noun} was chosen. Give None for all of them.")
        return found

    def u(self, frame: int) -> Array:
        """Every slot, with rotations summed over full turns."""
        return self.source.shapes[frame].values if self.are_modes else self.result.steps[frame].u

    def wrapped(self, frame: int) -> Array:
        """Every slot, with true rotation vectors."""
        return self.u(frame) if self.are_modes else self.result.shape(frame).values

    def fields(self, frame: int, group: int) -> dict[str, Array]:
        fields = {} if self.are_modes else self.result.steps[frame].fields[group]
        if "force" in fields and np.array_equal(fields["force"], fields.get("stress", ())):
            # A spring's law works in forces, which must not be read among stresses and strains.
            return {
                n: v
                for n, v in fields.items()
                if n != "stress" and not n.endswith("plastic_strain")
            }
        return fields

    def end_values(self, frame: int, block: Block) -> dict[str, Array]:
        """The fields with a number for each node of a cell, or one for the whole cell."""
        fields, (count, each) = self.fields(frame, block.group), block.cells.shape
        return {
            name: np.broadcast_to(values[block.rows].reshape(count, -1), (count, each))
            for name, values in fields.items()
            if values.ndim and values.shape[1:] in ((), (each,)) and values.dtype.kind in "biuf"
            if len(values[block.rows]) == count
        }

    @property
    def are_large(self) -> bool:
        """Whether rotations are finite ones."""
        return bool(self.result.large) and not self.are_modes

    def label(self, frame: int) -> str:
        """As in "Step 3, load factor 1.5". Modes are numbered from 1, as engineers do."""
        value = f"{self.quantity} {self.values[frame]:.5g}"
        if len(self) == 1 and not self.are_modes:
            return value.capitalize()
        return f"{self.noun.capitalize()} {frame + self.are_modes}, {value}"

    def pick(self, node: Any, dof: str | None) -> tuple[int, str]:
        """``node`` and ``dof``; where one is None, that which moves most over the steps."""
        layout = self.result.layout
        nodes = (
            np.arange(layout.node_count) if node is None else np.array([self.result._node(node)])
        )
        if node is not None and dof is not None:
            return int(nodes[0]), dof
        reach = np.zeros(len(layout))
        for step in self.result.steps:
            np.maximum(reach, np.abs(step.u), out=reach)
        if dof is not None and dof not in layout.names:
            single_value(layout, reach, int(nodes[0]), dof)
        names = layout.names if dof is None else (dof,)
        # Translations come first, unless they are round-off beside the rest.
        weights = [
            1 / layout.size if n in TRANSLATIONS else 1e-6 if n in ROTATIONS else 1e-9
            for n in names
        ]
        sizes = reach[layout.table[nodes][:, [layout.names.index(n) for n in names]]] * weights
        has = layout.table[nodes][:, [layout.names.index(n) for n in names]] > 0
        first = np.argmax(has & (sizes >= (1 - 1e-9) * sizes.max()))
        row, column = np.unravel_index(first, sizes.shape)
        return int(nodes[row]), names[column]
