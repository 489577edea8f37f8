"""A book's word counts, read back from a few counters by Count-Min and by CountSketch."""

import re
import zlib
from dataclasses import dataclass

import numpy as np

from sketchkit.checks import Array
from sketchkit.data.media import load_word_counts
from sketchkit.sketches.sparse_signs import SparseJl

COMMONEST = 10


@dataclass(frozen=True)
class Count:
    word: str
    true: float
    count_min: float
    count_sketch: float


def first_word(text: str) -> str | None:
    """As the book's words were counted: in lower case, with any inner apostrophe."""
    match = re.search(r"[^\W\d_]+(?:'[^\W\d_]+)?", text.lower().replace("’", "'"))
    return match[0] if match else None


class WordCounters:
    """Both sketches of the book, on the same hash functions.

    The blocks of a sparse JL sketch are CountSketch's tables. Count-Min leaves out the signs.
    """

    def __init__(self, *, counters: int, tables: int, seed: int) -> None:
        self.book = load_word_counts()
        known = len(self.book.words)
        # Words that are not in the book hash to the columns after those that are.
        self.sketch = SparseJl(r=counters, n=known + 2**32, s=tables, seed=seed)
        places, values = self.sketch.slots(0, known)
        self.plain, self.signed = (
            np.bincount(places.ravel(), (signs * self.book.counts).ravel(), counters)
            for signs in (np.ones_like(values), np.sign(values))
        )
        self.count_min, self.count_sketch = self._read(0, known)

    def _read(self, start: int, stop: int) -> tuple[Array, Array]:
        places, values = self.sketch.slots(start, stop)
        unsigned = np.sign(values) * self.signed[places]
        return self.plain[places].min(axis=0), np.median(unsigned, axis=0)

    def look_up(self, word: str) -> Count:
        place = self.book.places.get(word)
        true = 0.0 if place is None else float(self.book.counts[place])
        if place is None:
            place = len(self.book.words) + zlib.crc32(word.encode())
        count_min, count_sketch = self._read(place, place + 1)
        return Count(word, true, float(count_min[0]), float(count_sketch[0]))

    @property
    def commonest(self) -> list[Count]:
        return [self.look_up(word) for word in self.book.words[:COMMONEST]]

    def common_error(self, estimates: Array) -> float:
        """The mean size of the relative error, over the commonest words."""
        return float(np.abs(estimates / self.book.counts - 1)[:COMMONEST].mean())

    def share_too_low(self, estimates: Array) -> float:
        return float(np.mean(estimates < self.book.counts))

    def found(self, estimates: Array) -> int:
        """How many of the commonest words rank as such by estimate. A tie counts against them."""
        bar = np.sort(estimates)[-COMMONEST - 1]
        return int(np.sum(estimates[:COMMONEST] > bar))
