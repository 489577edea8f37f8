import math

import numpy as np
import pytest
import scipy.linalg
import scipy.optimize
import scipy.sparse

from sketchkit.analysis.shared import subspace
from sketchkit.analysis.shared.distortion import distortion
from sketchkit.analysis.shared.norms import image_norms
from sketchkit.analysis.shared.subspace import Subspace
from sketchkit.data.matrices import make_matrix
from sketchkit.kernels.threads import use_threads
from sketchkit.kernels.vertex_ascent import climb_vertices
from tests.shared.vertex_enumeration import small_case, true_kappa

pytestmark = pytest.mark.filterwarnings("error")
NORMS = [1, 1.5, 2]


def ratio(A, SA, x, p):
    return np.linalg.norm(SA @ x, p, axis=0) / np.linalg.norm(A @ x, p, axis=0)


def sparse_cauchy(r, n, seed=0):
    rng = np.random.default_rng(seed)
    places = (rng.integers(r, size=n), np.arange(n))
    return scipy.sparse.csr_array((rng.standard_cauchy(n), places), shape=(r, n))


def pair(n=200, d=5, r=30, seed=0):
    A = np.random.default_rng(seed).standard_t(2, (n, d))
    return A, sparse_cauchy(r, n, seed + 1) @ A


def test_l2_matches_the_generalised_eigenvalues():
    A, SA = pair()
    values = np.sqrt(scipy.linalg.eigvalsh(SA.T @ SA, A.T @ A))
    found = distortion(A, SA, 2)
    assert found.exact
    assert (found.low, found.high) == pytest.approx((values[0], values[-1]), rel=1e-10)


@pytest.mark.parametrize("p", NORMS)
def test_one_column_has_no_distortion(p):
    A, SA = pair(d=1)
    found = distortion(A[:, 0], SA[:, 0], p)
    assert found.exact
    assert found.kappa == pytest.approx(1)
    assert found.high == pytest.approx(ratio(A, SA, [1], p))


@pytest.mark.parametrize("index", range(16))
def test_l1_in_a_plane_is_exact(index):
    A, SA = (B[:, :2] for B in small_case(index))
    found = distortion(A, SA)
    assert found.exact
    assert found.kappa == pytest.approx(true_kappa(A, SA), rel=1e-10)


def test_l1_search_nearly_always_meets_vertex_enumeration_and_never_exceeds_it():
    cases = [small_case(index) for index in range(120)]
    shares = np.array([distortion(A, SA).kappa / true_kappa(A, SA) for A, SA in cases])
    assert shares.max() <= 1 + 1e-9
    assert np.mean(shares >= 0.99) >= 0.95


@pytest.mark.parametrize("p", [1.001, 1.05, 1.5, 1.95])
def test_lp_search_beats_a_fine_grid_of_the_sphere(p):
    grid = np.random.default_rng(0).normal(size=(3, 20_000))
    for index in range(0, 24, 2):
        A, SA = small_case(index)
        ratios = ratio(A, SA, np.linalg.solve(np.linalg.qr(A, mode="r"), grid), p)
        found = distortion(A, SA, p)
        assert not found.exact
        assert found.kappa >= ratios.max() / ratios.min() * (1 - 1e-6)


@pytest.mark.parametrize("p", [1, 1.01, 1.3, 1.9, 2])
def test_scaling_disjoint_rows_has_a_closed_form_behind_any_mixing_of_columns(p):
    """Meng and Mahoney 2013, §4: on [I; 0] with no collision, κ = max|c| / min|c|."""
    rng = np.random.default_rng(1)
    c, mixing = rng.standard_cauchy(12), rng.normal(size=(12, 12))
    found = distortion(np.eye(500, 12) @ mixing, c[:, None] * mixing, p)
    assert (found.low, found.high) == pytest.approx((abs(c).min(), abs(c).max()), rel=1e-5)


