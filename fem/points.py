"""Material points: the old and new state arrays that an analysis owns."""

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fem.arrays import Array, per_item
from fem.errors import InputError
from fem.material import COMPONENTS, STRESS_NAMES, Material, require_law

Behaviour = Literal["law", "unloading", "elastic", "increment"]
"""How points answer: by their law; by their law but with the elastic tangent; elastically;
or elastically and without their initial stress."""


class Points:
    """An array of points of one law. Elements get it from ``Site.points``."""

    def __init__(
        self, law: Material, form: str, shape: tuple[int, ...], initial_stress: ArrayLike | None
    ) -> None:
        self.law, self.form, self.shape = require_law("The material", law), form, shape
        self.behaviour: Behaviour = "law"
        self.elasticity = law.elasticity(form)
        number, size = math.prod(shape), COMPONENTS[form]
        self._components = () if form == "uniaxial" else (size,)
        names = STRESS_NAMES[form] + tuple(law.state_names(form))
        if len(set(names)) < len(names):
            raise InputError(
                f"{type(law).__name__} has two results of one name among {', '.join(names)}. "
                "Rename that state variable."
            )
        self._names = names
        self.copies = False
        """Whether ``update`` gives a copy of the stress, which the element may then change."""
        self.held: Array | None = None
        """A stress to give whatever the strain, with no stiffness: for the stress stiffness."""
        self.old = np.tile(law.initial_state(form), (number, 1))
        self._new = self.old.copy()
        self._latest = self.old
        self._stress = np.zeros((number, size))
        self._tangent = np.zeros((number, size, size))
        self._initial_strain: Array | None = None
        if initial_stress is not None and np.any(initial_stress):
            stress = per_item("The residual stress", initial_stress, shape + self._components)
            self._prestress(stress.reshape(number, size))

    def _prestress(self, stress: Array) -> None:
        self._initial_strain = np.linalg.solve(self.elasticity, stress.T).T.copy()
        self.update(np.zeros_like(stress))
        excess = np.abs(self._stress - stress).max(axis=1)
        if not excess.max() <= 0.01 * np.abs(stress).max():
            worst = int(np.argmax(excess))
            raise InputError(
                f"A residual stress of {np.abs(stress[worst]).max():.5g} is beyond the elastic "
                f"range of {type(self.law).__name__}. Keep it at or below the yield stress."
            )

    @property
    def is_prestressed(self) -> bool:
        return self._initial_strain is not None

    @property
    def is_loaded_at_rest(self) -> bool:
        """Whether zero strain may give a stress, as the points now behave."""
        if self.behaviour == "increment":
            return self.held is not None
        return self.behaviour != "elastic" or self.is_prestressed or self.held is not None

    def update(self, strain: Array) -> tuple[Array, Array]:
        """Stress and tangent at total ``strain``, reached in one step from the converged state.

        Uniaxial arrays have the points' shape; other forms add one axis for stress and two for
        the tangent. The next call overwrites both.
        """
        strain, wanted = np.ascontiguousarray(strain, dtype=float), self.shape + self._components
        if strain.size != self._stress.size or len(strain) not in (wanted[0], len(self._stress)):
            raise InputError(
                f"These {self.form} points need strains of shape {wanted}, but got "
                f"{strain.shape}. Mend the strains, or per_cell in site.points."
            )
        if self.held is not None:
            self.stress[:], self._tangent[:], self._latest = self.held, 0.0, self.old
        else:
            self._step(strain.reshape(self._stress.shape))
        stress = self.stress.copy() if self.copies else self.stress
        return stress, self._tangent.reshape(wanted + self._components)

    def _step(self, strain: Array) -> None:
        if self._initial_strain is not None and self.behaviour != "increment":
            strain = strain + self._initial_strain
        if self.behaviour in ("law", "unloading"):
            self.law.update(self.form, strain, self.old, self._new, self._stress, self._tangent)
            self._latest = self._new
        else:
            np.matmul(strain, self.elasticity.T, out=self._stress)
            self._latest = self.old
        if self.behaviour != "law":
            self._tangent[:] = self.elasticity

    @property
    def stress(self) -> Array:
        """The stress of the last update."""
        return self._stress.reshape(self.shape + self._components)

    def fields(self) -> dict[str, Array]:
        """Each stress component and state variable of the last update, by name."""
        columns = zip(self._names, [*self._stress.T, *self._latest.T], strict=True)
        return {name: column.reshape(self.shape) for name, column in columns}

    def commit(self) -> None:
        """Make the last update the converged state. Only the analysis calls this."""
        if self._latest is self._new:
            self.old, self._new = self._new, self.old
