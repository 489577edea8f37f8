import math

import numpy as np
import pytest

from sketchkit.analysis.shared import trials
from sketchkit.analysis.shared.trials import Problem, Setup, Trial, run_trials
from sketchkit.analysis.tradeoffs.promises import theorem_log10_rows, theory_shape
from sketchkit.analysis.tradeoffs.trial_cost import cost_of
from sketchkit.data.matrices import make_matrix
from sketchkit.data.tables import load_table

SETUP = Setup(matrix="laplace", n=300, d=3, r=24, p=2.0)


def measure(setup, name, quantity):
    return Problem(setup).measure(Trial(setup, name, quantity), 5)


def test_distortion_is_the_condition_number_of_the_sketched_basis():
    Q = np.linalg.qr(make_matrix("laplace", n=300, d=3))[0]
    S = SETUP.changed("s", 2).sketch("osnap", 5).toarray()
    assert (np.count_nonzero(S, axis=0) == 2).all()
    assert measure(SETUP.changed("s", 2), "osnap", "distortion") == pytest.approx(
        np.linalg.cond(S @ Q)
    )


@pytest.mark.parametrize("is_named", [True, False])
def test_regression_error_on_a_table_matches_numpy(is_named):
    A, b = load_table("engel").A, load_table("engel").b
    setup = Setup(matrix="engel" if is_named else (A, b), n=235, d=2, r=10, p=2.0)
    S = setup.sketch("gaussian", 5).toarray()
    sketched, best = (
        np.linalg.norm(A @ np.linalg.lstsq(M @ A, M @ b)[0] - b) for M in (S, np.eye(235))
    )
    assert measure(setup, "gaussian", "regression") == pytest.approx(sketched / best - 1)


@pytest.mark.parametrize("quantity", ["distortion", "regression"])
def test_failed_draws_are_infinite(quantity):
    lost_rank = Setup(matrix="repeated-row", n=5000, d=4, r=8)
    assert measure(lost_rank, "uniform", quantity) == math.inf
    assert measure(SETUP.changed("r", 2), "gaussian", quantity) == math.inf
    assert measure(SETUP.changed("s", 25), "osnap", quantity) == math.inf


def test_a_bad_option_is_an_error_and_not_a_failed_draw():
    with pytest.raises(ValueError, match="got -1"):
        measure(SETUP.changed("s", -1), "osnap", "distortion")


def test_results_do_not_depend_on_how_the_work_is_cut(monkeypatch):
    plan = [Trial(SETUP.changed("r", r), "lewis-sampling", "distortion") for r in (8, 16, 32, 64)]
    monkeypatch.setattr(trials, "STEP_SECONDS", math.inf)
    (whole,) = run_trials(plan, draws=3)
    monkeypatch.setattr(trials, "STEP_SECONDS", 0)
    steps = list(run_trials(plan, draws=3))
    assert [list(map(len, step.values)) for step in steps[1:4:2]] == [[1, 0, 1, 0], [1, 1, 1, 1]]
    assert steps[-1].values == whole.values
    assert len({value for values in whole.values for value in values}) == 12


def test_cost_counts_each_matrix_once_and_ranks_dense_above_sparse():
    tall = SETUP.changed("n", 10**6)
    sparse = cost_of([Trial(setup, "countsketch", "time") for setup in (SETUP, tall, tall)])
    assert sparse.cells == 3 * (300 + 10**6)
    assert cost_of([Trial(tall.changed("r", 1024), "gaussian", "time")]).a_round > sparse.a_round


def test_theorem_rows_follow_the_target():
    rows = 10 ** theorem_log10_rows(Trial(SETUP, "countsketch", "distortion"), 3)
    assert rows == pytest.approx((9 + 3) / (0.5**2 * 0.1))
    rows = 10 ** theorem_log10_rows(Trial(SETUP, "countsketch", "regression"), 2)
    assert rows == pytest.approx((16 + 4) / (0.5**2 * 0.1))


@pytest.mark.parametrize(
    ("name", "p"), [("countsketch", 1.0), ("uniform", 2.0), ("sparse-stable", 2.0)]
)
def test_no_shape_is_drawn_where_no_bound_stands(name, p):
    assert math.isnan(theory_shape(Trial(SETUP.changed("p", p), name, "distortion")))


def test_sparse_stable_has_the_corrected_shape_and_not_the_retracted_one():
    """Wang and Woodruff 2022, §1: Õ(d³) at every p below 2, in place of (d log d)^(3/p)."""
    shape = theory_shape(Trial(SETUP.changed("p", 1.5), "sparse-stable", "distortion"))
    assert shape == pytest.approx((SETUP.d * math.log(SETUP.d)) ** 3)
