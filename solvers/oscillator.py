"""A compiled oscillator of one degree of freedom, with any uniaxial law."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from fem import ConvergenceError, GroundMotion, InputError, Kernel, Material
from fem.arrays import Array, one_of, positive
from fem.errors import warn
from fem.ground_motion import in_model_units
from fem.material import require_law

STEPS_PER_PERIOD = 100
"""The default resolution. It lengthens the period by 0.03%."""
_MOST_STEPS = 20_000_000

update: Any = None  # The law's point kernel; ``Material.run`` binds it into the loop below.


@dataclass(frozen=True, eq=False, repr=False)
class OscillatorResponse:
    """Histories over ``times``. Motion is relative to the ground unless named absolute."""

    times: Array
    displacement: Array
    velocity: Array
    acceleration: Array
    absolute_acceleration: Array
    force: Array
    """In the law's spring alone."""
    state_names: tuple[str, ...]
    states: Array

    @property
    def peak_displacement(self) -> float:
        """The largest size of the displacement."""
        return float(np.abs(self.displacement).max())

    @property
    def peak_force(self) -> float:
        """The largest size of the force in the law's spring."""
        return float(np.abs(self.force).max())

    def state(self, name: str) -> Array:
        """The history of one of the law's state variables."""
        return self.states[:, self.state_names.index(one_of("state", name, self.state_names))]

    def __repr__(self) -> str:
        peak = f"peak displacement {self.peak_displacement:.6g}"
        return f"<OscillatorResponse to {self.times[-1]:g} s: {peak}>"


@dataclass(frozen=True)
class Oscillator:
    """m·ü + c·u̇ + k·u + area·σ(u/length) = −m·a_ground, by Newmark's average acceleration.

    The elastic ``stiffness`` k and the ``law`` σ act side by side, and either may be left out.
    With ``area`` and ``length`` at 1, the law gives force against displacement. ``damping`` is
    the ratio to the critical c on ``stiffness``; on the law's elastic stiffness if k is zero.
    """

    mass: float
    stiffness: float = 0.0
    law: Material | None = None
    _: KW_ONLY
    damping: float = 0.0
    area: float = 1.0
    length: float = 1.0

    def __post_init__(self) -> None:
        for name in ("mass", "area", "length"):
            positive(name, getattr(self, name))
        damping_ratio(self.damping)
        if self.law is not None:
            require_law("law", self.law)
        if not positive("stiffness", self.stiffness, or_zero=True) and self.law is None:
            raise InputError("The oscillator has no spring. Give it a stiffness, a law or both.")

    @property
    def period(self) -> float:
        """The natural period while both springs are elastic."""
        return 2 * math.pi * math.sqrt(self.mass / self._elastic_stiffness())

    def _elastic_stiffness(self) -> float:
        modulus = 0.0 if self.law is None else float(self.law.elasticity()[0, 0])
        total = self.stiffness + modulus * self.area / self.length
        return positive("The oscillator's initial stiffness", total)

    def respond(
        self,
        motion: GroundMotion,
        *,
        length_unit: str | None = None,
        dt: float | None = None,
        duration: float | None = None,
    ) -> OscillatorResponse:
        """The response from rest. ``length_unit`` is the oscillator's own, such as "mm".

        Each step of the motion is divided until it is at most ``dt``, by default a hundredth
        of the period. ``duration`` cuts the motion short, or adds free vibration.
        """
        response = integrate(self, in_model_units(motion, length_unit), dt, duration)
        if self.law and (message := self.law.range_warning("uniaxial", response.states[-1:])):
            warn(message)
        return response


def damping_ratio(value: float) -> float:
    """``value``, if it is a share of critical damping."""
    if positive("damping", value, or_zero=True) >= 1:
        raise InputError(f"damping is a ratio to critical, 0.05 for 5%, but is {value:g}.")
    return float(value)


