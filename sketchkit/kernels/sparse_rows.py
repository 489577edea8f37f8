"""Products with a matrix in CSR form, for designs that are mostly indicators."""

import numpy as np

from sketchkit.checks import Array
from sketchkit.kernels.compile import kernel
from sketchkit.kernels.precise import product_error, two_sum


@kernel
def add_sparse_normal(
    pointers: Array, columns: Array, data: Array, Qt: Array, weights: Array, L: Array
) -> None:
    """Add S's rows of [Q S]ᵀ diag(weights) [Q S] to L's lower triangle. `columns` ascend."""
    k = len(Qt)
    for i in range(weights.size):
        for at in range(pointers[i], pointers[i + 1]):
            row, value = np.uint64(k + columns[at]), weights[i] * data[at]
            for j in range(k):
                L[row, j] += value * Qt[j, i]
            for other in range(pointers[i], at + 1):
                L[row, np.uint64(k + columns[other])] += value * data[other]


@kernel
def add_sparse_rows(
    pointers: Array, columns: Array, data: Array, weights: Array, sums: Array
) -> None:
    """Add weights·A to sums[0] + sums[1] in twice the precision, and |weights|·|A| to sums[2]."""
    for i in range(weights.size):
        for at in range(pointers[i], pointers[i + 1]):
            j, product = np.uint64(columns[at]), weights[i] * data[at]
            high, error = two_sum(sums[0, j], product)
            low = sums[1, j] + (error + product_error(weights[i], data[at], product))
            sums[0, j], sums[1, j] = two_sum(high, low)
            sums[2, j] += abs(product)


@kernel
def add_sparse_product(pointers: Array, columns: Array, data: Array, x: Array, out: Array) -> None:
    """out += Ax, each entry rounded once."""
    for i in range(out.size):
        high, low = out[i], 0.0
        for at in range(pointers[i], pointers[i + 1]):
            factor = x[np.uint64(columns[at])]
            product = factor * data[at]
            high, error = two_sum(high, product)
            low += error + product_error(factor, data[at], product)
        out[i] = high + low
