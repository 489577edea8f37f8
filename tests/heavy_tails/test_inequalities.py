import math

import numpy as np
import pytest
from scipy.stats import cauchy, chi2, levy_stable

from sketchkit.analysis.heavy_tails.inequalities import (
    growth,
    lower_tail_bound,
    ordering,
    ordering_constants,
    tails,
    truncation,
    upper_tail_bound,
)
from sketchkit.analysis.heavy_tails.stability import ks_critical_value, weight_vector

# A simulated share of 20,000 draws strays further than this once in a million runs.
SLACK = ks_critical_value(20_000, false_alarm=1e-6)


def test_ordering_constants_at_the_ends():
    assert ordering_constants(1)[0] == pytest.approx(1)
    assert ordering_constants(2)[1] == pytest.approx(2)


def test_ordering_constants_are_the_extreme_ratios_of_scipys_quantiles():
    x = np.geomspace(0.3, 10, 60)
    below = 2 * levy_stable.cdf(x, 1.5, 0) - 1
    alpha, beta = ordering_constants(1.5)
    assert alpha == pytest.approx(np.max(x**1.5 / cauchy.ppf((1 + below) / 2)), rel=2e-3)
    assert beta == pytest.approx(np.min(x**1.5 / chi2.ppf(below, 1)), rel=2e-3)


@pytest.mark.parametrize("p", [1.1, 1.5, 1.9])
def test_the_three_laws_are_in_order(p):
    result = ordering(p)
    assert result.crossing < 1e-4
    assert np.abs(result.simulated - result.stable).max() < SLACK


def test_without_its_constants_the_order_fails():
    assert ordering(1.9, scaled=False).crossing > 0.01


def test_bounds_are_the_papers_formulas():
    lemma_3 = (math.log(1 + 2000**2) / (1 - 1 / (100 * math.pi)) + 1) / (100 * math.pi)
    assert upper_tail_bound(np.array(100.0), 10) == pytest.approx(lemma_3)
    assert lower_tail_bound(np.array(0.5), np.ones(12)) == pytest.approx(math.exp(-1))
    alpha, beta = ordering_constants(1.5)
    assert upper_tail_bound(np.array(100 * alpha), 10, p=1.5) == pytest.approx(math.log(1000) / 50)
    assert lower_tail_bound(np.array(beta / 2), np.ones(24), p=1.5) == pytest.approx(math.exp(-1))


@pytest.mark.parametrize("p", [1, 1.5, 2])
@pytest.mark.parametrize("shape", ["flat", "decaying", "spike"])
def test_independent_sums_obey_both_bounds(p, shape):
    result = tails(weight_vector(shape, 16), p=p)
    for tail in (result.lower, result.upper):
        assert np.all(tail.simulated <= tail.bound + SLACK)


def test_dependence_breaks_the_lower_bound_alone():
    result = tails(np.ones(64), dependent=True)
    assert result.upper.simulated == pytest.approx(2 * cauchy.sf(result.upper.level), abs=SLACK)
    assert result.upper.closest < 1
    assert np.max(result.lower.simulated - result.lower.bound) > 10 * SLACK


def test_negative_weights_are_refused():
    with pytest.raises(ValueError, match="at least 0"):
        tails(np.array([1.0, -1.0, 1.0]))


@pytest.mark.parametrize(("p", "constant"), [(1, 2 / math.pi), (1.5, 0.3989), (2, 0)])
def test_sums_grow_like_r_log_r(p, constant):
    # With 1,000 draws the slope's standard error is about 0.02. Linear growth, as at p = 2, fails.
    assert growth(4096, p=p, draws=1000).slope == pytest.approx(constant, abs=0.1)


def test_truncation_removes_one_factor_of_d():
    result = truncation(0.2)
    assert result.raised == pytest.approx(2 / math.pi * math.atan(0.2))
    assert 0 < result.largest_shift <= 0.2
    log_d = np.log(result.plain.x[4:])
    assert np.polyfit(log_d, np.log(result.plain.median[4:]), 1)[0] == pytest.approx(2, abs=0.2)
    assert np.polyfit(log_d, np.log(result.truncated.median[4:]), 1)[0] == pytest.approx(1, abs=0.2)
