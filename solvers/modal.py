"""Natural frequencies and mode shapes."""

import numpy as np

from fem import InputError, MechanismError, Model, Result, arrays
from fem.arrays import Array
from fem.errors import warn
from fem.modal_result import ModalResult
from fem.recording import Recorder, restore
from fem.shape import Shape
from fem.system import Loads, System, Trial
from fem.threads import without_blas_threads
from solvers.eigen import lowest_modes
from solvers.inertia import Mass
from solvers.linear import elastic_trial
from solvers.stiffness import RestStiffness

_SHIFT, _RIGID = 1e-8, 1e-6
"""The shift for a free model over a typical K/M of its DOFs; a zero ω² over that shift."""


@without_blas_threads
def modal(
    model: Model,
    modes: int = 1,
    *,
    lumped: bool = False,
    held: Loads = None,
    start: Result | None = None,
    large: bool = True,
    yielding: bool = True,
) -> ModalResult:
    """The lowest solutions of K·φ = ω²·M·φ, with consistent or ``lumped`` mass.

    K is elastic, and includes the stiffness from residual stresses. Loads act on it only if
    asked: ``held`` cases through their linear stresses, as in ``buckling``; or the end of an
    earlier result ``start`` with its deformed shape, for which ``large`` and ``yielding`` must
    be those of that run. Motions that nothing resists come first, with frequency zero.
    """
    arrays.count("modes", modes)
    if held is not None and start is not None:
        raise InputError("Give held or start, not both: all that acts in start is held.")
    staged = start is not None
    system = System(model, large=large and staged, yielding=yielding and staged)
    mass, pattern = Mass(system, lumped), system.pattern
    try:
        stiffness, shift = RestStiffness(system, symmetric=True), 0.0
    except MechanismError:
        if held is not None:
            raise
        stiffness, shift = _shifted(system, mass)

    trial, reference, tangent = _state(system, stiffness, held, start)
    spread = trial.placement.by_unknowns
    inertia, base = (
        pattern.reduce(mass.assembled, spread),
        (tangent + pattern.transposed(tangent)) / 2,
    )
    shifted, factor = base + shift * inertia, stiffness.factor
    if tangent is not stiffness.values:
        factor = stiffness.factorizer.factor(shifted)
        if factor.negatives:
            raise InputError(
                "The loaded model is unstable, so its lowest mode grows and does not vibrate. "
                "Reduce the loads: buckling gives their critical factor."
            )
    _, vectors = lowest_modes(stiffness.factorizer, shifted, factor, inertia, modes)
    if len(vectors) < modes:
        warn(f"The model has only {len(vectors)} modes. Give mass to more DOFs to get more.")
    unbalanced = pattern.matrix(tangent - base) @ vectors[0]
    if unbalanced @ factor.solve(unbalanced) > 0.05**2 * _forms(system, shifted, vectors[:1])[0]:
        warn(
            "These loads have no potential, as with a following pressure on a free edge. The "
            "frequencies are those of the symmetric part, which cannot show flutter; transient can."
        )

    squares = _forms(system, base, vectors) / _forms(system, inertia, vectors)
    squares[squares < _RIGID * shift] = 0.0
    order = np.argsort(squares, kind="stable")
    shapes = [Shape.normalised(system.layout, spread @ vector) for vector in vectors[order]]
    values = np.array([shape.values for shape in shapes])
    momenta = (mass.matrix @ values.T).T
    masses = np.sum(momenta * values, axis=1)
    return ModalResult(
        np.sqrt(squares[order]) / (2 * np.pi),
        shapes,
        reference,
        masses,
        momenta @ mass.rigid.T / masses[:, None],
        np.sum(mass.rigid.T * (mass.matrix @ mass.rigid.T), axis=0),
    )


def _shifted(system: System, mass: Mass) -> tuple[RestStiffness, float]:
    """K + shift·M for a model that can move freely. Only a motion without mass is refused."""
    pattern = system.pattern
    with system.behaving("increment"):
        springs = system.evaluate(np.zeros(system.size), system.factors([])).tangent
    inertia = pattern.reduce(mass.assembled, system.constraints.rest.by_unknowns)
    k, m = springs[pattern.diagonal], inertia[pattern.diagonal]
    both = (k > 0) & (m > 0)
    shift = _SHIFT / np.mean(m[both] / k[both]) if both.any() else 1.0
    return RestStiffness(system, True, shift * inertia), float(shift)


def _state(
    system: System, stiffness: RestStiffness, held: Loads, start: Result | None
) -> tuple[Trial, Result, Array]:
    """The state about which the model vibrates, also as a result, and K there."""
    recorder, tangent = Recorder(system, []), stiffness.values
    if start is not None:
        earlier = restore(system, start)
        with system.behaving("unloading"):
            trial = system.evaluate(earlier.q, system.factors(earlier.factors))
        tangent = trial.tangent
    elif held is not None or system.is_prestressed:
        trial = elastic_trial(system, stiffness, system.factors([] if held is None else held))
        tangent = tangent + system.stress_stiffness(trial)
    else:
        trial = stiffness.trial
    recorder.result.steps.append(recorder.step(trial, 1.0))
    return trial, recorder.result, tangent


def _forms(system: System, values: Array, vectors: Array) -> Array:
    """xᵀ·A·x for each row x."""
    return np.sum(vectors.T * (system.pattern.matrix(values) @ vectors.T), axis=0)
