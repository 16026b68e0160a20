"""Field matrices, and the transfer of a state through them that tells whether it is stable.

A state holds n displacements q, their slopes, and the forces (V, m) that do work on the two.
The energy per length is ½ q''·D q'' + M φ u'' + ½ (GJ + K) φ'² - ½ w h φ², with q = (u, φ):

    q'' = D⁻¹ (m - M φ e_u),   m' = (GJ + K) φ' e_φ - V,   V' = (M u'' - w h φ) e_φ.

With n = 1 there is only twist.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm, lapack

from fem.arrays import Array

GAUSS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)


def field_matrices(
    lengths: Array, rigidity: Array, torsion: Array, moments: Array, overturning: Array
) -> Array:
    """The matrix of each segment by the fourth-order Magnus rule, from its two Gauss points.

    ``rigidity`` is D, of shape (segments, 2, n, n), and ``overturning`` is w h.
    """
    n = rigidity.shape[-1]
    q, slope, V, m = (slice(k * n, (k + 1) * n) for k in range(4))
    twist = n - 1
    compliance = np.linalg.inv(rigidity)
    rates = np.zeros((len(lengths), 2, 4 * n, 4 * n))
    rates[..., q, slope] = np.eye(n)
    rates[..., slope, m] = compliance
    rates[..., slope, twist] = -moments[..., None] * compliance[..., 0]
    rates[..., m, V] = -np.eye(n)
    rates[..., 3 * n + twist, n + twist] = torsion
    rates[..., 2 * n + twist, :] = moments[..., None] * rates[..., n, :]
    rates[..., 2 * n + twist, twist] -= overturning
    # Scaled so that the entries are near one, in any units.
    l = lengths[:, None]
    size = np.sqrt(np.diagonal(rigidity.mean(axis=1), axis1=1, axis2=2) / l)
    scale = np.hstack([size / l, size, l / size, 1 / size])
    ratios = scale[:, :, None] / scale[:, None, :]
    first, second = rates.swapaxes(0, 1) * ratios * l[:, None]
    exponent = (first + second) / 2 + (second @ first - first @ second) * np.sqrt(3) / 12
    return expm(exponent) / ratios


@dataclass
class Chain:
    """Segments, and the stations at their ends, where point matrices apply.

    ``springs`` add to the stiffness at each station, and ``held`` marks its fixed displacements
    and slopes. ``hinges`` maps a station to the bending moment that acts across its kink.
    """

    fields: Array
    springs: Array
    held: NDArray[np.bool_]
    hinges: dict[int, float]

    def end_stiffness(self) -> Array | None:
        """The stiffness at the last station of all that lies left of it; None if that buckles.

        The four columns of states that the left part admits are carried as (I, R), R being its
        stiffness. This Riccati form keeps the growing solutions from swamping the rest. By
        Sylvester's law the chain is stable if each station is, with the next one clamped.
        """
        size = self.held.shape[1]
        identity = np.eye(size)
        clamped = np.linalg.solve(self.fields[:, :size, size:], self.fields[:, :size, :size])
        stiffness, supported = self.springs[0], np.count_nonzero(self.held, axis=1)
        for station, field in enumerate(self.fields):
            states, pivot = np.concatenate([identity, stiffness]), stiffness + clamped[station]
            if supported[station]:
                held = self.held[station]
                states[:, held] = np.eye(2 * size)[:, size:][:, held]
                pivot = pivot[~held][:, ~held]
            if not is_positive_definite(pivot):
                return None
            states = field @ states
            carried = lapack.dgesv(states[:size].T, states[size:].T)[2]
            stiffness = (carried + carried.T) / 2 + self.springs[station + 1]
            if station + 1 in self.hinges:
                released = _through_hinge(
                    stiffness, self.hinges[station + 1], self.held[station + 1]
                )
                if released is None:
                    return None
                stiffness = released
        return stiffness

    def is_stable(self) -> bool:
        stiffness, free = self.end_stiffness(), ~self.held[-1]
        return stiffness is not None and is_positive_definite(stiffness[free][:, free])


def is_positive_definite(matrix: Array) -> bool:
    return not matrix.size or lapack.dpotrf(matrix)[1] == 0


def _through_hinge(stiffness: Array, moment: float, held: NDArray[np.bool_]) -> Array | None:
    """Free both slopes on the left. The moment does the work M φ (u' right - u' left)."""
    kink = np.zeros((4, 4))
    kink[1, 2] = kink[2, 1] = 0.0 if held[1] else moment
    left = stiffness - kink
    if not is_positive_definite(left[2:, 2:]):
        return None
    kink[:2, :2] = left[:2, :2] - left[:2, 2:] @ np.linalg.solve(left[2:, 2:], left[2:, :2])
    return kink
