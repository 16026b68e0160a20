"""The shell's two kernels: strains from displacements, and forces and tangent from stresses.

Both work on a ``Table`` of terms, so they serve every cell shape. Moments and their derivatives
are by spins about the global axes.
"""

import math

import numpy as np

from fem import Kernel, compiled
from fem.arrays import Array, Indices
from fem.compilation import borrowed


@compiled
def _block(blocks: Indices, k: int) -> tuple[int, int, int, int, int]:
    return blocks[k, 0], blocks[k, 1], blocks[k, 2], blocks[k, 3], blocks[k, 4]


@Kernel
def measure(
    first: int,
    last: int,
    left: Array,
    right: Array,
    field: Indices,
    blocks: Indices,
    weights: Array,
    vectors: Array,
    u: Array,
    large: bool,
    moved: Array,
    factors: Array,
    strains: Array,
) -> None:
    """Fill ``strains``, the ``moved`` vectors, and the two ``factors`` of each product.

    It works with changes, never with differences of large numbers, so tiny strains keep their
    digits. Unless ``large``, the vectors and factors stay those of the stress-free cell.
    """
    count = left.shape[1]
    change, values = np.empty((4, count, 3)), np.empty(len(left))
    keep = 1.0 if large else 0.0
    for e in range(first, last):
        for a in range(count):
            for i in range(3):
                change[0, a, i] = u[e, 6 * a + i] - u[e, i]
            x, y, z = u[e, 6 * a + 3], u[e, 6 * a + 4], u[e, 6 * a + 5]
            half = 0.5 * math.sqrt(x * x + y * y + z * z)
            once, twice = 1.0, 0.5 * keep
            if large and half > 1e-9:
                ratio = math.sin(half) / half
                once, twice = ratio * math.cos(half), 0.5 * ratio * ratio
            for f in range(1, 4):
                v0, v1, v2 = vectors[e, f, a, 0], vectors[e, f, a, 1], vectors[e, f, a, 2]
                c0, c1, c2 = y * v2 - z * v1, z * v0 - x * v2, x * v1 - y * v0
                change[f, a, 0] = once * c0 + twice * (y * c2 - z * c1)
                change[f, a, 1] = once * c1 + twice * (z * c0 - x * c2)
                change[f, a, 2] = once * c2 + twice * (x * c1 - y * c0)
            for f in range(4):
                for i in range(3):
                    moved[e, f, a, i] = vectors[e, f, a, i] + keep * change[f, a, i]

        for s in range(len(left)):
            g, value = np.uintp(field[s]), 0.0
            for i in range(3):
                p = dp = q = dq = 0.0
                for a in range(count):
                    p += left[s, a] * vectors[e, 0, a, i]
                    dp += left[s, a] * change[0, a, i]
                    q += right[s, a] * vectors[e, g, a, i]
                    dq += right[s, a] * change[g, a, i]
                value += p * dq + dp * (q + keep * dq)
                factors[e, s, i], factors[e, s, 3 + i] = p + keep * dp, q + keep * dq
            values[s] = value

        for block in range(len(blocks)):
            row, height, product, width, weight = _block(blocks, block)
            for r in range(height):
                value = 0.0
                for c in range(width):
                    value += weights[e, weight + r * width + c] * values[product + c]
                strains[e, row + r] = value


