"""What a time-history analysis found."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fem.arrays import Array, Indices, one_of, skew_terms
from fem.errors import InputError
from fem.names import MOTIONS, TRANSLATIONS
from fem.part import Nodes
from fem.result import Result

QUANTITIES = ("displacement", "velocity", "acceleration")
ENERGIES = ("input", "kinetic", "damping", "internal")


def _empty() -> Any:
    return np.empty(0)


@dataclass(eq=False, repr=False)
class TransientResult(Result):
    """A ``Result`` whose steps are at ``times``. Motion is relative to the ground by default.

    A ``quantity`` is "displacement", "velocity" or "acceleration".
    """

    times: Array = field(default_factory=_empty)
    velocities: Array = field(default_factory=_empty)
    """(steps, slots), as are ``accelerations``."""
    accelerations: Array = field(default_factory=_empty)
    ground: Array = field(default_factory=_empty)
    """(steps, quantities, axes)."""
    energies: Array = field(default_factory=_empty)
    """(steps, ``ENERGIES``)."""
    energy_error: float = 0.0
    """The largest gap in the energy balance at any time, over the largest term in it."""
    peaks: Array = field(default_factory=_empty)
    """The largest size at any time: (relative or absolute, quantities, slots)."""
    watch_times: Array = field(default_factory=_empty)
    """Every time step, whether or not it was kept among ``steps``."""
    watch_slots: Indices = field(default_factory=_empty)
    watch_values: Array = field(default_factory=_empty)
    """(watch times, quantities, watch slots)."""
    watch_ground: Array = field(default_factory=_empty)
    end_velocity: Array = field(default_factory=_empty)
    """Of the unknowns, for a later stage."""

    def history(
        self,
        node: Nodes,
        dof: str,
        quantity: str = "displacement",
        *,
        absolute: bool = False,
        axes: ArrayLike | None = None,
    ) -> Array:
        """One DOF at each of ``times``. ``absolute`` adds the motion of the ground."""
        if axes is not None:
            terms = skew_terms(dof, MOTIONS, axes)
            histories = [self.history(node, name, quantity, absolute=absolute) for name in terms]
            return np.dot(list(terms.values()), histories)
        order, slot = self._find(node, dof, quantity)
        if order:
            values = (self.velocities, self.accelerations)[order - 1][:, slot].copy()
        else:
            values = super().history(node, dof)
        return values + _of_ground(self.ground, order, dof) if absolute else values

    def watched(
        self, node: Nodes, dof: str, quantity: str = "displacement", *, absolute: bool = False
    ) -> Array:
        """Like ``history``, but at ``watch_times``, for a node that the analysis watched."""
        order, slot = self._find(node, dof, quantity)
        if slot not in self.watch_slots:
            raise InputError(
                f"Node {self._node(node)} was not watched. Name it in watch=, or use history."
            )
        values = self.watch_values[:, order, np.argmax(self.watch_slots == slot)].copy()
        return values + _of_ground(self.watch_ground, order, dof) if absolute else values

    def peak(
        self, node: Nodes, dof: str, quantity: str = "displacement", *, absolute: bool = False
    ) -> float:
        """The largest size at any time step, also of those that were not kept."""
        order, slot = self._find(node, dof, quantity)
        return float(self.peaks[int(absolute), order, slot])

    @property
    def energy(self) -> dict[str, Array]:
        """At each of ``times``: input = kinetic + damping + internal + error.

        ``input`` is the work of ground motion, loads and prescribed motion, plus the kinetic
        energy at the start. ``internal`` is the work on the elements since the start, stored or
        dissipated.
        """
        terms = dict(zip(ENERGIES, self.energies.T, strict=True))
        return terms | {"error": self.energies @ [1.0, -1.0, -1.0, -1.0]}

    def _find(self, node: Nodes, dof: str, quantity: str) -> tuple[int, int]:
        self.displacement(node, dof)
        order = QUANTITIES.index(one_of("quantity", quantity, QUANTITIES))
        return order, self.layout.slots(self._node(node), dof)[0]

    def __repr__(self) -> str:
        state = "" if self.completed else "INCOMPLETE, "
        error = f"energy error {self.energy_error:.2%}"
        return f"<TransientResult: {state}{len(self)} steps kept, {error}; {self.reason}>"


def _of_ground(ground: Array, order: int, dof: str) -> Array | float:
    return ground[:, order, TRANSLATIONS.index(dof)] if dof in TRANSLATIONS else 0.0
