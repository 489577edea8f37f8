"""What makes each family itself."""

import math
import pickle

import numpy as np
import pytest
import scipy.linalg
from scipy import stats

from sketchkit.analysis.shared.distortion import distortion
from sketchkit.randomness import Stream
from sketchkit.sketches.catalogue import make_sketch
from sketchkit.sketches.composition import compose

ALARM = 1e-5  # the false-alarm rate of each statistical test


def test_countsketch_never_lengthens_a_vector_in_l1():
    vectors = np.random.default_rng(0).standard_cauchy((500, 200))
    ratios = np.abs(make_sketch("countsketch", r=16, n=500) @ vectors).sum(0) / np.abs(vectors).sum(
        0
    )
    assert ratios.min() > 0 and ratios.max() <= 1 + 1e-12


def test_countsketchs_mean_squared_error_is_meng_and_mahoneys():
    """Appendix A.1: E‖UᵀSᵀSU − I‖²_F = (d² + d − 2 Σ ‖Uᵢ‖⁴)/r."""
    n, d, r = 40, 4, 16
    U = np.linalg.qr(np.random.default_rng(0).standard_cauchy((n, d)))[0]
    expected = (d * d + d - 2 * np.sum(np.sum(U**2, axis=1) ** 2)) / r
    sketches = [make_sketch("countsketch", r=r, n=n, seed=seed) @ U for seed in range(6000)]
    errors = [np.sum((SU.T @ SU - np.eye(d)) ** 2) for SU in sketches]
    assert stats.ttest_1samp(errors, expected).pvalue > ALARM
    assert stats.ttest_1samp(errors, (d * d + d) / r).pvalue < ALARM


@pytest.mark.parametrize("name", ["osnap", "sparse-jl", "exponential"])
@pytest.mark.parametrize(("r", "s"), [(37, 5), (8, 8), (9, 8), (100, 1)])
def test_exactly_s_non_zeros_a_column_when_s_does_not_divide_r(name, r, s):
    S = make_sketch(name, r=r, n=2000, s=s).toarray()
    assert S.shape == (r, 2000) and S.any(axis=1).all()
    assert np.all(np.count_nonzero(S, axis=0) == s)
    if name != "exponential":
        np.testing.assert_allclose(np.abs(S[S != 0]), 1 / math.sqrt(s))


def test_sparse_jl_has_one_non_zero_in_each_block():
    S = make_sketch("sparse-jl", r=40, n=500, s=5).toarray()
    assert np.all(np.count_nonzero(S.reshape(5, 8, 500), axis=1) == 1)


def test_exponential_scales_a_whole_column_by_one_number():
    sizes = np.abs(make_sketch("exponential", r=40, n=500, s=5).slots()[1])
    assert np.all(sizes == sizes[0]) and len(set(sizes[0])) == 500


def test_sparse_cauchy_on_the_identity_has_the_ratio_of_its_extreme_draws():
    """Meng and Mahoney 2013, §4."""
    S, A = make_sketch("sparse-cauchy", r=2000, n=50), np.eye(50, 5)
    rows, _, draws = S.entries(0, 5)
    assert len(set(rows)) == 5
    expected = np.abs(draws).max() / np.abs(draws).min()
    assert distortion(A, S @ A, p=1).kappa == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("law", "p"), [("cauchy", 1), ("stable", 1.5)])
def test_truncation_raises_small_entries_and_cuts_no_large_one(law, p):
    plain = make_sketch(f"sparse-{law}", r=8, n=5000, p=p).toarray()
    truncated = make_sketch(f"truncated-{law}", r=8, n=5000, p=p, floor=0.25).toarray()
    assert np.abs(truncated[truncated != 0]).min() == 0.25
    assert np.array_equal(truncated, np.where(np.abs(plain) < 0.25, 0.25 * np.sign(plain), plain))


