"""Fair queues for the processor. A wait is a generator, so that the visitor can leave mid-queue."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

_POLL_SECONDS = 0.2


class Gate:
    """First come, first served, with a few places inside."""

    def __init__(self, *, places: int) -> None:
        self._places = places
        self._line: list[object] = []
        self._moved = threading.Condition()

    def enter(self, who: object) -> Iterator[None]:
        with self._moved:
            if who not in self._line:
                self._line.append(who)
        while True:
            with self._moved:
                if self._moved.wait_for(lambda: who in self._line[: self._places], _POLL_SECONDS):
                    return
            yield

    def leave(self, who: object) -> None:
        with self._moved:
            if who in self._line:
                self._line.remove(who)
                self._moved.notify_all()

    def wait_until_empty(self, seconds: float) -> None:
        with self._moved:
            self._moved.wait_for(lambda: not self._line, seconds)


class Turns:
    """Quick jobs go first. Slow jobs take one step each, in rotation, and never starve."""

    def __init__(self, *, quick_places: int = 4, patience: float = 0.4) -> None:
        self._quick = Gate(places=quick_places)
        self._slow = Gate(places=1)
        self._patience = patience

    def wait(self, who: object, *, is_slow: bool) -> Iterator[None]:
        if is_slow:
            yield from self._slow.enter(who)
            self._quick.wait_until_empty(self._patience)
        else:
            yield from self._quick.enter(who)

    @contextmanager
    def leaving(self, who: object) -> Iterator[None]:
        try:
            yield
        finally:
            self._quick.leave(who)
            self._slow.leave(who)
