"""Linear buckling analysis."""

import numpy as np

from fem import InputError, Model, arrays
from fem.buckling_result import Buckling
from fem.errors import warn
from fem.recording import Recorder
from fem.shape import Shape
from fem.system import Loads, System
from fem.threads import without_blas_threads
from solvers.eigen import lowest_modes
from solvers.linear import elastic_trial
from solvers.stages import held_and_growing
from solvers.stiffness import RestStiffness


@without_blas_threads
def buckling(model: Model, modes: int = 1, loads: Loads = None, *, held: Loads = None) -> Buckling:
    """The lowest positive λ for which K + Kσ(held) + λ·Kσ(loads) is singular.

    ``held`` cases and residual stresses stay constant while ``loads``, by default all other
    cases, grow. Laws are elastic, and displacements before buckling are neglected.
    """
    arrays.count("modes", modes)
    system = System(model, large=False, yielding=False)
    constant, growing = held_and_growing(system, held, loads)
    stiffness = RestStiffness(system, symmetric=True)
    pattern, base, factor = system.pattern, stiffness.values, stiffness.factor
    if constant.any() or system.is_prestressed:
        stress = system.stress_stiffness(elastic_trial(system, stiffness, constant))
        base = base + (stress + pattern.transposed(stress)) / 2
        factor = stiffness.factorizer.factor(base)
        if factor.negatives:
            raise InputError(
                "The model buckles under its held loads and residual stresses alone. Reduce "
                "them, or pass those cases as loads= to find their own critical factor."
            )
    with system.behaving("increment"):
        trial = elastic_trial(system, stiffness, growing)
        recorder = Recorder(system, [])
        recorder.result.steps.append(recorder.step(trial, 1.0))
        stress = system.stress_stiffness(trial)
    softening = -(stress + pattern.transposed(stress)) / 2

    factors, vectors = lowest_modes(stiffness.factorizer, base, factor, softening, modes)
    if not len(factors):
        raise InputError(
            "No positive multiple of these loads buckles the model. Check their signs: they "
            "may only stretch it, or act on supports."
        )
    if len(factors) < modes:
        warn(f"The model has only {len(factors)} buckling modes. Use more elements to get more.")
    unbalanced = factors[0] * (pattern.matrix(stress + softening) @ vectors[0])
    energy = vectors[0] @ (pattern.matrix(base) @ vectors[0])
    if unbalanced @ factor.solve(unbalanced) > 0.05**2 * energy:
        warn(
            "These loads have no potential, as with a moment about a fixed axis at a free end. "
            "The factors are those of the symmetric part, which makes such a moment "
            "semi-tangential. Apply it as forces with offsets, or use static."
        )
    spread = system.constraints.rest.by_unknowns
    shapes = [Shape.normalised(system.layout, spread @ vector) for vector in vectors]
    return Buckling(np.asarray(factors), shapes, recorder.result)
