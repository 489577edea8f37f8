"""A sketch multiplies like its explicit matrix, on either side."""

import pickle

import dask.array
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from scipy.sparse.linalg import aslinearoperator, lsqr, svds

from benchmarks.harness import peak_bytes
from sketchkit import SKETCHES, compose, make_sketch
from sketchkit.kernels.threads import use_threads
from tests.sketches.test_contract import assert_close, forms_of, sketch

every_family = pytest.mark.parametrize("name", SKETCHES)


def whole_numbers(*shape):
    generator = np.random.default_rng(shape)
    return generator.integers(-9, 10, shape) * (generator.random(shape) < 0.6) * 1.0


def assert_acts_like_its_matrix(S, m):
    explicit = S.toarray()
    X, Y = whole_numbers(m, S.n), whole_numbers(S.r, m)
    for form in (np.asarray, scipy.sparse.csr_array):
        assert_close(S.T @ form(Y), explicit.T @ Y)
        assert_close(form(Y.T) @ S, Y.T @ explicit)
        assert_close(form(X) @ S.T, X @ explicit.T)
    assert_close(S.dot(X.T), explicit @ X.T)
    assert_close(S.T.dot(Y[:, 0]), explicit.T @ Y[:, 0])
    assert_close(X[0] @ S.T, explicit @ X[0])
    operator = aslinearoperator(S)
    assert_close(operator.matmat(X.T), explicit @ X.T)
    assert_close(operator.matvec(X[0]), explicit @ X[0])
    assert_close(operator.rmatmat(Y), explicit.T @ Y)
    assert_close(operator.rmatvec(Y[:, 0]), explicit.T @ Y[:, 0])
    assert np.array_equal(np.asarray(S), explicit) and np.array_equal(np.asarray(S.T), explicit.T)
    assert_close(S.tocsr().toarray(), explicit)
    assert_close(S.T.tocsr().toarray(), explicit.T)
    assert S.T.T is S and S.T.shape == explicit.T.shape


@every_family
@pytest.mark.parametrize(("r", "n", "m"), [(37, 1025, 11), (90, 20, 8), (5, 1, 3)])
def test_every_product_is_that_of_the_explicit_matrix(name, r, n, m):
    assert_acts_like_its_matrix(sketch(name, r=r, n=n), m)


@pytest.mark.parametrize(
    ("outer", "inner"), [("osnap", "countsketch"), ("gaussian", "srht"), ("fct1", "uniform")]
)
def test_a_composition_too(outer, inner):
    assert_acts_like_its_matrix(compose(sketch(outer, n=100), sketch(inner, r=100)), 5)


@every_family
def test_a_long_transpose_is_the_adjoint_and_has_the_same_bits_on_any_threads(name):
    """(Sᵀ Y)ᵀ A = Yᵀ (S A), where Sᵀ Y spans several threads, batches and panels."""
    S = sketch(name, n=20_001, r=24, d=40, p=1)
    Y, A = whole_numbers(S.r, 70), whole_numbers(S.n, 2)
    with use_threads(1):
        alone = S.T @ Y
    with use_threads(3):
        assert np.array_equal(S.T @ Y, alone)
    assert_close(alone.T @ A, Y.T @ (S @ A))


@pytest.mark.parametrize("name", ["gaussian", "osnap", "uniform", "srht"])
def test_every_form_of_the_other_factor(name):
    S = sketch(name)
    explicit, X, Y = S.toarray(), whole_numbers(9, S.n), whole_numbers(S.r, 9)
    for matrix in (*forms_of(X).values(), dask.array.from_array(X, (4, 300))):
        assert_close(np.asarray(matrix @ S.T, float), X @ explicit.T)
    for matrix in forms_of(Y).values():
        assert_close(S.T @ matrix, explicit.T @ Y)
    assert (S.T @ Y[:, :0]).shape == (S.n, 0) and (X[:0] @ S.T).shape == (0, S.r)


