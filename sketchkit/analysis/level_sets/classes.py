"""The entries of a vector grouped by powers of two, before and after a sketch.

Both groupings are from Li, Woodruff and Yasuda (2021). Definition 3.8 scales y to length 1 and puts
entries in (2^−q, 2^(1−q)] in weight class q. Definition 6.1 leaves y as it is and puts entries in
[2^k, 2^(k+1)) in level set k, with everything under 2 in level set 0.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse

from sketchkit.checks import Array, as_numbers, check_finite, check_name, check_real
from sketchkit.solvers.solution import lp_norm

DEFINITIONS = {"relative": "Share of the length", "absolute": "Size as it stands"}

_NOISE = 1e-13  # an entry under this share of the largest is a zero, spoiled by rounding
_EXTRA_CLASSES = 6  # kept apart below the size 1/n of an even vector's entries


@dataclass(frozen=True)
class Tally:
    """One vector's entries by class. Mass is Σ|entry|ᵖ, as a share of ‖y‖ₚᵖ."""

    counts: Array
    masses: Array
    zeros: int


@dataclass(frozen=True)
class LevelSets:
    """Class j holds the sizes from 2^exponents[j] to twice that; the first also holds all below."""

    definition: str
    exponents: Array
    before: Tally
    after: Tally
    alone: Array  # the mass of S applied to each class of y on its own

    @property
    def heaviest(self) -> int:
        return int(np.argmax(self.before.masses))

    @property
    def most_changed(self) -> int:
        """The class whose mass S changes most, or the heaviest if it changes none."""
        changes = np.abs(self.alone - self.before.masses)
        return int(np.argmax(changes)) if changes.max() > 1e-9 else self.heaviest

    @property
    def numbers(self) -> Array:
        """The paper's q or k for each class."""
        return -self.exponents if self.definition == "relative" else self.exponents


def checked_vector(y: Any) -> Array:
    """A finite float64 vector that is not all zeros, with rounding noise set to zero."""
    y = as_numbers("y", y).astype(np.float64)
    if y.ndim != 1:
        raise ValueError(f"y must be a vector; got shape {y.shape}.")
    check_finite("y", y)
    if not y.any():
        raise ValueError("y is all zeros, so it has no level sets.")
    return _denoised(y)


def _denoised(vector: Array) -> Array:
    return np.where(np.abs(vector) > _NOISE * np.abs(vector).max(), vector, 0.0)


def class_exponents(entries: Array, definition: str = "relative") -> Array:
    """−q or k for each non-zero entry. A power of two that was rounded still counts as one."""
    logs = np.log2(np.abs(entries)).round(9)
    exponents = np.ceil(logs) - 1 if definition == "relative" else np.maximum(np.floor(logs), 0)
    return exponents.astype(np.int64)


def level_sets(y: Any, S: Any, p: float = 1, *, definition: str = "relative") -> LevelSets:
    """The count and mass of each class of y and of Sy, on y's scale.

    The paper has p = 1. For other p, length is ‖y‖ₚ and mass is the sum of p-th powers.
    """
    y, p = checked_vector(y), check_real("p", p, 1, 2)
    is_relative = check_name("definition", definition, DEFINITIONS) == "relative"
    if is_relative:
        y = y / lp_norm(y, p)
    length = lp_norm(y, p)
    sketched = _denoised(S @ y)
    found = [class_exponents(vector[vector != 0], definition) for vector in (y, sketched)]
    both = np.concatenate(found)
    least = int(both.min())
    if is_relative:
        least = max(least, -int(np.log2(len(y)) / p) - _EXTRA_CLASSES)
    exponents = np.arange(least, both.max() + 1)
    before, after = (np.maximum(each - least, 0) for each in found)

    def tally(vector: Array, classes: Array) -> Tally:
        powers = np.abs(vector[vector != 0] / length) ** p
        counts = np.bincount(classes, minlength=len(exponents))
        return Tally(
            counts, np.bincount(classes, powers, len(exponents)), len(vector) - len(powers)
        )

    live = np.flatnonzero(y)
    split = scipy.sparse.csr_array((y[live] / length, (live, before)), (len(y), len(exponents)))
    alone = np.sum(np.abs(S @ split) ** p, axis=0)
    return LevelSets(definition, exponents, tally(y, before), tally(sketched, after), alone)
