"""Smooth, rough or contact: the minmod indicators of Section 2.1."""

import taichi as ti

from .algebra import Real, Vector, larger, minmod

# In order of precedence: a cell or face takes the largest mark within reach.
SMOOTH, ROUGH, CONTACT = 0.0, 1.0, 2.0

ROUGHNESS_THRESHOLD = 0.002
# Ours: where pressure is flat, the paper's test compares round-off with round-off.
CONTACT_TOLERANCE = 1e-4


@ti.func
def steepness(before: Vector, here: Vector, after: Vector) -> Vector:
    """|s| of a cell, from (ρ, p) in it and its two neighbours."""
    behind, ahead = here - before, after - here
    return ti.abs(minmod(behind, ahead)) / larger(larger(before, after), here)


@ti.func
def mark(before: Vector, here: Vector, after: Vector, tolerance: Real) -> Real:
    """The mark a cell gives itself and its two neighbours, from the steepness of all three."""
    around = larger(before, after)
    rough = here[0] > around[0] + ROUGHNESS_THRESHOLD
    level_pressure = here[1] < around[1] + tolerance
    return ti.select(rough, ti.select(level_pressure, CONTACT, ROUGH), SMOOTH)
