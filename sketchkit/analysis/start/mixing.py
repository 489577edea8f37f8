"""One question put to a tall table, and to short tables that are mixed from its rows."""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from sketchkit.checks import Array
from sketchkit.randomness import Stream, child_seed
from sketchkit.sketches.catalogue import make_sketch

ROWS = 1000
OTHER_DRAWS = 40
_EXAMPLE = 75  # a table on which seed 0's errors are close to the typical ones at every r


@cache
def sales() -> Array:
    """Made-up kilos and prices, at about 2 a kilo, to one decimal."""
    kilos = 2 + 8 * Stream(_EXAMPLE, "sales", "kilos").uniform(ROWS)
    haggling = 4 * (Stream(_EXAMPLE, "sales", "price").uniform((3, ROWS)).sum(axis=0) - 1.5)
    table = np.column_stack([kilos, np.maximum(2 * kilos + haggling, 0.5)]).round(1)
    table.flags.writeable = False
    return table


def slope(table: Array) -> float:
    """Of the least-squares line through the origin, for the second column on the first."""
    return float(np.linalg.lstsq(table[:, :1], table[:, 1])[0][0])


@dataclass(frozen=True)
class Mixed:
    S: Array
    short: Array
    answer: float  # of the tall table
    estimate: float  # of the short one
    others: Array  # the estimates of further draws

    @property
    def error(self) -> float:
        return abs(self.estimate / self.answer - 1)

    @property
    def typical_error(self) -> float:
        return float(np.mean(np.abs(self.others / self.answer - 1)))


@lru_cache(maxsize=64)
def mix(r: int, seed: int) -> Mixed:
    """The sales through a CountSketch of r rows."""
    seeds = [seed, *(child_seed(seed, "other mix", k) for k in range(OTHER_DRAWS))]
    sketches = [make_sketch("countsketch", r=r, n=ROWS, seed=each) for each in seeds]
    shorts = [S @ sales() for S in sketches]
    estimate, *others = map(slope, shorts)
    return Mixed(sketches[0].toarray(), shorts[0], slope(sales()), estimate, np.array(others))
