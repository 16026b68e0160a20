"""Nonlinear time-history analysis."""

from collections.abc import Iterator

import numpy as np

from fem import AnalysisInterrupted, ConvergenceError, InputError, Model, Result
from fem.arrays import Array, point_text
from fem.errors import warn
from fem.part import Nodes
from fem.recording import Record, end_state_of, restore
from fem.shape import Imperfection, Shape
from fem.system import System
from fem.transient_result import TransientResult
from solvers.excitation import Excitation, Ground, Histories
from solvers.inertia import Damping, Mass, Rayleigh
from solvers.integrators import HHT, Newmark
from solvers.newton import NoConvergence, Settings
from solvers.progress import Progress
from solvers.time_recording import TimeRecorder
from solvers.time_stepping import Stepper

_PARTS = 1024
"""A time step is halved until it is this many times shorter."""
_ENERGY_LIMIT = 0.05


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
    for direction in excitation.directions:
        if not (
            system.constraints.rest.to_unknowns @ (mass.matrix @ (direction @ mass.rigid))
        ).any():
            warn(f"No mass can move along {point_text(direction)}, so that motion does nothing.")
    dashpots = Damping(system, mass, None).assembled
    stepper = Stepper(system, mass, excitation, method, settings, dashpots)
    recorder = TimeRecorder(stepper, record, every, watch)
    q, v = np.zeros(system.size), _first_velocity(system, velocity)
    if start is not None:
        earlier = restore(system, start)
        q, stepper.newton.largest_forces = earlier.q, earlier.largest_forces
        v += start.end_velocity if isinstance(start, TransientResult) else 0.0

    time = 0.0
    try:
        with Progress(progress) as shown:
            stepper.begin(q, v, Damping(system, mass, damping))
            recorder.add(0)
            for index in range(1, excitation.steps + 1):
                for is_whole in _advance(stepper, index):
                    time = stepper.motion.time
                    recorder.add(index if is_whole else None)
                shown.show(f"time {time:.6g}, step {index} of {excitation.steps}")
    except NoConvergence as failure:
        cause = f"even in the smallest step, {failure}. The model may have collapsed; if not, try "
        cause += "method=HHT(), some damping, or mass on the DOFs that have none."
        result = recorder.finish(False, f"stopped at time {time:.6g}: {cause}")
        raise ConvergenceError(_message(result), result) from None
    except KeyboardInterrupt:
        result = recorder.finish(False, f"was interrupted at time {time:.6g}.")
        raise AnalysisInterrupted(_message(result), result) from None
    result = recorder.finish(True, f"reached time {time:.6g}")
    if result.energy_error > _ENERGY_LIMIT:
        warn(
            f"The energy balance is out by {result.energy_error:.0%}: the method has damped or "
            "fed motion that the time step does not resolve. Use a shorter dt."
        )
    return result


def _advance(stepper: Stepper, index: int) -> Iterator[bool]:
    """Solve time step ``index``. After each converged part, tell whether it was the last."""
    done, size = 0, _PARTS
    while done < _PARTS:
        try:
            stepper.advance((index - 1 + (done + size) / _PARTS) * stepper.excitation.dt)
        except NoConvergence:
            if size == 1:
                raise
            size //= 2
            continue
        done += size
        size = done & -done  # The longest part that keeps in step with the halvings.
        yield done == _PARTS


def _first_velocity(system: System, velocity: Shape | None) -> Array:
    if velocity is None:
        return np.zeros(system.size)
    if not isinstance(velocity, Shape):
        raise InputError("velocity must be a shape, such as 100 * modal(model).shapes[0].")
    Imperfection.of(velocity, system.model.coordinates)  # Checks that it suits these nodes.
    values = system.layout.transfer(velocity.values, velocity.layout)
    return values[system.constraints.unknown_slots]


def _message(result: Result) -> str:
    return f"The analysis {result.reason} The error's .result holds {len(result)} converged steps."
