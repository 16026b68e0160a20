"""Gives a slot to every DOF that elements, links and releases ask for."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fem.arrays import Array, Indices
from fem.errors import InputError
from fem.groups import Group
from fem.layout import GROUND, Layout
from fem.names import MOTIONS, ROTATIONS, TRANSLATIONS
from fem.records import Link, Release, Support

if TYPE_CHECKING:
    from fem.model import Model

_IN_LINE = np.cos(np.radians(20.0))
"""Members that meet within this angle count as one for warping: a camber, a faceted arc."""


@dataclass
class Numbering:
    """The layout, with the links that its releases add."""

    layout: Layout
    links: list[tuple[Link, Indices]]
    """Each link with the slots of its free motions, (nodes, motions)."""
    twins: Indices
    """For every node, the model's node in the same place."""


def number_dofs(model: "Model", groups: list[Group]) -> Numbering:
    """Lay out the model's DOFs, and set each group's ``slots``."""
    names = tuple(model._dof_names)
    count = len(model.coordinates)
    releases = _merged(model._releases)
    hinges = [release for release in releases if set(release.dofs) & set(MOTIONS)]
    twins = np.concatenate([np.arange(count), [hinge.node for hinge in hinges]]).astype(np.intp)
    links = model._links + [
        Link(hinge.node, np.array([count + k]), _motions(hinge), hinge.axes)
        for k, hinge in enumerate(hinges)
    ]

    # A request is a (node, name, copy); equal requests share a slot. Copy −1 is never shared.
    requests = [_requests(group, names, releases, count) for group in groups]
    _separate_members(groups, requests, names, model)
    flat = [request.reshape(-1, 3) for request in requests]
    flat.append(_link_requests(links, names, np.concatenate(flat), model._supports))
    loose = [
        np.array([(node, names.index(name), -1) for node in link.nodes for name in link.free])
        for link in links
    ]
    flat += [request.reshape(-1, 3).astype(np.intp) for request in loose]
    node, name, copy = np.concatenate(flat).T

    serial = np.where(copy < 0, copy.max() + 1 + np.arange(len(copy)), copy)
    keys = (node * (len(names) + 1) + name + 1) * (serial.max() + 1) + serial
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    pieces = np.split(inverse + 1, np.cumsum([len(request) for request in flat]))
    for group, piece in zip(groups, pieces, strict=False):
        group.slots = piece.reshape(len(group.cells), -1)
    layout = Layout(
        names,
        model.coordinates[twins],
        count,
        np.insert(node[first], GROUND, 0),
        np.insert(name[first], GROUND, -1),
        np.insert(copy[first] >= 0, GROUND, False),
    )
    free_slots = [
        piece.reshape(len(link.nodes), len(link.free))
        for link, piece in zip(links, pieces[len(groups) + 1 :], strict=False)
    ]
    return Numbering(layout, list(zip(links, free_slots, strict=True)), twins)


def _motions(release: Release) -> tuple[str, ...]:
    return tuple(name for name in MOTIONS if name in release.dofs)


def _merged(releases: list[Release]) -> list[Release]:
    """One release for each end."""
    ends: dict[tuple[tuple[int, int], int], Release] = {}
    for item in releases:
        earlier = ends.get((item.cell, item.node))
        dofs = item.dofs + (earlier.dofs if earlier else ())
        ends[item.cell, item.node] = Release(item.cell, item.node, dofs, item.axes)
    return list(ends.values())