@pytest.mark.parametrize("matrix", ["gaussian", "spiked", "sparse", "repeated-row", "hard"])
def test_a_climb_ends_where_a_linear_program_finds_nothing_better(matrix):
    A = make_matrix(matrix, n=128, d=6, seed=0)
    D = np.linalg.qr(A)[0]
    rng = np.random.default_rng(0)
    N, points = rng.normal(size=(20, 6)), np.linalg.qr(rng.normal(size=(6, 6)))[0].copy()
    offsets = 1e-9 * np.linalg.norm(D, axis=1) * rng.uniform(-1, 1, len(D))
    climb_vertices(N.T.copy(), D.T.copy(), offsets, points, 500)
    for x in points:
        g = np.sign(N @ x) @ N
        # The dual of min ‖Dz‖₁ subject to gᵀz = 1: the largest t with Dᵀw = t·g and |w| ≤ 1.
        dual = scipy.optimize.linprog(
            np.r_[np.zeros(len(D)), -1],
            A_eq=np.column_stack([D.T, -g]),
            b_eq=np.zeros(6),
            bounds=[(-1, 1)] * len(D) + [(0, None)],
        )
        assert np.abs(D @ x).sum() / (g @ x) == pytest.approx(-dual.fun, rel=1e-6)


@pytest.mark.parametrize("p", NORMS)
@pytest.mark.parametrize("matrix", ["cauchy", "spiked", "repeated-row", "hard", "ill-conditioned"])
def test_the_directions_attain_the_numbers(matrix, p):
    A = make_matrix(matrix, n=2048, d=6, seed=0)
    SA = np.random.default_rng(0).standard_cauchy((40, len(A))) @ A
    found = distortion(A, SA, p)
    assert ratio(A, SA, found.x_low, p) == pytest.approx(found.low, rel=1e-8)
    assert ratio(A, SA, found.x_high, p) == pytest.approx(found.high, rel=1e-8)
    assert np.linalg.norm(A @ found.x_low, p) == pytest.approx(1)
    assert found.kappa == found.high / found.low


@pytest.mark.parametrize("p", NORMS)
def test_the_scales_of_columns_and_of_the_sketch_do_not_matter(p):
    A, SA = pair()
    scales = np.array([1e-200, 1e12, 1, 1e-12, 1e150])
    expected = distortion(A, SA, p).kappa
    assert distortion(A * scales, SA * scales, p).kappa == pytest.approx(expected, rel=1e-6)
    assert distortion(A, SA * 1e200, p).kappa == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("p", NORMS)
@pytest.mark.parametrize("gap", [1e-3, 1e-5, 1e-8, 1e-12])
def test_nearly_parallel_columns_cost_only_the_digits_that_they_must(gap, p):
    A, SA = pair()
    mixing = np.eye(5)
    mixing[:2, 1] = 1, gap
    found = distortion(A @ mixing, SA @ mixing, p).kappa
    assert found == pytest.approx(distortion(A, SA, p).kappa, rel=1e-6 + 1e-14 / gap)


@pytest.mark.parametrize("p", NORMS)
def test_spare_columns_and_zero_rows_change_nothing(p):
    A, SA = pair(d=3)
    widen = np.array([[0, 1, 1, 0, 0, 2], [0, 0, 0, 1, 0, -1], [0, 0, 0, 0, 1, 0]])
    padded = np.vstack([np.zeros((50, 6)), A @ widen])
    found = distortion(padded, SA @ widen, p)
    assert found.kappa == pytest.approx(distortion(A, SA, p).kappa, rel=1e-6)
    assert ratio(padded, SA @ widen, found.x_high, p) == pytest.approx(found.high)


@pytest.mark.parametrize("p", NORMS)
@pytest.mark.parametrize(
    ("rows", "reason"),
    [([0], "1 row, fewer than the 5"), ([0, 1, 2], "3 rows"), ([0, 1] * 4, "rank 2 where A")],
)
def test_lost_rank_is_infinite_with_a_reason_and_a_witness(rows, reason, p):
    A, SA = pair()
    found = distortion(A, SA[rows], p)
    assert (found.kappa, found.low, found.exact) == (math.inf, 0, True)
    assert reason in found.reason
    assert ratio(A, SA[rows], found.x_low, p) < 1e-12 * found.high
    assert ratio(A, SA[rows], found.x_high, p) == pytest.approx(found.high)


def test_a_sketch_of_zeros_is_infinite():
    found = distortion(pair()[0], np.zeros((9, 5)))
    assert (found.kappa, found.high) == (math.inf, 0)


@pytest.mark.parametrize("p", NORMS)
def test_a_direction_shrunk_a_billionfold_is_not_lost(p):
    assert distortion(np.eye(3), np.diag([1, 1, 1e-9]), p).kappa == pytest.approx(1e9, rel=1e-5)


