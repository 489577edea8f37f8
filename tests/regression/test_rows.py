"""The row-by-row picture of a fit, and the level at which a coreset has enough rows."""

import numpy as np
import pytest
from scipy.stats import chi2

import sketchkit as sk
from pages.regression import PAGE
from pages.ui.panels.settings import settings_from
from pages.ui.panels.spec import final_view
from sketchkit.analysis.regression.rows import order_rows, prediction_shifts, standard_error_excess

RARE = {"matrix": "spiked", "background": 0, "n": 2048, "r": 384}


def words_on(name, changes):
    panel = PAGE.panel(name)
    figure = final_view(panel, settings_from(panel.options, changes)).figure
    return " ".join(note.text for note in figure.layout.annotations)


@pytest.mark.parametrize("d", [2, 16, 64])
def test_a_poor_fit_has_large_shifts_at_any_d(d):
    rng = np.random.default_rng(d)
    A = rng.standard_cauchy((500, d))
    b = A.sum(axis=1) + rng.laplace(size=500)
    exact = sk.fit(A, b)
    poor = exact.coef + rng.normal(size=d)
    excess = np.abs(A @ poor - b).sum() / exact.loss - 1
    assert excess <= np.abs(prediction_shifts(A, b, poor, exact.coef)).mean() <= excess + 2


def test_rare_rows_come_first_and_are_all_drawn():
    order = order_rows(np.column_stack([np.ones(5000), np.eye(5000, 60, k=-7)]))
    assert order.rare == 60
    assert set(order.rows[:60]) == set(range(7, 67))


def test_the_figures_say_how_many_rare_rows_were_kept():
    assert "8 rare rows</b>: 8 kept" in words_on("fit", RARE)
    assert "not kept, so no prediction" in words_on("fit", RARE | {"method": "uniform"})
    assert "8 of 8 rare" in words_on("pipeline", RARE)


def test_under_laplace_noise_the_standard_errors_are_worth_a_chi_square_over_2n():
    """Within a factor 1.6, for the median of five data sets."""
    n, d, found = 8000, 6, []
    for seed in range(5):
        rng = np.random.default_rng(seed)
        A = np.column_stack([np.ones(n), rng.normal(size=(n, d - 1))])
        found.append(standard_error_excess(A, A.sum(axis=1) + rng.laplace(size=n), seed=seed))
    assert 1 / 1.6 < np.median(found) / (chi2.median(d) / (2 * n)) < 1.6


def test_a_response_of_ties_has_no_level():
    A = np.column_stack([np.ones(400), np.arange(400) % 2])
    assert np.isnan(standard_error_excess(A, 1.0 * (np.arange(400) % 7 == 0)))


def test_a_uniform_sample_does_not_depend_on_the_matrix():
    """The figure of a failed draw relies on this, to say which rows were missed."""
    A, b = np.random.default_rng(0).normal(size=(2, 300, 3))
    draw = {"method": "uniform", "r": 40, "seed": 5}
    rows = sk.coreset(np.ones((300, 1)), b[:, 0], **draw).rows
    assert rows.tolist() == sk.fit(A, b[:, 0], **draw).rows.tolist()
