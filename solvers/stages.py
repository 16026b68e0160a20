"""Which load cases an analysis holds, and which it scales."""

import numpy as np

from fem import InputError
from fem.arrays import Array
from fem.result import EndState
from fem.system import Loads, System


def held_and_growing(system: System, held: Loads, loads: Loads) -> tuple[Array, Array]:
    """Multipliers of the ``held`` cases, and of ``loads``: by default all the others."""
    constant = system.factors([] if held is None else held)
    return constant, _some((constant == 0) * 1.0 if loads is None else system.factors(loads))


def next_stage(system: System, earlier: EndState, loads: Loads) -> tuple[Array, Array, float]:
    """Held multipliers, growing multipliers and the first load factor, after ``earlier``.

    The load factor goes on if the same loads grow. Otherwise all that acts is held.
    """
    acting, before = system.factors(earlier.factors), system.factors(earlier.direction)
    if loads is None:
        unused = (acting == 0) & (before == 0)
        growing = unused * 1.0 if unused.any() else before
    else:
        growing = system.factors(loads)
    if np.array_equal(growing, before):
        return acting - earlier.load_factor * before, before, earlier.load_factor
    return acting, _some(growing), 0.0


def _some(growing: Array) -> Array:
    if not growing.any():
        raise InputError(
            "There is no load for the load factor to scale. Add one with model.load or "
            "model.prescribe, in a case that is not held; its size does not matter."
        )
    return growing