def _requests(group: Group, names: tuple[str, ...], releases: list[Release], count: int) -> Indices:
    element, cells = group.element, group.cells
    if not element.dofs:
        raise InputError(f'{type(element).__name__} names no DOFs. Set dofs = ("ux", "uy", "uz").')
    nodal = np.zeros((*cells.shape, len(element.dofs), 3), dtype=np.intp)
    nodal[..., 0] = cells[:, :, None]
    nodal[..., 1] = [names.index(name) for name in element.dofs]
    nodal[..., 2] = [-int(name in element.private_dofs()) for name in element.dofs]

    if releases and group.cell_type == "line" and group.cell_data:
        rows = {tuple(cell): row for row, cell in enumerate(cells.tolist())}
        hidden = count - 1
        for release in releases:
            hidden += bool(_motions(release))
            if release.cell not in rows:
                continue
            end = nodal[rows[release.cell], release.cell.index(release.node)]
            for column, name in enumerate(element.dofs):
                if name in MOTIONS and _motions(release):
                    end[column, 0] = hidden
                elif name in release.dofs:
                    end[column, 2] = -1

    inner = np.full((len(cells), element.internal_dofs(group.cell_type), 3), -1, dtype=np.intp)
    inner[..., 0] = cells[:, :1]
    return np.concatenate([nodal.reshape(len(cells), -1, 3), inner], axis=1)


def _separate_members(
    groups: list[Group], requests: list[Indices], names: tuple[str, ...], model: "Model"
) -> None:
    """Give members that meet at an angle their own copies of their ``member_dofs``."""
    for dof in dict.fromkeys(name for group in groups for name in group.element.member_dofs):
        users = [
            (group, request[:, group.element.dofs.index(dof) :: len(group.element.dofs)][:, :2])
            for group, request in zip(groups, requests, strict=True)
            if dof in group.element.member_dofs and dof in group.element.dofs
        ]
        if not users:
            continue
        ends = np.concatenate([view.reshape(-1, 3) for _, view in users])
        tangents = np.concatenate(
            [group.cell_data["tangents"].reshape(-1, 3) for group, _ in users]
        )
        copies, opposed = _copies_by_direction(ends[:, 0], tangents, ends[:, 2] >= 0)
        if opposed.size and any(dof in group.element.directed_dofs for group, _ in users):
            raise InputError(
                f"Two members run in opposite directions from node {opposed[0]}, so their {dof} "
                "has opposite signs. Draw them the same way, one starting where the other ends."
            )
        sizes = np.cumsum([2 * len(view) for _, view in users])
        for (_, view), piece in zip(users, np.split(copies, sizes), strict=False):
            view[..., 2] = piece.reshape(-1, 2)


def _copies_by_direction(
    nodes: Indices, tangents: Array, waiting: np.ndarray
) -> tuple[Indices, Indices]:
    """A copy number for each end, shared by those in line; and nodes where they are opposed."""
    copies = np.full(len(nodes), -1, dtype=np.intp)
    opposed = [np.empty(0, dtype=np.intp)]
    rest = np.flatnonzero(waiting)
    while rest.size:
        _, first, inverse = np.unique(nodes[rest], return_index=True, return_inverse=True)
        cosine = np.sum(tangents[rest] * tangents[rest[first][inverse]], axis=1)
        in_line = np.abs(cosine) > _IN_LINE
        copies[rest[in_line]] = len(opposed) - 1
        opposed.append(nodes[rest[cosine < -_IN_LINE]])
        rest = rest[~in_line]
    return copies, np.concatenate(opposed)


def _link_requests(
    links: list[Link], names: tuple[str, ...], existing: Indices, supports: list[Support]
) -> Indices:
    """A master has all six motions. A follower translates. It turns too if an element or a
    support works on its rotation, or if it is a bare point of the rigid body."""
    turns = np.isin(existing[:, 1], [names.index(name) for name in ROTATIONS])
    turning = set(existing[turns, 0].tolist()) if links else set()
    used = set(existing[:, 0].tolist()) if links else set()
    held = {node for s in supports if links and s.dof in ROTATIONS for node in s.nodes.tolist()}
    wanted = []
    for link in links:
        is_rigid = not set(link.free) & set(ROTATIONS)
        wanted += [(link.master, names.index(name), 0) for name in (*MOTIONS, *link.shapes)]
        for node in link.nodes.tolist():
            follows = is_rigid and (node in held or node not in used)
            own = MOTIONS if follows or node in turning else TRANSLATIONS
            wanted += [(node, names.index(name), 0) for name in own]
    return np.array(wanted, dtype=np.intp).reshape(-1, 3)
