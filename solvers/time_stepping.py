"""One implicit time step after another."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fem.arrays import Array
from fem.constraints import Placement
from fem.system import System, Trial
from solvers.excitation import Excitation
from solvers.factorization import Factor
from solvers.failures import NoConvergence
from solvers.inertia import Damping, Mass
from solvers.integrators import HHT, Newmark
from solvers.newton import Newton, Settings
from solvers.stiffness import RestStiffness

_INSTANT = 1e-3
"""The share of a time step that stands for no time at all."""


@dataclass(frozen=True, eq=False)
class Motion:
    """How the model moves at one time, and the forces on the slots that come of it."""

    time: float
    v: Array
    """Of the unknowns, as are ``a`` and ``blended``."""
    a: Array
    blended: Array
    """The acceleration that Newmark's rule integrates; HHT makes it differ from ``a``."""
    velocity: Array
    """Of the slots, as is ``acceleration``."""
    acceleration: Array
    ground: Array
    """The ground's acceleration."""
    viscous: Array
    resisting: Array
    """The viscous force plus mass times absolute acceleration."""


class _KeepingNewton(Newton):
    """Keeps its last factorisation, which predicts the next step."""

    latest: Factor | None = None
    tangent: Array

    def factor(self, trial: Trial, damping: float = 0.0) -> Factor:
        self.latest = super().factor(trial, damping)
        self.tangent = trial.tangent
        return self.latest