@dataclass(frozen=True)
class _Slack(Material):
    @staticmethod
    def uniaxial(strain: float, parameters: Array, state: Array) -> tuple[float, float]:
        return 0.0, 0.0


def integrate(
    oscillator: Oscillator, motion: GroundMotion, dt: float | None, duration: float | None
) -> OscillatorResponse:
    """The response to a ``motion`` that is in the oscillator's units."""
    o, law, elastic = oscillator, oscillator.law or _Slack(), oscillator._elastic_stiffness()
    period = 2 * math.pi * math.sqrt(o.mass / elastic)
    longest = period / STEPS_PER_PERIOD if dt is None else positive("dt", dt)
    step = motion.dt / max(math.ceil(motion.dt / longest - 1e-9), 1)
    end = motion.duration if duration is None else positive("duration", duration)
    if end / step > _MOST_STEPS:
        raise InputError(
            f"{end:g} s at steps of {step:.3g} s are too many. Check the units of mass and "
            f"stiffness, which give a period of {period:.3g} s, or pass a longer dt."
        )
    times = step * np.arange(math.ceil(end / step - 1e-9) + 1, dtype=float)
    ground = np.interp(times, motion.dt * np.arange(len(motion) + 1), np.append(motion.values, 0))

    viscosity = 2 * o.damping * math.sqrt(o.mass * (o.stiffness or elastic))
    constants = np.array([o.mass, viscosity, o.stiffness, o.area, o.length, step], dtype=float)
    names = law.state_names("uniaxial")
    history, states = np.zeros((4, len(times))), np.empty((len(times), len(names)))
    states[0] = law.initial_state("uniaxial")
    done = law.run(_march, "uniaxial", constants, ground, law.packed, history, states)
    u, v, a, force = history[:, :done]
    response = OscillatorResponse(
        times[:done], u, v, a, a + ground[:done], force, names, states[:done]
    )
    if done < len(times):
        raise ConvergenceError(
            f"The oscillator found no equilibrium at {times[done]:g} s with "
            f"{type(law).__name__}. Check the law's constants, or pass a shorter dt.",
            response,
        )
    return response


@Kernel
def _march(
    constants: Array, ground: Array, parameters: Array, history: Array, states: Array
) -> int:
    """Fill u, v, a and force at each step, and return the number of steps that converged."""
    m, c, k = constants[0], constants[1], constants[2]
    area, per_length, rate = constants[3], 1 / constants[4], 2 / constants[5]
    linear = m * rate * rate + c * rate + k
    u, v, a, force, slope = 0.0, 0.0, -ground[0], 0.0, 0.0
    history[2, 0] = a
    for i in range(1, len(ground)):
        # The step du solves linear·du + force(u + du) = load. Newton's method keeps a bracket.
        load = m * (2 * rate * v + a - ground[i]) + c * v - k * u
        du, low, high = (load - force) / (linear + slope), -math.inf, math.inf
        state, converged = states[i], False
        for iteration in range(100):
            for j in range(len(state)):
                state[j] = states[i - 1, j]
            stress, tangent = update((u + du) * per_length, parameters, state)
            force, slope = area * stress, max(area * per_length * tangent, -0.9 * linear)
            excess = linear * du + force - load
            if not math.isfinite(excess):
                break
            size = abs(load) + abs(force) + 1e-4 * abs(slope * u)
            if abs(excess) <= 1e-11 * size or high - low <= 1e-14 * (abs(u) + abs(du)):
                converged = True
                break
            if excess > 0:
                high = du
            else:
                low = du
            du -= excess / (linear + slope)
            if math.isfinite(high - low) and (iteration > 8 or not low < du < high):
                du = (low + high) / 2
            elif not math.isfinite(du):
                break
        if not converged:
            return i
        a = rate * (rate * du - 2 * v) - a
        u, v = u + du, rate * du - v
        history[0, i], history[1, i], history[2, i], history[3, i] = u, v, a, force
    return len(ground)
