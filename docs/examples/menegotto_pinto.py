"""The Menegotto-Pinto law in one file. See docs/tutorials/new-law.md."""

from dataclasses import dataclass

from fem import Material, check_material


def branch(strain, start, start_stress, sign, furthest, parameters):
    """The stress on the curve from a reversal at ``start`` towards the asymptote of ``sign``."""
    E, fy, b, R0, cR1, cR2 = parameters
    reach = (sign * fy * (1 - b) + b * E * start - start_stress) / (E * (1 - b))
    xi = abs(sign * max(sign * furthest, fy / E) - start - reach) * E / fy
    R = R0 * (1 - cR1 * xi / (cR2 + xi))
    x = abs((strain - start) / reach)
    return start_stress + E * (strain - start) * (b + (1 - b) / (1 + x**R) ** (1 / R))


@dataclass(frozen=True)
class MenegottoPinto(Material):
    E: float
    fy: float
    b: float = 0.01
    R0: float = 20.0
    cR1: float = 0.925
    cR2: float = 0.15

    state = ("falling", "start", "start_stress", "tip", "tip_stress", "ahead", "behind")

    @staticmethod
    def uniaxial(strain, parameters, state):
        falling, start, start_stress, tip, tip_stress, ahead, behind = state
        sign = 1 - 2 * falling
        if sign * (strain - tip) >= 0:
            state[3] = strain
            state[4] = branch(strain, start, start_stress, sign, ahead, parameters)
            return state[4]
        stress = branch(strain, tip, tip_stress, -sign, behind, parameters)
        if abs(strain - tip) > parameters[1] / parameters[0]:  # A shorter reversal is forgotten.
            state[0], state[1], state[2] = 1 - falling, tip, tip_stress
            state[3], state[4] = strain, stress
            state[5], state[6] = behind, sign * max(sign * tip, sign * ahead)
        return stress


if __name__ == "__main__":
    steel = MenegottoPinto(E=200e3, fy=400)
    print(check_material(steel))
    print(steel.simulate([0.01, -0.01, 0.02]))
