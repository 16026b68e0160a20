"""The elastic stiffness at rest, and the check that it holds the model."""

import numpy as np

from fem.arrays import Array, norms, point_text
from fem.errors import InputError, MechanismError, warn
from fem.system import System
from solvers.factorization import Factorizer
from solvers.failures import SingularMatrix

# Bounds on the lowest eigenvalue of the stiffness scaled to a unit diagonal.
_FREE, _ILL_CONDITIONED = 3e-15, 1e-13


class RestStiffness:
    """The stiffness of the undeformed model without its residual stresses.

    It raises ``MechanismError`` unless the stiffness, with ``added`` CSR values, is definite.
    """

    def __init__(self, system: System, symmetric: bool, added: Array | None = None) -> None:
        pattern = system.pattern
        with system.behaving("increment"):
            self.trial = system.evaluate(np.zeros(system.size), system.factors([]))
        self.values = self.trial.tangent
        if not np.isfinite(self.values).all():
            slot = system.constraints.unknown_slots[pattern.rows[~np.isfinite(self.values)][0]]
            raise InputError(
                f"The stiffness of {system.layout.describe(slot)} is not a finite number. "
                "Check the geometry and the constants of the elements there."
            )
        values = self.values if added is None else self.values + added
        diagonal = values[pattern.diagonal]
        if (diagonal <= 0).any():
            raise _mechanism(system, np.eye(1, system.size, int(np.argmax(diagonal <= 0)))[0])
        self.weights = diagonal**-0.5
        """Forces times these, and motions over these, are in one unit: the root of work."""
        self.factorizer = Factorizer(pattern, symmetric, self.weights)
        try:
            self.factor = self.factorizer.factor(values)
        except SingularMatrix:
            nudged = values.copy()
            nudged[pattern.diagonal] *= 1 + 1e-13
            self.factor = self.factorizer.factor(nudged)
        if system.size:
            self._check(system, values)

    def _check(self, system: System, values: Array) -> None:
        """Find the softest motion by inverse iteration."""
        motion = self.weights * np.random.default_rng(0).standard_normal(system.size)
        for _ in range(2):
            motion = self.factor.solve_unchecked(motion / self.weights**2)
            motion /= np.linalg.norm(motion / self.weights)
        energy = abs(motion @ (system.pattern.matrix(values) @ motion))
        if not energy > _FREE:
            raise _mechanism(system, motion)
        if energy < _ILL_CONDITIONED:
            warn(
                f"The model is nearly a mechanism, so round-off may change results by "
                f"{1e-16 / energy:.1%}: {_describe(system, motion)}. Look for a missing support, "
                "very short elements, or a very stiff member that a link could replace."
            )


def _mechanism(system: System, motion: Array) -> MechanismError:
    return MechanismError(
        f"The model is a mechanism: {_describe(system, motion)} without resistance. Hold that "
        "motion with model.fix, or connect the parts there."
    )


def _describe(system: System, motion: Array) -> str:
    layout = system.layout
    u = np.nan_to_num(system.constraints.rest.by_unknowns @ motion)
    moves = u[layout.translations]
    sizes = np.abs(u) / system.scales
    if norms(moves).max() > 1e-6 * layout.size * sizes.max():
        slot = layout.translations.ravel()[np.argmax(np.abs(moves) >= 0.999 * np.abs(moves).max())]
    else:
        slot = np.argmax(sizes >= 0.999 * sizes.max())
    return f"{_rigid_motion(system, u)}{layout.describe(int(slot))} moves"


def _rigid_motion(system: System, u: Array) -> str:
    """Words for ``u`` if it moves the whole model as one body."""
    layout = system.layout
    used = np.unique(layout.node[1:])
    moves, turns = u[layout.translations[used]], u[layout.rotations[used]]
    for vectors, verb in ((moves, "slide along"), (turns, "turn about")):
        size = norms(vectors).max()
        if len(used) > 1 and size > 0 and np.ptp(vectors, axis=0).max() < 1e-6 * size:
            axis = np.round(vectors[0] / size, 3)
            axis = axis * np.sign(axis[np.argmax(np.abs(axis))]) + 0.0
            return f"all of it can {verb} {point_text(axis)}, so that "
    return ""
