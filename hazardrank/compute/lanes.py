"""Vectors of 32 numbers, for the innermost sums of compiled loops.

A Python loop keeps such sums in memory. As LLVM vector code they stay in registers, which is
several times faster. LLVM lowers it for any processor.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from hazardrank.compute.compiling import compiled

LANES = 32

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_BITS = ir.VectorType(ir.IntType(1), LANES)
_FIRST_LANE = ir.Constant(ir.VectorType(ir.IntType(32), LANES), None)


class _Lanes(types.Type):
    pass


_LANES = _Lanes("Lanes")
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def as_bits(matrix: np.ndarray) -> np.ndarray:
    """Rows × blocks, from booleans: bit b of a block stands for column `block * LANES + b`."""
    padded = np.pad(matrix, [(0, 0), (0, -matrix.shape[1] % LANES)])
    return np.packbits(padded, axis=1, bitorder="little").view("<u4").astype(np.uint32)


@compiled
def zero_rows(count: int, blocks: int) -> np.ndarray:
    """Rows of zeros that start on a line of the cache, so that no vector straddles two."""
    size = count * blocks * LANES
    room = np.zeros(size + 7)
    start = -np.int64(room.ctypes.data) // 8 % 8
    return room[start : start + size].reshape(count, blocks * LANES)


def _block(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """The address of a block, from the first two arguments: an array and the block's number."""
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.gep(builder.bitcast(array.data, _VECTOR.as_pointer()), [arguments[1]])


def _zeros(typing: Any) -> Any:
    return _LANES(), lambda *_: ir.Constant(_VECTOR, None)


def _load(typing: Any, array: Any, block: Any) -> Any:
    """The numbers from `block * LANES` on, of a contiguous array that is long enough."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_block(context, builder, signature, arguments), align=8)

    return _LANES(array, types.intp), generate


def _store(typing: Any, array: Any, block: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _block(context, builder, signature, arguments), align=8)
        return context.get_dummy_value()

    return types.void(array, types.intp, _LANES), generate


def _add_where(typing: Any, sums: Any, bits: Any, addend: Any) -> Any:
    """`sums`, with `addend` added in lane b if bit b is set. It is lanes, or one number for all."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sums, bits, addend = arguments
        if addend.type != _VECTOR:
            addend = builder.insert_element(ir.Constant(_VECTOR, None), addend, ir.IntType(32)(0))
            addend = builder.shuffle_vector(addend, addend, _FIRST_LANE)
        return builder.select(builder.bitcast(bits, _BITS), builder.fadd(sums, addend), sums)

    return _LANES(_LANES, types.uint32, addend), generate


def _add_product(typing: Any, sums: Any, one: Any, other: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sums, *factors = arguments
        return builder.fadd(sums, builder.fmul(*factors, flags=["contract"]), flags=["contract"])

    return _LANES(_LANES, _LANES, _LANES), generate


def _total(typing: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        number = ir.DoubleType()
        kind, name = ir.FunctionType(number, [number, _VECTOR]), "llvm.vector.reduce.fadd"
        reduce = cgutils.get_or_insert_function(builder.module, kind, f"{name}.v{LANES}f64")
        return builder.call(reduce, [number(-0.0), *arguments], fastmath=["reassoc"])

    return types.float64(_LANES), generate


# Compiled code calls these without the first argument, which is numba's.
zeros: Any = intrinsic(_zeros)
load: Any = intrinsic(_load)
store: Any = intrinsic(_store)
add_where: Any = intrinsic(_add_where)
add_product: Any = intrinsic(_add_product)
total: Any = intrinsic(_total)
