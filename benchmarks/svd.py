"""The randomized SVD against scikit-learn's, each at its defaults.

Run as `python -m benchmarks.svd [--write]`.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse
from sklearn.utils.extmath import randomized_svd as sklearn_svd

from benchmarks.harness import best_times, publish, table, verdict
from sketchkit.data.media import load_photograph
from sketchkit.svd import randomized_svd

generator = np.random.default_rng(0)


def decaying(n: int, d: int) -> Any:
    """Singular values that fall about like 1/√i, which is slow enough to need the iterations."""
    return generator.standard_normal((n, d)) / np.sqrt(np.arange(1, d + 1))


def cases() -> Iterator[tuple[str, Any, int]]:
    yield "The photograph, 512×512", load_photograph(), 20
    yield "The photograph, 512×512", load_photograph(), 100
    yield "Dense 100×60", decaying(100, 60), 5
    square = decaying(3000, 3000)
    yield "Dense 3,000×3,000", square, 10
    yield "Dense 3,000×3,000", square, 200
    yield "Dense 3,000×3,000, float32", square.astype(np.float32), 50
    tall = decaying(50_000, 200)
    yield "Dense 50,000×200", tall, 10
    yield "Dense 200×50,000", np.ascontiguousarray(tall.T), 10
    yield "Dense 3,000×1,000 of rank 5", decaying(3000, 5) @ decaying(1000, 5).T, 20
    sparse = scipy.sparse.random_array((50_000, 10_000), density=1e-3, format="csr", rng=generator)
    yield "CSR 50,000×10,000 at 0.1%", sparse, 20
    sparse = scipy.sparse.random_array((5000, 20_000), density=2e-2, format="csr", rng=generator)
    yield "CSR 5,000×20,000 at 2%", sparse, 20


def relative_error(A: Any, U: Any, s: Any, Vt: Any) -> float:
    """‖A − U s Vt‖ / ‖A‖ in the Frobenius norm, with no dense copy of a sparse A."""
    if not scipy.sparse.issparse(A):
        return float(np.linalg.norm(A - (U.astype(float) * s) @ Vt) / np.linalg.norm(A))
    total = A.data @ A.data
    return float(np.sqrt(1 - (2 * s @ np.sum(U * (A @ Vt.T), axis=0) - s @ s) / total))


def race(work: str, A: Any, k: int) -> tuple[object, ...]:
    rivals = {
        "ours": partial(randomized_svd, A, k),
        "theirs": partial(sklearn_svd, A, k, random_state=0),
    }
    own, peer = best_times(rivals, rounds=7, seconds=4).values()
    our_error, their_error = (relative_error(A, *rival()) for rival in rivals.values())
    is_exact = max(our_error, their_error) < 1e-13
    errors = "both rounding" if is_exact else f"{our_error / their_error:.4f}"
    is_met = own <= peer and (is_exact or our_error <= 1.01 * their_error)
    times = f"{1e3 * own:,.1f}", f"{1e3 * peer:,.1f}", f"{peer / own:.2f}×"
    return work, k, *times, errors, verdict(is_met)


def main() -> None:
    header = "A", "k", "Ours, ms", "scikit-learn, ms", "Speed-up", "Our error ÷ theirs", "Target"
    publish(
        "svd",
        "Best wall time of 3 to 7 turns, each side at its defaults. We run 5 or 3 shifted power "
        "iterations where scikit-learn runs 7 or 4 plain ones. The target is to be no slower, with "
        "a Frobenius error at most 1% larger.\n\n"
        + table(header, [race(*case) for case in cases()]),
    )


if __name__ == "__main__":
    main()
