"""Designs with an indicator for each of many groups, which are solved in sparse form."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

from sketchkit import fit
from sketchkit.data.design import choose_model
from sketchkit.regression import exact
from sketchkit.streams import files
from tests.solvers.references import highs_loss


def grouped(n, groups, skew=1.0, seed=0):
    """[1, year, x, an indicator for every group], b, and each row's group."""
    rng = np.random.default_rng(seed)
    chances = np.arange(1.0, groups + 1) ** -skew
    codes = np.r_[np.arange(groups), rng.choice(groups, n - groups, p=chances / chances.sum())]
    dense = np.column_stack([np.ones(n), rng.integers(1990, 2025, n), rng.normal(size=n)])
    A = scipy.sparse.hstack([dense, scipy.sparse.eye_array(groups, format="csr")[codes]])
    b = rng.normal(size=groups)[codes] + dense[:, 2] + rng.laplace(size=n) * (1 + codes % 5)
    return scipy.sparse.csr_array(A), b, codes


@pytest.fixture
def only_sparse(monkeypatch):
    monkeypatch.setattr(exact, "_through_sketches", None)


@pytest.mark.usefixtures("only_sparse")
@pytest.mark.parametrize(("tau", "is_tied"), [(0.5, False), (0.03, False), (0.7, True)])
@pytest.mark.parametrize("form", [scipy.sparse.coo_matrix, scipy.sparse.csr_array.toarray])
def test_the_loss_is_that_of_highs(form, tau, is_tied):
    A, b, _ = grouped(7000, 40)
    b, w = b.round() if is_tied else b, np.arange(7000) % 3 + 1.0
    result = fit(form(A), b, quantile=tau, sample_weight=w)
    optimum = highs_loss(A.toarray()[:, :-1] * w[:, None], b * w, tau)
    assert result.dependent == (42,)
    assert (result.loss, result.loss - result.gap) == pytest.approx((optimum, optimum), rel=1e-9)


@pytest.mark.usefixtures("only_sparse")
def test_columns_that_the_groups_explain_are_named_from_the_left():
    A, b, codes = grouped(3000, 50)
    A = A.toarray()
    result = fit(np.column_stack([A[:, 3:], A[:, :3], codes / 10, 0 * b]), b)
    assert result.dependent == (50, 53, 54)
    assert result.loss == pytest.approx(fit(A, b).loss, rel=1e-10)


def test_a_column_that_the_groups_nearly_explain_is_still_fitted():
    A, b, codes = grouped(3000, 50)
    A, faint = A.toarray()[:, 3:], np.random.default_rng(1).integers(-9, 10, 3000)
    result = fit(np.column_stack([A, codes * 1e7 + faint]), b + faint)
    assert result.loss == pytest.approx(fit(np.column_stack([A, faint]), b + faint).loss, rel=1e-7)


@pytest.mark.parametrize("se", ["nid", "ker", "boot"])
def test_standard_errors_are_those_of_the_dense_solver(monkeypatch, se):
    A, b, _ = grouped(6000, 32, skew=0)
    found = fit(A, b, quantile=0.4321, se=se, resamples=5).standard_errors
    monkeypatch.setattr(exact, "is_compressible", lambda source: False)
    expected = fit(A, b, quantile=0.4321, se=se, resamples=5).standard_errors
    np.testing.assert_allclose(found, expected, rtol=1e-4)


def test_a_missing_value_is_named_and_the_input_is_left_alone():
    A, b, _ = grouped(3000, 50)
    doubled = scipy.sparse.csr_array((A.data.repeat(2) / 2, A.indices.repeat(2), 2 * A.indptr))
    assert fit(doubled, b).loss == pytest.approx(fit(A, b).loss)
    assert doubled.nnz == 2 * A.nnz
    A[2999, 2] = np.nan
    with pytest.raises(ValueError, match="A has nan at row 2999, column 2"):
        fit(A, b)


@pytest.mark.usefixtures("only_sparse")
def test_a_text_column_is_never_made_dense(tmp_path):
    A, b, codes = grouped(60_000, 300)
    table = pd.DataFrame({"town": [f"t{code}" for code in codes], "x": A[:, [2]].toarray()[:, 0]})
    table.assign(y=b).to_csv(tmp_path / "towns.csv", index=False)
    file = files.TableFile(tmp_path / "towns.csv")
    source = file.problem(choose_model(file.report, "y", ["town", "x"])).source
    expected = fit(A[:, 2:], b).loss
    tracemalloc.start()
    result = fit(source)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.loss == pytest.approx(expected, rel=1e-10)
    assert peak < 60_000 * 300 * 8 / 3


@pytest.mark.usefixtures("only_sparse")
def test_many_small_groups_are_never_made_dense():
    fit(*grouped(3000, 50)[:2])  # compiling takes memory too
    A, b, _ = grouped(40_000, 500, skew=0)
    tracemalloc.start()
    result = fit(A, b)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.gap < 1e-9 * result.loss
    assert peak < 40_000 * 500 * 8 / 3
