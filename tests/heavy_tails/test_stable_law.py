import math

import numpy as np
import pytest
from scipy.stats import levy_stable

from sketchkit.analysis.heavy_tails.stable_law import stable_median, stable_tail, tail_constant


@pytest.mark.parametrize("p", [1, 1.01, 1.3, 1.7, 1.99, 2])
def test_tail_and_median_match_scipy(p):
    x = np.array([0.02, 0.3, 1, 2.5, 6])
    assert stable_tail(p, x) == pytest.approx(2 * levy_stable.sf(x, p, 0), rel=1e-3)
    assert levy_stable.cdf(stable_median(p), p, 0) == pytest.approx(0.75, abs=1e-4)


@pytest.mark.parametrize("p", [1, 1.0001, 1.5, 1.9])
def test_far_tail_is_the_power_law(p):
    assert stable_tail(p, np.array(1e4)) * 1e4**p == pytest.approx(tail_constant(p), rel=1e-3)


def test_tail_constant_at_the_ends():
    assert tail_constant(1) == pytest.approx(2 / math.pi)
    assert tail_constant(2) == 0


def test_p_outside_one_to_two_is_refused():
    with pytest.raises(ValueError, match=r"got 2\.5"):
        stable_tail(2.5, np.ones(1))
