"""The Hadamard transform of a short vector, one round of butterflies at a time."""

from collections.abc import Sequence

import numpy as np

from sketchkit.checks import Array
from sketchkit.kernels.hadamard import transform
from sketchkit.kernels.lanes import WIDTH
from sketchkit.sketches.catalogue import make_sketch
from sketchkit.sketches.operands import aligned_zeros

ROUNDS = 4
ENTRIES = 2**ROUNDS


def random_signs(seed: int) -> Array:
    """A CountSketch with one bucket is nothing but its signs."""
    return make_sketch("countsketch", r=1, n=ENTRIES, seed=seed).toarray()[0]


def mixed(
    x: Sequence[float], *, rounds: int = ROUNDS, signs: Array | None = None, stack: bool = False
) -> Array:
    """x times `signs`, after `rounds` that each keep its ℓ₂ length. `stack` appends x itself."""
    buffer = aligned_zeros(len(x), WIDTH)
    buffer[:, 0] = x if signs is None else signs * x
    transform(buffer, 2**rounds)
    y = buffer[:, 0] / 2 ** (rounds / 2)
    return np.concatenate([y, x]) if stack else y


def spread(y: Array | Sequence[float]) -> float:
    """(‖y‖₁/‖y‖₂)², which is k for k entries of one size. Zeros are spread over 0 entries."""
    length = np.linalg.norm(y)
    return float((np.linalg.norm(y, 1) / length) ** 2) if length else 0.0
