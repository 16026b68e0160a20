"""Cells that are circular arcs, and the motion of a Kirchhoff rod that follows from its strains.

With its first end held, a rod of tangent t has the rotation vector Θ and the displacement U:

    Θ′ = g + ½·Θ × g,        U′ = ε·t + (1 + ε)·Θ × t + ½·Θ × (Θ × t)

to second order, where ε is the strain of its axis and g its change of twist and curvature.
"""

import numpy as np

from elements.polynomials import gauss_rule
from fem.arrays import Array, norms, units
from fem.part import member_axes
from fem.rotations import skew

POINTS, WEIGHTS = gauss_rule(8)
"""A rule that integrates along an arc to round-off."""


def interpolation(known: Array, wanted: Array) -> Array:
    """The matrix that takes values at ``known`` to those of their polynomial at ``wanted``."""
    return np.vander(wanted - 0.5, len(known)) @ np.linalg.inv(np.vander(known - 0.5))


_RUNNING = np.array([point * WEIGHTS @ interpolation(POINTS, point * POINTS) for point in POINTS])


class Arcs:
    """Arcs on ``chords`` (n, 3) that turn as much as ``tangents`` (n, 2, 3) do, in their plane."""

    def __init__(self, chords: Array, tangents: Array) -> None:
        self.chords, self._along = chords, units(chords)
        first, last = units(tangents).swapaxes(0, 1)
        self._half = np.arctan2(norms(last - first), norms(last + first))[:, None, None]
        middle, bend = units(first + last), (last - first) / 2
        tilt = np.sum(bend * self._along, axis=1) / (1 + np.sum(middle * self._along, axis=1))
        bend = bend - tilt[:, None] * (middle + self._along)
        self._bend = bend[:, None] / _sinc(self._half)
        """Half the angle, as a vector towards the centre."""
        self.lengths = norms(chords) / _sinc(self._half[:, 0, 0])

    def axes(self, points: Array, up: Array) -> Array:
        """The section's axes at ``points`` from 0 to 1, (n, points, 3, 3)."""
        side = (2 * points - 1)[:, None]
        across = self._bend * side * _sinc(self._half * side)
        return member_axes(np.cos(self._half * side) * self._along[:, None] + across, up)

    def places(self, points: Array) -> Array:
        """The vectors from the first end to ``points``, (n, points, 3)."""
        at, half = points[:, None], self._half
        along = np.cos(half * (1 - at)) * self._along[:, None]
        across = (1 - at) * _sinc(half * (1 - at)) * self._bend
        return self.lengths[:, None, None] * at * _sinc(half * at) * (along - across)

    def sags(self, points: Array) -> Array:
        """The vectors from the chord to ``points``."""
        return self.places(points) - points[:, None] * self.chords[:, None]

    def curvatures(self, up: Array) -> Array:
        """(y, z) of the vector to the centre, of size 1/R, in the axes of the middle section."""
        across = member_axes(self._along, up)[:, 1:]
        return 2 * np.sum(across * self._bend, axis=-1) / self.lengths[:, None]


def _sinc(angles: Array) -> Array:
    return np.sinc(angles / np.pi)


class RodMotion:
    """(U, Θ) of ``arcs`` for a unit of each of a parameters, with the first end held.

    ``strains`` (n, POINTS, 4, a) are (ε, v″, w″, twist) in the section's axes.
    """

    def __init__(self, arcs: Arcs, up: Array, strains: Array) -> None:
        self._arcs = arcs
        axes, lengths = arcs.axes(POINTS, up), arcs.lengths[:, None, None, None]
        stretch, bend_v, bend_w, twist = np.moveaxis(lengths * strains, 2, 0)
        self._tangents, self._stretch = axes[:, :, 0], stretch[:, :, None]
        self._bending = axes.swapaxes(-1, -2) @ np.stack([twist, -bend_w, bend_v], axis=2)
        self._turns = _along(_RUNNING, self._bending)
        slopes = self._tangents[..., None] * self._stretch
        slopes = slopes - lengths * skew(self._tangents) @ self._turns
        self._rates = np.concatenate([slopes, self._bending], axis=2)
        self.at_end = _along(WEIGHTS[None], self._rates)[:, 0]
        """To first order, (n, 6, a)."""

    def second_order(self) -> Array:
        """The second derivatives of (U, Θ) at the far end, (n, 6, a, a)."""
        arcs, t, turns = self._arcs, self._tangents, self._turns
        ahead = arcs.chords[:, None] - arcs.places(POINTS)
        weighted = (WEIGHTS[:, None, None] * turns).reshape(len(t), -1, turns.shape[-1])
        tilt = t[:, :, None] @ turns
        moved, turned = [], []
        for k, unit in enumerate(np.eye(3)):
            bowing = unit[:, None] * tilt - t[..., k, None, None] * turns
            partner = np.cross(t, unit)[..., None] * self._stretch
            partner += arcs.lengths[:, None, None, None] * bowing / 2
            moved.append(partner - skew(np.cross(ahead, unit)) @ self._bending / 2)
            turned.append(-skew(unit) @ self._bending / 2)
        partners = np.stack(moved + turned, axis=1).reshape(len(t), 6, *weighted.shape[1:])
        form = weighted.swapaxes(1, 2)[:, None] @ partners
        return form + form.swapaxes(-1, -2)

    def bubbles(self) -> Array:
        """What (U, Θ) at POINTS add to a motion that is linear between the ends.

        That motion carries the arc along by its own rotation.
        """
        linear = POINTS[:, None, None] * self.at_end[:, None]
        linear[:, :, :3] -= skew(self._arcs.sags(POINTS)) @ linear[:, :, 3:]
        return _along(_RUNNING, self._rates) - linear


def _along(matrix: Array, values: Array) -> Array:
    """``matrix`` applied to the second axis of ``values``."""
    flat = matrix @ values.reshape(*values.shape[:2], -1)
    return flat.reshape(len(values), -1, *values.shape[2:])
