"""The von Mises machinery that every yielding law shares.

Laws work in coordinates where the length of the stress S is the von Mises stress, the length of
a plastic strain increment is the equivalent one, and the elastic stiffness D is diagonal:

    fibre         S = (σ, √3·τ, 0)                          D = (E, 3G, 3G)
    plane stress  S = ((σx + σy)/2, √3·(σx − σy)/2, √3·τ)   D = (E/(2 − 2ν), 3G, 3G)

A law describes a step by one unknown t: the stress ends on a sphere of centre β(t) and radius
R(t), after a plastic strain Δp(t) along the normal N. Backward Euler then gives

    N_i = (S_trial − β)_i / (R + D_i·Δp),    |N| = 1.
"""

import math
from collections.abc import Callable
from typing import Any

from fem import Material, compiled
from fem.arrays import Array, positive
from fem.compilation import inlined
from materials.elastic import check_elasticity
from materials.triples import ZERO, Matrix, Triple, added, dot, product, scaled

ROOT3 = math.sqrt(3.0)
ON_SURFACE = 1 + 1e-10
"""A stress up to this multiple of the yield stress is elastic, so that round-off does not pick
the tangent of a point that rests on its yield surface."""

Sphere = tuple[Triple, float, float]
"""Centre, radius and plastic strain of a step; or their derivatives."""
Flow = tuple[float, Triple, Matrix]
"""The plastic strain of a step, its direction, and the tangent dS/de."""

_PLASTIC_STRAINS = {
    "uniaxial": ("plastic_strain",),
    "fibre": ("plastic_strain", "plastic_shear_strain"),
    "plane_stress": ("plastic_strain_x", "plastic_strain_y", "plastic_strain_xy"),
}


class MisesLaw(Material):
    """Base of the laws that yield by von Mises.

    Parameters start with ``_moduli()``. The state is the plastic strain, then the equivalent
    plastic strain, then ``_own_state(form)``.
    """

    E: float
    fy: float
    nu: float

    def __post_init__(self) -> None:
        super().__post_init__()
        check_elasticity(self.E, self.nu)
        positive("fy", self.fy)

    def _moduli(self) -> list[float]:
        """E, G and the in-plane bulk modulus."""
        return [self.E, self.E / (2 + 2 * self.nu), self.E / (2 - 2 * self.nu)]

    def _own_state(self, form: str) -> tuple[str, ...]:
        """Names of the state variables that follow the equivalent plastic strain."""
        return ()

    def state_names(self, form: str) -> tuple[str, ...]:
        return (*_PLASTIC_STRAINS[form], "equivalent_plastic_strain", *self._own_state(form))

    def _column(self, form: str, states: Array, name: str) -> Array:
        """The state variable ``name`` in each row of ``states``."""
        return states[:, self.state_names(form).index(name)]


def vector_names(name: str, form: str) -> tuple[str, ...]:
    """Names for the components of a vector in the coordinates of this module."""
    size = len(_PLASTIC_STRAINS[form])
    return (name,) if size == 1 else tuple(f"{name}_{k + 1}" for k in range(size))


