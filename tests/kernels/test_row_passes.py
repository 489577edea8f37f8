from fractions import Fraction

import numpy as np
import pytest

from sketchkit.regression.coresets import RowNorms
from sketchkit.solvers.rows import Sums, precise_product, product
from sketchkit.streams.sources import Block


# Heights and widths on both sides of the four rows and eight lanes that the kernels take at once.
@pytest.mark.parametrize("n", [1, 3, 4, 9, 102])
@pytest.mark.parametrize("d", [1, 7, 8, 9, 19])
def test_kernels_agree_with_numpy(n, d):
    rng = np.random.default_rng(0)
    # The NaN rows around the block catch a read past either end.
    surrounded = np.full((n + 20, d), np.nan)
    surrounded[10:-10] = rng.normal(size=(n, d))
    block = Block.of(0, surrounded[10:-10], rng.normal(size=(n, 2)))
    full, x = rng.normal(size=(d + 2, d + 2)), rng.normal(size=d)

    for inverse in (full, np.triu(full), full[:d, :1]):
        U = block.joined[:, : len(inverse)] @ inverse
        np.testing.assert_allclose(RowNorms(inverse)(block), np.abs(U).sum(axis=1))
        np.testing.assert_allclose(RowNorms(inverse, squared=True)(block), (U * U).sum(axis=1))
    np.testing.assert_allclose(block.residual(1, x), block.B[:, 1] - block.A @ x)
    u = rng.normal(size=n)
    np.testing.assert_allclose(block.sums(1, u).high, u @ np.delete(block.joined, d, 1), atol=1e-13)


@pytest.mark.parametrize("shape", [(1, 1), (3, 7), (10, 10)])
def test_the_tiled_product_is_numpys(shape):
    rng = np.random.default_rng(0)
    factors, A = np.tril(rng.normal(size=shape), 1), rng.normal(size=(2021, shape[1]))
    np.testing.assert_allclose(product(factors, A), factors @ A.T, atol=1e-13)


@pytest.mark.parametrize(("n", "d"), [(5, 3), (203, 9), (1003, 1)])
def test_precise_sums_are_within_their_bound_of_exact_fractions(n, d):
    rng = np.random.default_rng(0)
    X, u = 1e9 + rng.normal(size=(n, d)), rng.normal(size=n)
    u -= u.mean()  # so that nine digits cancel
    fractions = np.vectorize(Fraction, otypes=[object])
    exact, sums = fractions(u) @ fractions(X), Sums.of(u, X)
    assert (abs(fractions(sums.high) + fractions(sums.low) - exact) <= sums.error).all()
    assert (abs(fractions(u @ X) - exact) > 1e6 * sums.error).any()
    np.testing.assert_allclose(precise_product(u[None], X.T)[0], exact.astype(float), rtol=1e-15)
