"""Warnings for models that can be solved, but are probably not what their author meant."""

from typing import TYPE_CHECKING

import numpy as np

from fem.arrays import Indices
from fem.errors import warn
from fem.groups import Group, settings_of
from fem.joints import warn_of_missed_joints
from fem.layout import Layout
from fem.records import Tie

if TYPE_CHECKING:
    from fem.model import Model


def warn_of_oversights(model: "Model", groups: list[Group], layout: Layout) -> None:
    """Look for cells drawn twice, members that miss a joint, and springs that hold nothing."""
    solid = [group for group in groups if not group.element.borrows_dofs]
    _drawn_twice(model, solid, layout)
    coupled = _coupled_nodes(model)
    warn_of_missed_joints(solid, coupled, layout)
    _idle_springs(model, groups, coupled, layout)
    _springs_at_corners(groups, coupled, layout)
    _idle_diaphragms(groups, solid)


def _drawn_twice(model: "Model", groups: list[Group], layout: Layout) -> None:
    alike: dict[tuple[object, str], list[Indices]] = {}
    for group in groups:
        if group.cell_type != "vertex":
            key = group.cell_type, settings_of(model.elements[group.members[0][0]])
            alike.setdefault((key, type(group.element).__name__), []).append(np.sort(group.cells))
    for (_, name), blocks in alike.items():
        cells, repeats = np.unique(np.concatenate(blocks), axis=0, return_counts=True)
        if repeats.max() > 1:
            warn(
                f"Two equal {name} elements lie on the same cell at "
                f"{layout.describe_node(int(cells[np.argmax(repeats), 0]))}, which doubles its "
                "stiffness. If that is not meant, draw it once."
            )


def _coupled_nodes(model: "Model") -> Indices:
    """The nodes in a link, a tie or an equation."""
    nodes = [np.append(link.nodes, link.master) for link in model._links]
    for relation in model._relations:
        if isinstance(relation, Tie):
            nodes.append(relation.nodes)
        else:
            nodes.append(np.array([term[0] for term in relation.terms]))
    return np.concatenate([np.empty(0, dtype=np.intp), *nodes])


def _idle_springs(model: "Model", groups: list[Group], coupled: Indices, layout: Layout) -> None:
    grounded = [g for g in groups if g.element.borrows_dofs and g.cell_type == "vertex"]
    if not grounded:
        return
    users = np.bincount(np.concatenate([np.unique(group.cells) for group in groups]))
    acted_on = [getattr(item, "nodes", ()) for item in (*model._loads, *model._supports)]
    nodes = np.setdiff1d(
        np.concatenate([g.cells[:, 0] for g in grounded]), np.hstack([coupled, *acted_on])
    )
    for node in nodes[users[nodes] == 1][:1].tolist():
        warn(
            f"A spring, dashpot or mass is alone at {layout.describe_node(node)}, so it holds "
            "nothing. Put it on a node of the structure, or join this one to it with model.link."
        )


def _idle_diaphragms(groups: list[Group], solid: list[Group]) -> None:
    present = {dof for group in solid for dof in group.element.dofs}
    if (
        solid
        and "distortion" not in present
        and any("distortion" in g.element.dofs for g in groups)
    ):
        warn("A spring on distortion holds nothing: no element here distorts. Use BoxBeam.")


def _springs_at_corners(groups: list[Group], coupled: Indices, layout: Layout) -> None:
    separate = {dof for group in groups for dof in group.element.member_dofs}
    for group in (group for group in groups if group.element.borrows_dofs):
        for dof in separate.intersection(group.element.dofs):
            for node in np.setdiff1d(group.cells, coupled).tolist():
                if len(layout.slots(node, dof)) > 1:
                    warn(
                        f"Members meet at an angle at {layout.describe_node(node)}, each with its "
                        f"own {dof}, and the spring there acts only on the one added first. To "
                        f'act on all, join them with model.tie(node, "{dof}").'
                    )
