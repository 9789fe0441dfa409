"""The paper's anti-diffusion in the entropy and shear fields (Algorithms 1 to 4), and our bound on it."""

import taichi as ti

from .algebra import Real, Rows, Static, Vector, larger, minmod3
from .classification import ROUGH, SMOOTH


def face_strengths(constant: float, spacing: float, order: int) -> tuple[float, float, float]:
    """C_face/Δx at a smooth, a rough and a contact face."""
    return constant * spacing ** (order - 1), constant * spacing, constant


@ti.func
def face_strength(marks: Rows, strengths: Vector, order: Static) -> Real:
    """`marks` are those given by the four cells around the face."""
    worst = larger(larger(marks[0], marks[1]), larger(marks[2], marks[3]))
    mild = strengths[1]
    if ti.static(order > 2):
        mild = ti.select(worst > SMOOTH, strengths[1], strengths[0])
    return ti.select(worst > ROUGH, strengths[2], mild)


@ti.func
def bounded(amplitude: Vector, behind: Vector, beyond: Vector, speed: Real) -> Vector:
    """Ours: at most what the neighbouring jumps can feed, so that no new extremum grows."""
    reach = 0.5 * speed
    from_behind, from_beyond = reach * behind, reach * beyond
    return minmod3(from_behind, from_beyond, amplitude)
