"""The cyclic law of Nishimura, Ono and Ikeuchi for steels with a yield plateau."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from fem import InputError
from fem.arrays import Array, number, one_of, positive
from materials import grades, nishimura_multiaxial, nishimura_uniaxial
from materials.mises import MisesLaw, multiaxial_forms
from materials.units import megapascals

_NO_PEAK = 1e6


@dataclass(frozen=True)
class Nishimura(MisesLaw):
    """A monotonic curve that is spent once, joined by transitions after each reversal.

    Flow along the monotonic curve, in either direction, adds up to the plastic strain εm, and
    z = εm − eps_st. Δ is the greatest range of plastic strain so far. The equations carry the
    numbers of the source, which gives ``d``, ``e`` and ``f`` in per cent:

    (1) length of a full transition  100·L = (e/d)·√(w² + 2·d·w), with w = 100·εm
    (2) monotonic curve  σ̄ = fy + a·ln(1 + z/b) + (E_st − a/b)·z, and fy on the plateau z < 0
    (3) elastic range  κ = 2·fy·[c + (1 − c)/(1 + 100·Δ)^n]
    (5) transition  y = E0·x + (2·σ̄ − κ − E0·L)·ξ^p·(1 − p·ln ξ), with ξ = x/L and E0 = dσ̄/dεm
    (6) its shape  p = f/(100·z + (1 + exp g)·f), and 0.99 on the plateau

    Stress is true stress and strain is logarithmic. See docs/theory/materials.md for
    interrupted transitions and the multiaxial forms.
    """

    E: float
    fy: float
    eps_st: float
    E_st: float
    a: float
    b: float
    c: float
    n: float
    d: float
    e: float
    f: float
    g: float
    nu: float = 0.3

    symmetric = False

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("b", "c", "d", "e", "f"):
            positive(name, getattr(self, name))
        for name in ("eps_st", "E_st", "a", "n"):
            positive(name, getattr(self, name), or_zero=True)
        if self.eps_st > 0.2:
            raise InputError(
                f"eps_st is {self.eps_st:g}. Give the plastic strain at the end of the plateau "
                "as a plain number, such as 0.0125, not in per cent."
            )
        if self.c > 1:
            raise InputError(
                f"c must be at most 1, but is {self.c:g}. It is the share of the first elastic "
                "range that is left after large strains."
            )
        if number("g", self.g) > 5:
            raise InputError(f"g must be at most 5, but is {self.g:g}. Steels have -3 to 1.")

    @classmethod
    def grade(cls, name: str, unit: str = "MPa", *, nu: float = 0.3, density: float = 0.0) -> Self:
        """SS400, SM490, SM570, LYR590 or VLY, in a stress unit such as "Pa" or "kgf/cm2"."""
        E, fy, eps_st, E_st, a, b = grades.MONOTONIC[one_of("steel grade", name, grades.MONOTONIC)]
        size = megapascals(unit)
        monotonic = E / size, fy / size, eps_st, E_st / size, a / size, b
        return cls(*monotonic, *grades.CYCLIC[name], nu, density=density)

    @property
    def peak_strain(self) -> float:
        """The εm at which eq (2) peaks and the law's range ends; infinite if it never does."""
        softening = self.a / self.b - self.E_st
        return self.eps_st + self.E_st * self.b / softening if softening > 0 else math.inf

    def parameters(self) -> list[float]:
        monotonic = self.fy, self.eps_st, self.E_st, self.a, self.b
        cyclic = self.c, self.n, self.d, self.e / self.d, self.f, 1 + math.exp(self.g)
        return [*self._moduli(), *monotonic, *cyclic, min(self.peak_strain - self.eps_st, _NO_PEAK)]

    def _own_state(self, form: str) -> tuple[str, ...]:
        if form == "uniaxial":
            return nishimura_uniaxial.OWN_STATE
        return nishimura_multiaxial.own_state(form)

    def initial_state(self, form: str) -> Array:
        start = {"elastic_radius": self.fy, "shape_position": 1.0, "previous_shape_position": 1.0}
        return np.array([start.get(name, 0.0) for name in self.state_names(form)])

    def range_warning(self, form: str, states: Array) -> str | None:
        if not (self._column(form, states, "monotonic_plastic_strain") > self.peak_strain).any():
            return None
        return (
            "Nishimura has passed the peak of its monotonic curve, at a monotonic plastic strain "
            f"of {self.peak_strain:.1%}. It holds the peak stress from there on, where the real "
            "steel may go on hardening or may break."
        )

    uniaxial = staticmethod(nishimura_uniaxial.uniaxial)
    fibre, plane_stress = multiaxial_forms(nishimura_multiaxial.yields, nishimura_multiaxial.flow)
