"""The map from the unknowns of an analysis to all DOFs.

Constraints are eliminated in three layers. Linear rows give y = L·(z, case factors). Links
give u = h(y). Rows that act on a link's followers are nonlinear in z; they are few, and fix
some of z in terms of the rest, which are the unknowns q.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from fem.arrays import Array, Indices, norms
from fem.equations import Row, as_matrix, conflict, constraint_rows, eliminate
from fem.layout import GROUND
from fem.links import Links
from fem.numbering import Numbering
from fem.products import times

if TYPE_CHECKING:
    from fem.model import Model


@dataclass(frozen=True)
class Placement:
    """All DOFs at given unknowns."""

    u: Array
    """Every slot, with rotation vectors of at most about π."""
    turns: Array
    """The full turns that were taken out of ``u``."""
    by_unknowns: sparse.csr_array
    """∂u/∂q."""
    to_unknowns: sparse.csr_array
    """Its transpose, which gathers forces."""
    by_factors: sparse.csr_array
    """∂u/∂(case factors)."""
    z: Array
    by_leaders: sparse.csr_array | None = None
    """∂u/∂y, if there are links."""

    @property
    def total(self) -> Array:
        """Every slot, with rotations summed over full turns."""
        return self.u + self.turns


class Constraints:
    """Supports, prescribed motion, ties, equations and links of one model."""

    def __init__(
        self, model: "Model", numbering: Numbering, coordinates: Array, scales: Array
    ) -> None:
        layout = self._layout = numbering.layout
        slots, cases = len(layout), len(model.cases)
        self._scales = scales
        self.links = Links(numbering, coordinates) if numbering.links else None
        follows = self.links.is_follower if self.links else np.zeros(slots, dtype=bool)
        rows = constraint_rows(model, layout)
        if self.links:
            rows += [Row({slot: 1.0}, False) for slot in self.links.idle.tolist()]
        on_follower = [any(c < slots and follows[c] for c in row.terms) for row in rows]
        plain = [row for row, hard in zip(rows, on_follower, strict=True) if not hard]
        plain, solved = eliminate(plain, layout, scales)

        self._pivots = np.array(list(solved), dtype=np.intp)
        remains = ~follows
        remains[self._pivots] = remains[GROUND] = False
        self._z_slots = np.flatnonzero(remains)
        expressions = as_matrix(list(solved.values()), slots + cases).tocoo()
        entries = (
            np.concatenate([np.ones(len(self._z_slots)), expressions.data]),
            (
                np.concatenate([self._z_slots, self._pivots[expressions.row]]),
                np.concatenate([self._z_slots, expressions.col]),
            ),
        )
        columns = np.concatenate([self._z_slots, slots + np.arange(cases)])
        self._linear = sparse.csr_array(entries, shape=(slots, slots + cases))[:, columns]

        columns_of_rows = as_matrix([row.terms for row in plain], slots + cases)[:, :slots].T
        self._plain_columns = sparse.csr_array(columns_of_rows)
        self._plain_supports = np.array([row.is_support for row in plain], dtype=bool)
        self._multipliers = splu(self._plain_columns[self._pivots].tocsc()) if plain else None
        self._choose_dependents([row for row, hard in zip(rows, on_follower, strict=True) if hard])

        self.size = len(self._z_slots) - len(self._dependent)
        """The number of unknowns."""
        self._kept = np.setdiff1d(np.arange(len(columns)), self._dependent)
        self.unknown_slots = self._z_slots[self._kept[: self.size]]
        """The slot that each unknown is."""
        supported = [c for row in rows if row.is_support for c in row.terms if c < slots]
        self.supported_nodes = np.unique(layout.node[supported])
        self.rest = self._placement(np.zeros(slots), np.zeros(slots), np.zeros(len(columns)), None)
        """The undeformed position."""
        if self.links:
            self.rest = self._place_links(self.rest.z.copy(), self.rest.turns, large=False)

    def _choose_dependents(self, rows: list[Row]) -> None:
        """Keep the independent rows on followers, and pick an entry of z for each."""
        slots = len(self._layout)
        self._dependent = np.empty(0, dtype=np.intp)
        self._hard = as_matrix([], slots + self._linear.shape[1] - len(self._z_slots))
        self._hard_supports = np.empty(0, dtype=bool)
        if not rows or self.links is None:
            return
        self._hard = as_matrix([row.terms for row in rows], self._hard.shape[1])
        slope = self._hard_slope(self.links.place(np.zeros(slots), False) @ self._linear)
        size = abs(self._hard[:, :slots]) @ self._scales
        touched = np.unique(slope[:, : len(self._z_slots)].indices)
        scaled = slope[:, touched].toarray() * self._scales[self._z_slots[touched]] / size[:, None]
        chosen = np.empty(0, dtype=np.intp)
        if touched.size:
            triangle, order = linalg.qr(scaled.T, mode="r", pivoting=True)
            chosen = np.sort(order[: np.count_nonzero(np.abs(np.diag(triangle)) > 1e-8)])
        if chosen.size:
            self._dependent = touched[linalg.qr(scaled[chosen], mode="r", pivoting=True)[1]]
            self._dependent = self._dependent[: len(chosen)]
        moved = slope[:, len(self._z_slots) :].toarray() / size[:, None]
        left = moved - scaled @ np.linalg.lstsq(scaled, moved)[0] if touched.size else moved
        if left.size and np.abs(left).max() > 1e-8 * np.abs(moved).max():
            worst = rows[int(np.argmax(np.abs(left).max(axis=1)))]
            raise conflict(self._layout, next(iter(worst.terms)))
        self._hard = self._hard[chosen]
        self._hard_supports = np.array([rows[k].is_support for k in chosen], dtype=bool)

    def _hard_slope(self, derivative: sparse.csr_array) -> sparse.csr_array:
        """The derivative of the rows on followers by (z, case factors)."""
        cases = self._linear.shape[1] - len(self._z_slots)
        factors = sparse.eye_array(cases, self._linear.shape[1], k=len(self._z_slots))
        return self._hard @ sparse.vstack([derivative, factors], format="csr")

    def _without_dependents(self, slope: sparse.csr_array, solved: Array) -> sparse.csr_array:
        """∂(z, factors)/∂(q, factors), given ``solved``: that of the dependent entries."""
        spread = sparse.eye_array(slope.shape[1], format="csr")
        return spread[:, self._kept] + spread[:, self._dependent] @ sparse.csr_array(solved)

    def structure(self) -> tuple[sparse.csr_array, Indices]:
        """Where ∂u/∂q can be nonzero; and the unknown that each slot simply equals, or −1."""
        full = abs(self._linear)
        varies = np.zeros(len(self._layout), dtype=bool)
        if self.links:
            full = self.links.structure() @ full
            varies = self.links.is_follower.copy()
        if self._dependent.size:
            varies |= np.diff(full[:, self._dependent].indptr) > 0
            slope = abs(self._hard[:, : len(varies)]) @ full
            reach = np.tile(slope[:, self._kept].sum(axis=0) > 0, (len(self._dependent), 1))
            full = full @ self._without_dependents(slope, reach.astype(float))
        full = sparse.csr_array(full)
        single = np.flatnonzero((np.diff(full.indptr) == 1) & ~varies)
        column = full.indices[full.indptr[single]]
        exact = (self._linear[single].sum(axis=1) == 1.0) & (column < self.size)
        equals = np.full(len(varies), -1, dtype=np.intp)
        equals[single[exact]] = column[exact]
        return full[:, : self.size], equals

    def place(self, q: Array, factors: Array, near: Placement, large: bool) -> Placement:
        """All DOFs at unknowns ``q``. ``near`` gives the turns, and a first guess."""
        z = near.z.copy()
        z[self._kept] = np.concatenate([q, factors])
        if self.links:
            return self._place_links(z, near.turns, large)
        u, rest = times(self._linear, z) - near.turns, self.rest
        return Placement(u, near.turns, rest.by_unknowns, rest.to_unknowns, rest.by_factors, z)

    def _place_links(self, z: Array, turns: Array, large: bool) -> Placement:
        assert self.links is not None
        for _ in range(20):
            u = self._linear @ z - turns
            by_leaders = self.links.place(u, large)
            derivative = by_leaders @ self._linear
            if not self._dependent.size:
                break
            slope = self._hard_slope(derivative)
            gap = self._hard @ np.concatenate([u + turns, z[len(self._z_slots) :]])
            inverse = np.linalg.pinv(np.nan_to_num(slope[:, self._dependent].toarray()))
            correction = inverse @ gap
            if np.all(np.abs(correction) <= 1e-14 * self._reach(z)):
                solved = -inverse @ slope[:, self._kept].toarray()
                derivative = derivative @ self._without_dependents(slope, solved)
                break
            z[self._dependent] -= correction
        else:
            u[:] = np.nan  # The solver will cut the step.
            derivative = derivative[:, self._kept]
        return self._placement(u, turns, z, by_leaders, derivative)

    def _reach(self, z: Array) -> Array:
        slots = self._z_slots[self._dependent]
        moves = np.isin(slots, self._layout.translations)
        return np.abs(z[self._dependent]) + np.where(moves, self._layout.size, self._scales[slots])

    def _placement(
        self,
        u: Array,
        turns: Array,
        z: Array,
        by_leaders: sparse.csr_array | None,
        derivative: sparse.csr_array | None = None,
    ) -> Placement:
        full = self._linear[:, self._kept] if derivative is None else derivative
        by_unknowns = sparse.csr_array(full[:, : self.size])
        by_factors = sparse.csr_array(full[:, self.size :])
        return Placement(u, turns, by_unknowns, by_unknowns.T.tocsr(), by_factors, z, by_leaders)

    def further_turns(self, placement: Placement) -> Array | None:
        """New ``turns`` if a node has passed half a turn. It keeps θ clear of 2π."""
        slots = self._layout.rotations
        vectors = placement.u[slots]
        if not np.abs(vectors).max() > 1.8:  # A component of π/√3 is needed for half a turn.
            return None
        angles = norms(vectors)
        passed = (angles > 1.02 * np.pi) & (slots != GROUND).all(axis=1)
        if self.links:
            passed &= ~self.links.is_follower[slots[:, 0]]
        if not passed.any():
            return None
        turns = placement.turns.copy()
        turns[slots[passed]] += 2 * np.pi * placement.u[slots[passed]] / angles[passed, None]
        if self.links:
            turns[self.links.followers[:, 3:]] = turns[self.links.drivers[:, :3]]
            turns[GROUND] = 0.0
        return turns

    def _hard_forces(self, placement: Placement, imbalance: Array) -> Array:
        """The multipliers of the rows on followers."""
        derivative = (placement.by_leaders @ self._linear)[:, self._dependent]
        slope = (self._hard[:, : len(imbalance)] @ derivative).toarray()
        return np.linalg.pinv(np.nan_to_num(slope.T)) @ (derivative.T @ imbalance)

    def link_forces(self, placement: Placement, imbalance: Array) -> Array:
        """What the links carry of ``imbalance``, the internal less the applied force."""
        if not self._dependent.size:
            return imbalance
        return imbalance - self._hard[:, : len(imbalance)].T @ self._hard_forces(
            placement, imbalance
        )

    def reactions(self, placement: Placement, imbalance: Array) -> Array:
        """The force of the supports on each slot."""
        reactions = np.zeros_like(imbalance)
        if self._dependent.size:
            forces = self._hard_forces(placement, imbalance) * self._hard_supports
            reactions += self._hard[:, : len(imbalance)].T @ forces
        if placement.by_leaders is not None:
            imbalance = placement.by_leaders.T @ self.link_forces(placement, imbalance)
        if self._multipliers is not None:
            forces = self._multipliers.solve(imbalance[self._pivots]) * self._plain_supports
            reactions += times(self._plain_columns, forces)
        return reactions
