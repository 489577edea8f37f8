import math

import numpy as np
import pytest
from scipy.optimize import linprog

import sketchkit as sk
from sketchkit.analysis.heavy_light.heavy_rows import RULES, ever_heavy, rank_rows
from sketchkit.data.matrices import make_matrix

A = make_matrix("cauchy", n=2000, d=4)
X = np.array([1.0, -2.0, 0.5, 3.0])


def heavy_set(ranking):
    return set(ranking.order[: ranking.paper_count].tolist())


@pytest.mark.parametrize(("rule", "r", "count"), [("top-entries", 64, 16), ("head-tail", 324, 3)])
def test_vector_rules_take_the_largest_entries(rule, r, count):
    largest = np.argsort(np.abs(A @ X))[-count:]
    assert heavy_set(rank_rows(A, X, rule=rule, r=r)) == set(largest.tolist())


@pytest.mark.parametrize("alpha", [1.0, 1.5])
def test_large_entries_are_rows_with_an_entry_over_the_threshold(alpha):
    threshold = (2000 * 16 * math.log(4) / 200) ** (1 / alpha)
    expected = {i for i, row in enumerate(A) if any(abs(entry) >= threshold for entry in row)}
    assert expected
    assert heavy_set(rank_rows(A, X, rule="large-entries", r=200, alpha=alpha)) == expected


def test_leverage_finds_the_spikes_whatever_the_basis_and_direction():
    spiked = make_matrix("spiked", n=500, d=4) @ np.triu(np.ones((4, 4)))
    for x in (X, np.eye(4)[0]):
        ranking = rank_rows(spiked, x, rule="leverage", r=64)
        assert heavy_set(ranking) == {0, 1, 2, 3}
        assert ranking.scores.sum() == pytest.approx(4, rel=1e-4)


@pytest.mark.parametrize("family", ["repeated-row", "cauchy", "spiked", "hard", "gaussian"])
def test_no_direction_gives_a_row_more_than_its_leverage(family):
    matrix = make_matrix(family, n=96, d=8)
    ranking = rank_rows(matrix, np.ones(8), rule="leverage", r=64)
    for place in (0, 1, 6, 20, 95):
        # By duality, the largest |yᵢ|/‖y‖₁ is 1/t for the largest t with Aᵀz = t·aᵢ and |z| ≤ 1.
        system = np.column_stack([matrix.T, -matrix[ranking.order[place]]])
        bounds = [(-1, 1)] * 96 + [(0, None)]
        t = -linprog(-np.eye(97)[-1], A_eq=system, b_eq=np.zeros(8), bounds=bounds).fun
        assert 1 / t <= ranking.scores[place] * (1 + 2e-4)


@pytest.mark.parametrize("rule", RULES)
def test_every_threshold_separates_its_heavy_rows(rule):
    ranking = rank_rows(A, X, rule=rule, r=200)
    for count in (0, 1, 50, ranking.paper_count):
        assert np.sum(ranking.scores >= ranking.threshold(count)) == count


def test_zero_rows_are_never_heavy():
    ranking = rank_rows(np.eye(100, 4), X, rule="top-entries", r=8)
    assert ranking.count(None) == ranking.count(50) == 4


@pytest.mark.parametrize(("x", "message"), [([1, 2], "2 entries"), ([0, 0, 0, 0], "Ax is zero")])
def test_bad_directions_are_refused(x, message):
    with pytest.raises(ValueError, match=message):
        rank_rows(A, x, rule="top-entries", r=8)


@pytest.mark.parametrize("matrix", ["cauchy", "gaussian", "spiked"])
def test_the_rows_that_can_ever_be_heavy_are_counted_exactly_and_obey_the_lemma(matrix):
    A, levels = sk.make_matrix(matrix, n=200, d=4, seed=0), np.array([2, 8, 32, 128])
    best = A @ np.linalg.pinv(A)  # column i is the y = Ax in which row i is largest
    shares = np.diag(best) ** 2 / np.sum(best**2, axis=0)
    counts = ever_heavy(A, levels)
    assert counts.tolist() == [np.sum(shares >= 1 / level) for level in levels]
    assert (counts <= 4 * levels).all()


def test_equal_blocks_meet_the_lemma_exactly():
    assert ever_heavy(np.eye(3).repeat(8, axis=0), np.array([7, 8])).tolist() == [0, 24]
