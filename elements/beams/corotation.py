"""Large rotations of a two-node beam: its deformations relative to its own chord.

The chord joins two points that turn with the nodes, such as the shear centres. Each end carries
a triad (t, y, z). With r the chord's direction and l its length, the six deformations are

    l − l₀
    Φ = atan2(z₁·y₂ − y₁·z₂, y₁·y₂ + z₁·z₂)     the twist that is left once t₁ is swung on to t₂
    vᵢ = −f·(r·yᵢ),  wᵢ = −f·(r·zᵢ)             the slopes of each end, in its own axes

where f = 3/(2 + r·tᵢ) turns a sine into its angle with an error of θ⁵/180. None changes in a
rigid motion of any size. They are ordered (l − l₀, Φ, v₁, w₁, v₂, w₂), and followed by the
element's further DOFs as they are.
"""

import math

import numpy as np

from fem.arrays import Array, Indices
from fem.compilation import Kernel, borrowed, compiled
from fem.rotations import fill_rotation, from_spins

Vector = tuple[float, float, float]

# Rows of a pose: t, y, z and the arm of the first end; those of the second; and the chord.
_ARM, _SECOND, _CHORD = 3, 4, 8


class Corotation:
    """Maps the ``u`` of n cells to deformations, and their forces and stiffness back.

    ``triads`` (n, 2, 3, 3) has rows t, y, z; ``arms`` (n, 2, 3) run from the nodes to the ends of
    ``chords`` (n, 3). ``u`` has ``width`` columns, and the second node's start at ``stride``.
    """

    def __init__(self, triads: Array, arms: Array, chords: Array, stride: int, width: int) -> None:
        ends = np.concatenate([triads, arms[:, :, None]], axis=2).reshape(-1, 8, 3)
        self._rest = np.concatenate([ends, chords[:, None]], axis=1)
        self._pose, self._stride, self._width = self._rest.copy(), stride, width
        self._further = np.setdiff1d(np.arange(6, width), stride + np.arange(6)).astype(np.intp)
        self._at_zero = np.zeros((len(chords), width))
        self.initial: Array = np.zeros((len(chords), 6 + len(self._further)))
        """The slopes and the twist that the stress-free triads have against the chord."""
        self.initial = self.deformations(self._at_zero, large=True)
        self.linear_map = np.zeros((*self.initial.shape, width))
        """The derivative of the deformations by ``u``, at rest."""
        _fill_maps(self._rest, stride, self._further, self.linear_map)

    def deformations(self, u: Array, large: bool) -> Array:
        """The change of the deformations from the stress-free state."""
        if not large:
            return (self.linear_map @ u[:, :, None])[:, :, 0]
        found = -self.initial
        arrays = np.ascontiguousarray(u), self._rest, self._stride, self._further, self._pose, found
        _measure.over(len(u), *arrays, cost=800)
        return found

    def spread(self, u: Array, forces: Array, stiffness: Array, large: bool) -> tuple[Array, Array]:
        """Force and tangent on ``u``, just after ``deformations(u, large)``."""
        return self._spread(
            u if large else None, self._pose if large else self._rest, forces, stiffness
        )

    def stress_stiffness(self, forces: Array, stiffness: Array) -> Array:
        """The tangent at rest of constant ``forces``, with the local stress ``stiffness``."""
        return self._spread(self._at_zero, self._rest, forces, stiffness)[1]

    def _spread(
        self, u: Array | None, pose: Array, forces: Array, stiffness: Array
    ) -> tuple[Array, Array]:
        force = np.empty((len(pose), self._width))
        tangent = np.empty((len(pose), self._width, self._width))
        arrays = pose, self._stride, self._further, forces, stiffness, u is not None, force, tangent
        _spread.over(len(pose), *arrays, cost=30 * self._width**2)
        if u is not None:
            from_spins(u, (3, self._stride + 3), force, tangent)
        return force, tangent


@compiled
def _row(table: Array, k: int) -> Vector:
    return table[k, 0], table[k, 1], table[k, 2]


@compiled
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@compiled
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@compiled
def _sum(p: float, a: Vector, q: float, b: Vector) -> Vector:
    return p * a[0] + q * b[0], p * a[1] + q * b[1], p * a[2] + q * b[2]


@compiled
def _direction(pose: Array) -> tuple[Vector, float]:
    chord = _row(pose, _CHORD)
    length = math.sqrt(_dot(chord, chord))
    return (chord[0] / length, chord[1] / length, chord[2] / length), length