def multiaxial_forms(yields: Callable[..., bool], flow: Callable[..., Flow]) -> tuple[Any, Any]:
    """The ``fibre`` and ``plane_stress`` kernels of a law, from two functions::

        yields(trial, plastic, parameters, own, size)      # is the trial stress outside?
        flow(trial, plastic, D, parameters, own, size)     # a Flow; Δp is NaN if none is found

    ``own`` is the state from the equivalent plastic strain on; ``flow`` updates all of it but
    that first entry. ``size`` is the number of stresses.
    """
    yields = inlined(yields)

    def fibre(
        strain: Array, parameters: Array, state: Array, stress: Array, tangent: Array
    ) -> None:
        E, G = parameters[0], parameters[1]
        normal, shear = E * (strain[0] - state[0]), G * (strain[1] - state[1])
        trial, plastic = (normal, ROOT3 * shear, 0.0), (state[0], state[1] * (1 / ROOT3), 0.0)
        own, entries = state[2:], (E, 0.0, 0.0, G)
        if yields(trial, plastic, parameters, own, 2):
            step, N, C = flow(trial, plastic, (E, 3 * G, 3 * G), parameters, own, len(strain))
            stretch, slip = step * N[0], ROOT3 * step * N[1]
            state[0], state[1], state[2] = state[0] + stretch, state[1] + slip, state[2] + step
            normal, shear = normal - E * stretch, shear - G * slip
            entries = C[0][0], C[0][1] * (1 / ROOT3), C[1][0] * (1 / ROOT3), C[1][1] * (1 / 3)
        stress[0], stress[1] = normal, shear
        tangent[0, 0], tangent[0, 1], tangent[1, 0], tangent[1, 1] = entries

    def plane_stress(
        strain: Array, parameters: Array, state: Array, stress: Array, tangent: Array
    ) -> None:
        G, K, third = parameters[1], parameters[2], 1 / ROOT3
        x, y = strain[0] - state[0], strain[1] - state[1]
        mean, split, shear = K * (x + y), G * (x - y), G * (strain[2] - state[2])
        trial = mean, ROOT3 * split, ROOT3 * shear
        plastic = state[0] + state[1], third * (state[0] - state[1]), third * state[2]
        own, rows = state[3:], ((K + G, K - G, 0.0), (K - G, K + G, 0.0), (0.0, 0.0, G))
        if yields(trial, plastic, parameters, own, 3):
            step, N, C = flow(trial, plastic, (K, 3 * G, 3 * G), parameters, own, len(strain))
            swell, skew, slip = step * N[0], ROOT3 * step * N[1], ROOT3 * step * N[2]
            state[0], state[1] = state[0] + 0.5 * (swell + skew), state[1] + 0.5 * (swell - skew)
            state[2], state[3] = state[2] + slip, state[3] + step
            mean, split, shear = mean - K * swell, split - G * skew, shear - G * slip
            rows = _plane_tangent(C)
        stress[0], stress[1], stress[2] = mean + split, mean - split, shear
        tangent[0, 0], tangent[0, 1], tangent[0, 2] = rows[0]
        tangent[1, 0], tangent[1, 1], tangent[1, 2] = rows[1]
        tangent[2, 0], tangent[2, 1], tangent[2, 2] = rows[2]

    return staticmethod(fibre), staticmethod(plane_stress)


@compiled
def _plane_tangent(C: Matrix) -> Matrix:
    third = 1 / ROOT3
    x, y, xy = added(C[0], third, C[1]), added(C[0], -third, C[1]), scaled(third, C[2])
    return (
        (x[0] + third * x[1], x[0] - third * x[1], third * x[2]),
        (y[0] + third * y[1], y[0] - third * y[1], third * y[2]),
        (xy[0] + third * xy[1], xy[0] - third * xy[1], third * xy[2]),
    )


def return_map(sphere_at: Callable[..., tuple[Sphere, Sphere]]) -> Any:
    """A solver of |N| = 1, for a law whose ``sphere_at(t, context)`` gives a Sphere and its rate.

    ``solve(trial, D, t, low, high, context)`` starts from t within the bracket, and returns
    t, N, the Sphere and its rate. It takes Newton steps on 1/|N|, which is nearly linear, and
    bisects where they stray.
    """

    @compiled
    def solve(
        trial: Triple, D: Triple, t: float, low: float, high: float, context: Any
    ) -> tuple[float, Triple, Sphere, Sphere]:
        iteration = 0
        while True:
            sphere, rate = sphere_at(t, context)
            weights = _weights(D, sphere)
            N = product(added(trial, -1.0, sphere[0]), weights)
            square = dot(N, N)
            if abs(square - 1) < 1e-12 or high - low < 4e-16 * abs(t):
                return t, N, sphere, rate
            if iteration == 200:
                return math.nan, N, (sphere[0], sphere[1], math.nan), rate
            if square > 1:
                low = t
            else:
                high = t
            t += square * (math.sqrt(square) - 1) / dot(product(N, weights), _push(N, D, rate))
            iteration += 1
            if not low < t < high or (iteration > 10 and iteration % 2 == 0):
                t = 0.5 * (low + high)

    return solve


