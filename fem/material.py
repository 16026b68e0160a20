"""The Material contract: immutable parameters and one pure kernel a stress state."""

from __future__ import annotations

import dataclasses
import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from fem.arrays import Array, finite, one_of, positive
from fem.compilation import Kernel, KernelError, inlined
from fem.errors import ConvergenceError, InputError, warn
from fem.kernel_errors import run_failure
from fem.point_kernels import completed, index_remedy
from fem.point_loops import follow_history, update_multiaxial, update_uniaxial
from fem.user_code import source_of

COMPONENTS = {"uniaxial": 1, "fibre": 2, "plane_stress": 3}
"""The stress states, or forms, with the number of stresses in each."""

STRESS_NAMES = {
    "uniaxial": ("stress",),
    "fibre": ("stress", "shear_stress"),
    "plane_stress": ("stress_x", "stress_y", "stress_xy"),
}


@dataclass(frozen=True)
class Material:
    """Base of all laws. A subclass is a frozen dataclass with one static method a form::

        def uniaxial(strain, parameters, state):                  # returns (stress, tangent)
        def fibre(strain, parameters, state, stress, tangent):    # (ε, γ) to (σ, τ)
        def plane_stress(strain, parameters, state, stress, tangent):  # (εx, εy, γxy)

    Each is written for one point, in the Python that numba compiles. ``strain`` is the total
    strain. ``state`` arrives as a copy of the last converged state, and the kernel turns it
    into the new one. The last two fill ``stress`` and every entry of ``tangent`` in place.
    A kernel that cannot solve its step gives a NaN stress, and the solver cuts the step.
    A kernel that leaves out the tangent gets it by differences. See docs/extending.md.

    ``density`` is mass per volume, for gravity and inertia.
    """

    density: float = field(default=0.0, kw_only=True)

    state: ClassVar[tuple[str, ...]] = ()
    """Names of the state variables, which start at zero."""
    is_linear: ClassVar[bool] = False
    """Whether stress is always the elastic modulus times strain."""
    symmetric: ClassVar[bool] = True
    """Whether the tangents of its multiaxial forms are symmetric."""
    interpreted: ClassVar[bool] = False
    """Set it to run the kernels as plain Python, for print and the debugger."""

    def __init_subclass__(cls) -> None:
        if isinstance(cls.state, str):  # ("name") without its comma.
            cls.state = (cls.state,)
        if "fiber" in vars(cls) and not hasattr(cls, "fibre"):
            raise InputError(f"{cls.__name__} has a method fiber. The form is spelt fibre.")
        for name in _constants(cls) & {"state", "is_linear", "symmetric", "interpreted"}:
            raise InputError(
                f"The annotation on {cls.__name__}.{name} makes it a constant of the law. Write "
                f"`{name} = ...` without one."
            )

    def __new__(cls, *arguments: Any, **keywords: Any) -> Self:
        # Its constants would not reach its kernels, and all its laws would compare as equal.
        own = vars(cls)
        if "__dataclass_fields__" not in own and ("__init__" in own or _constants(cls)):
            raise InputError(
                f"Write @dataclass(frozen=True) above class {cls.__name__}, and list its constants "
                "as fields, such as `E: float`. A law has no __init__."
            )
        return super().__new__(cls)

    def __post_init__(self) -> None:
        positive("density", self.density, or_zero=True)

    def parameters(self) -> ArrayLike:
        """The numbers that the kernels get: by default the subclass's fields, in order."""
        names = [item.name for item in dataclasses.fields(self) if item.name != "density"]
        if not names:
            return []
        return np.concatenate([finite(name, getattr(self, name)).ravel() for name in names])

    def kernel(self, form: str) -> Callable[..., Any] | None:
        """The point kernel of ``form`` with its tangent, or None if the law lacks that form."""
        written = getattr(type(self), form, None)
        if written is None:
            return None
        return completed(self, form, written, COMPONENTS[form])

    def state_names(self, form: str) -> tuple[str, ...]:
        """Names of the state variables in ``form``."""
        return self.state

    def initial_state(self, form: str) -> Array:
        """The virgin state in ``form``."""
        return np.zeros(len(self.state_names(form)))

    def range_warning(self, form: str, states: Array) -> str | None:
        """A message if any row of converged ``states`` is outside the range of the law."""
        return None

    @property
    def forms(self) -> tuple[str, ...]:
        """The stress states that the law offers."""
        return tuple(form for form in COMPONENTS if self.kernel(form) is not None)

    def elasticity(self, form: str = "uniaxial") -> Array:
        """The tangent matrix of the virgin material at zero strain."""
        size = COMPONENTS[one_of("stress state", form, COMPONENTS)]
        old, tangent = self.initial_state(form)[None], np.zeros((1, size, size))
        self.update(form, np.zeros((1, size)), old, old.copy(), np.zeros((1, size)), tangent)
        return tangent[0]

    @property
    def shear_modulus(self) -> float:
        """G from the modulus and from ``nu``, taken as 0.3 if the law has none."""
        if "uniaxial" not in self.forms:
            return float(self.elasticity(self.forms[0])[-1, -1])
        return float(self.elasticity()[0, 0] / (2 + 2 * getattr(self, "nu", 0.3)))

    def simulate(self, strains: ArrayLike) -> Array:
        """The uniaxial stress at each strain of a history, from the virgin state."""
        history = finite("strains", strains)
        if history.ndim != 1:
            raise InputError("strains must be a flat list of numbers, one for each step.")
        stresses, state = np.empty_like(history), self.initial_state("uniaxial")
        self.run(follow_history, "uniaxial", history, self.packed, state, stresses)
        if not np.isfinite(stresses).all():
            step = int(np.argmin(np.isfinite(stresses)))
            raise ConvergenceError(
                f"{type(self).__name__} found no stress at step {step} (strain "
                f"{history[step]:g}). Check its constants, or take smaller steps.",
                stresses[:step],
            )
        if message := self.range_warning("uniaxial", state[None]):
            warn(message)
        return stresses

    @functools.cached_property
    def packed(self) -> Array:
        """``parameters()`` as the array that kernels get."""
        return finite(f"A parameter of {type(self).__name__}", self.parameters()).ravel()

    def update(
        self, form: str, strain: Array, old: Array, new: Array, stress: Array, tangent: Array
    ) -> None:
        """Fill ``new``, ``stress`` and ``tangent`` for many points, one a row."""
        loop = update_uniaxial if form == "uniaxial" else update_multiaxial
        arrays = strain, self.packed, old, new, stress, tangent
        self.run(loop, form, *arrays, points=len(strain))

    def run(self, loop: Kernel, form: str, *arguments: Any, points: int | None = None) -> Any:
        """Call ``loop`` with this law's kernel as its module's global ``update``.

        With ``points``, the loop takes (first, last, ...) and may run on several threads.
        """
        name = type(self).__name__
        point_kernel = self.kernel(one_of("stress state", form, COMPONENTS))
        if point_kernel is None:
            offered = " and ".join(self.forms) or "none"
            raise InputError(
                f"{name} has no {form} form (it offers {offered}). Use a law that has one."
            )
        try:
            if self.interpreted:
                plain = loop.bound(update=source_of(point_kernel)).interpreted()
                return plain(*arguments) if points is None else plain(0, points, *arguments)
            bound = _bound_loop(loop, point_kernel)
            if points is None:
                return bound(*arguments)
            return bound.over(points, *arguments, cost=20 * COMPONENTS[form] ** 2)
        except KernelError as error:
            kind, detail, cause = error.kind, error.detail, None
        except IndexError as error:
            kind, detail, cause = "index", run_failure(error, point_kernel), error
        remedy = "Mend that line, or set `interpreted = True` on the class to run it as Python."
        remedy = index_remedy(self, form) if kind == "index" else remedy
        raise KernelError(f"The {form} kernel of {name}", kind, detail, remedy) from cause


def _constants(kind: type) -> set[str]:
    """The names that the class's own annotations declare as fields."""
    written = inspect.get_annotations(kind)
    return {name for name in written if "ClassVar" not in str(written[name])}


@functools.cache
def _bound_loop(loop: Kernel, point_kernel: Callable[..., Any]) -> Kernel:
    return loop.bound(update=inlined(point_kernel))


def require_law(name: str, law: Any) -> Material:
    """``law``, if it is an instance of a ``Material``."""
    if not isinstance(law, Material):
        raise InputError(f"{name} must be a law such as Elastic(E=205000), but is {law!r}.")
    return law
