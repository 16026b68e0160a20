"""The two-surface law of Dafalias and Popov."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from fem import InputError, compiled
from fem.arrays import Array, positive
from materials.coupon import Coupon, require_coupon
from materials.features import bounding_line, elastic_constants, weights
from materials.mises import (
    ON_SURFACE,
    Flow,
    MisesLaw,
    Sphere,
    consistent_tangent,
    multiaxial_forms,
    return_map,
    turning,
    vector_names,
    with_turning,
)
from materials.triples import ZERO, Triple, added, dot, length, load, product, scaled, store

_FY, _K0, _H0, _H = range(3, 7)
# Places in the state, counted from the equivalent plastic strain.
_TRAVELLED, _FIRST_GAP, _OLD_FIRST_GAP, _CENTRE = range(1, 5)


@compiled
def _first_gap(parameters: Array, own: Array, gap: float, back: float) -> tuple[float, ...]:
    """δin for a step that turns ``back`` (0 to 1) with ``gap`` ahead, and its rates with both.

    After a branch shorter than half the yield strain, the δin of the branch before it counts
    in proportion, so that a tiny reversal does not restart the curve and overshoot.
    """
    weight = min(1.0, 2 * parameters[0] * own[_TRAVELLED] / parameters[_FY])
    if own[_OLD_FIRST_GAP] < gap:
        weight = 1.0
    change = weight * gap + (1 - weight) * own[_OLD_FIRST_GAP] - own[_FIRST_GAP]
    first = own[_FIRST_GAP] + back * change
    if first < gap:
        return gap, 1.0, 0.0
    return max(first, 1e-9 * parameters[_FY]), back * weight, change


@compiled
def _remember(own: Array, first: float, back: float, step: float) -> None:
    own[_OLD_FIRST_GAP] += back * (own[_FIRST_GAP] - own[_OLD_FIRST_GAP])
    own[_FIRST_GAP], own[_TRAVELLED] = first, (1 - back) * own[_TRAVELLED] + step


@compiled
def _closing(gap: float, first: float, ratio: float, excess: float) -> float:
    """y = ln(δ0/δ) for a trial stress ``excess`` outside; ``ratio`` is (E + H0)/h."""
    linear, curved, y = ratio * first, gap * (1 - ratio), 0.0
    for _ in range(100):  # The curve bends one way only, so Newton steps close in.
        closed = -math.expm1(-y)
        step = (excess - linear * y - curved * closed) / (linear + curved * (1 - closed))
        y += step
        if abs(step) < 1e-8 * y:
            return y
    return math.nan


@compiled
def _uniaxial_flow(trial: float, parameters: Array, state: Array) -> tuple[float, float]:
    E, fy, H0, h = parameters[0], parameters[_FY], parameters[_H0], parameters[_H]
    own = state[1:]
    sign = math.copysign(1.0, trial - own[_CENTRE])
    gap = max(parameters[_K0] - fy - sign * (own[_CENTRE] - H0 * state[0]), 0.0)
    back = 1.0 if sign * own[_CENTRE + 1] < 0 else 0.0
    first = _first_gap(parameters, own, gap, back)[0]
    y = _closing(gap, first, (E + H0) / h, abs(trial - own[_CENTRE]) - fy)
    closed = -gap * math.expm1(-y)
    step, room = (first * y - closed) / h, first - gap + closed
    stress, rise = trial - sign * E * step, H0 * room + h * (gap - closed)
    _remember(own, first, back, step)
    own[_CENTRE], own[_CENTRE + 1] = stress - sign * fy, sign
    state[0], state[1] = state[0] + sign * step, state[1] + step
    return stress, E * rise / (E * room + rise)


def _yields(trial: Triple, plastic: Triple, parameters: Array, own: Array, size: int) -> bool:
    relative, radius = added(trial, -1.0, load(own, _CENTRE, size)), ON_SURFACE * parameters[_FY]
    return dot(relative, relative) > radius * radius


@compiled
def _sphere_at(
    y: float, context: tuple[Array, Triple, Triple, float, float]
) -> tuple[Sphere, Sphere]:
    """The yield surface moves towards the bounding one by a Mróz rule."""
    parameters, centre, offset, gap, first = context
    closed, H0, reach = -math.expm1(-y), parameters[_H0], parameters[_K0] - parameters[_FY]
    step = (first * y - gap * closed) / parameters[_H]
    rate = (first - gap * (1 - closed)) / parameters[_H]
    return (
        (added(centre, -closed, offset), parameters[_FY] + closed * reach + H0 * step, step),
        (scaled(closed - 1, offset), (1 - closed) * reach + H0 * rate, rate),
    )


_solve = return_map(_sphere_at)


@compiled
def _flow(
    trial: Triple, plastic: Triple, D: Triple, parameters: Array, own: Array, size: int
) -> Flow:
    fy, H0, h = parameters[_FY], parameters[_H0], parameters[_H]
    centre, last = load(own, _CENTRE, size), load(own, _CENTRE + size, size)
    relative, offset = added(trial, -1.0, centre), added(centre, -H0, plastic)
    cosine, cosine_by_strain = turning(relative, last, D)
    shift, back = dot(offset, last), max(-cosine, 0.0)
    gap = max(parameters[_K0] - fy - cosine * shift, 0.0)
    first, first_by_gap, first_by_back = _first_gap(parameters, own, gap, back)

    distance = length(relative)
    modulus = dot(relative, product(D, relative)) / distance**2
    guess = _closing(gap, first, (modulus + H0) / h, distance - fy)
    high = max(2 * guess, (h * (distance + length(offset)) / min(D[0], D[1]) + gap) / first)
    y, N, sphere, rate = _solve(
        trial, D, guess, 0.0, high, (parameters, centre, offset, gap, first)
    )

    first_rate = -shift * first_by_gap - (first_by_back if back > 0 else 0.0)
    step_rate = (first_rate * y - shift * math.expm1(-y)) / h
    by_cosine = ZERO, H0 * step_rate, step_rate
    tangent = with_turning(
        consistent_tangent(N, D, sphere, rate), N, D, by_cosine, cosine_by_strain
    )
    _remember(own, first, back, sphere[2])
    store(own, _CENTRE, size, added(sphere[0], sphere[1] - fy, N))
    store(own, _CENTRE + size, size, N)
    return sphere[2], N, tangent


@dataclass(frozen=True)
class TwoSurface(MisesLaw):
    """An elastic range of 2·``fy`` that moves between the bounds σ = ±K0 + H0·εp.

    δ is the distance from the stress to the bound ahead, and δin its value at the last plastic
    reversal. The plastic modulus H = H0 + h·δ/(δin − δ) is integrated exactly. The law is that
    of Dafalias and Popov, A model of nonlinearly hardening materials for complex loading (1975).
    """

    E: float
    fy: float
    K0: float
    H0: float
    h: float
    nu: float = 0.3

    symmetric = False

    def __post_init__(self) -> None:
        super().__post_init__()
        positive("h", self.h)
        positive("H0", self.H0, or_zero=True)
        if positive("K0", self.K0) <= self.fy:
            raise InputError(
                f"K0 must be above fy = {self.fy:g}, but is {self.K0:g}. It is the bound that "
                "the stress approaches, near the tensile strength."
            )

    @classmethod
    def from_strength(
        cls,
        E: float,
        fy: float,
        fu: float,
        *,
        h: float | None = None,
        nu: float = 0.3,
        density: float = 0.0,
    ) -> Self:
        """The law with level bounds at the tensile strength ``fu``; ``h`` is E/100 by default."""
        if positive("fu", fu) <= positive("fy", fy):
            raise InputError(f"fu must be above fy = {fy:g}, but is {fu:g}.")
        return cls(E, fy, fu, 0.0, positive("E", E) / 100 if h is None else h, nu, density=density)

    @classmethod
    def from_monotonic(
        cls,
        coupon: Coupon,
        *,
        E: float | None = None,
        fy: float | None = None,
        nu: float = 0.3,
        density: float = 0.0,
    ) -> Self:
        """The law of a tension test that reaches the tensile strength.

        The bound is the tangent at the tensile strength, and ``h`` fits the curve up to 10%
        strain. ``E`` and ``fy`` are read off the test unless given.
        """
        from scipy.optimize import minimize_scalar

        measured = elastic_constants(require_coupon("coupon", coupon))
        E = measured[0] if E is None else positive("E", E)
        fy = measured[1] if fy is None else fy
        K0, H0 = bounding_line(coupon, E)
        strain = coupon.strain - coupon.strain[0]
        rows = int(np.argmax(strain > 0.1)) or len(strain)
        strain, stress, weight = strain[:rows], coupon.stress[:rows], weights(strain[:rows])

        def misfit(log_ratio: float) -> float:
            law = cls(E, fy, K0, H0, E * math.exp(log_ratio))
            return float(weight @ (law.simulate(strain) - stress) ** 2)

        h = E * math.exp(minimize_scalar(misfit, bounds=(-9, 2), method="bounded").x)
        return cls(E, fy, K0, H0, h, nu, density=density)

    def parameters(self) -> list[float]:
        return [*self._moduli(), self.fy, self.K0, self.H0, self.h]

    def _own_state(self, form: str) -> tuple[str, ...]:
        vectors = vector_names("backstress", form) + vector_names("flow_direction", form)
        return ("branch_strain", "branch_first_gap", "previous_first_gap", *vectors)

    @staticmethod
    def uniaxial(strain: float, parameters: Array, state: Array) -> tuple[float, float]:
        stress, tangent = parameters[0] * (strain - state[0]), parameters[0]
        if abs(stress - state[1 + _CENTRE]) > ON_SURFACE * parameters[_FY]:
            stress, tangent = _uniaxial_flow(stress, parameters, state)
        return stress, tangent

    fibre, plane_stress = multiaxial_forms(_yields, _flow)
