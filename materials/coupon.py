"""The record of one uniaxial test."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from fem import InputError
from fem.arrays import Array, finite


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Coupon:
    """Logarithmic ``strain`` as a plain number and true ``stress``, tension positive.

    ``source`` says which columns and units of a file they came from.
    """

    strain: Array
    stress: Array
    name: str
    source: str

    def __init__(
        self, strain: ArrayLike, stress: ArrayLike, name: str = "coupon", source: str = ""
    ) -> None:
        strain, stress = _columns(strain, stress)
        if np.abs(strain).max() > 2:
            raise InputError(
                f"The strain of {name} reaches {np.abs(strain).max():g}. Give it as a plain "
                "number, not in per cent."
            )
        vars(self).update(strain=strain, stress=stress, name=name, source=source)

    @classmethod
    def from_engineering(cls, strain: ArrayLike, stress: ArrayLike, name: str = "coupon") -> Self:
        """The coupon of engineering values: ε = ln(1 + e) and σ = s·(1 + e), up to necking."""
        strain, stress = _columns(strain, stress)
        return cls(true_strain(strain), stress * (1 + strain), name)

    def __repr__(self) -> str:
        source = f"; {self.source}" if self.source else ""
        return f"<Coupon {self.name}: {len(self.strain)} rows{source}>"


def true_strain(engineering: Array) -> Array:
    """The logarithmic strain of an engineering one."""
    if engineering.min() <= -1:
        raise InputError(
            f"An engineering strain of {engineering.min():g} leaves no length. Give strain as a "
            "plain number, not in per cent."
        )
    return np.log1p(engineering)


def require_coupon(name: str, coupon: Any) -> Coupon:
    """``coupon``, if it is a ``Coupon`` in which strain and stress change."""
    if not isinstance(coupon, Coupon):
        raise InputError(
            f"{name} must be a Coupon, but is a {type(coupon).__name__}. Use read_coupon(path) "
            "or Coupon(strain, stress)."
        )
    if not (np.ptp(coupon.strain) and np.ptp(coupon.stress)):
        raise InputError(f"The strain or the stress of {coupon.name} never changes.")
    return coupon


def _columns(strain: ArrayLike, stress: ArrayLike) -> tuple[Array, Array]:
    strains, stresses = finite("strain", strain), finite("stress", stress)
    if strains.ndim != 1 or strains.shape != stresses.shape or len(strains) < 2:
        raise InputError(
            "strain and stress must be two flat lists of the same length, at least 2, but have "
            f"shapes {strains.shape} and {stresses.shape}."
        )
    return strains, stresses
