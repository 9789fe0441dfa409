"""Reading and writing states and settings from inside a kernel."""

from typing import Any

import taichi as ti

from ..numerics.algebra import Record, Static, Vector, both, entries, macro
from .control import NO_CELL, Value, Word


@macro
def turned(vector: Any, axis: int) -> Any:
    """A state, primitive or flux with the component along `axis` first. Turning twice undoes it."""
    parts = entries(vector)
    parts[1], parts[1 + axis] = parts[1 + axis], parts[1]
    return ti.Vector(parts)


@ti.func
def load(plan: Static, address: int, plane: int) -> Vector:
    return ti.Vector([plan.pool[address + k * plane] for k in ti.static(range(plan.components))])


@ti.func
def store(plan: Static, address: int, plane: int, vector: Vector) -> None:
    for k in ti.static(range(vector.n)):
        plan.pool[address + k * plane] = vector[k]


@ti.func
def per_axis(plan: Static, block: Static, first: Static) -> Vector:
    return ti.Vector([block[first + axis] for axis in ti.static(range(plan.dimensions))])


@ti.func
def axis_tuning(plan: Static, axis: int) -> Record:
    return ti.Struct(
        gamma=plan.values[Value.GAMMA],
        strengths=ti.Vector([plan.values[Value.STRENGTHS + 3 * axis + k] for k in ti.static(range(3))]),
        tolerance=plan.values[Value.CONTACT_TOLERANCE],
        vacuum=plan.values[Value.VACUUM],
        hottest=ti.Vector([plan.values[Value.HOTTEST], plan.values[Value.HOTTEST + 1]]),
        round_off=plan.values[Value.ROUND_OFF],
        safeguards=plan.words[Word.SAFEGUARDS] != 0,
        limiting=plan.words[Word.LIMITING] != 0,
        reach=2 * plan.dimensions * plan.values[Value.DT] * plan.values[Value.PER_SPACING + axis],
    )


@ti.func
def source_of(plan: Static, stage: int) -> int:
    return plan.words[Word.CURRENT + stage]


@ti.func
def target_of(plan: Static, stage: int) -> int:
    return plan.words[ti.select(stage == 1, Word.SPARE, Word.NEXT)]


@ti.func
def if_running(plan: Static, count: int) -> int:
    """A loop's length: zero once the batch has stopped, so that the host need not look after each step."""
    return ti.select(both(plan.words[Word.HALTED] == 0, plan.words[Word.BAD_CELL] == NO_CELL), count, 0)
