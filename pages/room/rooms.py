"""All of a server's rooms, and who may enter one."""

import time

from pages.room import limits
from pages.room.limits import Allowance, Refusal
from pages.room.live import LECTURER, Live
from pages.room.room import Room
from pages.room.store import Store

_NO_ROOM = "There is no room with this code. It may be mistyped, deleted or expired."


class Rooms:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._live: dict[str, Live] = {}
        self._misses = Allowance(
            limits.MOST_MISSES_A_MINUTE,
            60,
            "Too many wrong codes have come from this network. Try again in a minute.",
        )
        self._openings = Allowance(
            limits.MOST_ROOMS_A_DAY,
            limits.DAY,
            f"{limits.MOST_ROOMS_A_DAY} rooms have been opened from this network today.",
        )

    def open(self, address: str) -> tuple[str, str]:
        """A new room's code, and the lecturer's key."""
        self._openings.use(address)
        for code in [code for code, live in self._live.items() if live.room.expires < time.time()]:
            self.delete(code)
        room, key = Room.open(self._store)
        return room.code, key

    def delete(self, code: str) -> None:
        self._store.delete(code)
        live = self._live.pop(code)
        live.is_deleted = True
        live.tell_all()

    def _find(self, code: str) -> Live | None:
        if code not in self._live and (room := Room.find(self._store, code)):
            self._live[code] = Live(room)
        if code in self._live and self._live[code].room.expires < time.time():
            self.delete(code)
        return self._live.get(code)

    def _miss(self, address: str, status: int, message: str) -> Refusal:
        self._misses.use(address)
        return Refusal(status, message)

    def by_code(self, code: str, address: str) -> Live:
        """Past the limit a right code is refused like a wrong one, or guessing would go on."""
        self._misses.check(address)
        if (live := self._find(code)) is None:
            raise self._miss(address, 404, _NO_ROOM)
        return live

    def by_key(self, code: str, key: str, address: str, *, leading: bool) -> tuple[Live, int]:
        """The room, and whose key this is. A good key works however many others have missed."""
        if (live := self._find(code)) is None:
            raise self._miss(address, 404, _NO_ROOM)
        if leading:
            if not live.room.is_led_by(key):
                raise self._miss(address, 403, "Only the browser that opened a room can lead it.")
            return live, LECTURER
        if (member := live.room.member(key)) is None:
            raise self._miss(address, 403, "Join the room first.")
        return live, member