class Stepper:
    """Advances ``trial`` and ``motion``, the last converged state.

    The rule acts on the unknowns, so that every constraint holds for velocities too.
    """

    def __init__(
        self,
        system: System,
        mass: Mass,
        excitation: Excitation,
        method: Newmark | HHT,
        settings: Settings,
        dashpots: Array,
    ) -> None:
        self.system, self.mass, self.excitation, self._method = system, mass, excitation, method
        inertia = (mass.assembled / excitation.dt + dashpots) / excitation.dt / method.beta
        added = system.pattern.reduce(inertia, system.constraints.rest.by_unknowns)
        stiffness = RestStiffness(system, system.is_symmetric(excitation.acting), added)
        self.newton = _KeepingNewton(system, stiffness, settings)
        links = system.constraints.links
        self._swings = bool(
            system.large and links and mass.matrix.diagonal()[links.is_follower].any()
        )
        self._step_length = 0.0
        self.is_consistent = False
        """Whether the material state is that of ``trial``."""
        self.damping: Damping
        self.trial: Trial
        self.motion: Motion

    def begin(self, q: Array, v: Array, damping: Damping) -> None:
        """Find the accelerations at time zero.

        M has no inverse where DOFs lack mass. So this takes the limit of a very short step, in
        which those DOFs keep their balance.
        """
        self.damping, system = damping, self.system
        factors, instant = self.excitation.factors(0.0), _INSTANT * self.excitation.dt
        heavy, viscous = self.mass.assembled / instant**2, damping.assembled / instant

        def at(v: Array, a: Array) -> None:
            def inertia(placement: Placement) -> tuple[Array, Array]:
                self.motion = self._motion(0.0, placement, q, factors, v, a, a)
                return self.motion.resisting, heavy + viscous

            self.trial = system.evaluate(q, factors, inertia)

        def filtered(assembled: Array, x: Array) -> Array:
            values = system.pattern.reduce(assembled, self.trial.placement.by_unknowns)
            return factor.solve(system.pattern.matrix(values) @ x)

        at(v, np.zeros_like(v))
        if not np.isfinite(self.trial.residual).all():
            raise NoConvergence("an element or a law gave no finite force")
        factor = self.newton.factor(self.trial)
        change = factor.solve(self.trial.residual)
        with_mass = filtered(heavy, change)
        with_mass += filtered(heavy, change - with_mass)
        at(v + filtered(viscous, change - with_mass) / instant, with_mass / instant**2)
        self.newton.accept(self.trial)
        self.is_consistent = True

    def advance(self, time: float, last_resort: bool = False) -> None:
        """Solve the step to ``time`` and commit it, or raise ``NoConvergence``."""
        system, newton, method = self.system, self.newton, self._method
        old, last, h = self.motion, self.trial, time - self.motion.time
        factors = self.excitation.factors(time)
        self.damping.follow(system.converged)
        drift = h * old.v + h * h * (0.5 - method.beta) * old.blended
        coasting = old.v + h * (1 - method.gamma) * old.blended
        per_a, per_v = 1 / (method.beta * h * h), method.gamma / (method.beta * h)
        slope = per_a / (1 + method.alpha) * self.mass.assembled + per_v * self.damping.assembled
        latest = [old]

        def motion_at(q: Array, placement: Placement) -> Motion:
            blended = per_a * (q - last.q - drift)
            a = (blended + method.alpha * old.a) / (1 + method.alpha)
            v = coasting + h * method.gamma * blended
            return self._motion(time, placement, q, factors, v, a, blended)

        def evaluate(q: Array, _: float) -> Trial:
            def inertia(placement: Placement) -> tuple[Array, Array]:
                latest[0] = motion_at(q, placement)
                return latest[0].resisting, slope

            return system.evaluate(q, factors, inertia)

        if newton.latest is None or abs(h - self._step_length) > 1e-6 * h:
            with system.behaving("unloading"):
                last = system.evaluate(last.q, last.factors, lambda _: (old.resisting, slope))
            newton.factor(last)
            self._step_length = h
        factor, newton.latest = newton.latest, None  # A failure leaves none to predict with.
        assert factor is not None
        change = old.resisting - motion_at(last.q, last.placement).resisting
        force = last.residual + last.placement.to_unknowns @ change
        if (factors != last.factors).any():
            force += system.load_rate(last, factors - last.factors)[0]
        newton.iterations += 1
        iterate = newton.iterate_damped if last_resort else newton.iterate
        try:
            trial, _ = iterate(evaluate, _correct, last.q + factor.solve(force), 0.0)
        except NoConvergence:
            newton.latest = None
            raise
        newton.latest = newton.latest or factor
        newton.accept(trial)
        self.is_consistent = False
        self.trial, self.motion = trial, latest[0]
        if system.commit(trial) or last_resort:
            newton.latest = None
        self.is_consistent = True

    def refreshed(self) -> Trial:
        """``trial``, with the elements' fields standing at it."""
        nothing = self.system.pattern.empty()
        return self.system.refreshed(self.trial, lambda _: (self.motion.resisting, nothing))

    def state(self) -> dict[str, Any]:
        """What a checkpoint must keep, besides the end state of its result."""
        return {
            "trial": {k: v for k, v in vars(self.trial).items() if k != "placement"},
            "motion": dict(vars(self.motion)),
            "damping": self.damping.state(),
            "tangent": self.newton.tangent,
            "step_length": self._step_length if self.newton.latest else 0.0,
            "iterations": self.newton.iterations,
            "largest_forces": self.newton.largest_forces,
        }

    def resume(self, state: dict[str, Any]) -> None:
        """Take up a ``state``, once the system is restored."""
        self.trial = Trial(placement=self.system.converged, **state["trial"])
        self.motion, self._step_length = Motion(**state["motion"]), state["step_length"]
        self.damping.resume(state["damping"])
        self.newton.factor(replace(self.trial, tangent=state["tangent"]))
        self.newton.iterations = state["iterations"]
        self.newton.largest_forces = state["largest_forces"]

    def _motion(
        self,
        time: float,
        placement: Placement,
        q: Array,
        factors: Array,
        v: Array,
        a: Array,
        blended: Array,
    ) -> Motion:
        velocity, acceleration = placement.by_unknowns @ v, placement.by_unknowns @ a
        rates = self.excitation.factor_rates(time)
        if rates:
            velocity += placement.by_factors @ rates[0]
            acceleration += placement.by_factors @ rates[1]
        if self._swings:  # A mass on a link moves on a curve.
            instant, rate = _INSTANT * self.excitation.dt, rates[0] if rates else 0 * factors
            moved = q + instant * v, factors + instant * rate
            ahead = self.system.constraints.place(*moved, placement, True)
            acceleration += (ahead.by_unknowns @ v + ahead.by_factors @ rate - velocity) / instant
        ground, viscous = self.excitation.acceleration(time), self.damping.matrix @ velocity
        resisting = viscous + self.mass.matrix @ (acceleration + ground @ self.mass.rigid)
        return Motion(time, v, a, blended, velocity, acceleration, ground, viscous, resisting)


def _correct(trial: Trial, factor: Factor) -> tuple[Array, float]:
    return factor.solve(trial.residual), 0.0
