"""The chain of transfer matrices of a bent beam, with each model of a plastic hinge."""

import itertools
from collections.abc import Callable

import numpy as np

from fem.arrays import Array
from solvers.transfer.chain import GAUSS, Chain, field_matrices
from solvers.transfer.section import response
from solvers.transfer.spans import Spans

# Stations closer than this share of a span are one.
_SAME_PLACE = 1e-4
# A soft hinge's length as a share of the shortest span, and its share of the rigidities. It must
# be far more flexible than the span, and yet too short to buckle by itself.
_SOFT_LENGTH, _SOFT_RIGIDITY = 2e-6, 2e-9
# Warping grows as exp(λ x), so a segment with a larger λ l would lose digits.
_LARGEST_GROWTH = 5.0


class Lateral:
    """The out-of-plane problem of ``beam``."""

    def __init__(self, beam: Spans, spread: bool, hinge_model: str, segments: int) -> None:
        self._beam, self._spread, self._model, self._segments = beam, spread, hinge_model, segments
        self._section = response(beam.shape)
        table, rows = self._section.table, slice(None if spread else 1)
        warping = table.warping - table.coupling**2 / table.lateral
        self._longest = _LARGEST_GROWTH * np.sqrt(warping / np.abs(table.torsion))[rows].min()
        self._shortest_span = np.diff(beam.supports).min()

    def is_stable(
        self, factor: float, moments: Callable[[Array], Array], hinges: list[float]
    ) -> bool:
        """Whether the beam stands under the sagging ``moments`` at any places."""
        beam = self._beam
        x = self._stations(hinges)
        released = sorted({_nearest(x, place) for place in hinges})
        softness: Array = np.ones(len(x) - 1)
        if self._model == "soft":
            x, softness = self._with_soft_segments(x, released)
            released = []
        points = x[:-1, None] + np.diff(x)[:, None] * GAUSS
        bending = moments(points.ravel()).reshape(points.shape)
        lateral, coupling, warping, torsion = self._section.rigidities(bending * self._spread)
        rigidity = np.stack([lateral, coupling, coupling, warping], axis=-1).reshape(-1, 2, 2, 2)
        rigidity *= softness[:, None, None, None]
        overturning = np.zeros_like(points)
        for start, end, intensity, height in beam.uniform_loads:
            overturning += factor * intensity * height * ((start < points) & (points < end))
        fields = field_matrices(np.diff(x), rigidity, torsion, bending, overturning)
        springs, held = np.zeros((len(x), 4, 4)), np.zeros((len(x), 4), dtype=bool)
        for at, force, height in beam.point_loads:
            springs[_nearest(x, at), 1, 1] -= factor * force * height
        held[[_nearest(x, place) for place in (*beam.supports, *beam.braces)], :2] = True
        for station, clamped in zip((0, len(x) - 1), beam.clamped, strict=True):
            held[station, 2:] = clamped and station not in released
        inner = [station for station in released if 0 < station < len(x) - 1]
        kinks = dict(zip(inner, moments(x[inner]).tolist(), strict=True))
        if not (
            self._model == "spring" and inner and _is_bare(held, springs, overturning, inner[0])
        ):
            return Chain(fields, springs, held, kinks).is_stable()
        C = inner[0]
        spring = _torsional_spring(np.diff(x[: C + 1]), warping[:C], torsion[:C])
        if spring is None:
            return False
        # The left part stays straight, so the kink is u' - u/a.
        springs[C, 1, 1] += spring
        springs[C, 1, [0, 2]] = springs[C, [0, 2], 1] = -kinks[C] / x[C], kinks[C]
        others = {station - C: kinks[station] for station in inner[1:]}
        return Chain(fields[C:], springs[C:], held[C:], others).is_stable()

    def _stations(self, hinges: list[float]) -> Array:
        """Segments shorten towards supports and loads, where the yielded zones are."""
        beam = self._beam
        marks = beam.supports.tolist()
        for place in (*beam.braces, *hinges, *beam.load_points()):
            if min(abs(place - mark) for mark in marks) > _SAME_PLACE * self._shortest_span:
                marks.append(place)
        stations = [np.zeros(1)]
        for start, end in itertools.pairwise(sorted(marks)):
            span = np.diff(beam.supports)[np.searchsorted(beam.supports, end) - 1]
            count = max(
                self._segments * np.sqrt((end - start) / span),
                np.pi / 2 * (end - start) / self._longest,
            )
            angles = np.linspace(0, np.pi, int(np.ceil(count)) + 1)[1:]
            stations.append(start + (end - start) * (1 - np.cos(angles)) / 2)
        return np.concatenate(stations)

    def _with_soft_segments(self, x: Array, hinges: list[int]) -> tuple[Array, Array]:
        """A short segment on each side of every hinge."""
        reach = _SOFT_LENGTH * self._shortest_span
        added = np.concatenate([x[hinges] - reach, x[hinges] + reach])
        stations = np.union1d(x, added[(x[0] < added) & (added < x[-1])])
        middles = (stations[:-1] + stations[1:]) / 2
        soft = (np.abs(middles[:, None] - x[hinges]) < reach).any(axis=1)
        return stations, np.where(soft, _SOFT_RIGIDITY, 1.0)


def _nearest(stations: Array, place: float) -> int:
    return int(np.abs(stations - place).argmin())


def _is_bare(held: Array, springs: Array, overturning: Array, hinge: int) -> bool:
    """Whether only a fork at the left end acts on the twist of the part left of ``hinge``."""
    return not (
        held[0, 2]
        or held[1 : hinge + 1].any()
        or springs[:hinge].any()
        or overturning[:hinge].any()
    )


def _torsional_spring(lengths: Array, warping: Array, torsion: Array) -> float | None:
    """Torque over twist at the end of a straight member on a fork, both ends free to warp."""
    none = np.zeros_like(torsion)
    fields = field_matrices(lengths, warping[..., None, None], torsion, none, none)
    held = np.zeros((len(lengths) + 1, 2), dtype=bool)
    held[0, 0] = True
    end = Chain(fields, np.zeros((len(held), 2, 2)), held, {}).end_stiffness()
    return None if end is None or end[1, 1] <= 0 else end[0, 0] - end[0, 1] ** 2 / end[1, 1]