@compiled
def _weights(D: Triple, sphere: Sphere) -> Triple:
    shear = 1 / (sphere[1] + D[1] * sphere[2])
    return 1 / (sphere[1] + D[0] * sphere[2]), shear, shear


@compiled
def _push(N: Triple, D: Triple, rate: Sphere) -> Triple:
    """The rate of the trial stress that would keep N as it is."""
    return added(added(rate[0], rate[1], N), rate[2], product(D, N))


@compiled
def consistent_tangent(N: Triple, D: Triple, sphere: Sphere, rate: Sphere) -> Matrix:
    """dS/de at a solution of ``return_map``. It is symmetric if the centre moves along N."""
    weights, push = _weights(D, sphere), _push(N, D, rate)
    kept, across = scaled(sphere[1], weights), product(N, weights)
    t_by_strain = scaled(1 / dot(across, push), product(across, D))
    stress_by_t = added(added(rate[0], rate[1], N), -1.0, product(kept, push))
    return (
        added((kept[0] * D[0], 0.0, 0.0), stress_by_t[0], t_by_strain),
        added((0.0, kept[1] * D[1], 0.0), stress_by_t[1], t_by_strain),
        added((0.0, 0.0, kept[2] * D[2]), stress_by_t[2], t_by_strain),
    )


@compiled
def first_guess(relative: Triple, radius: float, D: Triple, modulus: float) -> float:
    """Δp for a trial stress ``relative`` to the centre: exact along an axis, else a little low."""
    square = dot(relative, relative)
    stiffness = dot(relative, product(D, relative)) + modulus * square
    return (math.sqrt(square) - radius) * square / stiffness


@compiled
def lies_outside(trial: Triple, D: Triple, sphere: Sphere) -> bool:
    """Whether the step needs more plastic strain than ``sphere`` has."""
    N = product(added(trial, -1.0, sphere[0]), _weights(D, sphere))
    return dot(N, N) >= 1


@compiled
def turning(relative: Triple, last: Triple, D: Triple) -> tuple[float, Triple]:
    """The cosine between a trial stress and the ``last`` flow direction, and its rate with strain.

    Since D is not a multiple of the identity, the trial stress of a proportional path strays
    from the flow direction by up to an angle that D sets. The cosine is stretched to reach ±1
    there (at 16° at least), which keeps such paths exactly uniaxial.
    """
    limit = min(0.96, 2 * math.sqrt(D[0] * D[1]) / (D[0] + D[1]))
    square, along = dot(relative, relative), dot(relative, last)
    scale = 1 / (limit * math.sqrt(square))
    if abs(along * scale) >= 1:
        return math.copysign(1.0, along), ZERO
    return along * scale, scaled(scale, product(D, added(last, -along / square, relative)))


@compiled
def with_turning(
    tangent: Matrix, N: Triple, D: Triple, by_cosine: Sphere, cosine_by_strain: Triple
) -> Matrix:
    """``tangent`` for a Sphere that also changes with the cosine of ``turning``."""
    strain = product(_push(N, D, by_cosine), (1 / D[0], 1 / D[1], 1 / D[2]))
    direct = added(by_cosine[0], by_cosine[1], N)
    return (
        added(tangent[0], direct[0] - dot(tangent[0], strain), cosine_by_strain),
        added(tangent[1], direct[1] - dot(tangent[1], strain), cosine_by_strain),
        added(tangent[2], direct[2] - dot(tangent[2], strain), cosine_by_strain),
    )
