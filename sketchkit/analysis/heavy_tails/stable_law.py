"""The size of a p-stable variable, |X| with E exp(itX) = exp(−|t|ᵖ), by quadrature.

SciPy's `levy_stable` gives the same numbers one point at a time, too slowly for a live curve.
"""

import math

import numpy as np
from scipy.special import erfc, expit

from sketchkit.checks import Array, check_real

_LOG_W = np.linspace(-20.0, 3.5, 588)
_W_MASS = np.exp(_LOG_W - np.exp(_LOG_W))  # the density of log W, for exponential W
_W_MASS /= _W_MASS.sum()
_LOGITS = np.linspace(-30.0, 30.0, 3001)


def stable_tail(p: float, x: Array) -> Array:
    """Pr[|X| > x] for x > 0 and 1 ≤ p ≤ 2, to three digits or better.

    Chambers, Mallows and Stuck (1976) write |X| = g(θ) W^(1−1/p), with θ uniform on (0, π/2), W
    exponential and g increasing. So g is inverted from a table, and W is averaged out.
    """
    p = check_real("p", p, 1, 2)
    x = np.asarray(x, dtype=float)
    if p == 1:
        return 2 / math.pi * np.arctan(1 / x)
    if p == 2:
        return erfc(x / 2)
    angle = math.pi / 2 * expit(_LOGITS)
    cosine = np.sin(math.pi / 2 * expit(-_LOGITS))  # keeps its digits as θ nears π/2
    log_g = np.log(np.sin(p * angle) / (cosine * np.cos((p - 1) * angle) ** (p - 1)) ** (1 / p))
    needed = np.log(x)[..., None] - (1 - 1 / p) * _LOG_W
    return expit(-np.interp(needed, log_g, _LOGITS)) @ _W_MASS


def stable_median(p: float) -> float:
    """The median of |X|: 1 at p = 1, falling to 0.954 at p = 2."""
    x = np.linspace(1.01, 0.94, 15)
    return 1.0 if p == 1 else float(np.interp(0.5, stable_tail(p, x), x))


def tail_constant(p: float) -> float:
    """c in Pr[|X|ᵖ > t] ~ c/t, which is (2/π) Γ(p) sin(πp/2) (Meng and Mahoney 2013, Lemma 23).

    It is 2/π for the Cauchy law, and 0 for the Gaussian, whose tail is no power.
    """
    return 2 / math.pi * math.gamma(p) * math.sin(math.pi * (2 - check_real("p", p, 1, 2)) / 2)
