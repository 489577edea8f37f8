"""Runs panels: identical requests once, and long ones in turns, behind the quick ones.

There are no worker threads. Whoever is watching a job takes its next step, so the work stops when
the last watcher changes a setting or leaves.
"""

import logging
import threading
import time
from collections.abc import Generator, Hashable
from contextlib import closing, nullcontext
from importlib import import_module

import numpy as np

from pages.ui.panels import budget
from pages.ui.panels.cache import BoundedCache
from pages.ui.panels.settings import Settings
from pages.ui.panels.spec import Panel, Steps, View
from pages.ui.serving.crowd import door
from pages.ui.serving.turns import Gate, Turns
from sketchkit.kernels.threads import use_threads

FAULT = (
    "This could not be computed, through a fault in sketchkit. Change a setting or draw again; "
    "the details are in the terminal that runs the app."
)

_QUICK_SECONDS = 0.25  # of its own CPU time, after which a job takes turns
_FIGURE_BYTES = 200_000

_log = logging.getLogger("sketchkit")
turns = Turns()
_large_jobs = Gate(places=2)  # bounds memory, however many visitors ask at once


class Job:
    def __init__(self, panel: Panel, settings: Settings) -> None:
        self.view: View | None = None
        self.error: str | None = None
        self.progress = 0.0
        self.is_done = False
        self.is_queued = False
        self.watchers = 0
        self._is_large = budget.is_large(settings)
        self._seconds = 0.0
        self._steps = self._all_steps(panel, settings)
        self._lock = threading.Lock()

    def _all_steps(self, panel: Panel, settings: Settings) -> Steps:
        # Plotly trips over a pandas that another thread has half imported. This waits for it.
        import_module("pandas")
        result = panel.compute(settings)
        yield from [result] if isinstance(result, View) else result

    def _step(self) -> None:
        began = time.thread_time()
        try:
            # In a crowd the other cores are taken, and handing out parts only costs time.
            with use_threads(1) if door.is_crowded else nullcontext():
                step = next(self._steps, None)
        except ValueError as refusal:
            step, self.error = None, str(refusal)
        except Exception:
            _log.exception("A panel failed")
            step, self.error = None, FAULT
        self._seconds += time.thread_time() - began
        if isinstance(step, View):
            self.view = step
        elif step is None:
            self.is_done = True
        else:
            self.progress = min(1.0, max(0.0, float(step)))

    def advance(self) -> Generator[None, None, None]:
        """Take one step, yielding while in a queue so that the watcher can be interrupted."""
        if not self._lock.acquire(timeout=0.05):
            return  # another watcher is taking it
        try:
            if self.is_done:
                return
            self.is_queued = True
            if self._is_large:
                yield from _large_jobs.enter(self)
            is_slow = self._is_large or self._seconds > _QUICK_SECONDS
            with turns.leaving(self):
                yield from turns.wait(self, is_slow=is_slow)
                self.is_queued = False
                self._step()
        finally:
            self._lock.release()

    def release(self) -> None:
        self._steps = iter(())
        _large_jobs.leave(self)

    def size(self) -> int:
        tables = (self.view.data, self.view.table) if self.view else ()
        columns = [column for table in tables if table for column in table.values()]
        return _FIGURE_BYTES + sum(np.size(column) * 8 for column in columns)


class Jobs:
    """The jobs in progress and the latest finished ones."""

    def __init__(self, *, most_finished: int) -> None:
        self._finished: BoundedCache[Job] = BoundedCache(
            most_bytes=100_000_000, most_items=most_finished
        )
        self._running: dict[Hashable, Job] = {}
        self._lock = threading.Lock()

    def watch(self, panel: Panel, settings: Settings) -> Generator[Job, None, None]:
        """The job, again after each step, and last when it is done. Close this to stop watching."""
        key = (panel, settings.key)
        with self._lock:
            job = self._finished.get(key) or self._running.get(key)
            if job is None:
                job = self._running[key] = Job(panel, settings)
            job.watchers += 1
        try:
            while not job.is_done:
                with closing(job.advance()) as waits:
                    yield from (job for _ in waits)
                if not job.is_done:
                    yield job
        finally:
            with self._lock:
                job.watchers -= 1
                if self._running.get(key) is job and (job.is_done or not job.watchers):
                    del self._running[key]
                    job.release()
                    if job.is_done and job.error != FAULT:
                        self._finished.put(key, job, job.size())
        yield job


shared_jobs = Jobs(most_finished=200)
