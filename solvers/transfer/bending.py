"""Bending in the plane of the web: moments, plastic hinges and the collapse load.

The support moments minimise the complementary energy, under the condition that no moment exceeds
the plastic one. Moments are held as shares of the plastic moment.
"""

import functools

import numpy as np

from fem.arrays import Array
from fem.errors import ConvergenceError, InputError
from solvers.transfer.chain import GAUSS
from solvers.transfer.section import response
from solvers.transfer.spans import Spans

_POINTS_A_SPAN = 240


class Bending:
    """The in-plane problem of ``beam``, for ``yielding`` "none", "hinges" or "spread"."""

    def __init__(self, beam: Spans, yielding: str) -> None:
        self._beam, self._yielding = beam, yielding
        share = np.linspace(0, 1, _POINTS_A_SPAN + 1)
        grid = (beam.supports[:-1, None] + np.diff(beam.supports)[:, None] * share[:-1]).ravel()
        self._stations = np.unique([*grid, beam.length, *beam.load_points()])
        lengths = np.diff(self._stations)
        points = (self._stations[:-1, None] + lengths[:, None] * GAUSS).ravel()
        self._weights = np.repeat(lengths, 2) / (2 * beam.length)
        self._free, self._unit = self._diagrams(points)
        self._station_free, self._station_unit = self._diagrams(self._stations)
        forces = [abs(load.force) for load in beam.point_loads]
        forces += [abs(load.intensity) * beam.length for load in beam.uniform_loads]
        if np.abs(self._station_free).max() <= 1e-12 * sum(forces) * beam.length / self._Mp:
            raise InputError("No load bends the beam. Add one between its supports.")
        weighted = self._unit.T * self._weights
        self._elastic = -np.linalg.solve(weighted @ self._unit, weighted @ self._free)
        self.elastic_limit = 1 / float(np.abs(self._at_stations(1, self._elastic)).max())

    @property
    def _Mp(self) -> float:
        return self._beam.shape.plastic_moment

    @functools.cached_property
    def collapse(self) -> float:
        """The largest load factor that the plastic moment can balance."""
        from scipy.optimize import linprog

        rows = np.column_stack([self.elastic_limit * self._station_free, self._station_unit])
        gain = -np.eye(rows.shape[1])[0]
        best = linprog(gain, np.vstack([rows, -rows]), np.ones(2 * len(rows)), bounds=(None, None))
        return float(best.x[0] * self.elastic_limit)

    def moments(self, places: Array, factor: float, redundants: Array) -> Array:
        """The sagging moments at ``places``, in the beam's units."""
        free, unit = self._diagrams(places)
        return self._Mp * (factor * free + unit @ redundants)

    def solve(self, factor: float) -> tuple[Array, list[float]]:
        """The support moments and the places of the hinges, at a factor below collapse."""
        redundants: Array = factor * self._elastic
        if self._yielding == "none" or not redundants.size:
            return redundants, []
        free = factor * self._free
        step, turns = self._step(factor, redundants, free + self._unit @ redundants, 1.0)
        redundants = redundants + step
        if self._yielding == "spread":
            redundants, turns = self._with_spread(factor, redundants)
        # Where the peak of a curved diagram lies between two stations, both turn.
        padded = np.pad(turns, 1)
        peaks = (turns > padded[:-2]) & (turns >= padded[2:])
        return redundants, self._stations[peaks].tolist()

    def _with_spread(self, factor: float, redundants: Array) -> tuple[Array, Array]:
        """Newton's method from an admissible start; the energy is convex."""
        from scipy.optimize import brentq

        section = response(self._beam.shape)
        levels = section.moments / self._Mp
        bends = section.curvatures * levels[1] / section.curvatures[1]
        slopes = np.diff(bends) / np.diff(levels)

        def curvatures(moments: Array) -> Array:
            return np.sign(moments) * np.interp(np.abs(moments), levels, bends)

        def work(share: float, moments: Array, change: Array) -> float:
            return float(curvatures(moments + share * change) @ (self._weights * change))

        for _ in range(200):
            moments = factor * self._free + self._unit @ redundants
            flexibility = slopes[np.searchsorted(levels[1:-1], np.abs(moments))]
            step, turns = self._step(factor, redundants, curvatures(moments), flexibility)
            line = moments, self._unit @ step
            if np.abs(step).max() < 1e-9 or work(0, *line) >= 0:
                return redundants, turns
            share = 1.0 if work(1, *line) <= 0 else brentq(work, 0, 1, line, rtol=1e-3)
            redundants = redundants + share * step
        raise ConvergenceError(
            f'The support moments were not found at load factor {factor:g}. Try yielding="hinges".'
        )

    def _step(
        self, factor: float, redundants: Array, curvatures: Array, flexibility: Array | float
    ) -> tuple[Array, Array]:
        """The admissible change of least quadratic energy, and each station's hinge rotation.

        This is Lawson and Hanson's least-distance problem; rotations are its multipliers.
        """
        from scipy.optimize import nnls

        weighted = self._unit.T * self._weights
        root = np.linalg.inv(np.linalg.cholesky((weighted * flexibility) @ self._unit))
        step = -root.T @ (root @ (weighted @ curvatures))
        moments = self._at_stations(factor, redundants + step)
        if np.abs(moments).max() <= 1:
            return step, np.zeros(len(moments))
        effect = root @ self._station_unit.T
        matrix = np.block([[-effect, effect], [moments - 1, -moments - 1]])
        multipliers = nnls(matrix, np.eye(len(matrix))[-1])[0]
        pull = matrix @ multipliers
        return step + root.T @ pull[:-1] / (1 - pull[-1]), multipliers.reshape(2, -1).sum(axis=0)

    def _at_stations(self, factor: float, redundants: Array) -> Array:
        return factor * self._station_free + self._station_unit @ redundants

    def _diagrams(self, x: Array) -> tuple[Array, Array]:
        """The moments of simple spans under the loads, and those of each unit support moment."""
        beam = self._beam
        supports = beam.supports

        def cantilever(places: Array) -> Array:
            moment = np.zeros(len(places))
            for at, force, _ in beam.point_loads:
                moment -= force * np.maximum(places - at, 0)
            for start, end, intensity, _ in beam.uniform_loads:
                covered = np.clip(places, start, end) - start
                moment -= intensity * covered * (places - start - covered / 2)
            return moment

        hats = np.column_stack([np.interp(x, supports, row) for row in np.eye(len(supports))])
        carries = [beam.clamped[0], *[True] * (len(supports) - 2), beam.clamped[1]]
        return (cantilever(x) - hats @ cantilever(supports)) / self._Mp, hats[:, carries]
