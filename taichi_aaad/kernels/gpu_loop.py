"""A Runge-Kutta stage on a GPU: one face or cell a thread, neighbouring threads on neighbouring addresses.

A thread works out its stencil's primitives and marks for itself: on a GPU arithmetic is cheaper than
another trip through memory.
"""

import math
from typing import Any

import taichi as ti

from ..numerics.algebra import Real, Rows, Static, Vector, ends, larger
from ..numerics.central_upwind import central_upwind_flux
from ..numerics.characteristics import linearise, mean_gas, to_waves
from ..numerics.classification import mark, steepness
from ..numerics.conduction import conduction, may_be_pocket
from ..numerics.face import face_flux, face_sides, limit_waves, thinnest_side, wave_units
from ..numerics.gas import euler_flux, is_admissible, is_positive, to_primitive
from ..numerics.positivity import admissible_side, limit_flux
from ..problem.grid import GHOSTS
from .access import axis_tuning, if_running, load, source_of, store, target_of
from .control import Value, Word
from .runge_kutta import first_stage, later_stage, rate_of_change, stage_settings

_BLOCK = 128
_CELLS = -1  # in place of a face's axis
_PARTIALS, _GROUPS = 16384, 128  # threads in the two levels of the reduction for Δt


@ti.data_oriented
class Scratch:
    """The partial maxima of the reduction for Δt."""

    def __init__(self, tree: Any, real: Any) -> None:
        self.partials = ti.field(real)
        tree.dense(ti.i, _PARTIALS + _GROUPS).place(self.partials)


def thread_count(cells: tuple[int, ...]) -> int:
    """Enough for every face. It is compiled in, since Taichi starts 131,072 threads for a loop of unknown length."""
    return max(1 << (math.prod(n + 1 for n in cells) - 1).bit_length(), 1024)


@ti.func
def sweep(plan: Static, stage: int) -> None:
    ti.loop_config(block_dim=_BLOCK)
    for axis, job in ti.ndrange(plan.dimensions, plan.threads):
        if job < if_running(plan, _count(plan, axis)):
            _face(plan, source_of(plan, stage), _position(plan, job, axis), axis)
    ti.loop_config(block_dim=_BLOCK)
    for job in range(plan.threads):
        if job < if_running(plan, _count(plan, _CELLS)):
            _advance_cell(plan, stage, _position(plan, job, _CELLS))