@Kernel
def _measure(
    first: int,
    last: int,
    u: Array,
    rest: Array,
    stride: int,
    further: Indices,
    poses: Array,
    out: Array,
) -> None:
    rotation, poses, rest = np.empty((3, 3)), borrowed(poses), borrowed(rest)
    for e in range(first, last):
        pose, still = poses[e], rest[e]
        for end in range(2):
            c = end * stride + 3
            fill_rotation(u[e, c], u[e, c + 1], u[e, c + 2], rotation)
            for k in range(end * _SECOND, (end + 1) * _SECOND):
                for i in range(3):
                    pose[k, i] = _dot(_row(rotation, i), _row(still, k))
        stretch = 0.0  # l² − l₀², summed so that small strains keep their digits.
        for i in range(3):
            change = u[e, stride + i] - u[e, i] - (pose[_ARM, i] - still[_ARM, i])
            change += pose[_SECOND + _ARM, i] - still[_SECOND + _ARM, i]
            pose[_CHORD, i] = still[_CHORD, i] + change
            stretch += change * (pose[_CHORD, i] + still[_CHORD, i])
        r, length = _direction(pose)
        out[e, 0] += stretch / (length + _direction(still)[1])
        y1, z1, y2, z2 = _row(pose, 1), _row(pose, 2), _row(pose, 5), _row(pose, 6)
        out[e, 1] += math.atan2(_dot(z1, y2) - _dot(y1, z2), _dot(y1, y2) + _dot(z1, z2))
        for end in range(2):
            f = 3 / (2 + _dot(r, _row(pose, end * _SECOND)))
            for k in range(2):
                out[e, 2 + 2 * end + k] -= f * _dot(r, _row(pose, end * _SECOND + 1 + k))
        for k in range(len(further)):
            out[e, 6 + k] += u[e, further[k]]


@compiled
def _slope_gradient(t: Vector, side: Vector, r: Vector) -> Vector:
    """The gradient by r of −f·(r·side)."""
    f = 3 / (2 + _dot(r, t))
    return _sum(-f, side, f * f / 3 * _dot(side, r), t)


