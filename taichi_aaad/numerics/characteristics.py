"""The local characteristic decomposition at a face, with R and R⁻¹ multiplied out.

The columns of R are (1, u−c, v, H−uc), (1, u, v, q²/2), (0, 0, 1, v) and (1, u+c, v, H+uc), and a
vector of waves holds their amplitudes in that order: sound, entropy, shear (2-D only), sound.
"""

import taichi as ti

from .algebra import Real, Record, Vector, dot, join, last, middle


@ti.func
def mean_gas(left: Vector, right: Vector, gamma: Real) -> Record:
    """The gas at the arithmetic mean of two primitives."""
    mean = 0.5 * (left + right)
    stiffness = gamma * last(mean)  # ρc²
    admittance = 1.0 / ti.sqrt(stiffness * mean[0])  # 1/ρc, which gives both c and 1/c
    return ti.Struct(density=mean[0], velocity=middle(mean), stiffness=stiffness, admittance=admittance)


@ti.func
def linearise(mean: Record, gamma: Real) -> Record:
    """The eigenvectors' ingredients."""
    sound, slowness = mean.stiffness * mean.admittance, mean.density * mean.admittance
    return ti.Struct(
        velocity=mean.velocity,
        kinetic=0.5 * dot(mean.velocity, mean.velocity),
        sound=sound,
        half_slowness=0.5 * slowness,
        enthalpy=sound * sound * (1.0 / (gamma - 1.0)),
        half_per_enthalpy=slowness * slowness * (0.5 * (gamma - 1.0)),
    )


@ti.func
def to_waves(frame: Record, jump: Vector) -> Vector:
    """R⁻¹ times a difference of states."""
    momentum = middle(jump)
    slip = momentum - frame.velocity * jump[0]  # ρ·δu
    heat = last(jump) + frame.kinetic * jump[0] - dot(frame.velocity, momentum)  # δp/(γ−1)
    even = heat * frame.half_per_enthalpy
    odd = slip[0] * frame.half_slowness
    slip[0] = jump[0] - (even + even)
    return join(even - odd, slip, even + odd)


@ti.func
def from_waves(frame: Record, waves: Vector) -> Vector:
    """R times a vector of waves."""
    compression = waves[0] + last(waves)
    density = compression + waves[1]
    slip = middle(waves)
    slip[0] = frame.sound * (last(waves) - waves[0])
    energy = frame.kinetic * density + frame.enthalpy * compression + dot(frame.velocity, slip)
    return join(density, frame.velocity * density + slip, energy)


@ti.func
def from_degenerate_waves(frame: Record, waves: Vector) -> Vector:
    """R times the entropy and shear waves alone."""
    momentum = frame.velocity * waves[0]
    energy = frame.kinetic * waves[0]
    for k in ti.static(range(1, waves.n)):
        momentum[k] += waves[k]
        energy += frame.velocity[k] * waves[k]
    return join(waves[0], momentum, energy)
