"""From cell values to face values: MinMod2 (Appendix B) and WENO-Z interpolation (Appendix C).

Both take the jumps between the cells of a face's stencil. They return the rise from the left cell to
the face and the rise from the face to the right cell.
"""

import taichi as ti

from .algebra import Real, Rows, Static, minmod3

_EPSILON = 1e-12
_F32_FLOOR = 1e-9  # keeps the product of four scaled indicators inside f32's range


@ti.func
def minmod2(jumps: Rows) -> Real:
    left_mean, right_mean = 0.25 * (jumps[0] + jumps[1]), 0.25 * (jumps[2] + jumps[1])
    return minmod3(jumps[0], jumps[1], left_mean), minmod3(jumps[2], jumps[1], right_mean)


@ti.func
def weno_z(jumps: Rows, units: Real, method: Static) -> Real:
    """The two sides are the two components of each vector here, so that they share their work.

    With automatic anti-diffusion, smoothness is judged on the jumps times `units`, so that ε has none.
    """
    across = jumps[2]
    bends = [jumps[k + 1] - jumps[k] for k in ti.static(range(4))]
    twists = [bends[k] - bends[k + 1] for k in ti.static(range(3))]
    # The three parabolas run from the one farthest from the face to the one that reaches past it.
    # Every β + ε is taken four times over: the weights depend on ratios only.
    curved = [(13 / 3) * (bend * bend) for bend in ti.static(bends)]
    if ti.static(not method.automatic):
        for k in ti.static(range(4)):
            curved[k] += 4.0 * _EPSILON
    behind, twice_across = ti.Vector([jumps[1], jumps[3]]), across + across
    tilts = [
        behind + behind + ti.Vector([bends[0], -bends[3]]),
        behind + across,
        twice_across + ti.Vector([-bends[2], bends[1]]),
    ]
    beta = [ti.Vector([curved[k], curved[3 - k]]) + tilts[k] * tilts[k] for k in ti.static(range(3))]
    if ti.static(method.automatic):
        for k in ti.static(range(3)):
            beta[k] = beta[k] * (units * units) + 4.0 * _EPSILON
    if ti.static(method.single):
        scale = 1.0 / (beta[0] + beta[1] + beta[2])
        for k in ti.static(range(3)):
            beta[k] = beta[k] * scale + _F32_FLOOR
    # α_k = d_k·(1 + (τ/β_k)²) with d = (1, 10, 5)/16, over a common denominator: one division is left.
    tau = beta[2] - beta[0]
    tau2, square0, square1, square2 = tau * tau, beta[0] * beta[0], beta[1] * beta[1], beta[2] * beta[2]
    fivefold0 = 5.0 * square0
    near, past = (square0 + tau2) * square2, (square2 + tau2) * fivefold0  # α₀ and α₂, over square1
    alpha1 = (square1 + tau2) * (fivefold0 * (square2 + square2))
    # The middle parabola, plus the weighted departures of the other two from it.
    departure = near * (0.375 * ti.Vector([twists[0], twists[2]])) + past * (0.125 * twists[1])
    rises = 0.125 * (tilts[1] + twice_across) + square1 * departure / (square1 * (near + past) + alpha1)
    return rises[0], rises[1]
