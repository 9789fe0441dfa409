"""The one place that fills ghost cells."""

import taichi as ti

from ..numerics.algebra import Static
from ..problem.grid import GHOSTS
from .access import if_running, source_of
from .control import Rule, Word


@ti.func
def fill_ghosts(plan: Static, stage: int) -> None:
    """No stencil crosses a corner, so each line of cells fills its own two ends."""
    threads = ti.static(1 if plan.on_cpu else min(plan.threads // 32, 16384))
    ti.loop_config(serialize=plan.on_cpu)
    for thread in range(threads):
        job = thread
        while job < if_running(plan, _line_count(plan)):
            axis, line, lines, start = 0, job, 1, source_of(plan, stage)
            if ti.static(plan.dimensions == 2):
                if job >= plan.words[Word.CELLS + 1]:
                    axis, line = 1, job - plan.words[Word.CELLS + 1]
                lines = plan.words[Word.CELLS + 1 - axis]
                start += line * plan.words[Word.STRIDE + 1 - axis]
            _fill_line(plan, axis, line, lines, start)
            job += threads


@ti.func
def _line_count(plan: Static) -> int:
    count = 1
    if ti.static(plan.dimensions == 2):
        count = plan.words[Word.CELLS] + plan.words[Word.CELLS + 1]
    return count


@ti.func
def _fill_line(plan: Static, axis: int, line: int, lines: int, start: int) -> None:
    cells = plan.words[Word.CELLS + axis]
    stride = plan.words[Word.STRIDE + axis]
    plane = plan.words[Word.PLANE]
    # Layer by layer, so that a mesh under four cells wide can copy the other side's earlier layers.
    for turn in range(2 * GHOSTS):
        layer, side = turn >> 1, turn & 1
        rule, given = plan.words[Word.RULE + 2 * axis + side], plan.words[Word.GIVEN + 2 * axis + side]
        inward = ti.select(side == 0, stride, -stride)
        edge = start + side * (cells - 1) * stride
        depth = ti.select(rule == Rule.PERIODIC, cells - 1 - layer, ti.select(rule == Rule.WALL, layer, 0))
        source, source_plane = edge + depth * inward, plane
        flipped = ti.select(rule == Rule.WALL, 1 + axis, -1)
        if given >= 0:
            address = given + layer * lines + line
            if plan.pool[address] > 0.0:  # zero density leaves the cell to the side's rule
                source, source_plane, flipped = address, GHOSTS * lines, -1
        ghost = edge - (layer + 1) * inward
        for k in ti.static(range(plan.components)):
            value = plan.pool[source + k * source_plane]
            plan.pool[ghost + k * plane] = ti.select(k == flipped, -value, value)
