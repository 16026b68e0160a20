"""Nonlinear static analysis."""

import numpy as np

from fem import AnalysisInterrupted, ConvergenceError, InputError, Model, Result
from fem.recording import Record, Recorder, end_state, end_state_of, restore
from fem.system import Loads, System
from solvers.arc_length import NoEnd
from solvers.controls import Control, LoadControl, Memory
from solvers.newton import Newton, NoConvergence, Settings
from solvers.path import Path
from solvers.progress import Progress
from solvers.stages import held_and_growing, next_stage
from solvers.stiffness import RestStiffness


def static(
    model: Model,
    control: Control | None = None,
    loads: Loads = None,
    *,
    held: Loads = None,
    start: Result | None = None,
    large: bool = True,
    yielding: bool = True,
    record: Record = None,
    tolerance: float = 1e-8,
    max_iterations: int = 20,
    line_search: bool = True,
    progress: bool | None = None,
) -> Result:
    """Trace the equilibrium path as ``control`` scales ``loads``, by Newton-Raphson.

    ``control`` is ``LoadControl()`` unless given. ``held`` cases are applied first, in ten
    steps, and then kept. ``start`` goes on from the end of an earlier result: its loads are
    kept, and if the same ones grow, so does its load factor. By default, ``loads`` are the
    cases that do not act yet.

    ``large=False`` keeps displacements small, and ``yielding=False`` keeps laws elastic.
    ``record`` names the element fields to keep; ``[]`` keeps none. ``tolerance`` is relative
    to the internal forces. ``progress`` is shown on a terminal unless it is False.

    If a step cannot be solved, ``ConvergenceError.result`` holds the steps before it.
    """
    control = LoadControl() if control is None else control
    if not hasattr(control, "follow") or isinstance(control, type):
        raise InputError(
            "control must be LoadControl(...), DisplacementControl(...) or ArcLength(...), "
            f"but is {control!r}."
        )
    settings = Settings(tolerance, max_iterations, line_search)
    system = System(model, large=large, yielding=yielding)
    if held is not None:
        if start is not None:
            raise InputError("Give held or start, not both: all that acts in start is held.")
        loads = dict(zip(model.cases, held_and_growing(system, held, loads)[1], strict=True))
        start = static(
            model, LoadControl(), held, large=large, yielding=yielding, record=record,
            progress=progress, **vars(settings),
        )  # fmt: skip
    return _trace(_path(system, settings, loads, start, record), control, progress)


def _path(
    system: System, settings: Settings, loads: Loads, start: Result | None, record: Record
) -> tuple[Path, np.ndarray, float]:
    """The path, with the unknowns and the load factor at which it begins."""
    if start is None:
        (held, growing), q, factor = held_and_growing(system, None, loads), None, 0.0
    else:
        earlier = end_state_of(start)
        (held, growing, factor), q = next_stage(system, earlier, loads), earlier.q
    stiffness = RestStiffness(system, system.is_symmetric(np.abs(held) + np.abs(growing)))
    newton = Newton(system, stiffness, settings)
    if start is not None:
        newton.largest_forces = restore(system, start).largest_forces
    path = Path(newton, Recorder(system, record), held, growing)
    return path, np.zeros(system.size) if q is None else q, factor


def _trace(
    beginning: tuple[Path, np.ndarray, float], control: Control, wanted: bool | None
) -> Result:
    path, q, factor = beginning
    result = path.result
    result.completed = False
    memory: Memory = {}
    try:
        with Progress(wanted) as progress:
            path.begin(q, factor)
            for words in control.follow(path, memory):
                factor = path.point.load_factor
                progress.show(f"step {len(result) - 1}, load factor {factor:.6g}, {words}")
    except NoConvergence as failure:
        cause = str(failure)
        if not isinstance(failure, NoEnd):
            cause = f"even in the smallest step, {failure}. {control.remedy}"
        if not result.steps:
            cause = f"{failure}. Check the residual stresses."
        result.reason = f"stopped at load factor {factor:.6g}: {cause}"
        raise ConvergenceError(_message(result), result) from None
    except KeyboardInterrupt:
        result.reason = f"was interrupted at load factor {factor:.6g}."
        raise AnalysisInterrupted(_message(result), result) from None
    finally:
        if path.is_consistent:
            point, forces = path.point, path.newton.largest_forces
            acting = path.factors(point.load_factor), path.growing, point.load_factor
            result.end_state = end_state(path.system, point.q, *acting, forces)
    result.completed, result.reason = True, control.outcome(path)
    return result


def _message(result: Result) -> str:
    return f"The analysis {result.reason} The error's .result holds {len(result)} converged steps."