@ti.func
def reduce_pace(plan: Static) -> None:
    """Without atomics, which would all contend for one address."""
    partials = ti.static(plan.scratch.partials)
    for thread in range(_PARTIALS):
        pace, job = 0.0, thread
        while job < _count(plan, _CELLS):
            pace = larger(pace, plan.pool[plan.words[Word.SPARE] + _position(plan, job, _CELLS)])
            job += _PARTIALS
        partials[thread] = pace
    for group in range(_GROUPS):
        pace = 0.0
        for k in range(_PARTIALS // _GROUPS):
            pace = larger(pace, partials[k * _GROUPS + group])
        partials[_PARTIALS + group] = pace
    if if_running(plan, 1):
        pace = 0.0
        for group in range(_GROUPS):
            pace = larger(pace, partials[_PARTIALS + group])
        plan.values[Value.PACE] = pace


@ti.func
def complete_first_stage(plan: Static) -> None:
    ti.loop_config(block_dim=_BLOCK)
    for job in range(plan.threads):
        if job < if_running(plan, _count(plan, _CELLS)):
            cell, plane = _position(plan, job, _CELLS), plan.words[Word.PLANE]
            start, target = load(plan, plan.words[Word.CURRENT] + cell, plane), plan.words[Word.NEXT] + cell
            state = first_stage(start, load(plan, target, plane), plan.values[Value.DT])
            _check(plan, cell, state)
            store(plan, target, plane, state)


@ti.func
def _count(plan: Static, face_axis: int) -> int:
    """The number of faces across `face_axis`, or of cells."""
    count = 1
    for axis in ti.static(range(plan.dimensions)):
        count *= plan.words[Word.CELLS + axis] + ti.select(axis == face_axis, 1, 0)
    return count


@ti.func
def _position(plan: Static, job: int, face_axis: int) -> int:
    """The address of a cell, or of the cell above a face, counted from cell (0, 0)."""
    position = job
    if ti.static(plan.dimensions == 2):
        lanes = plan.words[Word.CELLS + 1] + ti.select(face_axis == 1, 1, 0)
        row = ti.raw_div(job, lanes)
        position = job + row * (plan.words[Word.STRIDE] - lanes)
    return position


@ti.func
def _marks(plan: Static, primitives: Rows, tolerance: Real) -> Rows:
    if ti.static(plan.method.adaptive):
        pairs = [ends(primitive) for primitive in ti.static(primitives)]
        slopes = [steepness(pairs[k], pairs[k + 1], pairs[k + 2]) for k in ti.static(range(6))]
        return [mark(slopes[k], slopes[k + 1], slopes[k + 2], tolerance) for k in ti.static(range(4))]
    else:
        return []


@ti.func
def _face(plan: Static, source: int, cell: int, axis: int) -> None:
    tuning, stride, plane = axis_tuning(plan, axis), plan.words[Word.STRIDE + axis], plan.words[Word.PLANE]
    # Reading and writing the components in this order turns them, so that the face's normal comes first.
    planes = [0, (1 + axis) * plane, (2 - axis) * plane, 3 * plane][: plan.components]
    line = [
        ti.Vector([plan.pool[source + cell + k * stride + offset] for offset in ti.static(planes)])
        for k in ti.static(range(-GHOSTS, GHOSTS))
    ]
    primitives = [to_primitive(state, tuning.gamma) for state in ti.static(line)]
    marks = _marks(plan, primitives, tuning.tolerance)
    stencil = ti.static(range(GHOSTS - plan.method.reach, GHOSTS + plan.method.reach))
    jumps = [line[k + 1] - line[k] for k in ti.static(stencil[:-1])]
    fluxes = [euler_flux(line[k], primitives[k]) for k in ti.static(stencil)]
    cells = [line[GHOSTS - 1], line[GHOSTS]]

    mean = mean_gas(primitives[GHOSTS - 1], primitives[GHOSTS], tuning.gamma)
    frame = linearise(mean, tuning.gamma)
    waves = [to_waves(frame, jump) for jump in ti.static(jumps)]
    units = wave_units(mean)
    limited = [
        limit_waves(plan.method, [jump[wave] for jump in ti.static(waves)], units[wave])
        for wave in ti.static(range(plan.components))
    ]
    rises = [ti.Vector([pair[side] for pair in ti.static(limited)]) for side in ti.static(range(2))]
    thinnest = thinnest_side(plan.method, cells, tuning.vacuum)
    trials = face_sides(frame, cells, rises, tuning.gamma)
    sides = [admissible_side(trials[k], cells[k], tuning.gamma, thinnest, tuning.vacuum) for k in ti.static(range(2))]
    base_flux, speed = central_upwind_flux(sides[0], sides[1], tuning.gamma)
    flux = face_flux(plan.method, frame, waves, rises, base_flux, speed, primitives, fluxes, marks, tuning)
    repairs = ti.Vector([ti.select(is_positive(trial, thinnest), 0, 1) for trial in ti.static(trials)])
    if may_be_pocket(primitives):
        inflow = conduction(primitives, tuning)
        flux += inflow
        repairs += ti.Vector([ti.select(inflow[0] < 0.0, 1, 0), ti.select(inflow[0] > 0.0, 1, 0)])
    if tuning.limiting:
        flux, left, right = limit_flux(flux, cells[0], cells[1], tuning.reach, tuning.gamma, tuning.round_off)
        repairs += ti.Vector([ti.select(left, 1, 0), ti.select(right, 1, 0)])
    if repairs[0] + repairs[1]:
        _count_repairs(plan, cell, axis, repairs)
    face = plan.words[Word.FACES + axis] + cell
    for k in ti.static(range(plan.components)):
        plan.pool[face + planes[k]] = flux[k]
    plan.pool[face + plan.components * plane] = speed


@ti.func
def _count_repairs(plan: Static, cell: int, axis: int, repairs: Vector) -> None:
    """Those of the two cells beside a face, unless they are ghosts."""
    above = cell
    if ti.static(plan.dimensions == 2):
        above = ti.select(axis == 0, cell // plan.words[Word.STRIDE], cell % plan.words[Word.STRIDE])
    inside = above < plan.words[Word.CELLS + axis]
    plan.words[Word.NEW_REPAIRS] += ti.select(above > 0, repairs[0], 0) + ti.select(inside, repairs[1], 0)


@ti.func
def _advance_cell(plan: Static, stage: int, cell: int) -> None:
    axes = ti.static(range(plan.dimensions))
    settings, plane = stage_settings(plan, stage), plan.words[Word.PLANE]
    low = [plan.words[Word.FACES + axis] + cell for axis in ti.static(axes)]
    high = [low[axis] + plan.words[Word.STRIDE + axis] for axis in ti.static(axes)]
    state = load(plan, source_of(plan, stage) + cell, plane)
    inflows = [load(plan, low[axis], plane) - load(plan, high[axis], plane) for axis in ti.static(axes)]
    result = rate_of_change(state, inflows, settings)
    if stage == 0:
        pace, speeds = 0.0, plan.components * plane
        for axis in ti.static(axes):
            speed = larger(plan.pool[low[axis] + speeds], plan.pool[high[axis] + speeds])
            pace = larger(pace, speed * settings.per_spacing[axis])
        plan.pool[plan.words[Word.SPARE] + cell] = pace  # that array is idle until the next stage
    else:
        result = later_stage(load(plan, plan.words[Word.CURRENT] + cell, plane), state, result, settings)
        _check(plan, cell, result)
    store(plan, target_of(plan, stage) + cell, plane, result)


@ti.func
def _check(plan: Static, cell: int, state: Vector) -> None:
    if not is_admissible(state, plan.values[Value.GAMMA], plan.values[Value.NOISE]):
        ti.atomic_min(plan.words[Word.BAD_CELL], cell)
