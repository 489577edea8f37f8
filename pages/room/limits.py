"""What a room refuses. Each limit is above what a hall behind one address brings."""

import time
from collections import Counter

MOST_ROOMS = 2000
MOST_ROOMS_A_DAY = 400  # from one address
MOST_MEMBERS = 2000
MOST_NAME_LETTERS = 40
MOST_REQUEST_BYTES = 2000
MOST_MISSES_A_MINUTE = 1000  # wrong codes and keys from one address
MOST_TABS = 8  # with one key, that are told of changes at once; further ones ask every few seconds
DAYS_KEPT = 14  # after the lecturer last moved the room

DAY = 24 * 3600


class Refusal(ValueError):
    """Its message is for the visitor."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


class Allowance:
    """So many of something for each address, in each stretch of `seconds`."""

    def __init__(self, most: int, seconds: float, message: str) -> None:
        self._most, self._seconds, self._message = most, seconds, message
        self._used: Counter[str] = Counter()
        self._since = time.monotonic()

    def check(self, address: str) -> None:
        if time.monotonic() - self._since > self._seconds:
            self._used, self._since = Counter(), time.monotonic()
        if self._used[address] >= self._most:
            raise Refusal(429, self._message)

    def use(self, address: str) -> None:
        self.check(address)
        self._used[address] += 1
