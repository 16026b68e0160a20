"""The compiled loops that run a law's kernel over many points, or along a history."""

from typing import Any

import numpy as np

from fem.arrays import Array
from fem.compilation import Kernel, borrowed, compiled

update: Any = None  # The law's point kernel; ``Material.run`` binds it into the loops below.


@compiled
def _copy_rows(first: int, last: int, old: Array, new: Array) -> None:
    source, target = old[first:last].reshape(-1), new[first:last].reshape(-1)
    for k in range(len(source)):
        target[k] = source[k]


@Kernel
def update_uniaxial(
    first: int,
    last: int,
    strain: Array,
    parameters: Array,
    old: Array,
    new: Array,
    stress: Array,
    tangent: Array,
) -> None:
    _copy_rows(first, last, old, new)
    parameters, new = borrowed(parameters), borrowed(new)
    for i in range(np.uintp(first), np.uintp(last)):  # Unsigned indices need no sign test.
        stress[i, 0], tangent[i, 0, 0] = update(strain[i, 0], parameters, new[i])


@Kernel
def update_multiaxial(
    first: int,
    last: int,
    strain: Array,
    parameters: Array,
    old: Array,
    new: Array,
    stress: Array,
    tangent: Array,
) -> None:
    _copy_rows(first, last, old, new)
    strain, parameters, new = borrowed(strain), borrowed(parameters), borrowed(new)
    stress, tangent = borrowed(stress), borrowed(tangent)
    for i in range(np.uintp(first), np.uintp(last)):
        update(strain[i], parameters, new[i], stress[i], tangent[i])


@Kernel
def follow_history(strains: Array, parameters: Array, state: Array, stresses: Array) -> None:
    parameters, state = borrowed(parameters), borrowed(state)
    for i in range(len(strains)):
        stresses[i] = update(strains[i], parameters, state)[0]
