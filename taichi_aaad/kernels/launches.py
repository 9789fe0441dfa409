"""The kernels themselves."""

from typing import Any

import taichi as ti

from ..numerics.algebra import Static
from . import cpu_loop, gpu_loop
from .access import if_running
from .control import Value, Word
from .ghosts import fill_ghosts
from .runge_kutta import choose_step, finish_stage

Line: Any = ti.types.ndarray(ndim=1)
Box: Any = ti.types.ndarray(ndim=3)


@ti.func
def _stage(plan: Static, stage: int) -> None:
    fill_ghosts(plan, stage)
    if ti.static(plan.on_cpu):
        cpu_loop.sweep(plan, stage)
    else:
        gpu_loop.sweep(plan, stage)
    if stage > 0:
        finish_stage(plan)


@ti.func
def _complete_first_stage(plan: Static) -> None:
    choose_step(plan)
    if ti.static(plan.on_cpu):
        cpu_loop.complete_first_stage(plan)
    else:
        gpu_loop.complete_first_stage(plan)
    finish_stage(plan)


@ti.kernel
def run_stage(plan: Static, stage: int):
    _stage(plan, stage)


@ti.kernel
def reduce_pace(plan: Static):
    """On a GPU only: the CPU's tiles do it as they go."""
    gpu_loop.reduce_pace(plan)


@ti.kernel
def complete_first_stage(plan: Static):
    _complete_first_stage(plan)


@ti.kernel
def run_steps(plan: Static, steps: int):
    """Whole steps on one thread, for meshes so small that a launch costs more than a stage."""
    while if_running(plan, steps) > plan.words[Word.STEPS]:
        stage = plan.words[Word.STAGES_DONE]
        _stage(plan, stage)
        if stage == 0:
            _complete_first_stage(plan)


@ti.kernel
def copy_control(arena: Static, words: Line, values: Line, to_device: int):
    ti.loop_config(serialize=arena.on_cpu)
    for k in range(Value.COUNT):
        if to_device:
            arena.values[k] = values[k]
            if k < Word.COUNT:
                arena.words[k] = words[k]
        else:
            values[k] = arena.values[k]
            if k < Word.COUNT:
                words[k] = arena.words[k]


@ti.kernel
def copy_box(arena: Static, box: Box, start: int, row: int, lane: int, plane: int, to_device: int):
    """Between a host array [row, lane, component] and the pool, where those have the given strides."""
    ti.loop_config(block_dim=4096 if arena.on_cpu else 128)
    for i, j in ti.ndrange(box.shape[0], box.shape[1]):
        for k in range(box.shape[2]):
            address = start + i * row + j * lane + k * plane
            if to_device:
                arena.pool[address] = box[i, j, k]
            else:
                box[i, j, k] = arena.pool[address]
