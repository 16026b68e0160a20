"""The multiaxial form of the Nishimura law: a yield surface inside a memory surface.

The yield surface (centre α, radius k) moves towards the memory surface (centre 0, radius σ̄) by
a Mróz rule: with the share ρ of the gap left, the stress lies on the sphere of centre ρ·α and
radius ρ·k + (1 − ρ)·σ̄. These spheres are nested, so a step is one bracketed equation. A vector q
does for the length of the transition what α does for the gap.

How far a step reverses the last flow is read off the trial stress, as one cosine. Nothing is
iterated on the direction, so every step has an answer.
"""

import math

from fem import compiled
from fem.arrays import Array
from materials import nishimura_equations as law
from materials.mises import (
    ON_SURFACE,
    Flow,
    Sphere,
    consistent_tangent,
    lies_outside,
    return_map,
    turning,
    vector_names,
    with_turning,
)
from materials.triples import ZERO, Triple, added, dot, length, load, product, scaled, store

_SCALARS = (
    "monotonic_plastic_strain",
    "hardening_stress",
    "elastic_radius",
    "plastic_range",
    "branch_strain",
    "branch_first_gap",
    "shape_position",
    "previous_extension",
    "previous_shape_position",
)
_VECTORS = ("backstress", "flow_direction", "transition_centre", "plastic_range_centre")
_SPENT, _HARDENING, _RADIUS, _RANGE, _TRAVELLED = range(1, 6)
_FIRST_GAP, _V, _OLD_EXTENSION, _OLD_V, _CENTRE = range(6, 11)

_Context = tuple[Array, law.Transition, Triple, float, float, float]


def own_state(form: str) -> tuple[str, ...]:
    return _SCALARS + tuple(name for vector in _VECTORS for name in vector_names(vector, form))


def yields(trial: Triple, plastic: Triple, parameters: Array, own: Array, size: int) -> bool:
    relative, radius = added(trial, -1.0, load(own, _CENTRE, size)), ON_SURFACE * own[_RADIUS]
    return dot(relative, relative) > radius * radius


@compiled
def _sphere_at(t: float, context: _Context) -> tuple[Sphere, Sphere]:
    """The unknown is w on the transition, where it is negative, and the growth of εm after it."""
    parameters, branch, centre, radius, bound, spent = context
    if t >= 0:
        stress = law.monotonic_stress(parameters, spent + t)
        slope = law.monotonic_slope(parameters, spent + t)
        return (ZERO, stress, branch.length + t), (ZERO, slope, 1.0)
    v, left, Q = law.curve_at(t, branch.exponent)
    ahead, advance = left / branch.curve[1], branch.exponent * (1 - left) / branch.curve[1]
    curved = (1 - branch.straight) / branch.curve[2]
    rho, rho_rate = branch.straight * ahead + curved * Q, curved * t * v - branch.straight * advance
    return (
        (scaled(rho, centre), bound + rho * (radius - bound), (1 - ahead) * branch.length),
        (scaled(rho_rate, centre), rho_rate * (radius - bound), advance * branch.length),
    )


_solve = return_map(_sphere_at)


