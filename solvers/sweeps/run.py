"""``sweep``: which cases there are, which are done already, and where the rest run."""

import contextlib
import inspect
import itertools
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from fem import arrays
from fem.errors import AnalysisInterrupted, InputError, warn
from fem.exports import File
from fem.fingerprint import fingerprint
from solvers.sweeps.log import CaseLog
from solvers.sweeps.outcome import STATUS_COLUMNS, Case, Outcome
from solvers.sweeps.store import Store
from solvers.sweeps.table import Table, describe
from solvers.sweeps.workers import Finished, in_local_processes, in_this_process, on_executor

Cases = Mapping[str, Any] | Iterable[Mapping[str, Any]]


def sweep(
    function: Callable[..., Any],
    cases: Cases,
    *,
    folder: File | None = None,
    workers: int | None = None,
    executor: Any = None,
    progress: bool | None = None,
) -> Table:
    """Call ``function(**case)`` for every case, and give a table of inputs and outputs.

    ``cases`` is a list of dicts, or one dict of lists that stands for all their combinations.
    The function returns a number or a dict of outputs. A case that fails is recorded, and the
    rest go on.

    With a ``folder``, each case is saved as it ends, and is not run again while its inputs
    and the function's code stay the same.

    Cases run in ``workers`` processes of one thread each, by default one a core; ``workers=1``
    stays in this process. Or give a ``concurrent.futures`` executor or a Dask client.

    ``progress`` prints a line for each case: by default on a terminal, and if True in a log too.
    """
    listed = _listed(cases)
    _check_calls(function, listed)
    _check_place(workers, executor)
    store = None if folder is None else Store(folder)
    keys = _keys(function, listed) if store else [str(index) for index in range(len(listed))]
    outcomes = {key: saved for key in keys if store and (saved := store.load(key))}
    pending = {key: case for key, case in zip(keys, listed, strict=True) if key not in outcomes}
    log = CaseLog(len(outcomes), len(pending), progress)
    try:
        with contextlib.closing(_started(function, pending, workers, executor)) as finished:
            for key, outcome in finished:
                outcomes[key] = outcome
                if store:
                    store.save(key, outcome)
                log.report(pending[key], outcome)
    except KeyboardInterrupt:
        so_far = [outcomes.get(key, Outcome(error="Interrupted")) for key in keys]
        raise AnalysisInterrupted(
            f"The sweep was stopped after {len(outcomes)} of {len(set(keys))} cases.",
            Table(listed, so_far),
        ) from None
    table = Table(listed, [outcomes[key] for key in keys])
    _warn_of_trouble(table, listed)
    return table


def _listed(cases: Cases) -> list[Case]:
    listed: list[Any] = []
    if isinstance(cases, Mapping):
        axes = [_axis(values) for values in cases.values()]
        listed = [dict(zip(cases, values, strict=True)) for values in itertools.product(*axes)]
    elif isinstance(cases, Iterable):
        listed = list(cases)
    if not listed or not all(isinstance(case, Mapping) and case for case in listed):
        raise InputError(
            'cases must hold at least one case: a list of dicts, as in [{"t": 8}, {"t": 10}], '
            'or a dict of lists, as in {"t": [8, 10], "b": [200, 300]}.'
        )
    for name in STATUS_COLUMNS:
        if any(name in case for case in listed):
            raise InputError(f"The table has a column {name!r} of its own. Rename that input.")
    return [dict(case) for case in listed]


def _axis(values: Any) -> list[Any]:
    """The values of one input of a grid; a single value is common to all cases."""
    if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
        return [values]
    return values.tolist() if isinstance(values, np.ndarray) and values.ndim == 1 else list(values)


def _check_calls(function: Callable[..., Any], cases: list[Case]) -> None:
    if not callable(function):
        raise InputError(f"sweep needs a function to call, not {function!r}.")
    try:
        signature = inspect.signature(function)
    except ValueError:  # Some built-in functions show none.
        return
    for case in cases:
        try:
            signature.bind(**case)
        except TypeError as error:
            raise InputError(
                f"The case {describe(case)} does not fit the function: {error}. A case's keys "
                f"are its arguments: {', '.join(signature.parameters)}."
            ) from None


def _check_place(workers: int | None, executor: Any) -> None:
    if workers is not None:
        arrays.count("workers", workers)
        if executor is not None:
            raise InputError("Give workers or executor, not both: an executor has its workers.")
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(
            f"executor must be a concurrent.futures executor or a Dask client, not {executor!r}."
        )


def _keys(function: Callable[..., Any], cases: list[Case]) -> list[str]:
    code = fingerprint(function)
    return [
        fingerprint(code, [(name, _with_contents(case[name])) for name in sorted(case)])
        for case in cases
    ]


def _with_contents(value: Any) -> Any:
    """An input that is the path of a file stands for what is in it too."""
    if isinstance(value, str | Path) and os.path.isfile(value):
        return str(value), Path(value).read_bytes()
    return value


def _started(
    function: Callable[..., Any], cases: dict[str, Case], workers: int | None, executor: Any
) -> Finished:
    if executor is not None:
        return on_executor(function, cases, executor)
    if workers == 1:
        return in_this_process(function, cases)
    return in_local_processes(function, cases, workers)


def _warn_of_trouble(table: Table, cases: list[Case]) -> None:
    for column, verb in (("error", "failed"), ("warnings", "warned")):
        hit = [(case, row[column]) for case, row in zip(cases, table, strict=True) if row[column]]
        if hit:
            case, message = hit[0]
            warn(
                f"{len(hit)} of {len(table)} cases {verb}; see the column {column!r}. "
                f"The first is {describe(case)}: {message}"
            )
