"""Takes a law's kernel as it was written: checks how it answers, and adds a missing tangent."""

import functools
import inspect
from typing import TYPE_CHECKING, Any

import numpy as np

from fem.arrays import Array
from fem.compilation import KernelError, scratch
from fem.errors import InputError
from fem.kernel_errors import definition, run_failure
from fem.user_code import Function, source_of, uncompiled

if TYPE_CHECKING:
    from fem.material import Material

_STEP, _RELATIVE_STEP = 1e-9, 1e-7
_KINK = 1e-3
"""Slopes to the two sides that differ by this share lie at a kink. The stiffer one then counts,
as the elastic one does for a point that rests on its yield surface."""
_TRIAL_STRAIN = np.array([3e-9, 2e-9, 1e-9])  # Not zero: Python raises where compiled code goes on.

_manners: dict[Function, str] = {}
"""For each kernel that was tried: "whole", "stress" alone, or stress and an "idle" tangent."""


def completed(law: "Material", form: str, written: Any, size: int) -> Function:
    """The kernel ``written`` for ``form``, with a tangent by differences if it gives none."""
    if written not in _manners:
        _manners[written] = _manner(law, form, written, size)
    if _manners[written] == "whole":
        return written
    return _differenced(source_of(written), _manners[written], size, len(law.state_names(form)))


def index_remedy(law: "Material", form: str) -> str:
    """What a kernel of ``law`` may index."""
    names = ", ".join(law.state_names(form)) or "none"
    return (
        f"parameters has {len(law.packed)} entries, and state has {len(law.state_names(form))} "
        f"({names}). Count from 0, and name every state variable in the class's `state`."
    )


def _manner(law: "Material", form: str, written: Any, size: int) -> str:
    """How a kernel answers, from one call as plain Python."""
    subject = f"The {form} kernel of {type(law).__name__}"
    wanted = "strain, parameters, state" + (", stress, tangent" if size > 1 else "")
    source = source_of(written)
    names = [*inspect.signature(source).parameters] if inspect.isfunction(source) else ["self"]
    if len(names) not in ((3,) if size == 1 else (4, 5)) or names[0] in ("self", "cls"):
        raise InputError(
            f"{subject} must be a @staticmethod with no other decorator and no self: "
            f"`def {form}({wanted})`. It finds the law's fields in parameters, in their order."
        )
    state = np.array(law.initial_state(form), dtype=float)
    if state.shape != (len(law.state_names(form)),):
        raise InputError(
            f"{type(law).__name__}.initial_state gives {state.size} values for "
            f"{len(law.state_names(form))} state variables. Give one for each."
        )
    stress, tangent = np.full(size, np.inf), np.full((size, size), np.inf)
    strain = _TRIAL_STRAIN[0] if size == 1 else _TRIAL_STRAIN[:size].copy()
    arguments = (strain, law.packed.copy(), state, stress, tangent)[: len(names)]
    try:
        with np.errstate(all="ignore"):
            returned = uncompiled(written, everything=True)(*arguments)
    except Exception as error:
        detail = run_failure(error, written)
        if isinstance(error, IndexError) or "to unpack" in str(error):
            raise KernelError(subject, "index", detail, index_remedy(law, form)) from None
        raise InputError(
            f"{subject} fails in its first step:\n{detail}\nMend that line."
        ) from error
    try:
        return _uniaxial_manner(returned) if size == 1 else _filling(len(names), stress, tangent)
    except InputError as error:
        raise InputError(f"{subject} {error}\n{definition(written)}") from None


def _uniaxial_manner(returned: Any) -> str:
    def is_number(value: Any) -> bool:
        return isinstance(value, int | float | np.integer | np.floating)

    if is_number(returned):
        return "stress"
    if isinstance(returned, tuple) and len(returned) == 2 and is_number(returned[0]):
        if returned[1] is None:
            return "idle"
        if is_number(returned[1]):
            return "whole"
    raise InputError(
        f"returned {returned!r}. End it with `return stress, tangent`, or with `return stress` to "
        "get the tangent by differences. The new state is written into state, not returned."
    )


def _filling(arguments: int, stress: Array, tangent: Array) -> str:
    if np.isinf(stress).any():
        raise InputError(
            f"does not set stress[{np.argmax(np.isinf(stress))}]. Fill every entry in place: what "
            "it returns, or binds to the name stress, is lost."
        )
    unset = np.argwhere(np.isinf(tangent)).tolist()
    if 0 < len(unset) < tangent.size:
        raise InputError(
            f"does not set tangent{unset[0]}. Fill every entry, zeros too, or leave out the "
            "argument tangent to get it by differences."
        )
    return "stress" if arguments == 4 else "idle" if unset else "whole"


@functools.cache
def _differenced(written: Function, manner: str, size: int, states: int) -> Function:
    """A whole kernel from one that gives only stresses. Every probe starts from the old state."""

    def first_value(strain: float, parameters: Array, state: Array) -> float:
        return written(strain, parameters, state)[0]

    def without_tangent(strain: Array, parameters: Array, state: Array, stress: Array) -> None:
        written(strain, parameters, state, stress, scratch(9)[: size * size].reshape(size, size))

    idle: Function = first_value if size == 1 else without_tangent
    stress_of = written if manner == "stress" else idle

    def uniaxial(strain: float, parameters: Array, state: Array) -> tuple[float, float]:
        copy, step = scratch(states), _STEP + _RELATIVE_STEP * abs(strain)
        _copy(state, copy)
        ahead = stress_of(strain + step, parameters, copy)
        _copy(state, copy)
        behind = stress_of(strain - step, parameters, copy)
        stress = stress_of(strain, parameters, state)
        share = _forward_share(ahead - stress, stress - behind)
        return stress, (share * (ahead - stress) + (1 - share) * (stress - behind)) / step

    def multiaxial(
        strain: Array, parameters: Array, state: Array, stress: Array, tangent: Array
    ) -> None:
        old, copy, moved = scratch(states), scratch(states), scratch(size)
        ahead, behind = scratch(size), scratch(size)
        _copy(state, old)
        stress_of(strain, parameters, state, stress)
        for j in range(size):
            step = _STEP + _RELATIVE_STEP * abs(strain[j])
            for side in range(2):
                _copy(old, copy)
                _copy(strain, moved)
                moved[j] += -step if side else step
                stress_of(moved, parameters, copy, behind if side else ahead)
            share = _forward_share(ahead[j] - stress[j], stress[j] - behind[j])
            for i in range(size):
                forward, backward = ahead[i] - stress[i], stress[i] - behind[i]
                tangent[i, j] = (share * forward + (1 - share) * backward) / step

    return uniaxial if size == 1 else multiaxial


def _copy(source: Array, target: Array) -> None:
    for k in range(len(target)):
        target[k] = source[k]


def _forward_share(forward: float, backward: float) -> float:
    if abs(forward - backward) <= _KINK * abs(forward + backward):
        return 0.5
    return 1.0 if forward > backward else 0.0
