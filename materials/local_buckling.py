"""A stress-strain curve that stands in for the local buckling of a plate."""

import math
from dataclasses import KW_ONLY, dataclass

from fem import InputError, Material
from fem.arrays import Array, number, one_of, positive
from fem.errors import warn
from fem.formulas.strength import PANELS
from materials.elastic import check_elasticity
from materials.mises import ON_SURFACE


@dataclass(frozen=True)
class LocalBuckling(Material):
    """The mean stress of a plate that buckles in compression and yields at ``fy`` in tension.

    Compression is elastic up to σmax − σrc, reaches σmax at twice the yield strain, and stays
    there. Unloading is elastic, and reloading returns to where the curve was left. For SS400:

        σmax/fy = (Rcr/R)^0.6,    Rcr = 0.401 − 1.3·curvature,
        R = width/(f0·thickness)·√(12·(1 − ν²)·fy/(k·π²·E)),    f0 = 1 + 0.406·φ + 0.703·φ².

    ``curvature`` is the panel's length over its radius. ``gradient`` is φ = (σ1 − σ2)/σ1: 0 in
    uniform compression, 2 in pure bending. ``steel`` picks the constants: SS400, HT784 or LYR.
    ``residual`` is σrc/fy, by default that of the steel; the curve includes it, so give the
    section none. The formula was fitted for k = 4, a plate held along both edges.
    """

    E: float
    fy: float
    width: float
    thickness: float
    curvature: float = 0.0
    gradient: float = 0.0
    _: KW_ONLY
    steel: str = "SS400"
    residual: float | None = None
    k: float = 4.0
    nu: float = 0.3

    state = ("plastic_strain", "equivalent_plastic_strain", "buckling_strain")
    not_fitted = ("width", "thickness", "curvature", "gradient", "residual", "k")

    def __post_init__(self) -> None:
        super().__post_init__()
        check_elasticity(self.E, self.nu)
        for name in ("fy", "width", "thickness", "k"):
            positive(name, getattr(self, name))
        one_of("steel", self.steel, PANELS)
        if self.thickness >= self.width:
            raise InputError(f"thickness {self.thickness:g} must be below width {self.width:g}.")
        if not 0 <= number("gradient", self.gradient) <= 2:
            raise InputError(
                f"gradient must be from 0 (uniform compression) to 2 (pure bending), but is "
                f"{self.gradient}. Use 2 where tension outweighs compression."
            )
        if not positive("curvature", self.curvature, or_zero=True) < 0.3:
            raise InputError(
                f"curvature must be below 0.3, but is {self.curvature:g}. It is the length of "
                "the panel over its radius."
            )
        if self.strength <= self._residual_stress:
            raise InputError(
                f"At width/thickness = {self.width / self.thickness:.4g} the plate carries "
                f"{self.strength / self.fy:.3f} fy, no more than its residual stress. Lower "
                "residual, or model the plate with shells."
            )
        self._warn_outside_fit()

    def _warn_outside_fit(self) -> None:
        ratio = 1 - self.gradient
        gain = 2.05 / (1.05 + ratio) if ratio > 0 else (7.81 - 6.29 * ratio + 9.78 * ratio**2) / 4
        slenderness = self.slenderness * self._thickening / math.sqrt(gain)
        if slenderness > 1.505 or self.curvature > 0.05:
            warn(
                f"LocalBuckling was fitted up to a slenderness of 1.5 and a curvature of 0.05; "
                f"this plate has {slenderness:.2f} and {self.curvature:g}. Its strength is an "
                "extrapolation: check it with shells."
            )

    @property
    def _residual_stress(self) -> float:
        share = PANELS[self.steel].residual if self.residual is None else self.residual
        return self.fy * positive("residual", share, or_zero=True)

    @property
    def _thickening(self) -> float:
        curve = PANELS[self.steel]
        return 1 + self.gradient * (curve.per_gradient + self.gradient * curve.per_gradient_squared)

    @property
    def slenderness(self) -> float:
        """R, of the plate in uniform compression that is as strong as this one."""
        root = math.sqrt(12 * (1 - self.nu**2) * self.fy / (self.k * self.E)) / math.pi
        return root * self.width / (self._thickening * self.thickness)

    @property
    def strength(self) -> float:
        """σmax, the greatest compressive stress."""
        curve, R = PANELS[self.steel], self.slenderness
        critical = curve.slenderness - curve.per_curvature * self.curvature
        share = min(1.0, (critical / R) ** curve.exponent)
        if R < 0.6:
            # In uniform compression a straight line runs from R = 0.6 to fy at R = 0.2. The
            # source has no such line at φ = 1, and no results in between.
            line = 1 + 2.5 * ((critical / 0.6) ** curve.exponent - 1) * max(R - 0.2, 0.0)
            share += max(1 - self.gradient, 0.0) * (line - share)
        return share * self.fy

    def parameters(self) -> list[float]:
        strength, rise = self.strength, self._residual_stress
        H = self.E * rise / (2 * self.fy - strength)
        return [self.E, self.fy, strength - rise, H, strength]

    @staticmethod
    def uniaxial(strain: float, parameters: Array, state: Array) -> tuple[float, float]:
        E, fy, knee = parameters[0], parameters[1], parameters[2]
        H, strength = parameters[3], parameters[4]
        trial, limit = E * (strain - state[0]), min(knee + H * state[2], strength)
        stress, tangent = trial, E
        if trial > ON_SURFACE * fy:
            stress, tangent = fy, 0.0
        elif -trial > ON_SURFACE * limit:
            stress, tangent = (H * trial - E * limit) / (E + H), E * H / (E + H)
            if -stress >= strength:
                stress, tangent = -strength, 0.0
            state[2] += (stress - trial) / E
        state[0], state[1] = state[0] + (trial - stress) / E, state[1] + abs(trial - stress) / E
        return stress, tangent
