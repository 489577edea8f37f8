"""How the server gives up a little of each visitor's speed to get through a crowd."""

import asyncio
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Callback = Callable[[], None]
HandOver = Callable[[object, Callback], None]

_BATCH_SECONDS = 0.004
# How long a thread may keep the GIL. Python's own 5 ms holds up every message to a browser, but
# wastes less on switching.
_QUIET_SWITCH_SECONDS, _CROWDED_SWITCH_SECONDS = 0.0005, 0.005


class Door:
    """Lets a few runs of a page in at a time. One that has stayed `seconds` no longer counts.

    A hundred threads that all want the GIL spend more time on passing it round than on their pages.
    """

    def __init__(self, *, places: int, seconds: float) -> None:
        self._places = places
        self._seconds = seconds
        self._counts_until: dict[object, float] = {}
        self._line = threading.Lock()  # so that only the first in line is ever woken
        self._left = threading.Condition()

    @property
    def is_crowded(self) -> bool:
        """Whether the next run would have to wait. Asked for every message, so it takes no lock."""
        return self._seconds_until_free() > 0

    def _seconds_until_free(self) -> float:
        ends = sorted(self._counts_until.copy().values())
        return ends[-self._places] - time.monotonic() if len(ends) >= self._places else 0.0

    @contextmanager
    def passed(self) -> Iterator[None]:
        who = object()
        with self._line, self._left:
            while (seconds := self._seconds_until_free()) > 0:
                self._left.wait(seconds)
            self._counts_until[who] = time.monotonic() + self._seconds
        try:
            yield
        finally:
            with self._left:
                del self._counts_until[who]
                self._left.notify()


door = Door(places=2, seconds=0.5)


def pace_threads() -> None:
    sys.setswitchinterval(_CROWDED_SWITCH_SECONDS if door.is_crowded else _QUIET_SWITCH_SECONDS)


@contextmanager
def admitted() -> Iterator[None]:
    """Around one run of a page."""
    try:
        with door.passed():
            pace_threads()
            yield
    finally:
        pace_threads()


def in_batches(hand_over: HandOver, *, when: Callable[[], bool]) -> HandOver:
    """`hand_over`, which gives a session's callback to the event loop, with fewer wakings of it.

    A page sends about a hundred messages, and each waking takes the GIL from the page.
    """
    batches: dict[object, list[Callback]] = {}
    lock = threading.Lock()

    def flush(session: object) -> None:
        with lock:  # or a later callback could overtake these
            for callback in batches.pop(session):
                asyncio.get_running_loop().call_soon(callback)

    def flush_later(session: object) -> None:
        asyncio.get_running_loop().call_later(_BATCH_SECONDS, flush, session)

    def batched(session: object, callback: Callback) -> None:
        with lock:
            if session in batches:
                batches[session].append(callback)
                return
            if starts_batch := when():
                batches[session] = [callback]
        hand_over(session, (lambda: flush_later(session)) if starts_batch else callback)

    return batched
