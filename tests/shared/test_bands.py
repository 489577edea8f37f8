import numpy as np
import pytest
import scipy.stats

from sketchkit.analysis.shared.bands import fit_power_law, quartile_bands


def test_finite_draws_give_numpys_quartiles():
    samples = np.random.default_rng(0).standard_cauchy((3, 14))
    bands = quartile_bands([1, 2, 4], samples)
    expected = np.quantile(samples, [0.25, 0.5, 0.75], axis=1)
    np.testing.assert_allclose([bands.lower, bands.median, bands.upper], expected)


def test_failed_draws_push_quartiles_up_and_are_counted():
    bands = quartile_bands([1, 2, 3], [[1, 2, 3, np.inf, np.nan], [np.inf], []])
    np.testing.assert_array_equal(bands.lower, [2, np.inf, np.nan])
    np.testing.assert_array_equal(bands.median, [3, np.inf, np.nan])
    np.testing.assert_array_equal(bands.upper, [np.inf, np.inf, np.nan])
    assert bands.draws.tolist() == [5, 1, 0]
    assert bands.failed.tolist() == [2, 1, 0]


def test_mismatched_lengths_are_refused():
    with pytest.raises(ValueError, match="2 x values"):
        quartile_bands([1, 2], [[1.0]])


def test_power_law_matches_scipy_and_skips_unusable_points():
    x, y = [1, 2, 4, 8], [3.0, 1.9, 1.6, 1.0]
    expected = scipy.stats.linregress(np.log(x), np.log(y))
    law = fit_power_law([*x, 16, 32], [*y, np.inf, 0.0])
    assert law.points == 4
    assert law.slope == pytest.approx(expected.slope)
    assert law.error == pytest.approx(expected.stderr)
    assert law.constant == pytest.approx(np.exp(expected.intercept))


def test_one_point_has_no_slope():
    assert fit_power_law([1, 2], [1.0, np.inf]) is None
