"""The randomized SVD, against matrices of known spectrum and against scikit-learn."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from sklearn.utils.extmath import randomized_svd as sklearn_svd

from benchmarks.harness import peak_bytes
from sketchkit import SKETCHES, compose, make_sketch, randomized_svd


def with_spectrum(spectrum, n=300, d=120):
    generator = np.random.default_rng(0)
    U, V = (np.linalg.qr(generator.normal(size=(size, len(spectrum))))[0] for size in (n, d))
    return (U * spectrum) @ V.T


def error(A, svd, order=None):
    U, s, Vt = svd
    return np.linalg.norm(A - (U * s) @ Vt, order)


def assert_is_a_decomposition(svd, k, tolerance=1e-12):
    U, s, Vt = svd
    assert np.abs(U.T @ U - np.eye(k)).max() < tolerance
    assert np.abs(Vt @ Vt.T - np.eye(k)).max() < tolerance
    assert np.all(np.diff(s) <= 0) and s[-1] >= 0


SLOW = with_spectrum(1 / np.arange(1, 121))


@pytest.mark.parametrize("name", SKETCHES)
def test_every_family_comes_within_a_hundredth_of_the_best_error(name):
    svd = randomized_svd(SLOW, 8, sketch=name)
    assert_is_a_decomposition(svd, 8)
    assert error(SLOW, svd) < 1.01 * np.linalg.norm(1 / np.arange(9, 121))
    assert np.all(svd.s <= (1 + 1e-12) / np.arange(1, 9))


@pytest.mark.parametrize("decay", [0.1, 0.5, 2])
@pytest.mark.parametrize("k", [1, 10, 40])
@pytest.mark.parametrize("order", ["fro", 2])
def test_the_default_error_is_within_a_hundredth_of_scikit_learns(decay, k, order):
    A = with_spectrum(np.arange(1, 121.0) ** -decay)
    for matrix in (A, A.T):
        theirs = error(matrix, sklearn_svd(matrix, k, random_state=0), order)
        assert error(matrix, randomized_svd(matrix, k), order) < 1.01 * theirs


@pytest.mark.parametrize("iterations", [0, 1, 20])
@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
@pytest.mark.parametrize("least", [1e-3, 1e-5, 1e-7, 1e-13])
def test_small_singular_values_survive_at_any_scale(iterations, scale, least):
    spectrum = np.geomspace(1, least, 12)
    A = scale * with_spectrum(spectrum)
    svd = randomized_svd(A, 12, oversampling=0, power_iterations=iterations)
    assert_is_a_decomposition(svd, 12)
    assert svd.s / scale == pytest.approx(spectrum, abs=1e-13)


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (9, 1), (6, 40), (40, 6)])
def test_full_rank_gives_the_matrix_back_and_zeros_give_zeros(shape):
    k = min(shape)
    for A in (np.random.default_rng(0).normal(size=shape), np.zeros(shape), np.ones(shape)):
        svd = randomized_svd(A, k, power_iterations=0)
        assert_is_a_decomposition(svd, k)
        assert error(A, svd) < 1e-12


def test_with_no_iteration_it_is_the_best_fit_in_the_span_of_the_sketch():
    S = compose(make_sketch("gaussian", r=9, n=50), make_sketch("countsketch", r=50, n=300))
    SA = S.toarray() @ SLOW
    U, s, Vt = np.linalg.svd(SLOW @ np.linalg.pinv(SA) @ SA)
    found = randomized_svd(SLOW, 5, sketch=S, power_iterations=0)
    assert error((U[:, :5] * s[:5]) @ Vt[:5], found) < 1e-12


def test_every_form_of_a_matrix_gives_the_same_factors():
    A = np.round(300 * SLOW)
    expected = randomized_svd(A, 4)
    forms = np.asfortranarray, pd.DataFrame, scipy.sparse.csc_matrix, scipy.sparse.lil_array
    for matrix in (*(form(A) for form in forms), scipy.sparse.coo_array(A.astype(np.int8))):
        for found, factor in zip(randomized_svd(matrix, 4), expected, strict=True):
            np.testing.assert_allclose(found, factor, atol=1e-9)
    single = randomized_svd(A.astype(np.float32), 4)
    assert {factor.dtype for factor in single} == {np.dtype(np.float32)}
    assert single.s == pytest.approx(expected.s, rel=1e-5)


def test_sparse_input_is_never_made_dense():
    A = scipy.sparse.random_array((5000, 4000), density=1e-3, rng=0)
    randomized_svd(A, 3)
    assert peak_bytes(lambda: randomized_svd(A, 3)) < 8 * 5000 * 4000 / 20


@pytest.mark.parametrize(
    ("A", "arguments", "message"),
    [
        (SLOW, {"k": 121}, "k must be a whole number from 1 to 120; got 121"),
        (SLOW, {"oversampling": -1}, "oversampling must"),
        (SLOW, {"power_iterations": 0.5}, "power_iterations must"),
        (SLOW, {"sketch": "gauss"}, "Did you mean 'gaussian'"),
        (SLOW, {"sketch": make_sketch("srht", r=1, n=300)}, "at least k rows; got r = 1"),
        (SLOW, {"sketch": make_sketch("osnap", r=9, n=300), "s": 2}, "s cannot be set"),
        (SLOW[0], {}, r"got shape \(120,\)"),
        (scipy.sparse.eye_array(4, dtype=complex), {}, "complex128"),
        (np.where(np.eye(300, 120, -299), np.nan, SLOW), {"sketch": "uniform"}, "nan at row 299"),
    ],
)
def test_bad_input_is_explained(A, arguments, message):
    with pytest.raises(ValueError, match=message):
        randomized_svd(A, **{"k": 2} | arguments)
