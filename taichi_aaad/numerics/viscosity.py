"""The Navier-Stokes terms at a face, by central differences: stress with Stokes's hypothesis, and heat conduction.

`cells` are the primitives of the face's two cells.
"""

import taichi as ti

from .algebra import Real, Record, Rows, Vector, dot, join, last, middle, smaller


@ti.func
def face_viscosity(cells: Rows, tuning: Record) -> Real:
    """μ over the spacing. A constant ν takes the harmonic mean density, so that heavy gas cannot stiffen light."""
    low, high = cells[0][0], cells[1][0]
    return tuning.viscosity + tuning.kinematic_viscosity * (2.0 * (low * high) / (low + high))


@ti.func
def viscous_flux(cells: Rows, shears: Rows, tuning: Record) -> Vector:
    """`shears` holds, for each other axis, how the velocity's normal component and that axis's own change along it."""
    low, high = cells[0], cells[1]
    viscosity, rise = face_viscosity(cells, tuning), middle(high) - middle(low)
    strain = rise
    strain[0] = (4 / 3) * rise[0]
    for k in ti.static(range(len(shears))):
        strain[0] -= (2 / 3) * shears[k][1]
        strain[1 + k] += shears[k][0]
    velocity = 0.5 * (middle(low) + middle(high))
    warming = (last(high) * low[0] - last(low) * high[0]) / (low[0] * high[0])  # in p/ρ
    return -viscosity * join(0.0, strain, dot(velocity, strain) + tuning.conductivity * warming)


@ti.func
def viscous_speed(cells: Rows, tuning: Record) -> Real:
    """Added to the wave speed that sets Δt, it keeps the fastest of the diffusions monotone."""
    return tuning.stiffness * face_viscosity(cells, tuning) / smaller(cells[0][0], cells[1][0])
