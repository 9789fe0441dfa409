"""The central-upwind flux of Kurganov and Lin, with its built-in term q (Appendices A and D)."""

import taichi as ti

from .algebra import Real, Record, Vector, larger, minmod, smaller
from .gas import euler_flux, side_primitive


@ti.func
def central_upwind_flux(left: Record, right: Record, gamma: Real) -> Vector:
    """The flux between the two sides of a face, and the larger one-sided speed."""
    low, high = side_primitive(left, gamma), side_primitive(right, gamma)
    low_sound, high_sound = left.impedance * left.volume, right.impedance * right.volume
    forward = larger(larger(low[1] + low_sound, high[1] + high_sound), 0.0)
    backward = smaller(smaller(low[1] - low_sound, high[1] - high_sound), 0.0)
    per_width = 1.0 / (forward - backward)
    left_flux, right_flux = euler_flux(left.state, low), euler_flux(right.state, high)
    jump, flux_jump = right.state - left.state, right_flux - left_flux
    # U⁺ − U* and U* − U⁻, times the width a⁺ − a⁻.
    above_star, below_star = flux_jump - backward * jump, forward * jump - flux_jump
    diffusion = forward * backward * (jump - per_width * minmod(above_star, below_star))
    return (forward * left_flux - backward * right_flux + diffusion) * per_width, larger(forward, -backward)