@pytest.mark.parametrize(
    ("name", "p", "size"),
    [
        ("ww-countsketch", 1, 8 * math.log(8)),
        ("ww-sampled", 1, 8 * math.log(8)),
        ("ww-osnap", 1, 8 * math.log(96 / (8 * math.log(8))) / 2),
        ("ww-countsketch", 1.5, 2),
        ("ww-sampled", 1.5, 2),
        ("ww-osnap", 1.5, 2 / 2),
    ],
)
def test_two_part_embeddings_scale_their_first_part_as_the_paper_does(name, p, size):
    S = make_sketch(name, r=128, n=500, d=8, p=p)
    first, second = (S.toarray()[rows] for rows in S.parts.values())
    assert (len(first), len(second)) == (96, 32)
    np.testing.assert_allclose(np.abs(first[first != 0]), size)
    assert np.count_nonzero(second, axis=0).max() == 1


def test_ww_sampled_has_one_plus_epsilon_non_zeros_on_average():
    n = 50_000
    counts = np.bincount(make_sketch("ww-sampled", r=64, n=n, d=4, keep=0.1).entries()[1])
    assert set(counts) == {1, 2}
    doubles = int(counts.sum()) - n
    assert (
        stats.binomtest(doubles, n, 0.1).pvalue > ALARM > stats.binomtest(doubles, n, 0.12).pvalue
    )


@pytest.mark.parametrize("p", [1, 1.5, 2])
@pytest.mark.parametrize("r", [10, 100, 250])
def test_uniform_keeps_the_norm_of_a_flat_vector(p, r):
    sketched = make_sketch("uniform", r=r, n=100, p=p) @ np.ones(100)
    assert np.linalg.norm(sketched, p) == pytest.approx(100 ** (1 / p))


@pytest.mark.parametrize(("name", "shift"), [("m-sketch", 1), ("random-boundary", 0.3)])
def test_levels_sample_at_geometric_rates_and_share_their_signs(name, shift):
    options = {"shift": shift} if name == "random-boundary" else {}
    S = make_sketch(name, r=64, n=5000, branching=4, levels=3, **options)
    rates = [1, *(4.0 ** -(shift + h - 1) for h in (1, 2, 3))]
    assert [level.rate for level in S.levels] == pytest.approx(rates)
    _, values = S.slots()
    for h, rate in enumerate(rates):
        reached = values[h] != 0
        np.testing.assert_allclose(values[h, reached], values[0, reached] / rate)


def test_levels_sample_independently():
    reached = make_sketch("m-sketch", r=64, n=50_000, branching=2, levels=2).slots()[1] != 0
    both = int(np.sum(reached[1] & reached[2]))
    assert stats.binomtest(both, 50_000, 1 / 8).pvalue > ALARM
    assert stats.binomtest(both, 50_000, 1 / 4).pvalue < ALARM  # as nested samples would give


def test_moving_the_shift_only_thins_the_samples():
    early, late = (make_sketch("random-boundary", r=64, n=5000, shift=u) for u in (0.2, 0.7))
    assert early.parts == late.parts
    assert np.all((late.toarray() != 0) <= (early.toarray() != 0))


@pytest.mark.parametrize("name", ["m-sketch", "random-boundary"])
def test_sampling_levels_keep_the_flat_vector_that_countsketch_loses(name):
    n = 2**15

    def typical_ratio(name):
        sketches = (make_sketch(name, r=128, n=n, seed=seed) for seed in range(15))
        return np.median([np.abs(S @ np.ones(n)).sum() / n for S in sketches])

    assert typical_ratio("countsketch") < 0.1 and 0.5 < typical_ratio(name) < 4


