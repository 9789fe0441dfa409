"""Ours: adding a step's change to the state in f32 without bias.

Rounding to nearest drops every change under half a unit in the last place. On a slowly sinking crest those all
have one sign, so the totals drift in proportion to the number of steps. A dither of one unit keeps them on average.
"""

from typing import Any

import taichi as ti
from taichi.lang.impl import get_runtime
from taichi.lang.matrix import make_matrix

from .algebra import entries, macro

_MANTISSA, _ONE = 2**23 - 1, 0x3F800000
_SCRAMBLE = -0x61C88647  # 2³² over the golden ratio, as a signed word


@macro
def advanced(start: Any, change: Any) -> Any:
    """`start + change`, for scalars or vectors. Nothing moves where the change is zero."""
    if get_runtime().default_fp != ti.f32:
        return start + change
    if start.is_tensor():
        return make_matrix(list(map(advanced, entries(start), entries(change))))
    # The two mantissas alone decide the dither, so mirrors, threads, ranks, resumes and units all agree.
    mixed = (ti.bit_cast(start, ti.i32) ^ ti.bit_cast(change, ti.i32)) & _MANTISSA
    dither = ti.bit_cast(ti.bit_shr(mixed * _SCRAMBLE, 9) | (_ONE + 1), ti.f32) - 1.5
    # Signed, and at a power of two the smaller of the two spacings.
    unit = ti.bit_cast(ti.bit_cast((start + change) * (2.0**-23 - 2.0**-47), ti.i32) & ~_MANTISSA, ti.f32)
    return start + (change + dither * unit)
