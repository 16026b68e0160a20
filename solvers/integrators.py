"""The rules that advance velocity and acceleration over a time step."""

from dataclasses import dataclass

from fem import InputError
from fem.arrays import number


@dataclass(frozen=True)
class Newmark:
    """Newmark's rule; by default average acceleration, which neither damps nor gains energy.

        u₁ = u₀ + h·v₀ + h²·((½ − β)·a₀ + β·a₁),        v₁ = v₀ + h·((1 − γ)·a₀ + γ·a₁)

    ``gamma`` above ½ damps, at first order. With 2β < γ only short steps are stable, and none
    if a DOF has no mass.
    """

    gamma: float = 0.5
    beta: float = 0.25

    def __post_init__(self) -> None:
        if not (0.5 <= number("gamma", self.gamma) <= 1 and 0 < number("beta", self.beta) <= 1):
            raise InputError(
                "gamma must be from 0.5 to 1, and beta above 0 and at most 1, but they are "
                f"{self.gamma:g} and {self.beta:g}. The usual pair is gamma=0.5, beta=0.25."
            )

    @property
    def alpha(self) -> float:
        return 0.0


@dataclass(frozen=True)
class HHT:
    """The α method of Hilber, Hughes and Taylor: second order, and damps the highest modes.

    ``alpha`` runs from 0, which is average acceleration, to −1/3. Newmark's rule is applied
    with γ = ½ − α and β = (1 − α)²/4 to (1 + α)·ü₁ − α·ü₀, so that every step ends in balance.
    """

    alpha: float = -0.05

    def __post_init__(self) -> None:
        if not -1 / 3 <= number("alpha", self.alpha) <= 0:
            raise InputError(
                f"alpha must be from -1/3 to 0, but is {self.alpha:g}. From OpenSees's alpha, "
                "subtract 1."
            )

    @property
    def gamma(self) -> float:
        return 0.5 - self.alpha

    @property
    def beta(self) -> float:
        return (1 - self.alpha) ** 2 / 4
