"""Device memory, shared among simulations.

Taichi compiles a kernel anew for each field it is given, and a process gets 512 field trees in all.
So simulations rent stretches of a few large flat fields, and hand them back when they are dropped.
"""

import gc
from typing import Any

import taichi as ti

from ..machine.runtime import Runtime
from ..numerics.face import Method
from . import cpu_scratch, gpu_loop
from .control import Value, Word

_SMALLEST = 2**22  # reals; holds a 512² mesh on the CPU


@ti.data_oriented
class Arena:
    def __init__(self, runtime: Runtime, precision: str, size: int) -> None:
        self.precision, self.size, self.on_cpu = precision, size, runtime.on_cpu
        real = ti.f32 if precision == "f32" else ti.f64
        tree = ti.FieldsBuilder()
        self.words, self.values, self.pool = ti.field(ti.i32), ti.field(real), ti.field(real)
        self.scratch: dict[int, Any]
        if self.on_cpu:
            self.scratch = {n: cpu_scratch.Scratch(tree, real, n, runtime.workers) for n in (1, 2)}
        else:
            self.scratch = dict.fromkeys((1, 2), gpu_loop.Scratch(tree, real))
        tree.dense(ti.i, Value.COUNT).place(self.values)
        # An even count: Taichi's shaders do not align the f64 field that follows, and the two would overlap.
        tree.dense(ti.i, Word.COUNT + Word.COUNT % 2).place(self.words)
        tree.dense(ti.i, size).place(self.pool)
        self.tree = tree.finalize()
        self.rented: dict[int, int] = {}  # start: end
        self._plans: dict[tuple[Method, int], Plan] = {}

    def plan(self, method: Method, cells: tuple[int, ...]) -> "Plan":
        key = method, 0 if self.on_cpu else gpu_loop.thread_count(cells)
        if key not in self._plans:
            self._plans[key] = Plan(self, *key)
        return self._plans[key]

    def rent(self, size: int) -> int | None:
        start = 0
        for taken, end in [*sorted(self.rented.copy().items()), (self.size, self.size)]:
            if taken - start >= size:
                self.rented[start] = start + size
                return start
            start = end
        return None


@ti.data_oriented
class Plan:
    """All that a kernel is compiled for: an arena's fields, a method and, on a GPU, a number of threads."""

    def __init__(self, arena: Arena, method: Method, threads: int) -> None:
        self.threads = threads
        self.method, self.dimensions, self.components = method, method.dimensions, method.components
        self.on_cpu, self.scratch = arena.on_cpu, arena.scratch[method.dimensions]
        self.words, self.values, self.pool = arena.words, arena.values, arena.pool


def rent(runtime: Runtime, precision: str, size: int) -> tuple[Arena, int]:
    """An arena and the start of `size` reals in it. Delete the start from `arena.rented` to hand them back."""
    arenas: list[Arena] = runtime.arenas
    for collect in (False, True):
        if collect and arenas:
            gc.collect()  # a dropped simulation may be caught in a cycle
        for arena in arenas:
            if arena.precision == precision and (start := arena.rent(size)) is not None:
                return arena, start
    # Freeing a tree makes Taichi compile every kernel again, so wait until memory is wanted.
    for arena in [arena for arena in arenas if not arena.rented and arena.precision == precision]:
        arenas.remove(arena)
        arena.tree.destroy()
    # Small simulations get ever larger arenas to share, so that even thousands need few trees.
    shared = _SMALLEST * 2 ** min(len(arenas) // 2, 4)
    arena = Arena(runtime, precision, max(shared, _rounded(size) if runtime.on_cpu else size))
    arenas.append(arena)
    arena.rent(size)
    return arena, 0


def _rounded(size: int) -> int:
    """Up to one of four sizes an octave, because the kernel cache is keyed by the field's size."""
    step = 2 ** max(size.bit_length() - 3, 0)
    return min(-(-size // step) * step, 2**31 - 1)
