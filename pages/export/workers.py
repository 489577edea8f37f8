"""Runs jobs on every core. Processes, since most of a figure's time is spent in Python."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import TypeVar

Result = TypeVar("Result")


def _prepare(lifeline: Connection) -> None:
    """A worker leaves Ctrl+C to its parent, and ends as soon as the parent lets go or dies."""

    def end_with_parent() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()


def _alone(job: Callable[[], Result]) -> Result:
    # Imported late, so that a worker has ignored Ctrl+C before the slow imports begin.
    from sketchkit.kernels.threads import single_blas, use_threads

    with single_blas, use_threads(1):
        return job()


def run_all(
    jobs: Sequence[Callable[[], Result]], workers: int, tick: Callable[[], object]
) -> list[Result]:
    """Each job's result, in order. `tick` is called as each ends."""
    if workers == 1:
        results = []
        for job in jobs:
            results.append(_alone(job))
            tick()
        return results
    context = multiprocessing.get_context("spawn")
    lifeline, held = context.Pipe(duplex=False)
    with lifeline, ProcessPoolExecutor(workers, context, _prepare, (lifeline,)) as pool, held:
        try:
            futures = [pool.submit(_alone, job) for job in jobs]
            for future in as_completed(futures):
                future.result()
                tick()
        except BrokenProcessPool:
            raise OSError("A worker was ended from outside, perhaps for lack of memory.") from None
        pool.shutdown()
        return [future.result() for future in futures]
