import numpy as np
import pytest

from sketchkit.analysis.heavy_tails.stability import (
    ks_critical_value,
    median_ball,
    running_averages,
    stable_sum,
    weight_vector,
)
from sketchkit.analysis.heavy_tails.stable_law import stable_median
from sketchkit.randomness import Stream

# Each comparison with this gap raises a false alarm at most once in a million runs.
GAP = ks_critical_value(4000, false_alarm=1e-6)


@pytest.mark.parametrize("shape", ["flat", "decaying", "spike"])
@pytest.mark.parametrize(("p", "law"), [(1, "stable"), (1.5, "stable"), (2, "gaussian")])
def test_a_stable_sum_has_the_predicted_law(shape, p, law):
    result = stable_sum(weight_vector(shape, 32), p=p, law=law)
    assert result.gap < GAP
    assert result.simulated.sum() + result.outside / result.draws == pytest.approx(1)


@pytest.mark.parametrize(("p", "law"), [(1, "gaussian"), (1, "laplace"), (2, "laplace")])
def test_the_same_check_rejects_a_law_that_is_not_p_stable(p, law):
    assert stable_sum(weight_vector("flat", 32), p=p, law=law).gap > GAP


def test_one_laplace_term_is_its_own_law():
    assert stable_sum(weight_vector("spike", 4), law="laplace").gap < GAP


def test_the_median_estimates_the_norm():
    # The log of the estimate has standard deviation π/(2√4000) = 0.025; this allows five.
    result = stable_sum(np.array([3.0, -4.0]))
    assert result.norm == 7
    assert result.estimate == pytest.approx(7, rel=0.125)


def test_a_zero_vector_is_refused():
    with pytest.raises(ValueError, match="not zero"):
        stable_sum(np.zeros(3))


def test_running_averages_end_at_the_plain_mean_and_median():
    result = running_averages(500, p=1.5, runs=2, seed=3)
    values = np.abs(Stream(3, "running", 1).stable(1.5, 500)) ** 1.5
    assert result.r[-1] == 500
    assert result.means[1, -1] == pytest.approx(values.mean())
    assert result.medians[1, -1] == pytest.approx(np.median(values))


@pytest.mark.parametrize("seed", range(5))
def test_cauchy_medians_agree_and_means_do_not(seed):
    cauchy, gaussian = (running_averages(10_000, p=p, seed=seed) for p in (1, 2))
    assert cauchy.median_spread < 1.15 < cauchy.mean_spread
    assert gaussian.mean_spread < 1.15


@pytest.mark.parametrize("p", [1, 1.5, 2])
def test_the_median_breaks_the_triangle_inequality(p):
    ball = median_ball(25, p=p, seed=1)
    S = Stream(1, "median ball").stable(p, (25, 2))
    u, v = ball.ends
    shares = np.linalg.solve(ball.ends.T, ball.between)

    def estimate(x):
        return np.median(np.abs(S @ x)) / stable_median(p)

    assert shares.min() >= 0
    assert estimate(shares[0] * u) + estimate(shares[1] * v) == pytest.approx(1)
    assert estimate(ball.between) == pytest.approx(ball.violation)
    assert ball.violation > 1.05


def test_the_median_ball_nears_the_true_one():
    assert median_ball(4096).worst_error < 0.1 < median_ball(16).worst_error
