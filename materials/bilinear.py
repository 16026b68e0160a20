"""Von Mises plasticity with linear hardening."""

import math
from dataclasses import dataclass, field

from fem import InputError, compiled
from fem.arrays import Array, number
from materials.mises import (
    ON_SURFACE,
    Flow,
    MisesLaw,
    Sphere,
    consistent_tangent,
    first_guess,
    multiaxial_forms,
    return_map,
)
from materials.triples import ZERO, Triple, added, dot, scaled

_FY, _KINEMATIC, _ISOTROPIC, _COMPLIANCE, _TANGENT = range(3, 8)


def _yields(trial: Triple, plastic: Triple, parameters: Array, own: Array, size: int) -> bool:
    relative = added(trial, -parameters[_KINEMATIC], plastic)
    radius = ON_SURFACE * (parameters[_FY] + parameters[_ISOTROPIC] * own[0])
    return dot(relative, relative) > radius * radius


@compiled
def _sphere_at(step: float, context: tuple[Triple, float, float]) -> tuple[Sphere, Sphere]:
    # The centre moves along N, which counts the same as a growing radius within one step.
    centre, radius, modulus = context
    return (centre, radius + modulus * step, step), (ZERO, modulus, 1.0)


_solve = return_map(_sphere_at)


@compiled
def _flow(
    trial: Triple, plastic: Triple, D: Triple, parameters: Array, own: Array, size: int
) -> Flow:
    centre = scaled(parameters[_KINEMATIC], plastic)
    radius = parameters[_FY] + parameters[_ISOTROPIC] * own[0]
    modulus = parameters[_KINEMATIC] + parameters[_ISOTROPIC]
    guess = first_guess(added(trial, -1.0, centre), radius, D, modulus)
    # 1/|N| is concave, so Newton steps from a low guess never overshoot.
    step, N, sphere, rate = _solve(trial, D, guess, 0.0, math.inf, (centre, radius, modulus))
    return step, N, consistent_tangent(N, D, sphere, rate)


@dataclass(frozen=True)
class Bilinear(MisesLaw):
    """Elastic up to ``fy``, then straight with the slope ``hardening``·E.

    The plastic modulus is H = E·hardening/(1 − hardening). With the share i = ``isotropic``
    (0 or False for kinematic hardening, 1 or True for isotropic), the yield condition is
    |S − (1 − i)·H·εp| = fy + i·H·p, where p is the equivalent plastic strain.
    """

    E: float
    fy: float
    hardening: float = 0.0
    nu: float = 0.3
    isotropic: float = field(default=0.0, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 <= number("hardening", self.hardening) < 1:
            raise InputError(
                f"hardening must be at least 0 and below 1, but is {self.hardening}. It is the "
                "slope after yield divided by E, such as 0.01."
            )
        if not 0 <= number("isotropic", self.isotropic) <= 1:
            raise InputError(
                f"isotropic must be from 0 (kinematic hardening) to 1, but is {self.isotropic}."
            )

    def parameters(self) -> list[float]:
        H = self.E * self.hardening / (1 - self.hardening)
        shares = (1 - self.isotropic) * H, self.isotropic * H
        return [*self._moduli(), self.fy, *shares, 1 / (self.E + H), self.E * self.hardening]

    @staticmethod
    def uniaxial(strain: float, parameters: Array, state: Array) -> tuple[float, float]:
        E = parameters[0]
        stress, tangent = E * (strain - state[0]), E
        relative = stress - parameters[_KINEMATIC] * state[0]
        radius = parameters[_FY] + parameters[_ISOTROPIC] * state[1]
        if abs(relative) > ON_SURFACE * radius:
            step = (abs(relative) - radius) * parameters[_COMPLIANCE]
            signed = math.copysign(step, relative)
            state[0], state[1] = state[0] + signed, state[1] + step
            stress, tangent = stress - E * signed, parameters[_TANGENT]
        return stress, tangent

    fibre, plane_stress = multiaxial_forms(_yields, _flow)
