"""One small pool that runs serial kernels over a fixed partition of the rows.

Numba's own `parallel=True` aborts the process when two threads enter it under the workqueue layer,
and the app runs each visitor in a thread. Here the partition depends on the problem alone and
results come back in order, so sums have the same bits on any number of cores.
"""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

Part = TypeVar("Part")
Result = TypeVar("Result")

MAX_PARTS = 8
# Handing a part to the pool costs about as much as this many multiply-adds.
_LEAST_WORK_A_PART = 1 << 19

_threads: ContextVar[int | None] = ContextVar("threads", default=None)


def thread_count() -> int:
    """The threads that a call made from here may use."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return _threads.get() or min(cores or 1, MAX_PARTS)


@contextmanager
def use_threads(count: int) -> Iterator[None]:
    """Limit the calls made inside the block to `count` threads."""
    token = _threads.set(count)
    try:
        yield
    finally:
        _threads.reset(token)


def row_parts(
    n: int, work_per_row: float, *, align: int = 1, most: int = MAX_PARTS
) -> list[tuple[int, int]]:
    """Split range(n) into (start, stop) pairs that start on multiples of `align`."""
    count = int(max(1, min(most, n * work_per_row // _LEAST_WORK_A_PART)))
    count = 1 << (count.bit_length() - 1)  # a power of two shares out evenly on 2, 4 or 8 cores
    size = max(1, -(-n // (count * align))) * align
    return [(start, min(start + size, n)) for start in range(0, n, size)] or [(0, 0)]


class _SingleBlas:
    """Holds BLAS to one thread while any caller, in any thread, is inside."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._inside = 0
        self._limit: Any = None

    def __enter__(self) -> None:
        with self._lock:
            if self._inside == 0:
                self._limit = _blas_libraries().limit(limits=1)
            self._inside += 1

    def __exit__(self, *exception: object) -> None:
        with self._lock:
            self._inside -= 1
            if self._inside == 0:
                self._limit.restore_original_limits()


single_blas = _SingleBlas()


@cache
def _blas_libraries() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  (SciPy's own BLAS must be loaded to be found)

    return ThreadpoolController().select(user_api="blas")


@cache
def _pool() -> Executor:
    from concurrent.futures import ThreadPoolExecutor  # fails once the main thread has ended

    return ThreadPoolExecutor(MAX_PARTS, thread_name_prefix="sketchkit")


if hasattr(os, "register_at_fork"):  # a forked child inherits the pool but not its threads
    os.register_at_fork(after_in_child=_pool.cache_clear)


def run_parts(task: Callable[[Part], Result], parts: Sequence[Part]) -> list[Result]:
    """`task(part)` for each part, in order. Calls nested inside a task stay on its thread."""
    if len(parts) == 1:
        return [task(parts[0])]
    results: list[Any] = [None] * len(parts)
    waiting = list(reversed(range(len(parts))))

    def work() -> None:
        with use_threads(1):
            try:
                while True:
                    try:
                        index = waiting.pop()
                    except IndexError:
                        return
                    results[index] = task(parts[index])
            finally:
                waiting.clear()  # after a failure, the other threads stop too

    with single_blas:
        # The caller works too, so a pool that is busy with other visitors cannot hold it up.
        others: list[Future[None]] = []
        with suppress(RuntimeError):  # the main thread has ended, or no thread can be started
            for _ in range(min(thread_count(), len(parts)) - 1):
                others.append(_pool().submit(work))
        try:
            work()
        finally:
            for other in others:
                if not other.cancel():
                    other.result()
    return results
