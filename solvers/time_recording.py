"""Keeps what the user asked for of a time history."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from fem import arrays
from fem.arrays import Array
from fem.errors import warn
from fem.part import Nodes, node_ids
from fem.recording import Record, Recorder, end_state
from fem.result import Step
from fem.transient_result import TransientResult
from solvers.energy import EnergyBalance
from solvers.time_stepping import Stepper

_LARGE_RESULT = 2e9
"""Bytes."""


@dataclass(eq=False)
class _Moment:
    time: float
    values: Array
    """Displacement, velocity and acceleration of the slots."""
    index: int | None
    """The number of its time step; None within a step that was cut."""


class TimeRecorder:
    """Whole steps now and then; watched nodes, peaks and energy at every step."""

    def __init__(self, stepper: Stepper, record: Record, every: int, watch: Nodes | None) -> None:
        system, excitation = stepper.system, stepper.excitation
        self._stepper, self._recorder = stepper, Recorder(system, record)
        self._every, layout = arrays.count("every", every), system.layout
        nodes = np.empty(0) if watch is None else node_ids(watch, layout.node_count)
        self._watch_slots = np.flatnonzero(np.isin(layout.node, nodes) & layout.shared)
        self._times = excitation.dt * np.arange(excitation.steps + 1, dtype=float)
        self._ground = excitation.ground(self._times)
        self._watch_values = np.zeros((len(self._times), 3, len(self._watch_slots)))
        self.index = -1
        """The last whole time step."""
        self._massless = np.flatnonzero(stepper.mass.matrix.diagonal() == 0)
        self._peaks = np.zeros((2, 3, len(layout)))
        self._recent: list[_Moment] = []
        self._kept: list[tuple[Step, _Moment, Array]] = []
        self._energy: EnergyBalance

    @property
    def time(self) -> float:
        """Of the last converged state."""
        return self._recent[-1].time if self._recent else 0.0

    def add(self, index: int | None) -> None:
        """Take in the stepper's state, which ends time step ``index`` or lies within one."""
        trial, motion = self._stepper.trial, self._stepper.motion
        if index == 0:
            self._energy = EnergyBalance(self._stepper.mass, trial, motion)
        else:
            self._energy.add(trial, motion)
        values = np.array([trial.placement.total, motion.velocity, motion.acceleration])
        if len(self._recent) == 3:
            self._settle(self._recent.pop(0), self._peaks)
        self._recent.append(_Moment(motion.time, values, index))
        if len(self._recent) == 3:
            self._difference()
        if index is None:
            return
        self.index = index
        if index % self._every == 0:
            self._kept.append(self._entry())
            self._stepper.newton.iterations = 0
        if index == 0:
            self._recorder.result.steps.append(self._kept[0][0])  # Its field names are checked.
            self._check_size()

    def _difference(self) -> None:
        """Rates of DOFs without mass, from a parabola: Newmark's own zigzag without bound."""
        moments, slots = self._recent, self._massless
        (t0, u0), (t1, u1), (t2, u2) = ((m.time, m.values[0, slots]) for m in moments)
        first = (u1 - u0) / (t1 - t0)
        second = 2 * ((u2 - u1) / (t2 - t1) - first) / (t2 - t0)
        for moment in moments if t0 == 0 else moments[1:]:
            moment.values[1, slots] = first + second * (moment.time - (t0 + t1) / 2)
            moment.values[2, slots] = second

    def _settle(self, moment: _Moment, peaks: Array) -> None:
        """Count a moment whose rates are final."""
        if moment.index is None:
            ground = self._stepper.excitation.ground(np.array([moment.time]))[0]
        else:
            ground = self._ground[moment.index]
            self._watch_values[moment.index] = moment.values[:, self._watch_slots]
        both = moment.values, moment.values + ground @ self._stepper.mass.rigid
        np.maximum(peaks, np.abs(both), out=peaks)

    def _entry(self) -> tuple[Step, _Moment, Array]:
        stepper, moment = self._stepper, self._recent[-1]
        trial, motion = stepper.refreshed(), stepper.motion
        # End forces balance all that acts on a cell, its own inertia too.
        absolute = motion.acceleration + motion.ground @ stepper.mass.rigid
        forces = [*trial.cell_forces]
        for k, group in enumerate(stepper.system.groups):
            own = (stepper.mass.cells[k], absolute), (stepper.damping.cells[k], motion.velocity)
            for matrices, rates in own:
                if matrices is not None:
                    forces[k] = forces[k] + (matrices @ rates[group.slots, None])[..., 0]
        trial = replace(trial, cell_forces=forces)
        step = self._recorder.step(trial, moment.time, stepper.newton.iterations)
        return step, moment, self._energy.terms

    def _check_size(self) -> None:
        step = self._kept[0][0]
        each = 7 * step.u.nbytes + sum(v.nbytes for group in step.fields for v in group.values())
        if (size := each * len(self._times) / self._every) > _LARGE_RESULT:
            warn(
                f"The result will take about {size / 1e9:.1f} GB. Keep fewer steps with every=, "
                "fewer fields with record=, and the nodes that matter with watch=."
            )

    def result(self, completed: bool, reason: str) -> TransientResult:
        """The result so far, which ends with the last converged state."""
        stepper, base, kept = self._stepper, self._recorder.result, self._kept
        is_whole = stepper.is_consistent and bool(self._recent)
        if is_whole and self._recent[-1].time != stepper.motion.time:
            self.add(None)
        if is_whole and not (kept and kept[-1][1] is self._recent[-1]):
            kept = [*kept, self._entry()]
        result = TransientResult(**{f.name: getattr(base, f.name) for f in fields(base)})
        result.completed, result.reason, result.peaks = completed, reason, self._peaks.copy()
        for moment in self._recent:
            self._settle(moment, result.peaks)
        result.steps = [step for step, _, _ in kept]
        result.times = np.array([moment.time for _, moment, _ in kept])
        result.velocities = np.array([moment.values[1] for _, moment, _ in kept])
        result.accelerations = np.array([moment.values[2] for _, moment, _ in kept])
        result.energies = np.array([terms for _, _, terms in kept]).reshape(-1, 4)
        result.ground = stepper.excitation.ground(result.times)
        result.energy_error = self._energy.error if self._recent else 0.0
        result.watch_slots, reached = self._watch_slots, slice(self.index + 1)
        result.watch_times, result.watch_ground = self._times[reached], self._ground[reached]
        result.watch_values = self._watch_values[reached]
        if is_whole:
            trial, forces = stepper.trial, stepper.newton.largest_forces
            acting = trial.factors, 0 * trial.factors, 0.0
            result.end_state = end_state(stepper.system, trial.q, *acting, forces)
            result.end_velocity = stepper.motion.v
        return result

    def state(self) -> dict[str, Any]:
        """What a checkpoint must keep besides the result, in shapes that do not change."""
        padded = [*self._recent, *2 * self._recent[-1:]][:3]
        return {
            "recent": [[m.time, m.values, -1 if m.index is None else m.index] for m in padded],
            "counts": [len(self._recent), len(self._kept), self.index],
            "peaks": self._peaks,
            "energy": self._energy.state(),
        }

    def resume(self, state: dict[str, Any], saved: TransientResult) -> None:
        """Take up a ``state`` and the result so far, once the stepper has."""
        recent, kept, self.index = state["counts"]
        self._recent = [
            _Moment(t, np.array(x), None if k < 0 else k) for t, x, k in state["recent"]
        ]
        self._recent, self._peaks = self._recent[:recent], np.array(state["peaks"])
        self._energy.resume(state["energy"], self._stepper.trial, self._stepper.motion)
        self._watch_values[: self.index + 1] = saved.watch_values
        unsettled, self._kept = {moment.time: moment for moment in self._recent}, []
        for k, step in enumerate(saved.steps[:kept]):
            time, values = saved.times[k], [step.u, saved.velocities[k], saved.accelerations[k]]
            moment = unsettled.get(time) or _Moment(time, np.array(values), None)
            self._kept.append((step, moment, saved.energies[k]))
