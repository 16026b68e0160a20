"""Arc-length control, with steps that it picks itself."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fem import InputError, arrays
from fem.arrays import Array, norms
from fem.part import Nodes, node_id
from solvers.controls import Memory, unit_normal
from solvers.failures import NoConvergence
from solvers.path import Move, Path, Point, Target

_FIRST_MOTION = 1e-4
"""The largest rotation, or translation over the model's size, in the first step."""
_PLASTIC_TURN = 0.03
"""The most that a node should turn in a step if laws yield, since they remember the path."""
_LOAD_BEND, _TURN = 0.008, 0.12
"""What a step aims at: the load's departure from its tangent over the largest load, and the
angle between the step and the tangents at its ends."""


class NoEnd(NoConvergence):
    """The path does not reach the end that was asked for."""


@dataclass(frozen=True, eq=False)
class ArcLength:
    """Follow the path through limit points and snap-backs, with the load factor rising at first.

    It ends when the load has fallen by the share ``drop`` from its peak, or when
    ``until=(node, dof, value)`` is reached; whichever is first if both are given. With neither,
    ``drop`` is 0.2. A ``refinement`` of 2 takes about twice as many steps.

    Each step ends on the plane normal to the tangent at its start (Riks), in the space of the
    displacements alone, and heads on from the step before it.
    """

    drop: float | None = None
    until: tuple[Nodes, str, float] | None = None
    refinement: float = 1.0
    max_steps: int = 1000

    remedy = "Try a larger imperfection, or a law with some hardening."

    def __post_init__(self) -> None:
        if self.until is not None:
            if not isinstance(self.until, tuple | list) or len(self.until) != 3:
                raise InputError('until must be (node, dof, value), as in (tip, "uz", -50.0).')
            node_id(self.until[0])
            arrays.number("The value of until", self.until[2])
        elif self.drop is None:
            object.__setattr__(self, "drop", 0.2)
        if self.drop is not None and arrays.positive("drop", self.drop) > 1:
            raise InputError("drop is a share of the peak load, at most 1: for 20% give 0.2.")
        arrays.positive("refinement", self.refinement)
        arrays.count("max_steps", self.max_steps)

    def follow(self, path: Path, memory: Memory) -> Iterator[str]:
        goal = self.until and Target(self.until[2], unit_normal(path, *self.until[:2]))
        if not memory:
            if path.system.converged.u.any():
                path.turn_back()
            du = path.point.du
            if not path.norm(du):
                raise InputError("The loads move nothing: they act on supports. Move them.")
            length = _FIRST_MOTION * path.norm(du) / _largest_motion(path, du)
            # On an unstable branch a rising load may lead back the way that the path came.
            heading = path.onward if path.point.pivots and path.onward is not None else du
            memory.update(length=length, travelled=0.0, heading=heading, homing=0, arrived=False)
        while not memory["arrived"] and not self._has_dropped(path):
            self._check_steps(path)
            move = self._next_move(path, memory)
            if goal and _gap(goal, move.start) * _gap(goal, move.end) <= 0:
                move, memory["arrived"] = _land(path, move, goal), True
            path.accept(move)
            self._check_reach(path)
            memory["heading"] = move.end.u - move.start.u
            memory["travelled"] += move.length
            yield f"peak {path.result.peak_load_factor:.6g}"

    def outcome(self, path: Path) -> str:
        if self.until and not self._has_dropped(path):
            return f"reached {self.until[1]} = {self.until[2]:g}"
        return f"the load fell {self.drop:.0%} from its peak"

    def _has_dropped(self, path: Path) -> bool:
        peak = path.result.load_factors.max()
        return bool(self.drop and peak > 0 and path.point.load_factor <= (1 - self.drop) * peak)

    def _check_steps(self, path: Path) -> None:
        if len(path.result) > self.max_steps:
            raise NoEnd(
                f"the path has not reached its end in {self.max_steps} steps. Check the sign "
                "and size of until, or raise max_steps."
            )

    def _check_reach(self, path: Path) -> None:
        """End a search for a peak that has left the range in which one means anything."""
        points, steps = path.result.critical_points, path.result.steps
        if self.until is None and points and points[0].kind == "bifurcation":
            first = points[0].load_factor
            if path.point.load_factor > 2 * first > 0 and steps[-1].negative_eigenvalues:
                raise NoEnd(
                    f"the path is unstable from its bifurcation at {first:.6g}, so a later peak "
                    "is no collapse load. Add an imperfection, or give until=(node, dof, value)."
                )
        layout, u = path.system.layout, path.point.u
        has_extent = np.ptp(layout.coordinates, axis=0).any()
        moved = norms(u[layout.translations]).max() > layout.size and has_extent
        if self.until is None and (moved or norms(u[layout.rotations]).max() > 2 * np.pi):
            raise NoEnd(
                f"the load has not fallen {self.drop:.0%} from a peak, though the model has moved "
                "by its own size or a full turn. If it has no peak, give until=(node, dof, value)."
            )

    def _next_move(self, path: Path, memory: Memory) -> Move:
        first_length = memory["length"]
        while True:
            length = memory["length"]
            scale = memory["travelled"] or 1e-2 * first_length
            sense = 1.0 if path.dot(path.point.du, memory["heading"]) >= 0 else -1.0
            target = _plane(path, sense * path.point.du, length)
            if len(path.result) == 1 and path.point.load_factor == 0:
                # The elastic tangent may be far from the first one. This makes sure that λ rises.
                target = Target(target.load_step(path.point))
            try:
                move = path.attempt(target)
            except NoConvergence:
                if length < 1e-4 * scale:
                    memory.update(length=1e-3 * scale, homing=0)
                    return _rescue(path, sense, scale)
                memory["length"] = length / 3
                continue
            excess = self._excess(path, move)
            # Each point that yields kinks the path, so only sharp turns are worth tiny steps.
            if excess > 3 and length > (3e-4 if excess > 8 else 2e-2) * scale:
                memory["length"] = length * max(0.2, 1 / excess)
            elif path.needs_refining(move) and length > 1e-6 * scale:
                memory.update(length=length / 2, homing=2)
            else:
                break
        eventful = move.load_turns or move.end.pivots != move.start.pivots
        memory["homing"] = 0 if eventful else max(memory["homing"] - 1, 0)
        growth = 1.0 if memory["homing"] else np.clip(1 / max(excess, 1e-9), 0.5, 2.0)
        if move.iterations > 8:
            growth = min(growth, 0.8)
        travelled = memory["travelled"] + move.length
        longest = max(0.5 * travelled / self.refinement, min(length, travelled))
        if path.newton.yields:
            turn = norms((move.end.u - move.start.u)[path.system.layout.rotations]).max()
            longest = min(longest, _PLASTIC_TURN * move.length / max(turn * self.refinement, 1e-99))
        if move.slopes[1] < 0 and self.drop:
            fall = 0.25 * self.drop * abs(path.result.peak_load_factor) / self.refinement
            longest = min(longest, max(fall / -move.slopes[1], 1e-3 * travelled))
        if not memory["homing"] and length < 1e-2 * travelled and excess < 8:
            growth = max(growth, 1.5 if move.iterations <= 8 else 1.0)
        memory["length"] = min(max(growth * length, 1e-4 * travelled), longest)
        return move

    def _excess(self, path: Path, move: Move) -> float:
        """The length of ``move`` over the length that would have been right."""
        largest = max(abs(path.result.peak_load_factor), abs(move.end.load_factor))
        # Fibres that rest at yield put a kink at the very start, which no shorter step avoids.
        first = 0 if len(path.result) > 1 else 1
        bend = max(abs(move.load_change - slope * move.length) for slope in move.slopes[first:])
        travel = move.end.u - move.start.u
        cosine = min(
            abs(path.dot(point.du, travel)) / (path.norm(point.du) * move.length)
            for point in (move.start, move.end)[first:]
        )
        turn = np.arccos(min(cosine, 1.0))
        return float(self.refinement * max(np.sqrt(bend / largest / _LOAD_BEND), turn / _TURN))


