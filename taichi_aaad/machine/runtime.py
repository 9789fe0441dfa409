"""The process's one Taichi runtime, and the settings our kernels are compiled with."""

import contextlib
import gc
import io
import os
import threading
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import taichi as ti
from taichi.lang import impl
from taichi.lang.ast.ast_transformer_utils import ASTTransformerContext

from ..base.errors import BackendError
from .backends import Device, core_count, cpu_device

_OPTIONS = {
    "fast_math": False,  # reordered sums would break symmetry, and NaN must stay visible
    "cfg_optimization": False,  # doubles the time to compile; LLVM and the drivers do the same work
    "make_cpu_multithreading_loop": False,  # it would put every worker's iteration on one thread
    "cpu_block_dim_adaptive": False,
}
_LOCK = threading.RLock()  # simulations share a control block and scratch


@dataclass
class Runtime:
    device: Device
    workers: int
    taichi: Any
    arenas: list[Any] = field(default_factory=list)

    @property
    def on_cpu(self) -> bool:
        return self.device.backend == "cpu"

    @contextlib.contextmanager
    def launching(self, precision: str) -> Iterator[None]:
        """Any launch may compile. Literals then take `precision`, so both can live in one process."""
        if impl.get_runtime() is not self.taichi:
            raise BackendError(
                "ti.init or ti.reset was called after this simulation was made, and its memory is gone. "
                "Start Taichi before making simulations, or make this one again."
            )
        with _LOCK:
            before = self.taichi.default_fp, ASTTransformerContext.get_pos_info
            self.taichi.default_fp = getattr(ti, precision)
            ASTTransformerContext.get_pos_info = _short_position
            try:
                yield
            finally:
                self.taichi.default_fp, ASTTransformerContext.get_pos_info = before


def _short_position(context: Any, node: Any) -> str:
    # Taichi's own wraps and underlines the source of every expression, which is most of a warm start.
    return f'File "{context.file}", line {node.lineno + context.lineno_offset}\n'


_current: Runtime | None = None


def current() -> Runtime | None:
    return _current if _current is not None and _current.taichi is impl.get_runtime() else None


def any_runtime() -> Runtime:
    """The one in use, or else the CPU's."""
    return current() or start(cpu_device())


def start(device: Device) -> Runtime:
    global _current
    with _LOCK:
        running = current()
        if running is not None and running.device.backend == device.backend:
            return running
        if running is not None:
            _refuse_if_in_use(running, device)
        if running is None and impl.get_runtime().prog is not None:
            _adopt(device)
        else:
            _initialise(device)
        _current = Runtime(device, core_count(), impl.get_runtime())
        return _current


def _refuse_if_in_use(running: Runtime, wanted: Device) -> None:
    gc.collect()
    if any(arena.rented for arena in running.arenas):
        raise BackendError(
            f"Taichi runs one back end at a time, and simulations on {running.device.backend} are still alive. "
            f"Delete them before asking for {wanted.backend}, or use another process."
        )


def _initialise(device: Device) -> None:
    overriding = os.environ.pop("TI_ARCH", None)  # it would win over the back end asked for
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            ti.init(getattr(ti, device.backend), enable_fallback=False, log_level=ti.ERROR, **_OPTIONS)
    except RuntimeError as error:
        raise BackendError(f"The {device.backend} back end did not start: {error}") from None
    finally:
        if overriding is not None:
            os.environ["TI_ARCH"] = overriding


def _adopt(device: Device) -> None:
    """The program started Taichi itself. Starting it again would destroy the program's fields."""
    config = impl.current_cfg()
    if config.arch != getattr(ti, device.backend):
        raise BackendError(
            f"Taichi is already running on {config.arch.name}, not {device.backend}. "
            "Ask for that back end, or call ti.reset() first."
        )
    for name, value in _OPTIONS.items():
        setattr(config, name, value)
