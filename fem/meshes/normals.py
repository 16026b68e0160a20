"""Turns shell cells over until the normals of neighbours agree."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fem.arrays import Array, Indices, norms
from fem.meshes.cells import SIDES, Cells, end_keys, sides

_TURNED = {
    "triangle": [0, 2, 1],
    "quad": [0, 3, 2, 1],
    "quad8": [0, 3, 2, 1, 7, 6, 5, 4],
    "quad9": [0, 3, 2, 1, 7, 6, 5, 4, 8],
}
_SMOOTH = np.cos(np.radians(30.0))
_BUSIEST_JUNCTION = 8


def orient(points: Array, cells: Cells) -> tuple[int, bool]:
    """Turn rows of surface ``cells`` in place. Returns how many, and whether some still clash.

    Two cells agree if they run along their common side in opposite directions. Where more than
    two meet, only those that continue each other are compared, as a flange does across its web.
    In each sheet the majority keeps its normal; in a tie, the first cell does.
    """
    smooth, folded = _neighbours(points, cells)
    total = sum(map(len, cells.values()))
    by_patch, one_sided = _minority(total, smooth)
    by_sheet, impossible = _minority(total, np.concatenate([smooth, folded]))
    turn = np.where(impossible, by_patch, by_sheet)
    ends = np.cumsum([len(rows) for rows in cells.values()])
    for (kind, rows), chosen in zip(cells.items(), np.split(turn, ends), strict=False):
        rows[chosen] = rows[chosen][:, _TURNED[kind]]
    return int(turn.sum()), bool(one_sided.any())


def _neighbours(points: Array, cells: Cells) -> tuple[Indices, Indices]:
    """Rows of (cell, cell, whether they clash): across smooth sides, and across folds."""
    counts = np.concatenate([np.full(len(rows), len(SIDES[kind])) for kind, rows in cells.items()])
    owner = np.repeat(np.arange(len(counts)), counts)
    ends = np.concatenate([sides(kind, rows)[:, :2] for kind, rows in cells.items()])
    centres = np.concatenate([points[rows].mean(axis=1) for rows in cells.values()])
    along, inward = points[ends[:, 1]] - points[ends[:, 0]], centres[owner] - points[ends[:, 0]]
    along = _scaled(along)
    inward = _scaled(inward - along * np.sum(inward * along, axis=1, keepdims=True))

    keys = end_keys(ends)
    order = np.argsort(keys, kind="stable")
    _, side, sharing = np.unique(keys, return_inverse=True, return_counts=True)
    pairs = []
    for gap in range(1, min(max(sharing.max(), 2), _BUSIEST_JUNCTION)):
        both = np.column_stack([order[:-gap], order[gap:]])
        pairs.append(both[keys[both[:, 0]] == keys[both[:, 1]]])
    one, other = np.concatenate(pairs).T
    links = np.column_stack([owner[one], owner[other], ends[one, 0] == ends[other, 0]])
    cosine = -np.sum(inward[one] * inward[other], axis=1)
    smooth = cosine > _SMOOTH
    # Cells that lie on each other are layers, not a fold.
    return links[smooth], links[~smooth & (sharing[side[one]] == 2) & (cosine > -1 + 1e-9)]


def _minority(total: int, links: Indices) -> tuple[np.ndarray, np.ndarray]:
    """The cells to turn, and the cells of sheets that no turning can make agree."""
    # Each cell stands twice, as it is and turned. A two-sided sheet then falls into two pieces.
    one, other, clash = links.T
    start = np.concatenate([one, one + total])
    end = np.concatenate([other + total * clash, other + total * (1 - clash)])
    graph = coo_array((np.ones(len(start)), (start, end)), shape=(2 * total, 2 * total))
    count, labels = connected_components(graph, directed=False)
    kept, turned = labels[:total], labels[total:]
    first = np.full(count, total)
    np.minimum.at(first, kept, np.arange(total))
    votes = np.bincount(kept, minlength=count) * (total + 1) - first
    return votes[turned] > votes[kept], kept == turned


def _scaled(vectors: Array) -> Array:
    """Unit vectors, or zero where a cell has no extent."""
    return vectors / np.maximum(norms(vectors), 1e-150)[:, None]