@compiled
def flow(
    trial: Triple, plastic: Triple, D: Triple, parameters: Array, own: Array, size: int
) -> Flow:
    spent, radius, bound = own[_SPENT], own[_RADIUS], parameters[law.FY] + own[_HARDENING]
    centre, last = load(own, _CENTRE, size), load(own, _CENTRE + size, size)
    q, half = load(own, _CENTRE + 2 * size, size), 0.5 * law.full_length(parameters, spent)
    relative = added(trial, -1.0, centre)
    cosine, cosine_by_strain = turning(relative, last, D)
    back = max(-cosine, 0.0)

    # What is left of the transition in this direction, and its rates with the cosine.
    shift, progress = dot(centre, last), dot(q, last)
    last_gap = max(bound - radius - shift, 0.0)
    weight, share = law.reversal(parameters, spent, bound, radius, last_gap, own[_FIRST_GAP])
    extension = weight * share * own[_TRAVELLED] + (1 - weight) * own[_OLD_EXTENSION]
    v_change = (1 - weight) * own[_OLD_V] - own[_V]
    v, wanted = own[_V] + back * v_change, half - cosine * progress + back * extension
    gap, left = max(bound - radius - cosine * shift, 0.0), min(max(wanted, 0.0), 2 * half)
    v_rate = -v_change if back > 0 and law.FRESH < v < law.SPENT else 0.0
    left_rate = -progress - (extension if back > 0 else 0.0) if left == wanted else 0.0
    branch = law.transition(parameters, spent, left, gap, v)

    distance = length(relative)
    modulus = dot(relative, product(D, relative)) / distance**2
    if lies_outside(trial, D, (ZERO, bound, left)):
        low, high = 0.0, length(trial) / min(D[0], D[1])
        reach = max(length(trial) - modulus * left, bound)
        t = max(law.follow_monotonic(parameters, modulus, spent, bound, reach) - spent, 0.0)
    else:
        low, high, t = branch.w, 0.0, 0.5 * branch.w
        if distance - radius < gap + modulus * left:
            t = min(law.follow_transition(branch, modulus, distance - radius)[0], -1e-30)
    context = parameters, branch, centre, radius, bound, spent
    t, N, sphere, rate = _solve(trial, D, t, low, high, context)
    step, tangent = sphere[2], consistent_tangent(N, D, sphere, rate)

    ahead, v_end, rho_rate, step_rate = 0.0, 1.0, 0.0, left_rate
    if t < 0:
        v_end, ahead, rho_rate, step_rate = _rates(
            parameters, spent, branch, t, v_rate, left_rate, shift
        )
    else:
        own[_SPENT], own[_HARDENING] = spent + t, sphere[1] - parameters[law.FY]
    by_cosine = scaled(rho_rate, centre), rho_rate * (radius - bound), step_rate
    tangent = with_turning(tangent, N, D, by_cosine, cosine_by_strain)

    q = added(q, -back * extension, N)
    kept = ahead * half / length(q) if length(q) > half else ahead
    q = added(scaled(kept, q), (1 - ahead) * 0.5 * law.full_length(parameters, own[_SPENT]), N)
    _widen_range(added(plastic, step, N), parameters, own, size)
    store(own, _CENTRE, size, added(sphere[0], sphere[1] - own[_RADIUS], N))
    store(own, _CENTRE + size, size, N)
    store(own, _CENTRE + 2 * size, size, q)
    own[_TRAVELLED] = (1 - back) * own[_TRAVELLED] + step
    own[_FIRST_GAP] += back * (gap - own[_FIRST_GAP])
    own[_OLD_EXTENSION] += back * (extension - own[_OLD_EXTENSION])
    own[_OLD_V], own[_V] = own[_OLD_V] + back * (own[_V] - own[_OLD_V]), v_end
    return step, N, tangent


@compiled
def _rates(
    parameters: Array,
    spent: float,
    branch: law.Transition,
    w: float,
    v_rate: float,
    left_rate: float,
    shift: float,
) -> tuple[float, float, float, float]:
    """At ``w``: v, the share of the length ahead, and the rates of ρ and Δp with the cosine."""
    (first_v, first_left, first_Q), straight = branch.curve, branch.straight
    v, left, Q = law.curve_at(w, branch.exponent)
    ahead, curved = left / first_left, Q / first_Q
    ahead_rate = ahead * branch.exponent * (1 - first_left) / first_left * v_rate / first_v
    rho_rate = straight * ahead_rate - (1 - straight) * curved * branch.w * v_rate / first_Q
    if straight < 1:
        rise_rate = law.monotonic_slope(parameters, spent) * left_rate + straight * shift
        rho_rate += (ahead - curved) * rise_rate / (branch.gap + 1e-9 * parameters[law.FY])
    return v, ahead, rho_rate, (1 - ahead) * left_rate - ahead_rate * branch.length


@compiled
def _widen_range(plastic: Triple, parameters: Array, own: Array, size: int) -> None:
    """Keep the plastic strain inside a sphere, whose diameter is the Δ of eq (3)."""
    centre = load(own, _CENTRE + 3 * size, size)
    offset = added(plastic, -1.0, centre)
    distance = math.sqrt(dot(offset, offset))
    outside = distance - 0.5 * own[_RANGE]
    if outside > 0:
        store(own, _CENTRE + 3 * size, size, added(centre, 0.5 * outside / distance, offset))
        own[_RANGE] += outside
        own[_RADIUS] = law.elastic_radius(parameters, own[_RANGE])