@compiled
def _fill_map(pose: Array, stride: int, further: Indices, out: Array) -> None:
    """The derivative of the deformations by translations, spins and further DOFs."""
    r, length = _direction(pose)
    t1, t2 = _row(pose, 0), _row(pose, _SECOND)
    arm1, arm2 = _row(pose, _ARM), _row(pose, _SECOND + _ARM)
    none = (0.0, 0.0, 0.0)
    for k in range(6):
        pull, first, second = r, none, none
        if k == 1:
            share = 1 / (1 + _dot(t1, t2))
            pull, first, second = none, _sum(-share, t1, -share, t2), _sum(share, t1, share, t2)
        elif k > 1:
            base = _SECOND * (k // 4)
            m = _slope_gradient(_row(pose, base), _row(pose, base + 1 + k % 2), r)
            pull = _sum(1 / length, m, -_dot(m, r) / length, r)
            first, second = (_cross(m, r), none) if k < 4 else (none, _cross(m, r))
        first = _sum(1.0, first, -1.0, _cross(arm1, pull))
        second = _sum(1.0, second, 1.0, _cross(arm2, pull))
        for i in range(3):
            out[k, i], out[k, stride + i] = -pull[i], pull[i]
            out[k, 3 + i], out[k, stride + 3 + i] = first[i], second[i]
    for k in range(len(further)):
        out[6 + k, further[k]] = 1.0


@Kernel
def _fill_maps(poses: Array, stride: int, further: Indices, out: Array) -> None:
    for e in range(len(poses)):
        _fill_map(poses[e], stride, further, out[e])


@compiled
def _end_change(
    t: Vector, side: Vector, r: Vector, dr: Vector, spin: Vector
) -> tuple[Vector, Vector, Vector]:
    """The slope gradient m of one end, and the changes of m and of its moment m × r."""
    f = 3 / (2 + _dot(r, t))
    m, turn = _slope_gradient(t, side, r), _sum(1.0, dr, 1.0, _cross(r, spin))
    along = f * f / 3 * (_dot(side, turn) - 2 * f / 3 * _dot(side, r) * _dot(t, turn))
    dm = _sum(1.0, _cross(spin, m), 1.0, _sum(along, t, f * f / 3 * _dot(t, turn), side))
    return m, dm, _sum(1.0, _cross(dm, r), 1.0, _cross(m, dr))


@compiled
def _add_turning(pose: Array, stride: int, forces: Array, tangent: Array) -> None:
    """Add the change of the nodal forces at constant local ``forces``, a column at a time."""
    r, length = _direction(pose)
    t1, t2 = _row(pose, 0), _row(pose, _SECOND)
    arm1, arm2 = _row(pose, _ARM), _row(pose, _SECOND + _ARM)
    side1 = _sum(forces[2], _row(pose, 1), forces[3], _row(pose, 2))
    side2 = _sum(forces[4], _row(pose, 5), forces[5], _row(pose, 6))
    share, none = 1 / (1 + _dot(t1, t2)), (0.0, 0.0, 0.0)
    for j in range(9):
        unit = (1.0 * (j % 3 == 0), 1.0 * (j % 3 == 1), 1.0 * (j % 3 == 2))
        spin1, spin2 = unit if j // 3 == 1 else none, unit if j // 3 == 2 else none
        darm1, darm2 = _cross(spin1, arm1), _cross(spin2, arm2)
        dchord = unit if j < 3 else _sum(1.0, darm2, -1.0, darm1)
        dlength = _dot(r, dchord)
        dr = _sum(1 / length, dchord, -dlength / length, r)
        m1, dm1, first = _end_change(t1, side1, r, dr, spin1)
        m2, dm2, second = _end_change(t2, side2, r, dr, spin2)
        m = _sum(1 / length, m1, 1 / length, m2)
        dm = _sum(1 / length, _sum(1.0, dm1, 1.0, dm2), -dlength / length, m)
        axial = forces[0] - _dot(m, r)
        pull = _sum(1.0, m, axial, r)
        dpull = _sum(1.0, dm, 1.0, _sum(axial, dr, -_dot(dm, r) - _dot(m, dr), r))
        dt1, dt2 = _cross(spin1, t1), _cross(spin2, t2)
        closing = -share * (_dot(t2, dt1) + _dot(t1, dt2))
        twist = _sum(1.0, _sum(1.0, dt1, 1.0, dt2), closing, _sum(1.0, t1, 1.0, t2))
        lever1 = _sum(1.0, _cross(darm1, pull), 1.0, _cross(arm1, dpull))
        lever2 = _sum(1.0, _cross(darm2, pull), 1.0, _cross(arm2, dpull))
        column = stride + j if j < 3 else j if j < 6 else stride + j - 3
        for repeat in range(2 if j < 3 else 1):  # The first node's translation is the opposite.
            c, sign = column - repeat * stride, 1.0 - 2 * repeat
            for i in range(3):
                torque = forces[1] * share * twist[i]
                tangent[i, c] -= sign * dpull[i]
                tangent[stride + i, c] += sign * dpull[i]
                tangent[3 + i, c] += sign * (first[i] - torque - lever1[i])
                tangent[stride + 3 + i, c] += sign * (second[i] + torque + lever2[i])


@compiled
def _column(table: Array, j: int) -> tuple[Vector, Vector]:
    return (table[0, j], table[1, j], table[2, j]), (table[3, j], table[4, j], table[5, j])


@compiled
def _fill_products(
    f: Array, k: Array, slope: Array, further: Indices, product: Array, force: Array, tangent: Array
) -> None:
    """slopeᵀ·f and slopeᵀ·k·slope. The rows of ``slope`` after the sixth only pick a column."""
    size, width = slope.shape
    for j in range(width):
        near, far = _column(slope, j)
        force[j] = _dot(near, (f[0], f[1], f[2])) + _dot(far, (f[3], f[4], f[5]))
        for a in range(size):
            product[a, j] = _dot(near, _row(k, a)) + _dot(far, (k[a, 3], k[a, 4], k[a, 5]))
    for b in range(6, size):
        force[further[b - 6]] += f[b]
        for a in range(size):
            product[a, further[b - 6]] += k[a, b]
    for i in range(width):
        near, far = _column(slope, i)
        for j in range(width):
            upper, lower = _column(product, j)
            tangent[i, j] = _dot(near, upper) + _dot(far, lower)
    for a in range(6, size):
        for j in range(width):
            tangent[further[a - 6], j] += product[a, j]


@Kernel
def _spread(
    first: int,
    last: int,
    poses: Array,
    stride: int,
    further: Indices,
    forces: Array,
    stiffness: Array,
    turning: bool,
    force: Array,
    tangent: Array,
) -> None:
    size, width = forces.shape[1], force.shape[1]
    slope, product = np.zeros((size, width)), np.zeros((size, width))
    poses, forces, tangent = borrowed(poses), borrowed(forces), borrowed(tangent)
    stiffness, force = borrowed(stiffness), borrowed(force)
    for e in range(first, last):
        _fill_map(poses[e], stride, further, slope)
        _fill_products(forces[e], stiffness[e], slope, further, product, force[e], tangent[e])
        if turning:
            _add_turning(poses[e], stride, forces[e], tangent[e])
