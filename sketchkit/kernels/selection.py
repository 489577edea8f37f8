"""One order statistic. With no branch on the values, it is several times as quick as NumPy's."""

import numpy as np

from sketchkit.checks import Array
from sketchkit.kernels.compile import kernel


@kernel
def select(values: Array, place: int) -> float:
    """What would stand at `place`, were `values` sorted with NaN last.

    It is left there, with nothing larger before it and nothing smaller after.
    """
    low, high, state = 0, values.size, np.uint64(1)
    while high - low > 1:
        state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
        pivot = values[low + np.int64((state >> np.uint64(20)) % np.uint64(high - low))]
        bar, below = (pivot if pivot == pivot else np.inf), low
        for i in range(low, high):
            value = values[np.uint64(i)]
            values[np.uint64(i)], values[np.uint64(below)] = values[np.uint64(below)], value
            below += value < bar
        if place < below:
            high = below
        elif below > low:
            low = below
        else:  # nothing is smaller, so set apart what is equal
            for i in range(low, high):
                value = values[np.uint64(i)]
                values[np.uint64(i)], values[np.uint64(low)] = values[np.uint64(low)], value
                low += value == bar
            if place < low or (low == below and pivot != pivot):
                return bar if place < low else pivot
    return values[place]
