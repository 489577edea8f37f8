import itertools

import numpy as np
import pytest
import scipy.sparse
import scipy.stats
from scipy.spatial.distance import pdist

from sketchkit.analysis.point_sets.distances import (
    Pairs,
    error_terms,
    paper_head_size,
    worst_hard_pair,
)
from sketchkit.analysis.point_sets.sparsity import (
    bound_curves,
    failures_by_peak,
    failures_by_sparsity,
    gaussian_failure_rate,
    search_sparsity,
    sparsity_bounds,
)
from sketchkit.data.point_sets import POINT_SETS, make_points
from sketchkit.sketches.catalogue import make_sketch


def sparse_jl(n, r=16, s=2, seed=0):
    return make_sketch("sparse-jl", r=r, n=n, s=s, seed=seed)


def least_sparsity(pairs, **settings):
    return list(search_sparsity(pairs, **settings))[-1]


def is_plausible(rate, trials, chance):
    """A binomial test with a false-alarm rate of 1e-4."""
    return scipy.stats.binomtest(round(rate * trials), trials, chance).pvalue > 1e-4


@pytest.mark.parametrize("name", POINT_SETS)
def test_ratios_are_of_squared_distances(name):
    points, S = make_points(name, n=60, count=30), sparse_jl(60)
    dense = points.toarray() if scipy.sparse.issparse(points) else points
    expected = pdist((S.toarray() @ dense).T, "sqeuclidean") / pdist(dense.T, "sqeuclidean")
    assert Pairs(points).ratios(S) == pytest.approx(expected)


def test_repeated_points_make_no_pair():
    assert len(Pairs(np.array([[1.0, 1, 0], [2, 2, 5]])).distances) == 2
    with pytest.raises(ValueError, match="All 3 points"):
        Pairs(np.ones((2, 3)))


def test_head_tail_and_cross_terms_add_up():
    pairs, S = Pairs(make_points("words", n=200, count=40)), sparse_jl(200)
    terms = error_terms(pairs, S, head_size=3)
    assert terms.head + terms.tail + terms.cross == pytest.approx(terms.total)
    assert abs(terms.total[0]) == np.abs(pairs.ratios(S) - 1).max()
    assert error_terms(pairs, S, head_size=1).head == pytest.approx(0)
    assert error_terms(pairs, S, head_size=24).head_share == pytest.approx(1)
    assert paper_head_size(count=2**80, n=2**10, epsilon=0.01) == 4


@pytest.mark.parametrize("name", ["gaussian", "sparse-jl"])
def test_the_search_finds_a_real_pair_of_the_hard_set_close_to_the_worst(name):
    S = make_sketch(name, r=16, n=14)
    ratio, x = worst_hard_pair(S, 2)
    assert sorted(x[x != 0]) == [-0.5, -0.5, 0.5, 0.5]
    assert ratio == pytest.approx(np.sum((S @ x) ** 2))
    fours = np.array(list(itertools.permutations(range(14), 4)))
    worst = np.abs(((S.toarray()[:, fours] @ [0.5, 0.5, -0.5, -0.5]) ** 2).sum(axis=0) - 1).max()
    assert 0.8 * worst <= abs(ratio - 1) <= worst + 1e-9


def test_feature_hashing_fails_one_pair_of_basis_vectors_in_r():
    pairs = Pairs(make_points("basis", n=2, count=2))
    *_, failures = failures_by_sparsity(pairs, r=4, epsilon=0.6, draws=300)
    assert is_plausible(failures.pair_rates[0], 300, 1 / 4)
    assert not is_plausible(failures.pair_rates[1], 300, 1 / 4 + 1 / 8)
    assert is_plausible(failures.pair_rates[1], 300, 1 / 8)  # both blocks collide, in one sign


def test_failures_on_two_equal_entries_follow_the_collision_formula():
    *_, failures = failures_by_peak([1, 2], r=16, epsilon=0.3, rounds=4)
    one_block = 1 / 8
    two_blocks = 2 * one_block * (1 - one_block) + one_block**2 / 2
    assert is_plausible(failures.rates[1][0], failures.trials, 1 / 16)
    assert is_plausible(failures.rates[2][0], failures.trials, two_blocks)
    assert not is_plausible(failures.rates[1][0], failures.trials, two_blocks)
    assert is_plausible(failures.rates[2][-1], failures.trials, gaussian_failure_rate(16, 0.3))


def test_bounds_at_round_numbers():
    bounds = sparsity_bounds(count=2.0**64, n=2**8, epsilon=1 / 16)
    assert bounds["kane-nelson"] == 16 * 64
    assert bounds["lower"] == 16 * 16
    assert bounds["upper"] == pytest.approx(16 * (16 + 16 * 2))
    assert bounds["subspace"] == pytest.approx(16 * (16 + 16 * 6 ** (1 / 3)))


def test_spiky_points_need_more_non_zeros_than_flat_ones():
    flat, spiky = (Pairs(make_points(name, n=2048, count=64)) for name in ("gaussian", "basis"))
    assert least_sparsity(flat, r=512, epsilon=0.4) == 1
    # At s ≤ 2 one collision fails, and 2,016 pairs expect about four or more.
    assert 2 < least_sparsity(spiky, r=512, epsilon=0.4) < np.inf
    assert least_sparsity(spiky, r=8, epsilon=0.4) == np.inf


def test_measurements_stand_at_the_size_that_a_set_really_has():
    *_, curves = bound_curves("count", points="basis", count=8, n=64, epsilon=0.5)
    assert curves.measured_x.tolist() == [16, 32, 64, 64, 64, 64, 64]
