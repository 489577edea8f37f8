"""Telling the user that a wait is for the compiler."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event


class _Once(event.Listener):
    def __init__(self, announce: Callable[[], object]) -> None:
        self._waiting = [announce]

    def on_start(self, _: Any) -> None:
        try:
            announce = self._waiting.pop()
        except IndexError:
            return
        announce()

    def on_end(self, _: Any) -> None:
        pass


@contextmanager
def on_first_compile(announce: Callable[[], object]) -> Iterator[None]:
    """Call `announce` before the first kernel is compiled inside the block, in any thread.

    A kernel that loads from the cache does not count.
    """
    with event.install_listener("numba:compile", _Once(announce)):
        yield