@pytest.mark.parametrize("name", ["gaussian", "osnap", "uniform", "srht", "fct1", "fct2"])
@pytest.mark.parametrize("form", [scipy.sparse.csr_array, scipy.sparse.coo_matrix])
def test_no_product_writes_out_the_sketch_or_a_sparse_factor(name, form):
    S = sketch(name, r=256, n=2**15)
    X = form(scipy.sparse.random_array((256, S.n), density=1e-3, rng=0))
    Y = form(whole_numbers(2, S.r))
    for product in (lambda: X @ S.T, lambda: Y @ S, lambda: S.T @ Y.T):
        product()
        with use_threads(1):
            assert peak_bytes(product) < 8 * S.r * S.n / 4


def test_scipys_solvers_and_algebra_take_a_sketch():
    S = sketch("osnap", r=12, n=200)
    explicit, b = S.toarray(), np.arange(12.0)
    assert lsqr(S, b, atol=1e-13, btol=1e-13)[0] == pytest.approx(np.linalg.pinv(explicit) @ b)
    largest = svds(S, k=1, return_singular_vectors=False)[0]
    assert largest == pytest.approx(np.linalg.norm(explicit, 2))
    assert_close((2 * S @ S.T) @ b, 2 * explicit @ explicit.T @ b)
    assert_close(pickle.loads(pickle.dumps(S.T)) @ b, explicit.T @ b)


@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.csr_array])
def test_errors_speak_of_the_factor_as_it_was_given(form):
    S = make_sketch("countsketch", r=4, n=50)
    X = np.ones((3, 50))
    X[1, 20] = np.nan
    with pytest.raises(ValueError, match="X has nan at row 1, column 20"):
        form(X) @ S.T
    with pytest.raises(ValueError, match=r"X @ S needs .* 4 columns; got shape \(3, 50\)"):
        form(X) @ S
    with pytest.raises(ValueError, match=r"S.T @ A needs an A with 4 rows; A has 3"):
        S.T @ form(X)


def test_a_transposed_product_too_large_to_hold_is_refused():
    with pytest.raises(ValueError, match="1,099,511,627,776 × 1 entries"):
        make_sketch("countsketch", r=4, n=2**40).T @ np.ones(4)


def test_a_drawn_seed_is_recorded():
    generator = np.random.default_rng(5)
    drawn = [sketch("gaussian", seed=seed) for seed in (generator, generator, None, None)]
    assert len({S.seed for S in drawn}) == 4
    assert sketch("gaussian", seed=np.random.default_rng(5)).seed == drawn[0].seed
    for S in drawn:
        for twin in (sketch("gaussian", seed=S.seed), pickle.loads(pickle.dumps(S))):
            assert type(S.seed) is int and np.array_equal(twin.toarray(), S.toarray())


def with_a_gap(dtype, gap):
    return pd.Series([1, 0, 1, gap, 0], dtype=dtype)


@pytest.mark.parametrize(
    "column",
    [
        *(with_a_gap(dtype, pd.NA) for dtype in ("Int64", "Float32", "boolean", "int64[pyarrow]")),
        *(with_a_gap(object, gap) for gap in (pd.NA, None, pd.NaT)),
        with_a_gap("category", None),
        with_a_gap(pd.SparseDtype(float), np.nan),
    ],
    ids=lambda column: str(column.dtype),
)
def test_a_missing_entry_of_any_kind_is_named_by_its_row(column):
    S = make_sketch("countsketch", r=4, n=5)
    frame = pd.DataFrame({"a": np.arange(5), "b": column})
    objects = frame.astype(object).to_numpy()
    for A in (frame, objects, objects.tolist()):
        with pytest.raises(ValueError, match="at row 3, column 1"):
            S @ A
    for vector in (column, column.array, list(column)):
        with pytest.raises(ValueError, match="at row 3"):
            S @ vector


@pytest.mark.parametrize("entry", ["n/a", pd.Timestamp(2020, 1, 1), 10**400, [1, 2]])
def test_an_entry_that_is_no_number_is_named_by_its_row(entry):
    frame = pd.DataFrame({"a": np.arange(5), "b": with_a_gap(object, entry)})
    with pytest.raises(ValueError, match="real numbers: row 3, column 1 is"):
        make_sketch("countsketch", r=4, n=5) @ frame
