"""The updated Voce-Chaboche law."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fem import InputError, compiled
from fem.arrays import Array, finite, number, positive
from materials.mises import (
    ON_SURFACE,
    Flow,
    MisesLaw,
    Sphere,
    consistent_tangent,
    multiaxial_forms,
    return_map,
    vector_names,
)
from materials.triples import ZERO, Triple, added, dot, length, load, scaled, store

# After the isotropic constants come pairs of (C, γ), one a backstress.
_FY, _Q, _B, _D, _A, _PAIRS = range(3, 9)
_SAMPLES = np.r_[0.0, np.geomspace(1e-5, 1e3, 120)]  # Plastic strains, to check constants at.


@compiled
def _isotropic(parameters: Array, plastic: float) -> tuple[float, float]:
    """The yield stress and its slope."""
    gain = parameters[_Q] * math.exp(-parameters[_B] * plastic)
    loss = parameters[_D] * math.exp(-parameters[_A] * plastic)
    final = parameters[_FY] + parameters[_Q] - parameters[_D]
    return final - gain + loss, parameters[_B] * gain - parameters[_A] * loss


@compiled
def _recall(parameters: Array, k: int, step: float) -> tuple[float, float, float, float]:
    """C and γ of backstress ``k``; the share of it that ``step`` leaves, and what it adds."""
    C, gamma = parameters[_PAIRS + 2 * k], parameters[_PAIRS + 2 * k + 1]
    x = gamma * step
    kept = math.exp(-x)
    return (
        C,
        gamma,
        kept,
        C * (1 - kept) / gamma if x > 1e-4 else C * step * (1 - x / 2 + x * x / 6),
    )


@compiled
def _backstresses(parameters: Array) -> int:
    return (len(parameters) - _PAIRS) // 2


@compiled
def _uniaxial_flow(
    trial: float, relative: float, parameters: Array, state: Array
) -> tuple[float, float]:
    E, sign = parameters[0], math.copysign(1.0, relative)
    step = (abs(relative) - parameters[_FY] - state[2]) / E
    low, high = 0.0, abs(relative) / E
    for iteration in range(100):
        radius, H = _isotropic(parameters, state[1] + step)
        residual = sign * trial - E * step - radius
        for k in range(_backstresses(parameters)):
            C, gamma, kept, gained = _recall(parameters, k, step)
            residual -= kept * sign * state[3 + k] + gained
            H += kept * (C - gamma * sign * state[3 + k])
        if abs(residual) < 1e-13 * abs(relative):
            for k in range(_backstresses(parameters)):
                _, _, kept, gained = _recall(parameters, k, step)
                state[3 + k] = kept * state[3 + k] + sign * gained
            state[0], state[1] = state[0] + sign * step, state[1] + step
            state[2] = radius - parameters[_FY]
            return trial - sign * E * step, E * H / (E + H)
        if residual > 0:
            low = step
        else:
            high = step
        step += residual / (E + H)
        if not low < step < high or (iteration > 10 and iteration % 2 == 0):
            step = 0.5 * (low + high)
    return math.nan, math.nan


@compiled
def _relative(trial: Triple, parameters: Array, own: Array, size: int) -> Triple:
    for k in range(_backstresses(parameters)):
        trial = added(trial, -1.0, load(own, 2 + size * k, size))
    return trial


def _yields(trial: Triple, plastic: Triple, parameters: Array, own: Array, size: int) -> bool:
    relative = _relative(trial, parameters, own, size)
    radius = ON_SURFACE * (parameters[_FY] + own[1])
    return dot(relative, relative) > radius * radius


@compiled
def _sphere_at(step: float, context: tuple[Array, Array, int]) -> tuple[Sphere, Sphere]:
    parameters, own, size = context
    radius, modulus = _isotropic(parameters, own[0] + step)
    centre, drift = ZERO, ZERO
    for k in range(_backstresses(parameters)):
        C, gamma, kept, gained = _recall(parameters, k, step)
        backstress = load(own, 2 + size * k, size)
        centre, drift = added(centre, kept, backstress), added(drift, -gamma * kept, backstress)
        radius, modulus = radius + gained, modulus + C * kept
    return (centre, radius, step), (drift, modulus, 1.0)


_solve = return_map(_sphere_at)


@compiled
def _flow(
    trial: Triple, plastic: Triple, D: Triple, parameters: Array, own: Array, size: int
) -> Flow:
    high = length(trial)
    for k in range(_backstresses(parameters)):
        high += length(load(own, 2 + size * k, size))
    guess = (length(_relative(trial, parameters, own, size)) - parameters[_FY] - own[1]) / D[1]
    high /= min(D[0], D[1])
    step, N, sphere, rate = _solve(trial, D, guess, 0.0, high, (parameters, own, size))
    for k in range(_backstresses(parameters)):
        _, _, kept, gained = _recall(parameters, k, step)
        faded = scaled(kept, load(own, 2 + size * k, size))
        store(own, 2 + size * k, size, added(faded, gained, N))
    own[1] = _isotropic(parameters, own[0] + step)[0] - parameters[_FY]
    return step, N, consistent_tangent(N, D, sphere, rate)


@dataclass(frozen=True)
class VoceChaboche(MisesLaw):
    """Isotropic and kinematic hardening that saturate, with an elastic range that first shrinks.

    With the equivalent plastic strain p and the flow direction N, the yield condition is

        |S − Σ α_k| = fy + Q·(1 − exp(−b·p)) − D·(1 − exp(−a·p)),    dα_k = (C_k·N − γ_k·α_k)·dp.

    ``C`` and ``gamma`` list one number for each backstress. ``D = 0`` gives the original law.
    The form is that of Hartloper, de Castro e Sousa and Lignos (2021), and the constants come in
    the order of OpenSees' UVCuniaxial. Proportional paths are exact at any step size.
    """

    E: float
    fy: float
    Q: float = 0.0
    b: float = 0.0
    D: float = 0.0
    a: float = 0.0
    C: Sequence[float] = ()
    gamma: Sequence[float] = ()
    nu: float = 0.3

    symmetric = False

    def __post_init__(self) -> None:
        super().__post_init__()
        number("Q", self.Q)
        for name in ("b", "D", "a"):
            positive(name, getattr(self, name), or_zero=True)
        for name in ("C", "gamma"):
            values = np.atleast_1d(finite(name, getattr(self, name)))
            object.__setattr__(self, name, tuple(positive(name, v, or_zero=True) for v in values))
        if len(self.C) != len(self.gamma):
            raise InputError(
                f"C has {len(self.C)} numbers and gamma has {len(self.gamma)}. Give one of each "
                "for every backstress."
            )
        radius = self.fy - self.Q * np.expm1(-self.b * _SAMPLES)
        if (radius + self.D * np.expm1(-self.a * _SAMPLES)).min() <= 0:
            raise InputError(
                f"With D = {self.D:g} and Q = {self.Q:g} the yield stress falls from fy = "
                f"{self.fy:g} to zero. Lower D or raise Q."
            )
        if self.least_plastic_modulus <= -self.E / 2:
            raise InputError(
                f"With D = {self.D:g} and a = {self.a:g} the stress drops so fast after yield "
                "that a strain has no unique stress. Lower a or D, or raise C."
            )

    @property
    def least_plastic_modulus(self) -> float:
        """The least slope of stress against plastic strain in tension; negative if it softens."""
        slopes = np.array([self.Q * self.b, -self.D * self.a, *self.C])
        return float((np.exp(-np.outer(_SAMPLES, [self.b, self.a, *self.gamma])) @ slopes).min())

    def parameters(self) -> list[float]:
        pairs = [value for pair in zip(self.C, self.gamma, strict=True) for value in pair]
        return [*self._moduli(), self.fy, self.Q, self.b, self.D, self.a, *pairs]

    def _own_state(self, form: str) -> tuple[str, ...]:
        vectors = [vector_names(f"backstress_{k + 1}", form) for k in range(len(self.C))]
        return ("hardening_stress", *(name for vector in vectors for name in vector))

    @staticmethod
    def uniaxial(strain: float, parameters: Array, state: Array) -> tuple[float, float]:
        stress, tangent = parameters[0] * (strain - state[0]), parameters[0]
        relative = stress
        for k in range(3, len(state)):
            relative -= state[k]
        if abs(relative) > ON_SURFACE * (parameters[_FY] + state[2]):
            stress, tangent = _uniaxial_flow(stress, relative, parameters, state)
        return stress, tangent

    fibre, plane_stress = multiaxial_forms(_yields, _flow)
