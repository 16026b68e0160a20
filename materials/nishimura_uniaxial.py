"""The uniaxial form of the Nishimura law. No rate is integrated: any step size is exact."""

import math

from fem import compiled
from fem.arrays import Array
from materials import nishimura_equations as law
from materials.mises import ON_SURFACE

OWN_STATE = (
    "monotonic_plastic_strain",
    "hardening_stress",
    "elastic_radius",
    "backstress",
    "flow_direction",
    "greatest_plastic_strain",
    "least_plastic_strain",
    "transition_left",
    "branch_strain",
    "branch_first_gap",
    "shape_position",
    "previous_extension",
    "previous_shape_position",
)
_SPENT, _HARDENING, _RADIUS, _CENTRE, _SIGN, _GREATEST, _LEAST = range(2, 9)
_LEFT, _TRAVELLED, _FIRST_GAP, _V, _OLD_EXTENSION, _OLD_V = range(9, 15)


def uniaxial(strain: float, parameters: Array, state: Array) -> tuple[float, float]:
    stress, tangent = parameters[0] * (strain - state[0]), parameters[0]
    if abs(stress - state[_CENTRE]) > ON_SURFACE * state[_RADIUS]:
        stress, tangent = _flow(stress, parameters, state)
    return stress, tangent


@compiled
def _flow(trial: float, parameters: Array, state: Array) -> tuple[float, float]:
    E, spent, radius = parameters[0], state[_SPENT], state[_RADIUS]
    bound = parameters[law.FY] + state[_HARDENING]
    sign = math.copysign(1.0, trial - state[_CENTRE])
    gap = max(bound - radius - sign * state[_CENTRE], 0.0)
    if sign != state[_SIGN]:
        last_gap = max(bound - radius + sign * state[_CENTRE], 0.0)
        weight, share = law.reversal(parameters, spent, bound, radius, last_gap, state[_FIRST_GAP])
        extension = weight * share * state[_TRAVELLED] + (1 - weight) * state[_OLD_EXTENSION]
        state[_LEFT] = law.full_length(parameters, spent) - max(state[_LEFT] - extension, 0.0)
        state[_V], state[_OLD_V] = (1 - weight) * state[_OLD_V], state[_V]
        state[_OLD_EXTENSION], state[_TRAVELLED] = extension, 0.0
        state[_SIGN], state[_FIRST_GAP] = sign, gap

    left = state[_LEFT]
    reach = sign * trial - E * left
    if left > 0 and reach < bound:
        branch = law.transition(parameters, spent, left, gap, state[_V])
        excess = abs(trial - state[_CENTRE]) - radius
        _, state[_V], step, rate = law.follow_transition(branch, E, excess)
        state[_LEFT], tangent = max(left - step, 0.0), E * (1 - E * rate)
    else:
        state[_SPENT] = law.follow_monotonic(parameters, E, spent, bound, reach)
        step, slope = left + state[_SPENT] - spent, law.monotonic_slope(parameters, state[_SPENT])
        state[_HARDENING] = reach - E * (state[_SPENT] - spent) - parameters[law.FY]
        state[_LEFT], state[_V], tangent = 0.0, 1.0, E * slope / (E + slope)

    plastic, stress = state[0] + sign * step, trial - sign * E * step
    if not state[_LEAST] <= plastic <= state[_GREATEST]:
        state[_LEAST], state[_GREATEST] = (
            min(state[_LEAST], plastic),
            max(state[_GREATEST], plastic),
        )
        state[_RADIUS] = law.elastic_radius(parameters, state[_GREATEST] - state[_LEAST])
    state[0], state[1], state[_TRAVELLED] = plastic, state[1] + step, state[_TRAVELLED] + step
    state[_CENTRE] = stress - sign * state[_RADIUS]
    return stress, tangent
