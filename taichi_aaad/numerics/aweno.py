"""The A-WENO terms that lift a face's flux to fifth order (Section 2.2.1)."""

import taichi as ti

from .algebra import Rows, Vector

# −Δx²/24·F_xx + 7Δx⁴/5760·F_xxxx, gathered by distance from the face.
_INNER = 34 / (24 * 48) + 2 * 7 / (2 * 5760)
_MIDDLE = -39 / (24 * 48) - 3 * 7 / (2 * 5760)
_OUTER = 5 / (24 * 48) + 7 / (2 * 5760)


@ti.func
def aweno_correction(fluxes: Rows) -> Vector:
    """`fluxes` are F(U) in the six cells around the face."""
    return _OUTER * (fluxes[0] + fluxes[5]) + _MIDDLE * (fluxes[1] + fluxes[4]) + _INNER * (fluxes[2] + fluxes[3])
