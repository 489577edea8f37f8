"""The true ℓ₁ distortion of small cases, by brute force and with none of the library's code."""

import itertools

import numpy as np


def largest_ratio(N, D):
    """max ‖Nx‖₁/‖Dx‖₁. It lies at a vertex of the ball ‖Dx‖₁ ≤ 1, where d − 1 rows of D vanish."""
    rows = np.unique(D[D.any(axis=1)], axis=0)
    subsets = rows[list(itertools.combinations(range(len(rows)), D.shape[1] - 1))]
    vertices = np.linalg.qr(subsets.transpose(0, 2, 1), mode="complete")[0][:, :, -1]
    return (np.abs(vertices @ N.T).sum(axis=1) / np.abs(vertices @ D.T).sum(axis=1)).max()


def true_kappa(A, SA):
    return largest_ratio(SA, A) * largest_ratio(A, SA)


def small_case(index, n=36):
    """(A, SA) with d of 3 or 4, cycling through four kinds of matrix and three of sketch."""
    rng = np.random.default_rng(index)
    d, r = 3 + index % 2, 8 + index % 11
    A = (
        rng.normal(size=(n, d)),
        rng.standard_cauchy((n, d)),
        np.eye(n, d) + 0.02 * rng.normal(size=(n, d)),
        np.eye(n, d) + rng.integers(0, 3, (n, d)) * (rng.random((n, d)) < 0.4),  # ties, zero rows
    )[index // 2 % 4]
    while True:
        buckets = np.eye(r)[:, rng.integers(r, size=n)]
        S = (
            rng.standard_cauchy((r, n)),
            buckets * rng.standard_cauchy(n),
            buckets * rng.choice([-1, 1], n),
        )[index % 3]
        if np.linalg.matrix_rank(S @ A) == d:
            return A, S @ A
