"""The ideal gas."""

import taichi as ti

from .algebra import Real, Record, Vector, both, dot, is_finite, join, last, middle


@ti.func
def to_primitive(state: Vector, gamma: Real) -> Vector:
    volume = 1.0 / state[0]
    momentum = middle(state)
    velocity = momentum * volume
    return join(state[0], velocity, (gamma - 1.0) * (last(state) - 0.5 * dot(momentum, velocity)))


@ti.func
def to_state(primitive: Vector, gamma: Real) -> Vector:
    velocity = middle(primitive)
    momentum = primitive[0] * velocity
    return join(primitive[0], momentum, last(primitive) / (gamma - 1.0) + 0.5 * dot(momentum, velocity))


@ti.func
def sound_speed(primitive: Vector, gamma: Real) -> Real:
    return ti.sqrt(gamma * last(primitive) / primitive[0])


@ti.func
def euler_flux(state: Vector, primitive: Vector) -> Vector:
    carried = middle(state) * primitive[1]
    carried[0] += last(primitive)
    return join(state[1], carried, primitive[1] * (last(state) + last(primitive)))


@ti.func
def gravity_source(state: Vector, gravity: Vector) -> Vector:
    return join(0.0, state[0] * gravity, dot(middle(state), gravity))


@ti.func
def is_admissible(state: Vector, gamma: Real, noise: Real) -> Real:
    """Density and pressure are finite and positive, the pressure by more than `noise` times the energy. Not NaN."""
    pressure = last(to_primitive(state, gamma))
    return both(state[0] > 0.0, pressure > noise * ti.abs(last(state)), is_finite(state[0] + last(state) + pressure))


@ti.func
def to_side(state: Vector, gamma: Real) -> Record:
    """The state on one side of a face, with its slow parts arranged so that neither waits for the other."""
    momentum = middle(state)
    heat = state[0] * last(state) - 0.5 * dot(momentum, momentum)  # ρp/(γ−1)
    # Within round-off of zero, a heat may be negative where `to_primitive` finds a positive pressure.
    impedance = ti.sqrt(gamma * (gamma - 1.0) * ti.abs(heat))  # ρc
    return ti.Struct(state=state, heat=heat, impedance=impedance, volume=1.0 / state[0])


@ti.func
def is_positive(side: Record, thinnest: Real) -> Real:
    return both(side.state[0] > thinnest, side.heat > 0.0)


@ti.func
def side_primitive(side: Record, gamma: Real) -> Vector:
    return join(side.state[0], middle(side.state) * side.volume, (gamma - 1.0) * side.heat * side.volume)
