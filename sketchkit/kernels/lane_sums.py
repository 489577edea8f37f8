"""Absolute values, multiply-adds and sums across the lanes of `sketchkit.kernels.lanes`."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from sketchkit.kernels.lanes import WIDTH, intrinsic


@intrinsic
def magnitude(_: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(arguments[0].type, [arguments[0].type])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.fabs.v{WIDTH}f64")
        return builder.call(function, arguments)

    return lanes(lanes), generate


@intrinsic
def plus_product(_: Any, start: Any, left: Any, right: Any) -> Any:
    """start + left·right, in one step where the CPU can. So the last bit depends on the CPU."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(arguments[0].type, [arguments[0].type] * 3)
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.fmuladd.v{WIDTH}f64")
        return builder.call(function, [*arguments[1:], arguments[0]])

    return start(start, left, right), generate


@intrinsic
def total(_: Any, lanes: Any) -> Any:
    """The sum of the lanes, by halving."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector, size = arguments[0], WIDTH
        while size := size // 2:
            mask = ir.VectorType(ir.IntType(32), size)
            low = builder.shuffle_vector(vector, vector, mask(list(range(size))))
            high = builder.shuffle_vector(vector, vector, mask(list(range(size, 2 * size))))
            vector = builder.fadd(low, high)
        return builder.extract_element(vector, ir.IntType(32)(0))

    return types.float64(lanes), generate
