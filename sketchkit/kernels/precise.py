"""Dot products in about twice the usual precision (Ogita, Rump and Oishi 2005, Dot2).

The rounding error of a product or a sum is itself a float. These kernels collect such errors in a
low word beside the high one, so they must be compiled in strict IEEE arithmetic.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils

from sketchkit.checks import Array
from sketchkit.kernels.compile import inline, kernel
from sketchkit.kernels.lane_sums import magnitude
from sketchkit.kernels.lanes import WIDTH, intrinsic, load, spread, store

RUN = 64  # rows added between two tidyings of the low word


@intrinsic
def product_error(_: Any, left: Any, right: Any, product: Any) -> Any:
    """left·right − product, rounded once, for floats or lanes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = arguments[0].type
        name = f"llvm.fma.v{WIDTH}f64" if isinstance(kind, ir.VectorType) else "llvm.fma.f64"
        fma = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(kind, [kind] * 3), name
        )
        return builder.call(fma, [*arguments[:2], builder.fneg(arguments[2])])

    return left(left, right, product), generate


@inline
def two_sum(left: Any, right: Any) -> tuple[Any, Any]:
    total = left + right
    part = total - left
    return total, (left - (total - part)) + (right - part)


@inline
def add_product(high: Any, low: Any, size: Any, left: Any, right: Any) -> tuple[Any, Any, Any]:
    """high + low + left·right as a new high and low, and size + |left·right|."""
    product = left * right
    high, error = two_sum(high, product)
    return high, low + (error + product_error(left, right, product)), size + magnitude(product)


@inline
def add_run(sums: Array, at: int, high: Any, low: Any, size: Any) -> None:
    """Add the lanes from at most RUN calls of `add_product` to the three rows of `sums`."""
    width = sums.shape[1]
    high, error = two_sum(load(sums, at), high)
    high, low = two_sum(high, (load(sums, width + at) + low) + error)
    store(sums, at, high)
    store(sums, width + at, low)
    store(sums, 2 * width + at, load(sums, 2 * width + at) + size)


@kernel
def add_weighted_rows(A: Array, weights: Array, sums: Array, downward: bool) -> None:
    """Add weights·A to sums[0] + sums[1], and |weights|·|A| to sums[2].

    `sums` is whole lanes wide, and its padding gets rubbish. A load may run up to seven entries
    past the last row that has a weight, and A must have them. If `downward`, A is one column, and
    the lanes run down it.
    """
    n, d, width = weights.size, A.shape[1], sums.shape[1]
    step = WIDTH if downward else 1
    for start in range(0, n, RUN * step):
        for j in range(0, width, WIDTH):
            high = low = size = spread(0.0)
            for i in range(start, min(start + RUN * step, n), step):
                weight = load(weights, i) if downward else spread(weights[np.uint64(i)])
                high, low, size = add_product(high, low, size, weight, load(A, i * d + j))
            add_run(sums, j, high, low, size)


@kernel
def add_products(A: Array, factors: Array, out: Array, work: Array) -> None:
    """out += factors·Aᵀ, each entry rounded once. `work` has two more rows than A has columns."""
    (n, d), tile = A.shape, work.shape[1]
    high, low = work[d], work[d + 1]
    for start in range(0, n, tile):
        count = min(tile, n - start)
        for i in range(count):
            for j in range(d):
                work[j, i] = A[start + i, j]
        for k in range(len(factors)):
            target = out[k, start:]
            for i in range(count):
                high[i], low[i] = target[i], 0.0
            for j in range(d):
                factor, column = factors[k, j], work[j]
                for i in range(count if factor != 0.0 else 0):
                    product = factor * column[i]
                    high[i], error = two_sum(high[i], product)
                    low[i] += error + product_error(factor, column[i], product)
            for i in range(count):
                target[i] = high[i] + low[i]
