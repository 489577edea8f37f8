"""The error of a Gaussian sketch in ℓ₂, whose law depends only on r and the rank d of A."""

import numpy as np
import scipy.linalg.lapack
import scipy.special

from sketchkit.checks import Array
from sketchkit.randomness import child_seed

_ENTRIES = 60_000  # drawn at each r, which places r to within about 2%


def _distortions(r: int, d: int, seed: int) -> Array:
    """Draws of κ, at a cost that depends on neither n nor r.

    An r × d Gaussian matrix has the singular values of a bidiagonal one with independent χ
    entries (Silverstein 1985; Dumitriu and Edelman 2002).
    """
    generator, draws = np.random.default_rng(child_seed(seed, "gaussian law")), _ENTRIES // (d + 8)
    main = generator.chisquare(np.arange(r, r - d, -1), (draws, d))
    beside = generator.chisquare(np.arange(d - 1, 0, -1), (draws, d - 1))
    off_diagonal = np.sqrt(main[:, :-1] * beside)
    main[:, 1:] += beside
    squares = np.array(
        [scipy.linalg.lapack.dsterf(*bands)[0] for bands in zip(main, off_diagonal, strict=True)]
    )
    return np.sqrt(squares[:, -1] / np.maximum(squares[:, 0], 1e-300))


def gaussian_error(r: int, d: int, *, quantity: str, seed: int = 0) -> float:
    """The κ, or the excess loss, that nine draws in ten stay within."""
    if r < d:
        return np.inf
    if quantity == "regression":  # (loss ÷ best)² − 1 is χ²(d) ÷ χ²(r − d + 1)
        spare = r - d + 1
        return float(np.sqrt(1 + scipy.special.fdtri(d, spare, 0.9) * d / spare) - 1)
    return float(np.quantile(_distortions(r, d, seed), 0.9)) if d > 1 else 1.0
