"""The three places where cases run: this process, local processes, or a given executor."""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Generator
from concurrent import futures
from typing import Any

from fem.errors import InputError
from solvers.sweeps.outcome import Case, Outcome, run, run_packed

Finished = Generator[tuple[str, Outcome], None, None]

_ONE_THREAD = {
    f"{library}_NUM_THREADS": "1"
    for library in ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA", "RAYON")
} | {"VECLIB_MAXIMUM_THREADS": "1"}


def in_this_process(function: Callable[..., Any], cases: dict[str, Case]) -> Finished:
    for key, case in cases.items():
        yield key, run(function, case)


def in_local_processes(
    function: Callable[..., Any], cases: dict[str, Case], workers: int | None
) -> Finished:
    """Each worker is a pool of its own, so that a crash takes one case and no other."""
    import loky

    packed = _packed("The function", function)
    waiting = deque((key, _packed("A case", case)) for key, case in cases.items())
    pools: list[Any] = []
    running: dict[futures.Future[bytes], tuple[str, Any]] = {}

    def start_next(pool: Any = None) -> None:
        if pool is None:
            pool = loky.ProcessPoolExecutor(
                1, env=_ONE_THREAD, initializer=_end_with_parent, initargs=(os.getpid(),)
            )
            pools.append(pool)
        key, case = waiting.popleft()
        running[pool.submit(run_packed, packed, case)] = key, pool

    try:
        for _ in range(min(workers or loky.cpu_count(), len(waiting))):
            start_next()
        while running:
            for future in futures.wait(running, return_when=futures.FIRST_COMPLETED).done:
                key, pool = running.pop(future)
                yield key, _outcome(future)
                if waiting:
                    start_next(None if future.exception() else pool)
    finally:
        busy = [pool for _, pool in running.values()]
        for pool in pools:
            pool.shutdown(kill_workers=pool in busy)


def on_executor(function: Callable[..., Any], cases: dict[str, Case], executor: Any) -> Finished:
    """The executor stays open: it is the caller's."""
    if hasattr(executor, "get_executor"):  # A Dask client, which would reuse equal calls.
        executor = executor.get_executor(pure=False)
    calls: dict[str, tuple[Any, ...]]
    if isinstance(executor, futures.ThreadPoolExecutor):
        calls = {key: (run, function, case) for key, case in cases.items()}
    else:
        packed = _packed("The function", function)
        calls = {key: (run_packed, packed, _packed("A case", case)) for key, case in cases.items()}
    running = {}
    try:
        for key, call in calls.items():
            try:
                running[executor.submit(*call)] = key
            except futures.BrokenExecutor as error:
                yield key, Outcome.failure(error)
        for future in futures.as_completed(running):
            yield running[future], _outcome(future)
    finally:
        for future in running:
            future.cancel()


def _packed(name: str, value: Any) -> bytes:
    import cloudpickle

    try:
        return cloudpickle.dumps(value)
    except Exception as error:
        raise InputError(
            f"{name} cannot be sent to another process ({error}). Open files and the like "
            "inside the function, or pass workers=1 to stay in this process."
        ) from error


def _outcome(future: futures.Future[Any]) -> Outcome:
    import cloudpickle

    try:
        answer = future.result()
        return cloudpickle.loads(answer) if isinstance(answer, bytes) else answer
    except Exception as error:
        return Outcome.failure(error)


def _end_with_parent(parent: int) -> None:
    """A sweep that is killed cannot stop its workers, so they watch it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    # On Windows a launcher may stand between the two, and the parent's id never changes.
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
