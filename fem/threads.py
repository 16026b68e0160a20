"""Shares independent items among threads, in a way that leaves no trace in the results."""

import functools
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import ParamSpec, TypeVar

import numba
from threadpoolctl import ThreadpoolController

# Roughly the floating-point operations that repay waking a thread.
_WORK_PER_THREAD = 500_000
_PIECES_PER_THREAD = 4

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")


def thread_count() -> int:
    """The threads that an analysis may use: all cores, unless NUMBA_NUM_THREADS says fewer."""
    return int(vars(numba.config)["NUMBA_NUM_THREADS"])


@functools.cache
def _pool(process: int, size: int) -> ThreadPoolExecutor:
    """A forked process has none of its parent's threads, so each process has its own pool."""
    return ThreadPoolExecutor(size, thread_name_prefix="thinwall")


@functools.cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


def without_blas_threads(analysis: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Decorator. After each call BLAS's threads spin, and take the cores from the element loops."""

    @functools.wraps(analysis)
    def limited(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Answer:
        with _libraries().limit(limits=1, user_api="blas"):
            return analysis(*arguments, **keywords)

    return limited


def share_out(loop: Callable[..., object], count: int, cost: float, *arguments: object) -> None:
    """Run ``loop(first, last, *arguments)`` over ``count`` items of ``cost`` operations each."""
    worth = int(count * cost / _WORK_PER_THREAD)
    threads = worth if worth < 2 else min(worth, thread_count())
    if threads < 2:
        loop(0, count, *arguments)
        return
    # Several pieces each, since yielding makes some items much slower than others.
    pieces = min(worth, _PIECES_PER_THREAD * threads)
    spans = iter([(count * k // pieces, count * (k + 1) // pieces) for k in range(pieces)])

    def work() -> None:
        for span in spans:
            loop(*span, *arguments)

    jobs = [_pool(os.getpid(), thread_count() - 1).submit(work) for _ in range(threads - 1)]
    try:
        work()
    finally:
        for job in jobs:
            if not job.cancel():
                job.result()
