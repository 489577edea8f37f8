"""The tail inequalities behind every p-stable embedding, beside simulation."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import erfc, erfcinv

from sketchkit.analysis.heavy_tails.stable_law import stable_tail, tail_constant
from sketchkit.analysis.shared.bands import Bands, quartile_bands
from sketchkit.checks import Array, check_integer, check_real
from sketchkit.randomness import Stream


def _share_above(values: Array, levels: Array) -> Array:
    return 1 - np.searchsorted(np.sort(values), levels, side="right") / len(values)


@lru_cache(maxsize=128)
def ordering_constants(p: float) -> tuple[float, float]:
    """The least α and the greatest β with α|C| ⪰ |X|ᵖ ⪰ βG², to about three digits.

    Meng and Mahoney (2013, Lemma 8) show that they exist and give no values. One law dominates
    another when all its quantiles do, so each constant is an extreme ratio of quantiles.
    """
    x = np.geomspace(0.05, 1e3, 400)
    tail = stable_tail(p, x)
    x, tail = x[tail > 1e-12], tail[tail > 1e-12]
    far_out = tail_constant(p) * math.pi / 2
    alpha = max(float(np.max(x**p * np.tan(math.pi / 2 * tail))), far_out)
    return alpha, float(np.min(x**p / (2 * erfcinv(tail) ** 2)))


@dataclass(frozen=True)
class Ordering:
    """Pr[· > t] for α|C|, |X|ᵖ and βG², exactly, and for |X|ᵖ by simulation."""

    alpha: float
    beta: float
    t: Array
    cauchy: Array
    stable: Array
    gaussian: Array
    simulated: Array
    draws: int

    @property
    def crossing(self) -> float:
        """The most probability by which a curve is out of order."""
        return float(max(0, np.max(self.stable - self.cauchy), np.max(self.gaussian - self.stable)))


def ordering(p: float, *, scaled: bool = True, draws: int = 20_000, seed: int = 0) -> Ordering:
    """Meng and Mahoney's (2013) Lemma 8, with the best constants or, unscaled, with α = β = 1."""
    alpha, beta = ordering_constants(p) if scaled else (1.0, 1.0)
    t = np.geomspace(1e-2, 1e3, 121)
    sample = np.abs(Stream(seed, "ordering").stable(p, check_integer("draws", draws, 1))) ** p
    return Ordering(
        alpha=alpha,
        beta=beta,
        t=t,
        cauchy=stable_tail(1, t / alpha),
        stable=stable_tail(p, t ** (1 / p)),
        gaussian=erfc(np.sqrt(t / (2 * beta))),
        simulated=_share_above(sample, t),
        draws=draws,
    )


def upper_tail_bound(level: Array, terms: int, *, p: float = 1) -> Array:
    """A bound on Pr[Σγᵢ|Xᵢ|ᵖ > level·Σγᵢ] that needs no independence.

    With t = level/α it is (ln(1 + (2mt)²)/(1 − 1/(πt)) + 1)/(πt) at p = 1 (Clarkson et al. 2013,
    Lemma 3), and 2 ln(mt)/t for p > 1 (Meng and Mahoney 2013, Lemma 9, which needs m ≥ 3).
    """
    terms = check_integer("terms", terms, 3)
    t = np.maximum(level / ordering_constants(p)[0], 1)
    if p == 1:
        bound = (np.log1p((2 * terms * t) ** 2) / (1 - 1 / (math.pi * t)) + 1) / (math.pi * t)
    else:
        bound = 2 * np.log(terms * t) / t
    return np.minimum(bound, 1)


def lower_tail_bound(level: Array, weights: Array, *, p: float = 1) -> Array:
    """A bound on Pr[Σγᵢ|Xᵢ|ᵖ ≤ level·Σγᵢ] for independent Xᵢ.

    At p = 1 it is exp(−t²(Σγᵢ)²/(3Σγᵢ²)) with t = 1 − level (Clarkson et al. 2013, Lemma 4). For
    p > 1 it is exp(−t²Σγᵢ/(6 max γᵢ)) with t = 1 − level/β (Meng and Mahoney 2013, Lemma 10).
    """
    if p == 1:
        scale, rate = 1.0, weights.sum() ** 2 / (3 * weights @ weights)
    else:
        scale, rate = ordering_constants(p)[1], weights.sum() / (6 * weights.max())
    return np.exp(-rate * np.maximum(1 - level / scale, 0) ** 2)


@dataclass(frozen=True)
class Tail:
    """One tail of the weighted mean of |Xᵢ|ᵖ: the share of draws past each level, and the bound."""

    level: Array
    simulated: Array
    bound: Array

    @property
    def closest(self) -> float:
        """The largest ratio of simulation to bound, where the bound says anything."""
        return float(np.max(self.simulated / self.bound, where=self.bound < 1, initial=0))


@dataclass(frozen=True)
class Tails:
    lower: Tail
    upper: Tail
    median: float
    draws: int


