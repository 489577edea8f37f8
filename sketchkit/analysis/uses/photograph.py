"""A photograph at rank k, by the randomized SVD and by the exact one."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from sketchkit.checks import Array
from sketchkit.data.media import load_photograph
from sketchkit.svd import Svd, randomized_svd


@dataclass(frozen=True, eq=False)
class RankTrial:
    """Errors are in the Frobenius norm, as shares of the photograph's."""

    k: int
    randomized: Svd
    best: Svd
    error: float
    best_error: float
    error_without_iterations: float  # from the same sketch

    @property
    def excess(self) -> float:
        return self.error / self.best_error - 1

    @property
    def stored(self) -> float:
        """The numbers in the two factors, as a share of the pixels."""
        n, d = len(self.best.U), self.best.Vt.shape[1]
        return self.k * (n + d) / (n * d)


def picture(svd: Svd) -> Array:
    return (svd.U * svd.s) @ svd.Vt


@cache
def _exact_svd() -> Svd:
    return Svd(*np.linalg.svd(load_photograph()))


def rank_trial(k: int, *, sketch: str, oversampling: int, iterations: int, seed: int) -> RankTrial:
    A, (U, s, Vt) = load_photograph(), _exact_svd()
    found = {
        q: randomized_svd(
            A, k, sketch=sketch, oversampling=oversampling, power_iterations=q, seed=seed
        )
        for q in {0, iterations}
    }
    size = np.linalg.norm(s)
    errors = {q: float(np.linalg.norm(A - picture(svd)) / size) for q, svd in found.items()}
    best, best_error = Svd(U[:, :k], s[:k], Vt[:k]), float(np.linalg.norm(s[k:]) / size)
    return RankTrial(k, found[iterations], best, errors[iterations], best_error, errors[0])
