from itertools import combinations

import numpy as np
import pytest
from scipy.linalg import null_space
from scipy.optimize import linprog

from sketchkit.analysis.regression.planted import angle_between, cloud_near_hyperplane
from sketchkit.regression.hyperplane import l1_distance, l1_hyperplane, pca_hyperplane


def test_distance_is_that_of_a_linear_program():
    rng = np.random.default_rng(0)
    point, normal = rng.normal(size=(2, 4))
    move = linprog(np.ones(8), A_eq=[[*normal, *-normal]], b_eq=[-point @ normal])
    assert l1_distance(point[None], normal) == pytest.approx(move.fun)


@pytest.mark.parametrize("d", [2, 3, 4])
@pytest.mark.parametrize("seed", range(3))
def test_exact_fit_is_the_best_hyperplane_through_any_points(d, seed):
    A = np.random.default_rng(seed).standard_cauchy((14, d))
    normals = (null_space(np.array(rows))[:, 0] for rows in combinations(A, d - 1))
    assert l1_hyperplane(A).loss == pytest.approx(min(l1_distance(A, w) for w in normals))


def test_pca_normal_is_the_least_eigenvector():
    A = np.random.default_rng(0).normal(size=(50, 4))
    assert abs(pca_hyperplane(A).normal @ np.linalg.eigh(A.T @ A)[1][:, 0]) == pytest.approx(1)


@pytest.mark.parametrize("seed", range(5))
def test_a_coreset_finds_the_planted_hyperplane_and_pca_does_not(seed):
    rows = np.random.default_rng(seed).normal(size=(4000, 4))
    points, normal = cloud_near_hyperplane(rows, outliers=0.05, seed=seed)
    sampled, exact = l1_hyperplane(points, r=600, seed=seed), l1_hyperplane(points)
    assert len(sampled.rows) == 600
    assert exact.loss <= sampled.loss < 1.03 * exact.loss
    assert angle_between(sampled.normal, normal) < 10
    assert angle_between(pca_hyperplane(points).normal, normal) > 45


@pytest.mark.parametrize("r", [None, 20])
@pytest.mark.parametrize("mix", [[[1, 0, 2], [0, 1, 3]], [[1, 0, 0], [0, 0, 1]], np.zeros((2, 3))])
def test_points_in_a_hyperplane_have_no_loss(mix, r):
    A = np.random.default_rng(0).normal(size=(60, 2)) @ mix
    found = l1_hyperplane(A, r=r)
    assert found.loss < 1e-9
    assert np.linalg.norm(found.normal) == pytest.approx(1)


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="got 1"):
        l1_hyperplane(np.ones((5, 1)))
    with pytest.raises(ValueError, match="seed"):
        l1_hyperplane(np.eye(3), seed=1)
