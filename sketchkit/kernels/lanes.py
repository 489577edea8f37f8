"""Eight float64 numbers as one value, for loops over the few columns of a tall matrix.

LLVM's own vectoriser guards each loop with tests for overlap and length, which cost more than a
row of 8 or 32 numbers does. These types map straight to its vectors, which it splits to fit any
CPU. The arithmetic is strict IEEE, lane by lane, so the bits do not depend on the split.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

WIDTH = 8
READ_AHEAD = 1536  # how many entries ahead a pass over memory should prefetch
# Typed loosely: Numba hides the first parameter of an intrinsic from its callers.
intrinsic: Callable[[Callable[..., Any]], Any] = extending.intrinsic
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INT32 = ir.IntType(32)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _Lanes()


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _address(context: Any, builder: Any, array_type: Any, array: Any, offset: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    vector = ir.VectorType(context.get_data_type(array_type.dtype), WIDTH)
    return builder.bitcast(builder.gep(data, [offset]), vector.as_pointer())


@intrinsic
def load(_: Any, array: Any, offset: Any) -> Any:
    """The float32 or float64 numbers that lie `offset` places after the array's first in memory."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = builder.load(_address(context, builder, array, *arguments), align=1)
        return lanes if array.dtype == types.float64 else builder.fpext(lanes, _VECTOR)

    return _LANES(array, types.int64), generate


@intrinsic
def store(_: Any, array: Any, offset: Any, lanes: Any) -> Any:
    """The reverse of `load`, for a float64 array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, array, *arguments[:2]), align=1)

    return types.none(array, types.int64, _LANES), generate


@intrinsic
def spread(_: Any, number: Any) -> Any:
    """`number` in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_VECTOR(ir.Undefined), arguments[0], _INT32(0))
        return builder.shuffle_vector(first, first, ir.VectorType(_INT32, WIDTH)([0] * WIDTH))

    return _LANES(types.float64), generate


@intrinsic
def interleave(_: Any, left: Any, right: Any) -> Any:
    """left[0], right[0], left[1], right[1], … as two values."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        order = [lane + side for lane in range(WIDTH) for side in (0, WIDTH)]
        masks = map(ir.VectorType(_INT32, WIDTH), (order[:WIDTH], order[WIDTH:]))
        halves = [builder.shuffle_vector(*arguments, mask) for mask in masks]
        return context.make_tuple(builder, signature.return_type, halves)

    return types.UniTuple(_LANES, 2)(_LANES, _LANES), generate


def _prefetcher(locality: int) -> Any:
    @intrinsic
    def ask(_: Any, array: Any, offset: Any) -> Any:
        """Ask for what `load` would read to be cached. It is harmless past the array's end."""

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
            place = _address(context, builder, array, *arguments)
            address = builder.bitcast(place, cgutils.voidptr_t)
            kind = ir.FunctionType(ir.VoidType(), [address.type, _INT32, _INT32, _INT32])
            function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
            builder.call(function, [address, _INT32(0), _INT32(locality), _INT32(1)])  # read, data

        return types.none(array, types.int64), generate

    return ask


# From memory, into the second level only: the first has few buffers for misses.
prefetch = _prefetcher(2)
prefetch_near = _prefetcher(3)  # into the first level, for what is in the second already


def _define(operation: Callable[..., Any], instruction: str) -> None:
    @intrinsic
    def lane_by_lane(_: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return getattr(builder, instruction)(*arguments)

        return _LANES(_LANES, _LANES), generate

    @overload(operation, jit_options={"forceinline": True})
    def select(left: Any, right: Any) -> Any:
        if left != _LANES or right != _LANES:
            return None

        def implementation(left: Any, right: Any) -> Any:
            return lane_by_lane(left, right)

        return implementation


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