@pytest.mark.parametrize("n", [1000, 1024, 1025])
class TestHadamard:
    def test_srht_is_distinct_rows_of_h_times_signs(self, n):
        r, padded = 37, 1024 if n <= 1024 else 2048
        S = make_sketch("srht", r=r, n=n)
        signed = S.toarray() * math.sqrt(r) * scipy.linalg.hadamard(padded)[S._picks, :n]
        assert len(set(S._picks)) == r
        np.testing.assert_allclose(signed, np.tile(np.sign(signed[0]), (r, 1)))

    def test_srht_of_full_height_is_an_isometry(self, n):
        A = np.random.default_rng(0).normal(size=(n, 3))
        SA = make_sketch("srht", r=1024 if n <= 1024 else 2048, n=n) @ A
        np.testing.assert_allclose(SA.T @ SA, A.T @ A, atol=1e-9)

    def test_fct1_is_4_b_c_h(self, n):
        r, block = 9, 64
        blocks = -(-n // block)
        mixing = np.kron(np.eye(blocks), scipy.linalg.hadamard(block) / math.sqrt(block))
        expected = np.zeros((r, n))
        for half, spread in (("mixed", mixing), ("plain", np.eye(len(mixing)))):
            buckets = make_sketch("fct1", r=r, n=n)._buckets(half, 0, len(mixing))[0][0]
            draws = Stream(0, "sketch", "fct1", half, "values").cauchy(len(mixing))
            expected += 4 * (np.eye(r)[:, buckets] * draws) @ spread[:, :n]
        found = make_sketch("fct1", r=r, n=n, block=block).toarray()
        np.testing.assert_allclose(found, expected, atol=1e-9)

    def test_fct2_is_a_cauchy_matrix_times_copies_of_one_srht(self, n):
        r, t, k = 9, 64, 5
        S, blocks = make_sketch("fct2", r=r, n=n, block=t, block_rows=k), -(-n // t)
        G = scipy.linalg.hadamard(t)[S._picks] / math.sqrt(k)
        C = S._cauchy._columns(0, blocks * k) / S._cauchy.scale
        unsigned = 8 / r * math.sqrt(math.pi * t / (2 * k)) * C @ np.kron(np.eye(blocks), G)[:, :n]
        signs = np.sign(S.toarray()[0, :t] / unsigned[0, :t])
        assert set(signs) == {-1, 1}
        np.testing.assert_allclose(S.toarray(), unsigned * np.tile(signs, blocks)[:n], atol=1e-9)


def test_fast_cauchy_defaults_are_the_papers_experimental_settings():
    assert make_sketch("fct1", r=12, n=2**18, d=4).options == {"block": 128}
    assert make_sketch("fct1", r=89, n=2**16).options == {"block": 8192}
    assert make_sketch("fct2", r=89, n=2**16, d=16).options == {"block": 512, "block_rows": 89}
    assert make_sketch("fct1", r=12, n=2**18, block=100).options == {"block": 128}


@pytest.mark.parametrize("name", ["gaussian", "rademacher"])
def test_a_taller_dense_sketch_extends_a_shorter_one(name):
    short, tall = (make_sketch(name, r=r, n=50).toarray() * math.sqrt(r) for r in (7, 12))
    np.testing.assert_allclose(tall[:7], short)


class TestComposition:
    inner = make_sketch("cauchy", r=200, n=700)
    outer = make_sketch("random-boundary", r=24, n=200)
    A = np.random.default_rng(0).normal(size=(700, 3))

    def test_is_the_product_and_keeps_the_contract(self):
        S = pickle.loads(pickle.dumps(compose(self.outer, self.inner)))
        explicit = self.outer.toarray() @ self.inner.toarray()
        assert S.shape == (24, 700) and S.parts == self.outer.parts
        np.testing.assert_allclose(S.toarray(), explicit, atol=1e-9)
        shares = S.apply(self.A[:123]) + S.apply(self.A[123:], start=123)
        np.testing.assert_allclose([S @ self.A, shares], [explicit @ self.A] * 2, atol=1e-8)

    def test_nests(self):
        last = make_sketch("srht", r=8, n=24)
        S = compose(last, compose(self.outer, self.inner))
        np.testing.assert_allclose(S @ self.A, last @ (self.outer @ (self.inner @ self.A)))

    def test_refuses_shapes_that_do_not_meet(self):
        with pytest.raises(ValueError, match=r"n = 700 rows, but .* r = 24"):
            compose(self.inner, self.outer)
        with pytest.raises(ValueError, match="ndarray"):
            compose(self.outer, self.A)
