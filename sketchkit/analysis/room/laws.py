"""The exact laws of some numbers that one draw of a sketch gives."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from sketchkit.checks import Array


@dataclass(frozen=True)
class Law:
    name: str
    cdf: Callable[[Array], Array]
    low: float  # from here to `high` is the part worth drawing
    high: float
    middle: tuple[float, float] | None = None  # nine draws in ten fall between these
    is_count: bool = False


def _continuous(
    name: str, cdf: Callable[[Array], Array], quantile: Callable[[float], float], tail: float
) -> Law:
    return Law(name, cdf, quantile(tail), quantile(1 - tail), (quantile(0.05), quantile(0.95)))


def gaussian_length(r: int) -> Law:
    """‖Sy‖₂/‖y‖₂ for a Gaussian S with r rows, and any y that was chosen without seeing S."""
    return _continuous(
        f"the χ law with {r} degrees of freedom, divided by √{r}",
        lambda x: special.gammainc(r / 2, r * np.maximum(x, 0) ** 2 / 2),
        lambda share: math.sqrt(2 * special.gammaincinv(r / 2, share) / r),
        0.001,
    )


def gaussian_plane_distortion(r: int) -> Law:
    """The ℓ₂ distortion of a plane under a Gaussian S with r ≥ 2 rows.

    It is the condition number of an r×2 Gaussian matrix, which exceeds x with probability
    (2x/(1 + x²))^(r−1) (Edelman 1988, Eigenvalues and condition numbers of random matrices).
    """

    def cdf(x: Array) -> Array:
        x = np.maximum(x, 1.0)
        return 1 - (2 / (x + 1 / x)) ** (r - 1)

    def quantile(share: float) -> float:
        t = (1 - share) ** (1 / (r - 1))
        return (1 + math.sqrt(1 - t * t)) / t

    name = f"the condition number of a Gaussian matrix of size {r}×2"
    return Law(name, cdf, 1.0, quantile(0.999 if r > 8 else 0.95))


def stable_sum(a: Array, p: int) -> Law:
    """Σ aᵢXᵢ for standard p-stable Xᵢ: Cauchy at p = 1, and Gaussian of variance 2 at p = 2."""
    norm = float(np.linalg.norm(a, p))
    if p == 1:
        return _continuous(
            "one Cauchy number times the ℓ₁ length",
            lambda x: 0.5 + np.arctan(x / norm) / np.pi,
            lambda share: norm * math.tan(math.pi * (share - 0.5)),
            0.04,
        )
    return _continuous(
        "one Gaussian number, of variance 2, times the ℓ₂ length",
        lambda x: special.ndtr(x / (norm * math.sqrt(2))),
        lambda share: norm * math.sqrt(2) * special.ndtri(share),
        0.001,
    )


def late_arrivals(rows: int, buckets: int) -> Law:
    """How many rows, thrown one by one into uniformly random buckets, find theirs taken.

    That none does is the birthday problem.
    """
    chances = np.zeros(rows + 1)  # of each number of buckets taken
    chances[0] = 1.0
    is_taken = np.minimum(np.arange(rows + 1) / buckets, 1.0)
    with np.errstate(under="ignore"):
        for _ in range(rows):
            chances = chances * is_taken + np.roll(chances * (1 - is_taken), 1)
    below = np.concatenate([[0.0], np.cumsum(chances[::-1])])
    low, high = np.searchsorted(below[1:], [0.001, 0.999]).tolist()
    return Law(
        f"the birthday problem, with {rows:,} people and {buckets:,} days",
        lambda x: below[np.clip(np.floor(x) + 1, 0, rows + 1).astype(int)],
        low,
        max(high, low + 1),
        is_count=True,
    )
