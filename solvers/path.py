"""An equilibrium path under held loads plus λ times growing loads."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fem.arrays import Array
from fem.errors import warn
from fem.layout import GROUND
from fem.products import times
from fem.recording import Recorder
from fem.result import CriticalPoint
from fem.system import Trial
from solvers.factorization import Factor
from solvers.failures import NoConvergence
from solvers.newton import Newton
from solvers.settle import settled

_PEAK_ACCURACY = 2e-4


@dataclass(frozen=True, eq=False)
class Point:
    """A state in equilibrium, with the direction of the path through it."""

    load_factor: float
    q: Array
    u: Array
    dq: Array
    """dq/dλ."""
    du: Array
    """du/dλ, on every slot."""
    pivots: int
    """The number of negative pivots of its tangent."""
    back: Array
    """The change of (q, λ) back to the point before it; zero where the path has just set out."""
    back_u: Array

    def ahead(self, target: "Target", weights: Array) -> tuple[Array, float]:
        """A guess of (q, λ) at ``target``: on the parabola through the point before, if the
        path bends gently, and otherwise on the tangent."""
        tangent, slope = np.append(self.dq, 1.0), target.reading(self.du, 1.0)
        change, behind = target.load_step(self), target.reading(self.back_u, self.back[-1])
        step = change * tangent
        if behind * change * slope < 0:
            bend = (self.back - behind / slope * tangent) * (change * slope / behind) ** 2
            if np.linalg.norm(bend[:-1] / weights) < 0.2 * np.linalg.norm(step[:-1] / weights):
                step += bend
        return self.q + step[:-1], self.load_factor + float(step[-1])


@dataclass(frozen=True, eq=False)
class Target:
    """What fixes a step: ``normal``·u = ``value``; or λ = ``value`` if there is no normal."""

    value: float
    normal: Array | None = None

    def reading(self, u: Array, load_factor: float) -> float:
        return load_factor if self.normal is None else float(self.normal @ u)

    def load_step(self, point: Point) -> float:
        """The change of λ that would reach it along the tangent at ``point``."""
        slope = self.reading(point.du, 1.0)
        if slope == 0 or not np.isfinite(slope):
            raise NoConvergence("the loads do not move the controlled DOF")
        return (self.value - self.reading(point.u, point.load_factor)) / slope


@dataclass(frozen=True, eq=False)
class Move:
    """A converged step that is not yet kept."""

    start: Point
    end: Point
    trial: Trial
    length: float
    """Of the change of displacements, in the path's metric."""
    slopes: tuple[float, float]
    """dλ/d(length) at both ends, in the direction of travel."""
    iterations: int

    @property
    def load_change(self) -> float:
        return self.end.load_factor - self.start.load_factor

    @property
    def load_turns(self) -> bool:
        return self.slopes[0] * self.slopes[1] < 0

    @property
    def hides_peak(self) -> bool:
        """Whether the load may pass both ends noticeably, judged by where their tangents meet."""
        if not self.load_turns:
            return False
        first, last = self.slopes
        reach = np.clip((self.load_change - last * self.length) / (first - last), 0, self.length)
        excess = min(abs(first) * reach, abs(last) * (self.length - reach))
        if reach in (0, self.length):
            excess = min(abs(first), abs(last)) * self.length
        return bool(excess > _PEAK_ACCURACY * abs(self.start.load_factor))


