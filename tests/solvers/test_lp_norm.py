import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog, minimize

from sketchkit.solvers import newton_path
from sketchkit.solvers.lp_norm import solve_lp
from sketchkit.solvers.solution import ConvergenceError, lp_norm
from tests.solvers.references import awkward_problems, highs_loss, tall_problem


@pytest.mark.parametrize("p", [1.2, 1.5, 2, 3, 8])
def test_loss_is_that_of_a_general_minimiser(p):
    A, b = tall_problem(200, 4, design="gaussian")
    other = minimize(lambda x: np.linalg.norm(A @ x - b, p), np.zeros(4), tol=1e-12)
    solution = solve_lp(A, b, p)
    assert solution.loss == pytest.approx(np.linalg.norm(A @ solution.coef - b, p), rel=1e-12)
    assert solution.loss == pytest.approx(other.fun, rel=1e-8)


@settings(max_examples=120, derandomize=True, deadline=None, database=None)
@given(awkward_problems(st.integers(1, 150)), st.sampled_from([1.001, 1.3, 1.9, 2, 2.5, 7, 300]))
def test_holders_inequality_confirms_the_loss(problem, p):
    A, b, column_units, unit = problem
    solution = solve_lp(A * column_units, b * unit, p)
    loss = lp_norm(b - A @ (solution.coef * column_units / unit), p)
    u = solution.dual - A @ np.linalg.lstsq(A, solution.dual)[0]
    if loss > 1e-12 * np.abs(b).sum():
        assert b @ u / lp_norm(u, p / (p - 1)) == pytest.approx(loss, rel=1e-8)


@pytest.mark.parametrize("p", [1.3, 1.5, 3])
def test_straight_steps_settle_on_many_rows(monkeypatch, p):
    monkeypatch.setattr("sketchkit.solvers.lp_norm.follow_path", None)
    A, b = tall_problem(20_001, 3, design="gaussian", noise="gaussian")
    other = minimize(lambda x: np.linalg.norm(A @ x - b, p), np.zeros(3), tol=1e-12)
    solution = solve_lp(A, b, p)
    assert solution.lower <= other.fun == pytest.approx(solution.loss, rel=1e-10)


def test_p_near_one_approaches_least_absolute_deviations():
    A, b = tall_problem(100, 3)
    assert solve_lp(A, b, 1 + 1e-7).loss == pytest.approx(2 * highs_loss(A, b), rel=1e-6)


@pytest.mark.parametrize("p", [1e9, 1e300])
def test_huge_p_approaches_the_minimax_fit(p):
    A, b = tall_problem(100, 3)
    width = -np.ones((100, 1))
    constraints = np.block([[A, width], [-A, width]])
    minimax = linprog([0, 0, 0, 1], constraints, np.r_[b, -b], bounds=(None, None))
    assert solve_lp(A, b, p).loss == pytest.approx(minimax.fun, rel=1e-7)


def test_least_squares_is_numpys():
    A, b = tall_problem(300, 5)
    np.testing.assert_allclose(solve_lp(A, b, 2).coef, np.linalg.lstsq(A, b)[0], rtol=1e-10)


def test_running_out_of_steps_raises(monkeypatch):
    monkeypatch.setattr(newton_path, "_MOST_STEPS", 1)
    with pytest.raises(ConvergenceError, match="above the optimum"):
        solve_lp(*tall_problem(100, 3), 1.1)
