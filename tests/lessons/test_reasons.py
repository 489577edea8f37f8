"""The reasons that lessons and the glossary give, computed apart from the outcomes they explain.

Each is a median or mean over seeds 0, 1, …, against a bound at least four standard errors away
(false alarms under 0.1% in all). Where a rival reason is tempting, the test rules that one out.
"""

import numpy as np
import pytest
import scipy.linalg

import sketchkit as sk
from sketchkit.analysis.level_sets.grid import level_grid, weight_classes
from sketchkit.analysis.limits.hard_matrix import column_stretches
from sketchkit.analysis.playground.directions import sketched_plane
from sketchkit.analysis.shared.embeddings import make_embedding
from sketchkit.analysis.streams.independence import trace_decoding
from sketchkit.analysis.uses.words import WordCounters
from sketchkit.data.families import hard_columns
from sketchkit.data.item_streams import make_items
from sketchkit.data.problems import make_response


def regression(family, n, d, seed, outliers=0.15):
    A = np.insert(sk.make_matrix(family, n=n, d=d, seed=seed), 0, 1.0, axis=1)
    return A, make_response(A, outliers=outliers, seed=seed)


@pytest.mark.parametrize(("d", "lost"), [(40, 0.2), (1000, 0.97)])
def test_a_random_direction_survives_because_the_rest_of_it_is_stretched(d, lost):
    S = sk.make_sketch("gaussian", r=32, n=d).toarray()
    X = np.random.default_rng(0).normal(size=(d, 500))
    X /= np.linalg.norm(X, axis=0)
    seen = scipy.linalg.orth(S.T).T @ X
    assert 1 - np.mean(np.sum(seen**2, axis=0)) == pytest.approx(lost, abs=0.02)
    assert np.mean(np.sum((S @ X) ** 2, axis=0)) == pytest.approx(1, abs=0.17)


def test_the_worst_direction_of_countsketch_cancels_spikes_that_share_a_bucket():
    A = sk.make_matrix("spiked", n=1024, d=48)
    S = sk.make_sketch("countsketch", r=192, n=1024)
    x = sk.distortion(A, S @ A, p=2).x_low
    spikes = S.toarray()[:, :48]
    assert np.linalg.norm(spikes @ x) < 0.05 * np.linalg.norm(np.abs(spikes) @ np.abs(x))


def test_the_largest_of_64_cauchy_numbers_is_near_64_and_seldom_cancelled():
    terms = np.random.default_rng(0).standard_cauchy((4000, 64))
    largest = np.abs(terms).max(axis=1)
    assert np.median(largest) == pytest.approx(64, rel=0.2)
    assert np.mean(np.abs(terms.sum(axis=1)) < largest / 2) < 0.25


def test_giants_seldom_meet_each_other_but_always_meet_the_crowd():
    buckets = sk.make_sketch("countsketch", r=2048, n=65536).entries(0, 65536)[0]
    giants, crowd = (np.bincount(part, minlength=2048) for part in np.split(buckets, [256]))
    assert np.sum(giants == 1) > 0.75 * 256
    assert crowd[giants > 0].min() > 0


def test_close_rates_count_the_giants_again_at_every_level():
    classes = weight_classes(sk.make_matrix("two-level", n=65536, d=1)[:, 0])
    sketches = (
        sk.make_sketch("m-sketch", r=2048, n=65536, d=1, branching=2, seed=seed)
        for seed in range(12)
    )
    cells = np.mean([level_grid(classes, S).contributed for S in sketches], axis=0)
    giants = cells[:, cells[0].argmax()]
    assert giants[:6].min() > 0.2  # of their mass of a half


def test_a_coresets_outliers_are_a_minority_by_weight():
    shares = []
    for seed in range(12):
        A, response = regression("gaussian", 1024, 1, seed)
        kept = sk.coreset(A, response.b, r=64, sketch="sparse-cauchy", seed=seed)
        shares.append(np.average(response.is_outlier[kept.rows], weights=kept.weights))
    assert np.mean(shares) == pytest.approx(0.15, abs=0.05)


def test_buckets_spoil_sketch_and_solve_with_outliers_and_cauchy_weights_without():
    def excesses(seed, outliers):
        """From buckets with plain signs, and from Cauchy weights with no buckets."""
        A, response = regression("cauchy", 2048, 16, seed, outliers)
        b, S = response.b, sk.make_sketch("sparse-cauchy", r=256, n=2048, seed=seed).toarray()
        signs, weights = np.sign(S), np.abs(S).sum(axis=0)
        fits = sk.fit(signs @ A, signs @ b), sk.fit(A * weights[:, None], b * weights)
        spoiled = np.mean(np.abs(signs) @ response.is_outlier > 0)
        assert spoiled == pytest.approx(0.7 if outliers else 0, abs=0.11)
        return np.array([np.abs(A @ fit.coef - b).sum() for fit in fits]) / sk.fit(A, b).loss - 1

    buckets, weights = np.median([excesses(seed, 0.15) for seed in range(21)], axis=0)
    assert buckets > 1.5 * weights
    buckets, weights = np.median([excesses(seed, 0) for seed in range(21)], axis=0)
    assert weights > buckets


