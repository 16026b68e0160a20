"""Von Mises plasticity with isotropic hardening along any curve."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fem import InputError, compiled
from fem.arrays import Array, finite, positive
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
from materials.triples import ZERO, Triple, dot, length

# After the moduli and fy come rows of (plastic strain, stress, plastic modulus), one a point.
_FY, _TABLE = 3, 4
_LAST_STRAIN = 2.0  # Where the curves of the constructors end.


@compiled
def _row(parameters: Array, value: float, per_strain: float, per_stress: float) -> int:
    """Where the last row starts whose weighted strain and stress sum to at most ``value``."""
    low, high = 0, (len(parameters) - _TABLE) // 3
    while high - low > 1:
        middle = (low + high) // 2
        row = _TABLE + 3 * middle
        if per_strain * parameters[row] + per_stress * parameters[row + 1] <= value:
            low = middle
        else:
            high = middle
    return _TABLE + 3 * low


def _yields(trial: Triple, plastic: Triple, parameters: Array, own: Array, size: int) -> bool:
    radius = ON_SURFACE * (parameters[_FY] + own[1])
    return dot(trial, trial) > radius * radius


@compiled
def _sphere_at(step: float, context: tuple[Array, float]) -> tuple[Sphere, Sphere]:
    parameters, plastic = context[0], context[1] + step
    row = _row(parameters, plastic, 1.0, 0.0)
    radius = parameters[row + 1] + parameters[row + 2] * (plastic - parameters[row])
    return (ZERO, radius, step), (ZERO, parameters[row + 2], 1.0)


_solve = return_map(_sphere_at)


@compiled
def _flow(
    trial: Triple, plastic: Triple, D: Triple, parameters: Array, own: Array, size: int
) -> Flow:
    guess = first_guess(trial, parameters[_FY] + own[1], D, 0.0)
    high = length(trial) / min(D[0], D[1])
    step, N, sphere, rate = _solve(trial, D, guess, 0.0, high, (parameters, own[0]))
    own[1] = sphere[1] - parameters[_FY]
    return step, N, consistent_tangent(N, D, sphere, rate)


@dataclass(frozen=True)
class Multilinear(MisesLaw):
    """Isotropic hardening along straight lines through points of the tension curve.

    ``strains`` are total strains. The first point after the origin is the yield point, and
    gives ``E`` and ``fy``. The stress stays constant past the last point, with a warning if
    the curve had not levelled off.
    """

    strains: Sequence[float]
    stresses: Sequence[float]
    nu: float = 0.3
    E: float = field(init=False, repr=False)
    fy: float = field(init=False, repr=False)

    def __post_init__(self) -> None:
        strains, stresses = _curve("strains", self.strains, self.stresses)
        if strains[0] == 0 and stresses[0] == 0 and len(strains) > 1:
            strains, stresses = strains[1:], stresses[1:]
        if strains[0] <= 0 or stresses.min() <= 0:
            raise InputError(
                "strains and stresses must be positive: give the tension curve from the yield "
                "point on. For a table of plastic strains use Multilinear.from_plastic."
            )
        E = float(stresses[0] / strains[0])
        steep = np.flatnonzero(np.diff(strains - stresses / E) <= 1e-9 * np.diff(strains))
        if len(steep):
            raise InputError(
                f"stresses rise as steeply as E = {E:g} or more from strain {strains[steep[0]]:g} "
                f"to {strains[steep[0] + 1]:g}. The first point must be the yield point."
            )
        values = tuple(strains.tolist()), tuple(stresses.tolist()), E, float(stresses[0])
        for name, value in zip(("strains", "stresses", "E", "fy"), values, strict=True):
            object.__setattr__(self, name, value)
        super().__post_init__()

    @classmethod
    def from_plastic(
        cls,
        E: float,
        plastic_strains: ArrayLike,
        stresses: ArrayLike,
        nu: float = 0.3,
        *,
        density: float = 0.0,
    ) -> Self:
        """The law of a table of stress against plastic strain, which starts at zero."""
        plastic, stress = _curve("plastic_strains", plastic_strains, stresses)
        if plastic[0] != 0:
            raise InputError(f"plastic_strains must start at 0, but start at {plastic[0]:g}.")
        positive("The first of stresses", stress[0])
        strains = plastic + stress / positive("E", E)
        return cls(strains.tolist(), stress.tolist(), nu, density=density)

    @classmethod
    def power_law(
        cls,
        E: float,
        fy: float,
        n: float,
        *,
        plateau_end: float | None = None,
        B: float | None = None,
        nu: float = 0.3,
        density: float = 0.0,
    ) -> Self:
        """A plateau up to the total strain ``plateau_end``, then σ/fy = B·(ε/εy)^n.

        Either of ``plateau_end`` and ``B`` follows from the other; with neither, or with
        ``plateau_end=0``, there is no plateau. Given both, they must meet within 1% of ``fy``.
        The curve is followed within 0.02%.
        """
        if not positive("n", n) < 1:
            raise InputError(f"n must be below 1, but is {n:g}. It is the exponent of the strain.")
        yield_strain = positive("fy", fy) / positive("E", E)
        if plateau_end is None:
            plateau_end = 0.0 if B is None else yield_strain * min(positive("B", B), 1) ** (-1 / n)
        end = _plateau_end(plateau_end, yield_strain)
        meeting = (end / yield_strain) ** -n
        B = meeting if B is None else positive("B", B)
        if abs(B / meeting - 1) > 0.01:
            raise InputError(
                f"With B = {B:g} the power law is at {B / meeting:.3f} fy where the plateau ends "
                f"(strain {end:g}). Give only one of B and plateau_end, or use B = {meeting:.4g}."
            )
        # A law that passes below the end of the plateau takes over where it crosses fy.
        end = max(end, yield_strain * B ** (-1 / n))
        strains = np.geomspace(
            end, _LAST_STRAIN, math.ceil(math.log(_LAST_STRAIN / end) / 0.07) + 1
        )
        stresses = fy * B * (strains[1:] / yield_strain) ** n
        return cls._after_plateau(yield_strain, fy, strains, stresses, nu, density)

    @classmethod
    def linear_hardening(
        cls,
        E: float,
        fy: float,
        slope: float,
        *,
        plateau_end: float = 0.0,
        nu: float = 0.3,
        density: float = 0.0,
    ) -> Self:
        """A plateau up to the total strain ``plateau_end``, then a line with dσ/dε = ``slope``."""
        yield_strain = positive("fy", fy) / positive("E", E)
        if not positive("slope", slope, or_zero=True) < E:
            raise InputError(f"slope must be below E = {E:g}, but is {slope:g}.")
        strains = np.array([_plateau_end(plateau_end, yield_strain), _LAST_STRAIN])
        stresses = fy + slope * np.diff(strains)
        return cls._after_plateau(yield_strain, fy, strains, stresses, nu, density)

    @classmethod
    def _after_plateau(
        cls, start: float, fy: float, strains: Array, stresses: Array, nu: float, density: float
    ) -> Self:
        lead = [start] if strains[0] > start * (1 + 1e-9) else []
        return cls([*lead, *strains], [fy] * (len(lead) + 1) + [*stresses], nu, density=density)

    def _plastic_strains(self) -> Array:
        return np.r_[0.0, np.array(self.strains[1:]) - np.array(self.stresses[1:]) / self.E]

    def parameters(self) -> Array:
        plastic = self._plastic_strains()
        moduli = np.r_[np.diff(self.stresses) / np.diff(plastic), 0.0]
        return np.r_[self._moduli(), self.fy, np.c_[plastic, self.stresses, moduli].ravel()]

    def _own_state(self, form: str) -> tuple[str, ...]:
        return ("hardening_stress",)

    def range_warning(self, form: str, states: Array) -> str | None:
        if len(self.stresses) < 2 or self.stresses[-1] == self.stresses[-2]:
            return None
        if not (
            self._column(form, states, "equivalent_plastic_strain") > self.packed[-3] * ON_SURFACE
        ).any():
            return None
        return (
            f"Multilinear has passed its last point (strain {self.strains[-1]:g}) and holds the "
            f"stress at {self.stresses[-1]:g}. Add points, or end the curve with a level line."
        )

    @staticmethod
    def uniaxial(strain: float, parameters: Array, state: Array) -> tuple[float, float]:
        E = parameters[0]
        stress, tangent = E * (strain - state[0]), E
        if abs(stress) > ON_SURFACE * (parameters[_FY] + state[2]):
            reach = abs(stress) + E * state[1]  # E times the strain on the tension curve.
            row = _row(parameters, reach, E, 1.0)
            H = parameters[row + 2]
            beyond = (reach - E * parameters[row] - parameters[row + 1]) / (E + H)
            plastic, radius = parameters[row] + beyond, parameters[row + 1] + H * beyond
            state[0] += math.copysign(plastic - state[1], stress)
            state[1], state[2] = plastic, radius - parameters[_FY]
            stress, tangent = math.copysign(radius, stress), E * H / (E + H)
        return stress, tangent

    fibre, plane_stress = multiaxial_forms(_yields, _flow)


def _curve(name: str, strains: ArrayLike, stresses: ArrayLike) -> tuple[Array, Array]:
    strain, stress = finite(name, strains), finite("stresses", stresses)
    if strain.ndim != 1 or strain.shape != stress.shape or not len(strain):
        raise InputError(
            f"{name} and stresses must be two flat lists of the same length, but have shapes "
            f"{strain.shape} and {stress.shape}."
        )
    if (np.diff(strain) <= 0).any():
        after = strain[np.argmax(np.diff(strain) <= 0)]
        raise InputError(f"{name} must increase, but do not after {after:g}.")
    return strain, stress


def _plateau_end(strain: float, yield_strain: float) -> float:
    if max(positive("plateau_end", strain, or_zero=True), yield_strain) > 0.2:
        raise InputError(
            f"plateau_end ({strain:g}) and fy/E ({yield_strain:g}) must be at most 0.2. Give "
            "strain as a plain number, not in per cent, and E in the unit of fy."
        )
    return max(strain, yield_strain)
