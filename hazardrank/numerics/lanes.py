"""Vectors of 32 numbers, for the innermost sums of compiled loops.

A Python loop keeps such sums in memory. As LLVM vector code they stay in registers, which is
several times faster. LLVM compiles it for any processor, and does not reorder the sums.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from hazardrank.numerics.compiling import compiled

LANES = 32

_BITS = ir.VectorType(ir.IntType(1), LANES)
_FIRST_LANE = ir.Constant(ir.VectorType(ir.IntType(32), LANES), None)
# Allow fused multiply-add. numba adds no fast-math flags to an instruction that already has one.
_FLAGS = ["contract"]


class _Lanes(types.Type):
    def __init__(self, number: Any) -> None:
        super().__init__(f"Lanes({number})")
        self.number = number


def _model(manager: Any, kind: _Lanes) -> Any:
    vector = ir.VectorType(manager.lookup(kind.number).get_value_type(), LANES)
    return models.PrimitiveModel(manager, kind, vector)


register_model(_Lanes)(_model)


def as_bits(matrix: np.ndarray) -> np.ndarray:
    """Pack booleans as rows × blocks. Bit b of a block stands for column `block * LANES + b`."""
    padded = np.pad(matrix, [(0, 0), (0, -matrix.shape[1] % LANES)])
    return np.packbits(padded, axis=1, bitorder="little").view("<u4").astype(np.uint32)


@compiled
def zero_rows(count: int, blocks: int, dtype: Any) -> np.ndarray:
    """Rows of zeros that start on a cache line, so that the vectors are aligned."""
    size = count * blocks * LANES
    room = np.zeros(size + LANES, dtype)
    start = -np.int64(room.ctypes.data) % 64 // room.itemsize
    return room[start : start + size].reshape(count, blocks * LANES)


def _block(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """The address of a block, from the first two arguments: an array and the block's number."""
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    vector = context.get_value_type(_Lanes(signature.args[0].dtype))
    return builder.gep(builder.bitcast(array.data, vector.as_pointer()), [arguments[1]])


def _load(typing: Any, array: Any, block: Any) -> Any:
    """Load LANES numbers from `block * LANES` on. The array must be contiguous and long enough."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_block(context, builder, signature, arguments), align=4)

    return _Lanes(array.dtype)(array, types.intp), generate


def _store(typing: Any, array: Any, block: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _block(context, builder, signature, arguments), align=4)
        return context.get_dummy_value()

    return types.void(array, types.intp, _Lanes(array.dtype)), generate


def _spread(typing: Any, number: Any) -> Any:
    """The same number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        empty = context.get_value_type(signature.return_type)(None)
        first = builder.insert_element(empty, arguments[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, _FIRST_LANE)

    return _Lanes(number)(number), generate


def _divide(typing: Any, one: Any, other: Any) -> Any:
    return one(one, one), lambda _, builder, __, arguments: builder.fdiv(*arguments, flags=_FLAGS)


def _distance(typing: Any, one: Any, other: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        apart = builder.fsub(*arguments, flags=_FLAGS)
        is_below = builder.fcmp_ordered("<", apart, apart.type(None))
        return builder.select(is_below, builder.fneg(apart), apart)

    return one(one, one), generate


def _add(typing: Any, one: Any, other: Any) -> Any:
    return one(one, one), lambda _, builder, __, arguments: builder.fadd(*arguments, flags=_FLAGS)


def _add_product(typing: Any, sums: Any, one: Any, other: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sums, *factors = arguments
        return builder.fadd(sums, builder.fmul(*factors, flags=_FLAGS), flags=_FLAGS)

    return sums(sums, sums, sums), generate


def _add_where(typing: Any, sums: Any, bits: Any, addend: Any) -> Any:
    """`sums`, with `addend` added in lane b if bit b is set."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sums, bits, addend = arguments
        added = builder.fadd(sums, addend, flags=_FLAGS)
        return builder.select(builder.bitcast(bits, _BITS), added, sums)

    return sums(sums, types.uint32, sums), generate


def _total(typing: Any, lanes: Any) -> Any:
    """The sum of the lanes, in any order."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = arguments[0].type
        kind = ir.FunctionType(vector.element, [vector.element, vector])
        name = f"llvm.vector.reduce.fadd.v{LANES}f{lanes.number.bitwidth}"
        reduce = cgutils.get_or_insert_function(builder.module, kind, name)
        return builder.call(reduce, [vector.element(-0.0), *arguments], fastmath=["reassoc"])

    return lanes.number(lanes), generate


# Compiled code calls these without the first argument, which is numba's.
load: Any = intrinsic(_load)
store: Any = intrinsic(_store)
spread: Any = intrinsic(_spread)
divide: Any = intrinsic(_divide)
distance: Any = intrinsic(_distance)
add: Any = intrinsic(_add)
add_product: Any = intrinsic(_add_product)
add_where: Any = intrinsic(_add_where)
total: Any = intrinsic(_total)
