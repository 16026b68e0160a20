"""Nonlinear time-history analysis."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

import numpy as np

from fem import AnalysisInterrupted, ConvergenceError, InputError, Model, Result
from fem.arrays import Array, point_text
from fem.errors import warn
from fem.exports import File
from fem.part import Nodes
from fem.recording import Record, end_state_of, restore
from fem.shape import Imperfection, Shape
from fem.system import System
from fem.threads import without_blas_threads
from fem.transient_result import TransientResult
from solvers.excitation import Excitation, Ground, Histories
from solvers.failures import NoConvergence
from solvers.inertia import Damping, Mass, Rayleigh
from solvers.integrators import HHT, Newmark
from solvers.newton import Settings
from solvers.progress import Progress, stop_message
from solvers.time_recording import TimeRecorder
from solvers.time_stepping import Stepper

_PARTS = 1024
"""A time step is halved until it is this many times shorter."""
_ENERGY_LIMIT = 0.05


@without_blas_threads
def transient(
    model: Model,
    ground: Ground = None,
    *,
    length_unit: str | None = None,
    loads: Histories = None,
    dt: float | None = None,
    duration: float | None = None,
    damping: Rayleigh | None = None,
    method: Newmark | HHT | None = None,
    lumped: bool = False,
    start: Result | None = None,
    velocity: Shape | None = None,
    large: bool = True,
    yielding: bool = True,
    record: Record = None,
    every: int = 1,
    watch: Nodes | None = None,
    tolerance: float = 1e-8,
    max_iterations: int = 20,
    progress: bool | None = None,
    checkpoint: File | None = None,
) -> TransientResult:
    """Integrate M·ü + C·u̇ + f(u) = p(t) − M·r·a_ground, with u relative to the ground.

    ``ground`` maps directions to motions, as in ``{"x": record}`` or ``{(1, 1, 0): record}``,
    and needs the model's ``length_unit``. ``loads`` maps cases to their factor: a number, a
    function of time, or (times, factors). With neither of them and no ``start``, all loads
    come on at once. ``dt`` and ``duration`` are by default those of the records.

    ``start`` goes on from the end of an earlier result, whose loads are kept; ``loads`` add to
    them. ``velocity`` adds a first velocity, such as a mode shape. ``method`` is ``Newmark()``
    unless given. A step that does not converge is halved.

    Each ``every``-th step is kept, with the fields named in ``record``. The nodes in ``watch``,
    the peaks of all DOFs and the energy are followed at every step. Other options are those of
    ``static``. If a step cannot be solved, ``ConvergenceError.result`` holds those before it.
    """
    method = Newmark() if method is None else method
    if not isinstance(method, Newmark | HHT):
        raise InputError(f"method must be Newmark(...) or HHT(...), but is {method!r}.")
    settings = Settings(tolerance, max_iterations)
    system = System(model, large=large, yielding=yielding)
    earlier = None if start is None else end_state_of(start)
    excitation = Excitation(system, ground, length_unit, loads, earlier, dt, duration)
    mass = Mass(system, lumped)
    _check_directions(system, mass, excitation)
    dashpots = Damping(system, mass, None).assembled
    stepper = Stepper(system, mass, excitation, method, settings, dashpots)
    recorder = TimeRecorder(stepper, record, every, watch)
    q: Array = np.zeros(system.size)
    v = _first_velocity(system, velocity)
    if start is not None:
        earlier = restore(system, start)
        q, stepper.newton.largest_forces = earlier.q, earlier.largest_forces
        v += start.end_velocity if isinstance(start, TransientResult) else 0.0
    file = None
    if checkpoint is not None:
        from solvers.time_checkpoint import TimeCheckpoint

        timing = excitation.dt, excitation.steps
        options = timing, damping, method, lumped, record, every, watch, settings
        inputs = {"loads": loads, "ground": (ground, length_unit), "start": (earlier, v)}
        file = TimeCheckpoint(checkpoint, stepper, recorder, options=options, **inputs)

    with _keeping_steps(recorder), Progress(progress) as shown:
        stepper.begin(q, v, Damping(system, mass, damping))
        recorder.add(0)
        if file:
            file.resume()
        for index in range(recorder.index + 1, excitation.steps + 1):
            if file:
                file.save_if_due()
            _advance(stepper, recorder, index)
            shown.show(f"time {recorder.time:.6g}, step {index} of {excitation.steps}")
    result = recorder.result(True, f"reached time {recorder.time:.6g}")
    if file:
        file.close(result)
    if result.energy_error > _ENERGY_LIMIT:
        warn(
            f"The energy balance is out by {result.energy_error:.0%}: the method has damped or "
            "fed motion that the time step does not resolve. Use a shorter dt."
        )
    return result


@contextlib.contextmanager
def _keeping_steps(recorder: TimeRecorder) -> Iterator[None]:
    """Hand the converged steps to whatever ends the run."""
    try:
        yield
    except NoConvergence as failure:
        reason = (
            f"stopped at time {recorder.time:.6g}: even in the smallest step, {failure}. The model "
            "may have collapsed; if not, try method=HHT(), some damping, or mass on the DOFs "
            "that have none."
        )
        result = recorder.result(False, reason)
        raise ConvergenceError(stop_message(result), result) from None
    except KeyboardInterrupt:
        result = recorder.result(False, f"was interrupted at time {recorder.time:.6g}.")
        raise AnalysisInterrupted(stop_message(result), result) from None
    except Exception as error:  # Such as one from the user's own load function.
        if recorder.time:
            result = recorder.result(False, f"failed after time {recorder.time:.6g}.")
            vars(error)["result"] = result
            error.add_note(stop_message(result))
        raise


def _advance(stepper: Stepper, recorder: TimeRecorder, index: int) -> None:
    """Solve time step ``index``, in as few parts as will converge."""
    done, size = 0, _PARTS
    while done < _PARTS:
        time = (index - 1 + (done + size) / _PARTS) * stepper.excitation.dt
        try:
            stepper.advance(time)
        except NoConvergence:
            if size > 1:
                size //= 2
                continue
            stepper.advance(time, last_resort=True)
        done += size
        size = done & -done  # The longest part that keeps in step with the halvings.
        recorder.add(index if done == _PARTS else None)


def _check_directions(system: System, mass: Mass, excitation: Excitation) -> None:
    for direction in excitation.directions:
        inertia = mass.matrix @ (direction @ mass.rigid)
        if not (system.constraints.rest.to_unknowns @ inertia).any():
            warn(f"No mass can move along {point_text(direction)}, so that motion does nothing.")


def _first_velocity(system: System, velocity: Shape | None) -> Array:
    if velocity is None:
        return np.zeros(system.size)
    if not isinstance(velocity, Shape):
        raise InputError("velocity must be a shape, such as 100 * modal(model).shapes[0].")
    Imperfection.of(velocity, system.model.coordinates)  # Checks that it suits these nodes.
    values = system.layout.transfer(velocity.values, velocity.layout)
    return values[system.constraints.unknown_slots]
