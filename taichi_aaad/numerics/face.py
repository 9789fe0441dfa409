"""The numerical flux through one face, assembled from the other files here.

It comes in steps: `linearise`, `to_waves` for each jump of the stencil, `limit_waves`, `face_sides`,
`face_flux`. A GPU thread takes them in one go. The CPU gives each its own short loop, which keeps its vector units fed.
"""

from dataclasses import dataclass

import taichi as ti

from .algebra import Real, Record, Rows, Static, Vector, middle
from .antidiffusion import bounded, face_strength
from .aweno import aweno_correction
from .central_upwind import central_upwind_flux
from .characteristics import from_degenerate_waves, from_waves
from .gas import to_side
from .reconstruction import WENO_EPSILON, minmod2, weno_z


@dataclass(frozen=True)
class Method:
    """What is fixed when a kernel is compiled."""

    dimensions: int
    order: int
    antidiffusive: bool
    single: bool  # f32

    @property
    def components(self) -> int:
        return self.dimensions + 2

    @property
    def reach(self) -> int:
        """Cells on each side of a face that its reconstruction reads."""
        return 2 if self.order == 2 else 3


@ti.func
def limit_waves(method: Static, waves: Rows) -> Real:
    """The rises from the left cell to the face and from the face to the right cell, for any of the waves."""
    if ti.static(method.order == 2):
        return minmod2(waves)
    else:
        return weno_z(waves, WENO_EPSILON, method.single)


@ti.func
def face_sides(frame: Record, cells: Rows, rises: Rows, gamma: Real) -> Record:
    left, right = cells[0] + from_waves(frame, rises[0]), cells[1] - from_waves(frame, rises[1])
    return to_side(left, gamma), to_side(right, gamma)


@ti.func
def face_flux(
    method: Static, frame: Record, waves: Rows, sides: Rows, fluxes: Rows, marks: Rows, tuning: Record
) -> Vector:
    """The flux and the larger one-sided speed. `fluxes` are F(U) over the stencil, for fifth order."""
    flux, speed = central_upwind_flux(sides[0], sides[1], tuning.gamma)
    if ti.static(method.order == 5):
        flux += aweno_correction(fluxes)
    if ti.static(method.antidiffusive):
        behind, across, beyond = [middle(waves[method.reach + k]) for k in ti.static((-2, -1, 0))]
        amplitude = face_strength(marks, tuning.strengths, method.order) * across
        safe = bounded(amplitude, behind, beyond, speed)
        flux += from_degenerate_waves(frame, ti.select(tuning.safeguards, safe, amplitude))
    return flux, speed
