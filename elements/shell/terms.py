"""Strains as weighted sums of dot products, the one form that the shell's kernels know.

A product is (Σ left_a·x_a) · (Σ right_a·v_a) less its stress-free value, where x_a are the node
positions and v_a is one of four fields of nodal vectors. Products do not change under any rigid
motion, so neither does a strain that is made of them, whatever its weights.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fem.arrays import Array, Indices

POSITION, DIRECTOR, DRILL = 0, 1, 2
"""The fields. ``DRILL`` is the first of two. All but the first turn with their nodes."""


@dataclass(frozen=True, eq=False)
class Terms:
    """Some strains of n cells."""

    left: Array
    right: Array
    """The coefficients of s products, each (s, k)."""
    field: int | Indices
    weights: Array
    """(n, strains, terms)."""
    products: Indices | None = None
    """The product in each term, (strains, terms). None gives every strain all products."""


class Table(NamedTuple):
    """All strains of a group of cells. ``weights`` holds a sparse matrix for each cell."""

    left: Array
    right: Array
    field: Indices
    starts: Indices
    """The first term of each strain, and the end of the last."""
    products: Indices
    weights: Array


def tabulate(blocks: list[tuple[Terms, Indices]]) -> Table:
    """Join blocks of terms, each with the rows that its strains take in the table."""
    rows: dict[int, tuple[Indices, Array]] = {}
    first = 0
    for terms, places in blocks:
        for strain, place in enumerate(places.tolist()):
            own = np.arange(len(terms.left)) if terms.products is None else terms.products[strain]
            rows[place] = first + own, terms.weights[:, strain]
        first += len(terms.left)
    products, weights = zip(*(rows[place] for place in sorted(rows)), strict=True)
    return Table(
        np.concatenate([terms.left for terms, _ in blocks]),
        np.concatenate([terms.right for terms, _ in blocks]),
        np.concatenate([np.broadcast_to(terms.field, len(terms.left)) for terms, _ in blocks]),
        np.cumsum([0, *map(len, products)]),
        np.concatenate(products),
        np.ascontiguousarray(np.concatenate(weights, axis=1)),
    )
