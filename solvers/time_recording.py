"""Keeps what the user asked for of a time history."""

import dataclasses
from dataclasses import dataclass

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
        nodes = [] if watch is None else node_ids(watch, layout.node_count)
        self._watch_slots = np.flatnonzero(np.isin(layout.node, nodes) & layout.shared)
        self._times = excitation.dt * np.arange(excitation.steps + 1, dtype=float)
        self._ground = excitation.ground(self._times)
        self._watch_values = np.zeros((len(self._times), 3, len(self._watch_slots)))
        self._reached = 0
        self._massless = np.flatnonzero(stepper.mass.matrix.diagonal() == 0)
        self._peaks = np.zeros((2, 3, len(layout)))
        self._recent: list[_Moment] = []
        self._kept: list[tuple[Step, _Moment, Array]] = []
        self._energy: EnergyBalance | None = None

    def add(self, index: int | None) -> None:
        """Take in the stepper's state, which ends time step ``index`` or lies within one."""
        trial, motion = self._stepper.trial, self._stepper.motion
        if self._energy is None:
            self._energy = EnergyBalance(self._stepper.mass, trial, motion)
        else:
            self._energy.add(trial, motion)
        values = np.array([trial.placement.total, motion.velocity, motion.acceleration])
        if len(self._recent) == 3:
            self._settle(self._recent.pop(0))
        self._recent.append(_Moment(motion.time, values, index))
        if len(self._recent) == 3:
            self._difference()
        if index is not None and index % self._every == 0:
            self._keep()
            if index == 0:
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

    def _settle(self, moment: _Moment) -> None:
        """Count a moment whose rates are final."""
        if moment.index is None:
            ground = self._stepper.excitation.ground(np.array([moment.time]))[0]
        else:
            ground = self._ground[moment.index]
            self._watch_values[moment.index] = moment.values[:, self._watch_slots]
            self._reached = moment.index + 1
        both = moment.values, moment.values + ground @ self._stepper.mass.rigid
        np.maximum(self._peaks, np.abs(both), out=self._peaks)

    def _keep(self) -> None:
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
        trial = dataclasses.replace(trial, cell_forces=forces)
        step = self._recorder.step(trial, moment.time, stepper.newton.iterations)
        assert self._energy is not None
        self._recorder.result.steps[:] = [step]
        self._kept.append((step, moment, self._energy.terms))
        stepper.newton.iterations = 0

    def _check_size(self) -> None:
        step = self._kept[0][0]
        each = 7 * step.u.nbytes + sum(v.nbytes for group in step.fields for v in group.values())
        if (size := each * len(self._times) / self._every) > _LARGE_RESULT:
            warn(
                f"The result will take about {size / 1e9:.1f} GB. Keep fewer steps with every=, "
                "fewer fields with record=, and the nodes that matter with watch=."
            )

    def finish(self, completed: bool, reason: str) -> TransientResult:
        """The result, which ends with the last converged state."""
        stepper, base = self._stepper, self._recorder.result
        is_whole = stepper.is_consistent and bool(self._recent)
        if is_whole and self._recent[-1].time != stepper.motion.time:
            self.add(None)
        if is_whole and not (self._kept and self._kept[-1][1] is self._recent[-1]):
            self._keep()
        for moment in self._recent:
            self._settle(moment)
        result = TransientResult(
            **{f.name: getattr(base, f.name) for f in dataclasses.fields(base)}
        )
        result.completed, result.reason = completed, reason
        result.steps = [step for step, _, _ in self._kept]
        result.times = np.array([moment.time for _, moment, _ in self._kept])
        result.velocities = np.array([moment.values[1] for _, moment, _ in self._kept])
        result.accelerations = np.array([moment.values[2] for _, moment, _ in self._kept])
        result.energies = np.array([terms for _, _, terms in self._kept]).reshape(-1, 4)
        result.ground, result.peaks = stepper.excitation.ground(result.times), self._peaks
        result.energy_error = self._energy.error if self._energy else 0.0
        result.watch_slots, reached = self._watch_slots, slice(self._reached)
        result.watch_times, result.watch_ground = self._times[reached], self._ground[reached]
        result.watch_values = self._watch_values[reached]
        if is_whole:
            trial, forces = stepper.trial, stepper.newton.largest_forces
            acting = trial.factors, 0 * trial.factors, 0.0
            result.end_state = end_state(stepper.system, trial.q, *acting, forces)
            result.end_velocity = stepper.motion.v
        return result
