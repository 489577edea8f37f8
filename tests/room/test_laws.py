"""The laws against SciPy and against NumPy's own random numbers, and the histogram under them.

A simulation may stray from a law by the Dvoretzky–Kiefer–Wolfowitz bound, which a true law exceeds
with chance under 10⁻⁴.
"""

import math

import numpy as np
import pytest
from scipy import stats

from sketchkit.analysis.room import laws
from sketchkit.analysis.room.histogram import histogram

DRAWS = 20_000


def fits(law, values):
    points = np.unique(values)
    below = np.searchsorted(np.sort(values), points, "right") / len(values)
    return np.abs(below - law.cdf(points)).max() < math.sqrt(math.log(2e4) / (2 * len(values)))


@pytest.mark.parametrize(
    ("law", "scipys"),
    [
        *((laws.gaussian_length(r), stats.chi(r, scale=r**-0.5)) for r in (1, 8, 1000)),
        (laws.stable_sum(np.array([3.0, -4.0]), 1), stats.cauchy(scale=7)),
        (laws.stable_sum(np.array([3.0, -4.0]), 2), stats.norm(scale=5 * math.sqrt(2))),
    ],
)
def test_a_law_is_scipys(law, scipys):
    x = np.linspace(law.low - 1, law.high + 1, 200)
    assert law.cdf(x) == pytest.approx(scipys.cdf(x), abs=1e-12)
    assert law.middle == pytest.approx(scipys.interval(0.9))


@pytest.mark.parametrize("r", [2, 4, 16])
def test_the_distortion_of_a_plane_is_a_condition_number(r):
    kappas = np.linalg.cond(np.random.default_rng(0).standard_normal((DRAWS, r, 2)))
    assert fits(laws.gaussian_plane_distortion(r), kappas)
    assert not fits(laws.gaussian_plane_distortion(r + 2), kappas)


@pytest.mark.parametrize(("rows", "buckets"), [(23, 365), (40, 16), (2, 2)])
def test_late_arrivals_are_the_birthday_problem(rows, buckets):
    law = laws.late_arrivals(rows, buckets)
    assert law.cdf(np.array([0.0])) == pytest.approx(math.perm(buckets, rows) / buckets**rows)
    thrown = np.sort(np.random.default_rng(0).integers(buckets, size=(DRAWS, rows)))
    late = (np.diff(thrown) == 0).sum(axis=1)
    assert fits(law, late)
    assert not fits(laws.late_arrivals(rows + 1, buckets), late)


@pytest.mark.parametrize(
    "law",
    [None, laws.gaussian_length(8), laws.late_arrivals(23, 365), laws.late_arrivals(900, 900)],
)
@pytest.mark.parametrize(
    "values",
    [
        [],
        [1.0],
        [0, 0, 1, 3, 40, 330],
        [math.inf, math.inf],
        [math.nan, -math.inf, math.inf, 2.0],
        [0, 1e-9, 1e-3, 1, 1e200],
        [-5e6, 0, 3],
        [1 - 1e-16, 1, 1 + 1e-9],
        [-2e-12, 0, 3e-12],
    ],
)
def test_every_result_is_in_one_column(values, law):
    flags = np.arange(len(values)) % 2 == 0
    values = np.array(values, dtype=float)
    columns, _ = histogram(values.round() if law and law.is_count else values, flags, law)
    assert sum(column.count for column in columns) == len(values)
    assert sum(column.flagged for column in columns) == flags.sum()
    assert len(columns) <= 32


def test_the_columns_hold_numpys_counts_and_scipys_chances():
    scipys = stats.chi(8, scale=8**-0.5)
    values = scipys.rvs(300, random_state=0)
    columns, _ = histogram(values, values > 1, laws.gaussian_length(8))
    edges = [columns[0].low, *(column.high for column in columns)]
    assert [column.count for column in columns] == np.histogram(values, edges)[0].tolist()
    assert [column.chance for column in columns] == pytest.approx(np.diff(scipys.cdf(edges)))
