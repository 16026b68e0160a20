"""The torsion-tube damper as an element."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from elements.spring import Spring
from elements.torsion_tube import TorsionTube, layer_name, shear_rates
from fem import InputError, arrays
from fem.arrays import Array
from fem.names import TRANSLATIONS
from fem.part import Nodes

_MONOTONIC = "monotonic_plastic_strain"


class TubeDamper(Spring):
    """A ``TorsionTube`` on a translation of each of ``nodes``: to the ground, or ``to`` others.

    Its fields are ``force`` and ``elongation``, and with a column for each layer
    ``shear_stress``, ``plastic_shear_strain`` and, if the steels keep it, the
    ``monotonic_plastic_strain`` that was spent on the monotonic curve.
    """

    rayleigh_damped = False

    def __init__(
        self,
        nodes: Nodes,
        dof: str,
        tube: TorsionTube,
        *,
        to: Nodes | None = None,
        axes: ArrayLike | None = None,
    ) -> None:
        if not isinstance(tube, TorsionTube):
            raise InputError(f"tube must be a TorsionTube, but is {tube!r}.")
        super().__init__(
            nodes, arrays.one_of("translation", dof, TRANSLATIONS), tube, to=to, axes=axes
        )
        self.tube = tube

    def fields(self, u: Array, end_forces: Array) -> dict[str, Array]:
        tube, states, fields = self.tube, self._points.fields(), super().fields(u, end_forces)
        for name in ("plastic_shear_strain", _MONOTONIC):
            columns = [layer_name(tube, name, layer) for layer in range(len(tube.layers))]
            if all(column in states for column in columns):
                fields[name] = np.column_stack([states[column] for column in columns])
        elastic = np.outer(fields["elongation"], shear_rates(tube)) - fields["plastic_shear_strain"]
        return fields | {"shear_stress": elastic * [steel.shear_modulus for steel in tube.layers]}
