"""Newton-Raphson iteration to equilibrium, with a line search."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fem import arrays
from fem.arrays import Array
from fem.errors import InputError
from fem.products import times
from fem.system import System, Trial
from solvers.factorization import Factor
from solvers.failures import NoConvergence
from solvers.stiffness import RestStiffness

_ROUND_OFF = 2e-16
_WORTH_REUSING = 400
"""With fewer unknowns, factoring again is as quick as checking the last factor."""
_PLASTIC_FLOOR = 1e-10
"""The share of the elastic stiffness that keeps a fully plastic tangent from being singular."""

Evaluate = Callable[[Array, float], Trial]
Correct = Callable[[Trial, Factor], tuple[Array, float]]


@dataclass(frozen=True)
class Settings:
    """How hard to iterate. ``tolerance`` is the out-of-balance force over the internal forces."""

    tolerance: float = 1e-8
    max_iterations: int = 20
    line_search: bool = True

    def __post_init__(self) -> None:
        arrays.count("max_iterations", self.max_iterations)
        if arrays.positive("tolerance", self.tolerance) > 1e-2:
            raise InputError(
                "tolerance is relative to the internal forces, and must be at most 0.01."
            )


class Newton:
    """Solves for the unknowns q and one scalar, such as the load factor.

    Each force is divided by the root of its DOF's elastic stiffness, which gives forces, moments
    and bimoments one unit. The test therefore does not depend on the user's units.
    """

    def __init__(self, system: System, stiffness: RestStiffness, settings: Settings) -> None:
        self.system, self.stiffness, self.settings = system, stiffness, settings
        self.iterations = 0
        """Counts every correction; the caller resets it."""
        self.largest_forces = 0.0
        """The size of the internal forces at their largest, which an unloaded state is held to."""
        self.last_factor: Factor | None = None
        """That of the last correction, if the iteration that just ended made one."""
        self._weights = stiffness.weights
        self._scales = system.scales[system.constraints.unknown_slots]
        self._gather = abs(system.constraints.rest.to_unknowns)
        self.yields = system.yielding and not all(p.law.is_linear for p in system.point_sets)
        self._floor = _PLASTIC_FLOOR * stiffness.values if self.yields else None

    def factor(self, trial: Trial, damping: float = 0.0) -> Factor:
        """The factored tangent of ``trial``, plus ``damping`` times the elastic stiffness."""
        values = trial.tangent if self._floor is None else trial.tangent + self._floor
        if damping:
            values = values + damping * self.stiffness.values
        return self.stiffness.factorizer.factor(values)

    def solve_tangent(self, trial: Trial, load: Array) -> tuple[Array, int]:
        """The tangent's answer to ``load``, and its negative pivots, just after ``iterate``.

        The last correction's factor serves if one refinement shows that the tangent has hardly
        changed since. That saves one factorisation in nearly every step.
        """
        factor, self.last_factor = self.last_factor, None
        if factor is not None and self.system.size > _WORTH_REUSING:
            first = factor.solve_unchecked(load)
            gap = load - self.system.pattern.matrix(trial.tangent) @ first
            change, weights = factor.solve_unchecked(gap), self._weights
            if np.linalg.norm(change / weights) < 0.02 * np.linalg.norm(first / weights):
                return first + change, factor.negatives
        factor = self.factor(trial)
        return factor.solve(load), factor.negatives

    def iterate(
        self, evaluate: Evaluate, correct: Correct, q: Array, scalar: float
    ) -> tuple[Trial, float]:
        """From a first guess to equilibrium. ``correct`` gives the changes of q and ``scalar``."""
        settings, self.last_factor = self.settings, None
        with np.errstate(all="ignore"):
            trial = evaluate(q, scalar)
            errors = [self._norm(trial.residual)]
            while not self._is_balanced(trial, errors):
                if len(errors) > settings.max_iterations or _is_hopeless(errors):
                    raise NoConvergence(self._failure(trial, errors))
                self.iterations += 1
                self.last_factor = None  # Frees its memory before the next is made.
                self.last_factor = self.factor(trial)
                dq, change = correct(trial, self.last_factor)
                q, share = trial.q, 1.0
                trial = evaluate(q + dq, scalar + change)
                error = self._norm(trial.residual)
                # Slender members throw the error up for an iteration on their way to the
                # answer, so only a lack of progress over two iterations calls for a search.
                stalled = len(errors) > 2 and error > 0.9 * max(errors[-2:])
                if settings.line_search and (stalled or math.isnan(error)):
                    while not error < errors[-1] and share > 0.1:
                        share /= 2
                        trial = evaluate(q + share * dq, scalar + share * change)
                        error = self._norm(trial.residual)
                scalar += share * change
                errors.append(error)
        return trial, scalar

    def iterate_damped(
        self, evaluate: Evaluate, correct: Correct, q: Array, scalar: float
    ) -> tuple[Trial, float]:
        """A slow last resort, for points that flip between yielding and unloading for ever.

        Some elastic stiffness shortens the corrections, and fades as long as they help.
        """
        with np.errstate(all="ignore"):
            trial, damping, self.last_factor = evaluate(q, scalar), 1e-2, None
            errors = [self._norm(trial.residual)]
            while not self._is_balanced(trial, errors):
                if len(errors) > 5 * self.settings.max_iterations or not math.isfinite(errors[-1]):
                    raise NoConvergence(self._failure(trial, errors))
                self.iterations += 1
                dq, change = correct(trial, self.factor(trial, damping))
                scalar += change
                trial = evaluate(trial.q + dq, scalar)
                errors.append(self._norm(trial.residual))
                damping = min(damping * (3.0 if errors[-1] > 1.5 * errors[-2] else 0.6), 1.0)
        return trial, scalar

    def accept(self, trial: Trial) -> None:
        """Note the forces of a step that is kept."""
        self.largest_forces = max(
            self.largest_forces, self._norm(times(self._gather, trial.magnitude))
        )

    def _norm(self, forces: Array) -> float:
        scaled = self._weights * forces
        return math.sqrt(scaled @ scaled)

    def _is_balanced(self, trial: Trial, errors: list[float]) -> bool:
        error = errors[-1]
        if not math.isfinite(error):
            return False
        forces = max(self._norm(times(self._gather, trial.magnitude)), 1e-3 * self.largest_forces)
        if error <= self.settings.tolerance * forces:
            return True
        motions = (self._scales + np.abs(trial.q)) / self._weights
        noise = _ROUND_OFF * np.sqrt(motions @ motions)
        if len(errors) < 2:
            return bool(error <= 0.1 * noise)
        return bool(error <= noise or (error <= 100 * noise and error > 0.5 * errors[-2]))

    def _failure(self, trial: Trial, errors: list[float]) -> str:
        sizes = np.nan_to_num(np.abs(self._weights * trial.residual), nan=np.inf)
        where = self.system.layout.describe(self.system.constraints.unknown_slots[np.argmax(sizes)])
        if not math.isfinite(errors[-1]):
            return f"an element or a law gave no finite force on {where}"
        return f"{len(errors) - 1} iterations left forces out of balance, most of all on {where}"


def _is_hopeless(errors: list[float]) -> bool:
    if not math.isfinite(errors[-1]):
        return True
    diverging = len(errors) > 4 and errors[-1] > 1e3 * max(errors[:2])
    return diverging or (len(errors) > 9 and min(errors[-6:]) > 0.5 * min(errors[:-6]))
