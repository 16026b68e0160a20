"""The energy balance of a time history, in motion relative to the ground."""

from typing import Any

import numpy as np

from fem.arrays import Array
from fem.system import Trial
from solvers.inertia import Mass
from solvers.time_stepping import Motion


class EnergyBalance:
    """Sums the work of each kind of force over the steps by trapezoids."""

    def __init__(self, mass: Mass, trial: Trial, motion: Motion) -> None:
        self._mass = mass
        self._shaken = (mass.matrix @ mass.rigid.T).T
        kinetic = self._kinetic(motion)
        self.terms = np.array([kinetic, kinetic, 0.0, 0.0])
        """Input, kinetic, damping and internal energy."""
        self._largest, self._worst = kinetic, 0.0
        self._last = trial, self._forces(trial, motion), self._driving(trial)
        # A sudden load on a DOF without mass builds up over the first step.
        self._unfelt = trial.residual

    @property
    def error(self) -> float:
        """The largest gap so far, over the largest term so far."""
        return self._worst / self._largest if self._largest else 0.0

    def add(self, trial: Trial, motion: Motion) -> None:
        """Take in the next converged step."""
        last, last_forces, last_driving = self._last
        forces, driving = self._forces(trial, motion), self._driving(trial)
        travel = trial.placement.total - last.placement.total
        applied, viscous, internal = (last_forces + forces) @ travel / 2
        applied += (last_driving + driving) @ (trial.factors - last.factors) / 2
        applied -= self._unfelt @ (trial.q - last.q) / 2
        self._last, self._unfelt = (trial, forces, driving), np.zeros(len(trial.q))
        terms = self.terms + np.array([applied, 0.0, viscous, internal])
        terms[1] = self._kinetic(motion)
        self.terms = terms
        self._largest = max(self._largest, float(np.abs(terms).max()))
        self._worst = max(self._worst, abs(float(terms[0] - terms[1] - terms[2] - terms[3])))

    def state(self) -> list[Any]:
        """What a checkpoint must keep."""
        return [self.terms, self._largest, self._worst, self._unfelt]

    def resume(self, state: list[Any], trial: Trial, motion: Motion) -> None:
        """Take up a ``state``, which stands at ``trial``."""
        self.terms, self._largest, self._worst, self._unfelt = state
        self._last = trial, self._forces(trial, motion), self._driving(trial)

    def _kinetic(self, motion: Motion) -> float:
        return float(motion.velocity @ (self._mass.matrix @ motion.velocity)) / 2

    def _forces(self, trial: Trial, motion: Motion) -> Array:
        """Applied, viscous and internal forces on the slots."""
        loads = trial.factors @ trial.case_forces
        internal = trial.imbalance - motion.resisting + loads
        return np.array([loads - motion.ground @ self._shaken, motion.viscous, internal])

    @staticmethod
    def _driving(trial: Trial) -> Array:
        """The reactions that work on a change of each case's factor."""
        moved = trial.placement.by_factors
        return moved.T @ trial.imbalance if moved.nnz else np.zeros(len(trial.factors))
