"""Finds members and meshes that touch without sharing their nodes."""

import numpy as np
from scipy.spatial import KDTree

from fem.arrays import Indices, norms
from fem.errors import warn
from fem.groups import Group
from fem.layout import Layout

_CURVED = [0, 4, 1, 5, 2, 6, 3, 7, 0]
_OUTLINES = {
    "line": [0, 1],
    "triangle": [0, 1, 2, 0],
    "quad": [0, 1, 2, 3, 0],
    "quad8": _CURVED,
    "quad9": _CURVED,
}


def _sides(bodies: list[Group], count: int) -> tuple[Indices, np.ndarray, np.ndarray]:
    """Each stretch between neighbouring nodes once; whether it is a border; whether it bends."""
    keys, bends = [], []
    for group in bodies:
        outline = group.cells[:, _OUTLINES[group.cell_type]]
        first, last = outline[:, :-1].ravel(), outline[:, 1:].ravel()
        keys.append(np.minimum(first, last) * count + np.maximum(first, last))
        bends.append(np.full(len(first), "rx" in group.element.dofs))
    unique, index, users = np.unique(np.concatenate(keys), return_index=True, return_counts=True)
    return np.column_stack(np.divmod(unique, count)), users == 1, np.concatenate(bends)[index]


def warn_of_missed_joints(groups: list[Group], coupled: Indices, layout: Layout) -> None:
    """Look for a node on the side of a cell, or just beside one of its nodes.

    Nodes in exactly one place were kept apart on purpose, and a bar may pass any node but the
    end of a member.
    """
    bodies = [group for group in groups if group.cell_type in _OUTLINES]
    if not bodies:
        return
    lines = [g.cells[rows] for g in bodies if g.cell_type == "line" for _, rows in g.members]
    tips = [node for cells in lines for node in (cells[0, 0], cells[-1, 1])]
    points = layout.coordinates
    sides, border, bends = _sides(bodies, len(points))
    lengths = norms(points[sides[:, 1]] - points[sides[:, 0]])
    finest = np.full(len(points), np.inf)
    np.minimum.at(finest, sides.ravel(), np.repeat(np.where(lengths > 0, lengths, np.inf), 2))
    nodes = np.setdiff1d(np.flatnonzero(np.isfinite(finest)), coupled)
    # Meshes that do not match have a border there, so the inside of a large one is passed over.
    chosen = (lengths > 0) & np.isin(sides, sides[border]).any(axis=1)
    if len(nodes) < 3 or not chosen.any():
        return
    ends, lengths = points[sides[chosen]], lengths[chosen, None]
    tree = KDTree(points[nodes], balanced_tree=False, compact_nodes=False)
    near = nodes[tree.query(ends.mean(axis=1), k=min(5, len(nodes)))[1]]
    along, offsets = ends[:, 1:] - ends[:, :1], points[near] - ends[:, :1]
    place = np.clip(np.sum(offsets * along, axis=2) / lengths**2, 0, 1)
    gap = norms(offsets - place[..., None] * along)
    apart = np.minimum(norms(offsets), norms(offsets - along))
    loose = (gap < 0.01 * np.minimum(lengths, finest[near])) & (apart > 1e-6 * layout.size)
    loose &= bends[chosen, None] | np.isin(near, tips)
    if loose.any():
        side, rank = np.argwhere(loose)[0]
        first, last = sides[chosen][side]
        warn(
            f"The cell between nodes {first} and {last} touches "
            f"{layout.describe_node(int(near[side, rank]))}, but is not joined to it. Parts join "
            "only at shared nodes: divide them so that their nodes meet, or use model.link."
        )
