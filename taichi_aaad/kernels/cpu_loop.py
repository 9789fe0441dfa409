"""A Runge-Kutta stage on the CPU: each worker marches down a strip of the mesh, a row at a time.

The state crosses main memory once a stage. All else stays in the worker's scratch.
"""

import taichi as ti

from ..numerics.algebra import Record, Static, larger
from ..numerics.gas import is_admissible, to_primitive
from ..problem.grid import GHOSTS
from .access import if_running, load, source_of, target_of, turned
from .control import NO_CELL, Value, Word
from .cpu_faces import sweep_row
from .cpu_scratch import PITCH, TURNED_ROW, claim_strip, flux_start, row_start, whole_vectors
from .runge_kutta import first_stage, later_stage, rate_of_change, stage_settings


@ti.func
def sweep(plan: Static, stage: int) -> None:
    plan.words[Word.NEXT_STRIP] = 0
    ti.loop_config(block_dim=1)
    for worker in range(if_running(plan, plan.words[Word.WORKERS])):
        while True:
            strip = claim_strip(plan, worker)
            if strip.rows <= 0:
                break
            _march(plan, strip, stage)


@ti.func
def complete_first_stage(plan: Static) -> None:
    plan.words[Word.NEXT_STRIP] = 0
    ti.loop_config(block_dim=1)
    for worker in range(if_running(plan, plan.words[Word.WORKERS])):
        dt, gamma, noise = plan.values[Value.DT], plan.values[Value.GAMMA], plan.values[Value.NOISE]
        current, rates = plan.words[Word.CURRENT], plan.words[Word.NEXT]
        while True:
            strip = claim_strip(plan, worker)
            if strip.rows <= 0:
                break
            for row in range(strip.rows):
                cell, first_bad = strip.corner + row * strip.stride, NO_CELL
                for lane in range(strip.lanes):
                    start = load(plan, current + cell + lane, strip.plane)
                    result = first_stage(start, load(plan, rates + cell + lane, strip.plane), dt)
                    plan.scratch.result[worker, lane] = result
                    first_bad = ti.min(first_bad, ti.select(is_admissible(result, gamma, noise), NO_CELL, lane))
                _store_result(plan, strip, rates, cell, first_bad)


@ti.func
def _march(plan: Static, strip: Record, stage: int) -> None:
    scratch, worker = plan.scratch, strip.worker
    lead = ti.static(GHOSTS * (plan.dimensions - 1))  # rows loaded ahead of the one being advanced
    for lane in range(2 * PITCH):
        scratch.speed[worker, lane] = 0.0
    for row in range(-2 * lead, strip.rows):
        _load_row(plan, strip, source_of(plan, stage), row + lead)
        if ti.static(plan.dimensions == 2):
            _turn_row(plan, strip, row)
        for along in range(2 - plan.dimensions, ti.select(row >= 0, 2, 1)):
            sweep_row(plan, strip, row, along)
        if row >= 0:
            _advance_row(plan, strip, row, stage)
    if stage == 0:
        for axis in range(plan.dimensions):
            along, speed = axis + 2 - plan.dimensions, 0.0
            for face in range(strip.lanes + along):
                speed = larger(speed, scratch.speed[worker, along * PITCH + face])
            ti.atomic_max(plan.values[Value.PACE], speed * plan.values[Value.PER_SPACING + axis])


@ti.func
def _turn_row(plan: Static, strip: Record, row: int) -> None:
    source, target = row_start(plan, row) - GHOSTS, ti.static(TURNED_ROW - GHOSTS)
    for lane in range(whole_vectors(plan.scratch, strip.lanes + 2 * GHOSTS)):
        for array in ti.static((plan.scratch.state, plan.scratch.primitive)):
            vector = array[strip.worker, source + lane]
            array[strip.worker, target + lane] = turned(vector, 1)


@ti.func
def _load_row(plan: Static, strip: Record, source: int, row: int) -> None:
    scratch, gamma = plan.scratch, plan.values[Value.GAMMA]
    address, first = source + strip.corner + row * strip.stride - GHOSTS, row_start(plan, row) - GHOSTS
    for lane in range(whole_vectors(scratch, strip.lanes + 2 * GHOSTS)):
        state = load(plan, address + lane, strip.plane)
        scratch.state[strip.worker, first + lane] = state
        scratch.primitive[strip.worker, first + lane] = to_primitive(state, gamma)


@ti.func
def _advance_row(plan: Static, strip: Record, row: int, stage: int) -> None:
    scratch, worker = plan.scratch, strip.worker
    settings = stage_settings(plan, stage)
    cell, first = strip.corner + row * strip.stride, row_start(plan, row)
    low, high, along = flux_start(row - 1, 0), flux_start(row, 0), flux_start(row, 1)
    for lane in range(whole_vectors(scratch, strip.lanes)):
        across = scratch.flux[worker, low + lane] - scratch.flux[worker, high + lane]
        inflow = scratch.flux[worker, along + lane] - scratch.flux[worker, along + lane + 1]
        inflows = [across, turned(inflow, plan.dimensions - 1)][-plan.dimensions :]
        scratch.result[worker, lane] = rate_of_change(scratch.state[worker, first + lane], inflows, settings)
    first_bad = NO_CELL
    if stage > 0:
        current = plan.words[Word.CURRENT] + cell
        for lane in range(strip.lanes):
            start, state = load(plan, current + lane, strip.plane), scratch.state[worker, first + lane]
            result = later_stage(start, state, scratch.result[worker, lane], settings)
            scratch.result[worker, lane] = result
            first_bad = ti.min(
                first_bad, ti.select(is_admissible(result, settings.gamma, settings.noise), NO_CELL, lane)
            )
    _store_result(plan, strip, target_of(plan, stage), cell, first_bad)


@ti.func
def _store_result(plan: Static, strip: Record, target: int, cell: int, first_bad: int) -> None:
    if first_bad != NO_CELL:
        ti.atomic_min(plan.words[Word.BAD_CELL], cell + first_bad)
    for k in ti.static(range(plan.components)):
        start = target + cell + k * strip.plane
        for lane in range(strip.lanes):
            plan.pool[start + lane] = plan.scratch.result[strip.worker, lane][k]
