"""A digest of a block of numbers that adds up over blocks, however the rows are cut."""

import numpy as np

from sketchkit.checks import Array
from sketchkit.kernels.compile import kernel
from sketchkit.kernels.hashing import word


@kernel
def digest_words(words: Array, first: int) -> np.uint64:
    """The sum of a hash of each word with its place, counted from `first`."""
    total = np.uint64(0)
    for i in range(words.size):
        total += word(words[i], first + i)
    return total
