import numpy as np
import pytest

from sketchkit.analysis.your_data.table_fits import influence, rows_to_draw, window_on_bulk
from sketchkit.data.tables import Table


def table(A, b):
    return Table("t", A, b, tuple(map(str, range(A.shape[1]))), "y")


def test_cooks_distance_is_the_change_on_refitting_without_the_row():
    rng = np.random.default_rng(0)
    A, b = rng.standard_t(3, (30, 3)), rng.standard_t(2, 30)
    fitted = A @ np.linalg.lstsq(A, b)[0]
    refitted = [A @ np.linalg.lstsq(np.delete(A, i, 0), np.delete(b, i))[0] for i in range(30)]
    variance = np.sum((b - fitted) ** 2) / 27
    expected = np.sum((refitted - fitted) ** 2, axis=1) / (3 * variance)
    found = influence(table(np.column_stack([A, A[:, 0]]), b))  # a spare column changes nothing
    np.testing.assert_allclose(found.distances, expected, rtol=1e-8)
    assert found.top(4).tolist() == np.argsort(-expected)[:4].tolist()


def test_the_only_row_of_a_category_is_counted_apart():
    A = np.column_stack([np.ones(9), np.arange(9) == 4])
    found = influence(table(A, np.arange(9.0) ** 2))
    assert (found.lone_rows, found.distances[4]) == (1, 0)


def test_a_perfect_fit_has_no_influential_row():
    A = np.column_stack([np.ones(9), np.arange(9.0)])
    with pytest.raises(ValueError, match="passes through every row"):
        influence(table(A, A @ [0.3, -0.1]))


def test_thinning_and_clipping_account_for_the_wild_rows():
    values = np.sin(np.arange(100_000.0))
    assert window_on_bulk(values) == (None, 0)
    values[12_345] = 1e6
    assert 12_345 in rows_to_draw(values) and len(rows_to_draw(values)) <= 1500
    assert window_on_bulk(values) == (pytest.approx((-1.2, 1.2), abs=0.01), 1)
