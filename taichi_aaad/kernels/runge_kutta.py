"""SSP-RK3 for one cell, and the clock that chooses and counts its steps.

Δt depends on the first stage's face speeds, so that stage stores its rate L(U), and a light pass
turns it into U + Δt·L once Δt is known.
"""

import taichi as ti

from ..numerics.algebra import Real, Record, Rows, Static, Vector
from ..numerics.gas import gravity_source
from .access import if_running, per_axis
from .control import Value, Word


@ti.func
def stage_settings(plan: Static, stage: int) -> Record:
    return ti.Struct(
        gamma=plan.values[Value.GAMMA],
        noise=plan.values[Value.NOISE],
        dt=plan.values[Value.DT],
        weight=ti.select(stage == 1, 1 / 4, 2 / 3),
        per_spacing=per_axis(plan, plan.values, Value.PER_SPACING),
        gravity=per_axis(plan, plan.values, Value.GRAVITY),
    )


@ti.func
def rate_of_change(state: Vector, inflows: Rows, settings: Record) -> Vector:
    """L(U), from each axis's low-face flux less its high-face flux."""
    rate = inflows[0] * settings.per_spacing[0]
    for axis in ti.static(range(1, len(inflows))):
        rate += inflows[axis] * settings.per_spacing[axis]
    return rate + gravity_source(state, settings.gravity)


@ti.func
def first_stage(start: Vector, rate: Vector, dt: Real) -> Vector:
    return start + dt * rate


@ti.func
def later_stage(start: Vector, state: Vector, rate: Vector, settings: Record) -> Vector:
    # As an increment: the usual U/3 + ⅔(…) drifts by round-off.
    return start + settings.weight * (state - start + settings.dt * rate)


@ti.func
def choose_step(plan: Static) -> None:
    if if_running(plan, 1):
        dt, left = plan.values[Value.FIXED_DT], plan.values[Value.TIME_LEFT]
        if dt == 0.0:
            dt = plan.values[Value.CFL] / plan.values[Value.PACE]
        if plan.words[Word.STEPS] > 0 and dt > 0.9 * left:
            # Only the host knows the time well enough to land, and it must not matter how it batches.
            plan.words[Word.HALTED] = 1
        elif dt * ti.static(1 + 1e-4 if plan.method.single else 1 + 1e-9) >= left:
            dt = left  # stretched by a hair rather than followed by a sliver
            plan.words[Word.LANDED] = 1
        plan.values[Value.DT] = dt


@ti.func
def finish_stage(plan: Static) -> None:
    if if_running(plan, 1):
        done = plan.words[Word.STAGES_DONE] + 1
        plan.words[Word.STAGES_DONE] = done % 3
        if done == 3:
            current = plan.words[Word.CURRENT]
            plan.words[Word.CURRENT] = plan.words[Word.NEXT]
            plan.words[Word.NEXT] = current
            plan.values[Value.TAKEN + plan.words[Word.STEPS]] = plan.values[Value.DT]
            plan.values[Value.TIME_LEFT] = plan.values[Value.TIME_LEFT] - plan.values[Value.DT]
            plan.values[Value.PACE] = 0.0
            plan.words[Word.STEPS] += 1
            plan.words[Word.REPAIRS] += plan.words[Word.NEW_REPAIRS]
            plan.words[Word.NEW_REPAIRS] = 0
            plan.words[Word.HALTED] = plan.words[Word.LANDED]
