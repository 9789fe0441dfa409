"""Ranks on one machine take its GPUs in turn. Each driver reads the choice once, as it starts."""

import glob
import os
import sys
import warnings

from . import backends

_TAKEN = "AAAD_GPU_TAKEN"


def take_cuda(local_rank: int) -> None:
    if _TAKEN in os.environ:
        return
    os.environ[_TAKEN] = "1"
    listed = os.environ.get("CUDA_VISIBLE_DEVICES")
    gpus = listed.split(",") if listed is not None else list(map(str, range(len(glob.glob("/dev/nvidia[0-9]*")))))
    if len(gpus) < 2:
        return
    os.environ["CUDA_VISIBLE_DEVICES"] = gpus[local_rank % len(gpus)]
    if "mpi4py.MPI" in sys.modules and local_rank == 1:
        warnings.warn(
            "MPI started before the ranks chose their GPUs, so with a CUDA-aware MPI they all share the first. "
            "Make a Simulation before importing mpi4py, or have the launcher give each rank one GPU.",
            stacklevel=1,
        )


def take_vulkan(local_rank: int) -> None:
    """Vulkan lists integrated and software devices too. With fewer than two others, Taichi's own choice is right."""
    if "TI_VISIBLE_DEVICE" not in os.environ:
        gpus = [index for index, device in enumerate(backends.vulkan_devices()) if device["discrete"]]
        if len(gpus) > 1:
            os.environ["TI_VISIBLE_DEVICE"] = str(gpus[local_rank % len(gpus)])
