"""Ours: heat conduction in a pocket of light gas that has become hotter than any shock could make it.

The schemes can drain a pocket a few cells wide, such as a vortex's core, at constant pressure. Its sound speed
then grows without limit, and Δt falls to nothing. All of these take the primitives of the eight cells about a face.
"""

import taichi as ti

from .algebra import Real, Record, Rows, Vector, clipped, dot, join, larger, last, middle, smaller
from .gas import sound_speed

_CONTRAST = 3.0  # a pocket has gas this many times denser within four cells
_EXPONENT_BITS = 12


@ti.func
def may_be_pocket(primitives: Rows) -> Real:
    """A quick test that few faces pass. `conduction` is zero at the others."""
    return larger(primitives[0][0], primitives[7][0]) > _CONTRAST * smaller(primitives[3][0], primitives[4][0])


@ti.func
def _power(base: Real, exponent: Real) -> Real:
    """For an exponent under 1, from square roots: Vulkan has no f64 `pow`."""
    result, root, rest = 1.0, base, exponent
    for _ in range(_EXPONENT_BITS):
        root, rest = ti.sqrt(root), rest + rest
        if rest >= 1.0:
            result, rest = result * root, rest - 1.0
    return result


@ti.func
def _density_beside(cell: Vector, pressure: Real) -> Real:
    """Less what a higher pressure explains, so that a shock or the edge of a vacuum makes no pocket."""
    return cell[0] * smaller(pressure / last(cell), 1.0)


@ti.func
def conduction(primitives: Rows, tuning: Record) -> Vector:
    """A flux of mass toward the lighter cell that leaves the pressure alone.

    It grows from zero as that cell passes the isentrope through `tuning.hottest`, a density and a pressure.
    """
    low, high = primitives[3], primitives[4]
    light = ti.select(low[0] < high[0], low, high)
    around = larger(_density_beside(primitives[0], last(light)), _density_beside(primitives[7], last(light)))
    allowed = 0.0
    if around > _CONTRAST * light[0]:  # the power is slow, and a shock need not pay for it
        allowed = tuning.hottest[0] * _power(last(light) / tuning.hottest[1], 1.0 / tuning.gamma)
    wanting = larger(smaller(allowed - light[0], around - _CONTRAST * light[0]), 0.0)
    diffusion = 0.25 * (low[0] - high[0])
    mass = sound_speed(light, tuning.gamma) * clipped(diffusion, wanting)
    velocity = 0.5 * (middle(low) + middle(high))
    return join(mass, mass * velocity, 0.5 * mass * dot(velocity, velocity))
