"""A process's share of its machine: threads, a GPU, and memory."""

import contextlib
import glob
import os
import platform
from pathlib import Path

import psutil

from ..base.errors import InputError
from ..problem.grid import Grid
from .backends import core_count
from .team import Team

_HOST_BYTES = 70  # a cell, beside the device's arrays: the initial data, or a snapshot being written
_LARGEST_INDEX = 2**31 - 2**24
_LARGEST_SHADER_BUFFER = 2**31  # bytes: Taichi's shaders address a field by 32-bit byte offsets


def default_threads(team: Team) -> int:
    """The cores this process may use, divided among the ranks that may use the same ones."""
    cores = platform.node(), os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    return max(1, core_count() // team.gather(cores).count(cores))


def take_own_gpu(team: Team) -> None:
    """Ranks on one machine take its GPUs in turn. It must come before any driver starts."""
    if team.local_size == 1 or "AAAD_GPU_TAKEN" in os.environ:
        return
    os.environ["AAAD_GPU_TAKEN"] = "1"
    listed = os.environ.get("CUDA_VISIBLE_DEVICES")
    cuda = listed.split(",") if listed is not None else [str(k) for k in range(_count("/dev/nvidia[0-9]*"))]
    if cuda:
        os.environ["CUDA_VISIBLE_DEVICES"] = cuda[team.local_rank % len(cuda)]
    if vulkan := _count("/dev/dri/renderD*"):
        os.environ.setdefault("TI_VISIBLE_DEVICE", str(team.local_rank % vulkan))


def _count(pattern: str) -> int:
    return len(glob.glob(pattern))


def check_fits(grid: Grid, reals: int, precision: str, backend: str, team: Team) -> None:
    """`reals` is what one rank keeps on its device."""
    device_bytes = reals * (4 if precision == "f32" else 8)
    needed = team.local_size * (_HOST_BYTES * grid.size // team.size + device_bytes * (backend == "cpu"))
    cure = "Use fewer cells or f32, or split it over several machines with mpiexec."
    if needed > (memory := _memory_limit()):
        raise InputError(
            f"A {grid.label} mesh needs about {needed / 1e9:,.1f} GB of memory, "
            f"and this machine has {memory / 1e9:,.1f} GB. {cure}"
        )
    if reals > _LARGEST_INDEX or (backend not in ("cpu", "cuda") and device_bytes > _LARGEST_SHADER_BUFFER):
        raise InputError(
            f"A {grid.label} mesh needs {reals:,} numbers ({device_bytes / 1e9:,.1f} GB) on one device, more than "
            f"32-bit indices reach under {backend}. Use fewer cells, or split it over more ranks with mpiexec."
        )


def _memory_limit() -> int:
    limit = psutil.virtual_memory().total
    with contextlib.suppress(OSError, ValueError):
        limit = min(limit, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return limit
