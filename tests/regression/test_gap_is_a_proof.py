"""loss − gap ≤ optimum ≤ loss, on problems made to break it.

Each A is Q·M for a well-scaled Q and an integer M, with no rounding. So however ill conditioned A
is, the optimum is that on Q, where HiGHS or SciPy can find it. For a long run:

    python -m tests.regression.test_gap_is_a_proof FIRST_SEED COUNT
"""

import math
import sys
import warnings
from collections import Counter
from fractions import Fraction
from unittest import mock

import numpy as np
import pytest
from scipy.optimize import linprog, minimize

from sketchkit import fit
from sketchkit.regression import exact
from sketchkit.solvers import frisch_newton, lp_norm, proof, quantile, working_set
from sketchkit.solvers.solution import ConvergenceError
from tests.solvers.references import NOISES, pinball


def mixed_columns(rng, n, d):
    """Integer columns, then each plus a large multiple of the others: conditions up to 10¹³."""
    Q = {
        "light": lambda: rng.integers(-50, 51, (n, d)),
        "heavy": lambda: np.round(4 * rng.standard_cauchy((n, d))).clip(-2000, 2000),
        "ties": lambda: rng.integers(-1, 2, (n, d)),
        "rare groups": lambda: np.eye(d)[np.minimum(rng.geometric(0.9, n), d) - 1],
    }[rng.choice(["light", "heavy", "ties", "rare groups"])]().astype(float)
    Q[:, 0] = 1
    Q[rng.choice(n, d - 1, replace=False), np.arange(1, d)] += 1  # no group is empty
    M = np.eye(d, dtype=np.int64)
    M[0, 1:] = rng.integers(-3, 4, d - 1) * 10 ** rng.choice([0, 0, 3, 6, 9, 11])
    if np.abs(M).max() < 1e7:
        M[1, 2:] = rng.integers(-9, 10, d - 2) * 10 ** rng.choice([0, 2, 4])
    return Q, M


def powers(rng, n, d):
    """Powers of a year or the like, against those of its distance from the middle."""
    d = min(d, 5)
    middle = int(rng.choice([0, 100, 2000]))
    z = rng.integers(-(half := rng.choice([7, 17])), half + 1, n)
    M = [[math.comb(j, i) * middle ** max(j - i, 0) for j in range(d)] for i in range(d)]
    return np.vander(z, d, increasing=True).astype(float), np.array(M)


def make_problem(rng):
    n, d = int(rng.integers(500, 2500)), int(rng.integers(2, 7))
    Q, M = (powers if rng.random() < 0.25 else mixed_columns)(rng, n, d)
    A = Q.astype(np.int64) @ M
    assert np.abs(A).max() < 2**53
    scaled = Q / np.abs(Q).max(axis=0)
    responses = []
    for _ in range(rng.choice([1, 1, 2])):
        noise = NOISES[rng.choice(list(NOISES)[:-1])](rng, n)
        if rng.random() < 0.3:
            noise *= 1 + 30 * np.abs(scaled[:, -1])
        responses.append(Q[:, :3] @ rng.integers(-3, 4, min(3, Q.shape[1])) + noise)
    B = np.column_stack(responses)
    order = np.argsort({0: B[:, 0], 1: Q[:, 1]}.get(rng.integers(4), np.arange(n)), kind="stable")
    units = 2.0 ** rng.choice([0, 0, -40, 30], Q.shape[1])
    return A[order] * units, B[order], Q[order], M * units


def in_plain_basis(M, coef):
    return np.array(
        [float(sum(Fraction(m) * Fraction(x) for m, x in zip(row, coef, strict=True))) for row in M]
    )


def least_found(Q, b, p, tau, near):
    """The loss at a point that another solver found, which is no less than the optimum."""
    U = np.linalg.qr(Q)[0] * np.sqrt(len(b))
    if p == 1:
        tight = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
        lp = linprog(-b, A_eq=U.T, b_eq=0 * U[0], bounds=(tau - 1, tau), options=tight)
        lp = lp if lp.success else linprog(-b, A_eq=U.T, b_eq=0 * U[0], bounds=(tau - 1, tau))
        return pinball(b + U @ lp.eqlin.marginals, tau)

    def loss_and_slope(y):
        r = near - U @ y
        loss = np.linalg.norm(r, p)
        return loss, -(np.sign(r) * np.abs(r / loss) ** (p - 1)) @ U

    return minimize(loss_and_slope, 0 * U[0], jac=True, tol=1e-14).fun


