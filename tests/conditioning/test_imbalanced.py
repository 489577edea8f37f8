"""Table 4 and Figure 6 from groups of equal rows, against the same problem row by row."""

import numpy as np
import pytest
from scipy.stats import ks_2samp

import sketchkit as sk
from sketchkit.analysis.conditioning.imbalanced import entry_errors, measurements

SIGNAL = np.array([1.0, -2.0, 0.5, 0.1])


@pytest.mark.parametrize("method", ["cauchy", "gaussian"])
def test_groups_share_out_a_sample_as_the_rows_themselves_do(method):
    """Kolmogorov and Smirnov at 0.1% each; the other conditioning is rejected."""
    problem = measurements(np.tile(SIGNAL, 2)[:6], rarest=40)
    X = np.repeat(problem.rows(), problem.counts.ravel(), axis=0)

    def by_rows(seed):
        R = sk.condition(X, method=method, r=14 if method == "gaussian" else None, seed=seed)
        scores = np.abs(X @ np.linalg.inv(R)).sum(axis=1)
        return scores[-40:].sum() / scores.sum()

    def by_groups(method, seed):
        expected = problem.chances(method, 1, seed) * problem.counts
        return expected[-1].sum()

    rows = [by_rows(seed) for seed in range(150)]
    same, other = (
        [by_groups(name, seed) for seed in range(150, 300)]
        for name in (method, "gaussian" if method == "cauchy" else "cauchy")
    )
    assert ks_2samp(rows, other).pvalue < 0.001 < ks_2samp(rows, same).pvalue


def test_a_sample_is_fitted_as_the_solver_fits_it():
    problem = measurements(SIGNAL, rarest=500)
    chances = problem.chances("none", 400, seed=0)
    weights = (np.random.default_rng(1).binomial(problem.counts, chances) / chances).ravel()
    X = (problem.rows() * weights[:, None])[weights > 0]
    expected = np.abs(sk.fit(X[:, :-1], X[:, -1]).coef - SIGNAL)
    found = problem.errors(chances, np.random.default_rng(1))
    np.testing.assert_allclose(found, expected, atol=1e-5)


def test_the_noise_is_laplace_and_a_missed_entry_is_an_infinite_error():
    problem = measurements(SIGNAL, rarest=10**6, scale=0.5)
    assert problem.counts.sum(axis=1).tolist() == [8e6, 4e6, 2e6, 1e6]
    sizes = np.abs(problem.responses - SIGNAL[:, None])
    near = np.sum(problem.counts * sizes * (sizes < 8)) / problem.counts.sum()
    assert near == pytest.approx(0.5, rel=0.01)
    assert np.isinf(problem.errors(np.full(sizes.shape, 1e-15), np.random.default_rng(0))).all()


def test_cauchy_levels_the_errors_and_gaussian_goes_half_way():
    """Theory gives rises of 1, 512^¼ ≈ 4.8 and 512^½ ≈ 23. A median of 100 errors is good to 13%,
    so a factor of 2.2 is over four standard errors of a ratio: false alarms about 0.01%.
    """
    *_, record = entry_errors()
    for method, theory in (("cauchy", 1), ("gaussian", 512**0.25), ("uniform", 512**0.5)):
        assert theory / 2.2 < record.rise(method) < theory * 2.2
    assert record.bands("uniform").median[0] < record.bands("cauchy").median[0]
