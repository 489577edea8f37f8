import math
from functools import partial
from itertools import combinations, product

import numpy as np
import pytest
import scipy.stats

import sketchkit as sk
from sketchkit.analysis.heavy_light.collisions import (
    birthday_rates,
    collision_rates,
    fill_buckets,
    place_rows,
    read_back,
)
from sketchkit.sketches.catalogue import SKETCHES, make_sketch

HASHED = [name for name, family in SKETCHES.items() if family.info.is_hashed]
ROWS = np.random.default_rng(0).permutation(150)[:40]
Y = np.random.default_rng(1).standard_cauchy(150)


def first_part_matrix(S):
    return S.toarray()[next(iter(S.parts.values()))]


@pytest.mark.parametrize("name", HASHED)
def test_placement_matches_the_explicit_matrix(name):
    S = make_sketch(name, r=48, n=150, d=3)
    placement = place_rows(S, ROWS)
    for count in (0, 1, 2, 5, 13, 40):
        hits = first_part_matrix(S)[:, ROWS[:count]] != 0
        np.testing.assert_array_equal(placement.loads(count), hits.sum(axis=1))
        assert placement.colliding(count) == hits[hits.sum(axis=1) > 1].any(axis=0).sum()
        assert placement.missed(count) == np.sum(~hits.any(axis=0))


def test_rows_far_apart_are_found_in_a_tall_sketch():
    S = make_sketch("osnap", r=64, n=300_000)
    rows = np.array([299_999, 3, 70_000])
    expected = np.concatenate([S.entries(row, row + 1)[0] for row in rows.tolist()])
    np.testing.assert_array_equal(place_rows(S, rows).bucket, expected)


def test_the_classic_birthday_numbers():
    some, given = birthday_rates(make_sketch("countsketch", r=365, n=999), [0, 1, 23, 366, 900])
    assert some == pytest.approx([0, 0, 0.507297, 1, 1], abs=1e-6)
    assert given[2] == pytest.approx(1 - (364 / 365) ** 22)


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("osnap", list(combinations(range(7), 2))),
        ("sparse-jl", list(product(range(3), range(3, 7)))),
    ],
)
def test_birthday_rates_match_enumeration_with_two_non_zeros(name, columns):
    triples = list(product(columns, repeat=3))
    some = np.mean([len({*a, *b, *c}) < 6 for a, b, c in triples])
    given = np.mean([bool({*a} & {*b, *c}) for a, b, c in triples])
    rates = birthday_rates(make_sketch(name, r=7, n=10, s=2), [3])
    assert np.ravel(rates) == pytest.approx([some, given])


@pytest.mark.parametrize("name", ["countsketch", "osnap", "ww-countsketch", "random-boundary"])
def test_measured_rate_fits_the_formula_and_not_that_of_half_the_buckets(name):
    # An exact binomial test at level 1e-4.
    draw, count = partial(make_sketch, name, n=150, d=3), 4 if name == "osnap" else 12
    *_, rates = collision_rates(partial(draw, r=256), ROWS, [count], draws=400, seed=0)
    hits = round(400 * rates.any_measured[0])
    assert scipy.stats.binomtest(hits, 400, rates.any_exact[0]).pvalue > 1e-4
    assert (
        scipy.stats.binomtest(hits, 400, birthday_rates(draw(r=128), [count])[0][0]).pvalue < 1e-4
    )


@pytest.mark.parametrize(("name", "why"), [("uniform", "never collide"), ("srht", "spreads")])
def test_sketches_without_hashing_say_why(name, why):
    with pytest.raises(ValueError, match=why):
        birthday_rates(make_sketch(name, r=8, n=150), [2])


@pytest.mark.parametrize("name", ["osnap", "ww-osnap", "uniform", "gaussian"])
def test_bucket_contents_add_up_to_the_sketch(name):
    S = make_sketch(name, r=48, n=150, d=3)
    buckets = fill_buckets(S, Y, ROWS)
    heavy = np.bincount(buckets.bucket, buckets.term, len(buckets.light))
    np.testing.assert_allclose(heavy + buckets.light, first_part_matrix(S) @ Y, atol=1e-9)


def test_two_opposite_terms_cancel():
    S = make_sketch("countsketch", r=1, n=3)
    buckets = fill_buckets(S, S.toarray()[0] * [3, -1, 2], np.array([0, 1]))
    assert math.isclose(buckets.cancelled, 0.5)
    assert buckets.drowned == 0.5
    assert [terms.tolist() for terms in buckets.worst_collisions(5)] == [[0, 1]]


@pytest.mark.parametrize("name", ["countsketch", "osnap", "sparse-cauchy", "uniform"])
def test_a_row_is_read_back_as_the_explicit_matrix_says(name):
    S, y = sk.make_sketch(name, r=16, n=60, d=2, seed=0), np.random.default_rng(0).normal(size=60)
    M, rows = S.toarray(), np.arange(59, 0, -3)
    expected = M.T @ M @ y / np.maximum(np.sum(M**2, axis=0), 1e-300)
    assert read_back(S, y, rows) == pytest.approx(expected[rows])
