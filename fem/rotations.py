"""Finite rotations as rotation vectors θ.

R = I + (sin|θ|/|θ|)·Θ + a·Θ², and a change δθ turns the node by the spin δω = T·δθ about the
global axes, with T = I + a·Θ + b·Θ², a = (1 − cos|θ|)/|θ|², b = (|θ| − sin|θ|)/|θ|³ and
Θ = skew(θ). A moment m therefore does work on θ as Tᵀm.
"""

import math

import numpy as np

from fem.arrays import Array, norms
from fem.compilation import Kernel, compiled


@compiled
def _coefficients(square: float) -> tuple[float, float, float, float]:
    """a and b at |θ|² = ``square``, and their derivatives divided by |θ|."""
    s = square
    if s < 0.04:
        a = 1 / 2 - s * (1 / 24 - s * (1 / 720 - s * (1 / 40320 - s * (1 - s / 132) / 3628800)))
        b = 1 / 6 - s * (1 / 120 - s * (1 / 5040 - s * (1 / 362880 - s / 39916800)))
        da = -1 / 12 + s * (1 / 180 - s * (1 / 6720 - s / 453600))
        db = -1 / 60 + s * (1 / 1260 - s * (1 / 60480 - s / 4989600))
        return a, b, da, db
    angle = math.sqrt(s)
    a, b = (1 - math.cos(angle)) / s, (1 - math.sin(angle) / angle) / s
    return a, b, (1 - b * s - 2 * a) / s, (a - 3 * b) / s


@compiled
def _polynomial(x: float, y: float, z: float, first: float, second: float, out: Array) -> None:
    """out = I + first·Θ + second·Θ²."""
    out[0, 0] = 1 - second * (y * y + z * z)
    out[1, 1] = 1 - second * (x * x + z * z)
    out[2, 2] = 1 - second * (x * x + y * y)
    out[0, 1], out[1, 0] = second * x * y - first * z, second * x * y + first * z
    out[0, 2], out[2, 0] = second * x * z + first * y, second * x * z - first * y
    out[1, 2], out[2, 1] = second * y * z - first * x, second * y * z + first * x


@compiled
def fill_rotation(x: float, y: float, z: float, out: Array) -> None:
    """R of one rotation vector, for use in kernels."""
    square = x * x + y * y + z * z
    a, b, _, _ = _coefficients(square)
    _polynomial(x, y, z, 1 - b * square, a, out)


@Kernel
def _fill_matrices(vectors: Array, spin: bool, out: Array) -> None:
    for i in range(len(vectors)):
        x, y, z = vectors[i, 0], vectors[i, 1], vectors[i, 2]
        square = x * x + y * y + z * z
        a, b, _, _ = _coefficients(square)
        _polynomial(x, y, z, a if spin else 1 - b * square, b if spin else a, out[i])


def _matrices(vectors: Array, spin: bool) -> Array:
    flat = np.array(vectors, dtype=float, order="C").reshape(-1, 3)
    out = np.empty((len(flat), 3, 3))
    _fill_matrices(flat, spin, out)
    return out.reshape(*np.shape(vectors), 3)


def rotation_matrices(vectors: Array) -> Array:
    """R for rotation vectors along the last axis."""
    return _matrices(vectors, False)


def spin_matrices(vectors: Array) -> Array:
    """T for rotation vectors along the last axis."""
    return _matrices(vectors, True)


def true_moments(vectors: Array, conjugate: Array) -> Array:
    """Moments about the global axes, from the forces that work on the rotation ``vectors``."""
    return np.linalg.solve(spin_matrices(vectors).swapaxes(-1, -2), conjugate[..., None])[..., 0]


def skew(vectors: Array) -> Array:
    """The matrices for which skew(a) @ b = a × b."""
    out = np.zeros((*vectors.shape, 3))
    out[..., 2, 1], out[..., 0, 2], out[..., 1, 0] = (vectors[..., k] for k in range(3))
    return out - out.swapaxes(-1, -2)


def composed(first: Array, second: Array) -> Array:
    """The rotation vector of R(first) @ R(second); near ``first`` when ``second`` is small."""

    def quaternion(vectors: Array) -> tuple[Array, Array]:
        angle = norms(vectors)[..., None]
        return np.cos(angle / 2), vectors * np.sinc(angle / (2 * np.pi)) / 2

    (w1, v1), (w2, v2) = quaternion(first), quaternion(second)
    w = w1 * w2 - np.sum(v1 * v2, axis=-1, keepdims=True)
    v = w1 * v2 + w2 * v1 + np.cross(v1, v2)
    sign = np.where(w < -0.7, -1.0, 1.0)  # Stay clear of a full turn, where T is singular.
    half = np.arctan2(norms(v)[..., None], sign * w)
    return 2 * sign * v / np.sinc(half / np.pi)


def from_spins(u: Array, columns: tuple[int, ...], force: Array, tangent: Array) -> None:
    """Turn true moments, and their derivative by spins, into the terms of ``u``, in place.

    ``columns`` gives the place of rx for each node; ry and rz follow it.
    """
    starts = np.array(columns, dtype=np.intp)
    cost = 40.0 * len(columns) * force.shape[1]
    _from_spins.over(len(u), np.ascontiguousarray(u), starts, force, tangent, cost=cost)


@Kernel
def _from_spins(
    first: int, last: int, u: Array, columns: Array, force: Array, tangent: Array
) -> None:
    t = np.empty((3, 3))
    for e in range(first, last):
        k = tangent[e]
        for c in columns:
            x, y, z = u[e, c], u[e, c + 1], u[e, c + 2]
            square = x * x + y * y + z * z
            a, b, da, db = _coefficients(square)
            _polynomial(x, y, z, a, b, t)
            for j in range(len(k)):
                p, q, r = k[j, c], k[j, c + 1], k[j, c + 2]
                for i in range(3):
                    k[j, c + i] = p * t[0, i] + q * t[1, i] + r * t[2, i]
            for j in range(len(k)):
                p, q, r = k[c, j], k[c + 1, j], k[c + 2, j]
                for i in range(3):
                    k[c + i, j] = p * t[0, i] + q * t[1, i] + r * t[2, i]

            # Tᵀm = m − a·θ×m + b·θ×(θ×m), differentiated at fixed m.
            theta, m = (x, y, z), (force[e, c], force[e, c + 1], force[e, c + 2])
            along = x * m[0] + y * m[1] + z * m[2]
            for i in range(3):
                after, before = (i + 1) % 3, (i + 2) % 3
                once = theta[after] * m[before] - theta[before] * m[after]
                twice = along * theta[i] - square * m[i]
                force[e, c + i] = m[i] - a * once + b * twice
                for j in range(3):
                    k[c + i, c + j] += (db * twice - da * once - 2 * b * m[i]) * theta[j]
                    k[c + i, c + j] += b * theta[i] * m[j]
                k[c + i, c + i] += b * along
                k[c + i, c + after] -= a * m[before]
                k[c + i, c + before] += a * m[after]
