"""A Runge-Kutta stage on a GPU: one face or cell a thread, neighbouring threads on neighbouring addresses.

A thread works out its stencil's primitives and marks for itself: on a GPU arithmetic is cheaper than
another trip through memory. Every loop has a fixed number of threads, and strides over what is left.
"""

import math
from typing import Any

import taichi as ti

from ..numerics.algebra import Real, Rows, Static, Vector, both, ends, larger
from ..numerics.central_upwind import central_upwind_flux
from ..numerics.characteristics import linearise, mean_gas
from ..numerics.classification import mark, steepness
from ..numerics.conduction import conduction, may_be_pocket
from ..numerics.face import face_flux, face_sides, pacing_speed, reconstruct, thinnest_side
from ..numerics.gas import euler_flux, is_admissible, is_positive, to_primitive
from ..numerics.gravity import extra_weight, weigh, with_weight
from ..numerics.positivity import admissible_side, is_steep, limit_flux
from ..numerics.slow_flux import slowed
from ..numerics.tracers import tracer_flux
from ..numerics.viscosity import viscous_flux
from ..problem.grid import GHOSTS
from .access import (
    axis_tuning,
    is_running,
    load,
    source_of,
    store,
    target_of,
    tracer_bounds,
    turned_planes,
)
from .control import MOST_AXES, Phase, Value, Word
from .ghosts import fill_line, line_count
from .runge_kutta import choose_step, finish_stage, first_stage, later_stage, net_inflow, rate_of_change, stage_settings
from .sideways import beside_face, beside_for_shears, changes_sideways, fraction_sideways, shears

_BLOCK = 128
_MOST_THREADS = 2**21  # for each of three axes; Vulkan and OpenGL promise only 65,535 blocks
_CELLS = -1  # in place of a face's axis
_PARTIALS, _GROUPS = 16384, 128  # threads in the two levels of the reduction for Δt


@ti.data_oriented
class Scratch:
    """The partial maxima of the reduction for Δt."""

    def __init__(self, tree: Any, real: Any) -> None:
        self.partials = ti.field(real)
        tree.dense(ti.i, MOST_AXES * (_PARTIALS + _GROUPS)).place(self.partials)

    def narrowed(self, dimensions: int) -> "Scratch":
        return self


def thread_count(cells: tuple[int, ...]) -> int:
    """One for every face. It is compiled in, since Taichi starts 131,072 threads for a loop of unknown length."""
    return min(max(1 << (math.prod(n + 1 for n in cells) - 1).bit_length(), 1024), _MOST_THREADS)


@ti.func
def _if_due(plan: Static, phases: int, phase: int, count: int) -> int:
    """A loop's length: zero unless the phase is among the bits of `phases` and the batch still runs."""
    return ti.select(both((phases >> phase) & 1 != 0, is_running(plan)), count, 0)


