"""What drives a time history: ground motions, and factors on the load cases."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from fem import GroundMotion, InputError, arrays
from fem.arrays import Array
from fem.errors import warn
from fem.ground_motion import in_model_units
from fem.result import EndState
from fem.system import System

Ground = Mapping[Any, GroundMotion] | None
"""Motions by direction: "x", "y", "z" or a vector."""
Histories = Mapping[str, Any] | None
"""Factors by load case: a number, a function of time, or (times, factors)."""

_AXES = ("x", "y", "z")
_MOST_STEPS = 10_000_000


class Excitation:
    """The loading over ``steps`` time steps of ``dt``."""

    def __init__(
        self,
        system: System,
        ground: Ground,
        length_unit: str | None,
        loads: Histories,
        earlier: EndState | None,
        dt: float | None,
        duration: float | None,
    ) -> None:
        if ground is not None and not isinstance(ground, Mapping):
            raise InputError('ground gives each motion its direction, as in ground={"x": record}.')
        self._motions = [
            (_direction(key), in_model_units(motion, length_unit))
            for key, motion in (ground or {}).items()
        ]
        self._tables = [
            (motion.dt * np.arange(len(motion) + 1), np.append(motion.values, 0.0))
            for _, motion in self._motions
        ]
        self.held = system.factors(earlier.factors if earlier else [])
        self._ends = [motion.duration for _, motion in self._motions]
        self._histories = [
            (system.factors([case]), self._history(case, given))
            for case, given in _chosen(system, loads, bool(ground), earlier).items()
        ]
        self._prescribes = bool(system.constraints.rest.by_factors.count_nonzero())

        record_step = min((motion.dt for _, motion in self._motions), default=None)
        if dt is None and record_step is None:
            raise InputError("Give the time step dt: about a twentieth of the shortest period.")
        if duration is None and not self._ends:
            raise InputError("Give the duration: no record or table of loads sets one.")
        self.dt = arrays.positive("dt", record_step if dt is None else dt)
        end = arrays.positive("duration", max(self._ends) if duration is None else duration)
        if end / self.dt > _MOST_STEPS:
            raise InputError(f"A duration of {end:g} takes too many steps of dt = {self.dt:g}.")
        self.steps = max(math.ceil(end / self.dt - 1e-9), 1)
        if record_step is not None and self.dt > 1.001 * record_step:
            warn(
                f"dt = {self.dt:g} skips samples of the ground motion, which are {record_step:g} "
                "apart, and so distorts it. Use that step or a fraction of it."
            )

    def _history(self, case: str, given: Any) -> Callable[[float], float]:
        name = f"The factor on {case!r}"
        if callable(given):
            return lambda time: arrays.number(f"{name} at time {time:g}", given(time))
        table = arrays.finite(name, given)
        if not table.ndim:
            return lambda time: float(table)
        if table.ndim != 2 or len(table) != 2 or not table.size or (np.diff(table[0]) <= 0).any():
            raise InputError(
                f"{name} must be a number, a function of time, or (times, factors) with rising "
                "times."
            )
        self._ends.append(float(table[0, -1]))
        return lambda time: float(np.interp(time, table[0], table[1]))

    @property
    def acting(self) -> Array:
        """Nonzero for each case that may act."""
        return np.abs(self.held) + sum(case for case, _ in self._histories)

    @property
    def directions(self) -> list[Array]:
        """Of the ground motions."""
        return [direction for direction, _ in self._motions]

    def factors(self, time: float) -> Array:
        """The factor on each case."""
        return self.held + sum(case * history(time) for case, history in self._histories)

    def factor_rates(self, time: float) -> tuple[Array, Array] | None:
        """The factors' first and second derivatives by differences, if any motion is prescribed."""
        if not (self._prescribes and self._histories):
            return None
        h = self.dt * min(1.0, self.steps / 2)
        middle = min(max(time, h), self.steps * self.dt - h)
        before, at, after = (self.factors(middle + k * h) for k in (-1, 0, 1))
        second = (before - 2 * at + after) / h**2
        return (after - before) / (2 * h) + (time - middle) * second, second

    def acceleration(self, time: float) -> Array:
        """Of the ground, along x, y and z."""
        total = np.zeros(3)
        for (direction, _), table in zip(self._motions, self._tables, strict=True):
            total += direction * np.interp(time, *table)
        return total

    def ground(self, times: Array) -> Array:
        """Its displacement, velocity and acceleration: (times, 3, axes)."""
        total = np.zeros((len(times), 3, 3))
        for direction, motion in self._motions:
            total += motion.at(times).T[:, :, None] * direction
        return total


def _direction(key: Any) -> Array:
    if isinstance(key, str):
        return np.eye(3)[_AXES.index(arrays.one_of("direction", key, _AXES, "Or give a vector."))]
    return arrays.direction("The direction of a ground motion", key)


def _chosen(
    system: System, loads: Histories, shaken: bool, earlier: EndState | None
) -> Mapping[str, Any]:
    if isinstance(loads, Mapping):
        return loads
    if loads is not None:
        raise InputError('loads gives each case its history, as in loads={"wind": function}.')
    if not shaken and earlier is None:
        return dict.fromkeys(system.model.cases, 1.0)
    used = (
        []
        if earlier is None
        else [*earlier.direction, *(k for k, v in earlier.factors.items() if v)]
    )
    if idle := [case for case in system.model.cases if case not in used]:
        warn(
            f"The loads of {', '.join(map(repr, idle))} do not act. Apply them first with "
            "start=static(model), give them a history in loads=, or pass loads={} to leave "
            "them out."
        )
    return {}
