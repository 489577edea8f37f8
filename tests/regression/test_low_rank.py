import numpy as np
import pytest
from scipy.optimize import linprog

import sketchkit as sk
from sketchkit.analysis.regression.planted import corrupted_low_rank
from sketchkit.randomness import child_seed
from sketchkit.regression.low_rank import l1_low_rank, polish, sketched_low_rank, svd_low_rank


def test_svd_leaves_the_trailing_eigenvalues():
    A = np.random.default_rng(0).normal(size=(20, 7))
    found = svd_low_rank(A, 3)
    assert np.sum((A - found.matrix) ** 2) == pytest.approx(np.linalg.eigvalsh(A.T @ A)[:4].sum())
    assert found.error == pytest.approx(np.abs(A - found.matrix).sum())


def test_the_closed_form_matches_alternating_least_squares_on_explicit_sketches():
    A = np.random.default_rng(0).normal(size=(40, 30))
    S, R, T1, T2 = (
        sk.make_sketch("cauchy", r=r, n=n, seed=child_seed(0, "low rank", role)).toarray()
        for role, r, n in [("S", 4, 40), ("R", 4, 30), ("T1", 16, 40), ("T2", 16, 30)]
    )
    left, right, target = T1 @ A @ R.T, S @ A @ T2.T, T1 @ A @ T2.T
    Y = np.eye(2, 4)
    for _ in range(500):
        X = np.linalg.pinv(left) @ target @ np.linalg.pinv(Y @ right)
        Y = np.linalg.pinv(left @ X) @ target @ np.linalg.pinv(right)
    expected = A @ R.T @ X @ Y @ S @ A
    assert sketched_low_rank(A, 2, sketch="cauchy", r=4).matrix == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("sketch", ["sparse-cauchy", "cauchy", "ww-countsketch", "fct1"])
def test_a_matrix_of_rank_k_is_recovered_by_the_sketch_alone(sketch):
    rng = np.random.default_rng(1)
    A = rng.normal(size=(80, 3)) @ rng.normal(size=(3, 50))
    assert sketched_low_rank(A, 3, sketch=sketch, r=12).matrix == pytest.approx(A, abs=1e-7)


def test_polish_never_rises_and_ends_on_optimal_columns():
    A = np.random.default_rng(2).standard_cauchy((25, 6))
    path = polish(A, svd_low_rank(A, 2), 3)
    assert np.all(np.diff([step.error for step in path]) <= 0)
    equations = np.hstack([path[1].left, np.eye(25), -np.eye(25)])
    bounds = [(None, None)] * 2 + [(0, None)] * 50
    optima = [linprog([0, 0, *np.ones(50)], A_eq=equations, b_eq=b, bounds=bounds).fun for b in A.T]
    assert path[1].error == pytest.approx(sum(optima), rel=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_gross_outliers_defeat_the_svd_and_not_the_l1_fit(seed):
    data = corrupted_low_rank(96, 64, 3, outliers=0.005, size=100, seed=seed)
    found = l1_low_rank(data.A, 3, seed=seed)
    assert np.linalg.matrix_rank(data.clean) == np.linalg.matrix_rank(found.matrix) == 3
    assert data.damage(found.matrix) < 0.05
    assert data.damage(svd_low_rank(data.A, 3).matrix) > 0.5


@pytest.mark.parametrize("A", [np.zeros((6, 4)), np.ones((6, 4))])
def test_a_matrix_of_lower_rank_than_asked_is_matched(A):
    assert l1_low_rank(A, 2).matrix == pytest.approx(A, abs=1e-6)


def test_bad_sizes_are_named():
    with pytest.raises(ValueError, match=r"k must .* got 5"):
        l1_low_rank(np.eye(4), 5)
    with pytest.raises(ValueError, match=r"r must .* got 1"):
        l1_low_rank(np.eye(4), 2, r=1)