def test_sparse_cauchy_stretches_any_kind_of_column_and_shrinks_a_sparse_one():
    nonzeros = np.array([column.nonzeros for column in hard_columns(4096, 64)])
    is_medium = np.array([column.kind == "medium" for column in hard_columns(4096, 64)])
    records = (
        column_stretches({"sparse-cauchy": {}}, n=4096, d=64, r=1024, seed=seed)
        for seed in range(100)
    )
    ratios = np.array([record.ratios["sparse-cauchy"] for record in records])
    assert is_medium[ratios.argmax(axis=1)].mean() == pytest.approx(is_medium.mean(), abs=0.18)
    assert np.median(nonzeros[ratios.argmin(axis=1)]) <= 4
    assert ratios[:, 0].min() > 1  # the dense column is never the crushed one


def test_the_sampler_keeps_the_sparsest_columns_and_polls_the_fuller_ones():
    A = sk.make_matrix("hard", n=4096, d=8)
    samplers = (make_embedding("lewis-sampling", A, r=256, p=1, seed=seed) for seed in range(10))
    kept = np.mean([abs(S).sum(axis=0) > 0 for S in samplers], axis=0)
    shares = {np.count_nonzero(column): kept[column != 0].mean() for column in A.T}
    assert min(shares[2], shares[8]) > 0.7
    assert max(shares[512], shares[4096]) < 0.2


def test_repeating_a_stream_leaves_its_estimate_alone():
    items = make_items("zipf", alphabet=256, count=2000, dependence=0.5)
    once, often = (
        trace_decoding(np.tile(items, (times, 1)), alphabet=256, width=63) for times in (1, 30)
    )
    assert often.estimate == pytest.approx(once.estimate)


def test_the_transform_spreads_a_spike_and_the_signs_protect_a_flat_vector():
    H = scipy.linalg.hadamard(256) / 16
    spike, flat = np.eye(256)[5], np.ones(256) / 16
    assert np.abs(H @ spike) == pytest.approx(flat)
    assert np.abs(H @ flat).max() == pytest.approx(1)
    assert np.abs(sk.make_sketch("srht", r=256, n=256) @ flat).max() < 0.35


def test_five_picked_rows_catch_both_spikes_once_in_twelve_draws():
    lows = [sketched_plane("spiked", "pick", r=5, p=2, seed=seed).low for seed in range(600)]
    assert np.mean(np.array(lows) > 1e-9) == pytest.approx(1 / 12, abs=0.046)


def test_sketch_and_solve_has_an_excess_near_d_over_2r():
    A, response = regression("gaussian", 1024, 16, 0, outliers=0)
    b = response.b

    def loss(S):
        return np.linalg.norm(A @ np.linalg.lstsq(S @ A, S @ b)[0] - b)

    losses = [loss(sk.make_sketch("gaussian", r=256, n=1024, seed=seed)) for seed in range(40)]
    assert np.mean(losses) / loss(np.eye(1024)) - 1 == pytest.approx(17 / 512, rel=0.3)


def test_a_fit_to_picked_rows_is_far_off_on_the_heavy_rows_that_it_missed():
    shares = []
    for seed in range(21):
        A, response = regression("cauchy", 1024, 16, seed, outliers=0)
        S = sk.make_sketch("uniform", r=256, n=1024, seed=seed).toarray()
        gap = A @ (np.linalg.lstsq(S @ A, S @ response.b)[0] - np.linalg.lstsq(A, response.b)[0])
        is_heavy = np.sum(np.linalg.qr(A)[0] ** 2, axis=1) > 0.1
        shares.append(np.sum(gap[is_heavy & ~S.any(axis=0)] ** 2) / np.sum(gap**2))
    assert np.median(shares) > 0.8


def test_count_min_adds_about_as_much_to_a_common_word_as_to_a_rare_one():
    extras = [
        [(count := kept.look_up(word)).count_min - count.true for word in ("the", "laptop")]
        for kept in (WordCounters(counters=256, tables=3, seed=seed) for seed in range(40))
    ]
    common, absent = np.median(extras, axis=0)
    assert common == pytest.approx(absent, rel=0.35)
