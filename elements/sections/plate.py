"""The plates of a section, and how they join."""

import itertools
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from fem import InputError, Material
from fem.arrays import Array, Indices, norms, point_text
from fem.errors import warn


@dataclass(frozen=True)
class Plate:
    """A flat plate, given by its centre line from ``start`` to ``end`` in (y, z)."""

    start: tuple[float, float]
    end: tuple[float, float]
    thickness: float
    name: str = ""
    index: int = 0
    """Its place in the list that the section was made from. Junctions split one into several."""
    trim: tuple[float, float] = (0.0, 0.0)
    """The length at each end that lies inside another plate, and so adds no area."""
    material: Material | None = None
    """Its own law, if it does not take the element's."""
    residual: tuple[tuple[float, float, float, float], ...] = ()
    """Residual stress in linear pieces: (from, to, stress at from, stress at to), with positions
    from 0 at ``start`` to 1 at ``end``."""

    @property
    def length(self) -> float:
        return float(np.hypot(self.end[0] - self.start[0], self.end[1] - self.start[1]))

    @property
    def solid(self) -> tuple[float, float]:
        """The positions between which it has area."""
        return self.trim[0] / self.length, 1 - self.trim[1] / self.length

    def points(self, positions: Array) -> Array:
        """(y, z) on the centre line at ``positions`` from 0 to 1."""
        return np.add(self.start, np.multiply.outer(positions, np.subtract(self.end, self.start)))

    def residual_stress(self, positions: Array) -> Array:
        """The residual stress at ``positions`` from 0 to 1."""
        if not self.residual:
            return np.zeros_like(positions)
        first, last, low, high = np.array(self.residual).T
        k = np.minimum(np.searchsorted(last, positions), len(last) - 1)
        return low[k] + (high - low)[k] * np.clip((positions - first[k]) / (last - first)[k], 0, 1)


def ends_of(plates: tuple[Plate, ...]) -> Array:
    """(y, z) of both ends of each plate, (plates, 2, 2)."""
    return np.array([(plate.start, plate.end) for plate in plates])


def cross(first: Array, second: Array) -> Array:
    """The cross product of vectors in the plane."""
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def _tolerance(ends: Array) -> float:
    return 1e-6 * float(np.ptp(ends.reshape(-1, 2), axis=0).max())


def joints(plates: tuple[Plate, ...]) -> Indices:
    """A number for each end of each plate, (plates, 2), shared by ends that meet."""
    ends = ends_of(plates)
    points = ends.reshape(-1, 2)
    first = np.argmax(norms(points[:, None] - points) <= _tolerance(ends), axis=1)
    return np.unique(first, return_inverse=True)[1].reshape(-1, 2)


def connected(plates: tuple[Plate, ...]) -> tuple[Plate, ...]:
    """The plates, split wherever another meets or crosses them. They must form one piece."""
    ends = ends_of(plates)
    tolerance = _tolerance(ends)
    pieces: list[Plate] = []
    for plate in plates:
        if plate.length <= tolerance:
            raise InputError(f"Plate {plate.index} has zero length. Move an end, or remove it.")
        cuts = [0.0, *_meetings(plate, ends, tolerance), 1.0]
        points = [(float(y), float(z)) for y, z in plate.points(np.array(cuts))]
        for k, (start, end) in enumerate(itertools.pairwise(points)):
            trim = plate.trim[0] * (k == 0), plate.trim[1] * (k == len(cuts) - 2)
            pieces.append(replace(plate, start=start, end=end, trim=trim))

    numbers = joints(tuple(pieces))
    _, first, repeats = np.unique(np.sort(numbers), axis=0, return_index=True, return_counts=True)
    if repeats.max() > 1:
        raise InputError(
            f"Plate {pieces[first[np.argmax(repeats)]].index} overlaps another along its length. "
            "Give that stretch once, with the whole thickness."
        )
    graph = sparse.coo_array((np.ones(len(numbers)), numbers.T), shape=(numbers.max() + 1,) * 2)
    labels = connected_components(graph, directed=False)[1][numbers[:, 0]]
    if labels.any():
        loose = pieces[int(np.argmax(labels != labels[0]))]
        raise InputError(
            f"Plate {loose.index}, from {point_text(loose.start)}, is not joined to plate 0. "
            "Plates are centre lines: run each one up to the centre line of its neighbour."
        )
    return tuple(pieces)


def warn_of_gaps(plates: tuple[Plate, ...]) -> None:
    """Warn of a free edge that touches a plate without joining it, which leaves a cell open."""
    ends, numbers = ends_of(plates), joints(plates)
    lengths, thickness = np.array([(plate.length, plate.thickness) for plate in plates]).T
    graph = sparse.csr_array((lengths, numbers.T), shape=(numbers.max() + 1,) * 2)
    along = ends[:, 1] - ends[:, 0]
    for k, side in np.argwhere(np.bincount(numbers.ravel())[numbers] == 1):
        place = np.clip(np.sum((ends[k, side] - ends[:, 0]) * along, axis=1) / lengths**2, 0, 1)
        gaps = norms(ends[:, 0] + place[:, None] * along - ends[k, side])
        reach = np.hypot(thickness, thickness[k]) / 2
        # The short plates of a rounded corner or a hem also touch, but enclose nothing.
        around = dijkstra(graph, directed=False, indices=numbers[k, side])[numbers]
        around = (around + lengths[:, None] * np.column_stack([place, 1 - place])).min(axis=1)
        touches = (gaps <= 1.001 * reach) & (around > 20 * reach)
        if touches.any():
            other = int(np.argmax(touches))
            warn(
                f"Plate {plates[k].index} ends at {point_text(ends[k, side])}, {gaps[other]:.3g} "
                f"from the centre line of plate {plates[other].index}. They are not joined, so "
                "the section is open there and far softer in torsion. Run it up to that centre "
                "line; or, for a slit, leave a gap as wide as the plates are thick."
            )
            return


def _meetings(plate: Plate, ends: Array, tolerance: float) -> list[float]:
    """Positions inside ``plate`` where other plates end on it or cross it."""
    along = np.subtract(plate.end, plate.start) / plate.length
    reach, side = (ends - plate.start) @ along, cross(along, ends - plate.start)
    crosses = (side.min(axis=1) < -tolerance) & (side.max(axis=1) > tolerance)
    near, far = np.abs(side[crosses]).T
    crossings = (reach[crosses, 0] * far + reach[crosses, 1] * near) / (near + far)
    found = np.sort(np.concatenate([reach[np.abs(side) <= tolerance], crossings]))
    found = found[(found > tolerance) & (found < plate.length - tolerance)]
    return (found[np.diff(found, prepend=0.0) > tolerance] / plate.length).tolist()
