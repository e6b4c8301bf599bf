"""A product with a matrix of bits, 32 columns at a time.

This is the innermost loop of the information. Written as a Python loop it keeps its sums in
memory; as LLVM vector code it keeps them in registers, and is several times faster. LLVM lowers it
for any processor.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 32

_SUMS = ir.VectorType(ir.DoubleType(), LANES)
_BITS = ir.VectorType(ir.IntType(1), LANES)
_FIRST_LANE = ir.Constant(ir.VectorType(ir.IntType(32), LANES), None)


def _sum_where_set(
    typing: Any, bits: Any, block: Any, rows: Any, start: Any, stop: Any, weights: Any, out: Any
) -> Any:
    """For each lane b, set `out[block * LANES + b]` to the sum of `weights[v]` over those v of
    `rows[start:stop]` for which bit b of `bits[block, v]` is set. All arrays are contiguous.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits, block, rows, start, stop, weights, out = (
            context.make_array(kind)(context, builder, value)
            if isinstance(kind, types.Array)
            else value
            for kind, value in zip(signature.args, arguments, strict=True)
        )
        words = builder.gep(bits.data, [builder.mul(block, builder.extract_value(bits.shape, 1))])
        zeros = ir.Constant(_SUMS, None)
        sums = cgutils.alloca_once_value(builder, zeros)
        with cgutils.for_range(builder, stop, start) as loop:
            v = builder.zext(builder.load(builder.gep(rows.data, [loop.index])), start.type)
            weight = builder.load(builder.gep(weights.data, [v]))
            spread = builder.insert_element(zeros, weight, ir.IntType(32)(0))
            spread = builder.shuffle_vector(spread, spread, _FIRST_LANE)
            is_set = builder.bitcast(builder.load(builder.gep(words, [v])), _BITS)
            so_far = builder.load(sums)
            builder.store(builder.select(is_set, builder.fadd(so_far, spread), so_far), sums)
        target = builder.gep(builder.bitcast(out.data, _SUMS.as_pointer()), [block])
        builder.store(builder.load(sums), target, align=8)
        return context.get_dummy_value()

    index = types.intp
    return types.void(bits, index, rows, index, index, weights, out), generate


# Compiled code calls it without the first argument, which is numba's.
sum_where_set: Any = intrinsic(_sum_where_set)