@pytest.mark.parametrize("p", NORMS)
def test_the_identity_distorts_nothing(p):
    A, _ = pair(n=2000)
    assert distortion(A, A, p).kappa == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize(
    "form", [scipy.sparse.csr_array, scipy.sparse.coo_matrix, np.asfortranarray, np.ndarray.tolist]
)
@pytest.mark.parametrize("p", NORMS)
def test_any_storage_gives_the_same(form, p):
    A = make_matrix("sparse", n=600, d=4, seed=0)
    A = np.column_stack([A, A[:, 0]])
    SA = sparse_cauchy(40, 600) @ A
    assert distortion(form(A), form(SA), p).kappa == pytest.approx(distortion(A, SA, p).kappa)


@pytest.mark.parametrize("p", [1, 1.5])
@pytest.mark.parametrize("matrix", ["gaussian", "spiked", "two-level", "repeated-row", "hard"])
def test_rounding_noise_as_from_another_machine_leaves_kappa_alone(matrix, p):
    A = make_matrix(matrix, n=2048, d=6, seed=0)
    SA = sparse_cauchy(200, 2048).sign() @ A
    noise = 1 + 4e-16 * np.random.default_rng(0).normal(size=6)
    expected = distortion(A, SA, p).kappa
    assert distortion(A * noise, SA / noise, p).kappa == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("p", [1, 1.5])
@pytest.mark.parametrize("matrix", ["laplace", "spiked"])
def test_searching_a_sample_of_a_tall_matrix_loses_little(matrix, p, monkeypatch):
    A = make_matrix(matrix, n=2**17, d=8, seed=0)
    SA = sparse_cauchy(128, len(A)) @ A
    space = Subspace(A, p)
    with use_threads(1):
        sampled = distortion(space, SA, p)
    assert len(space.outline.fine) < len(A) / 3
    assert ratio(A, SA, sampled.x_high, p) == pytest.approx(sampled.high)
    with use_threads(2):
        assert distortion(A, SA, p).kappa == sampled.kappa
    monkeypatch.setattr(subspace, "_FINE_ENTRIES", A.size)
    assert sampled.kappa == pytest.approx(distortion(A, SA, p).kappa, rel=0.01)


def test_a_prepared_subspace_serves_any_norm():
    A, SA = pair()
    space = Subspace(A, 1)
    for p in NORMS:
        assert distortion(space, SA, p).kappa == distortion(A, SA, p).kappa


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"p": 0.5}, "got 0.5"),
        ({"p": 3}, "got 3"),
        ({"effort": "most"}, "'most'"),
        ({"SA": np.ones((2, 2))}, r"SA has shape \(2, 2\)"),
        ({"SA": [[1, 2, np.inf]]}, "inf at row 0, column 2"),
        ({"A": scipy.sparse.csr_array(np.diag([1, np.nan, 1]))}, "nan at row 1, column 1"),
        ({"A": np.zeros((4, 3))}, "all zeros"),
        ({"A": np.zeros((0, 3))}, "no rows"),
        ({"A": np.diag([1, 1, 0])}, "cannot be a sketch of A"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        distortion(**{"A": np.eye(3), "SA": np.eye(3)} | arguments)


@pytest.mark.parametrize("p", [1, 1.37, 2])
def test_image_norms_match_numpy(p):
    rng = np.random.default_rng(0)
    A, X = rng.standard_cauchy((9001, 7)) * (rng.random((9001, 1)) < 0.5), rng.normal(size=(33, 7))
    assert image_norms(A, X, p) == pytest.approx(np.linalg.norm(A @ X.T, p, axis=0), rel=1e-12)


def test_a_plane_is_exact_with_rows_on_the_axes_and_signed_zeros():
    grid = np.array([(a, b) for a in (-2, -0.0, 0, 1) for b in (-1, -0.0, 0, 3)])
    SA = np.array([[0.0, -1], [-2, -0.0], [0, 0], [1, 3]])
    assert distortion(grid, SA).kappa == pytest.approx(true_kappa(grid, SA), rel=1e-12)


def test_rounding_does_not_steer_the_search_when_the_sketch_is_a_sample_of_rows():
    # Scaling changes nothing but the rounding errors, as another processor would.
    for seed in range(12):
        A = np.random.default_rng(seed).standard_normal((2000, 8))
        plain, scaled = (distortion(B, B[:256], effort="quick").kappa for B in (A, A / 3))
        assert scaled == pytest.approx(plain, rel=1e-7)
