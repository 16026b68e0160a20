"""Linear elastic analysis."""

import numpy as np

from fem import Model, Result
from fem.arrays import Array
from fem.recording import Record, Recorder
from fem.system import Loads, System, Trial
from fem.threads import without_blas_threads
from solvers.stiffness import RestStiffness


@without_blas_threads
def linear(model: Model, loads: Loads = None, *, record: Record = None) -> Result:
    """Solve with small displacements, and with every law at its elastic modulus.

    ``loads`` is a case name, several, or names with multipliers, as in
    ``{"dead": 1.35, "live": 1.5}``; all cases by default. ``record`` names the fields to keep.
    """
    system = System(model, large=False, yielding=False)
    factors = system.factors(loads)
    stiffness = RestStiffness(system, system.is_symmetric(factors))
    recorder = Recorder(system, record)
    trial = elastic_trial(system, stiffness, factors)
    recorder.result.steps.append(recorder.step(trial, 1.0, iterations=1))
    recorder.result.reason = "solved as linear"
    return recorder.result


def elastic_trial(system: System, stiffness: RestStiffness, factors: Array) -> Trial:
    """The equilibrium of a small-displacement system under case ``factors``."""
    if system.is_prestressed:
        force = system.evaluate(np.zeros(system.size), factors).residual
    else:
        force = system.load_rate(stiffness.trial, factors)[0]
    return system.evaluate(stiffness.factor.solve(force), factors)
