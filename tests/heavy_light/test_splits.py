from functools import partial

import numpy as np
import pytest

from sketchkit.analysis.heavy_light.splits import count_ladder, kept_over_draws, split_sketch
from sketchkit.sketches.catalogue import SKETCHES, make_sketch

Y = np.random.default_rng(0).standard_cauchy(200)
ORDER = np.argsort(-np.abs(Y))
COUNTS = [0, 1, 7, 200]


@pytest.mark.parametrize("p", [1, 1.5])
@pytest.mark.parametrize("name", ["osnap", "gaussian", "uniform"])
def test_parts_match_the_explicit_matrix(name, p):
    S = make_sketch(name, r=32, n=200, p=p)
    splits = split_sketch(S, Y, ORDER, COUNTS, p=p)
    for index, count in enumerate(COUNTS):
        is_heavy = np.isin(np.arange(200), ORDER[:count])
        for part, vector in ((splits.heavy, Y * is_heavy), (splits.light, Y * ~is_heavy)):
            size, image = np.linalg.norm(vector, p), np.linalg.norm(S.toarray() @ vector, p)
            assert part.before[index] == pytest.approx(size / np.linalg.norm(Y, p))
            assert part.keeps[index] == pytest.approx(image / size if size else np.nan, nan_ok=True)


@pytest.mark.parametrize("name", SKETCHES)
def test_heavy_light_and_cross_add_up(name):
    S = make_sketch(name, r=32, n=200, d=3, p=2)
    splits = split_sketch(S, Y, ORDER, COUNTS, p=2)
    total = splits.heavy.after**2 + splits.light.after**2 + splits.cross
    np.testing.assert_allclose(total, np.sum((S @ Y) ** 2) / (Y @ Y), rtol=1e-11)


def test_countsketch_keeps_a_lone_row_and_shrinks_flat_rows_as_a_random_walk():
    # The light part's length has a relative deviation of 0.76/√256, and the median of 25 draws a
    # quarter of that. So 6% is five deviations: a false alarm once in a million runs.
    n, r = 2**14, 256
    y, expected = np.ones(n), np.sqrt(2 * r / (np.pi * n))

    def medians(name):
        draw = partial(make_sketch, name, r=r, n=n)
        *_, kept = kept_over_draws(draw, y, np.arange(n), [0, 1], p=1, draws=25, seed=0)
        assert [bands.draws[0] for bands in kept.bands] == [0, 25]
        return [bands.median[1] for bands in kept.bands]

    assert medians("countsketch") == [pytest.approx(1), pytest.approx(expected, rel=0.06)]
    assert medians("sparse-cauchy")[1] != pytest.approx(expected, rel=0.06)


def test_ladder_holds_the_chosen_count_without_a_near_twin():
    assert count_ladder(64, 33, steps=7).tolist() == [0, 1, 2, 4, 8, 16, 33, 64]


def test_unordered_counts_are_refused():
    with pytest.raises(ValueError, match=r"\[5, 2\]"):
        split_sketch(np.ones((1, 200)), Y, ORDER, [5, 2], p=1)
