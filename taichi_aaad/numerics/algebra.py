"""Branch-free building blocks. Each works on scalars and, component by component, on vectors."""

from collections.abc import Callable
from functools import reduce
from operator import add, mul
from typing import Any

import taichi as ti
from taichi.lang.impl import get_runtime, subscript
from taichi.lang.matrix import make_matrix
from taichi.lang.ops import logical_and

# Passed by reference, so that one function serves any length and precision.
Real: Any = ti.template()
Vector: Any = ti.template()
Rows: Any = ti.template()  # a list of vectors, one for each cell or face of a stencil
Record: Any = ti.template()  # a ti.Struct
Static: Any = ti.template()  # known when the kernel is compiled
_F32_EXPONENT = 0x7F800000


def macro(function: Callable[..., Any]) -> Callable[..., Any]:
    """Marks plain Python that builds a Taichi expression. It compiles many times faster than a ti.func.

    An argument is compiled again for each use, and compiling is quadratic in the size. So name long ones first.
    """
    function._is_wrapped_kernel = True  # type: ignore[attr-defined]  # or Taichi warns at each call
    return function


@macro
def entries(vector: Any) -> list[Any]:
    return [subscript(None, vector, k) for k in range(vector.n)]


# These two become one instruction each; ti.min and ti.max add NaN handling that costs two more.
@macro
def smaller(a: Any, b: Any) -> Any:
    return ti.select(a < b, a, b)


@macro
def larger(a: Any, b: Any) -> Any:
    return ti.select(a > b, a, b)


@macro
def both(*conditions: Any) -> Any:
    """`and` would branch, and `&` on booleans does not compile for OpenGL."""
    return reduce(logical_and, conditions)


@macro
def is_finite(positive: Any) -> Any:
    """In f32 by its bits: Metal compiles as if there were no NaN or infinity, and would drop a comparison."""
    if get_runtime().default_fp == ti.f32:
        return ti.bit_cast(positive, ti.i32) & _F32_EXPONENT != _F32_EXPONENT
    return 0.5 * positive < positive


@macro
def dot(a: Any, b: Any) -> Any:
    return reduce(add, map(mul, entries(a), entries(b)))


@macro
def join(first: Any, middle: Any, last: Any) -> Any:
    return make_matrix([first, *entries(middle), last])


@macro
def middle(vector: Any) -> Any:
    """The momentum of a state, or the velocity of a primitive."""
    return make_matrix(entries(vector)[1:-1])


@macro
def last(vector: Any) -> Any:
    """The energy of a state, or the pressure of a primitive."""
    return subscript(None, vector, vector.n - 1)


@macro
def ends(vector: Any) -> Any:
    """The density and pressure of a primitive."""
    return make_matrix([subscript(None, vector, 0), last(vector)])


@ti.func
def fraction(value: Real) -> Real:
    """Kept between 0 and 1."""
    return larger(smaller(value, 1.0), 0.0)


@ti.func
def clipped(value: Real, bound: Real) -> Real:
    return larger(smaller(value, bound), -bound)


@ti.func
def minmod(a: Vector, b: Vector) -> Vector:
    """The one nearer zero if both have one sign, else zero."""
    return larger(smaller(a, b), smaller(larger(a, b), 0.0))


@ti.func
def minmod3(a: Vector, b: Vector, c: Vector) -> Vector:
    low = smaller(smaller(a, b), c)
    high = larger(larger(a, b), c)
    return larger(low, smaller(high, 0.0))
