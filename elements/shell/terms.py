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
    """(n, blocks, strains, products). Blocks share all products, or take a run of them each."""


class Table(NamedTuple):
    """All strains of a group of cells, as dense blocks of weights."""

    left: Array
    right: Array
    field: Indices
    blocks: Indices
    """Rows of: first strain, strains, first product, products, first weight."""
    weights: Array
    """(n, all weights)."""


def tabulate(parts: list[tuple[Terms, Indices]]) -> Table:
    """Join terms, each with the row at which each of its blocks starts."""
    blocks, product, weight = [], 0, 0
    for terms, rows in parts:
        height, width = terms.weights.shape[2:]
        stride = 0 if width == len(terms.left) else width
        for index, row in enumerate(rows):
            blocks.append((row, height, product + index * stride, width, weight))
            weight += height * width
        product += len(terms.left)
    weights = [terms.weights.reshape(len(terms.weights), -1) for terms, _ in parts]
    return Table(
        np.concatenate([terms.left for terms, _ in parts]),
        np.concatenate([terms.right for terms, _ in parts]),
        np.concatenate([np.full(len(terms.left), terms.field, np.intp) for terms, _ in parts]),
        np.array(blocks, dtype=np.intp),
        np.ascontiguousarray(np.hstack(weights)),
    )
