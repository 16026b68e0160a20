"""Isotropic linear elasticity."""

from dataclasses import dataclass

from fem import InputError, Material
from fem.arrays import Array, number, positive


def check_elasticity(E: float, nu: float) -> None:
    """Refuse elastic constants that no stable solid has."""
    positive("E", E)
    if not -1 < number("nu", nu) <= 0.5:
        raise InputError(f"nu must be above -1 and at most 0.5, but is {nu}.")


@dataclass(frozen=True)
class Elastic(Material):
    """Hooke's law: σ = E·ε and τ = G·γ with G = E/(2(1 + ν)), and its plane-stress form."""

    E: float
    nu: float = 0.3

    is_linear = True

    def __post_init__(self) -> None:
        super().__post_init__()
        check_elasticity(self.E, self.nu)

    @staticmethod
    def uniaxial(strain: float, parameters: Array, state: Array) -> tuple[float, float]:
        return parameters[0] * strain, parameters[0]

    @staticmethod
    def fibre(
        strain: Array, parameters: Array, state: Array, stress: Array, tangent: Array
    ) -> None:
        E, G = parameters[0], parameters[0] / (2 + 2 * parameters[1])
        stress[0], stress[1] = E * strain[0], G * strain[1]
        tangent[0, 0], tangent[0, 1], tangent[1, 0], tangent[1, 1] = E, 0.0, 0.0, G

    @staticmethod
    def plane_stress(
        strain: Array, parameters: Array, state: Array, stress: Array, tangent: Array
    ) -> None:
        nu = parameters[1]
        plate, G = parameters[0] / (1 - nu * nu), parameters[0] / (2 + 2 * nu)
        stress[0] = plate * (strain[0] + nu * strain[1])
        stress[1] = plate * (strain[1] + nu * strain[0])
        stress[2] = G * strain[2]
        tangent[0, 0], tangent[0, 1], tangent[0, 2] = plate, nu * plate, 0.0
        tangent[1, 0], tangent[1, 1], tangent[1, 2] = nu * plate, plate, 0.0
        tangent[2, 0], tangent[2, 1], tangent[2, 2] = 0.0, 0.0, G
