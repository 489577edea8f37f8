"""A sketch of one short column, a row at a time, with S open to changes by hand."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sketchkit.checks import Array
from sketchkit.sketches.catalogue import make_sketch

ROWS, BUCKETS = 12, 4
NORMS = {"countsketch": 2, "osnap": 2, "sparse-cauchy": 1, "uniform": 2, "gaussian": 2}


def small_sketch(name: str, seed: int) -> Array:
    """The library's own S, scaled for the norm in `NORMS`."""
    own = {"s": 2} if name == "osnap" else {}
    return make_sketch(name, r=BUCKETS, n=ROWS, p=NORMS[name], seed=seed, **own).toarray()


def edited(S: Array, *, moves: Sequence[int] = (), signs: Sequence[int] = ()) -> Array:
    """S after (row of A, bucket) `moves` and (row of A, ±1) `signs`, flat and counted from 1.

    Each speaks of a column's first non-zero. The rest of the column turns or flips with it.
    """
    changed = S.copy()
    first = np.argmax(S != 0, axis=0)
    for row, sign in dict(zip(signs[::2], signs[1::2], strict=True)).items():
        if S[first[row - 1], row - 1] * sign < 0:
            changed[:, row - 1] *= -1
    for row, bucket in dict(zip(moves[::2], moves[1::2], strict=True)).items():
        changed[:, row - 1] = np.roll(changed[:, row - 1], bucket - 1 - first[row - 1])
    return changed


@dataclass(frozen=True)
class Added:
    terms: Array  # what each row has put in each bucket
    before: float  # the length of the rows added so far
    after: float

    @property
    def sums(self) -> Array:
        return self.terms.sum(axis=1)

    @property
    def kept(self) -> float:
        """after ÷ before. Of a length of 0, nothing can be lost."""
        return self.after / self.before if self.before else 1.0


def add_rows(S: Array, values: Sequence[float], *, rows: int, p: float) -> Added:
    """The buckets once the first `rows` of the column `values` are in."""
    added = np.where(np.arange(len(values)) < rows, values, 0.0)
    terms = S * added
    return Added(terms, float(np.linalg.norm(added, p)), float(np.linalg.norm(S @ added, p)))
