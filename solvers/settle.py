"""Letting residual stress settle on an imperfect shape, before any load."""

from collections.abc import Callable

import numpy as np

from fem.arrays import Array
from fem.system import Trial
from solvers.newton import Newton

_MOST_STEPS = 200
_LARGEST_MOTION = 0.01
"""A step's rotation, or translation over the model's size. A nearly singular tangent asks more."""


def settled(newton: Newton, evaluate: Callable[[Array], Trial], q: Array) -> Array:
    """Unknowns near the stable equilibrium that lies downhill from ``q``.

    Welding stress can exceed a slender plate's buckling stress. Newton's method then heads for
    the unstable, flat state, against the imperfection. Adding enough of the elastic stiffness to
    the tangent makes every step lower the energy instead.
    """
    stiffness, damping = newton.stiffness, 1e-3
    scales = newton.system.scales[newton.system.constraints.unknown_slots]
    trial, first_work = evaluate(q), 0.0
    if not trial.residual.any():
        return q
    for _ in range(_MOST_STEPS):
        factor = stiffness.factorizer.factor(trial.tangent + damping * stiffness.values)
        if factor.negatives:
            damping *= 3
            continue
        dq = factor.solve(trial.residual)
        work = float(dq @ trial.residual)
        first_work = max(first_work, work)
        if work <= 1e-8 * first_work:
            break
        share = min(1.0, _LARGEST_MOTION / np.abs(dq / scales).max())
        moved = evaluate(trial.q + share * dq)
        while not dq @ moved.residual > -work and share > 1e-4:
            share /= 2
            moved = evaluate(trial.q + share * dq)
        trial, damping = moved, damping / 2
    return trial.q
