"""An exponential without branches or calls. Unlike numba's own, it lets loops be vectorised."""

from math import log
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from hazardrank.numerics.compiling import compiled

# A little beyond this, eˣ overflows or underflows.
_LARGEST_EXPONENT = 700.0
_LN_2 = log(2)
_LARGEST_TOTAL = 1e100


def _shifted_one(typing: Any, exponent: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        whole = context.get_value_type(types.int64)
        biased = builder.add(builder.sext(arguments[0], whole), whole(1023))
        return builder.bitcast(builder.shl(biased, whole(52)), context.get_value_type(types.double))

    return types.double(types.int32), generate


_power_of_two: Any = intrinsic(_shifted_one)


@compiled
def exp(x: float) -> float:
    """Compute eˣ as 2ᵏ·eʳ, with a series for eʳ. It is 0 below −700, and constant above 700."""
    t = x if x > -_LARGEST_EXPONENT else -_LARGEST_EXPONENT
    t = t if t < _LARGEST_EXPONENT else _LARGEST_EXPONENT
    k = np.floor(t * (1 / _LN_2) + 0.5)
    r = t - k * _LN_2
    high = 1 / 362_880 + r * (1 / 3_628_800 + r * (1 / 39_916_800 + r * (1 / 479_001_600)))
    middle = 1 / 120 + r * (1 / 720 + r * (1 / 5040 + r * (1 / 40_320 + r * high)))
    series = 1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * middle))))
    return series * _power_of_two(np.int32(k)) if x > -_LARGEST_EXPONENT else 0.0


@compiled
def exponentiate(values: np.ndarray, shift: float, out: np.ndarray) -> tuple[float, float]:
    """Fill `out` with exp(values − shift), and return the shift and the sum.

    `shift` is any one of the values. If it lies too far below others, their maximum replaces it.
    """
    for _ in range(2):
        for m in range(len(values)):
            out[m] = exp(values[m] - shift)
        # In the loop above, the order of the sum would depend on the arrays' addresses.
        total = 0.0
        for m in range(len(values)):
            total += out[m]
        if 0 < total < _LARGEST_TOTAL:
            break
        for value in values:
            shift = max(shift, value)
    return shift, total
