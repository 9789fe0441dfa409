"""Every kernel of the package, with arguments to compile it for."""

import importlib
import itertools
import pkgutil

import taichi as ti

import taichi_aaad
from taichi_aaad.kernels import launches, marks
from taichi_aaad.kernels.arena import Arena
from taichi_aaad.numerics.face import Method
from taichi_aaad.render import paint

CPU_ONLY = {"run_steps", "address_of"}


def every_kernel(runtime, precision):
    """Yields (name, kernel, arguments). Taichi's default_fp must be `precision` meanwhile."""
    real, arena = getattr(ti, precision), Arena(runtime, precision, 2**16)
    words, values, box = ti.ndarray(ti.i32, 4), ti.ndarray(real, 4), ti.ndarray(real, (2, 2, 2, 2))
    yield "copy_control", launches.copy_control, {"arena": arena, "words": words, "values": values, "to_device": 0}
    strides = {"start": 0, "strides": (0, 0, 0, 0), "to_device": 0}
    yield "copy_box", launches.copy_box, {"arena": arena, "box": box, **strides}
    if precision == "f32":
        pairs = ti.Vector.ndarray(2, ti.f32, (7, 1))
        yield "_classify", marks._classify, {"pairs": pairs, "marks": ti.ndarray(ti.f32, (1, 1))}
        yield "_colour", paint._colour, {"shares": values, "table": words, "pixels": words, "block": 128}
    for dimensions, order, kind in itertools.product((1, 2, 3), (2, 5), ("base", "paper", "auto")):
        method = Method(dimensions, order, kind == "paper", kind == "auto", precision == "f32")
        plan = arena.plan(method, (64,) * dimensions)
        yield (
            f"run_stage_{dimensions}d_order{order}_{kind}",
            launches.run_stage,
            {"plan": plan, "stage": 0, "phases": 0},
        )
        if (order, kind) == (2, "auto"):  # it is the same for every scheme
            yield f"complete_first_stage_{dimensions}d", launches.complete_first_stage, {"plan": plan, "phases": 0}


def kernel_names():
    modules = [m.name for m in pkgutil.walk_packages(taichi_aaad.__path__, "taichi_aaad.") if "__main__" not in m.name]
    members = [
        value for name in modules if ".scenes" not in name for value in vars(importlib.import_module(name)).values()
    ]
    return {value.__name__ for value in members if hasattr(value, "_primal")} - CPU_ONLY
