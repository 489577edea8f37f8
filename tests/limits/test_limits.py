"""The records behind the Limits page."""

import math

import numpy as np
import pytest

import sketchkit as sk
from sketchkit.analysis.limits.entrywise import entrywise_sketch, entrywise_sweep, narrowed
from sketchkit.analysis.limits.hard_matrix import (
    column_norms,
    column_stretches,
    distortion_growth,
    lower_bound_shape,
)
from sketchkit.analysis.limits.theorem_rows import rows_asked

SIZES = {"n": 512, "d": 8, "r": 64, "p": 1.5, "seed": 3}


@pytest.mark.parametrize("name", ["stable", "ww-osnap", "srht", "uniform"])
def test_both_records_match_the_explicit_matrix(name):
    A, S = sk.make_matrix("hard", n=512, d=8, seed=3), sk.make_sketch(name, **SIZES).toarray()
    ratios = np.linalg.norm(S @ A, 1.5, axis=0) / np.linalg.norm(A, 1.5, axis=0)
    np.testing.assert_allclose(column_stretches({name: {}}, **SIZES).ratios[name], ratios)
    record = column_norms({name: {}}, **SIZES)
    expected = np.sort(np.linalg.norm(S, 1.5, axis=0)) / ratios[0]
    np.testing.assert_allclose(record.norms[name], expected)
    edges, counts = record.histogram(name)
    assert np.array_equal(counts, np.histogram(expected, edges)[0])
    assert counts.sum() == np.count_nonzero(expected)


def test_countsketch_crushes_the_dense_column_by_the_root_of_r_over_n():
    record = column_stretches({"countsketch": {}}, n=2**16, d=8, r=1024)
    # A mean of 1,024 half-normal numbers has a relative error of 2.4%; this is four times that.
    assert record.ratios["countsketch"][0] == pytest.approx(1 / 8, rel=0.1)
    assert record.ratios["countsketch"].max() == pytest.approx(1)


def test_the_lower_bound_has_its_two_regimes():
    assert lower_bound_shape(n=10**30, d=50, r=100, p=1) == pytest.approx(50 / math.log(100) ** 2)
    assert lower_bound_shape(n=400, d=10**12, r=100, p=1) == pytest.approx(2)


def test_the_lower_bound_is_not_rescaled_to_lie_above_a_real_sketch():
    sizes = {"n": 4096, "widths": (4, 32), "rows_per_column": 64, "draws": 1}
    *_, growth = distortion_growth(["countsketch"], **sizes)
    assert growth.shape[-1] == pytest.approx(1 / (math.log(2048) ** 2 / 32 + 0.5**0.5))
    assert growth.shape.max() < 1 < growth.last("countsketch")


def test_the_entrywise_sketch_follows_definition_4_1():
    S = entrywise_sketch(n=1000, d=300, exponent=0.25)
    B = (600 * math.log(1000)) ** 0.25
    assert [level.rate for level in S.levels] == pytest.approx(B ** -np.arange(5.0))
    assert {level.rows.stop - level.rows.start for level in S.levels} == {math.ceil(2 * B)}
    with pytest.raises(ValueError, match=r"exponent 0\.01"):
        entrywise_sketch(n=1000, d=300, exponent=0.01)


def test_the_narrow_distribution():
    assert narrowed(np.ones((6, 6)), 2)[0].tolist() == [3, 3, 0, 0, 0, 0]


@pytest.mark.parametrize("sides", [1, 2])
def test_each_level_counts_the_identity_once(sides):
    """Four standard errors: false alarms about 0.01%. Level 0 alone gives at most 1."""
    arguments = {"exponents": (0.2,), "two_sided": sides == 2, "draws": 60}
    *_, sweep = entrywise_sweep(128, **arguments)
    levels, ratios = (
        len(entrywise_sketch(n=128, d=128, exponent=0.2).levels),
        sweep.ratios["identity"],
    )
    margin = 4 * ratios.std() / math.sqrt(60)
    # On two sides, entries that share a cell cancel, so the mean is only an upper bound.
    assert (levels - margin if sides == 1 else 2) < ratios.mean() < levels**sides + margin
    *_, plain = entrywise_sweep(128, all_levels=False, **arguments | {"draws": 3})
    assert all(ratios.max() <= 1 + 1e-12 for ratios in plain.ratios.values())


def test_rows_match_direct_evaluation_where_a_float_holds_them():
    asked = rows_asked(n=1000, d=2, epsilon=0.9, delta=0.5)
    doubly = math.exp(math.exp((2 * math.log(1 / 0.9) + math.log(2)) / 0.81))
    assert 10 ** asked["cauchy-accurate"].log10_rows == pytest.approx(doubly)
    assert 10 ** asked["composed"].log10_rows == pytest.approx(math.exp(4 / 0.5 / 0.9**3))
    own = sk.SKETCHES["random-boundary"].info.log10_rows(n=1000, d=2, epsilon=0.9, delta=0.5)
    assert asked["random-boundary"].log10_rows == pytest.approx(own)
    assert "uniform" not in asked


def test_nothing_overflows_and_the_classes_are_in_order():
    asked = rows_asked(n=2**40, d=128, epsilon=1e-6, delta=1e-3)
    assert all(math.isfinite(one.log10_log10_rows) for one in asked.values())
    assert asked["cauchy-accurate"].log10_rows == math.inf
    sizes = [asked[name].log10_log10_rows for name in ("osnap", "composed", "cauchy-accurate")]
    assert sizes == sorted(sizes)
    assert rows_asked(n=1, d=1, epsilon=0.5)["cauchy"].log10_rows == 0
