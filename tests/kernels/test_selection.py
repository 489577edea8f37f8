import numpy as np
import pytest

from sketchkit.kernels.selection import select

POOLS = [[0.0], [np.nan], [0, 0, 0, 1], [-np.inf, 2, np.inf, np.nan], [1, np.nan], range(1000)]


@pytest.mark.parametrize("pool", POOLS)
@pytest.mark.parametrize("n", [1, 2, 3, 10, 301])
def test_every_place_is_that_of_a_sort(pool, n):
    rng = np.random.default_rng(0)
    for _ in range(5):
        values = rng.choice(np.array(pool, float), n)
        for order in (values, np.sort(values), np.sort(values)[::-1]):
            copies, expected = np.tile(order, (n, 1)), np.sort(values)
            np.testing.assert_array_equal(list(map(select, copies, range(n))), expected)
            np.testing.assert_array_equal(np.sort(copies[n // 3, n // 3 :]), expected[n // 3 :])