class Path:
    """Tries steps from the last converged ``point``, and records those that are kept."""

    def __init__(self, newton: Newton, recorder: Recorder, held: Array, growing: Array) -> None:
        self.newton, self.system, self._recorder = newton, newton.system, recorder
        self.result = recorder.result
        self.held, self.growing = held, growing
        self.point: Point
        self.onward: Array | None = None
        """The last step of an earlier run of the same loads, which this path goes on from."""
        self.is_consistent = False
        """Whether the material state is that of the last recorded step."""
        layout = self.system.layout
        self.metric: Array = np.zeros(len(layout))
        """Weights on squared displacements: translations over the model's size, and rotations."""
        self.metric[layout.translations], self.metric[layout.rotations] = layout.size**-2, 1.0
        self.metric[GROUND] = 0.0
        if not self.metric[self.system.constraints.unknown_slots].any():
            self.metric = self.system.scales**-2

    def dot(self, first: Array, second: Array) -> float:
        return float(first @ (self.metric * second))

    def norm(self, u: Array) -> float:
        return math.sqrt(self.dot(u, u))

    def begin(self, q: Array, load_factor: float) -> None:
        """Record step 0: equilibrium before the load factor changes."""
        if self.system.is_prestressed and not self.system.converged.u.any():
            q = settled(self.newton, lambda q: self._evaluate(q, load_factor), q)
        trial, _ = self._solve(Target(load_factor), q, load_factor)
        point = self._point(trial, load_factor)
        self._keep(trial, point, point.pivots)
        if point.pivots and not self.system.converged.u.any():
            warn(
                "The model is unstable before any load: its residual stresses buckle it. "
                "Reduce them, or give it an imperfection."
            )

    def attempt(self, target: Target, guide: Point | None = None, damped: bool = False) -> Move:
        """Solve for ``target``, starting along the tangent of ``guide`` or of the last point."""
        start, before = self.point, self.newton.iterations
        guess = (guide or start).ahead(target, self.newton.stiffness.weights)
        trial, factor = self._solve(target, *guess, damped)
        end = self._point(trial, factor)
        travel = end.u - start.u
        back = np.append(start.q - end.q, start.load_factor - factor)
        end = replace(end, back=back, back_u=-travel)
        slopes = [
            np.sign(self.dot(p.du, travel)) / max(self.norm(p.du), 1e-300) for p in (start, end)
        ]
        spent = self.newton.iterations - before
        return Move(start, end, trial, self.norm(travel), (slopes[0], slopes[1]), spent)

    def turn_back(self) -> None:
        """Give the last point the elastic tangent, on which a reversal of load sets out."""
        if self.system.yielding:
            with self.system.behaving("unloading"):
                self.point = self.tangent_at(self.point.q, self.point.load_factor)

    def tangent_at(self, q: Array, load_factor: float) -> Point:
        """The last point, with the direction that the tangent has at another state."""
        self.newton.last_factor = None
        found = self._point(self._evaluate(q, load_factor), load_factor)
        return replace(found, load_factor=self.point.load_factor, q=self.point.q, u=self.point.u)

    def loses_stability(self, move: Move) -> bool:
        """Whether a stable path turns unstable in ``move`` other than by a plain limit point."""
        gained = move.end.pivots - move.start.pivots
        return self.result.steps[-1].negative_eigenvalues == 0 and gained > move.load_turns

    def needs_refining(self, move: Move) -> bool:
        """Whether ``move`` leaves a peak or a loss of stability poorly located.

        A loss of stability is often a leap to the wrong branch, which shorter steps avoid.
        """
        if self.loses_stability(move):
            reach = max(abs(move.load_change), abs(move.slopes[0]) * move.length)
            return reach > _PEAK_ACCURACY * abs(move.end.load_factor)
        return move.hides_peak

    def accept(self, move: Move) -> None:
        """Keep ``move``, and report a critical point in it."""
        steps, factor = self.result.steps, move.end.load_factor
        gained, before = move.end.pivots - move.start.pivots, steps[-1].negative_eigenvalues
        after = move.end.pivots
        if not self.newton.stiffness.factorizer.symmetric:
            # Unsymmetric pivots can change sign in pairs while the determinant does not.
            if gained % 2 == 0 and not (gained > 0 == before and self._is_unstable(move.trial)):
                gained = 0
            after = max(before + gained, after % 2) if after else 0
        self._keep(self.system.refreshed(move.trial), move.end, after)
        if not gained:
            return
        if move.load_turns:
            extreme = max if move.slopes[0] > 0 else min
            factor = extreme(factor, move.start.load_factor)
        kind = "limit" if move.load_turns else "bifurcation"
        points = self.result.critical_points
        is_first = not any(
            p.kind == "bifurcation" and steps[p.step - 1].negative_eigenvalues == 0 for p in points
        )
        points.append(CriticalPoint(kind, float(factor), len(steps) - 1, after))
        if before == 0 and gained > 0 and not move.load_turns and is_first:
            warn(
                f"The path passes a bifurcation at load factor {factor:.6g}, and is unstable "
                "from there on: a real structure would buckle. Add an imperfection, such as "
                "model.add_imperfection(buckling(model).shapes[0], amplitude=...)."
            )

    def _is_unstable(self, trial: Trial) -> bool:
        """Whether the tangent's softest mode has a negative stiffness, by inverse iteration."""
        stiffness, factor = self.newton.stiffness, self.newton.factor(trial)
        elastic = self.system.pattern.matrix(stiffness.values)
        mode = stiffness.weights * np.random.default_rng(0).standard_normal(self.system.size)
        for _ in range(6):
            force = elastic @ mode / math.sqrt(mode @ (elastic @ mode))
            mode = factor.solve_unchecked(force)
        return bool(force @ mode < -0.9 * math.sqrt(mode @ (elastic @ mode)))

    def factors(self, load_factor: float) -> Array:
        """The multiplier of each case."""
        return self.held + load_factor * self.growing

    def _keep(self, trial: Trial, point: Point, negatives: int) -> None:
        step = self._recorder.step(trial, point.load_factor, self.newton.iterations, negatives)
        self.newton.iterations = 0
        self.newton.accept(trial)
        self.is_consistent = False
        self.result.steps.append(step)
        self.point = point
        rewrapped = self.system.commit(trial)
        self.is_consistent = True
        if rewrapped:
            self.point = self.tangent_at(point.q, point.load_factor)

    def _evaluate(self, q: Array, load_factor: float) -> Trial:
        return self.system.evaluate(q, self.factors(load_factor))

    def _solve(
        self, target: Target, q: Array, load_factor: float, damped: bool = False
    ) -> tuple[Trial, float]:
        def correct(trial: Trial, factor: Factor) -> tuple[Array, float]:
            dq = factor.solve(trial.residual)
            if target.normal is None:
                return dq, 0.0
            force, motion = self.system.load_rate(trial, self.growing)
            rate, row = factor.solve(force), times(trial.placement.to_unknowns, target.normal)
            gap = target.value - target.normal @ trial.placement.total
            change = float((gap - row @ dq) / (row @ rate + target.normal @ motion))
            return dq + change * rate, change

        iterate = self.newton.iterate_damped if damped else self.newton.iterate
        return iterate(self._evaluate, correct, q, load_factor)

    def _point(self, trial: Trial, load_factor: float) -> Point:
        force, motion = self.system.load_rate(trial, self.growing)
        dq, pivots = self.newton.solve_tangent(trial, force)
        du = times(trial.placement.by_unknowns, dq) + motion
        straight = np.zeros(len(dq) + 1), np.zeros(len(du))
        return Point(load_factor, trial.q, trial.placement.total, dq, du, pivots, *straight)