def tails(
    weights: Array, *, p: float = 1, dependent: bool = False, draws: int = 20_000, seed: int = 0
) -> Tails:
    """Both tails of Σγᵢ|Xᵢ|ᵖ / Σγᵢ. If `dependent`, every Xᵢ is one and the same variable."""
    weights = np.asarray(weights, dtype=float)
    if not (np.all(weights >= 0) and 0 < weights.sum() < math.inf):
        raise ValueError(f"The weights must be finite, at least 0 and not all 0; got {weights}.")
    shape = (check_integer("draws", draws, 1), 1 if dependent else len(weights))
    sizes = np.abs(Stream(seed, "tails").stable(p, shape)) ** p
    means = sizes[:, 0] if dependent else sizes @ (weights / weights.sum())
    low, high = np.linspace(0.02, 2, 100), np.geomspace(1, 1e3, 61)
    return Tails(
        lower=Tail(low, 1 - _share_above(means, low), lower_tail_bound(low, weights, p=p)),
        upper=Tail(high, _share_above(means, high), upper_tail_bound(high, len(weights), p=p)),
        median=float(np.median(means)),
        draws=draws,
    )


@dataclass(frozen=True)
class Growth:
    """Σ|Xᵢ|ᵖ/r against r. Theory makes it `constant`·ln r, plus a term that stays bounded."""

    bands: Bands
    constant: float
    slope: float  # of the medians against ln r, from r = 64 on
    gaussian_mean: float  # E|G|ᵖ for a Gaussian of variance 2: where light tails would settle

    @property
    def leading_term(self) -> Array:
        return self.constant * np.log(self.bands.x)

    @property
    def spread(self) -> Array:
        """Upper quartile over lower: how far one vector's sketched norm is from being certain."""
        return self.bands.upper / self.bands.lower


def growth(most: int, *, p: float = 1, draws: int = 200, seed: int = 0) -> Growth:
    """Σ|Xᵢ|ᵖ grows like r ln r (Wang and Woodruff 2022, Corollary 2.13 and Lemma 2.14).

    The constant is the law's `tail_constant`. So a dense Cauchy sketch is scaled by
    1/((2/π) r ln r), and its norms concentrate only at the rate 1/ln r (their Theorem 3.5).
    """
    r = 2 ** np.arange(1, int(math.log2(check_integer("most", most, 256))) + 1)
    starts = np.concatenate([[0], r[:-1]])
    sums = [
        np.add.reduceat(np.abs(Stream(seed, "growth", draw).stable(p, r[-1])) ** p, starts).cumsum()
        for draw in range(check_integer("draws", draws, 1))
    ]
    bands = quartile_bands(r, (np.array(sums) / r).T)
    slope = np.polyfit(np.log(r[r >= 64]), bands.median[r >= 64], 1)[0]
    gaussian_mean = 2**p * math.gamma((p + 1) / 2) / math.sqrt(math.pi)
    return Growth(bands, tail_constant(p), float(slope), gaussian_mean)


@dataclass(frozen=True)
class Truncation:
    """What raising every |X| below `level` to `level` gains, and what it costs."""

    raised: float  # the exact share of values that are raised
    plain: Bands  # max|X|/min|X| over d values, against d
    truncated: Bands
    size: Array
    plain_law: Array  # Pr[|X| ≤ size]
    truncated_law: Array
    largest_shift: float  # of a simulated sum Σaᵢ Xᵢ with ‖a‖₁ = 1; never above `level`


def truncation(level: float, *, p: float = 1, draws: int = 400, seed: int = 0) -> Truncation:
    """Wang and Woodruff's (2022, §6.2) truncation: small values are raised, large ones stay.

    A sparse p-stable sketch of [I; 0] without collisions has κ = max|X|/min|X| over its d
    multipliers. The minimum is about 1/d, and truncation removes that factor of d.
    """
    level = check_real("level", level, 1e-6)
    d = 2 ** np.arange(1, 11)
    values = Stream(seed, "truncation").stable(p, (check_integer("draws", draws, 1), d[-1]))
    sizes = np.abs(values)
    largest = np.maximum.accumulate(sizes, axis=1)[:, d - 1].T
    least = np.minimum.accumulate(sizes, axis=1)[:, d - 1].T
    shifts = np.copysign(np.maximum(level - sizes[:, :16], 0), values[:, :16]).mean(axis=1)
    size = np.sort([*np.geomspace(1e-3, 1e2, 101), level * (1 - 1e-9), level])
    plain_law = 1 - stable_tail(p, size)
    return Truncation(
        raised=float(1 - stable_tail(p, np.array(level))),
        plain=quartile_bands(d, largest / least),
        truncated=quartile_bands(d, np.maximum(largest, level) / np.maximum(least, level)),
        size=size,
        plain_law=plain_law,
        truncated_law=np.where(size < level, 0, plain_law),
        largest_shift=float(np.abs(shifts).max()),
    )