@ti.func
def sweep(plan: Static, stage: int, phases: int) -> None:
    fillers = ti.static(1 if plan.dimensions == 1 else plan.threads // 16)
    for axis in ti.static(range(plan.dimensions)):
        ti.loop_config(block_dim=_BLOCK)
        for thread in range(fillers):
            line = thread
            while line < _if_due(plan, phases, Phase.GHOSTS + axis, line_count(plan, axis)):
                fill_line(plan, source_of(plan, stage), axis, line)
                line += fillers
    ti.loop_config(block_dim=_BLOCK)
    for axis, thread in ti.ndrange(plan.dimensions, plan.threads):
        job = thread
        while job < _if_due(plan, phases, Phase.SWEEP, _count(plan, axis)):
            _face(plan, source_of(plan, stage), _position(plan, job, axis), axis)
            job += plan.threads
    ti.loop_config(block_dim=_BLOCK)
    for thread in range(plan.threads):
        job = thread
        while job < _if_due(plan, phases, Phase.SWEEP, _count(plan, _CELLS)):
            _advance_cell(plan, stage, _position(plan, job, _CELLS))
            job += plan.threads
    if _if_due(plan, phases, Phase.SWEEP, stage):
        finish_stage(plan)


@ti.func
def complete_first_stage(plan: Static, phases: int) -> None:
    _measure(plan, phases)
    if _if_due(plan, phases, Phase.CHOOSE, 1):
        choose_step(plan)
    ti.loop_config(block_dim=_BLOCK)
    for thread in range(plan.threads):
        job = thread
        while job < _if_due(plan, phases, Phase.COMPLETE, _count(plan, _CELLS)):
            _complete_cell(plan, _position(plan, job, _CELLS))
            job += plan.threads
    if _if_due(plan, phases, Phase.COMPLETE, 1):
        finish_stage(plan)


@ti.func
def _measure(plan: Static, phases: int) -> None:
    """Without atomics, which would all contend for one address."""
    partials, groups = ti.static(plan.scratch.partials, MOST_AXES * _PARTIALS)
    width = ti.static(min(_PARTIALS, plan.threads // 4))
    ti.loop_config(block_dim=_BLOCK)
    for axis, thread in ti.ndrange(plan.dimensions, width):
        speeds = plan.words[Word.FACES + axis] + plan.components * plan.words[Word.PLANE]
        speed, job = 0.0, thread
        while job < _if_due(plan, phases, Phase.MEASURE, _count(plan, axis)):
            speed = larger(speed, plan.pool[speeds + _position(plan, job, axis)])
            job += width
        partials[axis * width + thread] = speed
    ti.loop_config(block_dim=_BLOCK)
    for axis, group in ti.ndrange(plan.dimensions, _GROUPS):
        speed = 0.0
        for k in range(width // _GROUPS):
            speed = larger(speed, partials[axis * width + k * _GROUPS + group])
        partials[groups + axis * _GROUPS + group] = speed
    if _if_due(plan, phases, Phase.MEASURE, 1):
        for axis in range(plan.dimensions):
            speed = 0.0
            for group in range(_GROUPS):
                speed = larger(speed, partials[groups + axis * _GROUPS + group])
            plan.values[Value.PACE + axis] = speed * plan.values[Value.PER_SPACING + axis]


@ti.func
def _count(plan: Static, face_axis: int) -> int:
    """The number of faces across `face_axis`, or of cells."""
    count = 1
    for axis in ti.static(range(plan.dimensions)):
        count *= plan.words[Word.CELLS + axis] + ti.select(axis == face_axis, 1, 0)
    return count


@ti.func
def _position(plan: Static, job: int, face_axis: int) -> int:
    """The address of a cell, or of the cell above a face, counted from the first cell."""
    position, rest = 0, job
    for axis in ti.static(range(plan.dimensions - 1, 0, -1)):
        extent = plan.words[Word.CELLS + axis] + ti.select(axis == face_axis, 1, 0)
        above = ti.raw_div(rest, extent)
        position, rest = position + (rest - above * extent) * plan.words[Word.STRIDE + axis], above
    return position + rest * plan.words[Word.STRIDE]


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
    stride, plane = plan.words[Word.STRIDE + axis], plan.words[Word.PLANE]
    tuning, planes = axis_tuning(plan, axis), turned_planes(plan, axis, plane)
    line = [
        ti.Vector([plan.pool[source + cell + k * stride + offset] for offset in ti.static(planes)])
        for k in ti.static(range(-GHOSTS, GHOSTS))
    ]
    primitives = [to_primitive(state, tuning.gamma) for state in ti.static(line)]
    marks = _marks(plan, primitives, tuning.tolerance)
    stencil = ti.static(range(GHOSTS - plan.method.reach, GHOSTS + plan.method.reach))
    fluxes = [euler_flux(line[k], primitives[k]) for k in ti.static(stencil)]
    cells = [line[GHOSTS - 1], line[GHOSTS]]

    mean = mean_gas(primitives[GHOSTS - 1], primitives[GHOSTS], tuning.gamma)
    frame = linearise(mean, tuning.gamma)
    bearings = plan.words[Word.BEARINGS + axis] + cell
    all_weights = [  # of the faces below cells 1 to 6 of the line
        weigh(primitives[k - 1], primitives[k], plan.pool[bearings + (k - GHOSTS) * stride], tuning.drop)
        for k in ti.static(range(1, 7 * plan.method.balanced))
    ]
    weights = all_weights[stencil[0] : stencil[-1]]
    reconstruction = reconstruct(plan.method, mean, frame, [line[k] for k in ti.static(stencil)], weights)
    waves, rises = reconstruction[:-2], reconstruction[-2:]
    thinnest = thinnest_side(plan.method, cells, tuning.vacuum)
    trials = face_sides(frame, cells, with_weight(frame, rises, weights), tuning.gamma)
    sides = [admissible_side(trials[k], cells[k], tuning.gamma, thinnest, tuning.vacuum) for k in ti.static(range(2))]
    base_flux, speed = central_upwind_flux(sides[0], sides[1], tuning.gamma)
    low, pair = source + cell - stride, [primitives[GHOSTS - 1], primitives[GHOSTS]]
    sideways = changes_sideways(plan, beside_face(plan, low, axis, 0), 0, tuning)
    flux = face_flux(plan.method, frame, waves, rises, base_flux, speed, primitives, sideways, fluxes, marks, tuning)
    face = plan.words[Word.FACES + axis] + cell
    if ti.static(plan.method.balanced):
        extra = extra_weight(all_weights, primitives[:-1], tuning.drop, plan.method.order)
        plan.pool[face + _extra_weights(plan)] = extra
        if tuning.drop != 0.0:
            flux = slowed(flux, sides, pair, fluxes, tuning.gamma, plan.method)
    repairs = ti.Vector([ti.select(is_positive(trial, thinnest), 0, 1) for trial in ti.static(trials)])
    if may_be_pocket(primitives):
        inflow = conduction(primitives, tuning)
        flux += inflow
        repairs += ti.Vector([ti.select(inflow[0] < 0.0, 1, 0), ti.select(inflow[0] > 0.0, 1, 0)])
    if tuning.limiting or is_steep(plan.method, primitives, tuning):
        flux, left, right = limit_flux(flux, cells[0], cells[1], tuning)
        repairs += ti.Vector([ti.select(left, 1, 0), ti.select(right, 1, 0)])
    if repairs[0] + repairs[1]:
        _count_repairs(plan, cell, axis, repairs)
    if ti.static(plan.method.viscous):
        flux += viscous_flux(pair, shears(plan, beside_for_shears(plan, low, axis), 0, tuning), tuning)
    for k in ti.static(range(plan.components)):
        plan.pool[face + planes[k]] = flux[k]
    plan.pool[face + plan.components * plane] = pacing_speed(plan.method, speed, pair, tuning)
    if ti.static(plan.method.tracers):
        for tracer in range(plan.words[Word.TRACERS]):
            masses, bounds = source + cell + (plan.components + tracer) * plane, tracer_bounds(plan, tracer)
            fractions = [plan.pool[masses + (k - GHOSTS) * stride] / line[k][0] for k in ti.static(range(2 * GHOSTS))]
            changes = changes_sideways(plan, beside_face(plan, low, axis, plan.components + tracer), 0, tuning)
            around = fraction_sideways(changes, sideways, fractions, mean)
            carried = tracer_flux(plan.method, fractions, around, primitives, flux[0], speed, bounds, tuning)
            plan.pool[face + (plan.components + 1 + tracer) * plane] = carried


@ti.func
def _extra_weights(plan: Static) -> int:
    """Their offset among a face's values."""
    return (plan.components + 1 + plan.words[Word.TRACERS]) * plan.words[Word.PLANE]


@ti.func
def _count_repairs(plan: Static, cell: int, axis: int, repairs: Vector) -> None:
    """Those of the two cells beside a face, unless they are ghosts."""
    within = cell
    if axis > 0:
        within = cell % plan.words[Word.STRIDE + axis - 1]
    above = within // plan.words[Word.STRIDE + axis]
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
    if ti.static(plan.method.balanced):
        for axis in ti.static(axes):
            inflows[axis][1 + axis] += plan.pool[high[axis] + _extra_weights(plan)]
    result = rate_of_change(plan.method, state, inflows, settings)
    if stage > 0:
        result = later_stage(load(plan, plan.words[Word.CURRENT] + cell, plane), state, result, settings)
        _check(plan, cell, result)
    store(plan, target_of(plan, stage) + cell, plane, result)
    if ti.static(plan.method.tracers):
        for k in range(plan.components, plan.components + plan.words[Word.TRACERS]):
            here, faces = cell + k * plane, (k + 1) * plane  # the face's speed comes before its tracers
            rate = net_inflow(
                [plan.pool[low[a] + faces] - plan.pool[high[a] + faces] for a in ti.static(axes)], settings
            )
            start, mass = plan.pool[plan.words[Word.CURRENT] + here], plan.pool[source_of(plan, stage) + here]
            plan.pool[target_of(plan, stage) + here] = ti.select(
                stage > 0, later_stage(start, mass, rate, settings), rate
            )


@ti.func
def _complete_cell(plan: Static, cell: int) -> None:
    plane, target = plan.words[Word.PLANE], plan.words[Word.NEXT] + cell
    start, rate = load(plan, plan.words[Word.CURRENT] + cell, plane), load(plan, target, plane)
    settings = stage_settings(plan, 0)
    state = first_stage(start, rate, settings)
    _check(plan, cell, state)
    store(plan, target, plane, state)
    if ti.static(plan.method.tracers):
        for k in range(plan.components, plan.components + plan.words[Word.TRACERS]):
            mass, change = plan.pool[plan.words[Word.CURRENT] + cell + k * plane], plan.pool[target + k * plane]
            plan.pool[target + k * plane] = first_stage(mass, change, settings)


@ti.func
def _check(plan: Static, cell: int, state: Vector) -> None:
    if not is_admissible(state, plan.values[Value.GAMMA], plan.values[Value.NOISE]):
        ti.atomic_min(plan.words[Word.BAD_CELL], cell)