@Kernel
def respond(
    first: int,
    last: int,
    left: Array,
    right: Array,
    field: Indices,
    blocks: Indices,
    weights: Array,
    moved: Array,
    factors: Array,
    stresses: Array,
    moduli: Array,
    material: bool,
    geometric: bool,
    force: Array,
    tangent: Array,
) -> None:
    """Fill ``force``, and ``tangent`` with its ``material`` and ``geometric`` parts.

    ``stresses`` work on the strains. ``moduli`` (n, g, 6, 6) is their derivative at the material
    points; that of the other rows is 1.
    """
    weights, moduli, blocks = borrowed(weights), borrowed(moduli), borrowed(blocks)
    force, tangent = borrowed(force), borrowed(tangent)
    count, rows, size = left.shape[1], stresses.shape[1], force.shape[1]
    slopes, loads = np.empty((len(left), size)), np.empty(len(left))
    b, db = np.empty((rows, size)), np.empty((rows, size))
    pairs = np.empty((4, count, count))
    for e in range(first, last):
        k = tangent[e]
        for s in range(len(left)):
            loads[s] = 0.0
        for block in range(len(blocks)):
            row, height, product, width, weight = _block(blocks, block)
            for r in range(height):
                stress = stresses[e, row + r]
                for c in range(width):
                    loads[product + c] += weights[e, weight + r * width + c] * stress

        for s in range(len(left)):
            f = np.uintp(field[s])
            p0, p1, p2 = factors[e, s, 0], factors[e, s, 1], factors[e, s, 2]
            q0, q1, q2 = factors[e, s, 3], factors[e, s, 4], factors[e, s, 5]
            for a in range(count):
                pull, turn = (right[s, a], 0.0) if f == 0 else (0.0, right[s, a])
                v0, v1, v2 = moved[e, f, a, 0], moved[e, f, a, 1], moved[e, f, a, 2]
                slopes[s, 6 * a] = left[s, a] * q0 + pull * p0
                slopes[s, 6 * a + 1] = left[s, a] * q1 + pull * p1
                slopes[s, 6 * a + 2] = left[s, a] * q2 + pull * p2
                slopes[s, 6 * a + 3] = turn * (v1 * p2 - v2 * p1)
                slopes[s, 6 * a + 4] = turn * (v2 * p0 - v0 * p2)
                slopes[s, 6 * a + 5] = turn * (v0 * p1 - v1 * p0)
        np.dot(loads, slopes, force[e])

        if material:
            for block in range(len(blocks)):
                row, height, product, width, weight = _block(blocks, block)
                mix = weights[e, weight : weight + height * width].reshape(height, width)
                np.dot(mix, slopes[product : product + width], b[row : row + height])
            for g in range(moduli.shape[1]):
                np.dot(moduli[e, g], b[6 * g : 6 * g + 6], db[6 * g : 6 * g + 6])
            for row in range(6 * moduli.shape[1], rows):
                for j in range(size):
                    db[row, j] = b[row, j]
            np.dot(b.T, db, k)
        else:
            k.fill(0.0)
        if not geometric:
            continue

        pairs.fill(0.0)
        for s in range(len(left)):
            f = np.uintp(field[s])
            for a in range(count):
                load = loads[s] * left[s, a]
                for c in range(count):
                    pairs[f, a, c] += load * right[s, c]
        for a in range(count):
            for c in range(count):
                # The stresses work on x_a · v, where v turns with node c.
                v0 = v1 = v2 = 0.0
                for g in range(1, 4):
                    v0 += pairs[g, a, c] * moved[e, g, c, 0]
                    v1 += pairs[g, a, c] * moved[e, g, c, 1]
                    v2 += pairs[g, a, c] * moved[e, g, c, 2]
                v, m, r = (v0, v1, v2), 6 * a, 6 * c + 3
                along = v0 * moved[e, 0, a, 0] + v1 * moved[e, 0, a, 1] + v2 * moved[e, 0, a, 2]
                for i in range(3):
                    after, before = (i + 1) % 3, (i + 2) % 3
                    k[m + i, 6 * c + i] += pairs[0, a, c] + pairs[0, c, a]
                    k[m + i, r + after] += v[before]
                    k[r + after, m + i] += v[before]
                    k[m + i, r + before] -= v[after]
                    k[r + before, m + i] -= v[after]
                    k[r + i, r + i] -= along
                    for j in range(3):
                        k[r + i, r + j] += v[i] * moved[e, 0, a, j]
