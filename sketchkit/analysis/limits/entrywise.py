"""Keeping the sum of a matrix's absolute entries (Li, Woodruff and Yasuda 2021, §4)."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sketchkit.analysis.shared.bands import Bands, quartile_bands
from sketchkit.checks import Array, check_integer, check_real
from sketchkit.randomness import Stream, child_seed
from sketchkit.sketches.base import Sketch
from sketchkit.sketches.catalogue import make_sketch

INPUTS = {
    "full": "Cauchy, all columns (μ₁)",
    "narrow": "Cauchy, r columns (μ₂)",
    "gaussian": "Gaussian",
    "identity": "Identity",
}
EXPONENTS = (0.1, 0.125, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5)

_FAILURE_PROBABILITY = 0.5  # the theorem's δ
_BUCKETS_PER_B = 2  # where the proof has a polylogarithmic factor


def entrywise_sketch(*, n: int, d: int, exponent: float, seed: int = 0) -> Sketch:
    """Theorem 4.2's M-sketch for n×d matrices: B = ((d/δ) ln n)^α, with α = `exponent`.

    Level h, from 0 to ⌈log_B n⌉, samples at rate B^−h and hashes into ⌈2B⌉ buckets.
    """
    n, d = check_integer("n", n, 2), check_integer("d", d, 1)
    branching = (d / _FAILURE_PROBABILITY * math.log(n)) ** check_real("exponent", exponent, 0, 1)
    if branching < 2:
        raise ValueError(
            f"The exponent {exponent:g} gives a branching factor of {branching:.2f} at this size, "
            "and it must be at least 2. Raise the exponent or d."
        )
    levels = math.ceil(math.log(n, branching))
    return make_sketch(
        "m-sketch",
        r=(levels + 1) * math.ceil(_BUCKETS_PER_B * branching),
        n=n,
        seed=seed,
        branching=branching,
        levels=levels,
        base_share=1 / (levels + 1),
    )


def narrowed(full: Array, r: int) -> Array:
    """Theorem 4.8's μ₂ from a draw of its μ₁: the first r columns times d/r, and zeros after."""
    d = full.shape[1]
    return np.where(np.arange(d) < r, full * (d / min(r, d)), 0.0)


@dataclass(frozen=True)
class EntrywiseSweep:
    d: int
    exponents: Array
    rows: Array
    sides: int
    ratios: Mapping[str, Array]  # sketched ÷ true sum, by input: draws × exponents
    done: float

    def bands(self, name: str) -> Bands:
        return quartile_bands(self.exponents, self.ratios[name].T)

    @property
    def medians(self) -> Array:
        """Inputs × exponents."""
        return np.array([np.median(ratios, axis=0) for ratios in self.ratios.values()])

    @property
    def upper_shape(self) -> Array:
        """1/α for each side that is sketched."""
        return self.exponents**-self.sides

    @property
    def lower_shape(self) -> Array:
        """Theorem 4.8's ln d / ln r, which is about one side."""
        return math.log(self.d) / np.log(self.rows)


def entrywise_sweep(
    d: int,
    *,
    exponents: Sequence[float] = EXPONENTS,
    two_sided: bool = False,
    all_levels: bool = True,
    draws: int = 20,
    seed: int = 0,
) -> Iterator[EntrywiseSweep]:
    """‖SA‖₁/‖A‖₁, or ‖S₁AS₂ᵀ‖₁/‖A‖₁, for fresh d×d inputs and fresh sketches in each draw.

    Without `all_levels`, S is a plain CountSketch of the same height.
    """
    rows = np.array([entrywise_sketch(n=d, d=d, exponent=alpha).r for alpha in exponents])
    sides = 2 if two_sided else 1

    def sketch(alpha: float, draw: int, side: int) -> Sketch:
        own_seed = child_seed(seed, "entrywise", repr(alpha), draw, side)
        S = entrywise_sketch(n=d, d=d, exponent=alpha, seed=own_seed)
        return S if all_levels else make_sketch("countsketch", r=S.r, n=d, seed=own_seed)

    def sketched_sum(A: Array, sketches: list[Sketch]) -> float:
        for S in sketches:
            A = (S @ A).T
        return float(np.abs(A).sum())

    ratios = dict.fromkeys(INPUTS, np.empty((0, len(exponents))))
    for draw in range(check_integer("draws", draws, 1)):
        inputs = {
            "full": Stream(seed, "entrywise", "cauchy", draw).cauchy((d, d)),
            "gaussian": Stream(seed, "entrywise", "gaussian", draw).normal((d, d)),
            "identity": np.eye(d),
        }
        sums = {name: sketched_sum(A, []) for name, A in inputs.items()}
        found: dict[str, list[float]] = {name: [] for name in INPUTS}
        for alpha, r in zip(exponents, rows, strict=True):
            sketches = [sketch(alpha, draw, side) for side in range(sides)]
            inputs["narrow"] = narrowed(inputs["full"], r)
            sums["narrow"] = sketched_sum(inputs["narrow"], [])
            for name, A in inputs.items():
                found[name].append(sketched_sum(A, sketches) / sums[name])
        ratios = {name: np.vstack([ratios[name], found[name]]) for name in INPUTS}
        yield EntrywiseSweep(d, np.array(exponents), rows, sides, ratios, (draw + 1) / draws)
