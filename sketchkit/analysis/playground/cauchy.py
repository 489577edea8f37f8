"""A torch swung at a wall, and weighted sums of the places that it lights."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from sketchkit.checks import Array
from sketchkit.randomness import Stream

SWINGS, TERMS = 1000, 4
_DECIMALS = 4  # all that is sent to a browser


def draws(law: str, seed: int) -> Array:
    """`TERMS` rows of `SWINGS` "cauchy" or "gaussian" numbers, each with a median size of 1."""
    stream, shape = Stream(seed, "torch", law), (TERMS, SWINGS)
    numbers = stream.cauchy(shape) if law == "cauchy" else stream.normal(shape) / ndtri(0.75)
    return np.round(numbers, _DECIMALS)


def distances(swings: int, *, aim: float, seed: int) -> Array:
    """How far along the wall the random swings land, and then one more at `aim` degrees."""
    return np.abs(np.append(draws("cauchy", seed)[0, :swings], math.tan(math.radians(aim))))


def sum_spread(weights: Sequence[float], law: str, *, seed: int) -> float:
    """The median size of `SWINGS` weighted sums: half of them lie within this of 0."""
    return float(np.median(np.abs(np.asarray(weights) @ draws(law, seed))))
