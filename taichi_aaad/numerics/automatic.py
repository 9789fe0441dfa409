"""Ours: anti-diffusion with no constant to tune, and no units. docs/method.md gives the evidence.

The entropy and shear fields get back a share of what the base flux dissipates, which is of high order
in smooth flow. The entropy field gets more where the density looks like a step and not like a wave.
"""

from typing import NamedTuple

import taichi as ti

from .algebra import Real, Record, Rows, Static, Vector, clipped, larger, last, middle, minmod, smaller
from .antidiffusion import bounded


class _Rule(NamedTuple):
    returned: float  # share of S·J; in subsonic flow the base flux dissipates at least 0.207·S·J
    far: float  # weight of a flank's outer jump against its inner one
    flatter: float  # weights of the two flanks against the step between them
    steeper: float
    sharpening: float  # share of S, at a step
    soothing: float  # strength of the diffusion beside a shock


_RULES = {2: _Rule(0.125, 4.0, 2.0, 1.0, 0.02, 0.008), 5: _Rule(0.2, 1.0, 7.0, 0.7, 0.01, 0.003)}
_GREATEST_CONTRAST = 5.0  # neighbours that differ by this factor are sharp enough
# At second order a face's density must stay above this share of the lighter cell's, or that cell drains.
LIGHTEST_FACE = 0.9


@ti.func
def _step_height(rho: Rows, rule: Static) -> Real:
    """How far the three jumps about a face outweigh the two on each flank. A step has a flat flank; a wave has none."""
    left = ti.abs(rho[2] - rho[1]) + rule.far * ti.abs(rho[1] - rho[0])
    right = ti.abs(rho[6] - rho[5]) + rule.far * ti.abs(rho[7] - rho[6])
    height = ti.abs(rho[5] - rho[2]) - rule.flatter * smaller(left, right) - rule.steeper * larger(left, right)
    return larger(height, 0.0)


@ti.func
def automatic_amplitudes(
    frame: Record, degenerate: Rows, rises: Rows, primitives: Rows, speed: Real, order: Static
) -> Vector:
    """The entropy and shear waves to add to the flux.

    `degenerate` holds those waves in the jumps behind, across and beyond the face, and `primitives` eight cells.
    """
    rho = [primitive[0] for primitive in ti.static(primitives)]
    behind, across, beyond = degenerate
    left_over = across - (middle(rises[0]) + middle(rises[1]))  # J: the jump that the base flux sees
    wanted = _RULES[order].returned * speed * left_over

    steepening = (_RULES[order].sharpening * speed + 0.1 * ti.abs(frame.velocity[0])) * across[0]
    limit = 0.1 * speed * _step_height(rho, _RULES[order])
    wanted[0] += clipped(steepening, limit)
    if ti.static(order == 2):  # the entropy wave of a strong rarefaction's jump says little of its density
        behind[0], beyond[0] = rho[3] - rho[2], rho[5] - rho[4]
    amplitudes = bounded(wanted, behind, beyond, speed)
    room = speed * larger(smaller(rho[3], rho[4]) - (1 / _GREATEST_CONTRAST) * larger(rho[3], rho[4]), 0.0)
    sharpening = amplitudes[0]

    # A shock starts with an error in entropy, which a sharp contact beside it would keep as an overshoot.
    density, slowness = 0.5 * (rho[3] + rho[4]), 2.0 * frame.half_slowness
    compression = ti.abs(last(primitives[7]) - last(primitives[0])) * slowness * slowness
    shock = _RULES[order].soothing * smaller(larger(compression - 0.2 * density, 0.0), 2.0 * density)
    # Only down the density's jump: a strong shock's linearised entropy wave points the other way, and would drain
    # the gas ahead of it.
    entropy, jump = across[0], rho[4] - rho[3]
    diffusion = 0.25 * minmod(entropy, jump)
    amplitudes[0] = clipped(sharpening, room) - speed * clipped(diffusion, shock)
    return amplitudes