def _largest_motion(path: Path, u: Array) -> float:
    layout, scaled = path.system.layout, u * np.sqrt(path.metric)
    nodal = norms(scaled[np.vstack([layout.translations, layout.rotations])])
    return float(max(nodal.max(), np.abs(scaled).max()))


def _plane(path: Path, direction: Array, length: float) -> Target:
    normal = path.metric * direction / path.norm(direction)
    return Target(float(normal @ path.point.u) + length, normal)


def _gap(goal: Target, point: Point) -> float:
    return goal.reading(point.u, point.load_factor) - goal.value


def _land(path: Path, move: Move, goal: Target) -> Move:
    """The part of ``move`` that ends on ``goal``; all of it if that cannot be solved."""
    start, change = move.start, move.load_change or 1e-300
    dq, du = (move.end.q - start.q) / change, (move.end.u - start.u) / change
    try:
        return path.attempt(goal, replace(start, dq=dq, du=du, back_u=0 * du))
    except NoConvergence:
        return move


def _rescue(path: Path, sense: float, travelled: float) -> Move:
    """Step over a place at which ever shorter steps fail."""
    with contextlib.suppress(NoConvergence):
        return _round_corner(path, sense, 1e-3 * travelled)
    for share in (1e-3, 1e-2):
        with contextlib.suppress(NoConvergence):
            return path.attempt(_plane(path, sense * path.point.du, share * travelled), damped=True)
    return path.attempt(_plane(path, sense * path.point.du, 1e-6 * travelled))


def _round_corner(path: Path, sense: float, length: float) -> Move:
    """Pass a kink of over 90°, as where a law starts to soften, along the tangent beyond it."""
    point = path.point
    change = sense * 0.1 * length / path.norm(point.du)
    beyond = path.tangent_at(point.q + change * point.dq, point.load_factor + change)
    if (beyond.pivots - point.pivots) % 2:
        sense = -sense
    move = path.attempt(_plane(path, sense * beyond.du, length), beyond)
    slopes = np.copysign(move.slopes[0], change), move.slopes[1]
    return replace(move, slopes=slopes)
