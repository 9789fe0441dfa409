"""Ours: a solid's curved wall, on a mesh whose cells are all gas or all solid. See docs/solids.md.

The corners of the staircase are moved onto the true surface. That tilts the faces which end there, and lays the
walls' own faces along the surface. An `area` is a face's normal times its size, over the size that it had.
"""

from typing import Any

import taichi as ti

from .algebra import Real, Rows, Vector, both, dot, fraction, join, larger, last, macro, middle, smaller

_SHARP = 0.16  # how far the distance may depart from a plane about a corner, in cells, before it is left in place
NEAREST = 0.35  # of a cell: friction takes no wall to be nearer to a centre
_TINY = 1e-20


@macro
def _mean(values: list[Any]) -> Any:
    """In pairs, so that no mirror changes the order."""
    return values[0] if len(values) == 1 else 0.5 * (_mean(values[::2]) + _mean(values[1::2]))


@macro
def _signed(values: list[Any], axes: int) -> Any:
    """The mean of a corner's values, each times its side's sign along the axes that have a bit in `axes`."""
    return _mean([-value if (~k & axes).bit_count() % 2 else value for k, value in enumerate(values)])


@ti.func
def corner_shift(distances: Rows) -> Vector:
    """In cells, from the distances in the cells about the corner. Bit k of a cell's number is its side along axis k."""
    axes = ti.static(range(len(distances).bit_length() - 1))
    slope = ti.Vector([2.0 * _signed(distances, 1 << k) for k in ti.static(axes)])
    steepness = ti.sqrt(dot(slope, slope)) + _TINY
    twist = 0.0
    for mixed in ti.static(range(3, len(distances))):
        if ti.static(mixed.bit_count() > 1):
            twist = larger(twist, ti.abs(_signed(distances, mixed)))
    least, most = distances[0], distances[0]
    for distance in ti.static(distances[1:]):
        least, most = smaller(least, distance), larger(most, distance)
    share = ti.select(both(least < 0.0, most >= 0.0), fraction(2.0 - 2.0 / _SHARP * twist / steepness), 0.0)
    return ti.select(share > 0.0, -share * (_mean(distances) / steepness) * (slope / steepness), 0.0)


@ti.func
def area_of(shifts: Rows) -> Vector:
    """From the shifts of a face's corners, numbered as in `corner_shift` along the other axes."""
    if ti.static(len(shifts) == 2):
        edge = shifts[1] - shifts[0]
        return ti.Vector([1.0 + edge[1], -edge[0]])
    else:
        first, second = 2.0 * _signed(shifts, 1), 2.0 * _signed(shifts, 2)
        return (first + ti.Vector([0.0, 1.0, 0.0])).cross(second + ti.Vector([0.0, 0.0, 1.0]))


@ti.func
def normal_of(area: Vector) -> Vector:
    leaning = area
    leaning[0] = larger(area[0], 1e-6)  # a face may have shrunk to nothing
    return leaning / ti.sqrt(dot(leaning, leaning))


@ti.func
def reflected(state: Vector, normal: Vector) -> Vector:
    momentum = middle(state)
    twice = 2.0 * dot(momentum, normal)
    momentum -= twice * normal
    return join(state[0], momentum, last(state))


@ti.func
def facing(state: Vector, normal: Vector) -> Vector:
    """Turned the shortest way, so that its first momentum component is the one along `normal`."""
    momentum = middle(state)
    into = dot(momentum, normal)
    turn = (into + state[1]) / (1.0 + normal[0])
    momentum -= normal * turn
    momentum[0] = into
    return join(state[0], momentum, last(state))


@ti.func
def wall_flux(flux: Vector, pressure: Real, area: Vector) -> Vector:
    """A slip wall's, from the flux between gas `facing` it and its mirror image, and the cell's own pressure.

    That pressure acts on the unmoved faces, where it sums to nothing, so that gas at rest stays so.
    """
    push = (flux[1] - pressure) * area
    push[0] += pressure
    return join(0.0, push, 0.0)


@ti.func
def tilt_flux(states: Rows, primitives: Rows, area: Vector) -> Vector:
    """What the gas of a face's two cells carries through it beyond what it would if the face had not moved."""
    change = area
    change[0] -= 1.0
    volume = 0.5 * dot(change, middle(primitives[0]) + middle(primitives[1]))
    carried = ti.select(volume > 0.0, states[0], states[1])
    carried[carried.n - 1] += ti.select(volume > 0.0, last(primitives[0]), last(primitives[1]))
    return volume * carried


@ti.func
def nearness(gas: Real, solid: Real) -> Real:
    """Half a cell over the way from a gas cell's centre to the wall, within what diffusion's Δt allows."""
    return 0.5 / larger(gas / (gas - solid), NEAREST)
