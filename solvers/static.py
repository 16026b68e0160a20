"""Nonlinear static analysis."""

from typing import Any

import numpy as np

from fem import AnalysisInterrupted, ConvergenceError, InputError, Model, Result
from fem.arrays import Array
from fem.errors import warn
from fem.exports import File
from fem.recording import Record, Recorder, end_state_of, field_list, restore
from fem.system import Loads, System
from fem.threads import without_blas_threads
from solvers.arc_length import NoEnd
from solvers.controls import Control, LoadControl, Memory
from solvers.failures import NoConvergence
from solvers.newton import Newton, Settings
from solvers.path import Path
from solvers.progress import Progress, stop_message
from solvers.resuming import Bookmark, end_state_at
from solvers.stages import held_and_growing, next_stage
from solvers.stiffness import RestStiffness


@without_blas_threads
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
    checkpoint: File | None = None,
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

    ``checkpoint`` is a file that is kept up to date as the analysis runs. The same call goes on
    from it after a kill, and ends exactly as an unbroken run does.

    If a step cannot be solved, ``ConvergenceError.result`` holds the steps before it.
    """
    control = LoadControl() if control is None else control
    if not hasattr(control, "follow") or isinstance(control, type):
        raise InputError(
            "control must be LoadControl(...), DisplacementControl(...) or ArcLength(...), "
            f"but is {control!r}."
        )
    if held is not None and start is not None:
        raise InputError("Give held or start, not both: all that acts in start is held.")
    settings = Settings(tolerance, max_iterations, line_search)
    system = System(model, large=large, yielding=yielding)
    held, loads = _by_name(system, held), _by_name(system, loads)
    record = field_list(record)
    earlier = None if start is None else end_state_of(start)
    inputs = {"loads": (held, loads), "options": (settings, record), "control": control}
    bookmark = Bookmark(checkpoint, system, **inputs, start=earlier)
    if bookmark.saved:
        path = _path(system, settings, record, *bookmark.multipliers, bookmark.saved)
        return _trace(path, None, control, bookmark, progress)

    if held is not None:
        loads = dict(zip(model.cases, held_and_growing(system, held, loads)[1], strict=True))
        start = static(
            model, LoadControl(), held, large=large, yielding=yielding, record=record,
            progress=progress, **vars(settings),
        )  # fmt: skip
        earlier = start.end_state
    if earlier is None:
        (constant, growing), q, factor = held_and_growing(system, None, loads), None, 0.0
    else:
        (constant, growing, factor), q = next_stage(system, earlier, loads), earlier.q
    if loads is None and np.count_nonzero(growing) > 1 and not isinstance(control, LoadControl):
        names = [name for name, weight in zip(model.cases, growing, strict=True) if weight]
        warn(
            f"The load factor scales all of the cases {', '.join(names)} together. To keep one "
            f'constant pass held="{names[0]}"; to scale them all, name them in loads=.'
        )
    path = _path(system, settings, record, constant, growing, start)
    if start is not None and factor and len(start) > 1:
        path.onward = start.steps[-1].u - start.steps[-2].u
    beginning = np.zeros(system.size) if q is None else q, factor
    return _trace(path, beginning, control, bookmark, progress)


def _by_name(system: System, loads: Loads) -> dict[str, Any] | None:
    if loads is None:
        return None
    return dict(zip(system.model.cases, system.factors(loads).tolist(), strict=True))


def _path(
    system: System,
    settings: Settings,
    record: Record,
    held: Array,
    growing: Array,
    start: Result | None,
) -> Path:
    stiffness = RestStiffness(system, system.is_symmetric(np.abs(held) + np.abs(growing)))
    newton = Newton(system, stiffness, settings)
    if start is not None:
        newton.largest_forces = restore(system, start).largest_forces
    return Path(newton, Recorder(system, record), held, growing)


def _trace(
    path: Path,
    beginning: tuple[Array, float] | None,
    control: Control,
    bookmark: Bookmark,
    wanted: bool | None,
) -> Result:
    """Follow ``control`` from the unknowns and load factor of ``beginning``, or the bookmark."""
    result = path.result
    result.completed = False
    memory: Memory = {} if beginning else bookmark.reopen(path)
    if result.completed:
        return result
    factor = beginning[1] if beginning else path.point.load_factor
    try:
        with Progress(wanted) as progress:
            if beginning:
                path.begin(*beginning)
            for words in control.follow(path, memory):
                factor = path.point.load_factor
                bookmark.move(path, memory)
                progress.show(f"step {len(result) - 1}, load factor {factor:.6g}, {words}")
        result.completed, result.reason = True, control.outcome(path)
    except NoConvergence as failure:
        cause = str(failure)
        if not isinstance(failure, NoEnd):
            cause = f"even in the smallest step, {failure}. {control.remedy}"
        if not result.steps:
            cause = f"{failure}. Check the residual stresses."
        result.reason = f"stopped at load factor {factor:.6g}: {cause}"
        raise ConvergenceError(stop_message(result), result) from None
    except KeyboardInterrupt:
        result.reason = f"was interrupted at load factor {factor:.6g}."
        raise AnalysisInterrupted(stop_message(result), result) from None
    finally:
        if path.is_consistent:
            result.end_state = end_state_at(path)
            bookmark.close(path)
    return result
