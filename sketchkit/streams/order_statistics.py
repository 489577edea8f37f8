"""Exact order statistics of more numbers than memory holds, by their leading bits."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from sketchkit.checks import Array
from sketchkit.streams.sources import Block, RowSource

MOST_HELD = 1 << 21
_BITS = 16  # settled by each pass
_SIGN = np.uint64(1 << 63)


def order_statistics(
    source: RowSource, values: Callable[[Block], Array], count: int, places: Sequence[int]
) -> Array:
    """sorted(all `count` values)[places], in one pass if they are few, and in four at most."""
    wanted = [(0, place) for place in places]  # leading bits, and the place among those with them
    known = 0
    while count > MOST_HELD and known < 64:
        prefixes = sorted({prefix for prefix, _ in wanted})
        tallies = sum(source.map(partial(_tally, values, known, prefixes)))
        narrowed, count = [], 0
        for prefix, place in wanted:
            tally = np.asarray(tallies)[prefixes.index(prefix)]
            digit = int(np.searchsorted(tally.cumsum(), place, side="right"))
            narrowed.append((prefix << _BITS | digit, place - int(tally[:digit].sum())))
            count = max(count, tally[digit])
        wanted, known = narrowed, known + _BITS
    if known == 64:
        return _numbers(np.array([prefix for prefix, _ in wanted], np.uint64))
    prefixes = sorted({prefix for prefix, _ in wanted})
    parts = zip(*source.map(partial(_with_prefixes, values, known, prefixes)), strict=True)
    held = dict(zip(prefixes, (np.sort(np.concatenate(part)) for part in parts), strict=True))
    return _numbers(np.array([held[prefix][place] for prefix, place in wanted]))


def _keys(numbers: Array) -> Array:
    """Integers in the same order."""
    bits = numbers.view(np.uint64)
    return np.where(bits & _SIGN, ~bits, bits | _SIGN)


def _numbers(keys: Array) -> Array:
    return np.where(keys & _SIGN, keys ^ _SIGN, ~keys).view(np.float64)


def _with_prefixes(
    values: Callable[[Block], Array], known: int, prefixes: Sequence[int], block: Block
) -> list[Array]:
    keys = _keys(values(block))
    return [keys[keys >> np.uint64(64 - known) == p] if known else keys for p in prefixes]


def _tally(
    values: Callable[[Block], Array], known: int, prefixes: Sequence[int], block: Block
) -> Array:
    parts = _with_prefixes(values, known, prefixes, block)
    digits = ((keys >> np.uint64(64 - known - _BITS)).astype(np.uint16) for keys in parts)
    return np.array([np.bincount(digit, minlength=1 << _BITS) for digit in digits])
