"""A box of cells on the device: where its arrays lie, and the launches that advance it."""

import math
import weakref
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..machine.runtime import Runtime
from ..numerics.face import Method
from ..problem.grid import GHOSTS, Array
from . import launches
from .arena import rent
from .control import NO_CELL, Rule, Value, Word
from .cpu_scratch import strip_shape

_ALIGNMENT = 16  # reals
_SERIAL_CELLS = 20_000  # a 1-D mesh below this gains less from threads than their launches cost


def reals_needed(cells: Sequence[int], on_cpu: bool) -> int:
    components = len(cells) + 2
    planes = 3 * components + (0 if on_cpu else len(cells) * (components + 1))
    ghost_states = sum(2 * GHOSTS * components * math.prod(cells) // n for n in cells)
    return -(-(planes * _plane(cells) + ghost_states) // _ALIGNMENT) * _ALIGNMENT


def _plane(cells: Sequence[int]) -> int:
    # An odd number of cache lines, so that the components of a cell do not compete for one cache set.
    return (-(-math.prod(n + 2 * GHOSTS for n in cells) // _ALIGNMENT) | 1) * _ALIGNMENT


class Placement(NamedTuple):
    """Where a block's present state lies in its arena's pool. Its ghost cells may be stale."""

    start: int  # the address of the first cell's density
    strides: tuple[int, ...]
    plane: int  # from one component to the next
    cells: tuple[int, ...]
    units: tuple[float, float]  # a stored density or speed times these is in the user's units


class Block:
    """`words` and `values` are the host's copy of the control block, and the true one between batches."""

    def __init__(self, runtime: Runtime, precision: str, cells: tuple[int, ...]) -> None:
        self.runtime, self.precision, self.cells = runtime, precision, cells
        self.dtype: type[np.floating] = np.float32 if precision == "f32" else np.float64
        self.components = len(cells) + 2
        self.strides = (cells[-1] + 2 * GHOSTS, 1)[-len(cells) :]
        self.arena, start = rent(runtime, precision, reals_needed(cells, runtime.on_cpu))
        weakref.finalize(self, self.arena.rented.pop, start)

        self.words = np.zeros(Word.COUNT, np.int32)
        self.values = np.zeros(Value.COUNT, self.dtype)
        self.values[Value.ROUND_OFF] = np.finfo(self.dtype).eps
        self.words[Word.PLANE] = plane = _plane(cells)
        self.words[Word.GIVEN : Word.GIVEN + 4] = -1
        origin = GHOSTS * sum(self.strides)
        for array in (Word.CURRENT, Word.NEXT, Word.SPARE):
            self.words[array] = start + origin
            start += self.components * plane
        self._given_at = {}
        for axis, n in enumerate(cells):
            self.words[Word.CELLS + axis], self.words[Word.STRIDE + axis] = n, self.strides[axis]
            if not runtime.on_cpu:
                self.words[Word.FACES + axis] = start + origin
                start += (self.components + 1) * plane
            for side in (0, 1):
                self._given_at[axis, side] = start
                start += GHOSTS * self.components * math.prod(cells) // n

    @property
    def placement(self) -> Placement:
        return Placement(
            int(self.words[Word.CURRENT]), self.strides, int(self.words[Word.PLANE]), self.cells, (1.0, 1.0)
        )

    def read(self) -> Array:
        state = np.empty((*self.cells, self.components), self.dtype)
        self._copy_state(state, to_device=False)
        return state

    def write(self, state: Array) -> None:
        self._copy_state(np.ascontiguousarray(state, self.dtype), to_device=True)

    def set_workers(self, workers: int) -> None:
        self.words[Word.WORKERS] = min(workers, self.runtime.workers)
        self.words[Word.STRIP_SHAPE : Word.STRIP_SHAPE + 2] = strip_shape(self.cells, workers)

    def set_rule(self, axis: int, side: int, rule: Rule) -> None:
        self.words[Word.RULE + 2 * axis + side] = rule

    def give_ghosts(self, axis: int, side: int, states: Array) -> None:
        """`states` is [layer outward, line, component]; cells of zero density are left to the side's rule."""
        self.words[Word.GIVEN + 2 * axis + side] = start = self._given_at[axis, side]
        lines = states.shape[1]
        box = np.ascontiguousarray(states, self.dtype)
        launches.copy_box(self.arena, box, start, lines, 1, GHOSTS * lines, True)

    def read_edge(self, axis: int, side: int, stage: int) -> Array:
        """What `stage` starts from along one side, as [layer inward, line, component]."""
        stride = self.strides[axis]
        start = int(self.words[Word.CURRENT + stage]) + side * (self.cells[axis] - 1) * stride
        edge = np.empty((GHOSTS, math.prod(self.cells) // self.cells[axis], self.components), self.dtype)
        inward, along = -stride if side else stride, self.strides[-1 - axis]
        launches.copy_box(self.arena, edge, start, inward, along, int(self.words[Word.PLANE]), False)
        return edge

    def cell_at(self, address: int) -> tuple[int, ...]:
        return divmod(address, self.strides[0])[: len(self.cells)]

    def begin_batch(self) -> None:
        self.words[Word.STEPS :] = 0
        self.words[Word.BAD_CELL] = NO_CELL
        self.values[Value.PACE] = 0
        self.upload()

    def upload(self) -> None:
        launches.copy_control(self.arena, self.words, self.values, True)

    def download(self) -> None:
        launches.copy_control(self.arena, self.words, self.values, False)

    def run_stage(self, method: Method, stage: int) -> None:
        plan = self.arena.plan(method, self.cells)
        launches.run_stage(plan, stage)
        if stage == 0 and not self.runtime.on_cpu:
            launches.reduce_pace(plan)

    def complete_first_stage(self, method: Method) -> None:
        launches.complete_first_stage(self.arena.plan(method, self.cells))

    def run_steps(self, method: Method, steps: int) -> None:
        """Steps with nothing read back between them."""
        if self.runtime.on_cpu and len(self.cells) == 1 and self.cells[0] < _SERIAL_CELLS:
            launches.run_steps(self.arena.plan(method, self.cells), steps)
            return
        for _ in range(steps):
            self.run_stage(method, 0)
            self.complete_first_stage(method)
            self.run_stage(method, 1)
            self.run_stage(method, 2)

    def _copy_state(self, state: Array, to_device: bool) -> None:
        box = state.reshape(self.cells[0], -1, self.components)
        start, plane = int(self.words[Word.CURRENT]), int(self.words[Word.PLANE])
        launches.copy_box(self.arena, box, start, self.strides[0], 1, plane, to_device)
