"""Load control and displacement control: fixed steps, cut where the path needs it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from fem import InputError, arrays
from fem.arrays import Array
from fem.errors import warn
from fem.names import MOTIONS
from fem.part import Nodes, node_id
from fem.result import CriticalPoint
from solvers.failures import NoConvergence
from solvers.path import Move, Path, Target

_SMALLEST_SHARE = 2.0**-16
_FINEST_REFINEMENT = 2.0**-11

Memory = dict[str, Any]
"""The numbers and arrays that a control carries from step to step; checkpoints save them."""


class Control(Protocol):
    remedy: str

    def follow(self, path: Path, memory: Memory) -> Iterator[str]:
        """Take steps, yielding a few words on the progress after each."""

    def outcome(self, path: Path) -> str:
        """Why the analysis ended, once ``follow`` is done."""


def unit_normal(path: Path, node: Nodes, dof: str, axes: ArrayLike | None = None) -> Array:
    """The vector over the slots that picks one DOF, which must be able to move."""
    layout, rest = path.system.layout, path.system.constraints.rest
    normal = np.zeros(len(layout))
    for name, weight in arrays.skew_terms(dof, MOTIONS, axes).items():
        slot = layout.require(node_id(node, layout.node_count), name, "The control")[0]
        normal[slot] = weight
    # In skew axes the terms of a held DOF cancel only to round-off.
    free = np.abs(rest.to_unknowns @ normal) > 1e-9 * (abs(rest.to_unknowns) @ np.abs(normal))
    is_held = not free.any() and not normal @ (rest.by_factors @ path.growing)
    links = path.system.constraints.links
    if is_held and not (links and links.is_follower[slot]):
        raise InputError(
            f"The control needs {dof} of {layout.describe_node(int(layout.node[slot]))} to move, "
            "but a support holds it. Free it, or control another DOF."
        )
    return normal


def _targets(to: ArrayLike) -> Array:
    targets = np.atleast_1d(arrays.finite("to", to))
    if targets.ndim != 1 or not targets.size:
        raise InputError("to must be one number, or a flat list of them for a cyclic protocol.")
    return targets


@dataclass(frozen=True, eq=False)
class LoadControl:
    """Take the load factor ``to`` a value, or to each of a list, in ``steps`` steps each."""

    to: ArrayLike = 1.0
    steps: int = 10

    remedy = "If the load is above what the model can carry, use ArcLength or DisplacementControl."

    def __post_init__(self) -> None:
        _targets(self.to)
        arrays.count("steps", self.steps)

    def follow(self, path: Path, memory: Memory) -> Iterator[str]:
        return _march(path, memory, None, _targets(self.to), self.steps)

    def outcome(self, path: Path) -> str:
        return f"reached load factor {_targets(self.to)[-1]:g}"


@dataclass(frozen=True, eq=False)
class DisplacementControl:
    """Take one DOF ``to`` a value, or to each of a list, in ``steps`` steps each.

    The load factor is whatever holds the DOF there. ``axes`` makes the DOF skew.
    """

    node: Nodes
    dof: str
    to: ArrayLike
    steps: int = 20
    axes: ArrayLike | None = field(default=None, kw_only=True)

    remedy = "If the path snaps back in that DOF, use ArcLength, or control another DOF."

    def __post_init__(self) -> None:
        node_id(self.node)
        arrays.skew_terms(self.dof, MOTIONS, self.axes)
        _targets(self.to)
        arrays.count("steps", self.steps)

    def follow(self, path: Path, memory: Memory) -> Iterator[str]:
        normal = unit_normal(path, self.node, self.dof, self.axes)
        moved = path.point.du / path.system.scales
        if not memory and not abs(normal @ moved) > 1e-12 * np.abs(moved).max():
            raise InputError(
                f"The loads do not move {self.dof} of node {node_id(self.node)} at first, so it "
                "cannot control them. Control another DOF, or add an imperfection."
            )
        return _march(path, memory, normal, _targets(self.to), self.steps)

    def outcome(self, path: Path) -> str:
        return f"reached {self.dof} = {_targets(self.to)[-1]:g}"


def _march(
    path: Path, memory: Memory, normal: Array | None, targets: Array, steps: int
) -> Iterator[str]:
    """``done`` counts nominal steps. ``share`` is the part of one that is tried next."""
    here = Target(0.0, normal).reading(path.point.u, path.point.load_factor)
    if not memory:
        memory.update(origin=here, done=0.0, share=1.0, heading=0.0, homing=False)
    corners = np.concatenate([[memory["origin"]], targets])
    while (leg := int(memory["done"] // steps)) < len(targets):
        first, last = corners[leg : leg + 2]
        if abs(last - first) <= 1e-12 * np.abs(corners).max():
            memory["done"] += steps
            continue
        if memory["heading"] != np.sign(last - first):
            if memory["heading"] or path.system.converged.u.any():
                path.turn_back()
            memory["heading"] = np.sign(last - first)
        share = min(memory["share"], 1 - memory["done"] % 1)
        along = (memory["done"] + share) / steps - leg
        target = Target(last if along == 1 else first + along * (last - first), normal)
        try:
            move = _attempt(path, target, share)
        except NoConvergence:
            if share <= _SMALLEST_SHARE:
                raise
            memory["share"] = _halved(share)
            continue
        jumps = _jumps(path, move, target)
        eventful = jumps or path.loses_stability(move) or move.load_turns
        if share > _FINEST_REFINEMENT and (jumps or path.needs_refining(move)):
            memory.update(share=_halved(share), homing=True)
            continue
        path.accept(move)
        if jumps:
            _report_jump(path, move, target)
        memory["done"] += share
        if memory["homing"] and (eventful or memory["done"] % 1 == 0):
            memory.update(share=1.0, homing=False)
        elif not memory["homing"] and move.iterations <= 6:
            memory["share"] = min(1.0, 2 * memory["share"])
        yield f"{memory['done'] / (steps * len(targets)):.0%}"


def _attempt(path: Path, target: Target, share: float) -> Move:
    try:
        return path.attempt(target)
    except NoConvergence:
        # Under load control a failure mostly means that the load is too high: patience is wasted.
        if share not in (2.0**-4, 2.0**-10) or target.normal is None:
            raise
        return path.attempt(target, damped=True)


def _halved(share: float) -> float:
    """The largest power of two below ``share``, so that sums of shares stay exact."""
    return float(2.0 ** (np.ceil(np.log2(share)) - 1))


def _jumps(path: Path, move: Move, target: Target) -> bool:
    """Whether the step is far longer than the tangent at its end accounts for."""
    asked = target.value - target.reading(move.start.u, move.start.load_factor)
    slope = abs(target.reading(move.end.du, 1.0))
    return move.length * slope > 4 * abs(asked) * path.norm(move.end.du) and move.length > 1e-12


def _report_jump(path: Path, move: Move, target: Target) -> None:
    """Warn, unless the step only turned a sharp corner, to a stiffer branch."""
    asked = target.value - target.reading(move.start.u, move.start.load_factor)
    predicted = abs(asked / target.reading(move.start.du, 1.0)) * path.norm(move.start.du)
    if move.length <= 2 * predicted and move.length < 1e-2 * path.norm(move.end.u):
        return
    result, factor = path.result, move.start.load_factor
    if not result.critical_points or result.critical_points[-1].step != len(result) - 1:
        negatives = result.steps[-1].negative_eigenvalues
        result.critical_points.append(CriticalPoint("limit", factor, len(result) - 1, negatives))
    warn(
        f"The model jumps to a distant equilibrium at load factor {factor:.6g}: it snaps, or "
        "flows along a yield plateau. Use ArcLength to trace the path in between."
    )
