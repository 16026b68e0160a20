"""The equations that all forms of the Nishimura law share, numbered as in its docstring.

A transition is followed in w = ln v with v = ξ^p, because its slope in strain starts infinite.
"""

import math
from typing import NamedTuple

from fem import compiled
from fem.arrays import Array

FY, EPS_ST, E_ST, A, B, C, N, D, E_OVER_D, F, START_EXPONENT, PEAK = range(3, 15)
"""Places in the parameters. START_EXPONENT is 1/p at z = 0; PEAK is z at the top of eq (2)."""

FRESH, SPENT = 1e-30, 1 - 1e-7
"""Limits on v at the start of a step, which keep ln v finite and 1 − v significant."""


@compiled
def monotonic_slope(parameters: Array, spent: float) -> float:
    """E0, the slope of eq (2) after the plastic strain ``spent`` on the monotonic curve."""
    z, b = spent - parameters[EPS_ST], parameters[B]
    if z < 0 or z >= parameters[PEAK]:
        return 0.0
    return parameters[E_ST] - parameters[A] * z / (b * (b + z))


@compiled
def monotonic_stress(parameters: Array, spent: float) -> float:
    """Eq (2), held at its peak."""
    z = min(max(spent - parameters[EPS_ST], 0.0), parameters[PEAK])
    ratio = z / parameters[B]
    return parameters[FY] + parameters[E_ST] * z + parameters[A] * (math.log(1 + ratio) - ratio)


@compiled
def full_length(parameters: Array, spent: float) -> float:
    """Eq (1), as a plain strain."""
    return parameters[E_OVER_D] * math.sqrt(spent * (spent + 0.02 * parameters[D]))


@compiled
def elastic_radius(parameters: Array, plastic_range: float) -> float:
    """Half of eq (3)."""
    fading = (1 + 100 * plastic_range) ** -parameters[N]
    return parameters[FY] * (parameters[C] + (1 - parameters[C]) * fading)


@compiled
def reversal(
    parameters: Array, spent: float, bound: float, radius: float, gap: float, first_gap: float
) -> tuple[float, float]:
    """At a plastic reversal: the weight W, and the share r of the last branch to make up.

    W is 1 by the source's rule. It falls to 0 for a branch that has barely begun, so that the
    one before resumes and the stress does not overshoot.
    """
    change, limit = abs(first_gap - gap), min(0.5 * radius, first_gap)
    weight = 1.0 if change >= limit - 1e-12 * bound else change / limit
    return weight, 0.0 if spent < parameters[EPS_ST] else gap / (2 * bound)


@compiled
def curve_at(w: float, exponent: float) -> tuple[float, float, float]:
    """v, 1 − ξ and Q = 1 − v·(1 − ln v): the shares of length and of stress that are left."""
    v = math.exp(w)
    if w > -0.03:  # The closed forms cancel here.
        series = 1 / 2 + w * (1 / 3 + w * (1 / 8 + w * (1 / 30 + w * (1 / 144 + w / 840))))
        return v, -math.expm1(exponent * w), w * w * series
    return v, 1 - math.exp(exponent * w), 1 - v * (1 - w)


class Transition(NamedTuple):
    """What is left of a transition at the start of a step."""

    length: float
    gap: float
    straight: float  # φ, the share of the gap that the slope E0 closes.
    exponent: float  # 1/p
    w: float
    curve: tuple[float, float, float]


@compiled
def transition(parameters: Array, spent: float, length: float, gap: float, v: float) -> Transition:
    """The transition that closes ``gap`` within the plastic strain ``length``, from ``v`` on."""
    z = spent - parameters[EPS_ST]
    exponent = 1 / 0.99 if z < 0 else parameters[START_EXPONENT] + 100 * z / parameters[F]
    rise = monotonic_slope(parameters, spent) * length
    w = math.log(min(max(v, FRESH), SPENT))
    straight = min(1.0, rise / (gap + 1e-9 * parameters[FY]))
    return Transition(length, gap, straight, exponent, w, curve_at(w, exponent))


@compiled
def follow_transition(
    branch: Transition, modulus: float, excess: float
) -> tuple[float, float, float, float]:
    """w, v, the plastic strain and its rate with ``excess``, for a step that ends on ``branch``.

    ``excess`` is the trial stress beyond the elastic range. Halley's method solves
    excess = X·(ξ − ξ0) + Y·(Q0 − Q).
    """
    m, w, (v, left, Q) = branch.exponent, branch.w, branch.curve
    first_left, first_Q = left, Q
    per_share = branch.length / left
    X = modulus * per_share + branch.gap * branch.straight / left
    Y = branch.gap * (1 - branch.straight) / Q
    low, high = w, 0.0
    for iteration in range(100):
        residual = X * (first_left - left) + Y * (first_Q - Q) - excess
        growth = m * (1 - left)
        slope, bend = X * growth - Y * w * v, X * m * growth - Y * v * (1 + w)
        step = -residual * slope / (slope * slope - 0.5 * residual * bend)
        if abs(residual) < 2e-4 * slope * min(1 / m, -w) or high - low < 1e-14 * -w:
            step = min(max(step, low - w), high - w)
            x, y = m * step, step * (1 + step * (0.5 + step / 6))
            left -= (1 - left) * x * (1 + x * (0.5 + x / 6))
            w, v, growth = w + step, v + v * y, m * (1 - left)
            return (
                w,
                v,
                per_share * (first_left - left),
                per_share * growth / (X * growth - Y * w * v),
            )
        if residual < 0:
            low = w
        else:
            high = w
        if iteration == 0 and excess * m > 2 * slope:  # Far from the start: bound each term.
            share = min(v + excess / Y, 1.0)
            w = min(math.log(1 - left + excess / X) / m, math.log(share / (1 - math.log(share))))
        else:
            w += step
        if not low < w < high or (iteration > 10 and iteration % 2 == 0):
            w = 0.5 * (low + high)
        v, left, Q = curve_at(w, m)
    return math.nan, math.nan, math.nan, math.nan


@compiled
def follow_monotonic(
    parameters: Array, modulus: float, spent: float, bound: float, reach: float
) -> float:
    """The εm at which eq (2), from ``bound`` at ``spent``, meets the trial stress ``reach``."""
    total = reach + modulus * spent
    if total - bound <= modulus * parameters[EPS_ST]:
        return (total - bound) / modulus
    spent = max(spent, parameters[EPS_ST])
    for _ in range(60):  # The curve is concave, so Newton steps close in from below.
        step = (total - modulus * spent - bound) / (modulus + monotonic_slope(parameters, spent))
        spent += step
        if parameters[A] * step * step < 1e-13 * bound * parameters[B] ** 2:
            return spent
        bound = monotonic_stress(parameters, spent)
    return math.nan
