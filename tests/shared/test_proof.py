"""`Distortion.upper` against truths that are found with none of the library's code."""

import itertools
import math

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse

from sketchkit.analysis.shared import pair, proof, subspace
from sketchkit.analysis.shared.distortion import distortion
from sketchkit.analysis.shared.embeddings import embed
from sketchkit.analysis.shared.search import Quotient
from sketchkit.data.matrices import make_matrix
from sketchkit.kernels.threads import use_threads
from tests.shared.vertex_enumeration import largest_ratio, small_case, true_kappa

pytestmark = pytest.mark.filterwarnings("error")
TRUTH_ERROR = 1e-13  # the enumeration rounds too
# The search keeps the directions that rounding flatters, and `upper` is never under its κ. That
# hides a careless bound until the rounding is well above the proof's own tolerance.
HARDEST = (1e6, 2e6, 3e6)


def test_the_truth_is_enclosed_to_one_percent():
    for index in range(72):
        A, SA = small_case(index)
        found, truth = distortion(A, SA), true_kappa(A, SA)
        assert found.kappa * (1 - 1e-9) <= truth <= found.upper <= 1.01 * found.kappa


def test_thorough_encloses_the_truth_in_five_columns():
    rng = np.random.default_rng(0)
    for _ in range(3):
        A = rng.standard_t(2, (18, 5))
        SA = rng.standard_cauchy((9, 18)) @ A
        found = distortion(A, SA, effort="thorough")
        assert true_kappa(A, SA) <= found.upper <= 1.01 * found.kappa


def test_the_proof_repairs_a_search_that_finds_nothing(monkeypatch):
    monkeypatch.setattr(Quotient, "peaks", lambda self, hints, effort: hints[:1])
    for index in range(24):
        A, SA = small_case(index)
        found = distortion(A, SA)
        assert true_kappa(A, SA) <= found.upper <= 1.01 * found.kappa


@pytest.mark.parametrize("work", [1e5, 1e6, 1e7])
def test_a_proof_that_runs_out_of_work_is_loose_but_true(work):
    for index in range(12):
        A, SA = small_case(index)
        T = np.linalg.inv(np.linalg.qr(A, mode="r"))
        assert proof.ratio_ceiling(SA, A, T, 1.0, 1e-9, work).bound >= largest_ratio(SA, A)


@pytest.mark.parametrize("p", [1, 1.001, 1.3, 1.999, 2])
@pytest.mark.parametrize("d", [2, 3, 4])
@pytest.mark.parametrize("largest", [1.003, 7, 1e6])
def test_scaled_disjoint_rows_have_a_closed_form(largest, d, p):
    mixing = np.random.default_rng(d).normal(size=(d, d))
    found = distortion(mixing, np.geomspace(1, largest, d)[:, None] * mixing, p)
    assert largest <= found.upper <= 1.01 * largest


def tangled_cases(d, size, count):
    """Whole numbers times a whole matrix of determinant 1: exact, and of the same distortion."""
    for seed in range(count):
        rng = np.random.default_rng(seed)
        A = rng.integers(-9, 10, (20, d))
        SA = rng.integers(-3, 4, (9, 20)) @ A
        mixing = np.eye(d)
        mixing[:2, :2] = [[size + 1, size], [size, size - 1]]
        yield A, SA, A @ mixing, SA @ mixing


def l2_kappa(A, SA):
    values = scipy.linalg.eigvalsh(SA.T @ SA, A.T @ A)
    return math.sqrt(values[-1] / values[0])


def misses(d, p, size):
    truth = true_kappa if p == 1 else l2_kappa
    return sum(
        distortion(B, SB, p).upper < truth(A, SA) * (1 - TRUTH_ERROR)
        for A, SA, B, SB in tangled_cases(d, size, 12)
    )


@pytest.mark.parametrize("size", [1, 30, 1e3, 1e5, *HARDEST])
@pytest.mark.parametrize(("d", "p"), [(2, 1), (3, 1), (4, 1), (2, 2), (7, 2)])
def test_the_bound_holds_at_condition_numbers_to_the_last_digits(d, p, size):
    assert misses(d, p, size) == 0


@pytest.mark.parametrize(("d", "p"), [(2, 1), (3, 1), (3, 2)])
def test_those_cases_catch_a_bound_that_forgets_rounding(d, p, monkeypatch):
    for module in (pair, proof, subspace):
        monkeypatch.setattr(module, "product_error", lambda *arguments: 0.0)
    monkeypatch.setattr(subspace.Subspace, "skew", 1.0)
    assert sum(misses(d, p, size) for size in HARDEST) > 0


@pytest.mark.parametrize(("d", "p"), [(1, 1.5), (2, 1), (3, 2), (40, 2)])
def test_an_exact_value_has_a_bound_as_close_as_rounding_allows(d, p):
    A = make_matrix("cauchy", n=4096, d=d)
    found = distortion(A, embed("gaussian", A, r=128), p, effort="quick")
    assert found.exact
    assert found.kappa <= found.upper <= found.kappa * (1 + 1e-7)


@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.csr_array])
@pytest.mark.parametrize("index", range(4))
def test_spare_columns_and_wild_scales_leave_the_proof_whole(index, form):
    A, SA = small_case(index)
    d = A.shape[1]
    widen = np.column_stack([np.zeros(d), np.eye(d), np.eye(d)[0] - np.eye(d)[1]])
    widen = widen * 2.0 ** np.array([0, -600, 400, 0, 40, -40])[: d + 2]
    found = distortion(form(A @ widen), form(SA @ widen * 2.0**300))
    assert true_kappa(A, SA) <= found.upper <= 1.01 * found.kappa


def test_nothing_is_claimed_where_the_sketch_sees_a_column_that_was_set_aside():
    A, SA = small_case(0)
    found = distortion(np.c_[A, A[:, 0]], np.c_[SA, SA[:, 0] + 1e-7])
    assert (math.isfinite(found.kappa), found.upper) == (True, math.inf)


@pytest.mark.parametrize(
    ("name", "r", "p"),
    [("sparse-stable", 128, 1), ("stable", 128, 1.5), ("lewis-sampling", 1024, 1)],
)
def test_four_columns_close_at_full_height_on_any_number_of_threads(name, r, p):
    A = make_matrix("gaussian", n=4096, d=4)
    SA = embed(name, A, r=r, p=p)
    found = distortion(A, SA, p)
    assert found.upper <= 1.01 * found.kappa
    with use_threads(1):
        assert distortion(A, SA, p).upper == found.upper


def test_who_pays_for_a_proof():
    rng = np.random.default_rng(0)
    A = rng.normal(size=(60, 5))
    SA = rng.standard_cauchy((12, 60)) @ A
    for d, effort, prove in itertools.product([4, 5], ["quick", "standard"], [None, True, False]):
        is_due = prove or (prove is None and (d, effort) == (4, "standard"))
        found = distortion(A[:, :d], SA[:, :d], effort=effort, prove=prove)
        assert math.isfinite(found.upper) == is_due
    assert distortion(A, SA[:3]).upper == math.inf
