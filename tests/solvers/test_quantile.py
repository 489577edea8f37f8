import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sketchkit.solvers import frisch_newton, working_set
from sketchkit.solvers.quantile import solve_l1, solve_quantile
from sketchkit.solvers.solution import ConvergenceError
from tests.solvers.references import QUANTILES, awkward_problems, highs_loss, pinball, tall_problem


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(awkward_problems(st.integers(1, 150)), QUANTILES)
def test_loss_is_that_of_highs(problem, tau):
    A, b, column_units, unit = problem
    solution = solve_quantile(A * column_units, b * unit, tau)
    loss = pinball(b - A @ (solution.coef * column_units / unit), tau)
    close = pytest.approx(highs_loss(A, b, tau), rel=1e-8, abs=1e-13 * np.abs(b).sum())
    assert loss == close
    assert solution.loss / unit == close
    assert (solution.loss - solution.gap) / unit == close


@pytest.mark.parametrize("tau", [0.5, 0.1])
def test_the_dual_proves_the_loss(tau):
    A, b = tall_problem(500, 5)
    solution = solve_quantile(A, b, tau)
    assert tau - 1 <= solution.dual.min() and solution.dual.max() <= tau + 1e-15
    assert np.abs(A.T @ solution.dual).max() < 1e-9
    assert b @ solution.dual == pytest.approx(solution.loss, rel=1e-9)


@pytest.mark.parametrize("tau", [1e-7, 1 - 1e-7])
def test_a_quantile_beyond_the_data_gives_their_envelope(tau):
    A, b = tall_problem(14_000, 3, design="gaussian")
    residual = b - A @ solve_quantile(A, b, tau).coef
    assert (np.sign(0.5 - tau) * residual).min() == pytest.approx(0, abs=1e-9)


def assert_proved(A, b, tau, solution):
    assert tau - 1 <= solution.dual.min() and solution.dual.max() <= tau + 1e-15
    assert np.abs(A.T @ solution.dual).max() < 1e-7
    assert b @ solution.dual == pytest.approx(pinball(b - A @ solution.coef, tau), rel=1e-8)


@pytest.mark.parametrize("seed", [3, 4])
def test_an_optimum_just_beside_a_plane_of_ties_takes_few_steps(seed):
    """Mehrotra's own centring takes over 250 steps on these."""
    rng = np.random.default_rng(seed)
    A = rng.normal(size=(50_000, 10))
    A[:, 0] = 1
    b = A.sum(axis=1) + (rng.random(len(A)) < 0.2) * 10 * rng.normal(size=len(A))
    solution = solve_quantile(A, b, 0.1)
    assert_proved(A, b, 0.1, solution)
    assert solution.iterations < 200


def test_an_extreme_quantile_of_a_wide_table_is_found_on_a_working_set(monkeypatch):
    sizes = []

    def noting_the_size(Q, b, *arguments, **options):
        sizes.append(len(b))
        return frisch_newton.frisch_newton(Q, b, *arguments, **options)

    monkeypatch.setattr(working_set, "frisch_newton", noting_the_size)
    A, b = tall_problem(200_000, 60, design="gaussian", noise="gaussian")
    assert_proved(A, b, 0.999, solve_quantile(A, b, 0.999))
    assert max(sizes) < len(A) / 10


def test_the_fit_passes_through_d_rows():
    A, b = tall_problem(300, 4, design="gaussian")
    assert np.sum(np.abs(b - A @ solve_l1(A, b).coef) < 1e-14) == 4


@pytest.mark.parametrize("size", [1e9, 1e15, 1e40])
def test_the_size_of_an_outlier_does_not_move_the_fit(size):
    A, b = tall_problem(401, 3, design="gaussian", noise="gaussian")
    b[:5] = 1e3
    expected = solve_l1(A, b).coef
    b[:5] = size
    np.testing.assert_allclose(solve_l1(A, b).coef, expected, rtol=1e-9)


def test_a_rough_answer_is_quicker_and_knows_its_gap():
    A, b = tall_problem(2000, 5)
    rough, exact = solve_l1(A, b, tolerance=1e-2), solve_l1(A, b)
    assert rough.iterations < exact.iterations
    assert rough.loss - rough.gap <= exact.loss < rough.loss


def test_a_stalled_solve_raises(monkeypatch):
    monkeypatch.setattr(frisch_newton, "_MOST_STEPS", 0)
    with pytest.raises(ConvergenceError, match="above the optimum"):
        solve_l1(*tall_problem(50, 3))