def check(seed):
    """Assert the promise on one problem, and say which path took it."""
    rng = np.random.default_rng(seed)
    A, B, Q, M = make_problem(rng)
    p = rng.choice([1, 1, 1, 1, 1, 1, 1.1, 1.5, 2, 4])
    tau = rng.choice([0.5, 0.5, 0.25, 0.9, 0.02, 0.995, 1e-4]) if p == 1 else None
    in_passes = rng.random() < 0.85
    # Drawn apart, so that a seed's A and B do not depend on it.
    w = np.random.default_rng(seed + 1).lognormal(0, 2, len(A)) if seed % 4 == 0 else None
    in_doubt = working_set.rows_in_doubt if seed % 3 else lambda rank: 4 * rank + 10
    with (  # the paths of large problems
        mock.patch.object(exact, "_LP_ROWS_AT_ONCE", 0 if in_passes else 10**6),
        mock.patch.object(exact, "is_compressible", lambda source: seed % 2),
        mock.patch.object(working_set, "rows_in_doubt", in_doubt),
        mock.patch.object(lp_norm, "_STRAIGHT_ROWS", 1000 if seed % 3 else 0),
    ):
        r = len(A) // rng.choice([4, 8]) if in_passes and p == 1 else None
        try:
            result = fit(A, B, p=p, quantile=tau, r=r, sample_weight=w, seed=seed)
        except ConvergenceError as error:
            result = error
    if w is not None:
        A, B, Q = (X * w[:, None] ** (1 / p) for X in (A, B, Q))
    if isinstance(result, ConvergenceError):
        R = np.linalg.qr(Q, mode="r") @ M / np.linalg.norm(A, axis=0)
        assert np.abs(np.linalg.inv(R)).max() > 1e14, result
        return "refused, beyond a condition of 10¹⁴"
    assert not result.dependent
    Y = np.column_stack([in_plain_basis(M, coef) for coef in result.coef.T])
    R = B - Q @ Y
    loss = pinball(R, tau) if p == 1 else np.linalg.norm(R.ravel(), p)
    least = np.linalg.norm([least_found(Q, b, p, tau, r) for b, r in zip(B.T, R.T, strict=True)], p)
    own_rounding = 4e-16 * np.linalg.norm((np.abs(B) + np.abs(Q) @ np.abs(Y)).ravel(), p)
    assert abs(result.loss - loss) <= 1e-11 * loss + own_rounding, "the loss is not that of coef"
    assert result.loss - result.gap <= least + own_rounding, "the bound is false"
    # No solver can beat the spacing of the floats that hold the coefficients.
    spacing = 4e-16 * np.linalg.norm((np.abs(A) @ np.abs(result.coef)).ravel(), p)
    assert result.gap <= 1e-8 * loss + spacing, "the optimum was missed"
    return "folded" if result.rows_used < len(A) else "whole" if p == 1 else f"p = {p:g}"


def test_the_optimum_lies_within_the_gap():
    paths = Counter(map(check, [*range(120), 1859]))
    assert paths["folded"] >= 40 and len(paths) >= 6


def test_a_solver_that_stops_early_and_claims_the_optimum_is_caught(monkeypatch):
    monkeypatch.setattr(proof.Evidence, "pinball_bound", lambda *arguments: math.inf)
    monkeypatch.setattr(frisch_newton, "_MOST_STEPS", 4)
    monkeypatch.setattr(quantile.Problem, "_snap", lambda self, attempt: attempt)
    monkeypatch.setattr(
        exact, "_through_sketches", lambda job, targets: ([None] * len(targets), ())
    )
    with pytest.raises(AssertionError, match="the bound is false"):
        list(map(check, range(120)))


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    tally = Counter()
    warnings.simplefilter("error", RuntimeWarning)
    for seed in range(first, first + count):
        try:
            tally[check(seed)] += 1
        except (AssertionError, RuntimeWarning, ValueError) as error:
            tally["FAILED"] += 1
            print(seed, repr(error), flush=True)
    print(dict(tally))
