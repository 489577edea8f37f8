"""A least-recently-used cache, bounded in bytes, that visitors' threads can share."""

import threading
from collections import OrderedDict
from collections.abc import Hashable
from typing import Generic, TypeVar

Item = TypeVar("Item")


class BoundedCache(Generic[Item]):
    def __init__(self, *, most_bytes: int, most_items: int) -> None:
        self._most_bytes = most_bytes
        self._most_items = most_items
        self._items: OrderedDict[Hashable, tuple[Item, int]] = OrderedDict()
        self._bytes = 0
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Item | None:
        with self._lock:
            if key not in self._items:
                return None
            self._items.move_to_end(key)
            return self._items[key][0]

    def put(self, key: Hashable, item: Item, size: int) -> None:
        with self._lock:
            self._bytes += size - self._items.pop(key, (item, 0))[1]
            self._items[key] = (item, size)
            while len(self._items) > self._most_items or self._bytes > self._most_bytes:
                self._bytes -= self._items.popitem(last=False)[1][1]
