"""The mass and damping matrices of a system."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from fem import InputError
from fem.arrays import Array, finite, norms, per_item, positive
from fem.constraints import Placement
from fem.names import TRANSLATIONS
from fem.system import System
from solvers.oscillator import damping_ratio

_STALE_TURN = 1e-3
"""Radians that a cell may turn before the stiffness behind its damping is formed again."""


@dataclass(frozen=True)
class Rayleigh:
    """Damping C = ``mass``·M + ``stiffness``·K, where K is the elastic stiffness.

    A mode of circular frequency ω gets the ratio mass/(2ω) + stiffness·ω/2.
    """

    mass: float = 0.0
    stiffness: float = 0.0

    def __post_init__(self) -> None:
        positive("The factor on mass", self.mass, or_zero=True)
        positive("The factor on stiffness", self.stiffness, or_zero=True)

    @classmethod
    def at(cls, frequencies: ArrayLike, ratio: ArrayLike) -> Self:
        """The damping with that ``ratio`` to critical at one or two ``frequencies``, in Hz."""
        omega = 2 * np.pi * np.atleast_1d(finite("frequencies", frequencies))
        if omega.shape not in ((1,), (2,)) or omega.min() <= 0:
            raise InputError("Rayleigh.at needs one or two positive frequencies.")
        ratios = [damping_ratio(value) for value in per_item("ratio", ratio, omega.shape)]
        low, high = omega[0], omega[-1]
        factors = ratios[0] * 2 * np.array([low * high, 1.0]) / (low + high)
        if ratios[0] != ratios[-1]:
            if low != high:
                factors = np.linalg.solve(np.column_stack([0.5 / omega, 0.5 * omega]), ratios)
            if low == high or factors.min() < 0:
                raise InputError(
                    "These ratios would make the damping negative at some frequency. Bring "
                    "them closer together."
                )
        return cls(*factors.tolist())


class Mass:
    """The mass of ``system``: by cell, assembled, and as a ``matrix`` over the slots."""

    def __init__(self, system: System, lumped: bool) -> None:
        self.cells = [group.element.mass(bool(lumped)) for group in system.groups]
        self.assembled, self.matrix = system.assemble([*self.cells])
        if not np.isfinite(self.assembled).all():
            raise InputError("The mass of an element is not a finite number. Check its constants.")
        spread = system.constraints.rest.by_unknowns
        if not (abs(spread).T @ self.matrix.diagonal()).any():
            raise InputError(
                "The model has no mass that can move. Give the laws a density=, such as 7.85e-9 "
                "for steel in N, mm and s, or add a PointMass."
            )
        layout = system.layout
        self.rigid = 1.0 * (layout.name == [[layout.names.index(name)] for name in TRANSLATIONS])
        """Unit translations along x, y and z, as rows over the slots."""


class Damping:
    """Dashpots and Rayleigh damping: assembled, and as a ``matrix`` over the slots.

    With large displacements K follows the deformed shape. The K of the first shape would
    resist rigid turns with the whole axial stiffness.
    """

    def __init__(self, system: System, mass: Mass, rayleigh: Rayleigh | None) -> None:
        if rayleigh is not None and not isinstance(rayleigh, Rayleigh):
            raise InputError(
                f"damping must be such as Rayleigh.at((f1, f2), 0.05), but is {rayleigh!r}."
            )
        self._system, rayleigh = system, rayleigh or Rayleigh()
        self._factor = rayleigh.stiffness
        self.cells = [group.element.damping() for group in system.groups]
        """What the elements themselves give."""
        assembled, matrix = system.assemble(self.cells)
        self.assembled = assembled + rayleigh.mass * mass.assembled
        self.matrix = matrix + rayleigh.mass * mass.matrix
        self._constant = self.assembled, self.matrix
        self._u = system.converged.u
        self._elastic: list[Array | None] = []
        if self._factor:
            self._chords = _chords(system)
            self._form(system.converged)

    def follow(self, placement: Placement) -> None:
        """Bring K up to a converged ``placement``, if that has turned enough to matter."""
        if not (self._factor and self._system.large):
            return
        change, (first, others, lengths) = placement.u - self._u, self._chords
        turn = np.abs((change[others] - change[first]) / lengths).max(initial=0.0)
        if max(turn, np.abs(change[self._system.layout.rotations]).max()) >= _STALE_TURN:
            self._form(placement)

    def _form(self, placement: Placement) -> None:
        system = self._system
        cells: list[Array | None] = []
        with system.behaving("unloading"):
            for group in system.groups:
                if not group.element.rayleigh_damped:
                    cells.append(None)
                    continue
                u = (placement.total if group.element.counts_turns else placement.u)[group.slots]
                tangent = group.respond(u, system.large, system.scales)[1]
                cells.append(self._factor / 2 * (tangent + tangent.swapaxes(1, 2)))
        self.resume({"u": placement.u, "elastic": cells})

    def state(self) -> dict[str, Any]:
        """What a checkpoint must keep."""
        return {"u": self._u, "elastic": self._elastic}

    def resume(self, state: dict[str, Any]) -> None:
        """Take up a ``state``."""
        self._u, self._elastic = state["u"], state["elastic"]
        if self._elastic:
            assembled, matrix = self._system.assemble(self._elastic)
            self.assembled, self.matrix = self._constant[0] + assembled, self._constant[1] + matrix


def _chords(system: System) -> tuple[np.ndarray, np.ndarray, Array]:
    """From each cell's first node to its others: the slots of both ends, and the length."""
    layout, cells = system.layout, [group.cells for group in system.groups]
    first = np.concatenate([np.repeat(nodes[:, 0], nodes.shape[1]) for nodes in cells])
    others = np.concatenate([nodes.ravel() for nodes in cells])
    lengths = norms(layout.coordinates[others] - layout.coordinates[first])
    apart = lengths > 1e-6 * layout.size
    slots = layout.translations
    return slots[first[apart]], slots[others[apart]], lengths[apart, None]
